//! The choices along a path, for a driver that repeats them.

use crate::exec::{Argument, Event, EventKind};
use crate::facts::{Program, World};
use crate::graph::{Graph, Val};
use crate::ir::{Op, Operand};
use crate::num::{Model, Source, Sym, Term};
use crate::report::{Replay, ReplayArgument, ReplayCall};
use crate::search::Witness;

const MAX_BUFFER: i128 = 4096;

/// Whether the path depends on input that a driver cannot supply, such as the bytes of a file.
fn needs_other_input(program: &Program, witness: &Witness, events: &[&Event]) -> bool {
    let (mut supplied, mut relevant): (Vec<Sym>, Vec<&Term>) = (Vec::new(), Vec::new());
    for event in events {
        match &event.kind {
            EventKind::Input { func: Some(func), result: Some(Val::Num(num)), .. }
                if program.is_input_function(*func) =>
            {
                supplied.extend(num.term.syms());
            }
            EventKind::InputSplit(term) => relevant.push(term),
            _ => {}
        }
    }
    relevant.extend(witness.fault.extent.iter().flat_map(|extent| [&extent.offset, &extent.len]));
    let is_outside = |sym: &Sym| witness.state.graph.store().symbol(*sym).source == Source::Outside;
    let last = witness.state.frames.last().and_then(|&frame| program.op(frame));
    matches!(last, Some(&Op::Call { callee: Operand::Func(func), .. }) if program.stores_input(func))
        || relevant.into_iter().flat_map(Term::syms).filter(is_outside).any(|sym| !supplied.contains(&sym))
}

/// The bytes that the path has read behind a supplied pointer. `None` if it has followed a pointer there.
fn buffer(graph: &Graph, model: &Model, value: &Val) -> Option<Vec<u8>> {
    let Some(object) = value.target().filter(|&id| graph.contains(id)).map(|id| &graph[id]) else {
        return Some(Vec::new());
    };
    let mut bytes = Vec::new();
    // A string whose length was taken is that many letters.
    for terminator in object.loose.iter().filter(|cell| cell.content.value().is_none()) {
        bytes.resize(model.value(&terminator.start).clamp(0, MAX_BUFFER) as usize, b'a');
    }
    for piece in &object.history.entry {
        let (start, width) = (model.value(&piece.start), piece.width()?);
        let value = model.value(&piece.content.value()?.as_num()?.term);
        if (0..MAX_BUFFER).contains(&start) {
            bytes.resize(bytes.len().max((start + width) as usize), 0);
            (0..width).for_each(|index| bytes[(start + index) as usize] = graph.byte_of(value, width, index));
        }
    }
    Some(bytes)
}

pub fn replay(program: &Program, witness: &Witness, world: World) -> Option<Replay> {
    let (graph, model) = (&witness.state.graph, witness.model.as_ref()?);
    // One function alone can be replayed only if it has not relied on the state of any global.
    if world == World::Function && graph.changed_statics().any(|id| !graph[id].history.entry.is_empty()) {
        return None;
    }
    let mut events: Vec<&Event> = witness.state.trail.events().collect();
    events.reverse();
    if witness.state.trail.has_skipped || needs_other_input(program, witness, &events) {
        return None;
    }
    let (mut replay, mut allocations) = (Replay::default(), 0);
    for event in events {
        match &event.kind {
            EventKind::Entry { func, args } => {
                let argument = |arg: &Argument| match arg {
                    Argument::ResultOf(call) => Some(ReplayArgument::ResultOf(*call)),
                    Argument::Chosen(Val::Num(num)) => Some(ReplayArgument::Int(model.value(&num.term) as i64)),
                    Argument::Chosen(pointer)
                        if pointer.target().is_some_and(|id| !graph.contains(id) && world == World::Function) =>
                    {
                        Some(ReplayArgument::Int(0))
                    }
                    Argument::Chosen(pointer) => buffer(graph, model, pointer).map(ReplayArgument::Buffer),
                };
                replay.calls.push(ReplayCall {
                    function: program.function(*func).name.clone(),
                    arguments: args.iter().map(argument).collect::<Option<_>>()?,
                });
            }
            EventKind::Input { func: Some(func), result: Some(Val::Num(num)), .. }
                if program.is_input_function(*func) =>
            {
                replay.inputs.push((program.function(*func).name.clone(), model.value(&num.term) as i64));
            }
            EventKind::Allocated => allocations += 1,
            EventKind::AllocationFailed => {
                replay.failing_allocations.push(allocations);
                allocations += 1;
            }
            _ => {}
        }
    }
    Some(replay)
}
