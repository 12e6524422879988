//! Passing over the middle rounds of a counted loop, on an exact path.

use super::machine::{Machine, Outcome};
use crate::facts::{CountedLoop, Written};
use crate::graph::{Val, Writes};
use crate::ir::Operand;

impl Machine<'_> {
    /// How many rounds lie before the last, if that is known.
    pub fn rounds_before_last(&self, counted: &CountedLoop) -> Option<i128> {
        Some(counted.last - self.value(Operand::Reg(counted.counter), 64).as_int().filter(|&now| now >= 0)?)
    }

    /// Goes to the start of the last round, and forgets what the others would have computed.
    pub fn skip_to_last_round(&mut self, counted: &CountedLoop) -> Outcome<()> {
        self.leave_out();
        self.state.trail.has_guessed |= counted.has_sentinel;
        self.set(counted.counter, Val::int(counted.last, self.bits_of(counted.counter)));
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
