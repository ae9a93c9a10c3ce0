//! What stands behind a handle, as the workers see it.

use std::cell::UnsafeCell;
use std::fmt;
use std::mem::MaybeUninit;
use std::ptr::NonNull;
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::sync::atomic::{AtomicBool, AtomicU32};
use std::sync::{Mutex, PoisonError};

use bytemuck::Pod;

use crate::memory::ALIGNMENT;
use crate::{Buffer, Home, OutOfMemory};

/// How a task uses an operand.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Mode {
    /// It only reads.
    Read,
    /// It reads and writes.
    Write,
    /// It writes, and the old contents need not be moved in.
    Overwrite,
}

impl Mode {
    /// Whether the task needs the old contents.
    #[inline]
    pub fn reads(self) -> bool {
        self != Self::Overwrite
    }

    /// Whether the task changes the contents.
    #[inline]
    pub fn writes(self) -> bool {
        self != Self::Read
    }
}

/// Who provides a handle's memory.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Storage {
    /// The caller, by `&mut`.
    Borrowed,
    /// The caller, by `&`. No task writes it.
    ReadOnly,
    /// The scope, which was given the value.
    Owned,
    /// The scope, from the first use to the release.
    Temporary,
    /// Another rank. A copy here gets memory as a temporary does.
    Remote,
}

impl Storage {
    #[inline]
    pub(super) fn is_lazy(self) -> bool {
        matches!(self, Self::Temporary | Self::Remote)
    }
}

/// A handle's position among those of its scope, counted from 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct DataId(pub(crate) u32);

impl DataId {
    /// The position, for a back end's own tables.
    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// A `*mut T` for some `T`, sized or not.
type Erased = MaybeUninit<[*mut u8; 2]>;

fn erase<T: ?Sized>(pointer: *mut T) -> Erased {
    const { assert!(size_of::<*mut T>() <= size_of::<Erased>()) };
    let mut erased = Erased::uninit();
    // SAFETY: the pointer fits, and is aligned as any pointer is.
    unsafe { erased.as_mut_ptr().cast::<*mut T>().write(pointer) };
    erased
}

/// The shape of a slice of plain elements.
#[derive(Clone, Copy)]
struct Plain {
    len: usize,
    bytes: usize,
    alignment: usize,
    /// Makes the `*mut [T]` of `len` elements at an address.
    slice_at: fn(*mut u8, usize) -> Erased,
}

const NO_WORKER: u32 = u32::MAX;

/// The data behind a handle.
#[repr(C)]
pub struct Data {
    pointer: UnsafeCell<Erased>,
    /// Whether `pointer` is set, and an owned value is still there.
    present: AtomicBool,
    poisoned: AtomicBool,
    storage: Storage,
    last_writer: AtomicU32,
    /// Null for lazy data, which starts where its buffer does.
    start: *mut u8,
    plain: Option<Plain>,
    home: Home,
    drop_value: Option<unsafe fn(*mut u8)>,
    /// The memory of lazy data. The lock settles which of several first readers provides it.
    buffer: Mutex<Option<Buffer<u8>>>,
}

// SAFETY: the cell is written only under the lock while `present` is false, and read only by those
// whom the graph gives access to the value, after they have seen `present` to be true. The value itself
// crosses threads only as an operand, whose mode demands that it be `Send` or `Sync`.
unsafe impl Sync for Data {}

impl Data {
    pub(crate) fn opaque<T: ?Sized>(value: *mut T, storage: Storage) -> Self {
        Self {
            pointer: UnsafeCell::new(erase(value)),
            present: AtomicBool::new(!storage.is_lazy()),
            poisoned: AtomicBool::new(false),
            storage,
            last_writer: AtomicU32::new(NO_WORKER),
            start: value.cast(),
            plain: None,
            home: Home::default(),
            drop_value: None,
            buffer: Mutex::new(None),
        }
    }

    pub(super) fn owned<T>(value: *mut T) -> Self {
        // SAFETY: `free` calls this once, with `value`.
        let drop_value: unsafe fn(*mut u8) = |start| unsafe { start.cast::<T>().drop_in_place() };
        let drop_value = std::mem::needs_drop::<T>().then_some(drop_value);
        Self { drop_value, ..Self::opaque(value, Storage::Owned) }
    }

    pub(crate) fn plain<T: Pod>(start: *mut T, len: usize, storage: Storage, home: Home) -> Self {
        let plain = Some(Plain {
            len,
            bytes: len.saturating_mul(size_of::<T>()),
            alignment: align_of::<T>(),
            slice_at: |start, len| {
                erase(std::ptr::slice_from_raw_parts_mut(start.cast::<T>(), len))
            },
        });
        Self {
            plain,
            home,
            ..Self::opaque(std::ptr::slice_from_raw_parts_mut(start, len), storage)
        }
    }

    pub(crate) fn lazy<T: Pod>(len: usize, storage: Storage, home: Home) -> Self {
        const { assert!(align_of::<T>() <= ALIGNMENT) };
        Self::plain(std::ptr::null_mut::<T>(), len, storage, home)
    }

    /// The same plain data, at `start`.
    pub(super) fn relocated(&self, start: *mut u8) -> Self {
        let plain = self.plain.expect("only plain data can move");
        assert!(start.addr().is_multiple_of(plain.alignment), "a copy of an operand is misaligned");
        let pointer = UnsafeCell::new((plain.slice_at)(start, plain.len));
        Self { pointer, ..Self::opaque(start, Storage::Borrowed) }
    }

    /// The size in bytes of plain data, which can move; `None` for any other.
    pub fn plain_bytes(&self) -> Option<usize> {
        self.plain.map(|plain| plain.bytes)
    }

    /// The alignment that a copy of plain data needs; `None` for any other.
    #[doc(hidden)]
    pub fn plain_alignment(&self) -> Option<usize> {
        self.plain.map(|plain| plain.alignment)
    }

    /// Where the data belongs. Data that is not plain has the default home.
    pub fn home(&self) -> Home {
        self.home
    }

    /// Who provides the memory.
    #[doc(hidden)]
    pub fn storage(&self) -> Storage {
        self.storage
    }

    /// The worker that finished the latest task to write the data.
    #[inline]
    pub fn last_writer(&self) -> Option<usize> {
        let worker = self.last_writer.load(Relaxed);
        (worker != NO_WORKER).then_some(worker as usize)
    }

    #[inline]
    pub(super) fn set_last_writer(&self, worker: usize) {
        // Storing the same value would take the line from the other cores for nothing.
        if self.last_writer() != Some(worker) {
            self.last_writer.store(worker as u32, Relaxed);
        }
    }

    /// Whether a task that writes the data has failed or been cancelled.
    #[doc(hidden)]
    pub fn is_poisoned(&self) -> bool {
        self.poisoned.load(Relaxed)
    }

    /// Marks the value as lost. Once a task has failed, that cancels those which name it.
    #[doc(hidden)]
    pub fn poison(&self) {
        self.poisoned.store(true, Relaxed);
    }

    /// The bytes of plain data in this process's memory; empty for other data. A temporary or
    /// remote handle that has no memory gets it now, and keeps it until its release task runs.
    ///
    /// Using the bytes is sound when it conflicts with no task that is running in place, and
    /// writes nothing [read-only](Storage::ReadOnly).
    #[doc(hidden)]
    pub fn bytes(&self) -> Result<NonNull<[u8]>, OutOfMemory> {
        // A policy may ask while an eviction runs, so lazy data answers under its lock.
        let start = if self.storage.is_lazy() { self.allocate()? } else { self.start };
        let start = NonNull::new(start).unwrap_or(NonNull::dangling());
        Ok(NonNull::slice_from_raw_parts(start, self.plain_bytes().unwrap_or(0)))
    }

    #[inline]
    pub(crate) fn materialize(&self) -> Result<(), OutOfMemory> {
        if self.present.load(Acquire) { Ok(()) } else { self.allocate().map(drop) }
    }

    /// The start of lazy data, which gets memory if it has none.
    fn allocate(&self) -> Result<*mut u8, OutOfMemory> {
        let mut buffer = self.buffer.lock().unwrap_or_else(PoisonError::into_inner);
        if let (None, Some(plain)) = (&*buffer, self.plain) {
            let start = buffer.insert(Buffer::recycled(plain.bytes)?).start().as_ptr();
            // SAFETY: we hold the lock, and nobody reads the cell while the data is absent.
            unsafe { *self.pointer.get() = (plain.slice_at)(start, plain.len) };
            self.present.store(true, Release);
        }
        Ok(buffer.as_ref().map_or(self.start, |buffer| buffer.start().as_ptr()))
    }

    /// # Safety
    /// The data must be present, and have been declared as a `T`.
    #[inline]
    pub(crate) unsafe fn pointer<T: ?Sized>(&self) -> *mut T {
        // SAFETY: by the contract, the cell holds a `*mut T` and is not being written.
        unsafe { self.pointer.get().cast::<*mut T>().read() }
    }

    /// Whether [`Self::free`] can have anything to do.
    pub(super) fn needs_freeing(&self) -> bool {
        self.storage.is_lazy() || self.drop_value.is_some()
    }

    /// Whether [`Self::free`] has anything to do now.
    pub(super) fn holds_memory(&self) -> bool {
        self.needs_freeing() && self.present.load(Acquire)
    }

    /// Drops what the scope owns here, if it is still there.
    ///
    /// # Safety
    /// Nobody may be using the data, and an owned value may never be used again.
    pub(super) unsafe fn free(&self) {
        if !self.needs_freeing() || !self.present.swap(false, Acquire) {
            return;
        }
        match self.drop_value {
            // SAFETY: the value was present until now, and is ours by the contract.
            Some(drop_value) => unsafe { drop_value(self.start) },
            None => *self.buffer.lock().unwrap_or_else(PoisonError::into_inner) = None,
        }
    }
}

impl fmt::Debug for Data {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Data")
            .field("storage", &self.storage)
            .field("home", &self.home)
            .finish_non_exhaustive()
    }
}

/// One use of a handle by a task. It is only ever lent, for no longer than its scope lives.
pub struct Operand {
    pub(super) data: NonNull<Data>,
    pub(super) id: DataId,
    pub(super) mode: Mode,
}

// SAFETY: an operand is a shared reference to `Data`, which is `Sync`.
unsafe impl Send for Operand {}
// SAFETY: as above.
unsafe impl Sync for Operand {}

impl Operand {
    /// The data.
    #[inline]
    pub fn data(&self) -> &Data {
        // SAFETY: an operand is lent only by an unfinished task, and a handle's data is kept until
        // its release, which waits for every such task.
        unsafe { self.data.as_ref() }
    }

    /// Which handle it is.
    #[inline]
    #[doc(hidden)]
    pub fn id(&self) -> DataId {
        self.id
    }

    /// How the task uses it.
    #[inline]
    pub fn mode(&self) -> Mode {
        self.mode
    }

    /// # Safety
    /// As for [`Data::pointer`].
    #[inline]
    pub(crate) unsafe fn pointer<T: ?Sized>(&self) -> *mut T {
        // SAFETY: by the contract.
        unsafe { self.data().pointer() }
    }
}

impl fmt::Debug for Operand {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Operand")
            .field("id", &self.id)
            .field("mode", &self.mode)
            .finish_non_exhaustive()
    }
}
