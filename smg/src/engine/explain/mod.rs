//! Turning witnesses and heaps into reports, in C's own terms.

mod branch;
mod message;
mod notes;
mod replay;
mod trace;

pub use crate::describe::{Names, picture};

use super::fixpoint::Alarm;
use super::witness::Witness;
use crate::exec::{Frame, Program, World};
use crate::ir::SpanId;
use crate::report::{Certainty, Finding, Place, Role, Step};

pub fn place(program: &Program, span: SpanId) -> Place {
    let Some(span) = program.module.spans.get(span.index()) else { return Place::default() };
    let file = program.module.files.get(span.file.index()).map(|file| file.path.clone()).unwrap_or_default();
    Place { file, line: span.line, column: span.column, end_line: span.end_line, end_column: span.end_column }
}

/// The place of the loop whose head is the block of `frame`, or else of its function.
pub fn loop_place(program: &Program, frame: Frame) -> Place {
    if !program.flow(frame.func).is_loop_head[frame.block.index()] {
        return place(program, program.function(frame.func).span);
    }
    let block = program.block(frame);
    let spans = [block.end_span].into_iter().chain(block.instrs.iter().map(|instr| instr.span));
    spans
        .map(|span| place(program, span))
        .find(|place| place.line > 0)
        .unwrap_or_else(|| place(program, program.function(frame.func).span))
}

pub fn definite(program: &Program, witness: &Witness, world: World) -> Finding {
    let wording = message::describe(program, witness);
    Finding {
        kind: witness.fault.kind,
        certainty: Certainty::Definite,
        function: program.function(witness.func).name.clone(),
        place: place(program, witness.span),
        trace: trace::steps(program, witness, world, wording.label),
        message: wording.message,
        notes: notes::notes(program, witness),
        help: wording.help,
        replay: replay::replay(program, witness, world),
    }
}

pub fn possible(program: &Program, alarm: &Alarm) -> Finding {
    let place = place(program, alarm.span);
    Finding {
        kind: alarm.kind,
        certainty: Certainty::Possible,
        message: message::noun(alarm.kind).into(),
        function: program.function(alarm.func).name.clone(),
        trace: vec![Step {
            place: place.clone(),
            role: Role::Fault,
            message: "not proved safe, but no failing path was found".into(),
            picture: None,
        }],
        place,
        notes: Vec::new(),
        help: None,
        replay: None,
    }
}
