//! Parameters and local variables: which become registers, and where their lives start and end.

use super::function::{Body, Regs};
use super::{names, shape};
use crate::clang::{NodeId, NodeKind};
use crate::llvm::{self, Value};
use crate::sys;
use rustc_hash::FxHashMap;
use smg::ir::{Op, Operand, Reg, Scalar};

#[derive(Default)]
pub struct Locals {
    /// By `alloca`, for those of constant size.
    slots: FxHashMap<Value, Slot>,
    /// The variable or compound literal that each `alloca` or struct argument holds.
    variables: FxHashMap<Value, NodeId>,
    /// Where the last `stacksave` went, until a variable-length array tells its scope.
    last_saved_stack: Option<Value>,
    saved_stack_scopes: FxHashMap<Value, u32>,
    scope_arrays: FxHashMap<u32, Vec<Reg>>,
    /// The slots without lifetime markers, by the scope whose markers stand in for theirs.
    scope_slots: FxHashMap<u32, Vec<Value>>,
}

#[derive(Clone, Copy)]
struct Slot {
    /// Holds the value if the slot is promoted, and otherwise its address.
    reg: Reg,
    is_promoted: bool,
}

fn calls(instruction: Value, prefix: &str) -> bool {
    instruction.intrinsic().is_some_and(|name| name.starts_with(prefix.as_bytes()))
}

fn is_marker(instruction: Value) -> bool {
    calls(instruction, "lifetime.") || calls(instruction, "var.annotation")
}

fn has_markers(alloca: Value) -> bool {
    alloca.users().any(|user| calls(user, "lifetime.start"))
}

impl Body<'_, '_> {
    /// Sets up the parameters and the stack slots.
    pub fn enter(&mut self, function: Value) {
        let instructions = || function.blocks().flat_map(llvm::Block::instructions);
        for annotation in instructions().filter(|&instruction| calls(instruction, "var.annotation")) {
            let node = self.module.source.node_at(annotation.operand(3).integer().unwrap_or(0) as u32);
            if node != 0 {
                self.locals.variables.insert(annotation.operand(0), node);
            }
        }
        let mut next = 0;
        for (index, ty) in (0..).zip(function.value_type().parameters()) {
            let parameter = function.parameter(index);
            let regs: Regs = (next..).map(Reg).take(shape::leaves(self.module.layout, ty).len()).collect();
            next += regs.len() as u32;
            if let Some(object) = function.parameter_attribute(index, "byval") {
                let (copy, bytes) = (self.result(parameter), self.module.layout.stride(object));
                self.local(parameter, bytes, Operand::Int(1), self.module.layout.pointer_bytes());
                self.emit(Op::Copy { to: Operand::Reg(copy), from: Operand::Reg(regs[0]), bytes });
            } else {
                self.values.insert(parameter, regs);
            }
        }
        for (&alloca, &node) in &self.locals.variables {
            let node = self.module.source.node(node);
            if node.kind == NodeKind::SmgScope && has_markers(alloca) {
                self.locals.scope_slots.insert(node.index, Vec::new());
            }
        }
        let is_fixed = |slot: &Value| slot.opcode() == Some(sys::LLVMAlloca) && slot.operand(0).integer() == Some(1);
        for alloca in instructions().take_while(is_fixed) {
            self.add_slot(alloca);
        }
    }

    fn add_slot(&mut self, alloca: Value) {
        let is_literal = |&id: &NodeId| self.module.source.node(id).kind == NodeKind::SmgLiteral;
        if let Some(literal) = alloca.users().map(|user| self.node_of(user)).find(is_literal) {
            self.locals.variables.entry(alloca).or_insert(literal);
        }
        let promoted = self.promotable(alloca);
        let parameter = promoted.and_then(|scalar| self.stored_parameter(alloca, scalar));
        let reg = match promoted {
            Some(scalar) => parameter.unwrap_or_else(|| self.temporary(scalar)),
            None => self.result(alloca),
        };
        let slot = Slot { reg, is_promoted: promoted.is_some() };
        self.locals.slots.insert(alloca, slot);
        if let Some(variable) = self.variable(alloca).filter(|_| slot.is_promoted) {
            let node = self.module.source.node(variable);
            self.regs[reg].is_variable = !names::is_hidden(node) && node.name.size > 0;
            self.regs[reg].text = names::text(self.module.source, variable);
            self.regs[reg].ty = self.module.types.get(node.type_);
        }
        if !has_markers(alloca) && parameter.is_none() {
            // In a scope that a jump enters from outside, an object lives as long as the function.
            match self.scope(alloca).and_then(|scope| self.locals.scope_slots.get_mut(&scope)) {
                Some(slots) => slots.push(alloca),
                None => self.start_life(alloca),
            }
        }
    }

    /// The scope of a variable or a compound literal.
    fn scope(&self, alloca: Value) -> Option<u32> {
        self.locals.variables.get(&alloca).map(|&id| self.module.source.node(id).index)
    }

    /// A lifetime marker, which for the variable of a scope applies to that scope's unmarked slots.
    pub fn lifetime(&mut self, marker: Value, apply: fn(&mut Self, Value)) {
        let Some(alloca) = marker.arguments().last() else { return };
        let node = self.module.source.node(self.locals.variables.get(&alloca).copied().unwrap_or(0));
        if node.kind != NodeKind::SmgScope {
            return apply(self, alloca);
        }
        for slot in self.locals.scope_slots.get(&node.index).cloned().unwrap_or_default() {
            apply(self, slot);
        }
    }

    fn variable(&self, alloca: Value) -> Option<NodeId> {
        // Clang does not annotate a declaration that no statement reaches, as at the top of a `switch`.
        let mention = || {
            let loads = alloca.users().filter(|user| user.opcode() == Some(sys::LLVMLoad));
            loads
                .map(|load| self.node_of(load))
                .next()
                .filter(|&id| self.module.source.node(id).kind == NodeKind::SmgName)
        };
        self.locals.variables.get(&alloca).copied().or_else(mention)
    }

    /// The register that can replace `alloca`, if it is only ever loaded and stored whole.
    fn promotable(&self, alloca: Value) -> Option<Scalar> {
        let ty = alloca.allocated_type();
        let scalar = shape::scalar(self.module.layout, ty);
        let fits = |value: Value| {
            let bits = self.module.width(scalar);
            value.ty() == ty || (bits.is_some() && bits == self.module.width(self.scalar(value)))
        };
        let is_plain = |user: Value| match user.opcode() {
            Some(sys::LLVMLoad) => fits(user) && !user.is_volatile(),
            Some(sys::LLVMStore) => user.operand(0) != alloca && fits(user.operand(0)) && !user.is_volatile(),
            _ => is_marker(user),
        };
        (ty.aggregate_length().is_none() && alloca.users().all(is_plain)).then_some(scalar)
    }

    /// The argument that only initialises `alloca`, and so can be the variable itself.
    fn stored_parameter(&mut self, alloca: Value, scalar: Scalar) -> Option<Reg> {
        let stored = alloca.users().filter(|user| user.opcode() == Some(sys::LLVMStore)).map(|store| store.operand(0));
        let argument = stored.filter(|value| value.kind() == sys::LLVMArgumentValueKind).last()?;
        let is_whole = self.locals.variables.contains_key(&alloca) && self.scalar(argument) == scalar;
        (is_whole && argument.users().count() == 1).then(|| self.result(argument))
    }

    /// The register that replaces the memory at `address`.
    pub fn promoted(&self, address: Value) -> Option<Reg> {
        self.locals.slots.get(&address).filter(|slot| slot.is_promoted).map(|slot| slot.reg)
    }

    fn local(&mut self, address: Value, bytes: u64, count: Operand, align: u32) {
        let dst = self.result(address);
        let variable = self.locals.variables.get(&address).copied().unwrap_or(0);
        let node = self.module.source.node(variable);
        let describe = if self.module.types.is_array(node.type_) { names::text } else { names::address_text };
        self.regs[dst].text = describe(self.module.source, variable);
        self.regs[dst].ty = self.module.types.pointer_into(node.type_);
        let (name, ty) = (node.name.text().into_owned(), self.module.types.get(node.type_));
        self.emit_at_declaration(address, Op::Local { dst, bytes, count, align, name, ty });
    }

    fn emit_at_declaration(&mut self, address: Value, op: Op) {
        let outer = self.span;
        self.move_to(self.locals.variables.get(&address).copied().unwrap_or(0));
        self.emit(op);
        self.span = outer;
    }

    pub fn alloca(&mut self, alloca: Value) {
        if self.locals.slots.contains_key(&alloca) {
            return;
        }
        let count = self.resized(alloca.operand(0), self.module.pointer_bits(), false);
        self.local(alloca, self.module.layout.stride(alloca.allocated_type()), count, alloca.alignment());
        if let Some(&variable) = self.locals.variables.get(&alloca) {
            let (scope, array) = (self.module.source.node(variable).index, self.result(alloca));
            self.locals.scope_arrays.entry(scope).or_default().push(array);
            self.locals.saved_stack_scopes.extend(self.locals.last_saved_stack.take().map(|slot| (slot, scope)));
        }
    }

    /// A call of `alloca` that clang did not treat as its builtin.
    pub fn alloca_call(&mut self, call: Value) {
        let count = self.resized(call.operand(0), self.module.pointer_bits(), false);
        self.local(call, 1, count, 16);
    }

    pub fn start_life(&mut self, alloca: Value) {
        match self.locals.slots.get(&alloca) {
            Some(slot) if slot.is_promoted => {
                self.emit_at_declaration(alloca, Op::Move { dst: slot.reg, src: Operand::Uninit })
            }
            Some(_) => {
                let bytes = match shape::scalar(self.module.layout, alloca.allocated_type()) {
                    Scalar::Bits(1) => 1,
                    _ => self.module.layout.stride(alloca.allocated_type()),
                };
                self.local(alloca, bytes, Operand::Int(1), alloca.alignment());
            }
            None => {}
        }
    }

    pub fn end_life(&mut self, alloca: Value) {
        let Some(&Slot { reg, is_promoted, .. }) = self.locals.slots.get(&alloca) else { return };
        let holds_address = self.module.width(self.regs[reg].scalar) == Some(self.module.pointer_bits());
        if !is_promoted {
            self.emit(Op::EndLocal(reg));
        } else if self.regs[reg].is_variable && holds_address {
            self.emit(Op::Move { dst: reg, src: Operand::Uninit });
        }
    }

    pub fn save_stack(&mut self, call: Value) {
        self.locals.last_saved_stack = call.users().find(|u| u.opcode() == Some(sys::LLVMStore)).map(|u| u.operand(1));
        self.assign(call, [Operand::Int(0)]);
    }

    /// Ends the variable-length arrays of the scope that saved the stack.
    pub fn restore_stack(&mut self, saved: Value) {
        let slot = (saved.opcode() == Some(sys::LLVMLoad)).then(|| saved.operand(0));
        let scope = slot.and_then(|slot| self.locals.saved_stack_scopes.get(&slot));
        for array in scope.and_then(|scope| self.locals.scope_arrays.get(scope)).cloned().unwrap_or_default() {
            self.emit(Op::EndLocal(array));
        }
    }
}
