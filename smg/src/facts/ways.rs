//! The ways in which a function is called.

use crate::ir::FuncId;

/// With more ways to call it than this, only what they agree on is kept.
const MAX_WAYS: usize = 4;

/// What the text of a call shows of one argument.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Passed {
    Anything,
    Number(i64),
    /// The address of a variable, a constant or a function.
    Address,
}

#[derive(Clone, Debug, Default)]
pub struct Callers {
    /// The functions that call it by name, ascending.
    pub functions: Vec<FuncId>,
    /// The arguments of those calls, without repeats.
    pub(super) ways: Vec<Vec<Passed>>,
}

impl Callers {
    pub(super) fn add(&mut self, way: Vec<Passed>) {
        if let Err(at) = self.ways.binary_search(&way) {
            self.ways.insert(at, way);
        }
    }

    pub(super) fn shorten(&mut self) {
        let common = |mut all: Vec<Passed>, way: Vec<Passed>| {
            all.iter_mut().zip(way).filter(|(known, other)| **known != *other).for_each(|it| *it.0 = Passed::Anything);
            all
        };
        if self.ways.len() > MAX_WAYS {
            self.ways = std::mem::take(&mut self.ways).into_iter().reduce(common).into_iter().collect();
        }
    }
}
