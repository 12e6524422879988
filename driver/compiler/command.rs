//! The `command` of an entry in a compilation database.
//!
//! The format makes only `"` and `\` special, so `#` starts no comment and `'` may be an apostrophe. Yet Meson, Ninja
//! and Bear quote with `'` as a shell does. It therefore quotes if it is closed and does not follow a part of a name.

use super::takes_value;
use std::ffi::OsString;
use std::str::Chars;

/// The words of `command`, or `None` if a `"` is not closed.
pub fn split(command: &str) -> Option<Vec<OsString>> {
    let mut words = Vec::new();
    let mut rest = command.trim_ascii_start();
    while !rest.is_empty() {
        let mut characters = rest.chars();
        words.push(next_word(&mut characters)?.into());
        rest = characters.as_str().trim_ascii_start();
    }
    Some(words)
}

fn next_word(rest: &mut Chars) -> Option<String> {
    let mut word = String::new();
    let mut previous = ' ';
    while let Some(character) = rest.next().filter(|it| !it.is_ascii_whitespace()) {
        let follows_name = || previous.is_alphanumeric() && !takes_value(word.as_ref());
        match character {
            '\\' => word.extend(rest.next()),
            '"' => read_double_quoted(rest, &mut word)?,
            '\'' if !follows_name() && rest.as_str().contains('\'') => word.extend(rest.take_while(|&it| it != '\'')),
            _ => word.push(character),
        }
        previous = character;
    }
    Some(word)
}

fn read_double_quoted(rest: &mut Chars, word: &mut String) -> Option<()> {
    loop {
        match rest.next()? {
            '"' => return Some(()),
            '\\' if rest.as_str().starts_with(['"', '\\', '$', '`']) => word.extend(rest.next()),
            character => word.push(character),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_quotes_and_backslashes_are_special() {
        assert_eq!(
            split(r#" cc #a -DS="x \"y\" \n" b\ c "" $d; "#).unwrap(),
            ["cc", "#a", r#"-DS=x "y" \n"#, "b c", "", "$d;"]
        );
        assert_eq!(split(r#"cc "a"#), None);
    }

    #[test]
    fn an_apostrophe_is_no_quote() {
        assert_eq!(split("-I/o'neil /o'neil/a.c -DQ='").unwrap(), ["-I/o'neil", "/o'neil/a.c", "-DQ='"]);
    }

    #[test]
    fn single_quotes_group_as_generators_write_them() {
        assert_eq!(
            split(r#"'-DA="a b"' -DB='c d' -I'e f' 'it'\''s' 'it'"'"'s'"#).unwrap(),
            [r#"-DA="a b""#, "-DB=c d", "-Ie f", "it's", "it's"]
        );
    }
}
