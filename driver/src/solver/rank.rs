//! The rank of a matrix: its tolerance, its report, and the advice when a solve founders on it.

use crate::engine::Engine;
use crate::failure::{Failure, Result};
use crate::io::console;
use crate::io::report::Report;
use crate::matrix::original::Original;
use crate::number::Number;
use clap::ValueEnum;
use serde::Serialize;
use tilerun::runtime::trim_pool;
use tilerun::{SingularValues, Structure};

const REMEDY: &str = "--method svd finds the minimum-norm least-squares solution at any rank";

/// The methods that reveal the rank.
#[derive(Clone, Copy, PartialEq, ValueEnum, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Revealing {
    Svd,
    PivotedQr,
}

impl Revealing {
    pub fn name(self) -> &'static str {
        match self {
            Self::Svd => "SVD",
            Self::PivotedQr => "pivoted QR",
        }
    }
}

/// How many singular values are above a tolerance.
#[derive(Clone, Copy)]
pub struct Rank {
    pub count: usize,
    /// The shorter side of the matrix.
    pub full: usize,
    pub tolerance: f64,
}

impl Rank {
    pub fn describe(self, report: &mut Report) {
        let Self { count, full, tolerance } = self;
        report.line("rank", format!("{count} of {full}, counting values above {tolerance:.1e}"));
        report.key("rank", count).key("tolerance", tolerance);
    }

    /// Says what a solution is, if the rank leaves it open.
    pub fn note_deficiency(self) {
        let Self { count, full, .. } = self;
        if count < full {
            console::note(format_args!(
                "the matrix is rank-deficient, with rank {count} of {full}; X is the smallest of the best fits"
            ));
        }
    }
}

pub fn parse_tolerance(text: &str) -> std::result::Result<f64, &'static str> {
    let size = text.parse().ok().filter(|size| (0.0..f64::INFINITY).contains(size));
    size.ok_or("expected a number that is not negative, such as 1e-8")
}

/// The memory that the singular values alone take, with their matrix.
pub fn values_bytes<T: Number>(engine: &Engine, shape @ (rows, cols): (usize, usize)) -> f64 {
    let (long, short) = (rows.max(cols), rows.min(cols));
    // A matrix that is far from square has its QR factors beside it.
    let qr = engine.bytes::<T>((short, short)) + engine.q_bytes::<T>(shape);
    let beside = if long / 3 >= short / 2 { qr } else { 0.0 };
    // The size of each row, in tiles and whole, and the band that the matrix is reduced to.
    let band = (3 * engine.context().tile_size()).min(short);
    let lines = 2.0 * engine.bytes::<T>((rows, 1)) + engine.bytes::<T>((short, band));
    engine.bytes::<T>(shape) + beside + lines
}

/// Fails if they do not fit in memory.
pub fn singular_values<T: Number>(
    engine: &Engine,
    original: &Original,
) -> Result<SingularValues<T::Real>> {
    trim_pool();
    engine.require(
        original.name(),
        original.shape(),
        values_bytes::<T>(engine, original.shape()),
    )?;
    let values = SingularValues::from_tiles(original.load::<T>(engine, Structure::General)?)?;
    trim_pool();
    Ok(values)
}

/// What can be said about a matrix that a method for full rank refuses or doubts.
pub struct Adviser<'a> {
    pub engine: &'a Engine,
    pub original: Option<&'a Original>,
}

impl Adviser<'_> {
    /// The end of a message: the rank if it can be had, and the flag.
    pub fn advice<T: Number>(&self) -> String {
        self.wording(self.rank::<T>())
    }

    /// Adds the advice to a breakdown, unless the rank is known not to be its cause.
    pub fn explain<T: Number>(&self, failure: Failure) -> Failure {
        let Failure::Breakdown(cause) = failure else { return failure };
        Failure::Breakdown(match self.rank::<T>() {
            Some((rank, full)) if rank == full => cause,
            rank => cause + &self.wording(rank),
        })
    }

    fn wording(&self, rank: Option<(usize, usize)>) -> String {
        match (rank, self.original) {
            (Some((rank, full)), _) => format!("; it has rank {rank} of {full}, and {REMEDY}"),
            (None, Some(_)) => format!("; {REMEDY}"),
            (None, None) => format!("; given A in place of its factors, {REMEDY}"),
        }
    }

    /// The rank, and the full one.
    fn rank<T: Number>(&self) -> Option<(usize, usize)> {
        // Processes could disagree on whether there is room, and one would wait for the others.
        let alone = self.engine.context().runtime().ranks() == 1;
        let original = self.original.filter(|original| alone && !original.is_large_and_sparse())?;
        let singular = singular_values::<T>(self.engine, original).ok()?;
        Some((singular.rank(), singular.values().len()))
    }
}
