//! The system calls that the standard library does not offer. All of the library's `unsafe` is here.

use jobserver::Acquired;
use libc::c_int;
use std::io::Write;
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::process::{Child, Command, ExitCode, ExitStatus};
use std::sync::atomic::{AtomicI32, Ordering::SeqCst};
use std::sync::{Mutex, PoisonError};
use std::time::Duration;

/// The children that get our signals; 0 is a free slot.
static CHILDREN: [AtomicI32; 2] = [const { AtomicI32::new(0) }; 2];
static RECEIVED: AtomicI32 = AtomicI32::new(0);
/// The jobserver's tokens that we hold. It is locked only inside [`uninterrupted`], so a handler may lock it too.
static TOKENS: Mutex<Vec<Acquired>> = Mutex::new(Vec::new());

/// The signals by which a user or a build asks a process to end.
const REQUESTS_TO_END: [c_int; 4] = [libc::SIGHUP, libc::SIGINT, libc::SIGQUIT, libc::SIGTERM];

/// `handler` must be async-signal-safe.
fn set_handler(signal: c_int, handler: extern "C" fn(c_int)) {
    // SAFETY: all zeros is a valid `sigaction`, and the pointers are to locals that outlive the calls.
    unsafe {
        let mut action: libc::sigaction = std::mem::zeroed();
        libc::sigaction(signal, std::ptr::null(), &mut action);
        // What `nohup` or a shell's background job ignores must stay ignored, for the children too.
        if action.sa_sigaction != libc::SIG_IGN {
            action.sa_sigaction = handler as usize;
            action.sa_flags = libc::SA_RESTART | libc::SA_ONSTACK;
            libc::sigaction(signal, &action, std::ptr::null_mut());
        }
    }
}

extern "C" fn forward(signal: c_int) {
    RECEIVED.store(signal, SeqCst);
    for pid in CHILDREN.iter().map(|slot| slot.load(SeqCst)).filter(|&pid| pid > 0) {
        // SAFETY: `kill` is async-signal-safe, and a slot is cleared before its child is reaped.
        unsafe { libc::kill(pid, signal) };
    }
}

/// From now on, a signal that would end this process goes to each [`Supervised`] child instead.
pub fn forward_signals() {
    for signal in REQUESTS_TO_END {
        set_handler(signal, forward);
    }
    // SAFETY: the default action needs no handler. Children cannot be waited for while this signal is ignored.
    unsafe { libc::signal(libc::SIGCHLD, libc::SIG_DFL) };
}

/// The last signal that was forwarded.
pub fn received_signal() -> Option<c_int> {
    Some(RECEIVED.load(SeqCst)).filter(|&signal| signal != 0)
}

/// A child that gets our signals and does not outlive us. There are at most two at a time.
pub struct Supervised {
    pub child: Child,
}

impl Supervised {
    pub fn spawn(command: &mut Command) -> std::io::Result<Supervised> {
        #[cfg(target_os = "linux")]
        // SAFETY: `prctl` is one system call, which is safe between fork and exec.
        unsafe {
            command.pre_exec(|| {
                libc::prctl(libc::PR_SET_PDEATHSIG, libc::SIGKILL);
                Ok(())
            })
        };
        let child = command.spawn()?;
        CHILDREN.iter().any(|slot| slot.compare_exchange(0, child.id() as i32, SeqCst, SeqCst).is_ok());
        if let Some(signal) = received_signal() {
            forward(signal);
        }
        Ok(Supervised { child })
    }

    pub fn wait(mut self) -> std::io::Result<ExitStatus> {
        let pid = self.child.id();
        // SAFETY: all zeros is a valid `siginfo_t`. WNOWAIT keeps the pid ours until its slot is cleared.
        unsafe { libc::waitid(libc::P_PID, pid, &mut std::mem::zeroed(), libc::WEXITED | libc::WNOWAIT) };
        self.clear_slot();
        self.child.wait()
    }

    /// Ends the child. It first gets a second to end by itself, since a killed one cannot give its tokens back.
    pub fn stop(mut self) {
        self.clear_slot();
        // SAFETY: the call takes plain values, and the child has not been reaped, so the pid is still its own.
        unsafe { libc::kill(self.child.id() as i32, libc::SIGTERM) };
        for _ in 0..1000 {
            match self.child.try_wait() {
                Ok(None) => std::thread::sleep(Duration::from_millis(1)),
                _ => return,
            }
        }
        let _ = self.child.kill();
        let _ = self.child.wait();
    }

    fn clear_slot(&self) {
        CHILDREN.iter().any(|slot| slot.compare_exchange(self.child.id() as i32, 0, SeqCst, SeqCst).is_ok());
    }
}

/// Ends this process by `signal`, so that its parent sees why.
pub fn die_by(signal: c_int) -> ExitCode {
    // SAFETY: these calls take plain values and a pointer to a temporary that outlives the call.
    unsafe {
        // A core of ours would replace the compiler's.
        libc::setrlimit(libc::RLIMIT_CORE, &libc::rlimit { rlim_cur: 0, rlim_max: 0 });
        libc::signal(signal, libc::SIG_DFL);
        libc::raise(signal);
    }
    ExitCode::from(128u8.wrapping_add(signal as u8))
}

/// Ends as a child did.
pub fn exit_like(status: ExitStatus) -> ExitCode {
    match status.signal() {
        Some(signal) => die_by(signal),
        None => ExitCode::from(status.code().unwrap_or(1) as u8),
    }
}

/// The user who owns the files that this process makes.
pub fn user() -> u32 {
    // SAFETY: the call takes nothing and cannot fail.
    unsafe { libc::geteuid() }
}

/// Makes allocation fail once the process has `bytes` of writable memory. Never raises a limit.
pub fn cap_memory(bytes: u64) {
    let mut limit = libc::rlimit { rlim_cur: 0, rlim_max: 0 };
    // SAFETY: the pointers are to a local.
    unsafe {
        if libc::getrlimit(libc::RLIMIT_DATA, &mut limit) == 0 {
            limit.rlim_cur = limit.rlim_cur.min(bytes as libc::rlim_t);
            libc::setrlimit(libc::RLIMIT_DATA, &limit);
        }
    }
}

/// Ends this process with a message and exit status 3 after `limit`, whatever it is doing then. `None` cancels that.
pub fn kill_after(limit: Option<Duration>) {
    let seconds = limit.map_or(0, |limit| limit.as_secs_f64().round().clamp(1.0, i32::MAX.into()) as u32);
    // SAFETY: the handler is async-signal-safe.
    unsafe {
        libc::signal(libc::SIGALRM, crashed as extern "C" fn(c_int) as libc::sighandler_t);
        libc::alarm(seconds);
    }
}

extern "C" fn crashed(signal: c_int) {
    // Rust, LLVM and the C++ library each abort in their own way when allocation fails, but all leave this.
    let lacks_memory = std::io::Error::last_os_error().raw_os_error() == Some(libc::ENOMEM);
    let message: &[u8] = match signal {
        libc::SIGALRM => b"smgcheck: error: out of time\n",
        _ if lacks_memory => b"smgcheck: error: out of memory\n",
        libc::SIGABRT => b"smgcheck: internal error: the analysis aborted\n",
        _ => b"smgcheck: internal error: the analysis crashed or ran out of stack\n",
    };
    return_tokens();
    // SAFETY: both calls are async-signal-safe, and the pointer and length are one slice's.
    unsafe {
        libc::write(libc::STDERR_FILENO, message.as_ptr().cast(), message.len());
        libc::_exit(3);
    }
}

/// Turns a fatal signal, such as a stack overflow inside clang, into a message and exit status 3.
pub fn report_crashes() {
    for signal in [libc::SIGABRT, libc::SIGBUS, libc::SIGFPE, libc::SIGILL, libc::SIGSEGV] {
        set_handler(signal, crashed);
    }
    // SAFETY: ignoring needs no handler. A write beyond `ulimit -f` then fails, as on a full disk.
    unsafe { libc::signal(libc::SIGXFSZ, libc::SIG_IGN) };
}

/// Takes or releases a record lock on stderr. Returns false if another process holds it.
fn try_lock_stderr(kind: c_int) -> bool {
    // SAFETY: all zeros is a valid `flock` that covers the whole file, and it outlives the call.
    let result = unsafe {
        let mut lock: libc::flock = std::mem::zeroed();
        lock.l_type = kind as _;
        libc::fcntl(libc::STDERR_FILENO, libc::F_SETLK, &lock)
    };
    result == 0 || !matches!(std::io::Error::last_os_error().raw_os_error(), Some(libc::EAGAIN | libc::EACCES))
}

/// Writes `text` to stderr in one piece. A pipe splits large writes, so parallel compiles take turns.
/// A stderr that cannot be written is no reason to fail a build.
pub fn write_stderr(text: &[u8]) {
    if text.is_empty() {
        return;
    }
    for _ in 0..2000 {
        if try_lock_stderr(libc::F_WRLCK as c_int) || received_signal().is_some() {
            break;
        }
        std::thread::sleep(Duration::from_millis(5));
    }
    let _ = std::io::stderr().write_all(text);
    try_lock_stderr(libc::F_UNLCK as c_int);
}

/// The jobserver of the make that runs us.
pub fn jobserver() -> Result<jobserver::Client, jobserver::FromEnvErrorKind> {
    // SAFETY: this is called before any file is kept open, and it checks that the descriptors are pipes, so they are
    // the inherited ones.
    let client = unsafe { jobserver::Client::from_env_ext(true) }.client.map_err(|error| error.kind())?;
    // Tokens share the client, and a signal handler that drops the last of them must not free memory.
    std::mem::forget(client.clone());
    Ok(client)
}

/// Runs `work` with the signals that end us held back on this thread, and on those that it starts.
fn uninterrupted<R>(work: impl FnOnce() -> R) -> R {
    // SAFETY: all zeros is a valid `sigset_t`, the pointers are to locals, and the calls are async-signal-safe.
    let before = unsafe {
        let (mut held, mut before): (libc::sigset_t, libc::sigset_t) = std::mem::zeroed();
        libc::sigemptyset(&mut held);
        for signal in REQUESTS_TO_END.into_iter().chain([libc::SIGALRM]) {
            libc::sigaddset(&mut held, signal);
        }
        libc::pthread_sigmask(libc::SIG_BLOCK, &held, &mut before);
        before
    };
    let result = work();
    // SAFETY: the pointer is to a local.
    unsafe { libc::pthread_sigmask(libc::SIG_SETMASK, &before, std::ptr::null_mut()) };
    result
}

/// Holds the tokens that `acquire` gives until [`return_tokens`], a request to end or a crash, and counts them.
/// No other thread may be running, or a signal could come while a token is on its way.
pub fn hold_tokens(acquire: impl FnOnce() -> Vec<Acquired>) -> usize {
    extern "C" fn end(signal: c_int) {
        return_tokens();
        die_by(signal);
    }

    uninterrupted(|| {
        let tokens = acquire();
        let count = tokens.len();
        *TOKENS.lock().unwrap_or_else(PoisonError::into_inner) = tokens;
        REQUESTS_TO_END.into_iter().for_each(|signal| set_handler(signal, end));
        count
    })
}

/// Async-signal-safe, since dropping a token only writes its byte: [`jobserver`] keeps the client from being freed.
pub fn return_tokens() {
    uninterrupted(|| TOKENS.lock().unwrap_or_else(PoisonError::into_inner).clear());
}
