//! What the name of a function says about when callers use it. Only the reporting policy relies on this, and only
//! to stay silent.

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

/// Whether a word of its name, in snake or camel case, starts with one of `stems`.
pub fn is_named(function: &Function, stems: &[&str]) -> bool {
    let mut words: Vec<String> = Vec::new();
    let mut previous = '_';
    for letter in function.name.chars() {
        if previous == '_' || previous.is_lowercase() && letter.is_uppercase() {
            words.push(String::new());
        }
        words.last_mut().into_iter().filter(|_| letter != '_').for_each(|word| word.extend(letter.to_lowercase()));
        previous = letter;
    }
    words.iter().any(|word| stems.iter().any(|stem| word.starts_with(stem)))
}
