//! The caller's arrays of integers, which may have 32 bits or 64. The rule of `array` holds here too.

use super::{Array, Int, Pointer};

/// The address of some integers.
#[derive(Clone, Copy)]
pub struct Integers {
    first: Pointer,
    wide: bool,
}

impl Integers {
    /// # Safety
    /// As for [`Array::new`].
    #[inline(always)]
    pub(super) unsafe fn new(first: Pointer, wide: bool) -> Integers {
        Integers { first, wide }
    }

    /// Element `k`.
    #[inline(always)]
    pub fn at(self, k: usize) -> Int {
        // SAFETY: the rule of this module.
        unsafe {
            match self.wide {
                true => self.first.cast::<i64>().add(k).read_unaligned(),
                false => self.first.cast::<i32>().add(k).read_unaligned().into(),
            }
        }
    }

    /// Writes element `k`. The value is an index or a length, and so fits the caller's integer.
    #[inline(always)]
    pub fn put(self, k: usize, value: Int) {
        // SAFETY: the rule of this module.
        unsafe {
            match self.wide {
                true => self.first.cast::<i64>().add(k).write_unaligned(value),
                false => self.first.cast::<i32>().add(k).write_unaligned(value as i32),
            }
        }
    }

    /// Reads a scalar that not every call has to pass.
    pub fn get(self) -> Int {
        self.at(0)
    }

    /// Writes a scalar result.
    #[inline(always)]
    pub fn set(self, value: Int) {
        self.put(0, value);
    }

    /// Writes the first elements.
    pub fn fill(self, values: impl IntoIterator<Item = Int>) {
        values.into_iter().enumerate().for_each(|(k, value)| self.put(k, value));
    }

    /// Lets `find` write `len` indices from 0 in this memory, and then counts them from 1.
    #[inline(always)]
    pub fn with_indices<R>(self, len: usize, find: impl FnOnce(&mut [u32]) -> R) -> R {
        // SAFETY: the array has room for as many integers of 32 bits.
        let outcome = find(unsafe { Array::new(self.first.cast()) }.vector_mut(len));
        // Backwards, so that a wide one covers only narrow ones that have been read.
        for k in (0..len).rev() {
            self.put(k, Int::from(Integers { wide: false, ..self }.at(k) as u32) + 1);
        }
        outcome
    }
}
