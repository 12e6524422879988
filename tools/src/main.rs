//! The command line of the tools.

use pico_args::Arguments;
use smg_tools::benchmark::{self, Tool, compiles, scaling};
use smg_tools::compare::{self, Setup, cases::Request};
use smg_tools::contracts::{self, Coverage};
use smg_tools::generate::Program;
use smg_tools::tally::{Campaign, Tally};
use smg_tools::{Result, csmith, differential};
use std::io::Write;
use std::num::{NonZeroU32, NonZeroUsize};
use std::os::unix::fs::PermissionsExt;
use std::path::PathBuf;
use std::process::ExitCode;
use std::time::{Duration, Instant};

const USAGE: &str = "\
Usage: smg-tools generate SEED
       smg-tools differential [RUN OPTIONS] [--replay-every-kind]
       smg-tools contracts [--limit=N] FILE.c...
       smg-tools csmith [RUN OPTIONS] [-- CSMITH OPTIONS]
       smg-tools benchmark [--tools=smgcc,smgcheck,gcc,clang] DATABASE|DIR|FILE.c... [-- FLAGS FOR THE FILES]
       smg-tools scaling [--count=MODULES]
       smg-tools compare OLD NEW [COMPARE OPTIONS] [SMGCHECK OPTIONS] [DATABASE|DIR|FILE.c...] [-- COMPILER FLAGS]

  --bin=DIR       Where smgcheck and smgcc are (default: target/release)

Run options:
  --seed=N        The first seed (default: 0)
  --count=N       How many programs (default: 100)
  --seconds=N     Start no program after this long
  --limit=N       Count an analysis of over N seconds of CPU time as a hang (default: 60)
  --keep=DIR      Write each program that shows a fault to DIR

Compare options (OLD and NEW are builds of smgcheck, or their folders):
  --cases=FILE    Take a case from each line of FILE, which holds the arguments of smgcheck; may be repeated
  --only=TEXT     Run only the cases whose names hold TEXT
  --linked        Give a database to 'smgcheck -p' as one case, and not file by file
  --jobs=N        Run N cases at once (default: 1)
  --limit=N       Count a run of over N seconds of CPU time as a timeout (default: 60)

Exit status: 0 all is well, 1 a fault was found or an answer changed, 2 the run could not be made.";

fn main() -> ExitCode {
    match run() {
        Ok(true) => ExitCode::SUCCESS,
        Ok(false) => ExitCode::FAILURE,
        Err(why) => {
            eprintln!("smg-tools: {why}");
            ExitCode::from(2)
        }
    }
}

/// Whether all is well.
fn run() -> Result<bool> {
    let mut words: Vec<_> = std::env::args_os().skip(1).collect();
    let passed_on = words.split_off(words.iter().position(|word| word == "--").unwrap_or(words.len()));
    let passed_on: Vec<String> = passed_on.iter().skip(1).map(|word| word.to_string_lossy().into_owned()).collect();
    let mut arguments = Arguments::from_vec(words);
    if arguments.contains(["-h", "--help"]) {
        println!("{USAGE}");
        return Ok(true);
    }
    match arguments.subcommand()?.as_deref() {
        Some("generate") => {
            let seed = arguments.free_from_str()?;
            finish(arguments)?;
            print!("{}", Program::generate(seed).source());
            Ok(true)
        }
        Some("differential") => {
            let replays_every_kind = arguments.contains("--replay-every-kind");
            Ok(show(&differential::run(&campaign(arguments)?, replays_every_kind)?))
        }
        Some("contracts") => check_contracts(arguments),
        Some("csmith") => Ok(show(&csmith::run(&campaign(arguments)?, &passed_on)?)),
        Some("benchmark") => {
            let binaries = binaries(&mut arguments)?;
            let tools = arguments.opt_value_from_fn("--tools", |names| names.split(',').map(str::parse).collect())?;
            let inputs: Vec<PathBuf> = arguments.finish().into_iter().map(PathBuf::from).collect();
            let tools: Vec<Tool> = tools.unwrap_or(Tool::ANALYZERS.into());
            let comparison = benchmark::compare(&binaries, &tools, &compiles::read(&inputs, &passed_on)?)?;
            print!("{comparison}");
            Ok(comparison.failures.is_empty())
        }
        Some("scaling") => {
            let smgcheck = binaries(&mut arguments)?.join("smgcheck");
            let count = arguments.opt_value_from_str("--count")?.map_or(8, NonZeroUsize::get);
            finish(arguments)?;
            let growths = scaling::measure(&smgcheck, count)?;
            growths.iter().for_each(|growth| println!("{growth}"));
            Ok(growths.iter().all(scaling::Growth::is_linear))
        }
        Some("compare") => compare_builds(arguments, passed_on),
        _ => Err(format!("expected a command\n{USAGE}").into()),
    }
}

fn check_contracts(mut arguments: Arguments) -> Result<bool> {
    let smgcheck = binaries(&mut arguments)?.join("smgcheck");
    let limit = arguments.opt_value_from_str("--limit")?.map_or(60, NonZeroU32::get);
    let files: Vec<PathBuf> = arguments.finish().into_iter().map(PathBuf::from).collect();
    if files.is_empty() {
        return Err("contracts needs a C file".into());
    }
    if let Some(missing) = files.iter().find(|file| !file.is_file()) {
        return Err(format!("{} is not a file", missing.display()).into());
    }
    let mut coverage = Coverage::default();
    let faults = contracts::check_files(&smgcheck, limit, &files, &mut coverage)?;
    faults.iter().for_each(|fault| println!("{fault}"));
    print!("{coverage}");
    Ok(faults.is_empty())
}

fn compare_builds(mut arguments: Arguments, compiler_flags: Vec<String>) -> Result<bool> {
    let jobs = arguments.opt_value_from_str("--jobs")?.map_or(1, NonZeroUsize::get);
    let limit = arguments.opt_value_from_str("--limit")?.map_or(60, NonZeroU32::get);
    let lists = arguments.values_from_str("--cases")?;
    let only = arguments.opt_value_from_str("--only")?.unwrap_or_default();
    let links_projects = arguments.contains("--linked");
    let words = arguments.finish().into_iter().map(|word| word.to_string_lossy().into_owned());
    let (options, paths): (Vec<_>, Vec<_>) = words.partition(|word| word.starts_with('-'));
    let mut paths = paths.into_iter().map(PathBuf::from);
    let setup = Setup { old: build(paths.next())?, new: build(paths.next())?, jobs, limit };
    let request = Request { inputs: paths.collect(), lists, links_projects, only, options, compiler_flags };
    let mut out = std::io::stdout();
    let summary = compare::run(&setup, &request.cases()?, &mut out)?;
    write!(out, "{summary}")?;
    if summary.has_no_report() {
        return Err("neither build gave a report on any case".into());
    }
    Ok(summary.is_unchanged())
}

/// The `smgcheck` that `path` is or holds.
fn build(path: Option<PathBuf>) -> Result<PathBuf> {
    let path = path.ok_or("compare needs two builds of smgcheck, OLD and NEW")?;
    let smgcheck = if path.is_dir() { path.join("smgcheck") } else { path };
    let is_executable = smgcheck.metadata().is_ok_and(|file| file.permissions().mode() & 0o111 != 0);
    if !is_executable {
        return Err(format!("{} is not a build of smgcheck", smgcheck.display()).into());
    }
    Ok(std::path::absolute(smgcheck)?)
}

fn finish(arguments: Arguments) -> Result<()> {
    arguments.finish().first().map_or(Ok(()), |word| Err(format!("unexpected argument {word:?}").into()))
}

fn binaries(arguments: &mut Arguments) -> Result<PathBuf> {
    let directory: PathBuf = arguments.opt_value_from_str("--bin")?.unwrap_or("target/release".into());
    if !directory.join("smgcheck").is_file() {
        return Err(format!("no smgcheck in {}: run 'make build', or give --bin", directory.display()).into());
    }
    Ok(std::path::absolute(directory)?)
}

fn campaign(mut arguments: Arguments) -> Result<Campaign> {
    let first: u64 = arguments.opt_value_from_str("--seed")?.unwrap_or(0);
    let seconds: Option<u32> = arguments.opt_value_from_str("--seconds")?;
    let campaign = Campaign {
        smgcheck: binaries(&mut arguments)?.join("smgcheck"),
        seeds: first..first.saturating_add(arguments.opt_value_from_str("--count")?.unwrap_or(100)),
        limit: arguments.opt_value_from_str("--limit")?.unwrap_or(60),
        deadline: seconds.map(|seconds| Instant::now() + Duration::from_secs(seconds.into())),
        keep: arguments.opt_value_from_str("--keep")?,
    };
    finish(arguments)?;
    Ok(campaign)
}

fn show(tally: &Tally) -> bool {
    print!("{tally}");
    tally.faults.is_empty()
}
