//! Reports an illegal argument to the handler of the calling program.
//!
//! The library defines no `xerbla_`. Preloaded, it would displace the program's own for every other
//! routine of the BLAS and LAPACK too.

use std::ffi::{c_char, c_int};
use std::io::Write;
use std::mem::transmute;

use super::loaded::{Address, Object, global};
use super::{Int, Integers, Pointer, Spelling};

// A linker exports a program's handler only if some library refers to it. Rust has no stable weak
// reference, and a strong one would fail to load where there is no handler.
#[cfg(all(target_os = "linux", any(target_arch = "x86_64", target_arch = "aarch64")))]
std::arch::global_asm!(
    ".weak xerbla_, cblas_xerbla, xerbla_64_, cblas_xerbla64_",
    ".pushsection .data.rel.ro.tilerun_handlers, \"awR\"",
    ".balign 8",
    ".quad xerbla_, cblas_xerbla, xerbla_64_, cblas_xerbla64_",
    ".popsection",
);

/// Calls the handler that is spelt as the routine was, if there is one.
#[cold]
pub(super) fn report(spelling: Spelling, routine: &str, position: Int) -> bool {
    if !spelling.interface.is_c() {
        return fortran(spelling, routine, position);
    }
    let name = format!("cblas_{routine}");
    let Some(handler) = global(&spelling.c("cblas_xerbla")) else {
        return fortran(spelling, &name, position);
    };
    // OpenBLAS has a `cblas_xerbla` that ends the process, but its routines call `xerbla_`.
    let config = spelling.c("openblas_get_config");
    if Object::of(handler).is_some_and(|object| object.finds(&config).is_some()) {
        return fortran(spelling, routine, position - 1);
    }
    // While this flag is set, Netlib's handlers take the position for one in the transposed call.
    if let Some(row_major) = global(c"RowMajorStrg") {
        // SAFETY: it is an `int`, which each routine of Netlib's CBLAS clears too.
        unsafe { row_major.cast::<c_int>().write(0) };
    }
    type Handler<I> = unsafe extern "C-unwind" fn(I, *const u8, *const c_char, ...);
    let (name, format) = (name + "\0", c"".as_ptr());
    // SAFETY: this is the signature of `cblas_xerbla`, and the format takes no arguments.
    unsafe {
        if spelling.wide {
            transmute::<Address, Handler<i64>>(handler)(position, name.as_ptr(), format);
        } else {
            transmute::<Address, Handler<i32>>(handler)(position as i32, name.as_ptr(), format);
        }
    }
    true
}

/// Calls `xerbla_`, if there is one.
fn fortran(spelling: Spelling, name: &str, position: Int) -> bool {
    type Handler = unsafe extern "C-unwind" fn(*const u8, Pointer, usize);
    let symbol = spelling.fortran("xerbla");
    // Not that of a plug-in's dependencies, where Netlib's handler ends the process.
    let Some(handler) = global(&symbol).or_else(|| Object::caller()?.defines(&symbol)) else {
        return false;
    };
    // Older handlers read six letters, whatever the length.
    let (name, mut room) = (format!("{:6}", name.to_uppercase()), Int::default());
    let argument = std::ptr::from_mut(&mut room).cast();
    // SAFETY: there is room for either integer. This is the signature of XERBLA, with Fortran's
    // hidden length of the name.
    unsafe {
        Integers::new(argument, spelling.wide).set(position);
        transmute::<Address, Handler>(handler)(name.as_ptr(), argument, name.len());
    }
    true
}

/// Writes a line to standard error, in one piece.
pub(super) fn say(message: std::fmt::Arguments) {
    // A closed standard error is no reason to panic.
    let _ = std::io::stderr().write_all(format!("tilerun: {message}\n").as_bytes());
}
