//! Joins units into one report and decides which findings it shows. Every format starts from here.

use super::source::{self, Source};
use super::suppression::{self, Outcome};
use super::{Settings, Summary, Unit, effects, files, fingerprint};
use smg::report::{Certainty, Finding, FunctionReport, MemoryVerdict, Place, Role, Status, Step, TerminationVerdict};
use std::collections::{BTreeMap, HashMap, HashSet};
use std::path::{Path, PathBuf};
use std::rc::Rc;

pub struct Reported<'a> {
    pub unit: &'a Unit,
    /// Its places name files as seen from the current directory.
    pub finding: Finding,
    /// The absolute path of the finding's file.
    pub path: PathBuf,
    /// The same for [`Reported::access`].
    pub access_path: Option<PathBuf>,
    pub fingerprint: String,
    pub is_error: bool,
    /// The findings that follow from this one, and are shown as its notes.
    pub effects: Vec<Reported<'a>>,
    /// The files of its places that could be read.
    sources: BTreeMap<String, Rc<Source>>,
}

impl Reported<'_> {
    pub fn with_effects(&self) -> impl Iterator<Item = &Self> {
        std::iter::once(self).chain(&self.effects)
    }
    pub fn source(&self, place: &Place) -> Option<&Source> {
        self.sources.get(&place.file).map(Rc::as_ref)
    }

    /// Where the fault happens, if that is inside a callee and the finding is placed at the call.
    pub fn access(&self) -> Option<&Step> {
        access_of(&self.finding)
    }

    pub fn severity(&self) -> &'static str {
        if self.is_error { "error" } else { "warning" }
    }

    /// The message, which says so if the finding is not confirmed.
    pub fn headline(&self) -> String {
        let doubt = if self.finding.certainty == Certainty::Possible { "possible: " } else { "" };
        format!("{doubt}{}", self.finding.message)
    }
}

fn access_of(finding: &Finding) -> Option<&Step> {
    let is_elsewhere = |step: &Step| step.place.file != finding.place.file || step.place.line != finding.place.line;
    finding.trace.last().filter(|step| step.role == Role::Fault && is_elsewhere(step))
}

/// How many findings each filter took out.
#[derive(Default)]
pub struct Hidden {
    pub disabled: usize,
    pub possible: usize,
    pub by_comment: usize,
    pub by_baseline: usize,
}

pub struct Selection<'a> {
    pub units: &'a [Unit],
    pub reported: Vec<Reported<'a>>,
    pub hidden: Hidden,
    pub functions: Vec<FunctionReport>,
}

/// The files of one unit, each found and read once.
struct UnitFiles<'a> {
    unit: &'a Unit,
    /// The current directory, if the unit was compiled in another.
    rebase_on: Option<PathBuf>,
    paths: HashMap<String, PathBuf>,
    sources: HashMap<String, Option<Rc<Source>>>,
}

impl<'a> UnitFiles<'a> {
    fn new(unit: &'a Unit) -> Self {
        let rebase_on = Some(files::absolute(Path::new(""))).filter(|here| *here != files::absolute(&unit.directory));
        UnitFiles { unit, rebase_on, paths: HashMap::new(), sources: HashMap::new() }
    }

    fn path(&mut self, name: &str) -> PathBuf {
        self.paths.entry(name.to_owned()).or_insert_with(|| source::locate(self.unit, name)).clone()
    }

    fn source(&mut self, name: &str) -> Option<Rc<Source>> {
        let read = || source::read(self.unit, name).map(|bytes| Rc::new(Source::new(bytes)));
        self.sources.entry(name.to_owned()).or_insert_with(read).clone()
    }

    fn rebase(&mut self, place: &mut Place) {
        // Names such as <stdin> are in no directory.
        if let Some(here) = self.rebase_on.clone().filter(|_| !place.file.is_empty() && !place.file.starts_with('<')) {
            place.file = files::below(&self.path(&place.file), &here).to_string_lossy().into_owned();
        }
    }

    /// What a finding is, apart from where its line and its file lie.
    fn identity(&mut self, finding: &Finding) -> String {
        let place = &finding.place;
        let code = self.source(&place.file).and_then(|source| source.code(place.line));
        let code = code.as_deref().unwrap_or(finding.message.as_bytes());
        fingerprint::identity(finding.kind.name(), &place.file, &finding.function, code)
    }

    /// One fingerprint for each finding. Findings on like lines of one function are told apart by their order,
    /// the definite ones first and those of a link last, so that a known bug keeps its name.
    fn fingerprints(&mut self) -> Vec<String> {
        let findings = &self.unit.analysis.findings;
        let mut order: Vec<usize> = (0..findings.len()).collect();
        let is_from_link = |finding| self.unit.stored.as_ref().is_some_and(|stored| !stored.has_printed(finding));
        order.sort_by_key(|&index| (findings[index].certainty, is_from_link(&findings[index]), &findings[index].place));
        let mut counts = HashMap::new();
        let mut fingerprints = vec![String::new(); findings.len()];
        for index in order {
            let identity = self.identity(&findings[index]);
            let count: &mut usize = counts.entry((&findings[index].place.file, identity.clone())).or_default();
            *count += 1;
            fingerprints[index] = fingerprint::numbered(&identity, *count);
        }
        fingerprints
    }

    fn reported(&mut self, finding: &Finding, fingerprint: String, is_error: bool) -> Reported<'a> {
        let path = self.path(&finding.place.file);
        let access_path = access_of(finding).map(|step| self.path(&step.place.file));
        let mut finding = finding.clone();
        let mut sources = BTreeMap::new();
        for place in finding.trace.iter_mut().map(|step| &mut step.place).chain([&mut finding.place]) {
            let source = self.source(&place.file);
            self.rebase(place);
            sources.extend(source.map(|source| (place.file.clone(), source)));
        }
        Reported { unit: self.unit, finding, path, access_path, fingerprint, is_error, effects: Vec::new(), sources }
    }
}

impl<'a> Selection<'a> {
    pub fn new(units: &'a [Unit], settings: &Settings) -> Self {
        let mut selection = Selection { units, reported: Vec::new(), hidden: Hidden::default(), functions: Vec::new() };
        // A header, or a source that is compiled twice, gives the same results in several units.
        let mut seen_findings = HashSet::new();
        let (mut seen_functions, mut suppressed) = (HashMap::new(), Vec::new());
        for unit in units {
            let mut files = UnitFiles::new(unit);
            for (finding, fingerprint) in unit.analysis.findings.iter().zip(files.fingerprints()) {
                let Finding { kind, certainty, place, message, .. } = finding;
                let position = (files.path(&place.file), place.line, place.column);
                if seen_findings.insert((position, *kind, *certainty == Certainty::Definite, message)) {
                    suppressed.extend(selection.add_finding(finding, fingerprint, &mut files, unit.filters(settings)));
                }
            }
            for function in &unit.analysis.functions {
                let key = (files.path(&function.place.file), function.place.line, &function.name);
                let index = *seen_functions.entry(key).or_insert(selection.functions.len());
                selection.add_function(index, function.clone(), &mut files);
            }
        }
        effects::fold(&mut selection.reported, &suppressed);
        selection
    }

    /// Gives the finding back if a comment suppresses it.
    fn add_finding(
        &mut self,
        finding: &Finding,
        fingerprint: String,
        files: &mut UnitFiles<'a>,
        settings: &Settings,
    ) -> Option<Reported<'a>> {
        let is_definite = finding.certainty == Certainty::Definite;
        if !settings.enabled.contains(&finding.kind) {
            self.hidden.disabled += 1;
        } else if !is_definite && !settings.possible {
            self.hidden.possible += 1;
        } else {
            let is_error = is_definite && settings.errors.contains(&finding.kind);
            let mut reported = files.reported(finding, fingerprint, is_error);
            let check = |place: &Place| Some(suppression::check(reported.source(place)?, place.line, finding.kind));
            let at_access = reported.access().and_then(|step| check(&step.place));
            match check(&reported.finding.place).unwrap_or(Outcome::Stands(Vec::new())) {
                Outcome::Stands(notes) if !matches!(at_access, Some(Outcome::Suppressed)) => {
                    reported.finding.notes.extend(notes);
                    self.reported.push(reported);
                }
                _ => {
                    self.hidden.by_comment += 1;
                    return Some(reported);
                }
            }
        }
        None
    }

    /// Of two results for one function, the worse stays.
    fn add_function(&mut self, index: usize, mut function: FunctionReport, files: &mut UnitFiles) {
        for place in function.loops.iter_mut().map(|it| &mut it.place).chain([&mut function.place]) {
            files.rebase(place);
        }
        let badness = |it: &FunctionReport| (it.status == Status::Unsafe, it.status == Status::Unknown);
        match self.functions.get_mut(index) {
            Some(earlier) if badness(&function) > badness(earlier) => *earlier = function,
            Some(_) => {}
            None => self.functions.push(function),
        }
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
        let mut seen = HashSet::new();
        let all = self.units.iter().flat_map(|unit| &unit.analysis.assumptions);
        all.map(String::as_str).filter(|&assumption| seen.insert(assumption)).collect()
    }
}
