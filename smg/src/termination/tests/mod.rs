mod certificates;
mod diverging;
mod interface;
mod notation;
mod random;
mod terminating;

use super::{Its, Outcome, prove};
use crate::num::smt;

fn outcome(its: &Its) -> Outcome {
    smt::reset();
    prove(its, 100, None)
}
