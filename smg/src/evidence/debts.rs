//! Losing a block that unknown code has given or been given. The function's other exits show whose it is.

use super::case::{Case, require, top};
use crate::exec::{Event, EventKind, Victim};
use crate::facts::naming::{self, is_named};
use crate::facts::{Cell, Fate, Frame, Holder, Printed, pointed_record};
use crate::graph::{Debt, Moment, Nullness, ObjId, Object, Storage, Val};
use crate::ir::{Address, BlockId, Function, Instr, Op, Operand, Reg, Scalar, Terminator, Type};
use crate::search::{Doubt, Ground, Judgement, Sequel};

/// A call of unknown code that has been given the block.
struct Loan<'l> {
    event: &'l Event,
    callee: Option<&'l Function>,
    args: &'l [Val],
    result: Option<&'l Val>,
    index: usize,
}

/// A way to a release that the path has turned away from.
#[derive(Clone, Copy)]
struct Missed {
    /// Its first block.
    way: BlockId,
    release: Frame,
    /// How many releases lie on it.
    count: usize,
    /// When it turned away.
    moment: Moment,
}

impl Case<'_> {
    pub(super) fn judge_debt(&self, victim: &Victim, debt: Debt) -> Judgement {
        let id = victim.id.ok_or(Doubt::Ownership)?;
        let loans = self.loans(id);
        if debt == Debt::Listed {
            return self.judge_listed(&loans);
        }
        let kept: Vec<&Loan> = loans.iter().filter(|loan| !self.is_only_read(loan)).collect();
        let missed = self.missed_release(victim, debt, kept.first().copied());
        if debt == Debt::Lent && missed.is_none() {
            require(!loans.is_empty(), Doubt::Ownership)?;
            if self.is_never_published(id, &loans) {
                return Ok(Vec::new());
            }
            return self.judge_without_release(id, &loans);
        }
        if missed.is_none() && self.cause().is_some_and(|birth| self.program.makes_packet(top(birth))) {
            let is_there = self.object(victim.id).is_some_and(|it| it.exposure.nullness == Nullness::Never);
            require(is_there && self.witness.sequel == Sequel::Fails, Doubt::Ownership)?;
            // A function that is given a packet often consumes it even where it fails.
            require(loans.iter().all(|loan| self.is_only_read(loan)), Doubt::Ownership)?;
            return Ok(Vec::new());
        }
        let missed @ Missed { release, moment, .. } = missed.ok_or(Doubt::Ownership)?;
        let has_failed = self.witness.sequel == Sequel::Fails;
        let may_wrap_it = |loan: &&Loan| loan.result.is_some_and(|result| result.target().is_some());
        let may_be_handed_over = loans.iter().any(|it| it.callee.is_none_or(|it| is_named(it, naming::KEEP)))
            || kept.iter().any(may_wrap_it) && self.program.function(self.witness.func).returns == [Scalar::Ptr]
            || loans
                .iter()
                .filter_map(|it| it.event.unrun_callee())
                .any(|it| self.program.container_filled_by(it).is_some())
            || !kept.is_empty() && self.unlinks_before(release);
        let is_like_release = matches!(debt, Debt::Argument(_)) && self.gives_up_like(missed, &kept);
        let is_like_exit = has_failed || !may_be_handed_over && self.leaves_early(moment);
        let is_owed = match debt {
            Debt::Lent | Debt::Listed => true,
            Debt::Argument(_) if self.leaves_it_to_caller(moment) || self.takes_ownership_before(release) => false,
            Debt::Argument(_) if is_like_release => true,
            Debt::Argument(index) => {
                has_failed && self.ends_life(release) && self.is_consumed_on_failure(index, id, &loans)
            }
            // A release on the way to a failure may only undo what a success leaves in place.
            Debt::Result | Debt::Received(_) => {
                (has_failed || !self.is_on_failure_alone(missed)) && self.is_given_to_keep(victim, missed)
            }
        };
        require(is_like_exit && is_owed, Doubt::Ownership)?;
        Ok(vec![Ground::ReleasedElsewhere(self.program.span(release))])
    }

    /// Whether the branch at `moment` rejects a NULL argument, or tells the caller more through an out-parameter.
    fn leaves_it_to_caller(&self, moment: Moment) -> bool {
        let turn = self.witness.state.trail.turns().find(|turn| turn.moment == moment && turn.frames.len() == 1);
        let Some((at, taken)) = turn.and_then(|turn| Some((turn.frame(), turn.target?))) else { return false };
        let is_param = |reg: Reg| self.program.function(at.func).params.iter().any(|param| param.reg == reg);
        let rejects =
            self.program.null_test(at.func, at.block).is_some_and(|it| it.if_null == taken && is_param(it.tested));
        let tells = |instr: &Instr| matches!(instr.op, Op::Store { to: Address { base: Operand::Reg(reg), member: None, .. }, scalar: Scalar::Int(_), .. } if is_param(reg));
        rejects || self.program.block(Frame { block: taken, ..at }).instrs.iter().any(tells)
    }

    /// Whether the way to `release` gets the block that it releases: from a list, or by a reference of its own.
    fn takes_ownership_before(&self, release: Frame) -> bool {
        let is_count = |member| naming::has_word(&self.program.member(member).name, naming::COUNT);
        let takes_it = |instr: &Instr| match instr.op {
            Op::Store { to, .. } => self.program.links.role(to.member).is_some() || to.member.is_some_and(is_count),
            _ => false,
        };
        let control = self.program.control(release.func);
        let blocks = (0..).map(BlockId).zip(&self.program.function(release.func).blocks);
        let mut on_the_way = blocks.filter(|&(id, _)| control.dominates(id, release.block));
        self.follows_own_reference(release) || on_the_way.any(|(_, block)| block.instrs.iter().any(takes_it))
    }

    /// Whether the function fails after the release: with a negative constant, or with the status that has led there.
    fn is_on_failure_alone(&self, Missed { way, release, .. }: Missed) -> bool {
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

    /// Whether the function fails with a counted object of Linux's that no call has set up or published. Nobody else
    /// can have a reference to it.
    fn is_never_published(&self, id: ObjId, loans: &[Loan]) -> bool {
        let record = self.object(Some(id)).and_then(|it| it.history.record);
        let shares = [naming::PUBLISH, naming::REFERENCE, naming::UNREFERENCE, naming::SETUP, naming::RELEASE];
        let may_share = |loan: &Loan| loan.callee.is_none_or(|it| shares.iter().any(|words| is_named(it, words)));
        let is_given_whole = |loan: &Loan| {
            let declared = loan.callee.and_then(|it| it.regs[it.params.get(loan.index)?.reg].ty);
            declared
                .and_then(|ty| pointed_record(self.program.module, ty))
                .is_none_or(|it| !self.program.has_own_release(it))
        };
        self.witness.sequel == Sequel::Fails
            && record.is_some_and(|at| self.program.has_count_of_references(at.record))
            && !loans.iter().any(|loan| may_share(loan) || is_given_whole(loan))
    }

    /// A function that fails gives up the nodes that it has made and collected on a list of its own.
    fn judge_listed(&self, loans: &[Loan]) -> Judgement {
        let is_made = |birth: &Event| match birth.kind {
            EventKind::Input { func: Some(func), .. } => {
                let named = |words| is_named(self.program.function(func), words);
                named(naming::CONSTRUCT) && !named(naming::MANAGED) && !named(naming::LOOKUP)
            }
            _ => matches!(birth.kind, EventKind::Allocated),
        };
        let may_be_kept = loans.iter().any(|it| it.callee.is_none_or(|callee| is_named(callee, naming::KEEP)));
        let is_lost = self.witness.sequel == Sequel::Fails && self.cause().is_some_and(is_made) && !may_be_kept;
        require(is_lost, Doubt::Ownership).map(|()| Vec::new())
    }

    /// Whether the function returns early because a call has failed, and tells its caller no more than it does where it
    /// frees the argument. The caller cannot then know to free it.
    fn gives_up_like(&self, missed: Missed, kept: &[&Loan]) -> bool {
        let exit = self.witness.state.frames[0];
        let is_silent = self.program.function(exit.func).returns.is_empty();
        let result = self.program.constant_result_after(exit);
        let is_alike = is_silent || result.is_some() && result == self.program.constant_result_after(missed.release);
        let has_just_failed = |event: &Event| match &event.kind {
            EventKind::AllocationFailed => true,
            EventKind::Input { result: Some(Val::Num(status)), .. } => {
                self.witness.state.graph.store().range(&status.term).hi < 0
            }
            EventKind::Input { result: Some(Val::Ptr(_)), .. } => self.has_given_null(event),
            _ => false,
        };
        let is_call = |event: &&Event| matches!(event.kind, EventKind::AllocationFailed | EventKind::Input { .. });
        let last_call = self.this_call().filter(|it| it.moment <= missed.moment).find(is_call);
        let is_refused = kept.iter().all(|loan| self.has_failed(loan));
        is_alike && is_refused && self.ends_life(missed.release) && last_call.is_some_and(has_just_failed)
    }

    /// Whether the next thing after `call` was to find a pointer NULL.
    fn has_given_null(&self, call: &Event) -> bool {
        self.witness
            .state
            .trail
            .event(call.moment + 1)
            .is_some_and(|next| matches!(next.kind, EventKind::TestedNull(_)))
    }

    /// The latest first.
    fn loans<'l>(&'l self, id: ObjId) -> Vec<Loan<'l>> {
        let loan = |event: &'l Event| {
            let EventKind::Input { func, args, result } = &event.kind else { return None };
            let index = args.iter().position(|arg| arg.target() == Some(id))?;
            let is_unknown = func.is_none_or(|func| !self.program.is_modelled(func) && !self.program.has_body(func));
            let callee = func.map(|func| self.program.function(func));
            is_unknown.then_some(Loan { event, callee, args, result: result.as_ref(), index })
        };
        self.witness.state.trail.events().filter_map(loan).collect()
    }

    fn is_only_read(&self, loan: &Loan) -> bool {
        let printed: Option<Printed> =
            self.program.op(top(loan.event)).and_then(|op| self.program.printed(op, loan.index));
        let Some(callee) = loan.callee else { return false };
        let declared = callee.params.get(loan.index).and_then(|param| callee.regs[param.reg].ty);
        let is_const =
            declared.is_some_and(|ty| matches!(self.program.module.types[ty], Type::Pointer { to_const: true, .. }));
        printed.is_some() || is_const && !is_named(callee, naming::KEEP)
    }

    fn has_failed(&self, loan: &Loan) -> bool {
        let scalar = loan.callee.map_or(Some(&Scalar::Int(32)), |callee| callee.returns.first());
        let is_status = self.program.gives_status(top(loan.event), false);
        is_status && Sequel::of_result(&self.witness.state, loan.result.and_then(Val::as_num), scalar) == Sequel::Fails
    }

    /// With no release to go by, the block is lost only if no call has had a chance to keep it.
    fn judge_without_release(&self, id: ObjId, loans: &[Loan]) -> Judgement {
        let ground = |loan: &Loan| {
            let (span, is_other) = (loan.event.span, |arg: &Val| arg.target().is_some_and(|it| it != id));
            let is_printed =
                self.program.op(top(loan.event)).is_some_and(|op| self.program.printed(op, loan.index).is_some());
            let is_constant = |arg: &Val| self.object(arg.target()).is_some_and(Object::has_constant_data);
            let has_place_for_it = loan.args.iter().any(|arg| is_other(arg) && !is_constant(arg))
                || loan.result.is_some_and(|result| result.target().is_some());
            if self.is_only_read(loan) && (is_printed || !has_place_for_it) && !self.may_classify_pointer(loan) {
                return Ok(Ground::OnlyRead(span));
            }
            let has_callback = loan.args.iter().filter_map(Val::target).any(|it| it.as_function().is_some());
            let is_refused = self.has_failed(loan) && self.witness.sequel == Sequel::Fails && !has_callback;
            if is_refused && !self.may_have_destructor(id) && !self.is_given_as_packet(loan) {
                Ok(Ground::FailedCall(span))
            } else {
                Err(Doubt::Ownership)
            }
        };
        let mut grounds = loans.iter().map(ground).collect::<Result<Vec<Ground>, Doubt>>()?;
        grounds.truncate(1);
        Ok(grounds)
    }

    /// Whether the call may only say whether it was given a block or an error code, and the path has gone by its answer.
    fn may_classify_pointer(&self, loan: &Loan) -> bool {
        let Some((callee, [param])) = loan.callee.map(|it| (it, &it.params[..])) else { return false };
        let is_asked = self.choices().any(|it| self.giver_of(it).is_some_and(|call| call.moment == loan.event.moment));
        is_asked && callee.regs[param.reg].ty.is_some_and(|ty| self.program.is_void_pointer(ty))
    }

    /// A function that is given a packet often consumes it even where it fails.
    fn is_given_as_packet(&self, loan: &Loan) -> bool {
        loan.callee
            .is_some_and(|it| self.program.is_packet(it.params.get(loan.index).and_then(|param| it.regs[param.reg].ty)))
    }

    /// Whether unknown code could know how to free the block, from a hook in it.
    fn may_have_destructor(&self, id: ObjId) -> bool {
        let record = self.object(Some(id)).and_then(|it| it.history.record);
        record.is_some_and(|at| self.program.holds_destructor(at.record))
    }

    /// What the text of the function that loses the block does with it, from where it gets it.
    fn fate_of(&self, victim: &Victim, debt: Debt) -> Option<Fate> {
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
    fn missed_release(&self, victim: &Victim, debt: Debt, last: Option<&Loan>) -> Option<Missed> {
        let (fate, depth) = (self.fate_of(victim, debt)?, self.witness.blamed.depth);
        let since = last.map_or(victim.history.born.max(victim.history.given_at), |loan| loan.event.moment);
        let is_refused = last.is_some_and(|loan| self.has_failed(loan));
        let birth = self.cause().filter(|_| debt != Debt::Lent);
        let calls = || last.filter(|_| !is_refused).map(|loan| loan.event).into_iter().chain(birth);
        let turns = self.witness.state.trail.turns().take_while(|turn| turn.moment >= since);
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
    fn unlinks_before(&self, release: Frame) -> bool {
        let unlinks = |func| [naming::UNLINK, naming::ERASE].iter().any(|it| is_named(self.program.function(func), it));
        let mut earlier = self.program.block(release).instrs[..release.index as usize].iter();
        earlier.any(|instr| matches!(instr.op, Op::Call { callee: Operand::Func(func), .. } if unlinks(func)))
    }

    /// Whether the branch at `moment` has led to a `return`, `goto` or `continue` of its own.
    fn leaves_early(&self, moment: Moment) -> bool {
        let turn = self.witness.state.trail.turns().find(|turn| turn.moment == moment && turn.target.is_some());
        turn.zip(turn.and_then(|it| it.target)).is_some_and(|(turn, taken)| {
            let control = self.program.control(turn.frame().func);
            let is_own_arm =
                control.predecessors(taken).len() == 1 && control.meeting(turn.frame().block) != Some(taken);
            let end = self.program.block(Frame { block: taken, ..turn.frame() }).end_span;
            is_own_arm && self.program.is_statement(end)
        })
    }

    /// Whether the call has given a block, and one that is the function's own and not just looked up.
    fn is_given_to_keep(&self, victim: &Victim, missed: Missed) -> bool {
        let release = missed.release;
        let (state, Some(call)) = (&self.witness.state, self.cause()) else { return false };
        let EventKind::Input { func: Some(func), result, args } = &call.kind else { return false };
        let exposure = self.object(victim.id).map(|it| it.exposure).unwrap_or_default();
        let has_succeeded = result.as_ref().and_then(Val::as_num).is_some_and(|status| {
            let range = state.graph.store().range(&status.term);
            range.lo == 0 && self.program.gives_status(top(call), false)
        });
        let is_there = match victim.history.debt {
            Some(Debt::Received(_)) => {
                exposure.is_address
                    || has_succeeded && exposure.nullness == Nullness::IfSupplied && !self.is_ever_tested(victim)
            }
            _ => {
                exposure.nullness == Nullness::Never
                    || exposure.is_address
                    || !self.is_ever_tested(victim)
                        && args.iter().all(|it| self.object(it.target()).is_none_or(|it| it.history.name.is_none()))
            }
        };
        let drops_reference = match self.program.op(release) {
            Some(&Op::Call { callee: Operand::Func(it), .. }) => {
                is_named(self.program.function(it), naming::UNREFERENCE)
            }
            _ => false,
        };
        let is_always = self.program.control(release.func).is_inevitable(release.block, missed.way) || missed.count > 1;
        let makes_nothing = self.program.has_body(*func)
            && (!self.program.handling(*func).allocates || self.program.may_keep_result(*func));
        let giver = self.program.function(*func);
        let is_of_struct = |arg: &Val| self.object(arg.target()).is_some_and(|it| it.history.record.is_some());
        let adds_to_argument = is_named(giver, naming::LINK) && args.first().is_some_and(is_of_struct);
        let may_be_variable =
            args.iter().any(|arg| self.object(arg.target()).is_some_and(|it| it.storage == Storage::Stack));
        let may_return_argument = may_be_variable
            && self.program.has_body(*func)
            && self.program.handling(*func).args.iter().any(|it| it.own.is_returned);
        let is_lookup = makes_nothing
            || may_return_argument
            || is_named(giver, naming::MANAGED)
            || adds_to_argument
            || is_named(giver, naming::LOOKUP);
        is_there && (drops_reference && is_always && !self.follows_own_reference(release) || !is_lookup)
    }

    /// Whether the function has taken a reference itself on the way to the put at `release`.
    fn follows_own_reference(&self, release: Frame) -> bool {
        let Some(Op::Call { args: released, .. }) = self.program.op(release) else { return false };
        let takes_reference = |op: &Op| {
            matches!(op, &Op::Call { callee: Operand::Func(func), ref args, .. }
                if args == released && is_named(self.program.function(func), naming::REFERENCE))
        };
        self.program.function(release.func).ops().any(takes_reference)
    }

    /// Whether the function compares what holds the block with anything, so that it may be no block.
    fn is_ever_tested(&self, victim: &Victim) -> bool {
        let Some(fate) = victim.history.debt.and_then(|debt| self.fate_of(victim, debt)) else { return true };
        let func = self.witness.func;
        (0..).map(BlockId).zip(&fate.held_after).any(|(block, holders)| {
            self.program.null_test(func, block).is_some_and(|test| holders.contains(&Holder::Reg(test.tested)))
        })
    }

    /// Whether the call at `release` frees the block itself. One that is merely named so may only empty it.
    fn ends_life(&self, release: Frame) -> bool {
        let Some(&Op::Call { callee: Operand::Func(func), ref args, .. }) = self.program.op(release) else {
            return false;
        };
        let is_named_so =
            !self.program.has_body(func) && args.len() == 1 && naming::ends_in_destructor(self.program.function(func));
        // A member of the same name in another struct is no holder of an argument.
        let is_direct = args
            .iter()
            .any(|&arg| matches!(arg, Operand::Reg(_)) && self.program.sources(release.func, [arg]).cells.is_empty());
        let (function, flow) = (self.program.function(release.func), self.program.flow(release.func));
        let may_be_another =
            |arg: &Operand| matches!(*arg, Operand::Reg(reg) if flow.definitions(function, reg).count() > 1);
        is_direct
            && !args.iter().any(may_be_another)
            && (is_named_so || self.program.handling(func).args.iter().any(|arg| arg.own.is_freed))
    }

    /// Whether the function takes its argument even where it fails: another failing exit releases it, or it is plain
    /// data that an unrelated call has kept from its only release. Other functions leave it to their caller then.
    fn is_consumed_on_failure(&self, index: usize, id: ObjId, loans: &[Loan]) -> bool {
        let (func, Some(object)) = (self.witness.func, self.object(Some(id))) else { return false };
        let function = self.program.function(func);
        let fate = self.program.fate_of_param(func, function.params[index].reg);
        let gives_pointer = function.returns.first() == Some(&Scalar::Ptr)
            && function
                .blocks
                .iter()
                .any(|it| matches!(&it.end, Terminator::Return(values) if matches!(values[..], [Operand::Reg(_)])));
        let is_failure = |result: i64| result < 0 || gives_pointer;
        let is_failing_exit = |release: &Frame| self.program.constant_result_after(*release).is_some_and(is_failure);
        let is_plain_data = object.history.record.is_none()
            && self.program.callers(func).functions.is_empty()
            && !function
                .ops()
                .any(|op| matches!(*op, Op::Store { value, .. } if value == Operand::Reg(function.params[index].reg)))
            && !self.program.is_taken_for_struct(func, function.params[index].reg);
        // A function that rejects its arguments leaves them alone.
        let has_call_failed = self.program.constant_result_after(self.witness.state.frames[0]).is_none()
            || self.choices().next().is_some_and(|last| self.giver_of(last).is_some());
        let may_be_null = object.exposure.nullness != Nullness::Never
            && self.program.flow(func).is_tested_for_null[function.params[index].reg.index()];
        let may_resize = gives_pointer && object.history.record.is_none();
        !may_be_null
            && !may_resize
            && !fate.releases.iter().all(|&release| self.program.is_selected_by_argument(release))
            && (fate.releases.iter().any(is_failing_exit)
                || loans.is_empty() && self.program.is_dropped_by_callers(func, index)
                || loans.is_empty() && is_plain_data && has_call_failed)
    }
}
