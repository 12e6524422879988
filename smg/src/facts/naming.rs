//! What a name says about when callers use a function, or where a link leads. No warning rests on it.

use crate::ir::Function;

/// Callers run it first, and once.
pub const SETUP: &[&str] =
    &["init", "setup", "start", "open", "create", "new", "begin", "probe", "load", "alloc", "attach", "register"];
/// Callers undo it before they run it again.
pub const ACQUIRE: &[&str] = &["connect", "acquire", "enable", "prepare", "bind"];
pub const INITIALISE: &[&str] = &["init", "setup"];
pub const TEARDOWN: &[&str] = &[
    "exit", "fini", "destroy", "shutdown", "cleanup", "teardown", "deinit", "uninit", "term", "unload", "dispose",
    "quit", "finish",
];
/// It leaves its data fit for use.
pub const REUSE: &[&str] = &["clear", "reset", "flush", "purge", "drain", "empty", "pop", "remove", "drop", "expire"];
pub const RELEASE: &[&str] = &["free", "release", "delete"];
pub const REPLACE: &[&str] = &["replace", "splice", "swap", "cut"];
pub const UNLINK: &[&str] = &["unlink", "unreg", "remove", "del", "detach", "cancel", "stop", "dequeue"];

/// Links that lead back to where a walk has been.
pub const UPWARD: &[&str] = &["parent", "up", "prev", "back", "owner", "root", "father", "outer", "pred"];
/// Links that lead on.
pub const DOWNWARD: &[&str] =
    &["next", "nxt", "succ", "left", "right", "lhs", "rhs", "child", "kid", "sibling", "first", "head", "sub"];

pub fn is_named(function: &Function, stems: &[&str]) -> bool {
    has_word(&function.name, stems)
}

/// Whether a word of `name`, in snake or camel case, starts with one of `stems`.
pub fn has_word(name: &str, stems: &[&str]) -> bool {
    let mut words: Vec<String> = Vec::new();
    let mut previous = '_';
    for letter in name.chars() {
        if previous == '_' || previous.is_lowercase() && letter.is_uppercase() {
            words.push(String::new());
        }
        words.last_mut().into_iter().filter(|_| letter != '_').for_each(|word| word.extend(letter.to_lowercase()));
        previous = letter;
    }
    words.iter().any(|word| stems.iter().any(|stem| word.starts_with(stem)))
}
