//! Calls of unknown code that print a message: what they read, and whether they return.

use super::Program;
use super::directives::{self, Conversion};
use super::naming::{self, is_named};
use super::program::Usage;
use crate::ir::{Block, FuncId, GlobalId, Init, Op, Operand, SpanId, Terminator, Type};
use rustc_hash::FxHashSet;

/// What the format of a call says of one argument.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Printed {
    AsString,
    AsValue,
}

fn usage(op: &Op) -> Option<Usage> {
    let Op::Call { callee: Operand::Func(func), args, .. } = op else { return None };
    let level = args.iter().take(2).find_map(|arg| if let Operand::Int(level) = arg { Some(*level) } else { None });
    Some((*func, level))
}

impl<'a> Program<'a> {
    /// The text of a string literal, without its terminator.
    fn literal(&self, operand: Operand) -> Option<&'a [u8]> {
        let Operand::Global(id, 0) = operand else { return None };
        let global = Some(&self.module.globals[id]).filter(|global| global.is_constant)?;
        match global.init.as_deref()? {
            [(0, Init::Data { element: 1, bytes })] => bytes.strip_suffix(&[0]),
            _ => None,
        }
    }

    pub fn is_literal(&self, operand: Operand) -> bool {
        let is_empty = |id: GlobalId| self.module.globals[id].is_constant && self.module.globals[id].bytes == Some(1);
        self.literal(operand).is_some() || matches!(operand, Operand::Global(id, 0) if is_empty(id))
    }

    /// The literal that a variadic call passes as its last named argument, and that argument's number.
    fn format_of(&self, op: &Op) -> Option<(&'a [u8], usize)> {
        let Op::Call { callee: Operand::Func(func), args, .. } = op else { return None };
        let function = Some(self.function(*func)).filter(|it| it.is_variadic && !is_named(it, naming::PARSE))?;
        let index = function.params.len().checked_sub(1)?;
        Some((self.literal(*args.get(index)?)?, index))
    }

    /// How a call prints its argument `index`, if it has a `printf` format that accounts for all its arguments.
    pub fn printed(&self, op: &Op, index: usize) -> Option<Printed> {
        let (Some((format, last_named)), Op::Call { args, .. }) = (self.format_of(op), op) else { return None };
        let all = directives::directives(format);
        let used = all.iter().filter_map(|it| it.value).max().map_or(0, |last| last + 1);
        let value = index.checked_sub(last_named + 1).filter(|_| last_named + 1 + used == args.len())?;
        match all.iter().find(|it| it.value == Some(value))?.conversion {
            Conversion::String => Some(Printed::AsString),
            Conversion::Count => None,
            _ => Some(Printed::AsValue),
        }
    }

    /// Whether a call gives unknown code a literal, and nothing but numbers and what it prints or may only read.
    pub fn is_message(&self, op: &Op) -> bool {
        let Op::Call { callee: Operand::Func(func), args, .. } = op else { return false };
        let function = self.function(*func);
        let is_only_read = |index: usize| match function.params.get(index) {
            Some(param) => function.regs[param.reg].ty.is_some_and(|ty| {
                !matches!(self.module.types[ty], Type::Pointer { to_const: false, .. })
                    || self.literal(args[index]).is_some()
            }),
            None => self.printed(op, index).is_some(),
        };
        let has_text = function.is_variadic || is_named(function, naming::LOG);
        has_text && args.iter().any(|&arg| self.literal(arg).is_some()) && (0..args.len()).all(is_only_read)
    }

    /// The calls of one file that are followed by code of their own block, and so are expected to return.
    fn find_returning(&self, part: usize) -> FxHashSet<Usage> {
        let in_block = |block: &'a Block| {
            let goes_on = match block.end {
                Terminator::Unreachable => false,
                Terminator::Return(_) | Terminator::Jump(_) => {
                    let line = |span: SpanId| self.module.spans.get(span.index()).map(|it| (it.line, it.column));
                    self.is_statement(block.end_span)
                        && block.instrs.iter().all(|it| line(it.span) < line(block.end_span))
                }
                _ => true,
            };
            let ops = || block.instrs.iter().map(|instr| &instr.op);
            let last = ops().rposition(|op| matches!(op, Op::Call { .. } | Op::Store { .. })).unwrap_or(0);
            ops().take(last + usize::from(goes_on)).filter_map(usage)
        };
        let functions = self.whole.parts[part].functions.iter().map(|&func| self.function(func));
        functions.flat_map(|function| &function.blocks).flat_map(in_block).collect()
    }

    /// Whether the call `op` of unknown code, in `caller`, may be one that ends the program without saying so.
    pub fn may_end_program(&self, caller: FuncId, op: &Op) -> bool {
        let Some((func, level)) = usage(op) else { return true };
        let function = self.function(func);
        if self.sounds_final(op) {
            return true;
        }
        let part = self.part_of(caller);
        let is_seen_to_return = self.returning[part].get_or_init(|| self.find_returning(part)).contains(&(func, level));
        let takes_data = |arg: &Operand| matches!(arg, Operand::Reg(_));
        let is_work = !function.is_variadic
            && !is_named(function, naming::FAILURE)
            && matches!(op, Op::Call { args, .. } if args.iter().any(takes_data));
        !(is_seen_to_return || is_work || level.is_none() && is_named(function, naming::LOG))
    }

    /// Whether the name or the text of a call speaks of the end of the program.
    pub fn sounds_final(&self, op: &Op) -> bool {
        let Op::Call { callee: Operand::Func(func), args, .. } = op else { return false };
        let is_final = |text: &[u8]| naming::has_word(&String::from_utf8_lossy(text), naming::ENDING);
        is_named(self.function(*func), naming::ENDING) || args.iter().filter_map(|&arg| self.literal(arg)).any(is_final)
    }
}
