//! Searching strings and arrays. Known strings give exact answers.

use super::call::Call;
use crate::exec::{Machine, Outcome, Text};
use crate::graph::{Piece, Tag, Val};
use crate::models::primitives::{Arg, Needle};
use crate::num::{Condition, Range, Source, Term};

/// The longest string for whose characters a search splits into cases.
const SMALL_SET: usize = 24;

/// What a search looks for, where that is known.
enum Wanted {
    Character(u8),
    Text(Vec<u8>),
}

fn position(text: &[u8], needle: Needle, wanted: &Wanted) -> Option<usize> {
    match (wanted, needle) {
        (Wanted::Character(0), _) => Some(text.len()),
        (Wanted::Character(wanted), Needle::LastCharacter) => text.iter().rposition(|byte| byte == wanted),
        (Wanted::Character(wanted), _) => text.iter().position(|byte| byte == wanted),
        (Wanted::Text(set), Needle::AnyOf) => text.iter().position(|byte| set.contains(byte)),
        (Wanted::Text(part), _) if part.is_empty() => Some(0),
        (Wanted::Text(part), Needle::SubstringInAnyCase) => {
            text.windows(part.len()).position(|window| window.eq_ignore_ascii_case(part))
        }
        (Wanted::Text(part), _) => text.windows(part.len()).position(|window| window == part),
    }
}

impl Machine<'_> {
    /// Who chooses a place in the string last read. The character there is not tied to what was looked for, so only
    /// open code, which is lenient with its callers, may rest a warning on the place.
    fn source_of_place(&mut self, call: &Call) -> Source {
        match self.source_of_text(call) {
            _ if !self.is_open() => Source::Program,
            Source::Outside if self.heeds_doubts() => Source::Outside,
            Source::Program if self.heeds_doubts() => Source::Program,
            _ => Source::Argument,
        }
    }

    fn pointer_into(&self, call: &Call, index: &Term) -> Val {
        call.text.as_ref().map_or(Val::Uninit, |text| Val::Ptr(text.start.moved(&(index * call.model.unit))))
    }

    /// A pointer into the string or buffer last read, with at least `margin` characters of it from there on.
    pub(super) fn within_text(&mut self, call: &Call, margin: &Term) -> Outcome<Val> {
        let Some(text) = &call.text else { return Ok(Val::Uninit) };
        let source = self.source_of_place(call);
        let index = self.chosen_between(source, 0, &(&text.len - margin))?;
        Ok(self.pointer_into(call, &index))
    }

    /// NULL, or a pointer into what was last read.
    pub(super) fn perhaps_within(&mut self, call: &Call, margin: &Term, character: Option<u8>) -> Outcome<Val> {
        let earlier = self.earlier_answer(call);
        if let Some(answer) = earlier.clone().filter(|_| !self.has_changed(call)) {
            return Ok(answer);
        }
        let source = self.source_of_text(call);
        let is_found = call.text.is_some() && self.either(source);
        // Whether the text has changed since is not known.
        self.state.graph.is_inexact |= earlier.is_some_and(|answer| answer.is_null() == is_found);
        let in_input = call.text.as_ref().zip(character).filter(|(text, _)| {
            source == Source::Outside && call.model.unit == 1 && self.graph()[text.start.obj].size.is_some()
        });
        match (in_input, is_found) {
            (Some((text, character)), true) if self.leave_out() => self.place_in_input(text, character),
            (Some((text, character)), false) if !self.may_be_known_to_hold(text, character) => {
                Ok(self.failed_pointer(0))
            }
            (_, true) => self.within_text(call, margin),
            (_, false) => Ok(self.unlikely_null(source)),
        }
    }

    /// NULL, or a pointer just past a byte of the buffer last read.
    pub(super) fn perhaps_past(&mut self, call: &Call) -> Outcome<Val> {
        let source = self.source_of_text(call);
        if call.text.is_none() || !self.either(source) {
            return Ok(self.unlikely_null(source));
        }
        Ok(self.within_text(call, &Term::ZERO)?.moved(&Term::int(1)))
    }

    /// Any place in a string from outside that can hold `character`, which from then on it does.
    fn place_in_input(&mut self, text: &Text, character: u8) -> Outcome<Val> {
        let place = text.start.moved(&self.chosen_between(Source::Outside, 0, &(&text.len - 1))?);
        if let Val::Num(byte) = self.read_scalar(&place, 1, Tag::default(), false)? {
            let byte = self.view(&byte, false)?;
            self.assume(&Condition::equal(&byte, &Term::int(character.into())))?;
        }
        self.write_piece(&place, Piece::field(0, 1, Val::int(character.into(), 8)).moved(&place.off))?;
        Ok(Val::Ptr(place))
    }

    /// Whether the code may know that a string from outside holds a character: it has seen one, or the system has
    /// made the string, as it does paths and dates.
    fn may_be_known_to_hold(&self, text: &Text, character: u8) -> bool {
        let is_it =
            |value: &Val| value.term().is_some_and(|term| self.graph().normal(term).as_int() == Some(character.into()));
        character == b'/' || text.len.is_int() || self.graph()[text.start.obj].values().any(is_it)
    }

    /// Looks in a known string for a character that is not constant, as code does to test one against a set.
    fn find_among(&mut self, call: &Call, set: &[u8], needle: Needle) -> Outcome<Option<Val>> {
        let character = self.signed(call.arg(1))?;
        let store = self.graph().store();
        if store.source_of(&character).is_callers() {
            return Ok(None);
        }
        let is_byte = store.is_within(&character, Range::new(-128, 255));
        if !(is_byte && set.len() <= SMALL_SET && set.is_ascii() && self.is_precise()) {
            self.state.graph.is_inexact = true;
            return Ok(None);
        }
        for &member in set.iter().chain(&[0]) {
            if self.decide(&Condition::equal(&character, &Term::int(member.into())))? {
                let index = position(set, needle, &Wanted::Character(member)).unwrap_or(0);
                return Ok(Some(self.pointer_into(call, &Term::int(index as i128))));
            }
        }
        Ok(Some(self.failed_pointer(0)))
    }

    /// Whether the string last read is in memory that the path may have written since an earlier call.
    fn has_changed(&self, call: &Call) -> bool {
        call.text.as_ref().is_none_or(|text| {
            let object = &self.graph()[text.start.obj];
            !object.is_outside() || object.pieces.iter().chain(&object.loose).any(|piece| piece.tag.is_written)
        })
    }

    fn wanted(&mut self, call: &Call, needle: Needle) -> Option<Wanted> {
        let unit = call.model.unit;
        match needle {
            Needle::FirstCharacter | Needle::LastCharacter => {
                let character = self.constant(call, 1).filter(|character| unit == 1 || (0..128).contains(character));
                character.map(|character| Wanted::Character(character as u8))
            }
            _ => self.known_text(call.arg(1), unit).map(Wanted::Text),
        }
    }

    pub(super) fn find(&mut self, call: &Call, needle: Needle) -> Outcome<Val> {
        let wanted = self.wanted(call, needle);
        if let (Some(text), Some(wanted)) = (&call.bytes, &wanted) {
            return Ok(match position(text, needle, wanted) {
                Some(index) => self.pointer_into(call, &Term::int(index as i128)),
                None => self.failed_pointer(0),
            });
        }
        if let (Some(set), Needle::FirstCharacter | Needle::LastCharacter) = (&call.bytes, needle)
            && let Some(found) = self.find_among(call, set, needle)?
        {
            return Ok(found);
        }
        let character = if let Some(Wanted::Character(character)) = wanted { Some(character) } else { None };
        let margin = match wanted {
            _ if needle == Needle::AnyOf => 1,
            Some(Wanted::Character(0)) => return Ok(self.pointer_into(call, &call.len)),
            Some(Wanted::Text(part)) if part.is_empty() => return Ok(self.pointer_into(call, &Term::ZERO)),
            Some(Wanted::Character(_)) => 1,
            Some(Wanted::Text(part)) => part.len() as i128,
            // It may be the terminator or an empty string, though no warning rests on that.
            None => self.leave_out().into(),
        };
        self.perhaps_within(call, &Term::int(margin), character)
    }

    pub(super) fn prefix(&mut self, call: &Call, in_set: bool) -> Outcome<Term> {
        if let (Some(text), Some(set)) = (&call.bytes, self.known_text(call.arg(1), call.model.unit)) {
            return Ok(Term::int(text.iter().take_while(|byte| set.contains(byte) == in_set).count() as i128));
        }
        // A line of input has its first delimiter anywhere.
        let is_input = !in_set && self.source_of_text(call) == Source::Outside;
        let source = if is_input { Source::Outside } else { self.source_of_place(call) };
        self.chosen_between(source, 0, &call.len)
    }

    /// Any element, of the size in an argument, of the buffer last read, or NULL.
    pub(super) fn find_element(&mut self, call: &Call, size: Arg) -> Outcome<Val> {
        let Some(text) = call.text.as_ref().filter(|_| self.either(Source::Program)) else {
            return Ok(self.excusable_null());
        };
        let Some(size) = self.count(call, size)?.as_int().filter(|&size| size > 0) else {
            return Ok(self.anything(call));
        };
        let last = self.graph().store().range(&text.len).hi / size;
        let offset = &self.chosen_up_to(0, &Term::int(last))? * size;
        self.assume(&Condition::at_most(&(&offset + (size - 1)), &text.len))?;
        Ok(Val::Ptr(text.start.moved(&offset)))
    }
}
