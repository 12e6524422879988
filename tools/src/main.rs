//! The command line of the tools.

use pico_args::Arguments;
use smg_tools::benchmark::{self, Tool, compiles, scaling};
use smg_tools::generate::Program;
use smg_tools::tally::{Campaign, Tally};
use smg_tools::{Result, csmith, differential};
use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::process::ExitCode;
use std::time::{Duration, Instant};

const USAGE: &str = "\
Usage: smg-tools generate SEED
       smg-tools differential [RUN OPTIONS] [--replay-every-kind]
       smg-tools csmith [RUN OPTIONS] [-- CSMITH OPTIONS]
       smg-tools benchmark [--tools=smgcc,smgcheck,gcc,clang] DATABASE|DIR|FILE.c... [-- FLAGS FOR THE FILES]
       smg-tools scaling [--count=MODULES]

  --bin=DIR       Where smgcheck and smgcc are (default: target/release)

Run options:
  --seed=N        The first seed (default: 0)
  --count=N       How many programs (default: 100)
  --seconds=N     Start no program after this long
  --limit=N       Count an analysis of over N seconds of CPU time as a hang (default: 60)
  --keep=DIR      Write each program that shows a fault to DIR

Exit status: 0 all is well, 1 a fault was found, 2 the run could not be made.";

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
        _ => Err(format!("expected a command\n{USAGE}").into()),
    }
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
