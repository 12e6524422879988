//! Calls of unknown code that have been given a block, and whether they may have kept it.

use super::case::{Case, require, top};
use crate::exec::{Event, EventKind};
use crate::facts::naming::{self, is_named};
use crate::facts::{Printed, pointed_record};
use crate::graph::{ObjId, Object, Val};
use crate::ir::{Function, Scalar, Type};
use crate::search::{Doubt, Ground, Judgement, Sequel};

/// A call of unknown code that has been given the block.
pub(super) struct Loan<'l> {
    pub event: &'l Event,
    pub callee: Option<&'l Function>,
    pub args: &'l [Val],
    pub result: Option<&'l Val>,
    pub index: usize,
}

impl Case<'_> {
    /// The latest first.
    pub(super) fn loans<'l>(&'l self, id: ObjId) -> Vec<Loan<'l>> {
        let loan = |event: &'l Event| {
            let EventKind::Input { func, args, result } = &event.kind else { return None };
            let index = args.iter().position(|arg| arg.target() == Some(id))?;
            let is_unknown = func.is_none_or(|func| !self.program.is_modelled(func) && !self.program.has_body(func));
            let callee = func.map(|func| self.program.function(func));
            is_unknown.then_some(Loan { event, callee, args, result: result.as_ref(), index })
        };
        self.witness.state.trail.events().filter_map(loan).collect()
    }

    pub(super) fn is_only_read(&self, loan: &Loan) -> bool {
        let printed: Option<Printed> =
            self.program.op(top(loan.event)).and_then(|op| self.program.printed(op, loan.index));
        let Some(callee) = loan.callee else { return false };
        let declared = callee.params.get(loan.index).and_then(|param| callee.regs[param.reg].ty);
        let is_const =
            declared.is_some_and(|ty| matches!(self.program.module.types[ty], Type::Pointer { to_const: true, .. }));
        printed.is_some() || is_const && !is_named(callee, naming::KEEP)
    }

    /// Whether the call has given another struct that outlives the function: it is stored, or passed on.
    pub(super) fn may_be_kept_by_result(&self, loan: &Loan) -> bool {
        let (call, Some(wrapper)) = (top(loan.event), loan.result.and_then(Val::target)) else { return false };
        let is_struct = loan.callee.and_then(|it| pointed_record(self.program.module, it.return_type?)).is_some();
        let is_released = !self.program.released_receivers(call).is_empty();
        let is_passed_on = !self.loans(wrapper).is_empty();
        let is_stored =
            self.witness.state.graph.objects().any(|(_, it)| it.is_outside() && it.targets().any(|id| id == wrapper));
        is_struct && !is_released && (is_passed_on || is_stored)
    }

    pub(super) fn has_failed(&self, loan: &Loan) -> bool {
        let scalar = loan.callee.map_or(Some(&Scalar::Int(32)), |callee| callee.returns.first());
        let is_status = self.program.gives_status(top(loan.event), false);
        is_status && Sequel::of_result(&self.witness.state, loan.result.and_then(Val::as_num), scalar) == Sequel::Fails
    }

    /// With no release to go by, the block is lost only if no call has had a chance to keep it.
    pub(super) fn judge_without_release(&self, id: ObjId, loans: &[Loan]) -> Judgement {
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

    /// A function that fails gives up the nodes that it has made and collected on a list of its own.
    pub(super) fn judge_listed(&self, loans: &[Loan]) -> Judgement {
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

    /// Whether the function fails with a counted object of Linux's that no call has set up or published. Nobody else
    /// can have a reference to it.
    pub(super) fn is_never_published(&self, id: ObjId, loans: &[Loan]) -> bool {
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
}
