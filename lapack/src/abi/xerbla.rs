//! Reports an illegal argument to the handler of the calling program.
//!
//! The library defines no `xerbla_`. Preloaded, it would displace the program's own for every other
//! routine of the BLAS and LAPACK too.

use std::ffi::{CString, c_char};
use std::io::Write;
use std::mem::transmute;

use super::Int;
use super::loaded::{Address, Object, global};

// A linker exports a program's handler only if some library refers to it. Rust has no stable weak
// reference, and a strong one would fail to load where there is no handler.
#[cfg(all(target_os = "linux", any(target_arch = "x86_64", target_arch = "aarch64")))]
std::arch::global_asm!(
    ".weak xerbla_, cblas_xerbla",
    ".pushsection .data.rel.ro.tilerun_handlers, \"awR\"",
    ".balign 8",
    ".quad xerbla_, cblas_xerbla",
    ".popsection",
);

/// Calls `xerbla_` for the Fortran symbol `name`.
#[cold]
pub(super) fn fortran(name: &str, position: Int) {
    type Handler = unsafe extern "C-unwind" fn(*const u8, *const Int, usize);
    // Not that of a plug-in's dependencies, where Netlib's handler ends the process.
    let local = || Object::caller()?.defines(c"xerbla_");
    let Some(handler) = global(c"xerbla_").or_else(local) else {
        return say(format_args!("argument {position} of {name} is illegal"));
    };
    // Older handlers read six letters, whatever the length.
    let name = format!("{:6}", name.trim_end_matches('_').to_uppercase());
    // SAFETY: this is the signature of XERBLA, with Fortran's hidden length of the name.
    unsafe { transmute::<Address, Handler>(handler)(name.as_ptr(), &position, name.len()) }
}

/// Calls `cblas_xerbla`, or `xerbla_` if there is none.
#[cold]
pub(super) fn cblas(name: &str, position: Int) {
    type Handler = unsafe extern "C-unwind" fn(Int, *const c_char, *const c_char, ...);
    let (Some(handler), Ok(c_name)) = (global(c"cblas_xerbla"), CString::new(name)) else {
        return fortran(name, position);
    };
    // OpenBLAS has a `cblas_xerbla` that ends the process, but its routines call `xerbla_`.
    if Object::of(handler).is_some_and(|object| object.finds(c"openblas_get_config").is_some()) {
        return fortran(name.trim_start_matches("cblas_"), position - 1);
    }
    // While this flag is set, Netlib's handlers take the position for one in the transposed call.
    if let Some(row_major) = global(c"RowMajorStrg") {
        // SAFETY: it is an `int`, which each routine of Netlib's CBLAS clears too.
        unsafe { row_major.cast::<Int>().write(0) };
    }
    // SAFETY: this is the signature of `cblas_xerbla`, and the format takes no arguments.
    unsafe { transmute::<Address, Handler>(handler)(position, c_name.as_ptr(), c"".as_ptr()) }
}

/// Writes a line to standard error, in one piece.
pub(super) fn say(message: std::fmt::Arguments) {
    // A closed standard error is no reason to panic.
    let _ = std::io::stderr().write_all(format!("tilerun: {message}\n").as_bytes());
}
