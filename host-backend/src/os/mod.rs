//! The calls that only some systems have, each with a plain fallback.

#[cfg(all(target_os = "linux", not(miri)))]
mod affinity;
#[cfg(all(target_os = "linux", not(miri)))]
mod openmp;
mod signals;
#[cfg_attr(not(all(unix, not(miri))), expect(dead_code, reason = "no watcher is told"))]
mod thread_end;

use std::sync::atomic::{AtomicUsize, Ordering};

pub(crate) use affinity::{allowed_cpus, avoiding, current_cpu, pin_to, unbound};
pub(crate) use signals::without_signals;
pub(crate) use thread_end::{Watcher, watch_this_thread};

static FORKS: AtomicUsize = AtomicUsize::new(0);

/// A number that differs in the child of a `fork` from what any earlier call returned.
#[inline]
pub(crate) fn fork_generation() -> usize {
    #[cfg(all(unix, not(miri)))]
    {
        use std::sync::atomic::AtomicBool;

        extern "C" fn count_fork() {
            FORKS.fetch_add(1, Ordering::Relaxed);
        }

        // Threads that race here each add a handler, which does no harm; waiting for one could.
        static WATCHING: AtomicBool = AtomicBool::new(false);
        if !WATCHING.load(Ordering::Acquire) {
            // SAFETY: the handler only changes an atomic, which is allowed after a fork.
            let status = unsafe { libc::pthread_atfork(None, None, Some(count_fork)) };
            WATCHING.store(status == 0, Ordering::Release);
        }
    }
    FORKS.load(Ordering::Relaxed)
}

#[cfg(not(all(target_os = "linux", not(miri))))]
mod affinity {
    pub(crate) fn allowed_cpus() -> Vec<usize> {
        (0..std::thread::available_parallelism().map_or(1, usize::from)).collect()
    }

    pub(crate) fn current_cpu() -> usize {
        usize::MAX
    }

    pub(crate) fn pin_to(_: usize) {}

    pub(crate) fn avoiding(_: usize, sleep: impl FnOnce()) {
        sleep();
    }

    pub(crate) fn unbound<R>(look: impl FnOnce() -> R) -> R {
        look()
    }
}
