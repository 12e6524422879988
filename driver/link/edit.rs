//! Changes to a module's symbols, after which matching them by name gives what a linker gives.

use serde::{Deserialize, Serialize};
use smg::ir::Module;

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Edit {
    /// Other files get another definition of this name. This file keeps its own, unless that is weak.
    Lose(String),
    /// A reference goes to another name, as under `--wrap`.
    Redirect { from: String, to: String },
    /// The symbol is private to a library, and must not meet one of the same name outside it.
    Rename { from: String, to: String },
}

impl Edit {
    pub fn apply(&self, module: &mut Module) {
        let (Edit::Lose(name) | Edit::Redirect { from: name, .. } | Edit::Rename { from: name, .. }) = self;
        for function in module.functions.iter_mut().filter(|it| it.is_public && it.name == *name) {
            let is_defined = !function.blocks.is_empty();
            match self {
                Edit::Lose(_) if function.attributes.weak => function.blocks.clear(),
                Edit::Lose(_) => function.is_public = !is_defined,
                Edit::Redirect { .. } if is_defined => {}
                Edit::Redirect { to, .. } | Edit::Rename { to, .. } => function.name = to.clone(),
            }
        }
        for global in module.globals.iter_mut().filter(|it| it.is_public && it.name == *name) {
            match self {
                // Data that is defined twice is one variable, so all files must share the winner's.
                Edit::Lose(_) => global.init = None,
                Edit::Redirect { .. } if global.init.is_some() => {}
                Edit::Redirect { to, .. } | Edit::Rename { to, .. } => global.name = to.clone(),
            }
        }
    }
}
