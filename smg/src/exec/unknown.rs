//! Calls of functions that have neither a body nor a model.

use super::machine::{Flow, Machine, Outcome};
use super::{Action, EventKind, Fault, Origin};
use crate::facts::Printed;
use crate::graph::{Content, Danger, Fill, Hazard, Marks, Moment, Nullness, ObjId, Piece, Ptr, Storage, Val};
use crate::ir::{Attributes, FuncId, Function, Op, Operand, Reg, Scalar, Type, TypeId};
use crate::num::Term;
use crate::report::{Assumption, Kind};

/// How far back a path looks for the same call.
const REMEMBERED_EVENTS: usize = 256;

/// One argument of such a call, with what the declaration says of it.
pub(super) struct Given {
    operand: Operand,
    /// The type that it points to.
    pointee: Option<TypeId>,
    is_const: bool,
    must_be_valid: bool,
    /// What the call's format says of it.
    printed: Option<Printed>,
}

impl Machine<'_> {
    /// Calls a function as if it had no body.
    pub fn call_unknown(&mut self, func: Option<FuncId>, results: &[Reg], args: &[Operand]) -> Outcome<Flow> {
        let function = func.map(|func| self.program.function(func));
        let none = Attributes::default();
        let attributes = function.map_or(&none, |function| &function.attributes);
        if let Some(function) = function.filter(|_| attributes.returns_twice) {
            return self.set_jump(function, results, args);
        }
        let given = self.check_arguments(func, args)?;
        self.trust(func);
        if attributes.noreturn {
            let is_jump = self.program.op(self.state.frame()).is_some_and(|op| self.program.is_long_jump(op));
            return if is_jump && self.leave_out() { self.long_jump(args) } else { Ok(Flow::Exit) };
        }
        let values: Vec<Val> = args.iter().map(|&arg| self.value(arg, 64)).collect();
        if !attributes.pure {
            self.doubt_what_callbacks_free();
            self.hand_over(&given, func)?;
        }
        let result = self.give_any_results(func, results, &values);
        let moment = self.record(|| EventKind::Input { func, args: values.clone(), result: result.clone() });
        func.into_iter().for_each(|func| self.follow_last_put(func, &values));
        self.note_possible_end(moment);
        self.owe_results(result.as_ref(), moment)?;
        Ok(Flow::Next)
    }

    /// Notes that the call at `moment`, which has not been run, may be one that never returns.
    pub(super) fn note_possible_end(&mut self, moment: Moment) {
        let frame = self.state.frame();
        let may_end = || self.program.op(frame).is_none_or(|op| self.program.may_end_program(frame.func, op));
        if moment > 0 && may_end() {
            self.state.trail.pending_dead_end = moment;
        }
    }

    /// Checks what a function that is not run can be expected to use.
    pub(super) fn check_arguments(&mut self, func: Option<FuncId>, args: &[Operand]) -> Outcome<Vec<Given>> {
        let function = func.map(|func| self.program.function(func));
        let given: Vec<Given> = args.iter().enumerate().map(|(index, &arg)| self.given(function, index, arg)).collect();
        given.iter().try_for_each(|given| self.check_given(given))?;
        if func.is_none_or(|func| !self.program.has_body(func)) {
            args.iter().for_each(|&arg| self.check_initialised(arg));
        }
        Ok(given)
    }

    /// Makes up the results of a function that is not run, and returns the first.
    pub(super) fn give_any_results(&mut self, func: Option<FuncId>, results: &[Reg], args: &[Val]) -> Option<Val> {
        let is_never_null = func.is_some_and(|func| self.program.function(func).attributes.returns_nonnull);
        let repeated = self.earlier_result(func, args).filter(|_| results.len() == 1);
        for &reg in results {
            let value =
                repeated.clone().unwrap_or_else(|| self.arbitrary(self.state.frame().func, reg, Origin::Result(func)));
            if let Some(id) = value.target().filter(|_| is_never_null) {
                self.state.graph[id].exposure.nullness = Nullness::Never;
            }
            self.set(reg, value);
        }
        results.first().map(|&reg| self.value(Operand::Reg(reg), 64))
    }

    fn given(&self, function: Option<&Function>, index: usize, operand: Operand) -> Given {
        let types = &self.program.module.types;
        let pointer = |ty: Option<TypeId>| match types[ty?] {
            Type::Pointer { to, to_const } => Some((to, to_const)),
            _ => None,
        };
        let Some((function, param)) = function.and_then(|function| Some((function, function.params.get(index)?)))
        else {
            // Where the declaration is silent, the argument's own type says whether it may be changed.
            let own = if let Operand::Reg(reg) = operand { pointer(self.function().regs[reg].ty) } else { None };
            let is_const =
                function.is_some_and(|function| function.is_variadic) && own.is_some_and(|(_, is_const)| is_const);
            let printed = self.program.op(self.state.frame()).and_then(|op| self.program.printed(op, index));
            return Given { operand, pointee: None, is_const, must_be_valid: false, printed };
        };
        let declared = &function.regs[param.reg];
        Given {
            operand,
            pointee: pointer(declared.ty).map(|(to, _)| to).filter(|&to| types[to] != Type::Void),
            is_const: pointer(declared.ty).is_some_and(|(_, is_const)| is_const),
            must_be_valid: param.nonnull && declared.scalar == Scalar::Ptr,
            printed: None,
        }
    }

    fn check_given(&mut self, given: &Given) -> Outcome<()> {
        let is_stale =
            |machine: &Self, id: ObjId| !machine.graph()[id].is_alive || machine.graph()[id].exposure.is_suspect;
        let target = self.value(given.operand, 64).target();
        let is_freed = target.is_some_and(|id| {
            is_stale(self, id) && (self.heeds_doubts() || self.graph()[id].storage != Storage::Stack)
        });
        // Unknown code that takes any pointer may only compare or print it. That leaves doubt, but is no fault.
        let is_read = given.pointee.is_some() || given.printed == Some(Printed::AsString);
        if given.must_be_valid || is_freed && (self.heeds_doubts() || is_read) {
            self.resolve(given.operand.into(), Action::Read)?;
        }
        let in_list = self.arguments_left(given.operand).unwrap_or_default();
        if in_list.iter().filter_map(Val::target).any(|id| is_stale(self, id)) {
            self.may_also_fail(Fault::new(Kind::UseAfterFree, Action::Read, None));
        }
        Ok(())
    }

    /// Unknown code is taken to use a variable that it is given.
    fn check_initialised(&mut self, arg: Operand) {
        if matches!(arg, Operand::Reg(reg) if self.function().regs[reg].is_variable) {
            self.warn_if_uninit(&self.value(arg, 64), Some(arg), Action::Read);
        }
    }

    /// Records that the proof rests on this call.
    pub(super) fn trust(&mut self, func: Option<FuncId>) {
        let frame = self.state.frame();
        let through = || match self.program.op(frame) {
            Some(&Op::Call { callee: Operand::Reg(reg), .. }) => self.function().regs[reg].text.as_str(),
            _ => "",
        };
        let name = match func {
            Some(func) => self.program.function(func).name.as_str(),
            None => Some(through()).filter(|text| !text.is_empty()).unwrap_or("a function pointer"),
        };
        if self.seen.footprint.rests_on.contains(name) {
            return;
        }
        self.seen.footprint.rests_on.insert(name.into());
        self.seen.assumptions.insert(match func {
            Some(func) if self.program.has_body(func) => {
                self.seen.footprint.unproved.insert(name.into());
                Assumption::UnprovedFunction.about(name)
            }
            Some(_) => Assumption::UnknownFunction.about(name),
            None => Assumption::SuppliedFunction.text().into(),
        });
        if func.is_some_and(|func| self.program.lacks_model(func)) {
            self.seen.footprint.unmodelled.insert(name.into());
        }
    }

    /// Unknown code may call back a function of this file that frees what a global holds.
    pub(super) fn doubt_what_callbacks_free(&mut self) {
        if !self.heeds_doubts() {
            return;
        }
        let globals = self.program.shared_globals().freed_by_callbacks.iter().map(|&id| ObjId::global(id));
        let held = globals.flat_map(|global| self.graph()[global].targets());
        for id in held.filter(|&id| self.graph()[id].is_heap()).collect::<Vec<_>>() {
            self.state.graph[id].exposure.is_suspect = true;
            self.state.graph.add_hazard(Hazard { danger: Danger::Dangling, member: None });
        }
    }

    /// Lets the callee change and keep what it is given. A library does not know what lies around a member, and a
    /// warning takes other code at the word of its declaration and its format.
    fn hand_over(&mut self, given: &[Given], func: Option<FuncId>) -> Outcome<()> {
        let is_library = func.is_some_and(|func| self.program.is_system(func));
        let (mut writable, mut readable) = (Vec::new(), Vec::new());
        for (index, given) in given.iter().enumerate() {
            let Val::Ptr(ptr) = self.value(given.operand, 64) else { continue };
            self.lend(ptr.obj, func, index);
            // A whole struct may be given as an array of words.
            let is_as_words = ptr.off.is_zero()
                && ptr.window.is_none()
                && given.pointee.is_some_and(|ty| self.program.is_integer(ty));
            let is_apart = is_library || !self.heeds_doubts() && self.is_plain_data(given) && !is_as_words;
            let holds_block = self.graph()[ptr.obj].targets().any(|held| self.graph()[held].is_heap());
            self.seen.may_hide_faults |= holds_block;
            match self.member_size(&ptr, given).filter(|_| is_apart) {
                _ if given.is_const || given.printed.is_some() && !self.heeds_doubts() => readable.push(ptr.obj),
                Some(bytes) => writable.extend(self.lend_member(&ptr, bytes)?),
                None => {
                    self.forget_earlier_answer(ptr.obj);
                    writable.push(ptr.obj);
                }
            }
        }
        let is_message = self.program.op(self.state.frame()).is_some_and(|op| self.program.is_message(op));
        self.expose_arguments(writable, readable, self.heeds_doubts() || !is_message);
        Ok(())
    }

    /// A variable that unknown code has filled before is filled anew.
    pub(super) fn forget_earlier_answer(&mut self, id: ObjId) {
        let object = &self.graph()[id];
        if object.storage == Storage::Stack && object.fill == Fill::Supplied && self.keeps_history() {
            self.state.graph[id].pieces.iter_mut().for_each(|piece| piece.tag.is_written = true);
        }
    }

    /// Whether it points to something without links or callbacks, from which code could get at what lies around it.
    fn is_plain_data(&self, given: &Given) -> bool {
        given.pointee.is_some_and(|ty| match self.program.module.types[ty] {
            Type::Record(record) => !self.program.has_member(record, &|ty| matches!(ty, Type::Pointer { .. })),
            _ => true,
        })
    }

    /// The size of what `ptr` is given as, if that is only a part of its object.
    fn member_size(&self, ptr: &Ptr, given: &Given) -> Option<i128> {
        let object = &self.graph()[ptr.obj];
        let start = ptr
            .off
            .as_int()
            .filter(|_| object.is_alive && object.summary.is_none() && object.storage != Storage::Constant)?;
        let end = match ptr.window.as_deref() {
            Some(window) => window.start.as_int()? + i128::from(window.bytes),
            None => {
                let known = self.program.record_of(&object.history).map(|at| at.record);
                let whole = known.or_else(|| self.program.holder_of_member(self.state.frame().func, given.operand))?;
                let part = given.pointee.filter(|&ty| self.program.module.types[ty] != Type::Record(whole))?;
                let is_member = self.program.module.records[whole]
                    .members
                    .iter()
                    .any(|member| self.program.contains_type(member.ty, part));
                let is_array =
                    object.history.ty.is_some_and(|ty| self.program.array_around(ty, start as i64).is_some());
                start + i128::from(self.program.size_of(part).filter(|&size| is_member && !is_array && size > 1)?)
            }
        };
        let fits = object.size.as_ref().is_none_or(|size| size.as_int().is_some_and(|size| start >= 0 && end <= size));
        (start < end && fits && object.pieces.iter().all(|piece| piece.span().is_some())).then_some(end - start)
    }

    /// Forgets `bytes` bytes at `ptr`, and returns what they pointed to.
    fn lend_member(&mut self, ptr: &Ptr, bytes: i128) -> Outcome<Vec<ObjId>> {
        let held = self.state.graph.slice(self.forks, ptr.obj, &ptr.off, &(&ptr.off + bytes))?;
        self.fill_range(ptr, &Term::int(bytes), Content::Blank(Fill::Supplied))?;
        if let Some(path) = self.path_of(ptr.obj) {
            self.seen.footprint.usage_mut(path).escapes = true;
        }
        // The callee may keep the member's address, and so be all that holds the block.
        self.annotate(ptr.obj, |history| {
            history.marks.add(Marks { is_kept: true, is_copied: true, ..Marks::default() })
        });
        if self.graph()[ptr.obj].is_heap() && self.graph()[ptr.obj].history.debt.is_none() {
            self.state.graph[ptr.obj].exposure.is_escaped = true;
        }
        held.iter().filter_map(Piece::target).for_each(|id| self.state.graph.settle_debt(id));
        Ok(held.iter().filter_map(Piece::target).collect())
    }

    /// On an exact path, the number that the same call returned at another place. Asking twice must not give a fault
    /// that needs two different answers.
    pub(crate) fn earlier_result(&self, func: Option<FuncId>, args: &[Val]) -> Option<Val> {
        let mut calls = self.state.trail.events().take(REMEMBERED_EVENTS).filter(|_| func.is_some() && self.is_open());
        let (event, result) = calls.find_map(|event| match &event.kind {
            EventKind::Input { func: known, args: known_args, result: Some(result @ Val::Num(_)) }
                if *known == func && known_args == args =>
            {
                Some((event, result))
            }
            _ => None,
        })?;
        (event.frames != self.state.frames).then(|| result.clone())
    }
}
