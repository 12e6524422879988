//! Response files, separated by `|` and named by their index, so that they can include each other.
#![no_main]

use smgcc::compiler::response::{expand_with, split};
use std::os::unix::ffi::OsStrExt;

libfuzzer_sys::fuzz_target!(|text: &[u8]| {
    let files: Vec<&[u8]> = text.split(|&byte| byte == b'|').collect();
    expand_with(&["@0".into()], |name| Some(files.get(name.to_str()?.parse::<usize>().ok()?)?.to_vec()));

    let words = split(text);
    let mut escaped = Vec::new();
    for word in &words {
        escaped.extend(b" ''");
        escaped.extend(word.as_bytes().iter().flat_map(|&byte| [b'\\', byte]));
    }
    assert_eq!(split(&escaped), words);
});
