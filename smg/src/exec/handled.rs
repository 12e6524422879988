//! Calls of functions that are seen but not run: they do whatever their [`Handling`] allows.

use super::EventKind;
use super::machine::{Flow, Machine, Outcome};
use crate::abstraction::forget_field;
use crate::facts::{ArgumentHandling, Handling, Treatment, Written};
use crate::graph::{Content, Danger, Fill, Hazard, ObjId, ObjSet, Piece, Ptr, Storage, Val, Writes};
use crate::ir::Scalar;
use crate::ir::{FuncId, Operand, Reg, Type};
use crate::num::Term;

impl Machine<'_> {
    /// Carries out the current call of `func` by what its code may do, on trust that it is safe.
    pub fn call_by_handling(&mut self, func: FuncId, results: &[Reg], args: &[Operand]) -> Outcome<Flow> {
        let handling = self.program.handling(func);
        self.check_arguments(Some(func), args)?;
        self.forks.snapshot(&self.state.graph);
        self.trust(Some(func));
        self.seen.footprint.skips_owners |= handling.moves_ownership();
        (self.state.trail.is_partial, self.state.trail.has_skipped) = (true, true);
        if !handling.may_return {
            return Ok(Flow::Exit);
        }
        let values: Vec<Val> = args.iter().map(|&arg| self.value(arg, 64)).collect();
        self.doubt_what_is_freed(handling, &values);
        for (index, value) in values.iter().enumerate() {
            if let Val::Ptr(ptr) = value {
                self.handle_argument(ptr, handling.arg(index), !results.is_empty())?;
            }
        }
        self.change_globals(handling);
        let result = self.give_any_results(Some(func), results, &values);
        let moment = self.record(|| EventKind::Input { func: Some(func), args: values, result: result.clone() });
        self.note_possible_end(moment);
        if handling.allocates || handling.calls_unknown {
            self.owe_results(result.as_ref(), moment)?;
        }
        Ok(Flow::Next)
    }

    /// Notes the blocks that the current call gives to `func` for good, as far as its caller knows.
    pub fn note_offered(&mut self, func: FuncId, args: &[Val], counts_frees: bool) {
        let (function, flow) = (self.function(), self.program.flow(self.state.frame().func));
        let is_looked_at =
            |reg: &Reg| function.regs[*reg].scalar != Scalar::Ptr || flow.is_tested_for_null[reg.index()];
        if self.program.op(self.state.frame()).is_some_and(|call| call.results().iter().any(is_looked_at)) {
            return;
        }
        let (handling, moment) = (self.program.handling(func), self.state.trail.now() + 1);
        for (index, id) in args.iter().enumerate().filter_map(|(index, arg)| Some((index, arg.target()?))) {
            let ArgumentHandling { own, beyond, .. } = handling.arg(index);
            let mut offered = if beyond.is_freed && counts_frees { self.beyond(id) } else { Vec::new() };
            offered.extend((own.is_kept || own.is_freed && counts_frees).then_some(id));
            offered.retain(|&id| self.graph()[id].is_heap());
            offered.into_iter().for_each(|id| self.annotate(id, |history| history.offered_at = moment));
        }
    }

    /// Before a function returns a new block that it stores on other paths: a caller who drops it expects those.
    pub(super) fn note_optional_keeping(&mut self, result: &Val) {
        let Some(id) = result.target().filter(|&id| self.graph()[id].is_heap()) else { return };
        let (func, graph) = (self.state.frame().func, self.graph());
        let is_held = || graph.objects().any(|(other, object)| other != id && object.targets().any(|it| it == id));
        if self.program.may_keep_result(func) && !is_held() {
            self.annotate(id, |history| history.is_kept_otherwise = true);
        }
    }

    fn beyond(&self, id: ObjId) -> Vec<ObjId> {
        let mut reached = ObjSet::default();
        self.graph().reach(&mut reached, self.graph()[id].targets());
        reached.iter().filter(|&other| other.as_function().is_none()).collect()
    }

    /// In a proof, what the callee may free must not be used again.
    pub(super) fn doubt_what_is_freed(&mut self, handling: &Handling, args: &[Val]) {
        if !self.heeds_doubts() {
            return;
        }
        for (index, id) in args.iter().enumerate().filter_map(|(index, arg)| Some((index, arg.target()?))) {
            let ArgumentHandling { own, beyond, .. } = handling.arg(index);
            let mut doubted = if beyond.is_freed { self.beyond(id) } else { Vec::new() };
            doubted.retain(|&other| other != id);
            doubted.extend(own.is_freed.then_some(id));
            for id in doubted {
                if self.graph()[id].is_alive && (self.graph()[id].is_heap() || self.graph()[id].is_outside()) {
                    self.state.graph[id].exposure.is_suspect = true;
                }
            }
        }
    }

    fn handle_argument(&mut self, ptr: &Ptr, handling: &ArgumentHandling, has_result: bool) -> Outcome<()> {
        let is_taken = |it: Treatment| it.is_kept || it.is_freed || it.is_returned && has_result;
        // A global that is passed belongs to the footprint, even if it is only read.
        self.path_of(ptr.obj);
        self.blur_beyond(ptr.obj, handling.beyond.writes)?;
        if is_taken(handling.beyond) {
            self.let_go_of_contents(ptr.obj);
        }
        if is_taken(handling.own) {
            self.let_go(ptr.obj);
        }
        handling.written.iter().try_for_each(|&span| self.blur_at(ptr, span))
    }

    /// Does to the arguments beyond the parameters of `func` whatever it may.
    pub fn handle_further_arguments(&mut self, func: FuncId, args: &[Val]) -> Outcome<()> {
        let params = self.program.function(func).params.len();
        let handling = self.program.handling(func).arg(params);
        args.iter().skip(params).filter_map(Val::as_ptr).try_for_each(|ptr| self.handle_argument(ptr, handling, true))
    }

    /// Forgets what a callee may have written in the objects that `id` leads to.
    pub fn blur_beyond(&mut self, id: ObjId, writes: Writes) -> Outcome<()> {
        if writes == Writes::Nothing || id.as_function().is_some() {
            return Ok(());
        }
        self.annotate(id, |history| history.marks.beyond = history.marks.beyond.max(writes));
        let mut others = self.beyond(id).into_iter().filter(|&other| other != id);
        others.try_for_each(|other| self.blur(other, Written::anywhere(writes)))
    }

    /// Others may now hold `id`, so that losing it is no leak.
    pub fn let_go(&mut self, id: ObjId) {
        self.path_of(id).into_iter().for_each(|path| self.seen.footprint.usage_mut(path).escapes = true);
        self.give_value_away(Val::at(id, 0));
    }

    /// The same for all that it points to.
    pub fn let_go_of_contents(&mut self, id: ObjId) {
        if self.graph()[id].storage == Storage::Constant {
            return;
        }
        self.annotate(id, |history| history.marks.is_copied = true);
        let targets: Vec<ObjId> = self.graph()[id].targets().filter(|&target| target != id).collect();
        targets.into_iter().for_each(|target| self.let_go(target));
    }

    /// Forgets `span`, which is counted from `ptr`.
    pub fn blur_at(&mut self, ptr: &Ptr, span: Written) -> Outcome<()> {
        let member = ptr.fixed_window().map(|window| (window.start.constant() as i64, window.bytes as i64));
        let placed = match (ptr.off.as_int(), member) {
            (_, Some((start, bytes))) if span.is_open() && span.writes == Writes::Numbers => {
                Written { start, end: start + bytes, ..span }
            }
            (Some(offset), _) => span.moved(offset as i64),
            (None, _) => Written::anywhere(span.writes),
        };
        self.blur(ptr.obj, placed)
    }

    /// Forgets what a callee may have written in `span` of an object, which it does not keep.
    pub fn blur(&mut self, id: ObjId, span: Written) -> Outcome<()> {
        let object = &self.graph()[id];
        if !object.is_alive || object.storage == Storage::Constant {
            return Ok(());
        }
        if object.summary.is_some() || object.owner.is_some() {
            self.expose_objects(vec![id], Vec::new(), false);
            return Ok(());
        }
        self.forget_earlier_answer(id);
        let object = &self.graph()[id];
        let is_hit = |piece: &Piece| {
            let overlaps = piece.span().is_none_or(|(start, end)| start < span.end.into() && end > span.start.into());
            let is_pointer = piece.tag.is_pointer.get() || piece.target().is_some();
            // A string or an index stays in its array, which a warning may rely on.
            let is_array =
                |member| matches!(self.program.module.types[self.program.member(member).ty], Type::Array { .. });
            let is_beside = span.is_open()
                && span.writes == Writes::Numbers
                && !self.heeds_doubts()
                && piece.tag.member.is_some_and(|it| !is_array(it));
            let is_spared = (span.writes == Writes::Numbers && is_pointer || is_beside) && piece.span().is_some();
            overlaps && !is_spared && !self.survives_unknown_code(object, piece)
        };
        let (mut lost, mut kept): (Vec<Piece>, Vec<Piece>) = object.pieces.iter().cloned().partition(is_hit);
        if object.fill != Fill::Supplied && object.pieces.iter().all(|piece| piece.span().is_some()) {
            kept.retain(|piece| {
                piece.span().is_some_and(|(start, end)| start >= span.start.into() && end <= span.end.into())
            });
            kept.extend(self.pieces_around(id, span)?);
            kept.sort_by_key(|piece| piece.start.constant());
        }
        lost.extend(self.graph()[id].loose.iter().cloned());
        // A flag or a count that is lost may have said whether to free the object, or what it holds.
        if !self.heeds_doubts() && lost.iter().any(|piece| piece.content.value().and_then(Val::as_int).is_some()) {
            self.let_go_of_contents(id);
            if lost.iter().any(|piece| piece.content.value().and_then(Val::as_int) == Some(1)) {
                self.let_go(id);
            }
        }
        lost.iter().for_each(|piece| forget_field(&mut self.state.graph, piece, |_| false));
        self.path_of(id).into_iter().for_each(|path| self.seen.footprint.usage_mut(path).escapes = true);
        self.annotate(id, |history| history.note_overwritten(span.writes));
        let object = &mut self.state.graph[id];
        (object.pieces, object.loose, object.fill) = (kept, Vec::new(), Fill::Supplied);
        Ok(())
    }

    /// All that an object of known size holds outside `span`, its fill included.
    fn pieces_around(&mut self, id: ObjId, span: Written) -> Outcome<Vec<Piece>> {
        let Some(size) = self.graph()[id].size.as_ref().and_then(Term::as_int) else {
            let is_outside =
                |piece: &&Piece| piece.end.constant() <= span.start.into() || piece.start.constant() >= span.end.into();
            return Ok(self.graph()[id].pieces.iter().filter(is_outside).cloned().collect());
        };
        let mut pieces = Vec::new();
        for (start, end) in [(0, size.min(span.start.into())), (i128::from(span.end).max(0), size)] {
            if start < end {
                pieces.extend(self.state.graph.slice(self.forks, id, &Term::int(start), &Term::int(end))?);
            }
        }
        pieces.retain(|piece| piece.content != Content::Blank(Fill::Supplied));
        Ok(pieces)
    }

    fn change_globals(&mut self, handling: &Handling) {
        let is_touched = |id: &ObjId| !self.supplies_globals() || self.graph().changed_statics().any(|it| it == *id);
        let mut changed: Vec<ObjId> = match &handling.changed {
            Some(globals) => globals.iter().copied().map(ObjId::global).filter(is_touched).collect(),
            None => self.graph().changed_statics().collect(),
        };
        changed.retain(|id| id.as_global().is_some_and(|global| self.program.is_mutable[global.index()]));
        if handling.elsewhere.is_freed && self.heeds_doubts() {
            let held = changed.iter().flat_map(|&id| self.graph()[id].targets());
            for id in held.filter(|&id| self.graph()[id].is_heap()).collect::<Vec<_>>() {
                self.state.graph[id].exposure.is_suspect = true;
                self.state.graph.add_hazard(Hazard { danger: Danger::Dangling, member: None });
            }
        }
        if handling.calls_unknown || handling.elsewhere.writes > Writes::Nothing || !changed.is_empty() {
            self.doubt_what_callbacks_free();
            self.expose(changed, Vec::new());
        }
    }
}
