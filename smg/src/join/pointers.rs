//! Matching pointers: pairing their targets, or inserting a summary that one side lacks.

use super::Tolerance;
use super::matcher::{Item, Matcher, Place, Scope};
use crate::graph::{Content, End, Link, Links, Note, Nullness, ObjId, Object, Ptr, Storage, Summary, Val};
use crate::num::Term;
use smallvec::SmallVec;

enum Move {
    Pair,
    /// Treat the target on this side as a summary that is empty on the other.
    Insert(usize, Option<Links>),
    /// Treat the supplied pointer on this side as one that may be NULL.
    Nullable(usize),
}

impl Matcher<'_> {
    pub(super) fn is_ambiguous(&self, item: &Item) -> bool {
        (0..2).any(|side| match item.values[side].as_ref().and_then(Val::target) {
            Some(id) => self.graphs[side][id].summary.is_some() && self.mapped(side, id).is_none(),
            None => true,
        })
    }

    /// When merging parts: the offset of `ptr` in its own node or cell, if it points there.
    fn own_offset(&self, side: usize, ptr: &Ptr) -> Option<Term> {
        let (id, address) = self.parts.as_ref()?[side].as_ref().filter(|part| part.0 == ptr.obj)?;
        match address {
            None => (ptr.end == End::Each).then(|| ptr.off.clone()),
            Some(address) => {
                let offset = self.graphs[side].normal(&(&ptr.off - &address.off));
                let is_whole_object = self.nodes[0].object.size.is_some() && self.graphs[side][*id].summary.is_none();
                (is_whole_object || offset.is_zero()).then_some(offset)
            }
        }
    }

    fn point(&mut self, item: &Item, obj: ObjId, end: End, offsets: [Option<&Term>; 2]) {
        let size =
            (0..2).find_map(|side| self.graphs[side][item.values[side].as_ref()?.target()?].size.as_ref()?.as_int());
        let off = self.slot(offsets, super::matcher::EXTENTS, size, &item.scope);
        let mut windows = item.values.iter().flatten().filter_map(Val::as_ptr).map(Ptr::fixed_window);
        let window = Note(windows.next().flatten().filter(|_| windows.all(|other| other.is_some())).cloned());
        self.put(item.place, Val::Ptr(Ptr { obj, end, off, is_head: Default::default(), window }));
    }

    pub(super) fn pair_pointers(&mut self, item: Item) -> Option<()> {
        let [Some(left), Some(right)] = &item.values else { return None };
        let ptrs = [left.as_ptr(), right.as_ptr()];
        if let [Some(left), Some(right)] = ptrs.map(|ptr| ptr?.fixed_window())
            && left != right
        {
            return None;
        }
        let owns = [0, 1].map(|side| ptrs[side].and_then(|ptr| self.own_offset(side, ptr)));
        if let [Some(left), Some(right)] = &owns {
            self.point(&item, self.nodes[0].id, End::Each, [Some(left), Some(right)]);
            return Some(());
        }
        let nodes = [0, 1].map(|side| ptrs[side].and_then(|ptr| self.mapped(side, ptr.obj)));
        for side in 0..2 {
            if let (Some(node), Some(ptr)) =
                (nodes[side].filter(|&node| self.nodes[node].sources[1 - side].is_none()), ptrs[side])
            {
                return self.pass_through(&item, side, node, ptr);
            }
        }
        if let [Some(left), Some(right)] = ptrs {
            let is_shared = left.obj == right.obj && (left.obj.as_dynamic().is_none() || self.parts.is_some());
            if is_shared && left.end == right.end && owns == [None, None] && self.is_shareable(left.obj) {
                self.shared.push(left.obj);
                self.point(&item, left.obj, left.end, [Some(&left.off), Some(&right.off)]);
                return Some(());
            }
            if let Some(node) = nodes[0].filter(|&node| nodes[1] == Some(node) && !(node == 0 && self.parts.is_some()))
            {
                return self.point_to_pair(&item, node, [left, right]);
            }
        }
        let mut moves = self.moves([left, right], nodes);
        let is_container = |holder: &Object| holder.is_heap() || !holder.is_outside() && holder.pieces.len() > 2;
        if let (true, Place::Piece { node, .. }) = (moves.is_empty(), item.place)
            && is_container(&self.nodes[node].object)
        {
            moves.extend(
                (0..2).find(|&side| self.is_optional_buffer(side, [left, right])).map(|side| Move::Insert(side, None)),
            );
        }
        match moves.get(usize::from(self.choose(moves.len() as u8)))? {
            Move::Pair => {
                let ptrs = [ptrs[0]?, ptrs[1]?];
                let node = self.pair_objects(ptrs.map(|ptr| ptr.obj))?;
                self.point_to_pair(&item, node, ptrs)
            }
            &Move::Insert(side, links) => {
                let node = self.insert(&item, side, ptrs[side]?, links)?;
                self.pass_through(&item, side, node, ptrs[side]?)
            }
            &Move::Nullable(side) => {
                let node = self.make_nullable(side, ptrs[side]?.obj)?;
                self.pass_through(&item, side, node, ptrs[side]?)
            }
        }
    }

    /// Whether `side` has a plain buffer where the other has NULL. Nodes would differ in every mix of the two.
    fn is_optional_buffer(&self, side: usize, values: [&Val; 2]) -> bool {
        let is_buffer = |ptr: &Ptr| {
            let object = &self.graphs[side][ptr.obj];
            let is_plain =
                object.history.record.is_none() && object.summary.is_none() && object.targets().next().is_none();
            is_plain && object.is_heap() && object.is_alive && ptr.off.is_zero() && self.mapped(side, ptr.obj).is_none()
        };
        self.tolerance >= Tolerance::Incomparable
            && values[1 - side].is_null()
            && values[side].as_ptr().is_some_and(is_buffer)
    }

    /// Whether both parts may keep pointing to this one object.
    fn is_shareable(&self, id: ObjId) -> bool {
        let is_node = |part: &(ObjId, Option<Ptr>)| part.0 == id && self.nodes[0].object.size.is_some();
        self.parts.as_ref().is_none_or(|parts| !parts.iter().flatten().any(is_node))
    }

    fn point_to_pair(&mut self, item: &Item, node: usize, ptrs: [&Ptr; 2]) -> Option<()> {
        let objects = [0, 1].map(|side| &self.graphs[side][ptrs[side].obj]);
        let is_flexible = |side: usize| {
            objects[side].summary.is_none() && ptrs[side].end == End::First && self.nodes[node].object.summary.is_some()
        };
        let end = match [0, 1].map(is_flexible) {
            [true, _] => ptrs[1].end,
            [_, true] => ptrs[0].end,
            _ => (ptrs[0].end == ptrs[1].end).then_some(ptrs[0].end)?,
        };
        let is_different_field = ptrs[0].off != ptrs[1].off && ptrs.iter().all(|ptr| ptr.off.is_int());
        if is_different_field && end != End::Each {
            let is_other_path = objects[0].is_outside() && objects[0].history.path != objects[1].history.path;
            if self.nodes[node].object.summary.is_some() || is_other_path && self.tolerance < Tolerance::Blur {
                return None;
            }
        }
        self.point(item, self.nodes[node].id, end, ptrs.map(|ptr| Some(&ptr.off)));
        Some(())
    }

    /// Whether two values are already known not to match.
    fn conflict(&self, values: [&Val; 2]) -> bool {
        let nodes = [0, 1].map(|side| values[side].target().map(|id| (id, self.mapped(side, id))));
        let is_skippable = |side: usize| {
            nodes[side].is_some_and(|(id, node)| match node {
                Some(node) => self.nodes[node].sources[1 - side].is_none(),
                None => {
                    self.graphs[side][id].summary.is_some()
                        || self.tolerance == Tolerance::Blur && id.as_dynamic().is_some()
                }
            })
        };
        let differ = match nodes {
            [None, None] => false,
            [Some((left, None)), Some((right, None))] => {
                left != right && (left.as_dynamic().is_none() || right.as_dynamic().is_none())
            }
            [Some((_, left)), Some((_, right))] => left != right,
            _ => true,
        };
        differ && !(0..2).any(|side| is_skippable(side) || self.is_optional_buffer(side, values))
    }

    fn can_pair(&self, ptrs: [&Ptr; 2]) -> bool {
        let objects = [0, 1].map(|side| &self.graphs[side][ptrs[side].obj]);
        let has_summary = objects.iter().any(|object| object.summary.is_some());
        let ends_fit = ptrs[0].end == ptrs[1].end || objects.iter().any(|object| object.summary.is_none());
        let fields_fit = || {
            objects[0].pieces.iter().all(|piece| {
                let other = piece.start.as_int().and_then(|offset| objects[1].field(offset as i64));
                piece.content.value().zip(other).is_none_or(|(left, right)| {
                    let is_own = left.target() == Some(ptrs[0].obj) || right.target() == Some(ptrs[1].obj);
                    is_own || !self.conflict([left, right])
                })
            })
        };
        self.are_compatible(ptrs.map(|ptr| ptr.obj))
            && ends_fit
            && (!has_summary || ptrs[0].off == ptrs[1].off && fields_fit())
    }

    /// The ways to go on from two values whose targets are not yet paired, the most promising first.
    fn moves(&self, values: [&Val; 2], nodes: [Option<usize>; 2]) -> SmallVec<[Move; 4]> {
        let fresh = [0, 1]
            .map(|side| values[side].as_ptr().filter(|ptr| ptr.obj.as_dynamic().is_some() && nodes[side].is_none()));
        let mut moves = SmallVec::new();
        if let [Some(left), Some(right)] = fresh
            && self.can_pair([left, right])
        {
            moves.push(Move::Pair);
        }
        let ordered = |side: usize, value: &Val| {
            let mut pair = [values[0].clone(), values[1].clone()];
            pair[side] = value.clone();
            pair
        };
        for (side, ptr) in [0, 1].into_iter().filter_map(|side| Some((side, fresh[side]?))) {
            let (graph, other) = (self.graphs[side], values[1 - side]);
            let object = &graph[ptr.obj];
            match &object.summary {
                Some(summary) => {
                    let is_tolerated = summary.min == 0 && (side == 0 || self.tolerance > Tolerance::Entailment)
                        || self.tolerance >= Tolerance::Incomparable;
                    let fits = graph
                        .beyond(ptr)
                        .map(|beyond| ordered(side, &beyond))
                        .is_some_and(|pair| !self.conflict([&pair[0], &pair[1]]));
                    if is_tolerated && fits && summary.steps.is_empty() {
                        moves.push(Move::Insert(side, summary.links));
                    }
                }
                None if object.is_outside() && object.is_alive => {
                    let is_supplied = other.as_num().is_some_and(|num| num.is_supplied);
                    let is_included = object.exposure.nullness == Nullness::Possible;
                    if other.is_null()
                        && ptr.off.is_zero()
                        && (is_supplied || is_included || self.tolerance == Tolerance::Blur)
                    {
                        moves.push(Move::Nullable(side));
                    }
                }
                None if self.parts.is_some() && moves.is_empty() && object.is_heap() => {
                    moves.extend(self.links_of_single(side, ptr, object, other).map(|links| Move::Insert(side, links)));
                }
                None => {}
            }
        }
        moves
    }

    /// How a block that only one side has is linked, so that without it the pointer would be `other`.
    fn links_of_single(&self, side: usize, ptr: &Ptr, object: &Object, other: &Val) -> Option<Option<Links>> {
        if other.is_null() && ptr.off.is_zero() {
            return Some(None);
        }
        let target = ptr.off.as_int()? as i64;
        let matches_other = |value: &Val| match (value, other) {
            (Val::Ptr(own), Val::Ptr(other)) => {
                let owns = (self.own_offset(side, own), self.own_offset(1 - side, other));
                let node = self.mapped(side, own.obj).filter(|&node| node > 0 || self.parts.is_none());
                owns.0.is_some() && owns.0 == owns.1
                    || own == other
                    || node.is_some() && node == self.mapped(1 - side, other.obj) && own.off == other.off
            }
            _ => value.is_null() && other.is_null(),
        };
        let fields =
            || object.pieces.iter().filter_map(|piece| Some((piece.start.as_int()? as i64, piece.content.value()?)));
        let mut candidates = fields()
            .filter(|field| field.0 >= target && matches_other(field.1))
            .map(|field| Link { field: field.0, target });
        let next = candidates.next()?;
        // In a list that ends in NULL, a back link points to the field that points here.
        let points_back = |value: &Val| {
            value.as_ptr().is_some_and(|back| {
                let holder = back.off.as_int().and_then(|offset| self.graphs[side][back.obj].field(offset as i64));
                holder.and_then(Val::as_ptr) == Some(ptr)
            })
        };
        let back = fields()
            .find(|field| field.0 > next.field && points_back(field.1))
            .map(|field| Link { field: field.0, target: next.field });
        Some(Some(Links { next, prev: candidates.next().filter(|_| !other.is_null()).or(back) }))
    }

    /// Whether the links from `id` come back to it through nothing that the other side has. If all of those nodes
    /// could be absent, pointers to them would have no value, and so could not stand for the other side's.
    fn closes_own_ring(&self, side: usize, id: ObjId, links: Links) -> bool {
        let next = |id: ObjId, links: Links| self.graphs[side][id].field(links.next.field)?.target();
        let through_inserted = |&id: &ObjId| {
            let node = &self.nodes[self.mapped(side, id)?];
            next(id, node.object.links().filter(|_| node.sources[1 - side].is_none())?)
        };
        std::iter::successors(next(id, links), through_inserted).take(self.nodes.len() + 1).any(|other| other == id)
    }

    fn insert(&mut self, item: &Item, side: usize, ptr: &Ptr, links: Option<Links>) -> Option<usize> {
        if links.is_some_and(|links| self.closes_own_ring(side, ptr.obj, links)) {
            return None;
        }
        let object = &self.graphs[side][ptr.obj];
        self.widens(1 - side)?;
        if object.min_len() > 0 {
            self.widens(side)?;
        }
        // If the pointer is one of many, held by each node of a summary, then so is its target.
        let holder = match item.place {
            Place::Piece { node, .. } if self.is_single_on(side, node) => self.holder_scope(node, &item.scope),
            Place::Piece { .. } => None,
            Place::Root(_) => None,
        };
        let own = self.owner_of(side, ptr.obj)?;
        let owner = if self.scope_below(holder).len() > self.scope_below(own).len() { holder } else { own };
        let len = object.summary.as_ref().and_then(|summary| summary.len.clone());
        let summary = Summary { links, min: 0, at_most_one: object.is_single(), len, steps: Vec::new() };
        self.copy_object(side, ptr.obj, owner, Some(summary))
    }

    /// Whether `node` and all that it is nested in are one block on `side`.
    fn is_single_on(&self, side: usize, node: usize) -> bool {
        std::iter::successors(Some(node), |&inner| self.nodes[inner].owner).all(|outer| match &self.parts {
            Some(parts) if outer == 0 => parts[side].as_ref().is_some_and(|part| part.1.is_some()),
            _ => self.nodes[outer].sources[side].is_some_and(|id| {
                self.graphs[side][id].summary.is_none()
                    && self.nodes[outer].object.pieces.iter().all(|piece| !matches!(piece.content, Content::Run { .. }))
            }),
        })
    }

    /// The innermost summary or array whose scope a value of `node` has.
    fn holder_scope(&self, node: usize, scope: &Scope) -> Option<usize> {
        if scope.len() > self.scope_below(self.nodes[node].owner).len() { Some(node) } else { self.nodes[node].owner }
    }

    fn make_nullable(&mut self, side: usize, id: ObjId) -> Option<usize> {
        let owner = self.owner_of(side, id)?;
        self.widens(1 - side)?;
        self.copy_object(side, id, owner, None)
    }

    /// Points to a node that the other side lacks, and matches what lies beyond it with that side's value.
    fn pass_through(&mut self, item: &Item, side: usize, node: usize, ptr: &Ptr) -> Option<()> {
        let other = item.values[1 - side].as_ref()?;
        let object = &self.nodes[node].object;
        let mut end = ptr.end;
        let link = match (object.summary.as_ref().map(|summary| summary.links), ptr.end) {
            (_, End::Each) => return None,
            (Some(Some(links)), End::Last) => links.prev,
            (Some(Some(links)), End::First) => {
                // A single block has no ends yet. The second field to arrive at it is its neighbour's back link.
                let is_from_behind =
                    self.graphs[side][ptr.obj].summary.is_none() && self.is_back_link(item.place, node, links);
                end = if is_from_behind { End::Last } else { End::First };
                if is_from_behind { links.prev } else { Some(links.next) }
            }
            (Some(None), _) => None,
            (None, _) => {
                let needed = if other.as_num()?.is_supplied { Nullness::Expected } else { Nullness::Possible };
                object.is_outside().then_some(())?;
                if object.exposure.nullness < needed {
                    self.nodes[node].object.exposure.nullness = needed;
                    self.widens(side)?;
                }
                None
            }
        };
        let shift = self.graphs[side].normal(&(&ptr.off - link.map_or(0, |link| link.target.into())));
        shift.is_int().then_some(())?;
        let stand_in = other.moved(&-&shift);
        match link {
            None => stand_in.is_null().then_some(())?,
            Some(link) => match &self.nodes[node].stand_ins[usize::from(end == End::Last)] {
                Some(known) => (*known == stand_in).then_some(())?,
                None => {
                    let index = self.nodes[node]
                        .object
                        .pieces
                        .iter()
                        .position(|piece| piece.start.as_int() == Some(link.field.into()))?;
                    let mut values = [&stand_in; 2];
                    values[side] = self.graphs[side][ptr.obj].field(link.field)?;
                    self.pair_values(Place::Piece { node, index }, values, &self.scope_below(self.nodes[node].owner))?;
                    self.nodes[node].stand_ins[usize::from(end == End::Last)] = Some(stand_in);
                }
            },
        }
        self.put(
            item.place,
            Val::Ptr(Ptr {
                obj: self.nodes[node].id,
                end,
                off: self.graphs[side].normal(&ptr.off),
                is_head: Default::default(),
                window: Default::default(),
            }),
        );
        Some(())
    }

    fn is_back_link(&self, place: Place, node: usize, links: Links) -> bool {
        links.prev.is_some() && self.nodes[node].stand_ins[0].is_some() && matches!(place, Place::Piece { .. })
    }

    /// Resolves a pointer that only one side has, once everything that both have is matched.
    pub(super) fn copy_pointer(&mut self, item: Item) -> Option<()> {
        let side = usize::from(item.values[0].is_none());
        let ptr = item.values[side].as_ref()?.as_ptr()?;
        let Place::Piece { node: holder, index } = item.place else { return None };
        let field = self.nodes[holder].object.pieces[index].start.as_int();
        let links = self.nodes[holder].object.links();
        let is_back = links.and_then(|links| links.prev).is_some_and(|prev| Some(prev.field.into()) == field);
        if links.is_some_and(|links| links.has_field(field))
            && self.nodes[holder].stand_ins[usize::from(is_back)].is_some()
        {
            return Some(());
        }
        let mut offsets = [None, None];
        let own = self.own_offset(side, ptr);
        offsets[side] = Some(own.as_ref().unwrap_or(&ptr.off));
        let (graph, target) = (self.graphs[side], &self.graphs[side][ptr.obj]);
        let node = match self.mapped(side, ptr.obj) {
            _ if own.is_some() => Some(0),
            Some(0) if self.parts.is_some() => self.is_shareable(ptr.obj).then_some(None)?,
            Some(node) => Some(node),
            None if ptr.obj.as_dynamic().is_none() => None,
            None if target.owner.is_some() => {
                // A block that has become optional takes with it those that only it holds.
                let source = self.nodes[holder].sources[side].map(|id| &graph[id]);
                let is_beside = source.is_some_and(|source| source.summary.is_none() && source.owner == target.owner);
                let is_taken =
                    is_beside && self.nodes[holder].object.summary.is_some() && self.is_exclusive(side, ptr.obj);
                let owner = if is_taken { Some(holder) } else { self.owner_of(side, ptr.obj)? };
                Some(self.copy_object(side, ptr.obj, owner, None)?)
            }
            None => {
                // Below a block that has become optional, a block of its own is nested too.
                let is_exclusive = self.is_exclusive(side, ptr.obj);
                let is_concrete = self.is_single_on(side, holder);
                match is_exclusive && is_concrete && target.storage != Storage::Stack {
                    true => Some(self.copy_object(side, ptr.obj, self.holder_scope(holder, &item.scope), None)?),
                    false => self.parts.as_ref().map(|_| None)?,
                }
            }
        };
        let end = match node {
            _ if own.is_some() => End::Each,
            Some(node) if self.nodes[node].object.summary.is_some() && target.summary.is_none() => {
                let is_inside = item.scope.contains(&(node as u32));
                let has_last = self.nodes[node].object.links().is_some_and(|links| links.prev.is_some());
                if is_inside {
                    End::Each
                } else if is_back && has_last {
                    End::Last
                } else {
                    End::First
                }
            }
            _ => ptr.end,
        };
        if node.is_none() {
            self.shared.push(ptr.obj);
        }
        self.point(&item, node.map_or(ptr.obj, |node| self.nodes[node].id), end, offsets);
        Some(())
    }

    /// Whether nothing points to `id` but what is matched already, and the blocks that it points to itself.
    fn is_exclusive(&self, side: usize, id: ObjId) -> bool {
        let graph = self.graphs[side];
        let is_own = |other: ObjId| {
            other == id
                || self.mapped(side, other).is_some()
                || graph[other].is_heap() && graph[id].targets().any(|target| target == other)
        };
        graph.root_targets().all(|root| root != id)
            && graph.objects().all(|(other, object)| is_own(other) || object.targets().all(|target| target != id))
    }
}
