//! When threads start and end: with the first scope, a change of their number, and the last caller.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use crate::Builder;
use crate::os::{self, Watcher};
use crate::threads::Threads;

/// The threads that a host has in one process.
///
/// A process lasts as long as any of its threads. So these end with the last thread that has
/// opened a scope on them, and a later scope starts new ones.
pub(crate) struct Crew {
    forks: usize,
    state: Mutex<State>,
}

#[derive(Default)]
struct State {
    /// With the number that was asked for. Each open scope holds them too.
    threads: Option<(usize, Arc<Threads>)>,
    /// The live threads that have opened a scope.
    callers: usize,
}

impl Crew {
    pub(crate) fn new() -> Self {
        Self { forks: os::fork_generation(), state: Mutex::default() }
    }

    /// False in the child of a fork, which has none of the threads, and their locks in any state.
    pub(crate) fn is_of_this_process(&self) -> bool {
        self.forks == os::fork_generation()
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The threads for a scope of the calling thread that asks for `workers`.
    pub(crate) fn hire(self: &Arc<Self>, settings: &Builder, workers: usize) -> Arc<Threads> {
        let mut state = self.state();
        state.callers += usize::from(workers > 1 && os::watch_this_thread(self));
        // If no scope holds the old ones, they end first and leave their stacks to the new. That is
        // never under the lock, which the destructors of their thread-locals may ask for.
        while let Some(old) = state.threads.take_if(|(asked, _)| *asked != workers) {
            drop(state);
            drop(old);
            state = self.state();
        }
        let start = || (workers, Arc::new(Threads::start(settings, workers)));
        Arc::clone(&state.threads.get_or_insert_with(start).1)
    }

    /// How many workers a scope that asks for `workers` is known to get.
    pub(crate) fn granted(&self, workers: usize) -> usize {
        match &self.state().threads {
            Some((asked, threads)) if *asked == workers => threads.team().workers(),
            _ => workers,
        }
    }
}

impl Watcher for Crew {
    fn thread_ends(&self) {
        if self.is_of_this_process() {
            let mut state = self.state();
            state.callers -= 1;
            let old = if state.callers == 0 { state.threads.take() } else { None };
            drop(state);
            drop(old);
        }
    }
}

impl Drop for Crew {
    fn drop(&mut self) {
        if !self.is_of_this_process() {
            std::mem::forget(std::mem::take(&mut self.state));
        }
    }
}
