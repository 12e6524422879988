//! Applying a callee's contract in place of running it.
//!
//! A contract fits if the caller's memory along its access paths is supplied memory, or the caller's own and
//! visibly sufficient. Its needs then become the caller's, and what it may write is forgotten. Where it does not
//! fit, or frees or returns blocks, the callee is analysed in the caller's context instead.

use crate::exec::{Action, FieldUse, Flow, Footprint, Machine, Origin, PathStep, Reason, State, Stop, Usage};
use crate::graph::{
    Content, Danger, Fill, Graph, Hazard, Nullness, Num, ObjId, PathId, Piece, Ptr, RootKey, Storage, Val, View,
};
use crate::ir::{FuncId, Op, Scalar};
use crate::num::{Range, Term};

/// What the states in which a function returns have in common.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Effects {
    pub can_return: bool,
    /// The values of a numeric result, and whether they are signed.
    range: Option<(Range, bool)>,
    nullness: Nullness,
    /// What it may leave in the memory that it writes.
    hazards: Vec<Hazard>,
    /// The result is a block of its own, an argument, or something else that only its code can explain.
    is_intricate: bool,
}

impl Effects {
    /// Takes in one final state, whose results are roots of frame 1.
    pub fn absorb(&mut self, state: &State, footprint: &Footprint, is_pointer: bool) {
        let graph = &state.graph;
        self.can_return = true;
        let written = graph
            .objects()
            .filter(|(_, object)| object.fill == Fill::Supplied)
            .flat_map(|(_, object)| &object.pieces)
            .filter(|piece| piece.tag.is_written);
        for hazard in written.filter_map(|piece| graph.hazard_of(piece, false)).chain(graph.hazards.iter().copied()) {
            if !matches!(hazard.danger, Danger::Alias | Danger::Number) && !self.hazards.contains(&hazard) {
                self.hazards.push(hazard);
            }
        }
        self.is_intricate |= graph.root(RootKey { frame: 1, reg: 1 }).is_some();
        match graph.root(RootKey { frame: 1, reg: 0 }) {
            Some(Val::Ptr(ptr)) => {
                let object = &graph[ptr.obj];
                let is_argument = footprint.origins.iter().any(|(origin, &path)| {
                    matches!(origin, Origin::Param(_))
                        && footprint.leader(path) == footprint.leader(object.history.path)
                });
                self.is_intricate |= !is_pointer
                    || !object.is_alive
                    || !(object.is_outside() && !is_argument || object.storage == Storage::Constant);
                // A caller cannot add to its own precondition that such a result is not NULL.
                let is_trusted = |(origin, &path): (&Origin, &PathId)| {
                    matches!(origin, Origin::Result(_))
                        && footprint.reachable(path).contains(&footprint.leader(object.history.path))
                };
                self.nullness = self.nullness.max(match object.exposure.nullness {
                    Nullness::Never => Nullness::Never,
                    Nullness::IfSupplied if footprint.origins.iter().any(is_trusted) => Nullness::IfSupplied,
                    _ => Nullness::Possible,
                });
            }
            Some(Val::Num(_)) if is_pointer => self.nullness = Nullness::Possible,
            Some(Val::Num(num)) => {
                let range = graph.store().range(&num.term).meet(num.limits());
                let (range, signed) = if num.view == View::Wrapped || !Range::signed(num.bits).contains(range) {
                    (Range::ALL, num.view != View::Unsigned)
                } else {
                    (range, true)
                };
                self.range = Some(self.range.map_or((range, signed), |known| (known.0.hull(range), known.1 && signed)));
            }
            _ => {}
        }
    }
}

/// What is known of a function that has been analysed for every caller.
#[derive(Clone, Debug)]
pub struct Contract {
    pub is_proved: bool,
    pub footprint: Footprint,
    pub effects: Effects,
    /// The steps that its proof took, and so roughly what running it in a caller would take.
    pub cost: u64,
}

/// A callee that takes fewer steps than this is run, which is more precise and hardly slower.
const CHEAP_TO_RUN: u64 = 120;

/// Walks a callee's access paths over the caller's graph.
struct Fit<'f> {
    contract: &'f Contract,
    /// The caller's objects that the callee reaches, each with the path and where it points.
    reached: Vec<(PathId, Ptr)>,
}

/// Whether a forgotten field at `step` may hold something that does not meet `need`.
fn is_endangered(graph: &Graph, step: PathStep, need: &Usage) -> bool {
    let may_hold = |dangers: &[Danger]| dangers.iter().any(|&danger| graph.is_hazardous(danger, step.member));
    let needs_room = need.fields.keys().any(|step| step.member.is_none() || step.offset.is_none());
    may_hold(&[Danger::Dangling])
        || need.needs_non_null && may_hold(&[Danger::Null, Danger::TestedNull])
        || needs_room && may_hold(&[Danger::Owned, Danger::Variable])
        || needs_room && need.writes() && may_hold(&[Danger::Constant])
}

impl Fit<'_> {
    fn visit(&mut self, machine: &Machine, path: PathId, value: &Val) -> Option<()> {
        let (footprint, graph) = (&self.contract.footprint, machine.graph());
        let (path, usage) = (footprint.leader(path), footprint.usage(path));
        let is_used = !usage.fields.is_empty() || usage.is_called;
        let Val::Ptr(ptr) = value else {
            return (!is_used || value.is_null() && usage.is_tested && !usage.needs_non_null).then_some(());
        };
        if let Some(known) = self.reached.iter().find(|known| known.1.obj == ptr.obj) {
            return (known.0 == path || ![usage, footprint.usage(known.0)].iter().any(|usage| usage.writes()))
                .then_some(());
        }
        let object = &graph[ptr.obj];
        let is_plain = ptr.window.is_none()
            && !object.exposure.is_raw
            && !object.exposure.may_be_fixed
            && object.is_alive
            && object.summary.is_none()
            && !object.exposure.is_suspect
            && !object.exposure.is_unsized;
        (is_plain
            && (!usage.is_called || object.is_outside())
            && (object.exposure.nullness < Nullness::Possible || !usage.needs_non_null))
            .then_some(())?;
        if let Some(size) = object.size.as_ref().filter(|_| is_used) {
            let (size, start) = (size.as_int()?, ptr.off.as_int()?);
            let is_inside = |(step, field): (&PathStep, &FieldUse)| match step.offset {
                Some(offset) => {
                    start + i128::from(offset) >= 0 && start + i128::from(offset) + i128::from(field.bytes) <= size
                }
                // Only a string constant is known to end as a supplied string does.
                None => {
                    object.storage == Storage::Constant
                        && object.history.name.is_none()
                        && field.bytes == 0
                        && !field.is_written
                }
            };
            let writes_constant =
                object.storage == Storage::Constant && usage.fields.values().any(|field| field.is_written);
            (!writes_constant && usage.fields.iter().all(is_inside)).then_some(())?;
        }
        self.reached.push((path, ptr.clone()));
        for (step, &child) in &usage.children {
            let next = footprint.usage(child);
            let at = step.offset.zip(ptr.off.as_int()).map(|(offset, start)| offset + start as i64);
            match at.and_then(|at| object.field(at)) {
                Some(held) => self.visit(machine, child, held)?,
                None if object.fill == Fill::Supplied
                    && (at.is_some()
                        || object.pieces.iter().all(|piece| !piece.tag.is_written || piece.tag.member.is_some())) =>
                {
                    (!is_endangered(graph, *step, next)).then_some(())?;
                }
                None => return None,
            }
        }
        // A pointer that the callee may leave unwritten must not pass for a supplied one.
        let may_stay_unset = object.fill == Fill::Uninit
            && usage.fields.values().any(|field| field.is_written && field.bytes >= graph.pointer_bytes());
        (!may_stay_unset).then_some(())
    }
}

impl Contract {
    fn roots(&self, args: &[Val]) -> Vec<(PathId, Val)> {
        let root = |(origin, &path): (&Origin, &PathId)| match *origin {
            Origin::Param(index) => Some((path, args.get(index as usize).cloned().unwrap_or(Val::Uninit))),
            Origin::Global(id) => Some((path, Val::at(ObjId::global(id), 0))),
            Origin::Result(_) => None,
        };
        self.footprint.origins.iter().filter_map(root).collect()
    }

    /// Whether running the callee would only spend the caller's budget, with no proof to come of it.
    pub fn is_hopeless(&self) -> bool {
        !self.is_proved && self.cost > 10 * CHEAP_TO_RUN
    }

    /// The caller's objects that a call with `args` reaches, if the contract fits it.
    pub fn fit(&self, machine: &Machine, args: &[Val]) -> Option<Vec<(PathId, Ptr)>> {
        let footprint = &self.footprint;
        (self.is_proved && self.cost >= CHEAP_TO_RUN && !self.effects.is_intricate && !footprint.bounds_inputs)
            .then_some(())?;
        let mut fit = Fit { contract: self, reached: Vec::new() };
        for (path, value) in self.roots(args) {
            footprint.reachable(path).iter().all(|&path| !footprint.usage(path).is_freed).then_some(())?;
            fit.visit(machine, path, &value)?;
        }
        // Beyond what the caller's graph shows, only the absence of hazards says that the deeper needs are met.
        let is_deep_hazard = |path: PathId| {
            let steps = footprint.usage(path).children.iter();
            steps.into_iter().any(|(step, &child)| is_endangered(machine.graph(), *step, footprint.usage(child)))
        };
        let mut deeper = self
            .roots(args)
            .into_iter()
            .flat_map(|root| footprint.reachable(root.0))
            .filter(|path| fit.reached.iter().all(|known| known.0 != *path));
        (machine.graph().hazards.is_empty() || !deeper.any(is_deep_hazard)).then_some(())?;
        drop(deeper);
        Some(fit.reached)
    }

    /// Carries out the current call instruction by this contract, which has been found to fit.
    pub fn apply(&self, machine: &mut Machine, func: FuncId, reached: &[(PathId, Ptr)]) -> Result<Flow, Stop> {
        let Some(Op::Call { results, .. }) = machine.program.op(machine.state.frame()) else {
            return Err(Stop::GaveUp(Reason::Internal("a contract outside a call".into())));
        };
        let mut exposed = Vec::new();
        for (path, ptr) in reached {
            let usage = self.footprint.usage(*path);
            if let Some(own) = machine.path_of(ptr.obj) {
                machine.seen.footprint.import(
                    own,
                    &self.footprint,
                    *path,
                    ptr.off.as_int().map(|offset| offset as i64),
                );
            }
            if usage.needs_non_null && machine.graph()[ptr.obj].exposure.nullness != Nullness::Never {
                if machine.graph()[ptr.obj].exposure.nullness == Nullness::Expected {
                    let fault = crate::exec::Fault::new(crate::report::Kind::NullDeref, Action::Read, None);
                    machine.seen.faults.push(crate::exec::Fault { blame: crate::exec::Blame::Shared, ..fault });
                }
                // Some path needs it, so the contract does; another path may still let NULL through.
                machine
                    .path_of(ptr.obj)
                    .into_iter()
                    .for_each(|own| machine.seen.footprint.usage_mut(own).needs_non_null = true);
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
        if !self.effects.can_return {
            return Ok(Flow::Exit);
        }
        for &reg in results {
            let caller = machine.state.frame().func;
            let value = match (machine.program.function(caller).regs[reg].scalar, self.effects.range) {
                (Scalar::Int(bits), Some((range, true))) if Range::signed(bits.max(2)).contains(range) => {
                    let term: Term = machine.state.graph.store_mut().fresh_with(range, 0, true);
                    Val::Num(Num::new(term, bits, View::Signed))
                }
                _ => machine.arbitrary(caller, reg, Origin::Result(Some(func))),
            };
            if let Some(id) = value.target() {
                // It may be a node that the caller's own links still lead to.
                machine.state.graph.add_hazard(Hazard { danger: Danger::Alias, member: None });
                machine.state.graph[id].exposure.is_shadowed = true;
                let exposure = &mut machine.state.graph[id].exposure;
                (exposure.nullness, exposure.is_unsized) =
                    (self.effects.nullness, self.effects.hazards.iter().any(|hazard| hazard.danger == Danger::Owned));
            }
            machine.set(reg, value);
        }
        Ok(Flow::Next)
    }
}

/// Makes the field that a callee may have written supplied again.
fn forget_written(machine: &mut Machine, ptr: &Ptr, step: PathStep, bytes: u32) -> Result<(), Stop> {
    machine.note_own_number(step.member);
    let object = &machine.graph()[ptr.obj];
    let start = step.offset.zip(ptr.off.as_int()).map(|(offset, start)| i128::from(offset) + start);
    let Some(start) = start.filter(|_| object.pieces.iter().all(|piece| piece.span().is_some())) else {
        machine.havoc(ptr.obj);
        return Ok(());
    };
    let (start, end) = (Term::int(start), Term::int(start + i128::from(bytes)));
    let graph = &mut machine.state.graph;
    // It may also have left the field as it was.
    for old in graph.slice(machine.forks, ptr.obj, &start, &end)? {
        crate::abstraction::forget_field(graph, &old, |_| false);
    }
    Ok(graph.splice(
        machine.forks,
        ptr.obj,
        &start,
        &end,
        vec![Piece::new(start.clone(), end.clone(), Content::Blank(Fill::Supplied))],
    )?)
}
