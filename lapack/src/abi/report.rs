//! How the outcome of a routine reaches its caller: through `info`, or through `xerbla`.

use std::ffi::{CStr, CString, c_char, c_void};
use std::io::Write;
use std::panic::{AssertUnwindSafe, catch_unwind};

use tilerun::Error;

use super::{Int, Pointer};

/// The `info` of a routine that could not finish. It is LAPACKE's code for a lack of workspace.
const UNFINISHED: Int = -1010;

/// The outcome of a routine.
pub type Result<T = ()> = std::result::Result<T, Stop>;

/// Why a routine has no ordinary result.
pub enum Stop {
    /// The argument at this position is illegal. Nothing was written.
    Illegal(Int),
    /// A positive `info`: mostly, the column from 1 whose pivot defeats the method.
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
                complain(format_args!("{error}"));
                Stop::Unfinished
            }
        }
    }
}

#[inline(always)]
fn contain(routine: impl FnOnce() -> Result) -> Result {
    catch_unwind(AssertUnwindSafe(routine)).unwrap_or(Err(Stop::Unfinished))
}

/// Runs a routine of the Fortran BLAS.
#[inline(always)]
pub fn blas(name: &str, routine: impl FnOnce() -> Result) {
    match contain(routine) {
        Ok(()) => {}
        Err(Stop::Illegal(position)) => xerbla(name, position),
        Err(_) => give_up(name),
    }
}

/// Runs a routine of CBLAS.
#[inline(always)]
pub fn cblas(name: &str, routine: impl FnOnce() -> Result) {
    match contain(routine) {
        Ok(()) => {}
        Err(Stop::Illegal(position)) => cblas_xerbla(name, position),
        Err(_) => give_up(name),
    }
}

/// Runs a routine of LAPACK.
///
/// # Safety
/// `info` must point to an [`Int`] that may be written.
#[inline(always)]
pub unsafe fn lapack(name: &str, info: Pointer, routine: impl FnOnce() -> Result) {
    let outcome = contain(routine);
    let code = match outcome {
        Ok(()) => 0,
        Err(Stop::Illegal(position)) => -position,
        Err(Stop::Info(code)) => code,
        Err(Stop::Unfinished) => UNFINISHED,
    };
    // SAFETY: the caller's promise.
    unsafe { info.0.cast::<Int>().write(code) };
    if let Err(Stop::Illegal(position)) = outcome {
        xerbla(name, position);
    }
}

/// The BLAS has no way to report a failure, and to return would pass a wrong result for a right one.
#[cold]
fn give_up(name: &str) -> ! {
    complain(format_args!("{name} could not finish"));
    std::process::abort()
}

fn complain(message: std::fmt::Arguments) {
    // A closed standard error is no reason to panic.
    let _ = writeln!(std::io::stderr(), "tilerun: {message}");
}

fn lookup(symbol: &CStr) -> Option<*mut c_void> {
    // SAFETY: the name ends in a zero byte.
    Some(unsafe { libc::dlsym(libc::RTLD_DEFAULT, symbol.as_ptr()) }).filter(|p| !p.is_null())
}

#[cold]
fn xerbla(name: &str, position: Int) {
    type Handler = unsafe extern "C" fn(*const u8, *const Int, usize);
    let name = format!("{:6}", name.trim_end_matches('_').to_uppercase());
    let Some(handler) = lookup(c"xerbla_") else {
        return complain(format_args!("argument {position} of {} is illegal", name.trim_end()));
    };
    // SAFETY: this is the signature of XERBLA, with Fortran's hidden length of the name.
    unsafe {
        std::mem::transmute::<*mut c_void, Handler>(handler)(name.as_ptr(), &position, name.len())
    }
}

#[cold]
fn cblas_xerbla(name: &str, position: Int) {
    type Handler = unsafe extern "C" fn(Int, *const c_char, *const c_char, ...);
    let (Some(handler), Ok(name)) = (lookup(c"cblas_xerbla"), CString::new(name)) else {
        return xerbla(name, position);
    };
    // SAFETY: this is the signature of `cblas_xerbla`.
    unsafe {
        std::mem::transmute::<*mut c_void, Handler>(handler)(position, name.as_ptr(), c"".as_ptr())
    }
}
