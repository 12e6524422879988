//! What a model returns.

use super::call::Call;
use super::choices::number;
use crate::exec::{EventKind, Machine, Origin, Outcome};
use crate::graph::{Num, ObjId, Piece, Val, View};
use crate::ir::{Reg, Scalar};
use crate::models::bounds::{FILE_OFFSET, INT_MAX, MESSAGE, PATH};
use crate::models::primitives::{Arg, Block, Contents, Failure, Returns, Size, Special, new};
use crate::num::{Condition, Range, Source, Term};
use crate::report::Assumption;

/// The kernel's error codes run from minus this to -1.
pub(super) const MAX_ERRNO: i128 = 4095;
const SEEK_SET: i128 = 0;

impl Machine<'_> {
    /// Where the result of the current call goes, if it is used.
    pub(super) fn result_register(&self) -> Option<Reg> {
        self.program.op(self.state.frame()).and_then(|op| op.results().first().copied())
    }

    pub(super) fn result_bits(&self) -> u8 {
        self.result_register().map_or(32, |reg| self.bits_of(reg))
    }

    pub(super) fn result_of(&mut self, call: &mut Call) -> Outcome<Option<Val>> {
        let (reg, bits) = (self.result_register(), self.result_bits());
        let truth = |holds: bool| Val::int(holds.into(), bits);
        Ok(Some(match (call.model.result, call.counter.clone()) {
            (Returns::New(block), _) => self.allocate(call, block)?,
            (Returns::NewThrough { to, block, failure }, _) => {
                number(self.allocate_through(call, to, block, failure)?, bits)
            }
            (Returns::TextIn(arg, size), _) => self.path_in(call, arg, size)?,
            (Returns::Received(transfer), _) => {
                let count = number(self.receive_input(call, transfer)?, bits);
                self.note_input(call, count)
            }
            (Returns::Scanned { format, text }, _) => number(self.scan_formatted(call, format, text)?, bits),
            (Returns::ScannedList { format, text }, _) => number(self.scan_into_list(call, format, text)?, bits),
            (Returns::Parsed { end, base }, _) => self.parse_integer(call, end, base, bits)?,
            (Returns::EntryThrough { entry, to }, _) => number(self.entry_through(call, entry, to)?, bits),
            (Returns::UsableSize(arg), _) => number(self.usable_size(call.arg(arg))?, bits),
            (Returns::Special(special), _) => self.special(call, special, bits)?,
            (Returns::Nondet | Returns::Between(..), _) if reg.is_none() && self.keeps_history() => {
                self.note_input(call, Val::int(0, bits))
            }
            _ if reg.is_none() => return Ok(None),
            (Returns::Int(value), _) => Val::int(value.into(), bits),
            (Returns::Success, _) if self.leave_out() => Val::int(0, bits),
            (Returns::Arg(arg), _) => self.value(call.arg(arg), bits),
            (Returns::Length, _) => number(call.len.clone(), bits),
            (Returns::Stored, _) => number(call.stored.clone(), bits),
            (Returns::StoredOr(cut), _) => match self.decide(&Condition::equal(&call.stored, &call.len))? {
                true => number(call.stored.clone(), bits),
                false => Val::int(cut.into(), bits),
            },
            (Returns::End, _) => call.end.clone().map_or(Val::Uninit, Val::Ptr),
            (Returns::Absolute(arg), _) => {
                let Val::Num(num) = self.defined(call.arg(arg), bits) else { return Ok(None) };
                let term = self.view(&num, true)?;
                let term = if self.decide(&Condition::NonNegative(term.clone()))? { term } else { -&term };
                Val::Num(num.restated(term, View::Signed))
            }
            (Returns::Translation(arg), _) => {
                self.note_assumption(Assumption::Translations);
                self.value(call.arg(arg), bits)
            }
            (Returns::StaticText(bounds), _) => self.static_text(bounds)?,
            (Returns::StaticRecord(name), _) => self.static_record(name)?,
            (Returns::StreamEntry(name), _) => self.stream_entry(call.arg(0), name)?,
            (Returns::Derived(least, most), _) => {
                self.function_of_arguments(call, Range::new(least.into(), most.into()), bits)
            }
            (Returns::Before, Some(change)) => Val::Num(change.before),
            (Returns::After, Some(change)) => Val::Num(change.after),
            (Returns::HasChanged, Some(change)) => truth(change.is_stored),
            (Returns::IsZero, Some(change)) => truth(self.has_run_out(&change)?),
            (Returns::IsNegative, Some(change)) => {
                let term = self.view(&change.after, true)?;
                truth(!self.decide(&Condition::NonNegative(term))?)
            }
            (Returns::WasNonZero, Some(change)) => {
                let term = self.view(&change.before, false)?;
                truth(self.decide(&Condition::NonZero(term))?)
            }
            _ => {
                let value = self.chosen_result(call, bits)?;
                self.note_input(call, value)
            }
        }))
    }

    /// A result that the environment chooses.
    fn chosen_result(&mut self, call: &Call, bits: u8) -> Outcome<Val> {
        let reg = self.result_register();
        let term = match call.model.result {
            Returns::Nondet => return Ok(self.nondet(reg, bits)),
            Returns::Between(lowest, highest) => {
                let is_random = lowest >= 0 && call.model.effects.is_empty();
                self.state.graph.store_mut().fresh_with(Range::new(lowest.into(), highest.into()), 0, !is_random)
            }
            Returns::UpTo(arg) | Returns::UpToOrError(arg) => {
                let lowest = match call.model.result {
                    Returns::UpTo(_) => -i128::from(reg.is_some_and(|reg| self.is_signed(reg))),
                    _ => -MAX_ERRNO,
                };
                let most = self.count(call, arg)?;
                let term = self.chosen_up_to(lowest, &most)?;
                self.state.graph.store_mut().assume_within(&term, Range::signed(bits))?;
                term
            }
            Returns::AtLeast(arg) => {
                let (least, term) =
                    (self.count(call, arg)?, self.chosen_up_to(0, &Term::int(Range::unsigned(bits).hi))?);
                self.assume(&Condition::at_most(&least, &term))?;
                term
            }
            Returns::NextBit { start, size } => {
                let (start, size) = (self.count(call, start)?, self.count(call, size)?);
                let term = self.chosen_up_to(0, &size)?;
                // A warning must not rest on a loop meeting one bit twice. A proof does without the case split.
                if !self.will_join() {
                    let least = if self.decide(&Condition::at_most(&start, &size))? { start } else { size };
                    self.assume(&Condition::at_most(&least, &term))?;
                }
                term
            }
            Returns::Steady(bounds) => match self.earlier_answer(call) {
                Some(answer) => return Ok(answer),
                None => self.chosen_within(bounds),
            },
            Returns::Outside(bounds) => self.chosen_within(bounds),
            Returns::Untracked => self.estimate(Range::signed(bits.min(64))),
            Returns::Echo(arg) => self.echo(call, arg, bits)?,
            Returns::Position if self.constant(call, 2) == Some(SEEK_SET) => self.echo(call, 1, bits)?,
            Returns::Position => self.chosen_within(FILE_OFFSET),
            Returns::Printed if self.succeeds()? => self.estimate(Range::new(0, INT_MAX.into())),
            Returns::Printed => Term::int(-1),
            Returns::Items { least, most } => {
                let most = self.count(call, most)?;
                self.items(least.into(), &most, bits)?
            }
            Returns::Moved => self.items(-1, &call.len, bits)?,
            Returns::Prefix { in_set } => self.prefix(call, in_set)?,
            Returns::Within => return self.within_text(call, &Term::ZERO),
            Returns::Inside => return self.perhaps_within(call, &Term::ZERO, None),
            Returns::PastInside => return self.perhaps_past(call),
            Returns::Found(needle) => return self.find(call, needle),
            Returns::Element(size) => return self.find_element(call, size),
            Returns::Order(left, right) => return Ok(self.compare_buffers(call, [left, right], bits)),
            Returns::TextOrder { ignores_case } => return self.compare_texts(call, ignores_case, bits),
            _ => return Ok(self.anything(call)),
        };
        Ok(number(term, bits))
    }

    /// -1, or an argument. A character comes back as an `unsigned char`.
    fn echo(&mut self, call: &Call, arg: Arg, bits: u8) -> Outcome<Term> {
        if !self.succeeds()? {
            return Ok(Term::int(-1));
        }
        let value = self.signed(call.arg(arg))?;
        let is_plain = self.graph().store().is_within(&value, Range::new(0, 255));
        Ok(if is_plain { value } else { self.estimate(Range::new(0, Range::signed(bits).hi)) })
    }

    /// A count from outside, which fits a signed result.
    fn items(&mut self, least: i128, most: &Term, bits: u8) -> Outcome<Term> {
        let count = self.chosen_between(Source::Outside, least, most)?;
        self.state.graph.store_mut().assume_within(&count, Range::signed(bits))?;
        Ok(count)
    }

    fn allocate_through(&mut self, call: &mut Call, to: Arg, block: Block, failure: i64) -> Outcome<Term> {
        let value = self.allocate(call, block)?;
        if value.is_null() {
            return Ok(Term::int(failure.into()));
        }
        self.set_field(self.pointer_field(call.arg(to), None), value)?;
        if !matches!(block.contents, Contents::String | Contents::Text) {
            return Ok(Term::ZERO);
        }
        // A string whose length does not fit the result is among the failures.
        let fits = Condition::at_most(&call.len, &Term::int(INT_MAX.into()));
        if !self.graph().store().proves(&fits) {
            self.state.graph.store_mut().concede(&fits)?;
        }
        Ok(call.len.clone())
    }

    fn path_in(&mut self, call: &mut Call, arg: Arg, size: Size) -> Outcome<Val> {
        if self.is_absent(call, arg)? {
            return self.new_path(call, size);
        }
        self.garble(call, arg, size)?;
        if !self.succeeds()? {
            return Ok(self.failed_pointer(0));
        }
        self.store_text(call, arg, size, PATH)?;
        if self.leave_out() {
            // A test of the result is no test of the buffer.
            call.optional.clear();
        }
        Ok(self.value(call.arg(arg), 64))
    }

    /// A path in a new block, which has the size that the caller states unless that is 0.
    fn new_path(&mut self, call: &mut Call, size: Size) -> Outcome<Val> {
        let room = match size {
            Size::Of(room) if !self.is_zero(call.arg(room))? => self.count(call, room)?,
            _ => return self.allocate(call, new(Contents::Input(PATH)).failing(Failure::Refused)),
        };
        let block = self.allocate(call, new(Contents::Uninit(size)).failing(Failure::Refused))?;
        if let Val::Ptr(start) = &block {
            let len = self.chosen_within(PATH);
            self.assume(&Condition::less(&len, &room))?;
            self.write_input(start, &len, Source::Outside)?;
        }
        Ok(block)
    }

    /// GNU's `strerror_r` returns the buffer only for a number that it does not know.
    fn error_text(&mut self, call: &mut Call) -> Outcome<Val> {
        if !self.may_also() {
            return self.static_text(MESSAGE);
        }
        self.store_text(call, 1, Size::Of(2), MESSAGE)?;
        Ok(self.value(call.arg(1), 64))
    }

    pub(super) fn anything(&mut self, call: &Call) -> Val {
        let Some(reg) = self.result_register() else { return Val::Uninit };
        let values: Vec<Val> = call.args.iter().map(|&arg| self.value(arg, 64)).collect();
        let repeated = self.earlier_result(call.func, &values);
        repeated.unwrap_or_else(|| self.arbitrary(self.state.frame().func, reg, Origin::Result(call.func)))
    }

    /// The pointer that `make` gives. An exact path keeps it in the function's own object, and makes it only once.
    pub(super) fn lasting(&mut self, call: &Call, make: impl FnOnce(&mut Self) -> Val) -> Val {
        let Some(home) = call.func.map(ObjId::function).filter(|_| !self.will_join()) else { return make(self) };
        if let Some(known) = self.graph()[home].field(0) {
            return known.clone();
        }
        let value = make(self);
        if value.as_ptr().is_some() {
            self.state.graph[home].pieces = vec![Piece::field(0, self.graph().pointer_bytes(), value.clone())];
        }
        value
    }

    /// Adds to an exact path that the environment has chosen `value`.
    pub(super) fn note_input(&mut self, call: &Call, value: Val) -> Val {
        if self.keeps_history() {
            let args = call.args.iter().map(|&arg| self.value(arg, 64)).collect();
            self.record(|| EventKind::Input { func: call.func, args, result: Some(value.clone()) });
        }
        value
    }

    fn nondet(&mut self, reg: Option<Reg>, bits: u8) -> Val {
        let signed = reg.is_none_or(|reg| self.is_signed(reg) && self.function().regs[reg].scalar != Scalar::Ptr);
        if self.tuning.is_unbounded && !self.will_join() && signed && bits >= 32 {
            return Val::Num(Num::new(self.state.graph.store_mut().fresh(Range::ALL), bits, View::Signed));
        }
        Val::Num(self.state.graph.fresh_num(bits, signed, false))
    }

    fn special(&mut self, call: &mut Call, special: Special, bits: u8) -> Outcome<Val> {
        let truth = |holds: bool| Val::int(holds.into(), bits);
        Ok(match special {
            Special::GetLine => number(self.get_line(call)?, bits),
            Special::SplitString => self.split_string(call)?,
            Special::ErrnoAddress => self.errno_address(call),
            Special::ErrorText => self.error_text(call)?,
            Special::NextToken => self.next_token(call)?,
            Special::BaseName => self.base_name(call)?,
            Special::DirectoryName => self.directory_name(call)?,
            Special::Environment => self.environment_variable(call)?,
            Special::NextOption => number(self.next_option(call)?, bits),
            Special::ScanDirectory => number(self.scan_directory(call)?, bits),
            Special::MatchPaths => {
                self.match_paths(call)?;
                Val::int(0, bits)
            }
            Special::Indicator => self.indicator(call, bits),
            Special::MemoryStream => self.open_memory_stream(call)?,
            Special::BufferStream => self.open_buffer_stream(call)?,
            Special::Map => self.map(call)?,
            Special::Remap => self.remap(call)?,
            Special::Unmap => {
                self.unmap(call)?;
                number(self.chosen(Source::Outside, Range::new(-1, 0)), bits)
            }
            Special::Convert => {
                self.convert_encoding(call)?;
                number(self.chosen(Source::Outside, Range::new(-1, INT_MAX.into())), bits)
            }
            Special::NetworkOrder => self.network_order(call, bits),
            Special::ToUpper => number(self.change_case(call, b'a', b'A')?, bits),
            Special::ToLower => number(self.change_case(call, b'A', b'a')?, bits),
            Special::ClassTable => self.class_table(call),
            Special::UpperTable => self.case_table(call, u8::to_ascii_uppercase),
            Special::LowerTable => self.case_table(call, u8::to_ascii_lowercase),
            Special::InClass(mask) => self.in_class(call, mask, bits)?,
            Special::ErrorPointer => self.error_pointer(call.arg(0))?,
            Special::IsError => truth(self.is_error(call.arg(0))?),
            Special::IsErrorOrNull => truth(self.is_zero(call.arg(0))? || self.is_error(call.arg(0))?),
            Special::IsVmalloc => self.is_vmalloc(call.arg(0))?.map_or_else(|| self.anything(call), truth),
            Special::CurrentTask => self.current_task(call),
            Special::StaticBranch => truth(self.static_branch(call)?),
            Special::PushChain => truth(self.push_chain(call)?),
            Special::PopNode => self.pop_node(call)?,
            Special::PopChain => self.pop_chain(call)?,
            Special::PutRequest => {
                self.put_request(call)?;
                Val::Uninit
            }
        })
    }
}
