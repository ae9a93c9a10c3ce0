//! The CPUs on which a thread may run, on Linux.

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
        let status =
            unsafe { libc::sched_getaffinity(0, size_of::<Self>(), mask.0.as_mut_ptr().cast()) };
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
    let counted = || (0..std::thread::available_parallelism().map_or(1, usize::from)).collect();
    Mask::of_this_thread().map_or_else(counted, listed)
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

/// Calls `look` with this thread free to run on all of OpenMP's places, if it is bound to one of
/// them. They lie within the mask that the process was started with. Any other mask is left alone.
pub(crate) fn unbound<R>(look: impl FnOnce() -> R) -> R {
    struct Restore(Mask);

    impl Drop for Restore {
        fn drop(&mut self) {
            self.0.apply();
        }
    }

    let mask = |cpus: &Vec<usize>| Mask::from_fn(|cpu| cpus.contains(&cpu));
    let places: Vec<Mask> = super::openmp::places().iter().map(mask).collect();
    let Some(place) = Mask::of_this_thread().filter(|own| places.contains(own)) else {
        return look();
    };
    let _bound = Restore(place);
    Mask::from_fn(|cpu| places.iter().any(|place| place.has(cpu))).apply();
    look()
}
