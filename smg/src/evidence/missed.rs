//! The release that a path has turned away from, which shows what its own exit owes.

use super::case::Case;
use super::loans::Loan;
use crate::exec::Victim;
use crate::facts::naming::{self, is_named};
use crate::facts::{Cell, Fate, Frame, Holder};
use crate::graph::{Debt, Moment};
use crate::ir::{Address, BlockId, Instr, Op, Operand, Reg, Terminator};

/// A way to a release that the path has turned away from.
#[derive(Clone, Copy)]
pub(super) struct Missed {
    /// Its first block.
    pub way: BlockId,
    pub release: Frame,
    /// How many releases lie on it.
    pub count: usize,
    /// When it turned away.
    pub moment: Moment,
}

impl Case<'_> {
    /// What the text of the function that loses the block does with it, from where it gets it.
    pub(super) fn fate_of(&self, victim: &Victim, debt: Debt) -> Option<Fate> {
        let depth = self.witness.blamed.depth;
        let func = self.witness.state.frames[depth].func;
        if let Debt::Argument(index) = debt {
            let param = self.program.function(func).params.get(index).filter(|_| depth == 0)?;
            return Some(self.program.fate_of_param(func, param.reg));
        }
        let birth = self.witness.state.trail.event(victim.history.born.max(victim.history.given_at))?;
        let call =
            *birth.frames.get(depth).filter(|it| it.func == func && self.shared_depth(&birth.frames) >= depth)?;
        let receivers = match debt {
            Debt::Received(variable) if birth.frames.len() == depth + 1 => {
                [Holder::Cell(Cell::Local(variable))][..].into()
            }
            _ => self.program.receivers(call),
        };
        Some(self.program.fate(call.next(), receivers))
    }

    /// A release that the function would have come to by another branch, after the last call that may keep the block.
    /// The outcome of that call is no such branch, unless it has failed.
    pub(super) fn missed_release(&self, victim: &Victim, debt: Debt, last: Option<&Loan>) -> Option<Missed> {
        let (fate, depth) = (self.fate_of(victim, debt)?, self.witness.blamed.depth);
        let since = last.map_or(victim.history.born.max(victim.history.given_at), |loan| loan.event.moment);
        let is_refused = last.is_some_and(|loan| self.has_failed(loan));
        let birth = self.cause().filter(|_| debt != Debt::Lent);
        let calls = || last.filter(|_| !is_refused).map(|loan| loan.event).into_iter().chain(birth);
        let turns = self.witness.state.trail.turns().take_while(|turn| turn.moment >= since);
        // After the same call has given another block, the releases are that one's.
        let next_birth = birth.and_then(|birth| {
            let later = self.this_call().take_while(|event| event.moment > birth.moment);
            later.filter(|event| event.unrun_callee().is_some() && event.frames == birth.frames).last()
        });
        let turns = turns.filter(|turn| next_birth.is_none_or(|next| turn.moment < next.moment));
        let mut own = turns.filter(|turn| turn.frames.len() == depth + 1 && self.shared_depth(&turn.frames) == depth);
        own.find_map(|turn| {
            let (from, taken) = (turn.frame(), turn.target?);
            let releases = |block| {
                self.program
                    .fate(Frame { block, index: 0, ..from }, fate.held_after[from.block.index()].clone())
                    .releases
            };
            let others = self.program.control(from.func).successors(from.block).iter().filter(|&&it| it != taken);
            let (way, found) = others.map(|&way| (way, releases(way))).find(|(_, found)| !found.is_empty())?;
            let is_outcome =
                calls().any(|call| call.frames.get(depth).is_some_and(|&call| self.tests_outcome(from, call)));
            let is_missed =
                !is_outcome && releases(taken).is_empty() && (is_refused || !self.only_passes_over(from, taken));
            is_missed.then_some(Missed { way, release: found[0], count: found.len(), moment: turn.moment })
        })
    }

    /// Whether the branch at `branch` tests what the call at `call` has returned, or stored in a variable.
    fn tests_outcome(&self, branch: Frame, call: Frame) -> bool {
        let Some(Op::Call { results, args, .. }) = self.program.op(call) else { return false };
        let tested = self.program.sources(branch.func, self.program.block(branch).end.operands().iter().copied());
        let is_stored = |arg: &Operand| matches!(*arg, Operand::Reg(reg) if tested.cells.contains(&Cell::Local(reg)));
        let is_redefined = |reg: Reg| {
            let instrs = &self.program.block(branch).instrs;
            branch.block != call.block
                && instrs.iter().any(|it| matches!(it.op, Op::Call { .. }) && it.op.results().contains(&reg))
        };
        let keeps_result = |instr: &Instr| {
            matches!(instr.op, Op::Store { to, value: Operand::Reg(reg), .. }
                if results.contains(&reg) && tested.cells.contains(&self.program.cell_at(call.func, &to)))
        };
        let reads_result = |instr: &Instr| match instr.op {
            Op::Load { dst, from: Address { base: Operand::Reg(base), .. }, .. } => {
                results.contains(&base) && tested.has(dst)
            }
            _ => false,
        };
        let is_keeping_call = self.witness.fault.victim.as_ref().is_some_and(|it| it.history.debt == Some(Debt::Lent));
        is_keeping_call && self.program.block(branch).instrs.iter().any(reads_result)
            || results.iter().any(|&reg| tested.has(reg) && !is_redefined(reg))
            || self.program.block(call).instrs.iter().any(keeps_result)
            || !self.program.gives_status(call, false) && args.iter().any(is_stored)
    }

    /// Whether the arm that was not taken does nothing but release. Its condition then says who owns the block.
    fn only_passes_over(&self, branch: Frame, taken: BlockId) -> bool {
        let (control, blocks) = (self.program.control(branch.func), &self.program.function(branch.func).blocks);
        let is_work = |op: &Op| match *op {
            Op::Call { callee: Operand::Func(func), .. } => !self.program.is_release(func, 0),
            Op::Call { .. } => true,
            _ => false,
        };
        let arms = control.arms(branch.block);
        control.meeting(branch.block) == Some(taken)
            && !arms.iter_ones().flat_map(|block| &blocks[block].instrs).any(|instr| is_work(&instr.op))
    }

    /// Whether the block of `release` first takes something out of a container, where an earlier call has put it.
    pub(super) fn unlinks_before(&self, release: Frame) -> bool {
        let unlinks = |func| [naming::UNLINK, naming::ERASE].iter().any(|it| is_named(self.program.function(func), it));
        let mut earlier = self.program.block(release).instrs[..release.index as usize].iter();
        earlier.any(|instr| matches!(instr.op, Op::Call { callee: Operand::Func(func), .. } if unlinks(func)))
    }

    /// Whether the branch at `moment` has led to a `return`, `goto` or `continue` of its own.
    pub(super) fn leaves_early(&self, moment: Moment) -> bool {
        let turn = self.witness.state.trail.turns().find(|turn| turn.moment == moment && turn.target.is_some());
        turn.zip(turn.and_then(|it| it.target)).is_some_and(|(turn, taken)| {
            let control = self.program.control(turn.frame().func);
            let is_own_arm =
                control.predecessors(taken).len() == 1 && control.meeting(turn.frame().block) != Some(taken);
            let end = self.program.block(Frame { block: taken, ..turn.frame() }).end_span;
            is_own_arm && self.program.is_statement(end)
        })
    }

    /// Whether the function fails after the release: with a negative constant, or with the status that has led there.
    pub(super) fn is_on_failure_alone(&self, Missed { way, release, .. }: Missed) -> bool {
        let control = self.program.control(release.func);
        let returns_tested = match (control.predecessors(way), &self.program.block(release).end) {
            (&[branch], Terminator::Return(values)) if way == release.block => {
                let test = self.program.block(Frame { block: branch, ..release }).end.operands().iter().copied();
                matches!(values[..], [Operand::Reg(status)] if self.program.sources(release.func, test).has(status))
            }
            _ => false,
        };
        returns_tested || self.program.constant_result_after(release).is_some_and(|result| result < 0)
    }
}
