//! Naming the values of a final state after the arguments and globals.

use crate::exec::State;
use crate::facts::{Names, Program, pointed_record};
use crate::graph::{Content, Graph, ObjId, Piece, Ptr, RootKey, Val, View};
use crate::ir::{FuncId, RecordId, Scalar, TypeId};
use crate::num::{Sym, Term};
use crate::report::Picture;

/// Draws a graph with a title and these variables.
pub type Draw = fn(&Program, &str, &Graph, Vec<(String, &Val)>) -> Picture;

/// An expression for an address on entry.
struct Anchor {
    text: String,
    ptr: Ptr,
    /// What it is declared to point to.
    record: Option<RecordId>,
}

pub(super) struct Phrases<'p> {
    names: Names<'p>,
    func: FuncId,
    pub graph: &'p Graph,
    anchors: Vec<Anchor>,
    numbers: Vec<(Sym, String)>,
    /// What held on entry: each field read or argument given, and its value.
    pub entry: Vec<(String, &'p Val)>,
    /// Those that repeat another expression, or are constants.
    pub conditions: Vec<String>,
}

pub(super) fn code(text: &str) -> String {
    format!("`{text}`")
}

/// The name of a parameter as lowered.
pub(super) fn param_name(program: &Program, func: FuncId, index: usize) -> String {
    let function = program.function(func);
    Some(function.regs[function.params[index].reg].text.clone())
        .filter(|text| !text.is_empty())
        .unwrap_or(format!("argument {}", index + 1))
}

impl<'p> Phrases<'p> {
    /// `state` has the arguments of `func` as its pins.
    pub fn new(program: &'p Program<'p>, func: FuncId, state: &'p State) -> Phrases<'p> {
        let (graph, function) = (&state.graph, program.function(func));
        let mut phrases = Phrases {
            names: Names { program },
            func,
            graph,
            anchors: Vec::new(),
            numbers: Vec::new(),
            entry: Vec::new(),
            conditions: Vec::new(),
        };
        let record = |ty: Option<TypeId>| pointed_record(program.module, ty?);
        for id in graph.changed_statics() {
            let history = &graph[id].history;
            let text = format!("&{}", history.name.as_deref().unwrap_or("a global"));
            phrases.anchors.push(Anchor {
                text,
                ptr: Ptr::to(id, 0),
                record: program.record_of(history).map(|at| at.record),
            });
        }
        for (index, param) in function.params.iter().enumerate() {
            let Some(value) = graph.root(RootKey { frame: 0, reg: index as u32 }) else { continue };
            phrases.learn(
                param_name(program, func, index),
                value,
                record(function.regs[param.reg].ty),
                function.regs[param.reg].scalar == Scalar::Ptr,
            );
        }
        let mut done = 0;
        while let Some(id) = phrases.anchors.get(done).map(|anchor| anchor.ptr.obj) {
            for piece in graph[id]
                .history
                .entry
                .iter()
                .filter(|_| phrases.anchors[..done].iter().all(|anchor| anchor.ptr.obj != id))
                .collect::<Vec<_>>()
            {
                let Some(value) = piece.content.value() else { continue };
                phrases.learn(
                    phrases.field(id, piece),
                    value,
                    record(piece.tag.member.map(|member| program.member(member).ty).or(graph[id].history.ty)),
                    piece.tag.is_pointer.get(),
                );
            }
            done += 1;
        }
        phrases
    }

    fn learn(&mut self, text: String, value: &'p Val, record: Option<RecordId>, is_pointer: bool) {
        match value {
            Val::Ptr(ptr)
                if self.graph.contains(ptr.obj)
                    && self.anchors.iter().all(|anchor| anchor.ptr.obj != ptr.obj)
                    && ptr.obj.as_function().is_none() =>
            {
                self.anchors.push(Anchor { text: text.clone(), ptr: ptr.clone(), record });
            }
            Val::Num(num)
                if self
                    .graph
                    .normal(&num.term)
                    .as_sym()
                    .is_some_and(|sym| self.numbers.iter().all(|&(known, _)| known != sym)) =>
            {
                self.numbers.extend(self.graph.normal(&num.term).as_sym().map(|sym| (sym, text.clone())));
            }
            _ => self.conditions.extend(self.value(value, is_pointer).map(|known| code(&format!("{text} == {known}")))),
        }
        self.entry.push((text, value));
    }

    /// The expression for a field of `id`.
    pub fn field(&self, id: ObjId, piece: &Piece) -> String {
        let Some(anchor) = self.anchors.iter().find(|anchor| anchor.ptr.obj == id) else { return "a field".into() };
        let program = self.names.program;
        let offset = self.graph.normal(&(&piece.start - &anchor.ptr.off)).as_int().map(|offset| offset as i64);
        let own = anchor.record.zip(offset).and_then(|(record, offset)| self.names.field(record, offset));
        match (anchor.text.strip_prefix('&'), own, piece.tag.member.get(), offset) {
            (Some(global), Some(field), ..) => format!("{global}.{field}"),
            (Some(global), None, ..) => format!(
                "{global}{}",
                offset
                    .and_then(|offset| self.names.field_of_object(&self.graph[id].history, offset))
                    .unwrap_or_default()
            ),
            (None, Some(field), ..) => format!("{}->{field}", anchor.text),
            (None, None, Some(member), Some(offset)) => {
                let link =
                    self.names.member(member.record, program.member(member).offset as i64 - offset).unwrap_or_default();
                format!(
                    "container_of({}, {}, {link})->{}",
                    anchor.text,
                    self.names.record(member.record),
                    program.member(member).name
                )
            }
            (None, None, None, Some(offset)) if offset != 0 => {
                format!("{}[{}]", anchor.text, i128::from(offset) / piece.width().unwrap_or(1).max(1))
            }
            (None, None, _, None) => format!("{}[...]", anchor.text),
            _ => format!("*{}", anchor.text),
        }
    }

    pub fn object(&self, id: ObjId) -> Option<&str> {
        self.anchors.iter().find(|anchor| anchor.ptr.obj == id).map(|anchor| anchor.text.as_str())
    }

    /// An expression, over the values on entry, for `value`.
    pub fn value(&self, value: &Val, is_pointer: bool) -> Option<String> {
        match value {
            Val::Ptr(ptr) if ptr.obj.as_function().is_some() => {
                Some(self.names.program.function(ptr.obj.as_function()?).name.clone())
            }
            Val::Ptr(ptr) => {
                let named = self.graph.contains(ptr.obj).then(|| self.graph[ptr.obj].history.name.as_ref()).flatten();
                let Some(anchor) = self.anchors.iter().find(|anchor| anchor.ptr.obj == ptr.obj) else {
                    return named.map(|name| format!("&{name}"));
                };
                let offset = self.graph.normal(&(&ptr.off - &anchor.ptr.off)).as_int()? as i64;
                Some(
                    match (
                        anchor.record.and_then(|record| self.names.member(record, offset)),
                        anchor.text.strip_prefix('&'),
                    ) {
                        _ if offset == 0 => anchor.text.clone(),
                        (Some(member), Some(global)) => format!("&{global}.{member}"),
                        (Some(member), None) => format!("&{}->{member}", anchor.text),
                        (None, _) => {
                            format!("(char *){} {} {}", anchor.text, if offset < 0 { '-' } else { '+' }, offset.abs())
                        }
                    },
                )
            }
            Val::Num(num) => {
                let term = self.graph.normal(&num.term);
                match term.as_int() {
                    Some(0) if is_pointer => Some("NULL".into()),
                    Some(address) if is_pointer && address.abs() > 4096 => Some(format!("{:#x}", address as u64)),
                    _ => self.term(&term),
                }
            }
            Val::Uninit => None,
        }
    }

    fn term(&self, term: &Term) -> Option<String> {
        let name = |sym: Sym| self.numbers.iter().find(|&&(known, _)| known == sym).map(|(_, name)| name.clone());
        term.syms().all(|sym| name(sym).is_some()).then(|| term.render(|sym| name(sym).unwrap_or_default()))
    }

    /// What the path has assumed of the numbers that it was given.
    pub fn numeric_conditions(&self) -> Vec<String> {
        let store = self.graph.store();
        let mut facts = Vec::new();
        for (sym, name) in &self.numbers {
            let (range, declared) = (store.symbol(*sym).range, store.symbol(*sym).declared);
            facts.extend(
                (range.lo > declared.lo && range.lo.abs() < 1 << 30).then(|| format!("{name} >= {}", range.lo)),
            );
            facts.extend(
                (range.hi < declared.hi && range.hi.abs() < 1 << 30).then(|| format!("{name} <= {}", range.hi)),
            );
        }
        facts.extend(
            store
                .relations()
                .iter()
                .filter(|term| term.constant().abs() < 1 << 30)
                .filter_map(|term| Some(format!("{} >= 0", self.term(term)?))),
        );
        facts.extend(
            store
                .disequalities()
                .iter()
                .filter_map(|term| Some(format!("{} != {}", self.term(&term.with_constant(0))?, -term.constant()))),
        );
        facts.iter().map(|fact| code(fact)).collect()
    }

    /// A phrase for a value that has no expression.
    fn describe(&self, value: &Val) -> String {
        match value {
            Val::Ptr(ptr) => {
                let object = &self.graph[ptr.obj];
                let record =
                    self.names.program.record_of(&object.history).map(|at| code(&self.names.record(at.record)));
                match object.summary.as_ref().and(record.as_ref()) {
                    _ if !object.is_alive => "a freed block".into(),
                    Some(record) => format!("a new list of {record}"),
                    None if object.is_heap() => format!("a new {}", record.unwrap_or("block".into())),
                    None => "a pointer that it has read".into(),
                }
            }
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

    /// What holds on return. Expressions on the right mean their values on entry.
    pub fn outcome(&self) -> Vec<String> {
        let function = self.names.program.function(self.func);
        let mut facts = Vec::new();
        if let Some(result) = self.graph.root(RootKey { frame: 1, reg: 0 }) {
            let text = self.value(result, function.returns.first() == Some(&Scalar::Ptr)).map(|text| code(&text));
            facts.push(format!("returns {}", text.unwrap_or_else(|| self.describe(result))));
        }
        for anchor in &self.anchors {
            for piece in self.graph[anchor.ptr.obj].pieces.iter().filter(|piece| piece.tag.is_written) {
                let mut field = self.field(anchor.ptr.obj, piece);
                // The way to this object may itself have been overwritten.
                if anchor.text.contains("->") || !anchor.text.starts_with('&') && anchor.text.contains('.') {
                    field = field.replacen(&anchor.text, &format!("old({})", anchor.text), 1);
                }
                facts.push(match &piece.content {
                    Content::Value(value) => match self.value(value, piece.tag.is_pointer.get()) {
                        Some(text)
                            if text.contains("->")
                                || text.contains('.')
                                || text.contains('*')
                                || text.contains(field.as_str()) =>
                        {
                            code(&format!("{field} == old({text})"))
                        }
                        Some(text) => code(&format!("{field} == {text}")),
                        None => format!("{} is {}", code(&field), self.describe(value)),
                    },
                    content if content.is_zero() => {
                        format!("{} bytes from {} are zero", piece.width().unwrap_or(0), code(&field))
                    }
                    _ => format!("the bytes from {} are overwritten", code(&field)),
                });
            }
        }
        facts
    }

    /// The supplied objects that it has freed.
    pub fn freed(&self) -> Vec<String> {
        self.graph
            .objects()
            .filter(|(_, object)| object.is_outside() && !object.is_alive)
            .filter_map(|(id, _)| self.object(id).map(code))
            .collect()
    }

    /// The variables to draw.
    pub fn variables(&self) -> Vec<(String, &'p Val)> {
        let count = self.names.program.function(self.func).params.len();
        let result = self.graph.root(RootKey { frame: 1, reg: 0 }).map(|value| ("result".to_string(), value));
        self.entry.iter().take(count).cloned().chain(result).filter(|(_, value)| value.target().is_some()).collect()
    }
}
