//! A flag that changes what the source means is honoured, or else the verdict is unknown.

use crate::sandbox::{CLEAN, Sandbox};
use std::collections::BTreeSet;

/// The reason for the verdict of `smgcheck arguments`, or "safe".
fn reason(sandbox: &Sandbox, arguments: &str) -> String {
    let verdict = &sandbox.run(&format!("smgcheck --format=json {arguments}")).json()["verdict"];
    verdict["reason"].as_str().or(verdict["memory"].as_str()).unwrap().to_owned()
}

fn unhonoured(flag: &str) -> String {
    format!("a compiler flag cannot be honoured: {flag}")
}

/// The macros that flags are known to define or remove, and that both compilers otherwise agree on.
const MACROS: &str = "_OPENMP _REENTRANT _POSIX_SOURCE __EXCEPTIONS __NO_INLINE__ __OPTIMIZE__ __OPTIMIZE_SIZE__ \
    __SSP__ __SSP_ALL__ __SSP_STRONG__ __SSP_EXPLICIT__ __CET__ __SANITIZE_ADDRESS__ __SANITIZE_THREAD__ \
    __FAST_MATH__ __FINITE_MATH_ONLY__ __NO_MATH_ERRNO__ __ASSOCIATIVE_MATH__ __RECIPROCAL_MATH__ __NO_SIGNED_ZEROS__ \
    __NO_TRAPPING_MATH__ __ROUNDING_MATH__ __SUPPORT_SNAN__ __CHAR_UNSIGNED__ __STDC_HOSTED__ __SIZEOF_POINTER__ \
    __SIZEOF_WCHAR_T__ __MMX__ __SSE__ __SSE2__ __AVX__ __AVX2__ __MOVBE__ __RTM__ FROM_HEADER";

#[test]
fn macros_are_those_that_gcc_defines() {
    let sandbox = Sandbox::new();
    sandbox.write("names.c", MACROS).write("header.h", "#define FROM_HEADER 7\n");
    for flags in [
        "-fopenmp",
        "-fopenmp -fno-openmp -posix -fexceptions -O2 -fno-inline",
        "--openmp -U_OPENMP",
        "-ffast-math",
        "-Ofast",
        "-Ofast -Os",
        "-fno-math-errno -fno-signed-zeros -frounding-math -fsignaling-nans -ffinite-math-only",
        "-funsafe-math-optimizations",
        "-fstack-protector-all -fcf-protection",
        "-fstack-protector -fstack-protector-strong -fcf-protection=full -fcf-protection=branch",
        "-fstack-protector-explicit -fsanitize=undefined,address",
        "-fsanitize=address -fno-sanitize=all -fsanitize=thread",
        "-mno-sse -mno-mmx",
        "-march=haswell -mno-avx2 -mno-movbe -mrtm",
        "-mgeneral-regs-only -fno-hosted",
        "--unsigned-char --short-wchar --machine-32 --optimize=2 --imac header.h",
    ] {
        let values = sandbox.run(&format!("gcc -E -P {flags} names.c")).succeeds().stdout.clone();
        let checks = MACROS.split_whitespace().zip(values.split_whitespace()).map(|(name, value)| {
            let differs = if name == value { format!("defined {name}") } else { format!("{name} != {value}") };
            format!("#if {differs}\n#error {name}\n#endif\n")
        });
        sandbox.write("check.c", checks.collect::<String>() + CLEAN);
        assert_eq!(reason(&sandbox, &format!("check.c -- {flags}")), "safe", "{flags}");
    }
}

#[test]
fn what_clang_is_told_directly_is_honoured() {
    let sandbox = Sandbox::new();
    sandbox.write("a.h", "#define LAST 3\n");
    sandbox
        .write("a.c", "int main(void) { char name[] = __FILE__; return name[LAST] + name[sizeof name == 4 ? 0 : 9]; }");
    let flags = "-Xclang -include-pch -Xclang a.h.pch -Xclang -include -Xclang a.h -ffile-prefix-map=$PWD/=";
    assert_eq!(reason(&sandbox, &format!("$PWD/a.c -- {flags}")), "safe");
}

#[test]
fn sanitizers_and_fast_math_change_no_code() {
    let sandbox = Sandbox::new();
    sandbox
        .write("bug.c", format!("{}double sqrt(double), f(double x) {{ return sqrt(x) / x; }}", crate::sandbox::BUG));
    let report = |flags| sandbox.run(&format!("smgcheck --format=json bug.c -- {flags}")).json();
    for flags in ["-fsanitize=address", "-fsanitize=memory", "-fsanitize=thread", "-ffast-math"] {
        let (with, without) = (report(flags), report(""));
        assert_eq!((&with["findings"], &with["functions"]), (&without["findings"], &without["functions"]), "{flags}");
    }
}

#[test]
fn a_flag_that_cannot_be_honoured_is_the_reason() {
    let sandbox = Sandbox::new();
    for flag in "-funsigned-bitfields -fexec-charset=IBM1047 -finput-charset=latin1 -fwide-exec-charset=UTF-16 \
                 -fsso-struct=big-endian -fsingle-precision-constant -traditional-cpp -fopenacc -I- -mint8 \
                 -march=future -mavx9000 @absent"
        .split_whitespace()
    {
        assert_eq!(reason(&sandbox, &format!("clean.c -- -mno-sse4.2 {flag}")), unhonoured(flag));
    }
    assert_eq!(reason(&sandbox, "clean.c -- --no-signed-bitfields"), unhonoured("-fno-signed-bitfields"));
    let undone = "-funsigned-bitfields -fsigned-bitfields -fexec-charset=latin1 -fexec-charset=UTF-8";
    assert_eq!(reason(&sandbox, &format!("clean.c -- {undone}")), "safe");
}

#[test]
fn no_proof_is_left_but_the_warnings_are() {
    let sandbox = Sandbox::new();
    let report = sandbox.run("smgcheck --format=json --termination bug.c clean.c -- -funsigned-bitfields").json();
    let functions = report["functions"].as_array().unwrap().iter();
    let verdicts = functions.flat_map(|function| [&function["status"], &function["termination"]]);
    let verdicts = verdicts.chain([&report["verdict"]["memory"], &report["verdict"]["termination"]]);
    assert_eq!(verdicts.filter_map(|verdict| verdict.as_str()).collect::<BTreeSet<_>>(), ["unknown"].into());
    sandbox.run("smgcc -funsigned-bitfields -c bug.c").succeeds().finds(1).says("read without -funsigned-bitfields");
}

#[test]
fn a_flag_counts_for_the_files_that_call_into_its_file() {
    let sandbox = Sandbox::new();
    sandbox.write("a.c", "int b(void);\nint a(void) { return b(); }\n").write("b.c", "int b(void) { return 0; }\n");
    let entry = |file, flag| serde_json::json!({ "directory": ".", "file": file, "arguments": ["cc", flag, file] });
    let database = serde_json::json!([entry("a.c", "-c"), entry("b.c", "-funsigned-bitfields")]);
    sandbox.write("compile_commands.json", database.to_string());
    assert_eq!(reason(&sandbox, "-p . --exclude=b.c"), unhonoured("-funsigned-bitfields"));
}

#[test]
fn openmp_is_honoured_up_to_its_first_pragma() {
    let sandbox = Sandbox::new();
    for pragma in ["#pragma omp parallel", "#define PRAGMA(text) _Pragma(#text)\nPRAGMA(omp parallel)"] {
        sandbox.write("a.c", format!("int main(void) {{\n{pragma}\n;\nreturn 0; }}\n"));
        assert_eq!(reason(&sandbox, "a.c"), "safe");
        assert_eq!(reason(&sandbox, "a.c -- -fopenmp"), unhonoured("-fopenmp"));
    }
}

#[test]
fn the_kernels_flags_leave_a_proof() {
    let sandbox = Sandbox::new();
    let common = "-nostdinc -std=gnu11 -fmacro-prefix-map=./= -fno-strict-aliasing -fno-common -fshort-wchar -fno-PIE \
                  -fno-asynchronous-unwind-tables -fno-delete-null-pointer-checks -O2 -fno-allow-store-data-races \
                  -fstack-protector-strong -ftrivial-auto-var-init=zero -fno-strict-overflow -fconserve-stack -pg";
    for flags in [
        "--arch=x86 -mlittle-endian -m64 -mno-sse -mno-mmx -mno-sse2 -mno-3dnow -mno-avx -mno-sse4a -mno-80387 \
         -mno-fp-ret-in-387 -fcf-protection=branch -mpreferred-stack-boundary=3 -mskip-rax-setup -mtune=generic \
         -mno-red-zone -mcmodel=kernel -mindirect-branch=thunk-extern -mfentry -fsanitize=kernel-address",
        "--arch=x86 -mlittle-endian -m32 -msoft-float -mregparm=3 -freg-struct-return -march=i686 -mno-sse",
        "--arch=arm64 -mlittle-endian -m64 -mgeneral-regs-only -mabi=lp64 -mbranch-protection=pac-ret+leaf+bti",
        "--arch=arm -mlittle-endian -m32 -mabi=aapcs-linux -mfpu=vfp -marm -march=armv7-a -msoft-float -mno-fdpic",
        "--arch=riscv -mlittle-endian -m64 -mabi=lp64 -march=rv64imac_zicsr_zifencei -mcmodel=medany -mstrict-align",
        "--arch=powerpc -mlittle-endian -m64 -mabi=elfv2 -mcmodel=medium -mcpu=power8 -msoft-float -mno-altivec \
         -mno-vsx -mno-mma -mno-spe -mno-strict-align -mno-multiple",
        "--arch=s390 -mbig-endian -m64 -mbackchain -mpacked-stack -msoft-float -march=z196",
        "--arch=mips -mlittle-endian -m64 -mno-abicalls -mabi=64 -msoft-float -march=mips64r2 -EL",
    ] {
        assert_eq!(reason(&sandbox, &format!("clean.c -- {common} {flags}")), "safe", "{flags}");
    }
}
