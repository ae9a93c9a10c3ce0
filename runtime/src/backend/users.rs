//! What the tracker keeps with each handle.

use super::Ticket;
use super::slots::Slots;

/// Ends a chain of reads.
pub(super) const NO_READ: u32 = u32::MAX;

/// The tasks that a handle's next user may have to follow.
#[derive(Clone, Copy)]
pub(super) struct Users {
    pub(super) writer: Ticket,
    /// The place in the tracker's log of the latest read since that writer.
    pub(super) last_read: u32,
}

impl Users {
    pub(super) const NONE: Self = Self { writer: Ticket::NONE, last_read: NO_READ };

    /// Whether all are known to have finished.
    pub(super) fn are_finished(self, slots: &Slots) -> bool {
        self.last_read == NO_READ && !slots.is_live(self.writer)
    }
}
