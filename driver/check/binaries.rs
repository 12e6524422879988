//! `smgcheck a.o libb.a c.so d.ko`: the files that were compiled into them, from the store.

use super::Refusal;
use super::compiled::{Compiled, Reviver};
use super::part::Part;
use super::run::Run;
use super::setup::Layers;
use crate::link::{self, Binary, Edit, Linked};
use crate::report::{Failure, Unit, printable};
use crate::store::Store;
use std::collections::{BTreeSet, HashSet};
use std::path::{Path, PathBuf};

const UNKNOWN: &str = "a file is not in the store";

/// What the inputs hold.
#[derive(Default)]
struct Holdings {
    known: Vec<(Compiled<'static>, Linked)>,
    /// What unknown objects define. A weak definition in a known file gives way to these.
    foreign_names: BTreeSet<String>,
}

impl Holdings {
    /// Tells whether the store knows all of `binary`.
    fn add(&mut self, binary: &Binary, store: Option<&Store>) -> bool {
        let ingredients = store.map(|store| link::look_up(store, binary)).unwrap_or_default();
        let (expected, before) = (ingredients.len(), self.known.len());
        for ingredient in ingredients {
            let compiled = store.and_then(|store| Compiled::load(store, &ingredient));
            let linked = Linked { ingredient, input: binary.file.clone(), is_in_shared_library: binary.is_shared };
            self.known.extend(compiled.map(|compiled| (compiled, linked)));
        }
        if expected == 0 && !binary.is_shared {
            let defined = binary.symbols.iter().flat_map(|symbols| &symbols.defined);
            self.foreign_names.extend(defined.filter(|it| !it.is_weak).map(|it| it.name.clone()));
        }
        expected > 0 && self.known.len() == before + expected
    }
}

/// The parts of `paths`. What is not in the store goes into the results.
pub fn parts(run: &mut Run, paths: &[&PathBuf], store: Option<&Store>, layers: &Layers) -> Result<Vec<Part>, Refusal> {
    let mut holdings = Holdings::default();
    for path in paths {
        let before = holdings.known.len();
        let binaries = Binary::all_in(path);
        let unknown: Vec<&Binary> = binaries.iter().filter(|binary| !holdings.add(binary, store)).collect();
        if holdings.known.len() == before {
            refuse(run, path);
        } else {
            unknown.into_iter().for_each(|binary| note_unknown(run, binary));
        }
    }
    let mut reviver = Reviver::new(layers);
    let mut seen = HashSet::new();
    let mut parts = Vec::new();
    for (compiled, linked) in holdings.known {
        let mut part = reviver.part(compiled, linked)?;
        let weak = part.module.functions.iter().filter(|it| it.attributes.weak).map(|it| &it.name);
        part.edits.extend(weak.filter(|name| holdings.foreign_names.contains(*name)).cloned().map(Edit::Lose));
        // A static and a shared library mostly hold the same code.
        if seen.insert(part.code) {
            parts.push(part);
        }
    }
    Ok(parts)
}

fn refuse(run: &mut Run, path: &Path) {
    let why = match path.metadata() {
        Err(error) => format!("cannot read the file: {error}"),
        Ok(_) => "it is not in the store: build it through smgcc with the same store, or use -p".into(),
    };
    let failure = Some(Failure::Rejected(vec![format!("{}: error: {why}", path.display())]));
    run.results.add_unknown(Unit { files: vec![path.into()], failure, ..Unit::default() }, &run.settings, UNKNOWN);
}

fn note_unknown(run: &mut Run, binary: &Binary) {
    let mut name = super::names::from_here(&binary.file).into_os_string();
    if let Some(member) = &binary.member {
        name.push(format!("({})", member.display()));
    }
    let note = format!("smgcheck: note: {} is unknown code: it is not in the store", name.display());
    run.results.notes += &(printable(&note) + "\n");
    run.results.add_unknown(Unit { files: vec![name.into()], ..Unit::default() }, &run.settings, UNKNOWN);
}
