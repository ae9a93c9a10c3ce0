//! Reports an illegal argument to the handler of the calling program.
//!
//! The library defines no `xerbla_`. Preloaded, it would displace the program's own for every other
//! routine of the BLAS and LAPACK too.

use std::ffi::{CStr, CString, c_char, c_void};
use std::io::Write;
use std::mem::transmute;
use std::ptr::NonNull;

use super::Int;

type Address = NonNull<c_void>;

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
    let Some(handler) = global(c"xerbla_").or_else(|| local(c"xerbla_")) else {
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

/// What the dynamic linker would bind `symbol` to.
#[cfg(unix)]
fn global(symbol: &CStr) -> Option<Address> {
    // SAFETY: the name ends in a zero byte.
    NonNull::new(unsafe { libc::dlsym(libc::RTLD_DEFAULT, symbol.as_ptr()) })
}

#[cfg(not(unix))]
fn global(_: &CStr) -> Option<Address> {
    None
}

/// The definition of `symbol` in the shared object that called this library. The symbols of a
/// plug-in, such as a module of NumPy, are not global.
#[cfg(all(target_os = "linux", target_env = "gnu"))]
fn local(symbol: &CStr) -> Option<Address> {
    /// More than this library's own frames, even unoptimised.
    const FRAMES: usize = 16;
    let object_of = |address: *mut c_void| {
        let mut object = std::mem::MaybeUninit::uninit();
        // SAFETY: `dladdr` takes any address, and fills the record unless it returns zero.
        unsafe { (libc::dladdr(address, object.as_mut_ptr()) != 0).then(|| object.assume_init()) }
    };
    let mut frames = [std::ptr::null_mut(); FRAMES];
    // SAFETY: there is room for as many frames as are asked for.
    unsafe { libc::backtrace(frames.as_mut_ptr(), FRAMES as Int) };
    let mut objects = frames.into_iter().map_while(object_of);
    let own = objects.next()?;
    let caller = objects.find(|object| object.dli_fbase != own.dli_fbase)?;
    // SAFETY: both names end in a zero byte. The object stays loaded, since it is running.
    let found = unsafe {
        let object =
            NonNull::new(libc::dlopen(caller.dli_fname, libc::RTLD_LAZY | libc::RTLD_NOLOAD))?;
        let found = libc::dlsym(object.as_ptr(), symbol.as_ptr());
        libc::dlclose(object.as_ptr());
        found
    };
    // The search goes on into the object's dependencies, where Netlib's handler ends the process.
    NonNull::new(found)
        .filter(|_| object_of(found).is_some_and(|o| o.dli_fbase == caller.dli_fbase))
}

#[cfg(not(all(target_os = "linux", target_env = "gnu")))]
fn local(_: &CStr) -> Option<Address> {
    None
}
