//! Which of a compiler's options change what C source means. Any option that is not here is taken to change nothing.
//!
//! This is an allow-list: an unknown option can neither stop clang nor make it write a file or load a plug-in.
//! The lists are patterns for [`Flag::is_in`].

use super::Flag;

/// Options that every clang takes as gcc does, with their values.
pub const WITH_VALUE: &str = "-D -U -I -include -imacros -isystem -iquote -idirafter -iprefix -iwithprefix \
    -iwithprefixbefore -isysroot --sysroot -target";

pub const AS_THEY_ARE: &str = "-ansi -nostdinc -nostdlibinc -nobuiltininc -undef -trigraphs -pthread \
    -m16 -m32 -m64 -mx32 -ffreestanding -fhosted -fno-builtin-* -fpack-struct=* -O -O0 -O1 -O2 -O3 -Os -Oz -Og \
    -fpic -fPIC -fpie -fPIE -fno-pic -fno-PIC -fno-pie -fno-PIE";

/// Each stands for `-fno-NAME` too.
pub const SWITCHES: &str = "-fsigned-char -funsigned-char -fshort-enums -fshort-wchar -fpack-struct -fwrapv \
    -fstrict-overflow -fms-extensions -fgnu89-inline -fbuiltin -fcommon -fasm -fblocks -fdollars-in-identifiers \
    -fdelete-null-pointer-checks -ffast-math -ffinite-math-only -fmath-errno -funsafe-math-optimizations \
    -fasynchronous-unwind-tables -ftrigraphs -fdigraphs -fgnu-keywords -fdeclspec";

/// gcc's names, and clang's for the same.
pub const RESPELLED: [(&str, &str); 6] = [
    ("-fplan9-extensions", "-fms-extensions"),
    ("-fno-hosted", "-ffreestanding"),
    ("-fno-freestanding", "-fhosted"),
    ("-fstrict-flex-arrays", "-fstrict-flex-arrays=3"),
    ("-mbig", "-mbig-endian"),
    ("-mlittle", "-mlittle-endian"),
];

/// Options that some versions or targets of clang refuse. Each stands for `-mno-NAME` or `-fno-NAME` too.
/// The sanitizers are here for what `__has_feature` says; no code is instrumented.
pub const NOT_EVERYWHERE: &str = "-fstrict-flex-arrays=* -fmacro-prefix-map=* -fgnuc-version=* -fms-compatibility \
    -fwritable-strings -fsanitize=address -fsanitize=kernel-address -fsanitize=hwaddress -fsanitize=kernel-hwaddress \
    -fsanitize=thread -fsanitize=memory -fsanitize=kernel-memory -fsanitize=all \
    -march=* -mcpu=* -mmcu=* -mabi=* -mcmodel=* -m31 -mbig-endian -mlittle-endian -EB -EL \
    -mms-bitfields -malign-double -mlong-double-* -mdouble=* -mstrict-align -munaligned-access \
    -mfpu=* -mfloat-abi=* -mfpmath=* -msoft-float -mhard-float -msingle-float -mgeneral-regs-only -m80387 -mx87 \
    -mmmx -m3dnow* -msse* -mssse3 -mavx* -mamx-* -mapx* -mevex512 -mfma -mfma4 -mxop -mf16c -mabm -mbmi* -mtbm \
    -mlzcnt -mpopcnt -mmovbe -mmovdir* -maes -mvaes -mpclmul -mvpclmulqdq -msha* -msm3 -msm4 -mcrc32 -madx -mgfni \
    -mrdrnd -mrdseed -mrdpid -mrdpru -mxsave* -mfxsr -mcx16 -msahf -mfsgsbase -mrtm -mhle -mtsxldtrk -mshstk -mpku \
    -msgx -mprfchw -mprefetchi -mprefetchwt1 -mclflushopt -mclwb -mclzero -mcldemote -mwbnoinvd -mmwaitx -mwaitpkg \
    -mlwp -mkl -mwidekl -menqcmd -mhreset -mpconfig -mptwrite -mserialize -muintr -mcmpccxadd -mraoint -musermsr \
    -mthumb -marm -mcmse -mbranch-protection=* -msve-vector-bits=* \
    -maltivec -mvsx -mspe -mmma -mcrypto -mhtm -mfloat128 -mpower8-vector -mpower9-vector -mvx -mzvector \
    -mips* -mmicromips -mfp32 -mfp64 -mfpxx -mnan=* -mdsp* -mmsa -mlsx -mlasx";

/// Options that only look like one of the above.
pub const ONLY_TUNING: &str = "-msse2avx -msseregparm -mavx256-split-* -mshared";

/// If clang refuses one of these, nothing is lost: it lacks the feature anyway, or only calls are made differently.
pub const DISPENSABLE: &str = "-mno-* -mabi=lp64 -mabi=sysv -mabi=ms";

/// Something that some options turn on and others off. The last one wins, and one in both lists is off.
pub struct Setting {
    on: &'static str,
    off: &'static str,
}

impl Setting {
    /// The flag that leaves it on.
    pub fn cause<'a>(&self, flags: &'a [Flag]) -> Option<&'a Flag> {
        flags.iter().rfind(|flag| flag.is_in(self.on) || flag.is_in(self.off)).filter(|flag| !flag.is_in(self.off))
    }
}

const fn setting(on: &'static str, off: &'static str) -> Setting {
    Setting { on, off }
}

pub const OPENMP: Setting = setting("-fopenmp -fopenmp=*", "-fno-openmp");

/// The macros that gcc defines for options that clang is not given, or defines no such macro for.
#[rustfmt::skip]
pub const MACROS: &[(&str, Setting)] = &[
    ("_OPENMP=201511", OPENMP),
    ("_REENTRANT", OPENMP),
    ("_OPENACC=201711", setting("-fopenacc", "-fno-openacc")),
    ("_POSIX_SOURCE", setting("-posix", "")),
    ("__EXCEPTIONS", setting("-fexceptions -fnon-call-exceptions", "-fno-exceptions")),
    ("__NO_INLINE__", setting("-fno-inline", "-finline")),
    ("__SSP__", setting("-fstack-protector", "-fstack-protector-* -fno-stack-protector")),
    ("__SSP_ALL__=2", setting("-fstack-protector-all",
        "-fstack-protector -fstack-protector-strong -fstack-protector-explicit -fno-stack-protector")),
    ("__SSP_STRONG__=3", setting("-fstack-protector-strong",
        "-fstack-protector -fstack-protector-all -fstack-protector-explicit -fno-stack-protector")),
    ("__SSP_EXPLICIT__=4", setting("-fstack-protector-explicit",
        "-fstack-protector -fstack-protector-all -fstack-protector-strong -fno-stack-protector")),
    ("__CET__=1", setting("-fcf-protection=branch",
        "-fcf-protection -fcf-protection=full -fcf-protection=return -fcf-protection=none")),
    ("__CET__=2", setting("-fcf-protection=return",
        "-fcf-protection -fcf-protection=full -fcf-protection=branch -fcf-protection=none")),
    ("__CET__=3", setting("-fcf-protection -fcf-protection=full",
        "-fcf-protection=branch -fcf-protection=return -fcf-protection=none")),
    ("__SANITIZE_ADDRESS__", setting("-fsanitize=address -fsanitize=kernel-address",
        "-fno-sanitize=address -fno-sanitize=kernel-address -fno-sanitize=all")),
    ("__SANITIZE_HWADDRESS__", setting("-fsanitize=hwaddress -fsanitize=kernel-hwaddress",
        "-fno-sanitize=hwaddress -fno-sanitize=kernel-hwaddress -fno-sanitize=all")),
    ("__SANITIZE_THREAD__", setting("-fsanitize=thread", "-fno-sanitize=thread -fno-sanitize=all")),
    ("__ASSOCIATIVE_MATH__", setting("-ffast-math -funsafe-math-optimizations",
        "-fno-fast-math -fno-unsafe-math-optimizations -fno-associative-math -fsigned-zeros -ftrapping-math")),
    ("__RECIPROCAL_MATH__", setting("-ffast-math -funsafe-math-optimizations -freciprocal-math",
        "-fno-fast-math -fno-unsafe-math-optimizations -fno-reciprocal-math")),
    ("__NO_SIGNED_ZEROS__", setting("-ffast-math -funsafe-math-optimizations -fno-signed-zeros",
        "-fno-fast-math -fno-unsafe-math-optimizations -fsigned-zeros")),
    ("__NO_TRAPPING_MATH__", setting("-ffast-math -funsafe-math-optimizations -fno-trapping-math",
        "-fno-fast-math -fno-unsafe-math-optimizations -ftrapping-math")),
    ("__ROUNDING_MATH__", setting("-frounding-math", "-fno-rounding-math")),
    ("__SUPPORT_SNAN__", setting("-fsignaling-nans", "-fno-signaling-nans")),
    // From these two the C library derives `__STDC_IEC_559__` and its kin.
    ("__GCC_IEC_559=0", setting(NOT_IEEE, "-fno-fast-math")),
    ("__GCC_IEC_559_COMPLEX=0", setting(NOT_IEEE, "-fno-fast-math")),
    ("__GCC_IEC_559_COMPLEX=0", setting("-fcx-limited-range", "-fno-cx-limited-range")),
    ("__GCC_IEC_559_COMPLEX=0", setting("-fcx-fortran-rules", "-fno-cx-fortran-rules")),
];

const NOT_IEEE: &str = "-ffast-math -funsafe-math-optimizations -ffinite-math-only -freciprocal-math -fno-signed-zeros";

/// What clang cannot be made to do.
#[rustfmt::skip]
pub const UNSUPPORTED: &[Setting] = &[
    // Types and layout.
    setting("-funsigned-bitfields -fno-signed-bitfields", "-fsigned-bitfields -fno-unsigned-bitfields"),
    setting("-fsso-struct=*", "-fsso-struct=native"),
    setting("-fsingle-precision-constant", "-fno-single-precision-constant"),
    setting("-fshort-double -mint8 -mshort -mlong32 -mlong64 -m96bit-long-double -m128bit-long-double", ""),
    setting("-mstructure-size-boundary=* -malign-int -malign-natural -malign-power -mno-bit-align -miamcu", ""),
    setting("-mmusl -muclibc -mbionic -mandroid", "-mglibc"),
    // The bytes of strings.
    setting("-finput-charset=*",
        "-finput-charset=UTF-8 -finput-charset=utf-8 -finput-charset=UTF8 -finput-charset=utf8"),
    setting("-fexec-charset=*", "-fexec-charset=UTF-8 -fexec-charset=utf-8 -fexec-charset=UTF8 -fexec-charset=utf8"),
    setting("-fwide-exec-charset=*", ""),
    // Other dialects.
    setting("-fopenacc", "-fno-openacc"),
    setting("-fgnu-tm", "-fno-gnu-tm"),
    setting("-fleading-underscore", "-fno-leading-underscore"),
    setting("-traditional -traditional-cpp -fgimple -fcilkplus -fbuilding-libgcc", ""),
    // Other ways to find headers.
    setting("-I- -remap -imultilib -ivfsoverlay -working-directory", ""),
    // Options that are out of sight: in clang's configuration file, or in a response file that was not read.
    setting("--config @*", ""),
    // What only `-Xclang` can say.
    setting("-triple -triple=* -target-cpu -target-feature -target-abi -fwchar-type=* -fno-signed-wchar", ""),
];
