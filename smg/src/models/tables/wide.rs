//! Wide characters, and conversions to and from them.

use super::strings::{ANY_CASE, COLLATED, SAME_CASE};
use super::table::{INT_MAX, NUMBER, REFUSES, Row, Scope, Table, table};
use crate::models::bounds::{estimated, within};
use crate::models::primitives::{Contents, Effect::*, Needle::*, Returns, Returns::*, Size::*, new};

pub const TABLES: &[Table] = &[table(Scope::Library, ROWS).wide(), table(Scope::Library, CONVERSIONS)];

/// A code point, or `WEOF`.
const CHARACTER: Returns = Outside(within(-1, INT_MAX).usually(-1, 0x10_ffff));

const ROWS: &[Row] = &[
    ("wmemcpy", &[Copy { to: 0, from: 1, len: 2, may_overlap: false }], Arg(0)),
    ("wmempcpy", &[Copy { to: 0, from: 1, len: 2, may_overlap: false }], End),
    ("wmemmove", &[Copy { to: 0, from: 1, len: 2, may_overlap: true }], Arg(0)),
    ("wmemset", &[Set { to: 0, byte: Some(1), len: 2 }], Arg(0)),
    ("wmemcmp", &[Read(0, Of(2)), Read(1, Of(2))], Order(0, 1)),
    ("wmemchr", &[Read(0, Of(2))], Inside),
    ("wcslen", &[ReadString(0, None)], Length),
    ("wcsnlen", &[ReadString(0, Some(1))], Length),
    ("wcscpy", &[ReadString(1, None), CopyString { to: 0, append: false }], Arg(0)),
    ("wcpcpy", &[ReadString(1, None), CopyString { to: 0, append: false }], End),
    ("wcscat", &[ReadString(1, None), CopyString { to: 0, append: true }], Arg(0)),
    ("wcsncat", &[ReadString(1, Some(2)), CopyString { to: 0, append: true }], Arg(0)),
    ("wcsncpy", &[ReadString(1, Some(2)), CopyPadded { to: 0, len: 2 }], Arg(0)),
    ("wcpncpy", &[ReadString(1, Some(2)), CopyPadded { to: 0, len: 2 }], End),
    ("wcslcpy", &[ReadString(1, None), CopyTruncated { to: 0, size: 2 }], Length),
    ("wcsdup", &[ReadString(0, None)], New(new(Contents::String))),
    ("wcscmp", &[ReadString(0, None), ReadString(1, None)], SAME_CASE),
    ("wcscasecmp", &[ReadString(0, None), ReadString(1, None)], ANY_CASE),
    ("wcsncmp", &[ReadString(0, Some(2)), ReadString(1, Some(2))], SAME_CASE),
    ("wcsncasecmp", &[ReadString(0, Some(2)), ReadString(1, Some(2))], ANY_CASE),
    ("wcscoll", &[CheckString(0), CheckString(1)], COLLATED),
    ("wcschr", &[ReadString(0, None)], Found(FirstCharacter)),
    ("wcsrchr", &[ReadString(0, None)], Found(LastCharacter)),
    ("wcschrnul", &[ReadString(0, None)], Within),
    ("wcsstr", &[CheckString(1), ReadString(0, None)], Found(Substring)),
    ("wcspbrk", &[CheckString(1), ReadString(0, None)], Found(AnyOf)),
    ("wcsspn", &[CheckString(1), ReadString(0, None)], Prefix { in_set: true }),
    ("wcscspn", &[CheckString(1), ReadString(0, None)], Prefix { in_set: false }),
    (
        "wcstol wcstoul wcstoll wcstoull wcstoimax wcstoumax",
        &[ReadString(0, None)],
        Parsed { end: Some(1), base: Some(2) },
    ),
    ("wcstod wcstof wcstold", &[ReadString(0, None), Optional(&StoreInside(1))], Untracked),
    ("wcswidth", &[ReadString(0, Some(1))], Outside(estimated(-1, INT_MAX))),
    ("wcstombs", &[CheckString(1), Optional(&Store(0, Narrow(2)))], Untracked),
    (
        "wcsrtombs",
        &[ReadStringAt(1), Optional(&Store(3, Pointee(3))), StopIfNull(0), Store(0, Narrow(2)), Advance(1)],
        Untracked,
    ),
    ("wprintf", &[Print(0)], Printed),
    ("fwprintf", &[Stream(0), Print(1)], Printed),
    ("swprintf", &[Print(2), Garble(0, Of(1)), RarelyFails(-1), StoreText(0, Of(1), estimated(0, INT_MAX))], Stored),
    ("fputws", &[CheckString(0), Stream(1)], NUMBER),
    (
        "fgetws",
        &[Stream(2), Garble(0, Of(1)), REFUSES, StoreText(0, Of(1), within(0, INT_MAX).usually(1, 4096))],
        Arg(0),
    ),
    ("getwc fgetwc", &[Stream(0)], CHARACTER),
    ("putwc fputwc ungetwc", &[Stream(1)], CHARACTER),
    ("getwchar putwchar", &[], CHARACTER),
    ("fwide", &[Stream(0)], Untracked),
];

/// Their strings are of plain bytes.
const CONVERSIONS: &[Row] = &[
    ("mbstowcs", &[CheckString(1), Optional(&Store(0, Wide(2)))], Untracked),
    (
        "mbsrtowcs",
        &[ReadStringAt(1), Optional(&Store(3, Pointee(3))), StopIfNull(0), Store(0, Wide(2)), Advance(1)],
        Untracked,
    ),
    ("mblen", &[Optional(&ReadString(0, Some(1)))], Outside(estimated(-1, 16))),
    ("mbtowc", &[Optional(&ReadString(1, Some(2))), Optional(&Store(0, Pointee(0)))], Outside(estimated(-1, 16))),
    (
        "mbrlen __mbrlen",
        &[Optional(&ReadString(0, Some(1))), Optional(&Store(2, Pointee(2)))],
        Outside(estimated(-2, 16)),
    ),
    (
        "mbrtowc",
        &[Optional(&ReadString(1, Some(2))), Optional(&Store(0, Pointee(0))), Optional(&Store(3, Pointee(3)))],
        Outside(estimated(-2, 16)),
    ),
    ("wctomb", &[Optional(&Write(0, Unknown))], Outside(estimated(-1, 16))),
    ("wcrtomb", &[Optional(&Write(0, Unknown)), Optional(&Store(2, Pointee(2)))], Outside(estimated(-1, 16))),
    ("mbsinit", &[Optional(&Read(0, Pointee(0)))], Derived(0, 1)),
    ("wcwidth", &[], Derived(-1, 2)),
    ("wctype wctrans", &[CheckString(0)], Anything),
    (
        "towlower towupper btowc wctob iswalnum iswalpha iswblank iswcntrl iswdigit iswgraph iswlower iswprint \
         iswpunct iswspace iswupper iswxdigit iswctype",
        &[],
        Untracked,
    ),
];
