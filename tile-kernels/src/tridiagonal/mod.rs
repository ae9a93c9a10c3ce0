//! The inner loops on tridiagonal and bidiagonal matrices. They take n² operations where the rest
//! takes n³, so they work in `f64` for every type of element.

mod secular;
mod sturm;
mod table;

pub use secular::{POINTS, PerPoint, Points, Poles};
pub use sturm::{BISECTED, Sturm};
pub use table::{TridiagonalKernels, tridiagonal_kernels};
