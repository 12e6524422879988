//! Lowers an LLVM module, guided by the syntax tree, to [`smg::ir`].

mod asm;
mod calls;
mod constants;
mod control;
mod function;
mod instruction;
mod intrinsics;
mod locals;
mod names;
mod places;
mod shape;
mod signature;
mod types;

use crate::clang::{Compiled, NodeId, NodeKind};
use crate::llvm::{self, Layout, Value};
use crate::sys;
use places::Places;
use rustc_hash::FxHashMap;
use smg::ir::{FuncId, Function, Global, GlobalId, Module, Operand};
use types::Types;

const DEFAULT_PRIORITY: i64 = 65535;

/// What the functions of one module share.
struct Lowering<'a> {
    source: Compiled<'a>,
    layout: Layout,
    places: Places<'a>,
    types: Types<'a>,
    /// The node that declares each linker symbol.
    declarations: FxHashMap<&'a [u8], NodeId>,
    addresses: FxHashMap<Value, Operand>,
    functions: Vec<Function>,
    function_ids: FxHashMap<String, FuncId>,
    /// The globals met so far, by id. One that nothing mentions and no other file can name is left out.
    global_values: Vec<Value>,
    /// The number that stands for each label whose address is taken.
    labels: FxHashMap<llvm::Block, i64>,
    /// The functions with a body come first.
    definition_count: usize,
}

pub fn module(source: Compiled) -> Result<Module, String> {
    let module = source.module();
    let layout = module.layout();
    let definitions: Vec<Value> = module.functions().filter(|function| function.first_block().is_some()).collect();
    let mut lowering = Lowering {
        source,
        layout,
        places: Places::new(source),
        types: Types::new(source),
        declarations: declarations(source),
        addresses: FxHashMap::default(),
        functions: Vec::new(),
        function_ids: FxHashMap::default(),
        global_values: Vec::new(),
        labels: FxHashMap::default(),
        definition_count: definitions.len(),
    };
    for &function in &definitions {
        lowering.declare(function);
    }
    for global in module.globals() {
        if global.initialiser().is_some() && lowering.declaration(global) != 0 {
            lowering.address(global);
        }
    }
    for (index, &function) in definitions.iter().enumerate() {
        function::define(&mut lowering, FuncId::new(index), function)?;
    }
    let mut globals = Vec::new();
    while let Some(&global) = lowering.global_values.get(globals.len()) {
        globals.push(lowering.global(global));
    }
    // Other files can reach a static symbol through a public alias.
    for alias in module.aliases().filter(|&alias| is_public(alias)) {
        match lowering.addresses.get(&alias.aliasee()) {
            Some(&Operand::Func(id)) => lowering.functions[id].is_public = true,
            Some(&Operand::Global(id, _)) => globals[id].is_public = true,
            _ => {}
        }
    }
    lowering.read_priorities(module);
    let (files, spans) = lowering.places.finish();
    let (types, records) = lowering.types.finish();
    Ok(Module {
        pointer_bytes: layout.pointer_bytes() as u8,
        big_endian: layout.is_big_endian(),
        files,
        spans,
        types,
        records,
        globals,
        functions: lowering.functions,
    })
}

fn declarations<'a>(source: Compiled<'a>) -> FxHashMap<&'a [u8], NodeId> {
    let mut best = FxHashMap::default();
    for (id, node) in source.nodes.iter().enumerate() {
        if matches!(node.kind, NodeKind::SmgFunction | NodeKind::SmgVariable) && node.symbol.size > 0 {
            let symbol = node.symbol.bytes();
            // Assembler labels can give a symbol several names. Its definition's is best, then its own.
            let candidate = (node.kind == NodeKind::SmgFunction && node.flag, node.name.bytes() == symbol, id);
            let entry = best.entry(symbol.strip_prefix(b"__builtin_").unwrap_or(symbol)).or_insert(candidate);
            *entry = candidate.max(*entry);
        }
    }
    best.into_iter().map(|(symbol, (.., id))| (symbol, id as NodeId)).collect()
}

/// An inline definition in C99's sense is a private copy: another file has the public one.
fn is_public(symbol: Value) -> bool {
    !matches!(
        symbol.linkage(),
        sys::LLVMInternalLinkage | sys::LLVMPrivateLinkage | sys::LLVMAvailableExternallyLinkage
    )
}

impl Lowering<'_> {
    fn declaration(&self, symbol: Value) -> NodeId {
        let name = symbol.name();
        // The shim ends the symbol of a static local in `#` and its node.
        let numbered = || {
            let number = &name[name.iter().rposition(|&byte| byte == b'#')? + 1..];
            str::from_utf8(number).ok()?.parse().ok().filter(|&id: &NodeId| (id as usize) < self.source.nodes.len())
        };
        self.declarations.get(name).copied().or_else(numbered).unwrap_or(0)
    }

    /// Clang lists the constructors and the destructors, each after its priority.
    fn read_priorities(&mut self, module: llvm::Module) {
        let lists =
            module.globals().filter(|global| matches!(global.name(), b"llvm.global_ctors" | b"llvm.global_dtors"));
        let entries = lists.filter_map(Value::initialiser).flat_map(Value::operands);
        for (priority, function) in
            entries.filter_map(|entry| entry.aggregate_element(0).zip(entry.aggregate_element(1)))
        {
            if let Some(&Operand::Func(id)) = self.addresses.get(&function) {
                let stated = priority.integer().filter(|&priority| priority != DEFAULT_PRIORITY);
                self.functions[id].attributes.priority = stated.and_then(|priority| priority.try_into().ok());
            }
        }
    }

    /// The address of a function or a global variable.
    fn address(&mut self, symbol: Value) -> Operand {
        if let Some(&address) = self.addresses.get(&symbol) {
            return address;
        }
        if symbol.kind() != sys::LLVMGlobalVariableValueKind {
            return Operand::Func(self.declare(symbol));
        }
        let address = Operand::Global(GlobalId::new(self.global_values.len()), 0);
        self.global_values.push(symbol);
        self.addresses.insert(symbol, address);
        address
    }

    fn declare(&mut self, symbol: Value) -> FuncId {
        let function = self.signature(symbol);
        let is_declared = symbol.kind() != sys::LLVMFunctionValueKind || symbol.first_block().is_none();
        // A fortified wrapper has hidden parameters, and calls the library's function of its own name.
        let is_wrapper = |id: FuncId| {
            id.index() < self.definition_count && self.functions[id.index()].params.len() != function.params.len()
        };
        let id = match self.function_ids.get(&function.name) {
            Some(&id) if is_declared && !is_wrapper(id) => id,
            _ => self.add_function(function),
        };
        self.addresses.insert(symbol, Operand::Func(id));
        id
    }

    fn add_function(&mut self, function: Function) -> FuncId {
        let id = FuncId::new(self.functions.len());
        self.function_ids.insert(function.name.clone(), id);
        self.functions.push(function);
        id
    }

    fn global(&mut self, global: Value) -> Global {
        let id = self.declaration(global);
        let node = self.source.node(id);
        let ty = global.value_type();
        let initialiser = global.initialiser();
        let is_incomplete = self.source.type_info(node.type_).is_some_and(|info| info.bytes < 0);
        let bytes = (ty.is_sized() && (initialiser.is_some() || !is_incomplete)).then(|| self.layout.stride(ty));
        Global {
            name: node.name.text().into_owned(),
            // A declaration of no size, such as `extern char start[0]`, marks a place that the linker chooses.
            bytes: bytes.filter(|&bytes| bytes > 0 || initialiser.is_some()),
            align: global.alignment().max(1),
            ty: self.types.get(node.type_),
            is_constant: global.is_read_only(),
            is_public: is_public(global),
            init: initialiser.map(|constant| self.initial_parts(constant)),
            span: self.places.span(id),
        }
    }
}
