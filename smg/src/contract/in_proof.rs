//! Applying a contract in a proof. The callee's needs become the caller's, what it may write is forgotten, and the
//! path splits into the contract's cases.

use super::case::Misfit;
use super::parts::Contract;
use crate::abstraction::forget_field;
use crate::exec::{Action, Arrival, Blame, Fault, Flow, Machine, Origin, PathStep, Runner, State, Stop};
use crate::graph::{Content, Danger, Fill, Hazard, Nullness, Num, ObjId, PathId, Piece, Ptr, Val, View};
use crate::ir::{FuncId, Op, Reg, Scalar, Type};
use crate::num::{Range, Source, Term};
use crate::report::Kind;

/// Makes the field that a callee may have written supplied again.
fn forget_written(machine: &mut Machine, ptr: &Ptr, step: PathStep, bytes: u32) -> Result<(), Stop> {
    machine.note_own_number(step.member);
    let is_array =
        |member| matches!(machine.program.module.types[machine.program.member(member).ty], Type::Array { .. });
    // It may have been the end of a string.
    let is_text = step.member.is_none_or(is_array) && bytes <= 1;
    let object = &machine.graph()[ptr.obj];
    let start = step.offset.zip(ptr.off.as_int()).map(|(offset, start)| i128::from(offset) + start);
    let Some(start) = start.filter(|_| object.pieces.iter().all(|piece| piece.span().is_some())) else {
        machine.havoc(ptr.obj);
        machine.state.graph[ptr.obj].exposure.is_raw |= is_text;
        return Ok(());
    };
    machine.state.graph[ptr.obj].exposure.is_raw |= is_text;
    let (start, end) = (Term::int(start), Term::int(start + i128::from(bytes)));
    let graph = &mut machine.state.graph;
    // It may also have left the field as it was.
    for old in graph.slice(machine.forks, ptr.obj, &start, &end)? {
        forget_field(graph, &old, |_| false);
    }
    let blank = Piece::new(start.clone(), end.clone(), Content::Blank(Fill::Supplied));
    Ok(graph.splice(machine.forks, ptr.obj, &start, &end, vec![blank])?)
}

fn need_non_null(machine: &mut Machine, id: ObjId) {
    match machine.graph()[id].exposure.nullness {
        Nullness::Never => return,
        Nullness::Expected => {
            machine.seen.faults.push(Fault { blame: Blame::Shared, ..Fault::new(Kind::NullDeref, Action::Read, None) })
        }
        _ => {}
    }
    // Some path needs it, so the contract does; another path may still let NULL through.
    machine.path_of(id).into_iter().for_each(|own| machine.seen.footprint.usage_mut(own).needs_non_null = true);
}

/// Supplied memory out of the caller's sight is freed. Whatever a forgotten field leads to may be among it.
fn doubt_what_has_other_names(machine: &mut Machine, spared: &[(PathId, Ptr)]) {
    let graph = &mut machine.state.graph;
    let mut has_doubted = false;
    for id in graph.ids().into_iter().filter(|&id| spared.iter().all(|(_, ptr)| ptr.obj != id)) {
        if graph[id].is_alive && (graph[id].exposure.is_shadowed || graph[id].exposure.is_revisited) {
            graph[id].exposure.is_suspect = true;
            has_doubted = true;
        }
    }
    if has_doubted || graph.is_hazardous(Danger::Alias, None) {
        graph.add_hazard(Hazard { danger: Danger::FreedAgain, member: None });
    }
}

impl Contract {
    /// What all cases have in common: the needs, and what may be written or kept.
    fn apply_footprint(&self, machine: &mut Machine, reached: &[(PathId, Ptr)]) -> Result<(), Stop> {
        if self.frees_out_of_sight(reached) {
            doubt_what_has_other_names(machine, reached);
        }
        let mut exposed = Vec::new();
        for (path, ptr) in reached {
            let usage = self.footprint.usage(*path);
            if let Some(own) = machine.path_of(ptr.obj) {
                machine.seen.footprint.import(own, &self.footprint, *path, ptr.off.as_int().map(|at| at as i64));
            }
            if usage.needs_non_null {
                need_non_null(machine, ptr.obj);
            }
            if usage.is_passed_on && machine.graph()[ptr.obj].is_outside() {
                machine.state.graph[ptr.obj].exposure.is_shadowed = true;
            }
            exposed.extend((usage.escapes && ptr.obj.as_function().is_none()).then_some(ptr.obj));
            for (step, field) in usage.fields.iter().filter(|(_, field)| field.is_written) {
                forget_written(machine, ptr, *step, field.bytes)?;
            }
        }
        if !exposed.is_empty() || self.footprint.calls_unknown {
            machine.expose(exposed, Vec::new());
        }
        machine.seen.footprint.allocates |= self.footprint.allocates;
        machine.seen.footprint.add_trust(&self.footprint);
        self.effects.hazards.iter().for_each(|&hazard| machine.state.graph.add_hazard(hazard));
        Ok(())
    }

    fn numeric_result(&self, machine: &mut Machine, bits: u8, reached: &[(PathId, Ptr)]) -> Val {
        let graph = machine.graph();
        let may_be_own = graph.is_hazardous(Danger::Number, None)
            || reached.iter().any(|(_, ptr)| graph[ptr.obj].fill != Fill::Supplied);
        // A precondition can bound it only if it is what the caller has supplied.
        let is_bounded_by_caller = self.effects.is_supplied_number && !may_be_own || !machine.tuning.audits_callers;
        let source = if is_bounded_by_caller { Source::Argument } else { Source::Program };
        let source = if self.effects.is_from_outside { Source::Outside } else { source };
        match self.effects.range {
            Some((range, true)) if Range::signed(bits.max(2)).contains(range) => {
                Val::Num(Num::new(machine.state.graph.store_mut().fresh_from(source, range, 0), bits, View::Signed))
            }
            known => Val::Num(machine.state.graph.fresh_num_from(source, bits, known.is_none_or(|(_, signed)| signed))),
        }
    }

    fn any_result(&self, machine: &mut Machine, func: FuncId, reg: Reg, reached: &[(PathId, Ptr)]) -> Val {
        let caller = machine.state.frame().func;
        if let Scalar::Int(bits) = machine.program.function(caller).regs[reg].scalar {
            return self.numeric_result(machine, bits, reached);
        }
        let value = machine.arbitrary(caller, reg, Origin::Result(Some(func)));
        if let Some(id) = value.target() {
            // It may be a node that the caller's own links still lead to, or that it holds already.
            machine.state.graph.add_hazard(Hazard { danger: Danger::Alias, member: None });
            let exposure = &mut machine.state.graph[id].exposure;
            (exposure.is_shadowed, exposure.is_revisited) = (true, true);
            (exposure.nullness, exposure.may_be_fixed) = (self.effects.nullness, self.effects.may_be_fixed);
            exposure.is_unsized = self.effects.hazards.iter().any(|hazard| hazard.danger == Danger::Owned);
        }
        value
    }

    fn apply_without_cases(
        &self,
        machine: &mut Machine,
        func: FuncId,
        reached: &[(PathId, Ptr)],
    ) -> Result<Flow, Stop> {
        self.apply_footprint(machine, reached)?;
        if !self.effects.can_return {
            return Ok(Flow::Exit);
        }
        for &reg in machine.program.op(machine.state.frame()).map_or(&[][..], Op::results) {
            let value = self.any_result(machine, func, reg, reached);
            machine.set(reg, value);
        }
        Ok(Flow::Next)
    }

    /// The state and results of each case that the call can take. `None` if one of them would lose something.
    fn split_into_cases(
        &self,
        runner: &mut Runner,
        state: &State,
        func: FuncId,
        args: &[Val],
        reached: &[(PathId, Ptr)],
    ) -> Option<Vec<(State, Vec<Val>)>> {
        let mut common = state.clone();
        let (Ok(()), false) = runner.attempt(&mut common, |machine| self.apply_footprint(machine, reached)) else {
            return None;
        };
        let mut ends = Vec::new();
        for case in &self.covering {
            runner.budget.spend(4 + case.size());
            let mut end = common.clone();
            match runner.attempt(&mut end, |machine| case.apply(machine, func, args)) {
                (Ok(results), false) => ends.push((end, results)),
                (Err(Misfit::Refuted), false) => {}
                _ => return None,
            }
        }
        Some(ends).filter(|ends| !ends.is_empty())
    }

    /// Carries out the current call of `func`, or gives the state back if the contract does not fit.
    pub fn call_in_proof(
        &self,
        runner: &mut Runner,
        mut state: State,
        func: FuncId,
        args: &[Val],
        arrivals: &mut Vec<Arrival>,
    ) -> Option<State> {
        runner.budget.spend(4);
        let is_variadic = runner.program.function(func).is_variadic;
        let Some(reached) = runner.with(&mut state, |machine| self.fit(machine, args).filter(|_| !is_variadic)) else {
            return Some(state);
        };
        runner.budget.spend(4 * reached.len());
        if !self.needs_cases() {
            runner.split(state, arrivals, |machine| self.apply_without_cases(machine, func, &reached));
            return None;
        }
        let earlier_faults = runner.seen.faults.len();
        let Some(ends) = self.split_into_cases(runner, &state, func, args, &reached) else {
            runner.seen.faults.truncate(earlier_faults);
            return Some(state);
        };
        runner.flush_faults(&state, runner.program.span(state.frame()), arrivals);
        for (end, results) in ends {
            let next = runner.resume(end, results, arrivals);
            arrivals.push(next);
        }
        None
    }
}
