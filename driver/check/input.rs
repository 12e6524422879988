//! The files to analyse, and how each becomes a module.

use super::{FrontEnd, Mode, Refusal, database};
use crate::cli::Settings;
use crate::compiler::{Compiler, Flag, Invocation, Stage, Toolchains, translate};
use crate::config::absolute;
use crate::link::is_named_as_binary;
use serde::{Deserialize, Serialize};
use smg::ir::Module;
use std::ffi::OsString;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::time::Duration;

pub const STDIN_NAME: &str = "<stdin>";

/// What the front end is given.
#[derive(Clone, Debug, Default)]
pub struct Source {
    pub path: PathBuf,
    pub contents: Option<Vec<u8>>,
    pub flags: Vec<OsString>,
    pub directory: Option<PathBuf>,
    pub refuses_openmp: bool,
}

/// What the front end made of an input.
#[derive(Serialize, Deserialize)]
pub struct Lowered {
    /// Its files have the names that the compiler gave them.
    pub module: Module,
    #[serde(skip)]
    pub spent: Duration,
    /// The flags that change the source's meaning, and without which it was read.
    pub unhonoured: Vec<String>,
}

#[derive(Clone, Debug, Default)]
pub struct Input {
    pub path: PathBuf,
    /// The text of standard input.
    pub contents: Option<Vec<u8>>,
    pub is_preprocessed: bool,
    pub flags: Vec<Flag>,
    pub compiler: Option<Compiler>,
    /// Where it is compiled, if not here.
    pub directory: Option<PathBuf>,
    pub object: Option<PathBuf>,
    /// The error to give in place of reading it, if it is not known how it is compiled.
    pub defect: Option<String>,
    /// It is in the database, and the command line names other files.
    pub is_unselected: bool,
}

pub fn collect(given: &Settings, invocation: &Invocation, mode: Mode) -> Result<Vec<Input>, Refusal> {
    if given.merge.is_some() && (given.project.is_some() || !given.files.is_empty()) {
        return Err(String::from("--merge analyses nothing, so it takes no files and no -p").into());
    }
    if let Some(project) = &given.project {
        return database::read(project, given, &invocation.flags);
    }
    let mut paths = Vec::new();
    for path in given.files.iter().filter(|path| mode != Mode::Alone || !is_named_as_binary(path)) {
        match path.extension().and_then(|extension| extension.to_str()) {
            _ if path.is_dir() => {
                return Err(
                    format!("'{0}' is a directory; for its compile_commands.json use -p {0}", path.display()).into()
                );
            }
            Some("cc" | "cpp" | "cxx" | "C" | "hpp" | "m" | "rs" | "s" | "S" | "o" | "a" | "so") => {
                return Err(format!("'{}' is not C source", path.display()).into());
            }
            extension => paths.push((path, extension == Some("i"))),
        }
    }
    if mode != Mode::Alone {
        paths.extend(invocation.sources.iter().map(|source| (&source.path, source.is_preprocessed)));
    } else if let Some(stray) = invocation.sources.iter().find(|source| !given.files.contains(&source.path)) {
        return Err(format!("'{}' comes after '--'; files go before it", stray.path.display()).into());
    }
    let is_link = mode != Mode::Alone && invocation.stage == Stage::Link;
    if paths.is_empty() && given.files.is_empty() && !is_link && given.merge.is_none() && !given.print_config {
        return Err(String::from("no input files; see smgcheck --help").into());
    }
    let mut seen = std::collections::HashSet::new();
    paths.retain(|(path, _)| seen.insert(absolute(path)));
    let inputs = paths.into_iter().map(|(path, is_preprocessed)| {
        let contents = (path.as_os_str() == "-").then(read_stdin).transpose()?;
        let path = if contents.is_some() { STDIN_NAME.into() } else { path.clone() };
        let (flags, compiler, object) = (invocation.flags.clone(), given.compiler.clone(), invocation.output.clone());
        Ok(Input { path, contents, is_preprocessed, flags, compiler, object, ..Input::default() })
    });
    inputs.collect()
}

fn read_stdin() -> Result<Vec<u8>, String> {
    let mut text = Vec::new();
    std::io::stdin().read_to_end(&mut text).map_err(|error| format!("cannot read standard input: {error}"))?;
    Ok(text)
}

impl Input {
    /// The path that names `file`, which this input's compiler named, from our own directory.
    pub fn relocate(&self, file: &Path) -> PathBuf {
        let Some(directory) = &self.directory else { return file.into() };
        let path = absolute(&directory.join(file));
        path.strip_prefix(absolute(Path::new("."))).unwrap_or(&path).into()
    }

    pub fn location(&self) -> PathBuf {
        self.relocate(&self.path)
    }

    pub fn is_reported(&self, settings: &Settings) -> bool {
        !self.is_unselected && !settings.exclude.contains(&self.location())
    }

    /// The flags that the compiler obeys for this input, those in `CC="gcc -m32"` included.
    pub fn effective_flags(&self) -> Vec<Flag> {
        let built_in = self.compiler.iter().flat_map(|compiler| Invocation::parse(&compiler.arguments).flags);
        let is_for_preprocessor = |flag: &Flag| ["-D", "-U", "-include", "-imacros"].contains(&flag.name.as_str());
        built_in.chain(self.flags.clone()).filter(|flag| !(self.is_preprocessed && is_for_preprocessor(flag))).collect()
    }

    /// The flags that shape the source, for a command that is run in our own directory.
    pub fn flags_from_here(&self) -> Vec<String> {
        let mut flags = self.effective_flags();
        for Flag { name, value } in &mut flags {
            if let ("-I" | "-isystem" | "-iquote" | "-idirafter", Some(directory)) = (name.as_str(), value) {
                *directory = Path::new(".").join(self.relocate(directory.as_ref())).into();
            }
        }
        translate(&flags).words().iter().map(|flag| flag.to_string_lossy().into_owned()).collect()
    }

    /// The flags that shape the source, in clang's spelling.
    pub fn clang_words(&self) -> Vec<OsString> {
        translate(&self.effective_flags()).words()
    }

    /// The flags that give clang the compiler's target and system headers.
    pub fn environment(&self, toolchains: &Toolchains) -> Vec<OsString> {
        self.compiler.as_ref().map(|it| toolchains.clang_flags(it, &self.effective_flags())).unwrap_or_default()
    }

    /// Also gives the paths that the front end looked for, if it tells them.
    pub fn lower(
        &self,
        environment: &[OsString],
        settings: &Settings,
        front_end: FrontEnd,
    ) -> Result<(Lowered, Option<Vec<PathBuf>>), Vec<String>> {
        let mut clang = translate(&self.effective_flags());
        let (module, lookups) = loop {
            let source = Source {
                path: self.path.clone(),
                contents: self.contents.clone(),
                flags: [environment, &clang.words(), &settings.clang_flags].concat(),
                directory: self.directory.clone(),
                refuses_openmp: clang.refuses_openmp(),
            };
            match front_end.lower(source) {
                Err(errors) if clang.give_way(&errors) => {}
                result => break result?,
            }
        };
        Ok((Lowered { module, unhonoured: clang.unhonoured, spent: Duration::ZERO }, lookups))
    }
}
