//! Forgetting supplied memory that no variable points to: the list abstraction of open code.
//!
//! What was read there is already part of the precondition, and will be supplied again if it is read again.

use crate::graph::{Content, Danger, Fill, Graph, Hazard, ObjId, ObjSet, Object, Piece, Storage};

/// Records what follows from dropping `piece`, a field of supplied memory.
pub fn forget_field(graph: &mut Graph, piece: &Piece, is_named: impl Fn(ObjId) -> bool) {
    graph.hazard_of(piece, false).into_iter().for_each(|hazard| graph.add_hazard(hazard));
    let Some(target) = piece.target().filter(|&id| id.as_dynamic().is_some() && graph[id].is_alive) else { return };
    graph.settle_debt(target);
    if graph[target].is_outside() {
        if !graph[target].history.marks.is_kept {
            graph[target].history.marks.is_kept = true;
        }
    } else {
        let mut reached = ObjSet::default();
        graph.reach(&mut reached, [target]);
        for id in reached.iter().filter(|id| id.as_dynamic().is_some()) {
            graph.settle_debt(id);
            if graph[id].is_alive && !graph[id].exposure.is_escaped && !graph[id].is_outside() {
                graph[id].exposure.is_escaped = true;
            }
        }
    }
    if is_named(target) {
        graph[target].exposure.is_shadowed = true;
        graph.add_hazard(Hazard { danger: Danger::Alias, member: piece.tag.member.get() });
    }
}

/// Drops the cells at symbolic offsets of supplied memory.
pub fn forget_loose_cells(graph: &mut Graph) {
    for id in graph.ids() {
        if !graph[id].loose.is_empty() {
            std::mem::take(&mut graph[id].loose).iter().for_each(|piece| forget_field(graph, piece, |_| false));
        }
    }
}

/// Whether it is a ring's node or the slot that a back link points to. The checks on lists look after those.
fn has_two_holders_anyway(object: &Object) -> bool {
    let is_slot = object.history.record.is_none() && object.pieces.iter().any(|piece| piece.tag.is_pointer.get());
    object.history.is_ring_node || is_slot
}

/// Empties the supplied objects that are not among `variables`, the targets of the variables.
/// With `thoroughly`, also cuts off the blocks of the code's own that only supplied memory holds.
pub fn forget_supplied(graph: &mut Graph, variables: &[ObjId], thoroughly: bool) {
    let is_supplied = |object: &Object| {
        object.is_outside()
            || object.fill == Fill::Supplied
                && object.summary.is_none()
                && object.owner.is_none()
                && (object.storage != Storage::Static || object.history.name.is_some())
    };
    if !graph.objects().any(|(_, object)| is_supplied(object)) {
        return;
    }
    let mut named = ObjSet::default();
    graph.reach_through(&mut named, variables.iter().copied(), |_, object| object.storage == Storage::Stack);
    graph.reach_through(&mut named, graph.changed_statics(), |_, _| false);
    let mut visible = ObjSet::default();
    graph.reach_through(&mut visible, named.iter(), |id, object| named.contains(id) || !is_supplied(object));
    for id in graph.ids().into_iter().filter(|&id| is_supplied(&graph[id]) && graph[id].is_alive).collect::<Vec<_>>() {
        let is_doomed = |piece: &Piece| {
            let is_cut_off = |target: ObjId| {
                !named.contains(target)
                    && target.as_dynamic().is_some()
                    && (!graph[target].is_outside() || !graph[target].is_alive)
            };
            // A back link to a named object stays, or it would be supplied again as another object.
            let is_back_link = visible.contains(id)
                && piece.target().is_some_and(|target| named.contains(target) && graph[target].is_alive);
            !named.contains(id) && !is_back_link
                || piece.tag.is_element && graph[id].size.is_none()
                || thoroughly && piece.target().is_some_and(is_cut_off)
        };
        let (doomed, mut kept): (Vec<Piece>, Vec<Piece>) = graph[id].pieces.iter().cloned().partition(is_doomed);
        if doomed.is_empty() {
            continue;
        }
        for piece in &doomed {
            // The code has given the target a second holder, perhaps in a cycle, and the first one stays in sight.
            let is_shared = |target: ObjId| visible.contains(target) && !has_two_holders_anyway(&graph[target]);
            let has_shared = piece.tag.is_written && piece.target().is_some_and(is_shared);
            forget_field(graph, piece, |target| has_shared || named.contains(target));
            let fill = graph.fill_for_forgotten(piece);
            if fill != Fill::Supplied && visible.contains(id) {
                kept.push(Piece { content: Content::Blank(fill), ..piece.clone() });
            }
        }
        kept.sort_by_key(|piece| piece.start.constant());
        graph[id].pieces = kept;
    }
    // A block of the code's own that is out of sight takes its own fields' hazards with it.
    let mut seen = ObjSet::default();
    graph.reach(&mut seen, graph.root_targets().chain(graph.changed_statics()));
    for id in
        graph.ids().into_iter().filter(|&id| !seen.contains(id) && graph[id].exposure.is_escaped).collect::<Vec<_>>()
    {
        graph[id].pieces.clone().iter().for_each(|piece| forget_field(graph, piece, |target| named.contains(target)));
    }
}
