//! Counts the calls and the time of each routine, for `python -m tilerun --summary`.
//!
//! The counts are a hash table in a file that the launcher makes and every process maps. So they
//! take in child processes, and outlive one that is killed.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::ptr;
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::sync::atomic::{AtomicPtr, AtomicU8, AtomicU64};
use std::time::Instant;

/// `python/tilerun/_summary.py` has the same layout. Any bytes are a valid table.
type Table = [Row; 4096];

#[repr(C)]
struct Row {
    /// The hash of the name, or 0 while the row is free.
    key: AtomicU64,
    calls: AtomicU64,
    nanoseconds: AtomicU64,
    name: [AtomicU8; 40],
}

/// A call in progress, whose time is counted when this is dropped.
pub(super) struct Timer {
    row: &'static Row,
    start: Instant,
}

impl Timer {
    /// Counts a call of `name`, if a summary was asked for.
    pub(super) fn start(name: &str) -> Option<Timer> {
        let row = row_of(table()?, name)?;
        row.calls.fetch_add(1, Relaxed);
        Some(Timer { row, start: Instant::now() })
    }
}

impl Drop for Timer {
    #[cold]
    fn drop(&mut self) {
        self.row.nanoseconds.fetch_add(self.start.elapsed().as_nanos() as u64, Relaxed);
    }
}

fn row_of<'a>(table: &'a Table, name: &str) -> Option<&'a Row> {
    let mut hasher = DefaultHasher::new();
    name.hash(&mut hasher);
    let key = hasher.finish().max(1);
    let (before, after) = table.split_at(key as usize % table.len());
    after.iter().chain(before).find(|row| {
        if row.key.load(Relaxed) == 0 && row.key.compare_exchange(0, key, Relaxed, Relaxed).is_ok()
        {
            row.name.iter().zip(name.bytes()).for_each(|(to, byte)| to.store(byte, Relaxed));
        }
        row.key.load(Relaxed) == key
    })
}

fn table() -> Option<&'static Table> {
    // Threads that race here each map the file, which does no harm; waiting for one could, in a fork.
    static MAPPED: AtomicPtr<Table> = AtomicPtr::new(ptr::null_mut());
    if MAPPED.load(Acquire).is_null() {
        MAPPED.store(map()?, Release);
    }
    // SAFETY: a whole table is mapped there for good, and is only ever reached through atomics.
    unsafe { MAPPED.load(Acquire).as_ref() }
}

/// The file is gone if this process has outlived the launcher.
#[cfg(unix)]
fn map() -> Option<*mut Table> {
    use std::os::fd::AsRawFd;

    let path = std::env::var_os("TILERUN_SUMMARY_FILE")?;
    let file = std::fs::File::options().read(true).write(true).open(path).ok()?;
    let bytes = size_of::<Table>();
    if file.metadata().ok()?.len() != bytes as u64 {
        return None;
    }
    let access = libc::PROT_READ | libc::PROT_WRITE;
    // SAFETY: the system picks the address, so no other memory is touched.
    let start = unsafe {
        libc::mmap(ptr::null_mut(), bytes, access, libc::MAP_SHARED, file.as_raw_fd(), 0)
    };
    (start != libc::MAP_FAILED).then_some(start.cast())
}

#[cfg(not(unix))]
fn map() -> Option<*mut Table> {
    None
}
