//! What every way of solving gives back.

use crate::engine::{Engine, Timing};
use crate::failure::Result;
use crate::io::report::Report;
use crate::matrix::algebra::cast;
use crate::number::{Number, Precision};
use crate::solver::check::Condition;
use crate::solver::method::Method;
use crate::solver::rank::{Rank, Revealing};
use tilerun::{Fallback, Matrix, Refinement, TileMatrix};

/// The method that gave a solution.
#[derive(Clone, Copy)]
pub enum Solver {
    FullRank(Method),
    AnyRank(Revealing, Rank),
}

impl Solver {
    /// What to add to the message of a failed check.
    pub fn advice(self) -> &'static str {
        match self {
            Self::FullRank(method) => method.advice(),
            Self::AnyRank(Revealing::PivotedQr, _) => "; --method svd is surer of the rank",
            Self::AnyRank(Revealing::Svd, _) => "",
        }
    }
}

/// A solution in double precision, however it was computed.
pub struct Solution<W: Number> {
    pub x: Matrix<W>,
    pub solver: Solver,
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
        let solver = Solver::FullRank(method);
        Ok(Self { x, solver, condition, refinement: None, sparse_nonzeros: None, timing })
    }

    /// Starts a report with the problem, and how it was solved.
    pub fn report(&self, engine: &Engine, shape: (usize, usize), precision: Precision) -> Report {
        let goal = match shape.0.cmp(&shape.1) {
            std::cmp::Ordering::Greater => ", least squares",
            std::cmp::Ordering::Less => ", minimum norm",
            std::cmp::Ordering::Equal => "",
        };
        let mut report = match self.solver {
            Solver::FullRank(method) => {
                let mut report =
                    Report::of_problem::<W>(shape, precision, method, method.name(), goal);
                method.describe(engine, &mut report);
                report
            }
            Solver::AnyRank(method, rank) => {
                let goal =
                    if rank.count < rank.full { ", least squares of minimum norm" } else { goal };
                let mut report =
                    Report::of_problem::<W>(shape, precision, method, method.name(), goal);
                rank.describe(&mut report);
                report
            }
        };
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
