//! Spreading numbered jobs over threads, in their order.

use crate::facts::Program;
use std::panic::resume_unwind;
use std::sync::atomic::{AtomicUsize, Ordering};

/// Joins recurse over graphs. Only the pages that they touch count as memory.
const STACK_BYTES: usize = 64 << 20;

/// The result of `work` for each number below `jobs`. A job may wait for an earlier one.
pub fn spread<R: Send>(
    program: &Program,
    threads: usize,
    jobs: usize,
    work: impl Fn(&Program, usize) -> R + Sync,
) -> Vec<R> {
    let next = AtomicUsize::new(0);
    let drain = |program: &Program| {
        let claimed = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed)).take_while(|&job| job < jobs);
        claimed.map(|job| (job, work(program, job))).collect::<Vec<_>>()
    };
    let (module, whole, options) = (program.module, &program.whole, program.options);
    let mut results = std::thread::scope(|scope| {
        // A program keeps caches that are not shared, so each thread has its own.
        let help = || drain(&Program::sharing(module, whole.clone(), options));
        let spawn = |_| std::thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, help).ok();
        let helpers: Vec<_> = (1..threads.min(jobs)).map_while(spawn).collect();
        let mut results = drain(program);
        results
            .extend(helpers.into_iter().flat_map(|helper| helper.join().unwrap_or_else(|panic| resume_unwind(panic))));
        results
    });
    results.sort_by_key(|&(job, _)| job);
    results.into_iter().map(|(_, result)| result).collect()
}
