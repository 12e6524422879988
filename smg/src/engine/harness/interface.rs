//! Finding a file's handles, and what each entry point does with them.

use super::signature::Signature;
use super::slots::HandleType;
use crate::contract::Contract;
use crate::exec::Reason;
use crate::facts::Program;
use crate::ir::{FuncId, GlobalId, RecordId, Scalar};
use std::cell::Cell;
use std::collections::{BTreeMap, BTreeSet};
use std::hash::Hash;

const MAX_OPEN_ENTRIES: usize = 3;
const MAX_JUDGING_ENTRIES: usize = 10;
/// In instructions.
const SMALL_LINKED_MODULE: usize = 150;
const SMALL_MODULE: usize = 400;
const LARGE_MODULE: usize = 1_000;

/// What an entry point does with one parameter.
#[derive(Clone, Copy, PartialEq)]
pub enum Use {
    /// Any value.
    Plain,
    Borrows(HandleType),
    Consumes(HandleType),
    /// Caller's memory that becomes a handle.
    Initialises(HandleType),
    /// Where a new handle is stored.
    Receives(HandleType),
}

impl Use {
    /// The type of the handle that the client must already hold.
    pub fn taken(self) -> Option<HandleType> {
        if let Use::Borrows(handle) | Use::Consumes(handle) = self { Some(handle) } else { None }
    }
}

pub struct EntryPoint {
    pub func: FuncId,
    pub params: Vec<Use>,
    pub returns: Option<HandleType>,
}

impl EntryPoint {
    fn new(signature: &Signature, records: &[RecordId]) -> EntryPoint {
        let handle = |record: Option<RecordId>| HandleType::of(records, record?);
        let use_of = |index: usize| match (handle(signature.taken(index)), handle(signature.received(index))) {
            (Some(handle), _) if signature.initialised(index).is_some() => Use::Initialises(handle),
            (Some(handle), _) if signature.frees(index) => Use::Consumes(handle),
            (Some(handle), _) => Use::Borrows(handle),
            (None, Some(handle)) => Use::Receives(handle),
            (None, None) => Use::Plain,
        };
        EntryPoint {
            func: signature.func,
            params: signature.params().map(use_of).collect(),
            returns: handle(signature.result()),
        }
    }

    fn takes_handle(&self) -> bool {
        self.params.iter().any(|param| param.taken().is_some())
    }

    pub fn has_handle_param(&self) -> bool {
        self.params.iter().any(|&param| param != Use::Plain)
    }

    /// Whether one call has to do with several handles, which can then affect each other.
    pub fn relates_handles(&self) -> bool {
        let makes = self.returns.is_some() || self.params.iter().any(|param| matches!(param, Use::Receives(_)));
        self.params.iter().filter_map(|param| param.taken()).count() + usize::from(makes) > 1
    }
}

pub struct Harness {
    pub(super) entries: Vec<EntryPoint>,
    pub(super) handle_types: Vec<HandleType>,
    /// Some entry point unlinks these without freeing them, so callers are expected to.
    pub(super) unlinked_by_callers: BTreeSet<HandleType>,
    /// A sequence of calls was left out as a caller's mistake.
    pub(super) has_excluded: Cell<bool>,
}

/// Why a file that hands out a block as `void *`, and takes one back, is not proved: no client holds such a handle.
pub fn opaque_handle(program: &Program, contracts: &BTreeMap<FuncId, &Contract>) -> Option<Reason> {
    let public = contracts.iter().filter(|&(&func, _)| program.is_entry_point(func));
    let signatures: Vec<Signature> =
        public.map(|(&func, contract)| Signature { program, func, footprint: &contract.footprint }).collect();
    let makes = |is_relevant: fn(Scalar) -> bool| signatures.iter().any(|maker| maker.makes_opaque_handle(is_relevant));
    let may_misread = makes(|_| true) && signatures.iter().any(Signature::reads_opaque_handle);
    let may_leak = makes(|scalar| scalar == Scalar::Ptr) && signatures.iter().any(Signature::frees_opaque_handle);
    (may_misread || may_leak).then_some(Reason::Protocol)
}

impl Harness {
    /// The harness of the functions that have `contracts`. `None` if they keep no state between calls.
    pub fn new(program: &Program, contracts: &BTreeMap<FuncId, &Contract>) -> Option<Harness> {
        let signatures: Vec<Signature> = contracts
            .iter()
            .filter(|&(&func, _)| program.is_entry_point(func) && !program.is_main(func))
            .map(|(&func, contract)| Signature { program, func, footprint: &contract.footprint })
            .collect();
        let records = Vec::from_iter(signatures.iter().flat_map(Signature::made).collect::<BTreeSet<RecordId>>());
        let mut harness = Harness {
            entries: Vec::new(),
            handle_types: HandleType::all(&records),
            unlinked_by_callers: BTreeSet::new(),
            has_excluded: Cell::new(false),
        };
        let mut has_state = false;
        for signature in &signatures {
            let entry = EntryPoint::new(signature, &records);
            has_state |= signature.has_static_state() || entry.takes_handle();
            harness.add(signature, entry);
        }
        has_state.then_some(harness)
    }

    fn add(&mut self, signature: &Signature, entry: EntryPoint) {
        for (index, &param) in entry.params.iter().enumerate() {
            if let Use::Borrows(handle) = param
                && signature.unlinks(index)
            {
                self.unlinked_by_callers.insert(handle);
            }
        }
        // A function that touches no state has been analysed for every caller already.
        let is_involved = signature.has_static_state() || entry.returns.is_some() || entry.has_handle_param();
        // A method is for the handles whose table names it, and is reached through the file's own dispatch.
        let is_method =
            !signature.function().is_public && entry.takes_handle() && signature.program.calls_through_pointers();
        self.exclude_if(is_method);
        if is_involved && !is_method {
            self.entries.push(entry);
        }
    }

    pub(super) fn exclude_if(&self, is_left_out: bool) {
        self.has_excluded.set(self.has_excluded.get() || is_left_out);
    }

    /// Whether its entry points call few functions that have neither a body nor a model.
    pub fn is_self_contained(&self, program: &Program) -> bool {
        self.entries.iter().filter(|entry| program.globals_of(entry.func).is_none()).count() <= MAX_OPEN_ENTRIES
    }

    /// Whether its entry points lead into other files, and to more code in all than a small module has.
    pub fn is_widely_linked(&self, program: &Program) -> bool {
        self.leaves_its_file(program) && self.has_more_code(program, SMALL_MODULE)
    }

    fn leaves_its_file(&self, program: &Program) -> bool {
        self.entries.iter().any(|entry| program.leaves_its_file(entry.func))
    }

    pub fn is_sprawling(&self, program: &Program) -> bool {
        let limit = match self.is_self_contained(program) {
            _ if self.leaves_its_file(program) => SMALL_LINKED_MODULE,
            true => LARGE_MODULE,
            false => SMALL_MODULE,
        };
        self.has_more_code(program, limit)
    }

    fn has_more_code(&self, program: &Program, instructions: usize) -> bool {
        let (mut pending, mut seen) = (Vec::from_iter(self.entries.iter().map(|entry| entry.func)), BTreeSet::new());
        let mut size = 0;
        while let Some(func) = pending.pop().filter(|_| size <= instructions) {
            if seen.insert(func) {
                size += program.function(func).ops().count();
                pending.extend(&program.callees[func.index()]);
            }
        }
        size > instructions
    }

    /// Whether its search is thorough enough to find what a function alone shows, if that can really happen.
    pub fn can_judge(&self, program: &Program, func: FuncId) -> bool {
        let reaches =
            |entry: &EntryPoint| !program.is_entry_point(func) && program.reachable_from(entry.func).contains(&func);
        self.entries.len() <= MAX_JUDGING_ENTRIES
            && !self.is_widely_linked(program)
            && self.is_self_contained(program)
            && (self.calls(func) || self.entries.iter().any(reaches))
    }

    /// Whether `func` may change a global that an entry point uses.
    pub fn shares_state_with(&self, program: &Program, func: FuncId) -> bool {
        let changed = program.changed_by(|other| other == func);
        let is_changed = |global: &GlobalId| changed.contains(global);
        !changed.is_empty()
            && self
                .entries
                .iter()
                .any(|entry| program.globals_of(entry.func).is_none_or(|used| used.iter().any(is_changed)))
    }

    /// All that its analysis depends on beside the code, with each function under the name that `name` gives it.
    pub fn outline(&self, name: impl Fn(FuncId) -> u64) -> impl Hash {
        let entry = |entry: &EntryPoint| {
            (
                name(entry.func),
                entry.params.iter().map(std::mem::discriminant).collect::<Vec<_>>(),
                entry.returns.is_some(),
            )
        };
        let entries: Vec<_> = self.entries.iter().map(entry).collect();
        (entries, self.handle_types.len(), self.unlinked_by_callers.len(), self.has_excluded.get())
    }

    pub fn calls(&self, func: FuncId) -> bool {
        self.entries.iter().any(|entry| entry.func == func)
    }

    pub(super) fn has_destructor(&self, handle: HandleType) -> bool {
        self.entries.iter().any(|entry| entry.params.contains(&Use::Consumes(handle)))
    }
}
