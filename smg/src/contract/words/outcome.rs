//! What a final state shows to hold on return.

use super::phrases::{Phrases, Source, code};
use crate::graph::{Content, Piece, Ptr, RootKey, Val, View};
use crate::ir::Scalar;

impl Phrases<'_> {
    /// A phrase for a value that has no expression.
    fn describe(&self, value: &Val) -> String {
        match value {
            Val::Ptr(ptr) => self.describe_pointer(ptr),
            Val::Num(num) => match self.graph.store().range(&num.term) {
                range if range.lo > -(1 << 30) && range.hi < 1 << 30 => {
                    format!("a number from {} to {}", range.lo, range.hi)
                }
                range if range.lo >= 0 && num.view == View::Signed => {
                    format!("a number of at least {}", range.lo)
                }
                _ => "some number".into(),
            },
            Val::Uninit => "an uninitialised value".into(),
        }
    }

    fn describe_pointer(&self, ptr: &Ptr) -> String {
        let object = &self.graph[ptr.obj];
        if !object.is_alive {
            return "a freed block".into();
        }
        // A summary that may be empty stands for whatever follows it too.
        let may_be_empty = object.summary.as_ref().is_some_and(|summary| summary.min == 0 && summary.links.is_some());
        if may_be_empty || !object.is_heap() {
            return "some pointer".into();
        }
        let record = self.names.program.record_of(&object.history).filter(|at| at.offset == 0);
        let block = record.map_or("block".into(), |at| code(&self.names.record(at.record)));
        let into = if self.graph.normal(&ptr.off).as_int() == Some(0) { "" } else { "a pointer into " };
        match &object.summary {
            Some(summary) if summary.links.is_some() => format!("{into}a new list of {block}"),
            Some(_) => format!("NULL or {into}a new {block}"),
            None => format!("{into}a new {block}"),
        }
    }

    /// What holds on return.
    pub fn outcome(&self) -> Vec<String> {
        let function = self.names.program.function(self.func);
        let mut facts = Vec::new();
        if let Some(result) = self.graph.root(RootKey { frame: 1, reg: 0 }) {
            let text = self.value_on_return(result, function.returns.first() == Some(&Scalar::Ptr));
            facts.push(format!("returns {}", text.map_or_else(|| self.describe(result), |text| code(&text))));
        }
        for anchor in &self.anchors {
            let pointer = match anchor.source {
                Source::Fixed => anchor.text.clone(),
                Source::Memory => format!("old({})", anchor.text),
            };
            let written = self.graph[anchor.ptr.obj].pieces.iter().filter(|piece| piece.tag.is_written);
            facts.extend(written.map(|piece| self.content(&self.field_through(&pointer, anchor, piece), piece)));
        }
        facts
    }

    fn content(&self, field: &str, piece: &Piece) -> String {
        match (&piece.content, piece.width()) {
            (Content::Value(value), _) => match self.value_on_return(value, piece.tag.is_pointer.get()) {
                Some(text) => code(&format!("{field} == {text}")),
                None => format!("{} is {}", code(field), self.describe(value)),
            },
            (content, Some(bytes)) if content.is_zero() => format!("{bytes} bytes from {} are zero", code(field)),
            _ => format!("the bytes from {} are overwritten", code(field)),
        }
    }

    /// The supplied objects that it has freed.
    pub fn freed(&self) -> Vec<String> {
        let freed = self.graph.objects().filter(|(_, object)| object.is_outside() && !object.is_alive);
        freed.filter_map(|(id, _)| Some(code(&self.block(id)?))).collect()
    }
}
