//! A file that is ready to be analysed, whether it was lowered just now or by an earlier compile.

use super::input::{Input, Lowered, STDIN_NAME};
use super::names::Names;
use super::plan;
use crate::cli::Settings;
use crate::link::Edit;
use crate::report::Unit;
use crate::store::{Digest, digest};
use smg::ir::Module;
use smg::options::Options;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

pub struct Part {
    /// Its files have absolute paths.
    pub module: Module,
    /// Of the module, before any edits.
    pub code: Digest,
    /// The flags that change the source's meaning, and without which it was read.
    pub unhonoured: Vec<String>,
    /// An absolute path.
    pub source: PathBuf,
    /// Of the flags that shape the source.
    pub command: Digest,
    /// What a linker does to its symbols.
    pub edits: Vec<Edit>,
    pub settings: Arc<Settings>,
    /// Otherwise it only supplies contracts.
    pub is_reported: bool,
    /// Its report, but for the analysis.
    pub unit: Unit,
    /// The time that lowering took.
    pub spent: Duration,
}

impl Part {
    pub fn new(input: &Input, lowered: Lowered, settings: &Arc<Settings>, names: &mut Names) -> Part {
        let Lowered { mut module, unhonoured, spent } = lowered;
        names.make_absolute(&mut module, input);
        let code = digest(&module);
        let unit = Unit { undefined: plan::undefined([&module].into_iter()), code: Some(code), ..Part::unit_of(input) };
        Part {
            module,
            code,
            unhonoured,
            source: super::names::absolute(&input.location()),
            command: digest(&(input.clang_words(), &settings.clang_flags)),
            edits: Vec::new(),
            settings: Arc::clone(settings),
            is_reported: input.is_reported(settings),
            unit,
            spent,
        }
    }

    /// What the report says of `input`, whatever becomes of it.
    pub fn unit_of(input: &Input) -> Unit {
        Unit {
            files: vec![input.location()],
            flags: input.flags_from_here(),
            object: input.object.clone(),
            texts: input.contents.iter().map(|text| (STDIN_NAME.to_owned(), text.clone())).collect(),
            ..Unit::default()
        }
    }

    /// The source, as the report names it.
    pub fn location(&self) -> &Path {
        self.unit.files.first().unwrap_or(&self.source)
    }

    pub fn apply_edits(&mut self) {
        self.edits.iter().for_each(|edit| edit.apply(&mut self.module));
    }

    pub fn is_from_store(&self) -> bool {
        self.unit.stored.is_some()
    }

    /// What the engine is asked, for open code.
    pub fn options(&self) -> Options {
        Options { entry: None, ..self.settings.options() }
    }

    /// Equal for parts that ask the same of the engine.
    pub fn question(&self) -> Digest {
        digest(&format!("{:?}", self.options()))
    }

    /// The notes check themselves, so they serve after an edit, and for each way in which the source is compiled.
    pub fn notes_key(&self) -> Digest {
        digest(&self.source)
    }
}
