//! Runs the IR of a correct little-endian program, so that lowering can be compared with a compiler's.

use smg::ir::*;

const FIRST_FUNCTION: i64 = 1 << 30;
const UNINIT: i64 = 0x5a5a_5a5a_5a5a_5a5a;

pub struct Machine<'a> {
    module: &'a Module,
    memory: Vec<u8>,
    globals: Vec<i64>,
    /// The last argument of each call to `printf` that has more than a format.
    pub printed: Vec<i64>,
}

fn unsigned(value: i64, bits: u8) -> u64 {
    (value as u64) << (64 - bits) >> (64 - bits)
}

impl<'a> Machine<'a> {
    pub fn new(module: &'a Module) -> Self {
        let mut machine = Self { module, memory: vec![0; 64], globals: Vec::new(), printed: Vec::new() };
        machine.globals = module.globals.iter().map(|global| machine.allocate(global.bytes.unwrap_or(0), 0)).collect();
        for (index, global) in module.globals.iter().enumerate() {
            for (offset, part) in global.init.iter().flatten() {
                let at = machine.globals[index] + *offset as i64;
                match *part {
                    Init::Int { bytes, value } => machine.store(at, Scalar::Int(bytes * 8), value),
                    Init::Data { ref bytes, .. } => machine.bytes(at, bytes.len() as i64).copy_from_slice(bytes),
                    Init::Global(id, offset) => machine.store(at, Scalar::Ptr, machine.globals[id.index()] + offset),
                    Init::Func(id) => machine.store(at, Scalar::Ptr, FIRST_FUNCTION + i64::from(id.0)),
                    Init::Unknown { .. } => panic!("an unknown constant"),
                }
            }
        }
        machine
    }

    fn allocate(&mut self, bytes: u64, fill: u8) -> i64 {
        let start = self.memory.len();
        self.memory.resize((start + bytes as usize + 1).next_multiple_of(16), fill);
        start as i64
    }

    fn bytes(&mut self, at: i64, count: i64) -> &mut [u8] {
        &mut self.memory[at as usize..][..count as usize]
    }

    fn bits(&self, scalar: Scalar) -> u8 {
        match scalar {
            Scalar::Int(bits) => bits,
            Scalar::Ptr => self.module.pointer_bytes * 8,
            Scalar::Bits(bytes) => u8::try_from(bytes * 8).ok().filter(|&bits| bits <= 64).expect("a wide value"),
        }
    }

    fn store(&mut self, at: i64, scalar: Scalar, value: i64) {
        let count = self.bits(scalar).div_ceil(8);
        self.bytes(at, count.into()).copy_from_slice(&value.to_le_bytes()[..count.into()]);
    }

    fn copy(&mut self, to: i64, from: i64, count: i64) {
        self.memory.copy_within(from as usize..(from + count) as usize, to as usize);
    }

    fn value(&self, regs: &[i64], operand: Operand) -> i64 {
        match operand {
            Operand::Reg(reg) => regs[reg.index()],
            Operand::Int(value) => value,
            Operand::Global(id, offset) => self.globals[id.index()] + offset,
            Operand::Func(id) => FIRST_FUNCTION + i64::from(id.0),
            Operand::Uninit => UNINIT,
        }
    }

    pub fn call(&mut self, function: &Function, args: &[i64]) -> Vec<i64> {
        if function.blocks.is_empty() {
            match (function.name.as_str(), args) {
                ("memcpy" | "memmove", &[to, from, count]) => self.copy(to, from, count),
                ("memset", &[to, byte, count]) => self.bytes(to, count).fill(byte as u8),
                ("printf", [_, rest @ ..]) => self.printed.extend(rest.last()),
                (name, _) => panic!("a call of {name}"),
            }
            return vec![args[0]];
        }
        let (mut regs, stack) = (vec![UNINIT; function.regs.len()], self.memory.len());
        function.params.iter().zip(args).for_each(|(param, &arg)| regs[param.reg.index()] = arg);
        let mut sizes = vec![0; regs.len()];
        let mut block = &function.blocks[0];
        loop {
            for instr in &block.instrs {
                for (&dst, value) in instr.op.results().iter().zip(self.step(function, &regs, &mut sizes, &instr.op)) {
                    regs[dst.index()] = wrap(value, self.bits(function.regs[dst].scalar));
                }
            }
            let values: Vec<i64> = block.end.operands().iter().map(|&operand| self.value(&regs, operand)).collect();
            block = &function.blocks[match block.end {
                Terminator::Jump(target) => target,
                Terminator::Branch { then, otherwise, .. } => [otherwise, then][values[0] as usize],
                Terminator::Switch { ref cases, default, .. } => {
                    cases.iter().find(|case| case.0 == values[0]).map_or(default, |case| case.1)
                }
                Terminator::Return(_) => {
                    self.memory.truncate(stack);
                    return values;
                }
                ref end => panic!("{end:?} in {}", function.name),
            }];
        }
    }

    /// `sizes` has the size of the object that `Local` put in each register.
    fn step(&mut self, function: &Function, regs: &[i64], sizes: &mut [u64], op: &Op) -> Vec<i64> {
        let mut inputs = Vec::new();
        op.for_each_operand(|operand| inputs.push(self.value(regs, operand)));
        let [a, b, c] = [0, 1, 2].map(|index| inputs.get(index).copied().unwrap_or(0));
        let bits = op.results().first().map_or(64, |&dst| self.bits(function.regs[dst].scalar));
        let mut result = 0;
        match *op {
            Op::Move { .. } => result = a,
            Op::Binary { op, .. } => result = binary(op, a, b, bits),
            Op::Compare { op, .. } => result = compare(op, a, b).into(),
            Op::Convert { from, signed: true, .. } => result = a << (64 - from) >> (64 - from),
            Op::Convert { from, .. } => result = unsigned(a, from) as i64,
            Op::Offset { bytes, index, .. } => result = a + bytes + b * index.map_or(0, |index| index.1),
            Op::Member { .. } => result = a,
            Op::Select { .. } => result = if a != 0 { b } else { c },
            Op::Load { from, .. } => {
                let bytes = self.bytes(a + from.offset, bits.div_ceil(8).into());
                result = bytes.iter().rev().fold(0, |value, &byte| value << 8 | i64::from(byte));
            }
            Op::Store { to, scalar, .. } => self.store(a + to.offset, scalar, b),
            Op::Local { dst, bytes, .. } => {
                sizes[dst.index()] = bytes * a as u64;
                result = self.allocate(sizes[dst.index()], UNINIT as u8);
            }
            // A life that ends too early shows as a wrong result.
            Op::EndLocal(reg) if sizes[reg.index()] > 0 => self.bytes(a, sizes[reg.index()] as i64).fill(UNINIT as u8),
            Op::EndLocal(_) => {}
            Op::Call { .. } => return self.call(&self.module.functions[(a - FIRST_FUNCTION) as usize], &inputs[1..]),
            Op::Copy { bytes, .. } => self.copy(a, b, bytes as i64),
            _ => panic!("{op:?} in {}", function.name),
        }
        vec![result]
    }
}

fn binary(op: BinaryOp, a: i64, b: i64, bits: u8) -> i64 {
    let (low_a, low_b) = (unsigned(a, bits), unsigned(b, bits));
    match op {
        BinaryOp::Add => a.wrapping_add(b),
        BinaryOp::Sub => a.wrapping_sub(b),
        BinaryOp::Mul => a.wrapping_mul(b),
        BinaryOp::SDiv => a / b,
        BinaryOp::SRem => a % b,
        BinaryOp::UDiv => (low_a / low_b) as i64,
        BinaryOp::URem => (low_a % low_b) as i64,
        BinaryOp::Shl => a << b,
        BinaryOp::LShr => (low_a >> b) as i64,
        BinaryOp::AShr => a >> b,
        BinaryOp::And => a & b,
        BinaryOp::Or => a | b,
        BinaryOp::Xor => a ^ b,
    }
}

fn compare(op: CompareOp, a: i64, b: i64) -> bool {
    let order = if matches!(op, CompareOp::ULt | CompareOp::ULe) { (a as u64).cmp(&(b as u64)) } else { a.cmp(&b) };
    match op {
        CompareOp::Eq => order.is_eq(),
        CompareOp::Ne => order.is_ne(),
        CompareOp::SLt | CompareOp::ULt => order.is_lt(),
        CompareOp::SLe | CompareOp::ULe => order.is_le(),
    }
}
