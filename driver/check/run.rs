//! Lowers and analyses the inputs, in parallel and with a result that does not depend on it.

use super::engine::{Allowance, Attempt, Memory};
use super::input::Input;
use super::part::Part;
use super::reader::Reader;
use super::results::Results;
use super::workers::{self, Cores};
use super::{FrontEnd, Mode, Refusal, closed, open};
use crate::cli::Settings;
use crate::report::Failure;
use crate::store::Store;
use crate::sys;
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::time::{Duration, Instant};

pub struct Run<'a> {
    pub settings: Arc<Settings>,
    pub mode: Mode,
    pub threads: usize,
    pub memory: Memory<'a>,
    pub results: Results,
    reader: Reader<'a>,
    started: Instant,
    /// How many times the timeout the whole run may take.
    timeouts: AtomicUsize,
    _cores: Cores,
}

impl<'a> Run<'a> {
    /// Claims threads and limits memory, for a run that works on up to `files` files at a time.
    pub fn start(settings: Settings, mode: Mode, store: Option<&'a Store>, front_end: FrontEnd, files: usize) -> Self {
        let cores = Cores::claim(settings.jobs);
        if let Some(megabytes) = settings.max_memory_mb {
            // The limit counts stacks in full, touched or not: each worker's, and one more for clang or the engine.
            let stacks = (cores.count.min(files) + cores.count) * workers::STACK_BYTES;
            sys::cap_memory((u64::from(megabytes) << 20) + stacks as u64);
        }
        // A build compiles only what has changed, so kept code would not be used.
        let reader = Reader::new(front_end, store.filter(|_| mode == Mode::Alone));
        Run {
            settings: Arc::new(settings),
            mode,
            threads: cores.count,
            memory: Memory::new(store),
            results: Results::default(),
            reader,
            started: Instant::now(),
            timeouts: AtomicUsize::new(1),
            _cores: cores,
        }
    }

    /// Gives the threads back. From here on only others can be slow.
    pub fn finish(self) -> Results {
        sys::kill_after(None);
        self.results
    }

    /// The engine watches the clock itself. This is for when it cannot, as inside clang.
    fn limit_time(&self, timeouts: usize) {
        let timeouts = self.timeouts.fetch_max(timeouts, Relaxed).max(timeouts);
        let whole = self.settings.timeout.map(|each| each.mul_f64(1.25 * timeouts as f64) + Duration::from_secs(2));
        sys::kill_after(whole.map(|whole| whole.saturating_sub(self.started.elapsed())));
    }

    /// What an analysis of so many `files` together may take, on top of all that went before.
    pub fn allow_for(&self, files: usize) -> Allowance {
        self.limit_time(self.timeouts.load(Relaxed) + files);
        Allowance { time: self.settings.timeout.map(|each| each * files as u32), threads: self.threads }
    }

    /// A bar, which shows only on a terminal.
    pub fn progress(&self, activity: &'static str, things: &str, length: usize) -> Option<ProgressBar> {
        let is_one_file = length == 1 && self.settings.project.is_none();
        if self.mode != Mode::Alone || is_one_file {
            return None;
        }
        let style = ProgressStyle::with_template(&format!("{{msg:9}} [{{bar:40}}] {{pos}}/{{len}} {things}")).ok()?;
        let bar = ProgressBar::new(length as u64).with_style(style.progress_chars("=> ")).with_message(activity);
        bar.tick();
        Some(bar.with_finish(ProgressFinish::AndClear))
    }

    /// [`workers::map`] over files, with a progress bar.
    pub fn each<T: Sync, R: Send>(
        &self,
        activity: &'static str,
        items: &[T],
        work: impl Fn(&T) -> R + Sync,
    ) -> Vec<Result<R, String>> {
        self.limit_time(items.len());
        let bar = if items.is_empty() { None } else { self.progress(activity, "files", items.len()) };
        workers::map(items, self.threads, |item| {
            let result = work(item);
            bar.iter().for_each(|bar| bar.inc(1));
            result
        })
    }

    /// Runs one analysis for each item. An error is a panic.
    pub fn attempt_each<T: Sync>(
        &self,
        items: &[T],
        attempt: impl Fn(&T, Allowance) -> Attempt + Sync,
    ) -> Vec<Result<Attempt, String>> {
        let allowance = Allowance { time: self.settings.timeout, threads: (self.threads / items.len().max(1)).max(1) };
        let mut attempts = self.each("analysing", items, |item| attempt(item, allowance));
        let is_parallel = self.threads > 1 && items.len() > 1;
        for (item, result) in items.iter().zip(&mut attempts) {
            // A panic is seen by every analysis that is under way. Run alone, one shows whether it was its own.
            if is_parallel && matches!(result, Ok(Attempt { failure: Some(Failure::Survived(_)), .. })) {
                *result = workers::map(&[item], 1, |item| attempt(item, allowance)).remove(0);
            }
        }
        attempts
    }

    /// For each input, its part if the front end accepts it. The others go into the results.
    pub fn lower(&mut self, inputs: &[&Input]) -> Vec<Option<Part>> {
        let attempts = self.each("reading", inputs, |input| self.reader.read(input, &self.settings));
        let accept = |(input, attempt): (&&Input, Result<_, _>)| {
            let failure = match attempt {
                Ok(Ok(lowered)) => return Some(Part::new(input, lowered, &self.settings, &mut self.results.names)),
                Ok(Err(errors)) => Failure::Rejected(errors),
                Err(panic) => Failure::Panic(panic),
            };
            if input.is_reported(&self.settings) {
                self.results.add_failed(Part::unit_of(input), &self.settings, failure);
            }
            None
        };
        inputs.iter().zip(attempts).map(accept).collect()
    }

    /// Analyses `parts` as closed programs or as open code, or else prints them.
    pub fn analyse(&mut self, mut parts: Vec<Part>) -> Result<(), Refusal> {
        if self.settings.dump_ir {
            for Part { mut module, .. } in parts {
                module.files.iter_mut().for_each(|file| self.results.names.restore(&mut file.path));
                self.results.dump += &module.to_string();
            }
            return Ok(());
        }
        match closed::entry_point(self, &parts)? {
            Some(entry) => closed::analyse(self, &mut parts, &entry),
            None => open::analyse(self, &mut parts),
        }
        Ok(())
    }
}
