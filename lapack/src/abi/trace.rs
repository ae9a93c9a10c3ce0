//! Records the schedules of a program's calls, for `TILERUN_TRACE` and for the Python package.

use std::ffi::{CStr, OsStr, c_char};
use std::fs::File;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::atomic::Ordering::{AcqRel, Acquire, Relaxed, Release};
use std::sync::atomic::{AtomicBool, AtomicPtr};
use std::{env, process, ptr};

use tilerun::Runtime;
use tilerun::runtime::Recorder;
use tilerun::runtime::record::Record;

use super::xerbla::say;

/// No call is recorded once a trace has this many tasks. Viewers still open a file of that size.
const MOST_TASKS: u64 = 100_000;

/// The latest trace, until it ends. No lock guards it, since a `fork` could leave one locked.
static OPEN: AtomicPtr<Trace> = AtomicPtr::new(ptr::null_mut());

/// It is never freed, since a call on another thread may outlast it. Its tasks are.
struct Trace {
    /// The child of a `fork` leaves its parent's trace alone.
    process: u32,
    recorder: Recorder,
    runtime: Runtime,
    full: AtomicBool,
    /// Where it goes when the process exits.
    path: Option<PathBuf>,
}

impl Trace {
    fn open() -> Option<&'static Trace> {
        // SAFETY: the pointer is null or that of a leaked trace.
        unsafe { OPEN.load(Acquire).as_ref() }.filter(|trace| trace.process == process::id())
    }

    /// False if one is open already.
    fn begin(path: Option<PathBuf>) -> bool {
        let before = OPEN.load(Acquire);
        Trace::open().is_none() && {
            let recorder = Recorder::new();
            let runtime = tilerun::global().recording(&recorder);
            let trace =
                Trace { process: process::id(), recorder, runtime, full: false.into(), path };
            OPEN.compare_exchange(before, Box::into_raw(Box::new(trace)), AcqRel, Acquire).is_ok()
        }
    }

    fn has_room(&self) -> bool {
        let room = self.recorder.tasks() < MOST_TASKS;
        if !room && !self.full.swap(true, Relaxed) {
            say(format_args!("the trace has {MOST_TASKS} tasks, so later calls are left out"));
        }
        room
    }

    fn end(&self) -> Record {
        OPEN.store(ptr::null_mut(), Release);
        self.recorder.take()
    }
}

/// The runtime that the process shares, recording if a trace is open.
#[inline]
pub fn shared_runtime() -> &'static Runtime {
    Trace::open().filter(|trace| trace.has_room()).map_or_else(tilerun::global, |t| &t.runtime)
}

/// Begins the trace that `TILERUN_TRACE` asks for, the first time that it is called.
pub(super) fn begin_from_environment() {
    static ASKED: AtomicBool = AtomicBool::new(false);
    if ASKED.swap(true, Relaxed) {
        return;
    }
    let Some(name) = env::var_os("TILERUN_TRACE").filter(|name| !name.is_empty()) else { return };
    let name = name
        .to_str()
        .map_or(name.clone(), |name| name.replace("%p", &process::id().to_string()).into());
    // The program may change its directory.
    if Trace::begin(Some(std::path::absolute(&name).unwrap_or(name.into()))) {
        // SAFETY: the library is never unloaded, and the handler does not unwind.
        unsafe { libc::atexit(end_at_exit) };
    }
}

extern "C" fn end_at_exit() {
    let Some(trace @ Trace { path: Some(path), .. }) = Trace::open() else { return };
    let record = trace.end();
    // A process that only starts others must not replace what they wrote.
    if record.tasks.is_empty() {
        say(format_args!("no call was large enough to have a schedule for {}", path.display()));
    } else if let Err(error) = write(path, &record) {
        say(format_args!("cannot write the trace {}: {error}", path.display()));
    }
}

/// Processes that share a path take turns, so that the file is the whole trace of one.
fn write(path: &Path, record: &Record) -> io::Result<()> {
    let file = File::options().append(true).create(true).open(path)?;
    if file.metadata()?.is_file() {
        // Some network file systems have no locks.
        let _ = file.lock();
        file.set_len(0)?;
    }
    tilerun_traces::write_chrome(file, record)
}

// These two serve the Python package of the same version, and are no part of the header.

/// Begins a trace. False if one is open already.
#[unsafe(no_mangle)]
extern "C" fn tilerun_private_begin_trace() -> bool {
    begin_from_environment();
    Trace::begin(None)
}

/// Ends the trace, and writes it to `path`. Returns its tasks, or an `errno` negated.
#[cfg(unix)]
#[unsafe(no_mangle)]
unsafe extern "C" fn tilerun_private_end_trace(path: *const c_char) -> isize {
    use std::os::unix::ffi::OsStrExt;

    // SAFETY: the caller passes a string that ends in a zero byte.
    let path = OsStr::from_bytes(unsafe { CStr::from_ptr(path) }.to_bytes());
    let record = Trace::open().map(Trace::end).unwrap_or_default();
    match write(path.as_ref(), &record) {
        Ok(()) => record.tasks.len() as isize,
        Err(error) => -error.raw_os_error().unwrap_or(libc::EIO) as isize,
    }
}
