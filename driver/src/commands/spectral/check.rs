//! How well values and vectors fit the original matrix.

use crate::engine::Engine;
use crate::failure::Result;
use crate::io::report::Report;
use crate::matrix::algebra::product;
use crate::matrix::original::Original;
use crate::matrix::random::Random;
use crate::number::{Number, Precision};
use crate::solver::check::{Residual, backward_error};
use tilerun::runtime::trim_pool;
use tilerun::{Matrix, Norm, Real, Scalar, TileMatrix, Transpose};

/// The random combinations of the vectors that stand for them all.
const PROBES: usize = 4;

/// The largest relative error that was found.
pub struct Check(f64);

impl Check {
    /// The memory of a check of vectors, without those.
    pub fn bytes<T: Number>(engine: &Engine, shape: (usize, usize)) -> f64 {
        engine.bytes::<T::Wide>(shape) + engine.sides_bytes::<T>(shape, PROBES)
    }

    /// Values alone must have the Frobenius `norm` of their matrix, and eigenvalues its `diagonal`'s sum.
    pub fn of_values<T: Number>(values: &[T::Real], norm: T::Real, diagonal: Option<&[T]>) -> Self {
        if !norm.is_finite() {
            // It can overflow where no value does, and then there is nothing to compare with.
            return Check(0.0);
        }
        let scale = norm.max_or_nan(T::Real::MIN_POSITIVE).to_f64();
        let values = values.iter().map(|value| value.to_f64() / scale);
        let length = values.clone().fold(0.0, f64::hypot) - norm.to_f64() / scale;
        let pairs = values.zip(diagonal.unwrap_or_default());
        let trace: f64 = pairs.map(|(value, entry)| value - entry.re().to_f64() / scale).sum();
        Check(length.abs().max_or_nan(trace.abs()))
    }

    /// `A·V = B·V·diag(values)` and `Vᴴ·B·V = I`, where B may be the identity.
    pub fn of_eigenvectors<T: Number>(
        engine: &Engine,
        (a, b): (&Original, Option<&Original>),
        values: &[T::Real],
        v: &Matrix<T>,
    ) -> Result<Self> {
        let [x, scaled] = probes::<T>(values)?;
        let (y, z) = (combine(v, &x)?, combine(v, &scaled)?);
        let Some(b) = b else {
            let fit = misfit(&load::<T>(engine, a)?, Transpose::No, &y, &z, 0.0)?;
            return Ok(Check(fit.max_or_nan(skew(v, &y, &x, 1.0))));
        };
        let b = load::<T>(engine, b)?;
        let (by, bz) = (product(&b, Transpose::No, &y)?, product(&b, Transpose::No, &z)?);
        let b_norm = b.norm(Norm::Frobenius)?;
        drop(b);
        let fit = misfit(&load::<T>(engine, a)?, Transpose::No, &y, &bz, b_norm * length(&z))?;
        // The vectors are as long as B is small, and their products lose that much to rounding.
        let growth = (length(v) * b_norm.sqrt()).powi(2) / v.cols().max(1) as f64;
        Ok(Check(fit.max_or_nan(skew(v, &by, &x, growth))))
    }

    /// `A = U·diag(values)·Vᴴ`, and that U and V are orthonormal.
    pub fn of_singular_vectors<T: Number>(
        engine: &Engine,
        a: &Original,
        values: &[T::Real],
        (u, v): (&Matrix<T>, &Matrix<T>),
    ) -> Result<Self> {
        // The square one reaches all of A.
        let (op, square, long) =
            if u.rows() < v.rows() { (Transpose::Adjoint, u, v) } else { (Transpose::No, v, u) };
        let [x, scaled] = probes::<T>(values)?;
        let y = combine(square, &x)?;
        let skews = skew(square, &y, &x, 1.0).max_or_nan(skew(long, &combine(long, &x)?, &x, 1.0));
        let fit = misfit(&load::<T>(engine, a)?, op, &y, &combine(long, &scaled)?, 0.0)?;
        Ok(Check(fit.max_or_nan(skews)))
    }

    /// Fails unless the error is as small as a stable method leaves it, and reports it otherwise.
    pub fn conclude(
        self,
        shape: (usize, usize),
        precision: Precision,
        advice: &str,
        report: &mut Report,
    ) -> Result<()> {
        Residual { backward: self.0, norm: 0.0 }.judge(shape, precision, advice)?;
        report.line("residual", format!("{:.1e}", self.0)).key("residual", self.0);
        Ok(())
    }
}

fn load<T: Number>(engine: &Engine, original: &Original) -> Result<TileMatrix<T::Wide>> {
    // What the decomposition gave back would otherwise stay resident beside the original.
    trim_pool();
    original.load(engine, original.structure())
}

/// A random X, and `diag(values)·X`. X is short enough that no product with it overflows.
fn probes<T: Number>(values: &[T::Real]) -> Result<[Matrix<T::Wide>; 2]> {
    let count = values.len();
    let (random, shrink) = (Random::general((count, PROBES), 0), 1.0 / (count as f64).sqrt());
    let x = Matrix::from_fn(count, PROBES, |i, j| random.at::<T::Wide>(i, j).scaled(shrink))?;
    let scaled = Matrix::from_fn(count, PROBES, |i, j| x[(i, j)].scaled(values[i].to_f64()))?;
    Ok([x, scaled])
}

fn column<T: Number>(a: &Matrix<T>, j: usize) -> &[T] {
    &a.as_slice()[j * a.rows()..][..a.rows()]
}

/// `V·X` in double precision, with no copy of V.
fn combine<T: Number>(v: &Matrix<T>, x: &Matrix<T::Wide>) -> Result<Matrix<T::Wide>> {
    let mut y = Matrix::<T::Wide>::zeros(v.rows(), PROBES)?;
    for k in 0..v.cols() {
        for (j, sums) in y.as_mut_slice().chunks_mut(v.rows()).enumerate() {
            let (terms, weight) = (sums.iter_mut().zip(column(v, k)), x[(k, j)]);
            terms.for_each(|(sum, entry)| *sum += entry.cast::<T::Wide>() * weight);
        }
    }
    Ok(y)
}

/// `‖op(A)·Y − Z‖` over `‖A‖·‖Y‖ + z_size`.
fn misfit<W: Number>(
    a: &TileMatrix<W>,
    op: Transpose,
    y: &Matrix<W>,
    z: &Matrix<W>,
    z_size: f64,
) -> Result<f64> {
    let ay = product(a, op, y)?;
    let errors = ay.as_slice().iter().zip(z.as_slice()).map(|(&p, &q)| (p - q).size());
    let a_norm = a.norm(Norm::Frobenius)?.to_f64().clamp(f64::MIN_POSITIVE, f64::MAX);
    Ok(backward_error(errors.fold(0.0, f64::hypot), a_norm, length(y), z_size))
}

/// `‖Vᴴ·Y − X‖` over `growth·‖X‖`.
fn skew<T: Number>(v: &Matrix<T>, y: &Matrix<T::Wide>, x: &Matrix<T::Wide>, growth: f64) -> f64 {
    let error = |k: usize, j: usize| {
        let terms = column(v, k).iter().zip(column(y, j));
        terms.fold(-x[(k, j)], |sum, (p, &q)| sum + p.cast::<T::Wide>().conj() * q).size()
    };
    let errors = (0..v.cols()).flat_map(|k| (0..PROBES).map(move |j| error(k, j)));
    backward_error(errors.fold(0.0, f64::hypot), growth, length(x), 0.0)
}

/// The Frobenius norm.
fn length<T: Number>(a: &Matrix<T>) -> f64 {
    a.as_slice().iter().map(|entry| entry.size()).fold(0.0, f64::hypot)
}
