//! One entry of the call cache.

use super::suspend::Suspended;
use super::table::{Entry, Table};
use crate::ir::FuncId;

/// The context of the code that the analysis starts in.
pub const OUTERMOST: usize = 0;

/// One function on one entry heap, with what it can return.
pub struct Context {
    pub func: FuncId,
    pub entry: Entry,
    pub exits: Table,
    pub(super) waiting: Vec<Waiting>,
    /// A later context of the same recursive function includes it.
    pub(super) is_superseded: bool,
}

/// A caller that goes on with each new exit.
#[derive(Clone)]
pub(super) struct Waiting {
    pub context: usize,
    pub caller: Suspended,
}

impl Context {
    pub(super) fn new(func: FuncId, entry: Entry) -> Context {
        Context { func, entry, exits: Table::default(), waiting: Vec::new(), is_superseded: false }
    }
}
