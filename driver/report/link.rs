//! The report of a link: only what its compiles did not say, and no other link of the build has.

use super::baseline::Writer;
use super::select::{Reported, Selection};
use super::{Output, Settings, Summary, Unit, apply_baselines, directory, files, print, write_files};
use crate::link::Markers;
use crate::store::{Digest, digest};
use smg::report::{Certainty, Finding};
use std::path::{Path, PathBuf};

/// What a unit has from its compile.
#[derive(Clone, Debug, PartialEq)]
pub struct Stored {
    /// Its warning switches and its baseline go on applying.
    pub settings: Settings,
    /// The identities of the findings that the compile had.
    pub printed: Vec<Digest>,
    /// Where it was compiled, which tells one build of a source from another.
    pub directory: PathBuf,
    /// The object or library that holds it.
    pub input: PathBuf,
}

impl Stored {
    pub(super) fn has_printed(&self, finding: &Finding) -> bool {
        self.printed.contains(&identity(finding))
    }
}

/// Equal for a finding of a compile and the same one at a link, which may word it differently.
pub fn identity(finding: &Finding) -> Digest {
    let Finding { kind, certainty, place, .. } = finding;
    digest(&(
        kind.name(),
        *certainty == Certainty::Definite,
        Path::new(&place.file).file_name(),
        place.line,
        place.column,
    ))
}

pub fn report_link(units: &[Unit], settings: &Settings, markers: &Markers) -> Output {
    let mut output = Output::default();
    let mut selection = Selection::new(units, settings);
    selection.reported.retain(|reported| !is_known(reported, units));
    apply_baselines(&mut selection, settings, Writer::Link, &mut output);
    let name = files::link_name(markers.output);
    if let Some(directory) = &settings.report_dir {
        for unit in units {
            output.check(directory::store(directory, unit, unit.filters(settings), Some(&name)));
        }
    }
    write_files(&selection, settings, Some(name), &mut output);
    // An error fails each link that has it, and each must say why.
    selection.reported.retain(|reported| reported.is_error || claim(reported, markers));
    print(&selection, settings, &mut output);
    output.summary = Summary { failed: output.summary.failed, ..selection.summary() };
    output
}

/// Whether a compile has had the finding. One in a header may have come from any of them.
fn is_known(reported: &Reported, units: &[Unit]) -> bool {
    let has_printed = |unit: &Unit| unit.stored.as_ref().is_some_and(|stored| stored.has_printed(&reported.finding));
    let is_in_own_source = reported.unit.files.iter().any(|file| files::absolute(file) == reported.path);
    if is_in_own_source { has_printed(reported.unit) } else { units.iter().any(has_printed) }
}

fn claim(reported: &Reported, markers: &Markers) -> bool {
    let key = |stored: &Stored| digest(&(&reported.fingerprint, &reported.path, &stored.directory));
    reported.unit.stored.as_ref().is_none_or(|stored| markers.claim(key(stored), &stored.input))
}
