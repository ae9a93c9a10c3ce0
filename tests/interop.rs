//! Other crates' matrices are used where they lie.

#![cfg(any(feature = "ndarray", feature = "nalgebra", feature = "faer"))]

use tilerun::{AsMatrix, AsMatrixMut, Lu, Transpose};

/// Solves [0 2; 1 1]·x = (4, 3) in place.
fn solve(a: &impl AsMatrix<f64>, b: &mut impl AsMatrixMut<f64>) {
    Lu::new(a).unwrap().solve_in_place(Transpose::No, b).unwrap();
}

#[cfg(feature = "ndarray")]
#[test]
fn ndarray_slices_with_any_steps() {
    use ndarray::{array, s};
    let (a, mut b) = (array![[1.0, 9.0, 1.0], [0.0, 9.0, 2.0]], array![[9.0, 4.0], [9.0, 3.0]]);
    solve(&a.slice(s![..;-1, ..;2]), &mut b.column_mut(1));
    assert_eq!(b, array![[9.0, 1.0], [9.0, 2.0]]);
}

#[cfg(feature = "nalgebra")]
#[test]
fn nalgebra_matrices_and_views() {
    let a = nalgebra::DMatrix::from_row_slice(3, 2, &[9.0, 9.0, 0.0, 2.0, 1.0, 1.0]);
    let mut b = nalgebra::Vector2::new(4.0, 3.0);
    solve(&a.rows(1, 2), &mut b);
    assert_eq!(b, nalgebra::Vector2::new(1.0, 2.0));
}

#[cfg(feature = "faer")]
#[test]
fn faer_matrices_and_views() {
    let (a, mut b) = (faer::mat![[0.0, 1.0], [2.0, 1.0]], faer::col![4.0, 3.0]);
    solve(&a.transpose(), &mut b);
    assert_eq!([b[0], b[1]], [1.0, 2.0]);
}
