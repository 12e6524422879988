//! Decides which definition a name means, where no linker has said so.
//!
//! A call that stays unresolved is an unknown call, which the engine over-approximates and lists among its assumptions.

use smg::ir::{FileRole, FuncId, Function, GlobalId, Init, Module, Operand};
use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet, VecDeque};
use std::path::Path;

/// For each contested name, the module whose definition is meant, or `None` if that is not clear.
pub type Choices = BTreeMap<String, Option<usize>>;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Symbol {
    Function(FuncId),
    Global(GlobalId),
}

#[derive(Clone, Copy)]
struct Definition {
    module: usize,
    symbol: Symbol,
    is_weak: bool,
}

pub struct Planner<'a> {
    modules: Vec<&'a Module>,
    definitions: HashMap<&'a str, Vec<Definition>>,
    /// The modules that cannot be in one program with some other module.
    rivals: HashSet<usize>,
    /// The functions that a module takes from another, and that not all modules can take from the same one.
    contested: HashSet<&'a str>,
}

fn functions(module: &Module) -> impl Iterator<Item = (Symbol, &Function)> {
    let all = module.functions.iter().enumerate().map(|(index, it)| (Symbol::Function(FuncId::new(index)), it));
    all.filter(|(_, function)| !function.blocks.is_empty())
}

fn globals(module: &Module) -> impl Iterator<Item = (Symbol, &smg::ir::Global)> {
    let all = module.globals.iter().enumerate().map(|(index, it)| (Symbol::Global(GlobalId::new(index)), it));
    all.filter(|(_, global)| global.init.is_some())
}

/// All that `module` defines.
pub fn symbols(module: &Module) -> impl Iterator<Item = Symbol> {
    functions(module).map(|(id, _)| id).chain(globals(module).map(|(id, _)| id))
}

pub fn defines(module: &Module, name: &str) -> bool {
    functions(module).any(|(_, function)| function.name == name)
}

/// The functions that some of `modules` declare and none defines.
pub fn undefined<'a>(modules: impl Iterator<Item = &'a Module>) -> Vec<String> {
    let (declared, defined): (Vec<_>, Vec<_>) =
        modules.flat_map(|it| &it.functions).partition(|it| it.blocks.is_empty());
    let defined: HashSet<&String> = defined.into_iter().filter(|it| it.is_public).map(|it| &it.name).collect();
    let names: BTreeSet<&String> = declared.into_iter().map(|it| &it.name).filter(|it| !defined.contains(it)).collect();
    names.into_iter().cloned().collect()
}

pub fn main_files(module: &Module) -> impl Iterator<Item = &str> {
    module.files.iter().filter(|file| file.role == FileRole::Main).map(|file| file.path.as_str())
}

/// The functions that no other file of the same program may define.
fn exclusive_names(module: &Module) -> impl Iterator<Item = &str> {
    let in_main_file = |function: &Function| {
        let file = module.spans.get(function.span.index()).and_then(|span| module.files.get(span.file.index()));
        file.is_none_or(|file| file.role == FileRole::Main)
    };
    let all = functions(module).map(|(_, function)| function);
    all.filter(move |it| it.is_public && !it.attributes.weak && in_main_file(it)).map(|it| it.name.as_str())
}

pub fn for_each_reference(module: &Module, symbol: Symbol, mut visit: impl FnMut(Symbol)) {
    let mut visit_operand = |operand| match operand {
        Operand::Func(id) => visit(Symbol::Function(id)),
        Operand::Global(id, _) => visit(Symbol::Global(id)),
        _ => {}
    };
    match symbol {
        Symbol::Function(id) => {
            for block in &module.functions[id.index()].blocks {
                block.instrs.iter().for_each(|instr| instr.op.for_each_operand(&mut visit_operand));
                block.end.operands().iter().copied().for_each(&mut visit_operand);
            }
        }
        Symbol::Global(id) => {
            for (_, init) in module.globals[id.index()].init.iter().flatten() {
                match *init {
                    Init::Func(id) => visit_operand(Operand::Func(id)),
                    Init::Global(id, offset) => visit_operand(Operand::Global(id, offset)),
                    _ => {}
                }
            }
        }
    }
}

/// Modules that can be one program. The first is the one that the analysis is about.
struct Group<'a> {
    members: Vec<usize>,
    joined: HashSet<usize>,
    names: HashSet<&'a str>,
    choices: Choices,
}

impl<'a> Planner<'a> {
    pub fn new(modules: impl IntoIterator<Item = &'a Module>) -> Self {
        let modules = Vec::from_iter(modules);
        let mut definitions: HashMap<&str, Vec<Definition>> = HashMap::new();
        for (index, &module) in modules.iter().enumerate() {
            let code = functions(module).map(|(id, it)| (id, it.is_public, &it.name, it.attributes.weak));
            let data = globals(module).map(|(id, it)| (id, it.is_public, &it.name, false));
            for (symbol, _, name, is_weak) in code.chain(data).filter(|&(_, is_public, ..)| is_public) {
                definitions.entry(name).or_default().push(Definition { module: index, symbol, is_weak });
            }
        }
        let strong = |name: &str| definitions[name].iter().filter(|it| !it.is_weak).count();
        let has_rival = |index: &usize| exclusive_names(modules[*index]).any(|name| strong(name) > 1);
        let rivals: HashSet<usize> = (0..modules.len()).filter(has_rival).collect();
        let imported =
            modules.iter().flat_map(|it| &it.functions).filter(|it| it.blocks.is_empty() || it.attributes.weak);
        let is_contested = |name: &&str| {
            let is_unclear = |all: &[Definition]| all.len() > 1 && strong(name) != 1;
            definitions.get(name).is_some_and(|all| is_unclear(all) || all.iter().any(|it| rivals.contains(&it.module)))
        };
        let contested = imported.map(|function| function.name.as_str()).filter(is_contested).collect();
        Planner { modules, definitions, rivals, contested }
    }

    pub fn has_contested_names(&self) -> bool {
        !self.contested.is_empty()
    }

    pub fn has_rival(&self, module: usize) -> bool {
        self.rivals.contains(&module)
    }

    /// The contested functions that `module` defines.
    fn contested_in(&self, module: usize) -> impl Iterator<Item = &'a Function> {
        let all = functions(self.modules[module]).map(|(_, function)| function);
        all.filter(|function| function.is_public && self.contested.contains(function.name.as_str()))
    }

    /// The names that `module` defines, and that `choices` take from elsewhere.
    pub fn lost_names(&self, module: usize, choices: &Choices) -> impl Iterator<Item = &'a str> {
        let names = self.contested_in(module).map(|function| function.name.as_str());
        names.filter(move |name| choices.get(*name).is_some_and(|&choice| choice != Some(module)))
    }

    /// The module `subject` and those that define what it calls, with the choices that were made on the way.
    pub fn open_group(&self, subject: usize) -> (Vec<usize>, Choices) {
        let Group { members, mut choices, .. } = self.reach(subject, None);
        // A function that has lost its name looks static, and its proof would count on having seen all its callers.
        for function in self.contested_in(subject) {
            choices.entry(function.name.clone()).or_insert(Some(subject));
        }
        (members, choices)
    }

    /// The program whose function `entry` is in the module `subject`.
    pub fn program(&self, subject: usize, entry: &str) -> Vec<usize> {
        let mut group = self.reach(subject, Some(entry));
        // With one program, every file is a part of it, even one that has nothing but a constructor.
        if self.definitions.get(entry).is_none_or(|entries| entries.len() == 1) {
            (0..self.modules.len()).for_each(|module| _ = self.join(&mut group, module));
        }
        group.members
    }

    /// Adds `module` unless it clashes with a member. Tells whether it is a member now.
    fn join(&self, group: &mut Group<'a>, module: usize) -> bool {
        let names = || exclusive_names(self.modules[module]);
        if !group.joined.contains(&module) && !names().any(|name| group.names.contains(name)) {
            group.members.push(module);
            group.joined.insert(module);
            group.names.extend(names());
        }
        group.joined.contains(&module)
    }

    /// A breadth-first search through the references, so that the nearest files have the first choice.
    fn reach(&self, subject: usize, entry: Option<&str>) -> Group<'a> {
        let everything = |index: usize| symbols(self.modules[index]).map(move |symbol| (index, symbol));
        let mut group =
            Group { members: Vec::new(), joined: HashSet::new(), names: HashSet::new(), choices: Choices::new() };
        self.join(&mut group, subject);
        let mut pending: VecDeque<(usize, Symbol)> = everything(subject).collect();
        let mut seen = HashSet::new();
        while let Some((index, symbol)) = pending.pop_front() {
            if !seen.insert((index, symbol)) {
                continue;
            }
            for_each_reference(self.modules[index], symbol, |target| pending.push_back((index, target)));
            let Some(name) = self.imported_name(index, symbol, entry.is_some()) else { continue };
            let found = self.resolve(name, &group, entry.unwrap_or("main"));
            let is_new = found.is_some_and(|found| !group.joined.contains(&found.module));
            let found = found.filter(|found| self.join(&mut group, found.module));
            if self.contested.contains(name) {
                group.choices.entry(name.into()).or_insert(found.map(|found| found.module));
            }
            if let Some(found) = found {
                pending.push_back((found.module, found.symbol));
                if is_new && entry.is_some() {
                    // A linker takes a whole object, and then needs all that it refers to.
                    pending.extend(everything(found.module));
                }
            }
        }
        group
    }

    /// The name under which another module may supply `symbol`. Open code does not rest on other files' data.
    fn imported_name(&self, module: usize, symbol: Symbol, is_closed: bool) -> Option<&'a str> {
        match symbol {
            Symbol::Function(id) => {
                let function = &self.modules[module].functions[id.index()];
                (function.blocks.is_empty() || function.attributes.weak).then_some(&function.name)
            }
            Symbol::Global(id) => {
                let global = &self.modules[module].globals[id.index()];
                (is_closed && global.init.is_none()).then_some(&global.name)
            }
        }
    }

    /// The definition that a linker would be given, if that is clear. A wrong guess could cause a false finding.
    fn resolve(&self, name: &str, group: &Group, entry: &str) -> Option<Definition> {
        let mut candidates = self.definitions.get(name)?.clone();
        let directory = |module: usize| main_files(self.modules[module]).next().and_then(|it| Path::new(it).parent());
        let preferences: [&dyn Fn(&Definition) -> bool; 4] = [
            &|it| !it.is_weak,
            &|it| group.joined.contains(&it.module),
            &|it| !defines(self.modules[it.module], entry),
            &|it| directory(it.module) == directory(group.members[0]),
        ];
        for is_preferred in preferences {
            if candidates.len() > 1 && candidates.iter().any(is_preferred) {
                candidates.retain(is_preferred);
            }
        }
        (candidates.len() == 1).then(|| candidates[0])
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use smg::ir::{Block, SpanId, Terminator};

    /// Each public function with the one other that it refers to.
    fn module(functions: &[(&str, &str)]) -> Module {
        let mut module = Module::default();
        for &(name, other) in functions {
            let end = Terminator::Return(vec![Operand::Func(FuncId::new(module.functions.len()))]);
            let blocks = vec![Block { instrs: Vec::new(), end, end_span: SpanId(0) }];
            module.functions.push(Function { name: other.into(), is_public: true, ..Function::default() });
            module.functions.push(Function { name: name.into(), is_public: true, blocks, ..Function::default() });
        }
        module
    }

    #[test]
    fn a_group_follows_the_calls_to_their_end() {
        let chain: Vec<Module> = (0..40).map(|n| module(&[(&format!("f{n}"), &format!("f{}", n + 1))])).collect();
        assert_eq!(Planner::new(&chain).open_group(3), ((3..40).collect(), Choices::new()));
        assert_eq!(Planner::new(&chain).program(0, "f0").len(), 40);
    }

    #[test]
    fn only_calls_that_can_be_reached_bring_files_in() {
        let modules = [module(&[("a", "b")]), module(&[("b", "puts"), ("unused", "c")]), module(&[("c", "puts")])];
        assert_eq!(Planner::new(&modules).open_group(0), (vec![0, 1], Choices::new()));
    }

    #[test]
    fn a_file_of_another_program_stays_out() {
        let modules = [module(&[("main", "helper")]), module(&[("main", "puts"), ("helper", "puts")])];
        assert_eq!(Planner::new(&modules).program(0, "main"), [0]);
    }

    #[test]
    fn a_strong_definition_replaces_a_weak_one() {
        let mut modules = [module(&[("a", "hook")]), module(&[("hook", "puts")]), module(&[("hook", "puts")])];
        assert_eq!(Planner::new(&modules).open_group(0), (vec![0], [("hook".into(), None)].into()));
        modules[1].functions[1].attributes.weak = true;
        assert_eq!(Planner::new(&modules).open_group(0), (vec![0, 2], Choices::new()));
    }
}
