//! The files to analyse, and how each becomes a module.

use super::{Lower, Mode, Refusal, database};
use crate::cli::Settings;
use crate::compiler::{Compiler, Flag, Invocation, Toolchains, translate};
use crate::config::absolute;
use smg::ir::Module;
use std::ffi::OsString;
use std::io::Read;
use std::path::{Path, PathBuf};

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
#[derive(Debug, PartialEq)]
pub struct Lowered {
    pub module: Module,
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
}

pub fn collect(given: &Settings, invocation: &Invocation, mode: Mode) -> Result<Vec<Input>, Refusal> {
    if given.merge.is_some() && (given.project.is_some() || !given.files.is_empty()) {
        return Err(String::from("--merge analyses nothing, so it takes no files and no -p").into());
    }
    if let Some(project) = &given.project {
        return database::read(project, given, &invocation.flags);
    }
    let mut paths = Vec::new();
    for path in &given.files {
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
    if paths.is_empty() && given.merge.is_none() && !given.print_config {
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

    /// The flags that the compiler obeys for this input, those in `CC="gcc -m32"` included.
    fn effective_flags(&self) -> Vec<Flag> {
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

    pub fn lower(&self, settings: &Settings, toolchains: &Toolchains, lower: Lower) -> Result<Lowered, Vec<String>> {
        if let Some(defect) = &self.defect {
            return Err(vec![defect.clone()]);
        }
        let flags = self.effective_flags();
        let environment = self.compiler.as_ref().map(|it| toolchains.clang_flags(it, &flags)).unwrap_or_default();
        let mut clang = translate(&flags);
        let mut module = loop {
            let source = Source {
                path: self.path.clone(),
                contents: self.contents.clone(),
                flags: [&environment[..], &clang.words(), &settings.clang_flags].concat(),
                directory: self.directory.clone(),
                refuses_openmp: clang.refuses_openmp(),
            };
            match lower(source) {
                Err(errors) if clang.give_way(&errors) => {}
                result => break result?,
            }
        };
        // Files of one name in different directories must not be confused.
        for file in module.files.iter_mut().filter(|file| !file.path.is_empty() && !file.path.starts_with('<')) {
            file.path = self.relocate(file.path.as_ref()).to_string_lossy().into_owned();
        }
        Ok(Lowered { module, unhonoured: clang.unhonoured })
    }
}
