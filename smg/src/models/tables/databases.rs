//! The system's lists of users, groups, hosts and services.

use super::table::{REFUSES, Row, STATUS, Scope, Table, table};
use crate::models::primitives::{Effect, Effect::*, Returns::*, Size::*};

pub const TABLES: &[Table] = &[table(Scope::System, ROWS)];

/// The entry and its strings go into the caller's memory. The last argument receives the entry, or NULL.
const FILL_ENTRY: [Effect; 3] = [Write(1, Pointee(1)), Store(2, Of(3)), Read(2, Of(3))];

const ROWS: &[Row] = &[
    ("getpwnam", &[CheckString(0), REFUSES], StaticRecord("passwd")),
    ("getpwuid getpwent", &[REFUSES], StaticRecord("passwd")),
    ("fgetpwent", &[Stream(0), REFUSES], StaticRecord("passwd")),
    ("getgrnam", &[CheckString(0), REFUSES], StaticRecord("group")),
    ("getgrgid getgrent", &[REFUSES], StaticRecord("group")),
    ("fgetgrent", &[Stream(0), REFUSES], StaticRecord("group")),
    ("getspnam", &[CheckString(0), REFUSES], StaticRecord("spwd")),
    ("fgetspent", &[Stream(0), REFUSES], StaticRecord("spwd")),
    ("sgetspent", &[CheckString(0), REFUSES], StaticRecord("spwd")),
    ("getspent", &[REFUSES], StaticRecord("spwd")),
    ("putpwent putgrent putspent", &[Read(0, Pointee(0)), Stream(1)], STATUS),
    (
        "getpwnam_r getgrnam_r getspnam_r",
        &[CheckString(0), FILL_ENTRY[0], FILL_ENTRY[1], FILL_ENTRY[2]],
        EntryThrough { entry: 1, to: 4 },
    ),
    ("getpwuid_r getgrgid_r", &FILL_ENTRY, EntryThrough { entry: 1, to: 4 }),
    ("gethostbyname gethostbyname2", &[CheckString(0), REFUSES], StaticRecord("hostent")),
    (
        "gethostbyname_r",
        &[CheckString(0), Store(5, Pointee(5)), FILL_ENTRY[0], FILL_ENTRY[1], FILL_ENTRY[2]],
        EntryThrough { entry: 1, to: 4 },
    ),
    ("gethostbyaddr", &[Read(0, Of(1)), REFUSES], StaticRecord("hostent")),
    ("getservbyname", &[CheckString(0), Optional(&CheckString(1)), REFUSES], StaticRecord("servent")),
    ("getservbyport", &[Optional(&CheckString(1)), REFUSES], StaticRecord("servent")),
    ("getservent", &[REFUSES], StaticRecord("servent")),
    ("getprotobyname", &[CheckString(0), REFUSES], StaticRecord("protoent")),
    ("getprotobynumber getprotoent", &[REFUSES], StaticRecord("protoent")),
    ("getnetbyname", &[CheckString(0), REFUSES], StaticRecord("netent")),
    ("getnetbyaddr getnetent", &[REFUSES], StaticRecord("netent")),
    ("getutxent", &[REFUSES], StaticRecord("utmpx")),
    ("getutxid getutxline", &[Read(0, Pointee(0)), REFUSES], StaticRecord("utmpx")),
    ("pututxline", &[Read(0, Pointee(0)), REFUSES], Arg(0)),
    ("utmpname utmpxname", &[CheckString(0)], STATUS),
    ("updwtmp updwtmpx", &[CheckString(0), Read(1, Pointee(1))], Anything),
    ("getutent", &[REFUSES], StaticRecord("utmp")),
];
