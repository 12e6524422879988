//! What the effects of one call hand on to each other.

use crate::exec::Text;
use crate::graph::{Nullness, Num, ObjId, Ptr};
use crate::ir::{FuncId, MemberId, Operand};
use crate::models::model::Model;
use crate::models::primitives::Arg;
use crate::num::Term;

/// One call of a model.
pub struct Call<'c> {
    pub model: &'c Model,
    pub func: Option<FuncId>,
    pub args: &'c [Operand],
    /// The string or buffer last read, and its bytes if they are known.
    pub text: Option<Text>,
    pub bytes: Option<Vec<u8>>,
    pub len: Term,
    /// The same of the string read before it.
    pub earlier_text: Option<Text>,
    pub earlier_bytes: Option<Vec<u8>>,
    /// The length of the string last stored.
    pub stored: Term,
    /// The end of what was last copied.
    pub end: Option<Ptr>,
    /// What the last change of a counter found and left.
    pub counter: Option<Change>,
    /// The arguments that may be NULL and are taken not to be during the call.
    pub optional: Vec<(ObjId, Nullness)>,
}

impl<'c> Call<'c> {
    pub fn new(model: &'c Model, func: FuncId, args: &'c [Operand]) -> Call<'c> {
        Call {
            model,
            func: Some(func),
            args,
            text: None,
            bytes: None,
            len: Term::ZERO,
            earlier_text: None,
            earlier_bytes: None,
            stored: Term::ZERO,
            end: None,
            counter: None,
            optional: Vec::new(),
        }
    }

    /// A call without a prototype may pass too few arguments.
    pub fn arg(&self, index: Arg) -> Operand {
        self.args.get(index).copied().unwrap_or(Operand::Uninit)
    }
}

/// A scalar in memory that a model reads or writes.
#[derive(Clone, Copy)]
pub struct Field {
    pub base: Operand,
    pub offset: i64,
    pub bytes: u32,
    pub member: Option<MemberId>,
    pub is_pointer: bool,
}

/// What an operation on a counter found there, and left.
#[derive(Clone)]
pub struct Change {
    pub before: Num,
    pub after: Num,
    pub is_stored: bool,
    pub place: Operand,
}
