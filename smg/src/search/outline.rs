//! Hashes that tell a search which states it has seen, and which are merely familiar.

use crate::exec::State;
use crate::facts::Program;
use crate::graph::{RootKey, Storage, Val};
use crate::ir::Reg;
use bitvec::vec::BitVec;
use rustc_hash::FxHasher;
use smallvec::{SmallVec, smallvec};
use std::hash::{Hash, Hasher};

/// Code tells none from one, and one from more.
const MANY: i128 = 2;

/// What a state brings to a place that none before it has.
pub enum Novelty {
    Stake,
    /// A stake together with a flag.
    Flag,
    /// So many states with the same stakes have come there.
    None {
        like: u32,
    },
}

pub fn hash_of(value: &impl Hash) -> u64 {
    let mut hasher = FxHasher::default();
    value.hash(&mut hasher);
    hasher.finish()
}

/// What there is to go wrong with in a state: the places whose blocks are alive or dead, the pointers that the code has
/// made or found NULL, the entries that may be heads, and the variables that it has left unset. A function has few of these.
pub fn stakes(program: &Program, state: &State) -> SmallVec<[u64; 16]> {
    let graph = &state.graph;
    let mut marks: SmallVec<[u64; 16]> = smallvec![0];
    // The code may still answer for a block that unknown code has seen, by where it has put it.
    let is_held = |id| graph.objects().any(|(other, holder)| other != id && holder.targets().any(|it| it == id));
    for (id, object) in graph.objects() {
        let history = &object.history;
        match object.storage {
            Storage::Heap(family) if program.is_arena(family) && object.is_alive => {}
            Storage::Heap(_) if !object.exposure.is_escaped || history.debt.is_some() || is_held(id) => {
                marks.push(hash_of(&(history.site, object.is_alive, history.debt)))
            }
            Storage::Outside if !object.is_alive || history.debt.is_some() => {
                // A loop frees any number of nodes or cells, each at a path of its own.
                marks.push(match (history.debt, history.record) {
                    (Some(debt), _) => hash_of(&(history.path, debt)),
                    (None, Some(record)) => hash_of(&record),
                    (None, None) => history.site,
                })
            }
            _ => {}
        }
    }
    let is_unchecked_entry = |(key, value): &&(RootKey, Val)| {
        let is_tested = state.frames.last().is_some_and(|top| {
            key.frame as usize == state.frames.len()
                && program.flow(top.func).is_tested_for_null.get(key.reg as usize).is_some_and(|it| *it)
        });
        is_tested
            && value
                .target()
                .is_some_and(|id| graph[id].history.is_ring_node && graph[id].history.distinct_from.is_empty())
    };
    marks.extend(
        graph.roots.iter().filter(is_unchecked_entry).map(|(key, _)| hash_of(&(key, ()))).map(|it| it.rotate_left(1)),
    );
    let is_noted_null = |value: &Val| value.is_null() && value.as_num().is_some_and(|num| num.origin.get() > 0);
    marks.extend(graph.roots.iter().filter(|(_, value)| is_noted_null(value)).map(|(key, _)| hash_of(key)));
    if let Some(top) = state.frames.last().filter(|top| top.index == 0) {
        let live = program.flow(top.func).live_in(top.block).iter_ones().map(|reg| state.key(Reg::new(reg)));
        marks.extend(live.filter(|&key| graph.root(key).is_none()).map(|key| !hash_of(&key)));
    }
    marks.sort_unstable();
    marks.dedup();
    marks
}

/// The signs of the numbers that later branches test, as far as they are known: flags, and the results of calls.
pub fn flags(program: &Program, state: &State) -> SmallVec<[u64; 8]> {
    let flag = |(key, value): &(RootKey, Val)| {
        let frame = state.frames.get((key.frame as usize).checked_sub(1)?)?;
        let (flow, num) = (program.flow(frame.func), value.as_num()?);
        let is_among = |regs: &BitVec| regs.get(key.reg as usize).is_some_and(|it| *it);
        if is_among(&flow.is_portion) {
            return Some(hash_of(&(key, num.term.is_int())));
        }
        if is_among(&flow.is_count) {
            return num.term.as_int().map(|count| hash_of(&(key, count.clamp(0, MANY))));
        }
        let range = is_among(&flow.is_flag).then(|| state.graph.store().rough_range(&state.graph.normal(&num.term)))?;
        (range.lo.signum() == range.hi.signum()).then(|| hash_of(&(key, range.lo.signum())))
    };
    state.graph.roots.iter().filter_map(flag).collect()
}

/// What tells states apart as far as memory faults go: which blocks there are, and what each pointer is like.
pub fn outline(state: &State) -> u64 {
    let graph = &state.graph;
    let class = |value: &Val| match value {
        Val::Ptr(ptr) if graph[ptr.obj].is_outside() => 1 + u64::from(graph[ptr.obj].is_alive),
        Val::Ptr(ptr) => 3 + u64::from(graph[ptr.obj].is_alive) + 2 * u64::from(ptr.obj.as_dynamic().is_none()),
        _ => 7 * u64::from(value.is_null()),
    };
    let roots = graph.roots.iter().map(|(key, value)| hash_of(&(key, class(value))));
    let own = graph.objects().filter(|(_, object)| !object.is_outside() || !object.is_alive);
    let objects = own.map(|(_, object)| {
        hash_of(&(
            object.is_alive,
            object.targets().count(),
            object.values().filter(|value| value.target().is_some()).map(class).sum::<u64>(),
        ))
    });
    roots.chain(objects).fold(0, u64::wrapping_add)
}
