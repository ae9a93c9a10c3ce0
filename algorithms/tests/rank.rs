//! Pivoted QR, pivoted Cholesky and least squares of any rank, against what defines them.

use tilerun::*;

macro_rules! in_each_precision {
    ($test:ident) => {{
        $test::<f32>();
        $test::<f64>();
        $test::<C32>();
        $test::<C64>();
    }};
}

fn random<T: Scalar>(rows: usize, cols: usize) -> Matrix<T> {
    let mut state = (1000 * rows + cols) as u64;
    let mut next = || {
        state = state.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        Real::from_f64((state >> 40) as f64 / f64::from(1 << 23) - 1.0)
    };
    Matrix::from_fn(rows, cols, |_, _| T::from_parts(next(), next())).unwrap()
}

fn product<T: Scalar>(a: MatRef<T>, b: MatRef<T>) -> Matrix<T> {
    let mut c = Matrix::zeros(a.rows(), b.cols()).unwrap();
    dense::gemm(global(), T::ONE, a, b, T::ZERO, c.as_matrix_mut()).unwrap();
    c
}

fn of_rank<T: Scalar>(rows: usize, cols: usize, rank: usize) -> Matrix<T> {
    product(random(rows, rank).as_matrix(), random(rank, cols).as_matrix())
}

fn scaled<T: Scalar>(a: &Matrix<T>, scale: impl Fn(usize, usize) -> f64) -> Matrix<T> {
    Matrix::from_fn(a.rows(), a.cols(), |i, j| a[(i, j)].scaled(Real::from_f64(scale(i, j))))
        .unwrap()
}

fn epsilon<T: Scalar>() -> f64 {
    T::Real::EPSILON.to_f64()
}

/// Nearly the largest power of two.
fn huge<T: Scalar>() -> f64 {
    (T::Real::MAX.to_f64().log2().round() - 20.0).exp2()
}

/// Each column of `found` is within `ulps` of that of `expected`, by its own largest element.
#[track_caller]
fn assert_columns_near<T: Scalar>(found: &Matrix<T>, expected: &Matrix<T>, ulps: f64) {
    assert_eq!(found.shape(), expected.shape());
    for j in 0..found.cols() {
        let sizes = (0..found.rows()).map(|i| expected[(i, j)].modulus().to_f64());
        let most = ulps * epsilon::<T>() * sizes.fold(0.0, f64::max);
        for i in 0..found.rows() {
            let error = (found[(i, j)] - expected[(i, j)]).modulus().to_f64();
            assert!(error <= most, "({i}, {j}) of {:?}: {error:e} > {most:e}", found.shape());
        }
    }
}

fn check_qr<T: Scalar>(a: &Matrix<T>, fixed: usize) {
    let ((m, n), side) = (a.shape(), a.rows().min(a.cols()));
    let mut factors = Matrix::from_view(a.as_matrix()).unwrap();
    let (mut order, mut tau) = (vec![0; n], vec![T::ZERO; side]);
    dense::pivoted_qr(global(), factors.as_matrix_mut(), fixed, &mut order, &mut tau).unwrap();
    assert!((0..n).all(|j| order.contains(&j)) && (0..fixed).all(|j| order[j] == j));

    let r = Matrix::from_fn(side, n, |i, j| if i > j { T::ZERO } else { factors[(i, j)] }).unwrap();
    let mut q = Matrix::from_view(factors.as_matrix().slice(.., ..side)).unwrap();
    dense::form_q(global(), q.as_matrix_mut(), &tau).unwrap();
    let identity = Matrix::from_fn(side, side, |i, j| if i == j { T::ONE } else { T::ZERO });
    assert_columns_near(&product(q.as_matrix().adjoint(), q.as_matrix()), &identity.unwrap(), 50.0);
    let permuted = Matrix::from_fn(m, n, |i, j| a[(i, order[j])]).unwrap();
    assert_columns_near(&product(q.as_matrix(), r.as_matrix()), &permuted, 200.0);

    // No column had more left than the one that was taken.
    for j in 0..n {
        let mut left = 0f64;
        for k in (fixed..side.min(j + 1)).rev() {
            left = left.hypot(r[(k, j)].modulus().to_f64());
            let taken = r[(k, k)].modulus().to_f64();
            assert!(left <= taken * (1.0 + 30.0 * epsilon::<T>().sqrt()), "step {k}, column {j}");
        }
    }
}

#[test]
fn qr_takes_the_largest_remainder_in_any_shape() {
    fn test<T: Scalar>() {
        for (m, n) in [
            (0, 0),
            (0, 3),
            (3, 0),
            (1, 1),
            (1, 9),
            (9, 1),
            (70, 41),
            (41, 70),
            (60, 420),
            (130, 110),
            (200, 3),
            (1, 100),
        ] {
            check_qr(&random::<T>(m, n), 0);
            check_qr(&random::<T>(m, n), n.min(11));
        }
    }
    in_each_precision!(test);
}

#[test]
fn qr_keeps_small_columns_and_survives_cancellation() {
    fn test<T: Scalar>() {
        for m in [60, 120] {
            let (a, huge) = (random::<T>(m, 50), huge::<T>());
            check_qr(&scaled(&a, |_, j| huge.powf((j * 7 % 50) as f64 / 27.0 - 0.9)), 0);
            check_qr(&scaled(&a, |_, j| (j % 2) as f64), 0);
            check_qr(&scaled(&a, |_, _| huge), 0);
            check_qr(&of_rank::<T>(m, 50, 13), 0);
        }
        // All the columns shrink together.
        check_qr(&scaled(&random::<T>(40, 300), |i, _| 0.5f64.powi(i as i32)), 0);
    }
    in_each_precision!(test);
}

#[test]
fn qr_takes_the_first_of_equal_columns() {
    let a =
        [[1.0, 0.0, 0.0, 0.0], [0.0, 1.0, 0.0, 0.0], [0.0, 0.0, 2.0, 0.0], [0.0, 0.0, 0.0, 1.0]];
    for m in [4, 100] {
        let a = Matrix::from_fn(m, 4, |i, j| a.get(i).map_or(0.0, |row| row[j])).unwrap();
        assert_eq!(PivotedQr::new(&a).unwrap().permutation(), [2, 1, 0, 3]);
    }
}

#[test]
fn least_squares_agree_with_the_svd_at_any_rank_and_scale() {
    fn test<T: Scalar>() {
        let tolerance = Real::from_f64(1000.0 * epsilon::<T>());
        for (m, n, rank) in [
            (50, 20, 20),
            (20, 50, 20),
            (60, 45, 17),
            (45, 60, 1),
            (200, 90, 70),
            (7, 5, 0),
            (0, 2, 0),
        ] {
            let (a, b) = (of_rank::<T>(m, n, rank), random::<T>(m, 6));
            let a = if rank == m.min(n) { random(m, n) } else { a };
            let x = Svd::new(&a).unwrap().with_tolerance(tolerance).unwrap().solve(&b).unwrap();
            for scale in [1.0, huge::<T>(), 256.0 / huge::<T>()] {
                let (a, b) = (scaled(&a, |_, _| scale), scaled(&b, |_, _| scale));
                let qr = PivotedQr::new(&a).unwrap().with_tolerance(tolerance).unwrap();
                assert_eq!(qr.rank(), rank);
                assert_columns_near(&qr.solve(&b).unwrap(), &x, 1000.0);
                let permuted = Matrix::from_fn(m, n, |i, j| a[(i, qr.permutation()[j])]).unwrap();
                let (q, r) = (qr.q().unwrap(), qr.r().unwrap());
                assert_columns_near(&product(q.as_matrix(), r.as_matrix()), &permuted, 200.0);
            }
        }
    }
    in_each_precision!(test);
}

#[test]
fn the_rank_of_kahans_matrix_is_not_read_off_the_diagonal() {
    let (n, c, s) = (90, 0.4, 0.84f64.sqrt());
    let element = |i: usize, j: usize| if i == j { 1.0 } else { -c * f64::from(i < j) };
    let a =
        Matrix::from_fn(n, n, |i, j| element(i, j) * s.powi(i as i32) * (1.0 - 1e-6 * j as f64));
    let qr = PivotedQr::new(&a.unwrap()).unwrap().with_tolerance(1e-10).unwrap();
    assert!(qr.r().unwrap()[(n - 1, n - 1)].abs() > 1e-4 && qr.rank() < n);
}

#[test]
fn cholesky_finds_the_rank_from_either_triangle() {
    fn test<T: Scalar>() {
        for (n, rank) in [(0, 0), (1, 1), (5, 0), (40, 32), (100, 100), (150, 77)] {
            let g = random::<T>(n, if rank == n { 2 * n } else { rank });
            let a = product(g.as_matrix(), g.as_matrix().adjoint());
            for triangle in [Triangle::Lower, Triangle::Upper] {
                let half =
                    scaled(
                        &a,
                        |i, j| if Part::from(triangle).contains(i, j) { 1.0 } else { f64::NAN },
                    );
                let tolerance = Real::from_f64(1000.0 * epsilon::<T>());
                let cholesky = PivotedCholesky::with(global(), &half, triangle, tolerance).unwrap();
                let (l, root) = (cholesky.l(), cholesky.root().unwrap());
                assert_eq!(cholesky.rank(), rank);
                assert!((1..rank).all(|k| l[(k, k)].re() <= l[(k - 1, k - 1)].re()));
                assert_columns_near(
                    &product(root.as_matrix(), root.as_matrix().adjoint()),
                    &a,
                    300.0,
                );
            }
        }
    }
    in_each_precision!(test);
}

#[test]
fn bad_input_is_an_error() {
    for bad in [f64::NAN, f64::INFINITY] {
        let mut a = [[2.0, 1.0], [bad, 2.0]];
        assert!(matches!(PivotedQr::new(&a), Err(Error::NotFinite)));
        assert!(matches!(PivotedCholesky::new(&a), Err(Error::NotFinite)));
        let outcome = dense::pivoted_qr(global(), a.as_matrix_mut(), 0, &mut [0; 2], &mut [0.0; 2]);
        assert!(matches!(outcome, Err(Error::NotFinite)));
    }
    for a in [[[0.0, 1.0], [1.0, 0.0]], [[1.0, 2.0], [2.0, 1.0]], [[-1.0, 0.0], [0.0, -1.0]]] {
        assert!(matches!(PivotedCholesky::new(&a), Err(Error::NotPositiveDefinite { .. })));
    }
    assert!(matches!(PivotedCholesky::new(&[1.0, 2.0]), Err(Error::NotSquare { .. })));
    let qr = PivotedQr::new(&[1.0, 2.0]).unwrap();
    assert!(matches!(qr.solve(&[1.0]), Err(Error::Shape { .. })));
    assert!(matches!(qr.solve(&[1.0, f64::NAN]), Err(Error::NotFinite)));
    assert!(matches!(qr.with_tolerance(f64::NAN), Err(Error::Invalid(_))));
}

#[test]
fn the_bits_are_the_same_on_any_number_of_threads() {
    let a = scaled(&of_rank::<f64>(500, 450, 300), |i, _| 0.5f64.powi(i.min(20) as i32));
    let gram = product(a.as_matrix().adjoint(), a.as_matrix());
    let results = [1, 2, 5].map(|threads| {
        let runtime = host::Builder::new().threads(threads).build();
        let qr = PivotedQr::with(&runtime, &a).unwrap();
        let cholesky = PivotedCholesky::with(&runtime, &gram, Triangle::Lower, 1e-14).unwrap();
        [qr.r(), qr.solve(&random(500, 40)), cholesky.root()].map(|x| x.unwrap().into_vec())
    });
    assert!(results[0] == results[1] && results[0] == results[2]);
}
