//! What else the process has loaded: the program's handlers, and its own BLAS and LAPACK.

use std::ffi::{CStr, c_void};
use std::mem::transmute;
use std::ptr::NonNull;

pub(super) use object::Object;

use super::{Int, Integers, Pointer, Spelling};

pub(super) type Address = NonNull<c_void>;

/// The major and minor version of the LAPACK that the caller gets its other routines from.
#[cold]
pub fn lapack_version(spelling: Spelling) -> Option<(Int, Int)> {
    type Ilaver = unsafe extern "C" fn(Pointer, Pointer, Pointer);
    let symbol = spelling.fortran("ilaver");
    let ilaver = global(&symbol).or_else(|| Object::caller()?.finds(&symbol))?;
    let mut version: [Int; 3] = [0; 3];
    let [major, minor, patch] = version.each_mut().map(|part| std::ptr::from_mut(part).cast());
    // SAFETY: this is the signature of ILAVER, and each part has room for either integer.
    unsafe {
        transmute::<Address, Ilaver>(ilaver)(major, minor, patch);
        Some([major, minor].map(|part| Integers::new(part, spelling.wide).get()).into())
    }
}

/// What the dynamic linker would bind `symbol` to.
#[cfg(unix)]
pub(super) fn global(symbol: &CStr) -> Option<Address> {
    // SAFETY: the name ends in a zero byte.
    NonNull::new(unsafe { libc::dlsym(libc::RTLD_DEFAULT, symbol.as_ptr()) })
}

#[cfg(not(unix))]
pub(super) fn global(_: &CStr) -> Option<Address> {
    None
}

#[cfg(all(target_os = "linux", target_env = "gnu"))]
mod object {
    use super::{Address, CStr, NonNull};

    /// A shared object. The symbols of a plug-in, such as a module of NumPy, are not global.
    pub struct Object(libc::Dl_info);

    impl Object {
        /// The one that holds `address`.
        pub fn of(address: Address) -> Option<Object> {
            let mut object = std::mem::MaybeUninit::uninit();
            // SAFETY: `dladdr` takes any address, and fills the record unless it returns zero.
            unsafe {
                let found = libc::dladdr(address.as_ptr(), object.as_mut_ptr()) != 0;
                found.then(|| Object(object.assume_init()))
            }
        }

        /// The one that called this library.
        pub fn caller() -> Option<Object> {
            /// More than this library's own frames, even unoptimised.
            const FRAMES: usize = 24;
            let mut frames = [std::ptr::null_mut(); FRAMES];
            // SAFETY: there is room for as many frames as are asked for.
            unsafe { libc::backtrace(frames.as_mut_ptr(), FRAMES as libc::c_int) };
            let mut objects = frames.into_iter().map_while(NonNull::new).map_while(Object::of);
            let own = objects.next()?;
            objects.find(|object| !object.is(&own))
        }

        fn is(&self, other: &Object) -> bool {
            self.0.dli_fbase == other.0.dli_fbase
        }

        /// The definition of `symbol` in this library or its dependencies.
        pub fn finds(&self, symbol: &CStr) -> Option<Address> {
            // SAFETY: both names end in a zero byte. The object stays loaded, since it is in use.
            unsafe {
                let flags = libc::RTLD_LAZY | libc::RTLD_NOLOAD;
                let object = NonNull::new(libc::dlopen(self.0.dli_fname, flags))?;
                let found = libc::dlsym(object.as_ptr(), symbol.as_ptr());
                libc::dlclose(object.as_ptr());
                NonNull::new(found)
            }
        }

        /// The definition of `symbol` in this library itself.
        pub fn defines(&self, symbol: &CStr) -> Option<Address> {
            self.finds(symbol).filter(|&found| Object::of(found).is_some_and(|o| o.is(self)))
        }
    }
}

/// Elsewhere only global symbols are found.
#[cfg(not(all(target_os = "linux", target_env = "gnu")))]
mod object {
    use super::{Address, CStr};

    pub enum Object {}

    impl Object {
        pub fn of(_: Address) -> Option<Object> {
            None
        }

        pub fn caller() -> Option<Object> {
            None
        }

        pub fn finds(&self, _: &CStr) -> Option<Address> {
            match *self {}
        }

        pub fn defines(&self, _: &CStr) -> Option<Address> {
            match *self {}
        }
    }
}
