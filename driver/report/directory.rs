//! The report directory: one file for each compile, and one for each source of each link, which a later run merges.

use super::{Failure, Settings, Unit, files, source};
use serde::{Deserialize, Serialize};
use smg::report::Analysis;
use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};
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
    #[serde(default)]
    code: Option<String>,
    /// If a link wrote this, the name of the compile's file, whose place it takes.
    #[serde(default)]
    refines: Option<String>,
    /// Absent in the results of builds that printed each effect of a cause as a warning.
    #[serde(default)]
    folds_effects: bool,
}

struct Loaded {
    unit: Unit,
    /// The name of the compile's file.
    compile: String,
    is_from_link: bool,
}

fn widen(bytes: &[u8]) -> String {
    bytes.iter().map(|&byte| char::from(byte)).collect()
}

fn narrow(text: &str) -> Vec<u8> {
    text.chars().map(|character| character as u8).collect()
}

/// Stores `unit` in place of an earlier one of the same source and object, and of the same `link` if it is from one.
pub fn store(directory: &Path, unit: &Unit, settings: &Settings, link: Option<&str>) -> Result<(), String> {
    let compile = files::unit_name(unit);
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
        code: unit.code.map(|code| format!("{code:x}")),
        refines: link.map(|_| compile.clone() + SUFFIX),
        folds_effects: !unit.lists_effects,
    };
    let path = directory.join(link.map_or(compile.clone(), |link| format!("{compile}-in-{link}")) + SUFFIX);
    files::write(&path, &serde_json::to_string(&record).map_err(|error| files::failure("write", &path, error))?)
}

fn load_one(path: &Path) -> Result<Loaded, String> {
    let bytes = std::fs::read(path).map_err(|error| files::failure("read", path, error))?;
    let unusable = |why: &str| files::failure("use", path, format!("{why}; delete it and compile its source again"));
    let damaged = |error| unusable(&format!("it is damaged ({error})"));
    let Stamp { release } = serde_json::from_slice(&bytes).map_err(damaged)?;
    if release != RELEASE {
        return Err(unusable(&format!("smgcc {release} wrote it")));
    }
    let record: Record = serde_json::from_slice(&bytes).map_err(damaged)?;
    let path_of = |text: &String| PathBuf::from(OsString::from_vec(narrow(text)));
    let unit = Unit {
        files: record.files.iter().map(path_of).collect(),
        directory: path_of(&record.directory),
        texts: record.texts.into_iter().map(|(name, text)| (name, narrow(&text))).collect(),
        flags: record.flags,
        undefined: record.undefined,
        analysis: record.analysis,
        failure: record.failure,
        lists_effects: !record.folds_effects,
        code: record.code.and_then(|code| u128::from_str_radix(&code, 16).ok()),
        ..Unit::default()
    };
    let own_name = || path.file_name().unwrap_or_default().to_string_lossy().into_owned();
    Ok(Loaded { unit, is_from_link: record.refines.is_some(), compile: record.refines.unwrap_or_else(own_name) })
}

/// A link knows more than the compile, unless the source has been compiled to other code since.
fn drop_superseded(all: &mut Vec<Result<Loaded, String>>) {
    let compiles = all.iter().flatten().filter(|it| !it.is_from_link);
    let codes: HashMap<String, Option<u128>> = compiles.map(|it| (it.compile.clone(), it.unit.code)).collect();
    let is_stale = |it: &Loaded| codes.get(&it.compile).is_some_and(|&code| code != it.unit.code);
    all.retain(|loaded| !loaded.as_ref().is_ok_and(is_stale));
    let linked: HashSet<String> =
        all.iter().flatten().filter(|it| it.is_from_link).map(|it| it.compile.clone()).collect();
    all.retain(|loaded| !loaded.as_ref().is_ok_and(|it| !it.is_from_link && linked.contains(&it.compile)));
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
    let mut all = paths.iter().map(|path| load_one(path)).collect();
    drop_superseded(&mut all);
    let mut units: Vec<_> = all.into_iter().map(|loaded| loaded.map(|it| it.unit)).collect();
    units.sort_by_cached_key(|unit| unit.as_ref().ok().and_then(|unit| Some(unit.directory.join(unit.files.first()?))));
    Ok(units)
}
