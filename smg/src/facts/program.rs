//! A module with what is worked out about it once.

use super::callees::Targets;
use super::cells::{Holders, MemberUses};
use super::control::Control;
use super::handling::Handling;
use super::tallies::Tallies;
use super::ways::Callers;
use super::{FlowInfo, Frame, LinkTable, World, naming, pointed_record};
use crate::graph::{Graph, Statics};
use crate::ir::{Block, FileRole, FuncId, Function, GlobalId, MemberId, Module, Op, Origins, Param, SpanId};
use crate::options::Options;
use rustc_hash::{FxHashMap, FxHashSet};
use std::any::Any;
use std::cell::{Cell, OnceCell, RefCell};
use std::collections::BTreeSet;
use std::rc::Rc;
use std::sync::{Arc, OnceLock};

/// A function with the constant that it is given first, which for a logger is the level.
pub(super) type Usage = (FuncId, Option<i64>);

/// All that is known here of the model of a library function.
pub trait Modelled: Any {
    /// Whether its result is a plain input of the program.
    fn is_input(&self) -> bool;

    /// Whether it stores bytes that it reads from outside the program.
    fn stores_input(&self) -> bool;

    /// Whether it allocates or frees.
    fn manages_memory(&self) -> bool;

    fn handling(&self, program: &Program, function: &Function) -> Handling;
}

pub type FindModel = fn(&Program, &Function) -> Option<Box<dyn Modelled>>;

pub(super) struct AllocatorInfo {
    pub name: String,
    /// Losing one of its blocks is no leak.
    pub is_arena: bool,
}

/// Globals of this file, each list ascending.
pub struct SharedGlobals {
    /// Other files can name them.
    pub public: Vec<GlobalId>,
    /// A function whose address is taken may change them, or the file gives their own address away.
    pub by_callbacks: Vec<GlobalId>,
    /// Such a function may free what they point to.
    pub freed_by_callbacks: Vec<GlobalId>,
    /// Any function that other files can call may change them, `main` aside.
    pub by_entry_points: Vec<GlobalId>,
}

/// What one file of a linked module defines or is the first to declare.
#[derive(Clone, Default)]
pub(super) struct PartInfo {
    pub functions: Vec<FuncId>,
    pub globals: Vec<GlobalId>,
}

/// The facts that all threads share.
#[derive(Default)]
pub struct Whole {
    pub(super) origins: Origins,
    pub(super) parts: Vec<PartInfo>,
    pub(super) targets: OnceLock<Targets>,
    pub(super) handlings: OnceLock<Vec<Handling>>,
    pub(super) callers: OnceLock<Vec<Callers>>,
    pub(super) leaving: OnceLock<Vec<bool>>,
    pub(super) awaiting: OnceLock<Vec<bool>>,
    pub(super) member_uses: OnceLock<MemberUses>,
    tallies: OnceLock<Tallies>,
}

impl Whole {
    /// For a module that was linked from so many parts.
    pub(crate) fn new(origins: Origins, count: usize) -> Arc<Whole> {
        let mut parts = vec![PartInfo::default(); count];
        origins.functions.iter().zip(0..).for_each(|(&part, index)| parts[part].functions.push(FuncId(index)));
        origins.globals.iter().zip(0..).for_each(|(&part, index)| parts[part].globals.push(GlobalId(index)));
        Arc::new(Whole { origins, parts, ..Whole::default() })
    }
}

/// The globals of a harness: those of one part as they start, and the others as they may be.
struct HarnessStatics {
    home: usize,
    statics: Rc<Statics>,
}

pub struct Program<'a> {
    pub module: &'a Module,
    pub whole: Arc<Whole>,
    pub(super) home: Cell<usize>,
    /// The functions whose code has been run, or named in a trace, since this was last taken.
    pub entered: RefCell<BTreeSet<FuncId>>,
    harness_statics: RefCell<Option<HarnessStatics>>,
    pub options: &'a Options,
    pub links: LinkTable,
    flows: Vec<OnceCell<FlowInfo>>,
    controls: Vec<OnceCell<Box<Control>>>,
    /// For each part, the calls that are seen to return.
    pub(super) returning: Vec<OnceCell<FxHashSet<Usage>>>,
    /// For each part, the members that own their blocks.
    pub(super) owning: Vec<OnceCell<BTreeSet<MemberId>>>,
    /// For a call, what it gives that its function releases.
    pub(super) released: RefCell<FxHashMap<Frame, Holders>>,
    pub(super) find_model: FindModel,
    pub(super) models: Vec<OnceCell<Option<Box<dyn Modelled>>>>,
    pub(super) families: RefCell<Vec<AllocatorInfo>>,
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
    pub(super) default_hooks: OnceCell<FxHashMap<MemberId, FuncId>>,
    /// For each part.
    shared_globals: Vec<OnceCell<SharedGlobals>>,
    pub(super) globals_used: Vec<OnceCell<Option<Vec<GlobalId>>>>,
}

impl<'a> Program<'a> {
    pub fn with_models(module: &'a Module, options: &'a Options, find_model: FindModel) -> Program<'a> {
        Program::of_parts(module, Whole::new(Origins::single(module), 1), options, find_model)
    }

    pub fn of_parts(module: &'a Module, whole: Arc<Whole>, options: &'a Options, find_model: FindModel) -> Program<'a> {
        let count = module.functions.len();
        let mut program = Program {
            module,
            shared_globals: std::iter::repeat_with(OnceCell::new).take(whole.parts.len()).collect(),
            returning: std::iter::repeat_with(OnceCell::new).take(whole.parts.len()).collect(),
            owning: std::iter::repeat_with(OnceCell::new).take(whole.parts.len()).collect(),
            released: RefCell::default(),
            controls: std::iter::repeat_with(OnceCell::new).take(count).collect(),
            whole,
            home: Cell::new(0),
            entered: RefCell::default(),
            harness_statics: RefCell::default(),
            options,
            links: LinkTable::new(module),
            flows: std::iter::repeat_with(OnceCell::new).take(count).collect(),
            find_model,
            models: std::iter::repeat_with(OnceCell::new).take(count).collect(),
            families: RefCell::new(vec![
                AllocatorInfo { name: "malloc".into(), is_arena: false },
                AllocatorInfo { name: String::new(), is_arena: true },
            ]),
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
            globals_used: std::iter::repeat_with(OnceCell::new).take(count).collect(),
        };
        program.scan();
        program.order_calls();
        program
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

    /// Whether `span` covers more than a closing brace.
    pub fn is_statement(&self, span: SpanId) -> bool {
        self.module.spans.get(span.index()).is_some_and(|it| it.end_line > it.line || it.end_column > it.column + 1)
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
        self.whole.parts[self.home.get()]
            .functions
            .iter()
            .copied()
            .filter(is_defined)
            .any(|id| sets_up(self.function(id)))
    }

    pub fn tallies(&self) -> &Tallies {
        self.whole.tallies.get_or_init(|| Tallies::new(self.module))
    }

    pub fn shared_globals(&self) -> &SharedGlobals {
        self.shared_globals[self.home.get()].get_or_init(|| self.find_shared_globals())
    }

    pub fn flow(&self, id: FuncId) -> &FlowInfo {
        self.flows[id.index()].get_or_init(|| FlowInfo::new(self.function(id)))
    }

    pub fn control(&self, id: FuncId) -> &Control {
        self.controls[id.index()].get_or_init(|| Box::new(Control::new(self.function(id))))
    }

    /// Its size, as coarsely as a search goes by when it decides whether to run it.
    pub fn size_class(&self, id: FuncId) -> u32 {
        self.function(id).ops().count().next_power_of_two().ilog2()
    }

    /// Whether the block of `frame` can be reached again from itself.
    pub fn is_in_loop(&self, frame: Frame) -> bool {
        let control = self.control(frame.func);
        self.flow(frame.func).has_loop() && control.after(control.successors(frame.block), None)[frame.block.index()]
    }

    pub fn is_loop_head(&self, frame: Frame) -> bool {
        frame.index == 0 && self.flow(frame.func).is_loop_head[frame.block.index()]
    }

    /// Whether it is defined in a file being compiled, and not in a header.
    pub fn is_users(&self, id: FuncId) -> bool {
        self.file_role(id).is_none_or(|role| role == FileRole::Main)
    }

    /// Whether a system header declares it.
    pub fn is_system(&self, id: FuncId) -> bool {
        self.file_role(id) == Some(FileRole::SystemHeader)
    }

    fn file_role(&self, id: FuncId) -> Option<FileRole> {
        let span = self.module.spans.get(self.function(id).span.index()).filter(|span| span.line > 0)?;
        Some(self.module.files.get(span.file.index())?.role)
    }

    pub fn is_main(&self, id: FuncId) -> bool {
        self.function(id).is_public && self.function(id).name == "main"
    }

    /// Whether it only rearranges the links that it is given, as `list_add` does.
    pub fn is_link_helper(&self, id: FuncId) -> bool {
        let function = self.function(id);
        let is_link = |param: &Param| {
            let record = function.regs[param.reg].ty.and_then(|ty| pointed_record(self.module, ty));
            record.is_some_and(|record| self.links.is_pure_link(record))
        };
        !function.params.is_empty() && function.params.iter().all(is_link) && !self.flow(id).has_loop()
    }

    /// The innermost frame that is in the user's own code.
    pub fn users_frame(&self, frames: &[Frame]) -> usize {
        frames.iter().rposition(|frame| self.is_users(frame.func)).unwrap_or(0)
    }

    pub fn initial_graph(&self, world: World) -> Graph {
        if world.has_earlier_calls() && self.whole.parts.len() > 1 {
            return Graph::new(self.harness_statics());
        }
        Graph::new(self.statics_of(world).clone())
    }

    fn statics_of(&self, world: World) -> &Rc<Statics> {
        let is_supplied = world.supplies_globals();
        let build = || Rc::new(Statics::new(self.module, |id: GlobalId| is_supplied && self.is_mutable[id.index()]));
        self.statics[usize::from(is_supplied)].get_or_init(build)
    }

    fn harness_statics(&self) -> Rc<Statics> {
        let (home, mut kept) = (self.home.get(), self.harness_statics.borrow_mut());
        kept.take_if(|kept| kept.home != home);
        let own = &self.whole.parts[home].globals;
        let build = || Rc::new(self.statics_of(World::Function).with_some_of(self.statics_of(World::Module), own));
        kept.get_or_insert_with(|| HarnessStatics { home, statics: build() }).statics.clone()
    }
}
