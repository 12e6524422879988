//! Layers the settings: defaults, `smgcc.toml`, `SMGCC_FLAGS`, the command line.

use super::input::Input;
use super::{Mode, Refusal};
use crate::cli::{Settings, is_own_option, manual};
use crate::compiler::{Invocation, shell_words};
use crate::config;
use std::ffi::OsString;
use std::io::IsTerminal;
use std::path::PathBuf;
use std::time::Duration;

const BUILD_TIMEOUT: Duration = Duration::from_secs(60);
const BUILD_MEMORY_MB: u32 = 4096;

fn apply_environment(settings: &mut Settings) -> Result<(), String> {
    let words = shell_words(&std::env::var_os("SMGCC_FLAGS").unwrap_or_default());
    let words = words.ok_or("SMGCC_FLAGS has a quote that is not closed")?;
    if let Some(stray) = words.iter().find(|word| !is_own_option(word)) {
        return Err(format!("SMGCC_FLAGS: '{}' is not an -fsmg- option or a -Wsmg- switch", stray.display()));
    }
    settings.read(&words).map_err(|message| format!("SMGCC_FLAGS: {message}"))
}

fn terminal_takes_colour(mode: Mode) -> bool {
    let on_terminal = match mode {
        Mode::Alone => std::io::stderr().is_terminal(),
        Mode::InBuild { on_terminal } => on_terminal,
    };
    on_terminal
        && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty())
        && std::env::var_os("TERM").is_some_and(|name| name != "dumb")
}

/// `given` holds `arguments` alone, which say where to look for the rest.
pub fn settle(
    given: Settings,
    arguments: &[OsString],
    first: Option<&Input>,
    invocation: &Invocation,
    mode: Mode,
) -> Result<Settings, Refusal> {
    let in_build = mode != Mode::Alone;
    let with_options = |mut settings: Settings| -> Result<Settings, String> {
        if in_build || given.print_config {
            apply_environment(&mut settings)?;
        }
        settings.read(arguments).map(|()| settings)
    };
    let mut settings = with_options(Settings::default())?;
    let start = first.and_then(|input| input.location().parent().map(PathBuf::from)).unwrap_or_default();
    let path = if settings.no_config { None } else { settings.config.clone().or_else(|| config::find(&start)) };
    if let Some(path) = path {
        let mut from_file = Settings::default();
        config::load(&path, &mut from_file).map_err(|(place, message)| Refusal { place: Some(place), message })?;
        settings = with_options(from_file)?;
    }
    settings.report.colour = settings.colour.or(invocation.colour()).unwrap_or_else(|| terminal_takes_colour(mode));
    settings.report.part_of_build = in_build;
    if in_build {
        settings.timeout.get_or_insert(BUILD_TIMEOUT);
        settings.max_memory_mb.get_or_insert(BUILD_MEMORY_MB);
        // The build has the other cores, and tokens that we held when killed would be lost to it.
        settings.jobs.get_or_insert(1);
    }
    Ok(settings)
}

/// The text of `--print-config`: whatever, beside the source, decides the warnings. A compiler cache can hash it.
pub fn describe(settings: &Settings) -> String {
    let baseline = settings.report.baseline.as_ref().and_then(|path| std::fs::read(path).ok());
    let report = crate::report::Settings { colour: false, ..settings.report.clone() };
    format!(
        "smgcc {}\n{:#?}\n{report:#?}\nexclude: {:?}\nclang-flag: {:?}\nrequire-proof: {}\ntimeout: {:?}\n\
         max-memory: {:?}\nbaseline contents: {:?}\n",
        manual::VERSION,
        settings.options(),
        settings.exclude.patterns().collect::<Vec<_>>(),
        settings.clang_flags,
        settings.require_proof,
        settings.timeout,
        settings.max_memory_mb,
        baseline.map(|bytes| xxhash_rust::xxh3::xxh3_64(&bytes)),
    )
}
