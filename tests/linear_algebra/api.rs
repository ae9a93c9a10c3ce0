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
