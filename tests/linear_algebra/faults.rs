//! Inputs on which other libraries have gone wrong, and inputs that are plainly wrong.

use tilerun::*;

use crate::support::{Rng, indices, plain};

fn scaled(a: &Matrix<f64>, scale: f64) -> Matrix<f64> {
    Matrix::from_fn(a.rows(), a.cols(), |i, j| a[(i, j)] * scale).unwrap()
}

#[test]
fn a_programs_own_fault_is_never_taken_for_the_librarys() {
    let model = spe::Builder::new(spe::Machine::named(spe::Machine::NAMES[0]).unwrap());
    let model = model.build().unwrap();
    for on in [Runtime::inline(), global().clone(), model.runtime().clone()] {
        for fault in [0, 1, u32::MAX - 1, u32::MAX].map(|kind| runtime::Fault::new(kind, 7)) {
            let outcome = on.scope(|s| s.task("fail").try_offload((), move |()| Err(fault)));
            let error = Error::from(outcome.unwrap_err());
            assert!(matches!(&error, Error::Runtime(own) if own.downcast_ref() == Some(&fault)));
        }
    }
}

#[test]
fn cholesky_names_the_first_failing_column() {
    for (n, column) in [(1, 0), (65, 64), (100, 37), (300, 0), (300, 191), (300, 299)] {
        for (bad, triangle) in
            [(f64::NAN, Triangle::Lower), (f64::NAN, Triangle::Upper), (-1.0, Triangle::Lower)]
        {
            let mut a = Rng(1).positive::<f64>(n);
            (a[(n - 1, n - 1)], a[(column, column)]) = (-1.0, bad);
            let failures = [
                Cholesky::with(global(), &a, triangle).err(),
                dense::cholesky(global(), a.as_matrix_mut(), triangle).err(),
            ];
            assert!(failures.iter().all(|error| matches!(error, Some(Error::NotPositiveDefinite { column: at }) if *at == column)));
        }
    }
}

#[test]
fn a_nan_below_the_diagonal_fails_cholesky_in_its_row() {
    let mut a = Rng(1).positive::<f64>(200);
    a[(150, 3)] = f64::NAN;
    assert!(matches!(Cholesky::new(&a), Err(Error::NotPositiveDefinite { column: 150 })));
}

#[test]
fn pivots_stay_in_range_among_nan() {
    for (n, whole) in [(5, false), (5, true), (100, false), (200, false), (200, true)] {
        let (mut a, mut pivots) = (Rng(2).matrix::<f64>(n, n), vec![u32::MAX; n]);
        indices(n, n).filter(|&(_, j)| whole || j == n / 2).for_each(|at| a[at] = f64::NAN);
        assert!(matches!(Lu::new(&a), Err(Error::NotFinite)));
        dense::lu(global(), a.as_matrix_mut(), &mut pivots, Pivoting::Partial).unwrap();
        assert!(pivots.iter().enumerate().all(|(k, &row)| (k..n).contains(&(row as usize))));
    }
}

#[test]
fn tiny_pivots_give_exact_factors() {
    fn check<T: Scalar>(a: T) {
        let lu = Lu::new(&[[T::ZERO, a], [a, T::ZERO]]).unwrap();
        assert_eq!(lu.l().unwrap().as_slice(), [T::ONE, T::ZERO, T::ZERO, T::ONE]);
        assert_eq!(lu.u().unwrap().as_slice(), [a, T::ZERO, T::ZERO, a]);
        assert_eq!(lu.solve(&[a, a + a]).unwrap().as_slice(), [T::ONE + T::ONE, T::ONE]);
        assert!((lu.rcond().unwrap().to_f64() - 1.0).abs() < 1e-6);
    }
    for a in [2f64.powi(-1016), 1e-310, 5e-324] {
        check(a);
        check(C64::new(0.0, a));
    }
    check(1e-40f32);
    let lu = Lu::new(&[[0.0, 1e-306], [1e-306, 0.0]]).unwrap();
    assert_eq!(lu.tiles().diagonal().unwrap(), [1e-306; 2]);
    assert_eq!(lu.l().unwrap().as_slice(), [1.0, 0.0, 0.0, 1.0]);
}

#[test]
fn qr_and_the_norms_scale_with_the_matrix() {
    let (a, b) = (Rng(3).matrix::<f64>(200, 90), Rng(4).matrix::<f64>(200, 1));
    let qr = Qr::new(&a).unwrap();
    for scale in [1e200, 1e-200] {
        let (far, mut in_place) =
            (Qr::new(&scaled(&a, scale)).unwrap(), [a.clone(), scaled(&a, scale)]);
        plain(&scaled(&far.r().unwrap(), 1.0 / scale))
            .assert_near::<f64>(&plain(&qr.r().unwrap()), 1.0);
        plain(&scaled(&far.solve(&b).unwrap(), scale))
            .assert_near::<f64>(&plain(&qr.solve(&b).unwrap()), 1.0);
        assert!((far.rcond().unwrap() / qr.rcond().unwrap() - 1.0).abs() < 1e-10);

        for norm in [Norm::One, Norm::Infinity, Norm::Frobenius, Norm::Max] {
            let [near, far] = in_place
                .each_ref()
                .map(|a| dense::norm(global(), norm, a.as_matrix(), Structure::General).unwrap());
            assert!((far / scale / near - 1.0).abs() < 1e-13);
        }
        in_place
            .iter_mut()
            .for_each(|a| dense::qr(global(), a.as_matrix_mut(), &mut [0.0; 90]).unwrap());
        let unscaled = plain(&in_place[1]).map(|i, j, x| if i <= j { x / scale } else { x });
        unscaled.assert_near::<f64>(&plain(&in_place[0]), 1.0);
    }
}

#[test]
fn a_singular_matrix_never_gets_a_silent_answer() {
    fn refused<X>(outcome: Result<X>) -> bool {
        matches!(outcome, Err(Error::Singular { .. } | Error::IllConditioned { .. }))
    }
    let (a, b) = ([[2.0, 3.0, 4.0], [5.0, 6.0, 7.0], [8.0, 9.0, 10.0]], [9.0, 18.0, 27.0]);
    assert!(
        refused(solve(&a, &b))
            && refused(Lu::new(&a).unwrap().solve(&b))
            && refused(Lu::new(&a).unwrap().inverse())
    );
    assert!(refused(Qr::new(&a).unwrap().solve(&b)) && refused(Mixed::lu(&a).unwrap().solve(&b)));

    for (m, n) in [(5, 3), (150, 70), (5000, 10)] {
        let mut tall = Rng(5).matrix::<f64>(m, n);
        (0..m).for_each(|i| tall[(i, n - 1)] = tall[(i, 1)]);
        assert!(
            refused(solve(&tall, &vec![1.0; m]))
                && refused(Qr::new(&tall).unwrap().solve(&vec![1.0; m]))
        );
        assert!(refused(solve(&tall.as_matrix().transposed(), &vec![1.0; n])));
    }
}

#[test]
fn a_nan_anywhere_never_gives_a_healthy_rcond() {
    let (mut lu, mut l) = (Rng(6).matrix::<f64>(9, 9), Rng(6).positive::<f64>(9));
    dense::lu(global(), lu.as_matrix_mut(), &mut [0; 9], Pivoting::Partial).unwrap();
    dense::cholesky(global(), l.as_matrix_mut(), Triangle::Lower).unwrap();
    assert!(dense::lu_rcond(global(), lu.as_matrix(), Norm::One, f64::NAN).unwrap().is_nan());
    for (i, j) in indices(9, 9) {
        let (mut lu, mut l) = (lu.clone(), l.clone());
        (lu[(i, j)], l[(i.max(j), i.min(j))]) = (f64::NAN, f64::NAN);
        assert_eq!(dense::lu_rcond(global(), lu.as_matrix(), Norm::One, 5.0).unwrap(), 0.0);
        assert_eq!(
            dense::cholesky_rcond(global(), l.as_matrix(), Triangle::Lower, 5.0).unwrap(),
            0.0
        );
        assert!(matches!(Qr::new(&lu), Err(Error::NotFinite)));
    }
}

#[test]
fn a_singular_lu_finishes_and_names_its_column() {
    let (mut a, mut pivots) = (Rng(7).matrix::<f64>(200, 200), [0; 200]);
    (0..200).for_each(|i| a[(i, 70)] = 0.0);
    let lu = Lu::new(&a).unwrap();
    assert_eq!(
        (lu.zero_pivot(), lu.rcond().unwrap(), lu.log_determinant().unwrap().sign),
        (Some(70), 0.0, 0.0)
    );
    assert_eq!(
        dense::lu(global(), a.as_matrix_mut(), &mut pivots, Pivoting::Partial).unwrap(),
        Some(70)
    );
    assert!(a.as_slice().iter().all(|x| x.is_finite()));
    assert!(matches!(
        Lu::with(global(), &[[0.0, 1.0], [1.0, 0.0]], Pivoting::None),
        Err(Error::NeedsPivoting { column: 0 })
    ));
}

#[test]
fn determinants_do_not_overflow() {
    // The second difference matrix of order n has the determinant n + 1.
    let a = Matrix::from_fn(150, 150, |i, j| 1e30 * [2.0, -1.0].get(i.abs_diff(j)).unwrap_or(&0.0))
        .unwrap();
    let want = 151f64.ln() + 150.0 * 1e30f64.ln();
    let flipped = Lu::new(&a.as_matrix().reversed_rows()).unwrap().log_determinant().unwrap();
    for log in [
        Cholesky::new(&a).unwrap().log_determinant(),
        flipped.log,
        Qr::new(&a).unwrap().log_abs_determinant(),
    ] {
        assert!(f64::abs(log - want) < 1e-9);
    }
    assert_eq!(flipped.sign, -1.0);
    assert_eq!(
        Lu::new(&[[C64::I, C64::ONE], [C64::ZERO, C64::ONE]])
            .unwrap()
            .log_determinant()
            .unwrap()
            .sign,
        C64::I
    );
}

#[test]
fn mismatched_shapes_are_errors_that_name_the_operand() {
    let (a, wide, mut c) = (Rng(8).positive::<f64>(3), Rng(8).matrix::<f64>(3, 4), [[0.0; 3]; 3]);
    let error = dense::gemm(global(), 1.0, a.as_matrix(), wide.as_matrix(), 0.0, c.as_matrix_mut())
        .unwrap_err();
    assert_eq!(error.to_string(), "C is 3×3, but must be 3×4");
    assert!(matches!(Cholesky::new(&wide), Err(Error::NotSquare { rows: 3, cols: 4 })));
    assert!(matches!(Lu::new(&wide).unwrap().solve(&[0.0; 3]), Err(Error::NotSquare { .. })));
    assert!(matches!(Qr::new(&wide).unwrap().solve(&[0.0; 3]), Err(Error::Invalid(_))));
    for outcome in [
        solve(&a, &[0.0; 4]),
        solve(&wide, &[0.0; 4]),
        solve(&wide.as_matrix().transposed(), &[0.0; 3]),
    ] {
        assert!(matches!(outcome, Err(Error::Shape { .. })));
    }
    assert!(matches!(Mixed::lu(&a).unwrap().solve(&[0.0; 4]), Err(Error::Shape { .. })));
    assert!(matches!(
        dense::lu_solve(global(), a.as_matrix(), &[0, 3, 2], Transpose::No, c.as_matrix_mut()),
        Err(Error::Pivot { .. })
    ));
    assert!(matches!(
        TileMatrix::<f64>::zeros(global(), usize::MAX, usize::MAX, Structure::General),
        Err(Error::OutOfMemory(_))
    ));
}

#[test]
fn arguments_that_would_be_half_used_are_refused() {
    let is_invalid = |outcome: Result<()>| matches!(outcome, Err(Error::Invalid(_)));
    assert!(is_invalid(Matrix::from_vec(vec![1.0; 5], 2, 2).map(drop)));

    let lu = Lu::new(&[[1.0, 2.0], [3.0, 4.0]]).unwrap();
    assert!(is_invalid(Lu::from_factors(lu.tiles().try_clone().unwrap(), &[1], 6.0).map(drop)));

    let (a, mut c, i) = ([C64::ONE], [C64::ONE], C64::new(0.0, 1.0));
    let (a, form) = (a.as_matrix(), Symmetric::hermitian(Triangle::Lower));
    assert!(is_invalid(dense::syrk(global(), i, a, C64::ONE, c.as_matrix_mut(), form)));
    assert!(is_invalid(dense::syr2k(global(), C64::ONE, a, a, i, c.as_matrix_mut(), form)));
    assert_eq!(c, [C64::ONE]);
}
