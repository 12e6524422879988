//! Lowers, links and analyses the inputs, in parallel and with a result that does not depend on it.

use super::cache::{Cache, digest};
use super::input::{Input, Lowered, STDIN_NAME};
use super::plan::{self, Planner};
use super::workers::{self, Cores};
use super::{Lower, Mode, Refusal, database, unhonoured};
use crate::cli::{Settings, did_you_mean};
use crate::compiler::Toolchains;
use crate::report::Unit;
use crate::sys;
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use smg::ir::Module;
use smg::options::Options;
use smg::report::{Analysis, TerminationVerdict};
use std::time::{Duration, Instant};

pub enum Cause {
    /// The front end's errors.
    Rejected(Vec<String>),
    Panic(String),
    Timeout,
}

/// A file that was not analysed to its end.
pub struct Failure {
    pub file: String,
    pub cause: Cause,
}

#[derive(Default)]
pub struct Results {
    /// A file that failed has one too, so that the verdict of the whole is not `safe`.
    pub units: Vec<Unit>,
    pub failures: Vec<Failure>,
    /// What `--dump-ir` and `--dump-its` print.
    pub dump: String,
}

impl Results {
    fn add(&mut self, input: &Input, settings: &Settings, mut unit: Unit, failure: Option<Cause>) {
        let analysis = &mut unit.analysis;
        analysis.findings.retain(|finding| !settings.exclude.contains(finding.place.file.as_ref()));
        for (function, system) in &analysis.transition_systems {
            self.dump += &format!("# {function}\n{}\n", system.trim_end());
        }
        unit.flags = input.flags_from_here();
        unit.object = input.object.clone();
        unit.texts.extend(input.contents.clone().map(|text| (STDIN_NAME.to_owned(), text)));
        self.units.push(unit);
        self.failures.extend(failure.map(|cause| Failure { file: input.location().display().to_string(), cause }));
    }

    fn add_failed(&mut self, input: &Input, settings: &Settings, cause: Cause) {
        let why = if matches!(cause, Cause::Panic(_)) { "internal error" } else { "a file does not compile" };
        let analysis = Analysis {
            reason: Some(format!("{why}: {}", input.location().display())),
            termination: settings.options().termination.then_some(TerminationVerdict::Unknown),
            ..Analysis::default()
        };
        self.add(input, settings, Unit::new(input.location(), analysis), Some(cause));
    }
}

/// Where a module came from.
struct Origin<'a> {
    input: &'a Input,
    /// The time that lowering took.
    spent: Duration,
    unhonoured: Vec<String>,
}

/// One analysis: the module `subject`, as open code or as the start of a program.
struct Task {
    subject: usize,
    entry: Option<String>,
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

fn impose_limits(settings: &Settings, files: usize, threads: usize) {
    if let Some(megabytes) = settings.max_memory_mb {
        // The limit counts stacks in full, touched or not: each worker's, and one more for clang or the engine.
        let stacks = (threads.min(files) + threads) * workers::STACK_BYTES;
        sys::cap_memory((u64::from(megabytes) << 20) + stacks as u64);
    }
    // The engine watches the clock itself. This is for when it cannot, as inside clang.
    sys::kill_after(settings.timeout.map(|each| each.mul_f64(1.25 * files as f64) + Duration::from_secs(2)));
}

pub fn run(inputs: &[Input], settings: &Settings, mode: Mode, lower: Lower) -> Result<Results, Refusal> {
    let cores = Cores::claim(settings.jobs);
    impose_limits(settings, inputs.len(), cores.count);
    let toolchains = Toolchains::default();
    let lowered = each(inputs, cores.count, progress(settings, "reading", inputs.len()), |input| {
        let started = Instant::now();
        input.lower(settings, &toolchains, lower).map(|lowered| (lowered, started.elapsed()))
    });

    let mut results = Results::default();
    let is_wanted = |input: &Input| !settings.exclude.contains(&input.location());
    let (mut modules, mut origins) = (Vec::new(), Vec::new());
    for (input, result) in inputs.iter().zip(lowered) {
        match result {
            Ok(Ok((Lowered { module, unhonoured }, spent))) => {
                modules.push(module);
                origins.push(Origin { input, spent, unhonoured });
            }
            _ if !is_wanted(input) => {}
            Ok(Err(errors)) => results.add_failed(input, settings, Cause::Rejected(errors)),
            Err(panic) => results.add_failed(input, settings, Cause::Panic(panic)),
        }
    }
    if settings.dump_ir {
        results.dump = modules.iter().map(ToString::to_string).collect();
        return Ok(results);
    }

    let mut tasks = tasks(&modules, settings, mode, results.failures.is_empty())?;
    tasks.retain(|task| is_wanted(origins[task.subject].input));
    let analyser = Analyser::new(&modules, settings, (cores.count / tasks.len().max(1)).max(1));
    let analyses = each(&tasks, cores.count, progress(settings, "analysing", tasks.len()), |task| {
        let Origin { input, spent, .. } = origins[task.subject];
        let deadline = settings.timeout.map(|timeout| Instant::now() + timeout.saturating_sub(spent));
        let group = analyser.group(task);
        let (mut analysis, timed_out) = analyser.analyse(task, &group, input, deadline);
        unhonoured::withdraw_verdicts(&mut analysis, group.iter().flat_map(|&member| &origins[member].unhonoured));
        let covered = if task.entry.is_some() { &group[..] } else { &group[..1] };
        let files = covered.iter().map(|&member| origins[member].input.location()).collect();
        let undefined = plan::undefined(covered.iter().map(|&member| &modules[member]));
        (Unit { files, undefined, analysis, ..Unit::default() }, timed_out)
    });
    for (task, analysis) in tasks.iter().zip(analyses) {
        let input = origins[task.subject].input;
        match analysis {
            Ok((unit, timed_out)) => results.add(input, settings, unit, timed_out.then_some(Cause::Timeout)),
            Err(panic) => results.add_failed(input, settings, Cause::Panic(panic)),
        }
    }
    Ok(results)
}

fn tasks(modules: &[Module], settings: &Settings, mode: Mode, all_lowered: bool) -> Result<Vec<Task>, String> {
    let open = || (0..modules.len()).map(|subject| Task { subject, entry: None }).collect();
    let Some(entry) = &settings.analysis.entry else { return Ok(open()) };
    let starts = (0..modules.len()).filter(|&subject| plan::defines(&modules[subject], entry));
    let programs: Vec<Task> = starts.map(|subject| Task { subject, entry: Some(entry.clone()) }).collect();
    match mode {
        // In a build, most compiles are of the program's other files.
        Mode::InBuild { .. } if programs.is_empty() => Ok(open()),
        Mode::Alone if programs.is_empty() && all_lowered => {
            let defined = modules.iter().flat_map(|module| &module.functions).filter(|it| !it.blocks.is_empty());
            let hint = did_you_mean(entry, defined.map(|function| function.name.as_str()), "");
            Err(format!("no file defines the entry point '{entry}'{hint}"))
        }
        _ => Ok(programs),
    }
}

struct Analyser<'a> {
    modules: &'a [Module],
    planner: Planner<'a>,
    options: Options,
    threads: usize,
    /// With the digest of each module.
    cache: Option<(Cache, Vec<u128>)>,
}

impl<'a> Analyser<'a> {
    fn new(modules: &'a [Module], settings: &Settings, threads: usize) -> Self {
        let of_project = || Some(database::path_of(settings.project.as_ref()?).with_file_name(".smgcc-cache"));
        let directory = settings.cache_dir.clone().or_else(of_project).filter(|_| !settings.no_cache);
        let cache = directory.and_then(Cache::open).map(|cache| (cache, modules.iter().map(digest).collect()));
        Analyser { modules, planner: Planner::new(modules), options: settings.options(), threads, cache }
    }

    /// The modules to link, with the task's subject first.
    fn group(&self, task: &Task) -> Vec<usize> {
        match &task.entry {
            _ if self.modules.len() == 1 => vec![task.subject],
            Some(entry) => self.planner.program(task.subject, entry),
            None => self.planner.open_group(task.subject),
        }
    }

    /// The analysis, and whether the deadline cut it short.
    fn analyse(&self, task: &Task, group: &[usize], input: &Input, deadline: Option<Instant>) -> (Analysis, bool) {
        let mut options = Options { entry: task.entry.clone(), ..self.options.clone() };
        if task.entry.is_none() && group.len() > 1 {
            options.only_files = plan::main_files(&self.modules[task.subject]).map(String::from).collect();
        }
        let keyed = self.cache.as_ref().map(|(cache, digests)| {
            let contents: Vec<u128> = group.iter().map(|&member| digests[member]).collect();
            (cache, digest(&(format!("{options:?}"), contents)))
        });
        if let Some(kept) = keyed.and_then(|(cache, key)| cache.get(&input.location(), key)) {
            return (kept, false);
        }
        let options = Options { deadline, threads: self.threads, ..options };
        let analysis = match group[..] {
            [only] => smg::analyse(&self.modules[only], &options),
            _ => smg::analyse(&self.link(group), &options),
        };
        let timed_out = deadline.is_some_and(|deadline| Instant::now() >= deadline);
        if let Some((cache, key)) = keyed.filter(|_| !timed_out) {
            cache.put(&input.location(), key, &analysis);
        }
        (analysis, timed_out)
    }

    /// The linker may still split a group, as for different targets. The part with the first member is the one.
    fn link(&self, group: &[usize]) -> Module {
        let subject = &self.modules[group[0]];
        let linked = smg::ir::link(group.iter().map(|&member| self.modules[member].clone()).collect());
        let has_subject =
            |module: &Module| plan::main_files(subject).all(|path| plan::main_files(module).any(|it| it == path));
        linked.into_iter().find(has_subject).unwrap_or_else(|| subject.clone())
    }
}
