//! A match of two graphs or parts, and what can be made of it.

use crate::graph::{Graph, ObjId, Object, PathId, Ptr};
use crate::num::{self, Condition, Hull, Precision, Slot, Substitution, Term};

/// How two graphs relate by shape, numbers aside.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    Equal,
    /// The left one includes the right one.
    Covers,
    Covered,
    Incomparable,
}

/// How much a match may lose.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Tolerance {
    /// The left shape must include the right one.
    Entailment,
    /// One shape must include the other.
    Comparable,
    /// Segments may be inserted on both sides.
    Incomparable,
    /// Blocks may become optional, and supplied pointers nullable.
    Blur,
}

/// Two graphs matched. The terms in `graph` are symbols that index `slots`.
pub struct Matching {
    pub(super) graph: Graph,
    pub(super) slots: Vec<Slot>,
    pub status: Status,
    /// It pairs constants that are not counters, or a number with none: joining would lose what they decide.
    pub mixes_flags: bool,
    /// It pairs small constants in a variable, which may count the rounds of a short loop.
    pub mixes_rounds: bool,
    /// It pairs a value with none.
    pub drops_values: bool,
    /// Access paths that the match treats as one.
    pub same_paths: Vec<(PathId, PathId)>,
}

impl Matching {
    /// If `left` includes `right`, the value in `right` of each of its symbols.
    pub fn entailment(&self, left: &Graph, right: &Graph) -> Option<Substitution> {
        matches!(self.status, Status::Equal | Status::Covers)
            .then(|| num::cover(left.store(), right.store(), &self.slots))?
    }

    /// Whether `right` includes `left`.
    pub fn is_entailed(&self, left: &Graph, right: &Graph) -> bool {
        let swap = |slot: &Slot| Slot { left: slot.right.clone(), right: slot.left.clone(), ..slot.clone() };
        matches!(self.status, Status::Equal | Status::Covered)
            && num::cover(right.store(), left.store(), &self.slots.iter().map(swap).collect::<Vec<_>>()).is_some()
    }

    /// A graph that includes both. Over-approximates.
    pub fn into_join(self, left: &Graph, right: &Graph, precision: Precision) -> Graph {
        let Matching { mut graph, slots, .. } = self;
        let (terms, store) = Hull::join(left.store(), right.store(), &slots, precision);
        graph.set_store(store);
        let mut fill = |term: &Term| term.map(|sym| terms[sym.index()].clone());
        graph.roots.iter_mut().for_each(|entry| entry.1.map_term(&mut fill));
        for id in graph.ids() {
            if graph[id].terms().any(|term| !term.is_int()) {
                graph[id].map_terms(&mut fill);
                restate_order(&mut graph, id);
            }
        }
        graph.canonicalise();
        graph
    }
}

/// Tells the store what the shape of a top-level object implies, in case the numeric join lost it.
fn restate_order(graph: &mut Graph, id: ObjId) {
    let (object, zero) = (&graph[id], Term::ZERO);
    let offsets = object.pieces.iter().flat_map(|piece| [&piece.start, &piece.end]).chain(&object.size);
    let offsets: Vec<&Term> = [&zero].into_iter().filter(|_| object.size.is_some()).chain(offsets).collect();
    let mut facts: Vec<Condition> = offsets.windows(2).map(|pair| Condition::at_most(pair[0], pair[1])).collect();
    let len = object.summary.as_ref().and_then(|summary| summary.len.as_ref());
    facts.extend(len.map(|len| Condition::NonNegative(len - i128::from(object.min_len()))));
    facts.retain(|fact| !fact.term().is_int() && graph.store().depth(fact.term()) == 0 && graph[id].owner.is_none());
    for fact in facts {
        // Both sides satisfy it, so it can fail only if neither was feasible; then keeping the state is harmless.
        let mut store = graph.store().clone();
        if store.assume(&fact).is_ok() {
            graph.set_store(store);
        }
    }
}

/// One node of a list or one cell of an array, or the template of several, to be merged with its neighbour.
pub struct Part<'a> {
    /// The object that it is or lies in.
    pub id: ObjId,
    /// Its contents, without the links.
    pub payload: &'a Object,
    /// Its own address; absent for a template.
    pub address: Option<Ptr>,
}

/// The common template of two parts. The terms in it are symbols that index `slots`.
pub struct Merge {
    pub(super) template: Object,
    pub(super) nested: Vec<Object>,
    pub(super) slots: Vec<Slot>,
    /// The objects that the nested ones replace, for each part.
    pub replaced: [Vec<ObjId>; 2],
    /// One part has a block or a value that the other lacks.
    pub inserts: bool,
    pub status: Status,
    pub same_paths: Vec<(PathId, PathId)>,
}

impl Merge {
    /// The pairs of numbers that the merge would no longer tell apart.
    pub fn differences(&self) -> impl Iterator<Item = (&Term, &Term)> {
        self.slots.iter().filter_map(|slot| slot.left.as_ref().zip(slot.right.as_ref())).filter(|pair| pair.0 != pair.1)
    }

    /// Adds the nested objects to `graph`, removes those that they replace, and returns the template.
    /// With `coarsely`, a nested segment keeps only whether it may be empty.
    pub fn apply(self, graph: &mut Graph, coarsely: bool) -> Object {
        let Merge { mut template, mut nested, slots, replaced, .. } = self;
        let terms = if slots.is_empty() { Vec::new() } else { Hull::summarise(graph.store_mut(), &slots) };
        for object in nested.iter_mut().chain([&mut template]) {
            object.map_terms(&mut |term| term.map(|sym| terms[sym.index()].clone()));
        }
        for mut object in nested {
            object.summary.iter_mut().filter(|_| coarsely).for_each(|summary| summary.min = summary.min.min(1));
            graph.add(object);
        }
        replaced.into_iter().flatten().for_each(|id| graph.remove(id));
        template
    }
}
