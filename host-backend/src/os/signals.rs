//! Keeping the program's signals away from the workers.

/// Calls `spawn` with the asynchronous signals blocked, so that the threads which it starts have
/// them blocked from their first instruction.
#[cfg(all(unix, not(miri)))]
pub(crate) fn without_signals<R>(spawn: impl FnOnce() -> R) -> R {
    use libc::{SIGABRT, SIGBUS, SIGFPE, SIGILL, SIGSEGV, SIGSYS, SIGTRAP, sigset_t};

    /// A thread brings these on itself. Blocked, they would kill without calling a handler.
    const FAULTS: [libc::c_int; 7] = [SIGABRT, SIGBUS, SIGFPE, SIGILL, SIGSEGV, SIGSYS, SIGTRAP];

    struct Restore(sigset_t);

    impl Drop for Restore {
        fn drop(&mut self) {
            // SAFETY: the set is valid for reading.
            unsafe { libc::pthread_sigmask(libc::SIG_SETMASK, &self.0, std::ptr::null_mut()) };
        }
    }

    // SAFETY: a set is plain bits, and both are valid for writing.
    let _own = unsafe {
        let [mut blocked, mut own]: [sigset_t; 2] = std::mem::zeroed();
        libc::sigfillset(&mut blocked);
        for fault in FAULTS {
            libc::sigdelset(&mut blocked, fault);
        }
        libc::pthread_sigmask(libc::SIG_BLOCK, &blocked, &mut own);
        Restore(own)
    };
    spawn()
}

#[cfg(not(all(unix, not(miri))))]
pub(crate) fn without_signals<R>(spawn: impl FnOnce() -> R) -> R {
    spawn()
}
