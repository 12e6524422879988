//! Why a path stops: a bug in the program, or a limit of the analysis. The two are never mixed.

use crate::graph::{History, Moment, ObjId, Object, Storage, Window};
use crate::ir::{MemberId, Operand, RecordId};
use crate::num::{Infeasible, Term};
use crate::report::{Assumption, Kind};
use serde::{Deserialize, Serialize};
use std::fmt;

/// Every way in which a path that neither returns nor ends the program can end. None is silent but the first.
#[derive(Clone, Debug)]
pub enum Stop {
    /// No run takes it. The token comes from the constraint store alone.
    Infeasible(Infeasible),
    Fault(Box<Fault>),
    /// Only runs that break this assumption take it. The assumption is printed.
    Excluded(Assumption),
    /// The verdict is unknown.
    GaveUp(Reason),
}

impl From<Infeasible> for Stop {
    fn from(proof: Infeasible) -> Stop {
        Stop::Infeasible(proof)
    }
}

impl Stop {
    /// For what the analysis itself should have ruled out.
    pub fn internal(what: &str) -> Stop {
        Stop::GaveUp(Reason::Internal(what.into()))
    }
}

impl From<Fault> for Stop {
    fn from(fault: Fault) -> Stop {
        Stop::Fault(Box::new(fault))
    }
}

/// Why a verdict is unknown.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub enum Reason {
    Unconfirmed(Kind),
    Unsupported(String),
    Callee(String),
    Recursion,
    Shape,
    Budget,
    Timeout,
    NoContract,
    Protocol,
    Internal(String),
    /// Every run of some path breaks it.
    Contradicted(Assumption),
    /// A search has met what only a proof can follow.
    LeftOut,
    Unreachable,
    /// A library function that handles pointers.
    NoModel(String),
    /// The function that needs its caller to keep an index, or a walk along a list, within bounds.
    TrustsLength(String),
}

impl fmt::Display for Reason {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Reason::Unconfirmed(kind) => write!(f, "an alarm was neither confirmed nor refuted: {}", kind.name()),
            Reason::Unsupported(what) => write!(f, "unsupported construct: {what}"),
            Reason::Callee(name) => write!(f, "it calls a function that is not proved: {name}"),
            Reason::Recursion => f.write_str("recursion over data that is not a list"),
            Reason::Shape => f.write_str("the heap grows in a shape that is not made of lists"),
            Reason::Budget => f.write_str("the step budget ran out"),
            Reason::Timeout => f.write_str("the time limit was reached"),
            Reason::NoContract => f.write_str("no arguments were found that make it safe"),
            Reason::Protocol => f.write_str("safety depends on how callers order their calls or share handles"),
            Reason::Contradicted(assumption) => write!(f, "a path breaks an assumption: {}", assumption.text()),
            Reason::Unreachable => f.write_str("it may reach code that is marked as unreachable"),
            Reason::NoModel(name) => write!(f, "it calls a library function that has no model: {name}"),
            Reason::TrustsLength(name) => write!(f, "a function trusts an index or length that it is given: {name}"),
            Reason::LeftOut => f.write_str("a path could not be followed exactly"),
            Reason::Internal(what) => write!(f, "internal error: {what}"),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Action {
    Read,
    Write,
    Free,
    Call,
    Test,
    Lose,
    Return,
    /// A linked node is added again.
    Relink,
    /// A function returns with a dead node on a list.
    LeaveLinked,
}

/// Who could have avoided a fault.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Blame {
    Code,
    /// The caller, by passing other arguments. The contract excludes the path.
    Caller,
    /// The caller too, but the code has shown that it expects such arguments.
    Shared,
}

/// The object that a fault concerns, as it was then.
#[derive(Clone, Debug)]
pub struct Victim {
    pub id: Option<ObjId>,
    pub storage: Storage,
    pub size: Option<Term>,
    pub history: History,
}

/// The bytes that a faulty access covers.
#[derive(Clone, Debug)]
pub struct Extent {
    /// In its object, or the address if it has none.
    pub offset: Term,
    pub len: Term,
}

#[derive(Clone, Debug)]
pub struct Fault {
    pub kind: Kind,
    pub action: Action,
    pub blame: Blame,
    /// The pointer or condition at fault.
    pub subject: Option<Operand>,
    pub victim: Option<Victim>,
    /// The event that made the value bad.
    pub cause: Moment,
    pub extent: Option<Extent>,
    /// A phrase that says more than the kind does.
    pub detail: Option<String>,
    /// The array member that it oversteps. The extent and the victim's size are then that member's.
    pub member: Option<MemberId>,
    /// The struct that the victim is read as, although it was made as another.
    pub taken_for: Option<RecordId>,
}

impl Victim {
    pub fn of(id: Option<ObjId>, object: &Object) -> Victim {
        Victim { id, storage: object.storage, size: object.size.clone(), history: History::clone(&object.history) }
    }
}

impl Fault {
    pub fn new(kind: Kind, action: Action, subject: Option<Operand>) -> Fault {
        Fault {
            kind,
            action,
            blame: Blame::Code,
            subject,
            victim: None,
            cause: 0,
            extent: None,
            detail: None,
            member: None,
            taken_for: None,
        }
    }

    pub fn on(self, id: ObjId, object: &Object) -> Fault {
        Fault { victim: Some(Victim::of(Some(id), object)), cause: object.history.died, ..self }
    }

    pub fn covering(self, offset: Term, len: Term) -> Fault {
        Fault { extent: Some(Extent { offset, len }), ..self }
    }

    pub fn in_member(self, window: &Window) -> Fault {
        let victim = self.victim.map(|victim| Victim { size: Some(Term::int(window.bytes.into())), ..victim });
        Fault { victim, member: Some(window.member), ..self }
    }

    /// Whether a precondition can rule it out. Of a NULL that the code has tested for, none can without making that
    /// branch dead.
    pub fn is_excludable(&self) -> bool {
        self.blame != Blame::Code && matches!(self.kind, Kind::OutOfBounds | Kind::Overlap)
    }

    /// A corruption shows later than it is made.
    pub fn is_placed_at_cause(&self) -> bool {
        self.kind == Kind::ListCorruption && matches!(self.action, Action::Relink | Action::LeaveLinked)
    }

    /// Whether an uninitialised value is tested, passed on or used as an address.
    pub fn is_of_uninit(&self) -> bool {
        self.kind == Kind::Uninit || self.detail.as_deref() == Some("uninitialised")
    }

    pub fn saying(self, detail: impl Into<String>) -> Fault {
        Fault { detail: Some(detail.into()), ..self }
    }
}
