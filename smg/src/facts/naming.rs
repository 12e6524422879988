//! What a name says about what a function is for, when callers use it, or where a link leads. No proof rests on it.

use crate::ir::Function;

/// Callers run it first, and once.
pub const SETUP: &[&str] =
    &["init", "setup", "start", "open", "create", "new", "begin", "probe", "load", "alloc", "attach", "register"];
/// What it gives is new.
pub const CONSTRUCT: &[&str] = &["alloc", "new", "create", "build", "make", "dup", "clone"];
/// It makes one of its arguments from another, and so expects that one to hold nothing yet.
pub const COPY: &[&str] = &["copy", "clone", "dup"];
/// Callers undo it before they run it again.
pub const ACQUIRE: &[&str] = &["connect", "acquire", "enable", "prepare", "bind"];
pub const TEARDOWN: &[&str] = &[
    "exit", "fini", "destroy", "shutdown", "cleanup", "teardown", "deinit", "uninit", "term", "unload", "dispose",
    "quit", "finish", "close",
];
/// It leaves its data fit for use.
pub const REUSE: &[&str] = &["clear", "reset", "flush", "purge", "drain", "empty", "pop", "remove", "drop", "expire"];
pub const RELEASE: &[&str] = &["free", "release", "delete"];
pub const LINK: &[&str] = &["add", "insert"];
/// What it works on is not used afterwards.
pub const ABANDON: &[&str] =
    &["clean", "put", "disconnect", "remove", "unbind", "kill", "abort", "done", "end", "dtor", "destruct"];
/// It takes an entry out of an index, or does away with the index.
pub const ERASE: &[&str] = &["erase", "remove", "del", "destroy", "replace", "store", "release", "cmpxchg"];
pub const REPLACE: &[&str] = &["replace", "splice", "swap", "cut"];
pub const UNLINK: &[&str] = &["unlink", "unreg", "remove", "del", "detach", "cancel", "stop", "dequeue"];

/// It ends the life of what it is given, or of one reference to that. These are whole words.
const DESTRUCTOR: &[&str] = &["free", "destroy", "unref", "put", "release", "decref", "delete"];
pub const UNREFERENCE: &[&str] = &["unref", "put", "decref"];
/// It ends the life of what it is given, whoever else holds that.
pub const FINAL: &[&str] = &["free", "destroy"];
/// A member that counts references.
pub const COUNT: &[&str] = &["ref", "kref", "usage", "users", "use"];
pub const REFERENCE: &[&str] = &["get", "ref", "hold"];
/// Others hold a reference once it has worked.
pub const PUBLISH: &[&str] = &["add", "register"];
/// It may keep what it is given.
pub const KEEP: &[&str] = &[
    "add", "insert", "submit", "register", "queue", "enqueue", "set", "attach", "push", "append", "prepend", "link",
    "store", "install", "send", "post", "schedule", "start", "create", "new", "init", "bind", "assign", "give", "take",
];
/// What it gives stays where it was found.
pub const LOOKUP: &[&str] = &[
    "find", "lookup", "search", "get", "first", "next", "last", "peek", "top", "by", "current", "priv", "data",
    "entry", "min", "max", "head", "tail", "front", "oldest", "earliest", "load", "match", "root", "parent", "child",
];
/// What it gives is released with a device.
pub const MANAGED: &[&str] = &["devm", "drmm", "pcim"];
pub const SEARCH: &[&str] = &["find", "lookup", "search"];
pub const LOG: &[&str] = &["log", "print", "warn", "debug", "dbg", "trace", "info", "notice", "syslog"];
pub const FAILURE: &[&str] =
    &["err", "fail", "usage", "help", "bad", "invalid", "oom", "nomem", "memory", "overflow", "quit"];
/// A variable that says whether a call has worked.
pub const STATUS: &[&str] = &["err"];
/// Callers go on only if it has worked.
pub const PRECONDITION: &[&str] = &["init", "setup", "probe"];
/// It may not return.
pub const ENDING: &[&str] =
    &["die", "fatal", "panic", "abort", "exit", "bug", "assert", "throw", "raise", "crit", "emerg", "bail", "croak"];
/// Its format says what to store, and not what to print.
pub const PARSE: &[&str] = &["scan", "sscan", "fscan", "parse", "unpack", "read", "get", "extract", "decode"];

/// Links that lead back to where a walk has been.
pub const UPWARD: &[&str] = &["parent", "up", "prev", "back", "owner", "root", "father", "outer", "pred"];
/// Links that lead on.
pub const DOWNWARD: &[&str] =
    &["next", "nxt", "succ", "left", "right", "lhs", "rhs", "child", "kid", "sibling", "first", "head", "sub"];

pub fn is_named(function: &Function, stems: &[&str]) -> bool {
    has_word(&function.name, stems)
}

pub fn is_destructor(function: &Function) -> bool {
    let ends_in_free =
        |word: &str| word.get(word.len().saturating_sub(4)..).is_some_and(|it| it.eq_ignore_ascii_case("free"));
    words(&function.name).any(|word| is_destructor_word(word) || ends_in_free(word))
}

/// Whether it is called like a destructor or a teardown.
pub fn is_dismantling(function: &Function) -> bool {
    is_destructor(function) || is_named(function, TEARDOWN)
}

/// As `conn_free` does, and `free_conn_buffers` does not.
pub fn ends_in_destructor(function: &Function) -> bool {
    words(&function.name).last().is_some_and(is_destructor_word)
}

fn is_destructor_word(word: &str) -> bool {
    DESTRUCTOR.iter().any(|known| known.eq_ignore_ascii_case(word))
}

/// The words of a name in snake or camel case, or of a text.
pub(super) fn words(name: &str) -> impl Iterator<Item = &str> {
    let mut rest = name;
    std::iter::from_fn(move || {
        rest = rest.trim_start_matches(|letter: char| !letter.is_alphanumeric());
        let mut pairs = rest.chars().zip(rest.char_indices().skip(1));
        let ends = |last: char, next: char| !next.is_alphanumeric() || last.is_lowercase() && next.is_uppercase();
        let end = pairs.find(|&(last, (_, next))| ends(last, next)).map_or(rest.len(), |(_, (at, _))| at);
        let word;
        (word, rest) = rest.split_at(end);
        Some(word).filter(|word| !word.is_empty())
    })
}

/// Whether a word of `name` starts with one of `stems`.
pub fn has_word(name: &str, stems: &[&str]) -> bool {
    let starts = |word: &str, stem: &str| word.get(..stem.len()).is_some_and(|start| start.eq_ignore_ascii_case(stem));
    words(name).any(|word| stems.iter().any(|stem| starts(word, stem)))
}
