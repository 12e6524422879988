//! The syntax of `scanf` formats, and what they make of a known string.

use super::numbers::{is_space, spelled};
use crate::facts::directives::{Cursor, Length};

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Item {
    Integer {
        base: u32,
    },
    Float,
    Word,
    /// The longest run of the bytes in a set.
    Set(Vec<u8>),
    Characters,
    /// How many bytes have been read. It does not add to the result.
    Count,
    Pointer,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Conversion {
    pub item: Item,
    /// Which of the pointers after the format receives it, counted from 0.
    pub target: Option<usize>,
    pub width: Option<i128>,
    pub length: Length,
    /// The library allocates the room.
    pub allocates: bool,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Part {
    Spaces,
    Byte(u8),
    Conversion(Conversion),
}

/// What a conversion finds in a known string.
#[derive(Debug, PartialEq, Eq)]
pub enum Token {
    Integer(i128),
    Text(Vec<u8>),
}

fn set(cursor: &mut Cursor) -> Option<Item> {
    let is_negated = cursor.skip(b'^');
    let mut listed = vec![cursor.take()?];
    listed.extend(cursor.take_while(|&byte| byte != b']'));
    cursor.take()?;
    let is_in_range = |byte: u8| listed.windows(3).any(|span| span[1] == b'-' && (span[0]..=span[2]).contains(&byte));
    let is_named = |byte: u8| match byte {
        b'-' => listed.first() == Some(&byte) || listed.last() == Some(&byte),
        _ => listed.contains(&byte),
    };
    Some(Item::Set((1..=255).filter(|&byte| (is_named(byte) || is_in_range(byte)) != is_negated).collect()))
}

fn conversion(cursor: &mut Cursor, unnamed: &mut usize) -> Option<Conversion> {
    let position = cursor.position();
    let is_suppressed = cursor.take_while(|flag| b"*'".contains(flag)).contains(&b'*');
    let (width, allocates) = (cursor.number().filter(|&width| width > 0), cursor.skip(b'm'));
    let length = cursor.length();
    let item = match cursor.take()? {
        b'd' | b'u' => Item::Integer { base: 10 },
        b'i' => Item::Integer { base: 0 },
        b'x' | b'X' => Item::Integer { base: 16 },
        b'o' => Item::Integer { base: 8 },
        letter if b"aefg".contains(&letter.to_ascii_lowercase()) => Item::Float,
        b'n' => Item::Count,
        b'p' => Item::Pointer,
        _ if length != Length::Int => return None,
        b's' => Item::Word,
        b'c' => Item::Characters,
        b'[' => set(cursor)?,
        _ => return None,
    };
    let target = (!is_suppressed).then(|| position.unwrap_or(*unnamed));
    *unnamed += usize::from(!is_suppressed);
    Some(Conversion { item, target, width, length, allocates })
}

/// The parts of a format; `None` if it has one that is not understood.
pub fn parts(format: &[u8]) -> Option<Vec<Part>> {
    let (mut cursor, mut unnamed, mut parts) = (Cursor(format), 0, Vec::new());
    while let Some(byte) = cursor.take() {
        match byte {
            b'%' if cursor.skip(b'%') => parts.extend([Part::Spaces, Part::Byte(byte)]),
            b'%' => parts.push(Part::Conversion(conversion(&mut cursor, &mut unnamed)?)),
            _ => parts.push(if is_space(&byte) { Part::Spaces } else { Part::Byte(byte) }),
        }
    }
    Some(parts)
}

/// What a scan of a known string gives.
#[derive(Debug, Default, PartialEq, Eq)]
pub struct Scan {
    /// One for each conversion that succeeds.
    pub tokens: Vec<Token>,
    /// The string ended before the format did.
    pub has_run_out: bool,
}

/// Scans `text`; `None` if it holds a number that is not followed.
pub fn scan(parts: &[Part], text: &[u8]) -> Option<Scan> {
    let (mut cursor, mut tokens) = (Cursor(text), Vec::new());
    for part in parts {
        let conversion = match part {
            Part::Spaces => {
                cursor.take_while(is_space);
                continue;
            }
            Part::Byte(byte) if cursor.skip(*byte) => continue,
            Part::Byte(_) => return Some(Scan { tokens, has_run_out: cursor.0.is_empty() }),
            Part::Conversion(Conversion { item: Item::Count, .. }) => {
                tokens.push(Token::Integer((text.len() - cursor.0.len()) as i128));
                continue;
            }
            Part::Conversion(conversion) => conversion,
        };
        if !matches!(conversion.item, Item::Set(_) | Item::Characters) {
            cursor.take_while(is_space);
        }
        let (token, len) = token(conversion, cursor.0)?;
        if len == 0 {
            return Some(Scan { tokens, has_run_out: cursor.0.is_empty() });
        }
        cursor.0 = &cursor.0[len..];
        tokens.push(token);
    }
    Some(Scan { tokens, has_run_out: false })
}

/// What a conversion finds at the start of `text`, and how many bytes that takes.
fn token(conversion: &Conversion, text: &[u8]) -> Option<(Token, usize)> {
    let unlimited = if conversion.item == Item::Characters { 1 } else { usize::MAX };
    let field = &text[..conversion.width.map_or(unlimited, |width| width as usize).min(text.len())];
    let len = match &conversion.item {
        Item::Integer { base } => return spelled(field, *base).map(|found| (Token::Integer(found.value), found.len)),
        Item::Word => field.iter().take_while(|byte| !is_space(byte)).count(),
        Item::Set(set) => field.iter().take_while(|byte| set.contains(byte)).count(),
        Item::Characters => field.len(),
        Item::Float | Item::Pointer | Item::Count => return None,
    };
    Some((Token::Text(field[..len].to_vec()), len))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn scanned(format: &[u8], text: &[u8]) -> Option<Scan> {
        scan(&parts(format)?, text)
    }

    #[test]
    fn a_known_string_gives_its_tokens() {
        let tokens = vec![Token::Text(b"ab".to_vec()), Token::Integer(12), Token::Integer(6)];
        assert_eq!(scanned(b"%[a-c]=%2d%n", b"ab= 123"), Some(Scan { tokens, has_run_out: false }));
    }

    #[test]
    fn a_scan_stops_at_a_mismatch_or_at_the_end() {
        assert_eq!(scanned(b"%d", b"x"), Some(Scan::default()));
        assert_eq!(scanned(b"%d", b" "), Some(Scan { has_run_out: true, ..Scan::default() }));
    }
}
