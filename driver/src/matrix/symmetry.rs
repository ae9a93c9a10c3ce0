//! Whether a matrix that declares no symmetry is Hermitian all the same.
//!
//! Two products with a probe vector point to the least symmetric row, which is then compared with
//! its column entry by entry. So no second matrix is needed, on any back end.

use crate::matrix::algebra::product;
use crate::matrix::random::Random;
use crate::number::Number;
use std::fmt;
use tilerun::{Matrix, Real, Result, TileMatrix, Transpose};

/// The asymmetry, in epsilons, that leaves Cholesky as accurate as LU would be.
const HARMLESS_ASYMMETRY: f64 = 16.0;

/// The relative asymmetry that Cholesky accepts as rounding in the program that wrote the matrix.
pub const ROUNDING_ASYMMETRY: f64 = 1e-12;

/// The relative asymmetry up to which `auto` takes a matrix for Hermitian.
pub fn harmless<T: Number>() -> f64 {
    HARMLESS_ASYMMETRY * T::Real::EPSILON.to_f64()
}

/// Two entries that should be each other's conjugates.
pub struct Asymmetry<T> {
    /// Counted from 1.
    pub position: (usize, usize),
    pub values: (T, T),
}

/// A pair whose difference, relative to the entries or their diagonal, is above `tolerance`.
pub fn find<T: Number>(a: &TileMatrix<T>, tolerance: f64) -> Result<Option<Asymmetry<T>>> {
    let n = a.rows();
    // No entry of a positive definite matrix is above the product of its two roots.
    let roots: Vec<f64> = a.diagonal()?.into_iter().map(|entry| entry.size().sqrt()).collect();
    let scaled = |k: usize, size: f64| if roots[k] > 0.0 { size / roots[k] } else { size };
    let both_ways = |x: Matrix<T>| -> Result<_> {
        Ok((product(a, Transpose::No, &x)?, product(a, Transpose::Adjoint, &x)?))
    };
    let worst = |badness: &dyn Fn(usize) -> f64| {
        (0..n).min_by(|&i, &j| badness(j).abs().total_cmp(&badness(i).abs()))
    };

    let weight = |i| 1.0 + Random::general((n, 1), 0).at::<f64>(i, 0);
    let (ax, ahx) = both_ways(Matrix::from_fn(n, 1, |i, _| T::of(scaled(i, weight(i))))?)?;
    let Some(j) = worst(&|i| scaled(i, (ax[(i, 0)] - ahx[(i, 0)]).size())) else { return Ok(None) };

    let (column, row) =
        both_ways(Matrix::from_fn(n, 1, |i, _| if i == j { T::ONE } else { T::ZERO })?)?;
    let excess = |i: usize| {
        let (down, across) = (column[(i, 0)], row[(i, 0)]);
        let scale = (roots[i] * roots[j]).max(down.size()).max(across.size());
        if down == across { 0.0 } else { (down - across).size() / scale }
    };
    let i = worst(&excess).filter(|&i| excess(i) > tolerance);
    Ok(i.map(|i| Asymmetry {
        position: (i + 1, j + 1),
        values: (column[(i, 0)], row[(i, 0)].conj()),
    }))
}

impl<T: Number> fmt::Display for Asymmetry<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { position: (i, j), values: (first, second) } = self;
        let show = |value: &T| match T::COMPLEX {
            true => format!("{:?}{:+?}i", value.re(), value.im()),
            false => format!("{value:?}"),
        };
        let kind = if T::COMPLEX { "Hermitian" } else { "symmetric" };
        write!(f, "the matrix is not {kind}: entry ({i}, {j}) is {}", show(first))?;
        if i == j {
            write!(f, ", which is not real")
        } else {
            write!(f, ", but entry ({j}, {i}) is {}", show(second))
        }
    }
}
