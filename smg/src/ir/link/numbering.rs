//! Numbers for distinct values.

use rustc_hash::FxHashMap;
use std::hash::Hash;

/// Numbers distinct values in the order in which they come.
pub struct Numbering<T>(FxHashMap<T, usize>);

impl<T: Eq + Hash> Numbering<T> {
    pub fn new() -> Self {
        Self(FxHashMap::default())
    }

    pub fn number(&mut self, value: T) -> usize {
        let next = self.0.len();
        *self.0.entry(value).or_insert(next)
    }

    pub fn count(&self) -> usize {
        self.0.len()
    }

    pub fn into_values(self) -> Vec<T> {
        let mut entries: Vec<_> = self.0.into_iter().collect();
        entries.sort_unstable_by_key(|entry| entry.1);
        entries.into_iter().map(|entry| entry.0).collect()
    }
}
