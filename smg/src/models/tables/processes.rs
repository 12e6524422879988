//! Processes, signals and the machine.

use super::table::{ERROR_NUMBER, INT_MAX, NUMBER, REFUSES, Row, STATUS, Scope, Table, table};
use crate::models::bounds::{Bounds, NAME, estimated, within};
use crate::models::primitives::{Contents, Effect::*, Returns, Returns::*, Size::*, new};

pub const TABLES: &[Table] = &[table(Scope::System, ROWS), table(Scope::System, SIGNALS)];

const PID_MAX: i64 = 1 << 22;
const HOST_NAME: Bounds = within(0, 64).usually(1, 64);
/// A process, 0 or -1.
const PROCESS: Returns = Outside(within(-1, PID_MAX));

const ROWS: &[Row] = &[
    ("fork", &[], PROCESS),
    ("getpid gettid", &[], Steady(within(1, PID_MAX))),
    // A process outside the namespace counts as 0.
    ("getppid getpgrp", &[], Steady(within(0, PID_MAX))),
    ("getpgid getsid setsid tcgetpgrp", &[], Steady(within(-1, PID_MAX))),
    ("getuid geteuid getgid getegid", &[], Steady(within(0, u32::MAX as i64 - 1).usually(0, 65534))),
    ("wait", &[Optional(&Store(0, Pointee(0)))], PROCESS),
    ("waitpid", &[Optional(&Store(1, Pointee(1)))], PROCESS),
    ("wait3", &[Optional(&Store(0, Pointee(0))), Optional(&Store(2, Pointee(2)))], PROCESS),
    ("wait4", &[Optional(&Store(1, Pointee(1))), Optional(&Store(3, Pointee(3)))], PROCESS),
    ("waitid", &[Optional(&Store(2, Pointee(2)))], STATUS),
    // These return only if they fail.
    ("execv execvp", &[CheckString(0), Optional(&CheckStringArray(1))], Int(-1)),
    ("execve execvpe", &[CheckString(0), Optional(&CheckStringArray(1)), Optional(&CheckStringArray(2))], Int(-1)),
    ("fexecve", &[CheckStringArray(1), CheckStringArray(2)], Int(-1)),
    ("execl execlp", &[ReadStrings(0)], Int(-1)),
    ("execle", &[ReadStrings(0), CheckArrayAfterNull], Int(-1)),
    (
        "posix_spawn posix_spawnp",
        &[
            CheckString(1),
            Use(2),
            Use(3),
            CheckStringArray(4),
            Optional(&CheckStringArray(5)),
            Optional(&Store(0, Pointee(0))),
        ],
        ERROR_NUMBER,
    ),
    ("posix_spawn_file_actions_init posix_spawnattr_init", &[Write(0, Pointee(0))], Success),
    (
        "posix_spawn_file_actions_destroy posix_spawn_file_actions_adddup2 posix_spawn_file_actions_addclose \
         posix_spawnattr_destroy posix_spawnattr_setflags posix_spawnattr_setpgroup",
        &[Touch(0)],
        ERROR_NUMBER,
    ),
    ("posix_spawn_file_actions_addopen", &[Touch(0), CheckString(2)], ERROR_NUMBER),
    ("posix_spawnattr_setsigmask posix_spawnattr_setsigdefault", &[Touch(0), Read(1, Pointee(1))], Success),
    (
        "setuid seteuid setreuid setresuid setgid setegid setregid setresgid setpgid setpriority daemon setns unshare",
        &[],
        STATUS,
    ),
    ("getresuid getresgid", &[Store(0, Pointee(0)), Store(1, Pointee(1)), Store(2, Pointee(2))], STATUS),
    ("getgroups", &[Store(1, Elements { of: 1, count: 0 })], Outside(estimated(-1, 1 << 16))),
    ("__sched_cpualloc", &[], New(new(Contents::Filled(Unknown)))),
    ("__sched_cpufree", &[Free(0)], Anything),
    ("setgroups", &[Read(1, Elements { of: 1, count: 0 })], STATUS),
    ("initgroups", &[CheckString(0)], STATUS),
    ("getrlimit getrlimit64 getrusage sched_getparam", &[Store(1, Pointee(1))], STATUS),
    ("setrlimit setrlimit64 sched_setparam", &[Read(1, Pointee(1))], STATUS),
    ("sched_setscheduler", &[Read(2, Pointee(2))], STATUS),
    ("sched_getaffinity", &[Store(2, Of(1))], STATUS),
    ("sched_setaffinity", &[Read(2, Of(1))], STATUS),
    ("__sched_cpucount", &[Read(1, Of(0))], Outside(estimated(0, INT_MAX))),
    ("prctl syscall", &[Unchecked(1)], Anything),
    ("uname sysinfo", &[Store(0, Pointee(0))], STATUS),
    ("getloadavg", &[Store(0, Elements { of: 0, count: 1 })], Items { least: -1, most: 1 }),
    // A name that does not fit is cut, and then need not be terminated.
    ("gethostname", &[Garble(0, Of(1)), RarelyFails(-1), StoreText(0, Of(1), HOST_NAME)], Int(0)),
    ("getdomainname", &[Garble(0, Of(1)), RarelyFails(-1), RarelyFails(0), StoreText(0, Of(1), HOST_NAME)], Int(0)),
    ("sethostname setdomainname", &[Read(0, Of(1))], STATUS),
    ("getlogin", &[REFUSES], StaticText(NAME)),
    ("getlogin_r", &[Garble(0, Of(1)), Fails(within(1, 4095)), StoreText(0, Of(1), NAME)], Int(0)),
    ("getpagesize", &[], Steady(within(4096, 1 << 20).usually(4096, 4096))),
    ("sysconf", &[], Steady(within(-1, i64::MAX).usually(1, 4096))),
    ("getdtablesize get_nprocs get_nprocs_conf", &[], Steady(within(1, INT_MAX).usually(1, 1024))),
    ("getpriority nice", &[], Steady(within(-20, 19))),
    ("sched_get_priority_min sched_get_priority_max sched_getcpu", &[], NUMBER),
    ("getauxval", &[], Untracked),
];

/// Handlers are not run.
const SIGNALS: &[Row] = &[
    ("signal sysv_signal __sysv_signal bsd_signal", &[], Anything),
    ("sigaction", &[Optional(&Read(1, Pointee(1))), Callbacks(1), Optional(&Write(2, Pointee(2)))], STATUS),
    ("sigemptyset sigfillset sigaddset sigdelset", &[Store(0, Pointee(0))], Success),
    ("sigismember sigisemptyset", &[Read(0, Pointee(0))], Steady(within(-1, 1).usually(0, 1))),
    ("sigprocmask", &[Optional(&Read(1, Pointee(1))), Optional(&Store(2, Pointee(2)))], STATUS),
    ("pthread_sigmask", &[Optional(&Read(1, Pointee(1))), Optional(&Store(2, Pointee(2)))], ERROR_NUMBER),
    ("sigaltstack", &[Optional(&Read(0, Pointee(0))), Optional(&Borrow(0)), Optional(&Write(1, Pointee(1)))], STATUS),
    ("sigpending", &[Store(0, Pointee(0))], STATUS),
    ("sigsuspend", &[Read(0, Pointee(0)), Sleep], Int(-1)),
    ("pause", &[Sleep], Int(-1)),
    ("sigwait", &[Read(0, Pointee(0)), Store(1, Pointee(1))], ERROR_NUMBER),
    ("sigwaitinfo", &[Read(0, Pointee(0)), Optional(&Write(1, Pointee(1)))], Outside(within(-1, 64))),
    ("sigtimedwait", &[Read(0, Pointee(0)), Optional(&Write(1, Pointee(1))), Use(2)], Outside(within(-1, 64))),
    ("kill killpg", &[], STATUS),
    ("psignal", &[Optional(&CheckString(1))], Anything),
];
