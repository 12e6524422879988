//! Seeded nonsense for the parsers of arguments, response files and `smgcc.toml`.

use smgcc::cli::Settings;
use smgcc::compiler::{Invocation, response, translate};
use std::ffi::OsString;
use std::os::unix::ffi::{OsStrExt, OsStringExt};
use std::path::Path;

/// Texts made of a few of the `|`-separated `pieces` each.
fn mixtures(pieces: &'static [u8]) -> impl Iterator<Item = Vec<u8>> {
    let pieces: Vec<&[u8]> = pieces.split(|&byte| byte == b'|').collect();
    (0..3000).map(move |seed| {
        let pick = |position: u8| xxhash_rust::xxh3::xxh3_64_with_seed(&[position], seed) as usize % pieces.len();
        (0..(seed % 12) as u8).flat_map(|position| pieces[pick(position)].to_vec()).collect()
    })
}

const ARGUMENTS: &[u8] = b" | | |-|--|=|,|'|\"|\\|@|\xff|\xc3\xa9|-o|-x|c|a.c|-D|-I|-Wp,|-MD|-MF|-Xpreprocessor|-std|\
    -fsmg-|-fno-smg-|-Wno-|-Werror=|smg|leak|no-|jobs|timeout|dot|-p|-j|1e9|--arch=|--sysroot|-Xclang|-fplugin=|-O";

#[test]
fn no_command_line_panics_or_smuggles_a_flag_to_clang() {
    for text in mixtures(ARGUMENTS) {
        let words = response::split(&text);
        let _ = Settings::default().read(&words);
        let clang = translate(&Invocation::parse(&words).flags);
        let reread = Invocation::parse(&clang.words());
        let is_harmful = |name: &str| ["-M", "-X", "-fplugin"].iter().any(|prefix| name.starts_with(prefix));
        assert!(reread.sources.is_empty() && reread.output.is_none(), "{words:?}");
        assert!(!reread.flags.iter().any(|flag| is_harmful(&flag.name)), "{words:?}");
    }
}

#[test]
fn any_word_survives_a_response_file() {
    for word in mixtures(ARGUMENTS).map(OsString::from_vec) {
        let escaped = word.as_bytes().iter().flat_map(|&byte| [b'\\', byte]);
        let text: Vec<u8> = b"\n''".iter().copied().chain(escaped).chain(*b" ").collect();
        assert_eq!(response::split(&text), [word]);
    }
}

#[test]
fn a_mistake_in_a_configuration_lies_within_it() {
    let pieces = b"\n|\n|[|]|{|}|,|\"|.|budget = |timeout = |exclude = |[[allocator]]\n|name = |allocate = |size = |\
        [warnings]\n|[takes-ownership]\nf = |\"x\"|\"../**\"|0|-1|nan|inf|0x7fffffffffffffffff|true|\xc3\xa9";
    for bytes in mixtures(pieces) {
        let text = smgcc::config::decode(&bytes);
        if let Err(mistake) = smgcc::config::apply(&text, Path::new("/"), &mut Settings::default()) {
            assert!(mistake.offset <= text.len() && !mistake.message.is_empty(), "{text:?}");
        }
    }
}
