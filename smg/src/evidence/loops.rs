//! Loops that never end: when they are the code's own fault.

use super::case::Case;
use crate::exec::EventKind;
use crate::facts::World;
use crate::ir::{Address, FuncId, Op};

impl Case<'_> {
    /// Whether a loop repeats with no help from unknown code, another thread, or a caller's arguments.
    pub(super) fn is_repetition_own_fault(&self) -> bool {
        let (state, head) = (&self.witness.state, self.witness.state.frame());
        let function = self.program.function(head.func);
        let waits = |op: &Op| {
            matches!(op, Op::Foreign { .. } | Op::Load { is_volatile: true, from: Address { member: None, .. }, .. })
        };
        let body = self.program.flow(head.func).loop_blocks(function, head.block);
        let has_op = |is_wanted: &dyn Fn(&Op) -> bool| {
            body.iter().flat_map(|&block| &function.blocks[block].instrs).any(|instr| is_wanted(&instr.op))
        };
        let is_waiting = has_op(&waits);
        let is_unknown = |func: Option<FuncId>| {
            self.world != World::Closed || func.is_none_or(|func| !self.program.is_modelled(func))
        };
        let mut round = state.trail.events().take_while(|event| event.moment > self.witness.fault.cause);
        let asks_unknown = round.any(|event| matches!(event.kind, EventKind::Input { func, .. } if is_unknown(func)));
        // A walk along a list that has a way round without a step, or whose own nodes form a ring.
        let follows_link = |op: &Op| matches!(op, Op::Load { from, is_volatile: false, .. } if self.program.links.role(from.member).is_some());
        let is_walk =
            has_op(&follows_link) && !self.this_call().any(|event| matches!(event.kind, EventKind::TestedEqual(_)));
        !is_waiting
            && !asks_unknown
            && (self.world == World::Closed
                || is_walk
                || !self.this_call().any(|event| matches!(event.kind, EventKind::InputSplit(_))))
    }
}
