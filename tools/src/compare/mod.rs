//! Runs two builds of `smgcheck` on the same cases, and tells what changed.

pub mod cases;
mod changes;
mod json;
mod outcome;
mod summary;

pub use summary::Summary;

use crate::Result;
use cases::Case;
use outcome::{Outcome, Pair};
use std::collections::BTreeMap;
use std::io::Write;
use std::path::PathBuf;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc;

pub struct Setup {
    /// The two binaries, by absolute path.
    pub old: PathBuf,
    pub new: PathBuf,
    /// How many cases run at once.
    pub jobs: usize,
    /// Seconds of CPU time after which a run has timed out.
    pub limit: u32,
}

/// Writes each case's changes to `out` as soon as the cases before it are done.
pub fn run(setup: &Setup, cases: &[Case], out: &mut impl Write) -> Result<Summary> {
    let next = AtomicUsize::new(0);
    std::thread::scope(|scope| {
        let (sender, receiver) = mpsc::channel();
        for _ in 0..setup.jobs.min(cases.len()) {
            let (sender, next) = (sender.clone(), &next);
            scope.spawn(move || work(setup, cases, next, &sender));
        }
        drop(sender);
        let mut summary = Summary::default();
        let mut early = BTreeMap::new();
        for (index, case) in cases.iter().enumerate() {
            let pair = loop {
                if let Some(pair) = early.remove(&index) {
                    break pair;
                }
                early.extend([receiver.recv()?]);
            };
            show_case(case, &pair?, &mut summary, out)?;
        }
        Ok(summary)
    })
}

/// A case's index, with its outcomes or the reason why it could not be run.
type Done = (usize, std::result::Result<Pair, String>);

/// Takes cases until there are none, or nobody listens.
fn work(setup: &Setup, cases: &[Case], next: &AtomicUsize, done: &mpsc::Sender<Done>) {
    loop {
        let index = next.fetch_add(1, Ordering::Relaxed);
        let Some(case) = cases.get(index) else { return };
        let pair = run_both(setup, case, index).map_err(|why| format!("{}: {why}", case.name));
        if done.send((index, pair)).is_err() {
            return;
        }
    }
}

/// The builds take turns at going first, since the second finds the files in memory.
fn run_both(setup: &Setup, case: &Case, index: usize) -> Result<Pair> {
    let run = |smgcheck| Outcome::of(smgcheck, case, setup.limit);
    Ok(if index.is_multiple_of(2) {
        Pair { old: run(&setup.old)?, new: run(&setup.new)? }
    } else {
        Pair { new: run(&setup.new)?, old: run(&setup.old)? }
    })
}

fn show_case(case: &Case, pair: &Pair, summary: &mut Summary, out: &mut impl Write) -> Result<()> {
    let changes = changes::between(&pair.old, &pair.new);
    if !changes.is_empty() {
        writeln!(out, "{}", case.name)?;
        changes.iter().try_for_each(|change| writeln!(out, "{change}"))?;
        writeln!(out)?;
    }
    summary.add(&case.name, pair, &changes);
    Ok(())
}
