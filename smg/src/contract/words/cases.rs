//! Contracts read off exact paths: the paths that one caller may take are the outcomes of one contract.

use super::guard::Guard;
use super::phrases::{BOUNDED_INPUTS, Draw, Phrases, code};
use crate::exec::{Footprint, State};
use crate::facts::Program;
use crate::graph::{Graph, Nullness, Storage};
use crate::ir::FuncId;
use crate::report::{ContractReport, Picture};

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

/// One path, in words.
struct Case<'p> {
    guard: Guard<'p>,
    /// The fields that it touches, and what else it needs of memory.
    fields: Vec<String>,
    blocks: Vec<String>,
}

impl<'p> Case<'p> {
    fn new(phrases: Phrases<'p>) -> Case<'p> {
        let (mut fields, mut blocks) = (Vec::new(), Vec::new());
        for (id, object) in phrases.graph.objects().filter(|(_, object)| object.is_outside()) {
            let Some(anchor) = phrases.anchor(id) else { continue };
            let written = object.pieces.iter().filter(|piece| piece.tag.is_written);
            fields.extend(object.history.entry.iter().chain(written).map(|piece| code(&phrases.field(id, piece))));
            // The graph keeps no piece for an access at a varying offset.
            let steps = phrases.footprint.usage(object.history.path).fields.keys();
            let is_used = !object.history.entry.is_empty() || object.exposure.nullness == Nullness::Never;
            for step in steps.filter(|step| is_used && step.offset.is_none()) {
                match step.member {
                    Some(_) => fields.push(code(&phrases.some_element(&anchor.text, anchor, step.member))),
                    None => {
                        blocks.push(format!("{} points to a buffer that holds every byte accessed", code(&anchor.text)))
                    }
                }
            }
            let freed = (!object.is_alive).then(|| phrases.block(id)).flatten();
            blocks.extend(freed.map(|block| format!("{} is a heap block", code(&block))));
        }
        Case { guard: Guard::new(phrases), fields, blocks }
    }
}

fn distinct<T: PartialEq>(items: impl IntoIterator<Item = T>) -> Vec<T> {
    let mut found = Vec::new();
    items.into_iter().for_each(|item| found.extend((!found.contains(&item)).then_some(item)));
    found
}

/// The contract for the callers that meet `guard`, who may take any of `cases`.
fn contract(guard: &Guard, cases: &[&Case]) -> ContractReport {
    let fields = distinct(cases.iter().flat_map(|case| case.fields.clone()));
    let verb = if fields.len() == 1 { "is" } else { "are" };
    let valid = (!fields.is_empty()).then(|| format!("{} {verb} valid", fields.join(", ")));
    let blocks = distinct(cases.iter().flat_map(|case| case.blocks.clone()));
    let needs = valid.into_iter().chain(guard.on_pointers()).chain(blocks).chain(guard.on_numbers()).collect();
    let freed: Vec<Vec<String>> = cases.iter().map(|case| case.guard.phrases.freed()).collect();
    let qualified = |block: String| {
        if freed.iter().all(|blocks| blocks.contains(&block)) { block } else { format!("possibly {block}") }
    };
    let frees = distinct(freed.concat()).into_iter().map(qualified).collect();
    let ensures = distinct(cases.iter().map(|case| case.guard.phrases.outcome()));
    ContractReport { needs, frees, ensures, pictures: Vec::new() }
}

/// The heap on entry, and that of each outcome.
fn pictures(program: &Program, narrowest: &Case, cases: &[&Case], picture_of: Draw) -> Vec<Picture> {
    let entry = on_entry(narrowest.guard.phrases.graph);
    let mut pictures = vec![picture_of(program, "on entry", &entry, narrowest.guard.phrases.variables())];
    let mut drawn = Vec::new();
    for phrases in cases.iter().map(|case| &case.guard.phrases) {
        if !drawn.contains(&phrases.outcome()) {
            drawn.push(phrases.outcome());
            pictures.push(picture_of(program, "on return", phrases.graph, phrases.variables()));
        }
    }
    pictures
}

/// The cases that no other refines. A path that asks less than another, as one does that ends at a failed allocation, is
/// not the caller's to choose.
fn narrowest<'c, 'p>(cases: &'c [Case<'p>]) -> Vec<&'c Case<'p>> {
    let mut kept: Vec<&Case> = Vec::new();
    for case in cases {
        if !kept.iter().any(|other| case.guard.admits(&other.guard)) {
            kept.retain(|other| !other.guard.admits(&case.guard));
            kept.push(case);
        }
    }
    kept
}

/// The contracts of `func`, given the last state of every one of its paths.
pub fn exact_contracts(
    program: &Program,
    func: FuncId,
    footprint: &Footprint,
    outcomes: &[State],
    picture_of: Draw,
) -> Vec<ContractReport> {
    let cases: Vec<Case> =
        outcomes.iter().map(|state| Case::new(Phrases::new(program, func, footprint, state))).collect();
    let report = |case: &Case| {
        let possible: Vec<&Case> = cases.iter().filter(|other| other.guard.admits(&case.guard)).collect();
        let mut report = contract(&case.guard, &possible);
        report.needs.extend(footprint.bounds_inputs.then(|| BOUNDED_INPUTS.to_owned()));
        if program.options.pictures {
            report.pictures = pictures(program, case, &possible, picture_of);
        }
        report
    };
    narrowest(&cases).into_iter().map(report).collect()
}
