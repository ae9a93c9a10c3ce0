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
//! | Columns that may be redundant, or a semidefinite matrix | [`PivotedQr`], [`PivotedCholesky`] |
//! | A large sparse positive definite system | [`SparseCholesky`], of a [`SparseMatrix`] |
//! | Eigenvalues and eigenvectors, or a function of a matrix | [`HermitianEigen`], [`DefiniteEigen`] |
//! | Singular vectors, a pseudo-inverse or a null space | [`Svd`] |
//! | The rank, the 2-norm or the condition number | [`SingularValues`] |
//! | The BLAS and LAPACK, in place on your own memory | [`dense`], on [`MatRef`] and [`MatMut`] |
//! | Several operations with no barrier between them | [`graph`], on a [`TileMatrix`] |
//! | A task graph of your own | [`Runtime::scope`], on [`global`] or a [`host::Builder`] |
//! | Any of these on a model of the Cell, or across ranks | The modules `spe` and `mpi` |
//!
//! # Features
//!
//! None is on by default.
//!
//! | feature | adds |
//! |---|---|
//! | `ndarray`, `nalgebra`, `faer` | [`AsMatrix`] and [`AsMatrixMut`] for that crate's matrices |
//! | `spe` | The module `spe`, a software model of the Cell |
//! | `mpi` | The module `mpi`. It needs an MPI library |
//! | `opencl` | The module `opencl`. To run, it needs an OpenCL driver |
//! | `hwloc` | Workers that know their caches and NUMA nodes. It needs the hwloc library |
//! | `tracing` | A span of the `tracing` crate for each task |
//!
//! # Debug builds
//!
//! Unoptimised kernels are very slow. Put this in the `Cargo.toml` of your workspace:
//!
//! ```toml
//! [profile.dev.package.tilerun-tile-kernels]
//! opt-level = 3
//! ```
//!
//! # Stability
//!
//! What is documented here is stable, unless it takes or returns a type that this crate does not
//! export. The rest of the crates under it, such as the kernels and the interface to back ends, may
//! change in any release. So may the last bits of a result.

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
#[doc = include_str!("../docs/eigenvalues.md")]
#[doc = include_str!("../docs/extending.md")]
#[doc = include_str!("../docs/linear-algebra.md")]
#[doc = include_str!("../docs/memory-bound.md")]
#[doc = include_str!("../docs/rank.md")]
#[doc = include_str!("../docs/singular-values.md")]
#[doc = include_str!("../docs/sparse.md")]
#[doc = include_str!("../docs/spe-model.md")]
#[doc = include_str!("../docs/task-graphs.md")]
#[doc = include_str!("../docs/traces.md")]
#[cfg_attr(feature = "mpi", doc = include_str!("../docs/mpi.md"))]
#[cfg_attr(feature = "opencl", doc = include_str!("../docs/opencl.md"))]
mod manual {}

mod factors;
mod interop;
mod matrix;
mod solve;

pub use factors::{
    Cholesky, DefiniteEigen, Extent, HermitianEigen, LogDeterminant, Lq, Lu, Mixed,
    PivotedCholesky, PivotedQr, Qr, SingularValues, SparseCholesky, Svd,
};
pub use matrix::{AsMatrix, AsMatrixMut, Matrix};
pub use solve::{Method, Solution, solve};
pub use tilerun_algorithms::sparse::{SparseAnalysis, SparseMatrix};
pub use tilerun_algorithms::{
    Context, DEFAULT_TILE_SIZE, Error, Fallback, Norm, Pencil, Pivoting, Refinement, Result,
    Shared, Spectrum, Structure, Symmetric, TileMatrix, TileOrder, Tiles, dense, graph,
};
pub use tilerun_host_backend::global;
#[cfg(feature = "mpi")]
#[doc(inline)]
pub use tilerun_mpi_backend as mpi;
#[cfg(feature = "opencl")]
#[doc(inline)]
pub use tilerun_opencl_backend as opencl;
pub use tilerun_runtime::{Handle, Runtime, Scope, overwrite_all, read_all, write_all};
#[cfg(feature = "spe")]
#[doc(inline)]
pub use tilerun_spe_backend as spe;
pub use tilerun_tile_kernels::{
    C32, C64, Diagonal, HasReal, Isa, IsaError, Layout, MatMut, MatRef, Part, Real, Scalar, Side,
    Transpose, Triangle, Triangular, ViewError,
};

/// Runs task graphs on the cores of this machine.
///
/// The thread that opens a scope is its worker 0. The other workers are threads that start with
/// the first scope, serve every open scope, and sleep when none has a task for them.
///
/// ```
/// let runtime = tilerun::host::Builder::new().threads(2).build();
/// let lu = tilerun::Lu::with(&runtime, &[[0.0, 2.0], [1.0, 1.0]], tilerun::Pivoting::Partial)?;
/// assert_eq!(lu.pivots()?, [1, 1]);
/// # Ok::<(), tilerun::Error>(())
/// ```
pub mod host {
    pub use tilerun_host_backend::{
        Builder, DEFAULT_WINDOW, MAX_THREADS, Place, Topology, default_threads, set_threads,
    };
}

/// The task runtime.
///
/// A program opens a [`Scope`], shares its data as [`Handle`]s, and submits tasks that say which
/// handles they read and write. The result is that of running the tasks in submission order; those
/// that do not conflict run at the same time.
///
/// ```
/// let (mut x, mut y) = (3, 4);
/// tilerun::global().scope(|s| {
///     let (x, y) = (s.share(&mut x), s.share(&mut y));
///     s.task("double").run(x.write(), |x| *x *= 2);
///     s.task("add").run((x.read(), y.write()), |(x, y)| *y += *x);
/// })?;
/// assert_eq!(y, 10);
/// # Ok::<(), tilerun::runtime::Error>(())
/// ```
pub mod runtime {
    pub use tilerun_runtime::{
        BoxError, Buffer, Error, Fault, Handle, Home, Label, Operands, OutOfMemory, POOL_CAP_BYTES,
        Pod, Policy, Precision, Recorder, Refusal, Runtime, Scope, TaskBuilder, TaskId, operands,
        overwrite_all, policy, read_all, record, trim_pool, with_scratch, write_all,
    };
}
