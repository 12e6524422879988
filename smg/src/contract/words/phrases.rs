//! Naming the values of a final state after the arguments and globals.

use super::layout::pointee;
use crate::exec::{Footprint, State};
use crate::facts::{Names, Program};
use crate::graph::{Graph, ObjId, Ptr, RootKey, Val};
use crate::ir::{FuncId, RecordId, Scalar, Type, TypeId};
use crate::num::{Range, Sym, Term};
use crate::report::Picture;

/// Draws a graph with a title and these variables.
pub type Draw = fn(&Program, &str, &Graph, Vec<(String, &Val)>) -> Picture;

pub(super) const BOUNDED_INPUTS: &str = "each index and length that it is given stays within its array";

/// Where a value was on entry.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Source {
    /// An argument or the address of a global, which mean the same on return.
    Fixed,
    /// Memory, which the function may since have overwritten.
    Memory,
}

/// An expression for a number on entry.
pub(super) struct Number {
    pub text: String,
    pub sym: Sym,
    /// The range of its type.
    pub limits: Range,
    source: Source,
}

pub(super) struct Repeat<'p> {
    pub text: String,
    pub value: &'p Val,
    pub is_pointer: bool,
}

/// An expression for an address on entry.
pub(super) struct Anchor {
    pub text: String,
    pub ptr: Ptr,
    /// What it is declared to point to.
    pub pointee: Option<Type>,
    pub source: Source,
}

impl Anchor {
    pub fn record(&self) -> Option<RecordId> {
        if let Some(Type::Record(record)) = self.pointee { Some(record) } else { None }
    }
}

pub(super) struct Phrases<'p> {
    pub names: Names<'p>,
    pub func: FuncId,
    pub footprint: &'p Footprint,
    pub graph: &'p Graph,
    pub anchors: Vec<Anchor>,
    pub numbers: Vec<Number>,
    /// What held on entry: each field read or argument given, and its value.
    pub entry: Vec<(String, &'p Val)>,
    /// Those whose value is a constant, or is given by the others.
    pub repeats: Vec<Repeat<'p>>,
}

pub(super) fn code(text: &str) -> String {
    format!("`{text}`")
}

/// `text` as the left side of `->` or `[`.
pub(super) fn operand(text: &str) -> String {
    if text.starts_with(['*', '&', '(']) { format!("({text})") } else { text.to_owned() }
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
    pub fn new(program: &'p Program<'p>, func: FuncId, footprint: &'p Footprint, state: &'p State) -> Phrases<'p> {
        let (graph, function) = (&state.graph, program.function(func));
        let mut phrases = Phrases {
            names: Names { program },
            func,
            footprint,
            graph,
            anchors: Vec::new(),
            numbers: Vec::new(),
            entry: Vec::new(),
            repeats: Vec::new(),
        };
        let target = |ty: Option<TypeId>| pointee(program, ty?);
        for id in graph.changed_statics() {
            let history = &graph[id].history;
            let text = format!("&{}", history.name.as_deref().unwrap_or("a global"));
            phrases.anchors.push(Anchor {
                text,
                ptr: Ptr::to(id, 0),
                pointee: program.record_of(history).map(|at| Type::Record(at.record)),
                source: Source::Fixed,
            });
        }
        for (index, param) in function.params.iter().enumerate() {
            let Some(value) = graph.root(RootKey { frame: 0, reg: index as u32 }) else { continue };
            phrases.learn(
                param_name(program, func, index),
                value,
                target(function.regs[param.reg].ty),
                function.regs[param.reg].scalar == Scalar::Ptr,
                Source::Fixed,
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
                    target(piece.tag.member.map(|member| program.member(member).ty).or(graph[id].history.ty)),
                    piece.tag.is_pointer.get(),
                    Source::Memory,
                );
            }
            done += 1;
        }
        phrases
    }

    fn learn(&mut self, text: String, value: &'p Val, pointee: Option<Type>, is_pointer: bool, source: Source) {
        match value {
            Val::Ptr(ptr)
                if self.graph.contains(ptr.obj)
                    && self.anchors.iter().all(|anchor| anchor.ptr.obj != ptr.obj)
                    && ptr.obj.as_function().is_none() =>
            {
                self.anchors.push(Anchor { text: text.clone(), ptr: ptr.clone(), pointee, source });
            }
            Val::Num(num) if self.graph.normal(&num.term).as_sym().is_some_and(|sym| self.number(sym).is_none()) => {
                self.numbers.extend(self.graph.normal(&num.term).as_sym().map(|sym| Number {
                    text: text.clone(),
                    sym,
                    limits: num.limits(),
                    source,
                }));
            }
            _ => self.repeats.push(Repeat { text: text.clone(), value, is_pointer }),
        }
        self.entry.push((text, value));
    }

    pub fn number(&self, sym: Sym) -> Option<&Number> {
        self.numbers.iter().find(|number| number.sym == sym)
    }

    pub fn anchor(&self, id: ObjId) -> Option<&Anchor> {
        self.anchors.iter().find(|anchor| anchor.ptr.obj == id)
    }

    pub fn object(&self, id: ObjId) -> Option<&str> {
        self.anchor(id).map(|anchor| anchor.text.as_str())
    }

    /// An expression that gives `value` when it is read on return.
    pub fn value_on_return(&self, value: &Val, is_pointer: bool) -> Option<String> {
        let is_from_memory = match value {
            Val::Ptr(ptr) => self.anchor(ptr.obj).is_some_and(|anchor| anchor.source == Source::Memory),
            Val::Num(num) => {
                let term = self.graph.normal(&num.term);
                term.syms().filter_map(|sym| self.number(sym)).any(|number| number.source == Source::Memory)
            }
            Val::Uninit => false,
        };
        self.value(value, is_pointer).map(|text| if is_from_memory { format!("old({text})") } else { text })
    }

    /// An expression, over the values on entry, for `value`.
    pub fn value(&self, value: &Val, is_pointer: bool) -> Option<String> {
        match value {
            Val::Ptr(ptr) if ptr.obj.as_function().is_some() => {
                Some(self.names.program.function(ptr.obj.as_function()?).name.clone())
            }
            Val::Ptr(ptr) => {
                let named = self.graph.contains(ptr.obj).then(|| self.graph[ptr.obj].history.name.as_ref()).flatten();
                let Some(anchor) = self.anchor(ptr.obj) else {
                    return named.map(|name| format!("&{name}"));
                };
                let offset = self.graph.normal(&(&ptr.off - &anchor.ptr.off)).as_int()? as i64;
                Some(
                    match (
                        anchor.record().and_then(|record| self.names.member(record, offset)),
                        anchor.text.strip_prefix('&'),
                    ) {
                        _ if offset == 0 => anchor.text.clone(),
                        (Some(member), Some(global)) => format!("&{global}.{member}"),
                        (Some(member), None) => format!("&{}->{member}", operand(&anchor.text)),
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

    pub fn term(&self, term: &Term) -> Option<String> {
        let name = |sym: Sym| self.number(sym).map(|number| number.text.clone());
        term.syms().all(|sym| name(sym).is_some()).then(|| term.render(|sym| name(sym).unwrap_or_default()))
    }

    /// The variables to draw.
    pub fn variables(&self) -> Vec<(String, &'p Val)> {
        let count = self.names.program.function(self.func).params.len();
        let result = self.graph.root(RootKey { frame: 1, reg: 0 }).map(|value| ("result".to_string(), value));
        self.entry.iter().take(count).cloned().chain(result).filter(|(_, value)| value.target().is_some()).collect()
    }
}
