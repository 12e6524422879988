//! The few steps of a path that explain a fault.

use super::message::{accessed_role, callee_at, freed_name, loaded_name};
use super::{Names, branch, picture, place};
use crate::engine::witness::{Witness, event_place};
use crate::exec::{Action, Event, EventKind, LinkRole, Program, World};
use crate::graph::Moment;
use crate::ir::{Op, SpanId};
use crate::report::{Kind, Role, Step};

const MAX_BRANCHES: usize = 3;
const MAX_STEPS: usize = 8;

/// What an event contributes to the trace of `witness`, if anything.
fn describe(names: Names, witness: &Witness, event: &Event) -> Option<(Role, String)> {
    let program = names.program;
    let victim = witness.fault.victim.as_ref().map(|victim| &victim.history);
    let is_cause = event.moment == witness.fault.cause;
    let depth = program.users_frame(&event.frames);
    let helper =
        event.frames.get(depth).filter(|_| depth + 1 < event.frames.len()).and_then(|&frame| callee_at(program, frame));
    let by = helper.as_ref().map(|name| format!(" by '{name}'")).unwrap_or_default();
    Some(match &event.kind {
        EventKind::Allocated | EventKind::Declared
            if is_cause || victim.is_some_and(|victim| victim.born == event.moment) =>
        {
            let is_heap = matches!(event.kind, EventKind::Allocated);
            let what = if is_cause && witness.fault.kind != Kind::Leak { " without a value" } else { "" };
            (Role::Allocation, format!("{} here{what}", if is_heap { "allocated" } else { "declared" }))
        }
        EventKind::Freed(_) if is_cause => (
            Role::Release,
            freed_name(names, event).map_or(format!("freed here{by}"), |name| format!("'{name}' is freed here")),
        ),
        EventKind::ScopeEnded if is_cause => (Role::Release, "its scope ends here".into()),
        EventKind::AllocationFailed => {
            (if is_cause { Role::Cause } else { Role::Branch }, "the allocation fails".into())
        }
        EventKind::Assigned { is_null: true } if is_cause => {
            let is_returned = program.op(event.frames[event.frames.len() - 1]).is_none();
            (Role::Cause, format!("{} here{by}", if is_returned { "NULL is returned" } else { "set to NULL" }))
        }
        EventKind::Assigned { is_null: false } if is_cause => {
            let is_link = matches!(accessed_role(program, &event.frames), Some(LinkRole::Double { .. }));
            let what =
                if is_link { "the node is removed and its links are poisoned" } else { "set to an invalid address" };
            (Role::Cause, format!("{what} here{by}"))
        }
        EventKind::ReadNull { is_unset: true } if is_cause => {
            (Role::Cause, format!("the link is read here{by}, but the head was never initialised"))
        }
        EventKind::ReadNull { is_unset: false } if is_cause && event_place(program, event)?.1 != witness.span => {
            let name = loaded_name(names, &event.frames).map_or("this link".into(), |name| format!("'{name}'"));
            (Role::Cause, format!("{name} is NULL: the list ends here"))
        }
        EventKind::TestedNull(operand) if is_cause => {
            let name = names.operand(event.frames[depth], *operand).filter(|_| helper.is_none());
            (Role::Cause, name.map_or("it is NULL here".into(), |name| format!("'{name}' is NULL here")))
        }
        _ => return None,
    })
}

fn entry_message(program: &Program, func: crate::ir::FuncId, times: usize) -> String {
    let count = match times {
        1 => String::new(),
        2 => " twice".into(),
        _ => format!(" {times} times"),
    };
    format!("'{}' is called{count}", program.function(func).name)
}

pub fn steps(program: &Program, witness: &Witness, world: World, label: String) -> Vec<Step> {
    let (names, state, fault) = (Names { program }, &witness.state, &witness.fault);
    // A corruption is reported where it is caused, so the trace ends there.
    let end = if fault.kind == Kind::ListCorruption && fault.cause > 0 { fault.cause } else { state.trail.now() + 1 };
    let mut events: Vec<&Event> = state.trail.events().filter(|event| event.moment < end).collect();
    events.reverse();
    let entered =
        events.iter().rfind(|event| matches!(event.kind, EventKind::Entry { .. })).map_or(0, |event| event.moment);
    let mut chosen: Vec<(Moment, SpanId, Role, String)> = Vec::new();
    let mut repeats = 0;
    for (index, event) in events.iter().enumerate() {
        if let (EventKind::Entry { func, .. }, World::Module) = (&event.kind, world) {
            let following = events[index + 1..]
                .iter()
                .find_map(|event| if let EventKind::Entry { func, .. } = event.kind { Some(func) } else { None });
            repeats += 1;
            let is_last_of_run = following != Some(*func);
            let start = events[..=index]
                .iter()
                .rev()
                .filter(|event| matches!(event.kind, EventKind::Entry { .. }))
                .nth(repeats - 1)
                .map_or(0, |event| event.moment);
            chosen.extend(is_last_of_run.then(|| {
                (start, event.span, Role::Entry, entry_message(program, *func, std::mem::take(&mut repeats)))
            }));
        } else if let Some(((role, message), (_, span))) =
            describe(names, witness, event).zip(event_place(program, event))
        {
            chosen.extend((role != Role::Branch || event.moment > entered).then_some((
                event.moment,
                span,
                role,
                message,
            )));
        }
    }
    // What put a node on its list before it is added again, or took a block of an earlier call off it before it is lost.
    let changes = match fault.kind {
        _ if fault.action == Action::Relink => 0..fault.cause,
        Kind::Leak if fault.cause <= entered => entered..end,
        _ => 0..0,
    };
    let change =
        events.iter().rfind(|event| matches!(event.kind, EventKind::Linked) && changes.contains(&event.moment));
    chosen.extend(change.and_then(|event| {
        let (_, span) = event_place(program, event).filter(|at| fault.kind != Kind::Leak || at.1 != witness.span)?;
        Some((event.moment, span, Role::Cause, "the list is last changed here".into()))
    }));

    // The calls that lead to the release and to the fault.
    let last_frames = state.trail.event(end).map_or(&state.frames, |event| &event.frames);
    let is_release =
        |event: &&Event| matches!(event.kind, EventKind::Freed(_) | EventKind::Assigned { is_null: false });
    let release = state.trail.event(fault.cause).filter(is_release);
    for (frames, before) in release.map(|event| (&event.frames, event.moment)).into_iter().chain([(last_frames, end)]) {
        for depth in (0..program.users_frame(frames)).rev().take(2) {
            let is_this_call = |event: &&&Event| {
                event.moment < before
                    && event.frames[..] == frames[..=depth]
                    && matches!(event.kind, EventKind::Call { .. })
            };
            let Some(call) =
                events.iter().rfind(is_this_call).filter(|call| chosen.iter().all(|step| step.0 != call.moment))
            else {
                continue;
            };
            chosen.push((
                call.moment,
                call.span,
                Role::Call,
                format!("calls '{}'", program.function(frames[depth + 1].func).name),
            ));
        }
    }

    let line_of = |span: SpanId| program.module.spans.get(span.index()).map(|span| (span.file, span.line));
    let mut branches = 0;
    for event in events.iter().rev().take_while(|event| event.moment > entered) {
        let EventKind::Branch { condition, taken } = event.kind else { continue };
        let frame = event.frames[event.frames.len() - 1];
        let is_open = last_frames.get(event.frames.len() - 1).is_some_and(|open| open.func == frame.func)
            || release.is_some_and(|release| release.frames.iter().any(|open| open.func == frame.func));
        let is_shown = chosen.iter().any(|step| line_of(step.1) == line_of(event.span) && step.2 != Role::Call)
            || event.span == witness.span;
        let is_select = matches!(program.op(frame), Some(Op::Select { .. }));
        if program.is_users(frame.func)
            && is_open
            && !is_shown
            && !is_select
            && !branch::is_inside_macro(program, event)
            && branches < MAX_BRANCHES
            && chosen.len() + 1 < MAX_STEPS
        {
            chosen.push((event.moment, event.span, Role::Branch, branch::message(names, event, condition, taken)));
            branches += 1;
        }
    }
    chosen.sort_by_key(|step| step.0);

    let draw = |event: &Event, title: &str| event.heap.get().map(|graph| picture(program, title, graph, &event.frames));
    let to_step = |(moment, span, role, message): (Moment, SpanId, Role, String)| Step {
        place: place(program, span),
        role,
        picture: state.trail.event(moment).and_then(|event| draw(event, &message)),
        message,
    };
    let mut steps: Vec<Step> = chosen.into_iter().map(to_step).filter(|step| step.place.line > 0).collect();
    let last = program.options.pictures.then(|| {
        state
            .trail
            .event(end)
            .and_then(|event| draw(event, &label))
            .unwrap_or_else(|| picture(program, &label, &state.graph, &state.frames))
    });
    steps.push(Step { place: place(program, witness.span), role: Role::Fault, message: label, picture: last });
    steps
}
