//! Lowers, links and analyses the inputs, in parallel and with a result that does not depend on it.

use super::analyser::Analyser;
use super::input::{Input, STDIN_NAME};
use super::tasks::{self, Part};
use super::workers::{self, Cores};
use super::{Lower, Mode, Refusal};
use crate::cli::Settings;
use crate::compiler::Toolchains;
use crate::report::{Failure, Unit};
use crate::sys;
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use smg::report::{Analysis, TerminationVerdict};
use std::collections::HashMap;
use std::path::PathBuf;
use std::time::{Duration, Instant};

#[derive(Default)]
pub struct Results {
    /// A file that failed has one too, so that the verdict of the whole is not `safe`.
    pub units: Vec<Unit>,
    /// What `--dump-ir` and `--dump-its` print.
    pub dump: String,
    /// How many units each source has so far.
    counts: HashMap<PathBuf, usize>,
}

impl Results {
    fn add(&mut self, input: &Input, settings: &Settings, mut unit: Unit) {
        let analysis = &mut unit.analysis;
        analysis.findings.retain(|finding| !settings.exclude.contains(finding.place.file.as_ref()));
        for (function, system) in &analysis.transition_systems {
            self.dump += &format!("# {function}\n{}\n", system.trim_end());
        }
        let count = self.counts.entry(input.location()).or_default();
        unit.ordinal = *count;
        *count += 1;
        unit.flags = input.flags_from_here();
        unit.object = input.object.clone();
        unit.texts.extend(input.contents.clone().map(|text| (STDIN_NAME.to_owned(), text)));
        self.units.push(unit);
    }

    fn add_failed(&mut self, input: &Input, settings: &Settings, failure: Failure) {
        let why = if matches!(failure, Failure::Panic(_)) { "internal error" } else { "a file does not compile" };
        let analysis = Analysis {
            reason: Some(format!("{why}: {}", input.location().display())),
            termination: settings.options().termination.then_some(TerminationVerdict::Unknown),
            ..Analysis::default()
        };
        self.add(input, settings, Unit { failure: Some(failure), ..Unit::new(input.location(), analysis) });
    }
}

fn progress(settings: &Settings, activity: &'static str, length: usize) -> Option<ProgressBar> {
    settings.project.as_ref()?;
    let style = ProgressStyle::with_template("{msg:9} [{bar:40}] {pos}/{len} files").ok()?.progress_chars("=> ");
    Some(ProgressBar::new(length as u64).with_style(style).with_message(activity).with_finish(ProgressFinish::AndClear))
}

/// [`workers::map`] with a progress bar, which shows only on a terminal.
fn each<T: Sync, R: Send>(
    items: &[T],
    threads: usize,
    bar: Option<ProgressBar>,
    work: impl Fn(&T) -> R + Sync,
) -> Vec<Result<R, String>> {
    bar.iter().for_each(ProgressBar::tick);
    workers::map(items, threads, |item| {
        let result = work(item);
        bar.iter().for_each(|bar| bar.inc(1));
        result
    })
}

fn limit_memory(settings: &Settings, files: usize, threads: usize) {
    if let Some(megabytes) = settings.max_memory_mb {
        // The limit counts stacks in full, touched or not: each worker's, and one more for clang or the engine.
        let stacks = (threads.min(files) + threads) * workers::STACK_BYTES;
        sys::cap_memory((u64::from(megabytes) << 20) + stacks as u64);
    }
}

/// The engine watches the clock itself. This is for when it cannot, as inside clang.
fn limit_time(settings: &Settings, analyses: usize) {
    sys::kill_after(settings.timeout.map(|each| each.mul_f64(1.25 * analyses as f64) + Duration::from_secs(2)));
}

fn is_wanted(input: &Input, settings: &Settings) -> bool {
    !settings.exclude.contains(&input.location())
}

pub fn run(inputs: &[Input], settings: &Settings, mode: Mode, lower: Lower) -> Result<Results, Refusal> {
    let cores = Cores::claim(settings.jobs);
    limit_memory(settings, inputs.len(), cores.count);
    limit_time(settings, inputs.len());
    let mut results = Results::default();
    let parts = lower_all(inputs, settings, cores.count, lower, &mut results);
    if settings.dump_ir {
        results.dump = parts.iter().map(|part| part.lowered.module.to_string()).collect();
        return Ok(results);
    }

    let entry = tasks::entry_point(settings.analysis.entry.as_deref(), &parts, mode, results.units.is_empty())?;
    let mut tasks = tasks::all(&parts, entry);
    tasks.retain(|task| is_wanted(parts[task.group[0]].input, settings));
    if tasks.len() > inputs.len() {
        limit_time(settings, tasks.len());
    }
    let analyser = Analyser::new(&parts, settings, (cores.count / tasks.len().max(1)).max(1));
    let analyses = each(&tasks, cores.count, progress(settings, "analysing", tasks.len()), |task| analyser.run(task));
    let is_parallel = cores.count > 1 && tasks.len() > 1;
    for (task, mut analysis) in tasks.iter().zip(analyses) {
        // A panic is seen by every task that is under way. Run alone, a task shows whether it was its own.
        if is_parallel && matches!(analysis, Ok(Unit { failure: Some(Failure::Survived(_)), .. })) {
            analysis = workers::map(&[task], 1, |task| analyser.run(task)).remove(0);
        }
        let input = parts[task.group[0]].input;
        match analysis {
            Ok(unit) => results.add(input, settings, unit),
            Err(panic) => results.add_failed(input, settings, Failure::Panic(panic)),
        }
    }
    Ok(results)
}

/// The inputs that the front end accepts. The others go into `results`.
fn lower_all<'a>(
    inputs: &'a [Input],
    settings: &Settings,
    threads: usize,
    lower: Lower,
    results: &mut Results,
) -> Vec<Part<'a>> {
    let toolchains = Toolchains::default();
    let attempts = each(inputs, threads, progress(settings, "reading", inputs.len()), |input| {
        let started = Instant::now();
        input.lower(settings, &toolchains, lower).map(|lowered| (lowered, started.elapsed()))
    });
    let mut parts = Vec::new();
    for (input, attempt) in inputs.iter().zip(attempts) {
        match attempt {
            Ok(Ok((lowered, spent))) => parts.push(Part { input, lowered, spent }),
            _ if !is_wanted(input, settings) => {}
            Ok(Err(errors)) => results.add_failed(input, settings, Failure::Rejected(errors)),
            Err(panic) => results.add_failed(input, settings, Failure::Panic(panic)),
        }
    }
    parts
}
