//! The simultaneous traversal of two graphs, or of two parts of one.
//!
//! Every method returns `None` when the two cannot be matched.

use super::{Matching, Merge, Part, Status, Tolerance};
use crate::graph::{Content, Graph, Hazard, Note, Num, ObjId, Object, PathId, Ptr, RootKey, Val, View};
use crate::num::{Range, Slot, Sym, Term};
use smallvec::SmallVec;
use std::collections::VecDeque;

pub(super) type Scope = SmallVec<[u32; 4]>;

/// Where the widening of a size or offset stops first. Sums of such numbers still fit a `size_t`.
pub(super) const EXTENTS: Range = Range::new(-(1 << 48), 1 << 48);

/// Marks the scope of the cells of an array, as opposed to that of the nodes of a summary.
pub(super) const CELLS: u32 = 1 << 31;

/// An object of the result.
pub(super) struct Node {
    pub id: ObjId,
    /// Absent on the side that lacks it.
    pub sources: [Option<ObjId>; 2],
    pub owner: Option<usize>,
    pub object: Object,
    /// For a summary that one side lacks: what that side has in place of a pointer to its first and last node.
    pub stand_ins: [Option<Val>; 2],
}

#[derive(Clone, Copy)]
pub(super) enum Place {
    Root(usize),
    Piece { node: usize, index: usize },
}

/// Values still to be matched, and where the result goes.
pub(super) struct Item {
    pub place: Place,
    pub values: [Option<Val>; 2],
    pub scope: Scope,
}

type Addressed = (ObjId, Option<Ptr>);

/// A loop with no more rounds than this is short.
const FEW_ROUNDS: i128 = 8;

pub(super) struct Matcher<'a> {
    pub graphs: [&'a Graph; 2],
    pub tolerance: Tolerance,
    /// When merging parts: the object and own address of each. The template is then node 0.
    pub parts: Option<[Option<Addressed>; 2]>,
    pub nodes: Vec<Node>,
    pub map: [Vec<Option<u32>>; 2],
    pub roots: Vec<(RootKey, Val)>,
    pub slots: Vec<Slot>,
    /// Whether each side still includes the other.
    pub covers: [bool; 2],
    pub mixes_flags: bool,
    pub mixes_rounds: bool,
    pub drops_values: bool,
    pub hazards: [Vec<Hazard>; 2],
    pub same_paths: Vec<(PathId, PathId)>,
    /// Objects that the merged parts share.
    pub shared: Vec<ObjId>,
    /// Pairs with one reading come first, then those where a summary may be inserted, then what only one side has.
    /// So each choice is made knowing as much as possible, and nothing is joined twice.
    pub queues: [VecDeque<Item>; 3],
    /// The number of cases at each choice so far.
    pub choices: SmallVec<[u8; 8]>,
    pub revision: Option<(usize, u8)>,
}

impl<'a> Matcher<'a> {
    pub fn for_states(left: &'a Graph, right: &'a Graph, tolerance: Tolerance, revision: Option<(usize, u8)>) -> Self {
        Matcher {
            graphs: [left, right],
            tolerance,
            parts: None,
            nodes: Vec::new(),
            map: [vec![None; left.capacity()], vec![None; right.capacity()]],
            roots: Vec::new(),
            slots: Vec::new(),
            covers: [true; 2],
            mixes_flags: false,
            mixes_rounds: false,
            drops_values: false,
            hazards: [Vec::new(), Vec::new()],
            same_paths: Vec::new(),
            shared: Vec::new(),
            queues: Default::default(),
            choices: SmallVec::new(),
            revision,
        }
    }

    pub fn for_parts(graph: &'a Graph, first: &Part, second: Option<&Part>, revision: Option<(usize, u8)>) -> Self {
        let parts = [Some(first), second].map(|part| part.map(|part| (part.id, part.address.clone())));
        Matcher { parts: Some(parts), ..Matcher::for_states(graph, graph, Tolerance::Blur, revision) }
    }

    pub fn match_states(&mut self) -> Option<()> {
        let [left, right] = self.graphs;
        let mut keys: Vec<RootKey> = left.roots.iter().chain(&right.roots).map(|entry| entry.0).collect();
        keys.sort_unstable();
        keys.dedup();
        for key in keys {
            let values = self.graphs.map(|graph| graph.root(key).unwrap_or(&Val::Uninit));
            self.roots.push((key, Val::Uninit));
            self.pair_values(Place::Root(self.roots.len() - 1), values, &Scope::new())?;
        }
        let mut statics: Vec<ObjId> = left.changed_statics().chain(right.changed_statics()).collect();
        statics.sort_unstable();
        statics.dedup();
        for id in statics {
            self.pair_objects([id, id])?;
        }
        self.drain()
    }

    pub fn match_parts(&mut self, first: &Part, second: Option<&Part>) -> Option<()> {
        let sources = [Some(first.id), second.map(|part| part.id)];
        let mut object = first.payload.clone();
        object.pieces.clear();
        object.loose.clear();
        second.is_none_or(|second| second.payload.size.is_some() == object.size.is_some()).then_some(())?;
        self.nodes.push(Node { id: first.id, sources, owner: None, object, stand_ins: [None, None] });
        match second {
            Some(second) => self.pair_contents(0, [first.payload, second.payload])?,
            None => self.copy_contents(0, 0, first.payload)?,
        }
        self.drain()
    }

    pub fn work(&self) -> u64 {
        (2 + self.roots.len() / 2 + self.nodes.iter().map(|node| 2 + node.object.pieces.len()).sum::<usize>()) as u64
    }

    fn drain(&mut self) -> Option<()> {
        while let Some((rank, item)) =
            self.queues.iter_mut().enumerate().find_map(|(rank, queue)| Some((rank, queue.pop_front()?)))
        {
            match &item.values {
                [Some(_), Some(_)] if rank == 0 && self.is_ambiguous(&item) => self.queues[1].push_back(item),
                [Some(_), Some(_)] => self.pair_pointers(item)?,
                _ => self.copy_pointer(item)?,
            }
        }
        Some(())
    }

    /// Notes that the result holds more than `side` does.
    pub fn widens(&mut self, side: usize) -> Option<()> {
        self.covers[side] = false;
        let is_tolerated = match self.tolerance {
            Tolerance::Entailment => self.covers[0],
            Tolerance::Comparable => self.covers[0] || self.covers[1],
            Tolerance::Incomparable | Tolerance::Blur => true,
        };
        is_tolerated.then_some(())
    }

    /// Notes, for each side that differs from `result`, that the result holds more.
    pub fn generalise<T: PartialEq + Copy>(&mut self, sides: [T; 2], result: T) -> Option<T> {
        (0..2).filter(|&side| sides[side] != result).try_for_each(|side| self.widens(side))?;
        Some(result)
    }

    pub fn choose(&mut self, cases: u8) -> u8 {
        if cases < 2 {
            return 0;
        }
        self.choices.push(cases);
        self.revision
            .filter(|revision| revision.0 + 1 == self.choices.len())
            .map_or(0, |revision| revision.1.min(cases - 1))
    }

    pub fn slot(&mut self, terms: [Option<&Term>; 2], limits: Range, hint: Option<i128>, scope: &Scope) -> Term {
        let [left, right] = [0, 1].map(|side| terms[side].map(|term| self.graphs[side].normal(term)));
        if let Some(constant) = left.as_ref().or(right.as_ref()).filter(|term| term.is_int())
            && [&left, &right].into_iter().flatten().all(|term| term == constant)
        {
            return constant.clone();
        }
        self.slots.push(Slot { left, right, limits, hint, scope: scope.clone() });
        Sym(self.slots.len() as u32 - 1).into()
    }

    pub fn put(&mut self, place: Place, value: Val) {
        match place {
            Place::Root(index) => self.roots[index].1 = value,
            Place::Piece { node, index } => {
                let content = &mut self.nodes[node].object.pieces[index].content;
                match content.value_mut() {
                    Some(old) => *old = value,
                    None => *content = Content::Value(value),
                }
            }
        }
    }

    pub fn pair_values(&mut self, place: Place, values: [&Val; 2], scope: &Scope) -> Option<()> {
        match values {
            [Val::Num(left), Val::Num(right)] => {
                let is_round = |num: &Num| num.term.as_int().is_some_and(|value| (-1..=FEW_ROUNDS).contains(&value));
                self.mixes_rounds |=
                    matches!(place, Place::Root(..)) && is_round(left) && is_round(right) && left.term != right.term;
                let value = self.pair_numbers([left, right], scope)?;
                self.put(place, value);
            }
            [Val::Uninit, Val::Uninit] => {}
            [Val::Uninit, known] | [known, Val::Uninit] => {
                let side = usize::from(*values[0] == Val::Uninit);
                let is_droppable = known
                    .target()
                    .is_none_or(|id| self.tolerance == Tolerance::Blur && !self.graphs[side][id].is_heap());
                (self.mixes_flags, self.drops_values) = (true, true);
                is_droppable.then_some(())?;
                self.widens(side)?;
            }
            _ => self.queues[0].push_back(Item {
                place,
                values: values.map(|value| Some(value.clone())),
                scope: scope.clone(),
            }),
        }
        Some(())
    }

    pub fn copy_value(&mut self, place: Place, side: usize, value: &Val, scope: &Scope) {
        let mut terms = [None, None];
        match value {
            Val::Num(num) => {
                terms[side] = Some(&num.term);
                let term = self.slot(terms, num.limits(), None, scope);
                self.put(place, Val::Num(Num { term, ..*num }));
            }
            Val::Ptr(_) => {
                let mut values = [None, None];
                values[side] = Some(value.clone());
                self.queues[2].push_back(Item { place, values, scope: scope.clone() });
            }
            Val::Uninit => {}
        }
    }

    fn pair_numbers(&mut self, nums: [&Num; 2], scope: &Scope) -> Option<Val> {
        let bits = nums[0].bits.max(nums[1].bits);
        let rough =
            [0, 1].map(|side| self.graphs[side].store().rough_range(&self.graphs[side].normal(&nums[side].term)));
        let fits = |side: usize, view: View| {
            let limits = Num { view, bits, ..nums[side].clone() }.limits();
            nums[side].term.is_int() || nums[side].view == view || limits.contains(rough[side])
        };
        let preferred = nums.iter().find(|num| !num.term.is_int()).map_or(View::Signed, |num| num.view);
        let view = [preferred, View::Signed, View::Unsigned]
            .into_iter()
            .find(|&view| fits(0, view) && fits(1, view))
            .unwrap_or(View::Wrapped);
        for side in 0..2 {
            if view != nums[side].view && !nums[side].term.is_int() && !nums[side].limits().contains(rough[side]) {
                self.widens(side)?;
            }
        }
        let terms = nums.map(|num| match num.term.as_int() {
            Some(value) if view == View::Unsigned => Term::int(value & ((1 << bits) - 1)),
            _ => num.term.clone(),
        });
        let is_computed = nums.iter().any(|num| num.is_computed.get());
        self.mixes_flags |= !is_computed && terms[0] != terms[1] && terms.iter().any(Term::is_int);
        let mut result = Num {
            term: Term::ZERO,
            bits,
            view,
            is_uninit: self.generalise(nums.map(|num| num.is_uninit), nums[0].is_uninit || nums[1].is_uninit)?,
            is_supplied: self
                .generalise(nums.map(|num| num.is_supplied), nums[0].is_supplied && nums[1].is_supplied)?,
            is_computed: Note(is_computed),
            origin: Note(0),
        };
        result.term = self.slot([Some(&terms[0]), Some(&terms[1])], result.limits(), None, scope);
        Some(Val::Num(if result.term.is_int() { result.restated(result.term.clone(), view) } else { result }))
    }

    fn status(&self) -> Status {
        match self.covers {
            [true, true] => Status::Equal,
            [true, false] => Status::Covers,
            [false, true] => Status::Covered,
            [false, false] => Status::Incomparable,
        }
    }

    fn take_objects(&mut self) -> Vec<(ObjId, Object)> {
        let ids: Vec<ObjId> = self.nodes.iter().map(|node| node.id).collect();
        let finish = |node: Node| (node.id, Object { owner: node.owner.map(|owner| ids[owner]), ..node.object });
        std::mem::take(&mut self.nodes).into_iter().map(finish).collect()
    }

    pub fn into_matching(mut self) -> Option<Matching> {
        let mut graph = self.graphs[0].emptied();
        let all = self.graphs.iter().flat_map(|graph| &graph.hazards).chain(self.hazards.iter().flatten());
        all.for_each(|&hazard| graph.add_hazard(hazard));
        self.generalise(self.graphs.map(|side| side.hazards.len()), graph.hazards.len())?;
        // A result much larger than both sides is a chain of empty segments, and would grow with every join.
        let larger = self.graphs[0].capacity().max(self.graphs[1].capacity());
        (self.nodes.iter().filter(|node| node.id.as_dynamic().is_some()).count() <= larger + 1).then_some(())?;
        let needs_check = self.nodes.iter().any(|node| node.owner.is_some() || node.object.summary.is_some());
        for (id, object) in self.take_objects() {
            match id.as_dynamic() {
                Some(_) => drop(graph.add(object)),
                None => graph[id] = object,
            }
        }
        graph.roots = std::mem::take(&mut self.roots);
        graph.roots.retain(|entry| entry.1 != Val::Uninit);
        if needs_check {
            graph.check().ok()?;
        }
        Some(Matching {
            graph,
            status: self.status(),
            slots: self.slots,
            mixes_flags: self.mixes_flags,
            mixes_rounds: self.mixes_rounds,
            drops_values: self.drops_values,
            same_paths: self.same_paths,
        })
    }

    pub fn into_merge(mut self) -> Option<Merge> {
        let replaced =
            [0, 1].map(|side| self.nodes[1..].iter().filter_map(|node| node.sources[side]).collect::<Vec<_>>());
        let is_overlapping = replaced[0].iter().any(|id| replaced[1].contains(id));
        if is_overlapping || self.shared.iter().any(|id| replaced.iter().any(|list| list.contains(id))) {
            return None;
        }
        let status = self.status();
        let inserts = self.mixes_flags || self.nodes.iter().any(|node| node.sources.contains(&None));
        let mut objects = self.take_objects().into_iter().map(|entry| entry.1);
        Some(Merge {
            template: objects.next()?,
            nested: objects.collect(),
            slots: self.slots,
            replaced,
            inserts,
            status,
            same_paths: self.same_paths,
        })
    }
}
