//! Supplied memory that has two names although the code never compared them: cells of one array whose indices may be
//! equal, and a node that a variable holds while a walk comes to it again through forgotten links.

use super::machine::{Machine, Outcome};
use crate::abstraction::forget_field;
use crate::graph::{Content, Danger, Hazard, ObjId, Piece, Ptr, Val};
use crate::ir::MemberId;
use crate::num::Condition;

impl Machine<'_> {
    /// Splits a proof on whether the pointer at `at` is one that is known at another index.
    pub(super) fn same_cell(&mut self, at: &Ptr) -> Outcome<Option<Val>> {
        let object = &self.graph()[at.obj];
        // In a block whose cells are all known, reading one already splits on where it lies.
        if !self.heeds_doubts() || !self.is_loose(at) && object.loose.is_empty() {
            return Ok(None);
        }
        let is_other_pointer = |cell: &&Piece| {
            let gap = self.graph().normal(&(&cell.start - &at.off));
            let is_single = matches!(cell.content, Content::Value(_));
            is_single && cell.tag.is_pointer.get() && !gap.is_int() && gap.constant() % gap.stride() == 0
        };
        let is_kept_apart = |cell: &&Piece| self.is_loose(at) || !cell.start.is_int();
        let cells: Vec<Piece> =
            object.pieces.iter().chain(&object.loose).filter(is_kept_apart).filter(is_other_pointer).cloned().collect();
        for cell in cells {
            if self.decide(&Condition::equal(&cell.start, &at.off))? {
                return Ok(cell.content.value().cloned());
            }
        }
        Ok(None)
    }

    /// The other supplied objects that `id` may be.
    fn namesakes(&self, id: ObjId) -> Vec<ObjId> {
        let own = &self.graph()[id];
        if !own.exposure.is_revisited && !own.exposure.is_shadowed {
            return Vec::new();
        }
        let others = self.graph().objects().filter(|&(other, object)| {
            let is_met_again = own.exposure.is_revisited && object.exposure.is_shadowed
                || own.exposure.is_shadowed && object.exposure.is_revisited;
            other != id && object.is_alive && object.is_outside() && is_met_again
        });
        others.map(|(other, _)| other).collect()
    }

    /// Before `id` dies: whatever else may name it may then dangle.
    pub(super) fn spoil_namesakes(&mut self, id: ObjId) {
        let exposure = self.graph()[id].exposure;
        for other in self.namesakes(id) {
            self.state.graph[other].exposure.is_suspect = true;
        }
        if exposure.is_revisited {
            self.state.graph.add_hazard(Hazard { danger: Danger::FreedAgain, member: None });
        }
        if exposure.is_shadowed {
            let aliased = self.graph().hazards.iter().filter(|hazard| hazard.danger == Danger::Alias);
            for hazard in aliased.copied().collect::<Vec<_>>() {
                self.state.graph.add_hazard(Hazard { danger: Danger::Dangling, ..hazard });
            }
        }
    }

    /// Before `member` of `id` is accessed: what is known of it under another name is left to the hazards.
    /// Links are spared, since a walk that is still in a list of supplied nodes cannot have come round.
    pub(super) fn forget_in_namesakes(&mut self, id: ObjId, member: Option<MemberId>) {
        if member.is_none() || self.program.links.role(member).is_some() {
            return;
        }
        for other in self.namesakes(id) {
            let is_same = |piece: &mut Piece| piece.tag.member.get() == member;
            for piece in self.state.graph[other].pieces.extract_if(.., is_same).collect::<Vec<_>>() {
                forget_field(&mut self.state.graph, &piece, |_| true);
            }
        }
    }

    /// After `piece` is stored in `id`: the same field may be read under another name.
    pub(super) fn warn_namesakes(&mut self, id: ObjId, piece: &Piece) {
        let exposure = self.graph()[id].exposure;
        let is_payload = self.program.links.role(piece.tag.member.get()).is_none();
        if (exposure.is_revisited || exposure.is_shadowed)
            && is_payload
            && self.graph()[id].is_outside()
            && let Some(hazard) = self.graph().hazard_of(piece, false)
        {
            self.state.graph.add_hazard(hazard);
        }
    }
}
