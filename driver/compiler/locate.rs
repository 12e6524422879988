//! Finds the real compiler without ever finding smgcc itself.

use super::shell_words;
use std::ffi::{OsStr, OsString};
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::MetadataExt;
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::Command;

/// The programs that an smgcc further up has run as the compiler, one a line. If one of them, such as ccache or a
/// script, leads back to smgcc, that smgcc passes them over and analyses nothing.
const TRIED: &str = "SMGCC_TRIED";

/// Programs that take a compiler's command line as their arguments.
const LAUNCHERS: [&str; 6] = ["ccache", "sccache", "distcc", "icecc", "buildcache", "pump"];

/// A command that compiles, such as `ccache gcc -m32`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Compiler {
    pub program: PathBuf,
    /// What it is told it was called. gcc looks for its parts from there, and puts it in its messages.
    name: OsString,
    pub arguments: Vec<OsString>,
}

/// The executables that `name` may mean, in the order a shell tries them.
pub fn find_on_path(name: &OsStr) -> impl Iterator<Item = PathBuf> {
    let directories = match name.as_bytes().contains(&b'/') {
        true => vec![PathBuf::new()],
        false => std::env::split_paths(&std::env::var_os("PATH").unwrap_or("/usr/bin:/bin".into()))
            .map(|directory| if directory.as_os_str().is_empty() { ".".into() } else { directory })
            .collect(),
    };
    let is_executable = |path: &PathBuf| path.metadata().is_ok_and(|it| it.is_file() && it.mode() & 0o111 != 0);
    directories.into_iter().map(move |directory| directory.join(name)).filter(is_executable)
}

fn identity(path: &Path) -> Option<(u64, u64)> {
    path.metadata().ok().map(|metadata| (metadata.dev(), metadata.ino()))
}

impl Compiler {
    /// Takes the first word as the program, to be looked up when it is run.
    pub fn from_words(words: &[OsString]) -> Option<Compiler> {
        let (program, arguments) = words.split_first()?;
        Some(Compiler { program: program.into(), name: program.clone(), arguments: arguments.to_vec() })
    }

    /// Whether another smgcc is waiting for this process.
    pub fn is_nested() -> bool {
        std::env::var_os(TRIED).is_some()
    }

    /// The compiler that smgcc stands in for when it is called `own_name`.
    pub fn real(own_name: &OsStr) -> Result<Compiler, String> {
        let chosen = std::env::var_os("SMGCC_CC").filter(|_| !Compiler::is_nested()).unwrap_or_default();
        let words = shell_words(&chosen).ok_or("SMGCC_CC has a quote that is not closed")?;
        // A path with spaces needs no quotes.
        let words = if words.len() > 1 && Path::new(&chosen).is_file() { vec![chosen] } else { words };
        if let Some((name, arguments)) = words.split_first() {
            if find_on_path(name).next().is_none() {
                return Err(format!("cannot find '{}', which SMGCC_CC names", name.display()));
            }
            let found = Compiler::other_than_us(name).or_else(|| Compiler::other_than_us("cc".as_ref()));
            let found = found.ok_or("SMGCC_CC names smgcc itself, and there is no other 'cc'")?;
            return Ok(Compiler { arguments: arguments.to_vec(), ..found });
        }
        let own_name = Path::new(own_name).file_name().unwrap_or_default();
        let text = own_name.to_string_lossy();
        let name = if text.contains("smgcc") { "cc".as_ref() } else { own_name };
        // The host's C compiler is no substitute for a cross compiler or a C++ compiler.
        let fallback = || Compiler::other_than_us("cc".as_ref()).filter(|_| !text.contains(['-', '+']));
        Compiler::other_than_us(name).or_else(fallback).ok_or_else(|| {
            format!("no '{}' on PATH other than smgcc; install one, or name a compiler in SMGCC_CC", name.display())
        })
    }

    fn other_than_us(name: &OsStr) -> Option<Compiler> {
        let us = std::env::current_exe().ok().and_then(|path| identity(&path));
        let tried = std::env::var_os(TRIED).unwrap_or_default();
        let was_tried =
            |path: &Path| tried.as_bytes().split(|&byte| byte == b'\n').any(|it| it == path.as_os_str().as_bytes());
        let (position, program) =
            find_on_path(name).enumerate().find(|(_, path)| identity(path) != us && !was_tried(path))?;
        let name = if position == 0 { name.into() } else { program.clone().into() };
        Some(Compiler { program, name, arguments: Vec::new() })
    }

    pub fn command(&self) -> Command {
        let mut tried = std::env::var_os(TRIED).unwrap_or_default();
        tried.push(&self.program);
        tried.push("\n");
        let mut command = Command::new(&self.program);
        command.arg0(&self.name).args(&self.arguments).env(TRIED, tried);
        command
    }

    /// The same command without `ccache` and its kin in front.
    pub fn without_launchers(self) -> Compiler {
        let is_launcher = LAUNCHERS.iter().any(|&name| self.program.file_name() == Some(name.as_ref()));
        match Compiler::from_words(&self.arguments) {
            Some(inner) if is_launcher && !inner.name.as_bytes().starts_with(b"-") => inner.without_launchers(),
            _ => self,
        }
    }

    /// Whether it takes `.c` files as C++.
    pub fn is_cxx(&self) -> bool {
        self.clone().without_launchers().program.file_name().is_some_and(|name| name.to_string_lossy().contains("++"))
    }

    /// As one word that [`shell_words`] splits again.
    pub fn quoted(&self) -> OsString {
        let words = [self.program.as_os_str()].into_iter().chain(self.arguments.iter().map(OsString::as_os_str));
        // Only a NUL byte cannot be quoted, and no argument holds one.
        OsStr::from_bytes(&shlex::bytes::try_join(words.map(OsStr::as_bytes)).unwrap_or_default()).into()
    }
}
