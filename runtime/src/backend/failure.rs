//! A scope's first failure, and which tasks it cancels.
//!
//! A task that fails or is cancelled poisons the handles that it writes, and a task that names a
//! poisoned handle is cancelled. So is one submitted `after` either. None of this depends on
//! timing: every back end cancels the same tasks.

use std::panic::{self, AssertUnwindSafe};
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::thread;

use super::{Role, Task};
use crate::Error;

/// An error, with its place in submission order.
#[derive(Debug)]
pub struct Failure {
    /// The [number](Task::number) of the task that failed.
    pub number: u64,
    /// What the scope returns.
    pub error: Error,
}

#[derive(Default)]
pub(super) struct Failures {
    /// Spares a healthy scope every other check. Relaxed is enough: only a task's predecessors
    /// can cancel it, and they happen before it.
    any: AtomicBool,
    state: Mutex<State>,
}

#[derive(Default)]
struct State {
    first: Option<Failure>,
    /// A bit for each task that failed or was cancelled, by number.
    spoiled: Vec<u64>,
}

impl Failures {
    fn state(&self) -> MutexGuard<'_, State> {
        self.any.store(true, Relaxed);
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(super) fn report(&self, number: u64, error: Error) {
        let mut state = self.state();
        let mut other = Some(Failure { number, error });
        if state.first.as_ref().is_none_or(|first| number < first.number) {
            std::mem::swap(&mut state.first, &mut other);
        }
        drop(state);
        drop_quietly(other);
    }

    /// Cancels whatever depends on `task`.
    pub(super) fn spoil(&self, task: &Task) {
        task.written().for_each(|data| data.poison());
        let mut state = self.state();
        if task.role() == Role::Work {
            let (word, bit) = position(task.number());
            if word >= state.spoiled.len() {
                state.spoiled.resize(word + 1, 0);
            }
            state.spoiled[word] |= bit;
        }
    }

    #[inline]
    pub(super) fn cancels(&self, task: &Task) -> bool {
        self.any.load(Relaxed) && self.reaches(task)
    }

    #[cold]
    fn reaches(&self, task: &Task) -> bool {
        let is_spoiled = |&number: &u64| {
            let (word, bit) = position(number);
            self.state().spoiled.get(word).is_some_and(|word| word & bit != 0)
        };
        task.is_refused()
            || task.operands().iter().any(|operand| operand.data().is_poisoned())
            || task.after().iter().any(is_spoiled)
    }

    /// The first failure; forgets all of them.
    pub(super) fn take(&self) -> Option<Failure> {
        if !self.any.load(Relaxed) {
            return None;
        }
        let state = std::mem::take(&mut *self.state());
        self.any.store(false, Relaxed);
        state.first
    }
}

/// Drops an error or a panic's payload that nobody will see. Its destructor is the program's code,
/// which must not unwind through the scheduler; the payload of a panic there is leaked.
pub(crate) fn drop_quietly<T>(value: T) {
    std::mem::forget(panic::catch_unwind(AssertUnwindSafe(|| drop(value))));
}

/// The earlier of two panics, if there was one.
pub(crate) fn first_panic(
    earlier: thread::Result<()>,
    later: thread::Result<()>,
) -> thread::Result<()> {
    if earlier.is_ok() {
        return later;
    }
    drop_quietly(later);
    earlier
}

fn position(number: u64) -> (usize, u64) {
    ((number / 64) as usize, 1 << (number % 64))
}
