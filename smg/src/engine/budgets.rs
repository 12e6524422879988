//! Every budget. They count steps, so that the result is the same on every machine.

use crate::options::Options;
use crate::prove::{Allowance, Strategy};
use crate::termination::Work;
use std::time::Instant;

/// A number of steps that can be read only as `--budget` scales it.
#[derive(Clone, Copy)]
pub struct Steps {
    base: u64,
    /// So that cost grows no faster than the code.
    per_instruction: u64,
}

/// A strategy with its budget.
#[derive(Clone, Copy)]
pub struct Attempt {
    pub strategy: Strategy,
    pub steps: Steps,
}

/// How long a fixpoint goes on collecting alarms after the first that rules out a proof.
const AFTER_ALARM: Steps = steps(1_500);
/// How long a search looks for further faults once it has one.
pub const AFTER_FINDING: Steps = steps(5_000);

pub const CLOSED_PROOFS: [Attempt; 7] = [
    attempt(Strategy::CHEAP, steps(1_500_000)),
    attempt(Strategy::CAREFUL, steps(300_000)),
    attempt(Strategy::UNROLLED, steps(1_000_000)),
    attempt(Strategy::RELATIONAL, steps(500_000)),
    attempt(Strategy::COUNTED, steps(1_000_000)),
    attempt(Strategy::CONTENTS, steps(400_000)),
    attempt(Strategy::CELLS, steps(100_000)),
];
/// The first turn of the first strategy. Later strategies get less, and later turns more.
pub const CLOSED_FIRST_TURN: Steps = steps(30_000);
pub const CLOSED_SEARCH: Steps = steps(400_000);

/// For `main` in a file that is only a part of its program.
pub const STARTUP_PROOFS: [Attempt; 3] = [
    attempt(Strategy::CHEAP, steps(30_000)),
    attempt(Strategy::UNROLLED, steps(20_000)),
    attempt(Strategy::RELATIONAL, steps(20_000)),
];
pub const STARTUP_SEARCH: Steps = steps(20_000);

pub const FUNCTION_PROOFS: [Attempt; 4] = [
    attempt(Strategy::CHEAP, Steps { base: 10_000, per_instruction: 40 }),
    attempt(Strategy::CHEAP.audited(), Steps { base: 10_000, per_instruction: 40 }),
    attempt(Strategy::RELATIONAL.audited(), Steps { base: 12_000, per_instruction: 20 }),
    attempt(Strategy::CAREFUL.audited(), Steps { base: 12_000, per_instruction: 20 }),
];
pub const FUNCTION_SEARCH: Steps = Steps { base: 2_000, per_instruction: 8 };
/// Beyond that, for the paths that take a block, a NULL or an unset variable to a place where it has not been.
pub const FUNCTION_SEARCH_RESERVE: Steps = Steps { base: 6_000, per_instruction: 80 };

/// For a harness whose proof would leave functions unproved.
pub const HARNESS_PROOFS: [Attempt; 1] = [attempt(Strategy::CHEAP, steps(30_000))];
/// For one whose proof would prove the whole file.
pub const DECISIVE_HARNESS_PROOFS: [Attempt; 5] = [
    attempt(Strategy::CHEAP, steps(500_000)),
    attempt(Strategy::UNROLLED, steps(400_000)),
    attempt(Strategy::CAREFUL, steps(150_000)),
    attempt(Strategy::RELATIONAL, steps(100_000)),
    attempt(Strategy::COUNTED, steps(500_000)),
];
/// Such a proof gets this part of its budget if the file is sprawling, as it then seldom succeeds.
pub const SPRAWLING_SHARE: u64 = 10;
pub const HARNESS_SEARCH: Steps = steps(50_000);
/// For one that calls much code which it does not hold, so that its sequences mostly show what that code may do.
pub const OPEN_HARNESS_SEARCH: Steps = steps(5_000);
/// For one whose proof would change no verdict.
pub const NO_HARNESS_PROOFS: [Attempt; 1] = [attempt(Strategy::CHEAP, steps(0))];
/// When single functions have findings that wait for it.
pub const HARNESS_SEARCH_FOR_SUSPECTS: Steps = steps(250_000);

/// To find the cases that callers apply: those that cover all runs, and those of exact paths.
pub const COVERING_CASES: Attempt = attempt(Strategy::CHEAP, steps(4_000));
pub const PATH_CASES: Steps = Steps { base: 800, per_instruction: 6 };
pub const PATH_CASES_RESERVE: Steps = steps(3_000);
pub const PATH_CASES_WITHOUT_OWNERS: Steps = steps(400);
/// A function whose paths all take no more than this is run.
pub const TRIVIAL_PATHS: Steps = steps(200);

/// To state a contract case by case, and failing that in general.
pub const CONTRACT_CASES: Steps = steps(6_000);
pub const CONTRACT_GENERAL: Attempt = attempt(Strategy::CHEAP, steps(30_000));

/// The extraction of the transition system may take as many steps again.
pub const CLOSED_TERMINATION_PROOFS: [Attempt; 3] = [
    attempt(Strategy::RELATIONAL, steps(400_000)),
    attempt(Strategy::CONTENTS, steps(400_000)),
    attempt(Strategy::CELLS, steps(400_000)),
];
pub const CLOSED_REPETITION_SEARCH: Steps = steps(20_000);
pub const FUNCTION_TERMINATION_PROOFS: [Attempt; 1] = [attempt(Strategy::RELATIONAL, steps(30_000))];
pub const FUNCTION_REPETITION_SEARCH: Steps = steps(3_000);

/// For the termination prover, in the solver's steps.
pub fn prover_work(percent: u32, deadline: Option<Instant>) -> Work {
    Work {
        first_try: scale(1_500_000, percent),
        invariants: scale(2_500_000, percent),
        divergence: scale(1_500_000, percent),
        refinement: scale(6_000_000, percent),
        deadline,
    }
}

const fn steps(base: u64) -> Steps {
    Steps { base, per_instruction: 0 }
}

const fn attempt(strategy: Strategy, steps: Steps) -> Attempt {
    Attempt { strategy, steps }
}

fn scale(steps: u64, percent: u32) -> u64 {
    steps.saturating_mul(percent.into()) / 100
}

impl Steps {
    /// For a function of so many instructions.
    pub fn for_size(self, instructions: usize) -> Steps {
        steps(self.base + self.per_instruction * instructions as u64)
    }

    pub fn part(self, share: u64) -> Steps {
        Steps { base: self.base / share, per_instruction: self.per_instruction / share }
    }

    pub fn scaled(self, options: &Options) -> u64 {
        scale(self.base, options.budget_percent)
    }

    pub fn allowance(self, options: &Options) -> Allowance {
        Allowance { total: self.scaled(options), after_alarm: AFTER_ALARM.scaled(options) }
    }
}
