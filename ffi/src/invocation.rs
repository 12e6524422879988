//! Turns a unit into a command line for clang.

use crate::{Unit, limits};
use std::borrow::Cow;
use std::ffi::{CString, OsStr};
use std::io::Read;
use std::os::unix::ffi::OsStrExt;
use std::path::Path;

pub struct Invocation<'a> {
    pub args: Vec<CString>,
    pub directory: Option<CString>,
    pub contents: Cow<'a, [u8]>,
    pub refuses_openmp: bool,
}

/// Types that are keywords to gcc. Headers that gcc has preprocessed use them without a definition.
const GCC_FLOATS: [(&str, &str); 5] = [
    ("_Float32", "float"),
    ("_Float32x", "double"),
    ("_Float64", "double"),
    ("_Float64x", "long double"),
    ("_Float128", "long double"),
];

impl<'a> Invocation<'a> {
    pub fn new(unit: &'a Unit) -> Result<Self, String> {
        let mut contents = match &unit.contents {
            Some(contents) => Cow::Borrowed(contents.as_slice()),
            None => Cow::Owned(read(&unit.directory.as_deref().unwrap_or(Path::new("")).join(&unit.source))?),
        };
        if contents.len() as u64 > limits::SOURCE_BYTES {
            return Err(format!("the source is too large: more than {} MiB", limits::SOURCE_BYTES >> 20));
        }
        // Clang finds columns quickly only on a line that ends.
        if !contents.ends_with(b"\n") {
            contents.to_mut().push(b'\n');
        }
        let depth = format!("-fbracket-depth={}", limits::NESTING);
        let fixed =
            [env!("SMG_CLANG_PATH"), "-resource-dir", env!("SMG_CLANG_RESOURCES"), "--no-default-config", &depth];
        let mut args: Vec<Cow<OsStr>> = fixed.iter().map(|arg| OsStr::new(arg).into()).collect();
        args.extend(unit.flags.iter().map(|flag| flag.as_os_str().into()));
        if is_preprocessed(unit, &contents) {
            args.extend(preprocessed_flags(&contents).into_iter().map(|flag| Cow::Owned(flag.into())));
        }
        // A lone `-` would make clang read standard input itself.
        let source = if unit.source == Path::new("-") { OsStr::new("<stdin>") } else { unit.source.as_os_str() };
        args.extend(["-w", "-U_FORTIFY_SOURCE", "-x", "c", "--"].map(|arg| OsStr::new(arg).into()));
        args.push(source.into());
        Ok(Self {
            args: args.iter().map(|arg| c_string(arg)).collect::<Result<_, _>>()?,
            directory: unit.directory.as_ref().map(|directory| c_string(directory.as_os_str())).transpose()?,
            contents,
            refuses_openmp: unit.refuses_openmp,
        })
    }
}

fn read(path: &Path) -> Result<Vec<u8>, String> {
    let mut contents = Vec::new();
    std::fs::File::open(path)
        .and_then(|file| file.take(limits::SOURCE_BYTES + 1).read_to_end(&mut contents))
        .map_err(|error| format!("cannot read the file: {error}"))?;
    Ok(contents)
}

fn c_string(text: &OsStr) -> Result<CString, String> {
    CString::new(text.as_bytes()).map_err(|_| format!("the argument {text:?} holds a NUL byte"))
}

fn is_preprocessed(unit: &Unit, contents: &[u8]) -> bool {
    unit.source.extension().is_some_and(|extension| extension == "i")
        || contents.starts_with(b"# 0 \"")
        || contents.starts_with(b"# 1 \"")
}

fn preprocessed_flags(contents: &[u8]) -> Vec<String> {
    let text = String::from_utf8_lossy(contents);
    // No name that the first pass left alone is a macro now, and gcc's own builtins need stand-ins.
    let mut flags = ["-Uunix", "-Ulinux", "-Ui386", "-D__builtin_has_attribute(...)=0"].map(String::from).to_vec();
    if !text.contains("typedef float _Float32;") {
        flags.extend(GCC_FLOATS.map(|(name, stand_in)| format!("-D{name}={stand_in}")));
    }
    flags
}
