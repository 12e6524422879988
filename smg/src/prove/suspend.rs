//! Calls through a context: the callee sees only the part of the heap that it can reach.
//!
//! The caller's pointers into that part, and its numbers on entry, go along as pins. On return the pins say where
//! each pointer now leads and how the new numbers relate to the old.

use super::normalise::Depth;
use super::strategy::Strategy;
use crate::abstraction::forget_supplied;
use crate::exec::{Runner, State, held_value, hold_values, pin};
use crate::graph::{Danger, End, Graph, Hazard, ObjId, ObjSet, Object, PathId, Ptr, RootKey, Val};
use crate::ir::FuncId;
use crate::num::{Condition, Infeasible, Substitution, Sym, Term};

/// Roots of frame 0 from here on hold the numbers on entry.
const FIRST_NUMBER_PIN: u32 = 1 << 20;

/// A caller, waiting for results.
#[derive(Clone)]
pub struct Suspended {
    pub state: State,
    /// The objects that the callee has taken.
    local: Vec<ObjId>,
    cutpoints: Vec<(ObjId, End)>,
    /// For each symbol of the callee's entry, the caller's term.
    pub bindings: Substitution,
}

/// Pins the numbers of a canonical entry graph.
pub fn pin_numbers(graph: &mut Graph) {
    for index in 0..graph.store().symbol_count() as u32 {
        if graph.store().symbol(Sym(index)).depth == 0 {
            graph.set_root(pin(FIRST_NUMBER_PIN + index), Val::ghost(Sym(index).into()));
        }
    }
}

/// Marks what the caller still holds, although the callee can now reach it only through forgotten links.
fn shadow_cut_off(graph: &mut Graph, is_cut_off: impl Fn(ObjId) -> bool) {
    let mut held = ObjSet::default();
    graph.reach(&mut held, graph.root_targets());
    for id in held.iter().filter(|&id| id.as_dynamic().is_some() && is_cut_off(id)) {
        graph[id].exposure.is_shadowed = true;
        graph.add_hazard(Hazard { danger: Danger::Alias, member: None });
    }
}

impl Runner<'_> {
    /// Splits a caller's heap. Returns the caller, with the canonical entry of the callee and its symbols' former names.
    pub fn suspend(
        &mut self,
        mut state: State,
        func: FuncId,
        args: Vec<Val>,
        strategy: &Strategy,
        depth: Depth,
    ) -> Result<(Suspended, Graph, Vec<Sym>), Infeasible> {
        // The arguments are held in a frame of their own, above the caller's, while the caller is tidied.
        let frame = state.frames.len() as u32 + 1;
        let count = args.len() as u32;
        args.into_iter().zip(0..).for_each(|(value, reg)| drop(state.graph.set_root(RootKey { frame, reg }, value)));
        self.with(&mut state, |machine| machine.drop_call_operands());
        state.frame_mut().index += 1;
        self.drop_dead_variables(&mut state);
        state.frame_mut().index -= 1;
        self.with(&mut state, |machine| machine.find_leaks());
        let graph = &mut state.graph;
        let args: Vec<Val> =
            (0..count).map(|reg| graph.root(RootKey { frame, reg }).cloned().unwrap_or(Val::Uninit)).collect();
        let given: Vec<ObjId> = args.iter().filter_map(Val::target).collect();

        let globals: Vec<ObjId> = self.program.globals_of(func).map_or_else(
            || graph.changed_statics().collect(),
            |known| known.iter().copied().map(ObjId::global).collect(),
        );
        let mut in_reach = ObjSet::default();
        graph.reach_through(&mut in_reach, given.iter().chain(&globals).copied(), |_, _| true);
        let aside: Vec<ObjId> = graph.root_targets().filter(|&id| !in_reach.contains(id)).collect();
        forget_supplied(graph, &[&given[..], &aside[..]].concat(), false);
        let mut local = ObjSet::default();
        let escaped = graph
            .objects()
            .filter(|(_, object)| object.exposure.is_escaped && object.owner.is_none() && !object.pieces.is_empty())
            .map(|(id, _)| id);
        graph.reach_through(&mut local, given.iter().chain(&globals).copied().chain(escaped), |_, _| true);
        graph.roots.retain(|(key, _)| key.frame < frame);
        shadow_cut_off(graph, |id| in_reach.contains(id) && !local.contains(id));

        let mut cutpoints: Vec<(ObjId, End)> = Vec::new();
        let rest = graph.objects().filter(|&(id, _)| !local.contains(id)).flat_map(|(_, object)| object.values());
        for ptr in graph.roots.iter().map(|(_, value)| value).chain(rest).filter_map(Val::as_ptr) {
            if ptr.obj.as_dynamic().is_some() && local.contains(ptr.obj) && !cutpoints.contains(&(ptr.obj, ptr.end)) {
                cutpoints.push((ptr.obj, ptr.end));
            }
        }
        let mut entry = graph.clone();
        entry.roots = cutpoints
            .iter()
            .zip(0..)
            .map(|(&(obj, end), reg)| (pin(reg), Val::Ptr(Ptr::new(obj, end, Term::ZERO))))
            .collect();
        graph.ids().into_iter().filter(|&id| !local.contains(id)).for_each(|id| entry.remove(id));
        hold_values(&mut entry, args);
        let variables: Vec<ObjId> = entry.root_targets().collect();
        self.abstract_graph(&mut entry, &variables, strategy, depth)?;
        graph.set_store(entry.store().clone());
        let kept = entry.canonicalise();
        let local = local.iter().collect();
        Ok((Suspended { state, local, cutpoints, bindings: Vec::new() }, entry, kept))
    }
}

/// Restates values over the symbols of a canonical graph by their former names, `kept`.
pub fn restate(values: Substitution, kept: &[Sym]) -> Substitution {
    let is_named = |term: &Term| term.syms().all(|sym| sym.index() < kept.len());
    values.into_iter().map(|value| Some(value.filter(is_named)?.map(|sym| kept[sym.index()].into()))).collect()
}

impl Suspended {
    /// Binds the symbols of the entry that will be used, given their values in this caller's own entry.
    pub fn bind(&mut self, values: Substitution, kept: &[Sym]) {
        self.bindings = restate(values, kept);
    }

    /// The caller with the callee's part replaced by `exit`, and the `count` results.
    pub fn graft(
        &self,
        exit: &Graph,
        count: usize,
        rename_path: impl Fn(PathId) -> PathId,
    ) -> Result<(State, Vec<Val>), Infeasible> {
        let mut state = self.state.clone();
        let graph = &mut state.graph;
        let names = graph.store_mut().import(exit.store());
        let first = graph.capacity();
        let moved = |id: ObjId| id.as_dynamic().map_or(id, |index| ObjId::dynamic(first + index));
        let mut rename = |term: &Term| term.map(|sym| names[sym.index()].clone());
        let retarget = |value: &mut Val| {
            if let Val::Ptr(ptr) = value {
                ptr.obj = moved(ptr.obj);
            }
        };
        let mut roots = exit.roots.clone();
        for (_, value) in &mut roots {
            value.map_term(&mut rename);
            retarget(value);
        }
        let root =
            |key: RootKey| roots.iter().find(|(root, _)| *root == key).map_or(Val::Uninit, |(_, value)| value.clone());
        for (index, binding) in self.bindings.iter().enumerate() {
            if let (Some(binding), Val::Num(pinned)) = (binding, root(pin(FIRST_NUMBER_PIN + index as u32))) {
                graph.store_mut().assume(&Condition::equal(&pinned.term, binding))?;
            }
        }

        self.local.iter().for_each(|&id| graph.remove(id));
        if exit.is_hazardous(Danger::FreedAgain, None) {
            // The callee has not seen the nodes that only forgotten links connect to what it was given.
            for id in graph.ids() {
                if graph[id].exposure.is_shadowed {
                    graph[id].exposure.is_suspect = true;
                }
            }
        }
        graph.rewrite(|value| {
            let ptr = value.as_ptr()?;
            let index = self.cutpoints.iter().position(|&cutpoint| cutpoint == (ptr.obj, ptr.end))?;
            Some(match root(pin(index as u32)) {
                Val::Ptr(start) if start.off.is_zero() => {
                    Val::Ptr(Ptr { obj: start.obj, end: start.end, ..ptr.clone() })
                }
                start => start.moved(&ptr.off),
            })
        });
        for (id, object) in exit.objects() {
            let mut object: Object = object.clone();
            object.owner = object.owner.map(moved);
            object.history.path = rename_path(object.history.path);
            object.map_terms(&mut rename);
            object.values_mut().for_each(retarget);
            match id.as_dynamic() {
                Some(_) => drop(graph.add(object)),
                None => graph[id] = object,
            }
        }
        exit.hazards.iter().for_each(|&hazard| graph.add_hazard(hazard));
        Ok((state, (0..count as u32).map(|reg| root(held_value(reg))).collect()))
    }
}
