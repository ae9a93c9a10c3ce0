//! The pipeline against published traces, and every kernel against plain loops.

mod kernels;
mod pipeline;
mod times;
