//! How good a result is, judged in double precision against the original matrix.

use crate::engine::Engine;
use crate::failure::{Failure, Result};
use crate::io::console;
use crate::io::report::Report;
use crate::matrix::algebra::{column_norms, product};
use crate::matrix::original::Original;
use crate::matrix::symmetry::ROUNDING_ASYMMETRY;
use crate::number::{Number, Precision};
use tilerun::{Error, Matrix, Norm, Real, Transpose};

/// The backward error that passes, in units of n·epsilon, as in LAPACK's tests.
const PASSING_RATIO: f64 = 30.0;

/// What A·X = B is meant to be.
#[derive(Clone, Copy)]
pub enum Fit {
    Exact,
    /// The residual need only be orthogonal to the columns of A. If the solver has left out a part
    /// E of A, with a 2-norm of at most `dropped`, then Aᴴ·r = Eᴴ·r, and that much is no error.
    LeastSquares {
        dropped: f64,
    },
}

impl Fit {
    pub fn at_full_rank((rows, cols): (usize, usize)) -> Self {
        if rows > cols { Self::LeastSquares { dropped: 0.0 } } else { Self::Exact }
    }
}

/// How far A·X is from B.
pub struct Residual {
    /// The normwise backward error of the worst column.
    pub backward: f64,
    /// The Frobenius norm of B − A·X.
    pub norm: f64,
}

impl Residual {
    pub fn of<W: Number>(
        engine: &Engine,
        original: &Original,
        x: &Matrix<W>,
        b: &Matrix<W>,
        fit: Fit,
    ) -> Result<Self> {
        // What the factors gave back would otherwise stay resident beside the original.
        tilerun::runtime::trim_pool();
        let a = original.load::<W>(engine, original.structure())?;
        let ax = product(&a, Transpose::No, x)?;
        let r = Matrix::from_fn(b.rows(), b.cols(), |i, j| b[(i, j)] - ax[(i, j)])?;
        let lengths = column_norms(a.context(), Norm::Frobenius, &r)?;

        let kind = if matches!(fit, Fit::Exact) { Norm::Infinity } else { Norm::Frobenius };
        let sizes = |thin| column_norms(a.context(), kind, thin);
        let (a_size, x_sizes, b_sizes) = (a.norm(kind)?.to_f64(), sizes(x)?, sizes(b)?);
        let mut errors = sizes(&r)?;
        if let Fit::LeastSquares { dropped } = fit {
            // Only ‖Aᴴ·r‖ / ‖A‖ of the residual counts. Unit columns keep the product in range.
            let unit = |i, j: usize| {
                if lengths[j] > 0.0 { r[(i, j)].quotient(W::of(lengths[j])) } else { W::ZERO }
            };
            let gradient =
                product(&a, Transpose::Adjoint, &Matrix::from_fn(r.rows(), r.cols(), unit)?)?;
            errors.iter_mut().zip(sizes(&gradient)?).for_each(|(error, size)| {
                *error *= ratio((size - dropped).max_or_nan(0.0), a_size)
            });
        }
        let backward = |j: usize| backward_error(errors[j], a_size, x_sizes[j], b_sizes[j]);
        Ok(Self {
            backward: (0..b.cols()).map(backward).fold(0.0, Real::max_or_nan),
            norm: lengths.into_iter().fold(0.0, f64::hypot),
        })
    }

    /// Fails unless the backward error is as small as a stable method leaves it.
    pub fn judge(
        &self,
        (rows, cols): (usize, usize),
        precision: Precision,
        advice: &str,
    ) -> Result<()> {
        let limit =
            PASSING_RATIO * rows.max(cols) as f64 * precision.epsilon() + ROUNDING_ASYMMETRY;
        match self.backward {
            error if error <= limit => Ok(()),
            error if error.is_finite() => Err(Failure::Numerical(format!(
                "the check failed: the backward error is {error:.1e}, and should be under {limit:.1e}{advice}"
            ))),
            _ => Err(Failure::Numerical("the check failed: the result overflows".into())),
        }
    }

    pub fn describe(&self, report: &mut Report) {
        report
            .line("backward error", format!("{:.1e}", self.backward))
            .key("residual", self.backward);
        report.line("‖B − A·X‖", format!("{:.3e}", self.norm)).key("residual_norm", self.norm);
    }
}

/// ‖r‖ / (‖A‖·‖x‖ + ‖b‖) from those norms, in an order that cannot overflow.
pub fn backward_error(r: f64, a: f64, x: f64, b: f64) -> f64 {
    let scale = a.max(1.0);
    ratio(r / scale, a / scale * x + b / scale)
}

/// No error is 0, even of nothing.
fn ratio(error: f64, size: f64) -> f64 {
    if error == 0.0 { 0.0 } else { error / size }
}

/// How near to singular a matrix is.
#[derive(Clone, Copy)]
pub struct Condition {
    pub rcond: f64,
    /// Whether an answer has correct digits, as judged on the equilibrated matrix.
    pub trusted: bool,
}

impl Condition {
    /// From what the `rcond` and the `check_condition` of a factor object gave.
    pub fn new(rcond: impl Real, verdict: tilerun::Result<()>) -> tilerun::Result<Self> {
        let trusted = match verdict {
            Err(Error::Singular { .. } | Error::IllConditioned { .. }) => false,
            verdict => verdict.map(|()| true)?,
        };
        Ok(Self { rcond: rcond.to_f64(), trusted })
    }

    /// Reports the reciprocal condition number, and warns if there is nothing to trust. The warning
    /// ends with `advice`.
    pub fn describe(self, report: &mut Report, advice: impl FnOnce() -> String) {
        let Self { rcond, trusted } = self;
        report.line("rcond", format!("{rcond:.2e}")).key("rcond", rcond);
        if !trusted {
            console::warning(format_args!(
                "the matrix is singular to working precision (rcond = {rcond:.2e}); the answer may have no correct digit{}",
                advice()
            ));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::EngineFlags;
    use crate::io::input;
    use clap::{Args, Command, FromArgMatches};

    #[test]
    fn only_what_was_dropped_is_excused() {
        let flags = EngineFlags::augment_args(Command::new("test")).get_matches_from(["test"]);
        let engine = EngineFlags::from_arg_matches(&flags).unwrap().start(false).unwrap();
        let file = tempfile::NamedTempFile::new().unwrap();
        std::fs::write(&file, "4 0\n0 0.01").unwrap();
        let a = Original::File(input::open(file.path(), &Default::default()).unwrap().into());
        let column = |values: [f64; 2]| Matrix::from_vec(values.into(), 2, 1).unwrap();
        let passes = |x, dropped| {
            let fit = Fit::LeastSquares { dropped };
            let residual = Residual::of(&engine, &a, &column(x), &column([4.0, 1.0]), fit);
            residual.unwrap().judge((2, 2), Precision::F64, "").is_ok()
        };
        assert!(passes([1.0, 0.0], 0.01));
        assert!(!passes([1.0, 0.0], 0.009));
        assert!(!passes([1.0001, 0.0], 0.01));
        assert!(!passes([0.0, 0.0], 0.01));
    }
}
