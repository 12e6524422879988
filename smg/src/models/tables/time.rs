//! Clocks, calendars and timers.

use super::table::{ERROR_NUMBER, INT_MAX, MAY_REFUSE, Row, STATUS, Scope, Table, table};
use crate::models::bounds::{Bounds, estimated, within};
use crate::models::primitives::{Effect::*, Returns::*, Size::*};

pub const TABLES: &[Table] =
    &[table(Scope::Library, ROWS), table(Scope::Posix, POSIX_ROWS), table(Scope::System, SYSTEM_ROWS)];

/// The length of a date as `ctime` writes it. It differs only for years without four digits.
const DATE: Bounds = within(22, 64).usually(25, 25);

const ROWS: &[Row] = &[
    ("clock", &[], Outside(within(-1, i64::MAX).usually(0, INT_MAX))),
    ("difftime", &[], Anything),
    (
        "strftime strftime_l",
        &[
            CheckString(2),
            Read(3, Pointee(3)),
            Garble(0, Of(1)),
            RarelyFails(0),
            StoreText(0, Of(1), estimated(0, INT_MAX)),
        ],
        Stored,
    ),
    // It leaves some members as they were, so they get no range.
    (
        "strptime",
        &[CheckString(1), Write(2, Pointee(2)), Garble(2, Pointee(2)), ReadString(0, None), MAY_REFUSE],
        Within,
    ),
];

const POSIX_ROWS: &[Row] = &[
    ("time", &[Optional(&Store(0, Pointee(0)))], Outside(within(-1, i64::MAX).usually(1 << 30, INT_MAX))),
    ("sleep", &[], Items { least: 0, most: 0 }),
    ("usleep", &[], STATUS),
];

const SYSTEM_ROWS: &[Row] = &[
    ("clock_gettime", &[RarelyFails(-1), Store(1, Pointee(1))], Int(0)),
    ("timerfd_gettime getitimer", &[Store(1, Pointee(1))], STATUS),
    ("clock_getres", &[Optional(&Store(1, Pointee(1)))], STATUS),
    ("clock_settime", &[Read(1, Pointee(1))], STATUS),
    ("timespec_get", &[Store(0, Pointee(0))], Untracked),
    ("times", &[Optional(&Store(0, Pointee(0)))], Untracked),
    ("gettimeofday", &[Optional(&Store(0, Pointee(0))), Optional(&Store(1, Bytes(8)))], STATUS),
    ("settimeofday", &[Optional(&Read(0, Pointee(0))), Use(1)], STATUS),
    ("nanosleep", &[Read(0, Pointee(0)), Optional(&Store(1, Pointee(1)))], STATUS),
    ("clock_nanosleep", &[Read(2, Pointee(2)), Optional(&Store(3, Pointee(3)))], ERROR_NUMBER),
    ("setitimer", &[Optional(&Read(1, Pointee(1))), Optional(&Store(2, Pointee(2)))], STATUS),
    ("timerfd_settime timer_settime", &[Read(2, Pointee(2)), Optional(&Store(3, Pointee(3)))], STATUS),
    ("timer_create", &[Optional(&Read(1, Pointee(1))), Callbacks(1), Expose(1), Write(2, Pointee(2))], STATUS),
    ("timer_delete", &[], STATUS),
    ("alarm", &[], Untracked),
    // These fail for a year that does not fit an `int`, and the members then have no range.
    (
        "localtime_r gmtime_r",
        &[Read(0, Pointee(0)), Garble(1, Pointee(1)), RarelyFails(0), Store(1, Pointee(1))],
        Arg(1),
    ),
    ("localtime gmtime", &[Read(0, Pointee(0)), MAY_REFUSE], StaticRecord("tm")),
    ("ctime asctime", &[Read(0, Pointee(0)), MAY_REFUSE], StaticText(DATE)),
    ("ctime_r asctime_r", &[Read(0, Pointee(0)), RarelyFails(0), StoreText(1, Bytes(26), DATE)], Arg(1)),
    ("mktime timegm timelocal", &[Read(0, Pointee(0)), RarelyFails(-1), Store(0, Pointee(0))], Anything),
];
