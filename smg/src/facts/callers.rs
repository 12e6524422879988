//! What the callers of a function pass, where all of them are seen.

use super::Program;
use super::ways::{Callers, Passed};
use crate::ir::{FuncId, Function, Op, Operand, Scalar};

fn passed(caller: &Function, arg: Operand, scalar: Scalar) -> Passed {
    let is_local = |reg| caller.ops().any(|op| matches!(*op, Op::Local { dst, .. } if dst == reg));
    match (arg, scalar) {
        (Operand::Int(value), Scalar::Int(_)) => Passed::Number(value),
        (Operand::Global(..) | Operand::Func(_), Scalar::Ptr) => Passed::Address,
        (Operand::Reg(reg), Scalar::Ptr) if !caller.regs[reg].is_variable && is_local(reg) => Passed::Address,
        _ => Passed::Anything,
    }
}

impl Program<'_> {
    pub fn callers(&self, func: FuncId) -> &Callers {
        &self.whole.callers.get_or_init(|| self.find_callers())[func.index()]
    }

    /// Whether it is called, and by none but the functions that are seen to.
    pub fn has_only_seen_callers(&self, func: FuncId) -> bool {
        !self.is_entry_point(func) && !self.is_hook(func) && self.callers(func).functions.iter().any(|&it| it != func)
    }

    /// The arguments that it can be called with. Empty if they can be anything.
    pub fn ways_to_call(&self, func: FuncId) -> &[Vec<Passed>] {
        let ways = &self.callers(func).ways;
        let is_free = |way: &Vec<Passed>| way.iter().all(|&arg| arg == Passed::Anything);
        if self.has_only_seen_callers(func) && !ways.iter().any(is_free) { ways } else { &[] }
    }

    fn find_callers(&self) -> Vec<Callers> {
        let mut all = vec![Callers::default(); self.module.functions.len()];
        for caller in self.all_functions() {
            for op in self.function(caller).ops() {
                let Op::Call { callee: Operand::Func(func), args, .. } = op else { continue };
                let (callers, callee) = (&mut all[func.index()], self.function(*func));
                if callers.functions.last() != Some(&caller) {
                    callers.functions.push(caller);
                }
                if !self.is_entry_point(*func) && self.is_users(*func) {
                    let scalars = callee.params.iter().map(|param| callee.regs[param.reg].scalar);
                    let args = args.iter().copied().chain(std::iter::repeat(Operand::Uninit));
                    callers.add(
                        args.zip(scalars).map(|(arg, scalar)| passed(self.function(caller), arg, scalar)).collect(),
                    );
                }
            }
        }
        all.iter_mut().for_each(Callers::shorten);
        all
    }
}
