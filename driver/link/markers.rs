//! Decides which link prints a finding, when many programs link the code that has it.
//!
//! The first link leaves a marker in the store. The same output prints the finding again when it is linked again. The
//! marker lapses when that output is gone, or when the input that brought the code in has been made anew.

use crate::store::{self, Digest, Shelf, Store};
use serde::{Deserialize, Serialize};
use std::path::{Path, PathBuf};
use std::time::SystemTime;

#[derive(Serialize, Deserialize)]
struct Marker {
    #[serde(with = "store::path")]
    output: PathBuf,
    #[serde(with = "store::path")]
    input: PathBuf,
    input_time: Option<SystemTime>,
}

fn modified(path: &Path) -> Option<SystemTime> {
    path.metadata().and_then(|metadata| metadata.modified()).ok()
}

impl Marker {
    /// An input that is gone says nothing: make removes intermediate files.
    fn holds(&self) -> bool {
        self.output.exists() && modified(&self.input).is_none_or(|time| Some(time) == self.input_time)
    }
}

pub struct Markers<'a> {
    pub store: &'a Store,
    /// What this link has made. It must exist by now, or another link would take the markers for lapsed.
    pub output: &'a Path,
}

impl Markers<'_> {
    /// Whether this link is the one to print `finding`, which lies in code from the file `input`.
    pub fn claim(&self, finding: Digest, input: &Path) -> bool {
        self.store.exclusively(|| {
            let marker: Option<Marker> = self.store.get(Shelf::Marker, finding);
            if marker.is_some_and(|marker| marker.output != self.output && marker.holds()) {
                return false;
            }
            let marker = Marker { output: self.output.into(), input: input.into(), input_time: modified(input) };
            self.store.put(Shelf::Marker, finding, &marker);
            true
        })
    }
}
