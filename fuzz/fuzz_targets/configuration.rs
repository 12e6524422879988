//! `smgcc.toml`. A mistake has a message, and a place within the text.
#![no_main]

use smgcc::cli::Settings;
use smgcc::config::{apply, decode};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let text = decode(bytes);
    if let Err(mistake) = apply(&text, "/".as_ref(), &mut Settings::default()) {
        assert!(mistake.offset <= text.len() && !mistake.message.is_empty());
    }
});
