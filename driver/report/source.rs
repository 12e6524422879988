//! Source files as bytes, and their lines as they are shown.

use super::comments::{self, Comment};
use super::escape::printable;
use super::{Unit, files};
use smg::report::Place;
use std::cell::OnceCell;
use std::ops::Range;
use std::path::PathBuf;
use unicode_width::UnicodeWidthStr;

const BYTE_ORDER_MARK: &[u8] = b"\xef\xbb\xbf";
const TAB_WIDTH: usize = 4;
/// A `#line` directive can name any file, so there is a limit to what is read.
const LARGEST_FILE: u64 = 256 << 20;

pub struct Source {
    bytes: Vec<u8>,
    /// Each line without its end.
    lines: Vec<Range<usize>>,
    comments: OnceCell<Vec<Comment>>,
}

/// A line that is fit to print, with a range of its characters.
pub struct Excerpt {
    pub text: String,
    pub marked: Range<usize>,
}

/// The path of the file that `unit`'s places call `name`.
pub fn locate(unit: &Unit, name: &str) -> PathBuf {
    // Places hold UTF-8, which the name of a main file need not be.
    let main_file = unit.files.iter().find(|file| file.to_string_lossy() == name);
    files::absolute(&unit.directory.join(main_file.map_or(name.as_ref(), PathBuf::as_path)))
}

pub fn read(unit: &Unit, name: &str) -> Option<Vec<u8>> {
    if let Some(text) = unit.texts.get(name) {
        return Some(text.clone());
    }
    let path = locate(unit, name);
    path.metadata().ok().filter(|metadata| metadata.is_file() && metadata.len() <= LARGEST_FILE)?;
    std::fs::read(path).ok()
}

/// `bytes` as UTF-8, with the bytes that are not UTF-8 taken as Latin-1.
pub fn decode(bytes: &[u8]) -> String {
    let chunks = bytes.utf8_chunks();
    chunks.flat_map(|chunk| chunk.valid().chars().chain(chunk.invalid().iter().map(|&byte| byte.into()))).collect()
}

/// The start of a line, up to any byte, as the user should see it.
fn shown(bytes: &[u8]) -> String {
    let mut text = String::new();
    let mut width = 0;
    for (index, piece) in decode(bytes.strip_prefix(BYTE_ORDER_MARK).unwrap_or(bytes)).split('\t').enumerate() {
        let padding = if index == 0 { 0 } else { TAB_WIDTH - width % TAB_WIDTH };
        let piece = " ".repeat(padding) + &printable(piece);
        width += piece.width();
        text += &piece;
    }
    text
}

impl Source {
    /// Lines end as they do for clang: at LF, CRLF or a lone CR.
    pub fn new(bytes: Vec<u8>) -> Source {
        let mut lines = Vec::new();
        let mut start = 0;
        while start < bytes.len() {
            let length = bytes[start..].iter().position(|byte| b"\r\n".contains(byte));
            let end = length.map_or(bytes.len(), |length| start + length);
            lines.push(start..end);
            start = end + if bytes[end..].starts_with(b"\r\n") { 2 } else { 1 };
        }
        Source { bytes, lines, comments: OnceCell::new() }
    }

    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    pub fn comments(&self) -> &[Comment] {
        self.comments.get_or_init(|| comments::find(&self.bytes))
    }

    /// Where the line with this number lies in [`Source::bytes`].
    pub fn line_range(&self, number: u32) -> Option<Range<usize>> {
        self.lines.get((number as usize).checked_sub(1)?).cloned()
    }

    /// The line without its comments and white space.
    pub fn code(&self, number: u32) -> Option<Vec<u8>> {
        let mut line = self.line_range(number)?;
        if line.start == 0 && self.bytes.starts_with(BYTE_ORDER_MARK) {
            line.start = BYTE_ORDER_MARK.len();
        }
        let comments = self.comments();
        let in_comment = |offset: &usize| {
            comments.get(comments.partition_point(|it| it.end <= *offset)).is_some_and(|it| it.contains(offset))
        };
        let bytes = line.filter(|offset| !in_comment(offset)).map(|offset| self.bytes[offset]);
        Some(bytes.filter(|byte| !byte.is_ascii_whitespace()).collect())
    }

    pub fn shown_lines(&self) -> impl Iterator<Item = String> {
        self.lines.iter().map(|line| shown(&self.bytes[line.clone()]))
    }

    /// The first line of `place` as bytes, with the part that the place covers. None if the file has no such
    /// place, as when it has been edited since.
    fn covered(&self, place: &Place) -> Option<(&[u8], Range<usize>)> {
        let line = self.bytes[self.line_range(place.line)?].trim_ascii_end();
        let start = match place.column {
            0 => line.len() - line.trim_ascii_start().len(),
            column => column as usize - 1,
        };
        let end = if place.end_line > place.line || place.column == 0 {
            line.len()
        } else if place.end_line == place.line && place.end_column > place.column {
            line.len().min(place.end_column as usize - 1)
        } else {
            // A place with no extent marks its word.
            let word = line.get(start..)?.iter().take_while(|&&byte| byte.is_ascii_alphanumeric() || byte == b'_');
            start + word.count().max(1)
        };
        (start < line.len()).then_some((line, start..end))
    }

    pub fn excerpt(&self, place: &Place) -> Option<Excerpt> {
        let (line, covered) = self.covered(place)?;
        let text = shown(line);
        let last = text.chars().count().checked_sub(1)?;
        // The limits matter only when a column falls inside a character.
        let start = shown(&line[..covered.start]).chars().count().min(last);
        let end = shown(&line[..covered.end]).chars().count().clamp(start + 1, last + 1);
        Some(Excerpt { text, marked: start..end })
    }

    /// A column in bytes as a column in characters.
    pub fn character_column(&self, line: u32, column: u32) -> Option<usize> {
        let before = self.bytes[self.line_range(line)?].get(..(column as usize).checked_sub(1)?)?;
        Some(decode(before.strip_prefix(BYTE_ORDER_MARK).unwrap_or(before)).chars().count() + 1)
    }
}
