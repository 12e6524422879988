//! A point of execution: the call stack, the graph, and on an exact path how it was reached.

use super::computed::Computed;
use crate::facts::{Frame, Program};
use crate::graph::{Graph, History, Moment, Num, ObjId, RootKey, Val};
use crate::ir::{BlockId, FuncId, Operand, Reg, SpanId};
use crate::num::Term;
use smallvec::SmallVec;
use std::rc::Rc;

/// The calls that are running, outermost first.
pub type Frames = SmallVec<[Frame; 4]>;

#[derive(Clone, Debug)]
pub struct State {
    pub graph: Graph,
    pub frames: Frames,
    pub trail: Trail,
}

/// What a call from outside is given.
#[derive(Clone, Debug)]
pub enum Argument {
    /// A value of the caller's choosing.
    Chosen(Val),
    /// A handle that an earlier call gave, by the number of that call.
    ResultOf(usize),
}

impl Argument {
    pub fn value(&self) -> Option<&Val> {
        if let Argument::Chosen(value) = self { Some(value) } else { None }
    }
}

#[derive(Clone, Debug)]
pub enum EventKind {
    /// A call from outside the file.
    Entry {
        func: FuncId,
        args: Vec<Argument>,
    },
    Call {
        func: FuncId,
        args: Vec<Val>,
    },
    /// A call through a supplied pointer goes to a function that the program stores in such pointers.
    Dispatched {
        func: FuncId,
        /// Others are stored there too, or may be.
        is_guess: bool,
    },
    Return,
    /// A condition that could have gone either way.
    Branch {
        condition: Operand,
        taken: bool,
    },
    Allocated,
    Declared,
    AllocationFailed,
    Freed(Option<Operand>),
    /// A block goes to a destructor that is not seen, or along with a callback that frees it.
    GivenUp {
        to: FuncId,
        is_callback: bool,
    },
    ScopeEnded,
    /// A pointer is set to NULL or another constant.
    Assigned {
        is_null: bool,
    },
    /// A pointer is compared with NULL and equals it.
    TestedNull(Operand),
    /// A supplied pointer is used, although the test there expects that it may be NULL.
    TestedLater(Frame),
    /// The code shows that a link which it has not compared with the head of its list may be that.
    MayBeHead {
        /// It tests the entry for NULL. Otherwise the link is the neighbour of a node that it has just added.
        is_tested: bool,
    },
    /// A NULL that an earlier call left is read from a link: the end of a list, or a head never initialised.
    ReadNull {
        is_unset: bool,
    },
    /// Two pointers are compared and are equal.
    TestedEqual(Val),
    Linked,
    /// A call of a function without a body, and its first result.
    Input {
        func: Option<FuncId>,
        args: Vec<Val>,
        result: Option<Val>,
    },
    /// A numeric condition on inputs, as a term.
    InputSplit(Term),
}

#[derive(Debug)]
pub struct Event {
    pub kind: EventKind,
    pub moment: Moment,
    pub frames: Frames,
    pub span: SpanId,
    /// The heap after the instruction, when pictures are wanted.
    pub heap: std::cell::OnceCell<Graph>,
    previous: Option<Rc<Event>>,
}

impl Event {
    /// The numeric condition on inputs that it records.
    pub fn split(&self) -> Option<&Term> {
        if let EventKind::InputSplit(term) = &self.kind { Some(term) } else { None }
    }

    /// The function that it records a call of, if that was not run.
    pub fn unrun_callee(&self) -> Option<FuncId> {
        if let EventKind::Input { func, .. } = self.kind { func } else { None }
    }
}

impl Drop for Event {
    /// Unlinks in a loop, since a long path would overflow the stack.
    fn drop(&mut self) {
        let mut next = self.previous.take();
        while let Some(mut event) = next.and_then(Rc::into_inner) {
            next = event.previous.take();
        }
    }
}

/// What has decided a branch or a case.
#[derive(Clone, Debug, PartialEq)]
pub enum Subject {
    Number(Term),
    /// A supplied pointer, which unknown code has given at this moment unless that is 0.
    Pointer {
        given_at: Moment,
    },
    /// Something that a callee's contract does not tell.
    Hidden,
    /// A number that is not followed, such as a float or the class of a character.
    Guess,
    /// What the path knew already. Such branches are recorded only while they may lead past a release.
    Settled,
}

/// A turn that the path has taken.
#[derive(Debug)]
pub struct Choice {
    pub subject: Subject,
    /// That of the last event before the path went on.
    pub moment: Moment,
    pub frames: Frames,
    /// Where it went, if it was a branch.
    pub target: Option<BlockId>,
    previous: Option<Rc<Choice>>,
}

impl Choice {
    pub fn number(&self) -> Option<&Term> {
        if let Subject::Number(term) = &self.subject { Some(term) } else { None }
    }
    pub fn frame(&self) -> Frame {
        self.frames[self.frames.len() - 1]
    }

    /// Whether it is the branch on the comparison that `event` records.
    pub fn is_of(&self, event: &Event) -> bool {
        let is_same_block =
            event.frames.last().is_some_and(|it| (it.func, it.block) == (self.frame().func, self.frame().block));
        is_same_block && (event.moment..=event.moment + 2).contains(&self.moment)
    }
}

impl Drop for Choice {
    fn drop(&mut self) {
        let mut next = self.previous.take();
        while let Some(mut choice) = next.and_then(Rc::into_inner) {
            next = choice.previous.take();
        }
    }
}

/// What a call of `setjmp` has saved.
#[derive(Debug)]
pub struct JumpPoint {
    /// What it has left in the buffer.
    pub mark: i64,
    pub frames: Frames,
    pub registers: Vec<(RootKey, Val)>,
    pub outer: Option<Rc<JumpPoint>>,
}

/// The history of an exact path. It is empty in a fixpoint.
#[derive(Clone, Debug, Default)]
pub struct Trail {
    last: Option<Rc<Event>>,
    last_choice: Option<Rc<Choice>>,
    /// What the last comparison has split on, until its branch is taken.
    pub undecided: Option<Subject>,
    pub jump_point: Option<Rc<JumpPoint>>,
    pub computed: Option<Rc<Computed>>,
    /// Some branch has been a guess.
    pub has_guessed: bool,
    /// Some block has had a debt.
    pub has_debts: bool,
    /// What the last call to end has returned, if that was a number.
    pub last_result: Option<Rc<Num>>,
    /// When the current call from outside began.
    pub entered: Moment,
    /// The first symbol made since then.
    pub first_symbol: usize,
    /// The last split on whether a supplied pointer is NULL or equals another.
    pub last_pointer_split: Moment,
    /// The last call of unknown code that ends a branch, and so may be one that never returns.
    pub last_dead_end: Moment,
    /// A call of unknown code in the current block.
    pub pending_dead_end: Moment,
    /// The `return` or `goto` that is being carried out, while its scopes end.
    pub leaving_at: Option<SpanId>,
    /// The last jump that a statement has made, as opposed to the end of a block.
    pub last_jump: Option<SpanId>,
    /// The last `return` that was taken.
    pub returned_at: Option<SpanId>,
    /// A pointer has been dropped since the last look for leaks.
    pub may_have_garbage: bool,
    /// The path has split since it last went round a loop.
    pub has_split: bool,
    /// The last comparison could have gone either way.
    pub is_fresh_decision: bool,
    /// The last jump came into a loop from outside it.
    pub has_entered_loop: bool,
    /// How often a bound has been left to the caller.
    pub concessions: u32,
    pub has_used_uninit: bool,
    /// Unknown code has been given memory to change.
    pub has_exposed: bool,
    /// A function has been called by its contract, so the events are not all that happened.
    pub has_skipped: bool,
    /// When looking for endless loops: the loop heads passed, and the state at the last power of two of them.
    pub rounds: u32,
    pub checkpoint: Option<Rc<State>>,
    /// The path has left out behaviour, so finishing every path proves nothing.
    pub is_partial: bool,
}

impl Trail {
    pub fn now(&self) -> Moment {
        self.last.as_ref().map_or(0, |event| event.moment)
    }

    /// The events, latest first.
    pub fn events(&self) -> impl Iterator<Item = &Event> {
        std::iter::successors(self.last.as_deref(), |event| event.previous.as_deref())
    }

    /// The turns since the last call from outside, latest first.
    pub fn turns(&self) -> impl Iterator<Item = &Choice> {
        let all = std::iter::successors(self.last_choice.as_deref(), |choice| choice.previous.as_deref());
        all.take_while(|choice| choice.moment >= self.entered)
    }

    /// Whether a block was offered to a callee which, as no allocation has failed, chose by its own data not to take it.
    /// A caller that does not look at the result knows more of that data.
    pub fn was_declined(&self, program: &Program, id: Option<ObjId>, block: &History) -> bool {
        let Some(call) = self.event(block.offered_at) else { return block.is_kept_otherwise };
        let mut since = self.events().take_while(|event| event.moment >= call.moment);
        let has_failed =
            since.any(|it| it.frames.starts_with(&call.frames) && matches!(it.kind, EventKind::AllocationFailed));
        let counts_rounds = |turn: &Choice| {
            matches!(turn.subject, Subject::Number(_))
                && program.flow(turn.frame().func).is_loop_head[turn.frame().block.index()]
        };
        let has_seen_block = |turn: &Choice| {
            let mut calls =
                self.events().skip_while(|it| it.moment > turn.moment).filter(|it| turn.frames.starts_with(&it.frames));
            let given = calls.find_map(|it| {
                if let EventKind::Call { args, .. } = &it.kind { Some((it.moment, args)) } else { None }
            });
            given.is_none_or(|(moment, args)| moment <= call.moment || args.iter().any(|arg| arg.target() == id))
        };
        let mut turns = self.turns().take_while(|turn| turn.moment >= call.moment);
        // The cases of a search through a container do not show each of its choices.
        let mut within =
            self.events().take_while(|it| it.moment > call.moment).filter(|it| it.frames.starts_with(&call.frames));
        let is_passed_over = matches!(call.kind, EventKind::Call { func, .. } if program.flow(func).has_loop())
            && !within.any(|it| matches!(it.kind, EventKind::Branch { .. }));
        let has_chosen = is_passed_over
            || self.last_pointer_split == call.moment
            || turns.any(|it| {
                it.frames.starts_with(&call.frames)
                    && it.subject != Subject::Settled
                    && !counts_rounds(it)
                    && has_seen_block(it)
            });
        block.is_kept_otherwise || has_chosen && !has_failed
    }

    pub fn event(&self, moment: Moment) -> Option<&Event> {
        self.events().take_while(|event| event.moment >= moment).find(|event| event.moment == moment)
    }
}

impl State {
    pub fn new(graph: Graph) -> State {
        State { graph, frames: SmallVec::new(), trail: Trail::default() }
    }

    /// A state of a fixpoint, which has no history.
    pub fn at(frames: Frames, graph: Graph) -> State {
        State { graph, frames, trail: Trail::default() }
    }

    pub fn frame(&self) -> Frame {
        self.frames[self.frames.len() - 1]
    }

    pub fn frame_mut(&mut self) -> &mut Frame {
        let top = self.frames.len() - 1;
        &mut self.frames[top]
    }

    pub fn key(&self, reg: Reg) -> RootKey {
        RootKey { frame: self.frames.len() as u32, reg: reg.index() as u32 }
    }

    pub fn record(&mut self, kind: EventKind, span: SpanId) -> Moment {
        let moment = self.trail.now() + 1;
        let previous = self.trail.last.take();
        self.trail.last = Some(Rc::new(Event {
            kind,
            moment,
            frames: self.frames.clone(),
            span,
            heap: Default::default(),
            previous,
        }));
        moment
    }

    pub fn choose(&mut self, subject: Subject, target: Option<BlockId>) {
        let (moment, frames, previous) = (self.trail.now(), self.frames.clone(), self.trail.last_choice.take());
        self.trail.last_choice = Some(Rc::new(Choice { subject, moment, frames, target, previous }));
    }

    /// The values held for code that the state does not show.
    pub fn pins(&self) -> impl Iterator<Item = &Val> {
        self.graph.roots.iter().take_while(|(key, _)| key.frame == 0).map(|(_, value)| value)
    }
}
