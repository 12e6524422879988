//! `-p DIR FILE...`: lowers the named files, and of the others only those that their code leads to.

use super::input::Input;
use super::part::Part;
use super::plan::{self, Symbol};
use super::run::Run;
use super::scan::Scan;
use crate::store::read_regular;
use smg::ir::{Address, FileRole, Init, MemberId, Module, Op, Operand, Type, TypeId};
use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};

/// A guess that fits more files than this says too little to be worth lowering them.
const MOST_GUESSES: usize = 16;

/// What reached code wants of other files.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Need {
    Definition(String),
    /// The same for a name from a system header. Mostly no file defines it, so none is guessed.
    SystemDefinition(String),
    /// The functions that are stored in a member or a global of this name.
    Targets(String),
}

/// Which inputs may meet a need, by their scans.
#[derive(Default)]
struct Index {
    defined: HashMap<String, Vec<usize>>,
    fragments: HashMap<String, Vec<usize>>,
    assigned: HashMap<String, Vec<usize>>,
}

impl Index {
    fn add(&mut self, input: usize, scan: Scan) {
        let Scan { defined, fragments, assigned, .. } = scan;
        for (names, index) in
            [(defined, &mut self.defined), (fragments, &mut self.fragments), (assigned, &mut self.assigned)]
        {
            names.into_iter().for_each(|name| index.entry(name).or_default().push(input));
        }
    }

    fn candidates(&self, need: &Need) -> Vec<usize> {
        let few =
            |inputs: Option<&Vec<usize>>| inputs.filter(|it| it.len() <= MOST_GUESSES).cloned().unwrap_or_default();
        match need {
            Need::Targets(name) => few(self.assigned.get(name)),
            Need::SystemDefinition(name) => self.defined.get(name).cloned().unwrap_or_default(),
            Need::Definition(name) => self.defined.get(name).cloned().unwrap_or_else(|| {
                // A macro may paste the name together, or put a prefix on it.
                let pasted = pieces(name).flat_map(|piece| few(self.fragments.get(piece)));
                let unprefixed = pieces(name).filter(|piece| name.ends_with(piece));
                pasted.chain(unprefixed.flat_map(|piece| few(self.defined.get(piece)))).collect()
            }),
        }
    }
}

/// Each run of the words of `name`, which `_` separates.
fn pieces(name: &str) -> impl Iterator<Item = &str> {
    let gaps = || name.match_indices('_').map(|(offset, _)| offset);
    let starts = [0].into_iter().chain(gaps().map(|gap| gap + 1));
    starts.flat_map(move |start| gaps().chain([name.len()]).filter_map(move |end| name.get(start..end)))
}

fn scan(input: &Input) -> Scan {
    let mut scan = Scan::default();
    let path = input.location();
    scan.add(&read_regular(&path).unwrap_or_default());
    for name in std::mem::take(&mut scan.included) {
        scan.add(&read_regular(&path.with_file_name(name)).unwrap_or_default());
    }
    scan
}

fn is_function_pointer(module: &Module, ty: TypeId) -> bool {
    matches!(module.types[ty.index()], Type::Pointer { to, .. } if module.types[to.index()] == Type::Function)
}

/// The name of the member or public global at `address`, if it holds a pointer to a function.
fn hook_at<'a>(module: &'a Module, address: &Address) -> Option<&'a str> {
    match (address.member, address.base) {
        (Some(MemberId { record, index }), _) => {
            let member = module.records[record.index()].members.get(index as usize)?;
            is_function_pointer(module, member.ty).then_some(&member.name)
        }
        (None, Operand::Global(id, _)) => {
            let global = &module.globals[id.index()];
            (global.is_public && is_function_pointer(module, global.ty?)).then_some(&global.name)
        }
        _ => None,
    }
}

fn operations(module: &Module, symbol: Symbol) -> impl Iterator<Item = &Op> {
    let blocks = match symbol {
        Symbol::Function(id) => &module.functions[id.index()].blocks[..],
        Symbol::Global(_) => &[],
    };
    blocks.iter().flat_map(|block| &block.instrs).map(|instr| &instr.op)
}

fn needs_of(module: &Module, symbol: Symbol) -> Vec<Need> {
    let (name, span, is_imported) = match symbol {
        Symbol::Function(id) => {
            let function = &module.functions[id.index()];
            (&function.name, function.span, function.blocks.is_empty() || function.attributes.weak)
        }
        Symbol::Global(id) => {
            let global = &module.globals[id.index()];
            (&global.name, global.span, global.init.is_none())
        }
    };
    let file = module.spans.get(span.index()).and_then(|span| module.files.get(span.file.index()));
    let is_system = file.is_some_and(|file| file.role == FileRole::SystemHeader);
    let definition = if is_system { Need::SystemDefinition } else { Need::Definition };
    let hooks = operations(module, symbol).filter_map(|op| match op {
        Op::Load { from, .. } => hook_at(module, from),
        _ => None,
    });
    hooks.map(|hook| Need::Targets(hook.into())).chain(is_imported.then(|| definition(name.clone()))).collect()
}

fn meets(module: &Module, symbol: Symbol, need: &Need) -> bool {
    match (need, symbol) {
        (Need::Targets(name), Symbol::Function(_)) => {
            operations(module, symbol).any(|op| matches!(op, Op::Store { to, .. } if hook_at(module, to) == Some(name)))
        }
        (Need::Targets(_), Symbol::Global(id)) => {
            module.globals[id.index()].init.iter().flatten().any(|(_, init)| matches!(init, Init::Func(_)))
        }
        (Need::Definition(name) | Need::SystemDefinition(name), Symbol::Function(id)) => {
            module.functions[id.index()].is_public && module.functions[id.index()].name == *name
        }
        (Need::Definition(name) | Need::SystemDefinition(name), Symbol::Global(id)) => {
            module.globals[id.index()].is_public && module.globals[id.index()].name == *name
        }
    }
}

/// Follows the references from the reported files, function by function.
#[derive(Default)]
struct Walk {
    /// By the index of the input. `None` for one that does not compile, which is just unknown code.
    parts: BTreeMap<usize, Option<Part>>,
    pending: Vec<(usize, Symbol)>,
    reached: HashSet<(usize, Symbol)>,
    needs: HashSet<Need>,
}

impl Walk {
    fn lower(&mut self, run: &mut Run, inputs: &[Input], mut wanted: BTreeSet<usize>) {
        wanted.retain(|input| !self.parts.contains_key(input));
        let lowered = run.lower(&wanted.iter().map(|&input| &inputs[input]).collect::<Vec<_>>());
        self.parts.extend(wanted.into_iter().zip(lowered));
    }

    fn enter(&mut self, input: usize, is_wanted: impl Fn(&Module, Symbol) -> bool) {
        if let Some(Some(Part { module, .. })) = self.parts.get(&input) {
            self.pending.extend(plan::symbols(module).filter(|&it| is_wanted(module, it)).map(|it| (input, it)));
        }
    }

    /// Goes as far as it can within each file, and gives the needs that are new.
    fn advance(&mut self) -> Vec<Need> {
        let mut needs = Vec::new();
        while let Some((input, symbol)) = self.pending.pop() {
            let Some(Some(Part { module, .. })) = self.parts.get(&input) else { continue };
            if self.reached.insert((input, symbol)) {
                plan::for_each_reference(module, symbol, |target| self.pending.push((input, target)));
                needs.extend(needs_of(module, symbol).into_iter().filter(|need| self.needs.insert(need.clone())));
            }
        }
        needs
    }
}

/// The parts of the selected `inputs` and of those that they need, in the order of the inputs.
pub fn lower(run: &mut Run, inputs: &[Input]) -> Vec<Part> {
    let (others, selected): (Vec<usize>, Vec<usize>) = (0..inputs.len()).partition(|&it| inputs[it].is_unselected);
    let mut walk = Walk::default();
    walk.lower(run, inputs, selected.iter().copied().collect());
    // A closed program is made of the files that the user names.
    if !others.is_empty() && run.settings.analysis.entry.is_none() && !run.settings.dump_ir {
        let mut index = Index::default();
        for (&input, scan) in others.iter().zip(run.each("scanning", &others, |&input| scan(&inputs[input]))) {
            index.add(input, scan.unwrap_or_default());
        }
        selected.iter().for_each(|&input| walk.enter(input, |_, _| true));
        while !walk.pending.is_empty() {
            let needs: Vec<_> = walk.advance().into_iter().map(|need| (index.candidates(&need), need)).collect();
            walk.lower(run, inputs, needs.iter().flat_map(|(candidates, _)| candidates).copied().collect());
            for (candidates, need) in needs {
                candidates.into_iter().for_each(|input| walk.enter(input, |module, it| meets(module, it, &need)));
            }
        }
    }
    walk.parts.into_values().flatten().collect()
}
