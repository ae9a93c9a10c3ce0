//! The arithmetic of tilerun: scalars, strided views, the layout of a tile, and SIMD kernels.
//!
//! Nothing here starts a thread or allocates. [`Kernels`] lists the kernels and their contracts;
//! [`kernels`] gives the table for the widest instruction set that the processor has.
//! Every kernel is written once, over the small vector trait in `arch`.

// SIMD code indexes arrays of registers by constants, side by side. Iterators would hide that, and
// their closures would be compiled without the instruction set.
#![allow(clippy::needless_range_loop)]

mod access;
mod arch;
mod cholesky;
mod gemm;
mod level1;
mod level2;
mod lu;
mod matrix;
mod qr;
mod reduction;
mod table;
mod tridiagonal;
mod trsm;

pub use access::{STACK_TILE, with_stack};
pub use arch::{Isa, IsaError};
pub use gemm::{Plain, Product};
pub use level1::Measure;
pub use level2::InOut;
pub use lu::{Swap, elimination_step};
pub use matrix::{
    Action, C32, C64, Diagonal, HasReal, Layout, MatMut, MatRef, Operator, Part, Real, Scalar,
    Side, TileShape, Transpose, Triangle, Triangular, ViewError, chunks, evenly, midpoint,
    safe_reciprocal, split,
};
pub use qr::{Reflectors, Top, has_row_vectors, scalar_factor, t_factors_len};
pub use reduction::{PASS_COLS, Pass, RankTwo, Reflection};
pub use table::{Kernels, kernels, kernels_for};
pub use tridiagonal::{
    BISECTED, POINTS, PerPoint, Points, Poles, Sturm, TridiagonalKernels, tridiagonal_kernels,
};
pub use trsm::by_halves;
