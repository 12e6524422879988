//! Threads: how many there may be, their stacks, and what happens when one panics.

use crate::sys;
use jobserver::{Acquired, Client, FromEnvErrorKind};
use std::any::Any;
use std::cell::RefCell;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Mutex, MutexGuard, PoisonError, mpsc};
use std::time::Duration;

/// Clang and the engine recurse as deeply as the source nests. Only the pages that are touched cost memory.
pub const STACK_BYTES: usize = 256 << 20;

thread_local! {
    static PANIC_PLACE: RefCell<Option<String>> = const { RefCell::new(None) };
}

/// Each panic so far, on any thread, with its place.
fn panics() -> MutexGuard<'static, Vec<String>> {
    static PANICS: Mutex<Vec<String>> = Mutex::new(Vec::new());
    PANICS.lock().unwrap_or_else(PoisonError::into_inner)
}

fn describe(payload: &(dyn Any + Send), place: Option<String>) -> String {
    let message = payload.downcast_ref::<String>().map(String::as_str).or(payload.downcast_ref::<&str>().copied());
    let place = place.map(|place| format!(" (at {place})")).unwrap_or_default();
    format!("{}{place}", message.unwrap_or("panic"))
}

/// Keeps panics quiet, for [`catch`] and [`watch`] to describe, unless a backtrace is asked for.
pub fn capture_panics() {
    let default = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        let place = panic.location().map(ToString::to_string);
        panics().push(describe(panic.payload(), place.clone()));
        PANIC_PLACE.set(place);
        if std::env::var_os("RUST_BACKTRACE").is_some_and(|value| value != "0") {
            default(panic);
        }
    }));
}

pub fn catch<R>(work: impl FnOnce() -> R) -> Result<R, String> {
    catch_unwind(AssertUnwindSafe(work)).map_err(|payload| describe(&*payload, PANIC_PLACE.take()))
}

/// Does `work`, and tells of the first panic meanwhile on any thread, even one that was caught.
pub fn watch<R>(work: impl FnOnce() -> R) -> (R, Option<String>) {
    let earlier = panics().len();
    let result = work();
    (result, panics().get(earlier).cloned())
}

/// The right to run some threads. Under make, all but the first are tokens of its jobserver.
pub struct Cores {
    pub count: usize,
}

impl Cores {
    /// Up to `limit`, or as many as the machine has.
    pub fn claim(limit: Option<usize>) -> Cores {
        let wanted = limit.unwrap_or_else(|| std::thread::available_parallelism().map_or(1, usize::from));
        if wanted == 1 {
            return Cores { count: 1 };
        }
        let count = match sys::jobserver() {
            Ok(client) => 1 + sys::hold_tokens(|| free_tokens(client, wanted - 1)),
            Err(FromEnvErrorKind::NoEnvVar | FromEnvErrorKind::NoJobserver) => wanted,
            // make runs jobs in parallel but does not share with this recipe.
            Err(_) => 1,
        };
        Cores { count }
    }
}

impl Drop for Cores {
    fn drop(&mut self) {
        sys::return_tokens();
    }
}

/// Takes the tokens that are free now. Reading one may block, so a helper thread does it.
fn free_tokens(client: Client, wanted: usize) -> Vec<Acquired> {
    let (sender, receiver) = mpsc::channel();
    let Ok(helper) = client.into_helper_thread(move |token| drop(sender.send(token))) else { return Vec::new() };
    let next = |_| {
        helper.request_token();
        receiver.recv_timeout(Duration::from_millis(10)).ok()?.ok()
    };
    (0..wanted).map_while(next).collect()
}

/// Does `work` for each item on up to `threads` threads. The results are in the items' order; an error is a panic.
pub fn map<T: Sync, R: Send>(items: &[T], threads: usize, work: impl Fn(&T) -> R + Sync) -> Vec<Result<R, String>> {
    let next = AtomicUsize::new(0);
    let drain = || {
        let claim = || Some(next.fetch_add(1, Ordering::Relaxed)).filter(|&index| index < items.len());
        std::iter::from_fn(claim).map(|index| (index, catch(|| work(&items[index])))).collect::<Vec<_>>()
    };
    let mut results = std::thread::scope(|scope| {
        let spawn = |_| std::thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, drain).ok();
        let workers: Vec<_> = (0..threads.min(items.len())).map_while(spawn).collect();
        let joined = workers.into_iter().map(|worker| worker.join().unwrap_or_else(|it| std::panic::resume_unwind(it)));
        joined.flatten().collect::<Vec<_>>()
    });
    // Under a tight limit on address space no worker starts, and the work is still there.
    results.extend(drain());
    results.sort_by_key(|(index, _)| *index);
    results.into_iter().map(|(_, result)| result).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_panic_is_seen_even_if_another_thread_catches_it() {
        capture_panics();
        let (survived, panic) = watch(|| std::thread::spawn(|| panic!("on purpose")).join().is_err());
        assert!(survived && panic.is_some());
    }

    #[test]
    fn a_panic_costs_one_item_and_order_is_kept() {
        let results = map(&[4, 0, 2, 1], 3, |&divisor| 8 / divisor);
        let results: Vec<_> = results.into_iter().map(|it| it.map_err(|why| why.contains("divide by zero"))).collect();
        assert_eq!(results, [Ok(2), Err(true), Ok(4), Ok(8)]);
    }
}
