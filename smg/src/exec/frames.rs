//! Moving through the code: locals and their scopes, jumps, calls and returns.

use super::EventKind;
use super::machine::{Machine, Outcome};
use crate::facts::Frame;
use crate::graph::{Fill, Num, ObjId, Object, Storage, Val};
use crate::ir::{BlockId, FuncId, Op, Operand, Reg, TypeId};

impl Machine<'_> {
    pub(super) fn start_local(
        &mut self,
        dst: Reg,
        bytes: u64,
        count: Operand,
        align: u32,
        name: &str,
        ty: Option<TypeId>,
    ) -> Outcome<()> {
        let count = self.unsigned(count)?;
        let mut object = Object::new(Storage::Stack, Some(&count * bytes.into()), Fill::Uninit);
        object.align = align;
        let history = &mut *object.history;
        (history.born, history.ty) = (self.record(|| EventKind::Declared), ty);
        history.name = (!name.is_empty()).then(|| name.into());
        let id = self.state.graph.add(object);
        let Some(Val::Ptr(old)) = self.state.graph.set_root(self.state.key(dst), Val::at(id, 0)) else { return Ok(()) };
        if name.is_empty() && ty.is_none() {
            // An earlier `alloca` from here lives on, under a register number beyond the function's own.
            let frame = self.state.frames.len() as u32;
            let highest = self.graph().roots.iter().rfind(|(key, _)| key.frame == frame).map_or(0, |(key, _)| key.reg);
            self.set(Reg((highest + 1).max(self.function().regs.len() as u32)), Val::Ptr(old));
        } else {
            self.end_local(old.obj);
        }
        Ok(())
    }

    pub(super) fn end_local(&mut self, id: ObjId) {
        if self.graph()[id].storage == Storage::Stack && self.graph()[id].is_alive {
            self.audit_dying_local(id);
            self.owe_listed_nodes(id);
            self.spoil_namesakes(id);
            let moment = self.record(|| EventKind::ScopeEnded);
            self.kill(id, moment);
        }
    }

    /// Moves past an instruction, dropping the temporaries that die there.
    pub fn advance(&mut self) {
        let frame = self.state.frame();
        for &reg in &self.program.flow(frame.func).dying[frame.block.index()][frame.index as usize] {
            self.set(reg, Val::Uninit);
        }
        self.state.frame_mut().index += 1;
    }

    /// Drops what is dead on entry to `block`, except the variables that may be the last to hold a block.
    pub fn drop_dead(&mut self, block: BlockId) {
        let (function, depth) = (self.function(), self.state.frames.len() as u32);
        let flow = self.program.flow(self.state.frame().func);
        let mut roots = std::mem::take(&mut self.state.graph.roots);
        roots.retain(|(key, value)| {
            let reg = key.reg as usize;
            let is_kept =
                key.frame != depth || reg >= function.regs.len() || flow.live_in(block)[reg] || flow.is_local[reg];
            let holds_block = |id: ObjId| function.regs[reg].is_variable && self.graph()[id].can_leak();
            let stays = is_kept || value.target().is_some_and(holds_block);
            if !stays {
                self.dropped(Some(value));
            }
            stays
        });
        self.state.graph.roots = roots;
    }

    pub fn jump(&mut self, block: BlockId) {
        let trail = &mut self.state.trail;
        if self.program.flow(self.state.frames[self.state.frames.len() - 1].func).is_merge[block.index()] {
            trail.last_dead_end = trail.last_dead_end.max(std::mem::take(&mut trail.pending_dead_end));
        }
        *self.state.frame_mut() = Frame { block, index: 0, ..self.state.frame() };
    }

    /// Starts a call of a function with a body. The caller's temporaries for it are dropped now.
    pub fn enter(&mut self, func: FuncId, args: Vec<Val>) {
        if !self.state.frames.is_empty() {
            self.record(|| EventKind::Call { func, args: args.clone() });
            self.drop_call_operands();
        }
        let is_from_outside = self.state.frames.is_empty();
        self.push_frame(func, args, is_from_outside);
    }

    /// Starts a call whose callers are out of sight, though they are the program's own.
    pub fn enter_apart(&mut self, func: FuncId, args: Vec<Val>) {
        self.push_frame(func, args, false);
    }

    fn push_frame(&mut self, func: FuncId, mut args: Vec<Val>, is_from_outside: bool) {
        let function = self.program.function(func);
        self.program.entered.borrow_mut().insert(func);
        let further = args.split_off(function.params.len().min(args.len()));
        self.state.frames.push(Frame::start(func));
        self.state.trail.leaving_at = None;
        for (param, value) in function.params.iter().zip(args) {
            let bits = self.bits_of(param.reg);
            match value {
                // A call without a prototype may pass another width.
                Val::Num(num) if num.bits != bits => {
                    self.set(param.reg, Val::Num(Num { bits, ..num }.restated_wrapped()))
                }
                value => self.set(param.reg, value),
            }
        }
        if is_from_outside { self.supply_further() } else { self.pass_further(further) }
    }

    pub fn drop_call_operands(&mut self) {
        let frame = self.state.frame();
        for &reg in &self.program.flow(frame.func).dying[frame.block.index()][frame.index as usize] {
            self.set(reg, Val::Uninit);
        }
    }

    /// Ends the locals and drops the registers of the current call, but keeps `results` reachable in it.
    pub fn unwind(&mut self, results: Vec<Val>) {
        let (flow, depth) = (self.program.flow(self.state.frame().func), self.state.frames.len() as u32);
        let first = self.graph().roots.partition_point(|(key, _)| key.frame < depth);
        for (key, value) in self.state.graph.roots.split_off(first) {
            self.dropped(Some(&value));
            if let Some(id) = value.target().filter(|_| flow.is_local.get(key.reg as usize).is_none_or(|bit| *bit)) {
                self.end_local(id);
            }
        }
        for (index, value) in results.into_iter().enumerate() {
            self.set(Reg::new(index), value);
        }
        self.note_dangling_links();
    }

    /// Pops the frame that [`Machine::unwind`] emptied, and returns its results.
    pub fn leave(&mut self) -> Vec<Val> {
        self.record(|| EventKind::Return);
        let count = self.function().returns.len();
        let results: Vec<Val> = (0..count)
            .map(|index| self.state.graph.set_root(self.state.key(Reg::new(index)), Val::Uninit).unwrap_or(Val::Uninit))
            .collect();
        if self.keeps_history() && self.is_open() {
            results.first().into_iter().for_each(|result| self.note_optional_keeping(result));
            self.state.trail.last_result = results.first().and_then(Val::as_num).cloned().map(Into::into);
        }
        self.state.trail.returned_at = Some(self.program.span(self.state.frame()));
        self.state.frames.pop();
        self.drop_jump_points();
        self.state.trail.leaving_at = None;
        results
    }

    /// Gives the current call instruction its results.
    pub fn receive(&mut self, values: Vec<Val>) {
        let results = self.program.op(self.state.frame()).map_or(&[][..], Op::results);
        values.first().into_iter().for_each(|result| self.owe_passed_on(result));
        values.iter().skip(results.len()).for_each(|value| self.dropped(Some(value)));
        for (&reg, value) in results.iter().zip(values.into_iter().chain(std::iter::repeat(Val::Uninit))) {
            let bits = self.bits_of(reg);
            match value {
                Val::Num(num) if num.bits != bits => self.set(reg, Val::Num(Num { bits, ..num }.restated_wrapped())),
                value => self.set(reg, value),
            }
        }
    }
}
