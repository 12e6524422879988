//! Runs the plain compile, smgcc and its peers on the same files, and compares their costs.

pub mod compiles;
pub mod scaling;

use crate::Result;
use crate::analyzer::{Answer, analyse};
use crate::process::{Cost, limited, run};
use compiles::Compile;
use std::collections::BTreeMap;
use std::fmt;
use std::path::Path;
use std::str::FromStr;

/// CPU time after which a tool is taken to have failed on a file.
const LIMIT_SECONDS: u32 = 600;
const COSTLIEST_FILES: usize = 5;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Tool {
    Plain,
    Smgcc,
    Smgcheck,
    Gcc,
    Clang,
}

impl Tool {
    pub const ANALYZERS: [Tool; 4] = [Tool::Smgcc, Tool::Smgcheck, Tool::Gcc, Tool::Clang];

    fn title(self) -> &'static str {
        match self {
            Tool::Plain => "plain compile",
            Tool::Smgcc => "smgcc (with the compile)",
            Tool::Smgcheck => "smgcheck (alone)",
            Tool::Gcc => "gcc -fanalyzer (with the compile)",
            Tool::Clang => "clang --analyze (alone)",
        }
    }
}

impl FromStr for Tool {
    type Err = String;

    fn from_str(name: &str) -> std::result::Result<Tool, String> {
        let is_named = |tool: &Tool| tool.title().split(' ').next() == Some(name);
        Tool::ANALYZERS.into_iter().find(is_named).ok_or("the tools are smgcc, smgcheck, gcc and clang".to_owned())
    }
}

#[derive(Default)]
struct Total {
    cost: Cost,
    warnings: usize,
}

#[derive(Default)]
pub struct Comparison {
    /// A line for each file that a tool gave up on. Its cost counts all the same.
    pub failures: Vec<String>,
    totals: BTreeMap<Tool, Total>,
    proved: usize,
    /// Those of them that trust no unseen code.
    outright: usize,
    unproved: BTreeMap<String, usize>,
    analyses: Vec<(Cost, String)>,
}

/// The tools take turns on each file, so that a change in the machine's load affects them alike.
pub fn compare(binaries: &Path, tools: &[Tool], compiles: &[Compile]) -> Result<Comparison> {
    let scratch = tempfile::tempdir()?;
    let mut comparison = Comparison::default();
    for compile in compiles {
        for &tool in [Tool::Plain].iter().chain(tools) {
            let (cost, warnings) = if tool == Tool::Smgcheck {
                let compiler = format!("--compiler={}", compile.compiler);
                let mut arguments = vec![compiler.as_str(), &compile.file, "--"];
                arguments.extend(compile.flags.iter().map(String::as_str));
                let answer = analyse(&binaries.join("smgcheck"), LIMIT_SECONDS, &compile.directory, &arguments)?;
                (answer.cost, comparison.add_analysis(&compile.file, answer))
            } else {
                run_compiler(tool, binaries, compile, &scratch.path().join("output"))?
            };
            let total = comparison.totals.entry(tool).or_default();
            total.cost.add(cost);
            match warnings {
                Ok(count) => total.warnings += count,
                Err(why) => comparison.failures.push(format!("{}: {}: {why}", compile.file, tool.title())),
            }
        }
    }
    Ok(comparison)
}

/// How many warnings an analyzer gave, or why it failed.
type Warnings = std::result::Result<usize, String>;

fn run_compiler(tool: Tool, binaries: &Path, compile: &Compile, output: &Path) -> Result<(Cost, Warnings)> {
    let (program, flags, mark): (_, &[&str], _) = match tool {
        Tool::Smgcc => (binaries.join("smgcc"), &["-c"], "[-Wsmg-"),
        Tool::Gcc => ("gcc".into(), &["-c", "-fanalyzer"], "[-Wanalyzer-"),
        Tool::Clang => ("clang-19".into(), &["--analyze", "-Wno-everything"], ": warning: "),
        _ => (compile.compiler.clone().into(), &["-c"], "[-Wanalyzer-"),
    };
    let mut command = limited(program, LIMIT_SECONDS);
    command.args(&compile.flags).args(flags).arg(&compile.file).arg("-o").arg(output);
    // An empty store, so that the time is that of a first build.
    let store = tempfile::tempdir()?;
    command.env("XDG_CACHE_HOME", store.path());
    let ended = run(command.env("SMGCC_CC", &compile.compiler).current_dir(&compile.directory))?;
    let line_with = |words| ended.stderr.lines().find(|line| line.contains(words));
    let warnings = match line_with(" was not analysed: ") {
        Some(note) => Err(note.to_owned()),
        None if ended.status.success() => Ok(ended.stderr.matches(mark).count()),
        None => Err(format!("{} {}", ended.status, line_with("error").unwrap_or_default())),
    };
    Ok((ended.cost, warnings))
}

impl Comparison {
    fn add_analysis(&mut self, file: &str, answer: Answer) -> Warnings {
        self.analyses.push((answer.cost, file.to_owned()));
        let report = answer.report?;
        for function in &report.functions {
            if function.status == "proved" {
                self.proved += 1;
                self.outright += usize::from(function.rests_on.is_empty());
            } else {
                *self.unproved.entry(function.general_reason().unwrap_or(function.status.clone())).or_default() += 1;
            }
        }
        Ok(report.findings.len())
    }
}

impl fmt::Display for Comparison {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        self.failures.iter().try_for_each(|failure| writeln!(out, "failed: {failure}"))?;
        writeln!(out, "{:34}{:>9}{:>9}{:>9}{:>10}", "", "CPU s", "ratio", "peak MB", "warnings")?;
        for (tool, Total { cost, warnings }) in &self.totals {
            let (seconds, ratio) =
                (cost.cpu.as_secs_f64(), cost.cpu.div_duration_f64(self.totals[&Tool::Plain].cost.cpu));
            writeln!(out, "{:34}{seconds:9.2}{ratio:8.2}x{:9.0}{warnings:10}", tool.title(), cost.megabytes())?;
        }
        if self.analyses.is_empty() {
            return Ok(());
        }
        let functions = self.proved + self.unproved.values().sum::<usize>();
        let share = 100.0 * self.proved as f64 / functions.max(1) as f64;
        writeln!(out, "\n{} of {functions} functions proved ({share:.1}%), {} outright", self.proved, self.outright)?;
        let mut reasons = Vec::from_iter(&self.unproved);
        reasons.sort_by(|a, b| b.1.cmp(a.1));
        reasons.iter().try_for_each(|(reason, count)| writeln!(out, "{count:6} {reason}"))?;
        writeln!(out, "\ncostliest files for smgcheck")?;
        let mut analyses = Vec::from_iter(&self.analyses);
        analyses.sort_by_key(|analysis| std::cmp::Reverse(analysis.0.cpu));
        for (cost, file) in analyses.iter().take(COSTLIEST_FILES) {
            writeln!(out, "{:6.2} s {:5.0} MB  {file}", cost.cpu.as_secs_f64(), cost.megabytes())?;
        }
        Ok(())
    }
}
