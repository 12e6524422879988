//! A finding belongs to the file that it is placed in, even if the analysis of a caller in another file came upon it.
//!
//! That file's settings then apply to it, and a file that only supplies contracts stays out of the report.

use smg::project::PartResult;
use smg::report::Finding;
use std::collections::HashMap;
use std::path::Path;

/// `results` are those of one pass over `sources`, in the same order.
pub fn return_findings(results: &mut [PartResult], sources: &[&Path]) {
    let names: Vec<_> = sources.iter().map(|source| source.to_string_lossy()).collect();
    let owners: HashMap<&str, usize> = names.iter().map(|name| &**name).zip(0..).collect();
    let mut strays = Vec::new();
    for (result, own) in results.iter_mut().zip(&names) {
        let is_stray = |finding: &mut Finding| finding.place.file != *own && owners.contains_key(&*finding.place.file);
        strays.extend(result.analysis.iter_mut().flat_map(|analysis| analysis.findings.extract_if(.., is_stray)));
    }
    for stray in strays {
        let Some(analysis) = &mut results[owners[&*stray.place.file]].analysis else { continue };
        let covers = |it: &Finding| it.kind == stray.kind && it.place == stray.place && it.certainty <= stray.certainty;
        if !analysis.findings.iter().any(covers) {
            analysis.findings.retain(|it| it.kind != stray.kind || it.place != stray.place);
            analysis.findings.push(stray);
            analysis.findings.sort_by(|a, b| a.place.cmp(&b.place));
        }
    }
}
