//! Where a file was compiled, and where that is now if the tree has moved or a compiler cache has copied the object.

use crate::store::{self, Digest};
use serde::{Deserialize, Serialize};
use std::path::{Path, PathBuf};

/// The paths are absolute.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Origin {
    #[serde(with = "store::path")]
    pub source: PathBuf,
    /// The compiler's current directory.
    #[serde(with = "store::path")]
    pub directory: PathBuf,
    /// Of the source's text.
    pub text: Digest,
}

/// What was below one directory is below another. The default moves nothing.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Move {
    #[serde(with = "store::path")]
    from: PathBuf,
    #[serde(with = "store::path")]
    to: PathBuf,
}

impl Move {
    pub fn apply(&self, path: &Path) -> PathBuf {
        match path.strip_prefix(&self.from) {
            Ok(rest) if self.from != self.to => self.to.join(rest),
            _ => path.into(),
        }
    }
}

impl Origin {
    pub fn is_unchanged(&self) -> bool {
        store::digest_of_file(&self.source) == Some(self.text)
    }

    pub fn after(&self, change: &Move) -> Origin {
        Origin { source: change.apply(&self.source), directory: change.apply(&self.directory), text: self.text }
    }

    /// Looks for the same source in the same layout around `product`, nearest first.
    pub fn find_move(&self, product: &Path) -> Move {
        let roots = || self.directory.ancestors().filter(|root| self.source.starts_with(root));
        for to in product.ancestors().skip(1) {
            if roots().any(|root| root == to) {
                break;
            }
            let mut moves = roots().map(|from| Move { from: from.into(), to: to.into() });
            if let Some(found) = moves.find(|change| self.after(change).is_unchanged()) {
                return found;
            }
        }
        Move::default()
    }
}
