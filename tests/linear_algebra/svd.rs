//! The SVD with its vectors, by LAPACK's test ratios.

use tilerun::*;

use crate::routes::{self, SvdRoute};
use crate::support::{Plain, Rng, plain};

/// One of the matrices that an SVD finds hard.
fn hard<T: Scalar>(rng: &mut Rng, (m, n): (usize, usize), kind: usize) -> Matrix<T> {
    let (epsilon, count) = (T::Real::EPSILON.to_f64(), m.min(n) as f64);
    let random = plain(&rng.matrix::<T>(m, n));
    let mut with = |value: &dyn Fn(f64) -> f64| {
        let values: Vec<_> = (0..m.min(n)).map(|k| value(k as f64)).collect();
        rng.with_singular_values((m, n), &values)
    };
    match kind {
        0 => random.cast(),
        1 => with(&|k| 1.0 - epsilon * k),
        2 => with(&|k| k % 3.0),
        3 => with(&|k| epsilon.powf(k / count)),
        4 => random.map(|i, j, x| x * 0.3f64.powi((i + j) as i32)).cast(),
        5 => random.map(|i, _, x| x * 0.1f64.powi((m - 1 - i) as i32)).cast(),
        6 => random
            .map(|i, j, x| if (j == i || j == i + 1) && (i + j) % 7 != 2 { x } else { C64::ZERO })
            .cast(),
        7 => random.map(|i, j, _| f64::from(j == i || j == i + 1).into()).cast(),
        8 => random.map(|_, _, _| C64::ONE).cast(),
        _ => Matrix::zeros(m, n).unwrap(),
    }
}

const KINDS: usize = 10;

#[track_caller]
fn assert_decomposes<T: Scalar>(a: &Plain, [u, v]: [&Plain; 2], values: &[T::Real]) {
    assert!(values.iter().rev().is_sorted() && values.iter().all(|&value| value >= T::Real::ZERO));
    let scaled = u.corner(u.rows, values.len()).map(|_, j, x| x * values[j].to_f64());
    scaled.times(&v.corner(v.rows, values.len()).adjoint()).assert_near::<T>(a, a.norm());
    u.assert_orthonormal::<T>();
    v.assert_orthonormal::<T>();
}

fn decomposes<T: Scalar>(rng: &mut Rng, (m, n): (usize, usize), kind: usize) {
    // Small tiles bring the routes of large matrices down to these.
    let (tile, sides) = (if m.min(n) > 225 { 6 } else { DEFAULT_TILE_SIZE }, (m.max(n), m.min(n)));
    let context = Context::new(global(), tile.try_into().unwrap());
    routes::took(SvdRoute::of::<T>(sides, true, DEFAULT_TILE_SIZE));
    routes::took(SvdRoute::of::<T>(sides, false, tile));
    let (stored, count) = (hard::<T>(rng, (m, n), kind), m.min(n));
    let (a, mut values) = (rng.strided(&stored, Part::Full), vec![T::Real::ZERO; count]);
    let [mut u, mut v] = [m, n].map(|rows| {
        let cols = if rows > 400 { count } else { rng.pick(&[count, rows]) };
        rng.strided(&Matrix::<T>::zeros(rows, cols).unwrap(), Part::Full)
    });
    dense::svd(global(), a.view(), &mut values, Some(u.view_mut()), Some(v.view_mut())).unwrap();
    assert_decomposes::<T>(&a.plain(), [&u.plain(), &v.plain()], &values);
    let alone = SingularValues::with(context, &stored).unwrap().into_vec();
    plain(&alone).assert_near::<T>(&plain(&values), a.plain().norm() * m.max(n) as f64);
}

#[test]
fn hard_matrices_have_true_and_orthogonal_vectors() {
    fn check<T: Scalar>(rng: &mut Rng) {
        for kind in (0..KINDS).cycle().take(12 * KINDS) {
            let shape = [(); 2].map(|()| rng.pick(&[0, 1, 2, 3, 5, 16, 17, 33, 40, 70]));
            decomposes::<T>(rng, shape.into(), kind);
        }
    }
    check::<f32>(&mut Rng(1));
    check::<f64>(&mut Rng(2));
    check::<C32>(&mut Rng(3));
    check::<C64>(&mut Rng(4));
}

#[test]
fn so_do_those_that_are_shared_among_workers() {
    for (shape, kind) in [((260, 250), 0), ((200, 300), 2), ((1500, 70), 3), ((140, 420), 0)] {
        decomposes::<f64>(&mut Rng(5), shape, kind);
    }
    decomposes::<C32>(&mut Rng(6), (250, 260), 0);
    routes::assert_all_taken();
}

#[test]
fn a_bidiagonal_matrix_keeps_every_digit_of_its_small_values() {
    let (rng, n) = (&mut Rng(7), 25);
    for _ in 0..20 {
        let mut entry = || (2.0 + rng.scalar::<f64>()) * 10f64.powi(-(rng.below(9) as i32));
        let a =
            Matrix::from_fn(n, n, |i, j| if j == i || j == i + 1 { entry() } else { 0.0 }).unwrap();
        let determinant: f64 = (0..n).map(|k| a[(k, k)].ln()).sum();
        for values in
            [Svd::new(&a).unwrap().into_parts().1, SingularValues::new(&a).unwrap().into_vec()]
        {
            let product: f64 = values.iter().map(|value| value.ln()).sum();
            assert!((product - determinant).abs() < 1e-10, "{product} against {determinant}");
        }
    }
}

#[test]
fn the_ends_of_the_range_lose_nothing() {
    let a = plain(&Rng(8).matrix::<f64>(50, 20));
    for scale in [1e-300, 1e-160, 1e160, 1e300] {
        let svd = Svd::new(&a.map(|_, _, x| x * scale).cast::<f64>()).unwrap();
        let values: Vec<_> = svd.values().iter().map(|value| value / scale).collect();
        assert_decomposes::<f64>(&a, [&plain(svd.u()), &plain(svd.v())], &values);
    }
}

#[test]
fn any_rank_has_its_pseudo_inverse_and_its_null_space() {
    fn check<T: Scalar>(rng: &mut Rng, (m, n): (usize, usize), extent: Extent) {
        let values: Vec<_> = (0..m.min(n)).map(|k| (k % 3) as f64).collect();
        let (stored, rank) = (
            rng.with_singular_values::<T>((m, n), &values),
            values.iter().filter(|&&x| x > 0.0).count(),
        );
        let tolerance = T::Real::EPSILON.sqrt();
        let svd = Svd::with(global(), &stored, extent).unwrap().with_tolerance(tolerance).unwrap();
        let (a, inverse, null) = (
            plain(&stored),
            plain(&svd.pseudo_inverse().unwrap()),
            plain(&svd.null_space().unwrap()),
        );
        assert_eq!((svd.rank(), null.rows, null.cols), (rank, n, n - rank));
        a.times(&inverse).times(&a).assert_near::<T>(&a, a.norm());
        inverse
            .times(&a)
            .blend(1.0, 1.0, &null.times(&null.adjoint()))
            .assert_near::<T>(&Plain::identity(n), 1.0);
        a.times(&inverse).adjoint().assert_near::<T>(&a.times(&inverse), 1.0);

        let cols = rng.pick(&[1, 3, 40]);
        let (mut b, mut found) = (rng.matrix::<T>(m.max(n), cols), vec![T::Real::ZERO; m.min(n)]);
        let given = plain(&b).corner(m, cols);
        let (want, scale) = (inverse.times(&given), given.norm() * m as f64);
        plain(&svd.solve(&given.cast::<T>()).unwrap()).assert_near::<T>(&want, scale);
        let solved = dense::minimum_norm(
            global(),
            stored.as_matrix(),
            tolerance,
            &mut found,
            b.as_matrix_mut(),
        );
        assert_eq!(solved.unwrap(), rank);
        plain(&b).corner(n, cols).assert_near::<T>(&want, scale);
    }
    let rng = &mut Rng(9);
    for shape in [(0, 3), (3, 0), (1, 1), (9, 9), (30, 22), (22, 30), (90, 20), (20, 90)] {
        check::<f32>(rng, shape, Extent::Full);
        check::<C64>(rng, shape, Extent::Thin);
    }
}

#[test]
fn bad_input_is_an_error() {
    assert!(matches!(Svd::new(&[[1.0, f64::NAN]]), Err(Error::NotFinite)));
    let svd = || Svd::new(&[[1.0, 2.0], [3.0, 4.0]]).unwrap();
    assert!(svd().with_tolerance(f64::NAN).is_err() && svd().solve(&[1.0; 3]).is_err());
    assert!(matches!(svd().solve(&[1.0, f64::INFINITY]), Err(Error::NotFinite)));
}
