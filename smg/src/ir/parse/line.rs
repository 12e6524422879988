//! Reads the tokens of one line.

use crate::ir::Scalar;
use crate::ir::spelling::is_name_char;

pub type Parsed<T> = Result<T, String>;

#[derive(Clone, Copy)]
pub struct Line<'a> {
    pub number: u32,
    rest: &'a str,
}

impl<'a> Line<'a> {
    pub fn new(number: u32, text: &'a str) -> Self {
        Self { number, rest: text.trim() }
    }

    fn advance(&mut self, bytes: usize) -> &'a str {
        let (taken, rest) = self.rest.split_at(bytes);
        self.rest = rest.trim_start();
        taken
    }

    pub fn expected<T>(&self, what: &str) -> Parsed<T> {
        let found: String = self.rest.chars().take(20).collect();
        Err(if self.is_done() { format!("expected {what}") } else { format!("expected {what} before '{found}'") })
    }

    pub fn is_done(&self) -> bool {
        self.rest.is_empty() || self.rest.starts_with(';')
    }

    pub fn finish(&self) -> Parsed<()> {
        if self.is_done() { Ok(()) } else { self.expected("the end of the line") }
    }

    pub fn sees(&self, text: &str) -> bool {
        self.rest.starts_with(text)
    }

    /// Takes a punctuation mark or a whole word, if it comes next.
    pub fn eat(&mut self, text: &str) -> bool {
        let is_next = if text.starts_with(is_name_char) { self.peek_word() == text } else { self.sees(text) };
        if is_next {
            self.advance(text.len());
        }
        is_next
    }

    pub fn expect(&mut self, text: &str) -> Parsed<()> {
        if self.eat(text) { Ok(()) } else { self.expected(&format!("'{text}'")) }
    }

    pub fn peek_word(&self) -> &'a str {
        &self.rest[..self.rest.find(|c| !is_name_char(c) && c != '.').unwrap_or(self.rest.len())]
    }

    pub fn word(&mut self) -> Parsed<&'a str> {
        match self.peek_word() {
            "" => self.expected("a name"),
            word => Ok(self.advance(word.len())),
        }
    }

    pub fn choice<T: Copy>(&mut self, table: &[(&str, T)]) -> Option<T> {
        table.iter().find(|entry| self.eat(entry.0)).map(|entry| entry.1)
    }

    pub fn sees_number(&self) -> bool {
        self.rest.trim_start_matches(['-', '+']).starts_with(|c: char| c.is_ascii_digit())
    }

    pub fn number<T: std::str::FromStr>(&mut self) -> Parsed<T> {
        let sign = usize::from(self.rest.starts_with(['-', '+']));
        let length = sign + self.rest[sign..].bytes().take_while(u8::is_ascii_digit).count();
        let number = self.rest[..length].parse().or_else(|_| self.expected("a number in range"))?;
        self.advance(length);
        Ok(number)
    }

    /// The number after `word`, if that comes next.
    pub fn option<T: std::str::FromStr>(&mut self, word: &str) -> Parsed<Option<T>> {
        self.eat(word).then(|| self.number()).transpose()
    }

    /// A word such as `i32`: the number after `prefix`.
    pub fn suffixed<T: std::str::FromStr>(&mut self, prefix: &str) -> Option<T> {
        let word = self.peek_word();
        let number = word.strip_prefix(prefix)?.parse().ok()?;
        self.advance(word.len());
        Some(number)
    }

    pub fn scalar(&mut self) -> Option<Scalar> {
        let is_pointer = self.eat("ptr").then_some(Scalar::Ptr);
        is_pointer.or_else(|| self.suffixed("i").map(Scalar::Int)).or_else(|| self.suffixed("bytes").map(Scalar::Bits))
    }

    pub fn bytes(&mut self) -> Parsed<Vec<u8>> {
        let Some((inside, _)) = self.rest.strip_prefix('"').and_then(|rest| rest.split_once('"')) else {
            return self.expected("a string");
        };
        let mut pieces = inside.split('\\');
        let mut bytes = pieces.next().unwrap_or("").as_bytes().to_vec();
        for piece in pieces {
            let escaped = piece.get(..2).and_then(|digits| u8::from_str_radix(digits, 16).ok());
            bytes.push(escaped.ok_or("expected two hexadecimal digits after a backslash")?);
            bytes.extend_from_slice(&piece.as_bytes()[2..]);
        }
        self.advance(inside.len() + 2);
        Ok(bytes)
    }

    pub fn string(&mut self) -> Parsed<String> {
        String::from_utf8(self.bytes()?).map_err(|_| "a name is not UTF-8".to_owned())
    }

    pub fn string_or(&mut self, default: &str) -> Parsed<String> {
        if self.sees("\"") { self.string() } else { Ok(default.to_owned()) }
    }

    /// One or more items with commas between them.
    pub fn separated<T>(&mut self, mut item: impl FnMut(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        let mut items = vec![item(self)?];
        while self.eat(",") {
            items.push(item(self)?);
        }
        Ok(items)
    }

    /// Any number of items between the two `brackets`.
    pub fn list<T>(&mut self, brackets: &str, item: impl FnMut(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        let (open, close) = brackets.split_at(1);
        self.expect(open)?;
        let items = if self.sees(close) { Vec::new() } else { self.separated(item)? };
        self.expect(close).map(|()| items)
    }
}
