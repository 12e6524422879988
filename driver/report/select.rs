//! Decides which findings are reported.

use super::{Settings, Summary, Unit};
use smg::report::{Certainty, Finding, MemoryVerdict, TerminationVerdict};

pub struct Reported<'a> {
    pub finding: &'a Finding,
    pub fingerprint: String,
    pub is_error: bool,
}

pub struct Selection<'a> {
    pub units: &'a [Unit],
    pub reported: Vec<Reported<'a>>,
}

impl<'a> Selection<'a> {
    pub fn new(units: &'a [Unit], settings: &Settings) -> Self {
        let mut reported = Vec::new();
        for finding in units.iter().flat_map(|unit| &unit.analysis.findings) {
            let definite = finding.certainty == Certainty::Definite;
            if settings.enabled.contains(&finding.kind) && (definite || settings.possible) {
                let identity = [finding.kind.name(), &finding.function, &finding.message].join("\0");
                let fingerprint = format!("{:016x}", xxhash_rust::xxh64::xxh64(identity.as_bytes(), 0));
                let is_error = definite && settings.errors.contains(&finding.kind);
                reported.push(Reported { finding, fingerprint, is_error });
            }
        }
        Selection { units, reported }
    }

    pub fn summary(&self) -> Summary {
        let analyses = || self.units.iter().map(|unit| &unit.analysis);
        let memory = [MemoryVerdict::Unsafe, MemoryVerdict::Unknown, MemoryVerdict::Safe]
            .into_iter()
            .find(|&worst| analyses().any(|analysis| analysis.memory == worst));
        // A unit that was not asked about termination leaves the whole unknown.
        let termination = [TerminationVerdict::Diverges, TerminationVerdict::Unknown, TerminationVerdict::Terminates]
            .into_iter()
            .find(|&worst| analyses().any(|it| it.termination.unwrap_or(TerminationVerdict::Unknown) == worst))
            .filter(|_| analyses().any(|analysis| analysis.termination.is_some()));
        Summary {
            findings: self.reported.len(),
            errors: self.reported.iter().filter(|reported| reported.is_error).count(),
            memory: memory.unwrap_or_default(),
            termination,
            failed: false,
        }
    }

    /// Why the memory verdict is unknown, if it is.
    pub fn reason(&self) -> Option<&'a str> {
        if self.summary().memory != MemoryVerdict::Unknown {
            return None;
        }
        let first = self.units.iter().find_map(|unit| unit.analysis.reason.as_deref());
        first.or(self.units.is_empty().then_some("nothing was analysed"))
    }

    /// The assumptions of all units, each once.
    pub fn assumptions(&self) -> Vec<&'a str> {
        let mut seen = std::collections::HashSet::new();
        let all = self.units.iter().flat_map(|unit| &unit.analysis.assumptions);
        all.map(String::as_str).filter(|&assumption| seen.insert(assumption)).collect()
    }
}
