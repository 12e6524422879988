//! Textual IR. A module that is valid prints as text that parses to the same again.
#![no_main]

use smg::ir::{parse, verify};

libfuzzer_sys::fuzz_target!(|text: &str| {
    if let Some(module) = parse(text).ok().filter(|module| verify(module).is_ok()) {
        let printed = module.to_string();
        assert_eq!(parse(&printed).expect("printed IR parses").to_string(), printed);
    }
});
