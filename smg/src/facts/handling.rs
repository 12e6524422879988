//! What a call may do with what it is given: a cheap over-approximation that every function has, proved or not.

use crate::graph::Writes;
use crate::ir::GlobalId;

/// Arguments from this one on share an entry.
pub const LAST_ARGUMENT: usize = 23;

const MAX_SPANS: usize = 12;
const MAX_GLOBALS: usize = 32;

/// What may be done to some memory.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Treatment {
    pub writes: Writes,
    /// Its address is stored, or given to unknown code.
    pub is_kept: bool,
    pub is_freed: bool,
    pub is_returned: bool,
}

impl Treatment {
    pub const KEPT: Treatment = Treatment { is_kept: true, ..Treatment::writing(Writes::Nothing) };
    pub const FREED: Treatment = Treatment { is_freed: true, ..Treatment::writing(Writes::Nothing) };
    pub const RETURNED: Treatment = Treatment { is_returned: true, ..Treatment::writing(Writes::Nothing) };
    /// What unknown code may do.
    pub const EXPOSED: Treatment = Treatment { is_kept: true, ..Treatment::writing(Writes::Pointers) };

    pub const fn writing(writes: Writes) -> Treatment {
        Treatment { writes, is_kept: false, is_freed: false, is_returned: false }
    }

    pub fn add(&mut self, other: Treatment) {
        self.writes = self.writes.max(other.writes);
        self.is_kept |= other.is_kept;
        self.is_freed |= other.is_freed;
        self.is_returned |= other.is_returned;
    }

    /// Whether the caller may no longer be the only one who can free it.
    pub fn is_taken(self) -> bool {
        self.is_kept || self.is_freed || self.is_returned
    }
}

/// Bytes, counted from where an argument points.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Written {
    pub start: i64,
    pub end: i64,
    pub writes: Writes,
}

impl Written {
    const FAR: i64 = 1 << 40;

    pub fn anywhere(writes: Writes) -> Written {
        Written { start: -Written::FAR, end: Written::FAR, writes }
    }

    pub fn onwards(writes: Writes) -> Written {
        Written { start: 0, end: Written::FAR, writes }
    }

    pub fn moved(self, bytes: i64) -> Written {
        let moved = |at: i64| match at.abs() {
            Written::FAR => at,
            _ => at.saturating_add(bytes).clamp(-Written::FAR, Written::FAR),
        };
        Written { start: moved(self.start), end: moved(self.end), ..self }
    }

    /// Whether it runs on for a length that is not known.
    pub fn is_open(self) -> bool {
        self.end == Written::FAR
    }

    fn contains(self, other: Written) -> bool {
        self.start <= other.start && other.end <= self.end && self.writes >= other.writes
    }

    fn hull(self, other: Written) -> Written {
        Written {
            start: self.start.min(other.start),
            end: self.end.max(other.end),
            writes: self.writes.max(other.writes),
        }
    }
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct ArgumentHandling {
    /// The object that it points into.
    pub own: Treatment,
    /// Where that is written.
    pub written: Vec<Written>,
    /// All that the pointers in that object lead to.
    pub beyond: Treatment,
}

impl ArgumentHandling {
    pub fn write(&mut self, span: Written) {
        self.own.writes = self.own.writes.max(span.writes);
        if self.written.iter().any(|known| known.contains(span)) {
            return;
        }
        self.written.retain(|known| !span.contains(*known));
        self.written.push(span);
        if self.written.len() > MAX_SPANS {
            self.written = self.written.iter().copied().reduce(Written::hull).into_iter().collect();
        }
    }

    pub fn expose(&mut self) {
        self.write(Written::anywhere(Writes::Pointers));
        self.own.add(Treatment::EXPOSED);
        self.beyond.add(Treatment::EXPOSED);
    }
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Handling {
    /// The last entry is also that of all later arguments.
    pub args: Vec<ArgumentHandling>,
    /// What is done to memory that no argument leads to, new blocks included.
    pub elsewhere: Treatment,
    /// The globals that it may change, ascending. Absent if they are too many to list.
    pub changed: Option<Vec<GlobalId>>,
    pub calls_unknown: bool,
    pub allocates: bool,
    pub may_return: bool,
}

impl Handling {
    /// That of a function with so many parameters that does nothing.
    pub fn none(params: usize) -> Handling {
        let args = vec![ArgumentHandling::default(); params.min(LAST_ARGUMENT) + 1];
        Handling { args, changed: Some(Vec::new()), may_return: true, ..Handling::default() }
    }

    pub fn arg(&self, index: usize) -> &ArgumentHandling {
        &self.args[index.min(self.args.len() - 1)]
    }

    pub fn arg_mut(&mut self, index: usize) -> &mut ArgumentHandling {
        let last = self.args.len() - 1;
        &mut self.args[index.min(last)]
    }

    pub fn change(&mut self, global: GlobalId) {
        let Some(changed) = &mut self.changed else { return };
        if let Err(at) = changed.binary_search(&global) {
            changed.insert(at, global);
        }
        if changed.len() > MAX_GLOBALS {
            self.changed = None;
        }
    }

    pub fn frees_arguments(&self) -> bool {
        self.args.iter().any(|arg| arg.own.is_freed || arg.beyond.is_freed)
    }

    /// Whether a call may make a block, or change who owns one that it is given.
    pub fn moves_ownership(&self) -> bool {
        self.allocates || self.args.iter().any(|arg| arg.own.is_taken() || arg.beyond.is_taken())
    }
}
