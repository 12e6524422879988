//! Termination: the fixpoint's states as an integer transition system, and searches for states that repeat.

mod extract;
mod supplied;
mod variables;

use super::client::Client;
use super::explain;
use super::fixpoint::Fixpoint;
use super::search::Search;
use super::strategy::Strategy;
use super::witness::Witness;
use crate::exec::{Frame, Program, World};
use crate::report::{Certainty, Finding, Kind, Role, Step, TerminationVerdict};
use crate::termination;
use extract::System;

pub struct Halting {
    pub verdict: TerminationVerdict,
    /// Why each loop or recursive function ends.
    pub arguments: Vec<(Frame, String)>,
    pub finding: Option<Finding>,
    /// The transition system in KoAT format, if that is asked for and it has a loop.
    pub its: Option<String>,
}

const STRATEGIES: [Strategy; 3] = [Strategy::RELATIONAL, Strategy::CONTENTS, Strategy::CELLS];

pub fn decide(program: &Program, client: &dyn Client) -> Halting {
    let is_closed = client.world() == World::Closed;
    let (proof_steps, search_steps) = if is_closed { (400_000, 20_000) } else { (30_000, 3_000) };
    let mut halting = Halting::unknown();
    let mut search = Search::for_repetition(program, client);
    for (round, strategy) in STRATEGIES.into_iter().take(if is_closed { 3 } else { 1 }).enumerate() {
        let mut fixpoint = Fixpoint::new(program, client, strategy, proof_steps);
        fixpoint.runner.tuning.is_unbounded = true;
        let fixpoint = fixpoint.solve();
        // After an invalid access anything can happen, but a leak does no harm.
        let is_safe = fixpoint.gave_up.is_none()
            && !fixpoint.alarms.iter().any(|alarm| alarm.blocks_proof() && alarm.kind != Kind::Leak);
        let is_new = round == 0 || fixpoint.has_contents();
        if let Some(system) = (is_safe && is_new).then(|| extract::extract(fixpoint, proof_steps)).flatten() {
            if program.options.termination {
                halting.judge(program, &system, is_closed);
            }
            let is_wanted = program.options.dump_its && system.its.locations.len() > 1;
            halting.its = is_wanted.then(|| system.its.to_koat());
            if !program.options.termination {
                break;
            }
        }
        if halting.verdict != TerminationVerdict::Unknown {
            break;
        }
        search.run(search_steps, |witnesses| witnesses.iter().any(is_repetition).then_some(0));
        if let Some(witness) = search.witnesses.iter().find(|witness| is_repetition(witness)) {
            halting.verdict = TerminationVerdict::Diverges;
            halting.finding = (!is_deliberate(program, witness.state.frame()))
                .then(|| explain::definite(program, witness, client.world()));
            break;
        }
        if search.is_exhaustive()
            && !search.has_met_itself
            && search
                .witnesses
                .iter()
                .all(|witness| !witness.fault.kind.is_memory() || witness.fault.kind == Kind::Leak)
        {
            halting.verdict = TerminationVerdict::Terminates;
            break;
        }
    }
    halting
}

fn is_repetition(witness: &Witness) -> bool {
    witness.fault.kind == Kind::NonTermination
}

/// Whether the loop at `head` is written to have no condition of its own, as an event loop is.
fn is_deliberate(program: &Program, head: Frame) -> bool {
    let flow = program.flow(head.func);
    let head_rank = flow.rank[head.block.index()];
    let function = program.function(head.func);
    let leaves =
        |block: &crate::ir::Block| block.end.successors().iter().any(|target| flow.rank[target.index()] > head_rank);
    let body: Vec<usize> = flow.loop_blocks(function, head.block);
    let reads_input = |block: &crate::ir::Block| {
        block.instrs.iter().any(|instr| match instr.op {
            crate::ir::Op::Call { callee: crate::ir::Operand::Func(func), .. } => {
                !program.has_body(func) && program.is_input_function(func)
            }
            _ => false,
        })
    };
    let blocks = || body.iter().map(|&block| &function.blocks[block]);
    flow.is_loop_head[head.block.index()]
        && (!blocks().any(leaves) || !leaves(program.block(head)) && blocks().any(reads_input))
}

impl Halting {
    pub fn unknown() -> Halting {
        Halting { verdict: TerminationVerdict::Unknown, arguments: Vec::new(), finding: None, its: None }
    }

    fn judge(&mut self, program: &Program, system: &System, is_closed: bool) {
        let outcome = termination::prove(&system.its, program.options.budget_percent, program.options.deadline);
        self.arguments.clear();
        for (location, frame) in system.frames.iter().enumerate() {
            let (Some(frame), Some(argument)) = (frame, outcome.argument(location)) else { continue };
            if !self.arguments.iter().any(|known| known.0 == *frame && known.1 == argument) {
                self.arguments.push((*frame, argument.into()));
            }
        }
        if outcome.terminates() {
            self.verdict = TerminationVerdict::Terminates;
        } else if let Some(witness) = outcome.witness().filter(|_| is_closed) {
            self.verdict = TerminationVerdict::Diverges;
            self.finding = endless_loop(program, system, witness);
        }
    }
}

/// The way into an endless loop, and its cycle.
fn endless_loop(program: &Program, system: &System, witness: &termination::Witness) -> Option<Finding> {
    let transition = |index: &usize| &system.its.transitions[*index];
    let head = system.frames[transition(witness.cycle.first()?).from]?;
    if is_deliberate(program, head) {
        return None;
    }
    let is_loop = program.flow(head.func).is_loop_head[head.block.index()];
    let place = explain::loop_place(program, head);
    let mut trace: Vec<Step> = Vec::new();
    let ways = [(&witness.stem, "the path comes through here"), (&witness.cycle, "each round comes through here")];
    for (transitions, message) in ways {
        for frame in transitions
            .iter()
            .filter_map(|index| system.frames[transition(index).to])
            .filter(|frame| program.is_users(frame.func))
        {
            let at = explain::loop_place(program, frame);
            if at != place && trace.len() < 5 && trace.iter().all(|step| step.place != at) {
                trace.push(Step { place: at, role: Role::Branch, message: message.into(), picture: None });
            }
        }
    }
    let label = witness.condition.as_ref().map_or("it can repeat for ever".into(), |condition| {
        format!("it repeats for ever while {}", condition.replace('`', "'"))
    });
    trace.push(Step { place: place.clone(), role: Role::Fault, message: label, picture: None });
    Some(Finding {
        kind: Kind::NonTermination,
        certainty: Certainty::Definite,
        message: format!("this {} never ends for some inputs", if is_loop { "loop" } else { "recursion" }),
        function: program.function(head.func).name.clone(),
        place,
        trace,
        notes: vec!["signed integers are taken not to overflow".into()],
        help: None,
        replay: None,
    })
}
