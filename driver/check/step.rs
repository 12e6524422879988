//! One step of a build: a call of `smgcc` that compiles, links, or does both.
//!
//! The analysis runs beside the compiler. What depends on the compiler's output waits for the wrapper's word that it
//! has succeeded.

use super::compiled::Compiled;
use super::input::Input;
use super::linkage::{Fresh, Linkage};
use super::part::Part;
use super::results::Results;
use super::run::Run;
use super::setup::{Layers, Recipe};
use super::{FrontEnd, Refusal, closed, open};
use crate::cli::Settings;
use crate::compiler::{self, Invocation, Stage};
use crate::config::resolved;
use crate::link::{self, Binary, Ingredient, LinkLine, Markers};
use crate::report::{self, Output, Unit};
use crate::store::{self, Digest, Shelf, Store};
use crate::wrapper::analysis;
use std::path::PathBuf;
use std::sync::Arc;

pub struct Step<'a> {
    inputs: &'a [Input],
    settings: &'a Settings,
    layers: &'a Layers<'a>,
    front_end: FrontEnd,
    store: Option<Store>,
    /// Present if it links, and that is analysed.
    line: Option<LinkLine>,
}

/// What a step has found.
pub struct Done {
    /// With the units of this step's own sources.
    pub results: Results,
    /// The report on the files that it links.
    pub of_link: Output,
}

/// A file that the compiler is making.
struct Product {
    path: PathBuf,
    ingredients: Vec<Ingredient>,
}

/// What waits for the compiler.
#[derive(Default)]
struct Pending {
    results: Results,
    products: Vec<Product>,
    /// The keys of this step's own compiles.
    own: Vec<Digest>,
    link_settings: Option<Arc<Settings>>,
}

impl<'a> Step<'a> {
    pub fn new(inputs: &'a [Input], settings: &'a Settings, layers: &'a Layers, front_end: FrontEnd) -> Self {
        let directory = store::of_builds(settings).filter(|_| !settings.dump_ir);
        let store = directory.and_then(|directory| Store::open_or_create(directory, settings));
        let links = store.is_some() && layers.invocation.stage == Stage::Link && settings.links();
        let line = links.then(|| LinkLine::parse(&settings.compiler_flags));
        Step { inputs, settings, layers, front_end, store, line }
    }

    pub fn run(&self) -> Result<Done, Refusal> {
        let pending = if self.inputs.is_empty() { self.link()? } else { self.compile()? };
        let Pending { mut results, products, own, link_settings } = pending;
        results.joint_name = self.output();
        let linked: Vec<Unit> = results.units.extract_if(.., |unit| unit.stored.is_some()).collect();
        let mut of_link = Output::default();
        if let Some(store) = self.store.as_ref().filter(|_| analysis::has_compiler_succeeded()) {
            if self.makes_linkable_code() {
                products.into_iter().for_each(|product| product.record(store, &own, &results.units));
            }
            if let Some((settings, output)) = link_settings.zip(self.output()).filter(|_| !linked.is_empty()) {
                let markers = Markers { store, output: &resolved(&output) };
                of_link = report::report_link(&linked, &settings.report, &markers);
            }
        }
        Ok(Done { results, of_link })
    }

    fn invocation(&self) -> &Invocation {
        self.layers.invocation
    }

    /// What this step links, if it does.
    fn output(&self) -> Option<PathBuf> {
        self.invocation().products().pop().filter(|_| self.invocation().stage == Stage::Link)
    }

    fn makes_linkable_code(&self) -> bool {
        let makes_library = self.line.as_ref().is_some_and(|line| line.output != link::Output::Program);
        self.store.is_some() && (self.invocation().stage == Stage::Object || makes_library)
    }

    fn start(&self, settings: &Settings) -> Run<'_> {
        Run::start(settings.clone(), self.layers.mode, self.store.as_ref(), self.front_end, self.inputs.len().max(1))
    }

    fn linkage(&self, fresh: &mut [Fresh]) -> Result<Linkage, Refusal> {
        let link = self.line.as_ref().zip(self.store.as_ref());
        link.map_or(Ok(Linkage::default()), |(line, store)| Linkage::new(line, store, fresh, self.layers))
    }

    /// A step without sources.
    fn link(&self) -> Result<Pending, Refusal> {
        let Linkage { ingredients, mut parts, settings } = self.linkage(&mut [])?;
        let mut pending = Pending { products: self.products(&[], ingredients), ..Pending::default() };
        if let Some(settings) = settings.filter(|_| parts.len() > 1) {
            // A tight limit for one file is not meant for all.
            let timeout = parts.iter().filter_map(|part| part.settings.timeout).max();
            let max_memory_mb = parts.iter().filter_map(|part| part.settings.max_memory_mb).max();
            let mut run = self.start(&Settings { timeout, max_memory_mb, ..Settings::clone(&settings) });
            open::analyse(&mut run, &mut parts);
            pending.results = run.finish();
            pending.link_settings = Some(settings);
        }
        Ok(pending)
    }

    /// A step with sources, which may link too.
    fn compile(&self) -> Result<Pending, Refusal> {
        // An excluded file still has contracts to give.
        let supplies_contracts = self.makes_linkable_code() || self.line.is_some();
        if !supplies_contracts && !self.inputs.iter().any(|input| input.is_reported(self.settings)) {
            return Ok(Pending::default());
        }
        let mut run = self.start(self.settings);
        let mut fresh = self.lower(&mut run);
        let linkage = self.linkage(&mut fresh)?;
        let products = self.products(&fresh, linkage.ingredients);
        let (own, mut parts): (_, Vec<Part>) = fresh.into_iter().map(|it| (it.ingredient.key, it.part)).unzip();
        if self.settings.dump_ir || closed::entry_point(&run, &parts)?.is_some() {
            run.analyse(parts)?;
        } else {
            parts.extend(linkage.parts);
            open::analyse(&mut run, &mut parts);
        }
        Ok(Pending { results: run.finish(), products, own, link_settings: linkage.settings })
    }

    /// The sources that the front end accepts. Nothing refers to their entries in the store until a product does.
    fn lower(&self, run: &mut Run) -> Vec<Fresh> {
        let recipe = Recipe::of(self.layers, self.settings);
        let keep = |input: &Input, part: Part| {
            let compiled = Compiled::of(&part, &recipe);
            let ingredient = compiled.ingredient(&part.source);
            if let Some(store) = self.store.as_ref().filter(|_| self.makes_linkable_code()) {
                store.put(Shelf::Compiled, ingredient.key, &compiled);
            }
            Fresh { path: input.path.clone(), ingredient, part }
        };
        let parts = run.lower(&Vec::from_iter(self.inputs));
        self.inputs.iter().zip(parts).filter_map(|(input, part)| Some(keep(input, part?))).collect()
    }

    /// The output of a link, which is made of `linked`, or else the object of each source.
    fn products(&self, fresh: &[Fresh], linked: Vec<Ingredient>) -> Vec<Product> {
        if let Some(path) = self.output() {
            return vec![Product { path, ingredients: linked }];
        }
        let object = |(source, path): (&compiler::Input, PathBuf)| {
            let own = fresh.iter().filter(|fresh| fresh.path == source.path);
            Product { path, ingredients: own.map(|fresh| fresh.ingredient.clone()).collect() }
        };
        self.invocation().sources.iter().zip(self.invocation().products()).map(object).collect()
    }
}

impl Product {
    /// `units` hold what the compiles with the keys `own` have found.
    fn record(mut self, store: &Store, own: &[Digest], units: &[Unit]) {
        for ingredient in self.ingredients.iter_mut().filter(|ingredient| own.contains(&ingredient.key)) {
            ingredient.printed = units.iter().flat_map(|unit| &unit.analysis.findings).map(report::identity).collect();
        }
        if let Some(binary) = Binary::read(&self.path).filter(|_| !self.ingredients.is_empty()) {
            link::record(store, &binary, self.ingredients);
        }
    }
}
