//! Variadic functions of the program.
//!
//! A call puts its further arguments in an area on the stack, one to a slot. On every target a `va_list` is at least
//! as large as a pointer, so it is taken to start with a pointer to the next slot.

use super::machine::{Machine, Outcome};
use super::{Action, Fault, Origin, Reason, Stop};
use crate::graph::{Fill, Note, Nullness, Num, Object, Piece, Ptr, Storage, Tag, Val};
use crate::ir::{Address, Function, Op, Operand, Reg, Scalar};
use crate::num::Term;
use crate::report::Kind;

const SLOT: u32 = 8;
const AREA_NAME: &str = "...";

/// The operations on a `va_list`, which the IR has as foreign code.
#[derive(Clone, Copy)]
pub(super) enum ListOperation {
    Start,
    Copy,
    Next,
}

impl ListOperation {
    pub(super) fn named(what: &str) -> Option<ListOperation> {
        match what {
            "va_start" => Some(ListOperation::Start),
            "va_copy" => Some(ListOperation::Copy),
            "va_arg" => Some(ListOperation::Next),
            _ => None,
        }
    }
}

/// The register, beyond the function's own, that holds its area.
fn area_register(function: &Function) -> Reg {
    Reg::new(function.regs.len())
}

fn reads_area(function: &Function) -> bool {
    let mut ops = function.blocks.iter().flat_map(|block| &block.instrs).map(|instr| &instr.op);
    function.is_variadic && ops.any(|op| matches!(op, Op::Foreign { what, .. } if what == "va_start"))
}

impl Machine<'_> {
    /// Gives the function that has just been entered the arguments beyond its parameters.
    pub(super) fn pass_further(&mut self, further: Vec<Val>) {
        if !reads_area(self.function()) {
            return further.iter().for_each(|value| self.dropped(Some(value)));
        }
        let mut area =
            Object::new(Storage::Stack, Some(Term::int(further.len() as i128 * i128::from(SLOT))), Fill::Uninit);
        area.history.name = Some(AREA_NAME.into());
        for (value, index) in further.into_iter().zip(0..) {
            let value = match value {
                Val::Num(num) if num.bits != 64 => Val::Num(Num { bits: 64, ..num }.restated_wrapped()),
                value => value,
            };
            area.pieces.extend((value != Val::Uninit).then(|| Piece::field(index * i64::from(SLOT), SLOT, value)));
        }
        let id = self.state.graph.add(area);
        self.set(area_register(self.function()), Val::at(id, 0));
    }

    /// The same for a call from outside, whose further arguments are whatever the function takes them for.
    pub(super) fn supply_further(&mut self) {
        if reads_area(self.function()) {
            let path = self.seen.footprint.origin(self.further_origin());
            let id = self.state.graph.add(Object::outside(path, Nullness::Never));
            self.set(area_register(self.function()), Val::at(id, 0));
        }
    }

    fn further_origin(&self) -> Origin {
        Origin::Param(self.program.function(self.state.frames[0].func).params.len() as u32)
    }

    pub(super) fn use_list(&mut self, operation: ListOperation, results: &[Reg], operands: &[Operand]) -> Outcome<()> {
        self.forks.snapshot(&self.state.graph);
        match (operation, results, operands) {
            (ListOperation::Start, [], &[list]) => {
                self.set_cursor(list, self.value(Operand::Reg(area_register(self.function())), 64))
            }
            (ListOperation::Copy, [], &[to, from]) => {
                let cursor = self.cursor(from)?;
                self.set_cursor(to, cursor)
            }
            (ListOperation::Next, &[dst], &[list]) => {
                let value = self.next_argument(list, dst)?;
                self.set(dst, value);
                Ok(())
            }
            _ => Err(Stop::GaveUp(Reason::Unsupported("va_arg of a struct".into()))),
        }
    }

    fn list_field(&mut self, list: Operand, action: Action) -> Outcome<(Ptr, Tag)> {
        let (ptr, tag) = self.prepare(&Address { base: list, offset: 0, member: None }, Scalar::Ptr, action)?;
        Ok((ptr, Tag { is_pointer: Note(true), ..tag }))
    }

    fn cursor(&mut self, list: Operand) -> Outcome<Val> {
        let (ptr, tag) = self.list_field(list, Action::Read)?;
        self.read_scalar(&ptr, self.graph().pointer_bytes(), tag, false)
    }

    fn set_cursor(&mut self, list: Operand, cursor: Val) -> Outcome<()> {
        let (ptr, tag) = self.list_field(list, Action::Write)?;
        self.write_piece(&ptr, Piece { tag, ..Piece::field(0, self.graph().pointer_bytes(), cursor).moved(&ptr.off) })
    }

    fn next_argument(&mut self, list: Operand, dst: Reg) -> Outcome<Val> {
        let slot = match self.cursor(list)? {
            Val::Ptr(slot) if self.graph()[slot.obj].is_outside() => {
                return Ok(self.arbitrary(self.state.frame().func, dst, self.further_origin()));
            }
            Val::Ptr(slot) if self.graph()[slot.obj].is_alive => slot,
            Val::Ptr(slot) => {
                return Err(Fault::new(Kind::UseAfterScope, Action::Read, Some(list))
                    .on(slot.obj, &self.graph()[slot.obj])
                    .into());
            }
            Val::Num(num) => return Err(self.wild_pointer(&num, Action::Read, list)),
            Val::Uninit => return Err(Stop::internal("a va_list has no value")),
        };
        self.check_bounds(&slot, &Term::int(SLOT.into()), Action::Read, list)?;
        let tag = Tag { is_pointer: Note(self.function().regs[dst].scalar == Scalar::Ptr), ..Tag::default() };
        let value = self.read_scalar(
            &Ptr { off: self.graph().normal(&slot.off), ..slot.clone() },
            SLOT,
            tag,
            self.is_signed(dst),
        )?;
        self.set_cursor(list, Val::Ptr(slot.moved(&Term::int(SLOT.into()))))?;
        Ok(match (value, self.bits_of(dst)) {
            (Val::Num(num), bits) if num.bits != bits => Val::Num(Num { bits, ..num }.restated_wrapped()),
            (value, _) => value,
        })
    }

    /// The arguments that `operand` has yet to give, if it is a `va_list` of a call that is seen.
    pub(crate) fn arguments_left(&self, operand: Operand) -> Option<Vec<Val>> {
        let graph = self.graph();
        let is_area = |ptr: &&Ptr| graph[ptr.obj].history.name.as_deref() == Some(AREA_NAME) && graph[ptr.obj].is_alive;
        let value = self.value(operand, 64);
        // Some targets pass the list itself, and others its address.
        let held = || graph[value.target()?].field(value.as_ptr()?.off.as_int()? as i64)?.as_ptr();
        let slot = value.as_ptr().filter(is_area).or_else(|| held().filter(is_area))?;
        let (area, first) = (&graph[slot.obj], graph.normal(&slot.off).as_int()?);
        let offsets = (first..area.size.as_ref()?.as_int()?).step_by(SLOT as usize);
        (area.fill == Fill::Uninit)
            .then(|| offsets.map(|offset| area.field(offset as i64).cloned().unwrap_or(Val::Uninit)).collect())
    }
}
