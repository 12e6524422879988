//! A module with what is worked out about it once.

use super::models::{self, Model};
use super::tallies::Tallies;
use super::{FlowInfo, Frame, LinkTable, naming};
use crate::graph::{Family, Graph, Statics};
use crate::ir::RecordId;
use crate::ir::{
    Block, FileRole, FuncId, Function, GlobalId, Init, Member, MemberId, Module, Op, Operand, SpanId, Type, TypeId,
};
use crate::options::Options;
use petgraph::graph::{DiGraph, NodeIndex};
use rustc_hash::FxHashMap;
use std::cell::{OnceCell, RefCell};
use std::rc::Rc;

/// What is known of the globals on entry.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum World {
    /// They hold their initialisers, and the program takes no arguments that it must trust.
    Closed,
    /// They hold their initialisers, and the file's entry points are called from outside.
    Module,
    /// Those that can change hold anything: one function is analysed for every caller.
    Function,
}

pub struct Program<'a> {
    pub module: &'a Module,
    pub options: &'a Options,
    pub links: LinkTable,
    flows: Vec<OnceCell<FlowInfo>>,
    models: Vec<OnceCell<Option<Model>>>,
    families: RefCell<Vec<(String, bool)>>,
    statics: [OnceCell<Rc<Statics>>; 2],
    /// The functions with a body that each function names.
    pub callees: Vec<Vec<FuncId>>,
    pub is_recursive: Vec<bool>,
    /// Callees before callers; the functions of a cycle together.
    pub bottom_up: Vec<Vec<FuncId>>,
    pub is_address_taken: Vec<bool>,
    /// Some code may change it.
    pub is_mutable: Vec<bool>,
    /// For a function-pointer member, the allocator function that its initialisers name.
    default_hooks: OnceCell<FxHashMap<MemberId, FuncId>>,
    tallies: OnceCell<Tallies>,
    globals_used: Vec<OnceCell<Option<Vec<GlobalId>>>>,
}

impl<'a> Program<'a> {
    pub fn new(module: &'a Module, options: &'a Options) -> Program<'a> {
        let count = module.functions.len();
        let mut program = Program {
            module,
            options,
            links: LinkTable::new(module),
            flows: std::iter::repeat_with(OnceCell::new).take(count).collect(),
            models: std::iter::repeat_with(OnceCell::new).take(count).collect(),
            families: RefCell::new(vec![("malloc".into(), false), (String::new(), true)]),
            statics: Default::default(),
            callees: vec![Vec::new(); count],
            is_recursive: vec![false; count],
            bottom_up: Vec::new(),
            is_address_taken: vec![false; count],
            is_mutable: module
                .globals
                .iter()
                .map(|global| !global.is_constant && (global.is_public || global.init.is_none()))
                .collect(),
            default_hooks: OnceCell::new(),
            tallies: OnceCell::new(),
            globals_used: std::iter::repeat_with(OnceCell::new).take(count).collect(),
        };
        program.scan();
        program.order_calls();
        program
    }

    fn scan(&mut self) {
        let module = self.module;
        let mut exposed: Vec<Operand> = Vec::new();
        for (_, init) in module.globals.iter().flat_map(|global| global.init.iter().flatten()) {
            match *init {
                Init::Global(id, offset) => exposed.push(Operand::Global(id, offset)),
                Init::Func(id) => exposed.push(Operand::Func(id)),
                _ => {}
            }
        }
        for (index, function) in module.functions.iter().enumerate() {
            let first = exposed.len();
            for block in &function.blocks {
                exposed.extend(block.end.operands());
                for instr in &block.instrs {
                    match &instr.op {
                        Op::Load { .. } => {}
                        Op::Copy { to, .. } => exposed.push(*to),
                        Op::Call { callee: Operand::Func(callee), args, .. } => {
                            self.callees[index].push(*callee);
                            exposed.extend(args);
                        }
                        op => op.for_each_operand(|operand| exposed.push(operand)),
                    }
                }
            }
            let mut named = exposed.split_off(first);
            named.retain(|operand| matches!(operand, Operand::Func(_) | Operand::Global(..)));
            self.callees[index].extend(
                named.iter().filter_map(|operand| if let Operand::Func(id) = operand { Some(*id) } else { None }),
            );
            exposed.extend(named);
        }
        for operand in exposed {
            match operand {
                Operand::Global(id, _) => self.is_mutable[id.index()] = !module.globals[id].is_constant,
                Operand::Func(id) => self.is_address_taken[id.index()] = true,
                _ => {}
            }
        }
    }

    fn order_calls(&mut self) {
        let mut graph = DiGraph::<(), ()>::new();
        for _ in &self.callees {
            graph.add_node(());
        }
        for index in 0..self.callees.len() {
            let mut callees = std::mem::take(&mut self.callees[index]);
            callees.sort_unstable();
            callees.dedup();
            callees.retain(|&callee| self.has_body(callee));
            graph.extend_with_edges(
                callees.iter().map(|callee| (NodeIndex::new(index), NodeIndex::new(callee.index()))),
            );
            self.callees[index] = callees;
        }
        for component in petgraph::algo::kosaraju_scc(&graph) {
            let is_cycle = component.len() > 1 || graph.contains_edge(component[0], component[0]);
            let mut functions: Vec<FuncId> = component.iter().map(|node| FuncId::new(node.index())).collect();
            functions.sort_unstable();
            functions.retain(|&id| !self.function(id).blocks.is_empty());
            functions.iter().for_each(|id| self.is_recursive[id.index()] = is_cycle);
            self.bottom_up.extend((!functions.is_empty()).then_some(functions));
        }
    }

    pub fn function(&self, id: FuncId) -> &'a Function {
        &self.module.functions[id]
    }

    pub fn block(&self, frame: Frame) -> &'a Block {
        &self.function(frame.func).blocks[frame.block]
    }

    pub fn op(&self, frame: Frame) -> Option<&'a Op> {
        self.block(frame).instrs.get(frame.index as usize).map(|instr| &instr.op)
    }

    pub fn span(&self, frame: Frame) -> SpanId {
        let block = self.block(frame);
        block.instrs.get(frame.index as usize).map_or(block.end_span, |instr| instr.span)
    }

    pub fn member(&self, id: MemberId) -> &'a Member {
        &self.module.records[id.record].members[id.index as usize]
    }

    pub fn size_of(&self, ty: TypeId) -> Option<u64> {
        match self.module.types[ty] {
            Type::Int { bits, .. } => Some(u64::from(bits).div_ceil(8)),
            Type::Pointer { .. } => Some(self.module.pointer_bytes.into()),
            Type::Record(record) => self.module.records[record].bytes,
            Type::Array { of, count } => self.size_of(of)?.checked_mul(count?),
            Type::Other { bytes } => Some(bytes),
            Type::Void | Type::Function => None,
        }
    }

    /// `func` and the functions that it may call by name.
    pub fn reachable_from(&self, func: FuncId) -> Vec<FuncId> {
        let (mut reached, mut seen) = (vec![func], rustc_hash::FxHashSet::from_iter([func]));
        let mut done = 0;
        while let Some(&next) = reached.get(done) {
            reached.extend(self.callees[next.index()].iter().filter(|&&callee| seen.insert(callee)));
            done += 1;
        }
        reached
    }

    /// The globals that a call of `func` can name. `None` if it may run code that is not known.
    pub fn globals_of(&self, func: FuncId) -> Option<&[GlobalId]> {
        let find = || {
            let mut globals = Vec::new();
            let mut note = |operand: Operand| {
                if let Operand::Global(id, _) = operand {
                    globals.push(id);
                }
            };
            for block in self.reachable_from(func).into_iter().flat_map(|func| &self.function(func).blocks) {
                block.end.operands().iter().copied().for_each(&mut note);
                for instr in &block.instrs {
                    instr.op.for_each_operand(&mut note);
                    match instr.op {
                        Op::Call { callee: Operand::Func(callee), .. }
                            if self.has_body(callee) || self.is_modelled(callee) => {}
                        Op::Call { .. } => return None,
                        _ => {}
                    }
                }
            }
            globals.sort_unstable();
            globals.dedup();
            Some(globals)
        };
        self.globals_used[func.index()].get_or_init(find).as_deref()
    }

    /// Whether an `inner` starts at `offset` of an `outer`.
    pub fn has_record_at(&self, outer: RecordId, offset: i64, inner: RecordId) -> bool {
        let holds = |member: &Member| {
            let (mut ty, mut rest) = (member.ty, offset - member.offset as i64);
            while let Type::Array { of, .. } = self.module.types[ty] {
                (ty, rest) = (of, if rest < 0 { rest } else { rest % self.size_of(of).unwrap_or(1).max(1) as i64 });
            }
            matches!(self.module.types[ty], Type::Record(record) if rest >= 0 && self.has_record_at(record, rest, inner))
        };
        outer == inner && offset == 0 || self.module.records[outer].members.iter().any(holds)
    }

    /// Whether the user's code makes an indirect call.
    pub fn calls_through_pointers(&self) -> bool {
        let users = (0..self.module.functions.len()).map(FuncId::new).filter(|&id| self.is_users(id));
        let mut instrs = users.flat_map(|id| &self.function(id).blocks).flat_map(|block| &block.instrs);
        instrs.any(|instr| matches!(instr.op, Op::Call { callee: Operand::Reg(_), .. }))
    }

    /// Whether the file has a function that callers must run before the others.
    pub fn has_setup(&self) -> bool {
        let is_defined = |id: &FuncId| self.is_users(*id) && !self.function(*id).blocks.is_empty();
        let sets_up = |function: &Function| {
            naming::is_named(function, naming::SETUP)
                || function.attributes.constructor
                || function.params.is_empty()
                    && !naming::is_named(function, naming::REUSE)
                    && function.returns.is_empty()
        };
        (0..self.module.functions.len()).map(FuncId::new).filter(is_defined).any(|id| sets_up(self.function(id)))
    }

    pub fn tallies(&self) -> &Tallies {
        self.tallies.get_or_init(|| Tallies::new(self.module))
    }

    pub fn flow(&self, id: FuncId) -> &FlowInfo {
        self.flows[id.index()].get_or_init(|| FlowInfo::new(self.function(id)))
    }

    pub(super) fn model(&self, id: FuncId) -> Option<&Model> {
        self.models[id.index()].get_or_init(|| models::find(self, self.function(id))).as_ref()
    }

    /// Whether calls run its code, and not a model.
    pub fn has_body(&self, id: FuncId) -> bool {
        !self.function(id).blocks.is_empty() && self.model(id).is_none()
    }

    /// Whether it is code that is not run here, and that may call a function which it is given.
    pub fn may_call_back(&self, id: FuncId) -> bool {
        let function = self.function(id);
        let is_function_pointer = |param: &crate::ir::Param| {
            let ty = function.regs[param.reg].ty.map(|ty| &self.module.types[ty]);
            matches!(ty, Some(Type::Pointer { to, .. }) if self.module.types[*to] == Type::Function)
        };
        if self.is_modelled(id) { function.params.iter().any(is_function_pointer) } else { function.blocks.is_empty() }
    }

    /// Whether code outside the file can call it.
    pub fn is_entry_point(&self, id: FuncId) -> bool {
        self.function(id).is_public || self.is_address_taken[id.index()]
    }

    pub fn is_modelled(&self, id: FuncId) -> bool {
        self.model(id).is_some()
    }

    /// Whether its result is a plain input of the program, which a test driver can supply.
    pub fn is_input_function(&self, id: FuncId) -> bool {
        self.model(id).is_none_or(Model::is_input)
    }

    /// Whether it is defined in a file being compiled, and not in a header.
    pub fn is_users(&self, id: FuncId) -> bool {
        let span = self.module.spans.get(self.function(id).span.index()).filter(|span| span.line > 0);
        span.and_then(|span| self.module.files.get(span.file.index())).is_none_or(|file| file.role == FileRole::Main)
    }

    /// Whether it only rearranges the links that it is given, as `list_add` does.
    pub fn is_link_helper(&self, id: FuncId) -> bool {
        let function = self.function(id);
        let is_link = |param: &crate::ir::Param| {
            let record = function.regs[param.reg].ty.and_then(|ty| super::links::pointed_record(self.module, ty));
            record.is_some_and(|record| self.links.is_pure_link(record))
        };
        !function.params.is_empty() && function.params.iter().all(is_link) && !self.flow(id).has_loop()
    }

    /// The innermost frame that is in the user's own code.
    pub fn users_frame(&self, frames: &[Frame]) -> usize {
        frames.iter().rposition(|frame| self.is_users(frame.func)).unwrap_or(0)
    }

    pub fn initial_graph(&self, world: World) -> Graph {
        let is_open = world == World::Function;
        let build = || Rc::new(Statics::new(self.module, |id: GlobalId| is_open && self.is_mutable[id.index()]));
        Graph::new(self.statics[usize::from(is_open)].get_or_init(build).clone())
    }

    /// The family with this name. The empty name is that of blocks that anything may free.
    pub(super) fn family(&self, name: &str, is_arena: bool) -> Family {
        let mut families = self.families.borrow_mut();
        let index = families.iter().position(|known| known.0 == name).unwrap_or_else(|| {
            families.push((name.into(), is_arena));
            families.len() - 1
        });
        Family(index as u16)
    }

    pub fn family_name(&self, family: Family) -> String {
        self.families.borrow()[usize::from(family.0)].0.clone()
    }

    pub(super) fn is_arena(&self, family: Family) -> bool {
        self.families.borrow()[usize::from(family.0)].1
    }

    /// The function that the initialiser of a global puts at `offset`.
    pub(super) fn initial_function(&self, global: GlobalId, offset: u64) -> Option<FuncId> {
        self.module.globals[global].init.iter().flatten().find_map(|(at, init)| {
            if let (true, Init::Func(func)) = (*at == offset, init) { Some(*func) } else { None }
        })
    }

    /// The allocator or deallocator that an initialiser or an assignment puts in this function-pointer member.
    pub(super) fn default_hook(&self, member: MemberId) -> Option<FuncId> {
        let find = || {
            let mut hooks = FxHashMap::default();
            for global in &self.module.globals {
                let Some(Type::Record(record)) = global.ty.map(|ty| &self.module.types[ty]) else { continue };
                for (offset, init) in global.init.iter().flatten() {
                    let index = self.module.records[*record].members.iter().position(|member| member.offset == *offset);
                    if let (Init::Func(func), Some(index)) = (init, index)
                        && self.model(*func).is_some_and(Model::manages_memory)
                    {
                        hooks.insert(MemberId { record: *record, index: index as u32 }, *func);
                    }
                }
            }
            for instr in
                self.module.functions.iter().flat_map(|function| &function.blocks).flat_map(|block| &block.instrs)
            {
                if let Op::Store { to, value: Operand::Func(func), .. } = instr.op
                    && self.model(func).is_some_and(Model::manages_memory)
                {
                    hooks.extend(to.member.map(|member| (member, func)));
                }
            }
            hooks
        };
        self.default_hooks.get_or_init(find).get(&member).copied()
    }
}
