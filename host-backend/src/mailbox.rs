//! Lending a worker its share of a fork.
//!
//! A mailbox is one word: null, the address of a posted job, or that address marked as taken. Only its
//! worker takes a job and ends it. The thread that posted a job waits until it has taken it back, or
//! has seen the word change from the marked address. No other job can have that address meanwhile,
//! so any number of threads may post.

use std::ptr::null_mut;
#[cfg(not(tilerun_loom))]
use std::sync::atomic::AtomicPtr;
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};

#[cfg(tilerun_loom)]
use loom::sync::atomic::AtomicPtr;
use tilerun_runtime::backend::prefetch_line;

/// The lowest bit, which the address of a job does not use.
const TAKEN: usize = 1;

#[repr(align(128))]
pub(crate) struct Mailbox<J>(AtomicPtr<J>);

impl<J: Sync> Mailbox<J> {
    pub(crate) fn new() -> Self {
        const { assert!(align_of::<J>() > TAKEN) };
        Self(AtomicPtr::new(null_mut()))
    }

    /// Offers `job` to the worker, unless it has another.
    ///
    /// # Safety
    /// If it does, `job` must be valid to read until [`take_back`](Self::take_back) has returned.
    pub(crate) unsafe fn post(&self, job: *const J) -> bool {
        self.0.compare_exchange(null_mut(), job.cast_mut(), Release, Relaxed).is_ok()
    }

    /// Withdraws a posted `job`, and says so. If the worker has taken it, this calls `wait` with a
    /// test of whether it has ended, until it has.
    pub(crate) fn take_back(&self, job: *const J, wait: impl Fn(&dyn Fn() -> bool)) -> bool {
        let (posted, taken) = (job.cast_mut(), job.cast_mut().map_addr(|at| at | TAKEN));
        // To look first leaves the line with a worker that will write it again.
        if self.0.load(Relaxed) == posted
            && self.0.compare_exchange(posted, null_mut(), Relaxed, Relaxed).is_ok()
        {
            return true;
        }
        let has_ended = || self.0.load(Acquire) != taken;
        while !has_ended() {
            wait(&has_ended);
        }
        false
    }

    /// Whether its worker has a job to take.
    pub(crate) fn has_job(&self) -> bool {
        !self.0.load(Relaxed).is_null()
    }

    /// Runs the job, if there is one. Only one thread may serve a mailbox.
    pub(crate) fn serve(&self, run: impl FnOnce(&J)) -> bool {
        let job = self.0.load(Relaxed);
        let taken = job.map_addr(|at| at | TAKEN);
        if job.is_null() || job == taken {
            return false;
        }
        prefetch_line(job.addr(), false);
        // The job that is there now may be a later one at the same address, so its pointer is used.
        let Ok(job) = self.0.compare_exchange(job, taken, Acquire, Relaxed) else { return false };
        // SAFETY: the job is posted and now taken, so its poster waits for the store below.
        run(unsafe { &*job });
        self.0.store(null_mut(), Release);
        true
    }
}

#[cfg(all(test, tilerun_loom))]
mod tests {
    use loom::cell::UnsafeCell;
    use loom::sync::Arc;
    use loom::thread;

    use super::Mailbox;

    /// loom reports an access to the cell that is not ordered after the last.
    struct Count(UnsafeCell<usize>);

    // SAFETY: that is what the test shows.
    unsafe impl Sync for Count {}

    impl Count {
        fn add_one(&self) -> usize {
            // SAFETY: as above.
            self.0.with_mut(|count| unsafe { count.replace(*count + 1) })
        }
    }

    fn run_once(mailbox: &Mailbox<Count>) {
        let job = Count(UnsafeCell::new(0));
        // SAFETY: it is taken back before it is dropped.
        if !unsafe { mailbox.post(&job) } || mailbox.take_back(&job, |_| thread::yield_now()) {
            job.add_one();
        }
        assert_eq!(job.add_one(), 1);
    }

    #[test]
    fn each_job_of_two_posters_runs_once_and_is_seen_whole() {
        let mut model = loom::model::Builder::new();
        model.preemption_bound = Some(3);
        model.check(|| {
            let mailbox = Arc::new(Mailbox::new());
            let [theirs, served] = [0, 1].map(|_| Arc::clone(&mailbox));
            let poster = thread::spawn(move || run_once(&theirs));
            let serve = move |_| _ = served.serve(|job: &Count| _ = job.add_one());
            let worker = thread::spawn(move || (0..2).for_each(serve));
            run_once(&mailbox);
            [poster, worker].into_iter().for_each(|thread| thread.join().unwrap());
        });
    }
}
