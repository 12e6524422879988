//! The calls on memory and strings that the C library and the kernel share.

use super::table::{INT_MAX, Row, Scope, Table, table};
use crate::models::primitives::{Effect::*, Needle::*, Returns, Returns::*, Size::*, Special::*};

pub const TABLES: &[Table] = &[table(Scope::Everywhere, ROWS)];

pub const SAME_CASE: Returns = TextOrder { ignores_case: false };
pub const ANY_CASE: Returns = TextOrder { ignores_case: true };
pub const COLLATED: Returns = Derived(-INT_MAX - 1, INT_MAX);

const ROWS: &[Row] = &[
    ("memset", &[Set { to: 0, byte: Some(1), len: 2 }], Arg(0)),
    ("bzero explicit_bzero memzero_explicit", &[Set { to: 0, byte: None, len: 1 }], Anything),
    ("memcpy", &[Copy { to: 0, from: 1, len: 2, may_overlap: false }], Arg(0)),
    ("mempcpy __mempcpy", &[Copy { to: 0, from: 1, len: 2, may_overlap: false }], End),
    ("memmove", &[Copy { to: 0, from: 1, len: 2, may_overlap: true }], Arg(0)),
    ("bcopy", &[Copy { to: 1, from: 0, len: 2, may_overlap: true }], Anything),
    ("memcmp bcmp", &[Read(0, Of(2)), Read(1, Of(2))], Order(0, 1)),
    ("memchr", &[Read(0, Through { from: 0, byte: 1, count: 2 })], Inside),
    ("memrchr", &[Read(0, Of(2))], Inside),
    ("strlen", &[ReadString(0, None)], Length),
    ("strnlen", &[ReadString(0, Some(1))], Length),
    ("strcpy", &[ReadString(1, None), CopyString { to: 0, append: false }], Arg(0)),
    ("stpcpy __stpcpy", &[ReadString(1, None), CopyString { to: 0, append: false }], End),
    ("strcat", &[ReadString(1, None), CopyString { to: 0, append: true }], Arg(0)),
    ("strncat", &[ReadString(1, Some(2)), CopyString { to: 0, append: true }], Arg(0)),
    ("strncpy", &[ReadString(1, Some(2)), CopyPadded { to: 0, len: 2 }], Arg(0)),
    ("strlcpy", &[ReadString(1, None), CopyTruncated { to: 0, size: 2 }], Length),
    ("stpncpy", &[ReadString(1, Some(2)), CopyPadded { to: 0, len: 2 }], End),
    ("strlcat", &[CheckString(1), ReadString(0, Some(2)), WriteString(0, Of(2))], Derived(0, i64::MAX)),
    ("strcmp", &[ReadString(0, None), ReadString(1, None)], SAME_CASE),
    ("strcasecmp", &[ReadString(0, None), ReadString(1, None)], ANY_CASE),
    ("strncmp", &[ReadString(0, Some(2)), ReadString(1, Some(2))], SAME_CASE),
    ("strncasecmp", &[ReadString(0, Some(2)), ReadString(1, Some(2))], ANY_CASE),
    ("strcoll strcoll_l strverscmp strcasecmp_l", &[CheckString(0), CheckString(1)], COLLATED),
    ("strchr", &[ReadString(0, None)], Found(FirstCharacter)),
    ("strrchr", &[ReadString(0, None)], Found(LastCharacter)),
    ("strchrnul", &[ReadString(0, None)], Within),
    ("strstr", &[CheckString(1), ReadString(0, None)], Found(Substring)),
    ("strcasestr", &[CheckString(1), ReadString(0, None)], Found(SubstringInAnyCase)),
    ("strpbrk", &[CheckString(1), ReadString(0, None)], Found(AnyOf)),
    ("strspn", &[CheckString(1), ReadString(0, None)], Prefix { in_set: true }),
    ("strcspn", &[CheckString(1), ReadString(0, None)], Prefix { in_set: false }),
    ("strsep", &[CheckString(1)], Special(SplitString)),
    ("sprintf", &[Format(1), CopyString { to: 0, append: false }], Length),
    ("snprintf", &[Format(2), CopyTruncated { to: 0, size: 1 }], Length),
    ("vsnprintf", &[CheckString(2), WriteString(0, Of(1)), RarelyFails(-1)], Between(0, INT_MAX)),
    ("vsprintf", &[CheckString(1), Write(0, Unknown), RarelyFails(-1)], Between(0, INT_MAX)),
    ("sscanf", &[ReadString(0, None)], Scanned { format: 1, text: Some(0) }),
];
