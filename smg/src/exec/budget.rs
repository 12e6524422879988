//! Budgets count steps, so that the result is the same on every run. The clock is only a backstop.

use super::Reason;
use crate::num::Store;
use crate::options::Options;
use std::time::Instant;

/// The work that solvers and matchers have done on this thread, in steps.
fn shared_work() -> u64 {
    Store::work() + crate::join::work()
}

pub struct Budget {
    limit: u64,
    steps: u64,
    solver_start: u64,
    deadline: Option<Instant>,
    next_clock_check: u64,
}

impl Budget {
    pub fn new(steps: u64, options: &Options) -> Budget {
        Budget { limit: steps, steps: 0, solver_start: shared_work(), deadline: options.deadline, next_clock_check: 0 }
    }

    /// One that is likely to be dropped before it is worth reading the clock.
    pub fn brief(steps: u64, options: &Options) -> Budget {
        Budget { next_clock_check: 1024, ..Budget::new(steps, options) }
    }

    /// The steps spent, without the solver's work.
    pub fn steps(&self) -> u64 {
        self.steps
    }

    pub fn used(&self) -> u64 {
        self.steps + shared_work() - self.solver_start
    }

    /// Whether more than one part in `parts` of it is spent.
    pub fn has_spent_part(&self, parts: u64) -> bool {
        self.used().saturating_mul(parts) > self.limit
    }

    pub fn spend(&mut self, steps: usize) {
        self.steps += steps as u64;
    }

    /// Allows at most `steps` more.
    pub fn cut_to(&mut self, steps: u64) {
        self.limit = self.limit.min(self.used() + steps);
    }

    /// Allows `steps` more from now.
    pub fn allow(&mut self, steps: u64) {
        self.limit = self.used() + steps;
    }

    pub fn extend(&mut self, steps: u64) {
        self.resume();
        self.limit = self.steps + steps;
    }

    /// Stops the count until [`Budget::resume`], so that another analysis can use this thread.
    pub fn pause(&mut self) {
        (self.steps, self.solver_start) = (self.used(), shared_work());
    }

    pub fn resume(&mut self) {
        self.solver_start = shared_work();
    }

    pub fn check(&mut self) -> Result<(), Reason> {
        let used = self.used();
        if used >= self.next_clock_check {
            if self.deadline.is_some_and(|deadline| Instant::now() >= deadline) {
                return Err(Reason::Timeout);
            }
            self.next_clock_check = used + 1024;
        }
        if used > self.limit { Err(Reason::Budget) } else { Ok(()) }
    }
}
