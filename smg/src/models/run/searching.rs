//! Searching and comparing strings. Known strings give exact answers.

use super::call::Call;
use super::choices::number;
use crate::exec::{Machine, Outcome};
use crate::graph::Val;
use crate::models::primitives::{Arg, Needle};
use crate::num::{Condition, Range, Source, Term};
use std::cmp::Ordering;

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
    pub(super) fn perhaps_within(&mut self, call: &Call, margin: &Term) -> Outcome<Val> {
        if let Some(answer) = self.earlier_answer(call).filter(|_| !self.has_changed(call)) {
            return Ok(answer);
        }
        let is_found = call.text.is_some() && self.either(self.source_of_text(call));
        if is_found { self.within_text(call, margin) } else { Ok(self.excusable_null()) }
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
        let margin = match wanted {
            _ if needle == Needle::AnyOf => 1,
            Some(Wanted::Character(0)) => return Ok(self.pointer_into(call, &call.len)),
            Some(Wanted::Text(part)) if part.is_empty() => return Ok(self.pointer_into(call, &Term::ZERO)),
            Some(Wanted::Character(_)) => 1,
            Some(Wanted::Text(part)) => part.len() as i128,
            // It may be the terminator or an empty string, though no warning rests on that.
            None => self.leave_out().into(),
        };
        self.perhaps_within(call, &Term::int(margin))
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

    /// Only the sign of a comparison's result is specified.
    fn with_sign(&mut self, order: Ordering) -> Term {
        match order {
            Ordering::Less => self.estimate(Range::new(i32::MIN.into(), -1)),
            Ordering::Equal => Term::ZERO,
            Ordering::Greater => self.estimate(Range::new(1, i32::MAX.into())),
        }
    }

    pub(super) fn compare_texts(&mut self, call: &Call, ignores_case: bool, bits: u8) -> Outcome<Val> {
        if let (Some(left), Some(right)) = (&call.earlier_bytes, &call.bytes) {
            let fold = |text: &[u8]| if ignores_case { text.to_ascii_lowercase() } else { text.to_vec() };
            return Ok(number(self.with_sign(fold(left).cmp(&fold(right))), bits));
        }
        let source = match self.source_of_arguments(call) {
            Source::Program if self.is_open() => Source::Argument,
            source => source,
        };
        let answer = self.earlier_answer(call).unwrap_or_else(|| number(self.chosen(source, Range::signed(32)), bits));
        let (Some(left), Some(right), Some(order)) = (&call.earlier_text, &call.text, answer.term()) else {
            return Ok(answer);
        };
        let same_length = Condition::equal(&left.len, &right.len);
        let is_measured = |obj| self.graph()[obj].size.as_ref().is_some();
        let matters =
            self.is_precise() && (is_measured(left.start.obj) && is_measured(right.start.obj) || call.args.len() > 2);
        match self.graph().store().decide(&same_length) {
            Some(false) => self.assume(&Condition::NonZero(order.clone()))?,
            None if matters && self.decide(&Condition::Zero(order.clone()))? => self.assume(&same_length)?,
            _ => {}
        }
        Ok(answer)
    }

    /// The order of two buffers, which is an input only if one of them is.
    pub(super) fn compare_buffers(&mut self, call: &Call, args: [Arg; 2], bits: u8) -> Val {
        if let [Some(left), Some(right)] = args.map(|arg| self.known_buffer(call, arg)) {
            return number(self.with_sign(left.cmp(&right)), bits);
        }
        let is_input =
            |arg: Arg| self.value(call.arg(arg), 64).as_ptr().is_some_and(|ptr| self.source_at(ptr).is_input());
        self.state.graph.is_inexact |= !(self.is_open() && args.into_iter().any(is_input));
        self.anything(call)
    }

    /// The bytes of an argument, as many as the buffer last read has, if they are constant.
    fn known_buffer(&mut self, call: &Call, arg: Arg) -> Option<Vec<u8>> {
        let len = call.text.as_ref()?.len.as_int().filter(|_| call.model.unit == 1)? + 1;
        let start = self.value(call.arg(arg), 64).as_ptr().filter(|start| start.off.is_int())?.clone();
        if self.graph()[start.obj].pieces.iter().any(|piece| piece.span().is_none()) {
            return None;
        }
        let pieces = self.state.graph.slice(self.forks, start.obj, &start.off, &(&start.off + len)).ok()?;
        self.graph().constant_bytes(&pieces)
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
