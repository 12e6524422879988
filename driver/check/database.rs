//! `compile_commands.json`.

use super::Refusal;
use super::input::Input;
use crate::cli::Settings;
use crate::compiler::{self, Compiler, Flag, Invocation, find_on_path, response, shell_words};
use crate::config::{absolute, decode, resolved};
use serde::Deserialize;
use std::collections::HashSet;
use std::ffi::OsString;
use std::path::{Path, PathBuf};

#[derive(Deserialize)]
#[serde(expecting = "an object with directory, file, and arguments or command")]
struct Entry {
    directory: PathBuf,
    file: PathBuf,
    arguments: Option<Vec<String>>,
    command: Option<String>,
}

/// The database that `-p` names: the file itself, or its directory.
pub fn path_of(project: &Path) -> PathBuf {
    if project.is_file() { project.into() } else { project.join("compile_commands.json") }
}

/// The C files of the database, each with its first command, followed by `extra_flags`.
/// Files on the command line select among them.
pub fn read(project: &Path, given: &Settings, extra_flags: &[Flag]) -> Result<Vec<Input>, Refusal> {
    let path = path_of(project);
    let refuse = |message: String| Refusal { place: Some(path.display().to_string()), message };
    let bytes = std::fs::read(&path).map_err(|error| refuse(format!("cannot be read: {error}")))?;
    let entries: Vec<Entry> = serde_json::from_str(&decode(&bytes)).map_err(|error| refuse(error.to_string()))?;
    let selected: HashSet<PathBuf> = given.files.iter().map(|file| resolved(file)).collect();
    let mut seen = HashSet::new();
    let mut inputs = Vec::new();
    for entry in entries {
        let directory = absolute(&path.with_file_name("").join(&entry.directory));
        let words = match (entry.arguments, entry.command) {
            (Some(arguments), _) => Some(arguments.into_iter().map(OsString::from).collect()),
            (None, command) => command.and_then(|command| shell_words(command.as_ref())),
        };
        let command = words.and_then(|words| Compiler::from_words(&response::expand(&words, &directory)?));
        let command = command.ok_or_else(|| refuse(format!("'{}' has no usable command", entry.file.display())))?;
        let mut command = command.without_launchers();
        let mut invocation = Invocation::parse(&std::mem::take(&mut command.arguments));
        let file = resolved(&directory.join(&entry.file));
        let is_the_file = |path: &Path| resolved(&directory.join(path)) == file;
        // Some generators leave the file out of its command.
        let is_implied = !invocation.other_inputs.iter().any(|path| is_the_file(path));
        if is_implied && entry.file.extension().is_some_and(|extension| extension == "c") {
            invocation.sources.push(compiler::Input { path: entry.file, is_preprocessed: false });
        }
        let source = invocation.sources.iter().find(|source| is_the_file(&source.path));
        let Some(source) = source.filter(|_| invocation.compiles_c() && !command.is_cxx()).cloned() else { continue };
        if !selected.is_empty() && !selected.contains(&file) || !seen.insert(file) {
            continue;
        }
        let compiler = given.compiler.clone().or_else(|| trusted(command, &mut invocation.flags));
        invocation.flags.extend_from_slice(extra_flags);
        let Invocation { flags, output: object, .. } = invocation;
        let (path, is_preprocessed) = (source.path, source.is_preprocessed);
        inputs.push(Input {
            path,
            contents: None,
            is_preprocessed,
            flags,
            compiler,
            directory: Some(directory),
            object,
        });
    }
    match given.files.iter().find(|file| !seen.contains(&resolved(file))) {
        Some(missing) => Err(refuse(format!("no command compiles '{}' as C", missing.display()))),
        None if inputs.is_empty() => Err(refuse("no command compiles C".into())),
        None => Ok(inputs),
    }
}

/// A database must not make us run code of its choosing. Its compiler is asked for the target only if it is one on
/// `PATH`, and without the flags that replace its parts. Otherwise its name tells the target, if anything does.
fn trusted(command: Compiler, flags: &mut Vec<Flag>) -> Option<Compiler> {
    let name = command.program.file_name()?.to_str()?;
    let unversioned = name.trim_end_matches(|it: char| it.is_ascii_digit() || matches!(it, '.' | '-'));
    let prefix = ["smgcc", "gcc", "clang", "cc"].iter().find_map(|suffix| unversioned.strip_suffix(suffix))?;
    let is_named =
        |found: &PathBuf| command.program == Path::new(name) || resolved(found) == resolved(&command.program);
    if let Some(found) = find_on_path(name.as_ref()).find(is_named) {
        flags.retain(|flag| !["-B", "-specs"].contains(&flag.name.as_str()));
        return Compiler::from_words(&[found.into()]);
    }
    if let Some(target) = prefix.strip_suffix('-').filter(|target| target.contains('-')) {
        flags.insert(0, Flag { name: "-target".into(), value: Some(target.into()) });
    }
    None
}
