//! The few steps of a path that explain a fault.

use super::branch;
use super::message::{accessed_role, callee_at, freed_name, loaded_name};
use super::picture::picture;
use super::place::place;
use crate::exec::{Action, Event, EventKind};
use crate::facts::{Frame, LinkRole, Names, Program, World};
use crate::graph::Moment;
use crate::ir::{FuncId, Op, Operand, SpanId};
use crate::report::{Kind, Role, Step};
use crate::search::{Witness, event_place};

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
        EventKind::Dispatched { func, .. } if leads_to_cause(witness, event) => {
            (Role::Call, format!("this may call '{}', which the program stores there", program.function(*func).name))
        }
        EventKind::Freed(_) if is_cause => (
            Role::Release,
            freed_name(names, event)
                .filter(|_| program.site_frame(&event.frames) == depth)
                .map_or(format!("freed here{by}"), |name| format!("'{name}' is freed here")),
        ),
        EventKind::Input { func: Some(func), .. } if is_cause && witness.fault.kind == Kind::Leak => {
            (Role::Allocation, format!("'{}' gives it here", program.function(*func).name))
        }
        &EventKind::GivenUp { to, is_callback } if is_cause => {
            let name = &program.function(to).name;
            let how = if is_callback { "it is handed over here, with the callback" } else { "it is released here by" };
            (Role::Release, format!("{how} '{name}'{}", if is_callback { ", which frees it" } else { "" }))
        }
        EventKind::Call { .. } if is_cause => (Role::Cause, "it is added to the list here".into()),
        EventKind::MayBeHead { is_tested: true } if is_cause => {
            (Role::Cause, "this test expects that there may be no entry, but the pointer is never NULL".into())
        }
        EventKind::MayBeHead { is_tested: false } if is_cause => {
            (Role::Cause, "the neighbour of the new node is the head if the list was empty".into())
        }
        EventKind::ScopeEnded if is_cause => (Role::Release, "its scope ends here".into()),
        EventKind::AllocationFailed if is_cause || is_last_failure(witness, event) => {
            (if is_cause { Role::Cause } else { Role::Branch }, "the allocation fails".into())
        }
        EventKind::Assigned { is_null } if is_cause && is_library_call(program, event) => {
            (Role::Cause, format!("the call fails and returns {}", if *is_null { "NULL" } else { "an error value" }))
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

/// An earlier failure has been survived, so it explains nothing.
fn is_last_failure(witness: &Witness, event: &Event) -> bool {
    let mut later = witness.state.trail.events().take_while(|later| later.moment > event.moment);
    !later.any(|later| matches!(later.kind, EventKind::AllocationFailed))
}

/// Whether the fault or its cause lies within the call at `event`.
fn leads_to_cause(witness: &Witness, event: &Event) -> bool {
    let cause = witness.state.trail.event(witness.fault.cause).filter(|cause| cause.moment > event.moment);
    cause.is_some_and(|cause| cause.frames.starts_with(&event.frames))
        || witness.state.frames.starts_with(&event.frames)
}

fn is_library_call(program: &Program, event: &Event) -> bool {
    let op = event.frames.last().and_then(|&frame| program.op(frame));
    matches!(op, Some(Op::Call { callee: Operand::Func(func), .. }) if program.is_modelled(*func))
}

fn entry_message(program: &Program, func: FuncId, times: usize) -> String {
    let count = match times {
        1 => String::new(),
        2 => " twice".into(),
        _ => format!(" {times} times"),
    };
    format!("'{}' is called{count}", program.function(func).name)
}

/// An event that the trace shows.
struct Chosen {
    moment: Moment,
    span: SpanId,
    role: Role,
    message: String,
}

struct Tracer<'t> {
    names: Names<'t>,
    witness: &'t Witness,
    /// The moment of the fault, and the events before it in their order.
    end: Moment,
    events: Vec<&'t Event>,
    /// When the last call from outside began.
    entered: Moment,
    chosen: Vec<Chosen>,
}

fn entry_of(event: &Event) -> Option<FuncId> {
    if let EventKind::Entry { func, .. } = event.kind { Some(func) } else { None }
}

impl<'t> Tracer<'t> {
    fn new(program: &'t Program<'t>, witness: &'t Witness) -> Tracer<'t> {
        let (trail, fault) = (&witness.state.trail, &witness.fault);
        // A corruption is reported where it is caused, so the trace ends there.
        let end = if fault.is_placed_at_cause() && fault.cause > 0 { fault.cause } else { trail.now() + 1 };
        let mut events: Vec<&Event> = trail.events().filter(|event| event.moment < end).collect();
        events.reverse();
        let entered = events.iter().rfind(|event| entry_of(event).is_some()).map_or(0, |event| event.moment);
        Tracer { names: Names { program }, witness, end, events, entered, chosen: Vec::new() }
    }

    /// The calls from outside, with a run of calls of one function as one step.
    fn add_entries(&mut self) {
        let entries: Vec<&Event> = self.events.iter().copied().filter(|event| entry_of(event).is_some()).collect();
        for run in entries.chunk_by(|one, other| entry_of(one) == entry_of(other)) {
            let message = entry_of(run[0]).map(|func| entry_message(self.names.program, func, run.len()));
            let (moment, span) = (run[0].moment, run[0].span);
            self.chosen.extend(message.map(|message| Chosen { moment, span, role: Role::Entry, message }));
        }
    }

    fn add_causes(&mut self) {
        for event in &self.events {
            if let Some((role, message)) = describe(self.names, self.witness, event)
                && let Some((_, span)) = event_place(self.names.program, event)
                && (role != Role::Branch || event.moment > self.entered)
            {
                self.chosen.push(Chosen { moment: event.moment, span, role, message });
            }
        }
    }

    /// What put a node on its list before it is added again, or took a block of an earlier call off it before it is lost.
    fn add_last_change(&mut self) {
        let fault = &self.witness.fault;
        let moments = match fault.kind {
            _ if fault.action == Action::Relink => 0..fault.cause,
            Kind::Leak if fault.cause <= self.entered => self.entered..self.end,
            _ => return,
        };
        let is_change = |event: &&&Event| matches!(event.kind, EventKind::Linked) && moments.contains(&event.moment);
        if let Some(event) = self.events.iter().rfind(is_change)
            && let Some((_, span)) = event_place(self.names.program, event)
            && (fault.kind != Kind::Leak || span != self.witness.span)
        {
            let message = "the list is last changed here".into();
            self.chosen.push(Chosen { moment: event.moment, span, role: Role::Cause, message });
        }
    }

    fn last_frames(&self) -> &'t [Frame] {
        let state = &self.witness.state;
        state.trail.event(self.end).map_or(&state.frames, |event| &event.frames)
    }

    fn release(&self) -> Option<&'t Event> {
        let cause = self.witness.state.trail.event(self.witness.fault.cause);
        cause.filter(|event| matches!(event.kind, EventKind::Freed(_) | EventKind::Assigned { is_null: false }))
    }

    /// The last two calls that lead to what happens under `frames` at the moment `before`, and that at `site`.
    fn add_calls(&mut self, frames: &[Frame], before: Moment, site: usize) {
        let innermost = self.names.program.users_frame(frames);
        self.add_calls_at(frames, before, (0..innermost).rev().take(2).chain((site < innermost).then_some(site)));
    }

    /// The calls through which the file at hand has come to a cause that lies in an allocator or in another file.
    fn add_calls_to_causes(&mut self) {
        let program = self.names.program;
        let shown: Vec<Moment> =
            self.chosen.iter().filter(|step| step.role != Role::Entry).map(|it| it.moment).collect();
        for event in shown.into_iter().filter_map(|moment| self.witness.state.trail.event(moment)) {
            let site =
                Some(program.site_frame(&event.frames)).filter(|&site| site < program.users_frame(&event.frames));
            self.add_calls_at(&event.frames, event.moment, site.into_iter());
        }
    }

    fn add_calls_at(&mut self, frames: &[Frame], before: Moment, depths: impl Iterator<Item = usize>) {
        let program = self.names.program;
        for depth in depths {
            let is_this_call = |event: &&&Event| {
                event.moment < before
                    && event.frames[..] == frames[..=depth]
                    && matches!(event.kind, EventKind::Call { .. })
            };
            if let Some(call) = self.events.iter().rfind(is_this_call)
                && self.chosen.iter().all(|step| {
                    step.role != Role::Call || step.moment.abs_diff(call.moment) > 1 || step.span != call.span
                })
            {
                let message = format!("calls '{}'", program.function(frames[depth + 1].func).name);
                self.chosen.push(Chosen { moment: call.moment, span: call.span, role: Role::Call, message });
            }
        }
    }

    /// Whether the reader sees this branch in the source, on the way to the fault, and it has no step yet.
    fn is_worth_showing(&self, branch: &Event) -> bool {
        let (program, frame) = (self.names.program, branch.frames[branch.frames.len() - 1]);
        let line_of = |span: SpanId| program.module.spans.get(span.index()).map(|span| (span.file, span.line));
        // A deeper call of a recursive function is another call.
        let holds_it = |frames: &[Frame]| frames.get(branch.frames.len() - 1).is_some_and(|it| it.func == frame.func);
        let is_open = holds_it(self.last_frames()) || self.release().is_some_and(|release| holds_it(&release.frames));
        let is_shown = branch.span == self.witness.access
            || self.chosen.iter().any(|step| line_of(step.span) == line_of(branch.span) && step.role != Role::Call);
        let is_select = matches!(program.op(frame), Some(Op::Select { .. }));
        program.is_users(frame.func) && is_open && !is_shown && !is_select && !branch::is_inside_macro(program, branch)
    }

    fn add_last_branches(&mut self) {
        let most = (self.chosen.len() + MAX_BRANCHES).min(MAX_STEPS - 1);
        for event in self.events.iter().rev().take_while(|event| event.moment > self.entered) {
            let EventKind::Branch { condition, taken } = event.kind else { continue };
            if self.chosen.len() < most && self.is_worth_showing(event) {
                let message = branch::message(self.names, event, condition, taken);
                self.chosen.push(Chosen { moment: event.moment, span: event.span, role: Role::Branch, message });
            }
        }
    }
}

pub fn steps<'t>(program: &'t Program<'t>, witness: &'t Witness, world: World, label: String) -> Vec<Step> {
    let mut tracer = Tracer::new(program, witness);
    if world.has_earlier_calls() {
        tracer.add_entries();
    }
    tracer.add_causes();
    tracer.add_calls_to_causes();
    tracer.add_last_change();
    if let Some(release) = tracer.release() {
        tracer.add_calls(&release.frames, release.moment, program.site_frame(&release.frames));
    }
    let is_at_cause = witness.fault.is_placed_at_cause();
    let site = if is_at_cause { program.site_frame(tracer.last_frames()) } else { witness.blamed.depth };
    tracer.add_calls(tracer.last_frames(), tracer.end, site);
    tracer.add_last_branches();
    tracer.chosen.sort_by_key(|step| step.moment);

    let state = &witness.state;
    let draw = |moment: Moment, title: &str| {
        let event = state.trail.event(moment)?;
        event.heap.get().map(|graph| picture(program, title, graph, &event.frames))
    };
    let to_step = |Chosen { moment, span, role, message }| Step {
        place: place(program, span),
        role,
        picture: draw(moment, &message),
        message,
    };
    let mut steps: Vec<Step> = tracer.chosen.into_iter().map(to_step).filter(|step| step.place.line > 0).collect();
    let at_fault = || draw(tracer.end, &label).unwrap_or_else(|| picture(program, &label, &state.graph, &state.frames));
    let last = program.options.pictures.then(at_fault);
    steps.push(Step { place: place(program, witness.access), role: Role::Fault, message: label, picture: last });
    steps
}
