//! A witness, with the questions that the rules ask of its path.

use crate::exec::{Choice, Event, EventKind, Subject, Victim};
use crate::facts::{Frame, LinkRole, Program, World};
use crate::graph::{Moment, ObjId, Object, Piece};
use crate::ir::{FuncId, Op, Operand};
use crate::num::Term;
use crate::report::Kind;
use crate::search::{Doubt, Witness};

pub(super) struct Case<'c> {
    pub program: &'c Program<'c>,
    pub world: World,
    pub witness: &'c Witness,
}

pub(super) fn top(event: &Event) -> Frame {
    event.frames[event.frames.len() - 1]
}

pub(super) fn require(is_backed: bool, otherwise: Doubt) -> Result<(), Doubt> {
    if is_backed { Ok(()) } else { Err(otherwise) }
}

impl<'c> Case<'c> {
    pub fn new(program: &'c Program<'c>, world: World, witness: &'c Witness) -> Case<'c> {
        Case { program, world, witness }
    }

    /// The choices since the last call from outside, latest first.
    pub fn choices(&self) -> impl Iterator<Item = &Choice> {
        self.witness.state.trail.turns().filter(|turn| turn.subject != Subject::Settled)
    }

    /// The innermost of the calls that are running at the fault which was also running under `frames`.
    pub fn shared_depth(&self, frames: &[Frame]) -> usize {
        let now = &self.witness.state.frames;
        let same = frames.iter().zip(now).take_while(|(then, now)| then == now).count();
        let is_same_callee = frames.get(same).zip(now.get(same)).is_some_and(|(then, now)| then.func == now.func);
        if is_same_callee { same } else { same.saturating_sub(1) }
    }

    /// The events since the last call from outside, latest first.
    pub fn this_call(&self) -> impl Iterator<Item = &Event> {
        let trail = &self.witness.state.trail;
        trail.events().take_while(|event| event.moment > trail.entered)
    }

    /// An object that an event or a fault has named may be gone by now.
    pub fn object(&self, id: Option<ObjId>) -> Option<&'c Object> {
        let graph = &self.witness.state.graph;
        id.filter(|&id| graph.contains(id)).map(|id| &graph[id])
    }

    pub fn entry(&self) -> Option<FuncId> {
        self.witness.state.frames.first().map(|frame| frame.func)
    }

    /// Whether the call from outside is of a static function, which only a table of hooks can lead to.
    pub fn is_entered_by_hook(&self) -> bool {
        self.entry().is_some_and(|entry| !self.program.function(entry).is_public)
    }

    pub fn cause(&self) -> Option<&Event> {
        self.witness.state.trail.event(self.witness.fault.cause).filter(|event| !event.frames.is_empty())
    }

    pub fn is_in_this_call(&self, moment: Moment) -> bool {
        moment > self.witness.state.trail.entered
    }

    /// Whether a condition involves nothing of the file's own state, so that the caller alone decides it.
    pub fn is_free(&self, term: &Term) -> bool {
        self.world != World::Module || term.syms().all(|sym| sym.index() >= self.witness.state.trail.first_symbol)
    }

    /// Whether the path has taken a branch of the caller's choosing after `moment`.
    /// Comparing an argument with stored keys is no such choice: any order of keys is fair.
    pub fn has_choice_since(&self, moment: Moment) -> bool {
        let trail = &self.witness.state.trail;
        let is_choice = |event: &Event| matches!(&event.kind, EventKind::InputSplit(term) if self.is_free(term));
        trail.last_pointer_split > moment || self.this_call().take_while(|event| event.moment > moment).any(is_choice)
    }

    /// Whether one of the calls that are still running has taken a branch that could have gone either way.
    pub fn has_choice_in_open_frames(&self) -> bool {
        let depth = self.witness.state.frames.len();
        self.this_call().any(|event| matches!(event.kind, EventKind::Branch { .. }) && event.frames.len() <= depth)
    }

    /// Whether a function alone has read the file's own globals as if they could hold anything, and the fault is of a
    /// kind that an invariant among them may rule out. The file's harness knows which states really occur.
    pub fn rests_on_private_state(&self) -> bool {
        let (graph, fault) = (&self.witness.state.graph, &self.witness.fault);
        let is_private = |id: crate::graph::ObjId| {
            id.as_global().is_some_and(|global| {
                !self.program.module.globals[global].is_public && self.program.module.globals[global].init.is_some()
            })
        };
        let has_read = graph.changed_statics().any(|id| is_private(id) && !graph[id].history.entry.is_empty());
        let has_compared_nodes = self.this_call().any(|event| matches!(&event.kind, EventKind::TestedEqual(value) if value.target().is_some_and(|id| id.as_dynamic().is_some())));
        let is_fragile = match fault.kind {
            Kind::NullDeref => !self.is_tested_by_user() || self.has_choice_since(fault.cause),
            Kind::OutOfBounds
                if fault
                    .victim
                    .as_ref()
                    .is_some_and(|it| it.id.is_some_and(is_private) && self.has_tested_contents(it)) =>
            {
                return true;
            }
            Kind::OutOfBounds => {
                fault.detail.is_none()
                    && fault.victim.as_ref().is_some_and(|victim| {
                        !self.has_met(victim) && victim.size.as_ref().is_some_and(|size| !size.is_int())
                    })
            }
            Kind::UseAfterFree | Kind::DoubleFree | Kind::ListCorruption => {
                has_compared_nodes && !self.is_ring_walk() && self.is_reached_from(is_private)
            }
            _ => false,
        };
        self.world == World::Function && has_read && is_fragile
    }

    /// Whether the victim was supplied through a global that `is_start`.
    fn is_reached_from(&self, is_start: impl Fn(ObjId) -> bool) -> bool {
        let graph = &self.witness.state.graph;
        let mut reached: Vec<ObjId> = graph.changed_statics().filter(|&id| is_start(id)).collect();
        let mut done = 0;
        while let Some(&id) = reached.get(done) {
            for target in graph[id].history.entry.iter().chain(&graph[id].pieces).filter_map(Piece::target) {
                reached.extend((graph.contains(target) && !reached.contains(&target)).then_some(target));
            }
            done += 1;
        }
        self.witness.fault.victim.as_ref().and_then(|victim| victim.id).is_none_or(|id| reached.contains(&id))
    }

    pub fn is_in_block_of_fault(&self, event: &Event) -> bool {
        let frames = &self.witness.state.frames;
        self.shared_depth(&event.frames) + 1 == event.frames.len()
            && top(event).block == frames[event.frames.len() - 1].block
    }

    /// Whether a test of a number that is not followed may have gone against the fault. Any may where numbers are at
    /// fault. Otherwise it is one that led to the cause, since a later test may repeat it.
    pub fn rests_on_guess(&self) -> bool {
        let (fault, mut guesses) = (&self.witness.fault, self.choices().filter(|it| it.subject == Subject::Guess));
        if matches!(fault.kind, Kind::OutOfBounds | Kind::Overlap | Kind::InvalidFree | Kind::InvalidDeref) {
            return self.witness.state.trail.has_guessed;
        }
        let Some(cause) = self.cause().filter(|it| self.is_in_this_call(it.moment)) else {
            return self.witness.state.trail.has_guessed;
        };
        // A loop that runs on tables, as a generated parser does, may not be able to end there.
        let steers_loop = |guess: &Choice| {
            guess.subject == Subject::Guess
                && guess.moment > cause.moment
                && guess.frames.len() == self.witness.blamed.depth + 1
                && self.program.is_in_loop(guess.frame())
        };
        if fault.kind == Kind::Leak && self.choices().any(steers_loop) {
            return true;
        }
        let leads_to_cause = |guess: &Choice| {
            let (depth, at) = (guess.frames.len() - 1, guess.frame());
            let arms = self.program.control(at.func).arms(at.block);
            let holds = |frames: &[Frame]| {
                frames.starts_with(&guess.frames[..depth])
                    && frames.get(depth).is_some_and(|it| it.func == at.func && arms[it.block.index()])
            };
            holds(&cause.frames) && !holds(&self.witness.state.frames)
        };
        guesses.next().is_some_and(|last| last.moment >= cause.moment)
            && guesses.any(|it| it.moment < cause.moment && leads_to_cause(it))
    }

    /// Whether a callee has given, as a pointer that it had stored, a NULL which its caller takes for "no more".
    pub fn rests_on_null_in_container(&self) -> bool {
        let is_of_result = |choice: &Choice| {
            let at = choice.frame();
            let Some(test) = self.program.null_test(at.func, at.block).filter(|it| Some(it.if_null) == choice.target)
            else {
                return false;
            };
            let is_seen_call = |op: &Op| matches!(*op, Op::Call { callee: Operand::Func(func), .. } if self.program.has_body(func) && self.program.is_users(func));
            self.program.flow(at.func).definitions(self.program.function(at.func), test.tested).any(is_seen_call)
        };
        let mut later = self.choices().take_while(|it| it.moment > self.witness.fault.cause);
        let is_of_callee = self.cause().is_some() && !self.is_cause_in_open_frame();
        self.witness.fault.kind == Kind::Leak
            && is_of_callee
            && later.any(|it| it.subject == Subject::Pointer { given_at: 0 } && is_of_result(it))
    }

    /// Whether an access has been taken to hit one of several cells by the caller's numbers, which no test has compared.
    pub fn rests_on_equal_indices(&self) -> bool {
        let is_access = |choice: &Choice| match self.program.op(choice.frame()) {
            Some(Op::Load { .. } | Op::Store { .. } | Op::Copy { .. }) => true,
            Some(&Op::Call { callee: Operand::Func(func), .. }) => self.program.function(func).name.contains("mem"),
            _ => false,
        };
        let is_by_cell =
            matches!(self.witness.fault.kind, Kind::Leak | Kind::NullDeref | Kind::InvalidDeref | Kind::Uninit);
        let is_assumed =
            |choice: &Choice| choice.moment >= self.witness.fault.cause && is_access(choice) && self.is_callers(choice);
        let is_lost_by_access = self.witness.fault.kind != Kind::Leak || self.choices().next().is_some_and(is_access);
        self.world == World::Function && is_by_cell && is_lost_by_access && self.choices().any(is_assumed)
    }

    /// Whether an offset has a whole word from memory added to it. That leads to another object, as with per-CPU data.
    pub fn is_relocated(&self, offset: &Term) -> bool {
        let store = self.witness.state.graph.store();
        let is_word = |sym| {
            store.symbol(sym).declared.hi > u32::MAX.into() && store.symbol(sym).source == crate::num::Source::Memory
        };
        offset.parts().iter().any(|&(sym, factor)| factor.abs() == 1 && is_word(sym))
    }

    /// Whether a branch was on a number that the victim held.
    fn has_tested_contents(&self, victim: &Victim) -> bool {
        let held = || victim.history.entry.iter().filter_map(|piece| piece.content.value()?.as_num()?.term.as_sym());
        let is_fixed_place = self.witness.fault.extent.as_ref().is_some_and(|extent| extent.offset.is_int());
        let is_on_it = |term: &Term| held().any(|sym| term.coefficient(sym) != 0);
        is_fixed_place && self.choices().any(|it| matches!(&it.subject, Subject::Number(term) if is_on_it(term)))
    }

    pub fn is_ring_walk(&self) -> bool {
        self.witness.fault.victim.as_ref().is_some_and(|victim| victim.history.is_ring_node)
    }

    /// Whether the cause lies in a call that is still running at the fault.
    pub fn is_cause_in_open_frame(&self) -> bool {
        self.cause().is_some_and(|cause| {
            let is_its_return =
                |event: &Event| event.frames.len() == cause.frames.len() && matches!(event.kind, EventKind::Return);
            self.is_in_this_call(cause.moment)
                && !self.this_call().take_while(|event| event.moment >= cause.moment).any(is_its_return)
        })
    }

    /// Whether this call has seen a pointer equal to the victim, as a loop does that ends at the head of a list.
    pub fn has_met(&self, victim: &Victim) -> bool {
        self.this_call()
            .any(|event| matches!(&event.kind, EventKind::TestedEqual(value) if value.target() == victim.id))
    }

    pub fn role(&self, piece: &Piece) -> Option<LinkRole> {
        self.program.links.role(piece.tag.member.get())
    }

    pub fn is_in_loop(&self, frames: &[Frame]) -> bool {
        frames.iter().any(|frame| self.program.flow(frame.func).has_loop())
    }
}
