//! C expressions for the fields and blocks that a final state has reached.

use super::layout::locate;
use super::phrases::{Anchor, Phrases, operand};
use super::region::Region;
use crate::exec::PathStep;
use crate::graph::{ObjId, Piece};
use crate::ir::{MemberId, Type};

impl Phrases<'_> {
    /// The expression for a field of `id`.
    pub fn field(&self, id: ObjId, piece: &Piece) -> String {
        self.anchor(id).map_or("a field".into(), |anchor| self.field_through(&anchor.text, anchor, piece))
    }

    /// The expression for a field of the object of `anchor`, which is written as `pointer`.
    pub fn field_through(&self, pointer: &str, anchor: &Anchor, piece: &Piece) -> String {
        let member = piece.tag.member.get();
        let Some(offset) = self.graph.normal(&(&piece.start - &anchor.ptr.off)).as_int() else {
            return self.some_element(pointer, anchor, member);
        };
        let offset = offset as i64;
        let own = anchor.record().and_then(|record| self.names.field(record, offset));
        let points_to_link = offset == 0 && matches!(anchor.pointee, Some(Type::Pointer { .. }));
        match (pointer.strip_prefix('&'), own, member) {
            (Some(global), Some(field), _) => format!("{global}.{field}"),
            (Some(global), None, _) => {
                let history = &self.graph[anchor.ptr.obj].history;
                format!("{global}{}", self.names.field_of_object(history, offset).unwrap_or_default())
            }
            (None, Some(field), _) => format!("{}->{field}", operand(pointer)),
            (None, None, Some(member)) if !points_to_link => self.member_of_other_type(pointer, member, offset),
            (None, None, _) => self.element(pointer, anchor, piece, offset),
        }
    }

    /// The expression for `member`, which lies `offset` bytes from where `pointer` points.
    fn member_of_other_type(&self, pointer: &str, member: MemberId, offset: i64) -> String {
        let (record, definition) = (self.names.record(member.record), self.names.program.member(member));
        let (name, base) = (&definition.name, definition.offset as i64 - offset);
        let link = self.names.member(member.record, base).filter(|_| base >= 0);
        match link {
            Some(link) => format!("container_of({pointer}, {record}, {link})->{name}"),
            None => format!("(({record} *)((char *){pointer} + {}))->{name}", -base),
        }
    }

    /// The expression for a scalar at `offset`, with a cast unless `pointer` is declared to point to such.
    fn element(&self, pointer: &str, anchor: &Anchor, piece: &Piece, offset: i64) -> String {
        let width = piece.width().unwrap_or(1).max(1);
        let is_declared = match anchor.pointee {
            Some(Type::Int { bits, .. }) => i128::from(bits.div_ceil(8)) == width,
            Some(Type::Pointer { .. } | Type::Other { .. }) => true,
            _ => false,
        };
        let cast = match width {
            _ if is_declared || piece.content.value().is_none() => "",
            _ if piece.tag.is_pointer.get() => "(void **)",
            1 => "(char *)",
            2 => "(short *)",
            4 => "(int *)",
            _ => "(long long *)",
        };
        match i128::from(offset) / width {
            0 => format!("*{cast}{pointer}"),
            index => format!("{}[{index}]", operand(&format!("{cast}{pointer}"))),
        }
    }

    /// The expression for a field at a varying offset in the object of `anchor`.
    pub fn some_element(&self, pointer: &str, anchor: &Anchor, member: Option<MemberId>) -> String {
        let (program, step) = (self.names.program, PathStep { offset: None, member });
        let global = anchor.ptr.obj.as_global().and_then(|id| program.module.globals[id].ty);
        if let Some(leaf) = global.and_then(|ty| locate(program, &program.module.types[ty], step)) {
            return format!("{}{}", pointer.trim_start_matches('&'), leaf.path);
        }
        match anchor.record().and_then(|record| locate(program, &Type::Record(record), step)) {
            Some(leaf) => format!("{}->{}", operand(pointer), leaf.name()),
            None => {
                let name = member.map(|member| format!(".{}", program.member(member).name));
                format!("{}[...]{}", operand(pointer), name.unwrap_or_default())
            }
        }
    }

    /// The expression for the start of the block `id`, which its anchor may point into.
    pub fn block(&self, id: ObjId) -> Option<String> {
        let anchor = self.anchor(id)?;
        let region = Region::new(self.footprint, [self.graph[id].history.path]);
        let view = region.view(self.names.program, anchor.pointee.clone());
        Some(region.block(self.names.program, &view, &anchor.text))
    }
}
