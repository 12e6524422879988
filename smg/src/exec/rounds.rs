//! Passing over the middle rounds of a counted loop, on an exact path.

use super::machine::{Machine, Outcome};
use super::{Reason, Stop};
use crate::facts::{CountedLoop, Written};
use crate::graph::{Num, Val, View, Writes};
use crate::ir::Operand;
use crate::num::{Range, Term};

impl Machine<'_> {
    /// The counter's value in the last round.
    fn last_count(&self, counted: &CountedLoop) -> Option<Term> {
        let bound = self.value(counted.bound, self.bits_of(counted.counter));
        let is_plain = |num: &&Num| Range::signed(num.bits).contains(self.graph().store().rough_range(&num.term));
        let bound = bound.as_num().filter(is_plain)?;
        Some(self.graph().normal(&(&bound.term + counted.to_last)))
    }

    /// How many rounds at least lie before the last, if that is known.
    pub fn rounds_before_last(&self, counted: &CountedLoop) -> Option<i128> {
        let now = self.value(Operand::Reg(counted.counter), 64).as_int().filter(|&now| now >= 0)?;
        Some(self.graph().store().rough_range(&self.last_count(counted)?).lo - now)
    }

    /// Goes to the start of the last round, and forgets what the others would have computed.
    pub fn skip_to_last_round(&mut self, counted: &CountedLoop) -> Outcome<()> {
        self.leave_out();
        self.state.trail.has_guessed |= counted.has_sentinel;
        let last = self.last_count(counted).ok_or(Stop::GaveUp(Reason::LeftOut))?;
        self.set(counted.counter, Val::Num(Num::new(last, self.bits_of(counted.counter), View::Signed)));
        for &reg in &counted.carried {
            let unknown = self.opaque(self.bits_of(reg), self.is_signed(reg));
            self.set(reg, Val::Num(unknown));
        }
        for target in &counted.targets {
            let Val::Ptr(base) = self.value(target.base, 64) else { continue };
            let exact = target.span.map(|(start, end)| Written { start, end, writes: Writes::Numbers });
            self.blur_at(&base, exact.unwrap_or(Written::onwards(Writes::Numbers)))?;
        }
        Ok(())
    }
}
