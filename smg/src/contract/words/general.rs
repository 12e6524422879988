//! The contract of a function with loops or recursion, read off its access paths.

use super::layout::pointee;
use super::phrases::{BOUNDED_INPUTS, Draw, Phrases, code, param_name};
use super::region::{Region, View};
use super::supplied::{Freed, Owner, Pointer, Reader};
use crate::exec::{Footprint, Origin, State};
use crate::facts::Program;
use crate::ir::FuncId;
use crate::report::{ContractReport, Picture};

const MAX_OUTCOMES: usize = 6;

fn read_origins<'f>(program: &'f Program<'f>, func: FuncId, footprint: &'f Footprint) -> Reader<'f> {
    let (mut reader, function) = (Reader::new(program), program.function(func));
    for (origin, &path) in &footprint.origins {
        let targets = Region::new(footprint, [path]);
        match *origin {
            Origin::Param(index) if index as usize >= function.params.len() => {
                reader.read_pointer(Pointer { text: "...".into(), pointee: None, targets });
            }
            Origin::Param(index) => {
                let declared = function.regs[function.params[index as usize].reg].ty;
                let (text, pointee) =
                    (param_name(program, func, index as usize), declared.and_then(|ty| pointee(program, ty)));
                reader.read_pointer(Pointer { text, pointee, targets });
                reader.admit_what_is_left_out(footprint, path);
            }
            Origin::Global(id) => {
                let global = &program.module.globals[id];
                let Some(ty) = global.ty else { continue };
                let fields = targets.fields(program, &View::of(program.module.types[ty].clone()));
                reader.read_fields(&Owner::Variable(global.name.clone()), &fields);
            }
            // A callee whose contract was applied returns memory that the caller supplied.
            Origin::Result(Some(callee)) if program.has_body(callee) => {
                let text = format!("{}()", program.function(callee).name);
                reader.read_pointer(Pointer { text, pointee: None, targets });
            }
            Origin::Result(_) => {}
        }
    }
    reader
}

/// The access paths show what some path frees. Only the outcomes show that all do.
fn frees(freed: &Freed, outcomes: &[Phrases]) -> String {
    match freed {
        Freed::NodesOf(list) => format!("any of the nodes of {}", code(list)),
        Freed::Block(block) => {
            let block = code(block);
            let is_certain = !outcomes.is_empty() && outcomes.iter().all(|phrases| phrases.freed().contains(&block));
            if is_certain { block } else { format!("possibly {block}") }
        }
    }
}

/// The contract of `func`, given its precondition and the states in which it returns, if those are known.
pub fn general_contract(
    program: &Program,
    func: FuncId,
    footprint: &Footprint,
    outcomes: &[State],
    picture_of: Draw,
) -> ContractReport {
    let outcomes: Vec<Phrases> = outcomes.iter().map(|state| Phrases::new(program, func, footprint, state)).collect();
    let Reader { mut needs, freed, .. } = read_origins(program, func, footprint);
    needs.extend(footprint.bounds_inputs.then(|| BOUNDED_INPUTS.to_owned()));
    let frees = freed.iter().map(|freed| frees(freed, &outcomes)).collect();
    let mut contract = ContractReport { needs, frees, ..ContractReport::default() };
    let mut all: Vec<(Vec<String>, Phrases)> = Vec::new();
    for phrases in outcomes {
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
