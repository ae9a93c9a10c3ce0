//! Fork and join, for a few microseconds of work that needs no graph.
//!
//! A task passes about a dozen cache lines from core to core, which can take two microseconds. A share
//! of a fork passes four.

use std::any::Any;
use std::panic;
use std::sync::atomic::AtomicU32;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Mutex, PoisonError};

use crate::Runtime;
use crate::backend::{LINE, as_task, drop_quietly, in_task, prefetch_line};
use crate::float::{self, Environment};

/// One function that several workers call at once, each for its own share.
#[repr(align(64))]
pub struct Fork<'a> {
    work: &'a (dyn Fn(usize) + Sync),
    shares: usize,
    /// The address of the first share's own data, and its size.
    data: (usize, usize),
    environment: Environment,
    /// The floating-point flags that shares have raised, and the caller had not.
    flags: AtomicU32,
    panic: Mutex<Option<Box<dyn Any + Send>>>,
}

impl Fork<'_> {
    /// How many shares there are.
    pub fn shares(&self) -> usize {
        self.shares
    }

    /// Runs one share as a task would be run. It does not unwind.
    pub fn run(&self, share: usize) {
        // These lines then come from the caller's core side by side, and not one after the other.
        let (first, size) = self.data;
        for offset in (0..size).step_by(LINE) {
            prefetch_line(first + share * size + offset, true);
        }
        let flags = self.environment.run(|| {
            if let Err(panic) = as_task(|| (self.work)(share)) {
                drop_quietly(
                    self.panic.lock().unwrap_or_else(PoisonError::into_inner).replace(panic),
                );
            }
        });
        if flags != 0 {
            self.flags.fetch_or(flags, Relaxed);
        }
    }
}

impl Runtime {
    /// Calls `work` with the number of each of `shares`, on the worker of that number if it is idle,
    /// and else on this thread. It calls nothing, and says so, where only tasks will do: they are
    /// recorded, or the back end cannot fork.
    ///
    /// # Panics
    /// If a share does, once all have ended.
    #[doc(hidden)]
    #[inline]
    pub fn fork<E>(&self, shares: &[E], work: &(dyn Fn(usize) + Sync)) -> bool {
        self.fork_on(shares.len(), (shares.as_ptr().addr(), size_of::<E>()), work)
    }

    fn fork_on(&self, shares: usize, data: (usize, usize), work: &(dyn Fn(usize) + Sync)) -> bool {
        #[cfg(feature = "tracing")]
        if tracing::enabled!(tracing::Level::TRACE) {
            return false;
        }
        if in_task() {
            (0..shares).for_each(work);
            return true;
        } else if self.recorder.is_some() {
            return false;
        }
        let (environment, flags, panic) = (Environment::current(), 0.into(), Mutex::new(None));
        let fork = Fork { work, shares, data, environment, flags, panic };
        let forked = float::as_submitter(|| self.backend().fork(&fork));
        if let flags @ 1.. = fork.flags.into_inner() {
            float::raise(flags);
        }
        let panic = fork.panic.into_inner().unwrap_or_else(PoisonError::into_inner);
        panic.map_or(forked, |panic| panic::resume_unwind(panic))
    }
}
