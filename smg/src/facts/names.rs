//! C names for values, objects and fields.

use crate::facts::{Frame, Program};
use crate::graph::{Graph, History, ObjId, Val};
use crate::ir::{Operand, RecordId, Reg, Type, TypeId};

#[derive(Clone, Copy)]
pub struct Names<'n> {
    pub program: &'n Program<'n>,
}

/// Whether a name is one that a macro made up for itself.
fn is_internal(name: &str) -> bool {
    name.is_empty() || name.contains("__")
}

impl Names<'_> {
    /// The C text of an operand of `frame`.
    pub fn operand(&self, frame: Frame, operand: Operand) -> Option<String> {
        let text = match operand {
            Operand::Reg(reg) => self.program.function(frame.func).regs[reg].text.clone(),
            Operand::Global(id, offset) => {
                let global = &self.program.module.globals[id];
                let member = global.ty.filter(|_| offset != 0).and_then(|ty| self.field_of_type(ty, offset));
                let is_array = global.ty.is_some_and(|ty| matches!(self.program.module.types[ty], Type::Array { .. }));
                match member {
                    _ if global.name.is_empty() => String::new(),
                    Some(member) => format!("&{}{}{member}", global.name, if is_array { "" } else { "." }),
                    None => format!("{}{}", if is_array { "" } else { "&" }, global.name),
                }
            }
            Operand::Func(id) => self.program.function(id).name.clone(),
            Operand::Int(_) | Operand::Uninit => String::new(),
        };
        (!is_internal(&text)).then_some(text)
    }

    /// The variables of the frame at `depth`, with their values.
    pub fn variables<'g>(&self, graph: &'g Graph, frames: &[Frame], depth: usize) -> Vec<(String, &'g Val)> {
        let regs = &self.program.function(frames[depth].func).regs;
        let own =
            graph.roots.iter().filter(|(key, _)| key.frame == depth as u32 + 1 && (key.reg as usize) < regs.len());
        let named = own
            .map(|(key, value)| (&regs[Reg(key.reg)], value))
            .filter(|(info, _)| info.is_variable && !is_internal(&info.text));
        named.map(|(info, value)| (info.text.clone(), value)).collect()
    }

    /// A variable of the frame at `depth` that points to `id`.
    pub fn pointer_to(&self, graph: &Graph, frames: &[Frame], depth: usize, id: ObjId) -> Option<String> {
        let variables = self.variables(graph, frames, (depth < frames.len()).then_some(depth)?);
        variables.into_iter().find(|(_, value)| value.target() == Some(id)).map(|(name, _)| name)
    }

    pub fn record(&self, record: RecordId) -> String {
        let name = &self.program.module.records[record].name;
        if name.is_empty() { "struct".into() } else { name.clone() }
    }

    /// The path of the scalar at `offset` of `record`, such as `node.next`.
    pub fn field(&self, record: RecordId, offset: i64) -> Option<String> {
        self.member_path(record, offset, true)
    }

    /// The outermost member that starts at `offset` of `record`, such as `node`.
    pub fn member(&self, record: RecordId, offset: i64) -> Option<String> {
        self.member_path(record, offset, false)
    }

    fn member_path(&self, record: RecordId, offset: i64, to_scalar: bool) -> Option<String> {
        let definition = &self.program.module.records[record];
        let member = definition.members.iter().rfind(|member| member.offset as i64 <= offset)?;
        let inner = offset - member.offset as i64;
        if self.program.size_of(member.ty).is_some_and(|size| inner >= size as i64) {
            return None;
        }
        let rest = match self.program.module.types[member.ty] {
            _ if inner == 0 && !to_scalar => None,
            Type::Record(nested) => self.member_path(nested, inner, to_scalar),
            _ => self.field_of_type(member.ty, inner),
        };
        Some(match rest {
            Some(rest) if member.name.is_empty() || rest.starts_with('[') => format!("{}{rest}", member.name),
            Some(rest) => format!("{}.{rest}", member.name),
            None => member.name.clone(),
        })
    }

    pub fn field_of_type(&self, ty: TypeId, offset: i64) -> Option<String> {
        match self.program.module.types[ty] {
            Type::Record(record) => self.field(record, offset),
            Type::Array { of, .. } => {
                let stride = self.program.size_of(of).filter(|&size| size > 0)? as i64;
                let rest = self
                    .field_of_type(of, offset.rem_euclid(stride))
                    .map(|rest| if rest.starts_with('[') { rest } else { format!(".{rest}") });
                Some(format!("[{}]{}", offset.div_euclid(stride), rest.unwrap_or_default()))
            }
            _ => None,
        }
    }

    /// The name of the field at `offset` of an object.
    pub fn field_of_object(&self, history: &History, offset: i64) -> Option<String> {
        match (history.ty, history.record) {
            (Some(ty), _) => self.field_of_type(ty, offset),
            (None, Some(at)) => self.field(at.record, offset - at.offset),
            (None, None) => None,
        }
    }
}
