//! Whether a proof can apply a contract in place of running the callee.
//!
//! It can if the caller's memory along the callee's access paths is supplied memory, or the caller's own and visibly
//! sufficient, and if the contract says all that the callee does to the objects that the caller can see.

use super::parts::{Contract, Weight};
use crate::exec::{FieldUse, Machine, Origin, PathStep, Usage};
use crate::graph::{Danger, Fill, Graph, Nullness, ObjId, Object, PathId, Piece, Ptr, Storage, Val};

/// Walks a callee's access paths over the caller's graph.
struct Fit<'f> {
    contract: &'f Contract,
    /// The caller's objects that the callee reaches, each with the path and where it points.
    reached: Vec<(PathId, Ptr)>,
    /// The objects of the arguments, whose fate the cases give.
    roots: Vec<ObjId>,
}

/// Whether it is a block that this code must still free or hand on.
fn is_owned(object: &Object) -> bool {
    object.is_heap() && object.is_alive && !object.exposure.is_escaped
}

/// Whether the callee gives `object` a holder or a name that its contract does not.
fn loses_track(object: &Object, usage: &Usage) -> bool {
    let is_own = matches!(object.storage, Storage::Heap(_) | Storage::Stack);
    (is_owned(object) || object.storage == Storage::Stack) && usage.escapes || is_own && usage.is_passed_on
}

/// Whether a forgotten field at `step` may hold something that does not meet `need`.
fn is_endangered(graph: &Graph, step: PathStep, need: &Usage) -> bool {
    let may_hold = |dangers: &[Danger]| dangers.iter().any(|&danger| graph.is_hazardous(danger, step.member));
    let needs_room = need.fields.keys().any(|step| step.member.is_none() || step.offset.is_none());
    may_hold(&[Danger::Dangling])
        || need.needs_non_null && may_hold(&[Danger::Null, Danger::TestedNull])
        || need.is_freed && may_hold(&[Danger::Owned, Danger::Variable, Danger::Constant, Danger::Alias])
        || needs_room && may_hold(&[Danger::Owned, Danger::Variable])
        || needs_room && need.writes() && may_hold(&[Danger::Constant])
}

impl Fit<'_> {
    fn visit(&mut self, machine: &Machine, path: PathId, value: &Val) -> Option<()> {
        let (footprint, graph) = (&self.contract.footprint, machine.graph());
        let (path, usage) = (footprint.leader(path), footprint.usage(path));
        let is_used = !usage.fields.is_empty() || usage.is_called || usage.is_freed;
        let Val::Ptr(ptr) = value else {
            return (!is_used || value.is_null() && usage.is_tested && !usage.needs_non_null).then_some(());
        };
        if let Some(known) = self.reached.iter().find(|known| known.1.obj == ptr.obj) {
            let is_changed = |path: PathId| footprint.usage(path).writes() || footprint.usage(path).is_freed;
            return (known.0 == path && !usage.is_freed || !is_changed(path) && !is_changed(known.0)).then_some(());
        }
        let object = &graph[ptr.obj];
        if loses_track(object, usage) || usage.is_freed && !self.roots.contains(&ptr.obj) {
            return None;
        }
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
        // A block that the callee may overwrite the last pointer to.
        let is_overwritten = |piece: &Piece| {
            let overlaps = |(step, field): (&PathStep, &FieldUse)| {
                let start = step.offset.zip(ptr.off.as_int()).map(|(offset, start)| i128::from(offset) + start);
                let is_hit = |(start, (from, to))| start < to && from < start + i128::from(field.bytes);
                field.is_written && start.zip(piece.span()).is_none_or(is_hit)
            };
            piece.target().is_some_and(|held| is_owned(&graph[held]))
                && (usage.escapes || usage.fields.iter().any(overlaps))
        };
        if object.pieces.iter().any(is_overwritten) {
            return None;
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

    /// Whether it can fit any call. Its cases say what is stored in the objects of the arguments, and no deeper.
    pub fn can_fit(&self) -> bool {
        let footprint = &self.footprint;
        let children = footprint.origins.values().flat_map(|&root| footprint.usage(root).children.values());
        let mut deeper = children.flat_map(|&child| footprint.reachable(child));
        let stores_deeper = footprint.stores_pointers() && deeper.any(|it| footprint.usage(it).gets_pointer);
        !footprint.bounds_inputs && !stores_deeper
    }

    /// Whether it frees supplied memory that the caller's graph does not show.
    pub(super) fn frees_out_of_sight(&self, reached: &[(PathId, Ptr)]) -> bool {
        let footprint = &self.footprint;
        let children = reached.iter().flat_map(|&(path, _)| footprint.usage(path).children.values());
        children.flat_map(|&child| footprint.reachable(child)).any(|path| footprint.usage(path).is_freed)
    }

    /// The caller's objects that a call with `args` reaches, if the contract fits it.
    pub(super) fn fit(&self, machine: &Machine, args: &[Val]) -> Option<Vec<(PathId, Ptr)>> {
        let footprint = &self.footprint;
        // The cases hold no relations between lengths.
        let lacks_cases = self.needs_cases() && (self.covering.is_empty() || machine.tuning.is_relational);
        if !self.is_proved || self.weight == Weight::Light || !self.can_fit() || lacks_cases {
            return None;
        }
        let mut fit = Fit { contract: self, reached: Vec::new(), roots: args.iter().filter_map(Val::target).collect() };
        for (path, value) in self.roots(args) {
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
}
