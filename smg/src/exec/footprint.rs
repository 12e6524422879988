//! The precondition of open code, as it is abduced: a graph of the access paths into supplied memory.
//!
//! Touching unknown memory adds that field here. When a join matches two paths they become one node, so a loop
//! that follows `next` leaves a cycle, and that cycle is a list.

use crate::graph::PathId;
use crate::ir::{FuncId, GlobalId, Labels, MemberId};
use serde::{Deserialize, Serialize};
use std::collections::{BTreeMap, BTreeSet};

/// Where a path starts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub enum Origin {
    Param(u32),
    Global(GlobalId),
    /// What unknown code returns or stores.
    Result(Option<FuncId>),
}

/// A field of an object, from the address that its path gives.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct PathStep {
    /// Absent if it varies.
    pub offset: Option<i64>,
    pub member: Option<MemberId>,
}

/// How one field is accessed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Hash, Serialize, Deserialize)]
pub struct FieldUse {
    pub bytes: u32,
    pub is_written: bool,
}

/// How an object is freed.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Release {
    /// The name of the deallocator's family.
    pub family: String,
    /// Where its block starts. Absent if that varies.
    pub offset: Option<i64>,
}

/// What is needed of the objects on one path, and done to them.
#[derive(Clone, Debug, Default, PartialEq, Hash, Serialize, Deserialize)]
pub struct Usage {
    pub fields: BTreeMap<PathStep, FieldUse>,
    pub children: BTreeMap<PathStep, PathId>,
    /// It is dereferenced on some path that has not tested it.
    pub needs_non_null: bool,
    /// It is dereferenced as the next node of a list that may have ended.
    pub is_followed_untested: bool,
    pub is_tested: bool,
    /// It is compared with another address, as the nodes of a ring are with its first.
    pub is_compared: bool,
    pub is_freed: bool,
    pub releases: BTreeSet<Release>,
    /// Its address is stored in memory, or passed to unknown code.
    pub escapes: bool,
    /// Its address is returned or copied, so that it gets another name.
    pub is_passed_on: bool,
    pub is_called: bool,
    /// The address of another object is stored in it.
    pub gets_pointer: bool,
}

impl Usage {
    pub fn writes(&self) -> bool {
        self.fields.values().any(|field| field.is_written)
    }

    fn add_uses(&mut self, other: &Usage) {
        self.is_followed_untested |= other.is_followed_untested;
        self.is_tested |= other.is_tested;
        self.is_compared |= other.is_compared;
        self.escapes |= other.escapes;
        self.is_passed_on |= other.is_passed_on;
        self.is_freed |= other.is_freed;
        self.is_called |= other.is_called;
        self.gets_pointer |= other.gets_pointer;
    }
}

#[derive(Clone, Debug, PartialEq, Hash, Serialize, Deserialize)]
pub struct Footprint {
    /// Node 0 is memory that has no path.
    nodes: Vec<Usage>,
    leaders: Vec<PathId>,
    pub origins: BTreeMap<Origin, PathId>,
    /// Unknown code is called.
    pub calls_unknown: bool,
    pub allocates: bool,
    /// It relies on a supplied number lying within bounds that no path here records.
    pub bounds_inputs: bool,
    /// The functions without body or model that are called, and those of them that a system header declares.
    pub rests_on: BTreeSet<String>,
    pub unmodelled: BTreeSet<String>,
    /// Those of them that are seen, but were not run and are not proved.
    pub unproved: BTreeSet<String>,
    /// One of those makes, frees or keeps blocks, so a search may find what the proof has taken on trust.
    pub skips_owners: bool,
}

impl Default for Footprint {
    fn default() -> Self {
        Footprint {
            nodes: vec![Usage::default()],
            leaders: vec![PathId(0)],
            origins: BTreeMap::new(),
            calls_unknown: false,
            allocates: false,
            bounds_inputs: false,
            rests_on: BTreeSet::new(),
            unmodelled: BTreeSet::new(),
            unproved: BTreeSet::new(),
            skips_owners: false,
        }
    }
}

impl Footprint {
    pub fn manages_memory(&self) -> bool {
        self.allocates || self.frees()
    }

    /// Whether it may store an address in supplied memory.
    pub fn stores_pointers(&self) -> bool {
        self.nodes.iter().any(|usage| usage.gets_pointer)
    }

    /// Whether it may free supplied memory.
    pub fn frees(&self) -> bool {
        self.nodes.iter().any(|usage| usage.is_freed)
    }

    /// Whether the code asks nothing of its arguments and of the globals.
    pub fn needs_nothing(&self) -> bool {
        let is_used = |(origin, &path): (&Origin, &PathId)| {
            let usage = self.usage(path);
            match origin {
                Origin::Param(_) => !usage.fields.is_empty() || usage.is_freed || usage.needs_non_null,
                Origin::Global(_) => usage.children.values().any(|&child| *self.usage(child) != Usage::default()),
                Origin::Result(_) => false,
            }
        };
        !self.trusts_length() && !self.origins.iter().any(is_used)
    }

    pub fn follows_pointers(&self) -> bool {
        self.nodes.iter().any(|usage| !usage.children.is_empty())
    }

    /// Whether a walk relies on a list being long enough, which only its caller can know.
    pub fn trusts_list_length(&self) -> bool {
        let paths = (1..self.nodes.len() as u32).map(PathId).filter(|&path| self.leader(path) == path);
        let is_on_cycle =
            |path: PathId| self.usage(path).children.values().any(|&child| self.reachable(child).contains(&path));
        paths.filter(|&path| self.usage(path).is_followed_untested && !self.usage(path).is_compared).any(is_on_cycle)
    }

    /// Whether its precondition limits a number, which no access path shows.
    pub fn trusts_length(&self) -> bool {
        self.bounds_inputs || self.trusts_list_length()
    }

    /// Takes on trust what `other` does.
    pub fn add_trust(&mut self, other: &Footprint) {
        self.rests_on.extend(other.rests_on.iter().cloned());
        self.unmodelled.extend(other.unmodelled.iter().cloned());
        self.unproved.extend(other.unproved.iter().cloned());
        self.skips_owners |= other.skips_owners;
    }

    /// Changes each id that it holds.
    pub fn relabel(&mut self, labels: &mut dyn Labels) {
        let origins = std::mem::take(&mut self.origins).into_iter().map(|(mut origin, path)| {
            match &mut origin {
                Origin::Global(global) => labels.global(global),
                Origin::Result(Some(func)) => labels.function(func),
                Origin::Param(_) | Origin::Result(None) => {}
            }
            (origin, path)
        });
        self.origins = origins.collect();
        let mut step = |mut step: PathStep| {
            labels.member(&mut step.member);
            step
        };
        for usage in &mut self.nodes {
            usage.fields = std::mem::take(&mut usage.fields).into_iter().map(|(at, field)| (step(at), field)).collect();
            usage.children = std::mem::take(&mut usage.children).into_iter().map(|(at, it)| (step(at), it)).collect();
        }
    }

    pub fn leader(&self, mut path: PathId) -> PathId {
        while self.leaders[path.index()] != path {
            path = self.leaders[path.index()];
        }
        path
    }

    pub fn usage(&self, path: PathId) -> &Usage {
        &self.nodes[self.leader(path).index()]
    }

    pub fn usage_mut(&mut self, path: PathId) -> &mut Usage {
        let leader = self.leader(path);
        &mut self.nodes[leader.index()]
    }

    fn add(&mut self) -> PathId {
        self.nodes.push(Usage::default());
        self.leaders.push(PathId(self.leaders.len() as u32));
        PathId(self.leaders.len() as u32 - 1)
    }

    pub fn origin(&mut self, origin: Origin) -> PathId {
        let path = self.origins.get(&origin).copied().unwrap_or_else(|| self.add());
        self.origins.insert(origin, path);
        self.leader(path)
    }

    pub fn child(&mut self, parent: PathId, step: PathStep) -> PathId {
        let path = self.usage(parent).children.get(&step).copied().unwrap_or_else(|| self.add());
        self.usage_mut(parent).children.insert(step, path);
        self.leader(path)
    }

    pub fn touch(&mut self, path: PathId, step: PathStep, bytes: u32, is_write: bool) {
        let field = self.usage_mut(path).fields.entry(step).or_default();
        *field = FieldUse { bytes: field.bytes.max(bytes), is_written: field.is_written || is_write };
    }

    /// Makes two paths one, and so their extensions too. This only strengthens the precondition.
    pub fn unify(&mut self, first: PathId, second: PathId) {
        let mut pending = vec![(first, second)];
        while let Some((first, second)) = pending.pop() {
            let (first, second) = (self.leader(first), self.leader(second));
            let (kept, merged) = (first.min(second), first.max(second));
            if kept == merged || kept == PathId(0) {
                continue;
            }
            self.leaders[merged.index()] = kept;
            let gone = std::mem::take(&mut self.nodes[merged.index()]);
            gone.fields.iter().for_each(|(&step, field)| self.touch(kept, step, field.bytes, field.is_written));
            let usage = self.usage_mut(kept);
            usage.add_uses(&gone);
            usage.needs_non_null |= gone.needs_non_null;
            usage.releases.extend(gone.releases);
            let children = gone.children;
            pending.extend(
                children.into_iter().map(|(step, child)| (*usage.children.entry(step).or_insert(child), child)),
            );
        }
    }

    /// Adds what `callee` needs on its path `start` to `path`, which points `shift` bytes before it if that is known.
    pub fn import(&mut self, path: PathId, callee: &Footprint, start: PathId, shift: Option<i64>) {
        let mut copies = BTreeMap::from([(callee.leader(start), path)]);
        for (index, source) in callee.reachable(start).into_iter().enumerate() {
            let Some(&own) = copies.get(&source) else { continue };
            let shifted = |step: &PathStep| {
                if index > 0 { *step } else { PathStep { offset: step.offset.zip(shift).map(|(a, b)| a + b), ..*step } }
            };
            let usage = callee.usage(source);
            usage.fields.iter().for_each(|(step, field)| self.touch(own, shifted(step), field.bytes, field.is_written));
            let copy = self.usage_mut(own);
            copy.needs_non_null |= usage.needs_non_null && index > 0;
            copy.add_uses(usage);
            let moved = |it: &Release| Release {
                offset: shifted(&PathStep { offset: it.offset, member: None }).offset,
                ..it.clone()
            };
            copy.releases.extend(usage.releases.iter().map(moved));
            for (step, &child) in &usage.children {
                let new = self.child(own, shifted(step));
                let known = *copies.entry(callee.leader(child)).or_insert(new);
                self.unify(known, new);
            }
        }
    }

    /// The paths that extend `start`, itself included, nearest first.
    pub fn reachable(&self, start: PathId) -> Vec<PathId> {
        let mut found = vec![self.leader(start)];
        let mut done = 0;
        while let Some(&path) = found.get(done) {
            for child in self.usage(path).children.values().map(|&child| self.leader(child)) {
                if !found.contains(&child) {
                    found.push(child);
                }
            }
            done += 1;
        }
        found
    }
}
