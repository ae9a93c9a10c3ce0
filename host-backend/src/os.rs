//! The calls that only some systems have, each with a plain fallback.

use std::sync::atomic::{AtomicUsize, Ordering};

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

/// The CPUs on which this thread may run.
pub(crate) fn allowed_cpus() -> Vec<usize> {
    #[cfg(all(target_os = "linux", not(miri)))]
    // SAFETY: all zeros is the empty set, the size passed is the set's, and every index is in it.
    unsafe {
        let mut set: libc::cpu_set_t = std::mem::zeroed();
        if libc::sched_getaffinity(0, size_of_val(&set), &mut set) == 0 {
            return (0..libc::CPU_SETSIZE as usize)
                .filter(|&cpu| libc::CPU_ISSET(cpu, &set))
                .collect();
        }
    }
    (0..std::thread::available_parallelism().map_or(1, usize::from)).collect()
}

/// Binds this thread to `cpu`, if the system can and will.
pub(crate) fn pin_to(cpu: usize) {
    #[cfg(all(target_os = "linux", not(miri)))]
    if cpu < libc::CPU_SETSIZE as usize {
        // SAFETY: all zeros is the empty set, the size passed is the set's, and `cpu` is in it.
        unsafe {
            let mut set: libc::cpu_set_t = std::mem::zeroed();
            libc::CPU_SET(cpu, &mut set);
            libc::sched_setaffinity(0, size_of_val(&set), &set);
        }
    }
    let _ = cpu;
}
