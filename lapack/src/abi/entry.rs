//! What surrounds every call: no panic gets out, and the outcome reaches `info` or `xerbla`.

use std::fmt::Arguments;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use tilerun::Error;

use super::summary::Timer;
use super::xerbla::{self, say};
use super::{Int, Integers, Spelling, trace};

/// The `info` of a routine that could not finish. It is LAPACKE's code for a lack of workspace.
const UNFINISHED: Int = -1010;

/// The outcome of a routine.
pub type Result<T = ()> = std::result::Result<T, Stop>;

/// Why a routine has no ordinary result.
pub enum Stop {
    /// The argument at this position is illegal. Nothing was written.
    Illegal(Int),
    /// An `info` that `xerbla` is not told: mostly, the column from 1 whose pivot defeats the method.
    Info(Int),
    /// The library could not finish. The cause is on standard error.
    Unfinished,
}

impl Stop {
    /// The pivot of `column`, from 0, defeats the method.
    pub fn at_column(column: usize) -> Stop {
        Stop::Info(column as Int + 1)
    }
}

impl From<Error> for Stop {
    #[cold]
    fn from(error: Error) -> Stop {
        match error {
            Error::NotPositiveDefinite { column } | Error::Singular { column } => {
                Stop::at_column(column)
            }
            error => {
                say(format_args!("{error}"));
                Stop::Unfinished
            }
        }
    }
}

/// Runs work that cannot fail in the reference library, so that LAPACK's own drivers ignore its
/// `info`. To return without a result would pass a wrong answer for a right one.
#[inline(always)]
pub fn must_finish(work: impl FnOnce() -> tilerun::Result<()>) -> Result {
    match catch_unwind(AssertUnwindSafe(work)) {
        Ok(Ok(())) => Ok(()),
        Ok(Err(error)) => give_up(format_args!("{error}")),
        Err(_) => give_up(format_args!("a routine could not finish")),
    }
}

#[cold]
fn give_up(cause: Arguments) -> ! {
    say(cause);
    std::process::abort()
}

#[inline(always)]
fn caught<R>(routine: impl FnOnce() -> Result<R>) -> Result<R> {
    catch_unwind(AssertUnwindSafe(routine)).unwrap_or(Err(Stop::Unfinished))
}

/// Is dropped only by a panic in a routine of the BLAS. To catch that would take a call of its own.
struct Unwinding<'a>(&'a Entry);

impl Drop for Unwinding<'_> {
    fn drop(&mut self) {
        give_up(format_args!("{} could not finish", self.0.name))
    }
}

/// An exported symbol.
pub struct Entry {
    name: &'static str,
    /// The name without what its interface and spelling add, such as `dgemm`.
    routine: &'static str,
    called: AtomicBool,
    /// Set by the first call, unless every call is timed.
    unwatched: AtomicBool,
}

impl Entry {
    /// The symbol `name` of `routine`.
    pub const fn new(name: &'static str, routine: &'static str) -> Entry {
        Entry { name, routine, called: AtomicBool::new(false), unwatched: AtomicBool::new(false) }
    }

    /// Whether a call need not be [watched](Self::watch).
    #[inline(always)]
    pub fn is_unwatched(&self) -> bool {
        self.unwatched.load(Relaxed)
    }

    /// Runs a routine of the BLAS.
    #[inline(always)]
    pub fn blas<R: Default>(&self, spelling: Spelling, routine: impl FnOnce() -> Result<R>) -> R {
        let guard = Unwinding(self);
        let outcome = routine();
        std::mem::forget(guard);
        outcome.unwrap_or_else(|stop| {
            self.refuse(spelling, stop);
            R::default()
        })
    }

    /// Runs a routine of LAPACK.
    #[inline(always)]
    pub fn lapack(&self, spelling: Spelling, info: Integers, routine: impl FnOnce() -> Result) {
        match caught(routine) {
            Ok(()) => info.set(0),
            Err(stop) => self.inform(spelling, info, stop),
        }
    }

    /// Makes a call, and watches it if that is wanted.
    #[inline(always)]
    pub fn run<R>(&self, call: impl FnOnce() -> R) -> R {
        let _timer = if self.is_unwatched() { None } else { self.watch() };
        call()
    }

    /// Lets a user see which calls arrive, their schedules and their time.
    #[cold]
    fn watch(&self) -> Option<Timer> {
        let first = !self.called.swap(true, Relaxed);
        if first && std::env::var_os("TILERUN_VERBOSE").is_some_and(|v| !v.is_empty() && v != "0") {
            say(format_args!("first call of {}", self.name));
        }
        trace::begin_from_environment();
        let timer = Timer::start(self.routine);
        self.unwatched.store(timer.is_none(), Relaxed);
        timer
    }

    /// Sets `info` for a routine that has no ordinary result.
    #[cold]
    fn inform(&self, spelling: Spelling, info: Integers, stop: Stop) {
        match stop {
            Stop::Illegal(position) => {
                info.set(-position);
                self.refuse(spelling, stop);
            }
            Stop::Info(code) => info.set(code),
            Stop::Unfinished => info.set(UNFINISHED),
        }
    }

    /// Reports an illegal argument. The BLAS has no way to report any other failure, and to return
    /// from one would pass a wrong result for a right one.
    #[cold]
    fn refuse(&self, spelling: Spelling, stop: Stop) {
        let Stop::Illegal(position) = stop else {
            give_up(format_args!("{} could not finish", self.name))
        };
        if !xerbla::report(spelling, self.routine, position) {
            say(format_args!("argument {position} of {} is illegal", self.name));
        }
    }
}
