mod certificates;
mod diverging;
mod interface;
mod notation;
mod random;
mod terminating;

use crate::num::smt;
use crate::termination::{Its, Outcome, prove};

fn outcome(its: &Its) -> Outcome {
    smt::reset();
    prove(its, 100, None)
}
