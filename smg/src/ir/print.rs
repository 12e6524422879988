//! Prints a module as the text that `docs/front-end.md` describes.

use super::spelling::{self, is_name_char, stem, word};
use super::*;
use rustc_hash::FxHashMap;
use std::fmt::{self, Display, Formatter, Write};

impl Display for Scalar {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        match self {
            Scalar::Int(bits) => write!(out, "i{bits}"),
            Scalar::Ptr => write!(out, "ptr"),
            Scalar::Bits(bytes) => write!(out, "bytes{bytes}"),
        }
    }
}

/// Needs a module that passes [`verify`].
impl Display for Module {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        let mut symbols = Labels::default();
        let mut tags = Labels::default();
        let printer = Printer {
            module: self,
            functions: self.functions.iter().map(|function| symbols.add(&function.name)).collect(),
            globals: self.globals.iter().map(|global| symbols.add(&global.name)).collect(),
            records: self.records.iter().map(|record| tags.add(record.name.rsplit(' ').next().unwrap_or(""))).collect(),
        };
        let order = if self.big_endian { "big" } else { "little" };
        writeln!(out, "target {} {order}", u32::from(self.pointer_bytes) * 8)?;
        for file in &self.files {
            writeln!(out, "file {} {}", quoted(&file.path), word(&spelling::ROLES, file.role))?;
        }
        (0..self.records.len()).try_for_each(|index| writeln!(out, "{}", printer.record(index)))?;
        (0..self.globals.len()).try_for_each(|index| writeln!(out, "{}", printer.global(index)))?;
        (0..self.functions.len()).try_for_each(|index| printer.function(out, index))
    }
}

/// Makes distinct labels from names that may repeat or be no identifiers.
#[derive(Default)]
struct Labels(FxHashMap<String, u32>);

impl Labels {
    fn add(&mut self, name: &str) -> String {
        let stem = if is_identifier(name) { name } else { "_" };
        match self.0.entry(stem.to_owned()).and_modify(|count| *count += 1).or_default() {
            0 => stem.to_owned(),
            count => format!("{stem}.{count}"),
        }
    }
}

fn is_identifier(name: &str) -> bool {
    name.starts_with(|c: char| !c.is_ascii_digit()) && name.chars().all(is_name_char)
}

fn quoted(text: impl AsRef<[u8]>) -> String {
    let mut result = String::from('"');
    for &byte in text.as_ref() {
        match byte {
            b' '..=b'~' if byte != b'"' && byte != b'\\' => result.push(byte.into()),
            _ => _ = write!(result, "\\{byte:02x}"),
        }
    }
    result + "\""
}

/// A name, unless the label implies it.
fn name_after(label: &str, name: &str) -> String {
    if stem(label) == name { String::new() } else { format!(" {}", quoted(name)) }
}

fn list<T>(items: impl IntoIterator<Item = T>, show: impl FnMut(T) -> String) -> String {
    items.into_iter().map(show).collect::<Vec<_>>().join(", ")
}

fn flag(is_set: bool, word: &str) -> String {
    if is_set { format!(" {word}") } else { String::new() }
}

fn option(word: &str, value: Option<impl Display>) -> String {
    value.map(|value| format!(" {word} {value}")).unwrap_or_default()
}

fn signed(offset: i64) -> String {
    if offset == 0 { String::new() } else { format!("{offset:+}") }
}

struct Printer<'a> {
    module: &'a Module,
    functions: Vec<String>,
    globals: Vec<String>,
    records: Vec<String>,
}

impl Printer<'_> {
    fn ty(&self, id: TypeId) -> String {
        match self.module.types[id] {
            Type::Void => "void".into(),
            Type::Int { bits, signed } => format!("{}{bits}", if signed { 's' } else { 'u' }),
            Type::Pointer { to, to_const } => format!("*{}{}", if to_const { "const " } else { "" }, self.ty(to)),
            Type::Record(record) => format!("#{}", self.records[record.index()]),
            Type::Array { of, count } => format!("[{}{}]", self.ty(of), option("x", count)),
            Type::Function => "fn".into(),
            Type::Other { bytes } => format!("other{bytes}"),
        }
    }

    fn typed(&self, ty: Option<TypeId>) -> String {
        ty.map(|ty| format!(" <{}>", self.ty(ty))).unwrap_or_default()
    }

    fn place(&self, id: SpanId) -> String {
        let Span { file, line, column, end_line, end_column } =
            self.module.spans.get(id.index()).copied().unwrap_or_default();
        let file = if file.0 == 0 { String::new() } else { format!("{}/", file.0) };
        match line {
            0 => String::new(),
            _ if end_line == line => format!(" at {file}{line}:{column}..{end_column}"),
            _ => format!(" at {file}{line}:{column}..{end_line}:{end_column}"),
        }
    }

    fn record(&self, index: usize) -> String {
        let record = &self.module.records[index];
        let members = list(&record.members, |member| {
            let name = if is_identifier(&member.name) { member.name.clone() } else { quoted(&member.name) };
            format!("{}: {name} <{}>", member.offset, self.ty(member.ty))
        });
        let (name, union, size) = (quoted(&record.name), flag(record.is_union, "union"), option("size", record.bytes));
        format!("record #{} {name}{union}{size} {{{members}}}", self.records[index])
    }

    fn global(&self, index: usize) -> String {
        let (global, label) = (&self.module.globals[index], &self.globals[index]);
        let mut line = format!("global @{label}{}{}", name_after(label, &global.name), self.typed(global.ty));
        line += &(option("size", global.bytes) + &option("align", Some(global.align)));
        line += &(flag(global.is_constant, "const") + &flag(!global.is_public, "static"));
        if let Some(parts) = &global.init {
            line += &format!(" = {{{}}}", list(parts, |(offset, part)| format!("{offset}: {}", self.init(part))));
        }
        line + &self.place(global.span)
    }

    fn init(&self, part: &Init) -> String {
        match part {
            Init::Int { bytes, value } => format!("i{} {value}", u32::from(*bytes) * 8),
            Init::Data { element, bytes } => format!("data {element} {}", quoted(bytes)),
            Init::Global(id, offset) => format!("@{}{}", self.globals[id.index()], signed(*offset)),
            Init::Func(id) => format!("@{}", self.functions[id.index()]),
            Init::Unknown { bytes } => format!("unknown {bytes}"),
        }
    }

    fn function(&self, out: &mut Formatter, index: usize) -> fmt::Result {
        let (function, label) = (&self.module.functions[index], &self.functions[index]);
        let mut body = Body::new(self, function);
        let mut params = list(&function.params, |param| body.written(param.reg) + &flag(param.nonnull, "nonnull"));
        if function.is_variadic {
            params += if params.is_empty() { "..." } else { ", ..." };
        }
        let gap = if function.blocks.is_empty() { "" } else { "\n" };
        write!(out, "{gap}func @{label}{}({params})", name_after(label, &function.name))?;
        if !function.returns.is_empty() {
            write!(out, " -> {}", list(&function.returns, Scalar::to_string))?;
        }
        write!(out, "{}{}", self.typed(function.return_type), flag(!function.is_public, "static"))?;
        write!(out, "{}{}", attributes(&function.attributes), self.place(function.span))?;
        if function.blocks.is_empty() {
            return writeln!(out);
        }
        writeln!(out, " {{")?;
        for (index, block) in function.blocks.iter().enumerate() {
            writeln!(out, "b{index}:")?;
            for instr in &block.instrs {
                let results = list(instr.op.results(), |&reg| body.written(reg));
                let equals = if results.is_empty() { "" } else { " = " };
                writeln!(out, "  {results}{equals}{}{}", body.op(&instr.op), self.place(instr.span))?;
            }
            writeln!(out, "  {}{}", body.terminator(&block.end), self.place(block.end_span))?;
        }
        for reg in std::mem::take(&mut body.mentioned) {
            if !body.is_described[reg.index()] {
                writeln!(out, "  reg {}", body.written(reg))?;
            }
        }
        writeln!(out, "}}")
    }
}

fn attributes(attributes: &Attributes) -> String {
    let mut text: String =
        spelling::flags(&mut attributes.clone()).iter().map(|(word, set)| flag(**set, word)).collect();
    text += &option("deallocator", attributes.deallocator.as_ref().map(quoted));
    text += &option("ownership_returns", attributes.ownership_returns.as_ref().map(quoted));
    text += &option("priority", attributes.priority);
    text.extend(attributes.alloc_size.iter().map(|index| format!(" alloc_size {index}")));
    text.extend(attributes.ownership_holds.iter().map(|index| format!(" ownership_holds {index}")));
    text.extend(attributes.ownership_takes.iter().map(|(f, index)| format!(" ownership_takes {} {index}", quoted(f))));
    text
}

/// Registers get their labels in the order of mention, so that equal code prints equally.
struct Body<'a> {
    printer: &'a Printer<'a>,
    regs: &'a [RegInfo],
    labels: Vec<String>,
    is_described: Vec<bool>,
    mentioned: Vec<Reg>,
    variables: Labels,
    temporaries: u32,
}

impl<'a> Body<'a> {
    fn new(printer: &'a Printer, function: &'a Function) -> Self {
        Self {
            printer,
            regs: &function.regs,
            labels: vec![String::new(); function.regs.len()],
            is_described: vec![false; function.regs.len()],
            mentioned: Vec::new(),
            variables: Labels::default(),
            temporaries: 0,
        }
    }

    fn reg(&mut self, reg: Reg) -> String {
        let (info, label) = (&self.regs[reg.index()], &mut self.labels[reg.index()]);
        if label.is_empty() {
            self.temporaries += u32::from(!info.is_variable);
            *label = if info.is_variable { self.variables.add(&info.text) } else { self.temporaries.to_string() };
            self.mentioned.push(reg);
        }
        format!("%{label}")
    }

    /// A register that is written; the first time, with all that is known of it.
    fn written(&mut self, reg: Reg) -> String {
        let (label, info) = (self.reg(reg), &self.regs[reg.index()]);
        if std::mem::replace(&mut self.is_described[reg.index()], true) {
            return label;
        }
        let text = name_after(if info.is_variable { &label[1..] } else { "" }, &info.text);
        format!("{label}: {}{text}{}", info.scalar, self.printer.typed(info.ty))
    }

    fn operand(&mut self, operand: &Operand) -> String {
        match *operand {
            Operand::Reg(reg) => self.reg(reg),
            Operand::Int(value) => value.to_string(),
            Operand::Global(id, offset) => self.printer.init(&Init::Global(id, offset)),
            Operand::Func(id) => self.printer.init(&Init::Func(id)),
            Operand::Uninit => "uninit".into(),
        }
    }

    fn operands<'o>(&mut self, operands: impl IntoIterator<Item = &'o Operand>) -> String {
        list(operands, |operand| self.operand(operand))
    }

    fn address(&mut self, address: &Address) -> String {
        let member = address.member.map(|MemberId { record, index }| {
            let members = &self.printer.module.records[record].members;
            let name = &members[index as usize].name;
            let is_first = members[..index as usize].iter().all(|member| member.name != *name);
            let name = if is_identifier(name) && is_first { name.clone() } else { index.to_string() };
            format!(" #{}->{name}", self.printer.records[record.index()])
        });
        let offset =
            if address.offset == 0 && member.is_none() { String::new() } else { format!(", {}", address.offset) };
        format!("[{}{offset}{}]", self.operand(&address.base), member.unwrap_or_default())
    }

    fn op(&mut self, op: &Op) -> String {
        match op {
            Op::Move { src, .. } => self.operand(src),
            Op::Binary { op, left, right, no_overflow, .. } => {
                format!(
                    "{}{} {}",
                    word(&spelling::BINARY, *op),
                    flag(*no_overflow, "nsw"),
                    self.operands([left, right])
                )
            }
            Op::Compare { op, operands, left, right, .. } => {
                format!("{} {operands} {}", word(&spelling::COMPARE, *op), self.operands([left, right]))
            }
            Op::Convert { src, from, signed, .. } => {
                format!("convert{} i{from} {}", flag(*signed, "signed"), self.operand(src))
            }
            Op::Offset { base, bytes, index, .. } => {
                let base = self.operand(base);
                let index = index.map(|(index, scale)| format!(", {} * {scale}", self.operand(&index)));
                format!("offset {base}, {bytes}{}", index.unwrap_or_default())
            }
            Op::Member { base, member, bytes, .. } => {
                format!("member {}, {bytes}", self.address(&Address { base: *base, offset: 0, member: Some(*member) }))
            }
            Op::Select { condition, then, otherwise, .. } => {
                format!("select {}", self.operands([condition, then, otherwise]))
            }
            Op::Load { from, is_volatile, .. } => {
                format!("load{} {}", flag(*is_volatile, "volatile"), self.address(from))
            }
            Op::Store { to, value, scalar } => format!("store {scalar} {}, {}", self.address(to), self.operand(value)),
            Op::Local { bytes, count, align, name, ty, .. } => {
                let count = option("*", (*count != Operand::Int(1)).then(|| self.operand(count)));
                format!("local {bytes}{count} align {align}{}{}", name_after("", name), self.printer.typed(*ty))
            }
            Op::EndLocal(reg) => format!("end {}", self.reg(*reg)),
            Op::Call { callee, args, .. } => format!("call {}({})", self.operand(callee), self.operands(args)),
            Op::Copy { to, from, bytes } => format!("copy {}, {bytes}", self.operands([to, from])),
            Op::Opaque { inputs, .. } => format!("opaque({})", self.operands(inputs)),
            Op::Foreign { touched, what, .. } => format!("foreign {}({})", quoted(what), self.operands(touched)),
            Op::Unsupported { what } => format!("unsupported {}", quoted(what)),
        }
    }

    fn terminator(&mut self, end: &Terminator) -> String {
        match end {
            Terminator::Jump(target) => format!("jump b{}", target.0),
            Terminator::Branch { condition, then, otherwise } => {
                format!("branch {}, b{}, b{}", self.operand(condition), then.0, otherwise.0)
            }
            Terminator::Switch { value, bits, cases, default } => {
                let cases = list(cases, |(value, target)| format!("{value}: b{}", target.0));
                format!("switch i{bits} {} {{{cases}}} b{}", self.operand(value), default.0)
            }
            Terminator::Choose(targets) => format!("choose({})", list(targets, |target| format!("b{}", target.0))),
            Terminator::Return(values) if values.is_empty() => "return".into(),
            Terminator::Return(values) => format!("return {}", self.operands(values)),
            Terminator::Unreachable => "unreachable".into(),
        }
    }
}
