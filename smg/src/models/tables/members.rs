//! What the members of the structs that the system fills can hold.

use crate::models::bounds::{Bounds, INT_MAX, LONGEST_TEXT, NAME, PATH, estimated, within};

#[derive(Clone, Copy)]
pub enum Holds {
    Number(Bounds),
    /// A pointer to a string in the library's own storage.
    Text(Bounds),
    /// A pointer to a string that is freed with the struct.
    OwnText(Bounds),
    /// A pointer to an array of such strings as `Text` has, none of them empty, that ends in NULL.
    Texts(Bounds),
    /// A pointer that can be NULL. No warning rests on that.
    Optional,
    /// An array that holds a string, which is not empty.
    Name,
    /// A pointer to more of the same block.
    Tail,
}
use Holds::{Name, Number, Optional, OwnText, Tail, Text, Texts};

const ID: Holds = Number(within(0, u32::MAX as i64).usually(0, 65534));
/// Programs know more about the length of these than a model does.
const FIELD: Holds = Text(estimated(0, LONGEST_TEXT));

/// The names of structs, those of members, and what these hold.
const MEMBERS: &[(&str, &str, Holds)] = &[
    ("stat stat64", "st_size", Number(within(0, i64::MAX).usually(0, 1 << 30))),
    ("tm", "tm_sec", Number(within(0, 61).usually(0, 59))),
    ("tm", "tm_min", Number(within(0, 59))),
    ("tm", "tm_hour", Number(within(0, 23))),
    ("tm", "tm_mday", Number(within(1, 31))),
    ("tm", "tm_mon", Number(within(0, 11))),
    ("tm", "tm_wday", Number(within(0, 6))),
    ("tm", "tm_yday", Number(within(0, 365))),
    ("dirent dirent64", "d_name", Name),
    ("dirent dirent64", "d_type", Number(within(0, 15))),
    ("utsname", "sysname nodename release version machine", Name),
    ("passwd", "pw_name", Text(NAME)),
    ("passwd", "pw_dir pw_shell", Text(within(0, PATH.possible.most).usually(1, PATH.usual.most))),
    ("passwd", "pw_uid pw_gid", ID),
    ("passwd", "pw_passwd pw_gecos", FIELD),
    ("spwd", "sp_namp", Text(NAME)),
    ("spwd", "sp_pwdp", FIELD),
    ("group", "gr_passwd", FIELD),
    ("group", "gr_mem", Texts(within(1, LONGEST_TEXT).usually(1, 32))),
    ("group", "gr_name", Text(NAME)),
    ("group", "gr_gid", ID),
    ("hostent", "h_length", Number(within(4, 16).usually(4, 4))),
    ("hostent", "h_name", Text(NAME)),
    ("servent protoent netent", "s_name s_proto p_name n_name", FIELD),
    ("hostent servent protoent netent", "h_aliases s_aliases p_aliases n_aliases", Texts(estimated(1, LONGEST_TEXT))),
    ("mntent", "mnt_dir", Text(PATH)),
    ("mntent", "mnt_fsname mnt_type mnt_opts", FIELD),
    (
        "lconv",
        "decimal_point thousands_sep grouping int_curr_symbol currency_symbol mon_decimal_point mon_thousands_sep \
         mon_grouping positive_sign negative_sign",
        Text(within(0, LONGEST_TEXT).usually(1, 1)),
    ),
    ("ifaddrs", "ifa_name", OwnText(within(1, 15))),
    ("ifaddrs", "ifa_addr ifa_netmask ifa_data", Optional),
    ("addrinfo", "ai_addr", Tail),
    ("addrinfo", "ai_addrlen", Number(within(16, 28).usually(16, 16))),
    ("glob_t glob64_t", "gl_pathc", Number(within(1, INT_MAX))),
];

pub fn member_holds(record: &str, member: &str) -> Option<Holds> {
    let names = |list: &str, name: &str| list.split(' ').any(|known| known == name);
    let row = MEMBERS.iter().find(|(records, members, _)| names(records, record) && names(members, member));
    row.map(|&(_, _, holds)| holds)
}
