//! The contract of a function with loops or recursion, read off its access paths.

use super::phrases::{Draw, Phrases, code, param_name};
use crate::exec::{Footprint, Origin, PathStep, State, Usage};
use crate::facts::{LinkRole, Names, Program};
use crate::graph::PathId;
use crate::ir::{FuncId, RecordId};
use crate::report::{ContractReport, Picture};

const MAX_PATHS: usize = 12;
const MAX_OUTCOMES: usize = 6;

struct Reader<'r> {
    names: Names<'r>,
    footprint: &'r Footprint,
    contract: ContractReport,
    visited: Vec<PathId>,
}

impl Reader<'_> {
    /// The record that the objects of a path are, and where the path points in it.
    fn record(&self, usage: &Usage) -> Option<(RecordId, i64)> {
        let program = self.names.program;
        let members = usage.fields.keys().filter_map(|step| Some((step.member?, step.offset?)));
        let (member, offset) = members.max_by_key(|(member, _)| program.module.records[member.record].bytes)?;
        Some((member.record, program.member(member).offset as i64 - offset))
    }

    fn field(&self, usage: &Usage, step: PathStep) -> Option<String> {
        let within = self
            .record(usage)
            .zip(step.offset)
            .and_then(|((record, base), offset)| self.names.field(record, base + offset));
        within.or(step.member.map(|member| self.names.program.member(member).name.clone()))
    }

    /// The steps that lead from `path` back to itself.
    fn cycles(&self, path: PathId) -> Vec<PathStep> {
        let children = self.footprint.usage(path).children.iter();
        children.filter(|&(_, &child)| self.footprint.leader(child) == path).map(|(&step, _)| step).collect()
    }

    /// Such as "a list of `struct job` linked by `node`".
    fn structure(&self, path: PathId) -> Option<String> {
        let (usage, program) = (self.footprint.usage(path), self.names.program);
        let mut cycles = self.cycles(path);
        cycles.retain(|step| {
            !matches!(program.links.role(step.member), Some(LinkRole::Double { is_forward: false, .. }))
                || self.cycles(path).len() == 1
        });
        let is_double =
            cycles.iter().any(|step| matches!(program.links.role(step.member), Some(LinkRole::Double { .. })));
        let link = |step: &PathStep| {
            let field = self.field(usage, *step)?;
            // An embedded link is named as a whole.
            Some(code(field.rsplit_once('.').map_or(&field, |(outer, _)| outer)))
        };
        let mut links: Vec<String> = cycles.iter().filter_map(link).collect();
        links.dedup();
        let record = code(&self.names.record(self.record(usage)?.0));
        let shape = if links.len() > 1 {
            "tree"
        } else if is_double {
            "well-formed list"
        } else {
            "list"
        };
        (!links.is_empty()).then(|| format!("a {shape} of {record} linked by {}", links.join(" and ")))
    }

    fn read(&mut self, path: PathId, name: &str, depth: usize) {
        let path = self.footprint.leader(path);
        if self.visited.contains(&path) || self.visited.len() >= MAX_PATHS {
            return;
        }
        self.visited.push(path);
        let usage = self.footprint.usage(path);
        let structure = self.structure(path);
        let is_global = name.starts_with('&');
        let mut fields: Vec<String> =
            usage.fields.keys().filter_map(|&step| self.field(usage, step)).map(|field| code(&field)).collect();
        fields.dedup();
        let is_buffer = usage.fields.keys().any(|step| step.offset.is_none() && step.member.is_none());
        let or_null = if usage.is_tested && !usage.needs_non_null && structure.is_none() { "is NULL or " } else { "" };
        let what = match (&structure, self.record(usage)) {
            (Some(structure), _) => Some(format!("leads to {structure}")),
            _ if is_global => None,
            (None, Some((record, _))) => {
                Some(format!("points to a {} with {}", code(&self.names.record(record)), fields.join(", ")))
            }
            _ if is_buffer => Some("points to a buffer that holds every element accessed".into()),
            _ if usage.is_called => Some("is a function".into()),
            _ => usage
                .fields
                .iter()
                .filter_map(|(step, field)| Some(step.offset? + i64::from(field.bytes)))
                .max()
                .map(|bytes| format!("points to at least {bytes} bytes")),
        };
        self.contract.needs.extend(what.map(|what| format!("{} {or_null}{what}", code(name))));
        if usage.is_freed {
            self.contract.frees.push(if structure.is_some() {
                format!("nodes reached from {}", code(name))
            } else {
                code(name)
            });
        }
        let owner = if structure.is_some() { "node" } else { name };
        for (&step, &child) in usage.children.iter().filter(|_| depth < 4) {
            let child_name = match (owner.strip_prefix('&'), self.field(usage, step)) {
                (Some(global), Some(field)) => format!("{global}.{field}"),
                (Some(global), None) => format!("{global}{}", if step.offset == Some(0) { "" } else { "[...]" }),
                (None, Some(field)) => format!("{owner}->{field}"),
                (None, None) if step.offset == Some(0) => format!("*{owner}"),
                (None, None) => format!("{owner}[...]"),
            };
            // A back link leads to nodes that the forward links have described.
            let is_back =
                matches!(self.names.program.links.role(step.member), Some(LinkRole::Double { is_forward: false, .. }));
            if !is_back || structure.is_none() {
                self.read(child, &child_name, depth + 1);
            }
        }
    }
}

/// The contract of `func`, given its precondition and some of the states in which it returns.
pub fn general_contract(
    program: &Program,
    func: FuncId,
    footprint: &Footprint,
    outcomes: &[State],
    picture_of: Draw,
) -> ContractReport {
    let mut reader =
        Reader { names: Names { program }, footprint, contract: ContractReport::default(), visited: Vec::new() };
    for (origin, &path) in &footprint.origins {
        match *origin {
            Origin::Param(index) => reader.read(path, &param_name(program, func, index as usize), 0),
            Origin::Global(id) => reader.read(path, &format!("&{}", program.module.globals[id].name), 0),
            Origin::Result(_) => {}
        }
    }
    let mut contract = reader.contract;
    let mut all: Vec<(Vec<String>, Phrases)> = Vec::new();
    for phrases in outcomes.iter().map(|state| Phrases::new(program, func, state)) {
        let outcome = phrases.outcome();
        if all.iter().all(|(known, _)| *known != outcome) {
            all.push((outcome, phrases));
        }
    }
    if all.len() > MAX_OUTCOMES {
        // Too many to list, so say what they have in common.
        let (first, _) = &all[0];
        let common = first.iter().filter(|fact| all.iter().all(|(other, _)| other.contains(fact))).cloned().collect();
        contract.ensures.push(common);
        return contract;
    }
    if program.options.pictures && !all.is_empty() {
        contract.pictures.push(Picture { title: "on entry".into(), nodes: Vec::new() });
        contract.pictures.extend(
            all.iter().map(|(_, phrases)| picture_of(program, "on return", phrases.graph, phrases.variables())),
        );
    }
    contract.ensures = all.into_iter().map(|(facts, _)| facts).collect();
    contract
}
