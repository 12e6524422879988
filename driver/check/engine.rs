//! One call of the engine: its deadline, its failures, and what the store saves of it.

use super::workers;
use crate::report::Failure;
use crate::store::{Digest, Shelf, Store};
use serde::{Deserialize, Serialize};
use smg::options::Options;
use smg::project::Notes;
use smg::report::Analysis;
use std::collections::HashMap;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Attempt {
    pub analysis: Analysis,
    pub failure: Option<Failure>,
}

impl Attempt {
    pub fn new(analysis: Analysis, failure: Option<Failure>) -> Attempt {
        let stated = stated_internal_error(&analysis).map(Failure::Survived);
        let failure = if matches!(failure, Some(Failure::Survived(_))) { failure } else { stated.or(failure) };
        Attempt { analysis, failure }
    }
}

/// The engine also gives up without a panic where it finds one of its invariants broken.
pub fn stated_internal_error(analysis: &Analysis) -> Option<String> {
    let mut reasons = analysis.functions.iter().map(|function| &function.reason).chain([&analysis.reason]).flatten();
    reasons.find_map(|reason| reason.strip_prefix("internal error: ")).map(String::from)
}

/// How much one call may take.
#[derive(Clone, Copy)]
pub struct Allowance {
    pub time: Option<Duration>,
    pub threads: usize,
}

impl Allowance {
    pub fn less(self, spent: Duration) -> Allowance {
        Allowance { time: self.time.map(|time| time.saturating_sub(spent)), ..self }
    }
    pub fn spend<R>(self, options: Options, call: impl FnOnce(&Options) -> R) -> (R, Option<Failure>) {
        let deadline = self.time.map(|time| Instant::now() + time);
        let options = Options { deadline, threads: self.threads, ..options };
        let (result, panic) = workers::watch(|| call(&options));
        let timed_out = deadline.is_some_and(|deadline| Instant::now() >= deadline);
        (result, panic.map(Failure::Survived).or(timed_out.then_some(Failure::Timeout)))
    }
}

/// What earlier calls have worked out. Without a store, the notes last for this run.
pub struct Memory<'a> {
    store: Option<&'a Store>,
    notes: Mutex<HashMap<Digest, Notes>>,
}

impl<'a> Memory<'a> {
    pub fn new(store: Option<&'a Store>) -> Self {
        Memory { store, notes: Mutex::default() }
    }

    pub fn outlasts_this_run(&self) -> bool {
        self.store.is_some()
    }

    pub fn attempt(&self, key: Digest) -> Option<Attempt> {
        self.store?.get(Shelf::Analysis, key)
    }

    pub fn keep_attempt(&self, key: Digest, attempt: &Attempt) {
        self.store.inspect(|store| store.put(Shelf::Analysis, key, attempt));
    }

    pub fn notes(&self, key: Digest) -> Notes {
        let kept = match self.store {
            Some(store) => store.get(Shelf::Notes, key),
            None => self.of_this_run().get(&key).cloned(),
        };
        kept.unwrap_or_default()
    }

    /// `None` means that they have not changed.
    pub fn keep_notes(&self, key: Digest, notes: Option<Notes>) {
        match (notes, self.store) {
            (Some(notes), Some(store)) => store.put(Shelf::Notes, key, &notes),
            (Some(notes), None) => _ = self.of_this_run().insert(key, notes),
            (None, _) => {}
        }
    }

    fn of_this_run(&self) -> MutexGuard<'_, HashMap<Digest, Notes>> {
        self.notes.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use smg::report::FunctionReport;

    #[test]
    fn an_internal_error_is_read_from_any_reason() {
        let of = |reason: &str| {
            let function = FunctionReport { reason: Some(reason.into()), ..FunctionReport::default() };
            stated_internal_error(&Analysis { functions: vec![function], ..Analysis::default() })
        };
        assert_eq!(of("internal error: oops").as_deref(), Some("oops"));
        assert_eq!(of("the step budget ran out"), None);
    }
}
