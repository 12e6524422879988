//! Facts about a fault that have no place in the source.

use super::place::place;
use crate::exec::{Event, EventKind};
use crate::facts::{Names, Program};
use crate::graph::{Object, Val};
use crate::ir::{MemberId, RecordId, SpanId, Type};
use crate::num::Term;
use crate::report::Kind;
use crate::search::{Doubt, Ground, Witness, event_place};

/// The values that trigger a fault, and how long its list must be.
pub fn notes(program: &Program, witness: &Witness) -> Vec<String> {
    let (state, Some(model)) = (&witness.state, &witness.model) else { return Vec::new() };
    let store = state.graph.store();
    let mut values: Vec<String> = Vec::new();
    let mut events: Vec<&Event> = state.trail.events().filter(|event| event.moment >= state.trail.entered).collect();
    events.reverse();
    let is_numeric = match witness.fault.kind {
        Kind::OutOfBounds | Kind::Overlap | Kind::Assertion | Kind::NonTermination => true,
        Kind::NullDeref => program.options.entry.is_some(),
        _ => false,
    };
    let is_narrowed = |term: &Term| {
        // Where zero and not zero is all that was asked, the branches say as much.
        let is_flag = |sym| {
            store.symbol(sym).range == store.symbol(sym).declared
                && store.relations().iter().all(|relation| relation.coefficient(sym) == 0)
        };
        term.syms().any(|sym| !is_flag(sym) || store.normal(&sym.into()) != sym.into())
    };
    for event in events.iter().filter(|_| is_numeric) {
        match &event.kind {
            EventKind::Entry { func, args } => {
                let function = program.function(*func);
                let numbers =
                    function.params.iter().zip(args).filter_map(|(param, arg)| {
                        Some((&function.regs[param.reg].text, &arg.value()?.as_num()?.term))
                    });
                values.extend(
                    numbers
                        .filter(|(name, term)| is_narrowed(term) && !name.is_empty())
                        .map(|(name, term)| format!("'{name}' is {}", model.value(term))),
                );
            }
            EventKind::Input { func: Some(func), result: Some(Val::Num(num)), .. } if is_narrowed(&num.term) => {
                let line = event_place(program, event).map_or(0, |(_, span)| place(program, span).line);
                values.push(format!(
                    "'{}' returns {} on line {line}",
                    program.function(*func).name,
                    model.value(&num.term)
                ));
            }
            _ => {}
        }
    }
    let mut notes: Vec<String> = witness.grounds.iter().map(|&it| ground(program, it)).collect();
    if !values.is_empty() {
        let more = if values.len() > 4 { ", and so on" } else { "" };
        notes.push(format!("this happens when {}{more}", values[..values.len().min(4)].join(", ")));
    }
    notes.extend(node_count(program, witness));
    notes
}

fn ground(program: &Program, ground: Ground) -> String {
    let line = |span: SpanId| place(program, span).line;
    match ground {
        Ground::ReleasedElsewhere(span) => format!("line {} releases it on another path", line(span)),
        Ground::FailedCall(span) => format!("the call on line {} has failed, and so has not taken it", line(span)),
        Ground::OnlyRead(span) => format!("the call on line {} only reads it", line(span)),
        Ground::TestedLater(span) => format!("the test on line {} expects that it may be NULL", line(span)),
        Ground::Filled(span) => {
            format!("{}:{} gives this member a block of its own", place(program, span).file, line(span))
        }
    }
}

/// Why a fault that has a path gets no warning.
pub fn doubt(doubt: Doubt) -> &'static str {
    match doubt {
        Doubt::Argument => "it takes arguments that no caller is seen to pass",
        Doubt::Combination => "it takes two conditions that may never hold together",
        Doubt::NothingFound => "it takes a loop or a callee to find nothing",
        Doubt::NegativeNumber => "it takes a negative number that the code never tests for",
        Doubt::UnknownCodeReturns => "it is not known whether an earlier call returns",
        Doubt::Ownership => "it is not known who owns the block",
        Doubt::LastReference => "it is not known whether another reference keeps the block alive",
        Doubt::CallOrder => "it takes calls in an order that no caller is seen to use",
        Doubt::Invariant => "it takes a state of the data that may never occur",
        Doubt::Harmless => "the program is about to exit",
        Doubt::Imprecise => "its path could not be followed exactly",
    }
}

/// Whether objects of `record` hold the links of a list, directly or in an embedded record.
fn has_links(program: &Program, record: RecordId) -> bool {
    (0..).zip(&program.module.records[record].members).any(|(index, member)| match program.module.types[member.ty] {
        Type::Record(inner) => has_links(program, inner),
        _ => program.links.role(Some(MemberId { record, index })).is_some(),
    })
}

fn node_count(program: &Program, witness: &Witness) -> Option<String> {
    let record = witness.fault.victim.as_ref()?.history.record?.record;
    // The trace of a corruption ends before its path does, and bare links would count heads too.
    if matches!(witness.fault.kind, Kind::Leak | Kind::ListCorruption)
        || program.links.is_pure_link(record)
        || !has_links(program, record)
    {
        return None;
    }
    let is_node = |object: &Object| {
        object.history.record.is_some_and(|own| own.record == record) && (object.is_heap() || object.is_outside())
    };
    let nodes = witness.state.graph.objects().filter(|(_, object)| is_node(object)).count();
    (nodes > 1).then(|| format!("this path has {nodes} nodes of '{}'", Names { program }.record(record)))
}
