//! Finds the comments in C source.

/// A comment's bytes, with its delimiters.
pub type Comment = std::ops::Range<usize>;

pub fn find(text: &[u8]) -> Vec<Comment> {
    let mut comments = Vec::new();
    let mut at = 0;
    while at < text.len() {
        let length = match &text[at..] {
            [b'/', b'*', rest @ ..] => 2 + rest.windows(2).position(|it| it == b"*/").map_or(rest.len(), |end| end + 2),
            [b'/', b'/', rest @ ..] => 2 + length_until(rest, None),
            [quote @ (b'"' | b'\''), rest @ ..] => {
                at += 2 + length_until(rest, Some(*quote));
                continue;
            }
            _ => {
                at += 1;
                continue;
            }
        };
        comments.push(at..at + length);
        at += length;
    }
    comments
}

/// How many bytes come before the closing quote, or the end of a line that no backslash continues.
fn length_until(text: &[u8], quote: Option<u8>) -> usize {
    let mut at = 0;
    loop {
        at += match &text[at..] {
            [] | [b'\r' | b'\n', ..] => return at,
            [byte, ..] if Some(*byte) == quote => return at,
            [b'\\', b'\r', b'\n', ..] => 3,
            [b'\\', _, ..] => 2,
            _ => 1,
        };
    }
}
