//! The report directory: one file for each compile, which a later run merges.

use super::{Failure, Settings, Unit, files, source};
use serde::{Deserialize, Serialize};
use smg::report::Analysis;
use std::collections::{BTreeMap, BTreeSet};
use std::ffi::OsString;
use std::os::unix::ffi::{OsStrExt, OsStringExt};
use std::path::{Path, PathBuf};

const SUFFIX: &str = ".smg.json";
/// Results are read only by the release that wrote them, since [`Analysis`] is not a stable format.
const RELEASE: &str = env!("CARGO_PKG_VERSION");

#[derive(Deserialize)]
struct Stamp {
    release: String,
}

/// Paths and source need not be UTF-8, so each of their bytes is stored as one character.
#[derive(Serialize, Deserialize)]
struct Record {
    release: String,
    files: Vec<String>,
    directory: String,
    flags: Vec<String>,
    undefined: Vec<String>,
    /// The files that the findings point into, as they were compiled: the merge may come after an edit.
    texts: BTreeMap<String, String>,
    analysis: Analysis,
    failure: Option<Failure>,
}

fn widen(bytes: &[u8]) -> String {
    bytes.iter().map(|&byte| char::from(byte)).collect()
}

fn narrow(text: &str) -> Vec<u8> {
    text.chars().map(|character| character as u8).collect()
}

/// Stores `unit` in place of an earlier compile of the same source and object.
pub fn store(directory: &Path, unit: &Unit, settings: &Settings) -> Result<(), String> {
    let mut analysis = unit.analysis.clone();
    // A warning that the build turns off for this file stays off in the merge.
    analysis.findings.retain(|finding| settings.enabled.contains(&finding.kind));
    let places = analysis.findings.iter().flat_map(|it| it.trace.iter().map(|step| &step.place).chain([&it.place]));
    let names: BTreeSet<&String> = places.map(|place| &place.file).collect();
    let record = Record {
        release: RELEASE.to_owned(),
        files: unit.files.iter().map(|file| widen(file.as_os_str().as_bytes())).collect(),
        directory: widen(files::absolute(&unit.directory).as_os_str().as_bytes()),
        flags: unit.flags.clone(),
        undefined: unit.undefined.clone(),
        texts: names.into_iter().filter_map(|name| Some((name.clone(), widen(&source::read(unit, name)?)))).collect(),
        analysis,
        failure: unit.failure.clone(),
    };
    let path = directory.join(files::unit_name(unit) + SUFFIX);
    files::write(&path, &serde_json::to_string(&record).map_err(|error| files::failure("write", &path, error))?)
}

fn load_unit(path: &Path) -> Result<Unit, String> {
    let bytes = std::fs::read(path).map_err(|error| files::failure("read", path, error))?;
    let unusable = |why: &str| files::failure("use", path, format!("{why}; delete it and compile its source again"));
    let damaged = |error| unusable(&format!("it is damaged ({error})"));
    let Stamp { release } = serde_json::from_slice(&bytes).map_err(damaged)?;
    if release != RELEASE {
        return Err(unusable(&format!("smgcc {release} wrote it")));
    }
    let record: Record = serde_json::from_slice(&bytes).map_err(damaged)?;
    let path_of = |text: &String| PathBuf::from(OsString::from_vec(narrow(text)));
    Ok(Unit {
        files: record.files.iter().map(path_of).collect(),
        directory: path_of(&record.directory),
        texts: record.texts.into_iter().map(|(name, text)| (name, narrow(&text))).collect(),
        flags: record.flags,
        undefined: record.undefined,
        analysis: record.analysis,
        failure: record.failure,
        ..Unit::default()
    })
}

/// Every unit in the directory, ordered by source, or why it is unusable.
pub fn load(directory: &Path) -> Result<Vec<Result<Unit, String>>, String> {
    let entries = directory.read_dir().and_then(|entries| entries.map(|entry| Ok(entry?.path())).collect());
    let mut paths: Vec<PathBuf> = entries.map_err(|error| files::failure("read", directory, error))?;
    paths.retain(|path| path.as_os_str().as_bytes().ends_with(SUFFIX.as_bytes()));
    if paths.is_empty() {
        return Err(format!("{} holds no results; build with -fsmg-report-dir first", directory.display()));
    }
    paths.sort();
    let mut units: Vec<_> = paths.iter().map(|path| load_unit(path)).collect();
    units.sort_by_cached_key(|unit| unit.as_ref().ok().and_then(|unit| Some(unit.directory.join(unit.files.first()?))));
    Ok(units)
}
