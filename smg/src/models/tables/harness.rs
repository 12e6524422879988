//! The calls that SV-COMP and Predator harnesses make.

use super::table::{Row, Scope, Table, table};
use crate::models::primitives::Effect::{Assume, Exit, FailAssertion, Plot};
use crate::models::primitives::Returns::{Anything, Nondet};

pub const TABLES: &[Table] = &[table(Scope::Everywhere, ROWS), table(Scope::Always, OVERRIDING_ROWS)];

const ROWS: &[Row] = &[
    ("__VERIFIER_nondet_* __nondet", &[], Nondet),
    ("__VERIFIER_assume", &[Assume(0)], Anything),
    ("__VERIFIER_exit", &[Exit], Anything),
];

/// Harnesses often define these themselves, to be able to run.
const OVERRIDING_ROWS: &[Row] = &[
    ("__VERIFIER_error reach_error ___sl_error", &[FailAssertion], Anything),
    ("__VERIFIER_plot ___sl_plot", &[Plot(0)], Anything),
    ("___sl_get_nondet_int", &[], Nondet),
    ("___sl_*", &[], Anything),
];
