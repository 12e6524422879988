//! A run over many seeds, and its counts.

use crate::Result;
use crate::analyzer::{Answer, Function};
use crate::contracts::Coverage;
use crate::process::Cost;
use std::collections::BTreeMap;
use std::ops::Range;
use std::path::PathBuf;
use std::time::{Duration, Instant};
use std::{fmt, fs};

const VERDICTS: [&str; 5] = ["safe", "unsafe", "unknown", "hang", "crash"];
/// Seeds shown for each reason, and as the slowest.
const EXAMPLES: usize = 5;

pub struct Campaign {
    /// An absolute path, or a name on `PATH`.
    pub smgcheck: PathBuf,
    pub seeds: Range<u64>,
    /// An analysis that takes more seconds of CPU time counts as a hang.
    pub limit: u32,
    /// No program is started after this.
    pub deadline: Option<Instant>,
    /// Where programs that show a fault are kept.
    pub keep: Option<PathBuf>,
}

impl Campaign {
    pub fn seeds(&self) -> impl Iterator<Item = u64> {
        self.seeds.clone().take_while(|_| self.deadline.is_none_or(|deadline| Instant::now() < deadline))
    }
}

#[derive(Default)]
pub struct Tally {
    /// A line for each fault.
    pub faults: Vec<String>,
    pub replays: usize,
    pub replays_as_reported: usize,
    pub contracts: Coverage,
    /// For each group of programs, how many got each of `VERDICTS`.
    groups: BTreeMap<String, [usize; VERDICTS.len()]>,
    unknown_seeds: BTreeMap<String, Vec<u64>>,
    times: Vec<(Duration, u64)>,
    cost: Cost,
}

impl Tally {
    pub fn add(&mut self, group: String, seed: u64, answer: &Answer) {
        let verdict = answer.verdict();
        let counts = self.groups.entry(group).or_default();
        counts.iter_mut().zip(VERDICTS).for_each(|(count, name)| *count += usize::from(name == verdict));
        if let (Ok(report), "unknown") = (&answer.report, verdict) {
            let reason = report.functions.iter().find_map(Function::general_reason);
            self.unknown_seeds
                .entry(reason.unwrap_or("each function is proved, but not every order of calls".to_owned()))
                .or_default()
                .push(seed);
        }
        self.times.push((answer.cost.cpu, seed));
        self.cost.add(answer.cost);
    }

    pub fn add_fault(&mut self, campaign: &Campaign, seed: u64, fault: (&str, String), source: &str) -> Result<()> {
        let (kind, evidence) = fault;
        if let Some(directory) = &campaign.keep {
            fs::create_dir_all(directory)?;
            fs::write(directory.join(format!("{}-{seed}.c", kind.replace(' ', "-"))), source)?;
        }
        self.faults.push(format!("seed {seed}: {kind}: {evidence}"));
        Ok(())
    }

    pub fn programs(&self) -> usize {
        self.times.len()
    }

    /// How many programs got this verdict.
    pub fn count(&self, verdict: &str) -> usize {
        let columns = self.groups.values().flat_map(|counts| counts.iter().zip(VERDICTS));
        columns.filter(|column| column.1 == verdict).map(|column| column.0).sum()
    }
}

impl fmt::Display for Tally {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        self.faults.iter().try_for_each(|fault| writeln!(out, "{fault}"))?;
        writeln!(out, "{:36}{}", "", VERDICTS.map(|name| format!("{name:>9}")).concat())?;
        let total = ("all".to_owned(), VERDICTS.map(|name| self.count(name)));
        for (group, counts) in self.groups.iter().chain([(&total.0, &total.1)]) {
            writeln!(out, "{group:36}{}", counts.map(|count| format!("{count:9}")).concat())?;
        }
        for (reason, seeds) in &self.unknown_seeds {
            writeln!(out, "{:6} unknown: {reason}; seeds {:?}", seeds.len(), &seeds[..seeds.len().min(EXAMPLES)])?;
        }
        let mut times = self.times.clone();
        times.sort_by(|a, b| b.cmp(a));
        let slowest: Vec<String> =
            times.iter().take(EXAMPLES).map(|(cpu, seed)| format!("{seed} ({cpu:.1?})")).collect();
        let median = times.get(times.len() / 2).map(|time| time.0).unwrap_or_default();
        writeln!(
            out,
            "analysis: {:.1?} of CPU, median {median:.0?}, peak {:.0} MB",
            self.cost.cpu,
            self.cost.megabytes()
        )?;
        writeln!(out, "slowest seeds: {}", slowest.join(", "))?;
        if self.replays > 0 {
            writeln!(out, "{} of {} reproducers fail as reported", self.replays_as_reported, self.replays)?;
        }
        if self.contracts.contracts > 0 || !self.contracts.skipped.is_empty() {
            write!(out, "{}", self.contracts)?;
        }
        let decided = 100.0 * (self.count("safe") + self.count("unsafe")) as f64 / self.programs().max(1) as f64;
        let (programs, faults) = (self.programs(), self.faults.len());
        writeln!(out, "{programs} programs, {decided:.1}% with a verdict, {faults} faults")
    }
}
