//! `compile_commands.json`.

use super::Refusal;
use super::input::Input;
use crate::cli::Settings;
use crate::compiler::{self, Compiler, Flag, Invocation, command, find_on_path, response};
use crate::config::{absolute, decode, resolved};
use serde::Deserialize;
use serde_json::value::RawValue;
use std::collections::HashSet;
use std::ffi::OsString;
use std::path::{Path, PathBuf};

/// The part of an entry that tells which file it is about. It is read first, since the rest may not matter.
#[derive(Deserialize)]
#[serde(expecting = "an object with directory, file, and arguments or command")]
struct Subject {
    #[serde(default)]
    directory: PathBuf,
    file: PathBuf,
}

#[derive(Deserialize)]
struct Command {
    arguments: Option<Vec<String>>,
    command: Option<String>,
}

/// The database that `-p` names: the file itself, or its directory.
pub fn path_of(project: &Path) -> PathBuf {
    if project.is_file() { project.into() } else { project.join("compile_commands.json") }
}

/// One input for each command of the database that compiles C, with `extra_flags` after its own.
/// Files on the command line select those that are reported.
pub fn read(project: &Path, given: &Settings, extra_flags: &[Flag]) -> Result<Vec<Input>, Refusal> {
    let path = path_of(project);
    let refuse = |message: String| Refusal { place: Some(path.display().to_string()), message };
    let bytes = std::fs::read(&path).map_err(|error| refuse(format!("cannot be read: {error}")))?;
    let text = decode(&bytes);
    let entries: Vec<&RawValue> = serde_json::from_str(&text).map_err(|error| refuse(error.to_string()))?;
    let selected: HashSet<PathBuf> = given.files.iter().map(|file| resolved(file)).collect();
    let mut compiled = HashSet::new();
    let mut inputs = Vec::new();
    for (number, entry) in (1..).zip(entries) {
        let defect = |why: String| Some(format!("{}: error: entry {number} is unusable: {why}", path.display()));
        let mut subject: Subject = match parse(entry) {
            Ok(subject) => subject,
            Err(_) if !selected.is_empty() => continue,
            // It may be about C, so the project is not proved without it.
            Err(why) => {
                inputs.push(Input { path: path.clone(), defect: defect(why), ..Input::default() });
                continue;
            }
        };
        subject.directory = absolute(&path.with_file_name("").join(&subject.directory));
        let file = subject.resolve(&subject.file);
        let mut input = match subject.compiler_call(entry).map(|call| subject.input(call, given)) {
            Ok(Some(input)) => input,
            Err(why) if subject.is_named_as_c() => Input {
                path: subject.file,
                directory: Some(subject.directory),
                defect: defect(why),
                ..Input::default()
            },
            Ok(None) | Err(_) => continue,
        };
        input.flags.extend_from_slice(extra_flags);
        input.is_unselected = !selected.is_empty() && !selected.contains(&file);
        inputs.push(input);
        compiled.insert(file);
    }
    match given.files.iter().find(|file| !compiled.contains(&resolved(file))) {
        Some(missing) => Err(refuse(format!("no command compiles '{}' as C", missing.display()))),
        None if inputs.is_empty() => Err(refuse("no command compiles C".into())),
        None => Ok(inputs),
    }
}

/// The error has no line and column, which would count from the start of the entry.
fn parse<'a, T: Deserialize<'a>>(entry: &'a RawValue) -> Result<T, String> {
    serde_json::from_str(entry.get()).map_err(|error| {
        let place = format!(" at line {} column {}", error.line(), error.column());
        error.to_string().trim_end_matches(&place).to_owned()
    })
}

impl Subject {
    fn resolve(&self, path: &Path) -> PathBuf {
        resolved(&self.directory.join(path))
    }

    fn is_named_as_c(&self) -> bool {
        self.file.extension().is_some_and(|extension| extension == "c" || extension == "i")
    }

    /// The compiler that `entry` runs, with all its arguments.
    fn compiler_call(&self, entry: &RawValue) -> Result<Compiler, String> {
        let words = match parse(entry)? {
            Command { arguments: Some(arguments), .. } => arguments.into_iter().map(OsString::from).collect(),
            Command { command: Some(line), .. } => command::split(&line).ok_or("a quote is not closed")?,
            _ => Vec::new(),
        };
        let words = response::expand(&words, &self.directory).ok_or("its response files include each other")?;
        Ok(Compiler::from_words(&words).ok_or("it has no command")?.without_launchers())
    }

    /// `None` unless `call` compiles the file as C.
    fn input(&self, mut call: Compiler, given: &Settings) -> Option<Input> {
        let mut invocation = Invocation::parse(&std::mem::take(&mut call.arguments));
        let file = self.resolve(&self.file);
        // Some generators leave the file out of its command.
        if self.is_named_as_c() && !invocation.other_inputs.iter().any(|path| self.resolve(path) == file) {
            let is_preprocessed = self.file.extension().is_some_and(|extension| extension == "i");
            invocation.sources.push(compiler::Input { path: self.file.clone(), is_preprocessed });
        }
        if !invocation.compiles_c() || call.is_cxx() {
            return None;
        }
        let source = invocation.sources.into_iter().find(|source| self.resolve(&source.path) == file)?;
        let compiler = given.compiler.clone().or_else(|| trusted(call, &mut invocation.flags));
        Some(Input {
            path: source.path,
            is_preprocessed: source.is_preprocessed,
            flags: invocation.flags,
            compiler,
            directory: Some(self.directory.clone()),
            object: invocation.output,
            ..Input::default()
        })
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
