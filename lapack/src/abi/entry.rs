//! What surrounds every call: no panic gets out, and the outcome reaches `info` or `xerbla`.

use std::fmt::Arguments;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use tilerun::Error;

use super::summary::Timer;
use super::xerbla::{self, say};
use super::{Int, Pointer, trace};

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

/// An exported symbol.
pub struct Entry {
    name: &'static str,
    called: AtomicBool,
    /// Set by the first call, unless every call is timed.
    unwatched: AtomicBool,
}

impl Entry {
    /// The symbol `name`.
    pub const fn new(name: &'static str) -> Entry {
        Entry { name, called: AtomicBool::new(false), unwatched: AtomicBool::new(false) }
    }

    /// Runs a routine of the Fortran BLAS.
    #[inline(always)]
    pub fn blas(&self, routine: impl FnOnce() -> Result) {
        if let Err(stop) = self.run(routine) {
            xerbla::fortran(self.name, self.position(stop));
        }
    }

    /// Runs a routine of CBLAS.
    #[inline(always)]
    pub fn cblas(&self, routine: impl FnOnce() -> Result) {
        if let Err(stop) = self.run(routine) {
            xerbla::cblas(self.name, self.position(stop));
        }
    }

    /// Runs a routine of LAPACK.
    ///
    /// # Safety
    /// `info` must point to an [`Int`] that may be written.
    #[inline(always)]
    pub unsafe fn lapack(&self, info: Pointer, routine: impl FnOnce() -> Result) {
        let outcome = self.run(routine);
        let code = match outcome {
            Ok(()) => 0,
            Err(Stop::Illegal(position)) => -position,
            Err(Stop::Info(code)) => code,
            Err(Stop::Unfinished) => UNFINISHED,
        };
        // SAFETY: the caller's promise.
        unsafe { info.0.cast::<Int>().write(code) };
        if let Err(Stop::Illegal(position)) = outcome {
            xerbla::fortran(self.name, position);
        }
    }

    #[inline(always)]
    fn run(&self, routine: impl FnOnce() -> Result) -> Result {
        let _timer = if self.unwatched.load(Relaxed) { None } else { self.watch() };
        catch_unwind(AssertUnwindSafe(routine)).unwrap_or(Err(Stop::Unfinished))
    }

    /// Lets a user see which calls arrive, their schedules and their time.
    #[cold]
    fn watch(&self) -> Option<Timer> {
        let first = !self.called.swap(true, Relaxed);
        if first && std::env::var_os("TILERUN_VERBOSE").is_some_and(|v| !v.is_empty() && v != "0") {
            say(format_args!("first call of {}", self.name));
        }
        trace::begin_from_environment();
        let timer = Timer::start(self.name);
        self.unwatched.store(timer.is_none(), Relaxed);
        timer
    }

    /// The position of the illegal argument. The BLAS has no way to report any other failure, and
    /// to return from one would pass a wrong result for a right one.
    #[cold]
    fn position(&self, stop: Stop) -> Int {
        let Stop::Illegal(position) = stop else {
            give_up(format_args!("{} could not finish", self.name))
        };
        position
    }
}
