//! The command line and the environment.

use super::call::{Call, Field};
use super::choices::number;
use crate::exec::{Action, EventKind, Fault, Machine, Outcome};
use crate::graph::{Fill, Val};
use crate::ir::{FuncId, GlobalId, Operand};
use crate::models::bounds::{ANY_TEXT, within};
use crate::models::primitives::Effect;
use crate::num::{Condition, Source, Term};
use crate::report::Kind;

/// The most options that are told apart. A split has fewer than 256 cases.
const MOST_OPTIONS: usize = 250;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Takes {
    Nothing,
    Argument,
    OptionalArgument,
}

/// One thing that `getopt` can find.
#[derive(Clone, PartialEq, Eq)]
struct Found {
    code: i128,
    takes: Takes,
    /// The variable that receives the code, in place of the caller.
    flag: Option<Val>,
}

fn short_options(text: &[u8]) -> Vec<Found> {
    let found = |code: u8, takes| Found { code: code.into(), takes, flag: None };
    let mut options = vec![found(b'?', Takes::Nothing)];
    let (prefix, letters) = text.split_at(text.iter().take_while(|byte| b"+-:".contains(byte)).count());
    options.extend(prefix.contains(&b':').then(|| found(b':', Takes::Nothing)));
    options.extend(prefix.contains(&b'-').then(|| found(1, Takes::Argument)));
    for (index, &letter) in letters.iter().enumerate().filter(|&(_, &letter)| letter != b':') {
        options.push(match letters[index + 1..] {
            [b':', b':', ..] => found(letter, Takes::OptionalArgument),
            [b':', ..] => found(letter, Takes::Argument),
            _ => found(letter, Takes::Nothing),
        });
    }
    options
}

impl Machine<'_> {
    /// The entries of an array of `struct option`, if they are constants.
    fn long_options(&mut self, table: Operand) -> Outcome<Option<Vec<Found>>> {
        let word = i64::from(self.graph().pointer_bytes());
        let mut options = Vec::new();
        for index in 0..MOST_OPTIONS as i64 {
            let pointer = |place: i64| Field { offset: (4 * index + place) * word, ..self.pointer_field(table, None) };
            let int = |place: i64| Field { bytes: 4, is_pointer: false, ..pointer(place) };
            let [name, takes, flag, code] = [pointer(0), int(1), pointer(2), int(3)];
            if self.get_field(name)?.is_null() {
                return Ok(Some(options));
            }
            let takes = match self.get_field(takes)?.as_int() {
                Some(0) => Takes::Nothing,
                Some(1) => Takes::Argument,
                Some(_) => Takes::OptionalArgument,
                None => break,
            };
            let flag = Some(self.get_field(flag)?).filter(|flag| !flag.is_null());
            let Some(code) = self.get_field(code)?.as_int() else { break };
            options.push(Found { code, takes, flag });
        }
        Ok(None)
    }

    /// All that the call can find, and how many long options there are.
    fn known_options(&mut self, call: &mut Call) -> Outcome<Option<(Vec<Found>, usize)>> {
        let Some(mut options) = self.literal(call.arg(2)).as_deref().map(short_options) else { return Ok(None) };
        let has_table = call.args.len() > 3 && !self.is_absent(call, 3)?;
        let Some(long) = (if has_table { self.long_options(call.arg(3))? } else { Some(Vec::new()) }) else {
            return Ok(None);
        };
        let count = long.len();
        for option in long {
            if !options.contains(&option) {
                options.push(option);
            }
        }
        Ok((options.len() <= MOST_OPTIONS).then_some((options, count)))
    }

    fn set_variable(&mut self, name: &str, value: Val, bytes: u32) -> Outcome<()> {
        let Some(index) = self.program.module.globals.iter().position(|global| global.name == name) else {
            return Ok(());
        };
        let base = Operand::Global(GlobalId::new(index), 0);
        self.set_field(Field { base, offset: 0, bytes, member: None, is_pointer: name == "optarg" }, value)
    }

    fn set_int(&mut self, base: Operand, value: Term) -> Outcome<()> {
        self.set_field(Field { base, offset: 0, bytes: 4, member: None, is_pointer: false }, number(value, 32))
    }

    pub(super) fn next_option(&mut self, call: &mut Call) -> Outcome<Term> {
        let (words, pointer_bytes) = (self.signed(call.arg(0))?, self.graph().pointer_bytes());
        if !self.decide(&Condition::less(&Term::ZERO, &words))? {
            self.set_variable("optind", Val::int(1, 32), 4)?;
            return Ok(Term::int(-1));
        }
        let next = self.chosen_between(Source::Outside, 1, &words)?;
        self.set_variable("optind", number(next, 32), 4)?;
        let unknown = self.chosen_within(within(-128, 255).usually(33, 126));
        self.set_variable("optopt", number(unknown, 32), 4)?;
        if self.succeeds()? {
            return Ok(Term::int(-1));
        }
        let Some((options, long)) = self.known_options(call)? else { return self.any_option(call) };
        let found = options[usize::from(self.forks.choose(&self.state.graph, options.len() as u8))].clone();
        let has_argument = found.takes == Takes::Argument || found.takes == Takes::OptionalArgument && self.flip();
        let argument = if has_argument { self.static_text(ANY_TEXT)? } else { self.failed_pointer(0) };
        self.set_variable("optarg", argument, pointer_bytes)?;
        // A short option leaves the index as it was.
        if long > 0 && !self.is_absent(call, 4)? && !self.may_also() {
            let index = self.chosen_between(Source::Program, 0, &Term::int(long as i128 - 1))?;
            self.set_int(call.arg(4), index)?;
        }
        let Some(flag) = found.flag else { return Ok(Term::int(found.code)) };
        self.holding(flag, |machine, flag| machine.set_int(flag, Term::int(found.code)))?;
        Ok(Term::ZERO)
    }

    /// With options that are not known, nothing says whether `optarg` is set.
    fn any_option(&mut self, call: &Call) -> Outcome<Term> {
        self.doubt(Fault::new(Kind::NullDeref, Action::Read, None));
        call.args.iter().skip(3).try_for_each(|&arg| self.use_unchecked(arg))?;
        let argument = self.static_text(ANY_TEXT)?;
        self.set_variable("optarg", argument, self.graph().pointer_bytes())?;
        self.chosen_up_to(0, &Term::int(i32::MAX.into()))
    }

    pub(super) fn note_variable_set(&mut self, call: &Call) {
        self.note_input(call, Val::Uninit);
    }

    fn sets_variables(&self, func: FuncId) -> bool {
        self.model_of(func).is_some_and(|model| model.effects.contains(&Effect::SetVariable))
    }

    /// `getenv`. A variable that the program may have set is not held to be missing.
    pub(super) fn environment_variable(&mut self, call: &Call) -> Outcome<Val> {
        let is_setting =
            |kind: &EventKind| matches!(kind, EventKind::Input { func: Some(func), .. } if self.sets_variables(*func));
        let may_be_own = self.state.trail.events().any(|event| is_setting(&event.kind));
        let value = match self.earlier_answer(call) {
            _ if may_be_own && self.leave_out() => Val::at(self.static_block(None, Fill::Supplied), 0),
            Some(value) => value,
            None if self.succeeds()? => self.static_text(ANY_TEXT)?,
            None => self.failed_pointer(0),
        };
        Ok(self.note_input(call, value))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn colons_say_which_options_take_arguments() {
        let found: Vec<(u8, Takes)> =
            short_options(b"+:ab:c::").iter().map(|option| (option.code as u8, option.takes)).collect();
        let plain = [b'?', b':', b'a'].map(|code| (code, Takes::Nothing));
        assert!(found[..3] == plain && found[3..] == [(b'b', Takes::Argument), (b'c', Takes::OptionalArgument)]);
    }
}
