//! A hash that tells states and code apart.

use std::hash::Hasher;

/// Gathers bytes, since a good hash is slow to feed in small pieces.
#[derive(Default)]
pub struct Printer(Vec<u8>);

impl Hasher for Printer {
    fn write(&mut self, bytes: &[u8]) {
        self.0.extend_from_slice(bytes);
    }

    fn finish(&self) -> u64 {
        xxhash_rust::xxh3::xxh3_64(&self.0)
    }
}
