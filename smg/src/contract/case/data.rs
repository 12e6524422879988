//! What a case is made of.

use crate::exec::Release;
use crate::facts::Frame;
use crate::graph::{End, Exposure, Fill, Hazard, Links, Marks, Moment, RecordAt, View};
use crate::ir::{BinaryOp, FuncId, GlobalId, Labels, MemberId, Reg};
use crate::num::{Range, Source};
use serde::{Deserialize, Serialize};

/// A term over the case's own symbols.
#[derive(Clone, Debug, PartialEq, Hash, Serialize, Deserialize)]
pub struct Linear {
    pub constant: i128,
    /// Each symbol's index with its coefficient.
    pub parts: Vec<(usize, i128)>,
}

#[derive(Clone, Debug, PartialEq, Hash, Serialize, Deserialize)]
pub struct Unknown {
    pub range: Range,
    /// Its range before the code tested it.
    pub declared: Range,
    pub source: Source,
    pub depth: u8,
    pub is_opaque: bool,
    pub is_conceded: bool,
}

#[derive(Clone, Debug, PartialEq, Hash, Serialize, Deserialize)]
pub enum Fact {
    NonNegative(Linear),
    NonZero(Linear),
    Computed { result: Linear, op: BinaryOp, bits: u8, left: Linear, right: Linear },
}

#[derive(Clone, Debug, PartialEq, Hash, Serialize, Deserialize)]
pub struct Number {
    pub term: Linear,
    pub bits: u8,
    pub view: View,
    pub is_uninit: bool,
    pub is_supplied: bool,
    pub is_computed: bool,
    pub origin: Moment,
}

#[derive(Clone, Debug, PartialEq, Hash, Serialize, Deserialize)]
pub enum Value {
    Number(Number),
    Pointer {
        node: usize,
        end: End,
        offset: Linear,
    },
    Function(FuncId),
    /// Or of no interest.
    Uninit,
}

#[derive(Clone, Debug, PartialEq, Hash, Serialize, Deserialize)]
pub enum Holding {
    Value(Value),
    Run { stride: u32, each: Value },
    Bytes(Vec<u8>),
    Blank(Fill),
}

#[derive(Clone, Debug, PartialEq, Hash, Serialize, Deserialize)]
pub struct Field {
    pub start: Linear,
    pub end: Linear,
    pub holding: Holding,
    pub member: Option<MemberId>,
    pub is_pointer: bool,
    pub is_self_link: bool,
    pub is_element: bool,
}

/// A list segment, or a block that may be absent.
#[derive(Clone, Debug, PartialEq, Hash, Serialize, Deserialize)]
pub struct Segment {
    pub links: Option<Links>,
    pub min: u32,
    pub at_most_one: bool,
}

#[derive(Clone, Debug, PartialEq, Hash, Serialize, Deserialize)]
pub struct NewBlock {
    /// The name of its allocator's family.
    pub family: String,
    pub is_arena: bool,
    pub size: Option<Linear>,
    pub align: u32,
    pub fill: Fill,
    pub segment: Option<Segment>,
    /// The node of the segment that has one of these in each element.
    pub owner: Option<usize>,
    pub is_freed_at_exit: bool,
    pub is_blurred: bool,
    pub has_trusted_index: bool,
    pub is_optional: bool,
}

/// Whose an object is.
#[derive(Clone, Debug, PartialEq, Hash, Serialize, Deserialize)]
pub enum Place {
    /// The caller's, which the arguments or the globals lead to on entry.
    Given,
    Global(GlobalId),
    New(NewBlock),
    /// A local whose scope has ended.
    Local,
    /// Memory that the case does not trace to its caller's, such as the result of unknown code.
    Other,
}

/// What the callee asks of an object of the caller's, on any path.
#[derive(Clone, Debug, Default, PartialEq, Hash, Serialize, Deserialize)]
pub struct Needs {
    pub is_dereferenced_untested: bool,
    /// The lowest and highest byte that it accesses at a constant offset.
    pub extent: Option<Range>,
    /// The nodes that the path has seen to be other objects.
    pub distinct_from: Vec<usize>,
}

#[derive(Clone, Debug, PartialEq, Hash, Serialize, Deserialize)]
pub struct Node {
    pub place: Place,
    pub needs: Needs,
    /// What its fields must hold before the call, and what is stored in them.
    pub before: Vec<Field>,
    pub after: Vec<Field>,
    pub is_alive: bool,
    /// How an object of the caller's is freed.
    pub release: Option<Release>,
    /// It is freed because a count in it ran out.
    pub is_counted: bool,
    pub exposure: Exposure,
    pub marks: Marks,
    pub record: Option<RecordAt>,
    pub born: Moment,
    pub died: Moment,
}

/// An event of the callee that a warning may need.
#[derive(Clone, Copy, Debug, PartialEq, Hash, Serialize, Deserialize)]
pub enum Happening {
    Allocated,
    Declared,
    AllocationFailed,
    Freed(Option<Reg>),
    ScopeEnded,
    Assigned {
        is_null: bool,
    },
    TestedNull(Reg),
    /// A branch ends in this call of unknown code.
    DeadEnd(Option<FuncId>),
    /// The last branch that could have gone either way.
    Choice,
}

#[derive(Clone, Debug, PartialEq, Hash, Serialize, Deserialize)]
pub struct Step {
    pub moment: Moment,
    pub happening: Happening,
    /// From the callee's own frame on.
    pub frames: Vec<Frame>,
}

#[derive(Clone, Debug, Default, PartialEq, Hash, Serialize, Deserialize)]
pub struct Case {
    pub args: Vec<Value>,
    pub results: Vec<Value>,
    /// A given node comes after the one whose field leads to it.
    pub nodes: Vec<Node>,
    pub symbols: Vec<Unknown>,
    pub facts: Vec<Fact>,
    /// What it leaves in the memory that has no node.
    pub hazards: Vec<Hazard>,
    pub steps: Vec<Step>,
    pub calls_unknown: bool,
    /// Some branch was decided by what the caller does not pass, such as the result of unknown code.
    pub has_own_choice: bool,
    pub has_concessions: bool,
}

impl Linear {
    pub fn as_int(&self) -> Option<i128> {
        self.parts.is_empty().then_some(self.constant)
    }

    pub fn as_symbol(&self) -> Option<usize> {
        if let ([(symbol, 1)], 0) = (&self.parts[..], self.constant) { Some(*symbol) } else { None }
    }
}

impl Field {
    pub fn value(&self) -> Option<&Value> {
        match &self.holding {
            Holding::Value(value) | Holding::Run { each: value, .. } => Some(value),
            Holding::Bytes(_) | Holding::Blank(_) => None,
        }
    }
}

impl Node {
    pub fn is_callers(&self) -> bool {
        matches!(self.place, Place::Given | Place::Global(_))
    }

    pub fn is_changed(&self) -> bool {
        !self.is_alive || !self.after.is_empty()
    }

    /// Whether the callee takes the pointer to it for an address.
    pub fn is_used(&self) -> bool {
        self.is_changed() || self.exposure.is_address
    }
}

impl Value {
    fn relabel(&mut self, labels: &mut dyn Labels) {
        if let Value::Function(func) = self {
            labels.function(func);
        }
    }
}

impl Case {
    /// A measure of the work that applying it takes.
    pub fn size(&self) -> usize {
        let fields: usize = self.nodes.iter().map(|node| 1 + node.before.len() + node.after.len()).sum();
        fields + self.symbols.len() + self.facts.len()
    }

    /// Changes each id that it holds.
    pub fn relabel(&mut self, labels: &mut dyn Labels) {
        self.args.iter_mut().chain(&mut self.results).for_each(|value| value.relabel(labels));
        for node in &mut self.nodes {
            if let Place::Global(global) = &mut node.place {
                labels.global(global);
            }
            node.record.iter_mut().for_each(|at| labels.record(&mut at.record));
            for field in node.before.iter_mut().chain(&mut node.after) {
                labels.member(&mut field.member);
                if let Holding::Value(value) | Holding::Run { each: value, .. } = &mut field.holding {
                    value.relabel(labels);
                }
            }
        }
        self.hazards.iter_mut().for_each(|hazard| labels.member(&mut hazard.member));
        for step in &mut self.steps {
            step.frames.iter_mut().for_each(|frame| labels.function(&mut frame.func));
            if let Happening::DeadEnd(Some(func)) = &mut step.happening {
                labels.function(func);
            }
        }
    }
}
