//! Decides which parts can meet.
//!
//! A database may compile a file in several ways. Configuration N of a project takes each file's Nth module, or its
//! last if it has fewer, so that the files of a debug build meet each other and those of a release build do.

use super::part::Part;
use crate::cli::Settings;
use crate::config::resolved;
use std::collections::{HashMap, HashSet};

/// The indices of the parts of each configuration.
pub fn all(parts: &[Part], settings: &Settings) -> Vec<Vec<usize>> {
    // A link that takes a source twice has both in one program.
    if settings.project.is_none() {
        return vec![(0..parts.len()).collect()];
    }
    let files = versions_by_file(parts);
    let count = files.iter().map(Vec::len).max().unwrap_or(0);
    let members = |number: usize| files.iter().map(|versions| versions[number.min(versions.len() - 1)]).collect();
    let mut seen = HashSet::<Vec<usize>>::new();
    (0..count).map(members).filter(|members: &Vec<usize>| seen.insert(members.clone())).collect()
}

/// For each file, the part of each of its commands. Commands that give the same code, as those for a static and a
/// shared library mostly do, have the same part.
fn versions_by_file(parts: &[Part]) -> Vec<Vec<usize>> {
    let mut files: Vec<Vec<usize>> = Vec::new();
    let mut positions = HashMap::new();
    for (index, part) in parts.iter().enumerate() {
        let position = *positions.entry(resolved(&part.source)).or_insert(files.len());
        if position == files.len() {
            files.push(Vec::new());
        }
        let is_same =
            |&earlier: &usize| parts[earlier].code == part.code && parts[earlier].unhonoured == part.unhonoured;
        let same = files[position].iter().copied().find(is_same);
        files[position].push(same.unwrap_or(index));
    }
    files
}
