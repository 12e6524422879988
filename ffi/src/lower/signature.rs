//! What is known of a function without its body.

use super::{Lowering, calls, is_public, shape};
use crate::clang::{Node, NodeKind, TypeKind};
use crate::llvm::Value;
use crate::sys;
use smg::ir::{Attributes, Function, Param, Reg, RegInfo};

impl<'a> Lowering<'a> {
    pub fn signature(&mut self, symbol: Value) -> Function {
        let id = self.declaration(symbol);
        let node = self.source.node(id);
        let name = String::from_utf8_lossy(if id == 0 { symbol.name() } else { node.name.bytes() });
        let is_defined = symbol.kind() == sys::LLVMFunctionValueKind && symbol.first_block().is_some();
        let ty = symbol.value_type();
        let mut function = Function {
            name: if is_defined { &name } else { calls::library_name(&name) }.to_owned(),
            return_type: self.types.get(node.type_),
            is_public: is_public(symbol),
            span: self.places.span(id),
            ..Function::default()
        };
        if ty.kind() != sys::LLVMFunctionTypeKind {
            return function;
        }
        function.is_variadic = ty.is_variadic();
        function.returns = shape::leaves(self.layout, ty.return_type()).iter().map(|leaf| leaf.1).collect();

        let details = &self.source.nodes[node.first as usize..node.second as usize];
        let (declared, attributes) = details.split_at(details.partition_point(|d| d.kind == NodeKind::SmgParameter));
        let mut positions = vec![None; declared.len()];
        for (lowered, origin) in ty.parameters().into_iter().zip(self.parameter_origins(symbol, declared)) {
            for (_, scalar) in shape::leaves(self.layout, lowered) {
                if let Some(origin) = origin {
                    positions[origin.index as usize] = Some(function.params.len() as u32);
                }
                let nonnull = origin.is_some_and(|origin| origin.flag);
                function.params.push(Param { reg: Reg::new(function.regs.len()), nonnull });
                function.regs.push(RegInfo {
                    scalar,
                    is_variable: origin.is_some() && !is_defined,
                    text: origin.map(|origin| origin.name.text().into_owned()).unwrap_or_default(),
                    ty: origin.and_then(|origin| self.types.get(origin.type_)),
                });
            }
        }
        function.attributes = read_attributes(attributes, &positions);
        function.attributes.weak = symbol.linkage() == sys::LLVMWeakAnyLinkage;
        function
    }

    /// The scalar C parameter behind each of LLVM's. The calling convention may split or drop the others, so a scalar
    /// between two of those can stay unmatched.
    fn parameter_origins(&self, symbol: Value, declared: &'a [Node]) -> Vec<Option<&'a Node>> {
        let is_scalar = |node: &&Node| {
            self.source.type_info(node.type_).is_some_and(|info| match info.kind {
                TypeKind::SmgRecordType => false,
                TypeKind::SmgOtherType => info.bytes <= 4,
                _ => info.bytes <= 8,
            })
        };
        let count = symbol.value_type().parameters().len();
        let has_result_slot =
            symbol.kind() == sys::LLVMFunctionValueKind && count > 0 && symbol.parameter_attribute(0, "sret").is_some();
        let mut origins = vec![None; count];
        let slots = &mut origins[usize::from(has_result_slot)..];
        let is_one_to_one = slots.len() == declared.len();
        for (slot, node) in slots.iter_mut().zip(declared.iter().take_while(|node| is_one_to_one || is_scalar(node))) {
            *slot = Some(node).filter(is_scalar);
        }
        if !declared.iter().all(|node| is_scalar(&node)) {
            for (slot, node) in slots.iter_mut().rev().zip(declared.iter().rev().take_while(is_scalar)) {
                *slot = Some(node);
            }
        }
        origins
    }
}

/// `positions` gives the lowered index of each declared parameter.
fn read_attributes(nodes: &[Node], positions: &[Option<u32>]) -> Attributes {
    let mut attributes = Attributes::default();
    let mut factors = Vec::new();
    for node in nodes {
        let argument = node.symbol.text().into_owned();
        let parameter = positions.get(node.index as usize).copied().flatten();
        match node.name.bytes() {
            b"noreturn" => attributes.noreturn = true,
            b"returns_twice" => attributes.returns_twice = true,
            b"returns_nonnull" => attributes.returns_nonnull = true,
            b"pure" => attributes.pure = true,
            b"malloc" => attributes.malloc = true,
            b"constructor" => attributes.constructor = true,
            b"destructor" => attributes.destructor = true,
            b"deallocator" => {
                attributes.malloc = true;
                attributes.deallocator = Some(calls::library_name(&argument).to_owned());
            }
            b"alloc_size" => factors.push(parameter),
            b"ownership_returns" => attributes.ownership_returns = Some(argument),
            b"ownership_takes" => attributes.ownership_takes.extend(parameter.map(|index| (argument, index))),
            b"ownership_holds" => attributes.ownership_holds.extend(parameter),
            _ => {}
        }
    }
    attributes.alloc_size = factors.into_iter().collect::<Option<_>>().unwrap_or_default();
    attributes
}
