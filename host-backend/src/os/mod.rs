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

pub(crate) use affinity::{allowed_cpus, avoiding, current_cpu, pin_to};

fn counted_cpus() -> Vec<usize> {
    (0..std::thread::available_parallelism().map_or(1, usize::from)).collect()
}

#[cfg(all(target_os = "linux", not(miri)))]
mod affinity {
    use libc::c_ulong;

    const WORD: usize = c_ulong::BITS as usize;
    const CPUS: usize = size_of::<libc::cpu_set_t>() * 8;

    /// A bit for each CPU, laid out as the kernel has it.
    #[derive(Clone, Copy, PartialEq)]
    struct Mask([c_ulong; CPUS / WORD]);

    impl Mask {
        fn from_fn(has: impl Fn(usize) -> bool) -> Self {
            let word = |at| (0..WORD).filter(|bit| has(at * WORD + bit)).map(|bit| 1 << bit).sum();
            Self(std::array::from_fn(word))
        }

        fn of_this_thread() -> Option<Self> {
            let mut mask = Self([0; CPUS / WORD]);
            // SAFETY: the size passed is that of the words, which are valid for writing.
            let status = unsafe {
                libc::sched_getaffinity(0, size_of::<Self>(), mask.0.as_mut_ptr().cast())
            };
            (status == 0).then_some(mask)
        }

        fn has(&self, cpu: usize) -> bool {
            self.0[cpu / WORD] >> (cpu % WORD) & 1 == 1
        }

        /// False if the system refuses, as it does an empty mask.
        fn apply(&self) -> bool {
            // SAFETY: the size passed is that of the words, which are valid for reading.
            unsafe { libc::sched_setaffinity(0, size_of::<Self>(), self.0.as_ptr().cast()) == 0 }
        }
    }

    /// The CPUs on which this thread may run.
    pub(crate) fn allowed_cpus() -> Vec<usize> {
        let listed = |mask: Mask| (0..CPUS).filter(|&cpu| mask.has(cpu)).collect();
        Mask::of_this_thread().map_or_else(super::counted_cpus, listed)
    }

    /// The CPU that this thread is on, or one that does not exist.
    #[inline]
    pub(crate) fn current_cpu() -> usize {
        // SAFETY: the call has no preconditions.
        usize::try_from(unsafe { libc::sched_getcpu() }).unwrap_or(usize::MAX)
    }

    /// Binds this thread to `cpu`, if the system will.
    pub(crate) fn pin_to(cpu: usize) {
        Mask::from_fn(|other| other == cpu).apply();
    }

    /// Keeps this thread off `cpu` during `sleep`, moving it at once, if it has another.
    pub(crate) fn avoiding(cpu: usize, sleep: impl FnOnce()) {
        let Some(whole) = Mask::of_this_thread() else { return sleep() };
        let narrow = Mask::from_fn(|other| other != cpu && whole.has(other));
        let narrowed = narrow != whole && narrow.apply();
        sleep();
        // A mask that someone else has set meanwhile stays.
        if narrowed && Mask::of_this_thread() == Some(narrow) {
            whole.apply();
        }
    }
}

#[cfg(not(all(target_os = "linux", not(miri))))]
mod affinity {
    pub(crate) fn allowed_cpus() -> Vec<usize> {
        super::counted_cpus()
    }

    pub(crate) fn current_cpu() -> usize {
        usize::MAX
    }

    pub(crate) fn pin_to(_: usize) {}

    pub(crate) fn avoiding(_: usize, sleep: impl FnOnce()) {
        sleep();
    }
}
