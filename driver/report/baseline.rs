//! The baseline: a file of known findings, one a line, that are not reported again.

use super::escape::printable;
use super::files;
use super::select::{Reported, Selection};
use super::source::locate;
use smg::report::Kind;
use std::collections::{BTreeSet, HashMap, HashSet};
use std::fmt;
use std::path::{Path, PathBuf};

const HEADER: &str = "smgcc-baseline";
const VERSION: &str = "1";

/// The order of the fields is the order of the file.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Entry {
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
        let mut lines = lines.filter(|(_, text)| !text.is_empty() && !text.starts_with('#'));
        let (line, header) = lines.next().unwrap_or((1, ""));
        let message = match header.split_once(' ') {
            Some((HEADER, VERSION)) => {
                let entries =
                    lines.map(|(line, text)| Entry::parse(text).map_err(|message| ParseError { line, message }));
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
        self.entries
            .iter()
            .try_for_each(|it| writeln!(out, "{} {} {} {}", it.fingerprint, it.kind, it.function, it.file))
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
    fn new(reported: &Reported, directory: &Path) -> Entry {
        let field = |text: String| if text.is_empty() { "-".to_owned() } else { text };
        Entry {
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
        Ok(Entry { file: file.to_owned(), function: function.to_owned(), kind, fingerprint: fingerprint.to_owned() })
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

    /// Takes the known findings out. An entry stands for the file that it names or, once that is gone, for one
    /// of the same name elsewhere: a moved file stays known, and a copied bug is new.
    pub fn hide(&self, selection: &mut Selection) {
        let mut files_by_fingerprint = HashMap::<&str, Vec<&str>>::new();
        for entry in &self.baseline.entries {
            files_by_fingerprint.entry(&entry.fingerprint).or_default().push(&entry.file);
        }
        let before = selection.reported.len();
        selection.reported.retain(|reported| {
            let own = file_name(&reported.path, &self.directory);
            let mut files = files_by_fingerprint.get(reported.fingerprint.as_str()).into_iter().flatten();
            !files.any(|&file| file == own || !(self.directory.join(file).exists() || Path::new(file).exists()))
        });
        selection.hidden.by_baseline = before - selection.reported.len();
    }
}

/// Writes the findings of `selection`. With `keep_others`, the entries of files that were not analysed stay.
pub(super) fn write(path: &Path, selection: &Selection, keep_others: bool) -> Result<(), String> {
    let directory = directory_of(path);
    let mut baseline = Baseline::default();
    let mut _lock = None;
    if keep_others {
        // The directory is locked, since the file is replaced and a lock file would be left behind.
        files::make_directory(&directory)?;
        let locked = std::fs::File::open(&directory).and_then(|handle| handle.lock().map(|()| handle));
        _lock = Some(locked.map_err(|error| files::failure("lock", &directory, error))?);
        if path.exists() {
            baseline = File::read(path)?.baseline;
        }
        let analysed =
            selection.units.iter().flat_map(|it| it.files.iter().map(|file| locate(it, &file.to_string_lossy())));
        let analysed: HashSet<String> = analysed.map(|file| file_name(&file, &directory)).collect();
        baseline.entries.retain(|entry| !analysed.contains(&entry.file));
    }
    baseline.entries.extend(selection.reported.iter().map(|reported| Entry::new(reported, &directory)));
    files::write(path, &baseline.to_string())
}
