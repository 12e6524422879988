//! The options, each declared once. The parser, `--help`, `smgcc.toml`, the manual pages and the shell completions
//! all read this table.

use super::{Settings, did_you_mean, manual};
use crate::compiler::{Compiler, shell_words};
use crate::report::Format;
use smg::report::Kind;
use std::ffi::OsStr;
use std::path::PathBuf;
use std::time::Duration;

pub struct Spec {
    pub name: &'static str,
    pub short: Option<char>,
    pub takes: Takes,
    pub help: &'static str,
    /// It is also a key of `smgcc.toml`. Options that run programs or write files are not: a checkout is not trusted.
    pub in_file: bool,
}

/// What an option takes, with the placeholder for it, and where that goes.
pub enum Takes {
    /// `--no-NAME` turns it off again.
    Nothing(fn(&mut Settings) -> &mut bool),
    Path(&'static str, fn(&mut Settings) -> &mut Option<PathBuf>),
    /// A directory that is the current one unless it follows `=`.
    OptionalDirectory(fn(&mut Settings) -> &mut Option<PathBuf>),
    /// A whole number from 1.
    Count(&'static str, fn(&mut Settings, u32)),
    Seconds(fn(&mut Settings) -> &mut Option<Duration>),
    Choice(&'static str, fn() -> Vec<&'static str>, fn(&mut Settings, &str)),
    Text(&'static str, fn(&mut Settings, &OsStr) -> Result<(), String>),
}

const fn option(name: &'static str, takes: Takes, help: &'static str) -> Spec {
    Spec { name, short: None, takes, help, in_file: false }
}

const fn key(name: &'static str, takes: Takes, help: &'static str) -> Spec {
    Spec { in_file: true, ..option(name, takes, help) }
}

const fn short(letter: char, spec: Spec) -> Spec {
    Spec { short: Some(letter), ..spec }
}

pub fn kind_names() -> Vec<&'static str> {
    Kind::ALL.map(Kind::name).into()
}

fn set_compiler(settings: &mut Settings, command: &OsStr) -> Result<(), String> {
    let compiler = shell_words(command).and_then(|words| Compiler::from_words(&words));
    settings.compiler = Some(compiler.ok_or("is not a command")?);
    Ok(())
}

fn set_entry(settings: &mut Settings, name: &OsStr) -> Result<(), String> {
    settings.analysis.entry = Some(name.to_str().ok_or("is not the name of a function")?.into());
    Ok(())
}

fn add_clang_flag(settings: &mut Settings, flag: &OsStr) -> Result<(), String> {
    settings.clang_flags.push(flag.into());
    Ok(())
}

fn add_exclusion(settings: &mut Settings, pattern: &OsStr) -> Result<(), String> {
    settings.exclude.add(&settings.directory, &pattern.to_string_lossy())
}

/// Naming a file undoes an earlier `--no-config`.
fn config_file(settings: &mut Settings) -> &mut Option<PathBuf> {
    settings.no_config = false;
    &mut settings.config
}

/// Naming a directory undoes an earlier `--no-cache`.
fn cache_directory(settings: &mut Settings) -> &mut Option<PathBuf> {
    settings.no_cache = false;
    &mut settings.cache_dir
}

use Takes::{Choice, Count, Nothing, OptionalDirectory, Seconds, Text};

#[rustfmt::skip]
pub const GROUPS: [(&str, &[Spec]); 5] = [
    ("Input", &[
        short('p', option("project", Takes::Path("DIR", |s| &mut s.project),
            "Analyse the files of DIR/compile_commands.json")),
        option("exclude", Text("PATTERN", add_exclusion), "Report nothing in the paths that match"),
        option("compiler", Text("COMMAND", set_compiler), "Take the target and system headers from this compiler"),
        option("clang-flag", Text("FLAG", add_clang_flag), "Give FLAG to the front end as it is"),
        option("config", Takes::Path("FILE", config_file), "Read FILE in place of the nearest smgcc.toml"),
        option("no-config", Nothing(|s| &mut s.no_config), "Read no smgcc.toml"),
    ]),
    ("Analysis", &[
        key("entry", Text("NAME", set_entry), "Analyse a closed program that starts at NAME"),
        key("assume-alloc-succeeds", Nothing(|s| &mut s.analysis.assume_alloc_succeeds),
            "Allocation never returns NULL"),
        key("termination", Nothing(|s| &mut s.analysis.termination), "Also decide termination"),
        key("budget", Count("PERCENT", |s, percent| s.analysis.budget_percent = percent),
            "Scale every step budget (default 100)"),
        key("timeout", Seconds(|s| &mut s.timeout),
            "Stop each file after this long and report what was found (in a build: 60)"),
        key("max-memory", Count("MB", |s, megabytes| s.max_memory_mb = Some(megabytes)),
            "Give up beyond this much memory (in a build: 4096)"),
        short('j', key("jobs", Count("N", |s, jobs| s.jobs = Some(jobs as usize)),
            "Use up to N threads (default: all cores; in a build: 1)")),
        key("link", Nothing(|s| s.link.get_or_insert(true)),
            "At a link, report the findings that take several files (the default)"),
        option("cache-dir", Takes::Path("DIR", cache_directory),
            "Keep the store in DIR (default: ~/.cache/smgcc; with -p: .smgcc-cache)"),
        option("cache-size", Count("MB", |s, megabytes| s.cache_size_mb = Some(megabytes)),
            "Keep the store within this size (default 1024)"),
        option("no-cache", Nothing(|s| &mut s.no_cache), "Neither read nor write the store"),
    ]),
    ("Findings", &[
        key("possible", Nothing(|s| &mut s.report.possible),
            "Also report alarms that were neither confirmed nor refuted"),
        key("require-proof", Nothing(|s| &mut s.require_proof),
            "Fail unless the verdicts are safe (and terminates, if asked)"),
        key("baseline", Takes::Path("FILE", |s| &mut s.report.baseline), "Report only findings that are not in FILE"),
        option("write-baseline", Takes::Path("FILE", |s| &mut s.report.write_baseline), "Write the findings to FILE"),
        option("checker", Nothing(|s| &mut s.checker),
            "Act as a build's checker: only -Werror=smg fails, as under make C=1"),
    ]),
    ("Output", &[
        key("format", Choice("FORMAT", || Format::ALL.map(Format::name).into(),
            |s, name| s.report.format = Format::from_name(name).unwrap_or_default()),
            "rich (the default), gcc, json or sarif"),
        key("color", Choice("WHEN", || vec!["auto", "always", "never"],
            |s, when| s.colour = (when != "auto").then_some(when == "always")),
            "auto (the default), always or never"),
        key("contracts", Nothing(|s| &mut s.report.contracts), "Print each function's contracts"),
        key("stats", Nothing(|s| &mut s.report.stats), "Print what was proved, what was not, and why"),
        option("html", Takes::Path("DIR", |s| &mut s.report.html), "Write a page with heap pictures to DIR"),
        option("dot", OptionalDirectory(|s| &mut s.report.dot), "Write the heap pictures as Graphviz files"),
        option("reproducer", Takes::Path("FILE", |s| &mut s.report.reproducer),
            "Write a C program that makes a finding happen"),
        option("report-dir", Takes::Path("DIR", |s| &mut s.report.report_dir),
            "Keep each file's results in DIR, for --merge"),
        option("merge", Takes::Path("DIR", |s| &mut s.merge), "Analyse nothing; report the results kept in DIR"),
        option("dump-ir", Nothing(|s| &mut s.dump_ir), "Print the lowered code in place of analysing it"),
        option("dump-its", Nothing(|s| &mut s.analysis.dump_its),
            "Print the integer transition systems in the KoAT format"),
    ]),
    ("Information", &[
        option("explain", Choice("KIND", kind_names, |s, name| s.explain = Kind::from_name(name)),
            "Describe a kind of finding, with an example"),
        option("print-config", Nothing(|s| &mut s.print_config), "Print the version and the settings in force"),
        option("generate", Choice("WHAT", || manual::GENERATED.map(|(name, _)| name).into(),
            |s, what| s.generate = Some(what.into())),
            "Print smgcc.1, smgcheck.1, or completions for bash, zsh or fish"),
        short('h', option("help", Nothing(|s| &mut s.help), "Print this text")),
        short('V', option("version", Nothing(|s| &mut s.version), "Print the version")),
    ]),
];

pub fn all() -> impl Iterator<Item = &'static Spec> {
    GROUPS.into_iter().flat_map(|(_, specs)| specs)
}

pub fn find(name: &str) -> Option<&'static Spec> {
    all().find(|spec| spec.name == name)
}

impl Spec {
    /// The placeholder of a value that must be given.
    pub fn placeholder(&self) -> Option<&'static str> {
        match self.takes {
            Nothing(_) | OptionalDirectory(_) => None,
            Seconds(_) => Some("SECONDS"),
            Takes::Path(name, _) | Count(name, _) | Choice(name, ..) | Text(name, _) => Some(name),
        }
    }

    /// Stores `value`. The error is a phrase that follows the value in a message.
    pub fn set(&self, settings: &mut Settings, value: &OsStr) -> Result<(), String> {
        let text = value.to_string_lossy();
        match self.takes {
            _ if value.is_empty() => return Err("is empty".into()),
            Nothing(field) => *field(settings) = text.parse().map_err(|_| "is neither true nor false")?,
            Takes::Path(_, field) | OptionalDirectory(field) => *field(settings) = Some(settings.directory.join(value)),
            Count(_, set) => {
                let count = text.parse().ok().filter(|count| (1..=1_000_000).contains(count));
                set(settings, count.ok_or("is not a whole number from 1 to 1000000")?)
            }
            Seconds(field) => {
                let seconds = text.parse().ok().filter(|&seconds| seconds > 0.0 && seconds <= 1e6);
                *field(settings) = Some(Duration::from_secs_f64(
                    seconds.ok_or("is not a number of seconds above 0 and up to 1000000")?,
                ))
            }
            Choice(_, choices, set) => {
                let choices = choices();
                if !choices.contains(&&*text) {
                    let hint = did_you_mean(&text, choices.iter().copied(), "");
                    return Err(format!("is not one of {}{hint}", choices.join(", ")));
                }
                set(settings, &text)
            }
            Text(_, set) => set(settings, value)?,
        }
        Ok(())
    }
}
