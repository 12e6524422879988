//! Folding chains of similar blocks into list segments.

use crate::graph::{
    Content, End, Fill, Graph, Link, Links, Note, Num, ObjId, Object, PathId, Piece, Ptr, Summary, Val,
};
use crate::join::{Merge, Part, Status, match_parts};
use crate::num::{Condition, Range, Term};
use smallvec::SmallVec;

#[derive(Clone, Copy, Debug, Default)]
pub struct ListDetail {
    /// Give each segment a length, and keep arithmetic progressions in its nodes.
    pub lengths: bool,
    /// Keep a node apart from the rest if a variable points to it and it differs from its neighbour.
    pub spare_named_nodes: bool,
    /// Keep the last node apart, and any node whose numbers are special.
    pub spare_values: bool,
}

/// A chain whose merge has this cost must be this long: equal nodes, one including the other, and the rest.
const LENGTH_THRESHOLDS: [u32; 3] = [2, 2, 3];

/// Who points to an object: a holder with the offset of its field, or a register.
#[derive(Clone, Copy)]
struct Incoming {
    holder: Option<(ObjId, Option<i128>)>,
    end: End,
}

struct Folder<'a> {
    graph: &'a Graph,
    detail: ListDetail,
    incoming: Vec<SmallVec<[Incoming; 2]>>,
}

/// Two neighbours that can become one segment.
struct Candidate {
    nodes: [ObjId; 2],
    links: Links,
    merge: Merge,
    steps: Vec<(i64, i128)>,
    cost: usize,
}

/// Folds until nothing more can be, and returns the access paths that were merged on the way.
pub fn fold_lists(graph: &mut Graph, detail: ListDetail) -> Vec<(PathId, PathId)> {
    fold(graph, detail, false)
}

/// Like [`fold_lists`], but two nodes are enough however much they differ.
pub(super) fn fold_lists_eagerly(graph: &mut Graph, detail: ListDetail) -> Vec<(PathId, PathId)> {
    fold(graph, detail, true)
}

fn fold(graph: &mut Graph, detail: ListDetail, is_eager: bool) -> Vec<(PathId, PathId)> {
    let mut same_paths = Vec::new();
    while let Some(candidate) = Folder::new(graph, detail).and_then(|folder| folder.best(is_eager)) {
        same_paths.extend(&candidate.merge.same_paths);
        let mut folded = graph.clone();
        candidate.apply(&mut folded, detail);
        if folded.check().is_err() {
            break;
        }
        *graph = folded;
    }
    same_paths
}

fn is_node(object: &Object) -> bool {
    object.is_heap() && object.is_alive && object.owner.is_none()
}

impl<'a> Folder<'a> {
    fn new(graph: &'a Graph, detail: ListDetail) -> Option<Self> {
        let nodes = || graph.objects().filter(|(_, object)| is_node(object));
        nodes().find(|(id, object)| object.targets().any(|target| target != *id && is_node(&graph[target])))?;
        let mut incoming = vec![SmallVec::new(); graph.capacity()];
        let mut note = |holder, value: &Val| {
            if let Some((index, ptr)) = value.as_ptr().and_then(|ptr| Some((ptr.obj.as_dynamic()?, ptr))) {
                incoming[index].push(Incoming { holder, end: ptr.end });
            }
        };
        graph.roots.iter().for_each(|entry| note(None, &entry.1));
        for (id, object) in graph.objects() {
            for piece in object.pieces.iter().chain(&object.loose) {
                piece.content.value().into_iter().for_each(|value| note(Some((id, piece.start.as_int())), value));
            }
        }
        Some(Folder { graph, detail, incoming })
    }

    fn incoming(&self, id: ObjId) -> &[Incoming] {
        id.as_dynamic().map_or(&[], |index| &self.incoming[index])
    }

    /// The cheapest merge that its chain is long enough to justify.
    fn best(&self, is_eager: bool) -> Option<Candidate> {
        let mut found: Vec<Candidate> = Vec::new();
        for (id, object) in self.graph.objects().filter(|(_, object)| is_node(object)) {
            for (next, links) in object.pieces.iter().filter_map(|piece| self.link_from(id, piece)) {
                match self.candidate([id, next], links) {
                    Some(candidate) if candidate.cost == 0 || is_eager => return Some(candidate),
                    candidate => found.extend(candidate),
                }
            }
        }
        let chain = |candidate: &Candidate| {
            let continues = |other: &Candidate| {
                other.links == candidate.links
                    && (other.nodes[0] == candidate.nodes[1] || other.nodes[1] == candidate.nodes[0])
            };
            let has_segment = candidate.nodes.iter().any(|&id| self.graph[id].summary.is_some());
            2 + u32::from(has_segment || found.iter().any(continues))
        };
        let is_justified = |candidate: &Candidate| {
            // Beyond the thresholds, only a chain of four special nodes is worth losing their values.
            let needed = LENGTH_THRESHOLDS.get(candidate.cost).copied();
            needed.map_or(found.iter().filter(|other| other.links == candidate.links).count() >= 4, |needed| {
                chain(candidate) >= needed
            })
        };
        let best =
            (0..found.len()).filter(|&index| is_justified(&found[index])).min_by_key(|&index| found[index].cost)?;
        Some(found.swap_remove(best))
    }

    /// The node that `piece` of `id` leads to, and the links that would chain them.
    fn link_from(&self, id: ObjId, piece: &Piece) -> Option<(ObjId, Links)> {
        let Content::Value(Val::Ptr(ptr)) = &piece.content else { return None };
        let (first, second) = (&self.graph[id], &self.graph[ptr.obj]);
        let records = [first, second].map(|object| object.history.record);
        let sizes = [first, second].map(|object| object.size.as_ref().and_then(Term::as_int));
        let is_same_record = records[0].is_some() && records[0] == records[1];
        let is_alike = first.storage == second.storage
            && (records.contains(&None) || is_same_record || records.iter().flatten().any(|at| at.offset != 0))
            && (sizes.contains(&None) || sizes[0] == sizes[1] || is_same_record);
        if ptr.obj == id || ptr.end != End::First || !is_node(second) || !is_alike {
            return None;
        }
        let next = Link { field: piece.start.as_int()? as i64, target: ptr.off.as_int()? as i64 };
        let back_link = |piece: &Piece| {
            let back = piece.content.value()?.as_ptr().filter(|back| back.obj == id)?;
            let link = Link { field: piece.start.as_int()? as i64, target: back.off.as_int()? as i64 };
            let is_to_end = back.end == End::Last || first.summary.is_none();
            (is_to_end && link.field != next.field && (link.target == next.target || link.target == next.field))
                .then_some(link)
        };
        let known = first.links().or(second.links());
        let mut back_links = second.pieces.iter().filter_map(back_link);
        let prev = match known {
            Some(links) => back_links.find(|&link| Some(link) == links.prev),
            None => back_links.min_by_key(|link| (link.field - next.field).abs()),
        };
        let links = Links { next, prev };
        let fits = |object: &Object| object.summary.is_none() || object.links() == Some(links);
        (prev.is_none_or(|prev| next.field < prev.field) && fits(first) && fits(second)).then_some((ptr.obj, links))
    }

    /// The value of a link field, which may be part of a zeroed or untouched block.
    fn link_value(&self, id: ObjId, link: Link) -> Option<Val> {
        let object = &self.graph[id];
        let (start, end) = (i128::from(link.field), i128::from(link.field) + i128::from(self.graph.pointer_bytes()));
        let mut overlapping =
            object.pieces.iter().filter(|piece| piece.span().is_none_or(|span| span.0 < end && start < span.1));
        match (overlapping.next(), object.fill) {
            (Some(Piece { content: Content::Value(value), .. }), _)
                if object.field(link.field).is_some() && overlapping.next().is_none() =>
            {
                Some(value.clone())
            }
            (None, Fill::Zero) => Some(self.graph.null()),
            (None, Fill::Uninit) if object.size.as_ref()?.as_int()? >= end => Some(Val::Uninit),
            _ => None,
        }
    }

    /// Whether nothing but the neighbour and its own nested data points to the inner ends of the pair.
    fn is_uninterrupted(&self, nodes: [ObjId; 2], links: Links, nested: &[Vec<ObjId>; 2]) -> bool {
        let inward = [links.prev.map(|link| link.field), Some(links.next.field)];
        (0..2).all(|side| {
            let (id, is_region) = (nodes[side], self.graph[nodes[side]].summary.is_none());
            let is_inside = |holder: ObjId, field: Option<i128>| {
                nested[side].contains(&holder) || holder == id && !links.has_field(field)
            };
            let is_outer_end = |end: End| match side {
                0 => end == End::First,
                _ => links.prev.is_some() && (is_region || end == End::Last),
            };
            let reaches_node = |from: &Incoming| {
                let is_link =
                    inward[side].is_some_and(|field| from.holder == Some((nodes[1 - side], Some(field.into()))));
                is_link || from.holder.is_some_and(|(holder, field)| is_inside(holder, field)) || is_outer_end(from.end)
            };
            let is_private = |from: &Incoming| from.holder.is_some_and(|(holder, field)| is_inside(holder, field));
            self.incoming(id).iter().all(reaches_node)
                && nested[side].iter().all(|&inner| self.incoming(inner).iter().all(is_private))
        })
    }

    /// The fields that count up or down through both nodes, by how much.
    fn progressions(&self, nodes: [ObjId; 2]) -> Vec<(i64, i128)> {
        let [first, second] = nodes.map(|id| &self.graph[id]);
        let step_of = |object: &Object, field: i64| {
            object.summary.as_ref().map(|summary| summary.steps.iter().find(|step| step.0 == field).map(|step| step.1))
        };
        let progression = |piece: &Piece| {
            let field = piece.start.as_int()? as i64;
            let (from, to) = (first.field(field)?.as_num()?, second.field(field)?.as_num()?);
            let distance = self.graph.normal(&(&to.term - &from.term));
            let step = match (step_of(first, field), step_of(second, field)) {
                (None, None) => self.graph.store().range(&distance).as_point().filter(|step| step.abs() == 1),
                (Some(step), None) | (None, Some(step)) => step,
                (Some(a), Some(b)) => a.filter(|_| a == b),
            }?;
            let len = first.summary.as_ref().map_or(Some(Term::int(1)), |summary| summary.len.clone())?;
            let is_counter = from.is_computed.get() || to.is_computed.get();
            (is_counter && self.graph.store().proves(&Condition::Zero(distance.add_scaled(&len, -step))))
                .then_some((field, step))
        };
        first
            .pieces
            .iter()
            .filter(|_| self.detail.lengths && self.detail.spare_values)
            .filter_map(progression)
            .collect()
    }

    fn candidate(&self, nodes: [ObjId; 2], links: Links) -> Option<Candidate> {
        let named = nodes.map(|id| {
            self.incoming(id).iter().any(|from| from.holder.is_none_or(|holder| !self.graph[holder.0].is_heap()))
        });
        if links.prev.is_none() && named[1] {
            return None;
        }
        let beyond = self.link_value(nodes[1], links.next)?;
        let before = links.prev.map_or(Some(Val::Uninit), |prev| self.link_value(nodes[0], prev))?;
        if beyond.target() == Some(nodes[1]) || before.target() == Some(nodes[0]) {
            return None;
        }
        let steps = self.progressions(nodes);
        let has_broken_steps = |id: &ObjId| {
            self.graph[*id].summary.as_ref().is_some_and(|summary| summary.steps != steps && !summary.steps.is_empty())
        };
        let payloads = nodes.map(|id| {
            let mut payload = self.graph[id].clone();
            let own_steps = payload.summary.take().map(|summary| summary.steps).unwrap_or_default();
            let is_in = |list: &[(i64, i128)], piece: &Piece| {
                list.iter().any(|step| piece.start.as_int() == Some(step.0.into()))
            };
            payload.pieces.retain(|piece| !links.has_field(piece.start.as_int()) && !is_in(&steps, piece));
            payload
                .pieces
                .iter_mut()
                .filter(|piece| is_in(&own_steps, piece))
                .for_each(|piece| piece.content = Content::Blank(Fill::Unknown));
            payload
        });
        let parts = [0, 1].map(|side| {
            let address = self.graph[nodes[side]].summary.is_none().then(|| Ptr::to(nodes[side], 0));
            Part { id: nodes[side], payload: &payloads[side], address }
        });
        let merge = match_parts(self.graph, &parts[0], Some(&parts[1]))?;
        self.is_uninterrupted(nodes, links, &merge.replaced).then_some(())?;

        let shape_cost = match merge.status {
            Status::Equal => 0,
            Status::Covers | Status::Covered => 1,
            Status::Incomparable => 1 + usize::from(merge.inserts),
        };
        let mut cost =
            merge.differences().map(|(left, right)| self.number_cost(left, right)).fold(shape_cost, usize::max);
        let is_named_region = |side: usize| named[side] && self.graph[nodes[side]].summary.is_none();
        // A node that a variable points to may be half built or half torn down, so a different shape keeps it apart.
        let is_special = shape_cost > 0 || self.detail.spare_named_nodes && (cost > 0 || self.detail.spare_values);
        if is_special && (0..2).any(is_named_region) {
            return None;
        }
        let is_last = self.graph[nodes[1]].summary.is_none() && beyond.target().is_none();
        if self.detail.spare_values && (is_last && steps.is_empty() || nodes.iter().any(has_broken_steps)) {
            cost = LENGTH_THRESHOLDS.len();
        }
        // A ring of nodes that may all be absent would have no address.
        let is_ring = beyond.target() == Some(nodes[0]) && nodes.iter().all(|&id| self.graph[id].min_len() == 0);
        (!is_ring).then_some(Candidate { nodes, links, merge, steps, cost })
    }

    fn number_cost(&self, left: &Term, right: &Term) -> usize {
        let store = self.graph.store();
        let ranges = [left, right].map(|term| store.rough_range(term));
        let is_special = |term: &Term| store.depth(term) == 0 && (term.is_int() || self.is_used_elsewhere(term));
        match (ranges[0].contains(ranges[1]), ranges[1].contains(ranges[0])) {
            _ if self.detail.spare_values && (is_special(left) || is_special(right)) => LENGTH_THRESHOLDS.len(),
            (true, true) => 0,
            (false, false) => 2,
            _ => 1,
        }
    }

    fn is_used_elsewhere(&self, term: &Term) -> bool {
        let shares = |value: &Val| {
            value.term().is_some_and(|other| self.graph.normal(other).syms().any(|sym| term.coefficient(sym) != 0))
        };
        self.graph.roots.iter().any(|(_, value)| shares(value))
    }
}

impl Candidate {
    fn apply(self, graph: &mut Graph, detail: ListDetail) {
        let Candidate { nodes: [first, second], links, merge, steps, .. } = self;
        let pointer_bytes = graph.pointer_bytes();
        let outer = |id: ObjId, field: i64| {
            let blank = if graph[id].fill == Fill::Zero { graph.null() } else { Val::Uninit };
            graph[id].piece_at(field).cloned().unwrap_or_else(|| Piece::field(field, pointer_bytes, blank))
        };
        let mut whole: Vec<Piece> = vec![outer(second, links.next.field)];
        whole.extend(links.prev.map(|link| outer(first, link.field)));
        whole.extend(steps.iter().map(|step| outer(first, step.0)));
        for piece in &mut whole {
            if let Content::Value(Val::Num(num)) = &piece.content {
                piece.content = Content::Value(Val::Num(Num { is_computed: Note(true), ..num.clone() }));
            }
        }
        let min = (graph[first].min_len() + graph[second].min_len()).min(if detail.spare_named_nodes { 4 } else { 2 });
        let len = detail.lengths.then(|| {
            let [a, b] = [first, second].map(|id| match graph[id].summary.clone() {
                None => Term::int(1),
                Some(summary) => summary
                    .len
                    .unwrap_or_else(|| graph.store_mut().fresh(Range::new(summary.min.into(), Range::ALL.hi))),
            });
            &a + &b
        });

        let mut segment = merge.apply(graph, !detail.spare_named_nodes);
        segment.pieces.extend(whole);
        segment.pieces.sort_by_key(|piece| graph.store().rough_range(&graph.normal(&piece.start)).lo);
        segment.summary = Some(Summary { links: Some(links), min, at_most_one: false, len, steps });
        graph[first] = segment;
        graph.remove(second);
        graph.redirect(second, |ptr| Some(Val::Ptr(Ptr::new(first, End::Last, ptr.off.clone()))));
    }
}
