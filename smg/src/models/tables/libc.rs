//! The C library, and the extensions of it whose names no program uses for anything else.

use super::table::{Allocator, INT_MAX, Row, Scope, Table, table};
use crate::models::primitives::{Block, Contents, Contents::*, Failure, new};
use crate::models::primitives::{Effect::*, Returns::*, Size::*, Special::*};

pub const TABLES: &[Table] = &[
    table(Scope::Library, ROWS),
    // The library keeps a list of its streams and closes them at exit, so losing one is no leak of memory.
    table(Scope::Library, STREAMS).of(&[Allocator::arena("fopen"), Allocator::arena("popen")]),
    table(Scope::Posix, PIPES).of(&[Allocator::arena("popen")]),
];

const ENOMEM: i64 = 12;
const PATH_MAX: u32 = 4096;
pub const HANDLE: Block = new(Filled(Unknown)).failing(Failure::Excusable);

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
    ("get_current_dir_name", &[], New(new(Text).failing(Failure::Excusable))),
    ("canonicalize_file_name", &[CheckString(0)], New(new(Text).failing(Failure::Excusable))),
    ("free free_sized free_aligned_sized", &[Free(0)], Anything),
    ("exit", &[Exit], Anything),
    ("_exit _Exit quick_exit abort", &[Abort], Anything),
    ("__assert_fail __assert_perror_fail __assert __assert_func", &[FailAssertion], Anything),
    ("memmem", &[Read(2, Of(3)), Read(0, Of(1))], Inside),
    ("strtok", &[CheckString(1), StopIfNull(0), ReadString(0, None), Rewrite], Inside),
    (
        "strtok_r",
        &[CheckString(1), Write(2, Pointee(2)), StopIfNull(0), ReadString(0, None), Rewrite, StoreInside(2)],
        Inside,
    ),
    (
        "strtol strtoll strtoul strtoull strtoimax strtoumax strtod strtof strtold",
        &[ReadString(0, None), StopIfNull(1), StoreInside(1)],
        Anything,
    ),
    ("atoi atol atoll atof puts getenv secure_getenv unsetenv", &[CheckString(0)], Anything),
    ("setenv", &[CheckString(0), CheckString(1)], Anything),
    ("perror system", &[StopIfNull(0), CheckString(0)], Anything),
    ("strerror strsignal gai_strerror clock difftime", &[], Anything),
    ("strftime", &[CheckString(2), Read(3, Pointee(3)), WriteString(0, Of(1))], UpTo(1)),
    ("qsort qsort_r", &[Permute(0, Product(1, 2))], Anything),
    ("bsearch", &[Read(1, Product(2, 3))], Element(3)),
    ("printf", &[Print(0)], Between(-1, INT_MAX)),
    ("fprintf", &[Use(0), Print(1)], Between(-1, INT_MAX)),
    ("vprintf", &[CheckString(0)], Between(-1, INT_MAX)),
    ("vfprintf", &[Use(0), CheckString(1)], Between(-1, INT_MAX)),
    ("scanf", &[Scan(0)], Between(-1, 64)),
    ("fscanf", &[Use(0), Scan(1)], Between(-1, 64)),
    ("fgets fgets_unlocked", &[Use(2), WriteString(0, Of(1))], ArgOrNull(0)),
    ("fputs fputs_unlocked", &[CheckString(0), Use(1)], Anything),
    ("fread fread_unlocked", &[Use(3), Write(0, Product(1, 2))], UpTo(2)),
    ("fwrite fwrite_unlocked", &[Use(3), Read(0, Product(1, 2))], UpTo(2)),
    ("getchar putchar getchar_unlocked putchar_unlocked", &[], Between(-1, 255)),
    ("getc fgetc getc_unlocked fgetc_unlocked", &[Use(0)], Between(-1, 255)),
    ("putc fputc ungetc putc_unlocked fputc_unlocked", &[Use(1)], Between(-1, 255)),
    ("fflush feof ferror clearerr fileno fseek fseeko ftell ftello flockfile funlockfile", &[Use(0)], Anything),
    ("rand random lrand48", &[], Between(0, INT_MAX)),
    ("srand srandom srand48 tolower toupper", &[], Anything),
    ("abs labs llabs", &[], Absolute(0)),
    ("arc4random", &[], Nondet),
    ("__errno_location __errno", &[], Special(ErrnoAddress)),
    ("__ctype_b_loc", &[], Special(ClassTable)),
    ("__ctype_tolower_loc __ctype_toupper_loc", &[], Special(CaseTable)),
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

const STREAMS: &[Row] = &[
    ("fopen fopen64", &[CheckString(0), CheckString(1)], New(HANDLE)),
    ("fdopen", &[CheckString(1)], New(HANDLE)),
    ("tmpfile tmpfile64", &[], New(HANDLE)),
    ("fclose", &[Close(0)], Anything),
];

const PIPES: &[Row] = &[("popen", &[CheckString(0), CheckString(1)], New(HANDLE)), ("pclose", &[Close(0)], Anything)];
