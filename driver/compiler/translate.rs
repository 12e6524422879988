//! Puts the options that change what C source means into clang's spelling, and notes those that have none.

use super::{Flag, effects};
use std::ffi::OsString;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct ClangFlags {
    /// What any clang takes.
    language: Vec<OsString>,
    /// What this version or target of clang may refuse, or what may make it refuse the source.
    tentative: Vec<Tentative>,
    /// The flag that turns OpenMP on. Clang ignores the pragmas, so a source that has one must be refused.
    openmp: Option<String>,
    /// The flags that change the source's meaning and that clang does not follow.
    pub unhonoured: Vec<String>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
struct Tentative {
    /// What the compiler was given.
    cause: Flag,
    /// What clang is given.
    word: String,
}

impl Tentative {
    /// Clang quotes a flag that it refuses, or else the flag's value, in an error that has no place.
    fn is_refused_in(&self, errors: &[String]) -> bool {
        let value = self.word.split_once('=').map_or(self.word.as_str(), |(_, value)| value);
        let names_it = |error: &String| [&self.word, value].iter().any(|text| error.contains(&format!("'{text}'")));
        errors.iter().filter(|error| error.starts_with("error: ")).any(names_it)
    }
}

impl ClangFlags {
    /// The tentative words come first, so that a `-U` of the user's undoes a macro among them.
    pub fn words(&self) -> Vec<OsString> {
        self.tentative.iter().map(|it| OsString::from(&it.word)).chain(self.language.iter().cloned()).collect()
    }

    pub fn refuses_openmp(&self) -> bool {
        self.openmp.is_some()
    }

    /// Gives up what may have caused clang's `errors`, as little as it can. False if there is nothing to give up.
    pub fn give_way(&mut self, errors: &[String]) -> bool {
        let refused: Vec<Tentative> = self.tentative.extract_if(.., |it| it.is_refused_in(errors)).collect();
        if !refused.is_empty() {
            let missed = refused.into_iter().filter(|it| !it.cause.is_in(effects::DISPENSABLE));
            missed.for_each(|it| self.cannot_honour(it.cause.name));
        } else if let Some(flag) = self.openmp.take() {
            self.cannot_honour(flag);
        } else if !self.tentative.is_empty() {
            std::mem::take(&mut self.tentative).into_iter().for_each(|it| self.cannot_honour(it.cause.name));
        } else {
            return false;
        }
        true
    }

    fn cannot_honour(&mut self, flag: String) {
        if !self.unhonoured.contains(&flag) {
            self.unhonoured.push(flag);
        }
    }

    fn add_valued(&mut self, flag: &Flag, value: &OsString, all: &[Flag]) {
        match flag.name.as_str() {
            // Kbuild gives this to its checker, and clang has it already.
            "-D" if value == "__STDC__" => {}
            // gcc only warns of a C++ standard on a C file.
            "-std" if value.to_string_lossy().contains("++") => {}
            "-std" => {
                let standard = value.to_string_lossy().replace("23", "2x").replace("2y", "2x");
                self.language.push(format!("-std={standard}").into());
            }
            "-include-pch" if !includes_source_of(value, all) => self.cannot_honour(flag.name.clone()),
            _ if flag.is_in(effects::WITH_VALUE) => self.language.extend([flag.name.as_str().into(), value.clone()]),
            _ => {}
        }
    }

    fn add_plain(&mut self, flag: &Flag, all: &[Flag]) {
        let positive = Flag::plain(flag.name.replacen("-fno-", "-f", 1).replacen("-mno-", "-m", 1));
        if flag.is_in(effects::AS_THEY_ARE) || positive.is_in(effects::SWITCHES) {
            self.language.push(flag.name.as_str().into());
        } else if flag.is_in("-O*") {
            self.language.push("-O3".into());
        } else if positive.is_in(effects::NOT_EVERYWHERE) && !positive.is_in(effects::ONLY_TUNING) {
            self.tentative.push(Tentative { cause: flag.clone(), word: flag.name.clone() });
        } else if let Some(architecture) = flag.name.strip_prefix("--arch=") {
            self.language.extend(["-target".into(), kernel_target(architecture, all).into()]);
        }
    }
}

/// Whether the header that `precompiled` was made from is included too, as CMake has it.
fn includes_source_of(precompiled: &OsString, flags: &[Flag]) -> bool {
    let header = std::path::Path::new(precompiled).with_extension("");
    flags.iter().any(|flag| flag.name == "-include" && flag.value.as_deref() == Some(header.as_os_str()))
}

/// The target for sparse's `--arch=NAME`, which is the kernel's name for it.
fn kernel_target(architecture: &str, flags: &[Flag]) -> String {
    let has = |name: &str| flags.iter().any(|flag| flag.name == name);
    let little = has("-mlittle-endian");
    let processor = match (architecture, has("-m64")) {
        ("x86" | "um", _) => "x86_64",
        ("arm64", _) => "aarch64",
        ("arm", _) => return "arm-linux-gnueabi".into(),
        ("loongarch", _) => "loongarch64",
        ("s390", _) => "s390x",
        ("riscv", true) => "riscv64",
        ("riscv", false) => "riscv32",
        ("powerpc", true) if little => "powerpc64le",
        ("mips", true) if little => "mips64el",
        ("mips", false) if little => "mipsel",
        (other, _) => other,
    };
    format!("{processor}-linux-gnu")
}

/// Rewrites `flags` so that each says one thing, in the spelling that the tables have.
fn simplified(flags: &[Flag]) -> Vec<Flag> {
    let mut simple = Vec::new();
    // What a level implies gives way to any flag, even an earlier one.
    if flags.iter().rfind(|flag| flag.is_in("-O*")).is_some_and(|level| level.name == "-Ofast") {
        simple.push(Flag::plain("-ffast-math"));
    }
    for flag in flags {
        let respelled = effects::RESPELLED.iter().find(|(gcc, _)| *gcc == flag.name);
        match (respelled, flag.name.split_once('=')) {
            (Some((_, clang)), _) => simple.push(Flag::plain(*clang)),
            (_, Some(("-ffile-prefix-map", map))) => simple.push(Flag::plain(format!("-fmacro-prefix-map={map}"))),
            (_, Some((option @ ("-fsanitize" | "-fno-sanitize"), list))) => {
                simple.extend(list.split(',').map(|sanitizer| Flag::plain(format!("{option}={sanitizer}"))));
            }
            _ => simple.push(flag.clone()),
        }
    }
    simple
}

pub fn translate(flags: &[Flag]) -> ClangFlags {
    let flags = &simplified(flags);
    let openmp = effects::OPENMP.cause(flags).map(|flag| flag.name.clone());
    let mut clang = ClangFlags { openmp, ..ClangFlags::default() };
    for flag in flags {
        match &flag.value {
            Some(value) => clang.add_valued(flag, value, flags),
            None => clang.add_plain(flag, flags),
        }
    }
    for (definition, setting) in effects::MACROS {
        let defined = |cause: &Flag| Tentative { cause: cause.clone(), word: format!("-D{definition}") };
        clang.tentative.extend(setting.cause(flags).map(defined));
    }
    for cause in effects::UNSUPPORTED.iter().filter_map(|setting| setting.cause(flags)) {
        clang.cannot_honour(cause.name.clone());
    }
    clang
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::compiler::{Invocation, words};

    fn translated(line: &str) -> ClangFlags {
        translate(&Invocation::parse(&words(line)).flags)
    }

    #[test]
    fn keeps_what_changes_the_meaning() {
        let clang = translated("-Wp,-DLATE,-MMD,a.d -Iinc -D X=1 --std=gnu11 --sysroot=/s -funsigned-char -mavx2 -O9");
        assert_eq!(clang.words(), words("-mavx2 -I inc -D X=1 -std=gnu11 --sysroot /s -funsigned-char -O3 -D LATE"));
    }

    #[test]
    fn drops_what_writes_loads_or_instruments() {
        let line = "-MD -MF a.d -save-temps -fplugin=x.so -Xclang -load -Werror -fsanitize=undefined -fconserve-stack \
                    -mindirect-branch=thunk -ftrivial-auto-var-init=zero --coverage -g -flto -ftime-trace \
                    -mno-red-zone -mno-avx256-split-unaligned-load";
        assert_eq!(translated(line), ClangFlags::default());
    }

    #[test]
    fn knows_the_kernels_architectures() {
        assert_eq!(translated("--arch=arm64 -D__STDC__").words(), words("-target aarch64-linux-gnu"));
        assert_eq!(translated("--arch=riscv -m64").words(), words("-target riscv64-linux-gnu -m64"));
    }

    #[test]
    fn a_precompiled_header_needs_its_source() {
        assert_eq!(translated("-include-pch a.h.pch -include b.h").unhonoured, ["-include-pch"]);
        assert_eq!(translated("-include-pch a.h.pch -include a.h"), translated("-include a.h"));
    }

    #[test]
    fn gives_up_first_what_clang_names() {
        let mut clang = translated("-march=next -mno-sse -mavx");
        assert!(clang.give_way(&["error: unknown target CPU 'next'".into()]));
        assert_eq!((clang.words(), &clang.unhonoured[..]), (words("-mno-sse -mavx"), &["-march=next".into()][..]));
        let in_the_source = ["a.c:1:1: error: no '-mavx'".into()];
        assert!(clang.give_way(&in_the_source));
        assert_eq!(clang.unhonoured, ["-march=next", "-mno-sse", "-mavx"]);
        assert!(!clang.give_way(&in_the_source));
    }
}
