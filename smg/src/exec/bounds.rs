//! Bounds, and who answers for one that may not hold.

use super::machine::{Machine, Outcome};
use super::{Action, Blame, Event, EventKind, Fault};
use crate::graph::{Piece, Ptr, Val};
use crate::ir::{Operand, Terminator};
use crate::num::{Condition, Range, Source, Sym, Term};
use crate::report::{Assumption, Kind};

/// A test that misses by no more than this many elements is off by a little; it was meant to be exact.
const NEAR_MISS: i128 = 2;

/// Inputs that a warning may rest on are no larger than this.
pub const ORDINARY: i128 = 1 << 24;

impl Machine<'_> {
    /// Whether the caller of the running entry point chooses `sym`. What earlier calls chose is the file's own state.
    fn is_callers(&self, sym: Sym) -> bool {
        self.graph().store().symbol(sym).source.is_callers()
            && (!self.has_earlier_calls() || sym.index() >= self.state.trail.first_symbol)
    }

    /// Whether `margin` can be negative although what callers add to the index or length is 0.
    fn can_fail_by_input_alone(&self, margin: &Term) -> bool {
        let rest =
            margin.map(|sym| if self.is_callers(sym) && margin.coefficient(sym) < 0 { Term::ZERO } else { sym.into() });
        self.graph().store().minimum(&rest) < 0
    }

    /// Who is to blame if `margin` is negative. `chosen` is the index or length in it; the rest is a size.
    fn blame_for(&self, margin: &Term, chosen: &Term) -> Blame {
        let store = self.graph().store();
        let (margin, chosen) = (store.normal(margin), store.normal(chosen));
        if !margin.syms().any(|sym| self.is_callers(sym))
            || store.source_of(&chosen) == Source::Outside
                && (self.heeds_doubts() || self.can_fail_by_input_alone(&margin))
            || store.declared_range(&margin).hi < 0
                && !chosen.syms().any(|sym| store.symbol(sym).is_conceded)
                && (!self.will_join() || store.depth(&margin) == 0)
        {
            return Blame::Code;
        }
        let worst = store.minimum(&margin);
        if self.heeds_doubts() {
            // A contract can bound an index that is the caller's alone. If the code bounds it too, it needs a look.
            let is_plain = margin.syms().all(|sym| self.is_callers(sym) && chosen.coefficient(sym) != 0);
            return match (is_plain, worst > -ORDINARY) {
                (false, _) => Blame::Code,
                (true, true) => Blame::Shared,
                (true, false) => Blame::Caller,
            };
        }
        // If the code's own tests bound by how much it can fail, it meant to exclude the failure and did not.
        let untested = store.declared_range(&margin).lo;
        let callers: Vec<Sym> = margin.syms().filter(|&sym| self.is_callers(sym)).collect();
        let is_argument = matches!(callers[..], [sym] if store.symbol(sym).source == Source::Argument);
        let is_near = worst >= -NEAR_MISS * margin.stride();
        let is_guarded = match chosen.syms().any(|sym| self.is_callers(sym)) {
            // The code's own mask or remainder picks the bucket of one of its tables.
            true if self.has_earlier_calls() && is_near && worst == untested => {
                margin.stride() >= self.graph().pointer_bytes().into()
            }
            true => {
                worst > untested / 2 && (is_near || is_argument && worst > -ORDINARY && store.range(&margin).hi >= 0)
            }
            false => worst > untested,
        };
        if is_guarded && !margin.syms().any(|sym| store.symbol(sym).is_conceded) { Blame::Code } else { Blame::Caller }
    }

    /// Goes on only where `margin` is at least 0; elsewhere the path ends in `fault`.
    /// `chosen` is the part of the margin that a caller may be to blame for, if any.
    pub(super) fn require(
        &mut self,
        margin: &Term,
        chosen: Option<&Term>,
        fault: impl FnOnce(&Self) -> Fault,
    ) -> Outcome<()> {
        let condition = Condition::NonNegative(margin.clone());
        if self.graph().store().proves(&condition) {
            return Ok(());
        }
        let blame = chosen
            .filter(|_| self.is_open() || !self.heeds_doubts())
            .map_or(Blame::Code, |chosen| self.blame_for(margin, chosen));
        if blame != Blame::Code && self.graph().store().decide(&condition) == Some(false) {
            // No caller can get past it here. The contract would have to exclude the code's own branch.
            let is_own = self.heeds_doubts() || self.is_forced_by_tests(margin);
            return Err(Fault { blame: if is_own { Blame::Code } else { Blame::Caller }, ..fault(self) }.into());
        }
        if blame != Blame::Code {
            if blame == Blame::Shared {
                self.seen.faults.push(Fault { blame, ..fault(self) });
            }
            return self.require_of_caller(&condition);
        }
        if self.forks.decide(&mut self.state.graph, &condition)? {
            return Ok(());
        }
        if self.leave_out() {
            self.keep_inputs_ordinary(margin, chosen)?;
        }
        Err(fault(self).into())
    }

    /// Whether the code has tested the numbers in `margin`, and each way to this instruction passes the same tests.
    fn is_forced_by_tests(&self, margin: &Term) -> bool {
        let (trail, margin) = (&self.state.trail, self.graph().normal(margin));
        let events: Vec<&Event> = trail.events().take_while(|event| event.moment > trail.entered).collect();
        let is_on_margin = |event: &Event| match &event.kind {
            EventKind::InputSplit(term) => term.syms().any(|sym| margin.coefficient(sym) != 0),
            _ => false,
        };
        let mut tests = (0..events.len()).filter(|&index| is_on_margin(events[index])).peekable();
        let is_forced = |index: usize| {
            let branch = events[..index].iter().rfind(|later| !matches!(later.kind, EventKind::InputSplit(_)));
            branch.is_some_and(|branch| branch.frames.len() == events[index].frames.len() && self.must_pass(branch))
        };
        trail.concessions == 0 && tests.peek().is_some() && tests.all(is_forced)
    }

    /// Whether `event` is a branch, in a call that is still running, which each way to its present place takes.
    fn must_pass(&self, event: &Event) -> bool {
        let Some((then, callers)) = event.frames.split_last() else { return false };
        let now = self
            .state
            .frames
            .get(callers.len())
            .filter(|now| now.func == then.func && self.state.frames.starts_with(callers));
        match (now, &event.kind, &self.program.block(*then).end) {
            (Some(now), &EventKind::Branch { taken, .. }, &Terminator::Branch { then: yes, otherwise: no, .. }) => {
                self.program.control(then.func).is_only_way(then.block, if taken { yes } else { no }, now.block)
            }
            _ => false,
        }
    }

    /// Whether input from outside decides where an access ends, and nothing limits it. No buffer is large enough.
    fn is_unlimited_input(&self, end: &Term) -> bool {
        let (store, end) = (self.graph().store(), self.graph().normal(end));
        let is_unlimited = |sym: Sym| {
            let range = store.range(&sym.into());
            range.lo < 0
                || range.hi > ORDINARY && store.relations().iter().all(|relation| relation.coefficient(sym) >= 0)
        };
        end.syms().any(|sym| store.symbol(sym).source == Source::Outside && is_unlimited(sym))
    }

    /// Whether `ptr` lies just past the terminator of a supplied string, or counts back from it to before the start.
    fn may_leave_string(&self, ptr: &Ptr) -> bool {
        let (graph, at) = (self.graph(), self.graph().normal(&ptr.off));
        let is_zero = |cell: &&Piece| match cell.content.value().and_then(Val::as_num) {
            Some(num) => graph.normal(&num.term).is_zero(),
            None => cell.content.is_zero(),
        };
        let bytes = graph[ptr.obj].loose.iter().filter(|cell| cell.width() == Some(1) && !cell.tag.is_written);
        bytes.filter(is_zero).any(|terminator| match graph.normal(&(&at - &terminator.start)).as_int() {
            Some(1..) => true,
            Some(0) | None => false,
            Some(_) => graph.store().range(&terminator.start).lo >= 0 && graph.store().range(&at).lo < 0,
        })
    }

    /// Leaves out the ways to fail that need an address to wrap around, or absurd arguments.
    fn keep_inputs_ordinary(&mut self, margin: &Term, chosen: Option<&Term>) -> Outcome<()> {
        if self.graph().store().source_of(&self.graph().normal(margin)) != Source::Outside {
            self.assume(&Condition::NonNegative(margin + (1 << (self.graph().pointer_bits() - 1))))?;
        }
        let (margin, chosen) = (self.graph().normal(margin), chosen.map(|chosen| self.graph().normal(chosen)));
        for sym in margin.syms().filter(|&sym| self.graph().store().symbol(sym).source.is_callers()).collect::<Vec<_>>()
        {
            let is_size = chosen.as_ref().is_some_and(|chosen| chosen.coefficient(sym) == 0);
            let lowest = if is_size { 1 } else { self.graph().store().symbol(sym).range.lo.clamp(-1, 0) };
            let is_tested_below = lowest < 0 && self.graph().store().symbol(sym).range.lo == lowest;
            self.state.graph.store_mut().assume_within(
                &sym.into(),
                Range::new(if is_tested_below { lowest } else { lowest.max(0) }, ORDINARY),
            )?;
        }
        Ok(())
    }

    /// Checks that `bytes` bytes at `ptr` lie within its object.
    pub(crate) fn check_bounds(&mut self, ptr: &Ptr, bytes: &Term, action: Action, subject: Operand) -> Outcome<()> {
        self.check_window(ptr, bytes, action, subject)?;
        let end = &ptr.off + bytes;
        let Some(size) = self.graph()[ptr.obj].size.clone() else {
            if !end.is_int() && ptr.window.is_none() && self.is_unlimited_input(&end) {
                self.may_also_fail(Fault::new(Kind::OutOfBounds, action, Some(subject)));
            }
            if !end.is_int() && ptr.window.is_none() {
                self.note_assumption(Assumption::LongArrays);
                self.seen.footprint.bounds_inputs |= self.heeds_doubts() && self.may_leave_string(ptr);
            }
            return Ok(());
        };
        let fault = |machine: &Self| {
            let fault = Fault::new(Kind::OutOfBounds, action, Some(subject)).on(ptr.obj, &machine.graph()[ptr.obj]);
            fault.covering(ptr.off.clone(), bytes.clone())
        };
        let concessions = self.state.trail.concessions;
        self.require(&ptr.off, Some(&ptr.off), fault)?;
        self.require(&(&size - &end), Some(&end), fault)?;
        let is_unrelated = ptr.off.syms().any(|sym| size.coefficient(sym) == 0);
        if self.state.trail.concessions > concessions && is_unrelated && self.graph()[ptr.obj].is_heap() {
            self.annotate(ptr.obj, |history| history.has_trusted_index = true);
        }
        Ok(())
    }
}
