//! Places in the source.

use crate::facts::{Frame, Program};
use crate::ir::SpanId;
use crate::report::Place;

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
