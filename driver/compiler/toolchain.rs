//! Takes the target and the system headers from the real compiler.

use super::{Compiler, Flag, find_on_path};
use std::collections::HashMap;
use std::ffi::{OsStr, OsString};
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};
use std::process::Stdio;
use std::sync::Mutex;

type Question = (Compiler, Vec<OsString>);

/// Remembers each compiler's answer, since a project has many files and few compilers.
#[derive(Default)]
pub struct Toolchains {
    answers: Mutex<HashMap<Question, Vec<OsString>>>,
}

impl Toolchains {
    /// The flags that make clang see the machine and the headers that `compiler` sees with `flags`.
    /// If the compiler does not answer, clang's own defaults apply.
    pub fn clang_flags(&self, compiler: &Compiler, flags: &[Flag]) -> Vec<OsString> {
        let question = (compiler.clone().without_launchers(), selecting_flags(flags));
        let mut answers = self.answers.lock().unwrap_or_else(|poisoned| poisoned.into_inner());
        let answer = answers.entry(question).or_insert_with_key(|(compiler, selecting)| {
            let moves_headers = selecting.iter().any(|flag| !flag.as_bytes().starts_with(b"-m") && flag != "-nostdinc");
            let known = if moves_headers { None } else { host_flags(compiler) };
            known.or_else(|| ask(compiler, selecting)).unwrap_or_default()
        });
        answer.clone()
    }
}

/// The options that choose among a compiler's targets and header directories.
fn selecting_flags(flags: &[Flag]) -> Vec<OsString> {
    let selecting = flags.iter().filter_map(|Flag { name, value }| {
        let joined = |prefix: &str| Some([prefix.as_ref(), value.as_deref()?].into_iter().collect::<OsString>());
        match name.as_str() {
            "--sysroot" | "-specs" => joined(&format!("{name}=")),
            "-isysroot" | "-B" => joined(name),
            "-target" => joined("--target="),
            _ if name == "-nostdinc" || name.starts_with("--gcc-toolchain=") => Some(name.into()),
            _ => (name.starts_with("-m") && value.is_none()).then(|| name.into()),
        }
    });
    selecting.collect()
}

/// Clang knows the headers of the distribution's native compiler, so that one need not be started.
fn host_flags(compiler: &Compiler) -> Option<Vec<OsString>> {
    let program = find_on_path(compiler.program.as_os_str()).next()?.canonicalize().ok()?;
    let name = program.strip_prefix("/usr/bin").ok()?.to_str()?;
    let target = format!("{}-linux-gnu", std::env::consts::ARCH);
    let version = name.strip_prefix(&target)?.strip_prefix("-gcc-")?;
    // Headers such as quadmath.h exist only there.
    Some(vec!["-idirafter".into(), format!("/usr/lib/gcc/{target}/{version}/include").into()])
}

fn ask(compiler: &Compiler, selecting: &[OsString]) -> Option<Vec<OsString>> {
    let mut command = compiler.command();
    command.args(selecting).args(["-E", "-v", "-dM", "-x", "c", "/dev/null"]).env("LC_ALL", "C").stdin(Stdio::null());
    // The first two would make it write a file; clang adds the directories of the others itself.
    for variable in ["DEPENDENCIES_OUTPUT", "SUNPRO_DEPENDENCIES", "CPATH", "C_INCLUDE_PATH"] {
        command.env_remove(variable);
    }
    let output = command.output().ok().filter(|output| output.status.success())?;
    let mut description = Description::parse(&output.stderr, &String::from_utf8_lossy(&output.stdout))?;
    // The compiler's own headers come last: clang brings its versions, which must reach the C library's.
    let is_private = |directory: &PathBuf| directory.join("stdarg.h").exists() && !directory.join("stdio.h").exists();
    description.headers.sort_by_key(is_private);
    Some(description.clang_flags())
}

/// What `cc -E -v -dM` says of itself.
#[derive(Debug, PartialEq)]
struct Description {
    target: String,
    headers: Vec<PathBuf>,
    /// Choices that a compiler may have been configured with, beyond its target.
    defaults: Vec<&'static str>,
}

impl Description {
    fn parse(verbose: &[u8], macros: &str) -> Option<Description> {
        let lines = || verbose.split(|&byte| byte == b'\n').map(<[u8]>::trim_ascii);
        let target = String::from_utf8_lossy(lines().find_map(|line| line.strip_prefix(b"Target: "))?).into_owned();
        let headers = lines()
            .skip_while(|line| !line.starts_with(b"#include <...>"))
            .skip(1)
            .take_while(|line| !line.starts_with(b"End of search list"))
            .map(|line| Path::new(OsStr::from_bytes(line)).into())
            .collect();
        let value = |name: &str| {
            macros.lines().find_map(|line| line.strip_prefix("#define ")?.strip_prefix(name)?.strip_prefix(' '))
        };
        let mut defaults = vec![if value("__CHAR_UNSIGNED__").is_some() { "-funsigned-char" } else { "-fsigned-char" }];
        let wide_target = target.split('-').next().is_some_and(|processor| processor.contains("64"));
        match value("__SIZEOF_POINTER__") {
            Some("4") if value("__x86_64__").is_some() => defaults.push("-mx32"),
            Some("4") if wide_target && !target.ends_with("32") => defaults.push("-m32"),
            Some("8") if !wide_target && !target.starts_with("s390x") => defaults.push("-m64"),
            _ => {}
        }
        if value("__ARM_SIZEOF_MINIMAL_ENUM") == Some("1") {
            defaults.push("-fshort-enums");
        }
        Some(Description { target, headers, defaults })
    }

    fn clang_flags(self) -> Vec<OsString> {
        let mut flags = vec!["-target".into(), self.target.into(), "-nostdlibinc".into()];
        flags.extend(self.defaults.into_iter().map(OsString::from));
        flags.extend(self.headers.into_iter().flat_map(|directory| ["-idirafter".into(), directory.into()]));
        flags
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::compiler::words;

    #[test]
    fn reads_a_cross_compilers_answer() {
        let verbose = b"Target: arm-none-eabi\n#include \"...\" search starts here:\n\
            #include <...> search starts here:\n /opt/my sdk/include\nEnd of search list.\n";
        let macros = "#define __CHAR_UNSIGNED__ 1\n#define __SIZEOF_POINTER__ 4\n#define __ARM_SIZEOF_MINIMAL_ENUM 1\n";
        assert_eq!(
            Description::parse(verbose, macros).unwrap().clang_flags(),
            words("-target arm-none-eabi -nostdlibinc -funsigned-char -fshort-enums -idirafter '/opt/my sdk/include'")
        );
    }

    #[test]
    fn pointer_size_overrides_the_targets() {
        let description = Description::parse(b"Target: x86_64-linux-gnu\n", "#define __SIZEOF_POINTER__ 4\n").unwrap();
        assert!(description.defaults.contains(&"-m32"));
        assert_eq!(Description::parse(b"tcc version 0.9\n", ""), None);
    }
}
