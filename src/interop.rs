//! The matrices of `ndarray`, `nalgebra` and `faer` as views, each under the feature of its name.
//!
//! All three describe a matrix as a pointer and two strides, as a view does, and borrow it by the
//! same rules. So nothing is copied.

#[cfg(feature = "ndarray")]
mod for_ndarray {
    use ndarray::{ArrayBase, Data, DataMut, Ix1, Ix2};

    use crate::{AsMatrix, AsMatrixMut, MatMut, MatRef, Scalar};

    /// The rows, columns and strides of an array of one or two dimensions.
    fn geometry(shape: &[usize], strides: &[isize]) -> (usize, usize, (isize, isize)) {
        (shape[0], *shape.get(1).unwrap_or(&1), (strides[0], *strides.get(1).unwrap_or(&0)))
    }

    macro_rules! arrays {
        ($($dimension:ty),*) => {$(
            impl<T: Scalar, S: Data<Elem = T>> AsMatrix<T> for ArrayBase<S, $dimension> {
                fn as_matrix(&self) -> MatRef<'_, T> {
                    let (rows, cols, strides) = geometry(self.shape(), self.strides());
                    // SAFETY: these are the elements of the array, which is borrowed.
                    unsafe { MatRef::from_raw_parts(self.as_ptr(), rows, cols, strides) }
                }
            }

            impl<T: Scalar, S: DataMut<Elem = T>> AsMatrixMut<T> for ArrayBase<S, $dimension> {
                fn as_matrix_mut(&mut self) -> MatMut<'_, T> {
                    // The pointer comes first: a shared array is copied then, with new strides.
                    let ptr = self.as_mut_ptr();
                    let (rows, cols, strides) = geometry(self.shape(), self.strides());
                    // SAFETY: the array is borrowed exclusively, and a mutable one never overlaps.
                    unsafe { MatMut::from_raw_parts(ptr, rows, cols, strides) }
                }
            }
        )*};
    }

    arrays!(Ix1, Ix2);
}

#[cfg(feature = "nalgebra")]
mod for_nalgebra {
    use nalgebra::{Dim, Matrix, Storage, StorageMut};

    use crate::{AsMatrix, AsMatrixMut, MatMut, MatRef, Scalar};

    impl<T: Scalar, R: Dim, C: Dim, S: Storage<T, R, C>> AsMatrix<T> for Matrix<T, R, C, S> {
        fn as_matrix(&self) -> MatRef<'_, T> {
            let ((rows, cols), (down, across)) = (self.shape(), self.strides());
            // SAFETY: these are the elements of the matrix, which is borrowed.
            unsafe {
                MatRef::from_raw_parts(self.as_ptr(), rows, cols, (down as isize, across as isize))
            }
        }
    }

    impl<T: Scalar, R: Dim, C: Dim, S: StorageMut<T, R, C>> AsMatrixMut<T> for Matrix<T, R, C, S> {
        fn as_matrix_mut(&mut self) -> MatMut<'_, T> {
            let ((rows, cols), (down, across)) = (self.shape(), self.strides());
            // SAFETY: the matrix is borrowed exclusively, and a mutable one never overlaps.
            unsafe {
                MatMut::from_raw_parts(
                    self.as_mut_ptr(),
                    rows,
                    cols,
                    (down as isize, across as isize),
                )
            }
        }
    }
}

#[cfg(feature = "faer")]
mod for_faer {
    use crate::{AsMatrix, AsMatrixMut, MatMut, MatRef, Scalar};

    fn view<T: Scalar>(a: faer::MatRef<'_, T>) -> MatRef<'_, T> {
        // SAFETY: these are the elements that `a` borrows, for the same time.
        unsafe {
            MatRef::from_raw_parts(
                a.as_ptr(),
                a.nrows(),
                a.ncols(),
                (a.row_stride(), a.col_stride()),
            )
        }
    }

    fn view_mut<T: Scalar>(a: faer::MatMut<'_, T>) -> MatMut<'_, T> {
        // SAFETY: as above. `a` borrows them exclusively, and is given up.
        unsafe {
            MatMut::from_raw_parts(
                a.as_ptr_mut(),
                a.nrows(),
                a.ncols(),
                (a.row_stride(), a.col_stride()),
            )
        }
    }

    macro_rules! readable {
        ($($matrix:ty: |$a:ident| $view:expr),*) => {$(
            impl<T: Scalar> AsMatrix<T> for $matrix {
                fn as_matrix(&self) -> MatRef<'_, T> {
                    let $a = self;
                    view($view)
                }
            }
        )*};
    }

    macro_rules! writable {
        ($($matrix:ty: |$a:ident| $view:expr),*) => {$(
            impl<T: Scalar> AsMatrixMut<T> for $matrix {
                fn as_matrix_mut(&mut self) -> MatMut<'_, T> {
                    let $a = self;
                    view_mut($view)
                }
            }
        )*};
    }

    readable!(
        faer::Mat<T>: |a| a.as_ref(),
        faer::MatRef<'_, T>: |a| *a,
        faer::MatMut<'_, T>: |a| a.as_ref(),
        faer::Col<T>: |a| a.as_mat()
    );
    writable!(faer::Mat<T>: |a| a.as_mut(), faer::MatMut<'_, T>: |a| a.as_mut(), faer::Col<T>: |a| a.as_mat_mut());
}
