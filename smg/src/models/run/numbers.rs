//! Numbers that are read from text.

use super::call::Call;
use super::choices::{MEMORY, number};
use crate::exec::{Event, EventKind, Machine, Outcome};
use crate::graph::Val;
use crate::models::primitives::{Arg, Returns};
use crate::num::{Range, Source, Term};

/// An integer at the start of a string.
#[derive(Debug, PartialEq, Eq)]
pub(super) struct Spelled {
    pub value: i128,
    /// How many bytes it takes, with the spaces before it; 0 if there is no number.
    pub len: usize,
}

pub(super) fn is_space(byte: &u8) -> bool {
    byte.is_ascii_whitespace() || *byte == 0x0b
}

/// Reads an integer as `strtol` does; `None` if the base is none or the number is huge.
pub(super) fn spelled(text: &[u8], base: u32) -> Option<Spelled> {
    let mut at = text.iter().take_while(|byte| is_space(byte)).count();
    let sign = if text.get(at) == Some(&b'-') { -1 } else { 1 };
    at += usize::from(matches!(text.get(at), Some(b'-' | b'+')));
    let has_prefix = matches!(text[at..], [b'0', b'x' | b'X', digit, ..] if digit.is_ascii_hexdigit());
    let base = match base {
        0 | 16 if has_prefix => {
            at += 2;
            16
        }
        0 if text.get(at) == Some(&b'0') => 8,
        0 => 10,
        2..=36 => base,
        _ => return None,
    };
    let digits: Vec<u32> = text[at..].iter().map_while(|&byte| char::from(byte).to_digit(base)).collect();
    let value = digits.iter().try_fold(0i128, |sum, &digit| sum.checked_mul(base.into())?.checked_add(digit.into()))?;
    Some(Spelled { value: sign * value, len: if digits.is_empty() { 0 } else { at + digits.len() } })
}

/// The signed values of `bits` bits that so many characters can spell.
pub(super) fn spellable(characters: i128, base: Option<u32>, bits: u8) -> Range {
    let radix = i128::from(match base {
        Some(0) => 16,
        Some(base @ 2..=36) => base,
        _ => 36,
    });
    let largest = |digits: i128| radix.checked_pow(u32::try_from(digits.max(0)).ok()?).map(|limit| limit - 1);
    match (largest(characters - 1), largest(characters)) {
        (Some(negative), Some(positive)) if Range::signed(bits).has(positive) => Range::new(-negative, positive),
        _ => Range::signed(bits),
    }
}

impl Machine<'_> {
    pub(super) fn parse_integer(
        &mut self,
        call: &mut Call,
        end: Option<Arg>,
        base: Option<Arg>,
        bits: u8,
    ) -> Outcome<Val> {
        let base = base.map_or(Some(10), |base| self.constant(call, base).and_then(|base| u32::try_from(base).ok()));
        let known = call.bytes.as_deref().zip(base).and_then(|(text, base)| spelled(text, base));
        let known = known.filter(|known| Range::signed(bits).has(known.value));
        if let Some(end) = end
            && !self.is_absent(call, end)?
        {
            let stop = self.end_of_number(call, known.as_ref())?;
            self.set_field(self.pointer_field(call.arg(end), None), stop)?;
        }
        if let Some(known) = known {
            return Ok(Val::int(known.value, bits));
        }
        let value = self.earlier_answer(call).unwrap_or_else(|| {
            let longest = self.graph().store().range(&call.len).hi;
            let mut range = spellable(longest, base, bits);
            // Only an overflow makes digits negative.
            if self.starts_with_digit(call) && (range != Range::signed(bits) || self.leave_out()) {
                range.lo = 0;
            }
            let source = if self.was_parsed(call) { Source::Program } else { self.source_of_text(call) };
            number(self.chosen(source, range), bits)
        });
        Ok(self.note_input(call, value))
    }

    /// Whether a search has taken a number from this input at another place. The code may have checked that number,
    /// so no warning rests on one that is read again.
    pub(super) fn was_parsed(&mut self, call: &Call) -> bool {
        let Some(text) = call.text.as_ref().filter(|_| self.source_of_text(call) == Source::Outside) else {
            return false;
        };
        let is_earlier = |event: &Event| {
            let EventKind::Input { func: Some(func), args, .. } = &event.kind else { return false };
            let Some(earlier @ Val::Ptr(start)) = args.first() else { return false };
            let overlaps = match self.model_of(*func).map(|model| model.result) {
                Some(Returns::Parsed { .. }) => start.off == text.start.off,
                Some(Returns::Scanned { .. } | Returns::ScannedList { .. }) => true,
                _ => false,
            };
            overlaps
                && start.obj == text.start.obj
                && event.frames != self.state.frames
                && self.has_lasted(earlier, event.moment)
        };
        self.state.trail.events().take(MEMORY).any(is_earlier) && self.leave_out()
    }

    /// Adds to an exact path that a scan has taken a number from the string last read.
    pub(super) fn note_parsed(&mut self, call: &Call) {
        if let Some(text) = &call.text {
            self.record(|| EventKind::Input {
                func: call.func,
                args: vec![Val::Ptr(text.start.clone())],
                result: None,
            });
        }
    }

    fn starts_with_digit(&self, call: &Call) -> bool {
        let Some(text) = &call.text else { return false };
        let mut pieces = self.graph()[text.start.obj].pieces.iter();
        let first = pieces.rfind(|piece| self.graph().normal(&piece.start) == text.start.off);
        let character = first.and_then(|piece| piece.content.value()?.as_num()).filter(|num| num.bits == 8);
        character.is_some_and(|num| self.graph().store().is_within(&num.term, Range::new(b'0'.into(), b'z'.into())))
    }

    fn end_of_number(&mut self, call: &Call, known: Option<&Spelled>) -> Outcome<Val> {
        let Some(text) = &call.text else { return Ok(Val::Uninit) };
        let index = match known {
            Some(known) => Term::int(known.len as i128),
            None if self.source_of_text(call) == Source::Outside => {
                self.chosen_between(Source::Outside, 0, &text.len)?
            }
            None => return self.within_text(call, &Term::ZERO),
        };
        Ok(Val::Ptr(text.start.moved(&(&index * call.model.unit))))
    }

    /// `htons` and its kin.
    pub(super) fn network_order(&mut self, call: &Call, bits: u8) -> Val {
        if let Some(value) = self.constant(call, 0) {
            let bytes = value.to_be_bytes();
            return Val::int(self.graph().assemble(&bytes[bytes.len() - usize::from(bits / 8).max(1)..]), bits);
        }
        self.function_of_arguments(call, Range::unsigned(bits), bits)
    }

    pub(super) fn function_of_arguments(&mut self, call: &Call, range: Range, bits: u8) -> Val {
        let source = self.source_of_arguments(call);
        let value = self.earlier_answer(call).unwrap_or_else(|| number(self.chosen(source, range), bits));
        self.note_input(call, value)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn integers_are_read_as_strtol_reads_them() {
        assert_eq!(spelled(b" -12x", 10), Some(Spelled { value: -12, len: 4 }));
        assert_eq!(spelled(b"0x1f", 0), Some(Spelled { value: 31, len: 4 }));
        assert_eq!(spelled(b"0x", 16), Some(Spelled { value: 0, len: 1 }));
        assert_eq!(spelled(b"019", 0), Some(Spelled { value: 1, len: 2 }));
        assert_eq!(spelled(b" +", 10), Some(Spelled { value: 0, len: 0 }));
        assert_eq!(spelled(b"1", 1), None);
    }

    #[test]
    fn short_text_spells_small_numbers() {
        assert_eq!(spellable(2, Some(10), 32), Range::new(-9, 99));
        assert_eq!(spellable(10, Some(10), 32), Range::signed(32));
    }
}
