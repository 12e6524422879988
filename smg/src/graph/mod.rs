//! Symbolic memory graphs: objects, the values in them, and the constraints on their numbers.

mod canonical;
mod check;
mod content;
mod danger;
mod forks;
mod hazard;
mod id;
mod object;
mod print;
mod printer;
mod reach;
mod slice;
mod statics;
mod summary;
mod value;

pub use content::Read;
pub use danger::{Danger, Hazard};
pub use forks::{Forks, Script};
pub use id::ObjId;
pub use object::*;
pub(crate) use printer::Printer;
pub use reach::ObjSet;
pub use statics::Statics;
pub use value::*;

use crate::num::{Store, Term};
use std::rc::Rc;

/// Names a register of one frame, or in frame 0 a value held for code that the state does not show.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct RootKey {
    pub frame: u32,
    pub reg: u32,
}

/// A set of memory states. Copies share whatever they do not change.
#[derive(Clone, Debug)]
pub struct Graph {
    /// Ascending by key. An absent register is uninitialised.
    pub roots: Vec<(RootKey, Val)>,
    objects: Vec<Option<Rc<Object>>>,
    /// The globals that differ from their initial state, ascending.
    changed_statics: Vec<(ObjId, Rc<Object>)>,
    statics: Rc<Statics>,
    store: Rc<Store>,
    /// Ascending.
    pub hazards: Vec<Hazard>,
    /// The path has followed a test of an over-approximated value, so it may not be feasible.
    pub is_inexact: bool,
    /// Numbers that were loaded across several fields, as a small struct is when passed by value, with those fields.
    pub bundles: Vec<(Term, Rc<[Piece]>)>,
}

impl std::ops::Index<ObjId> for Graph {
    type Output = Object;
    fn index(&self, id: ObjId) -> &Object {
        self.shared(id)
    }
}

impl std::ops::IndexMut<ObjId> for Graph {
    fn index_mut(&mut self, id: ObjId) -> &mut Object {
        if let Some(index) = id.as_dynamic() {
            return Rc::make_mut(self.objects[index].as_mut().expect("a pointer's object exists"));
        }
        let at = self.changed_statics.binary_search_by_key(&id, |entry| entry.0).unwrap_or_else(|at| {
            self.changed_statics.insert(at, (id, self.statics.initial(id).clone()));
            at
        });
        Rc::make_mut(&mut self.changed_statics[at].1)
    }
}

impl Graph {
    pub fn new(statics: Rc<Statics>) -> Graph {
        Graph {
            roots: Vec::new(),
            objects: Vec::new(),
            changed_statics: Vec::new(),
            statics,
            store: Rc::default(),
            hazards: Vec::new(),
            is_inexact: false,
            bundles: Vec::new(),
        }
    }

    /// A graph over the same program, with nothing in it.
    pub fn emptied(&self) -> Graph {
        Graph::new(self.statics.clone())
    }

    pub fn pointer_bytes(&self) -> u32 {
        self.statics.pointer_bytes.into()
    }

    pub fn pointer_bits(&self) -> u8 {
        self.statics.pointer_bytes * 8
    }

    pub fn null(&self) -> Val {
        Val::int(0, self.pointer_bits())
    }

    pub fn store(&self) -> &Store {
        &self.store
    }

    pub fn store_mut(&mut self) -> &mut Store {
        Rc::make_mut(&mut self.store)
    }

    pub fn set_store(&mut self, store: Store) {
        self.store = Rc::new(store);
    }

    pub fn normal(&self, term: &Term) -> Term {
        self.store.normal(term)
    }

    fn shared(&self, id: ObjId) -> &Rc<Object> {
        match id.as_dynamic() {
            Some(index) => self.objects[index].as_ref().expect("a pointer's object exists"),
            None => match self.changed_statics.binary_search_by_key(&id, |entry| entry.0) {
                Ok(at) => &self.changed_statics[at].1,
                Err(_) => self.statics.initial(id),
            },
        }
    }

    pub fn add(&mut self, object: Object) -> ObjId {
        self.objects.push(Some(Rc::new(object)));
        ObjId::dynamic(self.objects.len() - 1)
    }

    pub fn remove(&mut self, id: ObjId) {
        match id.as_dynamic() {
            Some(index) => self.objects[index] = None,
            None => self.changed_statics.retain(|entry| entry.0 != id),
        }
    }

    pub fn contains(&self, id: ObjId) -> bool {
        id.as_dynamic().is_none_or(|index| self.objects.get(index).is_some_and(Option::is_some))
    }

    /// One more than the highest dynamic id.
    pub fn capacity(&self) -> usize {
        self.objects.len()
    }

    pub fn changed_statics(&self) -> impl Iterator<Item = ObjId> + '_ {
        self.changed_statics.iter().map(|entry| entry.0)
    }

    /// The changed globals, then the dynamic objects.
    pub fn objects(&self) -> impl Iterator<Item = (ObjId, &Object)> {
        let dynamic = self
            .objects
            .iter()
            .enumerate()
            .filter_map(|(index, slot)| Some((ObjId::dynamic(index), &**slot.as_ref()?)));
        self.changed_statics.iter().map(|(id, object)| (*id, &**object)).chain(dynamic)
    }

    pub fn ids(&self) -> Vec<ObjId> {
        self.objects().map(|(id, _)| id).collect()
    }

    pub fn root(&self, key: RootKey) -> Option<&Val> {
        self.roots.binary_search_by_key(&key, |entry| entry.0).ok().map(|at| &self.roots[at].1)
    }

    /// Sets a register and returns what it held.
    pub fn set_root(&mut self, key: RootKey, value: Val) -> Option<Val> {
        match (self.roots.binary_search_by_key(&key, |entry| entry.0), value) {
            (Ok(at), Val::Uninit) => Some(self.roots.remove(at).1),
            (Ok(at), value) => Some(std::mem::replace(&mut self.roots[at].1, value)),
            (Err(_), Val::Uninit) => None,
            (Err(at), value) => {
                self.roots.insert(at, (key, value));
                None
            }
        }
    }

    /// Replaces each value for which `replace` gives another, everywhere.
    pub fn rewrite(&mut self, replace: impl Fn(&Val) -> Option<Val>) {
        let apply = |value: &mut Val| {
            if let Some(new) = replace(value) {
                *value = new;
            }
        };
        self.roots.iter_mut().for_each(|entry| apply(&mut entry.1));
        for object in self.objects.iter_mut().flatten().chain(self.changed_statics.iter_mut().map(|entry| &mut entry.1))
        {
            let entry = object.history.entry.iter().filter_map(|piece| piece.content.value());
            if object.values().chain(entry).any(|value| replace(value).is_some()) {
                Rc::make_mut(object).values_mut().for_each(apply);
            }
        }
    }

    /// Replaces the pointers to `id` for which `replace` gives a value.
    pub fn redirect(&mut self, id: ObjId, replace: impl Fn(&Ptr) -> Option<Val>) {
        self.rewrite(|value| value.as_ptr().filter(|ptr| ptr.obj == id).and_then(&replace));
    }

    /// Whether `id` is nested in `ancestor`, at any depth.
    pub fn is_nested_in(&self, id: ObjId, ancestor: ObjId) -> bool {
        std::iter::successors(self[id].owner, |&owner| self[owner].owner).any(|owner| owner == ancestor)
    }
}
