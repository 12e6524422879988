//! A fault with the path that reaches it.

use super::blame::{self, Blamed};
use super::judgement::Ground;
use super::sequel::Sequel;
use crate::exec::{Action, Event, EventKind, Fault, State};
use crate::facts::{Frame, Program};
use crate::ir::{FileId, FuncId, Labels, Op, Operand, RecordId, SpanId, Terminator};
use crate::num::Model;
use crate::report::Kind;
use serde::{Deserialize, Serialize};

type Line = (FileId, u32);

/// What faults of different kinds can have in common.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
enum BadValue {
    Null,
    UnfilledText,
}

/// What tells one bug from another.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Signature {
    pub kind: Kind,
    pub func: FuncId,
    /// Its path has chosen a shape for supplied memory, which the file's own state may never take.
    pub assumes_shape: bool,
    line: Line,
    access_line: Line,
    cause_line: Option<Line>,
    /// It is the leak of a block from an earlier call, which many later calls could lose.
    is_older_leak: bool,
    /// For a block that is lost as its variable goes out of scope, the line of the `return` or the jump.
    exit: Option<u32>,
    bad_value: Option<BadValue>,
    /// For a node that is added twice, its type if known.
    relinked: Option<Option<RecordId>>,
}

impl Signature {
    pub fn files_mut(&mut self) -> impl Iterator<Item = &mut FileId> {
        self.cause_line.iter_mut().chain([&mut self.line, &mut self.access_line]).map(|(file, _)| file)
    }

    /// Changes each id that it holds, but for those of files.
    pub fn relabel(&mut self, labels: &mut dyn Labels) {
        labels.function(&mut self.func);
        self.relinked.iter_mut().flatten().for_each(|record| labels.record(record));
    }

    /// Whether it is a fault of when a block is freed or linked, which no choice of values excuses.
    pub fn is_of_lifetime(&self) -> bool {
        let is_stale = matches!(self.kind, Kind::UseAfterFree | Kind::DoubleFree | Kind::UseAfterScope);
        is_stale
            || matches!(self.kind, Kind::ListCorruption | Kind::UncheckedAlloc)
            || self.kind == Kind::Leak && !self.is_older_leak
    }

    /// Whether one warning serves for both: they are in one place, or follow from one cause in one function.
    pub fn is_same_bug(&self, other: &Signature) -> bool {
        // Each exit that loses a block needs its own fix.
        let are_at_two_exits = self.exit.zip(other.exit).is_some_and(|(one, other)| one != other);
        let is_same_cause = self.cause_line.is_some()
            && !(are_at_two_exits && self.func == other.func && !self.is_older_leak)
            && self.cause_line == other.cause_line
            && (self.func == other.func
                || self.access_line == other.access_line
                || self.is_older_leak && other.is_older_leak);
        let is_stale = |bug: &Signature| matches!(bug.kind, Kind::UseAfterFree | Kind::DoubleFree);
        match self.kind == other.kind {
            true => {
                self.line == other.line || is_same_cause || self.relinked.is_some() && self.relinked == other.relinked
            }
            false if is_stale(self) && is_stale(other) => self.line == other.line,
            false => self.line == other.line && self.bad_value.is_some() && self.bad_value == other.bad_value,
        }
    }
}

#[derive(Clone)]
pub struct Witness {
    pub state: State,
    pub fault: Fault,
    /// Where to report it, in the user's code.
    pub span: SpanId,
    pub func: FuncId,
    /// The innermost place in the user's code, which is another if a caller is to blame.
    pub access: SpanId,
    pub blamed: Blamed,
    /// The line of what caused it, where several faults can share one cause.
    cause_line: Option<Line>,
    line: Line,
    access_line: Line,
    pub assumes_shape: bool,
    exit: Option<u32>,
    /// How the call goes on after a leak.
    pub sequel: Sequel,
    pub grounds: Vec<Ground>,
    /// Values that make the path run.
    pub model: Option<Model>,
}

/// The function and place in the frame at `depth` of something that happened at `span` under `frames`.
fn place_at(program: &Program, frames: &[Frame], depth: usize, span: SpanId) -> Option<(FuncId, SpanId)> {
    let frame = frames.get(depth)?;
    Some((frame.func, if depth + 1 < frames.len() { program.span(*frame) } else { span }))
}

pub fn event_place(program: &Program, event: &Event) -> Option<(FuncId, SpanId)> {
    place_at(program, &event.frames, program.users_frame(&event.frames), event.span)
}

/// Whether the fault may depend on how supplied nodes are linked. A use straight after a free does not.
fn assumes_shape(program: &Program, state: &State, fault: &Fault) -> bool {
    let mut supplied = state.graph.objects().flat_map(|(_, object)| &object.history.entry);
    let reads_links = supplied.any(|piece| program.links.role(piece.tag.member.get()).is_some());
    let has_choice = state.trail.events().any(|event| match event.kind {
        EventKind::Branch { .. } => event.moment > fault.cause,
        EventKind::TestedEqual(_) => true,
        _ => false,
    });
    let is_immediate = matches!(fault.kind, Kind::UseAfterFree | Kind::DoubleFree) && !has_choice;
    // No shape of the list excuses a failed call that leaves its node there.
    let is_left_linked = fault.kind == Kind::ListCorruption && fault.action == Action::Return;
    (reads_links || state.trail.last_pointer_split > 0) && !is_immediate && !is_left_linked && fault.kind != Kind::Leak
}

/// The statement by which the innermost call is leaving a scope, if it is.
fn exit_taken(program: &Program, state: &State) -> Option<SpanId> {
    let frame = *state.frames.last()?;
    let block = program.block(frame);
    match (program.op(frame), &block.end) {
        (Some(op), _) if program.is_long_jump(op) => Some(program.span(frame)),
        (Some(op), _) if !matches!(op, Op::EndLocal(_) | Op::Move { src: Operand::Uninit, .. }) => None,
        (_, Terminator::Return(_) | Terminator::Jump(_)) if program.is_statement(block.end_span) => {
            Some(block.end_span)
        }
        _ => state.trail.last_jump.or(Some(block.end_span)),
    }
}

impl Witness {
    pub fn new(program: &Program, state: State, fault: Fault, span: SpanId) -> Witness {
        let (blamed, event) = (blame::blamed(program, &state, &fault), state.trail.event(fault.cause));
        let cause = event.and_then(|it| place_at(program, &it.frames, program.site_frame(&it.frames), it.span));
        let at = |depth: usize| place_at(program, &state.frames, depth, span).unwrap_or_default();
        let is_at_cause = fault.is_placed_at_cause();
        let innermost = event.and_then(|it| event_place(program, it)).filter(|_| is_at_cause);
        let (_, access) = innermost.unwrap_or(at(program.users_frame(&state.frames)));
        let (func, span) = cause.filter(|_| is_at_cause).unwrap_or(at(blamed.depth));
        let line_of = |span: SpanId| {
            program.module.spans.get(span.index()).map_or(Default::default(), |span| (span.file, span.line))
        };
        let cause_line = cause.map(|(_, span)| line_of(span));
        let assumes_shape = assumes_shape(program, &state, &fault);
        let is_own_leak = fault.kind == Kind::Leak && blamed.depth + 1 == state.frames.len();
        let exit = exit_taken(program, &state).filter(|_| is_own_leak).map(|span| program.module.spans[span].line);
        Witness {
            state,
            fault,
            span,
            func,
            access,
            blamed,
            exit,
            cause_line,
            assumes_shape,
            line: line_of(span),
            access_line: line_of(access),
            sequel: Sequel::Unknown,
            grounds: Vec::new(),
            model: None,
        }
    }

    /// Whether it is another file's to report, or rests on a guess at where a call goes that its code may not suit.
    pub fn is_out_of_scope(&self, program: &Program) -> bool {
        let is_stale = matches!(self.fault.kind, Kind::UseAfterFree | Kind::DoubleFree);
        blame::is_another_files(program, &self.state, &self.fault)
            || !is_stale && blame::is_in_guessed_call(&self.state)
    }

    pub fn signature(&self) -> Signature {
        let record = self.fault.victim.as_ref().and_then(|victim| victim.history.record);
        Signature {
            kind: self.fault.kind,
            func: self.func,
            line: self.line,
            access_line: self.access_line,
            cause_line: self.cause_line,
            is_older_leak: self.fault.kind == Kind::Leak && self.fault.cause <= self.state.trail.entered,
            exit: self.exit,
            bad_value: match self.fault.kind {
                Kind::NullDeref | Kind::UncheckedAlloc => Some(BadValue::Null),
                Kind::OutOfBounds if self.fault.detail.is_some() && self.state.trail.has_used_uninit => {
                    Some(BadValue::UnfilledText)
                }
                Kind::Uninit => Some(BadValue::UnfilledText),
                _ => None,
            },
            assumes_shape: self.assumes_shape,
            relinked: (self.fault.action == Action::Relink).then_some(record.map(|at| at.record)),
        }
    }

    /// Whether it shows the fault of `other`, at the same place, while it asks less of the caller.
    pub fn is_plainer_than(&self, other: &Witness) -> bool {
        self.span == other.span && self.fault.kind == other.fault.kind && other.assumes_shape && !self.assumes_shape
    }

    pub fn is_same_bug(&self, other: &Witness) -> bool {
        self.signature().is_same_bug(&other.signature())
    }

    /// If the faulting pointer came from a link that an earlier return left dangling, that return as a finding.
    pub fn earlier_corruption(&self, program: &Program) -> Option<Witness> {
        let is_stale = matches!(self.fault.kind, Kind::UseAfterFree | Kind::UseAfterScope | Kind::DoubleFree);
        let left = self.fault.victim.as_ref()?.history.left_linked.filter(|left| left.is_followed && is_stale)?;
        // The function that freed the node must have returned to its own caller, not be a helper of this one.
        let is_over = self
            .state
            .trail
            .event(left.returned + 1)
            .is_some_and(|event| event.frames.len() <= 2 || event.frames.len() <= self.state.frames.len());
        let fault =
            Fault { kind: Kind::ListCorruption, action: Action::LeaveLinked, subject: None, ..self.fault.clone() };
        is_over.then(|| Witness {
            model: self.model.clone(),
            ..Witness::new(program, self.state.clone(), fault, self.span)
        })
    }
}
