//! The names by which tasks refer to data.

use std::fmt;
use std::marker::PhantomData;

use crate::backend::Mode;
use crate::operands::{Read, Write};

/// Names a `T` that a [`Scope`](crate::Scope) manages. Any other scope refuses it.
pub struct Handle<'s, T: ?Sized> {
    /// Unique in the life of the process, which is what makes it safe to trust `T`.
    pub(crate) key: u64,
    /// Invariant in `T`, like the `&mut T` that it can yield.
    marker: PhantomData<fn(&'s (), *mut T) -> *mut T>,
}

impl<'s, T: ?Sized> Handle<'s, T> {
    pub(crate) fn new(key: u64) -> Self {
        Self { key, marker: PhantomData }
    }

    /// The task gets `&T`, after the last earlier writer.
    pub fn read(self) -> Read<'s, T> {
        Read(self)
    }

    /// The task gets `&mut T`, after all earlier readers and writers.
    pub fn write(self) -> Write<'s, T> {
        Write(self, Mode::Write)
    }

    /// Like [`write`](Self::write), for a task that does not look at the old value: a back end
    /// that moves data need not fetch it, so the task may see any values.
    pub fn overwrite(self) -> Write<'s, T> {
        Write(self, Mode::Overwrite)
    }
}

impl<T: ?Sized> Clone for Handle<'_, T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T: ?Sized> Copy for Handle<'_, T> {}

impl<T: ?Sized> PartialEq for Handle<'_, T> {
    fn eq(&self, other: &Self) -> bool {
        self.key == other.key
    }
}

impl<T: ?Sized> Eq for Handle<'_, T> {}

impl<T: ?Sized> fmt::Debug for Handle<'_, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Handle({:#x})", self.key)
    }
}

/// Where plain data belongs, as a coordinate that a back end maps to its ranks or memories.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Home {
    /// The tile row.
    pub row: usize,
    /// The tile column.
    pub col: usize,
}

impl Home {
    /// The home of tile (`row`, `col`).
    pub const fn new(row: usize, col: usize) -> Self {
        Self { row, col }
    }
}
