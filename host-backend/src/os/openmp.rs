//! The places to which the program's OpenMP binds its threads.
//!
//! GCC's runtime binds the main thread as it is loaded. From then on, only its list of places
//! tells which CPUs the process was given.

use std::ffi::{CStr, CString, c_int, c_void};
use std::mem::transmute;

/// Without one of these OpenMP binds nothing, and is not asked: a question may start it up.
const BINDING: [&str; 4] = ["OMP_PROC_BIND", "OMP_PLACES", "GOMP_CPU_AFFINITY", "KMP_AFFINITY"];
/// How the file names of the runtimes of GCC, LLVM and Intel begin.
const RUNTIMES: [&[u8]; 3] = [b"libgomp", b"libomp", b"libiomp"];

/// The CPUs of each place, of every OpenMP runtime that is loaded.
pub(super) fn places() -> Vec<Vec<usize>> {
    if BINDING.iter().all(|name| std::env::var_os(name).is_none()) {
        return Vec::new();
    }
    loaded_runtimes().iter().filter_map(|path| places_of(path)).flatten().collect()
}

/// They are found by file, since the symbols that a plug-in brings in are not global.
fn loaded_runtimes() -> Vec<CString> {
    unsafe extern "C" fn note(object: *mut libc::dl_phdr_info, _: usize, to: *mut c_void) -> c_int {
        // SAFETY: the loader passes a valid record, and `to` is the list below.
        let (path, paths) = unsafe { ((*object).dlpi_name, &mut *to.cast::<Vec<CString>>()) };
        // SAFETY: a name ends in a zero byte.
        paths.extend((!path.is_null()).then(|| unsafe { CStr::from_ptr(path) }.to_owned()));
        0
    }
    let mut paths = Vec::<CString>::new();
    // SAFETY: `note` is given the list that it expects.
    unsafe { libc::dl_iterate_phdr(Some(note), (&raw mut paths).cast()) };
    paths.retain(|path| {
        let file = path.to_bytes().rsplit(|&byte| byte == b'/').next().unwrap_or_default();
        RUNTIMES.iter().any(|runtime| file.starts_with(runtime))
    });
    paths
}

fn places_of(path: &CStr) -> Option<Vec<Vec<usize>>> {
    type Count = Option<unsafe extern "C" fn() -> c_int>;
    type Size = Option<unsafe extern "C" fn(c_int) -> c_int>;
    type List = Option<unsafe extern "C" fn(c_int, *mut c_int)>;

    // SAFETY: the name ends in a zero byte, and nothing is loaded.
    let runtime = unsafe { libc::dlopen(path.as_ptr(), libc::RTLD_LAZY | libc::RTLD_NOLOAD) };
    if runtime.is_null() {
        return None;
    }
    // SAFETY: the signatures are those of OpenMP 4.5, each list has the size that it states, and
    // the runtime is held open.
    let ask = || unsafe {
        let find = |name: &CStr| libc::dlsym(runtime, name.as_ptr());
        let count = transmute::<*mut c_void, Count>(find(c"omp_get_num_places"))?;
        let size = transmute::<*mut c_void, Size>(find(c"omp_get_place_num_procs"))?;
        let list = transmute::<*mut c_void, List>(find(c"omp_get_place_proc_ids"))?;
        let cpus = |place| {
            let mut cpus = vec![0; usize::try_from(size(place)).unwrap_or(0)];
            list(place, cpus.as_mut_ptr());
            cpus.into_iter().flat_map(usize::try_from).collect()
        };
        Some((0..count()).map(cpus).collect())
    };
    let places = ask();
    // SAFETY: it was opened above, and is not used again.
    unsafe { libc::dlclose(runtime) };
    places
}
