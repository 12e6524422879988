//! Hashes that tell a search which states it has seen, and which are merely familiar.

use crate::exec::State;
use crate::graph::{Storage, Val};
use rustc_hash::FxHasher;
use smallvec::SmallVec;
use std::hash::{Hash, Hasher};

pub fn hash_of(value: &impl Hash) -> u64 {
    let mut hasher = FxHasher::default();
    value.hash(&mut hasher);
    hasher.finish()
}

/// What there is to go wrong with in a state: the places whose blocks are alive or dead, and the pointers that the code
/// has made NULL or left unset. A function has few of these, so each is worth following everywhere.
pub fn stakes(state: &State) -> u64 {
    let graph = &state.graph;
    let mut marks: SmallVec<[u64; 16]> = SmallVec::new();
    for (_, object) in graph.objects() {
        match object.storage {
            Storage::Heap(_) if !object.exposure.is_escaped => {
                marks.push(hash_of(&(object.history.site, object.is_alive)))
            }
            Storage::Outside if !object.is_alive => marks.push(hash_of(&object.history.path)),
            _ => {}
        }
    }
    let is_own_null =
        |value: &Val| value.as_num().is_some_and(|num| num.origin.get() > 0 && !num.is_supplied) && value.is_null();
    marks.extend(graph.roots.iter().filter(|(_, value)| is_own_null(value)).map(|(key, _)| hash_of(key)));
    marks.sort_unstable();
    marks.dedup();
    hash_of(&marks)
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
