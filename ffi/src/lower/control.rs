//! Terminators, and the moves that replace phi nodes.

use super::function::Body;
use crate::clang::NodeKind;
use crate::llvm::{self, Value};
use crate::sys;
use crate::tidy::Exit;
use smg::ir::{Block, BlockId, Op, Operand, Scalar, Terminator};

impl Body<'_, '_> {
    pub fn finish_block(&mut self, block: llvm::Block, terminator: Value) {
        let end = self.terminator(block, terminator);
        self.close(block, end);
    }

    pub fn close(&mut self, block: llvm::Block, end: Terminator) {
        if let (Some((_, statement)), Terminator::Jump(_) | Terminator::Return(_)) = (self.leaving, &end) {
            self.span = statement;
        } else if self.exit() == Exit::Return {
            // A function's only `return` leaves no trace before the cleanups, which clang puts at the closing braces.
            let cleanups = self.instrs.iter_mut().rev();
            let (places, span) = (&self.module.places, self.span);
            cleanups.take_while(|instr| places.is_after(instr.span, span)).for_each(|instr| instr.span = span);
        }
        let id = self.block_ids[&block];
        self.blocks[id] = Block { instrs: std::mem::take(&mut self.instrs), end, end_span: self.span };
        self.exits[id.index()] = self.exit();
        self.leaving = None;
    }

    fn exit(&self) -> Exit {
        match (self.leaving, self.syntax().kind) {
            (Some((exit, _)), _) => exit,
            (None, NodeKind::SmgReturn) => Exit::Return,
            (None, NodeKind::SmgJump) => Exit::Jump,
            (None, _) => Exit::Other,
        }
    }

    /// A `break` out of a `switch` on a constant leaves no jump, so its block goes on with the next statement.
    pub fn note_next_statement(&mut self) {
        let kind = self.syntax().kind;
        let is_expression = matches!(kind, NodeKind::SmgName | NodeKind::SmgCall | NodeKind::SmgAssign);
        self.leaving.take_if(|(exit, _)| *exit == Exit::Jump && is_expression);
    }

    /// Notices the start of a jump statement. Returns whether `instruction` is only the shim's marker for one.
    pub fn note_exit(&mut self, instruction: Value) -> bool {
        if !matches!(self.syntax().kind, NodeKind::SmgReturn | NodeKind::SmgJump) {
            return false;
        }
        let is_marker = instruction.opcode() == Some(sys::LLVMLoad)
            && instruction.operand(0).kind() == sys::LLVMConstantPointerNullValueKind;
        if is_marker || instruction.opcode() == Some(sys::LLVMStore) {
            self.leaving = Some((self.exit(), self.span));
        }
        is_marker
    }

    fn terminator(&mut self, block: llvm::Block, terminator: Value) -> Terminator {
        let opcode = terminator.opcode();
        if matches!(opcode, Some(sys::LLVMCallBr | sys::LLVMInvoke)) {
            self.call(terminator);
        }
        let count = terminator.successor_count();
        let targets: Vec<BlockId> = (0..count).map(|index| self.edge(block, terminator.successor(index))).collect();
        match opcode {
            Some(sys::LLVMRet) => Terminator::Return(terminator.operands().flat_map(|v| self.operands(v)).collect()),
            Some(sys::LLVMBr) if count == 2 => {
                // The real compiler has proved that a call such as that in `BUILD_BUG_ON` is not reached. It knows
                // more constants than this code does, where the call would cut real paths off.
                let is_forbidden =
                    |side| terminator.successor(side).instructions().take(1).any(Value::is_forbidden_call);
                if let Some(side) = (0..2).find(|&side| is_forbidden(side)) {
                    return Terminator::Jump(targets[1 - side as usize]);
                }
                let condition = terminator.branch_condition();
                self.move_to(self.origin(condition));
                Terminator::Branch { condition: self.operand(condition), then: targets[0], otherwise: targets[1] }
            }
            Some(sys::LLVMBr | sys::LLVMInvoke) => Terminator::Jump(targets[0]),
            Some(sys::LLVMSwitch) => {
                let value = terminator.operand(0);
                self.move_to(self.origin(value));
                let Scalar::Int(bits) = self.scalar(value) else { return Terminator::Choose(targets) };
                let cases = (1..count).filter_map(|i| Some((terminator.case_value(i).integer()?, targets[i as usize])));
                Terminator::Switch { value: self.operand(value), bits, cases: cases.collect(), default: targets[0] }
            }
            Some(sys::LLVMIndirectBr) => {
                let bits = self.module.pointer_bits();
                let value = self.resized(terminator.operand(0), bits, false);
                let mut cases: Vec<_> =
                    (0..count).map(|i| self.module.label(terminator.successor(i))).zip(targets).collect();
                cases.sort_by_key(|case| case.0);
                cases.dedup_by_key(|case| case.0);
                let default = self.side_block(Terminator::Unreachable, |body| {
                    body.emit(Op::Unsupported { what: "a computed goto to an unknown address".into() })
                });
                Terminator::Switch { value, bits, cases, default }
            }
            Some(sys::LLVMCallBr) => Terminator::Choose(targets),
            Some(sys::LLVMUnreachable) => {
                // This is how code says that its assembly does not come back.
                let is_assembly = |call: Value| {
                    call.opcode() == Some(sys::LLVMCall) && call.callee().kind() == sys::LLVMInlineAsmValueKind
                };
                if block.instructions().take_while(|&before| before != terminator).last().is_some_and(is_assembly) {
                    self.emit(Op::Foreign { results: Vec::new(), touched: Vec::new(), what: "a trap".into() });
                }
                Terminator::Unreachable
            }
            _ => {
                self.emit(Op::Unsupported { what: "exception handling".into() });
                Terminator::Unreachable
            }
        }
    }

    /// Where to go for `to`: to a new block, if phi nodes need their values first.
    fn edge(&mut self, from: llvm::Block, to: llvm::Block) -> BlockId {
        let target = self.block_ids[&to];
        let phis: Vec<Value> = to.instructions().take_while(|phi| phi.opcode() == Some(sys::LLVMPHI)).collect();
        if phis.is_empty() {
            return target;
        }
        self.side_block(Terminator::Jump(target), |body| {
            // All are read before any is written.
            let mut moves = Vec::new();
            for phi in phis {
                let Some(index) = (0..phi.incoming_count()).find(|&i| phi.incoming_block(i) == from) else { continue };
                let value = phi.incoming_value(index);
                body.move_to(body.origin(value));
                for (dst, src) in body.results(phi).into_iter().zip(body.operands(value)) {
                    moves.push((dst, body.compute(body.regs[dst].scalar, |dst| Op::Move { dst, src })));
                }
            }
            moves.into_iter().for_each(|(dst, src): (_, Operand)| body.emit(Op::Move { dst, src }));
        })
    }

    fn side_block(&mut self, end: Terminator, fill: impl FnOnce(&mut Self)) -> BlockId {
        let (outer, span) = (std::mem::take(&mut self.instrs), self.span);
        fill(self);
        self.blocks.push(Block { instrs: std::mem::replace(&mut self.instrs, outer), end, end_span: self.span });
        self.exits.push(Exit::Other);
        self.span = span;
        BlockId::new(self.blocks.len() - 1)
    }
}
