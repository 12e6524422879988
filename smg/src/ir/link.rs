//! Joins translation units for analysis together.

use super::Module;

/// Joins the modules of each target into one.
pub fn link(modules: Vec<Module>) -> Vec<Module> {
    modules
}
