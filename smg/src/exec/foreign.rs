//! Calls, and what code that the analysis cannot see does to memory.
//!
//! Such code may change or keep what its arguments and escaped memory reach. A proof forgets all of that.
//! An exact path forgets only what could make a later fault look certain, so that it invents no behaviour.

use super::machine::{Flow, Machine, Outcome, RunModel};
use super::{Action, Fault, Origin, Reason, Stop};
use crate::abstraction::forget_field;
use crate::facts::LinkRole;
use crate::graph::{Fill, Marks, ObjId, ObjSet, Object, Piece, Storage, Val, Writes};
use crate::ir::{GlobalId, Operand, Reg, Scalar};
use crate::report::{Assumption, Kind};

impl Machine<'_> {
    pub(super) fn call(
        &mut self,
        results: &[Reg],
        callee: Operand,
        args: &[Operand],
        run_model: RunModel,
    ) -> Outcome<Flow> {
        let func = match self.concrete(callee)? {
            Val::Ptr(ptr) if ptr.obj.as_function().is_some() => ptr.obj.as_function(),
            Val::Ptr(ptr) if self.graph()[ptr.obj].is_outside() => {
                self.resolve(callee.into(), Action::Call)?;
                self.seen.footprint.usage_mut(self.graph()[ptr.obj].history.path).is_called = true;
                self.dispatch(&ptr, callee, args)?
            }
            Val::Ptr(ptr) => {
                return Err(Fault::new(Kind::InvalidDeref, Action::Call, Some(callee))
                    .on(ptr.obj, &self.graph()[ptr.obj])
                    .into());
            }
            Val::Num(num) if self.is_callers_address(&num) => None,
            Val::Num(num) => return Err(self.wild_pointer(&num, Action::Call, callee)),
            Val::Uninit => return Err(Stop::internal("a callee has no value")),
        };
        if !self.is_open() && func.is_none_or(|func| self.program.may_call_back(func)) {
            let targets: Vec<ObjId> = args.iter().filter_map(|&arg| self.value(arg, 64).target()).collect();
            self.note_callbacks(targets);
        }
        if self.heeds_doubts() && func.is_some_and(|func| self.program.is_system(func)) {
            self.doubt_what_is_called_with(args);
        }
        func.into_iter().for_each(|func| self.follow_giving_up(func, args));
        if let Some(func) = func.filter(|&func| self.program.is_modelled(func)) {
            self.forks.snapshot(&self.state.graph);
            return run_model(self, func, args);
        }
        match func.filter(|&func| self.program.has_body(func)) {
            Some(func) => {
                let function = self.program.function(func);
                let scalar = |index: usize| {
                    function.params.get(index).map_or(Scalar::Int(64), |param| function.regs[param.reg].scalar)
                };
                Ok(Flow::Call(
                    func,
                    args.iter().enumerate().map(|(index, &arg)| self.assigned(arg, scalar(index))).collect(),
                ))
            }
            None => {
                let values: Vec<Val> = args.iter().map(|&arg| self.value(arg, 64)).collect();
                let flow = self.call_unknown(func, results, args)?;
                if func.is_none() {
                    self.doubt_what_targets_free(callee, &values);
                }
                Ok(flow)
            }
        }
    }

    /// A library that is given a function and a block calls the one with the other, as `pthread_create` does.
    fn doubt_what_is_called_with(&mut self, args: &[Operand]) {
        let targets: Vec<ObjId> = args.iter().filter_map(|&arg| self.value(arg, 64).target()).collect();
        if targets.iter().filter_map(|id| id.as_function()).any(|func| self.program.may_manage_memory(func)) {
            for id in targets.into_iter().filter(|&id| self.graph()[id].is_heap()).collect::<Vec<_>>() {
                self.state.graph[id].exposure.is_suspect = true;
            }
        }
    }

    /// A closed program is not proved once a library can call one of its functions, since those calls are not run.
    pub(crate) fn note_callbacks(&mut self, given: Vec<ObjId>) {
        let held = given.iter().filter(|id| id.as_function().is_none()).flat_map(|&id| self.graph()[id].targets());
        let callback =
            given.iter().copied().chain(held).filter_map(ObjId::as_function).find(|&func| self.program.has_body(func));
        if let Some(func) = callback {
            (self.seen.callback, self.state.trail.is_partial) = (Some(func), true);
        }
    }

    pub(crate) fn run_foreign(&mut self, results: &[Reg], touched: &[Operand], what: &str) -> Outcome<()> {
        let targets: Vec<ObjId> = touched.iter().filter_map(|&operand| self.value(operand, 64).target()).collect();
        if !targets.is_empty() {
            if !self.is_open() && self.heeds_doubts() && what.contains("assembly") {
                return Err(Stop::GaveUp(Reason::Unsupported(what.into())));
            }
            targets.iter().for_each(|&id| self.state.graph.settle_debt(id));
            self.expose_objects(targets, Vec::new(), false);
            self.seen.assumptions.insert(Assumption::ForeignCode.about(what));
        }
        for &reg in results {
            let value = self.arbitrary(self.state.frame().func, reg, Origin::Result(None));
            self.set(reg, value);
        }
        self.state.trail.is_partial = true;
        Ok(())
    }

    /// Lets unknown code change and keep what `writable` reaches, and keep `readable`.
    pub fn expose(&mut self, writable: Vec<ObjId>, readable: Vec<ObjId>) {
        writable.iter().chain(&readable).for_each(|&id| self.state.graph.settle_debt(id));
        self.expose_arguments(writable, readable, true);
    }

    /// The same, but their debts stand. `with_escaped` says that it may also change what it has been given earlier.
    pub(super) fn expose_arguments(&mut self, writable: Vec<ObjId>, readable: Vec<ObjId>, with_escaped: bool) {
        self.seen.footprint.calls_unknown = true;
        self.expose_objects(writable, readable, with_escaped);
    }

    pub(super) fn expose_objects(&mut self, mut writable: Vec<ObjId>, readable: Vec<ObjId>, with_escaped: bool) {
        (self.state.trail.is_partial, self.state.trail.has_exposed) = (true, true);
        let module = self.program.module;
        for &id in writable.iter().chain(&readable) {
            self.path_of(id).into_iter().for_each(|path| self.seen.footprint.usage_mut(path).escapes = true);
        }
        for &id in &writable {
            if self.graph()[id].storage == Storage::Stack {
                self.annotate(id, |history| history.is_lent = true);
            }
        }
        for &id in &readable {
            self.annotate(id, |history| {
                history.marks.add(Marks {
                    is_kept: true,
                    is_copied: true,
                    beyond: Writes::Pointers,
                    ..Marks::default()
                })
            });
        }
        // `const` is shallow.
        writable.extend(readable.iter().flat_map(|&id| self.graph()[id].targets()));
        let is_shared = |id: ObjId, object: &Object| {
            let is_arena = matches!(object.storage, Storage::Heap(family) if self.program.is_arena(family));
            object.exposure.is_escaped && !is_arena
                || self.is_open() && id.as_global().is_some_and(|global| module.globals[global].is_public)
        };
        writable.extend(
            self.graph().objects().filter(|&(id, object)| with_escaped && is_shared(id, object)).map(|(id, _)| id),
        );
        if with_escaped {
            writable.extend(self.globals_at_risk());
        }
        let mut reached = ObjSet::default();
        self.graph().reach_through(&mut reached, writable, |_, object| object.storage != Storage::Constant);
        for id in readable
            .into_iter()
            .filter(|&id| self.state.graph[id].is_heap() && self.state.graph[id].is_alive)
            .collect::<Vec<_>>()
        {
            self.state.graph[id].exposure.is_escaped = true;
        }
        for id in reached.iter() {
            self.havoc(id);
        }
    }

    /// The file's globals that unknown code may change although it was given no pointer to them.
    fn globals_at_risk(&self) -> Vec<ObjId> {
        let shared = self.program.shared_globals();
        let called_back: &[GlobalId] = match self.tuning.world.is_reentered() {
            true => &shared.by_entry_points,
            false if self.heeds_doubts() && self.is_open() => &shared.by_callbacks,
            false => &[],
        };
        // Where the caller supplies them, one that has not been touched already holds anything.
        if self.supplies_globals() {
            let is_at_risk = |id: GlobalId| {
                let is_out_of_sight = self.program.is_foreign_global(id) && self.program.is_mutable[id.index()];
                called_back.binary_search(&id).is_ok() || is_out_of_sight && self.heeds_doubts()
            };
            let is_called_back = |id: &ObjId| id.as_global().is_some_and(is_at_risk);
            return self.graph().changed_statics().filter(is_called_back).collect();
        }
        let public = shared.public.iter().filter(|_| self.is_open());
        public.chain(called_back).copied().map(ObjId::global).collect()
    }

    /// Whether `piece` of `object` is still known after unknown code has had the object.
    pub(super) fn survives_unknown_code(&self, object: &Object, piece: &Piece) -> bool {
        let graph = self.graph();
        let is_double_link = matches!(self.program.links.role(piece.tag.member.get()), Some(LinkRole::Double { .. }));
        // A search invents no change to what the caller has supplied.
        let is_as_supplied = !self.heeds_doubts() && !piece.tag.is_written && object.fill == Fill::Supplied;
        match piece.content.value() {
            _ if object.links().is_some_and(|links| links.has_field(piece.start.as_int())) => true,
            _ if piece.span().is_none() && object.size.is_some() => false,
            // Half of a double link must not outlast the other.
            _ if is_double_link && !self.heeds_doubts() => false,
            // That a pointer dangles must not be forgotten by a proof, nor relied on by a warning.
            Some(Val::Ptr(ptr)) if !graph[ptr.obj].is_alive => self.heeds_doubts(),
            Some(Val::Ptr(ptr)) => {
                is_as_supplied && graph[ptr.obj].is_outside() || self.spares_owned_block(object, piece)
            }
            Some(Val::Num(num)) => is_as_supplied && !piece.tag.is_pointer.get() && !num.is_uninit,
            _ => false,
        }
    }

    /// Forgets what unknown code may have overwritten in one object.
    pub fn havoc(&mut self, id: ObjId) {
        let object = &self.graph()[id];
        if !object.is_alive || object.storage == Storage::Constant {
            return;
        }
        if !object.history.marks.is_exposed {
            self.annotate(id, |history| {
                history.marks.is_exposed = true;
                history.note_overwritten(Writes::Pointers);
            });
        }
        let object = &self.graph()[id];
        let is_kept = |piece: &Piece| self.survives_unknown_code(object, piece);
        let is_marked = object.is_outside()
            || object.storage == Storage::Static && self.supplies_globals()
            || object.exposure.is_escaped;
        if is_marked && object.fill == Fill::Supplied && object.loose.is_empty() && object.pieces.iter().all(is_kept) {
            return;
        }
        let kept: Vec<Piece> = object.pieces.iter().filter(|piece| is_kept(piece)).cloned().collect();
        if self.state.trail.has_debts {
            let held: Vec<ObjId> = object.targets().filter(|&target| target != id).collect();
            held.into_iter().for_each(|target| self.state.graph.settle_debt(target));
        }
        let object = &mut self.state.graph[id];
        (object.pieces, object.loose, object.fill) = (kept, Vec::new(), Fill::Supplied);
        object.exposure.is_escaped |= !is_marked;
        object.exposure.is_raw = false;
        if let Some(summary) = &mut object.summary {
            summary.steps.clear();
        }
    }

    /// Hands a block to code that will free it some time.
    pub(crate) fn give_away(&mut self, operand: Operand) {
        self.give_value_away(self.value(operand, 64));
    }

    pub(super) fn give_value_away(&mut self, value: Val) {
        if value.target().is_some() {
            let hazards = self.graph().hazards.clone();
            forget_field(&mut self.state.graph, &Piece::field(0, 0, value), |_| false);
            self.state.graph.hazards = hazards;
        }
    }
}
