//! What every way of solving gives back.

use crate::engine::{Engine, Timing};
use crate::failure::Result;
use crate::io::report::Report;
use crate::matrix::algebra::cast;
use crate::number::{Number, Precision};
use crate::solver::check::Condition;
use crate::solver::method::Method;
use tilerun::{Fallback, Matrix, Refinement, TileMatrix};

/// A solution in double precision, however it was computed.
pub struct Solution<W: Number> {
    pub x: Matrix<W>,
    pub method: Method,
    pub condition: Condition,
    pub refinement: Option<Refinement>,
    /// The nonzeros of the factor, if it was sparse.
    pub sparse_nonzeros: Option<usize>,
    pub timing: Timing,
}

impl<W: Number> Solution<W> {
    pub fn new<T: Number>(
        x: &TileMatrix<T>,
        method: Method,
        condition: Condition,
        timing: Timing,
    ) -> Result<Self> {
        let x = cast(&Matrix::from_tiles(x)?)?;
        Ok(Self { x, method, condition, refinement: None, sparse_nonzeros: None, timing })
    }

    /// Starts a report with the problem, and how it was solved.
    pub fn report(&self, engine: &Engine, shape: (usize, usize), precision: Precision) -> Report {
        let goal = match shape.0.cmp(&shape.1) {
            std::cmp::Ordering::Greater => ", least squares",
            std::cmp::Ordering::Less => ", minimum norm",
            std::cmp::Ordering::Equal => "",
        };
        let mut report =
            Report::of_problem::<W>(shape, precision, self.method, self.method.name(), goal);
        if let Some(nonzeros) = self.sparse_nonzeros {
            report.line("factor", format!("sparse, with {nonzeros} nonzeros"));
            report.key("method", "sparse").key("factor_nonzeros", nonzeros);
        }
        if let Some(Refinement { iterations, fallback, .. }) = self.refinement {
            let outcome = match fallback {
                None => "",
                Some(Fallback::Overflow) => "; fell back to f64, since a value overflows f32",
                Some(Fallback::Breakdown) => {
                    "; fell back to f64, since the factorization fails in f32"
                }
                Some(_) => "; fell back to f64, since the corrections stalled",
            };
            let plural = if iterations == 1 { "" } else { "s" };
            report.line("refinement", format!("{iterations} iteration{plural}{outcome}"));
            report.key("iterations", iterations).key("fell_back", fallback.is_some());
        }
        engine.describe(&mut report);
        self.timing.describe(&mut report);
        report
    }
}
