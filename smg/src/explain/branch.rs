//! The words for a decision along a path.

use crate::exec::Event;
use crate::facts::{Frame, Names, Program};
use crate::ir::{CompareOp, Op, Operand, Scalar, Terminator};

const LONGEST_CONDITION: usize = 48;

/// Whether the test is one of a statement macro's own, such as those of `TAILQ_REMOVE`, which the reader does not
/// see. All code of a macro shares one span, and a condition that the user wrote stores nothing under its own.
pub fn is_inside_macro(program: &Program, event: &Event) -> bool {
    let frame = event.frames[event.frames.len() - 1];
    let mut instrs = program.function(frame.func).blocks.iter().flat_map(|block| &block.instrs);
    !program.flow(frame.func).is_loop_head[frame.block.index()]
        && instrs.any(|instr| instr.span == event.span && matches!(instr.op, Op::Store { .. }))
}

/// The comparison that computed `condition` in C, negated if the branch was not taken.
fn comparison(names: Names, frame: Frame, condition: Operand, taken: bool) -> Option<String> {
    let definition = names.program.block(frame).instrs.last()?;
    let Op::Compare { dst, op, operands, left, right } = definition.op else { return None };
    if condition != Operand::Reg(dst) {
        return None;
    }
    let is_unsigned = matches!(op, CompareOp::ULt | CompareOp::ULe);
    let text = |operand| match operand {
        Operand::Int(0) if operands == Scalar::Ptr => Some("NULL".to_owned()),
        Operand::Int(value) => (value >= 0 || !is_unsigned).then(|| value.to_string()),
        _ => names.operand(frame, operand).map(|text| if text.contains(' ') { format!("({text})") } else { text }),
    };
    let (sign, mirrored) = match (op, taken) {
        (CompareOp::Eq, true) | (CompareOp::Ne, false) => ("==", "=="),
        (CompareOp::Eq, false) | (CompareOp::Ne, true) => ("!=", "!="),
        (CompareOp::SLt | CompareOp::ULt, true) => ("<", ">"),
        (CompareOp::SLt | CompareOp::ULt, false) => (">=", "<="),
        (CompareOp::SLe | CompareOp::ULe, true) => ("<=", ">="),
        (CompareOp::SLe | CompareOp::ULe, false) => (">", "<"),
    };
    // The IR has only less-than. Programmers tend to put an expression before a variable, and a constant last.
    let rank = |operand| match operand {
        Operand::Reg(reg) if names.program.function(frame.func).regs[reg].is_variable => 1,
        Operand::Reg(_) => 0,
        _ => 2,
    };
    Some(match rank(left) > rank(right) {
        true => format!("{} {mirrored} {}", text(right)?, text(left)?),
        false => format!("{} {sign} {}", text(left)?, text(right)?),
    })
}

pub fn message(names: Names, event: &Event, condition: Operand, taken: bool) -> String {
    let frame = event.frames[event.frames.len() - 1];
    let (block, flow) = (names.program.block(frame), names.program.flow(frame.func));
    let is_short = |text: &String| text.len() <= LONGEST_CONDITION;
    match &block.end {
        Terminator::Switch { .. } if names.program.op(frame).is_none() => {
            if taken { "one of the cases is taken" } else { "no case matches" }.into()
        }
        Terminator::Branch { then, otherwise, .. }
            if flow.is_loop_head[frame.block.index()] && names.operand(frame, condition).is_none() =>
        {
            // Blocks in a loop's body take their turn before its head.
            let target = if taken { then } else { otherwise };
            let stays = flow.rank[target.index()] <= flow.rank[frame.block.index()];
            if stays { "the loop body runs" } else { "the loop ends" }.into()
        }
        _ => match (comparison(names, frame, condition, taken).filter(is_short), names.operand(frame, condition)) {
            (Some(fact), _) => format!("assuming '{fact}'"),
            (None, Some(text)) if is_short(&text) => format!("assuming '{text}' is {taken}"),
            _ => format!("the {taken} branch is taken"),
        },
    }
}
