//! Norms. These wait for their result.

use tilerun_tile_kernels::{Layout, Measure, Part, Scalar, Triangle};

use crate::problem::{Norm, Result, Structure, check};
use crate::submit::Tasks;
use crate::tiles::{Grid, Shared, TileMatrix, Tiles};
use crate::workspace::reserved;

/// A norm of the matrix that A stands for. It is NaN if an element is, and overflows or underflows
/// only if its true value does.
///
#[doc = example_on_tiles!()]
/// let a = tiles([[1.0, -2.0], [3.0, 4.0]].as_matrix())?;
/// let norm = context.run([2; 3], |s| {
///     graph::norm(Norm::One, a.share_ref(s).tiles(), Structure::General)
/// })?;
/// assert_eq!(norm, 6.0);
/// # Ok::<(), tilerun::Error>(())
/// ```
pub fn norm<T: Scalar>(norm: Norm, a: Tiles<T>, structure: Structure) -> Result<T::Real> {
    let (within, among) = match norm {
        Norm::One | Norm::Infinity => (Measure::Sum, Measure::Largest),
        Norm::Frobenius => (Measure::Length, Measure::Length),
        Norm::Max => (Measure::Largest, Measure::Largest),
    };
    let part = structure.part();
    let (a, part) = if norm == Norm::One { (a.transposed(), part.transposed()) } else { (a, part) };
    let sizes = measure_rows(within, a, part, matches!(structure, Structure::Hermitian(_)))?;
    Ok(among.of(sizes.into_iter()))
}

impl<T: Scalar> TileMatrix<T> {
    /// A [`norm`](crate::graph::norm()) of the matrix that this stands for, in a scope of its own.
    ///
    /// ```
    /// # use tilerun::*;
    /// let a = [[1.0, -2.0], [3.0, 4.0]];
    /// let a = TileMatrix::from_view(global(), a.as_matrix(), Structure::General)?;
    /// assert_eq!(a.norm(Norm::Infinity)?, 7.0);
    /// # Ok::<(), tilerun::Error>(())
    /// ```
    pub fn norm(&self, kind: Norm) -> Result<T::Real> {
        let sides = [self.rows(), self.cols(), 1];
        self.context().run(sides, |s| norm(kind, self.share_ref(s).tiles(), self.structure()))
    }
}

/// That norm of `part` of each column of A, taken as a matrix of its own.
///
#[doc = example_on_tiles!()]
/// let a = tiles([[1.0, -2.0], [3.0, 4.0]].as_matrix())?;
/// let norms = context.run([2; 3], |s| {
///     graph::column_norms(Norm::One, a.share_ref(s).tiles(), Part::Full)
/// })?;
/// assert_eq!(norms, [4.0, 6.0]);
/// # Ok::<(), tilerun::Error>(())
/// ```
pub fn column_norms<T: Scalar>(norm: Norm, a: Tiles<T>, part: Part) -> Result<Vec<T::Real>> {
    let measure = match norm {
        Norm::One => Measure::Sum,
        Norm::Frobenius => Measure::Length,
        Norm::Infinity | Norm::Max => Measure::Largest,
    };
    measure_rows(measure, a.transposed(), part.transposed(), false)
}

/// The sums of the absolute values in each column of A, and in each row. It is read once for both.
pub fn line_sums<T: Scalar>(a: &TileMatrix<T>) -> Result<[Vec<T::Real>; 2]> {
    let structure = a.structure();
    a.context().run([a.rows(), a.cols(), 1], |s| {
        let a = a.share_ref(s);
        let a = a.tiles();
        if let Structure::Hermitian(_) = structure {
            let sums =
                measure_rows(Measure::Sum, a.transposed(), structure.part().transposed(), true)?;
            return Ok([sums.clone(), sums]);
        }
        a.check_input(Part::Full, a)?;
        let (of_cols, of_rows) = (size_for_each_row(a.transposed()), size_for_each_row(a));
        let sums = [of_cols.tiles(), of_rows.tiles()];
        sums.into_iter().for_each(|sums| Tasks::ANY.scale(T::ZERO, sums, Part::Full));
        Tasks::ANY.sum_lines(a, sums);
        Ok([collect(sums[0])?, collect(sums[1])?])
    })
}

/// A column of unspecified elements.
pub fn size_for_each_row<'a, 's, T: Scalar>(a: Tiles<'a, 's, T>) -> Shared<'a, 's, T> {
    let grid = Grid::new((a.shape().0, 1), a.tile_size(), Part::Full).with_layout(Layout::Columns);
    a.shared.temporary(a.corner(), grid)
}

/// The measure of `part` of each row, and of its mirror image if it is `mirrored`.
fn measure_rows<T: Scalar>(
    measure: Measure,
    a: Tiles<T>,
    part: Part,
    mirrored: bool,
) -> Result<Vec<T::Real>> {
    a.check_input(part, a)?;
    if mirrored {
        check::square(a.shape())?;
    }
    let (sizes, tasks, n) = (size_for_each_row(a), Tasks::ANY, a.cols());
    let strict =
        if part == Triangle::Lower.into() { Part::StrictlyUpper } else { Part::StrictlyLower };
    for (i, sizes) in (0..a.rows()).map(|i| (i, sizes.tiles().at(i, 0))) {
        tasks.scale(T::ZERO, sizes, Part::Full);
        for (a, part) in
            [(a, part), (a.transposed(), strict)].into_iter().take(1 + usize::from(mirrored))
        {
            let (start, end) = (i.min(n), (i + 1).min(n));
            let whole = match part {
                Part::Full => 0..n,
                _ if part.contains(1, 0) => 0..start,
                _ => end..n,
            };
            tasks.measure_rows(measure, a.row(i, whole), Part::Full, sizes);
            if part != Part::Full {
                tasks.measure_rows(measure, a.row(i, start..end), part, sizes);
            }
        }
    }
    collect(sizes.tiles())
}

/// Waits for a column of sizes.
pub fn collect<T: Scalar>(sizes: Tiles<T>) -> Result<Vec<T::Real>> {
    let mut all = reserved(sizes.shape().0)?;
    for i in 0..sizes.rows() {
        sizes.at(i, 0).wait(|tile| all.extend((0..tile.rows()).map(|k| tile.at(k, 0).re())))?;
    }
    Ok(all)
}
