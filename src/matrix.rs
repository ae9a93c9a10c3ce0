//! An owned matrix for results, and the traits through which any matrix becomes a view.

use std::fmt;
use std::ops::{Index, IndexMut};

use tilerun_runtime::OutOfMemory;

use crate::{Error, MatMut, MatRef, Result, Scalar, TileMatrix};

/// A matrix that can be read where it lies. A slice is one column, and an array of arrays is a list
/// of rows.
pub trait AsMatrix<T: Scalar> {
    /// The matrix as a view.
    fn as_matrix(&self) -> MatRef<'_, T>;
}

/// A matrix that can be written where it lies.
pub trait AsMatrixMut<T: Scalar>: AsMatrix<T> {
    /// The matrix as a view.
    fn as_matrix_mut(&mut self) -> MatMut<'_, T>;
}

/// A matrix that owns its elements, column after column.
///
/// ```
/// let mut a = tilerun::Matrix::from_fn(2, 2, |i, j| (i + 2 * j) as f64)?;
/// a[(0, 1)] = 7.0;
/// assert_eq!(a.as_slice(), [0.0, 1.0, 7.0, 3.0]);
/// # Ok::<(), tilerun::Error>(())
/// ```
#[derive(Clone, PartialEq)]
pub struct Matrix<T> {
    data: Vec<T>,
    rows: usize,
    cols: usize,
}

impl<T: Scalar> Matrix<T> {
    /// A matrix of zeros.
    pub fn zeros(rows: usize, cols: usize) -> Result<Self> {
        Self::from_fn(rows, cols, |_, _| T::ZERO)
    }

    /// The matrix whose element (i, j) is `f(i, j)`.
    pub fn from_fn(rows: usize, cols: usize, mut f: impl FnMut(usize, usize) -> T) -> Result<Self> {
        let (mut data, len) = (Vec::new(), rows.saturating_mul(cols));
        data.try_reserve_exact(len)
            .map_err(|_| OutOfMemory { bytes: len.saturating_mul(size_of::<T>()) })?;
        (0..cols.min(len)).for_each(|j| data.extend((0..rows).map(|i| f(i, j))));
        Ok(Matrix { data, rows, cols })
    }

    /// A copy of a view.
    pub fn from_view(a: MatRef<T>) -> Result<Self> {
        let mut copy = Self::zeros(a.rows(), a.cols())?;
        tilerun_tile_kernels::kernels().copy(a, copy.as_matrix_mut(), crate::Part::Full);
        Ok(copy)
    }

    /// A copy of the elements that a tile matrix stores, with zeros for the others.
    pub fn from_tiles(a: &TileMatrix<T>) -> Result<Self> {
        let mut copy = Self::zeros(a.rows(), a.cols())?;
        a.copy_to(copy.as_matrix_mut())?;
        Ok(copy)
    }

    /// The matrix whose columns lie one after another in `data`, which must hold no more than them.
    pub fn from_vec(data: Vec<T>, rows: usize, cols: usize) -> Result<Self> {
        MatRef::from_column_major(&data, rows, cols)?;
        if data.len() > rows * cols {
            return Err(Error::Invalid("the vector is longer than the matrix"));
        }
        Ok(Matrix { data, rows, cols })
    }

    /// Replaces the matrix by its transpose, within its own memory.
    pub fn transpose_in_place(&mut self) -> Result<()> {
        crate::dense::transpose(crate::global(), &mut self.data, self.rows, self.cols)?;
        (self.rows, self.cols) = (self.cols, self.rows);
        Ok(())
    }

    /// The number of rows.
    pub fn rows(&self) -> usize {
        self.rows
    }

    /// The number of columns.
    pub fn cols(&self) -> usize {
        self.cols
    }

    /// The numbers of rows and of columns.
    pub fn shape(&self) -> (usize, usize) {
        (self.rows, self.cols)
    }

    /// The elements, column after column.
    pub fn as_slice(&self) -> &[T] {
        &self.data
    }

    /// The elements, column after column.
    pub fn as_mut_slice(&mut self) -> &mut [T] {
        &mut self.data
    }

    /// The elements, column after column.
    pub fn into_vec(self) -> Vec<T> {
        self.data
    }
}

impl<T: Scalar> Index<(usize, usize)> for Matrix<T> {
    type Output = T;

    #[track_caller]
    fn index(&self, (i, j): (usize, usize)) -> &T {
        let (rows, cols) = self.shape();
        assert!(i < rows && j < cols, "({i}, {j}) is outside the {rows}×{cols} matrix");
        &self.data[i + j * rows]
    }
}

impl<T: Scalar> IndexMut<(usize, usize)> for Matrix<T> {
    #[track_caller]
    fn index_mut(&mut self, (i, j): (usize, usize)) -> &mut T {
        self.as_matrix_mut().into_element(i, j)
    }
}

impl<T: Scalar> fmt::Debug for Matrix<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.as_matrix().fmt(f)
    }
}

const FITS: &str = "the elements fill the matrix";

impl<T: Scalar> AsMatrix<T> for Matrix<T> {
    fn as_matrix(&self) -> MatRef<'_, T> {
        MatRef::from_column_major(&self.data, self.rows, self.cols).expect(FITS)
    }
}

impl<T: Scalar> AsMatrixMut<T> for Matrix<T> {
    fn as_matrix_mut(&mut self) -> MatMut<'_, T> {
        MatMut::from_column_major(&mut self.data, self.rows, self.cols).expect(FITS)
    }
}

impl<T: Scalar, const M: usize, const N: usize> AsMatrix<T> for [[T; N]; M] {
    fn as_matrix(&self) -> MatRef<'_, T> {
        MatRef::from_row_major(self.as_flattened(), M, N).expect(FITS)
    }
}

impl<T: Scalar, const M: usize, const N: usize> AsMatrixMut<T> for [[T; N]; M] {
    fn as_matrix_mut(&mut self) -> MatMut<'_, T> {
        MatMut::from_row_major(self.as_flattened_mut(), M, N).expect(FITS)
    }
}

impl<T: Scalar> AsMatrix<T> for MatRef<'_, T> {
    fn as_matrix(&self) -> MatRef<'_, T> {
        *self
    }
}

impl<T: Scalar> AsMatrix<T> for MatMut<'_, T> {
    fn as_matrix(&self) -> MatRef<'_, T> {
        self.view()
    }
}

impl<T: Scalar> AsMatrixMut<T> for MatMut<'_, T> {
    fn as_matrix_mut(&mut self) -> MatMut<'_, T> {
        self.view_mut()
    }
}

macro_rules! column {
    ($([$($generics:tt)*] $list:ty),*) => {$(
        impl<T: Scalar, $($generics)*> AsMatrix<T> for $list {
            fn as_matrix(&self) -> MatRef<'_, T> {
                MatRef::from_column(self)
            }
        }

        impl<T: Scalar, $($generics)*> AsMatrixMut<T> for $list {
            fn as_matrix_mut(&mut self) -> MatMut<'_, T> {
                MatMut::from_column(self)
            }
        }
    )*};
}

column!([] [T], [] Vec<T>, [const N: usize] [T; N]);
