//! Files, directories, descriptors and mappings.

use super::strings::COLLATED;
use super::table::{Allocator, Row, Scope, Table, table};
use super::table::{DESCRIPTOR, ERROR_NUMBER, HANDLE, INT_MAX, NUMBER, REFUSES, STATUS};
use crate::models::bounds::{Bounds, PATH, estimated, within};
use crate::models::primitives::{Direction, Effect, Failure, Transfer, bytes_into};
use crate::models::primitives::{Effect::*, Returns::*, Size::*, Special::*};

pub const TABLES: &[Table] = &[
    table(Scope::Posix, ROWS),
    table(Scope::System, SYSTEM_ROWS),
    table(Scope::System, TERMINALS),
    table(Scope::System, EVENTS),
    table(Scope::System, DIRECTORIES).of(&[Allocator::named("opendir")]),
    table(Scope::System, PATTERNS).of(&[Allocator::named("glob")]),
    table(Scope::System, MAPPINGS).of(&[Allocator::named("mmap")]),
];

const GLOB_APPEND: i64 = 1 << 5;

const ROWS: &[Row] = &[
    ("open open64 creat creat64 __open_2 __open64_2", &[CheckString(0)], DESCRIPTOR),
    ("openat openat64 __openat_2 __openat64_2", &[CheckString(1)], DESCRIPTOR),
    ("unlink remove rmdir chdir access mkdir chmod chown truncate truncate64", &[CheckString(0)], STATUS),
    ("unlinkat mkdirat faccessat", &[CheckString(1)], STATUS),
    ("rename link symlink", &[CheckString(0), CheckString(1)], STATUS),
    ("mkstemp mkstemp64 mkostemp mkostemp64 mkstemps mkostemps", &[ReadString(0, None), FillTemplate(0)], DESCRIPTOR),
    ("mkdtemp", &[ReadString(0, None), FillTemplate(0), REFUSES], Arg(0)),
    ("read pread pread64", &[], Received(bytes_into(1, 2))),
    ("write pwrite pwrite64", &[Read(1, Of(2))], Items { least: -1, most: 2 }),
    ("readlink", &[CheckString(0)], Received(Transfer { can_be_empty: false, ..bytes_into(1, 2) })),
    ("getrandom", &[], Received(bytes_into(0, 1))),
    ("close", &[], STATUS),
];

const SYSTEM_ROWS: &[Row] = &[
    ("stat lstat stat64 lstat64 statfs statfs64 statvfs statvfs64", &[CheckString(0), Store(1, Pointee(1))], STATUS),
    ("fstat fstat64 fstatfs fstatfs64 fstatvfs fstatvfs64", &[Store(1, Pointee(1))], STATUS),
    ("fstatat fstatat64", &[CheckString(1), Store(2, Pointee(2))], STATUS),
    ("statx", &[CheckString(1), Store(4, Pointee(4))], STATUS),
    (
        "lchown lchmod mkfifo mknod chroot eaccess euidaccess umount umount2 shm_unlink swapon swapoff",
        &[CheckString(0)],
        STATUS,
    ),
    ("fchmodat fchownat mknodat mkfifoat", &[CheckString(1)], STATUS),
    ("renameat renameat2 linkat", &[CheckString(1), CheckString(3)], STATUS),
    ("symlinkat", &[CheckString(0), CheckString(2)], STATUS),
    ("readlinkat", &[CheckString(1)], Received(Transfer { can_be_empty: false, ..bytes_into(2, 3) })),
    ("mount", &[Optional(&CheckString(0)), CheckString(1), Optional(&CheckString(2)), Use(4)], STATUS),
    ("utime", &[CheckString(0), Optional(&Read(1, Pointee(1)))], STATUS),
    ("utimes lutimes", &[CheckString(0), Optional(&Read(1, Pair(1)))], STATUS),
    ("futimes futimens", &[Optional(&Read(1, Pair(1)))], STATUS),
    ("utimensat", &[Optional(&CheckString(1)), Optional(&Read(2, Pair(2)))], STATUS),
    ("shm_open memfd_create", &[CheckString(0)], DESCRIPTOR),
    ("pathconf", &[CheckString(0)], Untracked),
    ("fpathconf", &[], Untracked),
    ("pipe pipe2", &[Store(0, Pair(0))], STATUS),
    ("dup", &[], DESCRIPTOR),
    ("dup2 dup3", &[], Echo(1)),
    ("lseek lseek64", &[], Position),
    (
        "fsync fdatasync syncfs ftruncate ftruncate64 fchmod fchown fchdir flock lockf lockf64 fallocate fallocate64 \
         close_range sync_file_range",
        &[],
        STATUS,
    ),
    ("posix_fadvise posix_fadvise64 posix_fallocate posix_fallocate64", &[], ERROR_NUMBER),
    ("umask", &[], Outside(within(0, 0o777))),
    ("ioctl", &[Unchecked(2)], NUMBER),
    // `F_GETOWN` gives a process group as a negative number.
    ("fcntl fcntl64", &[Unchecked(2)], Steady(within(-INT_MAX, INT_MAX).usually(-1, 1))),
    ("readv preadv preadv64", &[Vector { array: 1, count: 2, direction: Direction::In }], Moved),
    ("writev pwritev pwritev64", &[Vector { array: 1, count: 2, direction: Direction::Out }], Moved),
    ("sendfile sendfile64", &[Optional(&Store(2, Pointee(2)))], Items { least: -1, most: 3 }),
    (
        "splice copy_file_range",
        &[Optional(&Store(1, Pointee(1))), Optional(&Store(3, Pointee(3)))],
        Items { least: -1, most: 4 },
    ),
    ("getdents64", &[Store(1, Of(2))], Items { least: -1, most: 2 }),
    ("getentropy", &[Input(0, Of(1))], STATUS),
    // With a size of 0, these say how much room they need.
    ("getxattr lgetxattr", &[CheckString(0), CheckString(1), Store(2, Of(3))], Outside(estimated(-1, 1 << 16))),
    ("fgetxattr", &[CheckString(1), Store(2, Of(3))], Outside(estimated(-1, 1 << 16))),
    ("listxattr llistxattr", &[CheckString(0), Store(1, Of(2))], Outside(estimated(-1, 1 << 16))),
    ("flistxattr", &[Store(1, Of(2))], Outside(estimated(-1, 1 << 16))),
    ("setxattr lsetxattr", &[CheckString(0), CheckString(1), Read(2, Of(3))], STATUS),
    ("fsetxattr", &[CheckString(1), Read(2, Of(3))], STATUS),
    ("removexattr lremovexattr", &[CheckString(0), CheckString(1)], STATUS),
    ("alphasort alphasort64 versionsort versionsort64", &[Read(0, Word), Read(1, Word)], COLLATED),
    ("scandir scandir64", &[CheckString(0), Fails(within(-1, -1))], Special(ScanDirectory)),
];

/// Programs skip the `/dev/` that it starts with.
const DEVICE: Bounds = PATH.usually(8, 13);

const TERMINALS: &[Row] = &[
    ("isatty", &[], Steady(within(0, 1))),
    ("ttyname ptsname", &[REFUSES], StaticText(DEVICE)),
    ("ttyname_r ptsname_r", &[Garble(1, Of(2)), Fails(within(1, 4095)), StoreText(1, Of(2), DEVICE)], Int(0)),
    ("tcgetattr", &[Store(1, Pointee(1))], STATUS),
    ("tcsetattr", &[Read(2, Pointee(2))], STATUS),
    ("cfmakeraw cfsetispeed cfsetospeed cfsetspeed", &[Store(0, Pointee(0))], Success),
    ("cfgetispeed cfgetospeed", &[Read(0, Pointee(0))], Untracked),
    ("tcflush tcdrain tcflow tcsendbreak tcsetpgrp grantpt unlockpt", &[], STATUS),
    ("posix_openpt", &[], DESCRIPTOR),
];

const STORE_EVENTS: Effect = Write(1, Elements { of: 1, count: 2 });

const EVENTS: &[Row] = &[
    ("poll", &[Store(0, Elements { of: 0, count: 1 })], Items { least: -1, most: 1 }),
    (
        "ppoll",
        &[Store(0, Elements { of: 0, count: 1 }), Optional(&Read(2, Pointee(2))), Optional(&Read(3, Pointee(3)))],
        Items { least: -1, most: 1 },
    ),
    (
        "select",
        &[Optional(&StoreSet(1)), Optional(&StoreSet(2)), Optional(&StoreSet(3)), Optional(&Store(4, Pointee(4)))],
        Outside(within(-1, INT_MAX).usually(-1, 1)),
    ),
    (
        "pselect",
        &[Optional(&StoreSet(1)), Optional(&StoreSet(2)), Optional(&StoreSet(3)), Use(4), Use(5)],
        Outside(within(-1, INT_MAX).usually(-1, 1)),
    ),
    ("epoll_create epoll_create1 eventfd inotify_init inotify_init1 timerfd_create", &[], DESCRIPTOR),
    ("epoll_ctl", &[StopIfNull(3), Read(3, Pointee(3)), Expose(3)], STATUS),
    ("epoll_wait", &[STORE_EVENTS], Items { least: -1, most: 2 }),
    ("epoll_pwait", &[Optional(&Read(4, Pointee(4))), STORE_EVENTS], Items { least: -1, most: 2 }),
    (
        "epoll_pwait2",
        &[Optional(&Read(3, Pointee(3))), Optional(&Read(4, Pointee(4))), STORE_EVENTS],
        Items { least: -1, most: 2 },
    ),
    ("eventfd_read", &[Store(1, Pointee(1))], STATUS),
    ("eventfd_write inotify_rm_watch", &[], STATUS),
    ("inotify_add_watch", &[CheckString(1)], DESCRIPTOR),
    ("signalfd", &[Read(1, Pointee(1))], DESCRIPTOR),
];

const DIRECTORIES: &[Row] = &[
    ("opendir", &[CheckString(0)], New(HANDLE)),
    ("fdopendir", &[], New(HANDLE)),
    ("readdir", &[Touch(0), REFUSES], StreamEntry("dirent")),
    ("readdir64", &[Touch(0), REFUSES], StreamEntry("dirent64")),
    ("dirfd", &[Touch(0)], Steady(within(-1, INT_MAX).usually(0, 1023))),
    ("rewinddir telldir seekdir", &[Touch(0)], Untracked),
    ("closedir", &[CloseStream(0)], STATUS),
];

const PATTERNS: &[Row] = &[
    (
        "glob glob64",
        &[CheckString(0), ResetUnless { to: 3, flags: 1, bit: GLOB_APPEND }, Fails(within(1, 3))],
        Special(MatchPaths),
    ),
    ("globfree globfree64", &[Release(0)], Anything),
];

/// With and without `PROT_EXEC`.
const READ_AND_WRITE: &[i128] = &[3, 7];
/// The advice on reading ahead, merging, huge pages and core dumps. Other advice may discard the contents.
const HINTS: &[i128] = &[0, 1, 2, 3, 12, 13, 14, 15, 16, 17];

const MAPPINGS: &[Row] = &[
    ("mmap mmap64", &[FailsWithNull(Failure::MinusOne)], Special(Map)),
    ("munmap", &[], Special(Unmap)),
    ("mremap", &[Use(0), FailsWithNull(Failure::MinusOne)], Special(Remap)),
    ("mprotect", &[ChangePagesUnless(READ_AND_WRITE)], STATUS),
    ("madvise", &[ChangePagesUnless(HINTS)], STATUS),
    ("msync mlock munlock", &[Use(0)], STATUS),
    ("posix_madvise", &[Use(0)], ERROR_NUMBER),
    ("mlockall munlockall", &[], STATUS),
];
