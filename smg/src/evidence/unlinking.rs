//! Whether a node may have left its list under another name, or in code that the path has not run.

use super::case::Case;
use crate::exec::Victim;
use crate::facts::pointed_record;
use crate::graph::{Marks, Object, Piece, Writes};
use crate::ir::RecordId;

fn may_have_new_pointers(marks: Marks) -> bool {
    marks.is_exposed || marks.overwritten.max(marks.indexed).max(marks.beyond) == Writes::Pointers
}

impl Case<'_> {
    /// The struct that a field is declared to point to.
    fn pointee(&self, piece: &Piece) -> Option<RecordId> {
        pointed_record(self.program.module, self.program.member(piece.tag.member.get()?).ty)
    }

    /// Whether the path has stored a pointer that may be in the same cell as one which leads to the victim.
    pub(super) fn has_changed_links_to(&self, victim: &Victim) -> bool {
        let graph = &self.witness.state.graph;
        let leads_to_it = |piece: &&Piece| piece.target() == victim.id;
        let links = graph.objects().flat_map(|(_, it)| it.pieces.iter().chain(&it.history.entry));
        let types: Vec<_> = links.filter(leads_to_it).map(|it| self.pointee(it)).collect();
        let may_be_link = |piece: &Piece| {
            let is_of_type = |ty: &Option<RecordId>| ty.is_none() || *ty == self.pointee(piece);
            let is_untyped = piece.tag.member.is_none();
            piece.tag.is_written && piece.tag.is_pointer.get() && (is_untyped || types.iter().any(is_of_type))
        };
        let is_changed = |object: &Object| {
            let holds_link = || object.history.entry.iter().any(|piece| types.contains(&self.pointee(piece)));
            // The members beside a link are other cells.
            let is_holder = object.pieces.iter().any(|piece| leads_to_it(&piece) && !piece.tag.is_written);
            !is_holder && object.pieces.iter().any(may_be_link)
                || may_have_new_pointers(object.history.marks) && holds_link()
        };
        may_have_new_pointers(victim.history.marks) || graph.objects().any(|(_, object)| is_changed(object))
    }
}
