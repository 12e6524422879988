//! The calls that cut a string in place.

use super::call::Call;
use crate::exec::{Action, EventKind, Fault, Machine, Outcome, Text};
use crate::graph::{Fill, Piece, Ptr, Val};
use crate::ir::Operand;
use crate::models::bounds::exactly;
use crate::num::{Condition, Source, Term};
use crate::report::Kind;

/// A token, or NULL, and where the next call goes on.
struct Cut {
    token: Val,
    rest: Val,
}

fn at(text: &Text, index: usize) -> Ptr {
    text.start.moved(&Term::int(index as i128))
}

impl Machine<'_> {
    fn terminate_at(&mut self, place: &Ptr) -> Outcome<()> {
        let place =
            self.holding(Val::Ptr(place.clone()), |machine, place| machine.resolve(place.into(), Action::Write))?;
        self.write_piece(&place, Piece::field(0, 1, Val::int(0, 8)).moved(&place.off))
    }

    /// Reads a string that the model has loaded, and gives its bytes if they are known.
    fn read_held(&mut self, string: Val) -> Outcome<(Text, Option<Vec<u8>>)> {
        self.holding(string, |machine, string| Ok((machine.read_string(string, None)?, machine.literal(string))))
    }

    /// Who decides where a string that is not known is cut.
    fn source_of_cut(&mut self, text: &Text) -> Source {
        match self.source_at(&text.start) {
            Source::Program if self.is_open() && !self.heeds_doubts() => Source::Argument,
            source => source,
        }
    }

    /// `strsep`: returns the string, and moves the pointer to it past a delimiter or makes it NULL.
    pub(super) fn split_string(&mut self, call: &mut Call) -> Outcome<Val> {
        let cursor = self.pointer_field(call.arg(0), None);
        let start = self.get_field(cursor)?;
        if self.holding(start.clone(), |machine, start| machine.is_null_argument(call, start))? {
            return Ok(self.excusable_null());
        }
        let (text, known) = self.read_held(start)?;
        let source = self.source_of_cut(&text);
        let rest = if let (Some(known), Some(delimiters)) = (known, self.literal(call.arg(1))) {
            let found = known.iter().position(|byte| delimiters.contains(byte));
            found.iter().try_for_each(|&index| self.terminate_at(&at(&text, index)))?;
            found.map(|index| at(&text, index + 1))
        } else if self.either(source) {
            let distance = self.chosen_between(source, 1, &text.len)?;
            self.rewrite(&text)?;
            Some(text.start.moved(&distance))
        } else {
            None
        };
        let rest = rest.map_or_else(|| self.unlikely_null(source), Val::Ptr);
        self.set_field(cursor, rest)?;
        Ok(Val::Ptr(text.start))
    }

    pub(super) fn next_token(&mut self, call: &mut Call) -> Outcome<Val> {
        let state = (call.args.len() > 2).then(|| self.pointer_field(call.arg(2), None));
        let string = match (self.is_absent(call, 0)?, state) {
            (false, _) => Some(self.value(call.arg(0), 64)),
            (true, Some(state)) => Some(self.get_field(state)?),
            (true, None) => self.hidden_rest(call),
        };
        let Some(string) = string else { return Ok(self.token_of_unknown_string()) };
        // With nothing to go on from, this was meant to be the first call, and its string is what is missing.
        if string.is_null() && matches!(call.arg(0), Operand::Reg(_)) {
            self.resolve(call.arg(0).into(), Action::Read)?;
        }
        let Cut { token, rest } = self.cut_token(string, call.arg(1))?;
        match state {
            Some(state) => self.set_field(state, rest)?,
            None => drop(self.record(|| EventKind::Input { func: call.func, args: vec![rest], result: None })),
        }
        Ok(token)
    }

    /// Where `strtok` goes on. Only an exact path knows, since a state that held the pointer would hide a leak.
    fn hidden_rest(&mut self, call: &Call) -> Option<Val> {
        let (moment, rest) = self.state.trail.events().find_map(|event| match &event.kind {
            EventKind::Input { func, args, result: None } if *func == call.func => Some((event.moment, args.first()?)),
            _ => None,
        })?;
        self.has_lasted(rest, moment).then(|| rest.clone())
    }

    /// Nothing says that the string is still there.
    fn token_of_unknown_string(&mut self) -> Val {
        self.doubt(Fault::new(Kind::UseAfterFree, Action::Read, None));
        if self.either(Source::Program) {
            Val::at(self.static_block(None, Fill::Supplied), 0)
        } else {
            self.excusable_null()
        }
    }

    fn cut_token(&mut self, string: Val, delimiters: Operand) -> Outcome<Cut> {
        let (text, known) = self.read_held(string)?;
        let end = Val::Ptr(text.start.moved(&text.len));
        if let (Some(known), Some(delimiters)) = (known, self.literal(delimiters)) {
            let Some(first) = known.iter().position(|byte| !delimiters.contains(byte)) else {
                return Ok(Cut { token: self.failed_pointer(0), rest: end });
            };
            let stop = (first..known.len()).find(|&index| delimiters.contains(&known[index]));
            stop.iter().try_for_each(|&index| self.terminate_at(&at(&text, index)))?;
            let rest = stop.map_or(end, |index| Val::Ptr(at(&text, index + 1)));
            return Ok(Cut { token: Val::Ptr(at(&text, first)), rest });
        }
        let source = self.source_of_cut(&text);
        if !self.either(source) {
            return Ok(Cut { token: self.unlikely_null(source), rest: end });
        }
        let is_measured = self.graph()[text.start.obj].size.is_some();
        if is_measured && self.leave_out() {
            return self.cut_first_word(&text, source);
        }
        let first = self.chosen_between(source, 0, &(&text.len - 1))?;
        let next = self.chosen_between(source, 1, &text.len)?;
        self.assume(&Condition::less(&first, &next))?;
        self.rewrite(&text)?;
        Ok(Cut { token: Val::Ptr(text.start.moved(&first)), rest: Val::Ptr(text.start.moved(&next)) })
    }

    /// The usual case, in which the string starts with its token.
    fn cut_first_word(&mut self, text: &Text, source: Source) -> Outcome<Cut> {
        let len = self.chosen_between(source, 1, &text.len)?;
        let mut rest = text.start.moved(&len);
        if self.decide(&Condition::less(&len, &text.len))? {
            self.terminate_at(&rest)?;
            rest = rest.moved(&Term::int(1));
        }
        Ok(Cut { token: Val::Ptr(text.start.clone()), rest: Val::Ptr(rest) })
    }

    /// The "." that stands for a part that a path does not have.
    fn dot(&mut self) -> Outcome<Val> {
        self.static_text(exactly(1))
    }

    pub(super) fn base_name(&mut self, call: &mut Call) -> Outcome<Val> {
        if self.is_absent(call, 0)? {
            return self.dot();
        }
        self.read_argument(call, 0, None)?;
        let Some(text) = &call.text else { return self.dot() };
        let Some(path) = &call.bytes else {
            if self.may_also() {
                return self.dot();
            }
            // It cuts only slashes at the end.
            if !self.leave_out() {
                self.rewrite(text)?;
            }
            return self.within_text(call, &Term::int(1));
        };
        let Some(last) = path.iter().rposition(|&byte| byte != b'/') else {
            return if path.is_empty() { self.dot() } else { Ok(Val::Ptr(at(text, path.len() - 1))) };
        };
        if last + 1 < path.len() {
            self.terminate_at(&at(text, last + 1))?;
        }
        Ok(Val::Ptr(at(text, path[..last].iter().rposition(|&byte| byte == b'/').map_or(0, |slash| slash + 1))))
    }

    pub(super) fn directory_name(&mut self, call: &mut Call) -> Outcome<Val> {
        if self.is_absent(call, 0)? {
            return self.dot();
        }
        self.read_argument(call, 0, None)?;
        let Some(text) = &call.text else { return self.dot() };
        let Some(path) = &call.bytes else {
            // The caller may know that the path has a slash.
            if self.may_also() {
                return self.dot();
            }
            self.rewrite(text)?;
            return Ok(Val::Ptr(text.start.clone()));
        };
        let name_end = path.iter().rposition(|&byte| byte != b'/').unwrap_or(0);
        let Some(slash) = path.iter().take(name_end.max(1)).rposition(|&byte| byte == b'/') else { return self.dot() };
        let kept = path[..slash].iter().rposition(|&byte| byte != b'/').map_or(1, |last| last + 1);
        self.terminate_at(&at(text, kept))?;
        Ok(Val::Ptr(text.start.clone()))
    }
}
