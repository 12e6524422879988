//! Decides what each function and global of each module becomes in the linked module.

use crate::ir::*;
use rustc_hash::{FxBuildHasher, FxHashMap};
use std::hash::BuildHasher;

/// The index of the module that each function and global of a linked module comes from.
#[derive(Clone, Debug, Default)]
pub struct Origins {
    pub functions: Vec<usize>,
    pub globals: Vec<usize>,
}

impl Origins {
    /// Those of a module that was not linked.
    pub fn single(module: &Module) -> Origins {
        Origins { functions: vec![0; module.functions.len()], globals: vec![0; module.globals.len()] }
    }
}

/// How strong a symbol's claim to its name is.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Claim {
    /// With its number of parameters, so that a prototype beats `f()`.
    Declaration(usize),
    Weak,
    Strong,
}

/// A module, and a symbol's index in it.
type Origin = (usize, usize);

/// The symbols of one kind. Each entry of `places` is an index into `kept`, once that is known.
struct Placement {
    places: Vec<Vec<Option<usize>>>,
    kept: Vec<Origin>,
}

impl Placement {
    /// Places the symbols that have a claim to a name. Rival definitions are one if `are_one` says so. A declaration
    /// that does not `fit` the definition is of another program's symbol.
    fn new(
        claims: Vec<Vec<Option<(&str, Claim)>>>,
        are_one: impl Fn(Origin, Origin) -> bool,
        fits: impl Fn(Origin, Origin) -> bool,
    ) -> Self {
        let all = || {
            let modules = claims.iter().enumerate();
            modules.flat_map(|(module, it)| {
                it.iter().enumerate().filter_map(move |(index, it)| Some(((module, index), (*it)?)))
            })
        };
        // For each name: its best declaration; and its best definition, with whether that has a rival.
        let mut declarations: FxHashMap<&str, (Claim, Origin)> = FxHashMap::default();
        let mut definitions: FxHashMap<&str, (Claim, Origin, bool)> = FxHashMap::default();
        for (origin, (name, claim)) in all() {
            if let Claim::Declaration(_) = claim {
                let best = declarations.entry(name).or_insert((claim, origin));
                *best = if claim > best.0 { (claim, origin) } else { *best };
            } else {
                let best = definitions.entry(name).or_insert((claim, origin, false));
                best.2 |= claim == best.0 && origin != best.1 && !are_one(origin, best.1);
                *best = if claim > best.0 { (claim, origin, false) } else { *best };
            }
        }
        let mut placement = Self { places: claims.iter().map(|it| vec![None; it.len()]).collect(), kept: Vec::new() };
        for (origin, (name, claim)) in all() {
            let meant = match (definitions.get(name), claim) {
                (Some(&(_, only, false)), Claim::Declaration(_)) if !fits(origin, only) => origin,
                (Some(&(_, only, false)), _) => only,
                (_, Claim::Declaration(_)) if fits(origin, declarations[name].1) => declarations[name].1,
                _ => origin,
            };
            placement.places[origin.0][origin.1] = Some(placement.keep(meant));
        }
        placement
    }

    /// The place of a symbol; one of its own if it has none yet.
    fn keep(&mut self, origin: Origin) -> usize {
        *self.places[origin.0][origin.1].get_or_insert_with(|| {
            self.kept.push(origin);
            self.kept.len() - 1
        })
    }

    fn place(&self, module: usize, index: usize) -> usize {
        self.places[module][index].expect("symbols are placed before what refers to them is renamed")
    }
}

struct Resolver {
    functions: Placement,
    globals: Placement,
}

/// Moves the symbols into `linked`. Their spans and types must be the linked module's already.
pub fn resolve(mut modules: Vec<Module>, linked: &mut Module) -> Origins {
    let mut resolver = Resolver { functions: place_functions(&modules), globals: place_globals(&modules) };
    let is_in_header = |function: &Function| {
        let span = linked.spans[function.span];
        span.line > 0 && linked.files[span.file].role != FileRole::Main
    };
    let mut shared = FxHashMap::default();
    for module in 0..modules.len() {
        for (index, function) in modules[module].functions.iter().enumerate() {
            if !is_in_header(function) {
                resolver.functions.keep((module, index));
            }
        }
        resolver.rename_functions(&mut modules, module, &mut shared);
    }
    let take = |&(module, index): &Origin| std::mem::take(&mut modules[module].functions[index]);
    linked.functions = resolver.functions.kept.iter().map(take).collect();
    for &(module, index) in &resolver.globals.kept {
        let original = &mut modules[module].globals[index];
        let mut init = original.init.take();
        for (_, part) in init.iter_mut().flatten() {
            match part {
                Init::Global(id, _) => *id = GlobalId::new(resolver.globals.place(module, id.index())),
                Init::Func(id) => *id = FuncId::new(resolver.functions.place(module, id.index())),
                _ => {}
            }
        }
        linked.globals.push(Global { init, ..original.clone() });
    }
    let modules_of = |placement: &Placement| placement.kept.iter().map(|&(module, _)| module).collect();
    Origins { functions: modules_of(&resolver.functions), globals: modules_of(&resolver.globals) }
}

fn place_functions(modules: &[Module]) -> Placement {
    fn claim(function: &Function) -> Option<(&str, Claim)> {
        let claim = match (function.blocks.is_empty(), function.attributes.weak) {
            (true, _) => Claim::Declaration(function.params.len()),
            (false, true) => Claim::Weak,
            (false, false) => Claim::Strong,
        };
        function.is_public.then_some((&function.name, claim))
    }
    let claims = modules.iter().map(|module| module.functions.iter().map(claim).collect());
    Placement::new(claims.collect(), |_, _| false, |_, _| true)
}

fn place_globals(modules: &[Module]) -> Placement {
    fn claim(global: &Global) -> Option<(&str, Claim)> {
        let claim =
            if global.init.is_some() { Claim::Strong } else { Claim::Declaration(global.bytes.is_some().into()) };
        global.is_public.then_some((&global.name, claim))
    }
    let global = |(module, index): Origin| &modules[module].globals[index];
    // `int count;` in a header is one object under `-fcommon`, and does not link otherwise.
    let are_one = |a, b| global(a) == global(b) && global(a).span != SpanId(0) && global(a).init == Some(Vec::new());
    let fits = |declared, defined| global(declared).bytes.zip(global(defined).bytes).is_none_or(|(a, b)| a <= b);
    let claims = modules.iter().map(|module| module.globals.iter().map(claim).collect());
    let mut placement = Placement::new(claims.collect(), are_one, fits);
    // Sharing string literals lets the functions that use them be shared too.
    let mut literals = FxHashMap::default();
    for (module, globals) in modules.iter().map(|module| &module.globals).enumerate() {
        for (index, global) in globals.iter().enumerate() {
            let is_data = global.init.iter().flatten().all(|(_, part)| matches!(part, Init::Data { .. }));
            let is_literal = global.name.is_empty() && global.is_constant && !global.is_public && is_data;
            let meant = if is_literal { *literals.entry(global).or_insert((module, index)) } else { (module, index) };
            placement.places[module][index] = Some(placement.keep(meant));
        }
    }
    placement
}

impl Resolver {
    /// Renames what the functions of `module` refer to, and places those that have no place yet, callees first: each
    /// becomes its equal in `shared` (by hash) if it has one. Recursive ones and their callers are not shared.
    fn rename_functions(&mut self, modules: &mut [Module], module: usize, shared: &mut FxHashMap<u64, Origin>) {
        let count = modules[module].functions.len();
        let is_open: Vec<bool> = self.functions.places[module].iter().map(Option::is_none).collect();
        let (mut waits, mut callers) = (vec![0; count], vec![Vec::new(); count]);
        for (index, function) in modules[module].functions.iter_mut().enumerate().filter(|it| is_open[it.0]) {
            for block in &mut function.blocks {
                block.for_each_operand_mut(|operand| match operand {
                    Operand::Func(callee) if is_open[callee.index()] => {
                        waits[index] += 1;
                        callers[callee.index()].push(index);
                    }
                    _ => {}
                });
            }
        }
        let mut ready: Vec<usize> = (0..count).filter(|&index| is_open[index] && waits[index] == 0).collect();
        while let Some(index) = ready.pop() {
            self.rename(module, &mut modules[module].functions[index]);
            let function = &modules[module].functions[index];
            let twin = *shared.entry(FxBuildHasher.hash_one(function)).or_insert((module, index));
            let is_twin = twin.0 != module && modules[twin.0].functions[twin.1] == *function;
            let place = self.functions.keep(if is_twin { twin } else { (module, index) });
            self.functions.places[module][index] = Some(place);
            for &caller in &callers[index] {
                waits[caller] -= 1;
                ready.extend((waits[caller] == 0).then_some(caller));
            }
        }
        let rest = (0..count).filter(|&index| !is_open[index] || waits[index] > 0);
        rest.clone().for_each(|index| _ = self.functions.keep((module, index)));
        rest.for_each(|index| self.rename(module, &mut modules[module].functions[index]));
    }

    fn rename(&self, module: usize, function: &mut Function) {
        for block in &mut function.blocks {
            block.for_each_operand_mut(|operand| match operand {
                Operand::Global(id, _) => *id = GlobalId::new(self.globals.place(module, id.index())),
                Operand::Func(id) => *id = FuncId::new(self.functions.place(module, id.index())),
                _ => {}
            });
        }
    }
}
