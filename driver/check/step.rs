//! One step of a build: a call of `smgcc` that compiles, links, or does both.
//!
//! The analysis runs beside the compiler. What depends on the compiler's output waits for the wrapper's word that it
//! has succeeded.

use super::compiled::{Compiled, Reviver};
use super::input::Input;
use super::part::Part;
use super::results::Results;
use super::run::Run;
use super::setup::{Layers, Recipe};
use super::{FrontEnd, Refusal};
use crate::cli::Settings;
use crate::compiler::{Invocation, Stage};
use crate::config::resolved;
use crate::link::{self, Binary, Ingredient, LinkLine, Linked, Markers, Resolution, Symbols};
use crate::report::{self, Output, Unit};
use crate::store::{self, Digest, Shelf, Store};
use crate::wrapper::analysis;
use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};
use std::sync::Arc;

pub struct Step<'a> {
    pub inputs: &'a [Input],
    pub invocation: &'a Invocation,
    pub layers: &'a Layers<'a>,
    pub front_end: FrontEnd,
}

/// What a step has found.
pub struct Done {
    /// With the units of this step's own sources.
    pub results: Results,
    /// The report on the files that it links.
    pub of_link: Output,
}

/// A source of this step.
struct Fresh {
    /// As the command names it.
    path: PathBuf,
    ingredient: Ingredient,
    symbols: Symbols,
}

/// The compiles that a link may take.
struct Compiles<'a> {
    store: &'a Store,
    fresh: &'a [Fresh],
    loaded: HashMap<Digest, Option<Compiled<'static>>>,
}

impl Compiles<'_> {
    fn load(&mut self, ingredient: &Ingredient) -> &mut Option<Compiled<'static>> {
        self.loaded.entry(ingredient.key).or_insert_with(|| Compiled::load(self.store, ingredient))
    }
}

impl Resolution for Compiles<'_> {
    fn symbols(&mut self, ingredient: &Ingredient) -> Option<Symbols> {
        let fresh = self.fresh.iter().find(|fresh| fresh.ingredient.key == ingredient.key);
        fresh.map(|it| it.symbols.clone()).or_else(|| Some(Symbols::of(&self.load(ingredient).as_ref()?.module)))
    }

    fn compile_of(&self, path: &Path) -> Option<Ingredient> {
        self.fresh.iter().find(|fresh| fresh.path == path).map(|fresh| fresh.ingredient.clone())
    }
}

/// The side of a step that links.
#[derive(Default)]
struct Link {
    /// What its output is made of.
    ingredients: Vec<Ingredient>,
    /// Those of the file that was compiled last, since they show best what this build asks for.
    settings: Option<Arc<Settings>>,
}

impl Step<'_> {
    pub fn run(&self, settings: Settings) -> Result<Done, Refusal> {
        let store = store::of_builds(&settings).and_then(|directory| Store::open_or_create(directory, &settings));
        let line = (self.invocation.stage == Stage::Link && settings.links())
            .then(|| LinkLine::parse(&settings.compiler_flags))
            .filter(|_| store.is_some() && !settings.dump_ir);
        let makes_library = line.as_ref().is_some_and(|line| line.output != link::Output::Program);
        let is_kept = store.is_some() && (self.invocation.stage == Stage::Object || makes_library);
        // An excluded file still has contracts to give.
        let is_of_use = is_kept || line.is_some() || self.inputs.iter().any(|input| input.is_reported(&settings));
        let inputs: Vec<&Input> = self.inputs.iter().filter(|_| is_of_use).collect();

        let mut run = Run::start(settings, self.layers.mode, store.as_ref(), self.front_end, inputs.len().max(1));
        let (mut parts, fresh) = self.lower(&mut run, &inputs, store.as_ref().filter(|_| is_kept));
        let is_closed = super::closed::entry_point(&run, &parts)?.is_some();
        let mut link = Link::default();
        if let Some((store, line)) = store.as_ref().zip(line.as_ref()) {
            run.limit_time(line.files().count());
            let mut compiles = Compiles { store, fresh: &fresh, loaded: HashMap::new() };
            let linked = link::resolve(line, store, &mut compiles);
            link.ingredients =
                linked.iter().filter(|it| !it.is_in_shared_library).map(|it| it.ingredient.clone()).collect();
            if !is_closed {
                link.settings = self.add_linked(&mut parts, linked, &mut compiles)?;
            }
        }
        if inputs.is_empty() {
            run.settings = link.settings.clone().unwrap_or(run.settings);
        }
        if is_closed || run.settings.dump_ir && !inputs.is_empty() {
            run.analyse(parts)?;
        } else if !inputs.is_empty() || parts.len() > 1 {
            super::open::analyse(&mut run, &mut parts);
        }

        let mut results = run.finish();
        let linked_units: Vec<Unit> = results.units.extract_if(.., |unit| unit.stored.is_some()).collect();
        let mut of_link = Output::default();
        if let Some(store) = store.filter(|_| analysis::has_compiler_succeeded()) {
            if is_kept {
                self.record(&store, fresh, link.ingredients, &results.units);
            }
            if let Some((settings, output)) = link.settings.zip(self.output()).filter(|_| !linked_units.is_empty()) {
                let markers = Markers { store: &store, output: &resolved(&output) };
                of_link = report::report_link(&linked_units, &settings.report, &markers);
            }
        }
        Ok(Done { results, of_link })
    }

    /// What this step links, if it does.
    pub fn output(&self) -> Option<PathBuf> {
        self.invocation.products().pop().filter(|_| self.invocation.stage == Stage::Link)
    }

    /// Gives each source that the front end accepts twice, in the same order, and keeps it in `store`.
    fn lower(&self, run: &mut Run, inputs: &[&Input], store: Option<&Store>) -> (Vec<Part>, Vec<Fresh>) {
        let recipe = Recipe::of(self.layers, &run.settings);
        let accepted = inputs.iter().zip(run.lower(inputs)).filter_map(|(input, part)| Some((input, part?)));
        let keep = |(input, part): (&&Input, Part)| {
            let compiled = Compiled::of(&part, &recipe);
            let ingredient = compiled.ingredient(&part.source);
            store.inspect(|store| store.put(Shelf::Compiled, ingredient.key, &compiled));
            let fresh = Fresh { path: input.path.clone(), ingredient, symbols: Symbols::of(&part.module) };
            (part, fresh)
        };
        accepted.map(keep).unzip()
    }

    /// Adds the stored files to this step's own `parts`. Gives the settings for [`Link::settings`].
    fn add_linked(
        &self,
        parts: &mut Vec<Part>,
        mut linked: Vec<Linked>,
        compiles: &mut Compiles,
    ) -> Result<Option<Arc<Settings>>, Refusal> {
        let mut reviver = Reviver::new(self.layers);
        let mut seen: HashSet<Digest> = parts.iter().map(|part| part.code).collect();
        let mut latest = None;
        // Code that is linked twice counts where its definitions win.
        linked.sort_by_key(|it| it.is_in_shared_library);
        for item in linked {
            if let Some(own) = compiles.fresh.iter().position(|fresh| fresh.ingredient.key == item.ingredient.key) {
                parts[own].edits = item.ingredient.edits;
            } else if let Some(compiled) = compiles.load(&item.ingredient).take() {
                // A shared library was reported when it was linked.
                let (time, is_in_output) = (compiled.time, !item.is_in_shared_library);
                let mut part = reviver.part(compiled, item)?;
                part.is_reported &= is_in_output && part.settings.links();
                if part.is_reported && latest.as_ref().is_none_or(|(newest, _)| time > *newest) {
                    latest = Some((time, Arc::clone(&part.settings)));
                }
                if seen.insert(part.code) {
                    parts.push(part);
                }
            }
        }
        Ok(latest.map(|(_, settings)| settings))
    }

    /// Tells the store what the compiler's outputs are made of. `linked` is that for a link.
    fn record(&self, store: &Store, fresh: Vec<Fresh>, linked: Vec<Ingredient>, own_units: &[Unit]) {
        let printed: Vec<Digest> =
            own_units.iter().flat_map(|it| &it.analysis.findings).map(report::identity).collect();
        let record = |product: &Path, mut ingredients: Vec<Ingredient>| {
            let is_own = |ingredient: &&mut Ingredient| fresh.iter().any(|it| it.ingredient.key == ingredient.key);
            ingredients.iter_mut().filter(is_own).for_each(|ingredient| ingredient.printed = printed.clone());
            if let Some(binary) = Binary::read(product).filter(|_| !ingredients.is_empty()) {
                link::record(store, &binary, ingredients);
            }
        };
        if let Some(output) = self.output() {
            return record(&output, linked);
        }
        for (source, object) in self.invocation.sources.iter().zip(self.invocation.products()) {
            record(&object, fresh.iter().filter(|it| it.path == source.path).map(|it| it.ingredient.clone()).collect());
        }
    }
}
