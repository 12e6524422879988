//! The results that a path remembers, so that it can give them again.

use crate::facts::Frame;
use crate::graph::Val;
use crate::num::Term;
use std::rc::Rc;

#[derive(Debug, PartialEq)]
pub(super) enum Operation {
    /// The instruction there, which is not modelled, such as a swap of bytes.
    Unmodelled(Frame, Vec<Val>),
    Quotient(Term, i128),
}

#[derive(Debug)]
pub struct Computed {
    pub(super) operation: Operation,
    pub(super) result: Val,
    /// With those before it.
    pub(super) count: u32,
    pub(super) previous: Option<Rc<Computed>>,
}
