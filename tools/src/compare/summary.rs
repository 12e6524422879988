//! The totals of a comparison.

use super::changes::{Change, Kind, is_proved, items};
use super::outcome::{Ending, Outcome, Pair};
use crate::process::Cost;
use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::fmt;
use std::time::Duration;

const SLOWDOWNS_SHOWN: usize = 5;
/// A smaller difference in one case is noise.
const LEAST_SLOWDOWN: Duration = Duration::from_millis(20);

#[derive(Default)]
pub struct Summary {
    cases: usize,
    changed_cases: usize,
    changes: BTreeMap<Kind, usize>,
    /// A line for each case that both builds fail on. Their agreement says little.
    failing: Vec<String>,
    old: Totals,
    new: Totals,
    timings: Vec<Timing>,
}

#[derive(Default)]
struct Totals {
    reports: usize,
    warnings: usize,
    proofs: usize,
    crashes: usize,
    timeouts: usize,
    /// Of the cases that both builds complete, since a crash is no speed-up.
    cost: Cost,
}

struct Timing {
    case: String,
    old: Duration,
    new: Duration,
}

impl Timing {
    fn slowdown(&self) -> Duration {
        self.new.saturating_sub(self.old)
    }
}

impl Totals {
    fn count(&mut self, outcome: &Outcome) {
        self.crashes += usize::from(matches!(outcome.ending, Ending::Crashed(_)));
        self.timeouts += usize::from(outcome.ending == Ending::TimedOut);
        if let Some(report) = &outcome.report {
            self.reports += 1;
            self.warnings += items(report, "findings").len();
            self.proofs += items(report, "functions").iter().filter(|function| is_proved(function)).count();
        }
    }
}

impl Summary {
    pub(super) fn add(&mut self, case: &str, Pair { old, new }: &Pair, changes: &[Change]) {
        self.cases += 1;
        self.changed_cases += usize::from(!changes.is_empty());
        changes.iter().for_each(|change| *self.changes.entry(change.kind).or_default() += 1);
        self.old.count(old);
        self.new.count(new);
        if old.is_complete() && new.is_complete() {
            self.old.cost.add(old.cost);
            self.new.cost.add(new.cost);
            self.timings.push(Timing { case: case.to_owned(), old: old.cost.cpu, new: new.cost.cpu });
        } else if !old.is_complete() && !new.is_complete() {
            self.failing.push(format!("{case}: {}", new.describe()));
        }
    }

    pub fn is_unchanged(&self) -> bool {
        self.changed_cases == 0
    }

    /// As when both builds refuse an option.
    pub fn has_no_report(&self) -> bool {
        self.old.reports + self.new.reports == 0
    }

    fn write_table(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let (old, new) = (&self.old, &self.new);
        writeln!(out, "{:16}{:>10}{:>10}", "", "old", "new")?;
        for (title, old, new) in [
            ("warnings", old.warnings, new.warnings),
            ("functions proved", old.proofs, new.proofs),
            ("crashes", old.crashes, new.crashes),
            ("timeouts", old.timeouts, new.timeouts),
        ] {
            writeln!(out, "{title:16}{old:10}{new:10}{:+10}", new as i64 - old as i64)?;
        }
        if self.timings.is_empty() {
            return Ok(());
        }
        for (title, old, new) in [
            ("CPU seconds", old.cost.cpu.as_secs_f64(), new.cost.cpu.as_secs_f64()),
            ("peak MB", old.cost.megabytes(), new.cost.megabytes()),
        ] {
            writeln!(out, "{title:16}{old:10.2}{new:10.2}{:9.2}x", new / old)?;
        }
        Ok(())
    }

    fn write_slowdowns(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let mut slower = Vec::from_iter(self.timings.iter().filter(|timing| timing.slowdown() >= LEAST_SLOWDOWN));
        slower.sort_by_key(|timing| Reverse(timing.slowdown()));
        if !slower.is_empty() {
            writeln!(out, "\nlargest slowdowns")?;
        }
        slower.iter().take(SLOWDOWNS_SHOWN).try_for_each(|Timing { case, old, new }| {
            writeln!(out, "{:8.2} s -> {:.2} s  {case}", old.as_secs_f64(), new.as_secs_f64())
        })
    }
}

impl fmt::Display for Summary {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        if !self.failing.is_empty() {
            writeln!(out, "both builds fail on\n  {}\n", self.failing.join("\n  "))?;
        }
        self.write_table(out)?;
        self.write_slowdowns(out)?;
        writeln!(out, "\n{} of {} cases changed", self.changed_cases, self.cases)?;
        self.changes.iter().try_for_each(|(kind, count)| writeln!(out, "{count:8} {}", kind.name()))
    }
}
