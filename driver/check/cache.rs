//! Keeps analyses by the content of what was analysed.
//!
//! Each source has one file, or *slot*, for each configuration: a line with the key and a checksum, then the analysis
//! as JSON. A file that does not match is replaced. The cache only saves time, so a failure to use it is not reported.

use smg::report::Analysis;
use std::hash::Hash;
use std::path::PathBuf;
use xxhash_rust::xxh3::{Xxh3, xxh3_128};

pub struct Cache {
    directory: PathBuf,
    /// Tells this build of smgcheck from any other.
    build: u128,
}

pub fn digest(value: &impl Hash) -> u128 {
    let mut hasher = Xxh3::new();
    value.hash(&mut hasher);
    hasher.digest128()
}

impl Cache {
    pub fn open(directory: PathBuf) -> Option<Cache> {
        let program = std::env::current_exe().ok()?.metadata().ok()?;
        let build = digest(&(crate::cli::manual::VERSION, program.len(), program.modified().ok()?));
        if !directory.exists() {
            std::fs::create_dir_all(&directory).ok()?;
            std::fs::write(directory.join(".gitignore"), "*\n").ok()?;
        }
        Some(Cache { directory, build })
    }

    fn path(&self, slot: u128) -> PathBuf {
        self.directory.join(format!("{slot:032x}"))
    }

    fn header(&self, key: u128, body: &str) -> String {
        format!("{:032x} {:032x}", digest(&(self.build, key)), xxh3_128(body.as_bytes()))
    }

    pub fn get(&self, slot: u128, key: u128) -> Option<Analysis> {
        let text = std::fs::read_to_string(self.path(slot)).ok()?;
        let (_, body) = text.split_once('\n').filter(|(header, body)| *header == self.header(key, body))?;
        serde_json::from_str(body).ok()
    }

    pub fn put(&self, slot: u128, key: u128, analysis: &Analysis) {
        let Ok(body) = serde_json::to_string(analysis) else { return };
        let path = self.path(slot);
        let draft = path.with_extension(std::process::id().to_string());
        let written = std::fs::write(&draft, format!("{}\n{body}", self.header(key, &body)));
        if written.and_then(|()| std::fs::rename(&draft, path)).is_err() {
            let _ = std::fs::remove_file(draft);
        }
    }
}
