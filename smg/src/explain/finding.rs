//! Findings, from a witness or from an alarm.

use super::place::place;
use super::{message, notes, replay, trace};
use crate::facts::{Program, World};
use crate::prove::Alarm;
use crate::report::{Certainty, Finding, Role, Step};
use crate::search::Witness;

pub fn definite(program: &Program, witness: &Witness, world: World) -> Finding {
    let wording = message::describe(program, witness);
    Finding {
        kind: witness.fault.kind,
        certainty: Certainty::Definite,
        function: program.function(witness.func).name.clone(),
        place: place(program, witness.span),
        trace: trace::steps(program, witness, world, wording.label),
        message: wording.message,
        notes: notes::notes(program, witness),
        help: wording.help,
        replay: replay::replay(program, witness, world),
    }
}

pub fn possible(program: &Program, alarm: &Alarm) -> Finding {
    let place = place(program, alarm.span);
    Finding {
        kind: alarm.kind,
        certainty: Certainty::Possible,
        message: message::noun(alarm.kind).into(),
        function: program.function(alarm.func).name.clone(),
        trace: vec![Step {
            place: place.clone(),
            role: Role::Fault,
            message: "not proved safe, but no failing path was found".into(),
            picture: None,
        }],
        place,
        notes: Vec::new(),
        help: None,
        replay: None,
    }
}
