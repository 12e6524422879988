//! `printf` formats: what they read, and how long their output is.

use super::call::{Call, Field};
use super::choices::number;
use crate::exec::{Action, Fault, Machine, Outcome};
use crate::facts::directives::{Amount, Conversion, Directive, directives};
use crate::graph::{Num, Val};
use crate::ir::Operand;
use crate::models::model::WIDE;
use crate::models::primitives::{Arg, Effect};
use crate::num::{Condition, Range, Source, Term};
use crate::report::{Assumption, Kind};

/// No output is longer, since its length is an `int`.
const LONGEST: i128 = i32::MAX as i128;
/// The most bytes of a multibyte character.
const MB_LEN_MAX: i128 = 16;
/// The most characters before the point of a `long double`, with separators.
const LONGEST_FLOAT: i128 = 1 << 14;

fn nth(values: &[Operand], index: usize) -> Operand {
    values.get(index).copied().unwrap_or(Operand::Uninit)
}

fn digits(magnitude: i128, base: u32) -> i128 {
    magnitude.checked_ilog(base.into()).map_or(1, |log| i128::from(log) + 1)
}

impl Machine<'_> {
    /// Checks what a format names. It may be NULL, as for `warn`.
    pub(super) fn check_format(&mut self, call: &mut Call, format: Arg) -> Outcome<()> {
        let values = call.args.get(format + 1..).unwrap_or_default();
        let Some(text) = self.known_text(call.arg(format), call.model.unit) else {
            let is_absent = call.arg(format) == Operand::Int(0);
            return if is_absent { Ok(()) } else { self.check_unknown_format(call, call.arg(format), values) };
        };
        directives(&text).iter().try_for_each(|directive| self.check_directive(call, directive, values))
    }

    /// Checks what a format names among `values`, which a `va_list` holds.
    pub(super) fn check_format_of_list(&mut self, call: &mut Call, format: Arg, values: &[Val]) -> Outcome<()> {
        let Some(text) = self.known_text(call.arg(format), call.model.unit) else {
            self.check_unknown_format(call, call.arg(format), &[])?;
            let check = |machine: &mut Self, value| machine.holding(value, Self::check_not_stale);
            return values
                .iter()
                .try_for_each(|value| if self.leave_out() { Ok(()) } else { check(self, value.clone()) });
        };
        for directive in directives(&text) {
            let Some(index) = directive.value else { continue };
            let Some(value) = values.get(index).cloned() else {
                self.doubt(Fault::new(Kind::OutOfBounds, Action::Read, None));
                continue;
            };
            self.holding(value, |machine, value| match directive.conversion {
                Conversion::String | Conversion::WideString if directive.precision.is_some() => {
                    machine.note_assumption(Assumption::FormatMatches);
                    machine.check_not_stale(value)
                }
                Conversion::String | Conversion::WideString | Conversion::Count => {
                    machine.check_directive(call, &Directive { value: Some(0), ..directive }, &[value])
                }
                _ => Ok(()),
            })?;
        }
        Ok(())
    }

    /// Checks what a format names, and works out how long the output is.
    pub(super) fn measure_format(&mut self, call: &mut Call, format: Arg) -> Outcome<()> {
        let values = call.args.get(format + 1..).unwrap_or_default();
        (call.text, call.bytes) = (None, None);
        let Some(text) = self.literal(call.arg(format)) else {
            self.check_unknown_format(call, call.arg(format), values)?;
            let source = if self.is_open() { Source::Argument } else { Source::Program };
            call.len = self.chosen(source, Range::new(0, LONGEST));
            return Ok(());
        };
        let found = directives(&text);
        call.len = Term::int(text.len() as i128);
        for directive in &found {
            let printed = self.measure_directive(call, directive, values)?;
            call.len = &(&call.len + &printed) - directive.len as i128;
        }
        call.bytes = found.is_empty().then_some(text);
        Ok(())
    }

    /// A caller answers for the format that it supplies, but not for the values. Any other format may ask for anything.
    pub(super) fn check_unknown_format(&mut self, call: &Call, format: Operand, values: &[Operand]) -> Outcome<()> {
        self.check_text(format, call.model.unit)?;
        let is_callers = self.value(format, 64).as_ptr().is_some_and(|text| self.source_at(text).is_callers());
        if !is_callers {
            self.doubt(Fault::new(Kind::InvalidDeref, Action::Read, Some(format)));
            return Ok(());
        }
        self.note_assumption(Assumption::FormatMatches);
        for &value in values {
            if self.value(value, 64).target().is_some() && !self.leave_out() {
                self.check_not_stale(value)?;
            }
        }
        Ok(())
    }

    fn check_directive(&mut self, call: &mut Call, directive: &Directive, values: &[Operand]) -> Outcome<()> {
        let Some(operand) = directive.value.map(|index| nth(values, index)) else { return Ok(()) };
        match directive.conversion {
            Conversion::String | Conversion::WideString if directive.precision.is_some() => {
                self.printed_string(call, directive, values)?;
            }
            Conversion::String if !self.prints_null(call, operand)? => self.check_string(operand)?,
            Conversion::WideString if !self.prints_null(call, operand)? => self.check_text(operand, WIDE)?,
            Conversion::Integer { .. } | Conversion::Float | Conversion::Character => {
                self.warn_if_uninit(&self.value(operand, 32), Some(operand), Action::Read);
            }
            Conversion::Count => {
                let bytes = directive.length.bytes(self.graph().pointer_bytes());
                let count = number(self.estimate(Range::new(0, LONGEST)), bytes as u8 * 8);
                self.set_field(Field { base: operand, offset: 0, bytes, member: None, is_pointer: false }, count)?;
            }
            _ => {}
        }
        Ok(())
    }

    /// The libraries print "(null)", and open code may count on it.
    fn prints_null(&mut self, call: &mut Call, operand: Operand) -> Outcome<bool> {
        Ok(self.is_open() && self.is_null_argument(call, operand)?)
    }

    fn amount_of(&mut self, amount: Amount, values: &[Operand]) -> Outcome<Term> {
        match amount {
            Amount::Fixed(amount) => Ok(Term::int(amount)),
            Amount::InValue(index) => self.signed(nth(values, index)),
        }
    }

    /// Reads the string of a directive, and returns how many characters of it are printed.
    fn printed_string(&mut self, call: &mut Call, directive: &Directive, values: &[Operand]) -> Outcome<Term> {
        let operand = nth(values, directive.value.unwrap_or(usize::MAX));
        let unit = if directive.conversion == Conversion::String { 1 } else { WIDE };
        let mut limit = directive.precision.map(|precision| self.amount_of(precision, values)).transpose()?;
        if limit.as_ref().is_some_and(|limit| self.graph().normal(limit).is_zero()) {
            return Ok(Term::ZERO);
        }
        let is_measured = self.value(operand, 64).target().is_some_and(|id| self.graph()[id].size.is_some());
        if let Some(limit) = limit.as_ref().filter(|limit| !is_measured && !limit.is_int()) {
            // The caller answers for the extent, and with a count of 0 any pointer will do.
            self.check_not_stale(operand)?;
            let most = self.graph().store().range(limit);
            return Ok(self.estimate(Range::new(0, if most.lo < 0 { LONGEST } else { most.hi })));
        }
        if self.prints_null(call, operand)? {
            return Ok(self.estimate(Range::new(0, "(null)".len() as i128)));
        }
        // A negative precision is none. No warning rests on a caller passing one.
        if let Some(count) = &limit
            && !self.decide(&Condition::NonNegative(count.clone()))?
        {
            if self.graph().store().source_of(count).is_callers() {
                self.leave_out_path()?;
            }
            limit = None;
        }
        Ok(self.read_text(operand, limit.as_ref(), unit)?.len)
    }

    fn measure_directive(&mut self, call: &mut Call, directive: &Directive, values: &[Operand]) -> Outcome<Term> {
        let operand = nth(values, directive.value.unwrap_or(usize::MAX));
        if !matches!(directive.conversion, Conversion::String | Conversion::WideString) {
            self.check_directive(call, directive, values)?;
        }
        let precision = match directive.precision {
            Some(Amount::Fixed(precision)) => Range::point(precision),
            Some(Amount::InValue(_)) => Range::new(0, LONGEST),
            None => Range::point(1),
        };
        let lengths = match directive.conversion {
            Conversion::String => {
                let len = self.printed_string(call, directive, values)?;
                return self.padded(len, directive, values);
            }
            Conversion::WideString => {
                let len = self.printed_string(call, directive, values)?;
                let characters = self.graph().store().range(&len);
                Range::new(0, characters.hi.saturating_mul(MB_LEN_MAX).min(LONGEST))
            }
            Conversion::Percent | Conversion::Character => Range::point(1),
            Conversion::Count => Range::point(0),
            Conversion::Integer { base, is_signed } => {
                let range = self.printed_range(operand, directive, is_signed);
                let range = if self.is_longest(call, operand, range, base)? { Range::point(range.hi) } else { range };
                integer_lengths(range, base, precision, directive.is_decorated)
            }
            Conversion::Float => Range::new(1, LONGEST_FLOAT + precision.hi),
            Conversion::Other => Range::new(0, 1 << 20),
        };
        let lengths = match directive.width {
            Some(Amount::Fixed(width)) => Range::new(lengths.lo.max(width), lengths.hi.max(width)),
            _ => lengths,
        };
        let len = self.estimate(lengths);
        self.padded(len, directive, values)
    }

    /// Splits a search on whether a number from outside has all the digits that it can, where nothing cuts the output.
    fn is_longest(&mut self, call: &Call, operand: Operand, range: Range, base: u32) -> Outcome<bool> {
        let is_unlimited = call.model.effects.iter().any(|effect| matches!(effect, Effect::CopyString { .. }));
        let Some(term) = self.value(operand, 64).term().map(|term| self.graph().normal(term)) else { return Ok(false) };
        let store = self.graph().store();
        let is_plain_input = store.source_of(&term) == Source::Outside && store.is_within(&term, range) && range.hi > 0;
        if !is_unlimited || !is_plain_input || self.will_join() {
            return Ok(false);
        }
        let smallest = i128::from(base).pow(digits(range.hi, base) as u32 - 1);
        self.decide(&Condition::NonNegative(&term - smallest))
    }

    /// The values that the argument of an integer directive can have.
    fn printed_range(&self, operand: Operand, directive: &Directive, is_signed: bool) -> Range {
        let bits = directive.length.bytes(self.graph().pointer_bytes()) as u8 * 8;
        let all = Range::of_type(bits, is_signed);
        let range = |num: &Num| self.graph().store().range(&num.term);
        match self.value(operand, bits) {
            Val::Num(num) if num.bits >= bits && all.contains(range(&num)) => range(&num),
            _ => all,
        }
    }

    fn padded(&mut self, len: Term, directive: &Directive, values: &[Operand]) -> Outcome<Term> {
        let Some(width) = directive.width else { return Ok(len) };
        let width = self.amount_of(width, values)?;
        let store = self.graph().store();
        let (widths, lengths) = (store.range(&width), store.range(&len));
        // A negative width pads on the other side.
        let widest = widths.hi.max(-widths.lo);
        Ok(match widths.as_point() {
            _ if widest <= lengths.lo => len,
            Some(_) if lengths.hi <= widest => Term::int(widest),
            _ => &len + &self.estimate(Range::new(0, widest - lengths.lo)),
        })
    }
}

/// How many characters the integers in `range` take, with at least `precision` digits.
fn integer_lengths(range: Range, base: u32, precision: Range, is_decorated: bool) -> Range {
    let length = |value: i128, least: i128| match (value, least) {
        (0, 0) => 0,
        _ => digits(value.abs(), base).max(least) + i128::from(value < 0),
    };
    let longest = length(range.lo, precision.hi).max(length(range.hi, precision.hi));
    Range::new(length(range.smallest(), precision.lo), if is_decorated { 2 * longest + 2 } else { longest })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_range_of_an_integer_bounds_its_length() {
        let plain = |range: Range, base: u32| integer_lengths(range, base, Range::point(1), false);
        assert_eq!(plain(Range::signed(32), 10), Range::new(1, 11));
        assert_eq!(plain(Range::new(16, 255), 16), Range::point(2));
        assert_eq!(integer_lengths(Range::point(-7), 10, Range::point(3), false), Range::point(4));
    }
}
