//! The form of a table.

use crate::facts::Program;
use crate::graph::Family;
use crate::models::primitives::{Effect, Returns};

/// One row of a table: the names, separated by spaces, then the effects and the result.
/// A name that ends in `*` stands for all that start so.
pub type Row = (&'static str, &'static [Effect], Returns);

pub const INT_MAX: i64 = i32::MAX as i64;

/// Which functions of its name a row stands for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Scope {
    /// All, even the program's own.
    Always,
    /// Those of `Library` and those of `Kernel`.
    Everywhere,
    /// Outside the kernel, those that the program does not define.
    Library,
    /// The same, unless one of the program's own headers declares it: a project may have its own `link` or `send`.
    Posix,
    /// Only those that a system header declares.
    System,
    /// In the kernel, those that the file being compiled does not define. Inline functions give way to the model.
    Kernel,
}

/// An allocator family, as a table names it.
#[derive(Clone, Copy)]
pub struct Allocator {
    name: &'static str,
    /// Losing one of its blocks is no leak.
    is_arena: bool,
}

impl Allocator {
    pub const fn named(name: &'static str) -> Allocator {
        Allocator { name, is_arena: false }
    }

    pub const fn arena(name: &'static str) -> Allocator {
        Allocator { name, is_arena: true }
    }

    pub fn family(self, program: &Program) -> Family {
        program.family(self.name, self.is_arena)
    }
}

pub const MALLOC: Allocator = Allocator::named("malloc");

/// Its deallocators take any block.
pub const ANY: Allocator = Allocator::arena("");

pub struct Table {
    pub rows: &'static [Row],
    pub scope: Scope,
    /// The family of the blocks that its rows make, and then the others that they may free.
    pub allocators: &'static [Allocator],
}

pub const fn table(scope: Scope, rows: &'static [Row]) -> Table {
    Table { rows, scope, allocators: &[MALLOC] }
}

impl Table {
    pub const fn of(self, allocators: &'static [Allocator]) -> Table {
        Table { allocators, ..self }
    }
}
