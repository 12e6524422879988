//! Carrying the ids in a result from the module that it was found in to another that has the same things.

use super::prints::{Print, Prints};
use crate::facts::Program;
use crate::ir::{FuncId, GlobalId, Labels, RecordId};
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};
use smallvec::SmallVec;

/// What the ids in a stored result stand for: each is an index into this.
#[derive(Clone, Debug, Default, Hash, Serialize, Deserialize)]
pub struct Names(Vec<Print>);

/// The things of one kind by their names, which a few may share.
struct Table(FxHashMap<Print, SmallVec<[u32; 1]>>);

impl Table {
    fn new(names: &[Print]) -> Table {
        let mut table = FxHashMap::<_, SmallVec<_>>::default();
        names.iter().zip(0..).for_each(|(&name, id)| table.entry(name).or_default().push(id));
        Table(table)
    }

    fn all(&self, name: Print) -> &[u32] {
        self.0.get(&name).map_or(&[], SmallVec::as_slice)
    }

    /// The only one of this name, or else the only one that `is_near`.
    fn find(&self, name: Print, is_near: impl Fn(u32) -> bool) -> Option<u32> {
        if let [only] = *self.all(name) {
            return Some(only);
        }
        let mut near = self.all(name).iter().copied().filter(|&id| is_near(id));
        near.next().filter(|_| near.next().is_none())
    }
}

pub struct Directory {
    pub prints: Prints,
    functions: Table,
    globals: Table,
    records: Table,
}

impl Directory {
    pub fn new(program: &Program) -> Directory {
        let prints = Prints::new(program);
        Directory {
            functions: Table::new(&prints.functions),
            globals: Table::new(&prints.globals),
            records: Table::new(&prints.records),
            prints,
        }
    }

    pub fn has_function(&self, name: Print) -> bool {
        !self.functions.all(name).is_empty()
    }

    /// The function that the home part means by `name`.
    pub fn function(&self, program: &Program, name: Print) -> Option<FuncId> {
        let own = self.functions.find(name, |id| program.part_of(FuncId(id)) == program.home());
        // The copies that several files have of a header's function do for each other if their code is the same.
        let of_header = || {
            let mut copies = self.functions.all(name).iter().map(|&id| FuncId(id));
            let first = copies.next().filter(|&first| !program.is_users(first))?;
            copies.all(|other| self.prints.code(program, other) == self.prints.code(program, first)).then_some(first)
        };
        own.map(FuncId).or_else(of_header)
    }

    /// Puts indices in place of the ids that `relabel` shows.
    pub fn detach(&self, relabel: impl FnOnce(&mut dyn Labels)) -> Names {
        let mut detaching = Detaching { directory: self, names: Vec::new() };
        relabel(&mut detaching);
        Names(detaching.names)
    }

    /// Undoes that for this module. `None` if it lacks one of the things.
    pub fn attach(&self, program: &Program, names: &Names, relabel: impl FnOnce(&mut dyn Labels)) -> Option<()> {
        let mut attaching = Attaching { directory: self, program, names, is_whole: true };
        relabel(&mut attaching);
        attaching.is_whole.then_some(())
    }
}

struct Detaching<'d> {
    directory: &'d Directory,
    names: Vec<Print>,
}

impl Detaching<'_> {
    fn index(&mut self, name: Print) -> u32 {
        let index = self.names.iter().position(|&known| known == name).unwrap_or(self.names.len());
        self.names.extend((index == self.names.len()).then_some(name));
        index as u32
    }
}

impl Labels for Detaching<'_> {
    fn function(&mut self, id: &mut FuncId) {
        *id = FuncId(self.index(self.directory.prints.functions[id.index()]));
    }

    fn global(&mut self, id: &mut GlobalId) {
        *id = GlobalId(self.index(self.directory.prints.globals[id.index()]));
    }

    fn record(&mut self, id: &mut RecordId) {
        *id = RecordId(self.index(self.directory.prints.records[id.index()]));
    }
}

struct Attaching<'a> {
    directory: &'a Directory,
    program: &'a Program<'a>,
    names: &'a Names,
    is_whole: bool,
}

impl Attaching<'_> {
    fn id(&mut self, index: usize, find: impl FnOnce(Print) -> Option<u32>) -> u32 {
        let Names(names) = self.names;
        let id = names.get(index).copied().and_then(find);
        self.is_whole &= id.is_some();
        id.unwrap_or_default()
    }
}

impl Labels for Attaching<'_> {
    fn function(&mut self, id: &mut FuncId) {
        let (directory, program) = (self.directory, self.program);
        *id = FuncId(self.id(id.index(), |name| Some(directory.function(program, name)?.index() as u32)));
    }

    fn global(&mut self, id: &mut GlobalId) {
        let (directory, program) = (self.directory, self.program);
        let is_home = |id: u32| !program.is_foreign_global(GlobalId(id));
        // Literals of one name have the same text.
        let literal = |name| {
            directory
                .globals
                .all(name)
                .first()
                .copied()
                .filter(|&id| program.module.globals[GlobalId(id)].name.is_empty())
        };
        *id = GlobalId(self.id(id.index(), |name| directory.globals.find(name, is_home).or_else(|| literal(name))));
    }

    fn record(&mut self, id: &mut RecordId) {
        let directory = self.directory;
        *id = RecordId(self.id(id.index(), |name| directory.records.find(name, |_| false)));
    }
}
