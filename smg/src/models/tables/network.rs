//! Sockets and addresses.

use super::table::{Allocator, DESCRIPTOR, HANDLE, INT_MAX, REFUSES, Row, STATUS, Scope, Table, table};
use crate::models::bounds::{estimated, within};
use crate::models::primitives::{Block, Contents, Direction, Failure, Transfer, bytes_into, new};
use crate::models::primitives::{Effect::*, Returns::*, Size::*, Special::NetworkOrder};

pub const TABLES: &[Table] = &[
    table(Scope::Posix, ROWS),
    table(Scope::System, SYSTEM_ROWS),
    table(Scope::System, ADDRESSES).of(&[Allocator::named("getaddrinfo")]),
    table(Scope::System, INTERFACES).of(&[Allocator::named("getifaddrs")]),
    table(Scope::System, INTERFACE_NAMES).of(&[Allocator::named("if_nameindex")]),
];

const DATAGRAM: Transfer = Transfer { flags: Some(3), ..bytes_into(1, 2) };

const ROWS: &[Row] = &[
    ("recv", &[], Received(DATAGRAM)),
    ("send", &[Read(1, Of(2))], Items { least: -1, most: 2 }),
    ("sendto", &[Read(1, Of(2)), Optional(&Read(4, Of(5)))], Items { least: -1, most: 2 }),
];

const SYSTEM_ROWS: &[Row] = &[
    ("socket", &[], DESCRIPTOR),
    ("socketpair", &[Store(3, Pair(3))], STATUS),
    ("listen shutdown", &[], STATUS),
    ("bind connect", &[Read(1, Of(2))], STATUS),
    ("accept accept4", &[Optional(&StoreSized { to: 1, len: 2 })], DESCRIPTOR),
    ("getsockname getpeername", &[StoreSized { to: 1, len: 2 }], STATUS),
    ("getsockopt", &[Optional(&StoreSized { to: 3, len: 4 })], STATUS),
    ("setsockopt", &[Optional(&Read(3, Of(4)))], STATUS),
    ("recvfrom", &[Optional(&StoreSized { to: 4, len: 5 })], Received(DATAGRAM)),
    ("recvmsg", &[Message(1, Direction::In)], Moved),
    ("sendmsg", &[Message(1, Direction::Out)], Moved),
    ("htons htonl ntohs ntohl", &[], Special(NetworkOrder)),
    ("inet_ntop", &[Read(1, Address(0)), RarelyFails(0), StoreText(2, Of(3), within(2, 45).usually(7, 15))], Arg(2)),
    ("inet_ntoa", &[], StaticText(within(7, 15))),
    ("inet_pton", &[CheckString(1), Store(2, Address(0))], Derived(-1, 1)),
    ("inet_aton", &[CheckString(0), Optional(&Store(1, Pointee(1)))], Derived(0, 1)),
    ("inet_addr inet_network", &[CheckString(0)], Derived(0, u32::MAX as i64)),
    ("if_nametoindex", &[CheckString(0)], Steady(within(0, INT_MAX).usually(0, 2))),
    ("if_indextoname", &[REFUSES, StoreText(1, Bytes(16), within(1, 15))], Arg(1)),
    (
        "getnameinfo",
        &[
            Read(0, Of(1)),
            Fails(within(-12, -1)),
            Optional(&StoreText(2, Of(3), estimated(1, 1024))),
            Optional(&StoreText(4, Of(5), estimated(1, 1024))),
        ],
        Int(0),
    ),
    ("herror", &[Optional(&CheckString(0))], Anything),
];

const fn list_of(record: &'static str) -> Block {
    new(Contents::Record(record)).failing(Failure::Never)
}

const ADDRESSES: &[Row] = &[
    (
        "getaddrinfo",
        &[
            Optional(&CheckString(0)),
            Optional(&CheckString(1)),
            Optional(&Read(2, Pointee(2))),
            Fails(within(-105, -1)),
        ],
        NewThrough { to: 3, block: list_of("addrinfo"), failure: -1 },
    ),
    ("freeaddrinfo", &[FreeList(0)], Anything),
];

const INTERFACES: &[Row] = &[
    ("getifaddrs", &[Fails(within(-1, -1))], NewThrough { to: 0, block: list_of("ifaddrs"), failure: -1 }),
    ("freeifaddrs", &[FreeList(0)], Anything),
];

const INTERFACE_NAMES: &[Row] = &[("if_nameindex", &[], New(HANDLE)), ("if_freenameindex", &[FreeList(0)], Anything)];
