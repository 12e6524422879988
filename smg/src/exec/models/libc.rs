//! The C library and POSIX.

use super::Contents::{self, Uninit, Zero};
use super::Effect::{
    Copy, CopyPadded, CopyString, CopyTruncated, Exit, FailAssertion, Format, Free, Read, ReadString, Scan, Set,
    StopIfNull, Write, WriteString,
};
use super::Returns::{
    Absolute, Anything, Arg, ArgOrNull, Between, End, Inside, Length, New, NewThrough, Nondet, Order, Prefix, UpTo,
};
use super::Size::{Of, Pointee, Product};
use super::{Block, Row, new};

const INT_MAX: i64 = i32::MAX as i64;

pub const ROWS: &[Row] = &[
    ("malloc valloc pvalloc", &[], New(new(Uninit(Of(0))))),
    ("aligned_alloc memalign", &[], New(new(Uninit(Of(1))))),
    ("calloc", &[], New(new(Zero(Product(0, 1))))),
    ("realloc", &[], New(Block { resizes: Some(0), ..new(Uninit(Of(1))) })),
    ("reallocarray", &[], New(Block { resizes: Some(0), ..new(Uninit(Product(1, 2))) })),
    ("posix_memalign", &[], NewThrough { to: 0, block: new(Uninit(Of(2))), failure: 12 }),
    ("strdup", &[ReadString(0, None)], New(new(Contents::String))),
    ("strndup", &[ReadString(0, Some(1))], New(new(Contents::String))),
    ("asprintf", &[Format(1)], NewThrough { to: 0, block: new(Contents::String), failure: -1 }),
    ("free", &[Free(0)], Anything),
    ("exit _exit _Exit quick_exit abort", &[Exit], Anything),
    ("__assert_fail __assert_perror_fail __assert __assert_func", &[FailAssertion], Anything),
    ("memset", &[Set { to: 0, byte: Some(1), len: 2 }], Arg(0)),
    ("bzero explicit_bzero", &[Set { to: 0, byte: None, len: 1 }], Anything),
    ("memcpy", &[Copy { to: 0, from: 1, len: 2, may_overlap: false }], Arg(0)),
    ("mempcpy", &[Copy { to: 0, from: 1, len: 2, may_overlap: false }], End),
    ("memmove", &[Copy { to: 0, from: 1, len: 2, may_overlap: true }], Arg(0)),
    ("bcopy", &[Copy { to: 1, from: 0, len: 2, may_overlap: true }], Anything),
    ("memcmp bcmp", &[Read(0, Of(2)), Read(1, Of(2))], Anything),
    ("memchr memrchr", &[Read(0, Of(2))], Inside),
    ("strlen", &[ReadString(0, None)], Length),
    ("strnlen", &[ReadString(0, Some(1))], Length),
    ("strcpy", &[ReadString(1, None), CopyString { to: 0, append: false }], Arg(0)),
    ("stpcpy", &[ReadString(1, None), CopyString { to: 0, append: false }], End),
    ("strcat", &[ReadString(1, None), CopyString { to: 0, append: true }], Arg(0)),
    ("strncat", &[ReadString(1, Some(2)), CopyString { to: 0, append: true }], Arg(0)),
    ("strncpy", &[ReadString(1, Some(2)), CopyPadded { to: 0, len: 2 }], Arg(0)),
    ("strlcpy", &[ReadString(1, None), CopyTruncated { to: 0, size: 2 }], Length),
    ("strcmp", &[ReadString(0, None), ReadString(1, None)], Order(0, 1)),
    ("strcasecmp strcoll strverscmp", &[ReadString(0, None), ReadString(1, None)], Anything),
    ("strncmp strncasecmp", &[ReadString(0, Some(2)), ReadString(1, Some(2))], Anything),
    ("strchr strrchr index rindex", &[ReadString(0, None)], Inside),
    ("strstr strcasestr strpbrk", &[ReadString(1, None), ReadString(0, None)], Inside),
    ("strspn strcspn", &[ReadString(1, None), ReadString(0, None)], Prefix),
    (
        "atoi atol atoll atof puts fputs getenv system unlink remove rmdir chdir access open",
        &[ReadString(0, None)],
        Anything,
    ),
    ("printf", &[Format(0)], Between(-1, INT_MAX)),
    ("fprintf dprintf syslog", &[Format(1)], Between(-1, INT_MAX)),
    ("sprintf", &[Format(1), CopyString { to: 0, append: false }], Length),
    ("snprintf", &[Format(2), CopyTruncated { to: 0, size: 1 }], Length),
    ("vsnprintf", &[ReadString(2, None), WriteString(0, Of(1))], Between(-1, INT_MAX)),
    ("scanf", &[Scan(0)], Between(-1, 64)),
    ("fscanf", &[Scan(1)], Between(-1, 64)),
    ("sscanf", &[ReadString(0, None), Scan(1)], Between(-1, 64)),
    ("fgets", &[WriteString(0, Of(1))], ArgOrNull(0)),
    ("read pread recv", &[Write(1, Of(2))], UpTo(2)),
    ("write pwrite send", &[Read(1, Of(2))], UpTo(2)),
    ("fread", &[Write(0, Product(1, 2))], UpTo(2)),
    ("fwrite", &[Read(0, Product(1, 2))], UpTo(2)),
    ("time", &[StopIfNull(0), Write(0, Pointee(0))], Anything),
    ("getchar getc fgetc putchar putc fputc", &[], Between(-1, 255)),
    ("rand random", &[], Between(0, INT_MAX)),
    ("srand srandom fflush close sleep usleep perror", &[], Anything),
    ("abs labs llabs", &[], Absolute(0)),
    ("arc4random", &[], Nondet),
];
