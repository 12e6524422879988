//! POSIX and BSD, and other library calls with names that a project may use for functions of its own.

use super::libc::HANDLE;
use super::table::{ANY, Allocator, INT_MAX, Row, Scope, Table, table};
use crate::models::primitives::{Effect::*, Returns::*, Size::*, Special::*};

pub const TABLES: &[Table] = &[
    table(Scope::Posix, ROWS),
    table(Scope::Library, THREADS),
    table(Scope::System, SYSTEM_ROWS),
    table(Scope::System, DIRECTORIES).of(&[Allocator::named("opendir")]),
    table(Scope::System, &[("freeaddrinfo freeifaddrs", &[Close(0)], Anything)]).of(&[ANY]),
];

const ROWS: &[Row] = &[
    ("index rindex", &[ReadString(0, None)], Inside),
    ("unlink remove rmdir chdir access open open64 creat mkdir chmod chown truncate", &[CheckString(0)], Anything),
    ("openat openat64 unlinkat mkdirat faccessat", &[CheckString(1)], Anything),
    ("rename link symlink", &[CheckString(0), CheckString(1)], Anything),
    ("mkstemp mkstemp64 mkostemp", &[ReadString(0, None), Rewrite], Anything),
    ("mkdtemp", &[ReadString(0, None), Rewrite], ArgOrNull(0)),
    ("read pread pread64 recv", &[Write(1, Of(2))], UpTo(2)),
    ("write pwrite pwrite64 send sendto", &[Read(1, Of(2))], UpTo(2)),
    ("readlink", &[CheckString(0), Write(1, Of(2))], UpTo(2)),
    ("getrandom", &[Write(0, Of(1))], UpTo(1)),
    ("time", &[StopIfNull(0), Write(0, Pointee(0))], Anything),
    ("dprintf syslog", &[Print(1)], Between(-1, INT_MAX)),
    ("vdprintf vsyslog", &[CheckString(1)], Between(-1, INT_MAX)),
    ("rewind", &[Use(0)], Anything),
    ("close sleep usleep", &[], Anything),
];

/// The analysis is sequential, so a lock only has to exist.
const THREADS: &[Row] = &[
    (
        "pthread_mutex_init pthread_rwlock_init pthread_cond_init pthread_spin_init pthread_mutexattr_init \
         pthread_condattr_init pthread_attr_init sem_init",
        &[Write(0, Pointee(0))],
        Success,
    ),
    (
        "pthread_mutex_lock pthread_mutex_unlock pthread_mutex_destroy pthread_rwlock_rdlock pthread_rwlock_wrlock \
         pthread_rwlock_unlock pthread_rwlock_destroy pthread_spin_lock pthread_spin_unlock pthread_spin_destroy \
         pthread_cond_signal pthread_cond_broadcast pthread_cond_destroy pthread_mutexattr_settype \
         pthread_mutexattr_destroy pthread_condattr_destroy pthread_attr_destroy sem_post sem_destroy",
        &[Touch(0)],
        Success,
    ),
    (
        "pthread_mutex_trylock pthread_rwlock_tryrdlock pthread_rwlock_trywrlock pthread_spin_trylock",
        &[Touch(0)],
        Anything,
    ),
    ("pthread_self pthread_equal sched_yield", &[], Anything),
];

const SYSTEM_ROWS: &[Row] = &[
    ("getline", &[Use(2)], Special(GetLine)),
    ("getdelim __getdelim", &[Use(3)], Special(GetLine)),
    ("err errx", &[Print(1), Exit], Anything),
    ("warn warnx", &[Print(0)], Anything),
    ("error", &[Print(2), ExitIf(0)], Anything),
    ("error_at_line", &[Print(4), ExitIf(0)], Anything),
    ("stat lstat stat64 lstat64 statfs statvfs", &[CheckString(0), Write(1, Pointee(1))], Anything),
    ("fstat fstat64 fstatfs fstatvfs clock_gettime getrlimit", &[Write(1, Pointee(1))], Anything),
    ("fstatat fstatat64", &[CheckString(1), Write(2, Pointee(2))], Anything),
    ("gettimeofday", &[Write(0, Pointee(0)), StopIfNull(1), Write(1, Bytes(8))], Anything),
    ("nanosleep", &[Read(0, Pointee(0)), StopIfNull(1), Write(1, Pointee(1))], Anything),
    ("localtime_r gmtime_r", &[Read(0, Pointee(0)), Write(1, Pointee(1))], ArgOrNull(1)),
    ("localtime gmtime ctime", &[Read(0, Pointee(0))], Anything),
    ("mktime timegm uname sigemptyset sigfillset sigaddset sigdelset", &[Write(0, Pointee(0))], Anything),
    ("pipe pipe2", &[Write(0, Bytes(8))], Anything),
    ("socketpair", &[Write(3, Bytes(8))], Anything),
    ("waitpid", &[StopIfNull(1), Write(1, Pointee(1))], Anything),
    ("bind connect", &[Read(1, Of(2))], Anything),
    ("setsockopt", &[StopIfNull(3), Read(3, Of(4))], Anything),
    ("gethostname", &[Write(0, Of(1))], Anything),
    ("inet_ntop", &[Touch(1), WriteString(2, Of(3))], ArgOrNull(2)),
    ("inet_addr if_nametoindex getpwnam getgrnam", &[CheckString(0)], Anything),
    (
        "getpid getppid getuid geteuid getgid getegid getpagesize sysconf isatty dup dup2 dup3 lseek lseek64 fsync \
         fdatasync ftruncate ftruncate64 fchmod fchown umask socket listen shutdown kill htons htonl ntohs ntohl",
        &[],
        Anything,
    ),
];

const DIRECTORIES: &[Row] = &[
    ("opendir", &[CheckString(0)], New(HANDLE)),
    ("fdopendir", &[], New(HANDLE)),
    ("readdir readdir64 rewinddir dirfd telldir seekdir", &[Use(0)], Anything),
    ("closedir", &[Close(0)], Anything),
];
