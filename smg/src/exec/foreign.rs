//! Calls, and code that the analysis cannot see.
//!
//! Such code may change or keep what its arguments and escaped memory reach. A proof forgets all of that.
//! An exact path forgets only what could make a later fault look certain, so that it invents no behaviour.

use super::machine::{Flow, Machine, Outcome, RunModel};
use super::{Action, EventKind, Fault, Origin, Reason, Stop};
use crate::abstraction::forget_field;
use crate::facts::LinkRole;
use crate::graph::{Content, Fill, Nullness, ObjId, ObjSet, Object, Piece, Storage, Val};
use crate::ir::{FuncId, Operand, Reg, Scalar, Type};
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
                None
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
            None => self.call_unknown(func, results, args),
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

    /// Calls a function as if it had no body.
    pub fn call_unknown(&mut self, func: Option<FuncId>, results: &[Reg], args: &[Operand]) -> Outcome<Flow> {
        let function = func.map(|func| self.program.function(func));
        let attributes = function.map(|function| function.attributes.clone()).unwrap_or_default();
        if attributes.returns_twice {
            return Err(Stop::GaveUp(Reason::Unsupported(
                function.map_or_else(String::new, |function| function.name.clone()),
            )));
        }
        let is_const = |index: usize| {
            let ty = function.and_then(|function| function.regs[function.params.get(index)?.reg].ty);
            attributes.pure
                || ty.is_some_and(|ty| matches!(self.program.module.types[ty], Type::Pointer { to_const: true, .. }))
        };
        let is_typed = |index: usize| {
            let ty = function.and_then(|function| function.regs[function.params.get(index)?.reg].ty);
            let types = &self.program.module.types;
            ty.is_some_and(|ty| matches!(types[ty], Type::Pointer { to, .. } if types[to] != Type::Void))
        };
        for (index, &arg) in args.iter().enumerate() {
            let param = function.and_then(|function| function.params.get(index));
            let is_stale = self
                .value(arg, 64)
                .target()
                .is_some_and(|id| !self.graph()[id].is_alive && self.graph()[id].storage != Storage::Stack);
            // Unknown code that takes any pointer may only compare or print it. That leaves doubt, but is no fault.
            if is_stale && (self.heeds_doubts() || is_typed(index))
                || param.is_some_and(|param| param.nonnull) && self.is_pointer_param(func, index)
            {
                self.resolve(arg.into(), Action::Read)?;
            }
        }
        if attributes.noreturn {
            return Ok(Flow::Exit);
        }
        let values: Vec<Val> = args.iter().map(|&arg| self.value(arg, 64)).collect();
        let (readable, writable): (Vec<usize>, Vec<usize>) = (0..args.len()).partition(|&index| is_const(index));
        let targets =
            |indices: Vec<usize>| indices.into_iter().filter_map(|index| values[index].target()).collect::<Vec<_>>();
        if !attributes.pure {
            self.expose(targets(writable), targets(readable));
        }
        if self.seen.listed.insert(func) {
            self.seen.assumptions.insert(match function {
                Some(function) => Assumption::UnknownFunction.about(&function.name),
                None => Assumption::SuppliedFunction.text().into(),
            });
        }
        let repeated = self.earlier_result(func, &values).filter(|_| results.len() == 1);
        for &reg in results {
            let value =
                repeated.clone().unwrap_or_else(|| self.arbitrary(self.state.frame().func, reg, Origin::Result(func)));
            if let Some(id) = value.target().filter(|_| attributes.returns_nonnull) {
                self.state.graph[id].exposure.nullness = Nullness::Never;
            }
            self.set(reg, value);
        }
        let result = results.first().map(|&reg| self.value(Operand::Reg(reg), 64));
        let moment = self.record(|| EventKind::Input { func, args: values, result });
        self.state.trail.pending_dead_end = moment;
        Ok(Flow::Next)
    }

    fn is_pointer_param(&self, func: Option<FuncId>, index: usize) -> bool {
        func.map(|func| self.program.function(func))
            .is_some_and(|function| function.regs[function.params[index].reg].scalar == Scalar::Ptr)
    }

    /// On an exact path, the number that the same call returned at another place. Asking twice must not give a fault
    /// that needs two different answers.
    pub(crate) fn earlier_result(&self, func: Option<FuncId>, args: &[Val]) -> Option<Val> {
        let calls = self.state.trail.events().take(256).filter(|_| func.is_some() && self.is_open());
        let (event, result) = calls.into_iter().find_map(|event| match &event.kind {
            EventKind::Input { func: known, args: known_args, result: Some(result @ Val::Num(_)) }
                if *known == func && known_args == args =>
            {
                Some((event, result))
            }
            _ => None,
        })?;
        (event.frames != self.state.frames).then(|| result.clone())
    }

    pub(crate) fn run_foreign(&mut self, results: &[Reg], touched: &[Operand], what: &str) -> Outcome<()> {
        let targets: Vec<ObjId> = touched.iter().filter_map(|&operand| self.value(operand, 64).target()).collect();
        if !targets.is_empty() {
            if !self.is_open() && self.heeds_doubts() && what.contains("assembly") {
                return Err(Stop::GaveUp(Reason::Unsupported(what.into())));
            }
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
        self.seen.footprint.calls_unknown = true;
        self.expose_objects(writable, readable, true);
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

    /// Whether `piece` of `object` is still known after unknown code has had the object.
    fn survives_unknown_code(&self, object: &Object, piece: &Piece) -> bool {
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
            Some(Val::Ptr(ptr)) => is_as_supplied && graph[ptr.obj].is_outside(),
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
        let is_kept = |piece: &Piece| self.survives_unknown_code(object, piece);
        let is_marked = object.is_outside()
            || object.storage == Storage::Static && self.supplies_globals()
            || object.exposure.is_escaped;
        if is_marked && object.fill == Fill::Supplied && object.loose.is_empty() && object.pieces.iter().all(is_kept) {
            return;
        }
        let kept: Vec<Piece> = object.pieces.iter().filter(|piece| is_kept(piece)).cloned().collect();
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
        if let Val::Ptr(ptr) = self.value(operand, 64) {
            let piece = Piece { content: Content::Value(Val::Ptr(ptr)), ..Piece::field(0, 0, Val::Uninit) };
            let hazards = self.graph().hazards.clone();
            forget_field(&mut self.state.graph, &piece, |_| false);
            self.state.graph.hazards = hazards;
        }
    }
}
