//! Roots that belong to no running call: what is held for code that the state does not show.

use crate::graph::{Graph, RootKey, Val};

/// A value that the code around the analysed code holds.
pub fn pin(reg: u32) -> RootKey {
    RootKey { frame: 0, reg }
}

/// An argument before a call begins, or a result after it has ended.
pub fn held_value(reg: u32) -> RootKey {
    RootKey { frame: 1, reg }
}

/// Makes `values` the roots that stand for arguments or results.
pub fn hold_values(graph: &mut Graph, values: Vec<Val>) {
    for (value, index) in values.into_iter().zip(0..) {
        graph.set_root(held_value(index), value);
    }
}

pub fn take_values(graph: &mut Graph, count: usize) -> Vec<Val> {
    (0..count as u32).map(|index| graph.set_root(held_value(index), Val::Uninit).unwrap_or(Val::Uninit)).collect()
}
