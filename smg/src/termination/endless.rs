//! Loops that never end, as findings.

use super::{System, Witness};
use crate::explain;
use crate::facts::{Frame, Program};
use crate::ir::{Block, Op, Operand};
use crate::report::{Certainty, Finding, Kind, Role, Step};

/// Whether the loop at `head` is written to have no condition of its own, as an event loop is.
pub fn is_deliberate(program: &Program, head: Frame) -> bool {
    let flow = program.flow(head.func);
    let head_rank = flow.rank[head.block.index()];
    let function = program.function(head.func);
    let leaves = |block: &Block| block.end.successors().iter().any(|target| flow.rank[target.index()] > head_rank);
    let body: Vec<usize> = flow.loop_blocks(function, head.block);
    let reads_input = |block: &Block| {
        block.instrs.iter().any(|instr| match instr.op {
            Op::Call { callee: Operand::Func(func), .. } => !program.has_body(func) && program.is_input_function(func),
            _ => false,
        })
    };
    let blocks = || body.iter().map(|&block| &function.blocks[block]);
    flow.is_loop_head[head.block.index()]
        && (!blocks().any(leaves) || !leaves(program.block(head)) && blocks().any(reads_input))
}

/// The way into an endless loop, and its cycle.
pub fn endless_loop(program: &Program, system: &System, witness: &Witness) -> Option<Finding> {
    let transition = |index: &usize| &system.its.transitions[*index];
    let head = system.frames[transition(witness.cycle.first()?).from]?;
    if is_deliberate(program, head) {
        return None;
    }
    let is_loop = program.flow(head.func).is_loop_head[head.block.index()];
    let place = explain::loop_place(program, head);
    let mut trace: Vec<Step> = Vec::new();
    let ways = [(&witness.stem, "the path comes through here"), (&witness.cycle, "each round comes through here")];
    for (transitions, message) in ways {
        for frame in transitions
            .iter()
            .filter_map(|index| system.frames[transition(index).to])
            .filter(|frame| program.is_users(frame.func))
        {
            let at = explain::loop_place(program, frame);
            if at != place && trace.len() < 5 && trace.iter().all(|step| step.place != at) {
                trace.push(Step { place: at, role: Role::Branch, message: message.into(), picture: None });
            }
        }
    }
    let label = witness.condition.as_ref().map_or("it can repeat for ever".into(), |condition| {
        format!("it repeats for ever while {}", condition.replace('`', "'"))
    });
    trace.push(Step { place: place.clone(), role: Role::Fault, message: label, picture: None });
    Some(Finding {
        kind: Kind::NonTermination,
        certainty: Certainty::Definite,
        message: format!("this {} never ends for some inputs", if is_loop { "loop" } else { "recursion" }),
        function: program.function(head.func).name.clone(),
        place,
        trace,
        notes: vec!["signed integers are taken not to overflow".into()],
        help: None,
        replay: None,
    })
}
