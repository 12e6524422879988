//! Numbers and outcomes that a call chooses, and on whose behalf.

use super::call::Call;
use crate::exec::{EventKind, Fault, Machine, Outcome};
use crate::graph::{Note, Num, Val, View};
use crate::models::bounds::Bounds;
use crate::num::{Condition, Range, Source, Term};

/// How far back a path is searched for an earlier call.
pub(super) const MEMORY: usize = 256;

pub(super) fn number(term: Term, bits: u8) -> Val {
    Val::Num(Num { is_computed: Note(true), ..Num::new(term, bits, View::Wrapped) })
}

impl Machine<'_> {
    /// A number that `source` chooses. The program chooses nothing, so its numbers are only estimates.
    pub(super) fn chosen(&mut self, source: Source, range: Range) -> Term {
        let store = self.state.graph.store_mut();
        let term = store.fresh_from(source, range, 0);
        if source == Source::Program {
            store.mark_opaque(&term);
        }
        term
    }

    /// A number in `range` that stands for a value which is not followed.
    pub(super) fn estimate(&mut self, range: Range) -> Term {
        self.chosen(Source::Program, range)
    }

    /// A number from `lowest` to `highest`. Some other outcome of the call must cover the runs that have none.
    pub(super) fn chosen_between(&mut self, source: Source, lowest: i128, highest: &Term) -> Outcome<Term> {
        let range = Range::new(lowest, self.graph().store().range(highest).hi.max(lowest));
        let term = self.chosen(source, range);
        self.assume(&Condition::at_most(&term, highest))?;
        Ok(term)
    }

    /// A number that depends on what the caller has supplied, from `lowest` to `highest`.
    pub(super) fn chosen_up_to(&mut self, lowest: i128, highest: &Term) -> Outcome<Term> {
        self.chosen_between(Source::Argument, lowest, highest)
    }

    /// The usual values in a search, and all in a proof.
    pub(super) fn interval_of(&mut self, bounds: Bounds) -> Range {
        if bounds.usual != bounds.possible && self.leave_out() { bounds.usual } else { bounds.possible }.into()
    }

    pub(super) fn chosen_within(&mut self, bounds: Bounds) -> Term {
        let interval = self.interval_of(bounds);
        self.chosen(if bounds.is_estimate { Source::Program } else { Source::Outside }, interval)
    }

    /// Splits on a question that `source` answers.
    pub(super) fn either(&mut self, source: Source) -> bool {
        self.state.graph.is_inexact |= source == Source::Program && !self.is_open();
        self.flip()
    }

    /// Splits on whether the outside world lets a call succeed. The path remembers that as a choice.
    pub(super) fn succeeds(&mut self) -> Outcome<bool> {
        let outcome = self.chosen(Source::Outside, Range::new(0, 1));
        self.decide(&Condition::Zero(outcome))
    }

    /// Keeps the code from being proved, for a fault that can be neither shown nor ruled out.
    pub(super) fn doubt(&mut self, fault: Fault) {
        if !self.leave_out() {
            self.may_also_fail(fault);
        }
    }

    /// The NULL or other number that a failed call gives for a pointer.
    pub(super) fn failed_pointer(&mut self, value: i128) -> Val {
        let origin = Note(self.record(|| EventKind::Assigned { is_null: value == 0 }));
        Val::Num(Num { origin, ..Num::new(Term::int(value), self.graph().pointer_bits(), View::Signed) })
    }

    /// A NULL that the caller may know cannot occur.
    pub(super) fn excusable_null(&self) -> Val {
        Val::Num(Num { is_supplied: true, ..Num::new(Term::ZERO, self.graph().pointer_bits(), View::Signed) })
    }

    /// A NULL that correct code may have ruled out. No warning rests on it, and a contract can exclude it only if
    /// it depends on what the caller supplies.
    pub(super) fn unlikely_null(&mut self, source: Source) -> Val {
        if source.is_callers() || self.leave_out() { self.excusable_null() } else { self.failed_pointer(0) }
    }

    /// On an exact path, what the same call gave at another place. No warning may rest on two different answers.
    pub(super) fn earlier_answer(&mut self, call: &Call) -> Option<Val> {
        let values: Vec<Val> = call.args.iter().map(|&arg| self.value(arg, 64)).collect();
        let (event, answer) = self.state.trail.events().take(MEMORY).find_map(|event| match &event.kind {
            EventKind::Input { func, args, result: Some(answer) } if *func == call.func && *args == values => {
                Some((event, answer.clone()))
            }
            _ => None,
        })?;
        let is_usable = event.frames != self.state.frames && self.has_lasted(&answer, event.moment);
        (is_usable && self.leave_out()).then_some(answer)
    }

    /// Whether a value that a path recorded at `moment` still means the same. The name of an object is used again
    /// once nothing points to it.
    pub(super) fn has_lasted(&self, value: &Val, moment: u32) -> bool {
        value.target().is_none_or(|id| self.graph().contains(id) && self.graph()[id].history.born <= moment)
    }

    /// Who has chosen the arguments, and the strings that they point to.
    pub(super) fn source_of_arguments(&self, call: &Call) -> Source {
        let source = |value: Val| match value {
            Val::Ptr(ptr) => self.source_at(&ptr),
            Val::Num(num) => self.graph().store().source_of(&self.graph().normal(&num.term)),
            Val::Uninit => Source::Program,
        };
        call.args.iter().map(|&arg| source(self.value(arg, 64))).max().unwrap_or(Source::Program)
    }

    /// Who has chosen the string last read.
    pub(super) fn source_of_text(&self, call: &Call) -> Source {
        call.text.as_ref().map_or(Source::Program, |text| self.source_at(&text.start))
    }

    /// The value of an argument, if it is a constant.
    pub(super) fn constant(&self, call: &Call, arg: usize) -> Option<i128> {
        self.value(call.arg(arg), 64).as_num().and_then(|num| self.graph().normal(&num.term).as_int())
    }
}
