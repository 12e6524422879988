//! The module being read, and the symbols, types and places that its lines refer to.

use super::line::{Line, Parsed};
use crate::ir::spelling::stem;
use crate::ir::*;
use rustc_hash::FxHashMap;

const DEEPEST_TYPE: usize = 1000;

#[derive(Default)]
pub struct Parser<'a> {
    pub module: Module,
    pub places_are_lines: bool,
    pub symbols: FxHashMap<&'a str, Operand>,
    pub records: FxHashMap<&'a str, RecordId>,
    pub types: FxHashMap<Type, TypeId>,
    pub spans: FxHashMap<Span, SpanId>,
}

impl<'a> Parser<'a> {
    pub fn add_function(&mut self, label: &'a str) -> Operand {
        let function = Operand::Func(FuncId::new(self.module.functions.len()));
        self.module.functions.push(Function { name: stem(label).into(), is_public: true, ..Function::default() });
        *self.symbols.entry(label).or_insert(function)
    }

    pub fn add_global(&mut self, label: &'a str) -> Operand {
        let global = Operand::Global(GlobalId::new(self.module.globals.len()), 0);
        let (name, span) = (stem(label).into(), SpanId(0));
        let blank =
            Global { name, bytes: None, align: 1, ty: None, is_constant: false, is_public: true, init: None, span };
        self.module.globals.push(blank);
        *self.symbols.entry(label).or_insert(global)
    }

    pub fn symbol(&mut self, line: &mut Line<'a>) -> Parsed<Operand> {
        let label = line.expect("@").and_then(|()| line.word())?;
        match self.symbols.get(label) {
            Some(&Operand::Global(id, _)) if line.sees("+") || line.sees("-") => {
                Ok(Operand::Global(id, line.number()?))
            }
            Some(&symbol) => Ok(symbol),
            // What is called need not be declared.
            None if line.sees("(") => Ok(self.add_function(label)),
            None => Err(format!("@{label} is not declared")),
        }
    }

    pub fn record_id(&self, line: &mut Line<'a>) -> Parsed<(RecordId, &'a str)> {
        let label = line.expect("#").and_then(|()| line.word())?;
        Ok((*self.records.get(label).ok_or_else(|| format!("#{label} is not declared"))?, label))
    }

    pub fn typed(&mut self, line: &mut Line<'a>) -> Parsed<Option<TypeId>> {
        if !line.eat("<") {
            return Ok(None);
        }
        let ty = self.ty(line, 0)?;
        line.expect(">").map(|()| Some(ty))
    }

    pub fn ty(&mut self, line: &mut Line<'a>, depth: usize) -> Parsed<TypeId> {
        let ty = if depth > DEEPEST_TYPE {
            return Err("the type is nested too deeply".into());
        } else if line.eat("*") {
            Type::Pointer { to_const: line.eat("const"), to: self.ty(line, depth + 1)? }
        } else if line.eat("[") {
            let array = Type::Array { of: self.ty(line, depth + 1)?, count: line.option("x")? };
            line.expect("]").map(|()| array)?
        } else if line.sees("#") {
            Type::Record(self.record_id(line)?.0)
        } else {
            let simple = (line.eat("void").then_some(Type::Void))
                .or_else(|| line.eat("fn").then_some(Type::Function))
                .or_else(|| line.suffixed("s").map(|bits| Type::Int { bits, signed: true }))
                .or_else(|| line.suffixed("u").map(|bits| Type::Int { bits, signed: false }))
                .or_else(|| line.suffixed("other").map(|bytes| Type::Other { bytes }));
            simple.map_or_else(|| line.expected("a type"), Ok)?
        };
        Ok(*self.types.entry(ty).or_insert_with_key(|ty| {
            self.module.types.push(ty.clone());
            TypeId::new(self.module.types.len() - 1)
        }))
    }

    /// `at [FILE/]LINE[:COLUMN[..[LINE:]COLUMN]]`
    pub fn place(&mut self, line: &mut Line<'a>) -> Parsed<SpanId> {
        let (file, start) = match line.option::<u32>("at")? {
            Some(file) if line.eat("/") => (file, line.number()?),
            Some(start) => (0, start),
            None => (0, if self.places_are_lines { line.number } else { 0 }),
        };
        if start == 0 {
            return Ok(SpanId(0));
        }
        let column: u32 = line.option(":")?.unwrap_or(1);
        let (end_line, end_column) = match line.option("..")? {
            Some(end) if line.eat(":") => (end, line.number()?),
            end => (start, end.unwrap_or(column.saturating_add(1))),
        };
        let span = Span { file: FileId(file), line: start, column, end_line, end_column };
        Ok(*self.spans.entry(span).or_insert_with(|| {
            self.module.spans.push(span);
            SpanId::new(self.module.spans.len() - 1)
        }))
    }
}
