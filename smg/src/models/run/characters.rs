//! The classes and cases of characters.

use super::call::Call;
use super::choices::number;
use crate::exec::{Machine, Outcome};
use crate::graph::{Content, Piece, Val};
use crate::num::{Condition, Range, Source, Term};

const DIGITS: u16 = 1 << 3;

/// The classes of an ASCII character, as glibc numbers them. No locale changes them.
fn classes(character: u8) -> u16 {
    let tests = [
        character.is_ascii_uppercase(),
        character.is_ascii_lowercase(),
        character.is_ascii_alphabetic(),
        character.is_ascii_digit(),
        character.is_ascii_hexdigit(),
        character.is_ascii_whitespace() || character == 0x0b,
        character.is_ascii_graphic() || character == b' ',
        character.is_ascii_graphic(),
        character == b' ' || character == b'\t',
        character.is_ascii_control(),
        character.is_ascii_punctuation(),
        character.is_ascii_alphanumeric(),
    ];
    tests.into_iter().enumerate().map(|(bit, holds)| u16::from(holds) << bit).sum()
}

impl Machine<'_> {
    /// The address of a pointer to a table indexed by characters, which starts with `data`.
    fn character_table(&mut self, call: &Call, data: impl FnOnce(&Self) -> Vec<u8>) -> Val {
        self.lasting(call, |machine| {
            let data = data(machine);
            let known =
                Piece::new(Term::ZERO, Term::int(data.len() as i128), Content::Bytes { data: data.into(), skip: 0 });
            let table = machine.library_object(vec![known]);
            machine.library_object(vec![Piece::field(0, machine.graph().pointer_bytes(), table)])
        })
    }

    pub(super) fn class_table(&mut self, call: &Call) -> Val {
        // glibc swaps its masks on little-endian targets, so the bytes are the same on all.
        self.character_table(call, |_| (0..128).flat_map(|character| classes(character).to_be_bytes()).collect())
    }

    pub(super) fn case_table(&mut self, call: &Call, change: fn(&u8) -> u8) -> Val {
        self.character_table(call, |machine| {
            let cell =
                |character: u8| [0, 1, 2, 3].map(|index| machine.graph().byte_of(change(&character).into(), 4, index));
            (0..128).flat_map(cell).collect()
        })
    }

    fn is_between(&mut self, character: &Term, first: i128, last: i128) -> Outcome<bool> {
        Ok(self.decide(&Condition::NonNegative(character - first))?
            && self.decide(&Condition::at_most(character, &Term::int(last)))?)
    }

    pub(super) fn in_class(&mut self, call: &Call, mask: u16, bits: u8) -> Outcome<Val> {
        let character = self.signed(call.arg(0))?;
        let is_in = match self.graph().normal(&character).as_int() {
            Some(character @ 0..128) => classes(character as u8) & mask != 0,
            Some(-1) => false,
            // Code goes on to compute with a digit.
            _ if mask == DIGITS && self.is_precise() => self.is_between(&character, b'0'.into(), b'9'.into())?,
            _ if self.graph().store().source_of(&character).is_callers() => {
                let value = self.anything(call);
                return Ok(self.note_input(call, value));
            }
            _ => return Ok(number(self.estimate(Range::new(0, i32::MAX.into())), bits)),
        };
        Ok(number(if is_in { self.estimate(Range::new(1, i32::MAX.into())) } else { Term::ZERO }, bits))
    }

    /// Maps the letters from `from` on to those from `to` on.
    pub(super) fn change_case(&mut self, call: &Call, from: u8, to: u8) -> Outcome<Term> {
        let (character, from, to) = (self.signed(call.arg(0))?, i128::from(from), i128::from(to));
        let (range, source) = (self.graph().store().range(&character), self.graph().store().source_of(&character));
        let is_followed = range.as_point().is_some() || !self.will_join() && !source.is_callers();
        if is_followed && self.is_between(&character, from, from + 25)? {
            return Ok(&character + (to - from));
        }
        if is_followed && self.is_between(&character, -1, 127)? {
            return Ok(character);
        }
        let results = range.hull(Range::new(0, if range.lo >= -1 && range.hi < 128 { 127 } else { 255 }));
        Ok(self.chosen(if source.is_callers() { source } else { Source::Program }, results))
    }
}
