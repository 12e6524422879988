//! Reachability, and the removal of what nothing reaches.

use super::{Graph, ObjId, Object, Storage, Val};
use bitvec::prelude::*;

/// A set of the objects of one graph.
#[derive(Clone, Default)]
pub struct ObjSet {
    dynamic: BitVec,
    statics: Vec<ObjId>,
}

impl ObjSet {
    pub fn contains(&self, id: ObjId) -> bool {
        match id.as_dynamic() {
            Some(index) => self.dynamic.get(index).is_some_and(|bit| *bit),
            None => self.statics.binary_search(&id).is_ok(),
        }
    }

    /// Returns whether it is new.
    pub fn insert(&mut self, id: ObjId) -> bool {
        let Some(index) = id.as_dynamic() else {
            return self.statics.binary_search(&id).map_err(|at| self.statics.insert(at, id)).is_err();
        };
        if index >= self.dynamic.len() {
            self.dynamic.resize((index + 1).next_multiple_of(64), false);
        }
        !self.dynamic.replace(index, true)
    }

    pub fn iter(&self) -> impl Iterator<Item = ObjId> + '_ {
        self.statics.iter().copied().chain(self.dynamic.iter_ones().map(ObjId::dynamic))
    }
}

impl Graph {
    /// Adds to `seen` what `seeds` reach through the objects that `enter` admits.
    pub fn reach_through(
        &self,
        seen: &mut ObjSet,
        seeds: impl IntoIterator<Item = ObjId>,
        enter: impl Fn(ObjId, &Object) -> bool,
    ) {
        let mut stack: Vec<ObjId> = seeds.into_iter().filter(|&id| seen.insert(id)).collect();
        while let Some(id) = stack.pop() {
            let object = &self[id];
            if enter(id, object) {
                stack.extend(object.targets().filter(|&target| seen.insert(target)));
            }
        }
    }

    /// Adds to `seen` what `seeds` reach. Constants are not entered: they reach only globals.
    pub fn reach(&self, seen: &mut ObjSet, seeds: impl IntoIterator<Item = ObjId>) {
        self.reach_through(seen, seeds, |id, _| {
            id.as_dynamic().is_some() || self.changed_statics().any(|changed| changed == id)
        });
    }

    /// Somebody else now answers for `id`.
    pub fn settle_debt(&mut self, id: ObjId) {
        if self[id].history.debt.is_some() {
            self[id].history.debt = None;
            self[id].exposure.is_escaped |= self[id].is_heap();
        }
    }

    pub fn root_targets(&self) -> impl Iterator<Item = ObjId> + '_ {
        self.roots.iter().filter_map(|(_, value)| Val::target(value))
    }

    /// The objects that stay reachable whatever the registers hold: globals, live locals, and what outside code knows.
    pub fn anchors(&self) -> impl Iterator<Item = ObjId> + '_ {
        let is_anchor = |object: &Object| match object.storage {
            Storage::Heap(_) => object.exposure.is_escaped && object.owner.is_none(),
            Storage::Outside => object.owner.is_none(),
            Storage::Stack => object.is_alive,
            Storage::Static | Storage::Constant => true,
        };
        self.objects().filter(move |(_, object)| is_anchor(object)).map(|(id, _)| id)
    }

    /// Removes the objects that nothing reaches, and returns the heap blocks among them that may have been alive.
    pub fn collect_garbage(&mut self) -> Vec<Object> {
        let mut seen = ObjSet::default();
        self.reach(&mut seen, self.root_targets().chain(self.anchors()));
        let lost: Vec<ObjId> = self.objects().map(|(id, _)| id).filter(|&id| !seen.contains(id)).collect();
        // Blocks that other lost blocks point to come last, so that the first is the cause of the rest.
        let mut leaked: Vec<ObjId> =
            lost.iter().copied().filter(|&id| self[id].is_alive && self[id].is_heap()).collect();
        leaked.retain(|&id| !self[id].exposure.is_escaped && !self.is_surely_empty(id));
        leaked.sort_by_cached_key(|&id| {
            lost.iter().any(|&other| other != id && self[other].targets().any(|target| target == id))
        });
        let leaked = leaked.into_iter().map(|id| self[id].clone()).collect();
        lost.into_iter().for_each(|id| self.remove(id));
        leaked
    }

    /// Whether the object lies in a segment whose length is 0.
    fn is_surely_empty(&self, id: ObjId) -> bool {
        std::iter::successors(Some(id), |&inner| self[inner].owner).any(|outer| {
            let len = self[outer].summary.as_ref().and_then(|summary| summary.len.as_ref());
            self[outer].owner.is_none() && len.is_some_and(|len| self.store().range(len).hi <= 0)
        })
    }
}
