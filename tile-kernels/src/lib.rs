//! The arithmetic of tilerun: scalars, strided views, the layout of a tile, and SIMD kernels.
//!
//! Nothing here starts a thread or allocates. [`Kernels`] lists the kernels and their contracts;
//! [`Scalar::kernels`] gives the table for the widest instruction set that the processor has.
//! Every kernel is written once, over the small vector trait in `simd`.

// SIMD code indexes arrays of registers by constants, side by side. Iterators would hide that, and
// their closures would be compiled without the instruction set.
#![allow(clippy::needless_range_loop)]

mod block_reflector;
mod cache;
mod cholesky;
mod convert;
mod copy;
mod corner;
mod eliminate;
mod few_rows;
mod gemm;
mod gemv;
mod geometry;
mod householder;
mod isa;
mod largest;
mod level2;
mod lu;
mod lu_small;
mod micro;
mod norms;
mod options;
mod outer;
mod pass;
mod prefetch;
mod qr;
mod reflect;
mod scalar;
mod simd;
mod stack;
mod streams;
mod strip;
mod substitute;
mod swap;
mod table;
mod tile;
mod triangular;
mod vectors;
mod view;

pub use cache::{pass_depth, pass_height};
pub use eliminate::elimination_step;
pub use gemm::Product;
pub use gemv::InOut;
pub use isa::{Isa, IsaError};
pub use norms::Measure;
pub use options::{Diagonal, Part, Side, Transpose, Triangle, Triangular};
pub use pass::is_streamed;
pub use qr::{Top, has_row_vectors};
pub use reflect::{Reflectors, block_factors_len, scalar_factor};
pub use scalar::{C32, C64, HasReal, Real, Scalar};
pub use stack::{STACK_TILE, with_stack};
pub use swap::Swap;
pub use table::Kernels;
pub use tile::{Layout, TileShape};
pub use triangular::Action;
pub use view::{MatMut, MatRef, ViewError};
