//! Inline assembly, judged by its constraints.

use super::function::Body;
use crate::llvm::Value;
use smg::ir::{Op, Operand, Scalar};

const WHAT: &str = "inline assembly";

/// Instructions that only order memory accesses or wait, on x86, Arm, RISC-V and Power.
const BARRIERS: [&str; 16] = [
    "mfence", "lfence", "sfence", "pause", "nop", "rep", "lock", "dmb", "dsb", "isb", "yield", "fence", "sync",
    "lwsync", "isync", "eieio",
];

/// Whether a template changes no register and no memory.
fn is_inert(template: &str) -> bool {
    template.split(['\n', ';']).map(str::trim).all(|line| {
        let mut words = line.split_whitespace();
        match words.next() {
            None => true,
            Some(word) if word.starts_with('#') => true,
            Some(_) if line.starts_with("/*") && line.ends_with("*/") => true,
            Some("rep" | "lock") => words.all(|word| word == "nop"),
            Some(word) => BARRIERS.contains(&word),
        }
    })
}

impl Body<'_, '_> {
    pub fn assembly(&mut self, call: Value) {
        let code = call.callee();
        let constraints = String::from_utf8_lossy(code.asm_constraints());
        let constraints: Vec<&str> = constraints.split(',').collect();
        // Inputs and outputs in memory take an argument each. Other outputs are results.
        let is_result = |constraint: &str| constraint.starts_with('=') && !constraint.contains('*');
        let given = constraints.iter().filter(|c| !is_result(c) && !c.starts_with(['~', '!']));
        let arguments: Vec<(&str, Value)> = given.copied().zip(call.arguments()).collect();
        let results = self.results(call);

        let template = String::from_utf8_lossy(code.asm_template());
        // Linux's WARN and BUG, on every architecture that has code of its own for them.
        if template.contains("__bug_table") && results.is_empty() {
            let callee = Operand::Func(self.module.library_function("__WARN", Vec::new(), Vec::new()));
            return self.emit(Op::Call { results: Vec::new(), callee, args: Vec::new() });
        }
        if is_inert(&template) {
            let positions = (0..constraints.len()).filter(|&position| is_result(constraints[position]));
            let tied =
                |position: usize| arguments.iter().find(|pair| pair.0.parse() == Ok(position)).map(|pair| pair.1);
            let inputs = positions.map(tied).collect::<Option<Vec<Value>>>();
            if let Some(inputs) = inputs.filter(|inputs| inputs.len() == results.len()) {
                for (dst, input) in results.into_iter().zip(inputs) {
                    let op = match self.module.width(self.regs[dst].scalar) {
                        _ if self.scalar(input) == self.regs[dst].scalar => Op::Move { dst, src: self.operand(input) },
                        Some(bits) => Op::Move { dst, src: self.resized(input, bits, false) },
                        None => Op::Opaque { dst, inputs: vec![self.operand(input)] },
                    };
                    self.emit(op);
                }
                return;
            }
        }

        // With a memory clobber, the code may follow any address that it is given in a register.
        let clobbers_memory = constraints.contains(&"~{memory}");
        let word = Scalar::Int(self.module.pointer_bits());
        let mut touched = Vec::new();
        for (constraint, value) in arguments {
            let may_be_address = [Scalar::Ptr, word].contains(&self.scalar(value));
            if constraint.contains('*') || (clobbers_memory && may_be_address) {
                touched.extend(self.operands(value).into_iter().filter(|operand| !matches!(operand, Operand::Int(_))));
            }
        }
        touched.dedup();
        self.emit(Op::Foreign { results: results.to_vec(), touched, what: WHAT.to_owned() });
    }
}
