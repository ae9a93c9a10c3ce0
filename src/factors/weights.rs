//! What QR needs when some rows are far heavier than others.
//!
//! A reflector spreads its pivot row over all the others, and rounding then leaves nothing of the
//! light ones. Those of a square matrix can be scaled, but that would change a least-squares problem.
//! Pivoting on rows and columns does not, and keeps the error of each row in proportion to its size.
//!
//! Here the "rows" are the `lines` of a matrix, so that LQ can pass its columns.

use tilerun_algorithms::scaling::{
    Lines, Scaling, extremes, is_out_of_range, is_spread, scale_lines, sums_of, weighted_largest,
};
use tilerun_algorithms::{PROBE_LIMIT, PROBE_SLACK, SPREAD, Source};

use super::health::scaled_rcond;
use super::probe::Probe;
use super::{shape_by, turned};
use crate::graph::{self, Pivots};
use crate::{Part, Pivoting, Real, Result, Scalar, Structure, TileMatrix, Transpose};

/// Whether a solution may depend on light rows. A few of them among many others count only if
/// they might be all that a light column has.
pub(super) fn has_light_rows<T: Scalar>(a: Source<T>, lines: Lines) -> Result<bool> {
    let (m, n) = shape_by(a.shape(), lines);
    if m < n || n < 2 {
        return Ok(false);
    }
    let sizes = sums_of(a, lines)?;
    if !is_spread(&sizes) || !sizes.iter().all(|size| size.is_finite()) {
        return Ok(false);
    }
    let count_above = |least: f64| sizes.iter().filter(|size| size.to_f64() > least).count();
    let heavy = count_above(extremes(&sizes).1 / SPREAD);
    Ok(heavy <= n.max(count_above(0.0) / 2) || is_spread(&sums_of(a, lines.across())?))
}

/// The exchanges that bring the largest of the remaining elements of each column to the diagonal.
/// They must be known before QR begins, so they are those of LU, which finds much the same.
pub(super) fn row_pivots<T: Scalar>(mut a: TileMatrix<T>, lines: Lines) -> Result<Pivots> {
    let (runtime, (m, n)) = (a.context().runtime().clone(), shape_by(a.shape(), lines));
    let mut pivots = Pivots::new(a.context(), m, n)?;
    a.context().on(&runtime).run([m, n, n], |s| {
        graph::lu(turned(&a.share(s), lines), &pivots.share(s), Pivoting::Partial)
    })?;
    Ok(pivots)
}

/// The exchanges that give each row, from the heaviest down, the column where it is largest.
fn column_pivots<T: Scalar>(a: &TileMatrix<T>, lines: Lines) -> Result<Pivots> {
    let (context, (m, n)) = (a.context(), shape_by(a.shape(), lines));
    let sizes = sums_of(Source::Tiles(a), lines)?;
    let mut order: Vec<u32> = (0..m as u32).collect();
    order.sort_by(|&i, &j| sizes[j as usize].to_f64().total_cmp(&sizes[i as usize].to_f64()));
    for k in 0..n {
        // An earlier exchange may have moved the row.
        while (order[k] as usize) < k {
            order[k] = order[order[k] as usize];
        }
    }
    let (sorting, mut sorted) = (Pivots::from_slice(context, m, &order[..n])?, a.try_clone()?);
    let mut heaviest = TileMatrix::zeros(context, n, n, Structure::General)?;
    context.run([m, n, 1], |s| {
        let sorted = sorted.share(s);
        sorting.share_ref(s).exchange(false, turned(&sorted, lines))?;
        graph::copy(turned(&sorted, lines.across()), heaviest.share(s).tiles(), Part::Full)
    })?;
    row_pivots(heaviest, Lines::Rows)
}

/// Exchanges the `lines` of `a` as `pivots` say, or undoes that.
pub(super) fn exchange<T: Scalar>(
    pivots: &Pivots,
    undo: bool,
    a: &mut TileMatrix<T>,
    lines: Lines,
) -> Result<()> {
    let (runtime, sides) = (a.context().runtime().clone(), [a.rows(), a.cols(), 1]);
    let context = a.context().on(&runtime);
    context.run(sides, |s| pivots.share_ref(s).exchange(undo, turned(&a.share(s), lines)))
}

fn scale<T: Scalar>(factors: &[T::Real], a: &mut TileMatrix<T>, lines: Lines) -> Result<()> {
    let ones = vec![T::Real::ONE; shape_by(a.shape(), lines).1];
    scale_lines(
        a,
        Part::Full,
        if lines == Lines::Rows { [factors, &ones] } else { [&ones, factors] },
    )
}

/// The factors that equilibrate the rows, unless it makes a difference whether the columns go first.
/// A row may then be heavy only because its column is, and scaling it would do harm. Rows that are
/// too far apart for a reflector have no other choice.
fn undisputed_factors<T: Scalar>(a: &TileMatrix<T>, lines: Lines) -> Result<Option<Vec<T::Real>>> {
    let factors = |first| {
        let largest = |kind, weights: &[T::Real]| weighted_largest(a, kind, Part::Full, weights);
        let scaling = Scaling::new(a.shape(), first, largest);
        scaling.map(|Scaling { rows, cols }| if lines == Lines::Rows { rows } else { cols })
    };
    let (early, late) = (factors(lines)?, factors(lines.across())?);
    let ratios: Vec<_> = early.iter().zip(late).map(|(&early, late)| early / late).collect();
    Ok((!is_spread(&ratios) || is_out_of_range(&early)).then_some(early))
}

/// A change of a matrix M that protects its light rows, and that a solve can make up for.
#[derive(Debug)]
pub(super) enum Change<R> {
    ScaleRows(Vec<R>),
    ExchangeColumns(Pivots),
}

impl<R: Real> Change<R> {
    pub fn for_matrix<T: Scalar<Real = R>>(
        a: &TileMatrix<T>,
        lines: Lines,
    ) -> Result<Option<Self>> {
        if a.rows() == a.cols()
            && let Some(factors) = undisputed_factors(a, lines)?
        {
            return Ok(Some(Change::ScaleRows(factors)));
        }
        let pivots = column_pivots(a, lines)?;
        let moves = pivots.to_vec()?.into_iter().zip(0..).any(|(column, k)| column != k);
        Ok(moves.then_some(Change::ExchangeColumns(pivots)))
    }

    pub fn applied_to<T: Scalar<Real = R>>(
        &self,
        mut a: TileMatrix<T>,
        lines: Lines,
    ) -> Result<TileMatrix<T>> {
        match self {
            Change::ScaleRows(factors) => scale(factors, &mut a, lines)?,
            Change::ExchangeColumns(pivots) => exchange(pivots, false, &mut a, lines.across())?,
        }
        Ok(a)
    }

    /// Solves with M or its transpose, given the same `solve` with the changed matrix.
    pub fn solve<T: Scalar<Real = R>>(
        &self,
        transposed: bool,
        mut b: TileMatrix<T>,
        solve: impl FnOnce(TileMatrix<T>) -> Result<TileMatrix<T>>,
    ) -> Result<TileMatrix<T>> {
        match self {
            Change::ScaleRows(factors) if !transposed => scale(factors, &mut b, Lines::Rows)?,
            Change::ExchangeColumns(pivots) if transposed => {
                exchange(pivots, false, &mut b, Lines::Rows)?
            }
            _ => {}
        }
        let mut x = solve(b)?;
        match self {
            Change::ScaleRows(factors) if transposed => scale(factors, &mut x, Lines::Rows)?,
            Change::ExchangeColumns(pivots) if !transposed => {
                exchange(pivots, true, &mut x, Lines::Rows)?
            }
            _ => {}
        }
        Ok(x)
    }
}

/// What must be noted of a matrix, before it is factored, to judge it by the size of each row.
#[derive(Debug)]
pub(super) struct Weights<T: Scalar> {
    scaling: Scaling<T::Real>,
    probe: Probe<T>,
}

impl<T: Scalar> Weights<T> {
    pub fn new(a: &TileMatrix<T>, lines: Lines) -> Result<Self> {
        let scaling = Scaling::new(shape_by(a.shape(), lines), Lines::Rows, |kind, weights| {
            let kind = if kind == Lines::Rows { lines } else { lines.across() };
            weighted_largest(a, kind, Part::Full, weights)
        })?;
        Ok(Weights { probe: Probe::new(a, lines, &scaling.cols)?, scaling })
    }

    /// The reciprocal condition number of the equilibrated matrix, relative to its largest element.
    /// It is 0 if `solve` loses half the digits of the probe, and more than that and the `noise` of
    /// rounding explain, since the factors are then of another matrix.
    pub fn rcond(
        &self,
        noise: T::Real,
        solve: impl Fn(&mut [T], Transpose) -> Result<()>,
    ) -> Result<T::Real> {
        let rcond = scaled_rcond(&self.scaling, T::Real::ONE, &solve)?;
        let error = self.probe.error(|b| solve(b, Transpose::No))?.to_f64();
        let explained = PROBE_LIMIT.min(PROBE_SLACK * (noise / rcond).to_f64());
        let kept = error <= explained.max(T::Real::EPSILON.sqrt().to_f64());
        Ok(if kept { rcond } else { T::Real::ZERO })
    }
}
