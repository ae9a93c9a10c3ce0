//! How kernels reach memory: checked loads and stores, buffers on the stack, and prefetching.

mod ahead;
mod masks;
mod slices;
mod stack;
mod tiny;
mod vectors;

pub(crate) use ahead::{Ahead, Cursor, STREAMS};
pub(crate) use slices::{Whole, read_from, registers_of, write_to};
pub(crate) use stack::{STACK_COLUMN, with_frame};
pub use stack::{STACK_TILE, with_stack};
pub(crate) use tiny::{TINY, tiny};
pub(crate) use vectors::{Span, Vectors, exchange_rows, for_spans, for_spans_by_kind, sweep};
