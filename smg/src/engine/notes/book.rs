//! The notes of each part: finding one that still holds, and adding new ones.

use super::names::{Directory, Names};
use super::prints::{Print, files_of, print_of};
use crate::contract::{Contract, Contracts};
use crate::engine::digest::{Digest, FileName};
use crate::exec::Reason;
use crate::facts::{Program, is_kernel};
use crate::ir::{FuncId, GlobalId};
use crate::options::Options;
use crate::report::ContractReport;
use serde::{Deserialize, Serialize};
use std::cell::RefCell;
use std::collections::BTreeSet;
use std::hash::Hash;
use std::sync::{Mutex, OnceLock, PoisonError};

/// A function has a note from each way of compiling it, and a few from links that see different files.
const VERSIONS_KEPT: usize = 6;

/// The subject of both the harness and the run from the start of `main`.
const WHOLE_PART: Print = 0;

/// What one analysis gives.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Recorded {
    pub digest: Digest,
    /// A harness has none.
    pub contract: Option<Contract>,
    /// The contract in words, if the function is proved and they are asked for.
    pub stated: Option<Vec<ContractReport>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
enum Aspect {
    Code,
    PlacedCode,
    Contract,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
struct Dependency {
    function: Print,
    aspect: Aspect,
    print: Print,
}

/// The function that was analysed, and all else that the analysis was asked with.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
struct Topic {
    subject: Print,
    question: Print,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
struct Note {
    topic: Topic,
    dependencies: Vec<Dependency>,
    contract_print: Print,
    names: Names,
    /// The files of the code whose places it depends on.
    files: Vec<FileName>,
    recorded: Recorded,
}

/// What earlier analyses have worked out about the functions of one file, contracts included.
///
/// Each entry says what it rests on and is used only if that still holds, so notes from another version of the file,
/// other options or another link are harmless. Only notes from another build of this crate are not.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Notes {
    /// Ascending by subject, and the latest of each first.
    notes: Vec<Note>,
}

/// Contracts that remember which of them were asked for.
struct Watched<'w> {
    contracts: &'w dyn Contracts,
    asked: RefCell<BTreeSet<FuncId>>,
}

impl Contracts for Watched<'_> {
    fn get(&self, func: FuncId) -> Option<&Contract> {
        self.asked.borrow_mut().insert(func);
        self.contracts.get(func)
    }
}

struct Shelf {
    old: Notes,
    new: Mutex<Vec<Note>>,
    /// What all analyses of the part depend on.
    print: OnceLock<Print>,
}

pub struct Notebook {
    /// Absent if no notes are kept.
    directory: Option<Directory>,
    shelves: Vec<Shelf>,
    contract_prints: Vec<OnceLock<Print>>,
}

fn print_options(options: &Options) -> Print {
    let lasting = Options { deadline: None, threads: 1, only_files: Vec::new(), ..options.clone() };
    print_of(&format!("{lasting:?}"))
}

fn file_names(program: &Program, functions: impl Iterator<Item = FuncId>) -> Vec<FileName> {
    let files = functions.flat_map(|func| files_of(program.module, func));
    files.map(|id| FileName { id, path: program.module.files[id].path.clone() }).collect()
}

impl Recorded {
    /// Another run may get further.
    fn is_cut_short(&self) -> bool {
        matches!(self.digest.reason, Some(Reason::Timeout | Reason::Internal(_)))
    }
}

impl Notebook {
    /// One that keeps nothing.
    pub fn closed() -> Notebook {
        Notebook { directory: None, shelves: Vec::new(), contract_prints: Vec::new() }
    }

    /// With the notes of each part. Pictures and transition systems are too large to keep.
    pub fn open(program: &Program, notes: Vec<Notes>) -> Notebook {
        let options = program.options;
        if options.pictures || options.termination || options.dump_its {
            return Notebook::closed();
        }
        let shelf = |old| Shelf { old, new: Mutex::default(), print: OnceLock::new() };
        Notebook {
            directory: Some(Directory::new(program)),
            shelves: notes.into_iter().map(shelf).collect(),
            contract_prints: program.all_functions().map(|_| OnceLock::new()).collect(),
        }
    }

    fn part_print(&self, directory: &Directory, program: &Program) -> Print {
        *self.shelves[program.home()].print.get_or_init(|| {
            let shared = program.shared_globals();
            let set = |ids: &Vec<GlobalId>| ids.iter().fold(0, |sum, id| sum ^ directory.prints.globals[id.index()]);
            let globals = [&shared.public, &shared.by_callbacks, &shared.freed_by_callbacks].map(set);
            print_of(&(print_options(program.options), globals, program.has_setup(), is_kernel(program.module)))
        })
    }

    fn print(
        &self,
        directory: &Directory,
        program: &Program,
        callees: &dyn Contracts,
        func: FuncId,
        aspect: Aspect,
    ) -> Print {
        let prints = &directory.prints;
        let own = match aspect {
            Aspect::Code => prints.code(program, func),
            Aspect::PlacedCode => prints.placed_code(program, func),
            Aspect::Contract => {
                let contract = callees.get(func).and_then(|_| self.contract_prints[func.index()].get());
                print_of(&(contract, prints.interface(program, func), program.size_class(func)))
            }
        };
        own ^ Print::from(program.is_foreign(func))
    }

    fn recall(
        &self,
        directory: &Directory,
        program: &Program,
        callees: &dyn Contracts,
        note: &Note,
    ) -> Option<Recorded> {
        let holds = |it: &Dependency| {
            let func = directory.function(program, it.function);
            func.is_some_and(|func| self.print(directory, program, callees, func, it.aspect) == it.print)
        };
        let mut recorded = note.dependencies.iter().all(holds).then(|| note.recorded.clone())?;
        directory.attach(program, &note.names, |labels| {
            recorded.contract.iter_mut().for_each(|contract| contract.relabel(labels));
            recorded.digest.relabel(labels);
        })?;
        let placed = note.dependencies.iter().filter(|it| it.aspect == Aspect::PlacedCode);
        let functions = placed.filter_map(|it| directory.function(program, it.function));
        recorded.digest.move_files(&note.files, &file_names(program, functions));
        Some(recorded)
    }

    fn write(
        &self,
        directory: &Directory,
        program: &Program,
        topic: Topic,
        watched: &Watched,
        mut recorded: Recorded,
    ) -> Note {
        let contract_print = recorded.contract.clone().map_or(0, |mut contract| {
            // Callers use no more of a function that is not proved.
            if !contract.is_proved {
                contract = Contract { weight: contract.weight, paths: contract.paths, ..Contract::unproved() };
            }
            let names = directory.detach(|labels| contract.relabel(labels));
            print_of(&(names, contract))
        });
        let names = directory.detach(|labels| {
            recorded.contract.iter_mut().for_each(|contract| contract.relabel(labels));
            recorded.digest.relabel(labels);
        });
        let code = if recorded.digest.has_places() { Aspect::PlacedCode } else { Aspect::Code };
        let entered = program.entered.take();
        let files = file_names(program, entered.iter().copied().filter(|_| code == Aspect::PlacedCode));
        let entered = entered.into_iter().map(|func| (func, code));
        let asked = watched.asked.take().into_iter().map(|func| (func, Aspect::Contract));
        let dependency = |(func, aspect): (FuncId, Aspect)| Dependency {
            function: directory.prints.functions[func.index()],
            aspect,
            print: self.print(directory, program, watched.contracts, func, aspect),
        };
        Note {
            topic,
            dependencies: entered.chain(asked).map(dependency).collect(),
            contract_print,
            names,
            files,
            recorded,
        }
    }

    pub fn is_open(&self) -> bool {
        self.directory.is_some()
    }

    fn topic(&self, directory: &Directory, program: &Program, func: Option<FuncId>, question: impl Hash) -> Topic {
        let subject = func.map_or(WHOLE_PART, |func| directory.prints.functions[func.index()]);
        Topic { subject, question: print_of(&(self.part_print(directory, program), question)) }
    }

    fn publish(&self, func: Option<FuncId>, note: &Note) {
        func.into_iter().for_each(|func| _ = self.contract_prints[func.index()].set(note.contract_print));
    }

    /// The result of an earlier analysis, if it still holds. `func` is absent for one of the whole home part, and
    /// `question` is whatever else it was asked with.
    pub fn look_up(
        &self,
        program: &Program,
        func: Option<FuncId>,
        question: impl Hash,
        callees: &dyn Contracts,
    ) -> Option<Recorded> {
        let directory = self.directory.as_ref()?;
        let (topic, notes) = (self.topic(directory, program, func, question), &self.shelves[program.home()].old.notes);
        let first = notes.partition_point(|note| note.topic.subject < topic.subject);
        let versions = notes[first..].iter().take_while(|note| note.topic.subject == topic.subject);
        versions
            .filter(|note| note.topic == topic)
            .find_map(|note| self.recall(directory, program, callees, note).inspect(|_| self.publish(func, note)))
    }

    /// The same, or else the result of `analyse`, which is then kept.
    pub fn consult(
        &self,
        program: &Program,
        func: Option<FuncId>,
        question: impl Hash,
        callees: &dyn Contracts,
        analyse: impl FnOnce(&dyn Contracts) -> Recorded,
    ) -> Recorded {
        let Some(directory) = &self.directory else { return analyse(callees) };
        self.look_up(program, func, &question, callees).unwrap_or_else(|| {
            let watched = Watched { contracts: callees, asked: RefCell::default() };
            *program.entered.borrow_mut() = func.into_iter().collect();
            let recorded = analyse(&watched);
            let topic = self.topic(directory, program, func, &question);
            let note = self.write(directory, program, topic, &watched, recorded.clone());
            self.publish(func, &note);
            if !recorded.is_cut_short() {
                self.shelves[program.home()].new.lock().unwrap_or_else(PoisonError::into_inner).push(note);
            }
            recorded
        })
    }

    /// How a question names a function. It changes with the function's code.
    pub fn name_code(&self, program: &Program, func: FuncId) -> Print {
        self.directory.as_ref().map_or(0, |directory| directory.prints.code(program, func))
    }

    /// How a question names a set of globals, with what they start as.
    pub fn name_globals(&self, program: &Program, globals: impl Iterator<Item = GlobalId>) -> Print {
        let Some(directory) = &self.directory else { return 0 };
        globals.fold(0, |sum, id| sum ^ directory.prints.contents(program, id))
    }

    /// The notes of each part, where they have changed.
    pub fn close(self) -> Vec<Option<Notes>> {
        let Some(directory) = &self.directory else { return Vec::new() };
        let updated = |Shelf { old, new, .. }: Shelf| {
            let mut notes =
                Some(new.into_inner().unwrap_or_else(PoisonError::into_inner)).filter(|new| !new.is_empty())?;
            let is_defined =
                |note: &Note| note.topic.subject == WHOLE_PART || directory.has_function(note.topic.subject);
            notes.extend(old.notes.into_iter().filter(is_defined));
            notes.sort_by_key(|note| note.topic.subject);
            let (mut last, mut count) = (None, 0);
            notes.retain(|note| {
                count = if last.replace(note.topic.subject) == Some(note.topic.subject) { count + 1 } else { 1 };
                count <= if note.topic.subject == WHOLE_PART { 2 * VERSIONS_KEPT } else { VERSIONS_KEPT }
            });
            Some(Notes { notes })
        };
        self.shelves.into_iter().map(updated).collect()
    }
}
