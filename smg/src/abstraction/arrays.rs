//! Folding the cells of arrays into runs: ranges in which every cell has some property.

use crate::graph::{Content, Fill, Graph, ObjId, Object, Piece, Ptr, Tag, Val};
use crate::join::{Part, match_parts};
use crate::num::{Condition, Term};

/// How much of the contents of arrays to keep. Pointers are always kept.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum ArrayDetail {
    /// Only a zero in the last byte.
    #[default]
    None,
    /// Zero bytes, which end strings.
    Terminators,
    /// Also the one cell last accessed, as it is.
    Cells,
    Ranges,
}

/// An array with more runs of numbers than this keeps only its terminators.
const MAX_RUNS: usize = 4;

fn is_foldable(piece: &Piece) -> bool {
    piece.tag.is_element || piece.span().is_none()
}

pub fn fold_arrays(graph: &mut Graph, detail: ArrayDetail) {
    // Inner arrays first, so that they look alike when the cells that hold them are merged.
    for id in graph.ids().into_iter().rev() {
        if graph.contains(id)
            && graph[id].size.is_some()
            && graph[id].owner.is_none()
            && graph[id].summary.is_none()
            && graph[id].pieces.iter().any(is_foldable)
        {
            graph.drop_empty_pieces(id);
            fold_array(graph, id, detail);
        }
    }
}

fn fold_array(graph: &mut Graph, id: ObjId, detail: ArrayDetail) {
    let spans_whole = |graph: &Graph, piece: &Piece| {
        graph.normal(&piece.start).is_zero()
            && graph[id].size.as_ref().is_some_and(|size| is_adjacent(graph, &piece.end, size))
    };
    if let [piece] = &graph[id].pieces[..]
        && spans_whole(graph, piece)
    {
        match piece.content {
            Content::Blank(fill) => return (graph[id].fill, graph[id].pieces) = (fill, Vec::new()),
            Content::Value(_) if graph[id].size.as_ref().is_some_and(Term::is_int) => {
                return graph[id].pieces[0].tag.is_element = false;
            }
            _ => {}
        }
    }
    let is_number = |piece: &Piece| is_foldable(piece) && piece.target().is_none();
    let keeps_cells =
        detail == ArrayDetail::Cells && graph[id].pieces.iter().filter(|piece| is_number(piece)).count() <= 2;
    if detail < ArrayDetail::Ranges && !keeps_cells {
        forget_numbers(graph, id, detail > ArrayDetail::None);
    }
    let has_pointers = graph[id].pieces.iter().any(|piece| is_foldable(piece) && piece.target().is_some());
    for index in 0..graph[id].pieces.len() {
        if is_foldable(&graph[id].pieces[index]) && (!keeps_cells || has_pointers) {
            generalise(graph, id, index);
        }
    }
    let fill = Content::Blank(graph[id].fill);
    graph[id].pieces.retain(|piece| piece.content != fill);
    if has_pointers {
        spell_out_empty_buckets(graph, id);
    }
    let mut index = 0;
    while index + 1 < graph[id].pieces.len() {
        index +=
            usize::from(!merge_neighbours(graph, id, index, detail == ArrayDetail::Ranges || !graph[id].is_heap()));
    }
    if graph[id].pieces.iter().filter(|piece| is_number(piece)).count() > MAX_RUNS {
        forget_numbers(graph, id, true);
    }
}

fn is_adjacent(graph: &Graph, end: &Term, start: &Term) -> bool {
    end == start || graph.store().proves(&Condition::at_most(start, end))
}

/// Drops the numbers in an array, but for the last two terminators if asked.
fn forget_numbers(graph: &mut Graph, id: ObjId, keep_terminators: bool) {
    let has_pointers = graph[id].targets().next().is_some();
    let is_zero = |piece: &Piece| {
        piece.content.is_zero()
            || piece.content.value().and_then(Val::as_num).is_some_and(|num| graph.normal(&num.term).is_zero())
    };
    let is_text = |piece: &Piece| match piece.content {
        Content::Value(_) => piece.width() == Some(1),
        Content::Run { stride, .. } => stride == 1,
        _ => true,
    };
    let mut terminators = 0;
    let mut doomed: Vec<usize> = Vec::new();
    for (index, piece) in
        graph[id].pieces.iter().enumerate().rev().filter(|entry| is_foldable(entry.1) && entry.1.target().is_none())
    {
        let is_final =
            graph[id].size.as_ref().is_some_and(|size| graph.normal(&(size - &piece.start)).as_int() == Some(1));
        let is_kept = is_zero(piece)
            && (is_final
                || has_pointers
                || graph[id].fill == Fill::Zero
                || keep_terminators && is_text(piece) && terminators < 2);
        terminators += usize::from(is_kept);
        doomed.extend((!is_kept).then_some(index));
    }
    for index in doomed {
        let piece = graph[id].pieces.remove(index);
        if graph[id].fill == Fill::Supplied {
            graph.hazard_of(&piece, false).into_iter().for_each(|hazard| graph.add_hazard(hazard));
        } else if graph[id].fill == Fill::Zero {
            graph[id].fill = Fill::Unknown;
        }
    }
}

/// A piece as one cell at offset 0, with its stride.
fn as_cell(graph: &Graph, id: ObjId, piece: &Piece) -> Option<(u32, Object)> {
    let stride = match piece.content {
        Content::Value(_) => u32::try_from(piece.width()?).ok()?,
        Content::Run { stride, .. } => stride,
        _ => return None,
    };
    let mut cell = Object::new(graph[id].storage, None, Fill::Uninit);
    cell.pieces.push(Piece::field(0, stride, piece.content.value()?.clone()));
    Some((stride, cell))
}

/// Whether only `holders` and the objects in `nested` point to those objects.
fn is_private(graph: &Graph, id: ObjId, holders: &[usize], nested: &[ObjId]) -> bool {
    let is_nested = |target: ObjId| nested.contains(&target);
    let others = graph[id]
        .pieces
        .iter()
        .enumerate()
        .filter(|entry| !holders.contains(&entry.0))
        .filter_map(|entry| entry.1.target());
    let outside =
        graph.objects().filter(|&(other, _)| other != id && !is_nested(other)).flat_map(|(_, object)| object.targets());
    !graph.root_targets().chain(others).chain(outside).any(is_nested)
}

/// Turns one cell into a run of one. A cell whose block is also reachable otherwise stays as it is.
fn generalise(graph: &mut Graph, id: ObjId, index: usize) {
    let piece = graph[id].pieces[index].clone();
    let (Content::Value(value), Some((stride, cell))) = (&piece.content, as_cell(graph, id, &piece)) else { return };
    let content = match value {
        Val::Uninit => Content::Blank(Fill::Uninit),
        Val::Num(num) if num.is_uninit => Content::Blank(Fill::Uninit),
        Val::Num(num) => {
            let term = graph.normal(&num.term);
            let range = graph.store().range(&term).meet(num.limits());
            let each = graph.store_mut().fresh_with(range, 1, false);
            Content::Run {
                stride,
                each: Val::Num(num.restated(each, num.view)),
                ceiling: (stride > 1 && num.is_computed.get()).then(|| term.into()),
            }
        }
        Val::Ptr(ptr) => {
            let is_buffer = graph[ptr.obj].history.record.is_none()
                && graph[ptr.obj].pieces.iter().all(|piece| is_foldable(piece) || piece.width() == Some(1));
            let is_named = graph.root_targets().any(|target| target == ptr.obj) && !is_buffer;
            let part = Part { id, payload: &cell, address: Some(Ptr { off: piece.start.clone(), ..Ptr::to(id, 0) }) };
            let Some(merge) = match_parts(graph, &part, None).filter(|_| !is_named) else { return };
            let is_still_shared = merge.replaced[0].is_empty() && graph[ptr.obj].is_heap() && !is_buffer;
            // The rest of its list must come with it, or every cell of the run would share that.
            let leaves_rest = |&node: &ObjId| {
                let mut links = graph[node].pieces.iter().filter(|piece| piece.tag.is_self_link.get());
                links.any(|link| {
                    link.target().is_some_and(|next| graph[next].is_heap() && !merge.replaced[0].contains(&next))
                })
            };
            if is_still_shared
                || merge.replaced[0].iter().any(leaves_rest)
                || !is_private(graph, id, &[index], &merge.replaced[0])
            {
                return;
            }
            Content::Run {
                stride,
                each: merge.apply(graph, true).values().next().cloned().unwrap_or(Val::Uninit),
                ceiling: None,
            }
        }
    };
    graph[id].pieces[index] = Piece { content, tag: Tag { is_element: true, ..piece.tag }, ..piece };
}

/// In a zeroed table of pointers, makes the gaps runs of NULL, so that they can merge with the buckets between them.
fn spell_out_empty_buckets(graph: &mut Graph, id: ObjId) {
    let object = &graph[id];
    let is_table = object.fill == Fill::Zero && object.pieces.iter().all(is_foldable);
    let Some(tag) =
        object.pieces.iter().find(|piece| piece.target().is_some()).map(|piece| piece.tag).filter(|_| is_table)
    else {
        return;
    };
    let (stride, size) = (graph.pointer_bytes(), object.size.clone().unwrap_or_default());
    let (mut pieces, mut position) = (Vec::new(), Term::ZERO);
    for piece in object.pieces.iter().filter(|piece| !piece.content.is_zero()).map(Some).chain([None]) {
        let start = piece.map_or(&size, |piece| &piece.start);
        if graph.normal(&(start - &position)).div_exact(stride.into()).is_none() {
            return;
        }
        if !is_adjacent(graph, &position, start) {
            pieces.push(Piece {
                start: position,
                end: start.clone(),
                content: Content::Run { stride, each: graph.null(), ceiling: None },
                tag,
            });
        }
        position = piece.map_or(Term::ZERO, |piece| piece.end.clone());
        pieces.extend(piece.cloned());
    }
    graph[id].pieces = pieces;
}

/// The higher of the ceilings of two runs, such as the last of a rising sequence of offsets.
fn common_ceiling(graph: &Graph, runs: [&Content; 2]) -> Option<Term> {
    let uniform = |run: &Content| {
        run.value()?.term().map(|term| graph.normal(term)).filter(|term| graph.store().depth(term) == 0)
    };
    let [first, second] = runs.map(|run| run.ceiling().cloned().or_else(|| uniform(run)));
    let (first, second) = (first?, second?);
    let is_above = |high: &Term, low: &Term| graph.store().proves(&Condition::at_most(low, high));
    [(&second, &first), (&first, &second)].into_iter().find(|pair| is_above(pair.0, pair.1)).map(|pair| pair.0.clone())
}

/// Merges the run at `index` with the next one, if they touch and are alike.
fn merge_neighbours(graph: &mut Graph, id: ObjId, index: usize, keeps_final_null: bool) -> bool {
    let [first, second] = [index, index + 1].map(|at| graph[id].pieces[at].clone());
    if !is_foldable(&first) || !is_foldable(&second) || !is_adjacent(graph, &first.end, &second.start) {
        return false;
    }
    let content = match (&first.content, &second.content) {
        (a, b)
            if a == b && a.value().is_none_or(|value| value.as_int().is_some()) && !matches!(a, Content::Value(_)) =>
        {
            a.clone()
        }
        (a, b) if a.is_zero() && b.is_zero() => {
            if matches!(a, Content::Run { stride: 2.., .. }) {
                a.clone()
            } else {
                Content::Blank(Fill::Zero)
            }
        }
        (Content::Run { stride, each: a, .. }, Content::Run { stride: other, each: b, .. }) if stride == other => {
            let is_kept_apart = match (a.is_null(), b.is_null()) {
                // A terminator stays apart from its text, and the cells that a loop has emptied from those it has not.
                (true, _) => *stride == 1 || b.target().is_some() && index == 0,
                // In a list of pointers, NULL is the end; in a table it is an empty bucket.
                (_, true) => a.target().is_none_or(|target| {
                    keeps_final_null && graph[target].min_len() > 0 && index + 2 == graph[id].pieces.len()
                }),
                _ => false,
            };
            if is_kept_apart {
                return false;
            }
            let (Some((_, a)), Some((_, b))) = (as_cell(graph, id, &first), as_cell(graph, id, &second)) else {
                return false;
            };
            let ceiling = common_ceiling(graph, [&first.content, &second.content]);
            let parts = [&a, &b].map(|payload| Part { id, payload, address: None });
            let Some(merge) = match_parts(graph, &parts[0], Some(&parts[1])) else { return false };
            if !is_private(graph, id, &[index, index + 1], &merge.replaced.concat()) {
                return false;
            }
            let each = merge.apply(graph, true).values().next().cloned().unwrap_or(Val::Uninit);
            let varies = each.term().is_some_and(|term| graph.store().depth(term) > 0);
            Content::Run { stride: *stride, each, ceiling: ceiling.filter(|_| varies).map(Box::new) }
        }
        _ => return false,
    };
    graph[id].pieces.splice(
        index..index + 2,
        [Piece { end: second.end, content, tag: Tag { is_element: true, ..first.tag }, ..first }],
    );
    true
}
