//! The engine sees absolute paths, since modules come from several directories. The user sees the compiler's names.

use super::input::Input;
use crate::config;
use smg::ir::Module;
use smg::report::{Analysis, Place};
use std::collections::HashMap;
use std::path::{Component, Path, PathBuf};

/// `path` from the root. Symbolic links are followed only where a `..` may come after one.
pub fn absolute(path: &Path) -> PathBuf {
    match (path.parent(), path.file_name()) {
        (Some(parent), Some(name)) if parent.components().any(|it| it == Component::ParentDir) => {
            config::resolved(parent).join(name)
        }
        _ => config::absolute(path),
    }
}

/// `path` from the current directory if it lies below that.
pub fn from_here(path: &Path) -> PathBuf {
    path.strip_prefix(config::absolute(Path::new("."))).unwrap_or(path).into()
}

/// Not `<stdin>` or `<built-in>`.
pub fn is_on_disk(name: &str) -> bool {
    !name.is_empty() && !name.starts_with('<')
}

#[derive(Default)]
pub struct Names {
    by_absolute_path: HashMap<String, String>,
}

impl Names {
    pub fn make_absolute(&mut self, module: &mut Module, input: &Input) {
        for file in module.files.iter_mut().filter(|file| is_on_disk(&file.path)) {
            let shown = input.relocate(file.path.as_ref());
            file.path = absolute(&shown).to_string_lossy().into_owned();
            self.by_absolute_path.entry(file.path.clone()).or_insert_with(|| shown.to_string_lossy().into_owned());
        }
    }

    pub fn restore(&mut self, path: &mut String) {
        // A module's paths are UTF-8, which that of the current directory need not be.
        let here = || config::absolute(Path::new(".")).to_string_lossy().into_owned() + "/";
        let shown = |path: &String| path.strip_prefix(&here()).unwrap_or(path).to_owned();
        path.clone_from(self.by_absolute_path.entry(path.clone()).or_insert_with_key(shown));
    }

    pub fn restore_all(&mut self, analysis: &mut Analysis) {
        let mut restore = |place: &mut Place| self.restore(&mut place.file);
        for finding in &mut analysis.findings {
            restore(&mut finding.place);
            finding.trace.iter_mut().for_each(|step| restore(&mut step.place));
        }
        for function in &mut analysis.functions {
            restore(&mut function.place);
            function.loops.iter_mut().for_each(|it| restore(&mut it.place));
        }
    }
}
