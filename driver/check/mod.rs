//! `smgcheck`: from a command line to sources, modules, analyses and a report.

mod binaries;
mod closed;
mod compiled;
mod configurations;
mod database;
mod demand;
mod engine;
mod input;
mod linkage;
mod names;
mod open;
mod owners;
mod part;
mod passes;
mod plan;
mod reader;
mod results;
mod run;
mod scan;
mod setup;
mod step;
mod unhonoured;
mod workers;

pub use input::Source;

use crate::cli::{self, Settings, manual};
use crate::compiler::{Invocation, response};
use crate::link::is_named_as_binary;
use crate::report::{self, Failure, Output, printable};
use crate::store::{self, Store};
use crate::sys;
use crate::wrapper::analysis::{self, Analysis};
use input::Input;
use results::Results;
use run::Run;
use setup::Layers;
use smg::ir::Module;
use std::ffi::OsString;
use std::io::{ErrorKind, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

/// The front end. Its errors are whole lines.
pub type Lower = fn(Source) -> Result<Module, Vec<String>>;

/// A front end that also gives each path that it looked for, found or not. Only its code can be kept between runs.
pub type LowerTraced = fn(Source) -> Result<(Module, Vec<PathBuf>), Vec<String>>;

#[derive(Clone, Copy)]
enum FrontEnd {
    Plain(Lower),
    Traced(LowerTraced),
}

impl FrontEnd {
    fn lower(self, source: Source) -> Result<(Module, Option<Vec<PathBuf>>), Vec<String>> {
        match self {
            FrontEnd::Plain(lower) => lower(source).map(|module| (module, None)),
            FrontEnd::Traced(lower) => lower(source).map(|(module, lookups)| (module, Some(lookups))),
        }
    }
}

/// Who reads the output and the exit status.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Mode {
    Alone,
    /// A supervising `smgcc` or `smgcheck` does.
    InBuild {
        on_terminal: bool,
    },
}

/// In ascending order of what matters most. The values are the exit statuses.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Outcome {
    Clean = 0,
    Findings = 1,
    BadInput = 2,
    InternalError = 3,
}

/// Why nothing can be analysed.
#[derive(Debug)]
struct Refusal {
    place: Option<String>,
    message: String,
}

impl From<String> for Refusal {
    fn from(message: String) -> Refusal {
        Refusal { place: None, message }
    }
}

pub fn main(lower: Lower) -> ExitCode {
    main_with(FrontEnd::Plain(lower))
}

pub fn main_traced(lower: LowerTraced) -> ExitCode {
    main_with(FrontEnd::Traced(lower))
}

fn main_with(front_end: FrontEnd) -> ExitCode {
    let arguments: Vec<OsString> = std::env::args_os().skip(1).collect();
    let (mode, arguments) = match arguments.first().and_then(|first| first.to_str()) {
        Some(analysis::IN_BUILD) => (Mode::InBuild { on_terminal: false }, &arguments[1..]),
        Some(analysis::IN_BUILD_ON_TERMINAL) => (Mode::InBuild { on_terminal: true }, &arguments[1..]),
        _ => (Mode::Alone, &arguments[..]),
    };
    if mode == Mode::Alone && cli::is_checker_call(arguments) {
        return supervise(arguments);
    }
    sys::report_crashes();
    workers::capture_panics();
    let outcome = match workers::catch(|| check(arguments, mode, front_end)) {
        Ok(Ok(outcome)) => outcome,
        Ok(Err(refusal)) => refuse(refusal, mode),
        Err(panic) => {
            sys::write_stderr(format!("smgcheck: internal error: {}\n", printable(&panic)).as_bytes());
            return ExitCode::from(Outcome::InternalError as u8);
        }
    };
    ExitCode::from(match (mode, outcome) {
        (Mode::Alone, _) => outcome as u8,
        (_, Outcome::Findings) => analysis::FAIL_THE_BUILD,
        _ => 0,
    })
}

/// As a build's checker, smgcheck shields the build from itself the way smgcc does.
fn supervise(arguments: &[OsString]) -> ExitCode {
    sys::forward_signals();
    let child = Analysis::start(&std::env::current_exe().unwrap_or("smgcheck".into()), arguments, None);
    let sources = arguments.iter().map(Path::new).filter(|word| word.extension().is_some_and(|it| it == "c"));
    let passed = child.finish(sources.rev().take(1));
    sys::received_signal().map_or(ExitCode::from(u8::from(!passed)), sys::die_by)
}

fn refuse(Refusal { place, message }: Refusal, mode: Mode) -> Outcome {
    let line = match mode {
        Mode::Alone => format!("{}: error: {message}", place.as_deref().unwrap_or("smgcheck")),
        Mode::InBuild { .. } => {
            format!("{}: warning: {message} [nothing was analysed]", place.as_deref().unwrap_or("smgcc"))
        }
    };
    sys::write_stderr((printable(&line) + "\n").as_bytes());
    Outcome::BadInput
}

fn print(text: &str) -> Result<(), Refusal> {
    let mut stdout = std::io::stdout().lock();
    match stdout.write_all(text.as_bytes()).and_then(|()| stdout.flush()) {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => Err(format!("cannot write the output: {error}").into()),
        _ => Ok(()),
    }
}

/// What is asked for in place of an analysis.
fn information(settings: &Settings) -> Option<String> {
    let generator = manual::GENERATED.iter().find(|(name, _)| settings.generate.as_deref() == Some(name));
    (settings.help.then(manual::help))
        .or_else(|| settings.version.then(|| format!("smgcheck {}\n", manual::VERSION)))
        .or_else(|| settings.explain.map(report::explain))
        .or_else(|| generator.map(|(_, generate)| generate()))
}

fn check(arguments: &[OsString], mode: Mode, front_end: FrontEnd) -> Result<Outcome, Refusal> {
    let arguments = response::expand(arguments, Path::new(""));
    let arguments = arguments.ok_or_else(|| String::from("the response files include each other, or exceed 64 MB"))?;
    let mut given = Settings::default();
    given.read(&arguments)?;
    if let Some(text) = information(&given) {
        return print(&text).map(|()| Outcome::Clean);
    }
    let invocation = Invocation::parse(&given.compiler_flags);
    let inputs = input::collect(&given, &invocation, mode)?;
    let layers = Layers::new(&given, &arguments, &invocation, mode)?;
    let first_source = inputs.iter().find(|input| !input.is_unselected).map(Input::location);
    let settings = layers.settle(first_source.as_deref())?;
    if settings.print_config {
        return print(&setup::describe(&settings)).map(|()| Outcome::Clean);
    }
    if let Some(directory) = &settings.merge {
        return conclude(report::merge(directory, &settings.report), &Results::default(), &settings, mode);
    }
    let is_under_smgcc = mode != Mode::Alone && settings.files.is_empty() && settings.project.is_none();
    if is_under_smgcc {
        let step::Done { results, of_link } = step::Step::new(&inputs, &settings, &layers, front_end).run()?;
        return conclude_step(&results, of_link, &settings, mode);
    }
    if mode != Mode::Alone && !inputs.iter().any(|input| input.is_reported(&settings)) {
        return Ok(Outcome::Clean);
    }
    let results = analyse(&inputs, &settings, &layers, front_end)?;
    conclude(report_of(&results, &settings), &results, &settings, mode)
}

/// Analyses what the command line of `smgcheck` names.
fn analyse(inputs: &[Input], settings: &Settings, layers: &Layers, front_end: FrontEnd) -> Result<Results, Refusal> {
    let is_binary = |path: &&PathBuf| settings.project.is_none() && is_named_as_binary(path);
    let binaries: Vec<&PathBuf> = settings.files.iter().filter(is_binary).collect();
    let store = if binaries.is_empty() {
        let of_project = || Some(database::path_of(settings.project.as_ref()?).with_file_name(".smgcc-cache"));
        let directory = settings.cache_dir.clone().or_else(of_project).filter(|_| !settings.no_cache);
        directory.and_then(|directory| Store::open_or_create(directory, settings))
    } else {
        store::of_builds(settings).and_then(|directory| Store::open(directory, settings))
    };
    let most_at_once = if binaries.is_empty() { inputs.len() } else { usize::MAX };
    let mut run = Run::start(settings.clone(), layers.mode, store.as_ref(), front_end, most_at_once);
    let mut parts = demand::lower(&mut run, inputs);
    parts.extend(binaries::parts(&mut run, &binaries, store.as_ref(), layers)?);
    run.analyse(parts)?;
    run.results.assign_joint_failure();
    Ok(run.finish())
}

fn report_of(results: &Results, settings: &Settings) -> Output {
    let mut output =
        if settings.dump_ir { Output::default() } else { report::report(&results.units, &settings.report) };
    output.stdout += &results.dump;
    output
}

/// A step of a build reports on its own sources, and then on the files that it links.
fn conclude_step(results: &Results, of_link: Output, settings: &Settings, mode: Mode) -> Result<Outcome, Refusal> {
    let has_own = !results.units.is_empty() || settings.dump_ir;
    let mut output = if has_own { report_of(results, settings) } else { Output::default() };
    output.stderr += &of_link.stderr;
    output.summary.errors += of_link.summary.errors;
    // Each stored file had its proof asked of it when it was compiled.
    let settings = Settings { require_proof: settings.require_proof && has_own, ..settings.clone() };
    conclude(output, results, &settings, mode)
}

fn describe_failure(subject: &Path, failure: &Failure, mode: Mode) -> String {
    let file = &subject.to_string_lossy();
    let line = |text: &str| printable(text) + "\n";
    match (failure, mode) {
        (Failure::Timeout, _) => {
            let program = if mode == Mode::Alone { "smgcheck" } else { "smgcc" };
            line(&format!("{program}: note: {file} was analysed only in part: the timeout was reached"))
        }
        (Failure::Rejected(errors), Mode::Alone) => errors.iter().map(|error| line(error)).collect(),
        (Failure::Panic(message) | Failure::Survived(message), Mode::Alone) => {
            line(&format!("smgcheck: internal error in {file}: {message}"))
        }
        // Worded so that a tool that looks for errors in the build's output finds none.
        (Failure::Rejected(errors), _) => {
            let first = errors.first().map_or("", String::as_str);
            analysis::not_analysed(file, &first.replacen("fatal error: ", "", 1).replacen("error: ", "", 1))
        }
        (Failure::Panic(message), _) => analysis::not_analysed(file, &format!("internal fault, {message}")),
        (Failure::Survived(message), _) => {
            line(&format!("smgcc: note: {file} was analysed only in part: internal fault, {message}"))
        }
    }
}

/// Prints everything, and weighs it.
fn conclude(mut output: Output, results: &Results, settings: &Settings, mode: Mode) -> Result<Outcome, Refusal> {
    let summary = output.summary;
    output.stderr += &results.notes;
    output.stderr.extend(results.failures().map(|(subject, failure)| describe_failure(subject, failure, mode)));
    let lacks_proof = settings.require_proof && !settings.dump_ir && !summary.proved();
    if lacks_proof {
        output.stderr += "smgcheck: error: a proof is required, and there is none; --stats says why\n";
    } else if settings.require_proof && !settings.dump_ir && mode == Mode::Alone {
        let is_text = matches!(settings.report.format, report::Format::Rich | report::Format::Gcc);
        *(if is_text { &mut output.stdout } else { &mut output.stderr }) += &report::assumed(&results.units);
    }
    let printed = print(&output.stdout);
    sys::write_stderr(output.stderr.as_bytes());
    printed?;
    if mode != Mode::Alone {
        return Ok(if summary.errors > 0 || lacks_proof { Outcome::Findings } else { Outcome::Clean });
    }
    let of_failures = results.failures().map(|(_, failure)| match failure {
        Failure::Timeout => Outcome::Clean,
        Failure::Rejected(_) => Outcome::BadInput,
        Failure::Panic(_) | Failure::Survived(_) => Outcome::InternalError,
    });
    let of_report = match summary.findings > 0 || lacks_proof {
        _ if summary.failed => Outcome::BadInput,
        true => Outcome::Findings,
        false => Outcome::Clean,
    };
    Ok(of_failures.fold(of_report, Outcome::max))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_panic_is_an_internal_error() {
        let arguments = crate::compiler::words("--no-config -j1 a.c");
        let front_end = FrontEnd::Plain(|_| panic!("on purpose"));
        assert_eq!(check(&arguments, Mode::Alone, front_end).unwrap(), Outcome::InternalError);
    }

    /// A module whose one function uses a register that it does not have.
    fn malformed(_: Source) -> Result<smg::ir::Module, Vec<String>> {
        let mut module = smg::ir::parse("func @f() {\n  %1: i32 = add 1, 2\n  return\n}").unwrap();
        module.functions[0].regs.clear();
        Ok(module)
    }

    #[test]
    fn a_panic_in_the_analysis_fails_smgcheck_but_not_the_build() {
        workers::capture_panics();
        let cache = tempfile::tempdir().unwrap();
        let settings = Settings { cache_dir: Some(cache.path().into()), jobs: Some(2), ..Settings::default() };
        let inputs = ["a.c", "b.c"].map(|name| input::Input { path: name.into(), ..input::Input::default() });
        // The second run would take a result from the cache.
        for (mode, outcome) in
            [(Mode::InBuild { on_terminal: false }, Outcome::Clean), (Mode::Alone, Outcome::InternalError)]
        {
            let invocation = Invocation::default();
            let layers = Layers::new(&settings, &[], &invocation, mode).unwrap();
            let results = analyse(&inputs, &settings, &layers, FrontEnd::Plain(malformed)).unwrap();
            let units = &results.units;
            let has_panicked =
                |unit: &report::Unit| matches!(unit.failure, Some(Failure::Survived(_) | Failure::Panic(_)));
            assert!(units.len() == 2 && units.iter().all(has_panicked), "{units:?}");
            assert_eq!(conclude(Output::default(), &results, &settings, mode).unwrap(), outcome);
        }
    }
}
