//! Hashes that tell a search which states it has seen, and which are merely familiar.

use crate::exec::State;
use crate::graph::Val;
use rustc_hash::FxHasher;
use std::hash::{Hash, Hasher};

pub fn hash_of(value: &impl Hash) -> u64 {
    let mut hasher = FxHasher::default();
    value.hash(&mut hasher);
    hasher.finish()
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
