//! The side of a build step that links: which compiles go in, as parts to analyse.

use super::Refusal;
use super::compiled::{Compiled, Reviver};
use super::part::Part;
use super::setup::Layers;
use crate::cli::Settings;
use crate::link::{self, Ingredient, LinkLine, Resolution, Symbols};
use crate::store::{Digest, Store};
use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// A source that the step itself compiles.
pub struct Fresh {
    /// As the command names it.
    pub path: PathBuf,
    pub ingredient: Ingredient,
    pub part: Part,
}

/// The compiles that a link may take.
struct Compiles<'a> {
    store: &'a Store,
    fresh: &'a mut [Fresh],
    loaded: HashMap<Digest, Option<Compiled<'static>>>,
}

impl Compiles<'_> {
    fn own(&mut self, ingredient: &Ingredient) -> Option<&mut Part> {
        self.fresh.iter_mut().find(|fresh| fresh.ingredient.key == ingredient.key).map(|fresh| &mut fresh.part)
    }

    fn stored(&mut self, ingredient: &Ingredient) -> &mut Option<Compiled<'static>> {
        self.loaded.entry(ingredient.key).or_insert_with(|| Compiled::load(self.store, ingredient))
    }
}

impl Resolution for Compiles<'_> {
    fn symbols(&mut self, ingredient: &Ingredient) -> Option<Symbols> {
        let own = self.own(ingredient).map(|part| Symbols::of(&part.module));
        own.or_else(|| Some(Symbols::of(&self.stored(ingredient).as_ref()?.module)))
    }

    fn compile_of(&self, path: &Path) -> Option<Ingredient> {
        self.fresh.iter().find(|fresh| fresh.path == path).map(|fresh| fresh.ingredient.clone())
    }
}

#[derive(Default)]
pub struct Linkage {
    /// What the output is made of.
    pub ingredients: Vec<Ingredient>,
    /// The files of earlier compiles.
    pub parts: Vec<Part>,
    /// Those of the reported file that was compiled last, which show best what this build asks for.
    pub settings: Option<Arc<Settings>>,
}

impl Linkage {
    /// Also gives the parts of `fresh` their edits.
    pub fn new(line: &LinkLine, store: &Store, fresh: &mut [Fresh], layers: &Layers) -> Result<Linkage, Refusal> {
        let mut seen: HashSet<Digest> = fresh.iter().map(|fresh| fresh.part.code).collect();
        let mut compiles = Compiles { store, fresh, loaded: HashMap::new() };
        let mut linked = link::resolve(line, store, &mut compiles);
        // Code that is linked twice counts where its definitions win.
        linked.sort_by_key(|item| item.is_in_shared_library);
        let mut reviver = Reviver::new(layers);
        let mut linkage = Linkage::default();
        let mut latest = None;
        for item in linked {
            let is_in_output = !item.is_in_shared_library;
            linkage.ingredients.extend(is_in_output.then(|| item.ingredient.clone()));
            if let Some(part) = compiles.own(&item.ingredient) {
                part.edits = item.ingredient.edits;
            } else if let Some(compiled) = compiles.stored(&item.ingredient).take() {
                let time = Some(compiled.time);
                let mut part = reviver.part(compiled, item)?;
                // A shared library was reported when it was linked.
                part.is_reported &= is_in_output && part.settings.links();
                if part.is_reported && time > latest {
                    latest = time;
                    linkage.settings = Some(Arc::clone(&part.settings));
                }
                linkage.parts.extend(seen.insert(part.code).then_some(part));
            }
        }
        Ok(linkage)
    }
}
