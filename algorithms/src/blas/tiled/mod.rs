//! The BLAS as loop nests on tiles, which any back end can run.

mod elementwise;
mod level3;
mod norm;
mod triangular;

pub use elementwise::{axpy, copy, set_identity};
pub use level3::{gemm, symm, syr2k, syrk};
pub(crate) use norm::{collect, size_for_each_row};
pub use norm::{column_norms, line_sums, norm};
pub use triangular::{solve_from_left, triangular_gram, triangular_inverse, trmm, trsm};
