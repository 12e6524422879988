//! The spellings of a compiler's options: which take a value, and what gcc's long ones stand for.

use super::strip_prefix;
use std::ffi::{OsStr, OsString};
use std::os::unix::ffi::OsStrExt;

/// Options whose value is joined to them or is the next word. Of two with one prefix, the longer comes first.
const JOINED_OR_SEPARATE: &str = "-D -U -I -L -l -o -x -B -MF -MT -MQ -MJ -include-pch -include -imacros \
    -isystem-after -isystem -iquote -idirafter -iprefix -iwithprefixbefore -iwithprefix -isysroot -imultilib \
    -imultiarch -iframework";

/// Options whose value is the next word, or follows `=`.
const SEPARATE: &str = "-A -F -G -T -e -u -z -Tbss -Tdata -Ttext -Xassembler -Xlinker -Xpreprocessor -Xclang \
    -Xanalyzer -mllvm -arch -aux-info -dumpbase -dumpbase-ext -dumpdir -framework -ivfsoverlay -resource-dir -rpath \
    -specs -target -wrapper -working-directory -dependency-file -serialize-diagnostics --serialize-diagnostics \
    --param --sysroot --assert --config --dumpbase --dumpdir --for-linker --for-assembler --force-link --machine";

/// Long spellings of options with a value.
const LONG_WITH_VALUE: [(&str, &str); 17] = [
    ("--define-macro", "-D"),
    ("--undefine-macro", "-U"),
    ("--include-directory", "-I"),
    ("--include-directory-after", "-idirafter"),
    ("--include-prefix", "-iprefix"),
    ("--include-with-prefix", "-iwithprefix"),
    ("--include-with-prefix-after", "-iwithprefix"),
    ("--include-with-prefix-before", "-iwithprefixbefore"),
    ("--include", "-include"),
    ("--imacros", "-imacros"),
    ("--language", "-x"),
    ("--library-directory", "-L"),
    ("--output", "-o"),
    ("--prefix", "-B"),
    ("--specs", "-specs"),
    ("--std", "-std"),
    ("--target", "-target"),
];

/// Long spellings of options without one.
const LONG_ALONE: [(&str, &str); 13] = [
    ("--ansi", "-ansi"),
    ("--assemble", "-S"),
    ("--compile", "-c"),
    ("--dependencies", "-M"),
    ("--include-barrier", "-I-"),
    ("--no-standard-includes", "-nostdinc"),
    ("--optimize", "-O"),
    ("--pie", "-pie"),
    ("--preprocess", "-E"),
    ("--traditional", "-traditional"),
    ("--traditional-cpp", "-traditional-cpp"),
    ("--trigraphs", "-trigraphs"),
    ("--user-dependencies", "-MM"),
];

/// Prefixes of long options that have no short spelling, and that matter here.
const ONLY_LONG: [&str; 6] = ["--arch=", "--gcc-toolchain=", "--help", "--print-", "--target-help", "--version"];

/// How gcc reads any other long option. The first prefix that fits applies.
const LONG_PREFIXES: [(&str, &str); 4] = [("--machine-", "-m"), ("--optimize=", "-O"), ("--warn-", "-W"), ("--", "-f")];

/// An option in its short spelling. One without a value is whole, such as `-march=native`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Flag {
    pub name: String,
    pub value: Option<OsString>,
}

impl Flag {
    pub fn plain(name: impl Into<String>) -> Flag {
        Flag { name: name.into(), value: None }
    }

    /// Reads the option `word`, and takes its value from `rest` if it is the next word.
    pub fn read<'a>(word: &OsStr, rest: &mut impl Iterator<Item = &'a OsStr>) -> Flag {
        let word = unabbreviated(word);
        let (name, value) = match valued_option(word.as_bytes()) {
            Some(name) => (name, rest.next()),
            None => match with_joined_value(word) {
                Some((name, value)) => (name, Some(value)),
                None => return Flag::plain(short_spelling(&word.to_string_lossy())),
            },
        };
        match (name, value) {
            ("--machine", Some(value)) => Flag::plain(format!("-m{}", value.display())),
            ("-I", Some(value)) if value == "-" => Flag::plain("-I-"),
            _ => Flag { name: name.into(), value: value.map(Into::into) },
        }
    }

    /// Whether one of the words of `patterns` is this flag's name. A word may end in `*`, for any rest.
    pub fn is_in(&self, patterns: &str) -> bool {
        patterns.split_whitespace().any(|pattern| match pattern.strip_suffix('*') {
            Some(prefix) => self.name.starts_with(prefix),
            None => self.name == pattern,
        })
    }
}

/// The short name of the option `word`, if it takes a value.
fn valued_option(word: &[u8]) -> Option<&'static str> {
    let alias = LONG_WITH_VALUE.iter().find(|(long, _)| long.as_bytes() == word).map(|(_, short)| *short);
    alias.or_else(|| JOINED_OR_SEPARATE.split(' ').chain(SEPARATE.split(' ')).find(|name| name.as_bytes() == word))
}

/// Splits `-DX` or `--sysroot=DIR` into the short name and the value.
fn with_joined_value(word: &OsStr) -> Option<(&'static str, &OsStr)> {
    JOINED_OR_SEPARATE.split(' ').find_map(|name| Some((name, strip_prefix(word, name)?))).or_else(|| {
        let bytes = word.as_bytes();
        let equals = bytes.iter().position(|&byte| byte == b'=')?;
        let name = valued_option(&bytes[..equals]).or(bytes.starts_with(b"-std=").then_some("-std"))?;
        Some((name, OsStr::from_bytes(&bytes[equals + 1..])))
    })
}

/// gcc takes the start of a long option for the option, if no other starts so.
fn unabbreviated(word: &OsStr) -> &OsStr {
    let names = LONG_WITH_VALUE.iter().chain(&LONG_ALONE).map(|(long, _)| *long).chain(["--sysroot"]);
    let mut candidates = names.filter(|long| long.as_bytes().starts_with(word.as_bytes()));
    match (candidates.next(), candidates.next()) {
        (Some(only), None) => only.as_ref(),
        _ => word,
    }
}

fn short_spelling(word: &str) -> String {
    if let Some((_, short)) = LONG_ALONE.iter().find(|(long, _)| *long == word) {
        return (*short).into();
    }
    if ONLY_LONG.iter().any(|prefix| word.starts_with(prefix)) {
        return word.into();
    }
    let respelled = LONG_PREFIXES.iter().find_map(|(long, short)| Some(format!("{short}{}", word.strip_prefix(long)?)));
    respelled.unwrap_or_else(|| word.into())
}

/// Whether the word after `word` is its value.
pub fn takes_value(word: &OsStr) -> bool {
    valued_option(unabbreviated(word).as_bytes()).is_some()
}

/// Whether `name`, which starts with two dashes, is an option of a compiler or of sparse.
pub fn is_long_option(name: &str) -> bool {
    valued_option(name.as_bytes()).is_some()
        || ["--arch", "--os", "--coverage", "--gcc-toolchain", "--ansi"].contains(&name)
}
