//! The code that is not run: which functions have a model, their allocator families, and the hooks that hold them.

use super::program::{AllocatorInfo, Modelled, Program};
use crate::graph::Family;
use crate::ir::{
    Address, FileRole, FuncId, Function, GlobalId, Init, MemberId, Module, Op, Operand, Param, RecordId, Scalar, Type,
};
use rustc_hash::FxHashMap;

/// Whether `module` is compiled for Linux: against its headers, and against no C library.
pub fn is_kernel(module: &Module) -> bool {
    module.files.iter().all(|file| file.role != FileRole::SystemHeader)
        && module.files.iter().any(|file| file.role == FileRole::Header && file.path.contains("include/linux/"))
}

/// The records that Linux hands out whole, however many of them one `read` gives.
const WHOLE_RECORDS: [&str; 7] =
    ["nlmsghdr", "inotify_event", "fanotify_event_metadata", "signalfd_siginfo", "input_event", "dirent", "dirent64"];

/// Linux's calls that keep a block until it is erased, unless they fail, with where they keep it.
const INSERTIONS: [(&str, &str); 8] = [
    ("idr_alloc", "in an IDR"),
    ("idr_alloc_cyclic", "in an IDR"),
    ("idr_alloc_u32", "in an IDR"),
    ("__xa_insert", "in an XArray"),
    ("__xa_alloc", "in an XArray"),
    ("__xa_alloc_cyclic", "in an XArray"),
    ("radix_tree_insert", "in a tree"),
    ("rb_insert_color", "in a tree"),
];

impl Program<'_> {
    /// Where `func` keeps a block that it is given, in words.
    pub fn container_filled_by(&self, func: FuncId) -> Option<&'static str> {
        INSERTIONS.iter().find(|(name, _)| *name == self.function(func).name).map(|&(_, container)| container)
    }

    /// Whether input that holds the start of such a record holds all of it.
    pub fn is_read_whole(&self, record: RecordId) -> bool {
        self.module.records[record].name.strip_prefix("struct ").is_some_and(|name| WHOLE_RECORDS.contains(&name))
    }
    pub(crate) fn model(&self, id: FuncId) -> Option<&dyn Modelled> {
        self.models[id.index()].get_or_init(|| (self.find_model)(self, self.function(id))).as_deref()
    }

    /// Whether calls run its code, and not a model.
    pub fn has_body(&self, id: FuncId) -> bool {
        !self.function(id).blocks.is_empty() && self.model(id).is_none()
    }

    /// Whether it is code that is not run here, and that may call a function which it is given.
    pub fn may_call_back(&self, id: FuncId) -> bool {
        let function = self.function(id);
        let is_function_pointer = |param: &Param| {
            let ty = function.regs[param.reg].ty.map(|ty| &self.module.types[ty]);
            matches!(ty, Some(Type::Pointer { to, .. }) if self.module.types[*to] == Type::Function)
        };
        if self.is_modelled(id) { function.params.iter().any(is_function_pointer) } else { function.blocks.is_empty() }
    }

    pub fn is_modelled(&self, id: FuncId) -> bool {
        self.model(id).is_some()
    }

    /// Whether it is a library function that allocates or frees.
    pub fn is_allocator(&self, id: FuncId) -> bool {
        self.model(id).is_some_and(Modelled::manages_memory)
    }

    pub fn is_long_jump(&self, op: &Op) -> bool {
        self.library_callee(op).is_some_and(|name| name.contains("longjmp"))
    }

    /// The name of the library's function that `op` calls.
    pub fn library_callee(&self, op: &Op) -> Option<&str> {
        let &Op::Call { callee: Operand::Func(func), .. } = op else { return None };
        (self.is_system(func) || self.is_modelled(func)).then_some(&self.function(func).name)
    }

    /// Whether it is a library function that handles pointers in a way that is not known. That is our gap.
    pub fn lacks_model(&self, id: FuncId) -> bool {
        let function = self.function(id);
        let mut scalars = function.params.iter().map(|param| &function.regs[param.reg].scalar).chain(&function.returns);
        let handles_pointers = function.is_variadic || scalars.any(|&scalar| scalar == Scalar::Ptr);
        self.is_system(id) && function.blocks.is_empty() && !self.is_modelled(id) && handles_pointers
    }

    /// Whether its result is a plain input of the program, which a test driver can supply.
    pub fn is_input_function(&self, id: FuncId) -> bool {
        self.model(id).is_none_or(Modelled::is_input)
    }

    pub fn stores_input(&self, id: FuncId) -> bool {
        self.model(id).is_some_and(Modelled::stores_input)
    }

    /// The family with this name. The empty name is that of blocks that anything may free.
    pub(crate) fn family(&self, name: &str, is_arena: bool) -> Family {
        let mut families = self.families.borrow_mut();
        let index = families.iter().position(|known| known.name == name).unwrap_or_else(|| {
            families.push(AllocatorInfo { name: name.into(), is_arena });
            families.len() - 1
        });
        Family(index as u16)
    }

    pub fn family_name(&self, family: Family) -> String {
        self.families.borrow()[family.index()].name.clone()
    }

    pub(crate) fn is_arena(&self, family: Family) -> bool {
        self.families.borrow()[family.index()].is_arena
    }

    /// The function that the initialiser of a global puts at `offset`.
    pub(crate) fn initial_function(&self, global: GlobalId, offset: u64) -> Option<FuncId> {
        self.module.globals[global].init.iter().flatten().find_map(|(at, init)| {
            if let (true, Init::Func(func)) = (*at == offset, init) { Some(*func) } else { None }
        })
    }

    /// The allocator or deallocator that an initialiser or an assignment puts in this function-pointer member.
    pub(crate) fn default_hook(&self, member: MemberId) -> Option<FuncId> {
        let find = || {
            let mut hooks = FxHashMap::default();
            for global in &self.module.globals {
                let Some(Type::Record(record)) = global.ty.map(|ty| &self.module.types[ty]) else { continue };
                for (offset, init) in global.init.iter().flatten() {
                    let index = self.module.records[*record].members.iter().position(|member| member.offset == *offset);
                    if let (Init::Func(func), Some(index)) = (init, index)
                        && self.is_allocator(*func)
                    {
                        hooks.insert(MemberId { record: *record, index: index as u32 }, *func);
                    }
                }
            }
            // A member that is assigned other functions as well is a callback, and no hook.
            let mut assigned: FxHashMap<MemberId, Option<FuncId>> = FxHashMap::default();
            for op in self.module.functions.iter().flat_map(Function::ops) {
                if let Op::Store { to: Address { member: Some(member), .. }, value: Operand::Func(func), .. } = *op {
                    assigned.entry(member).or_insert(Some(func)).take_if(|known| *known != func);
                }
            }
            let only = assigned.into_iter().filter_map(|(member, func)| Some((member, func?)));
            hooks.extend(only.filter(|&(_, func)| self.is_allocator(func)));
            hooks
        };
        self.default_hooks.get_or_init(find).get(&member).copied()
    }
}
