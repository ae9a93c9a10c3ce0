//! Dense linear algebra on a dataflow task runtime, in Rust alone.
//!
//! ```
//! let a = [[4.0, 2.0], [2.0, 5.0]];
//! let cholesky = tilerun::Cholesky::new(&a)?;
//! let x = cholesky.solve(&[8.0, 12.0])?;
//! assert_eq!(x.as_slice(), [1.0, 2.0]);
//! # Ok::<(), tilerun::Error>(())
//! ```
//!
//! | for | use |
//! |---|---|
//! | One system, by the method that suits it | [`solve`] |
//! | A factorization to use again | [`Cholesky`], [`Lu`], [`Qr`], [`Lq`], [`Mixed`] |
//! | A large sparse positive definite system | [`SparseCholesky`], of a [`SparseMatrix`] |
//! | The rank, the 2-norm or the condition number | [`SingularValues`] |
//! | The BLAS and LAPACK, in place on your own memory | [`dense`], on [`MatRef`] and [`MatMut`] |
//! | Several operations with no barrier between them | [`graph`], on a [`TileMatrix`] |
//! | A task graph of your own | [`Runtime::scope`], on [`global`] or a [`host::Builder`] |
//! | Any of these on a model of the Cell | [`spe::Builder`] |

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
#[doc = include_str!("../docs/linear-algebra.md")]
#[doc = include_str!("../docs/singular-values.md")]
#[doc = include_str!("../docs/sparse.md")]
#[doc = include_str!("../docs/task-graphs.md")]
mod manual {}

mod factors;
mod interop;
mod matrix;
mod solve;

pub use factors::{Cholesky, LogDeterminant, Lq, Lu, Mixed, Qr, SingularValues, SparseCholesky};
pub use matrix::{AsMatrix, AsMatrixMut, Matrix};
pub use solve::{Method, Solution, solve};
pub use tilerun_algorithms::sparse::{SparseAnalysis, SparseMatrix};
pub use tilerun_algorithms::{
    Context, DEFAULT_TILE_SIZE, Error, Fallback, Norm, Pivoting, Refinement, Result, Shared,
    Structure, Symmetric, TileMatrix, Tiles, dense, graph,
};
pub use tilerun_host_backend as host;
pub use tilerun_host_backend::global;
#[cfg(feature = "mpi")]
pub use tilerun_mpi_backend as mpi;
pub use tilerun_runtime as runtime;
pub use tilerun_runtime::{Handle, Runtime, Scope, overwrite_all, read_all, write_all};
pub use tilerun_spe_backend as spe;
pub use tilerun_tile_kernels::{
    C32, C64, Diagonal, Isa, IsaError, Layout, MatMut, MatRef, Part, Real, Scalar, Side, Transpose,
    Triangle, Triangular, ViewError,
};
