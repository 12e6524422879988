//! What `scanf` and its kin store.

use super::call::{Call, Field};
use super::choices::number;
use super::numbers::spellable;
use super::scan_format::{Conversion, Item, Part, Token, parts, scan};
use crate::exec::{Action, Fault, Machine, Outcome};
use crate::facts::directives::Length;
use crate::facts::is_kernel;
use crate::graph::{Content, Fill, Num, Ptr, Val, View};
use crate::ir::Operand;
use crate::models::bounds::{INT_MAX, LONGEST_TEXT};
use crate::models::primitives::Arg;
use crate::num::{Condition, Range, Source, Term};
use crate::report::Kind;

const EOF: i128 = -1;
/// Each value of a `va_list` takes a spare register.
const LONGEST_LIST: usize = 6;

/// The text that is scanned, where it is not known.
struct Scanned {
    source: Source,
    longest: Term,
}

fn is_counted(conversion: &Conversion) -> bool {
    conversion.target.is_some() && conversion.item != Item::Count
}

impl Machine<'_> {
    pub(super) fn scan_formatted(&mut self, call: &Call, format: Arg, text: Option<Arg>) -> Outcome<Term> {
        self.scan_into(call, format, text, call.args.get(format + 1..).unwrap_or_default())
    }

    /// The same with a `va_list`, which is followed if the path has made it and it is short.
    pub(super) fn scan_into_list(&mut self, call: &Call, format: Arg, text: Option<Arg>) -> Outcome<Term> {
        let list = call.arg(format + 1);
        if let Some(values) = self.arguments_left(list).filter(|values| values.len() <= LONGEST_LIST) {
            return self.holding_all(&values, &[], &|machine, targets| machine.scan_into(call, format, text, targets));
        }
        self.check_string(call.arg(format))?;
        self.doubt(Fault::new(Kind::OutOfBounds, Action::Write, None));
        self.use_unchecked(list)?;
        Ok(self.estimate(Range::new(EOF, INT_MAX.into())))
    }

    fn scan_into(&mut self, call: &Call, format: Arg, text: Option<Arg>, targets: &[Operand]) -> Outcome<Term> {
        let Some(parts) = self.literal(call.arg(format)).as_deref().and_then(parts) else {
            return self.scan_unknown_format(call, call.arg(format), targets);
        };
        let conversions: Vec<&Conversion> = parts
            .iter()
            .filter_map(|part| if let Part::Conversion(found) = part { Some(found) } else { None })
            .collect();
        let scanned = match text {
            Some(_) => Scanned { source: self.source_of_text(call), longest: call.len.clone() },
            None => Scanned { source: Source::Outside, longest: Term::int(LONGEST_TEXT.into()) },
        };
        if let Some(known) = call.bytes.as_deref().and_then(|text| scan(&parts, text)) {
            for (conversion, token) in conversions.iter().zip(&known.tokens) {
                self.store_conversion(call, conversion, targets, &scanned, Some(token))?;
            }
            let count = conversions.iter().take(known.tokens.len()).filter(|found| is_counted(found)).count();
            return Ok(Term::int(if count == 0 && known.has_run_out && self.has_eof() { EOF } else { count as i128 }));
        }
        let all = conversions.iter().filter(|found| is_counted(found)).count();
        let count = self.successes(all, scanned.source)?;
        let mut left = count;
        let mut can_mismatch = false;
        for part in &parts {
            let Part::Conversion(conversion) = part else {
                can_mismatch |= matches!(part, Part::Byte(_));
                continue;
            };
            // After the last item that counts, the scan may have stopped anywhere.
            let has_stopped = |machine: &mut Self| match can_mismatch && machine.result_register().is_some() {
                true => machine.either(scanned.source),
                false => machine.may_also(),
            };
            if left == 0 && (is_counted(conversion) || conversion.item == Item::Count && has_stopped(self)) {
                break;
            }
            can_mismatch = false;
            self.store_conversion(call, conversion, targets, &scanned, None)?;
            left -= usize::from(is_counted(conversion));
        }
        let may_be_eof = count == 0 && self.has_eof();
        Ok(if may_be_eof { self.chosen(scanned.source, Range::new(EOF, 0)) } else { Term::int(count as i128) })
    }

    /// Linux's `sscanf` gives 0 for a text that ends too soon.
    fn has_eof(&self) -> bool {
        !is_kernel(self.program.module)
    }

    /// Splits on how many of `all` items are stored. Code that ignores the result may know its caller's text.
    fn successes(&mut self, all: usize, source: Source) -> Outcome<usize> {
        let is_trusted = source != Source::Outside && self.result_register().is_none();
        if is_trusted && self.leave_out() {
            return Ok(all);
        }
        for count in (1..=all).rev() {
            let is_reached = if source == Source::Program { self.either(source) } else { self.succeeds()? };
            if is_reached {
                return Ok(count);
            }
        }
        Ok(0)
    }

    fn scan_unknown_format(&mut self, call: &Call, format: Operand, targets: &[Operand]) -> Outcome<Term> {
        self.check_unknown_format(call, format, targets)?;
        for &target in targets {
            if self.value(target, 64).target().is_some() {
                self.write_somewhere(target)?;
            }
        }
        self.chosen_up_to(EOF, &Term::int(targets.len() as i128))
    }

    fn store_conversion(
        &mut self,
        call: &Call,
        conversion: &Conversion,
        targets: &[Operand],
        scanned: &Scanned,
        known: Option<&Token>,
    ) -> Outcome<()> {
        let Some(index) = conversion.target else { return Ok(()) };
        let (target, word) = (targets.get(index).copied().unwrap_or(Operand::Uninit), self.graph().pointer_bytes());
        let bytes = conversion.length.bytes(word);
        let widest = self.graph().store().range(&scanned.longest).hi.min(conversion.width.unwrap_or(i128::MAX));
        let value = match (&conversion.item, known) {
            (Item::Word | Item::Set(_) | Item::Characters, _) => {
                return self.store_scanned_text(call, conversion, target, scanned, known);
            }
            (_, Some(Token::Integer(value))) if Range::signed(64).has(*value) => Term::int(*value),
            (Item::Integer { base }, _) => {
                let source = if self.was_parsed(call) { Source::Program } else { scanned.source };
                if source == Source::Outside {
                    self.note_parsed(call);
                }
                self.chosen(source, spellable(widest, Some(*base), bytes as u8 * 8))
            }
            (Item::Count, _) => {
                let source = if scanned.source.is_callers() { scanned.source } else { Source::Program };
                self.chosen_between(source, 0, &scanned.longest)?
            }
            (Item::Pointer, _) => return self.store_untracked(target, word),
            (Item::Float, _) => {
                let bytes = match conversion.length {
                    Length::Long => 8,
                    // A `long double` has at least so many.
                    Length::LongLong => 12,
                    _ => 4,
                };
                return self.store_untracked(target, bytes);
            }
        };
        self.set_field(
            Field { base: target, offset: 0, bytes, member: None, is_pointer: false },
            number(value, bytes as u8 * 8),
        )
    }

    fn store_untracked(&mut self, target: Operand, bytes: u32) -> Outcome<()> {
        let len = Term::int(bytes.into());
        let place = self.range_at(target, &len, Action::Write)?;
        place.iter().try_for_each(|place| self.fill_range(place, &len, Content::Blank(Fill::Unknown)))
    }

    fn store_scanned_text(
        &mut self,
        call: &Call,
        conversion: &Conversion,
        target: Operand,
        scanned: &Scanned,
        known: Option<&Token>,
    ) -> Outcome<()> {
        let is_terminated = conversion.item != Item::Characters;
        let known = if let Some(Token::Text(text)) = known { Some(text.clone()) } else { None };
        let len = match (&known, conversion.width) {
            (Some(text), _) => Term::int(text.len() as i128),
            (None, width) if !is_terminated => Term::int(width.unwrap_or(1)),
            (None, width) => {
                let len = self.chosen(
                    scanned.source,
                    Range::new(1, width.unwrap_or(Range::signed(self.graph().pointer_bits() - 1).hi)),
                );
                self.assume(&Condition::at_most(&len, &scanned.longest))?;
                len
            }
        };
        let size = &len + i128::from(is_terminated);
        let place = if conversion.allocates {
            let block = Ptr::to(self.new_block(call.model.family, Some(size.clone()), Fill::Uninit)?, 0);
            self.set_field(self.pointer_field(target, None), Val::Ptr(block.clone()))?;
            Some(block)
        } else {
            self.room_for_string(target, &size)?
        };
        let Some(place) = place else { return Ok(()) };
        match (known, is_terminated) {
            (None, true) => match &conversion.item {
                Item::Set(set) if scanned.source == Source::Outside => self.write_run_of(&place, &len, set),
                _ => self.write_input(&place, &len, scanned.source),
            },
            (known, true) => self.write_string(&place, &len, known),
            (Some(text), false) => self.fill_range(&place, &len, Content::Bytes { data: text.into(), skip: 0 }),
            (None, false) => {
                let fill = if scanned.source == Source::Outside { Fill::Input } else { self.system_data() };
                self.fill_range(&place, &len, Content::Blank(fill))
            }
        }
    }

    /// Writes a string of input whose characters are all in `set`, which is sorted.
    fn write_run_of(&mut self, to: &Ptr, len: &Term, set: &[u8]) -> Outcome<()> {
        let range =
            Range::new(set.first().map_or(1, |&first| first.into()), set.last().map_or(255, |&last| last.into()));
        let mut pieces = self.text_from(Source::Outside, &to.off, &(&to.off + len), true);
        if let Some(Content::Run { each, .. }) = pieces.first_mut().map(|piece| &mut piece.content) {
            let store = self.state.graph.store_mut();
            let character = store.fresh_from(Source::Outside, range, 1);
            // No warning may rest on a character in a gap of the set.
            if range.hi - range.lo >= set.len() as i128 {
                store.mark_opaque(&character);
            }
            *each = Val::Num(Num::new(character, 8, View::Unsigned));
        }
        self.write_terminated(to, len, pieces)
    }
}
