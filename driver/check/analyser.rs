//! Carries out one task: links its modules and analyses them, unless the result is in the cache.

use super::cache::{Cache, digest};
use super::tasks::{Part, Task};
use super::{database, plan, unhonoured, workers};
use crate::cli::Settings;
use crate::report::{Failure, Unit};
use smg::ir::Module;
use smg::options::Options;
use smg::report::Analysis;
use std::time::{Duration, Instant};

pub struct Analyser<'a> {
    parts: &'a [Part<'a>],
    options: Options,
    timeout: Option<Duration>,
    threads: usize,
    /// With the digest of each part.
    cache: Option<(Cache, Vec<u128>)>,
}

impl<'a> Analyser<'a> {
    pub fn new(parts: &'a [Part<'a>], settings: &Settings, threads: usize) -> Self {
        let of_project = || Some(database::path_of(settings.project.as_ref()?).with_file_name(".smgcc-cache"));
        let directory = settings.cache_dir.clone().or_else(of_project).filter(|_| !settings.no_cache);
        let digests = || parts.iter().map(|part| digest(&part.lowered.module)).collect();
        let cache = directory.and_then(Cache::open).map(|cache| (cache, digests()));
        Analyser { parts, options: settings.options(), timeout: settings.timeout, threads, cache }
    }

    pub fn run(&self, task: &Task) -> Unit {
        let group: Vec<&Part> = task.group.iter().map(|&member| &self.parts[member]).collect();
        let (mut analysis, failure) = self.analyse(task, &group);
        unhonoured::withdraw_verdicts(&mut analysis, group.iter().flat_map(|part| &part.lowered.unhonoured));
        let covered = if task.entry.is_some() { &group[..] } else { &group[..1] };
        let files = covered.iter().map(|part| part.input.location()).collect();
        let undefined = plan::undefined(covered.iter().map(|part| &part.lowered.module));
        Unit { files, undefined, analysis, failure, ..Unit::default() }
    }

    fn analyse(&self, task: &Task, group: &[&Part]) -> (Analysis, Option<Failure>) {
        let subject = group[0];
        let deadline = self.timeout.map(|timeout| Instant::now() + timeout.saturating_sub(subject.spent));
        let mut options = Options { entry: task.entry.clone(), ..self.options.clone() };
        if task.entry.is_none() && group.len() > 1 {
            options.only_files = plan::main_files(&subject.lowered.module).map(String::from).collect();
        }
        let slot = digest(&(subject.input.location(), task.configuration));
        let keyed = self.cache.as_ref().map(|(cache, digests)| {
            let contents: Vec<u128> = task.group.iter().map(|&member| digests[member]).collect();
            (cache, digest(&(format!("{options:?}"), contents)))
        });
        if let Some(kept) = keyed.and_then(|(cache, key)| cache.get(slot, key)) {
            return (kept, None);
        }
        let options = Options { deadline, threads: self.threads, ..options };
        let (analysis, panic) = workers::watch(|| match group {
            [only] => smg::analyse(&only.lowered.module, &options),
            _ => smg::analyse(&link(group), &options),
        });
        let timed_out = deadline.is_some_and(|deadline| Instant::now() >= deadline);
        let internal_error = panic.or_else(|| stated_internal_error(&analysis));
        let failure = internal_error.map(Failure::Survived).or(timed_out.then_some(Failure::Timeout));
        if let Some((cache, key)) = keyed.filter(|_| failure.is_none()) {
            cache.put(slot, key, &analysis);
        }
        (analysis, failure)
    }
}

/// The engine also gives up without a panic where it finds one of its invariants broken.
fn stated_internal_error(analysis: &Analysis) -> Option<String> {
    let mut reasons = analysis.functions.iter().map(|function| &function.reason).chain([&analysis.reason]).flatten();
    reasons.find_map(|reason| reason.strip_prefix("internal error: ")).map(String::from)
}

/// The linker may still split a group, as for different targets. The part with the first member is the one.
fn link(group: &[&Part]) -> Module {
    let subject = &group[0].lowered.module;
    let linked = smg::ir::link(group.iter().map(|part| part.lowered.module.clone()).collect());
    let has_subject =
        |module: &Module| plan::main_files(subject).all(|path| plan::main_files(module).any(|it| it == path));
    linked.into_iter().find(has_subject).unwrap_or_else(|| subject.clone())
}

#[cfg(test)]
mod tests {
    use super::*;
    use smg::report::FunctionReport;

    #[test]
    fn an_internal_error_is_read_from_any_reason() {
        let of = |reason: &str| {
            let function = FunctionReport { reason: Some(reason.into()), ..FunctionReport::default() };
            stated_internal_error(&Analysis { functions: vec![function], ..Analysis::default() })
        };
        assert_eq!(of("internal error: oops").as_deref(), Some("oops"));
        assert_eq!(of("the step budget ran out"), None);
    }
}
