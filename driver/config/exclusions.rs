//! Paths in which nothing is reported.

use glob::{MatchOptions, Pattern};
use std::path::{Component, Path, PathBuf};

#[derive(Clone, Debug, Default)]
pub struct Exclusions {
    /// Each with the absolute directory that it starts from.
    patterns: Vec<(PathBuf, Pattern)>,
}

/// `path` from the root, with `.` and `..` resolved by name alone.
pub fn absolute(path: &Path) -> PathBuf {
    let mut resolved = PathBuf::new();
    let path = if path.as_os_str().is_empty() { Path::new(".") } else { path };
    for component in std::path::absolute(path).as_deref().unwrap_or(path).components() {
        match component {
            Component::ParentDir => drop(resolved.pop()),
            other => resolved.push(other),
        }
    }
    resolved
}

/// `path` from the root and through symbolic links, as far as it exists.
pub fn resolved(path: &Path) -> PathBuf {
    path.canonicalize().unwrap_or_else(|_| absolute(path))
}

impl Exclusions {
    /// Adds a glob that starts from `directory`. The error is a phrase that follows the pattern in a message.
    pub fn add(&mut self, directory: &Path, pattern: &str) -> Result<(), String> {
        let mut directory = resolved(if pattern.starts_with('/') { Path::new("/") } else { directory });
        let mut pattern = pattern.trim_matches('/').trim_start_matches("./");
        while let Some(rest) = pattern.strip_prefix("../") {
            directory.pop();
            pattern = rest;
        }
        let pattern = Pattern::new(pattern).map_err(|error| format!("is not a pattern: {}", error.msg))?;
        self.patterns.push((directory, pattern));
        Ok(())
    }

    /// Whether a pattern matches `path` or a directory above it.
    pub fn contains(&self, path: &Path) -> bool {
        if self.patterns.is_empty() {
            return false;
        }
        let options = MatchOptions { require_literal_separator: true, ..MatchOptions::new() };
        [absolute(path), resolved(path)].iter().any(|path| {
            self.patterns.iter().any(|(directory, pattern)| {
                let matches = |part: &Path| pattern.matches_with(&part.to_string_lossy(), options);
                path.strip_prefix(directory).is_ok_and(|relative| relative.ancestors().any(matches))
            })
        })
    }

    pub fn patterns(&self) -> impl Iterator<Item = &str> {
        self.patterns.iter().map(|(_, pattern)| pattern.as_str())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_pattern_covers_what_lies_below_it() {
        let mut exclusions = Exclusions::default();
        for pattern in ["vendor/", "./src/*_gen.c", "**/tests", "../sibling"] {
            exclusions.add(Path::new("/top/p[1]"), pattern).unwrap();
        }
        for path in ["vendor/a/b.c", "src/x_gen.c", "build/../vendor/c.c", "a/b/tests/t.c", "../sibling/s.c"] {
            assert!(exclusions.contains(&Path::new("/top/p[1]").join(path)), "{path}");
        }
        for path in ["vendored.c", "src/deep/x_gen.c", "src/vendor/a.c", "../vendor/a.c"] {
            assert!(!exclusions.contains(&Path::new("/top/p[1]").join(path)), "{path}");
        }
    }
}
