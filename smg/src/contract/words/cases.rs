//! Contracts read off exact paths: paths with one precondition are the outcomes of one contract.

use super::phrases::{Draw, Phrases, code};
use crate::exec::{Footprint, State};
use crate::facts::Program;
use crate::graph::{Graph, Storage, Val};
use crate::ir::FuncId;
use crate::report::ContractReport;

/// The graph of the precondition: the same objects, with the fields that they had on entry.
fn on_entry(graph: &Graph) -> Graph {
    let mut entry = graph.clone();
    for id in entry.ids().into_iter().filter(|&id| graph[id].storage == Storage::Outside || id.as_global().is_some()) {
        let object = &mut entry[id];
        (object.is_alive, object.pieces) = (true, object.history.entry.clone());
        object.pieces.retain(|piece| piece.target().is_none_or(|target| graph.contains(target)));
    }
    entry
}

fn needs(phrases: &Phrases, footprint: &Footprint) -> Vec<String> {
    let graph = phrases.graph;
    let mut fields: Vec<String> = Vec::new();
    let mut distinct: Vec<String> = Vec::new();
    for (id, object) in graph.objects().filter(|(_, object)| object.is_outside()) {
        let Some(name) = phrases.object(id) else { continue };
        let touched = object.history.entry.iter().chain(object.pieces.iter().filter(|piece| piece.tag.is_written));
        for field in touched.map(|piece| code(&phrases.field(id, piece))) {
            fields.extend((!fields.contains(&field)).then_some(field));
        }
        let lengths = footprint
            .usage(object.history.path)
            .fields
            .keys()
            .any(|step| step.offset.is_none() && step.member.is_none());
        distinct.extend(lengths.then(|| format!("{} points to a buffer that holds every byte accessed", code(name))));
        distinct.extend((!object.is_alive).then(|| format!("{} is a heap block", code(name))));
        let others =
            object.history.distinct_from.iter().filter_map(|other| phrases.value(&Val::Ptr(other.clone()), true));
        distinct.extend(others.map(|other| code(&format!("{name} != {other}"))));
    }
    let valid = (!fields.is_empty())
        .then(|| format!("{} {} valid", fields.join(", "), if fields.len() == 1 { "is" } else { "are" }));
    valid
        .into_iter()
        .chain(phrases.conditions.iter().cloned())
        .chain(distinct)
        .chain(phrases.numeric_conditions())
        .collect()
}

/// The contracts of `func`, given the last state of every one of its paths.
pub fn exact_contracts(
    program: &Program,
    func: FuncId,
    footprint: &Footprint,
    outcomes: &[State],
    picture_of: Draw,
) -> Vec<ContractReport> {
    let mut contracts: Vec<ContractReport> = Vec::new();
    for state in outcomes {
        let phrases = Phrases::new(program, func, state);
        let (needs, frees, outcome) = (needs(&phrases, footprint), phrases.freed(), phrases.outcome());
        let draw = |title: &str, graph: &Graph| {
            program.options.pictures.then(|| picture_of(program, title, graph, phrases.variables()))
        };
        let index =
            contracts.iter().position(|known| known.needs == needs && known.frees == frees).unwrap_or_else(|| {
                let pictures = draw("on entry", &on_entry(&state.graph)).into_iter().collect();
                contracts.push(ContractReport { needs, frees, ensures: Vec::new(), pictures });
                contracts.len() - 1
            });
        if !contracts[index].ensures.contains(&outcome) {
            contracts[index].ensures.push(outcome);
            contracts[index].pictures.extend(draw("on return", &state.graph));
        }
    }
    contracts
}
