//! What a model returns.

use super::call::Call;
use crate::exec::{EventKind, Origin};
use crate::exec::{Machine, Outcome};
use crate::graph::{Note, Num, ObjId, Piece, Val, View};
use crate::ir::{Reg, Scalar};
use crate::models::primitives::{Contents, Effect, Failure, Returns, Size, Special, new};
use crate::num::{Condition, Range, Term};

/// The kernel's error codes run from minus this to -1.
pub(super) const MAX_ERRNO: i128 = 4095;

pub(super) fn number(term: Term, bits: u8) -> Val {
    Val::Num(Num { is_computed: Note(true), ..Num::new(term, bits, View::Wrapped) })
}

impl Machine<'_> {
    /// Where the result of the current call goes, if it is used.
    pub(super) fn result_register(&self) -> Option<Reg> {
        self.program.op(self.state.frame()).and_then(|op| op.results().first().copied())
    }

    pub(super) fn result_of(&mut self, call: &mut Call) -> Outcome<Option<Val>> {
        let reg = self.result_register();
        let bits = reg.map_or(32, |reg| self.bits_of(reg));
        let truth = |holds: bool| Val::int(holds.into(), bits);
        Ok(Some(match (call.model.result, call.counter.clone()) {
            (Returns::New(block), _) => self.allocate(call, block)?,
            (Returns::NewThrough { to, block, failure }, _) => {
                let value = self.allocate(call, block)?;
                if value.is_null() {
                    return Ok(Some(Val::int(failure.into(), bits)));
                }
                self.set_field(self.pointer_field(call.arg(to), None), value)?;
                let is_string = matches!(block.contents, Contents::String | Contents::Text);
                number(if is_string { call.len.clone() } else { Term::ZERO }, bits)
            }
            (Returns::TextIn(arg, size), _) if self.is_absent(call, arg)? => {
                // A size that the caller states is that of the block.
                let is_stated = matches!(size, Size::Of(size) if !self.value(call.arg(size), 64).is_null());
                self.allocate(
                    call,
                    new(if is_stated { Contents::Filled(size) } else { Contents::Text }).failing(Failure::Excusable),
                )?
            }
            (Returns::TextIn(arg, size), _) => {
                self.write_some_string(call, arg, size)?;
                if self.flip() { self.value(call.arg(arg), bits) } else { self.excusable_null() }
            }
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
            (Returns::Order(left, right), _)
                if call.model.effects.contains(&Effect::ReadString(0, None))
                    && call.bytes.is_some()
                    && self.literal(call.arg(left)).is_some() =>
            {
                Val::int(self.literal(call.arg(left)).cmp(&self.literal(call.arg(right))) as i128, bits)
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
            Returns::Prefix => self.chosen_up_to(0, &call.len)?,
            Returns::Within => return Ok(self.within_text(call, true)?.unwrap_or(Val::Uninit)),
            Returns::ArgOrNull(arg) if self.flip() => return Ok(self.value(call.arg(arg), bits)),
            // Only `strtok` with NULL has read nothing, and goes on in an earlier string.
            Returns::Inside if call.model.effects.contains(&Effect::Rewrite) && call.text.is_none() => {
                return Ok(self.anything(call));
            }
            Returns::Inside if call.text.is_some() && self.flip() => {
                let wanted = self.value(call.arg(1), 8);
                let is_terminator = wanted.as_ptr().is_none() && wanted.as_int().is_none_or(|byte| byte == 0);
                let is_buffer = matches!(call.model.effects.first(), Some(Effect::Read(..)));
                return Ok(self.within_text(call, is_terminator || is_buffer)?.unwrap_or(Val::Uninit));
            }
            Returns::Element(size) if call.text.is_some() && self.flip() => return self.element(call, size),
            Returns::Inside | Returns::ArgOrNull(_) | Returns::Element(_) => return Ok(self.excusable_null()),
            _ => {
                // The order of two buffers is an input only if one of them is.
                if let Returns::Order(left, right) = call.model.result {
                    let targets = [left, right].map(|arg| self.value(call.arg(arg), bits).target());
                    let is_input = targets.into_iter().flatten().any(|id| self.is_supplied(id))
                        || !matches!(call.model.effects.first(), Some(Effect::Read(..)));
                    self.state.graph.is_inexact |= !(self.is_open() && is_input);
                }
                return Ok(self.anything(call));
            }
        };
        Ok(number(term, bits))
    }

    /// Any element, of the size in an argument, of the buffer last read.
    fn element(&mut self, call: &Call, size: usize) -> Outcome<Val> {
        let (Some(text), Some(size)) = (&call.text, self.count(call, size)?.as_int().filter(|&size| size > 0)) else {
            return Ok(self.anything(call));
        };
        self.state.graph.is_inexact |= !self.is_open();
        let last = self.graph().store().range(&text.len).hi / size;
        let offset = &self.chosen_up_to(0, &Term::int(last))? * size;
        self.assume(&Condition::at_most(&(&offset + (size - 1)), &text.len))?;
        Ok(Val::Ptr(text.start.moved(&offset)))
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
            Special::ClassTable => self.character_table(call, true),
            Special::CaseTable => self.character_table(call, false),
            Special::InClass(mask) => self.in_class(call, mask, bits),
            Special::ErrorPointer => self.error_pointer(call.arg(0))?,
            Special::IsError => truth(self.is_error(call.arg(0))?),
            Special::IsErrorOrNull => truth(self.is_zero(call.arg(0))? || self.is_error(call.arg(0))?),
            Special::IsVmalloc => self.is_vmalloc(call.arg(0))?.map_or_else(|| self.anything(call), truth),
            Special::CurrentTask => self.current_task(call),
            Special::StaticBranch => truth(self.static_branch(call)?),
            Special::PushChain => truth(self.push_chain(call)?),
            Special::PopNode => self.pop_node(call)?,
            Special::PopChain => self.pop_chain(call)?,
        })
    }
}
