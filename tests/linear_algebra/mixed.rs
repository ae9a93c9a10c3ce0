//! Mixed precision reaches double accuracy, or falls back and says why.

use tilerun::*;

use crate::support::{Rng, plain};

#[test]
fn refinement_reaches_double_accuracy() {
    fn check<T: Scalar<Real = f64>>(n: usize, count: usize) {
        let (positive, general, b) =
            (Rng(1).positive::<T>(n), Rng(2).matrix::<T>(n, n), Rng(3).matrix::<T>(n, count));
        for (a, mixed) in [(&positive, Mixed::cholesky(&positive)), (&general, Mixed::lu(&general))]
        {
            let (x, refinement) = mixed.unwrap().solve(&b).unwrap();
            assert!(
                refinement.fallback.is_none()
                    && (n == 0 || (1..6).contains(&refinement.iterations)),
                "{refinement:?}"
            );
            plain(a).assert_solved::<T>(&plain(&x), &plain(&b));
        }
    }
    for (n, count) in [(0, 1), (7, 1), (200, 1), (333, 1), (130, 20)] {
        check::<f64>(n, count);
        check::<C64>(n, count);
    }
}

#[test]
fn one_pass_sums_the_columns_and_the_rows() {
    let a = Rng(6).matrix::<C64>(333, 270);
    let tiles = TileMatrix::from_view(global(), a.as_matrix(), Structure::General).unwrap();
    let found = tilerun_algorithms::line_sums(&tiles).unwrap();
    let row_sum = |a: MatRef<C64>, i| (0..a.cols()).map(|j| a.at(i, j).norm()).sum::<f64>();
    for (found, a) in found.into_iter().zip([a.as_matrix().transposed(), a.as_matrix()]) {
        assert_eq!(found.len(), a.rows());
        assert!(found.iter().enumerate().all(|(i, sum)| (sum / row_sum(a, i) - 1.0).abs() < 1e-12));
    }
}

fn fallback(a: &Matrix<f64>, b: &Matrix<f64>, method: Method) -> Option<Fallback> {
    let mut mixed = if method == Method::Lu { Mixed::lu(a) } else { Mixed::cholesky(a) }.unwrap();
    let (x, refinement) = mixed
        .solve_tiles(&TileMatrix::from_view(global(), b.as_matrix(), Structure::General).unwrap())
        .unwrap();
    plain(a).assert_solved::<f64>(&plain(&Matrix::from_tiles(&x).unwrap()), &plain(b));
    refinement.fallback
}

#[test]
fn a_hilbert_matrix_falls_back() {
    let a = Matrix::from_fn(12, 12, |i, j| 1.0 / (i + j + 1) as f64).unwrap();
    let b = Matrix::from_fn(12, 1, |i, _| (0..12).map(|j| a[(i, j)]).sum()).unwrap();
    assert_eq!(fallback(&a, &b, Method::Lu), Some(Fallback::Stalled));
    assert!(matches!(
        fallback(&a, &b, Method::Cholesky),
        Some(Fallback::Breakdown | Fallback::Stalled)
    ));
}

/// A matrix whose singular values fall evenly from 1 to `1 / condition`, on a logarithmic scale.
fn conditioned(rng: &mut Rng, n: usize, condition: f64) -> Matrix<f64> {
    let [u, v] = [(); 2].map(|()| Qr::new(&rng.matrix::<f64>(n, n)).unwrap().q().unwrap());
    let values: Vec<_> = (0..n).map(|k| condition.powf(-(k as f64) / (n - 1) as f64)).collect();
    Matrix::from_fn(n, n, |i, j| (0..n).map(|k| u[(i, k)] * values[k] * v[(j, k)]).sum()).unwrap()
}

#[test]
fn uneven_progress_goes_on_and_none_stops_early() {
    let (rng, mut refined) = (&mut Rng(7), 0);
    for _ in 0..20 {
        let (hard, hopeless) = (conditioned(rng, 50, 1e8), conditioned(rng, 50, 1e12));
        let b = rng.matrix::<f64>(50, 1);
        refined += usize::from(fallback(&hard, &b, Method::Lu).is_none());
        let (_, refinement) = Mixed::lu(&hopeless).unwrap().solve(&b).unwrap();
        assert!(refinement.fallback.is_some() && refinement.iterations <= 6, "{refinement:?}");
    }
    assert!(refined >= 14, "{refined} of 20");
}

#[test]
fn a_step_that_makes_things_worse_is_forgiven() {
    let tiles = |a: &[f64]| TileMatrix::from_view(global(), a.as_matrix(), Structure::General);
    let (a, b) = (tiles(&[1.0]).unwrap(), tiles(&[0.1]).unwrap());
    // Each step multiplies the residual by the next of these.
    let mut shares = [0.1f32, 0.01, 1.5, 0.9].into_iter().cycle();
    let solve = |r: &mut TileMatrix<f32>| {
        *r.get_mut(0, 0).unwrap() *= 1.0 - shares.next().unwrap();
        Ok(())
    };
    let a = tilerun_algorithms::Source::Tiles(&a);
    let (x, refinement) = tilerun_algorithms::refine(a, (1.0, None), &b, solve).unwrap();
    assert_eq!((x.get(0, 0), refinement.fallback), (Some(0.1), None));
}

#[test]
fn a_value_beyond_single_precision_falls_back() {
    let (a, b) = (Rng(4).positive::<f64>(70), Rng(5).matrix::<f64>(70, 2));
    let (mut huge_a, mut huge_b) = (a.clone(), b.clone());
    (huge_a[(69, 69)], huge_b[(3, 1)]) = (1e39, 1e39);
    for method in [Method::Cholesky, Method::Lu] {
        assert_eq!(fallback(&huge_a, &b, method), Some(Fallback::Overflow));
        assert_eq!(fallback(&a, &huge_b, method), Some(Fallback::Overflow));
        let tiny = Matrix::from_fn(70, 70, |i, j| a[(i, j)] * 1e-60).unwrap();
        assert_eq!(fallback(&tiny, &b, method), Some(Fallback::Breakdown));
    }
}
