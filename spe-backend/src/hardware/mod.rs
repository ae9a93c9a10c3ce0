//! The parts of a Cell that have rules of their own. They know nothing of tasks.

pub(crate) mod bus;
pub(crate) mod dma;
pub(crate) mod mailbox;
pub(crate) mod mfc;
