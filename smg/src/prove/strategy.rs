//! How much a fixpoint keeps. The cheapest strategy runs first, and each later one only where doubt remains.

use crate::abstraction::{ArrayDetail, ListDetail};
use crate::join::Tolerance;

#[derive(Clone, Copy, Debug)]
pub struct Strategy {
    /// How much a join at a loop head may lose.
    pub tolerance: Tolerance,
    /// Keep states apart that differ in a constant that is not a counter.
    pub keeps_flags: bool,
    pub is_relational: bool,
    pub lists: ListDetail,
    pub arrays: ArrayDetail,
    /// Reuse the result of a call with a loop wherever the part of the heap that it reaches is the same.
    pub caches_calls: bool,
    /// Follow short counted loops round by round, and keep the cells of small tables apart.
    pub unrolls: bool,
    /// Keep the code's own numbers apart from the caller's, as a proof must that bounds some by a precondition.
    pub audits_callers: bool,
}

impl Strategy {
    /// Shapes with constants and intervals.
    pub const CHEAP: Strategy = Strategy {
        tolerance: Tolerance::Incomparable,
        keeps_flags: false,
        is_relational: false,
        lists: ListDetail { lengths: false, spare_named_nodes: false, spare_values: false },
        arrays: ArrayDetail::None,
        caches_calls: true,
        unrolls: false,
        audits_callers: false,
    };

    pub const fn audited(self) -> Strategy {
        Strategy { audits_callers: true, ..self }
    }

    /// The same numbers, but joins only where one shape includes the other.
    pub const CAREFUL: Strategy = Strategy {
        tolerance: Tolerance::Comparable,
        keeps_flags: true,
        lists: ListDetail { spare_named_nodes: true, ..Strategy::CHEAP.lists },
        ..Strategy::CHEAP
    };

    /// Linear relations between numbers, offsets, sizes and list lengths.
    pub const RELATIONAL: Strategy = Strategy {
        is_relational: true,
        lists: ListDetail { lengths: true, ..Strategy::CAREFUL.lists },
        arrays: ArrayDetail::Terminators,
        caches_calls: false,
        ..Strategy::CAREFUL
    };

    /// Cheap shapes, with each cell of a small table.
    pub const UNROLLED: Strategy = Strategy { unrolls: true, ..Strategy::CHEAP };

    /// Cheap shapes, with list lengths and relations.
    pub const COUNTED: Strategy = Strategy {
        is_relational: true,
        lists: ListDetail { lengths: true, ..Strategy::CHEAP.lists },
        caches_calls: false,
        ..Strategy::CHEAP
    };

    /// Also the cells of arrays that are in use.
    pub const CELLS: Strategy = Strategy { arrays: ArrayDetail::Cells, ..Strategy::RELATIONAL };

    /// Also what arrays and lists hold.
    pub const CONTENTS: Strategy = Strategy {
        lists: ListDetail { spare_values: true, ..Strategy::RELATIONAL.lists },
        arrays: ArrayDetail::Ranges,
        ..Strategy::RELATIONAL
    };
}
