//! Matching what two objects hold.

use super::Tolerance;
use super::align::{Aligned, align};
use super::matcher::{CELLS, EXTENTS, Matcher, Place, Scope};
use crate::graph::{Content, Danger, Fill, Hazard, Note, Object, Piece, Tag, Val};
use crate::num::Term;

/// The fill that includes both. Uninitialised bytes may be anything, so they include every other.
fn common_fill(left: Fill, right: Fill) -> Fill {
    match (left, right) {
        _ if left == right => left,
        (Fill::Uninit, _) | (_, Fill::Uninit) => Fill::Uninit,
        (Fill::Supplied, Fill::Zero) | (Fill::Zero, Fill::Supplied) => Fill::Supplied,
        _ => Fill::Unknown,
    }
}

impl Matcher<'_> {
    /// The scope of the value in a piece of `node`: links and first values belong to the segment as a whole.
    fn scope_of(&self, node: usize, piece: &Piece) -> Scope {
        let offset = piece.start.as_int();
        let summary = self.nodes[node].object.summary.as_ref().filter(|_| node > 0 || self.parts.is_none());
        let is_whole = summary.is_some_and(|summary| {
            summary.links.is_some_and(|links| links.has_field(offset))
                || summary.steps.iter().any(|step| Some(step.0.into()) == offset)
        });
        let mut scope = if is_whole { self.scope_below(self.nodes[node].owner) } else { self.payload_scope(node) };
        if matches!(piece.content, Content::Run { .. }) {
            scope.push(node as u32 | CELLS);
        }
        scope
    }

    /// Adds a piece to `node`, and returns the place and scope of its value.
    fn add_piece(
        &mut self,
        node: usize,
        sides: [Option<&Piece>; 2],
        content: Content,
        tag: Tag,
    ) -> Option<(Place, Scope)> {
        let scope = self.payload_scope(node);
        let is_copied = content.value().is_some_and(|value| *value != Val::Uninit);
        let starts = sides.map(|piece| piece.map(|piece| &piece.start));
        let ends = sides.map(|piece| piece.map(|piece| &piece.end));
        let size = self.nodes[node].object.size.as_ref().and_then(Term::as_int);
        let (start, end) = (self.slot(starts, EXTENTS, size, &scope), self.slot(ends, EXTENTS, size, &scope));
        if let ([Some(left), Some(right)], false) = (sides, start.is_int() && end.is_int()) {
            // The width as a slot of its own keeps a terminator from becoming empty.
            self.slot([Some(&(&left.end - &left.start)), Some(&(&right.end - &right.start))], EXTENTS, None, &scope);
        }
        // An object nested in the cells of an array that is itself summarised would have two owners.
        let is_doubly_owned = matches!(content, Content::Run { .. })
            && self.is_summary(node)
            && sides.iter().flatten().any(|p| p.target().is_some());
        (!is_doubly_owned).then_some(())?;
        let mut content = content;
        // The ceiling of a run that only one side has is still that side's term. Any will do where the run is empty.
        if let (Content::Run { ceiling: Some(ceiling), each, .. }, true) = (&mut content, is_copied) {
            let floor = Term::int(each.term().map_or(0, Term::constant).min(0));
            let terms = sides.map(|piece| piece.map(|piece| piece.content.ceiling().unwrap_or(&floor)));
            **ceiling = self.slot(terms, EXTENTS, None, &scope);
        }
        let piece = Piece { start, end, content, tag };
        let scope = self.scope_of(node, &piece);
        self.nodes[node].object.pieces.push(piece);
        Some((Place::Piece { node, index: self.nodes[node].object.pieces.len() - 1 }, scope))
    }

    pub(super) fn copy_contents(&mut self, node: usize, side: usize, source: &Object) -> Option<()> {
        let mut sizes = [None, None];
        sizes[side] = source.size.as_ref();
        self.nodes[node].object.size = sizes[side].map(|_| self.slot(sizes, EXTENTS, None, &self.payload_scope(node)));
        for piece in &source.pieces {
            let mut sides = [None, None];
            sides[side] = Some(piece);
            let (place, scope) = self.add_piece(node, sides, piece.content.clone(), piece.tag)?;
            piece.content.value().into_iter().for_each(|value| self.copy_value(place, side, value, &scope));
        }
        Some(())
    }

    pub(super) fn pair_contents(&mut self, node: usize, objects: [&Object; 2]) -> Option<()> {
        self.pair_labels(node, objects)?;
        let fills = objects.map(|object| object.fill);
        let fill = common_fill(fills[0], fills[1]);
        if fill == Fill::Supplied && fills[0] != fills[1] {
            self.hazards[0].push(Hazard { danger: Danger::Null, member: None });
        }
        self.nodes[node].object.fill = self.generalise(fills, fill)?;
        for Aligned { pieces, is_present } in align(self.graphs, objects)? {
            let tag = Tag {
                read_at: Note(0),
                is_self_link: Note(pieces.iter().any(|piece| piece.tag.is_self_link.get())),
                member: Note(pieces[0].tag.member.or(pieces[1].tag.member.get())),
                is_pointer: Note(pieces.iter().any(|piece| piece.tag.is_pointer.get())),
                linked_at: Note(0),
                is_doubtful: Note(false),
                is_element: pieces.iter().any(|piece| piece.tag.is_element),
                is_written: pieces.iter().any(|piece| piece.tag.is_written),
            };
            match is_present {
                [true, true] => self.pair_pieces(node, [&pieces[0], &pieces[1]], tag)?,
                _ => self.insert_run(node, usize::from(is_present[1]), [&pieces[0], &pieces[1]], tag)?,
            }
        }
        Some(())
    }

    /// Adds a run that is empty on the other side.
    fn insert_run(&mut self, node: usize, side: usize, pieces: [&Piece; 2], tag: Tag) -> Option<()> {
        let piece = pieces[side];
        if piece.content != Content::Blank(self.nodes[node].object.fill) {
            self.widens(1 - side)?;
        }
        let content = match &piece.content {
            Content::Blank(fill) if *fill == self.nodes[node].object.fill => return Some(()),
            Content::Value(_) | Content::Bytes { .. } => {
                piece.target().is_none().then_some(Content::Blank(Fill::Unknown))?
            }
            content => content.clone(),
        };
        if content != piece.content {
            self.widens(side)?;
        }
        let value = content.value().cloned();
        let (place, scope) = self.add_piece(node, pieces.map(Some), content, tag)?;
        value.iter().for_each(|value| self.copy_value(place, side, value, &scope));
        Some(())
    }

    /// The piece as a scalar or cell of `bytes` bytes, if it is constant.
    fn as_constant(&self, side: usize, piece: &Piece, bytes: i128) -> Option<Val> {
        let bits = u8::try_from(bytes * 8).ok().filter(|bits| (1..=64).contains(bits))?;
        if piece.content.is_zero() {
            return Some(Val::int(0, bits));
        }
        let data =
            self.graphs[side].constant_bytes(std::slice::from_ref(piece)).filter(|data| data.len() as i128 == bytes)?;
        Some(Val::int(self.graphs[side].assemble(&data), bits))
    }

    /// The ceiling of two matched runs. A run whose cells are all alike is its own.
    fn pair_ceilings(&mut self, node: usize, pieces: [&Piece; 2], values: [&Val; 2]) -> Option<Option<Box<Term>>> {
        let stated = pieces.map(|piece| piece.content.ceiling());
        let implied = [0, 1]
            .map(|side| stated[side].or(values[side].term().filter(|term| self.graphs[side].store().depth(term) == 0)));
        if stated == [None, None] {
            return Some(None);
        }
        if implied.contains(&None) {
            (0..2).filter(|&side| stated[side].is_some()).try_for_each(|side| self.widens(side))?;
            return Some(None);
        }
        Some(Some(self.slot(implied, EXTENTS, None, &self.payload_scope(node)).into()))
    }

    fn pair_pieces(&mut self, node: usize, pieces: [&Piece; 2], tag: Tag) -> Option<()> {
        let stride = pieces
            .iter()
            .find_map(|piece| if let Content::Run { stride, .. } = piece.content { Some(stride) } else { None });
        let has_scalar = pieces.iter().any(|piece| matches!(piece.content, Content::Value(_)));
        let width = if has_scalar { pieces.iter().find_map(|piece| piece.width()) } else { stride.map(i128::from) };
        let values = [0, 1].map(|side| match &pieces[side].content {
            Content::Value(value) => Some(value.clone()),
            Content::Run { stride: own, each, .. } if !has_scalar && Some(*own) == stride => Some(each.clone()),
            _ => self.as_constant(side, pieces[side], width?),
        });
        let are_zero_blocks = pieces.iter().all(|piece| piece.content.is_zero())
            && (has_scalar && pieces[0].width() != pieces[1].width() || stride.is_some());
        if let ([Some(left), Some(right)], false) = (&values, are_zero_blocks) {
            self.generalise(pieces.map(|piece| piece.tag.is_written), tag.is_written)?;
            let content = match stride.filter(|_| !has_scalar) {
                Some(stride) => Content::Run {
                    stride,
                    each: Val::Uninit,
                    ceiling: self.pair_ceilings(node, pieces, [left, right])?,
                },
                None => Content::Value(Val::Uninit),
            };
            let (place, scope) = self.add_piece(node, pieces.map(Some), content, tag)?;
            return self.pair_values(place, [left, right], &scope);
        }
        let content = match [&pieces[0].content, &pieces[1].content] {
            _ if are_zero_blocks => Content::Blank(Fill::Zero),
            [left, right] if left == right && left.value().is_none() => left.clone(),
            _ => Content::Blank(self.forget_pieces(pieces)?),
        };
        if content != Content::Blank(self.nodes[node].object.fill) {
            self.add_piece(node, pieces.map(Some), content, tag)?;
        }
        Some(())
    }

    /// The fill that includes two pieces that do not match. Blocks must not lose their only pointer that way.
    fn forget_pieces(&mut self, pieces: [&Piece; 2]) -> Option<Fill> {
        let is_supplied = pieces.iter().any(|piece| piece.content == Content::Blank(Fill::Supplied));
        let mut fills = [Fill::Unknown; 2];
        for side in 0..2 {
            let graph = self.graphs[side];
            fills[side] = match &pieces[side].content {
                Content::Blank(fill) if !is_supplied || *fill != Fill::Zero => *fill,
                _ if is_supplied => {
                    let target = pieces[side].target().map(|id| &graph[id]);
                    target.is_none_or(|target| !target.is_heap() && target.is_alive).then_some(())?;
                    self.hazards[side].extend(graph.hazard_of(pieces[side], true));
                    graph.fill_for_forgotten(pieces[side])
                }
                content => {
                    self.mixes_flags = true;
                    self.drops_values |= matches!(content, Content::Value(_)) && !pieces[side].tag.is_element;
                    content
                        .value()
                        .and_then(Val::target)
                        .is_none_or(|id| {
                            self.tolerance == Tolerance::Blur
                                && (!graph[id].is_heap() || self.parts.is_some() && self.mapped(side, id) == Some(0))
                        })
                        .then_some(())?;
                    if content.value().and_then(Val::as_num).is_some_and(|num| num.is_uninit) {
                        Fill::Uninit
                    } else {
                        Fill::Unknown
                    }
                }
            };
        }
        let fill = common_fill(fills[0], fills[1]);
        for (side, piece) in pieces.into_iter().enumerate() {
            if piece.content != Content::Blank(fill) {
                self.widens(side)?;
            }
        }
        Some(fill)
    }
}
