//! A sparse Hermitian matrix, checked and sorted once.

use std::fmt;
use std::sync::Arc;

use tilerun_tile_kernels::{MatMut, MatRef, Measure, Part, Scalar};

use super::lists::Lists;
use crate::problem::{Error, Result, check};
use crate::workspace::filled;

/// The rows of each column of a lower triangle, in ascending order.
pub(super) type Pattern = Lists<u32>;

/// A sparse symmetric or Hermitian matrix. It keeps its lower triangle, in compressed columns.
///
/// ```
/// use tilerun::{Part, SparseMatrix};
///
/// let a = SparseMatrix::from_triplets(2, &[(0, 0, 4.0), (1, 0, 2.0), (1, 1, 5.0)], Part::Lower)?;
/// assert_eq!((a.order(), a.norm()), (2, 7.0));
/// # Ok::<(), tilerun::Error>(())
/// ```
#[derive(Clone)]
pub struct SparseMatrix<T> {
    pub(super) pattern: Arc<Pattern>,
    pub(super) values: Vec<T>,
}

impl<T: Scalar> SparseMatrix<T> {
    /// The matrix of order `n` with the entries `(row, column, value)`, counted from 0 and in any
    /// order. Entries in the same place are added, and a zero stays in the pattern.
    ///
    /// `given` says where the entries lie: in the lower triangle, in the upper one, or, for
    /// [`Part::Full`], in both, which must then match exactly. An entry elsewhere is an error.
    pub fn from_triplets(n: usize, triplets: &[(usize, usize, T)], given: Part) -> Result<Self> {
        Self::from_entries(n, triplets.iter().copied(), given)
    }

    /// Like [`from_triplets`](Self::from_triplets), from compressed columns: those of `rows` and
    /// `values` in `starts[j]..starts[j + 1]` belong to column j.
    pub fn from_columns(
        starts: &[usize],
        rows: &[usize],
        values: &[T],
        given: Part,
    ) -> Result<Self> {
        if starts.first() != Some(&0) || !starts.is_sorted() || starts.last() != Some(&rows.len()) {
            return Err(Error::Invalid(
                "the starts of the columns must rise from 0 to the number of entries",
            ));
        }
        check::shape("the list of values", (values.len(), 1), (rows.len(), 1))?;
        let column = |j: usize| (starts[j]..starts[j + 1]).map(move |k| (rows[k], j, values[k]));
        Self::from_entries(starts.len() - 1, (0..starts.len() - 1).flat_map(column), given)
    }

    fn from_entries(
        n: usize,
        entries: impl Iterator<Item = (usize, usize, T)> + Clone,
        given: Part,
    ) -> Result<Self> {
        let region = match given {
            Part::Full => "the matrix",
            Part::Lower => "the lower triangle",
            Part::Upper => "the upper triangle",
            _ => return Err(Error::Invalid("the given part must include the diagonal")),
        };
        if i32::try_from(n).is_err() {
            return Err(Error::Invalid("a sparse matrix has fewer than 2³¹ rows"));
        }
        if let Some((row, column, _)) =
            entries.clone().find(|&(i, j, _)| i >= n || j >= n || !given.contains(i, j))
        {
            return Err(Error::Entry { row, column, region, order: n });
        }

        let folded = entries.map(|(i, j, x)| (i.min(j), (i.max(j) as u32, i < j, x)));
        let mut columns = Lists::deal(n, folded)?;
        let mut pattern = Pattern { starts: filled(n + 1, 0)?, items: Vec::new() };
        let mut values = Vec::new();
        for column in 0..n {
            let range = columns.range(column);
            let entries = &mut columns.items[range];
            entries.sort_by_key(|&(row, ..)| row);
            for same in entries.chunk_by(|a, b| a.0 == b.0) {
                let sum =
                    |above| same.iter().filter(|e| e.1 == above).fold(T::ZERO, |s, e| s + e.2);
                let (row, lower, mirrored) = (same[0].0 as usize, sum(false), sum(true).conj());
                if !lower.is_finite() || !mirrored.is_finite() {
                    return Err(Error::NotFinite);
                }
                let (value, mirror) = match given {
                    _ if row == column => (lower, lower.conj()),
                    Part::Full => (lower, mirrored),
                    Part::Upper => (mirrored, mirrored),
                    _ => (lower, lower),
                };
                if value != mirror {
                    return Err(Error::NotHermitian { row, column });
                }
                pattern.items.push(row as u32);
                values.push(value);
            }
            pattern.starts[column + 1] = values.len();
        }
        Ok(SparseMatrix { pattern: Arc::new(pattern), values })
    }

    /// The number of rows, and of columns.
    pub fn order(&self) -> usize {
        self.pattern.len()
    }

    /// The number of entries in the lower triangle.
    pub fn nonzeros(&self) -> usize {
        self.values.len()
    }

    /// The entries `(row, column, value)` of the lower triangle, column after column.
    pub fn entries(&self) -> impl Iterator<Item = (usize, usize, T)> {
        self.pattern.pairs().zip(&self.values).map(|((j, i), &x)| (i as usize, j, x))
    }

    /// The 1-norm, which is also the ∞-norm.
    pub fn norm(&self) -> T::Real {
        let mut sums = vec![T::Real::ZERO; self.order()];
        self.entries().for_each(|(i, j, x)| {
            sums[j] += x.modulus();
            if i != j {
                sums[i] += x.modulus();
            }
        });
        Measure::Largest.of(sums.into_iter())
    }

    /// `Y += alpha·A·X`.
    pub fn multiply_add(&self, alpha: T, x: MatRef<T>, mut y: MatMut<T>) -> Result<()> {
        check::product((self.order(), self.order()), x.shape(), y.shape())?;
        for k in 0..x.cols() {
            self.entries().for_each(|(i, j, a)| {
                y[(i, k)] += alpha * a * x.at(j, k);
                if i != j {
                    y[(j, k)] += alpha * a.conj() * x.at(i, k);
                }
            });
        }
        Ok(())
    }
}

impl<T: Scalar> fmt::Debug for SparseMatrix<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = f.debug_struct("SparseMatrix");
        fields.field("order", &self.order()).field("nonzeros", &self.nonzeros());
        fields.finish_non_exhaustive()
    }
}
