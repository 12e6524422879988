//! What the user asks of a report.

use smg::report::Kind;
use std::collections::BTreeSet;
use std::path::PathBuf;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Format {
    #[default]
    Rich,
    Gcc,
    Json,
    Sarif,
}

impl Format {
    pub const ALL: [Format; 4] = [Format::Rich, Format::Gcc, Format::Json, Format::Sarif];

    /// The name in `--format=NAME`.
    pub fn name(self) -> &'static str {
        match self {
            Format::Rich => "rich",
            Format::Gcc => "gcc",
            Format::Json => "json",
            Format::Sarif => "sarif",
        }
    }

    pub fn from_name(name: &str) -> Option<Format> {
        Format::ALL.into_iter().find(|format| format.name() == name)
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Settings {
    pub format: Format,
    /// Whether findings on stderr are coloured.
    pub colour: bool,
    /// The kinds that are reported.
    pub enabled: BTreeSet<Kind>,
    /// The kinds whose definite findings are errors.
    pub errors: BTreeSet<Kind>,
    pub possible: bool,
    pub contracts: bool,
    pub stats: bool,
    pub baseline: Option<PathBuf>,
    pub write_baseline: Option<PathBuf>,
    /// The directory for the HTML page.
    pub html: Option<PathBuf>,
    /// The directory for Graphviz files.
    pub dot: Option<PathBuf>,
    pub report_dir: Option<PathBuf>,
    pub reproducer: Option<PathBuf>,
    /// This run is one compile among many. Stdout is then the compiler's, so text goes to stderr; a written
    /// baseline keeps the entries of other files; and the HTML page is named after the source.
    pub part_of_build: bool,
}

impl Default for Settings {
    fn default() -> Self {
        Settings {
            format: Format::default(),
            colour: false,
            enabled: Kind::ALL.into(),
            errors: BTreeSet::new(),
            possible: false,
            contracts: false,
            stats: false,
            baseline: None,
            write_baseline: None,
            html: None,
            dot: None,
            report_dir: None,
            reproducer: None,
            part_of_build: false,
        }
    }
}

impl Settings {
    /// The value for [`smg::options::Options::pictures`].
    pub fn needs_pictures(&self) -> bool {
        self.html.is_some() || self.dot.is_some() || self.report_dir.is_some()
    }

    /// The value for [`smg::options::Options::contracts`].
    pub fn needs_contracts(&self) -> bool {
        self.contracts || self.needs_pictures()
    }
}
