//! `@file` arguments, read as gcc reads them.

use super::strip_prefix;
use std::ffi::OsString;
use std::os::unix::ffi::OsStringExt;
use std::path::Path;

/// gcc's own limit, which ends files that include each other.
const MAX_FILES: usize = 2000;
const MAX_BYTES: usize = 64 << 20;

/// The words of a response file. Quotes group, and a backslash protects the next byte, even between quotes.
pub fn split(text: &[u8]) -> Vec<OsString> {
    let mut words = Vec::new();
    let mut word: Option<Vec<u8>> = None;
    let mut quote = None;
    let mut bytes = text.iter().copied().take_while(|&byte| byte != 0);
    while let Some(byte) = bytes.next() {
        if quote.is_none() && (byte.is_ascii_whitespace() || byte == 0x0b) {
            words.extend(word.take());
            continue;
        }
        let word = word.get_or_insert_default();
        match byte {
            b'\\' => word.extend(bytes.next()),
            _ if quote == Some(byte) => quote = None,
            b'\'' | b'"' if quote.is_none() => quote = Some(byte),
            _ => word.push(byte),
        }
    }
    words.into_iter().chain(word).map(OsString::from_vec).collect()
}

/// Replaces each `@file` by its words. One that `read` cannot give stays as it is.
/// `None` if the files include each other or are beyond any real size.
pub fn expand_with(arguments: &[OsString], mut read: impl FnMut(&Path) -> Option<Vec<u8>>) -> Option<Vec<OsString>> {
    let mut pending: Vec<OsString> = arguments.iter().rev().cloned().collect();
    let mut expanded = Vec::with_capacity(pending.len());
    let (mut files, mut bytes) = (0, 0);
    while let Some(argument) = pending.pop() {
        let Some(text) = strip_prefix(&argument, "@").and_then(|path| read(path.as_ref())) else {
            expanded.push(argument);
            continue;
        };
        files += 1;
        bytes += text.len();
        if files >= MAX_FILES || bytes > MAX_BYTES {
            return None;
        }
        pending.extend(split(&text).into_iter().rev());
    }
    Some(expanded)
}

/// [`expand_with`] the files below `directory`. Pipes are left unread, since the compiler needs their contents.
pub fn expand(arguments: &[OsString], directory: &Path) -> Option<Vec<OsString>> {
    expand_with(arguments, |path| {
        let path = directory.join(path);
        path.metadata().ok().filter(|it| it.is_file() && it.len() <= MAX_BYTES as u64)?;
        std::fs::read(path).ok()
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::compiler::words;

    #[test]
    fn quotes_group_and_backslashes_protect() {
        let text = b"-c\r\n'a b.c'\t-DS=\\\"x\\ y\\\" \"it's\" '' 'a\\'b' \"open";
        assert_eq!(split(text), ["-c", "a b.c", "-DS=\"x y\"", "it's", "", "a'b", "open"]);
        assert!(split(b" \n").is_empty());
    }

    #[test]
    fn files_nest_and_a_missing_one_stays() {
        let read = |path: &Path| match path.to_str()? {
            "outer" => Some(b"-a @inner -d".to_vec()),
            "inner" => Some(b"-b -c".to_vec()),
            "loop" => Some(b"@loop @loop".to_vec()),
            _ => None,
        };
        assert_eq!(expand_with(&words("@outer @absent"), read), Some(words("-a -b -c -d @absent")));
        assert_eq!(expand_with(&words("@loop"), read), None);
    }
}
