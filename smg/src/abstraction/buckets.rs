//! The buckets of a hash table. Each becomes one segment however short it is, so that all of them look alike.

use super::lists::{ListDetail, fold_lists_eagerly};
use crate::graph::{End, Graph, Link, Links, ObjId, PathId, Piece, Ptr, Summary};
use crate::join::{Part, match_parts};

/// The links of the list that `cell` of an array holds, if it starts with a block that has one link to its like.
fn bucket_links(graph: &Graph, cell: &Piece) -> Option<(ObjId, Links)> {
    let ptr = cell.content.value()?.as_ptr().filter(|ptr| cell.tag.is_element && ptr.end == End::First)?;
    let node = Some(&graph[ptr.obj]).filter(|node| node.is_heap() && node.is_alive && node.owner.is_none())?;
    let mut links = node.pieces.iter().filter(|piece| piece.tag.is_self_link.get());
    let link = links.next().filter(|_| links.next().is_none())?;
    let next = Link { field: link.start.as_int()? as i64, target: ptr.off.as_int()? as i64 };
    Some((ptr.obj, Links { next, prev: None }))
}

fn buckets(graph: &Graph) -> Vec<(ObjId, Links)> {
    let cells = graph.objects().filter(|(_, object)| object.size.is_some()).flat_map(|(_, object)| &object.pieces);
    cells.filter_map(|cell| bucket_links(graph, cell)).collect()
}

/// Returns the access paths that were merged on the way.
pub fn fold_buckets(graph: &mut Graph) -> Vec<(PathId, PathId)> {
    if buckets(graph).is_empty() {
        return Vec::new();
    }
    let same_paths = fold_lists_eagerly(graph, ListDetail::default());
    for (id, links) in buckets(graph) {
        let mut widened = graph.clone();
        if widen_lone_node(&mut widened, id, links).is_some() && widened.check().is_ok() {
            *graph = widened;
        }
    }
    same_paths
}

/// Makes a list of one node a segment of at least one, if only its bucket points to it.
fn widen_lone_node(graph: &mut Graph, id: ObjId, links: Links) -> Option<()> {
    let holders = |graph: &Graph, id: ObjId| {
        graph
            .root_targets()
            .chain(graph.objects().flat_map(|(_, object)| object.targets()))
            .filter(|&target| target == id)
            .count()
    };
    let link = graph[id].piece_at(links.next.field).filter(|link| link.content.is_zero())?.clone();
    (graph[id].summary.is_none() && holders(graph, id) == 1).then_some(())?;
    let mut payload = graph[id].clone();
    payload.pieces.retain(|piece| !links.has_field(piece.start.as_int()));
    let merge = match_parts(graph, &Part { id, payload: &payload, address: Some(Ptr::to(id, 0)) }, None)?;
    merge.replaced[0].iter().all(|&nested| holders(graph, nested) == 1).then_some(())?;
    let mut segment = merge.apply(graph, true);
    segment.pieces.push(link);
    segment.pieces.sort_by_key(|piece| graph.store().rough_range(&graph.normal(&piece.start)).lo);
    segment.summary = Some(Summary { links: Some(links), min: 1, at_most_one: false, len: None, steps: Vec::new() });
    graph[id] = segment;
    Some(())
}
