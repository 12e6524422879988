//! `setjmp` and `longjmp` as error handling. A search follows them; a proof gives up.

use super::machine::{Flow, Machine, Outcome};
use super::state::JumpPoint;
use super::{Action, EventKind, Reason, Stop};
use crate::graph::{Debt, ObjId, Tag, Val};
use crate::ir::{Address, Function, Op, Operand, Reg, Scalar};
use std::rc::Rc;

const FIRST_MARK: i64 = 0x4a00_0000;

impl Machine<'_> {
    /// Carries out a call of a function that returns twice.
    pub(super) fn set_jump(&mut self, function: &Function, results: &[Reg], args: &[Operand]) -> Outcome<Flow> {
        let Some(&buffer) = args.first().filter(|_| function.name.contains("setjmp") && self.leave_out()) else {
            return Err(Stop::GaveUp(Reason::Unsupported(function.name.clone())));
        };
        // Programs copy and restore these buffers, so the place is known by a mark in it.
        let mark = FIRST_MARK + i64::from(self.record(|| EventKind::Declared));
        self.store(&Address { base: buffer, offset: 0, member: None }, Operand::Int(mark), Scalar::Int(32))?;
        let depth = self.state.frames.len() as u32;
        let registers = self.graph().roots.iter().filter(|(key, _)| key.frame == depth).cloned().collect();
        let (frames, outer) = (self.state.frames.clone(), self.state.trail.jump_point.take());
        self.state.trail.jump_point = Some(Rc::new(JumpPoint { mark, frames, registers, outer }));
        results.iter().for_each(|&reg| self.set(reg, Val::int(0, self.bits_of(reg))));
        Ok(Flow::Next)
    }

    /// Forgets the places that calls which are over have saved.
    pub(super) fn drop_jump_points(&mut self) {
        while let Some(point) = self.state.trail.jump_point.take_if(|it| it.frames.len() > self.state.frames.len()) {
            self.state.trail.jump_point.clone_from(&point.outer);
        }
    }

    pub(super) fn long_jump(&mut self, args: &[Operand]) -> Outcome<Flow> {
        let (&[buffer, code], Some(last)) = (args, self.state.trail.jump_point.clone()) else {
            return Ok(self.jump_to_caller());
        };
        let (buffer, code) = (self.resolve(buffer.into(), Action::Read)?, self.value(code, 32));
        let mark = self.read_scalar(&buffer, 4, Tag::default(), true)?.as_int();
        let mut points = std::iter::successors(Some(last), |point| point.outer.clone());
        let point = points.find(|point| Some(point.mark.into()) == mark).ok_or(Stop::GaveUp(Reason::LeftOut))?;
        while self.state.frames.len() > point.frames.len() {
            self.unwind(Vec::new());
            self.leave();
        }
        *self.state.frame_mut() = point.frames[point.frames.len() - 1];
        // The way here has dropped what only the handler reads.
        for (key, value) in &point.registers {
            if self.graph().root(*key).is_none() {
                self.state.graph.is_inexact |= value.target().is_some_and(|id| !self.graph().contains(id));
                let value = Some(value.clone()).filter(|_| !self.graph().is_inexact);
                self.state.graph.set_root(*key, value.unwrap_or(Val::Uninit));
            }
        }
        for &reg in self.program.op(self.state.frame()).map_or(&[][..], Op::results) {
            self.set(reg, if code.is_null() { Val::int(1, 32) } else { code.clone() });
        }
        Ok(Flow::Next)
    }

    /// The handler is in a caller that is not seen. What only the running calls hold is lost, if they ever free it.
    fn jump_to_caller(&mut self) -> Flow {
        if self.supplies_globals() {
            let is_own = |&id: &ObjId| self.graph()[id].is_heap() && !self.graph()[id].exposure.is_escaped;
            for id in self.graph().ids().into_iter().filter(is_own).collect::<Vec<_>>() {
                self.state.graph[id].history.debt = Some(Debt::Lent);
            }
            let mut left = self.state.graph.clone();
            left.roots.retain(|(key, _)| key.frame == 0);
            left.ids()
                .into_iter()
                .filter(|&id| self.graph()[id].history.name.is_some() && id.as_dynamic().is_some())
                .for_each(|id| left[id].pieces.clear());
            self.state.graph = left;
            self.find_unpaid();
        }
        Flow::Exit
    }
}
