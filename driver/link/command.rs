//! Reads a link's command line far enough to know what goes in, and in which order.

use crate::compiler::{Flag, response, strip_prefix};
use std::ffi::{OsStr, OsString};
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

/// The linker's options whose value may be the next word, and may look like an input.
const WITH_VALUE: &str = "o T e h m z R Map soname rpath rpath-link script version-script dynamic-list \
    dynamic-linker just-symbols plugin plugin-opt out-implib exclude-libs filter auxiliary dependency-file \
    retain-symbols-file";

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Output {
    #[default]
    Program,
    SharedLibrary,
    /// Of `-r`.
    Object,
}

/// The options that apply to the inputs after them.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct State {
    pub takes_whole_archives: bool,
    wants_static: bool,
    /// Counted from 1. The archives of a group are searched again until they have no more to give.
    pub group: Option<usize>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
enum Name {
    File(PathBuf),
    /// What follows `-l`.
    Library(OsString),
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct LinkLine {
    pub output: Output,
    inputs: Vec<(Name, State)>,
    directories: Vec<PathBuf>,
    /// The symbols of `--wrap`.
    pub wrapped: Vec<String>,
    /// The symbols of `-u`.
    pub required: Vec<String>,
    /// The symbols of `--defsym`.
    pub provided: Vec<String>,
    /// lld and mold take a member from any archive, wherever it stands.
    pub ignores_order: bool,
    state: State,
    saved_states: Vec<State>,
    groups: usize,
}

impl LinkLine {
    /// Reads a compiler's `arguments`, whose response files are already expanded.
    pub fn parse(arguments: &[OsString]) -> LinkLine {
        let mut line = LinkLine::default();
        let mut for_linker: Vec<OsString> = Vec::new();
        let mut words = arguments.iter().map(OsString::as_os_str);
        while let Some(word) = words.next() {
            if let Some(list) = strip_prefix(word, "-Wl,") {
                let parts = list.as_bytes().split(|&byte| byte == b',');
                for_linker.extend(parts.map(|part| OsStr::from_bytes(part).into()));
            } else if word.as_bytes().starts_with(b"-") {
                line.read_compiler_flag(Flag::read(word, &mut words), &mut for_linker);
            } else {
                for_linker.push(word.into());
            }
        }
        let for_linker = response::expand(&for_linker, Path::new("")).unwrap_or_default();
        let mut words = for_linker.iter().map(OsString::as_os_str);
        while let Some(word) = words.next() {
            line.read_linker_word(word, &mut words);
        }
        line.directories.extend(std::env::var_os("LIBRARY_PATH").iter().flat_map(std::env::split_paths));
        line
    }

    fn read_compiler_flag(&mut self, flag: Flag, for_linker: &mut Vec<OsString>) {
        match (flag.name.as_str(), flag.value) {
            ("-l" | "-L" | "-u", Some(value)) => for_linker.extend([flag.name.into(), value]),
            ("-Xlinker" | "--for-linker", Some(value)) => for_linker.push(value),
            // `--shared` and `--static` are read as `-f` options.
            ("-shared" | "-fshared", _) => self.output = Output::SharedLibrary,
            ("-static" | "-fstatic" | "-static-pie", _) => self.state.wants_static = true,
            ("-r", _) => self.output = Output::Object,
            ("-fuse-ld=lld" | "-fuse-ld=mold", _) => self.ignores_order = true,
            _ => {}
        }
    }

    fn read_linker_word<'a>(&mut self, word: &'a OsStr, rest: &mut impl Iterator<Item = &'a OsStr>) {
        let Some(option) = strip_prefix(word, "--").or_else(|| strip_prefix(word, "-")) else {
            return self.inputs.push((Name::File(word.into()), self.state));
        };
        let mut parts = option.as_bytes().splitn(2, |&byte| byte == b'=').map(OsStr::from_bytes);
        let name = parts.next().unwrap_or_default().to_string_lossy();
        let mut value = || parts.next().or_else(|| rest.next()).unwrap_or_default();
        let symbol = |text: &OsStr| text.to_string_lossy().split('=').next().unwrap_or_default().to_owned();
        match &*name {
            "whole-archive" => self.state.takes_whole_archives = true,
            "no-whole-archive" => self.state.takes_whole_archives = false,
            "Bstatic" | "static" | "dn" | "non_shared" => self.state.wants_static = true,
            "Bdynamic" | "dy" | "call_shared" => self.state.wants_static = false,
            "start-group" | "(" => {
                self.groups += 1;
                self.state.group = Some(self.groups);
            }
            "end-group" | ")" => self.state.group = None,
            "push-state" => self.saved_states.push(self.state),
            "pop-state" => self.state = self.saved_states.pop().unwrap_or(self.state),
            "shared" | "Bshareable" => self.output = Output::SharedLibrary,
            "r" | "i" | "relocatable" => self.output = Output::Object,
            "wrap" => self.wrapped.push(symbol(value())),
            "u" | "undefined" | "require-defined" => self.required.push(symbol(value())),
            "defsym" => self.provided.push(symbol(value())),
            "l" | "library" => self.inputs.push((Name::Library(value().into()), self.state)),
            "L" | "library-path" => self.directories.push(value().into()),
            _ if WITH_VALUE.split_whitespace().any(|it| it == name) => drop(value()),
            _ => {
                self.directories.extend(strip_prefix(word, "-L").map(PathBuf::from));
                self.inputs.extend(strip_prefix(word, "-l").map(|name| (Name::Library(name.into()), self.state)));
            }
        }
    }

    /// The input files in order. The system's directories are not searched, since no build puts its libraries there.
    pub fn files(&self) -> impl Iterator<Item = (PathBuf, State)> {
        self.inputs.iter().filter_map(|(name, state)| match name {
            Name::File(path) => Some((path.clone(), *state)),
            Name::Library(name) => Some((self.find_library(name, *state)?, *state)),
        })
    }

    fn find_library(&self, name: &OsStr, state: State) -> Option<PathBuf> {
        let with_extension = |extension: &str| OsString::from_iter(["lib".as_ref(), name, extension.as_ref()]);
        let file_names = match strip_prefix(name, ":") {
            Some(exact) => vec![exact.into()],
            None if state.wants_static || self.output == Output::Object => vec![with_extension(".a")],
            None => vec![with_extension(".so"), with_extension(".a")],
        };
        let mut paths = self.directories.iter().flat_map(|it| file_names.iter().map(move |name| it.join(name)));
        paths.find(|path| path.is_file())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::compiler::words;

    fn files(line: &str) -> Vec<PathBuf> {
        LinkLine::parse(&words(line)).files().map(|(path, _)| path).collect()
    }

    #[test]
    fn values_of_options_are_not_inputs() {
        let line = "-o out.o a.o -Wl,-soname,libx.so,b.o -Wl,-Map -Wl,map.o -Xlinker c.o -T script.o -MF d.o";
        assert_eq!(files(line), ["a.o", "b.o", "c.o"].map(PathBuf::from));
    }

    #[test]
    fn a_library_is_the_first_that_fits() {
        let directory = tempfile::tempdir().unwrap();
        let [archive, shared] = ["libx.a", "libx.so"].map(|name| directory.path().join(name));
        [&archive, &shared].iter().for_each(|path| std::fs::write(path, "").unwrap());
        let found = |line: &str| files(&format!("{line} -L{}", directory.path().display()));
        assert_eq!(found("-Wl,-Bstatic -lx -Wl,-Bdynamic -l x -labsent"), [archive.clone(), shared.clone()]);
        assert_eq!(found("-Wl,--push-state,-Bstatic,-lx,--pop-state -lx"), [archive.clone(), shared]);
        assert_eq!([found("-lx -static"), found("-l:libx.a")], [[archive.clone()], [archive]]);
    }

    #[test]
    fn symbols_are_read_in_both_spellings() {
        let line = LinkLine::parse(&words("-Wl,--wrap=a,-wrap,b -u c -Wl,--defsym,d=e -shared"));
        assert_eq!([line.wrapped, line.required, line.provided], [&["a", "b"][..], &["c"], &["d"]]);
        assert_eq!(line.output, Output::SharedLibrary);
    }
}
