//! The form of a table.

use crate::facts::Program;
use crate::graph::Family;
use crate::models::bounds::within;
use crate::models::model::WIDE;
use crate::models::primitives::{Block, Contents, Effect, Failure, Returns, Size, new};

/// One row of a table: the names, separated by spaces, then the effects and the result.
/// A name that ends in `*` stands for all that start so.
pub type Row = (&'static str, &'static [Effect], Returns);

pub use crate::models::bounds::INT_MAX;

/// 0, or -1 for a failure.
pub const STATUS: Returns = Returns::Steady(within(-1, 0));
/// 0, or an error number.
pub const ERROR_NUMBER: Returns = Returns::Steady(within(0, 4095));
/// A new descriptor, or -1. Few programs may open more than `select` can take.
pub const DESCRIPTOR: Returns = Returns::Outside(within(-1, INT_MAX).usually(-1, 1023));
/// An `int` that is not negative, or -1.
pub const NUMBER: Returns = Returns::Steady(within(-1, INT_MAX).usually(-1, 1));

/// A handle whose contents are the library's business.
pub const HANDLE: Block = new(Contents::Filled(Size::Unknown)).failing(Failure::Refused);
/// The call may give NULL, and the program must expect that.
pub const REFUSES: Effect = Effect::FailsWithNull(Failure::Refused);
/// The call may give NULL, for a reason that the program may have ruled out.
pub const MAY_REFUSE: Effect = Effect::FailsWithNull(Failure::Excusable);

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

/// What the library returns from storage of its own. Nothing may free it.
pub const STATIC_STORAGE: Allocator = Allocator::arena("the library's own storage");

pub struct Table {
    pub rows: &'static [Row],
    pub scope: Scope,
    /// The family of the blocks that its rows make, and then the others that they may free.
    pub allocators: &'static [Allocator],
    /// The size of the characters of its strings.
    pub unit: i128,
}

pub const fn table(scope: Scope, rows: &'static [Row]) -> Table {
    Table { rows, scope, allocators: &[MALLOC], unit: 1 }
}

impl Table {
    pub const fn wide(self) -> Table {
        Table { unit: WIDE, ..self }
    }

    pub const fn of(self, allocators: &'static [Allocator]) -> Table {
        Table { allocators, ..self }
    }
}
