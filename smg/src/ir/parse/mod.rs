//! Parses the text that `docs/front-end.md` describes.

mod body;
mod line;
mod tables;

use super::spelling::{self, stem};
use super::*;
use body::Body;
use line::{Line, Parsed};
use std::fmt;
use tables::Parser;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ParseError {
    /// Counts from 1; 0 for a fault that [`verify`] found.
    pub line: u32,
    pub message: String,
}

impl fmt::Display for ParseError {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        if self.line > 0 {
            write!(out, "line {}: ", self.line)?;
        }
        out.write_str(&self.message)
    }
}

impl std::error::Error for ParseError {}

/// Parses and verifies a module. Without a `file` line, each place is its own line of `text`, in a main file `<ir>`.
pub fn parse(text: &str) -> Result<Module, ParseError> {
    let lines: Vec<Line> =
        (1..).zip(text.lines()).map(|(n, text)| Line::new(n, text)).filter(|l| !l.is_done()).collect();
    let mut parser = Parser::default();
    parser.module.pointer_bytes = 8;
    parser.module.spans.push(Span::default());
    // Names come first, then records and signatures, so that everything may refer to what follows it.
    let mut bodies = Vec::new();
    let mut rest = &lines[..];
    let mut items = Vec::new();
    while let [first, after @ ..] = rest {
        items.push((*first, after));
        rest = after;
        if on_line(*first, |line| parser.name_item(line))? && has_body(after) {
            let end = after.iter().position(|line| line.sees("}"));
            rest = &after[end.ok_or(ParseError { line: first.number, message: "expected '}'".into() })? + 1..];
        }
    }
    if parser.module.files.is_empty() && !parser.symbols.is_empty() {
        parser.places_are_lines = true;
        parser.module.files.push(SourceFile { path: "<ir>".into(), role: FileRole::Main });
    }
    for (first, after) in items {
        bodies.extend(on_line(first, |line| parser.item(line))?.map(|body| (body, first, after)));
    }
    for (mut body, first, after) in bodies {
        for &line in after.iter().take_while(|line| !line.sees("}")) {
            on_line(line, |line| body.line(&mut parser, line))?;
        }
        on_line(first, |_| body.finish(&mut parser))?;
    }
    verify(&parser.module).map_err(|message| ParseError { line: 0, message })?;
    Ok(parser.module)
}

fn has_body(after: &[Line]) -> bool {
    let is_item = |line: &Line| ["target", "file", "record", "global", "func"].contains(&line.peek_word());
    after.first().is_some_and(|line| !is_item(line) || Body::is_label(*line))
}

fn on_line<'a, T>(mut line: Line<'a>, read: impl FnOnce(&mut Line<'a>) -> Parsed<T>) -> Result<T, ParseError> {
    read(&mut line).map_err(|message| ParseError { line: line.number, message })
}

impl<'a> Parser<'a> {
    /// Reads the target and the files, and only the names of the rest. Returns whether this is a function.
    fn name_item(&mut self, line: &mut Line<'a>) -> Parsed<bool> {
        let keyword = line.word()?;
        match keyword {
            "target" => {
                self.module.pointer_bytes =
                    line.choice(&[("16", 2), ("32", 4), ("64", 8)]).ok_or("expected 32 or 64")?;
                self.module.big_endian = line.choice(&[("little", false), ("big", true)]).unwrap_or(false);
                line.finish()?;
            }
            "file" => {
                let (path, role) = (line.string()?, line.choice(&spelling::ROLES).unwrap_or(FileRole::Main));
                self.module.files.push(SourceFile { path, role });
                line.finish()?;
            }
            "record" => {
                let label = line.expect("#").and_then(|()| line.word())?;
                if self.records.insert(label, RecordId::new(self.module.records.len())).is_some() {
                    return Err(format!("#{label} is defined twice"));
                }
                self.module.records.push(Record { name: String::new(), bytes: None, is_union: false, members: vec![] });
            }
            "global" | "func" => {
                let label = line.expect("@").and_then(|()| line.word())?;
                if self.symbols.contains_key(label) {
                    return Err(format!("@{label} is defined twice"));
                }
                if keyword == "func" {
                    self.add_function(label)
                } else {
                    self.add_global(label)
                };
            }
            _ => return Err(format!("expected target, file, record, global or func, not '{keyword}'")),
        }
        Ok(keyword == "func")
    }

    /// Reads a whole item, except a function's body, which it returns to be filled.
    fn item(&mut self, line: &mut Line<'a>) -> Parsed<Option<Body<'a>>> {
        let body = match line.word()? {
            "record" => self.record(line).map(|()| None)?,
            "global" | "func" => match self.symbol(line)? {
                Operand::Global(id, _) => self.global(line, id).map(|()| None)?,
                Operand::Func(id) => self.signature(line, id)?,
                _ => None,
            },
            _ => return Ok(None),
        };
        line.finish().map(|()| body)
    }

    fn record(&mut self, line: &mut Line<'a>) -> Parsed<()> {
        let (id, label) = self.record_id(line)?;
        let name = line.string_or(&format!("struct {}", stem(label)))?;
        let (is_union, bytes) = (line.eat("union"), line.option("size")?);
        let member = |line: &mut Line<'a>| {
            let offset = line.number()?;
            line.expect(":")?;
            let name = if line.sees("\"") { line.string()? } else { line.word()?.to_owned() };
            Ok(Member { name, offset, ty: self.typed(line)?.ok_or("expected a type in angle brackets")? })
        };
        let members = if line.sees("{") { line.list("{}", member)? } else { Vec::new() };
        self.module.records[id] = Record { name, bytes, is_union, members };
        Ok(())
    }

    fn global(&mut self, line: &mut Line<'a>, id: GlobalId) -> Parsed<()> {
        let (name, ty) = (line.string_or(&self.module.globals[id].name)?, self.typed(line)?);
        let (bytes, align) = (line.option("size")?, line.option("align")?.unwrap_or(self.module.pointer_bytes.into()));
        let (is_constant, is_public) = (line.eat("const"), !line.eat("static"));
        let init = line.eat("=").then(|| line.list("{}", |line| self.part(line))).transpose()?;
        self.module.globals[id] =
            Global { name, bytes, align, ty, is_constant, is_public, init, span: self.place(line)? };
        Ok(())
    }

    fn part(&mut self, line: &mut Line<'a>) -> Parsed<(u64, Init)> {
        let offset = line.number()?;
        line.expect(":")?;
        let part = if let Some(bytes) = line.choice(&[("i8", 1), ("i16", 2), ("i32", 4), ("i64", 8)]) {
            Init::Int { bytes, value: line.number()? }
        } else if let Some(element) = line.option("data")? {
            Init::Data { element, bytes: line.bytes()? }
        } else if let Some(bytes) = line.option("unknown")? {
            Init::Unknown { bytes }
        } else {
            match self.symbol(line)? {
                Operand::Global(id, offset) => Init::Global(id, offset),
                Operand::Func(id) => Init::Func(id),
                _ => return line.expected("an address"),
            }
        };
        Ok((offset, part))
    }

    fn signature(&mut self, line: &mut Line<'a>, id: FuncId) -> Parsed<Option<Body<'a>>> {
        let mut function = Function { name: line.string_or(&self.module.functions[id].name)?, ..Function::default() };
        let mut body = Body::new(id);
        line.list("()", |line| {
            if line.eat("...") {
                function.is_variadic = true;
            } else {
                function.params.push(Param { reg: body.written(self, line)?, nonnull: line.eat("nonnull") });
            }
            Ok(())
        })?;
        body.settle_parameters();
        if line.eat("->") {
            function.returns = line.separated(|line| line.scalar().map_or_else(|| line.expected("a scalar"), Ok))?;
        }
        function.return_type = self.typed(line)?;
        function.is_public = !line.eat("static");
        while attribute(line, &mut function.attributes)? {}
        function.span = self.place(line)?;
        function.regs = body.regs.clone();
        self.module.functions[id] = function;
        Ok(line.eat("{").then_some(body))
    }
}

/// Reads an attribute, if one comes next.
fn attribute(line: &mut Line, attributes: &mut Attributes) -> Parsed<bool> {
    if let Some((_, flag)) = spelling::flags(attributes).into_iter().find(|(word, _)| line.eat(word)) {
        *flag = true;
    } else if line.eat("deallocator") {
        attributes.deallocator = Some(line.string()?);
    } else if line.eat("ownership_returns") {
        attributes.ownership_returns = Some(line.string()?);
    } else if line.eat("ownership_takes") {
        attributes.ownership_takes.push((line.string()?, line.number()?));
    } else if let Some(index) = line.option("ownership_holds")? {
        attributes.ownership_holds.push(index);
    } else if let Some(priority) = line.option("priority")? {
        attributes.priority = Some(priority);
    } else if let Some(index) = line.option("alloc_size")? {
        attributes.alloc_size.push(index);
    } else {
        return Ok(false);
    }
    Ok(true)
}
