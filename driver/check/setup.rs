//! Layers the settings: defaults, `smgcc.toml`, `SMGCC_FLAGS`, the options of a stored compile, the command line.

use super::{Mode, Refusal};
use crate::cli::{self, Settings, is_own_option, manual};
use crate::compiler::{Invocation, strip_prefix};
use crate::config;
use crate::link::Origin;
use serde::{Deserialize, Serialize};
use std::ffi::OsString;
use std::io::IsTerminal;
use std::path::{Path, PathBuf};
use std::time::Duration;

const BUILD_TIMEOUT: Duration = Duration::from_secs(60);
const BUILD_MEMORY_MB: u32 = 4096;

/// In `SMGCC_FLAGS`, these are meant for one run of a build, and not for the links of later ones.
const WRITING: [&str; 5] = ["-fsmg-write-baseline", "-fsmg-report-dir", "-fsmg-html", "-fsmg-dot", "-fsmg-reproducer"];

/// How a compile came by its settings, which go on applying to its file at a link.
#[derive(Clone, Default, Hash, Serialize, Deserialize)]
pub struct Recipe {
    options: Vec<OsString>,
    /// The absolute path of its `smgcc.toml`.
    pub config: Option<OsString>,
}

impl Recipe {
    pub fn of(layers: &Layers, settings: &Settings) -> Recipe {
        let is_lasting = |word: &&OsString| !WRITING.iter().any(|option| strip_prefix(word, option).is_some());
        let given = layers.arguments.iter().take_while(|&word| word != "--").filter(|word| is_own_option(word));
        Recipe {
            options: layers.environment.iter().filter(is_lasting).chain(given).cloned().collect(),
            config: settings.config.as_deref().map(|path| config::absolute(path).into()),
        }
    }
}

/// What this run was told.
pub struct Layers<'a> {
    pub mode: Mode,
    environment: Vec<OsString>,
    arguments: &'a [OsString],
    pub invocation: &'a Invocation,
}

impl<'a> Layers<'a> {
    /// `given` holds `arguments` alone.
    pub fn new(
        given: &Settings,
        arguments: &'a [OsString],
        invocation: &'a Invocation,
        mode: Mode,
    ) -> Result<Self, String> {
        let heeds_environment = mode != Mode::Alone || given.print_config;
        let environment = if heeds_environment { cli::options_from_environment()? } else { Vec::new() };
        Ok(Layers { mode, environment, arguments, invocation })
    }

    /// The settings of this run. The search for `smgcc.toml` starts beside `first_source`.
    pub fn settle(&self, first_source: Option<&Path>) -> Result<Settings, Refusal> {
        self.settle_with(&Recipe::default(), Path::new(""), first_source)
    }

    /// The settings for a file that was compiled earlier.
    pub fn settle_for(&self, recipe: &Recipe, origin: &Origin) -> Result<Settings, Refusal> {
        self.settle_with(recipe, &origin.directory, Some(&origin.source))
    }

    fn settle_with(&self, recipe: &Recipe, directory: &Path, source: Option<&Path>) -> Result<Settings, Refusal> {
        let with_options = |mut settings: Settings| -> Result<Settings, String> {
            settings.read(&self.environment).map_err(|message| format!("SMGCC_FLAGS: {message}"))?;
            settings.read_from(directory, &recipe.options)?;
            settings.read(self.arguments).map(|()| settings)
        };
        let mut settings = with_options(Settings::default())?;
        let of_compile = || recipe.config.as_ref().map(PathBuf::from).filter(|path| path.is_file());
        let nearest = || config::find(source.and_then(Path::parent).unwrap_or(Path::new("")));
        let path = if settings.no_config { None } else { settings.config.clone().or_else(of_compile).or_else(nearest) };
        if let Some(path) = &path {
            let mut from_file = Settings::default();
            config::load(path, &mut from_file).map_err(|(place, message)| Refusal { place: Some(place), message })?;
            settings = with_options(from_file)?;
        }
        settings.config = path;
        self.add_defaults(&mut settings);
        Ok(settings)
    }

    fn add_defaults(&self, settings: &mut Settings) {
        let asked = settings.colour.or(self.invocation.colour());
        settings.report.colour = asked.unwrap_or_else(|| terminal_takes_colour(self.mode));
        settings.report.part_of_build = self.mode != Mode::Alone;
        if settings.report.part_of_build {
            settings.timeout.get_or_insert(BUILD_TIMEOUT);
            settings.max_memory_mb.get_or_insert(BUILD_MEMORY_MB);
            // The build has the other cores, and tokens that we held when killed would be lost to it.
            settings.jobs.get_or_insert(1);
        }
    }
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
