//! Fingerprints: names for findings that stay the same when their lines and files move.

use super::files::digest;
use std::path::Path;

/// More findings than this on like lines of one function are not looked for.
const MOST_ALIKE: usize = 16;

/// What a finding is, apart from where its line and its file lie. `code` is the line without spaces and comments.
pub fn identity(kind: &str, file: &str, function: &str, code: &[u8]) -> String {
    let file_name = Path::new(file).file_name().unwrap_or_default().as_encoded_bytes();
    digest([kind.as_bytes(), file_name, function.as_bytes(), code])
}

/// The fingerprint of one of the findings with this identity, counted from 1.
pub fn numbered(identity: &str, number: usize) -> String {
    digest([identity, &number.to_string()])
}

pub fn has_identity(fingerprint: &str, identity: &str) -> bool {
    (1..=MOST_ALIKE).any(|number| numbered(identity, number) == fingerprint)
}
