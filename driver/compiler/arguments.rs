//! Reads a gcc or clang command line far enough to know which C it compiles, and how.

use super::{Flag, strip_prefix};
use std::ffi::{OsStr, OsString};
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

/// How far the compiler goes. The earliest that a command line names wins.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Stage {
    /// It answers a question and compiles nothing.
    Query,
    Preprocess,
    Syntax,
    Assembly,
    Object,
    #[default]
    Link,
}

/// A C source. The path `-` is standard input.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Input {
    pub path: PathBuf,
    pub is_preprocessed: bool,
}

impl Input {
    pub fn is_stdin(&self) -> bool {
        self.path.as_os_str() == "-"
    }
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Invocation {
    pub stage: Stage,
    pub sources: Vec<Input>,
    /// Objects, libraries and sources in other languages.
    pub other_inputs: Vec<PathBuf>,
    pub output: Option<PathBuf>,
    /// The remaining options, with those inside `-Wp,`, `-Xpreprocessor` and `-Xclang` last, as the compiler has them.
    pub flags: Vec<Flag>,
}

fn stage_of(name: &str) -> Stage {
    match name {
        "-c" => Stage::Object,
        "-S" => Stage::Assembly,
        "-fsyntax-only" => Stage::Syntax,
        "-E" | "-M" | "-MM" => Stage::Preprocess,
        "-###" | "--version" | "--target-help" | "-cc1" | "-cc1as" => Stage::Query,
        "-dumpversion" | "-dumpfullversion" | "-dumpmachine" | "-dumpspecs" => Stage::Query,
        _ if ["-print-", "--print-", "--help"].iter().any(|prefix| name.starts_with(prefix)) => Stage::Query,
        _ => Stage::Link,
    }
}

impl Invocation {
    /// Reads `arguments`, whose response files are already expanded. Unknown options count as having no value.
    pub fn parse(arguments: &[OsString]) -> Invocation {
        let mut invocation = Invocation::default();
        let mut language: Option<OsString> = None;
        let mut for_preprocessor: Vec<OsString> = Vec::new();
        let mut for_clang: Vec<OsString> = Vec::new();
        let mut words = arguments.iter().map(OsString::as_os_str);
        while let Some(word) = words.next() {
            if word.as_bytes().starts_with(b"@") {
                // A response file that could not be read, such as a pipe, stands for the options in it.
                invocation.flags.push(Flag::plain(word.to_string_lossy()));
            } else if word == "-" || !word.as_bytes().starts_with(b"-") {
                invocation.add_input(word.as_ref(), language.as_deref());
            } else if let Some(list) = strip_prefix(word, "-Wp,") {
                let parts = list.as_bytes().split(|&byte| byte == b',');
                for_preprocessor.extend(parts.map(|part| OsStr::from_bytes(part).into()));
            } else {
                let flag = Flag::read(word, &mut words);
                invocation.stage = invocation.stage.min(stage_of(&flag.name));
                match flag.name.as_str() {
                    "-o" => invocation.output = flag.value.map(PathBuf::from),
                    "-x" => language = flag.value.filter(|value| value != "none"),
                    "-Xpreprocessor" => for_preprocessor.extend(flag.value),
                    "-Xclang" => for_clang.extend(flag.value),
                    _ => invocation.flags.push(flag),
                }
            }
        }
        invocation.add_passed_on(&for_preprocessor);
        invocation.add_passed_on(&for_clang);
        let has = |name| invocation.flags.iter().any(|flag| flag.name == name);
        if has("-fpreprocessed") && !has("-fdirectives-only") {
            invocation.sources.iter_mut().for_each(|source| source.is_preprocessed = true);
        }
        invocation
    }

    /// Adds the options among `words`, which the compiler gives to one of its parts.
    fn add_passed_on(&mut self, words: &[OsString]) {
        let mut words = words.iter().map(OsString::as_os_str);
        while let Some(word) = words.next() {
            if word.as_bytes().starts_with(b"-") {
                self.flags.push(Flag::read(word, &mut words));
            }
        }
    }

    fn add_input(&mut self, path: &Path, language: Option<&OsStr>) {
        let is_preprocessed = match (language.map(OsStr::as_bytes), path.extension().map(OsStr::as_bytes)) {
            (Some(b"c"), _) | (None, Some(b"c")) => false,
            (Some(b"cpp-output"), _) | (None, Some(b"i")) => true,
            _ => return self.other_inputs.push(path.into()),
        };
        self.sources.push(Input { path: path.into(), is_preprocessed });
    }

    /// Whether any C gets past the preprocessor.
    pub fn compiles_c(&self) -> bool {
        self.stage > Stage::Preprocess && !self.sources.is_empty()
    }

    /// What the compiler makes of the C sources, apart from by-products such as dependency files.
    pub fn products(&self) -> Vec<PathBuf> {
        let beside_each = |extension| {
            let names = self.sources.iter().filter_map(|source| source.path.file_name());
            names.map(|name| Path::new(name).with_extension(extension)).collect()
        };
        match (self.stage, &self.output) {
            (Stage::Query | Stage::Preprocess | Stage::Syntax, _) => Vec::new(),
            (_, Some(output)) if output.as_os_str() == "-" => Vec::new(),
            (_, Some(output)) => vec![output.clone()],
            (Stage::Assembly, None) => beside_each("s"),
            (Stage::Object, None) => beside_each("o"),
            (Stage::Link, None) => vec!["a.out".into()],
        }
    }

    /// What the last colour option asks for; `None` leaves it to the terminal.
    pub fn colour(&self) -> Option<bool> {
        self.flags.iter().rev().find_map(|flag| match flag.name.as_str() {
            "-fdiagnostics-color" | "-fdiagnostics-color=always" | "-fcolor-diagnostics" => Some(Some(true)),
            "-fno-diagnostics-color" | "-fdiagnostics-color=never" | "-fno-color-diagnostics" => Some(Some(false)),
            "-fdiagnostics-plain-output" => Some(Some(false)),
            "-fdiagnostics-color=auto" => Some(None),
            _ => None,
        })?
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::compiler::words;

    fn parse(line: &str) -> Invocation {
        Invocation::parse(&words(line))
    }

    fn sources(line: &str) -> Vec<PathBuf> {
        parse(line).sources.into_iter().map(|source| source.path).collect()
    }

    #[test]
    fn values_of_options_are_not_sources() {
        let line = "-include a.c -MF b.c -MT c.c -o d.c -Xlinker e.c --param f.c -Wp,-MMD,g.c real.c";
        assert_eq!(sources(line), [Path::new("real.c")]);
    }

    #[test]
    fn long_spellings_mean_the_same() {
        for (long, short) in [
            ("--unsigned-char --no-builtin --pack-struct=2", "-funsigned-char -fno-builtin -fpack-struct=2"),
            ("--machine-32 --machine=avx --machine no-sse", "-m32 -mavx -mno-sse"),
            ("--optimize --optimize=fast --no-standard-includes", "-O -Ofast -nostdinc"),
            ("--include-with-prefix-before a --include-barrier", "-iwithprefixbefore a -I -"),
            ("--trig --def X --imac a.c", "-trigraphs -DX -imacros a.c"),
            ("--syntax-only a.c", "-fsyntax-only a.c"),
            ("-Xclang -include -Xclang a.h -Xclang=-DX", "-include a.h -DX"),
        ] {
            assert_eq!(parse(long), parse(short));
        }
    }

    #[test]
    fn language_applies_until_it_is_reset() {
        assert_eq!(sources("a.C -xc b.txt -x c++ c.c -x none d.c e.S f.h"), [Path::new("b.txt"), Path::new("d.c")]);
        assert!(parse("-x cpp-output a.c").sources[0].is_preprocessed);
        assert!(parse("a.c -fpreprocessed").sources[0].is_preprocessed);
    }

    #[test]
    fn earliest_stage_wins() {
        for line in ["-c -E a.c", "-MM a.c", "a.c --version", "-print-file-name=x a.c", "-### a.c", "a.o -lm"] {
            assert!(!parse(line).compiles_c(), "{line}");
        }
        for line in ["-c -MD a.c", "-v a.c", "-fsyntax-only a.c", "-dumpbase x -S a.c"] {
            assert!(parse(line).compiles_c(), "{line}");
        }
    }

    #[test]
    fn products_follow_the_stage() {
        assert_eq!(parse("-c src/a.b.c b.i").products(), [Path::new("a.b.o"), Path::new("b.o")]);
        assert_eq!(parse("-S -c a.c").products(), [Path::new("a.s")]);
        assert_eq!(parse("a.c --output=prog").products(), [Path::new("prog")]);
        assert!(parse("-fsyntax-only a.c -o kept").products().is_empty());
    }
}
