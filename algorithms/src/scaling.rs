//! Equilibration: factors for the rows and columns of a matrix that bring its elements to one size.

use tilerun_tile_kernels::{MatMut, MatRef, Measure, Part, Real, Scalar, kernels};

use crate::blas::tiled::{collect, column_norms, size_for_each_row};
use crate::layout::Source;
use crate::problem::{Norm, Result, Structure, check};
use crate::submit::{Tasks, volume};
use crate::tiles::TileMatrix;
use crate::tuning::bits;
use crate::workspace::filled;

/// The rows of a matrix, or its columns.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Lines {
    /// The rows.
    Rows,
    /// The columns.
    Columns,
}

impl Lines {
    /// The other kind.
    pub fn across(self) -> Lines {
        if self == Lines::Rows { Lines::Columns } else { Lines::Rows }
    }
}

/// The diagonals of R and C, for a matrix `R·A·C` whose rows and columns are all of about one size.
#[derive(Clone, Debug)]
pub struct Scaling<R> {
    /// The factor of each row.
    pub rows: Vec<R>,
    /// The factor of each column.
    pub cols: Vec<R>,
}

impl<R: Real> Scaling<R> {
    /// Powers of two that take the largest element of each line to about 1, those of the `first`
    /// kind before the others. `largest` gives that of each line, with a weight on each element.
    pub fn new(
        (rows, cols): (usize, usize),
        first: Lines,
        largest: impl Fn(Lines, &[R]) -> Result<Vec<R>>,
    ) -> Result<Self> {
        let factors = |lines, weights: &[R]| -> Result<Vec<R>> {
            Ok(largest(lines, weights)?.into_iter().map(towards_one).collect())
        };
        let early = factors(first, &vec![R::ONE; if first == Lines::Rows { cols } else { rows }])?;
        let late = factors(first.across(), &early)?;
        let (rows, cols) = if first == Lines::Rows { (early, late) } else { (late, early) };
        Ok(Scaling { rows, cols })
    }

    /// That of a square matrix. Rows go first, unless a heavy column would then hide the rest of
    /// its rows. That shows in the determinant, which a better scaling makes larger.
    pub fn of_square<T: Scalar<Real = R>>(a: &TileMatrix<T>) -> Result<Self> {
        let largest = |lines, weights: &[R]| weighted_largest(a, lines, Part::Full, weights);
        let usual = Self::new(a.shape(), Lines::Rows, largest)?;
        let other = Self::new(a.shape(), Lines::Columns, largest)?;
        let pairs = other.rows.iter().zip(&usual.rows).chain(other.cols.iter().zip(&usual.cols));
        let gains = pairs.map(|(other, usual)| other.to_f64().ln() - usual.to_f64().ln());
        // Small differences are chance. A penalty on the diagonal is a tie, which the rows must win.
        let large = bits::SPREAD.ln();
        let gain: f64 = gains.filter(|gain| gain.abs() > large).sum();
        Ok(if gain > large / 2.0 { other } else { usual })
    }
}

/// The power of two that takes `size` to between 1 and 2, or as near as a normal number can.
fn towards_one<R: Real>(size: R) -> R {
    const EXPONENT: u64 = 0x7ff << 52;
    let least = R::MIN_POSITIVE.to_f64();
    let size = size.to_f64().clamp(least, 1.0 / least);
    R::from_f64(1.0 / f64::from_bits(size.to_bits() & EXPONENT))
}

/// The smallest and the largest of `sizes`, without the zeros.
pub fn extremes<R: Real>(sizes: &[R]) -> (f64, f64) {
    let sizes = sizes.iter().map(|size| size.to_f64()).filter(|&size| size != 0.0);
    sizes.fold((f64::INFINITY, 0.0), |(least, most), size| (least.min(size), most.max(size)))
}

/// Whether lines of these sizes are badly scaled.
pub fn is_spread<R: Real>(sizes: &[R]) -> bool {
    let (least, most) = extremes(sizes);
    most / bits::SPREAD > least
}

/// Whether the ratio of two of `sizes` underflows.
pub fn is_out_of_range<R: Real>(sizes: &[R]) -> bool {
    let (least, most) = extremes(sizes);
    least / most < R::MIN_POSITIVE.to_f64()
}

/// The sum of the absolute values in each of the `lines` of a general matrix.
pub fn sums_of<T: Scalar>(a: Source<T>, lines: Lines) -> Result<Vec<T::Real>> {
    let (context, (rows, cols), of_rows) = (a.context(), a.shape(), lines == Lines::Rows);
    let ((count, length), side) =
        (if of_rows { (rows, cols) } else { (cols, rows) }, context.tile_size());
    // A task for each tile of a thin matrix would take longer than its factorization.
    if let (Source::Tiles(a), true) = (a, length <= side && context.runtime().ranks() == 1) {
        let mut sums = filled(count, T::ZERO)?;
        a.visit(a.grid.tiles(), |(i, j), part, tile| {
            let (tile, first) =
                if of_rows { (tile, i * side) } else { (tile.transposed(), j * side) };
            let sums = MatMut::from_column(&mut sums[first..][..tile.rows()]);
            kernels().measure_rows(Measure::Sum, tile, part, sums);
        })?;
        return Ok(sums.into_iter().map(|sum| sum.re()).collect());
    }
    context.run([rows, cols, 1], |s| {
        let a = a.share(s);
        column_norms(
            Norm::One,
            if of_rows { a.tiles().transposed() } else { a.tiles() },
            Part::Full,
        )
    })
}

/// The largest absolute value in `part` of each line of A, whose element k counts `weights[k]` times.
pub fn weighted_largest<T: Scalar>(
    a: &TileMatrix<T>,
    lines: Lines,
    part: Part,
    weights: &[T::Real],
) -> Result<Vec<T::Real>> {
    let weights = column_of(a, weights)?;
    a.context().run([a.rows(), a.cols(), 1], |s| {
        let (a, weights) = (a.share_ref(s), weights.share_ref(s));
        let (a, part) = match lines {
            Lines::Rows => (a.tiles(), part),
            Lines::Columns => (a.tiles().transposed(), part.transposed()),
        };
        let sizes = size_for_each_row(a);
        Tasks::ANY.scale(T::ZERO, sizes.tiles(), Part::Full);
        for (i, j, part) in tiles_in(part, a.rows(), a.cols()) {
            let task = Tasks::ANY.task("norm", j, volume(a.at(i, j).shape().into()));
            let reads = [a.at(i, j), weights.tiles().at(j, 0)];
            task.run(reads, [sizes.tiles().at(i, 0)], move |[a, weights], [mut sizes]| {
                for i in 0..a[0].rows() {
                    let row = (0..a[0].cols()).filter(|&j| part.contains(i, j));
                    let row = row.map(|j| a[0].at(i, j).modulus() * weights[0].at(j, 0).re());
                    let size = &mut sizes[0][(i, 0)];
                    *size = T::from_real(size.re().max_or_nan(Measure::Largest.of(row)));
                }
            });
        }
        collect(sizes.tiles())
    })
}

/// Multiplies each element (i, j) of `part` of A by `rows[i]·cols[j]`.
pub fn scale_lines<T: Scalar>(
    a: &mut TileMatrix<T>,
    part: Part,
    [rows, cols]: [&[T::Real]; 2],
) -> Result<()> {
    check::shape("B", a.shape(), (rows.len(), cols.len()))?;
    let (rows, cols, sides) = (column_of(a, rows)?, column_of(a, cols)?, [a.rows(), a.cols(), 1]);
    rows.context().run(sides, |s| {
        let (a, rows, cols) = (a.share(s), rows.share_ref(s), cols.share_ref(s));
        let a = a.tiles();
        for (i, j, part) in tiles_in(part, a.rows(), a.cols()) {
            let task = Tasks::ANY.task("scale", 0, volume(a.at(i, j).shape().into()));
            let reads = [rows.tiles().at(i, 0), cols.tiles().at(j, 0)];
            task.run(reads, [a.at(i, j)], move |[rows, cols], [mut a]| {
                let a = &mut a[0];
                for i in 0..a.rows() {
                    for j in (0..a.cols()).filter(|&j| part.contains(i, j)) {
                        a[(i, j)] = a[(i, j)].scaled(rows[0].at(i, 0).re() * cols[0].at(j, 0).re());
                    }
                }
            });
        }
        Ok(())
    })
}

/// The tiles that `part` meets, with what it has of each.
fn tiles_in(part: Part, rows: usize, cols: usize) -> impl Iterator<Item = (usize, usize, Part)> {
    (0..cols).flat_map(move |j| (0..rows).filter_map(move |i| Some((i, j, part.of_block(i, j)?))))
}

/// `values` as one column, in tiles that match those of `a`.
fn column_of<T: Scalar>(a: &TileMatrix<T>, values: &[T::Real]) -> Result<TileMatrix<T>> {
    let values: Vec<T> = values.iter().map(|&value| T::from_real(value)).collect();
    TileMatrix::from_view(a.context(), MatRef::from_column(&values), Structure::General)
}
