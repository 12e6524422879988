//! The syntax of `printf` formats.

/// What a directive prints.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Conversion {
    Percent,
    Character,
    String,
    WideString,
    Integer {
        base: u32,
        is_signed: bool,
    },
    Float,
    /// It stores the count so far.
    Count,
    /// A pointer, an error message, or something unknown.
    Other,
}

/// A width or a precision.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Amount {
    Fixed(i128),
    InValue(usize),
}

#[derive(Debug, PartialEq, Eq)]
pub struct Directive {
    pub conversion: Conversion,
    /// Which of the values after the format it prints, counted from 0.
    pub value: Option<usize>,
    pub width: Option<Amount>,
    pub precision: Option<Amount>,
    pub length: Length,
    /// It has a flag that adds a sign, a prefix or separators.
    pub is_decorated: bool,
    /// Its own length in the format.
    pub len: usize,
}

/// The size of a directive's argument.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Length {
    Char,
    Short,
    Int,
    /// As wide as a pointer.
    Long,
    LongLong,
}

impl Length {
    pub fn bytes(self, pointer_bytes: u32) -> u32 {
        match self {
            Length::Char => 1,
            Length::Short => 2,
            Length::Int => 4,
            Length::Long => pointer_bytes,
            Length::LongLong => 8,
        }
    }
}

/// The part of a format that is still to be read.
pub struct Cursor<'f>(pub &'f [u8]);

impl<'f> Cursor<'f> {
    pub fn take_while(&mut self, is_wanted: impl Fn(&u8) -> bool) -> &'f [u8] {
        let taken;
        (taken, self.0) = self.0.split_at(self.0.iter().take_while(|byte| is_wanted(byte)).count());
        taken
    }

    pub fn take(&mut self) -> Option<u8> {
        let (&first, rest) = self.0.split_first()?;
        self.0 = rest;
        Some(first)
    }

    pub fn skip(&mut self, byte: u8) -> bool {
        self.0.first() == Some(&byte) && self.take().is_some()
    }

    pub fn number(&mut self) -> Option<i128> {
        let digits = self.take_while(u8::is_ascii_digit);
        let push = |sum: i128, digit: &u8| (sum * 10 + i128::from(digit - b'0')).min(i32::MAX.into());
        (!digits.is_empty()).then(|| digits.iter().fold(0, push))
    }

    /// The value that `2$` names, counted from 0.
    pub fn position(&mut self) -> Option<usize> {
        let mut ahead = Cursor(self.0);
        let position = ahead.number().filter(|_| ahead.skip(b'$'))?;
        self.0 = ahead.0;
        usize::try_from(position - 1).ok()
    }

    pub fn length(&mut self) -> Length {
        match self.take_while(|byte| b"hlLqjztZ".contains(byte)) {
            [] => Length::Int,
            b"hh" => Length::Char,
            b"h" => Length::Short,
            b"l" | b"z" | b"t" | b"Z" => Length::Long,
            _ => Length::LongLong,
        }
    }
}

/// Hands out the values in order, to the directives that name none.
fn next(unnamed: &mut usize) -> usize {
    *unnamed += 1;
    *unnamed - 1
}

fn amount(cursor: &mut Cursor, unnamed: &mut usize) -> Option<Amount> {
    if cursor.skip(b'*') {
        return Some(Amount::InValue(cursor.position().unwrap_or_else(|| next(unnamed))));
    }
    cursor.number().map(Amount::Fixed)
}

fn directive(cursor: &mut Cursor, unnamed: &mut usize) -> Directive {
    let (before, position) = (cursor.0.len(), cursor.position());
    let is_decorated = cursor.take_while(|flag| b"#0-+ 'I".contains(flag)).iter().any(|flag| !b"0-".contains(flag));
    let width = amount(cursor, unnamed);
    let precision = cursor.skip(b'.').then(|| amount(cursor, unnamed).unwrap_or(Amount::Fixed(0)));
    let (length, letter) = (cursor.length(), cursor.take());
    let conversion = match letter {
        Some(b'%') => Conversion::Percent,
        Some(b'c') if length == Length::Int => Conversion::Character,
        Some(b's') if length == Length::Int => Conversion::String,
        Some(b's' | b'S') => Conversion::WideString,
        Some(b'd' | b'i') => Conversion::Integer { base: 10, is_signed: true },
        Some(b'u') => Conversion::Integer { base: 10, is_signed: false },
        Some(b'x' | b'X') => Conversion::Integer { base: 16, is_signed: false },
        Some(b'o') => Conversion::Integer { base: 8, is_signed: false },
        Some(letter) if b"aefg".contains(&letter.to_ascii_lowercase()) => Conversion::Float,
        Some(b'n') => Conversion::Count,
        _ => Conversion::Other,
    };
    let value = (!matches!(letter, None | Some(b'%' | b'm'))).then(|| position.unwrap_or_else(|| next(unnamed)));
    Directive { conversion, value, width, precision, length, is_decorated, len: before - cursor.0.len() + 1 }
}

pub fn directives(format: &[u8]) -> Vec<Directive> {
    let (mut cursor, mut unnamed, mut found) = (Cursor(format), 0, Vec::new());
    loop {
        cursor.take_while(|&byte| byte != b'%');
        if !cursor.skip(b'%') {
            return found;
        }
        found.push(directive(&mut cursor, &mut unnamed));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn values(format: &[u8]) -> Vec<Option<usize>> {
        directives(format).iter().map(|directive| directive.value).collect()
    }

    #[test]
    fn directives_find_their_values() {
        assert_eq!(values(b"%d%% %.*s %m %-8s %pS %"), [Some(0), None, Some(2), None, Some(3), Some(4), None]);
    }

    #[test]
    fn values_may_be_numbered() {
        assert_eq!(values(b"%2$s %1$05d"), [Some(1), Some(0)]);
        assert_eq!(directives(b"%1$.*2$s")[0].precision, Some(Amount::InValue(1)));
    }
}
