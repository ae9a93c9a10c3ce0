//! A task's closure with its type erased, stored without allocation when it is small.

use std::mem::MaybeUninit;

use super::Operand;
use crate::BoxError;

/// Twelve words: with them a task fills four cache lines.
type Payload = MaybeUninit<[usize; 12]>;
/// Consumes the closure in the payload: calls it if there are operands, and drops it if not.
type Consume = unsafe fn(*mut Payload, Option<&[Operand]>) -> Result<(), BoxError>;

#[repr(C)]
pub(super) struct Body {
    consume: Consume,
    payload: Payload,
}

impl Body {
    pub(super) const EMPTY: Self = Self { consume: |_, _| Ok(()), payload: Payload::uninit() };

    /// Forgets the closure, which has been consumed.
    pub(super) fn clear(&mut self) {
        self.consume = Self::EMPTY.consume;
    }

    #[inline]
    pub(super) fn set<F: FnOnce(&[Operand]) -> Result<(), BoxError>>(&mut self, closure: F) {
        if const { size_of::<F>() <= size_of::<Payload>() && align_of::<F>() <= align_of::<Payload>() }
        {
            // SAFETY: just checked.
            unsafe { self.set_inline(closure) }
        } else {
            // SAFETY: a box of a sized value is one word.
            unsafe { self.set_inline(Box::new(closure)) }
        }
    }

    /// # Safety
    /// `F` must fit the payload's size and alignment.
    #[inline]
    unsafe fn set_inline<F: FnOnce(&[Operand]) -> Result<(), BoxError>>(&mut self, closure: F) {
        // SAFETY: by the contract.
        unsafe { self.payload.as_mut_ptr().cast::<F>().write(closure) };
        self.consume = |payload, operands| {
            // SAFETY: the payload holds the `F` written above, and is consumed once.
            let closure = unsafe { payload.cast::<F>().read() };
            operands.map_or(Ok(()), closure)
        };
    }

    /// Calls the closure on `operands`, or drops it if there are none.
    ///
    /// # Safety
    /// At most once per closure, while what it borrows lives, and with operands that it expects.
    #[inline]
    pub(super) unsafe fn consume(&mut self, operands: Option<&[Operand]>) -> Result<(), BoxError> {
        // SAFETY: by the contract.
        unsafe { (self.consume)(&raw mut self.payload, operands) }
    }
}
