//! The text being written, the random choices, and the places where a bug can go.

use super::lists::ListType;
use std::collections::{BTreeMap, BTreeSet};

/// The slips that can be planted. One may turn out harmless; only execution tells.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Bug {
    DroppedFree,
    DroppedFreeOnError,
    RepeatedFree,
    UseAfterFree,
    InteriorFree,
    DroppedUnlink,
    UnsafeLoop,
    DroppedUpdate,
    DroppedReset,
    DroppedTest,
    UncheckedAllocation,
    OffByOne,
    AddedTwice,
    OverwritingRealloc,
    DroppedBound,
    DroppedTerminator,
    WrongSize,
    WrongCallback,
}

pub struct Writer {
    pub random: fastrand::Rng,
    pub types: Vec<ListType>,
    /// Without `main`, so all input comes through parameters.
    pub is_open: bool,
    /// See `FIRST_EXTENDED_SEED`.
    pub is_extended: bool,
    /// Failed allocation ends the program.
    pub exits_without_memory: bool,
    /// How many more compound statements may be written.
    pub fuel: u32,
    /// How often each bug could have been planted so far.
    pub sites: BTreeMap<Bug, u32>,
    planted: Option<(Bug, u32)>,
    definitions: String,
    defined: BTreeSet<String>,
    body: String,
    names: u32,
}

/// Adds lines to the function being written.
macro_rules! emit {
    ($writer:expr, $($format:tt)*) => {{
        let text = format!($($format)*);
        $writer.lines(&text)
    }};
}
pub(super) use emit;

impl Writer {
    /// The same seed makes the same choices up to the `planted` site.
    pub fn new(seed: u64, planted: Option<(Bug, u32)>) -> Writer {
        let mut random = fastrand::Rng::with_seed(seed);
        Writer {
            is_open: random.bool(),
            is_extended: false,
            exits_without_memory: random.u8(..5) == 0,
            fuel: random.u32(1..6),
            random,
            types: Vec::new(),
            sites: BTreeMap::new(),
            planted,
            definitions: String::new(),
            defined: BTreeSet::new(),
            body: String::new(),
            names: 0,
        }
    }

    pub fn chance(&mut self, percent: u32) -> bool {
        self.random.u32(..100) < percent
    }

    pub fn below(&mut self, bound: usize) -> usize {
        self.random.u32(..bound as u32) as usize
    }

    pub fn pick<'a, T>(&mut self, choices: &'a [T]) -> &'a T {
        &choices[self.below(choices.len())]
    }

    pub fn fresh(&mut self, stem: &str) -> String {
        self.names += 1;
        format!("{stem}{}", self.names)
    }

    /// Notes a site for `bug`, and says whether it goes here.
    pub fn plants(&mut self, bug: Bug) -> bool {
        let count = self.sites.entry(bug).or_default();
        *count += 1;
        let is_here = self.planted == Some((bug, *count - 1));
        if is_here {
            self.body += "/* planted */\n";
        }
        is_here
    }

    /// `right`, or `wrong` if `bug` goes here.
    pub fn unless<'a>(&mut self, bug: Bug, right: &'a str, wrong: &'a str) -> &'a str {
        if self.plants(bug) { wrong } else { right }
    }

    pub fn lines(&mut self, text: &str) {
        for line in text.lines() {
            let line = line.strip_prefix('~').map_or(line, |update| self.unless(Bug::DroppedUpdate, update, ";"));
            self.body += line;
            self.body.push('\n');
        }
    }

    /// Writes a top-level definition ahead of the function in progress.
    pub fn definition(&mut self, write: impl FnOnce(&mut Writer)) {
        let outer = std::mem::take(&mut self.body);
        write(self);
        self.definitions += &std::mem::replace(&mut self.body, outer);
        self.definitions.push('\n');
    }

    /// Writes the definition of a type, unless it exists.
    pub fn define_once(&mut self, text: &str) {
        if self.defined.insert(text.to_owned()) {
            self.definition(|writer| writer.lines(text));
        }
    }

    /// Defines the function with this signature, unless it exists.
    pub fn function(&mut self, signature: &str, write: impl FnOnce(&mut Writer)) {
        if self.defined.insert(signature.to_owned()) {
            self.definition(|writer| {
                emit!(writer, "{signature}\n{{");
                write(writer);
                writer.lines("}");
            });
        }
    }

    /// All definitions, indented.
    pub fn finish(self) -> String {
        let (mut text, mut depth, mut hangs) = (String::new(), 0, false);
        for line in self.definitions.lines() {
            depth -= usize::from(line.starts_with('}'));
            text += &format!("{}{line}\n", "\t".repeat(depth + usize::from(hangs)));
            depth += usize::from(line.ends_with('{'));
            if !line.starts_with("/*") {
                hangs = depth > 0 && (line.ends_with(')') || line == "else");
            }
        }
        text
    }
}
