//! Going to sleep without missing work.
//!
//! A sleeper raises its flag, fences, and looks for work once more. A waker publishes work,
//! fences, and looks for a flag. The two fences have some order, so at least one of the two sees
//! what the other wrote: the sleeper finds the work, or the waker finds the sleeper.
//!
//! The waker lowers the flag itself, so that one sleeper costs one system call however many tasks
//! arrive while it wakes. It then passes through the sleeper's lock, so the sleeper has either not
//! yet tested the flag or is already waiting for the bell.

use std::hint::spin_loop;
use std::sync::PoisonError;
use std::sync::atomic::Ordering::{AcqRel, Acquire, Relaxed, SeqCst};
#[cfg(not(tilerun_loom))]
use std::sync::{Condvar, Mutex, atomic};
use std::time::{Duration, Instant};

use crossbeam_utils::CachePadded;
#[cfg(tilerun_loom)]
use loom::sync::{Condvar, Mutex, atomic};

/// An idle worker stays awake this long. Waking one takes tens of microseconds, which would be
/// most of a small factorization; this spans the gap between two that are called in a loop.
const AWAKE: Duration = Duration::from_micros(300);
/// After this long it offers its CPU to others between looks, in case there are too few.
const GREEDY: Duration = Duration::from_micros(30);
/// Pauses between two looks. Each look takes cache lines from those who are adding tasks.
const PAUSES: usize = 8;

/// Polls `found` for as long as a worker stays awake. False if it never held.
pub(crate) fn spin_until(found: impl FnMut() -> bool) -> bool {
    spin_watching(|| false, found)
}

/// The same, but `urgent` is polled at every pause, and ends the wait too.
pub(crate) fn spin_watching(urgent: impl Fn() -> bool, mut found: impl FnMut() -> bool) -> bool {
    let start = Instant::now();
    while !urgent() && !found() {
        match start.elapsed() {
            idle if idle < GREEDY => {
                (0..PAUSES).take_while(|_| !urgent()).for_each(|_| spin_loop())
            }
            idle if idle < AWAKE => std::thread::yield_now(),
            _ => return false,
        }
    }
    true
}

/// Where one thread sleeps.
#[derive(Default)]
struct Bed {
    asleep: atomic::AtomicBool,
    lock: Mutex<()>,
    bell: Condvar,
}

impl Bed {
    fn wake(&self) -> bool {
        let woken = self.asleep.load(Relaxed) && self.asleep.swap(false, AcqRel);
        if woken {
            drop(self.lock.lock());
            self.bell.notify_one();
        }
        woken
    }
}

/// The beds of some threads, numbered from 0.
pub(crate) struct Beds {
    /// At least the number of raised flags, so that a waker usually reads nothing else.
    occupied: CachePadded<atomic::AtomicUsize>,
    beds: Box<[Bed]>,
}

/// Proof that the holder has fenced since it published its work.
#[derive(Clone, Copy)]
pub(crate) struct Published(());

impl Published {
    #[inline]
    pub(crate) fn fence() -> Self {
        atomic::fence(SeqCst);
        Self(())
    }
}

impl Beds {
    pub(crate) fn new(count: usize) -> Self {
        Self {
            occupied: CachePadded::default(),
            beds: (0..count).map(|_| Bed::default()).collect(),
        }
    }

    /// Sleeps in bed `index` until woken, unless `found` holds at the last moment.
    pub(crate) fn sleep_unless(&self, index: usize, found: impl FnOnce() -> bool) {
        let bed = &self.beds[index];
        self.occupied.fetch_add(1, Relaxed);
        bed.asleep.swap(true, AcqRel);
        atomic::fence(SeqCst);
        if found() {
            bed.asleep.swap(false, AcqRel);
        } else {
            let mut guard = bed.lock.lock().unwrap_or_else(PoisonError::into_inner);
            while bed.asleep.load(Acquire) {
                guard = bed.bell.wait(guard).unwrap_or_else(PoisonError::into_inner);
            }
        }
        self.occupied.fetch_sub(1, Relaxed);
    }

    /// Wakes the thread in bed `index`. False if there was none.
    #[inline]
    pub(crate) fn wake(&self, _: Published, index: usize) -> bool {
        self.occupied.load(Relaxed) > 0 && self.beds[index].wake()
    }

    /// Wakes one thread. False if none slept.
    #[inline]
    pub(crate) fn wake_any(&self, _: Published) -> bool {
        self.occupied.load(Relaxed) > 0 && self.beds.iter().any(Bed::wake)
    }
}

#[cfg(all(test, tilerun_loom))]
mod tests {
    use loom::sync::Arc;
    use loom::sync::atomic::AtomicUsize;
    use loom::sync::atomic::Ordering::Relaxed;
    use loom::thread;

    use super::{Beds, Published};

    fn model(preemptions: usize) -> loom::model::Builder {
        let mut model = loom::model::Builder::new();
        model.preemption_bound = Some(preemptions);
        model
    }

    /// Sleeps until it has taken one of `tasks`. A lost wake-up is a deadlock, which loom reports.
    fn take_one(beds: &Beds, index: usize, tasks: &AtomicUsize) {
        while tasks.fetch_update(Relaxed, Relaxed, |tasks| tasks.checked_sub(1)).is_err() {
            beds.sleep_unless(index, || tasks.load(Relaxed) > 0);
        }
    }

    #[test]
    fn a_worker_never_sleeps_through_tasks_bound_to_it() {
        model(3).check(|| {
            let shared = Arc::new((Beds::new(1), AtomicUsize::new(0)));
            let theirs = Arc::clone(&shared);
            let worker =
                thread::spawn(move || (0..2).for_each(|_| take_one(&theirs.0, 0, &theirs.1)));
            for _ in 0..2 {
                shared.1.fetch_add(1, Relaxed);
                shared.0.wake(Published::fence(), 0);
            }
            worker.join().unwrap();
            assert_eq!(shared.1.load(Relaxed), 0);
        });
    }

    #[test]
    fn two_tasks_wake_two_sleepers() {
        model(2).check(|| {
            let shared = Arc::new((Beds::new(2), AtomicUsize::new(0)));
            let workers = [0, 1].map(|index| {
                let theirs = Arc::clone(&shared);
                thread::spawn(move || take_one(&theirs.0, index, &theirs.1))
            });
            for _ in 0..2 {
                shared.1.fetch_add(1, Relaxed);
                shared.0.wake_any(Published::fence());
            }
            workers.into_iter().for_each(|worker| worker.join().unwrap());
            assert_eq!(shared.1.load(Relaxed), 0);
        });
    }
}
