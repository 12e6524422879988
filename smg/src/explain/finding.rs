//! Findings, from a witness or from an alarm.

use super::place::place;
use super::{message, notes, replay, trace};
use crate::facts::{Names, Program, World};
use crate::ir::Operand;
use crate::prove::Alarm;
use crate::report::{Certainty, Finding, Kind, Role, Step};
use crate::search::{Withheld, Witness};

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

pub fn possible(program: &Program, alarm: &Alarm, withheld: &[Withheld]) -> Finding {
    let place = place(program, alarm.span);
    // One alarm stands for all leaks, and a NULL's origin is not known to a proof.
    let is_its = |it: &&Withheld| {
        it.witness.span == alarm.span || alarm.kind == Kind::Leak && it.witness.fault.kind == Kind::Leak
    };
    let path = withheld.iter().find(is_its);
    let noun = message::noun(alarm.kind);
    let name = path
        .map_or(alarm.subject.and_then(|(frame, it)| Names { program }.operand(frame, Operand::Reg(it))), |it| {
            message::subject(program, &it.witness)
        });
    Finding {
        kind: alarm.kind,
        certainty: Certainty::Possible,
        message: name.map_or(noun.into(), |name| format!("{noun} ('{name}')")),
        function: program.function(alarm.func).name.clone(),
        trace: vec![Step {
            place: place.clone(),
            role: Role::Fault,
            message: path.map_or("not proved safe, but no failing path was found", |it| notes::doubt(it.doubt)).into(),
            picture: None,
        }],
        place,
        notes: Vec::new(),
        help: None,
        replay: None,
    }
}
