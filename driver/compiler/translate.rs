//! The few of a compiler's options that change what C source means, in clang's spelling.
//!
//! This is an allow-list: an unknown option can neither stop clang nor make it write a file or load a plug-in.

use super::Flag;
use std::ffi::OsString;

const WITH_VALUE: &str = "-D -U -I -include -imacros -isystem -iquote -idirafter -iprefix -iwithprefix \
    -iwithprefixbefore -isysroot --sysroot -target";

const AS_THEY_ARE: &str = "-ansi -nostdinc -nostdlibinc -undef -trigraphs -pthread -m16 -m32 -m64 -mx32 \
    -ffreestanding -fhosted -O -O0 -O1 -O2 -O3 -Os -Oz -Og -fpic -fPIC -fpie -fPIE -fno-pic -fno-PIC -fno-pie -fno-PIE";

/// Each stands for `-fNAME` and `-fno-NAME`.
const SWITCHES: &str = "signed-char unsigned-char short-enums short-wchar pack-struct wrapv strict-overflow \
    ms-extensions gnu89-inline builtin common asm blocks dollars-in-identifiers delete-null-pointer-checks";

/// Prefixes of options that describe the processor. They select macros and intrinsics.
const MACHINE: &str = "-march= -mcpu= -mabi= -mfpu= -mfloat-abi= -mthumb -marm -mbig-endian -mms-bitfields \
    -malign-double -mlong-double- -mmmx -msse -mssse3 -mavx -mfma -mf16c -mbmi -mlzcnt -mpopcnt -maes -mvaes -mpclmul \
    -mvpclmulqdq -msha -mcrc32 -madx -mgfni -mrdrnd -mrdseed -mxsave -mcx16 -maltivec -mvsx -fstrict-flex-arrays=";

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct ClangFlags {
    pub language: Vec<OsString>,
    /// Those that this version of clang may not know, and that most sources can do without.
    pub machine: Vec<OsString>,
}

fn listed(list: &str, name: &str) -> bool {
    list.split(' ').any(|entry| entry == name)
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

pub fn translate(flags: &[Flag]) -> ClangFlags {
    let mut clang = ClangFlags::default();
    for Flag { name, value } in flags {
        let language = &mut clang.language;
        let switch = name.strip_prefix("-fno-").or(name.strip_prefix("-f"));
        match (name.as_str(), value) {
            // Kbuild gives this to its checker, and clang has it already.
            ("-D", Some(value)) if value == "__STDC__" => {}
            ("-I", Some(value)) if value == "-" => {}
            ("-std", Some(value)) => {
                let standard = value.to_string_lossy();
                // gcc only warns of a C++ standard on a C file.
                if !standard.contains("++") {
                    language.push(format!("-std={}", standard.replace("23", "2x").replace("2y", "2x")).into());
                }
            }
            (_, Some(value)) if listed(WITH_VALUE, name) => language.extend([name.into(), value.clone()]),
            (_, Some(_)) => {}
            ("-fplan9-extensions", _) => language.push("-fms-extensions".into()),
            ("--ansi", _) => language.push("-ansi".into()),
            _ if listed(AS_THEY_ARE, name) || switch.is_some_and(|switch| listed(SWITCHES, switch)) => {
                language.push(name.into())
            }
            _ if name.starts_with("-fno-builtin-") || name.starts_with("-fpack-struct=") => language.push(name.into()),
            _ if name.starts_with("-O") => language.push("-O3".into()),
            _ if MACHINE.split(' ').any(|prefix| name.starts_with(prefix)) => clang.machine.push(name.into()),
            _ => {
                if let Some(architecture) = name.strip_prefix("--arch=") {
                    language.extend(["-target".into(), kernel_target(architecture, flags).into()]);
                }
            }
        }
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
        assert_eq!(clang.language, words("-I inc -D X=1 -std=gnu11 --sysroot /s -funsigned-char -O3 -D LATE"));
        assert_eq!(clang.machine, words("-mavx2"));
    }

    #[test]
    fn drops_what_writes_loads_or_instruments() {
        let line = "-MD -MF a.d -save-temps -fplugin=x.so -Xclang -load -Werror -fsanitize=address -fconserve-stack \
                    -mindirect-branch=thunk -ftrivial-auto-var-init=zero --coverage -g -flto -ftime-trace";
        assert_eq!(translated(line), ClangFlags::default());
    }

    #[test]
    fn knows_the_kernels_architectures() {
        assert_eq!(translated("--arch=arm64 -D__STDC__").language, words("-target aarch64-linux-gnu"));
        assert_eq!(translated("--arch=riscv -m64").language, words("-target riscv64-linux-gnu -m64"));
    }
}
