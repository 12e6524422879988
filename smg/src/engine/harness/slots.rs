//! Where the client keeps its handles and the running call: in pins, so that they are part of the state.

use crate::exec::{Tuning, pin};
use crate::graph::{Graph, Note, Num, ObjId, ObjSet, RootKey, Val, View};
use crate::ir::{FuncId, RecordId};
use crate::num::Term;

/// A client holds this many handles of each type in a search, and one in a proof.
const HANDLES_PER_TYPE: u32 = 2;
const PINS_PER_SLOT: u32 = 3;
/// Pins from here on hold the running call's entry point, and then its arguments. Those below are slots.
const RUNNING: u32 = 1 << 16;

/// One of the record types whose objects the client holds.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct HandleType(u32);

impl HandleType {
    /// The type of `record` among `records`, which are ascending.
    pub fn of(records: &[RecordId], record: RecordId) -> Option<HandleType> {
        records.binary_search(&record).ok().map(|index| HandleType(index as u32))
    }

    pub fn all(records: &[RecordId]) -> Vec<HandleType> {
        (0..records.len() as u32).map(HandleType).collect()
    }

    pub fn slots(self, tuning: Tuning) -> impl Iterator<Item = Slot> {
        let (HandleType(index), count) = (self, if tuning.will_join() { 1 } else { HANDLES_PER_TYPE });
        (0..count).map(move |slot| Slot { handle: self, first_pin: (index * HANDLES_PER_TYPE + slot) * PINS_PER_SLOT })
    }
}

/// How a handle came to be held by something other than the client.
#[derive(Clone, Copy, PartialEq)]
pub enum Linked {
    AtBirth,
    By(FuncId),
}

/// The place of one handle.
#[derive(Clone, Copy, PartialEq)]
pub struct Slot {
    pub handle: HandleType,
    first_pin: u32,
}

impl Slot {
    fn keys(self) -> [RootKey; PINS_PER_SLOT as usize] {
        [0, 1, 2].map(|index| pin(self.first_pin + index))
    }

    pub fn value(self, graph: &Graph) -> Option<&Val> {
        let [value, _, _] = self.keys();
        graph.root(value)
    }

    pub fn target(self, graph: &Graph) -> Option<ObjId> {
        self.value(graph)?.target()
    }

    pub fn fill(self, graph: &mut Graph, handle: Val) {
        let [value, _, _] = self.keys();
        graph.set_root(value, handle);
    }

    pub fn clear(self, graph: &mut Graph) {
        for key in self.keys() {
            graph.set_root(key, Val::Uninit);
        }
    }

    /// The number of the call that gave the handle.
    pub fn giver(self, graph: &Graph) -> Option<usize> {
        let [_, giver, _] = self.keys();
        Some(graph.root(giver)?.as_num()?.origin.get() as usize)
    }

    /// The number goes in a note, so that it does not make states differ.
    pub fn set_giver(self, graph: &mut Graph, call: usize) {
        let [_, giver, _] = self.keys();
        graph.set_root(giver, Val::Num(Num { origin: Note(call as u32), ..Num::new(Term::ZERO, 32, View::Signed) }));
    }

    pub fn is_linked(self, graph: &Graph) -> bool {
        let [_, _, linked] = self.keys();
        graph.root(linked).is_some()
    }

    /// Absent also where a join has lost how.
    pub fn linked(self, graph: &Graph) -> Option<Linked> {
        let [_, _, linked] = self.keys();
        Some(u32::try_from(graph.root(linked)?.as_int()?).map_or(Linked::AtBirth, |func| Linked::By(FuncId(func))))
    }

    pub fn set_linked(self, graph: &mut Graph, how: Option<Linked>) {
        let [_, _, linked] = self.keys();
        let value = match how {
            None => Val::Uninit,
            Some(Linked::AtBirth) => Val::int(-1, 32),
            Some(Linked::By(FuncId(func))) => Val::int(func.into(), 32),
        };
        graph.set_root(linked, value);
    }
}

/// The index of the running entry point.
pub fn running_entry() -> RootKey {
    pin(RUNNING)
}

pub fn running_argument(index: usize) -> RootKey {
    pin(RUNNING + 1 + index as u32)
}

pub fn is_slot(key: RootKey) -> bool {
    key.frame == 0 && key.reg < RUNNING
}

/// Whether `id` is reachable from the file's globals or from `holders`.
pub fn is_reached(graph: &Graph, id: ObjId, holders: impl Iterator<Item = ObjId>) -> bool {
    let mut seen = ObjSet::default();
    graph.reach(&mut seen, holders.chain(graph.changed_statics()));
    seen.contains(id)
}

/// Whether anything but the slot `own` keeps `id` reachable.
pub fn is_held_elsewhere(graph: &Graph, id: ObjId, own: Option<Slot>) -> bool {
    let is_other = |key: RootKey| is_slot(key) && own.is_none_or(|own| own.first_pin != key.reg);
    is_reached(graph, id, graph.roots.iter().filter(|(key, _)| is_other(*key)).filter_map(|(_, value)| value.target()))
}
