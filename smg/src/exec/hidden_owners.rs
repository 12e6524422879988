//! Blocks that unknown code could have reached, and that the code still answers for by where it has put them: in a
//! member that owns its block, or on a list whose head is a local. Only a search follows this.

use super::fault::{Action, Fault};
use super::machine::Machine;
use crate::facts::naming::{self, is_named};
use crate::facts::pointed_record;
use crate::graph::{Debt, ObjId, Object, Piece, Storage};
use crate::ir::{MemberId, Op, Operand};
use crate::report::Kind;

impl Machine<'_> {
    /// The owning member that `piece` is, if it holds a block that this call has made.
    fn owning_member(&self, piece: &Piece) -> Option<MemberId> {
        let block = &self.graph()[piece.target()?];
        let is_new = matches!(block.storage, Storage::Heap(family) if !self.program.is_arena(family)) && block.is_alive;
        piece.tag.member.filter(|&member| is_new && self.program.owning_members().contains(&member))
    }

    /// Whether the current call, which is not run, is taken to leave such a member as it is.
    pub(super) fn spares_owned_block(&self, holder: &Object, piece: &Piece) -> bool {
        let is_followed = self.keeps_history() && self.supplies_globals() && holder.storage != Storage::Stack;
        let (true, Some(member)) = (is_followed, self.owning_member(piece)) else { return false };
        let Some(&Op::Call { callee: Operand::Func(func), .. }) = self.program.op(self.state.frame()) else {
            return false;
        };
        let (function, handling) = (self.program.function(func), self.program.handling(func));
        if self.program.has_body(func) {
            return !handling.frees_arguments() && !handling.elsewhere.is_freed;
        }
        let declared = function.params.iter().filter_map(|param| function.regs[param.reg].ty);
        let knows_struct =
            declared.filter_map(|ty| pointed_record(self.program.module, ty)).any(|it| it == member.record);
        !knows_struct && !naming::is_destructor(function) && !is_named(function, naming::TEARDOWN)
    }

    /// When the new block `holder` is freed: raises a leak for a block that only such a member of it holds.
    pub(super) fn audit_spared_blocks(&mut self, holder: ObjId) {
        let (graph, object) = (self.graph(), &self.graph()[holder]);
        if !self.keeps_history() || !self.supplies_globals() || !object.is_heap() {
            return;
        }
        let is_held_elsewhere = |block: ObjId| {
            let mut others = graph.objects().filter(|&(other, _)| other != holder && other != block);
            graph.root_targets().any(|it| it == block) || others.any(|(_, it)| it.targets().any(|it| it == block))
        };
        let lost = object.pieces.iter().find_map(|piece| {
            let (member, block) = (self.owning_member(piece)?, piece.target()?);
            (graph[block].exposure.is_escaped && !graph[block].history.is_counted && !is_held_elsewhere(block))
                .then(|| (member, graph[block].history.born))
        });
        if let Some((member, cause)) = lost {
            let fault = Fault::new(Kind::Leak, Action::Free, None).on(holder, object);
            self.seen.faults.push(Fault { member: Some(member), cause, ..fault });
        }
    }

    /// When the local `head` ends: the new nodes that are still on its list are the function's to release.
    pub(super) fn owe_listed_nodes(&mut self, head: ObjId) {
        let object = &self.graph()[head];
        if !self.supplies_globals() || !object.history.ty.is_some_and(|ty| self.program.is_bare_link(ty)) {
            return;
        }
        let is_new = |node: &Object| match node.storage {
            Storage::Heap(family) => node.exposure.is_escaped && !self.program.is_arena(family),
            Storage::Outside => node.history.given_at > object.history.born || self.will_join(),
            _ => false,
        };
        let nodes: Vec<ObjId> =
            object.targets().filter(|&it| self.graph()[it].is_alive && is_new(&self.graph()[it])).collect();
        nodes.into_iter().for_each(|node| self.incur(node, Debt::Listed));
    }
}
