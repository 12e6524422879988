//! How much of the contracts was put to the test, and what was not.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;

const EXAMPLES: usize = 10;

#[derive(Default)]
pub struct Coverage {
    pub contracts: usize,
    pub calls: usize,
    /// Calls that exited, did not end, or needed another file.
    pub without_return: usize,
    /// Calls that went beyond a buffer or list whose size the words leave open.
    pub overruns: usize,
    /// How many contracts were not run, by reason.
    pub skipped: BTreeMap<&'static str, usize>,
    /// The phrases that could not be interpreted.
    pub unread: BTreeSet<String>,
}

impl Coverage {
    pub(super) fn skip(&mut self, reason: &'static str) {
        *self.skipped.entry(reason).or_default() += 1;
    }

    pub(super) fn skip_unread(&mut self, phrase: &str) {
        self.skip("a phrase of the precondition is not understood");
        self.unread.insert(phrase.to_owned());
    }
}

impl fmt::Display for Coverage {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let Coverage { contracts, calls, without_return, overruns, skipped, unread } = self;
        write!(out, "{contracts} contracts run in {calls} calls, of which {without_return} did not return")?;
        writeln!(out, " and {overruns} overran a size that the words leave open")?;
        skipped.iter().try_for_each(|(reason, count)| writeln!(out, "{count:6} not run: {reason}"))?;
        writeln!(out, "{} phrases not understood", unread.len())?;
        unread.iter().take(EXAMPLES).try_for_each(|phrase| writeln!(out, "       {phrase}"))
    }
}
