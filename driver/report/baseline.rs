//! The baseline: a file of known findings, one a line, that are not reported again.

use super::escape::printable;
use super::select::{Reported, Selection};
use super::source::{self, Source, locate};
use super::{Unit, files, fingerprint};
use smg::report::Kind;
use std::cell::LazyCell;
use std::collections::{BTreeSet, HashMap, HashSet};
use std::fmt;
use std::path::{Path, PathBuf};

const HEADER: &str = "smgcc-baseline";
const VERSION: &str = "1";
/// The entries after this comment were written by links.
const LINK_HEADING: &str = "# found at links";

/// Who writes a baseline, which says whose entries stay.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Writer {
    /// A run that sees everything.
    Whole,
    /// One compile of a build.
    Compile,
    /// One link of a build. Others may find more in the same files, so it only adds.
    Link,
}

/// The order of the fields is the order of the file.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Entry {
    is_from_link: bool,
    /// From the baseline's directory.
    file: String,
    function: String,
    kind: &'static str,
    fingerprint: String,
}

/// The text form is that of `Display`.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Baseline {
    entries: BTreeSet<Entry>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ParseError {
    pub line: usize,
    pub message: String,
}

impl Baseline {
    pub fn parse(bytes: &[u8]) -> Result<Baseline, ParseError> {
        let text = String::from_utf8_lossy(bytes);
        let lines = (1..).zip(text.trim_start_matches('\u{feff}').lines().map(str::trim));
        let link_heading = lines.clone().find(|(_, text)| *text == LINK_HEADING).map(|(line, _)| line);
        let mut lines = lines.filter(|(_, text)| !text.is_empty() && !text.starts_with('#'));
        let (line, header) = lines.next().unwrap_or((1, ""));
        let message = match header.split_once(' ') {
            Some((HEADER, VERSION)) => {
                let entries = lines.map(|(line, text)| {
                    let entry = Entry::parse(text).map_err(|message| ParseError { line, message })?;
                    Ok(Entry { is_from_link: link_heading.is_some_and(|heading| line > heading), ..entry })
                });
                return Ok(Baseline { entries: entries.collect::<Result<_, _>>()? });
            }
            Some((HEADER, version)) => format!("this release reads baselines of version {VERSION}, not {version}"),
            _ => format!("not a baseline: it must start with '{HEADER} {VERSION}'"),
        };
        Err(ParseError { line, message })
    }
}

impl fmt::Display for Baseline {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        writeln!(out, "{HEADER} {VERSION}\n# fingerprint kind function file")?;
        let first_from_link = self.entries.iter().position(|entry| entry.is_from_link);
        for (index, entry) in self.entries.iter().enumerate() {
            if first_from_link == Some(index) {
                writeln!(out, "{LINK_HEADING}")?;
            }
            writeln!(out, "{} {} {} {}", entry.fingerprint, entry.kind, entry.function, entry.file)?;
        }
        Ok(())
    }
}

/// A file's name in a baseline that lies in `directory`. Outside it, the name is from the current directory, so
/// that no line says where the checkout is.
fn file_name(path: &Path, directory: &Path) -> String {
    let base = if path.starts_with(directory) { directory.to_owned() } else { files::absolute(Path::new("")) };
    printable(&files::below(path, &base).to_string_lossy()).trim().to_owned()
}

fn directory_of(baseline: &Path) -> PathBuf {
    files::absolute(baseline.parent().unwrap_or(baseline))
}

impl Entry {
    fn new(reported: &Reported, directory: &Path, writer: Writer) -> Entry {
        let field = |text: String| if text.is_empty() { "-".to_owned() } else { text };
        Entry {
            is_from_link: writer == Writer::Link,
            file: field(file_name(&reported.path, directory)),
            function: field(printable(&reported.finding.function).replace(' ', "_")),
            kind: reported.finding.kind.name(),
            fingerprint: reported.fingerprint.clone(),
        }
    }

    fn parse(text: &str) -> Result<Entry, String> {
        let [fingerprint, kind, function, file] = text.splitn(4, ' ').collect::<Vec<_>>()[..] else {
            return Err("expected 'FINGERPRINT KIND FUNCTION FILE'".to_owned());
        };
        if fingerprint.len() != 16 || !fingerprint.bytes().all(|byte| byte.is_ascii_hexdigit()) {
            return Err("a fingerprint has 16 hexadecimal digits".to_owned());
        }
        let kind = Kind::from_name(kind).ok_or_else(|| format!("'{kind}' is not a kind of warning"))?.name();
        let [file, function, fingerprint] = [file, function, fingerprint].map(String::from);
        Ok(Entry { is_from_link: false, file, function, kind, fingerprint })
    }

    /// Whether it is about a line with this `code`, in a file of its name.
    fn is_about(&self, code: &[u8]) -> bool {
        fingerprint::has_identity(
            &self.fingerprint,
            &fingerprint::identity(self.kind, &self.file, &self.function, code),
        )
    }
}

/// A baseline with the directory that its names start from.
pub(super) struct File {
    baseline: Baseline,
    directory: PathBuf,
}

impl File {
    pub fn read(path: &Path) -> Result<File, String> {
        let bytes = std::fs::read(path).map_err(|error| files::failure("read the baseline", path, error))?;
        let baseline =
            Baseline::parse(&bytes).map_err(|it| format!("{}:{}: {}", path.display(), it.line, it.message))?;
        Ok(File { baseline, directory: directory_of(path) })
    }

    /// Takes the known findings out of the units that it `applies_to`.
    pub fn hide(&self, selection: &mut Selection, applies_to: impl Fn(&Unit) -> bool) {
        let mut by_fingerprint = HashMap::<&str, Vec<&Entry>>::new();
        for entry in &self.baseline.entries {
            by_fingerprint.entry(&entry.fingerprint).or_default().push(entry);
        }
        let is_listed = |reported: &Reported| {
            let mut entries = by_fingerprint.get(reported.fingerprint.as_str()).into_iter().flatten();
            entries.any(|entry| self.stands_for(entry, &reported.path))
        };
        let before = selection.reported.len();
        let is_known =
            |reported: &Reported| reported.with_effects().any(|it| is_listed(it) || self.lists_access_of(it));
        selection.reported.retain(|it| !(applies_to(it.unit) && is_known(it)));
        selection.hidden.by_baseline += before - selection.reported.len();
    }

    /// An entry stands for the file that it names or, once that is gone, for one of the same name elsewhere: a moved
    /// file stays known, and a copied bug is new.
    fn stands_for(&self, entry: &Entry, path: &Path) -> bool {
        let is_gone = || !self.directory.join(&entry.file).exists() && !Path::new(&entry.file).exists();
        entry.file == file_name(path, &self.directory) || is_gone()
    }

    /// A baseline may have been written when a finding that is now placed at a call was placed inside the callee.
    fn lists_access_of(&self, reported: &Reported) -> bool {
        let Some((step, path)) = reported.access().zip(reported.access_path.as_ref()) else { return false };
        let code = reported.source(&step.place).and_then(|source| source.code(step.place.line));
        let code = code.as_deref().unwrap_or(reported.finding.message.as_bytes());
        let is_alike = |entry: &&Entry| {
            entry.kind == reported.finding.kind.name() && Path::new(&entry.file).file_name() == path.file_name()
        };
        self.baseline.entries.iter().filter(is_alike).any(|it| it.is_about(code) && self.stands_for(it, path))
    }
}

/// Takes out what compiling `unit` writes anew. What links have found in it stays for as long as its line does.
fn forget(baseline: &mut Baseline, unit: &Unit, directory: &Path) {
    for name in unit.files.iter().map(|file| file.to_string_lossy()) {
        let file = file_name(&locate(unit, &name), directory);
        let lines = LazyCell::new(|| {
            let source = Source::new(source::read(unit, &name).unwrap_or_default());
            (1..).map_while(|line| source.code(line)).collect::<HashSet<_>>()
        });
        baseline.entries.retain(|it| it.file != file || it.is_from_link && lines.iter().any(|code| it.is_about(code)));
    }
}

/// Writes the findings of `selection`.
pub(super) fn write(path: &Path, selection: &Selection, writer: Writer) -> Result<(), String> {
    let directory = directory_of(path);
    let mut baseline = Baseline::default();
    let mut _lock = None;
    if writer != Writer::Whole {
        // The directory is locked, since the file is replaced and a lock file would be left behind.
        files::make_directory(&directory)?;
        let locked = std::fs::File::open(&directory).and_then(|handle| handle.lock().map(|()| handle));
        _lock = Some(locked.map_err(|error| files::failure("lock", &directory, error))?);
        if path.exists() {
            baseline = File::read(path)?.baseline;
        }
    }
    if writer == Writer::Compile {
        selection.units.iter().for_each(|unit| forget(&mut baseline, unit, &directory));
    }
    baseline.entries.extend(
        selection
            .reported
            .iter()
            .flat_map(Reported::with_effects)
            .map(|reported| Entry::new(reported, &directory, writer)),
    );
    files::write(path, &baseline.to_string())
}
