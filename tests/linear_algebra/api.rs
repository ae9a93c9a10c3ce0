//! Promises of the interface that no signature shows.

use std::fmt::Debug;

use tilerun::runtime::{Recorder, record::Record};
use tilerun::*;

#[test]
fn what_outlives_a_call_can_be_shown_and_shared_between_threads() {
    fn check<T: Debug + Send + Sync>() {}
    fn cloned<T: Debug + Send + Sync + Clone>() {}
    check::<(Cholesky<f64>, Lu<f64>, Qr<f64>, Lq<f64>, Mixed<f64>, SparseCholesky<f64>)>();
    check::<(TileMatrix<f64>, MatMut<f64>, graph::Pivots, graph::QrFactors<f64>, Error)>();
    cloned::<(Matrix<f64>, MatRef<f64>, Solution<f64>, SingularValues<f64>, SparseMatrix<f64>)>();
    cloned::<(SparseAnalysis, Context, Runtime, Recorder, Record, host::Builder, spe::Builder)>();
}

#[test]
fn bare_float_literals_need_no_annotation() -> Result<()> {
    let rcond = Lu::new(&[[0.0, 1.0], [16.0, 0.0]])?.rcond()?;
    assert_eq!(rcond, 0.0625);
    Ok(())
}

#[test]
fn an_index_that_would_wrap_is_outside_the_matrix() -> Result<()> {
    let a = Matrix::<f64>::zeros(2, 2)?;
    let tiles = TileMatrix::from_view(global(), a.as_matrix(), Structure::General)?;
    for (i, j) in [(0, 1 << (usize::BITS - 1)), (usize::MAX, 1), (2, 0), (0, 2)] {
        // The message shows that it is no overflow check, which a release build lacks.
        let panic = std::panic::catch_unwind(|| a[(i, j)]).unwrap_err();
        assert!(panic.downcast_ref::<String>().unwrap().contains("outside the 2×2 matrix"));
        assert!(std::panic::catch_unwind(|| a.clone()[(i, j)] = 1.0).is_err());
        assert!(std::panic::catch_unwind(|| a.as_matrix().at(i, j)).is_err());
        assert_eq!(tiles.get(i, j), None);
    }
    Ok(())
}

#[test]
fn a_shape_that_would_wrap_is_an_error() {
    let half = 1 << (usize::BITS - 1);
    for (rows, cols) in [(half, 2), (2, half), (half, half), (usize::MAX, usize::MAX)] {
        assert!(Matrix::<f64>::zeros(rows, cols).is_err());
        assert!(Matrix::<f64>::from_vec(Vec::new(), rows, cols).is_err());
        assert!(TileMatrix::<f64>::zeros(global(), rows, cols, Structure::General).is_err());
        assert!(graph::QrFactors::<f64>::new(global(), rows.max(cols), cols).is_err());
        assert!(dense::transpose::<f64>(global(), &mut [], rows, cols).is_err());
    }
}
