//! The table of the kernels on tridiagonal and bidiagonal matrices.

use super::secular::{
    PerPoint, Points, Poles, exact_weights, secular_sums, secular_vector, vector_sums,
};
use super::sturm::{Sturm, bisect};
use crate::arch::{PerIsa, Simd, per_isa};

/// The kernels for [`Isa::current`](crate::Isa::current). The function of the same name has the contract of each.
pub fn tridiagonal_kernels() -> &'static dyn TridiagonalKernels {
    static KERNELS: PerIsa<dyn TridiagonalKernels> = per_isa!();
    KERNELS.current()
}

/// The kernels on one instruction set.
pub trait TridiagonalKernels: Sync {
    /// The sums from which the next guess at each root of a secular equation follows.
    fn secular_sums(
        &self,
        poles: Poles,
        z: &[f64],
        at: &Points,
        ends: &[PerPoint; 2],
    ) -> [PerPoint; 4];

    /// The z² of some poles, with which `roots` are exact.
    fn exact_weights(&self, poles: Poles, roots: &[Points], own: &PerPoint) -> PerPoint;

    /// The lengths of some eigenvectors, and their products with two rows.
    fn vector_sums(&self, poles: Poles, z: &[f64], at: &Points, rows: [&[f64]; 2])
    -> [PerPoint; 4];

    /// One eigenvector, given its root's origin and offset, and a scale.
    fn secular_vector(&self, poles: Poles, z: &[f64], root: [f64; 3], v: &mut [f64]);

    /// Some eigenvalues, given the number of the first and a bound below it.
    fn bisect(&self, t: Sturm, first: (usize, f64), values: &mut [f64]);
}

impl<S: Simd<f64>> TridiagonalKernels for S {
    fn secular_sums(
        &self,
        poles: Poles,
        z: &[f64],
        at: &Points,
        ends: &[PerPoint; 2],
    ) -> [PerPoint; 4] {
        secular_sums(*self, poles, z, at, ends)
    }

    fn exact_weights(&self, poles: Poles, roots: &[Points], own: &PerPoint) -> PerPoint {
        exact_weights(*self, poles, roots, own)
    }

    fn vector_sums(
        &self,
        poles: Poles,
        z: &[f64],
        at: &Points,
        rows: [&[f64]; 2],
    ) -> [PerPoint; 4] {
        vector_sums(*self, poles, z, at, rows)
    }

    fn secular_vector(&self, poles: Poles, z: &[f64], root: [f64; 3], v: &mut [f64]) {
        secular_vector(*self, poles, z, root, v);
    }

    fn bisect(&self, t: Sturm, first: (usize, f64), values: &mut [f64]) {
        bisect(*self, t, first, values);
    }
}
