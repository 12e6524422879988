//! Arithmetic, conversions and memory accesses.

use super::function::Body;
use super::{names, shape};
use crate::clang::{NodeId, NodeKind, TypeKind};
use crate::llvm::{Opcode, Value};
use crate::sys;
use smg::ir::{Address, BinaryOp, CompareOp, MemberId, Op, Operand, Reg, Scalar};

fn binary_op(opcode: Opcode) -> Option<BinaryOp> {
    Some(match opcode {
        sys::LLVMAdd => BinaryOp::Add,
        sys::LLVMSub => BinaryOp::Sub,
        sys::LLVMMul => BinaryOp::Mul,
        sys::LLVMSDiv => BinaryOp::SDiv,
        sys::LLVMUDiv => BinaryOp::UDiv,
        sys::LLVMSRem => BinaryOp::SRem,
        sys::LLVMURem => BinaryOp::URem,
        sys::LLVMShl => BinaryOp::Shl,
        sys::LLVMLShr => BinaryOp::LShr,
        sys::LLVMAShr => BinaryOp::AShr,
        sys::LLVMAnd => BinaryOp::And,
        sys::LLVMOr => BinaryOp::Or,
        sys::LLVMXor => BinaryOp::Xor,
        _ => return None,
    })
}

fn is_cast(opcode: Opcode) -> bool {
    use sys::{LLVMAddrSpaceCast, LLVMBitCast, LLVMFreeze, LLVMIntToPtr, LLVMPtrToInt, LLVMSExt, LLVMTrunc, LLVMZExt};
    [LLVMTrunc, LLVMZExt, LLVMSExt, LLVMPtrToInt, LLVMIntToPtr, LLVMBitCast, LLVMAddrSpaceCast, LLVMFreeze]
        .contains(&opcode)
}

impl Body<'_, '_> {
    /// Lowers an instruction other than a terminator, or a constant expression.
    pub fn instruction(&mut self, instruction: Value) {
        let Some(opcode) = instruction.opcode() else { return };
        match opcode {
            sys::LLVMAlloca => self.alloca(instruction),
            sys::LLVMLoad => self.load(instruction),
            sys::LLVMStore => self.store(instruction),
            sys::LLVMCall => self.call(instruction),
            sys::LLVMGetElementPtr if self.scalar(instruction) == Scalar::Ptr => self.element_address(instruction),
            sys::LLVMICmp => self.comparison(instruction),
            sys::LLVMSelect if self.scalar(instruction.operand(0)) == Scalar::Int(1) => {
                let condition = self.operand(instruction.operand(0));
                let choices =
                    self.operands(instruction.operand(1)).into_iter().zip(self.operands(instruction.operand(2)));
                for (dst, (then, otherwise)) in self.results(instruction).into_iter().zip(choices) {
                    self.emit(Op::Select { dst, condition, then, otherwise });
                }
            }
            sys::LLVMExtractValue | sys::LLVMInsertValue => {
                let range = shape::leaf_range(self.module.layout, instruction.operand(0).ty(), instruction.indices());
                let mut leaves = self.operands(instruction.operand(0));
                if opcode == sys::LLVMExtractValue {
                    leaves = leaves[range].into();
                } else {
                    leaves[range].copy_from_slice(&self.operands(instruction.operand(1)));
                }
                self.assign(instruction, leaves);
            }
            sys::LLVMAtomicRMW => self.atomic_update(instruction),
            sys::LLVMAtomicCmpXchg => self.atomic_exchange(instruction),
            sys::LLVMVAArg => self.unsupported(instruction, "va_arg"),
            sys::LLVMPHI | sys::LLVMFence => {}
            sys::LLVMLandingPad | sys::LLVMCatchPad | sys::LLVMCleanupPad => {
                self.unsupported(instruction, "exception handling")
            }
            _ if is_cast(opcode) => self.cast(instruction, opcode),
            _ => match (binary_op(opcode), self.scalar(instruction)) {
                (Some(op), Scalar::Int(_)) => self.arithmetic(instruction, op),
                _ => self.opaque(instruction, instruction.operands()),
            },
        }
    }

    /// The syntax that gives `value`. An implicit conversion or test has none of its own, and takes its operand's.
    pub fn origin(&self, mut value: Value) -> NodeId {
        loop {
            let node = self.node_of(value);
            let is_implicit = value.is_instruction()
                && value.opcode().is_some_and(|opcode| match opcode {
                    sys::LLVMICmp => self.module.source.node(node).kind != NodeKind::SmgTest,
                    sys::LLVMCall => value.intrinsic().is_some_and(|name| name.starts_with(b"expect")),
                    _ => is_cast(opcode),
                });
            if !is_implicit || !value.operand(0).is_instruction() {
                return node;
            }
            value = value.operand(0);
        }
    }

    /// Says that `reg` holds the value of the expression `id`.
    pub fn describe(&mut self, reg: Reg, id: NodeId) {
        let node = self.module.source.node(id);
        let is_pointer = self.regs[reg].scalar == Scalar::Ptr;
        let wanted = if is_pointer { TypeKind::SmgPointerType } else { TypeKind::SmgIntType };
        if self.module.source.type_info(node.type_).is_none_or(|info| info.kind != wanted) {
            return;
        }
        let own = self.module.types.get(node.type_);
        // `container_of` does its arithmetic on bytes, and `malloc` gives `void *`: the cast says more.
        let is_vague = node.kind == NodeKind::SmgBinary || own.is_some_and(|ty| self.module.types.is_void_pointer(ty));
        self.regs[reg].ty = if is_pointer && is_vague { self.module.types.get(node.outer_type).or(own) } else { own };
        self.regs[reg].text = names::text(self.module.source, id);
    }

    pub fn opaque(&mut self, instruction: Value, inputs: impl Iterator<Item = Value>) {
        let inputs = inputs.filter(|input| input.ty().is_sized());
        let inputs: Vec<Operand> = inputs.flat_map(|input| self.operands(input)).collect();
        // Vector code starts from undefined lanes and then fills them all.
        let inputs: Vec<Operand> = inputs.into_iter().filter(|&input| input != Operand::Uninit).collect();
        for dst in self.results(instruction) {
            self.emit(Op::Opaque { dst, inputs: inputs.clone() });
        }
    }

    pub fn foreign(&mut self, instruction: Value, touched: impl Iterator<Item = Value>, what: &str) {
        let touched = touched.flat_map(|value| self.operands(value)).collect();
        let results = self.results(instruction).to_vec();
        self.emit(Op::Foreign { results, touched, what: what.to_owned() });
    }

    pub fn unsupported(&mut self, instruction: Value, what: &str) {
        self.emit(Op::Unsupported { what: what.to_owned() });
        self.opaque(instruction, std::iter::empty());
    }

    pub fn binary(&mut self, scalar: Scalar, op: BinaryOp, left: Operand, right: Operand) -> Operand {
        self.compute(scalar, |dst| Op::Binary { dst, op, left, right, no_overflow: false })
    }

    pub fn compare(&mut self, operands: Scalar, op: CompareOp, left: Operand, right: Operand) -> Operand {
        self.compute(Scalar::Int(1), |dst| Op::Compare { dst, op, operands, left, right })
    }

    pub fn select(&mut self, scalar: Scalar, condition: Operand, then: Operand, otherwise: Operand) -> Operand {
        self.compute(scalar, |dst| Op::Select { dst, condition, then, otherwise })
    }

    fn arithmetic(&mut self, instruction: Value, op: BinaryOp) {
        let (left, right) = (self.operand(instruction.operand(0)), self.operand(instruction.operand(1)));
        let no_overflow = matches!(op, BinaryOp::Add | BinaryOp::Sub | BinaryOp::Mul)
            && instruction.is_instruction()
            && instruction.has_no_signed_wrap();
        let dst = self.result(instruction);
        self.emit(Op::Binary { dst, op, left, right, no_overflow });
    }

    fn comparison(&mut self, instruction: Value) {
        let operands = self.scalar(instruction.operand(0));
        // Only the linker knows whether a weak symbol that this file does not define is NULL.
        if matches!(operands, Scalar::Bits(_)) || instruction.operands().any(Value::may_be_absent) {
            return self.opaque(instruction, instruction.operands());
        }
        self.move_to(self.origin(instruction));
        let (a, b) = (self.operand(instruction.operand(0)), self.operand(instruction.operand(1)));
        let (op, left, right) = match instruction.predicate() {
            sys::LLVMIntEQ => (CompareOp::Eq, a, b),
            sys::LLVMIntNE => (CompareOp::Ne, a, b),
            sys::LLVMIntULT => (CompareOp::ULt, a, b),
            sys::LLVMIntULE => (CompareOp::ULe, a, b),
            sys::LLVMIntUGT => (CompareOp::ULt, b, a),
            sys::LLVMIntUGE => (CompareOp::ULe, b, a),
            sys::LLVMIntSLT => (CompareOp::SLt, a, b),
            sys::LLVMIntSLE => (CompareOp::SLe, a, b),
            sys::LLVMIntSGT => (CompareOp::SLt, b, a),
            _ => (CompareOp::SLe, b, a),
        };
        let dst = self.result(instruction);
        self.emit(Op::Compare { dst, op, operands, left, right });
    }

    fn cast(&mut self, instruction: Value, opcode: Opcode) {
        let source = instruction.operand(0);
        let (from, to) = (self.scalar(source), self.scalar(instruction));
        self.move_to(self.origin(instruction));
        if from == to && matches!(opcode, sys::LLVMBitCast | sys::LLVMAddrSpaceCast | sys::LLVMFreeze) {
            let leaves = self.operands(source);
            return self.assign(instruction, leaves);
        }
        let Some(bits) = self.module.width(to) else { return self.opaque(instruction, instruction.operands()) };
        let result = if bits == 1 && self.is_stored_bool(source) {
            let value = self.operand(source);
            self.compare(from, CompareOp::Ne, value, Operand::Int(0))
        } else {
            self.resized(source, bits, opcode == sys::LLVMSExt)
        };
        self.assign(instruction, [result]);
    }

    /// A `_Bool` in memory is 0 or 1, so testing it equals truncating it, and tells the analysis more.
    fn is_stored_bool(&self, value: Value) -> bool {
        let ty = self.module.source.type_info(self.module.source.node(self.node_of(value)).type_);
        value.opcode() == Some(sys::LLVMLoad) && ty.is_some_and(|info| info.kind == TypeKind::SmgBoolType)
    }

    fn element_address(&mut self, gep: Value) {
        let sum = self.module.displacement(gep);
        let (id, source) = (self.node_of(gep), self.module.source);
        let node = source.node(id);
        let (mut base, mut index) = (self.operand(gep.operand(0)), None);
        // Clang has folded the address of a global's member into a constant.
        if node.kind == NodeKind::SmgSubscript
            && gep.operand(0).is_constant()
            && let Some((member, bytes)) = self.array_member(node.first)
        {
            base = self.compute(Scalar::Ptr, |dst| Op::Member { dst, base, member, bytes });
        }
        for (value, scale) in sum.indices {
            if index.is_some() {
                base = self.compute(Scalar::Ptr, |dst| Op::Offset { dst, base, bytes: 0, index });
            }
            index = Some((self.resized(value, self.module.pointer_bits(), true), scale));
        }
        let dst = self.result(gep);
        match self.array_member(id).filter(|_| index.is_none() && gep.indexed_type().kind() == sys::LLVMStructTypeKind)
        {
            Some((member, bytes)) => {
                let base = self.compute(Scalar::Ptr, |dst| Op::Offset { dst, base, bytes: sum.bytes, index });
                self.emit(Op::Member { dst, base, member, bytes });
            }
            None => self.emit(Op::Offset { dst, base, bytes: sum.bytes, index }),
        }
        match node.kind {
            NodeKind::SmgMember | NodeKind::SmgSubscript | NodeKind::SmgName => {
                let describe = if self.module.types.is_array(node.type_) { names::text } else { names::address_text };
                self.regs[dst].text = describe(source, id);
                self.regs[dst].ty = self.module.types.pointer_into(node.type_);
            }
            NodeKind::SmgBinary => self.describe(dst, id),
            _ => {}
        }
    }

    /// The member that the expression `id` names, and its size, if it is an array whose length means what it says.
    fn array_member(&mut self, id: NodeId) -> Option<(MemberId, u64)> {
        let node = Some(self.module.source.node(id)).filter(|node| node.kind == NodeKind::SmgMember)?;
        let bytes = u64::try_from(self.module.source.type_info(node.type_)?.bytes).ok()?;
        Some((self.module.types.bounded_array(node)?, bytes))
    }

    /// The memory at `pointer` that the current instruction accesses.
    pub fn memory(&mut self, pointer: Value) -> Address {
        let source = self.module.source;
        // An atomic builtin takes the member's address and names no object itself.
        let is_element = pointer.opcode() == Some(sys::LLVMGetElementPtr);
        let member = names::member(source, self.node)
            .or_else(|| names::member(source, self.node_of(pointer)).filter(|_| is_element));
        let base = match self.scalar(pointer) {
            Scalar::Ptr => self.operand(pointer),
            _ => {
                self.emit(Op::Unsupported { what: "a pointer of unusual width".into() });
                Operand::Uninit
            }
        };
        Address { base, offset: 0, member: member.and_then(|node| self.module.types.member(node)) }
    }

    fn load(&mut self, load: Value) {
        if let Some(variable) = self.promoted(load.operand(0)) {
            let dst = self.result(load);
            if self.regs[dst].scalar == self.regs[variable].scalar {
                (self.regs[dst].text, self.regs[dst].ty) = (self.regs[variable].text.clone(), self.regs[variable].ty);
            }
            return self.emit(Op::Move { dst, src: Operand::Reg(variable) });
        }
        let from = self.memory(load.operand(0));
        let is_volatile = load.is_volatile() || load.is_atomic();
        let results = self.results(load);
        for (&dst, (offset, _)) in results.iter().zip(shape::leaves(self.module.layout, load.ty())) {
            self.emit(Op::Load { dst, from: Address { offset, ..from }, is_volatile });
        }
        if let [dst] = results[..] {
            self.describe(dst, self.node);
        }
    }

    fn store(&mut self, store: Value) {
        let values = self.operands(store.operand(0));
        if let Some(dst) = self.promoted(store.operand(1)) {
            return self.emit(Op::Move { dst, src: values[0] });
        }
        let to = self.memory(store.operand(1));
        for (value, (offset, scalar)) in
            values.into_iter().zip(shape::leaves(self.module.layout, store.operand(0).ty()))
        {
            self.emit(Op::Store { to: Address { offset, ..to }, value, scalar });
        }
    }

    /// The analysis is sequential, so an atomic operation is a load, a computation and a store.
    fn atomic_update(&mut self, instruction: Value) {
        let (to, given) = (self.memory(instruction.operand(0)), self.operand(instruction.operand(1)));
        let (dst, scalar) = (self.result(instruction), self.scalar(instruction));
        self.emit(Op::Load { dst, from: to, is_volatile: true });
        let old = Operand::Reg(dst);
        let value = match (instruction.atomic_op(), scalar) {
            (sys::LLVMAtomicRMWBinOpXchg, _) => given,
            (sys::LLVMAtomicRMWBinOpAdd, Scalar::Int(_)) => self.binary(scalar, BinaryOp::Add, old, given),
            (sys::LLVMAtomicRMWBinOpSub, Scalar::Int(_)) => self.binary(scalar, BinaryOp::Sub, old, given),
            (sys::LLVMAtomicRMWBinOpAnd, Scalar::Int(_)) => self.binary(scalar, BinaryOp::And, old, given),
            (sys::LLVMAtomicRMWBinOpOr, Scalar::Int(_)) => self.binary(scalar, BinaryOp::Or, old, given),
            (sys::LLVMAtomicRMWBinOpXor, Scalar::Int(_)) => self.binary(scalar, BinaryOp::Xor, old, given),
            (sys::LLVMAtomicRMWBinOpNand, Scalar::Int(_)) => {
                let both = self.binary(scalar, BinaryOp::And, old, given);
                self.binary(scalar, BinaryOp::Xor, both, Operand::Int(-1))
            }
            (sys::LLVMAtomicRMWBinOpMin, Scalar::Int(_)) => self.extreme(scalar, CompareOp::SLt, false, old, given),
            (sys::LLVMAtomicRMWBinOpMax, Scalar::Int(_)) => self.extreme(scalar, CompareOp::SLt, true, old, given),
            (sys::LLVMAtomicRMWBinOpUMin, Scalar::Int(_)) => self.extreme(scalar, CompareOp::ULt, false, old, given),
            (sys::LLVMAtomicRMWBinOpUMax, Scalar::Int(_)) => self.extreme(scalar, CompareOp::ULt, true, old, given),
            _ => self.compute(scalar, |dst| Op::Opaque { dst, inputs: vec![old, given] }),
        };
        self.emit(Op::Store { to, value, scalar });
    }

    /// A weak exchange is taken not to fail spuriously: its callers retry.
    fn atomic_exchange(&mut self, instruction: Value) {
        let to = self.memory(instruction.operand(0));
        let (expected, new) = (self.operand(instruction.operand(1)), self.operand(instruction.operand(2)));
        let scalar = self.scalar(instruction.operand(1));
        let old = self.compute(scalar, |dst| Op::Load { dst, from: to, is_volatile: true });
        let is_equal = match scalar {
            Scalar::Bits(_) => self.compute(Scalar::Int(1), |dst| Op::Opaque { dst, inputs: vec![old, expected] }),
            _ => self.compare(scalar, CompareOp::Eq, old, expected),
        };
        let value = self.select(scalar, is_equal, new, old);
        self.emit(Op::Store { to, value, scalar });
        self.assign(instruction, [old, is_equal]);
    }
}
