//! Whose fault is it? A fault in open code is reported only if no reasonable caller avoids it.
//!
//! Every branch of a function is taken to be reachable by some caller. But two tests of different inputs may be
//! related in ways that only callers know, and a file may expect its functions to be called in some order.
//! What this leaves out stays latent: it keeps the verdict from `safe`, or becomes part of a contract.

use super::witness::Witness;
use crate::exec::{Action, Blame, Event, EventKind, Program, World};
use crate::graph::{Moment, Storage};
use crate::ir::{FuncId, Op};
use crate::report::Kind;

/// Words in the names of functions that callers run first, and once.
const SETUP_WORDS: [&str; 12] =
    ["init", "setup", "start", "open", "create", "new", "begin", "probe", "load", "alloc", "attach", "register"];
const TEARDOWN_WORDS: [&str; 13] = [
    "exit", "fini", "destroy", "shutdown", "cleanup", "teardown", "deinit", "uninit", "term", "unload", "dispose",
    "quit", "finish",
];
/// Words in the names of functions that leave their data fit for use.
const REUSE_WORDS: [&str; 10] =
    ["clear", "reset", "flush", "purge", "drain", "empty", "pop", "remove", "drop", "expire"];

fn is_named(program: &Program, func: FuncId, words: &[&str]) -> bool {
    let mut parts: Vec<String> = Vec::new();
    let mut previous = '_';
    for letter in program.function(func).name.chars() {
        if previous == '_' || previous.is_lowercase() && letter.is_uppercase() {
            parts.push(String::new());
        }
        parts.last_mut().into_iter().filter(|_| letter != '_').for_each(|part| part.extend(letter.to_lowercase()));
        previous = letter;
    }
    parts.iter().any(|part| words.iter().any(|word| part.starts_with(word)))
}

/// Whether callers may not use the file's state after `func`. `freed_all` says that it has just left no block alive.
pub fn is_teardown(program: &Program, func: FuncId, freed_all: bool) -> bool {
    let function = program.function(func);
    let selects = function.params.iter().any(|param| function.regs[param.reg].scalar != crate::ir::Scalar::Ptr);
    let is_by_form = freed_all && !selects && function.returns.is_empty() && !is_named(program, func, &REUSE_WORDS);
    is_by_form || is_named(program, func, &TEARDOWN_WORDS) && !selects
}

/// Whether `func` is named like one that makes its argument ready for use.
pub fn is_setup(program: &Program, func: FuncId) -> bool {
    is_named(program, func, &SETUP_WORDS)
}

/// Whether `func` is named like one that takes its argument off a list.
pub fn is_unlinker(program: &Program, func: FuncId) -> bool {
    is_named(program, func, &["unlink", "unreg", "remove", "del", "detach", "cancel", "stop", "dequeue"])
}

struct Case<'c> {
    program: &'c Program<'c>,
    world: World,
    witness: &'c Witness,
}

pub fn is_reportable(program: &Program, world: World, witness: &Witness) -> bool {
    let case = Case { program, world, witness };
    let fault = &witness.fault;
    if fault.kind == Kind::NonTermination {
        return case.is_repetition_own_fault();
    }
    if world == World::Closed {
        return fault.blame == Blame::Code && !case.may_have_ended() || case.is_tested_by_user();
    }
    let is_uninit = fault.detail.as_deref() == Some("uninitialised") || fault.kind == Kind::Uninit;
    match fault.kind {
        _ if is_uninit => {
            !case.has_choice_since(fault.cause)
                && (fault.cause == 0 || case.is_in_this_call(fault.cause) || fault.kind != Kind::Uninit)
        }
        Kind::NullDeref => case.is_null_own_fault(),
        Kind::InvalidDeref => {
            fault.blame == Blame::Code && !case.may_have_ended() && (fault.cause == 0 || !case.is_failure_of_callee())
        }
        Kind::UncheckedAlloc => !case.may_have_ended() && case.is_in_this_call(fault.cause),
        Kind::UseAfterFree | Kind::DoubleFree | Kind::UseAfterScope => {
            !case.may_have_ended() && !fault.victim.as_ref().is_some_and(|victim| victim.history.is_counted)
        }
        Kind::OutOfBounds | Kind::Overlap => case.is_bound_own_fault(),
        Kind::InvalidFree => fault.blame == Blame::Code && case.is_free_own_fault(),
        Kind::Leak => case.is_in_this_call(fault.cause) || !case.is_repeated_setup(),
        Kind::ListCorruption => {
            fault.action == Action::Relink && case.is_relink_own_fault()
                || fault.action == Action::LeaveLinked && case.leaves_list_in_use()
        }
        Kind::Uninit | Kind::Assertion | Kind::NonTermination => false,
    }
}

impl Case<'_> {
    fn this_call(&self) -> impl Iterator<Item = &Event> {
        let trail = &self.witness.state.trail;
        trail.events().take_while(|event| event.moment > trail.entered)
    }

    fn entry(&self) -> Option<FuncId> {
        self.witness.state.frames.first().map(|frame| frame.func)
    }

    fn cause(&self) -> Option<&Event> {
        self.witness.state.trail.event(self.witness.fault.cause)
    }

    fn is_in_this_call(&self, moment: Moment) -> bool {
        moment > self.witness.state.trail.entered
    }

    /// Whether the path has taken a branch of the caller's choosing after `moment`.
    fn has_choice_since(&self, moment: Moment) -> bool {
        self.witness.state.trail.last_input_split > moment
    }

    /// Whether the branch with the cause ends in a call of unknown code, which may be an error handler that never returns.
    fn may_have_ended(&self) -> bool {
        let trail = &self.witness.state.trail;
        let (Some(cause), Some(call)) = (self.cause(), trail.event(trail.last_dead_end)) else { return false };
        let is_void =
            matches!(call.kind, EventKind::Input { result: None, .. }) || self.witness.fault.kind != Kind::UseAfterFree;
        let is_same_branch = !trail.events().any(|event| {
            (cause.moment + 2..call.moment).contains(&event.moment)
                && matches!(event.kind, EventKind::Branch { .. })
                && event.frames.len() <= cause.frames.len()
        });
        let is_conditional =
            self.this_call().any(|event| event.moment < call.moment && matches!(event.kind, EventKind::Branch { .. }));
        let is_in_loop = self
            .program
            .flow(call.frames[call.frames.len() - 1].func)
            .is_before_loop_head(self.program.block(call.frames[call.frames.len() - 1]));
        call.moment > cause.moment
            && is_void
            && is_conditional
            && !is_in_loop
            && (is_same_branch || self.witness.fault.kind == Kind::UncheckedAlloc)
    }

    /// Whether the cause lies in a call that is still running at the fault, helpers from headers aside.
    fn is_cause_in_open_frame(&self) -> bool {
        let frames = &self.witness.state.frames;
        self.cause().is_some_and(|cause| {
            let depth = cause.frames.len();
            let has_returned = self.this_call().any(|event| {
                event.moment >= cause.moment && event.frames.len() == depth && matches!(event.kind, EventKind::Return)
            });
            depth <= frames.len() && !has_returned
        })
    }

    /// Whether the code at fault has itself found the pointer to be NULL, and gone on regardless.
    fn is_tested_by_user(&self) -> bool {
        let Some(cause) = self.cause().filter(|cause| matches!(cause.kind, EventKind::TestedNull(_))) else {
            return false;
        };
        let is_direct = self.witness.state.frames.len() - cause.frames.len().min(self.witness.state.frames.len()) <= 2;
        self.is_in_this_call(cause.moment) && self.is_cause_in_open_frame() && is_direct && !self.may_have_ended()
    }

    /// Whether a callee made the bad value to say that it failed, for a reason that its caller may have ruled out.
    fn is_failure_of_callee(&self) -> bool {
        let is_returned = self.cause().is_some_and(|cause| {
            self.program.op(cause.frames[cause.frames.len() - 1]).is_none_or(|op| !matches!(op, Op::Store { .. }))
        });
        self.world == World::Function && is_returned && !self.is_cause_in_open_frame()
    }

    fn is_null_own_fault(&self) -> bool {
        let fault = &self.witness.fault;
        let is_inevitable = !self.has_choice_since(fault.cause);
        if self.may_have_ended() {
            return false;
        }
        match (self.world, fault.blame) {
            (World::Function, Blame::Code) if fault.cause == 0 => !self.has_choice_since(0),
            (World::Function, Blame::Code) => {
                is_inevitable
                    && (self.is_cause_in_open_frame() || !self.has_choice_since(0))
                    && !self.is_default_value()
            }
            (_, Blame::Code) if self.is_in_this_call(fault.cause) => {
                is_inevitable && !self.is_default_value() || self.is_tested_by_user()
            }
            (_, Blame::Code) => !self.has_choice_since(0),
            _ => is_inevitable && self.is_tested_by_user(),
        }
    }

    /// Whether the NULL is what a function gives for an argument that it rejects.
    fn is_default_value(&self) -> bool {
        let Some(cause) = self.cause().filter(|_| !self.is_cause_in_open_frame()) else { return false };
        let last_test = self.this_call().find(|event| {
            event.moment < cause.moment
                && matches!(
                    event.kind,
                    EventKind::TestedNull(_) | EventKind::InputSplit(_) | EventKind::AllocationFailed
                )
        });
        last_test.is_some_and(|test| {
            test.frames.len() >= cause.frames.len()
                && test.moment == self.witness.state.trail.last_input_split
                && self.world == World::Module
        }) && !self.this_call().any(|event| {
            event.frames.len() >= cause.frames.len()
                && self.program.flow(event.frames[event.frames.len() - 1].func).has_loop()
        })
    }

    /// Whether this call has seen a pointer equal to the victim, as a loop does that ends at the head of a list.
    fn has_met_victim(&self) -> bool {
        let victim = self.witness.fault.victim.as_ref().and_then(|victim| victim.id);
        self.this_call().any(|event| matches!(&event.kind, EventKind::TestedEqual(value) if value.target() == victim))
    }

    fn is_free_own_fault(&self) -> bool {
        let Some(victim) = &self.witness.fault.victim else {
            return self.is_in_this_call(self.witness.fault.cause) && !self.is_failure_of_callee();
        };
        let is_head = victim.storage == Storage::Static
            || victim.storage != Storage::Stack && self.witness.state.pins().any(|pin| pin.target() == victim.id);
        match victim.storage {
            _ if self.world == World::Module && is_head => self.has_met_victim(),
            // Code that frees a buffer only if it has outgrown its static one often decides by a size or a flag.
            Storage::Static | Storage::Constant | Storage::Stack => {
                self.has_met_victim() || !self.has_choice_since(victim.history.born) || !self.is_last_choice_numeric()
            }
            _ => true,
        }
    }

    /// Whether the last branch before the fault tested a number of the caller's choosing.
    fn is_last_choice_numeric(&self) -> bool {
        let mut events = self.this_call().filter(|event| {
            matches!(
                event.kind,
                EventKind::InputSplit(_) | EventKind::TestedNull(_) | EventKind::Linked | EventKind::Freed(_)
            )
        });
        events.next().is_some_and(|event| matches!(event.kind, EventKind::InputSplit(_)))
    }

    fn is_bound_own_fault(&self) -> bool {
        let fault = &self.witness.fault;
        let store = self.witness.state.graph.store();
        let Some(victim) = &fault.victim else { return false };
        let is_symbolic = fault.extent.iter().any(|(offset, len)| store.has_input(offset) || store.has_input(len));
        let is_sized_by_input = victim.size.as_ref().is_some_and(|size| store.has_input(size));
        if self.has_met_victim() || is_symbolic && fault.detail.is_none() {
            return true;
        }
        if self.world == World::Module && !self.is_in_this_call(victim.history.born) {
            // Taking from an empty container, or the first entry of an empty list, is the caller's mistake.
            let is_past_end = fault.extent.as_ref().is_some_and(|extent| store.minimum(&extent.0) >= 0)
                && victim.storage != Storage::Static;
            let is_handle = self.witness.state.pins().any(|pin| pin.target() == victim.id);
            return is_past_end
                && !is_handle
                && is_sized_by_input
                && self.this_call().any(|event| matches!(event.kind, EventKind::InputSplit(_)));
        }
        // A loop that the caller's data keeps going can overrun any fixed array; that limit belongs in the contract.
        let splits: Vec<&Event> = self
            .this_call()
            .filter(|event| {
                matches!(event.kind, EventKind::InputSplit(_) | EventKind::TestedNull(_) | EventKind::Branch { .. })
            })
            .collect();
        let is_driven = splits.iter().enumerate().any(|(index, split)| {
            splits[index + 1..].iter().take(64).any(|other| {
                other.frames == split.frames
                    && other.moment + 1 < split.moment
                    && std::mem::discriminant(&other.kind) == std::mem::discriminant(&split.kind)
            })
        });
        let is_list_head = victim.history.ty.is_some_and(|ty| matches!(self.program.module.types[ty], crate::ir::Type::Record(record) if self.program.links.is_pure_link(record)));
        if is_list_head {
            return !self.has_choice_since(victim.history.born);
        }
        is_sized_by_input || !is_driven
    }

    /// Whether a loop repeats with no help from unknown code, another thread, or a caller's arguments.
    fn is_repetition_own_fault(&self) -> bool {
        let state = &self.witness.state;
        let mut round = state.trail.events().take_while(|event| event.moment > self.witness.fault.cause);
        let is_waiting = self
            .program
            .flow(state.frame().func)
            .loop_blocks(self.program.function(state.frame().func), state.frame().block)
            .iter()
            .any(|&block| {
                self.program.function(state.frame().func).blocks[block].instrs.iter().any(|instr| {
                    matches!(
                        instr.op,
                        Op::Foreign { .. }
                            | Op::Load { is_volatile: true, from: crate::ir::Address { member: None, .. }, .. }
                    )
                })
            });
        let asks_unknown = round.any(|event| matches!(event.kind, EventKind::Input { func, .. } if self.world != World::Closed || func.is_none_or(|func| !self.program.is_modelled(func))));
        !is_waiting
            && !asks_unknown
            && (self.world == World::Closed
                || !self.this_call().any(|event| matches!(event.kind, EventKind::InputSplit(_))))
    }

    fn is_repeated_setup(&self) -> bool {
        let Some(func) = self.entry() else { return true };
        let allocates =
            self.this_call().any(|event| matches!(event.kind, EventKind::Allocated | EventKind::AllocationFailed));
        is_named(self.program, func, &SETUP_WORDS)
            && !self.this_call().any(|event| matches!(event.kind, EventKind::Freed(_)))
            && !self.selects()
            || allocates && self.program.function(func).params.is_empty()
            || is_named(self.program, func, &["init", "setup"])
    }

    /// Whether this call has compared an argument with the file's state, as an insertion or lookup does.
    fn selects(&self) -> bool {
        self.this_call().any(|event| matches!(event.kind, EventKind::InputSplit(_)))
    }

    fn is_relink_own_fault(&self) -> bool {
        let Some(victim) = &self.witness.fault.victim else { return false };
        let is_argument = self.witness.state.pins().any(|pin| pin.target() == victim.id);
        self.is_in_this_call(self.witness.fault.cause) && !(self.world == World::Module && is_argument)
    }

    /// Whether a function returns with a dead node on a list that its caller will go on using.
    fn leaves_list_in_use(&self) -> bool {
        let (state, Some(victim)) = (&self.witness.state, &self.witness.fault.victim) else { return false };
        let graph = &state.graph;
        let Some(dead) = victim.id.filter(|_| !victim.history.is_counted && !self.may_have_ended()) else {
            return false;
        };
        let holders: Vec<_> = graph.objects().filter(|entry| entry.1.targets().any(|target| target == dead)).collect();
        let links_to_dead = |piece: &crate::graph::Piece| {
            piece.target() == Some(dead) && self.program.links.role(piece.tag.member.0).is_some()
        };
        let is_double = holders.iter().flat_map(|holder| &holder.1.pieces).any(|piece| {
            links_to_dead(piece)
                && matches!(self.program.links.role(piece.tag.member.0), Some(crate::exec::LinkRole::Double { .. }))
        });
        if victim.storage != Storage::Outside {
            // It linked the node itself. A stack node in a single link may be a frame that callers pop themselves.
            return victim.storage != Storage::Stack
                || is_double
                || holders.iter().any(|holder| holder.0.as_global().is_some());
        }
        // A function that frees a whole list may leave the head to its caller. One that picks nodes may not.
        let freed = self.cause().map_or(0, |event| event.moment);
        let is_picked = self.this_call().any(|event| {
            event.moment < freed && matches!(event.kind, EventKind::InputSplit(_)) && self.is_in_loop(event)
        });
        let is_by_loop =
            self.cause().is_some_and(|event| event.frames.iter().any(|frame| self.program.flow(frame.func).has_loop()));
        let was_node = victim.history.entry.iter().any(|piece| self.program.links.role(piece.tag.member.0).is_some());
        let is_released_whole = self.entry().is_some_and(|func| {
            is_teardown(self.program, func, false)
                || is_named(self.program, func, &["free", "release", "delete"]) && !is_picked
        });
        was_node && !is_released_whole && (is_picked && self.has_survivor() || !is_by_loop && is_double)
    }

    fn is_in_loop(&self, event: &Event) -> bool {
        event.frames.iter().any(|frame| self.program.flow(frame.func).has_loop())
    }

    /// Whether the list has a node that is alive, or that the path has not looked at.
    fn has_survivor(&self) -> bool {
        let graph = &self.witness.state.graph;
        let Some(victim) = &self.witness.fault.victim else { return false };
        let is_link = |piece: &&crate::graph::Piece| self.program.links.role(piece.tag.member.0).is_some();
        let is_same_kind = |object: &crate::graph::Object| {
            object.is_outside() && object.is_alive && object.history.0.record == victim.history.record
        };
        let neighbours = victim.history.entry.iter().filter(is_link).filter_map(crate::graph::Piece::target);
        let holders = graph
            .objects()
            .filter(|entry| entry.1.targets().any(|target| Some(target) == victim.id))
            .map(|entry| entry.0);
        let has_next = victim.history.entry.iter().filter(is_link).any(|piece| {
            !matches!(
                self.program.links.role(piece.tag.member.0),
                Some(crate::exec::LinkRole::Double { is_forward: false, .. })
            )
        });
        !has_next || neighbours.chain(holders).any(|id| graph.contains(id) && is_same_kind(&graph[id]))
    }
}
