//! A hash that tells states and code apart.

use std::hash::Hasher;
use xxhash_rust::xxh3::xxh3_64_with_seed;

const BATCH: usize = 1024;

/// Gathers bytes in batches, since a good hash is slow to feed in small pieces.
pub struct Printer {
    batch: [u8; BATCH],
    filled: usize,
    /// The hash of the batches before.
    earlier: u64,
}

impl Default for Printer {
    fn default() -> Printer {
        Printer { batch: [0; BATCH], filled: 0, earlier: 0 }
    }
}

impl Hasher for Printer {
    #[inline]
    fn write(&mut self, bytes: &[u8]) {
        match self.batch.get_mut(self.filled..self.filled + bytes.len()) {
            Some(room) => {
                room.copy_from_slice(bytes);
                self.filled += bytes.len();
            }
            None => (self.earlier, self.filled) = (xxh3_64_with_seed(bytes, self.finish()), 0),
        }
    }

    fn finish(&self) -> u64 {
        xxh3_64_with_seed(&self.batch[..self.filled], self.earlier)
    }
}
