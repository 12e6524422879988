//! `printf` formats: what they read, and how long their output is.

use super::call::Call;
use crate::exec::Action;
use crate::exec::{Machine, Outcome};
use crate::ir::Operand;
use crate::models::primitives::Arg;
use crate::num::{Range, Term};

/// What a directive prints.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Conversion {
    Character,
    String,
    /// At most so many characters of a string, which need not be terminated.
    Excerpt,
    /// An integer of at most so many digits.
    Integer(i128),
    /// It stores the count so far.
    Count,
    Other,
}

#[derive(Debug, PartialEq, Eq)]
struct Directive {
    conversion: Conversion,
    /// Counted from the first after the format.
    arg: usize,
    /// Its own length in the format.
    len: usize,
    is_padded: bool,
}

/// The directives of a format; `None` if it numbers its arguments.
fn directives(mut rest: &[u8]) -> Option<Vec<Directive>> {
    let (mut found, mut arg) = (Vec::new(), 0);
    while let Some(start) = rest.iter().position(|&byte| byte == b'%') {
        rest = &rest[start + 1..];
        let last = rest.iter().position(|byte| !b"0123456789.*#+-' hlLqjztZ$".contains(byte));
        let text;
        (text, rest) = rest.split_at(last.map_or(rest.len(), |last| last + 1));
        if text.contains(&b'$') {
            return None;
        }
        arg += text.iter().filter(|&&byte| byte == b'*').count();
        let conversion = match text {
            b"%" | [.., b'c'] => Conversion::Character,
            [.., b's'] if text.contains(&b'.') || text.contains(&b'l') => Conversion::Excerpt,
            [.., b's'] => Conversion::String,
            [.., b'd' | b'i' | b'u' | b'x' | b'X' | b'o'] => Conversion::Integer(if text.len() == 1 { 11 } else { 23 }),
            [.., b'n'] => Conversion::Count,
            _ => Conversion::Other,
        };
        let is_padded = text.iter().any(|byte| byte.is_ascii_digit() || *byte == b'*');
        found.push(Directive { conversion, arg, len: text.len() + 1, is_padded });
        arg += usize::from(text != b"%" && text != b"m");
    }
    Some(found)
}

impl Machine<'_> {
    /// Checks the argument of a directive. Returns whether it is a string that has yet to be read.
    fn check_printed(&mut self, call: &mut Call, arg: Arg, conversion: Conversion) -> Outcome<bool> {
        let operand = call.arg(arg);
        match conversion {
            // The libraries print "(null)", and open code may count on it.
            Conversion::String => return Ok(!self.is_open() || !self.is_absent(call, arg)?),
            Conversion::Excerpt => self.check_not_stale(operand)?,
            Conversion::Integer(_) => self.warn_if_uninit(&self.value(operand, 32), Some(operand), Action::Read),
            Conversion::Count => self.write_somewhere(operand)?,
            Conversion::Character | Conversion::Other => {}
        }
        Ok(false)
    }

    /// Checks what a format names. It may be NULL, as for `warn`.
    pub(super) fn check_format(&mut self, call: &mut Call, format: Arg) -> Outcome<()> {
        let Some(bytes) = self.literal(call.arg(format)) else {
            return if call.arg(format) == Operand::Int(0) { Ok(()) } else { self.check_string(call.arg(format)) };
        };
        for directive in directives(&bytes).unwrap_or_default() {
            let arg = format + 1 + directive.arg;
            if self.check_printed(call, arg, directive.conversion)? {
                self.check_string(call.arg(arg))?;
            }
        }
        Ok(())
    }

    /// Checks what a format names, and works out how long the output is.
    pub(super) fn measure_format(&mut self, call: &mut Call, format: Arg) -> Outcome<()> {
        self.check_string(call.arg(format))?;
        (call.text, call.bytes) = (None, None);
        let bytes = self.literal(call.arg(format));
        let Some((directives, bytes)) = bytes.as_deref().and_then(directives).zip(bytes) else {
            call.len = self.chosen_up_to(0, &Term::int(i32::MAX.into()))?;
            return Ok(());
        };
        let (mut len, mut is_estimated) = (Term::int(bytes.len() as i128), false);
        for directive in &directives {
            let arg = format + 1 + directive.arg;
            let printed = match (self.check_printed(call, arg, directive.conversion)?, directive.conversion) {
                (true, _) => self.read_string(call.arg(arg), None)?.len,
                (_, Conversion::Character) => Term::int(1),
                (_, Conversion::Integer(digits)) => self.estimate(Range::new(1, digits)),
                _ => {
                    is_estimated = true;
                    Term::ZERO
                }
            };
            is_estimated |= directive.is_padded;
            len = &(&len + &printed) - directive.len as i128;
        }
        call.len = if is_estimated { &len + &self.estimate(Range::new(0, 1 << 20)) } else { len };
        call.bytes = directives.is_empty().then_some(bytes);
        Ok(())
    }

    /// A number in `range` that over-approximates a length.
    fn estimate(&mut self, range: Range) -> Term {
        let store = self.state.graph.store_mut();
        let term = store.fresh(range);
        store.mark_opaque(&term);
        term
    }
}

#[cfg(test)]
mod tests {
    use super::Conversion::{Character, Excerpt, Integer, Other};
    use super::*;

    #[test]
    fn directives_find_their_arguments() {
        let found = directives(b"%d%% %.*s %m %-8s %pS %").expect("it does not number its arguments");
        let found: Vec<_> = found.iter().map(|directive| (directive.conversion, directive.arg)).collect();
        let string = Conversion::String;
        assert_eq!(
            found,
            [(Integer(11), 0), (Character, 1), (Excerpt, 2), (Other, 3), (string, 3), (Other, 4), (Other, 5)]
        );
    }

    #[test]
    fn numbered_arguments_are_not_followed() {
        assert_eq!(directives(b"%2$s %1$d"), None);
    }
}
