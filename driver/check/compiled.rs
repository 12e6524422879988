//! What a compile leaves in the store, and how a later run makes a part of it again.

use super::names::{from_here, is_on_disk};
use super::part::Part;
use super::setup::{Layers, Recipe};
use super::{Refusal, plan};
use crate::cli::Settings;
use crate::config::absolute;
use crate::link::{Ingredient, Linked, Origin};
use crate::report::{Stored, Unit};
use crate::store::{self, Digest, Shelf, Store, digest};
use serde::{Deserialize, Serialize};
use smg::ir::Module;
use std::borrow::Cow;
use std::collections::hash_map::{Entry, HashMap};
use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, SystemTime};

#[derive(Serialize, Deserialize)]
pub struct Compiled<'a> {
    pub module: Cow<'a, Module>,
    code: Digest,
    command: Digest,
    unhonoured: Vec<String>,
    flags: Vec<String>,
    /// The value of `-o`.
    object: Option<OsString>,
    recipe: Recipe,
    pub time: SystemTime,
}

impl<'a> Compiled<'a> {
    pub fn of(part: &'a Part, recipe: &Recipe) -> Self {
        Compiled {
            module: Cow::Borrowed(&part.module),
            code: part.code,
            command: part.command,
            unhonoured: part.unhonoured.clone(),
            flags: part.unit.flags.clone(),
            object: part.unit.object.clone().map(OsString::from),
            recipe: recipe.clone(),
            time: SystemTime::now(),
        }
    }

    /// How products refer to this compile of `source`, in the current directory.
    pub fn ingredient(&self, source: &Path) -> Ingredient {
        let text = store::digest_of_file(source).unwrap_or_default();
        let origin = Origin { source: source.into(), directory: absolute(Path::new(".")), text };
        let key = digest(&(&origin, self.code, self.command, &self.unhonoured, &self.object, &self.recipe));
        Ingredient { key, origin, moves: Vec::new(), edits: Vec::new(), printed: Vec::new() }
    }

    pub fn load(store: &Store, ingredient: &Ingredient) -> Option<Compiled<'static>> {
        let mut compiled: Compiled = store.get(Shelf::Compiled, ingredient.key)?;
        for change in &ingredient.moves {
            for file in compiled.module.to_mut().files.iter_mut().filter(|file| is_on_disk(&file.path)) {
                file.path = change.apply(file.path.as_ref()).to_string_lossy().into_owned();
            }
            compiled.recipe.config = compiled.recipe.config.map(|path| change.apply(path.as_ref()).into());
            compiled.code = digest(&(compiled.code, change));
        }
        Some(compiled)
    }
}

/// Makes parts of stored compiles, each with the settings that it was compiled under.
pub struct Reviver<'a> {
    layers: &'a Layers<'a>,
    /// By recipe, directory of the compile and directory of the source.
    settings: HashMap<Digest, Arc<Settings>>,
}

impl<'a> Reviver<'a> {
    pub fn new(layers: &'a Layers) -> Self {
        Reviver { layers, settings: HashMap::new() }
    }

    fn settings(&mut self, recipe: &Recipe, origin: &Origin) -> Result<Arc<Settings>, Refusal> {
        Ok(Arc::clone(match self.settings.entry(digest(&(recipe, &origin.directory, origin.source.parent()))) {
            Entry::Occupied(known) => known.into_mut(),
            Entry::Vacant(place) => place.insert(Arc::new(self.layers.settle_for(recipe, origin)?)),
        }))
    }

    pub fn part(&mut self, compiled: Compiled, linked: Linked) -> Result<Part, Refusal> {
        let Linked { ingredient: Ingredient { origin, edits, printed, .. }, input, .. } = linked;
        let settings = self.settings(&compiled.recipe, &origin)?;
        let module = compiled.module.into_owned();
        let unit = Unit {
            files: vec![from_here(&origin.source)],
            object: compiled.object.map(|object| origin.directory.join(PathBuf::from(object))),
            flags: compiled.flags,
            undefined: plan::undefined([&module].into_iter()),
            code: Some(compiled.code),
            stored: Some(Stored { settings: settings.report.clone(), printed, directory: origin.directory, input }),
            ..Unit::default()
        };
        Ok(Part {
            module,
            code: compiled.code,
            unhonoured: compiled.unhonoured,
            is_reported: !settings.exclude.contains(&origin.source),
            source: origin.source,
            command: compiled.command,
            edits,
            settings,
            unit,
            spent: Duration::ZERO,
        })
    }
}
