//! A mailbox: a short queue of 32-bit words between the PPE and one SPE.

use std::collections::VecDeque;

pub(crate) const INBOUND_WORDS: usize = 4;
pub(crate) const OUTBOUND_WORDS: usize = 1;

#[derive(Default)]
pub(crate) struct Mailbox<const WORDS: usize>(VecDeque<u32>);

impl<const WORDS: usize> Mailbox<WORDS> {
    pub(crate) fn is_full(&self) -> bool {
        self.0.len() == WORDS
    }

    /// # Panics
    /// If the mailbox is full: the hardware would lose a word, or stall the writer.
    pub(crate) fn write(&mut self, word: u32) {
        assert!(!self.is_full(), "a mailbox of {WORDS} words overflowed");
        self.0.push_back(word);
    }

    pub(crate) fn read(&mut self) -> Option<u32> {
        self.0.pop_front()
    }
}
