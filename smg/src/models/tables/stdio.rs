//! Streams.

use super::table::{Allocator, Row, Scope, Table, table};
use super::table::{HANDLE, INT_MAX, NUMBER, REFUSES, STATUS};
use crate::models::bounds::{FILE_OFFSET, LONGEST_TEXT, NAME, PATH, TRUTH, within};
use crate::models::primitives::{Contents, Failure, Returns, Transfer, bytes_into, new};
use crate::models::primitives::{Effect::*, Returns::*, Size::*, Special::*};

pub const TABLES: &[Table] = &[
    table(Scope::Library, ROWS),
    table(Scope::Library, STREAMS).of(&[FOPEN, POPEN]),
    table(Scope::Posix, POSIX_ROWS),
    table(Scope::Posix, PIPES).of(&[POPEN]),
    table(Scope::System, SYSTEM_ROWS),
    table(Scope::System, MOUNT_TABLES).of(&[FOPEN]),
];

pub const FOPEN: Allocator = Allocator::named("fopen");
const POPEN: Allocator = Allocator::named("popen");

const BUFSIZ: u32 = 8192;

/// A byte, or `EOF`.
const CHARACTER: Returns = Outside(within(-1, 255));

const ROWS: &[Row] = &[
    ("printf", &[Print(0)], Printed),
    ("fprintf", &[Stream(0), Print(1)], Printed),
    ("vprintf", &[CheckString(0)], Printed),
    ("vfprintf", &[Stream(0), CheckString(1)], Printed),
    ("puts", &[CheckString(0)], NUMBER),
    ("perror", &[Optional(&CheckString(0))], Anything),
    ("fputs fputs_unlocked", &[CheckString(0), Stream(1)], NUMBER),
    ("putchar putchar_unlocked", &[], Echo(0)),
    ("putc fputc ungetc putc_unlocked fputc_unlocked", &[Stream(1)], Echo(0)),
    ("fwrite fwrite_unlocked", &[Stream(3), Read(0, Product(1, 2))], Items { least: 0, most: 2 }),
    ("scanf", &[], Scanned { format: 0, text: None }),
    ("fscanf", &[Stream(0)], Scanned { format: 1, text: None }),
    ("vscanf", &[], ScannedList { format: 0, text: None }),
    ("vfscanf", &[Stream(0)], ScannedList { format: 1, text: None }),
    ("vsscanf", &[ReadString(0, None)], ScannedList { format: 1, text: Some(0) }),
    // glibc's inline forms of `getc_unlocked` and `putc_unlocked` call these.
    ("__uflow", &[Stream(0)], CHARACTER),
    ("__overflow", &[Stream(0)], Echo(1)),
    ("getchar getchar_unlocked", &[], CHARACTER),
    ("getc fgetc getc_unlocked fgetc_unlocked", &[Stream(0)], CHARACTER),
    ("fgets fgets_unlocked", &[Stream(2), Garble(0, Of(1)), REFUSES, StoreLine(0, Of(1))], Arg(0)),
    ("gets", &[REFUSES, StoreText(0, Unknown, within(0, LONGEST_TEXT))], Arg(0)),
    ("fread fread_unlocked", &[Stream(3)], Received(Transfer { item: Some(1), ..bytes_into(0, 2) })),
    ("fflush fflush_unlocked", &[Optional(&Stream(0)), Flush(0)], STATUS),
    ("feof ferror feof_unlocked ferror_unlocked", &[Stream(0)], Special(Indicator)),
    ("ftrylockfile", &[Stream(0)], Steady(TRUTH)),
    ("clearerr clearerr_unlocked flockfile funlockfile setlinebuf", &[Stream(0)], Anything),
    ("fileno fileno_unlocked", &[Stream(0)], Steady(within(-1, INT_MAX).usually(0, 1023))),
    ("fseek fseeko fseeko64", &[Stream(0)], STATUS),
    ("ftell ftello ftello64", &[Stream(0)], Outside(FILE_OFFSET)),
    ("fgetpos fgetpos64", &[Stream(0), Store(1, Pointee(1))], STATUS),
    ("fsetpos fsetpos64", &[Stream(0), Read(1, Pointee(1))], STATUS),
    ("freopen freopen64", &[Optional(&CheckString(0)), CheckString(1), Stream(2), FailsClosing(2)], Arg(2)),
    ("setvbuf", &[Touch(0), StopIfNull(1), Store(1, Of(3)), Lend { stream: 0, buffer: 1 }], STATUS),
    ("setbuffer", &[Touch(0), StopIfNull(1), Store(1, Of(2)), Lend { stream: 0, buffer: 1 }], Anything),
    ("setbuf", &[Touch(0), StopIfNull(1), Store(1, Bytes(BUFSIZ)), Lend { stream: 0, buffer: 1 }], Anything),
    ("__fpending __freading __fwriting __fsetlocking __fpurge __fbufsize __flbf", &[Stream(0)], Untracked),
    (
        "tempnam",
        &[Optional(&CheckString(0)), Optional(&CheckString(1))],
        New(new(Contents::Input(PATH)).failing(Failure::Refused)),
    ),
];

const STREAMS: &[Row] = &[
    ("fopen fopen64", &[CheckString(0), CheckString(1)], New(HANDLE)),
    // With a valid descriptor, it fails only for want of memory.
    ("fdopen", &[CheckString(1)], New(HANDLE.failing(Failure::Null))),
    ("tmpfile tmpfile64", &[], New(HANDLE)),
    ("fmemopen", &[CheckString(2)], Special(BufferStream)),
    ("open_memstream", &[], Special(MemoryStream)),
    ("fclose", &[CloseStream(0)], STATUS),
];

const POSIX_ROWS: &[Row] = &[("rewind", &[Stream(0)], Anything)];

const PIPES: &[Row] = &[
    ("popen", &[CheckString(0), CheckString(1)], New(HANDLE)),
    ("pclose", &[CloseStream(0)], Outside(within(-1, 0xffff))),
];

const SYSTEM_ROWS: &[Row] =
    &[("getline", &[Stream(2)], Special(GetLine)), ("getdelim __getdelim", &[Stream(3)], Special(GetLine))];

const MOUNT_TABLES: &[Row] = &[
    ("setmntent", &[CheckString(0), CheckString(1)], New(HANDLE)),
    ("getmntent", &[Stream(0), REFUSES], StaticRecord("mntent")),
    ("hasmntopt", &[Read(0, Pointee(0)), CheckString(1), REFUSES], StaticText(NAME)),
    ("endmntent", &[Close(0)], Int(1)),
];
