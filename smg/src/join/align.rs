//! Join reinterpretation: cutting two objects into pieces that correspond.

use crate::graph::{Content, Fill, Graph, Object, Piece, Val};
use crate::num::{Condition, Term};

/// Corresponding pieces. A side without content has no byte there.
pub(super) struct Aligned {
    pub pieces: [Piece; 2],
    pub is_present: [bool; 2],
}

/// The most pieces that an array may have for its runs to be aligned.
const MAX_RUNS: usize = 24;

pub(super) fn align(graphs: [&Graph; 2], objects: [&Object; 2]) -> Option<Vec<Aligned>> {
    let both = |pieces| Aligned { pieces, is_present: [true; 2] };
    let is_rigid = |piece: &Piece| {
        piece.span().is_some() && !(piece.tag.is_element && matches!(piece.content, Content::Run { .. }))
    };
    if !objects.iter().all(|object| object.pieces.iter().all(is_rigid)) {
        return align_runs(graphs, objects);
    }
    let [left, right] = objects.map(|object| &object.pieces);
    if left.len() == right.len() && left.iter().zip(right).all(|(a, b)| a.start == b.start && a.end == b.end) {
        return Some(left.iter().zip(right).map(|(a, b)| both([a.clone(), b.clone()])).collect());
    }
    let mut cuts: Vec<i128> =
        left.iter().chain(right).filter_map(Piece::span).flat_map(|span| [span.0, span.1]).collect();
    cuts.sort_unstable();
    cuts.dedup();
    let (mut aligned, mut next) = (Vec::new(), [0, 0]);
    for window in cuts.windows(2) {
        let (start, end) = (Term::int(window[0]), Term::int(window[1]));
        let covering = [0, 1].map(|side| {
            let pieces = &objects[side].pieces;
            next[side] += pieces[next[side]..].iter().take_while(|piece| piece.end.constant() <= window[0]).count();
            pieces.get(next[side]).filter(|piece| piece.start.constant() <= window[0])
        });
        if covering.iter().flatten().any(|piece| piece.target().is_some() && (piece.start != start || piece.end != end))
        {
            return None;
        }
        if covering.iter().any(Option::is_some) {
            aligned.push(both([0, 1].map(|side| match covering[side] {
                Some(piece) => graphs[side].clip(piece, &start, &end),
                None => Piece::new(start.clone(), end.clone(), Content::Blank(objects[side].fill)),
            })));
        }
    }
    Some(aligned)
}

/// The pieces of an object with its gaps made explicit.
fn partition(graph: &Graph, object: &Object) -> Option<Vec<Piece>> {
    let (mut pieces, mut position) = (Vec::new(), &Term::ZERO);
    let gap = |from: &Term, to: &Term| {
        let is_empty =
            from == to || graph.store().depth(to) == 0 && graph.store().proves(&Condition::at_most(to, from));
        (!is_empty).then(|| Piece::new(from.clone(), to.clone(), Content::Blank(object.fill)))
    };
    for piece in &object.pieces {
        pieces.extend(gap(position, &piece.start));
        pieces.push(piece.clone());
        position = &piece.end;
    }
    pieces.extend(gap(position, object.size.as_ref()?));
    (pieces.len() <= MAX_RUNS).then_some(pieces)
}

/// How well two pieces suit each other, if at all.
fn affinity(left: &Piece, right: &Piece) -> Option<u32> {
    let is_same_place = left.span().is_some() && left.span() == right.span();
    let is_pointer = |value: &Val| value.target().is_some();
    let suits = match (&left.content, &right.content) {
        (a, b) if a.is_zero() && b.is_zero() => true,
        (Content::Blank(a), Content::Blank(b)) => *a != Fill::Zero && *b != Fill::Zero,
        (Content::Value(_), Content::Value(_)) => {
            left.width() == right.width() && (is_same_place || left.tag.is_element == right.tag.is_element)
        }
        (Content::Run { stride: a, each: x, .. }, Content::Run { stride: b, each: y, .. }) => {
            a == b && is_pointer(x) == is_pointer(y) && !x.is_null() && !y.is_null()
        }
        (a, b) => is_same_place && (a == b || matches!(a, Content::Value(_)) || matches!(b, Content::Value(_))),
    };
    let shared_ends = [(&left.start, &right.start), (&left.end, &right.end)].iter().filter(|(a, b)| a == b).count();
    suits.then_some(4 + shared_ends as u32)
}

/// Aligns arrays by finding the pieces of one among those of the other. The rest are empty in the first.
fn align_runs(graphs: [&Graph; 2], objects: [&Object; 2]) -> Option<Vec<Aligned>> {
    let lists = [partition(graphs[0], objects[0])?, partition(graphs[1], objects[1])?];
    let (rows, columns) = (lists[0].len(), lists[1].len());
    let mut best = vec![vec![0; columns + 1]; rows + 1];
    for (i, j) in (0..rows).rev().flat_map(|i| (0..columns).rev().map(move |j| (i, j))) {
        let paired = affinity(&lists[0][i], &lists[1][j]).map_or(0, |score| score + best[i + 1][j + 1]);
        best[i][j] = paired.max(best[i + 1][j]).max(best[i][j + 1]);
    }
    let (mut aligned, mut at, mut has_extra) = (Vec::new(), [0, 0], [false; 2]);
    while at != [rows, columns] {
        let [i, j] = at;
        let paired = lists[0].get(i).zip(lists[1].get(j)).and_then(|(left, right)| affinity(left, right));
        let is_present = match paired {
            Some(score) if best[i][j] == score + best[i + 1][j + 1] => [true, true],
            _ if j == columns || i < rows && best[i][j] == best[i + 1][j] => [true, false],
            _ => [false, true],
        };
        let pieces = [0, 1].map(|side| match lists[side].get(at[side]) {
            Some(piece) if is_present[side] => piece.clone(),
            following => {
                let position =
                    following.map(|piece| &piece.start).or(objects[side].size.as_ref()).cloned().unwrap_or_default();
                Piece::new(position.clone(), position, Content::Blank(Fill::Unknown))
            }
        });
        for side in 0..2 {
            at[side] += usize::from(is_present[side]);
            has_extra[side] |= !is_present[1 - side] && !matches!(pieces[side].content, Content::Blank(_));
        }
        aligned.push(Aligned { pieces, is_present });
    }
    (has_extra != [true; 2]).then_some(aligned)
}
