//! Command lines, one word a line. Nothing that writes a file or loads code may reach clang.
#![no_main]

use smgcc::cli::Settings;
use smgcc::compiler::{Invocation, translate};
use std::ffi::{OsStr, OsString};
use std::os::unix::ffi::OsStrExt;

libfuzzer_sys::fuzz_target!(|text: &[u8]| {
    let words = text.split(|&byte| byte == b'\n' || byte == 0);
    let words: Vec<OsString> = words.map(|word| OsStr::from_bytes(word).into()).collect();
    let _ = Settings::default().read(&words);
    let invocation = Invocation::parse(&words);
    let _ = (invocation.compiles_c(), invocation.products(), invocation.colour());
    let clang = translate(&invocation.flags);
    let given = Invocation::parse(&clang.words());
    assert!(given.output.is_none() && given.sources.is_empty());
    for flag in &given.flags {
        assert!(!["-M", "-X", "-fplugin"].iter().any(|prefix| flag.name.starts_with(prefix)), "{}", flag.name);
    }
});
