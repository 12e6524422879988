//! The C library, and the extensions of it whose names no program uses for anything else.

use super::table::{Allocator, Row, Scope, Table, table};
use super::table::{ERROR_NUMBER, HANDLE, INT_MAX, MAY_REFUSE, NUMBER, STATUS};
use crate::models::bounds::{MESSAGE, NAME, PATH, PATH_MAX, estimated, within};
use crate::models::primitives::{Contents, Contents::*, Failure, Needle, new};
use crate::models::primitives::{Effect, Effect::*, Returns::*, Size, Size::*, Special::*};

pub const TABLES: &[Table] = &[
    table(Scope::Library, ROWS),
    table(Scope::Posix, POSIX_ROWS),
    table(Scope::System, SYSTEM_ROWS),
    table(Scope::System, PATTERNS).of(&[Allocator::named("regcomp")]),
    table(Scope::System, LOCALES).of(&[Allocator::named("newlocale")]),
    table(Scope::System, CONVERTERS).of(&[Allocator::named("iconv_open")]),
    // A library that stays loaded is no leak, and each handle has a count that only the loader knows.
    table(Scope::System, LOADER).of(&[Allocator::arena("dlopen")]),
];

const ENOMEM: i64 = 12;
/// What `memccpy` copies.
const COPIED: Size = Through { from: 1, byte: 2, count: 3 };

const ROWS: &[Row] = &[
    ("malloc valloc pvalloc", &[], New(new(Uninit(Of(0))))),
    ("aligned_alloc memalign", &[], New(new(Uninit(Of(1))))),
    ("calloc", &[], New(new(Zero(Product(0, 1))))),
    ("realloc", &[], New(new(Uninit(Of(1))).resizing(0))),
    ("reallocarray", &[], New(new(Uninit(Product(1, 2))).resizing(0))),
    ("posix_memalign", &[], NewThrough { to: 0, block: new(Uninit(Of(2))), failure: ENOMEM }),
    ("malloc_usable_size", &[], UsableSize(0)),
    ("strdup __strdup", &[ReadString(0, None)], New(new(Contents::String))),
    ("strndup __strndup", &[ReadString(0, Some(1))], New(new(Contents::String))),
    ("asprintf", &[Format(1)], NewThrough { to: 0, block: new(Contents::String), failure: -1 }),
    ("vasprintf", &[CheckString(1)], NewThrough { to: 0, block: new(Text), failure: -1 }),
    ("realpath", &[CheckString(0)], TextIn(1, Bytes(PATH_MAX))),
    ("getcwd", &[], TextIn(0, Of(1))),
    ("get_current_dir_name", &[], New(new(Contents::Input(PATH)).failing(Failure::Refused))),
    ("canonicalize_file_name", &[CheckString(0)], New(new(Contents::Input(PATH)).failing(Failure::Refused))),
    ("free free_sized free_aligned_sized", &[Free(0)], Anything),
    ("exit", &[Exit], Anything),
    ("_exit _Exit quick_exit abort", &[Abort], Anything),
    ("__assert_fail __assert_perror_fail __assert __assert_func", &[FailAssertion], Anything),
    ("memmem", &[Read(2, Of(3)), Read(0, Of(1))], Inside),
    ("memccpy", &[Read(1, COPIED), Store(0, COPIED), Read(0, COPIED)], PastInside),
    ("strtok strtok_r __strtok_r", &[CheckString(1)], Special(NextToken)),
    ("strxfrm", &[CheckString(1), Store(0, Of(2))], Untracked),
    (
        "strtol strtoll strtoul strtoull strtoimax strtoumax strtoq strtouq strtol_l strtoul_l strtoll_l strtoull_l",
        &[ReadString(0, None)],
        Parsed { end: Some(1), base: Some(2) },
    ),
    ("atoi atol atoll", &[ReadString(0, None)], Parsed { end: None, base: None }),
    ("strtod strtof strtold strtod_l strtof_l strtold_l", &[ReadString(0, None), Optional(&StoreInside(1))], Untracked),
    ("atof nan nanf", &[CheckString(0)], Untracked),
    ("frexp frexpf frexpl modf modff modfl", &[Store(1, Pointee(1))], Anything),
    ("getenv secure_getenv", &[CheckString(0)], Special(Environment)),
    ("setenv", &[CheckString(0), CheckString(1), SetVariable], STATUS),
    ("putenv", &[CheckString(0), Borrow(0), SetVariable], STATUS),
    ("unsetenv", &[CheckString(0)], STATUS),
    ("system", &[Optional(&CheckString(0))], Outside(within(-1, 0xffff))),
    ("atexit at_quick_exit", &[], Success),
    ("strerror strerror_l strsignal gai_strerror hstrerror", &[], StaticText(MESSAGE)),
    ("__xpg_strerror_r", &[StoreText(1, Of(2), within(0, 1023).usually(0, 40))], ERROR_NUMBER),
    ("strerror_r", &[Garble(1, Of(2))], Special(ErrorText)),
    ("setlocale", &[Optional(&CheckString(1)), MAY_REFUSE], StaticText(NAME)),
    ("localeconv", &[], StaticRecord("lconv")),
    ("nl_langinfo nl_langinfo_l", &[], StaticText(NAME)),
    ("__ctype_get_mb_cur_max", &[], Steady(within(1, 16).usually(1, 6))),
    ("qsort qsort_r", &[Permute(0, Product(1, 2))], Anything),
    ("bsearch", &[Use(0), Read(1, Product(2, 3))], Element(3)),
    ("rand random lrand48", &[], Between(0, INT_MAX)),
    ("rand_r", &[Store(0, Pointee(0))], Outside(within(0, INT_MAX))),
    ("srand srandom srand48", &[], Anything),
    ("toupper", &[], Special(ToUpper)),
    ("tolower", &[], Special(ToLower)),
    ("arc4random_buf", &[Effect::Input(0, Of(1))], Anything),
    ("abs labs llabs", &[], Absolute(0)),
    ("arc4random", &[], Nondet),
    ("__errno_location __errno __h_errno_location", &[], Special(ErrnoAddress)),
    ("__ctype_b_loc", &[], Special(ClassTable)),
    ("__ctype_toupper_loc", &[], Special(UpperTable)),
    ("__ctype_tolower_loc", &[], Special(LowerTable)),
    // The masks are glibc's, in big-endian order.
    ("isupper", &[], Special(InClass(1))),
    ("islower", &[], Special(InClass(1 << 1))),
    ("isalpha", &[], Special(InClass(1 << 2))),
    ("isdigit", &[], Special(InClass(1 << 3))),
    ("isxdigit", &[], Special(InClass(1 << 4))),
    ("isspace", &[], Special(InClass(1 << 5))),
    ("isprint", &[], Special(InClass(1 << 6))),
    ("isgraph", &[], Special(InClass(1 << 7))),
    ("isblank", &[], Special(InClass(1 << 8))),
    ("iscntrl", &[], Special(InClass(1 << 9))),
    ("ispunct", &[], Special(InClass(1 << 10))),
    ("isalnum", &[], Special(InClass(1 << 11))),
];

const POSIX_ROWS: &[Row] = &[
    ("index", &[ReadString(0, None)], Found(Needle::FirstCharacter)),
    ("rindex", &[ReadString(0, None)], Found(Needle::LastCharacter)),
    ("getopt getopt_long getopt_long_only", &[Touch(1), CheckString(2)], Special(NextOption)),
    ("gettext", &[CheckString(0)], Translation(0)),
    ("dgettext dcgettext __dcgettext", &[Optional(&CheckString(0)), CheckString(1)], Translation(1)),
    ("ngettext", &[CheckString(0), CheckString(1)], Translation(1)),
    ("dngettext dcngettext", &[Optional(&CheckString(0)), CheckString(1), CheckString(2)], Translation(2)),
    ("textdomain", &[Optional(&CheckString(0)), MAY_REFUSE], StaticText(NAME)),
    (
        "bindtextdomain bind_textdomain_codeset",
        &[CheckString(0), Optional(&CheckString(1)), MAY_REFUSE],
        StaticText(NAME),
    ),
    ("dprintf syslog", &[Print(1)], Printed),
    ("vdprintf vsyslog", &[CheckString(1)], Printed),
    ("openlog", &[Optional(&CheckString(0)), Optional(&Borrow(0))], Anything),
];

const SYSTEM_ROWS: &[Row] = &[
    ("err errx", &[Print(1), Exit], Anything),
    ("verr verrx", &[Optional(&CheckString(1)), Exit], Anything),
    ("warn warnx", &[Print(0)], Anything),
    ("vwarn vwarnx", &[Optional(&CheckString(0))], Anything),
    ("error", &[Print(2), ExitIf(0)], Anything),
    ("error_at_line", &[Optional(&CheckString(2)), Print(4), ExitIf(0)], Anything),
    ("basename", &[ReadString(0, None)], Within),
    ("__xpg_basename", &[], Special(BaseName)),
    ("dirname", &[], Special(DirectoryName)),
    ("fnmatch", &[CheckString(0), CheckString(1), RarelyFails(-1)], Derived(0, 1)),
    ("rpmatch", &[CheckString(0)], Derived(-1, 1)),
    ("getpass", &[CheckString(0), MAY_REFUSE], StaticText(NAME)),
    ("backtrace", &[Write(0, Elements { of: 0, count: 1 })], Items { least: 0, most: 1 }),
    ("backtrace_symbols", &[Read(0, Elements { of: 0, count: 1 })], New(new(Filled(Unknown)))),
    ("backtrace_symbols_fd", &[Read(0, Elements { of: 0, count: 1 })], Anything),
    (
        "confstr",
        &[Optional(&Garble(1, Of(2))), RarelyFails(0), Optional(&StoreText(1, Of(2), estimated(0, INT_MAX)))],
        Untracked,
    ),
];

const PATTERNS: &[Row] = &[
    ("regcomp", &[CheckString(1), ResetUnless { to: 0, flags: 2, bit: 0 }, Fails(within(1, 16)), Acquire(0)], Int(0)),
    (
        "regexec",
        &[Read(0, Pointee(0)), CheckString(1), Optional(&Store(3, Elements { of: 3, count: 2 }))],
        Derived(0, 1),
    ),
    ("regerror", &[Use(1), Optional(&StoreText(2, Of(3), estimated(0, 1023)))], Outside(estimated(1, 1024))),
    ("regfree", &[Release(0)], Anything),
];

const LOCALES: &[Row] = &[
    ("newlocale", &[CheckString(1)], New(HANDLE.failing(Failure::Excusable).resizing(2))),
    ("duplocale", &[Use(0)], New(HANDLE.failing(Failure::Null))),
    ("uselocale", &[Use(0), Borrow(0)], Anything),
    ("freelocale", &[Close(0)], Anything),
];

const CONVERTERS: &[Row] = &[
    ("iconv_open", &[CheckString(0), CheckString(1)], New(HANDLE.failing(Failure::MinusOne))),
    ("iconv", &[Touch(0)], Special(Convert)),
    ("iconv_close", &[Close(0)], Steady(within(-1, 0).usually(0, 0))),
];

const LOADER: &[Row] = &[
    ("dlopen", &[Optional(&CheckString(0))], New(HANDLE)),
    ("dlsym", &[CheckString(1), MAY_REFUSE], Anything),
    ("dlvsym", &[CheckString(1), CheckString(2), MAY_REFUSE], Anything),
    ("dlclose", &[Touch(0)], NUMBER),
    // The message quotes a path.
    ("dlerror", &[MAY_REFUSE], StaticText(PATH.usually(7, 40))),
    ("dladdr", &[Write(1, Pointee(1))], Steady(within(0, 1))),
];
