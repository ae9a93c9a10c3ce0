//! The Hermitian eigenproblem, by LAPACK's test ratios.

use tilerun::*;

use crate::support::{Plain, Rng, on_other_instruction_sets, plain};

/// The Hermitian matrix that has this diagonal, and this beside it.
fn tridiagonal(n: usize, on: impl Fn(usize) -> f64, beside: impl Fn(usize) -> f64) -> Plain {
    Plain::new(n, n, |i, j| match i.abs_diff(j) {
        0 => on(i).into(),
        1 => beside(i.min(j)).into(),
        _ => C64::ZERO,
    })
}

/// One of the matrices that eigensolvers find hard.
fn hard<T: Scalar>(rng: &mut Rng, n: usize, kind: usize) -> Plain {
    let (epsilon, random) = (T::Real::EPSILON.to_f64(), plain(&rng.matrix::<T>(n, n)));
    let random = random.blend(1.0, 1.0, &random.adjoint());
    let mut similar = |value: &dyn Fn(f64) -> f64| {
        (0..3).fold(tridiagonal(n, |k| value(k as f64), |_| 0.0), |a, _| {
            let v = plain(&rng.matrix::<T>(n, 1));
            a.reflected(&v).adjoint().reflected(&v)
        })
    };
    match kind {
        0 => random,
        1 => similar(&|k| 1.0 + epsilon * k),
        2 => similar(&|k| (k % 3.0) - 1.0),
        3 => similar(&|k| epsilon.powf(k / n as f64)),
        4 => similar(&|k| if k == 0.0 { 1.0 } else { epsilon.sqrt() }),
        // Wilkinson's matrices of order 21, glued together.
        5 => tridiagonal(
            n,
            |k| (k % 21).abs_diff(10) as f64,
            |k| if k % 21 == 20 { epsilon.sqrt() } else { 1.0 },
        ),
        6 => tridiagonal(n, |_| 2.0, |_| -1.0),
        7 => random.map(|i, j, x| x * 0.3f64.powi((i + j) as i32)),
        8 => random.map(|i, j, x| x * 0.3f64.powi((2 * n - 2 - i - j) as i32)),
        9 => Plain::new(n, n, |_, _| C64::ONE),
        10 => tridiagonal(n, |k| (k % 4) as f64, |_| 0.0),
        _ => Plain::new(n, n, |_, _| C64::ZERO),
    }
}

const KINDS: usize = 12;

#[track_caller]
fn assert_pairs<T: Scalar>(a: &Plain, values: &[T::Real], v: &Plain) {
    assert!(values.is_sorted());
    a.times(v).assert_near::<T>(&v.map(|_, j, x| x * values[j].to_f64()), a.norm());
    v.assert_orthonormal::<T>();
}

#[track_caller]
fn assert_values<T: Scalar>(found: &[T::Real], want: &[T::Real], a: &Plain) {
    plain(&found.as_matrix()).assert_near::<T>(&plain(&want.as_matrix()), a.norm() * a.rows as f64);
}

fn solves<T: Scalar>(rng: &mut Rng, n: usize, kind: usize) {
    let stored = hard::<T>(rng, n, kind).cast::<T>();
    let (a, triangle) = (plain(&stored), rng.pick(&[Triangle::Lower, Triangle::Upper]));
    let half = rng.strided(&stored, triangle.into());
    let (half, mut values) = (half.view(), vec![T::Real::ZERO; n]);
    let mut v = rng.strided(&stored, Part::Full);
    let all = dense::hermitian_eigen(
        global(),
        half,
        triangle,
        Spectrum::All,
        &mut values,
        Some(v.view_mut()),
    );
    assert_eq!(all.unwrap(), n);
    assert_pairs::<T>(&a, &values, &v.plain());

    let first = rng.below(n + 1);
    let range = first..first + rng.below(n + 1 - first);
    for spectrum in [0..n, range] {
        let (want, spectrum) = (&values[spectrum.clone()], Spectrum::Indices(spectrum));
        let alone = HermitianEigen::values_with(global(), &half, triangle, spectrum.clone());
        assert_values::<T>(&alone.unwrap(), want, &a);
        let some = HermitianEigen::with(global(), &half, triangle, spectrum).unwrap();
        assert_values::<T>(some.values(), want, &a);
        assert_pairs::<T>(&a, some.values(), &plain(some.vectors()));
    }
}

#[test]
fn hard_matrices_have_true_and_orthogonal_vectors() {
    fn check<T: Scalar>(rng: &mut Rng) {
        for (kind, n) in (0..KINDS).flat_map(|kind| [0, 1, 2, 3, 7, 18, 43, 65].map(|n| (kind, n)))
        {
            solves::<T>(rng, n, kind);
        }
    }
    check::<f32>(&mut Rng(1));
    check::<f64>(&mut Rng(2));
    check::<C32>(&mut Rng(3));
    check::<C64>(&mut Rng(4));
}

#[test]
fn a_root_beside_a_cluster_keeps_its_digits() {
    (42..=70).for_each(|n| solves::<f64>(&mut Rng(12), n, 5));
}

#[test]
fn so_do_those_that_are_shared_among_workers() {
    [0, 1, 5].into_iter().for_each(|kind| solves::<f64>(&mut Rng(5), 330, kind));
    solves::<C32>(&mut Rng(6), 330, 0);
}

#[test]
fn the_second_difference_has_its_known_values_in_any_interval() {
    let (n, a) = (100, hard::<f64>(&mut Rng(1), 100, 6));
    let known = |k: usize| 2.0 - 2.0 * (std::f64::consts::PI * k as f64 / (n + 1) as f64).cos();
    for (low, high) in [(f64::NEG_INFINITY, f64::INFINITY), (0.5, 2.0), (3.9, 9.0), (5.0, 6.0)] {
        let want: Vec<_> = (1..=n).map(known).filter(|&x| low < x && x <= high).collect();
        let found = HermitianEigen::with(
            global(),
            &a.cast::<f64>(),
            Triangle::Lower,
            Spectrum::Between(low, high),
        );
        assert_values::<f64>(found.unwrap().values(), &want, &a);
    }
}

#[test]
fn the_ends_of_the_range_lose_nothing() {
    let a = hard::<f64>(&mut Rng(7), 30, 0);
    for scale in [1e-300, 1e-160, 1e160, 1e300] {
        let eigen = HermitianEigen::new(&a.map(|_, _, x| x * scale).cast::<f64>()).unwrap();
        let values: Vec<_> = eigen.values().iter().map(|value| value / scale).collect();
        assert_pairs::<f64>(&a, &values, &plain(eigen.vectors()));
    }
    assert!(matches!(HermitianEigen::values_of(&[[f64::MAX; 2]; 2]), Err(Error::NotFinite)));
}

#[test]
fn each_pencil_is_solved() {
    fn check<T: Scalar>(rng: &mut Rng, n: usize, pencil: Pencil, triangle: Triangle) {
        let (a, b) = (hard::<T>(rng, n, 0).cast::<T>(), rng.positive::<T>(n));
        let eigen = DefiniteEigen::with(global(), pencil, &a, &b, triangle, Spectrum::All).unwrap();
        let (a, b, x) = (plain(&a), plain(&b), plain(eigen.vectors()));
        let scaled = x.map(|_, j, x| x * eigen.values()[j].to_f64());
        let (left, right, scale) = match pencil {
            Pencil::Quotient => (a.times(&x), b.times(&scaled), 1.0),
            Pencil::Product => (a.times(&b.times(&x)), scaled, b.norm()),
            Pencil::ReversedProduct => (b.times(&a.times(&x)), scaled, b.norm()),
        };
        left.assert_near::<T>(&right, scale * a.norm() * x.norm());
        match pencil {
            Pencil::ReversedProduct => x.times(&x.adjoint()).assert_near::<T>(&b, b.norm()),
            _ => x.adjoint().times(&b.times(&x)).assert_near::<T>(&Plain::identity(n), 1.0),
        }
    }
    for pencil in [Pencil::Quotient, Pencil::Product, Pencil::ReversedProduct] {
        check::<f32>(&mut Rng(8), 140, pencil, Triangle::Lower);
        check::<C64>(&mut Rng(9), 21, pencil, Triangle::Upper);
    }
}

#[test]
fn a_square_root_squares_to_its_matrix() {
    let a = Rng(10).positive::<C64>(40);
    let root = plain(&HermitianEigen::new(&a).unwrap().function(|x| x.sqrt().into()).unwrap());
    root.times(&root).assert_near::<C64>(&plain(&a), plain(&a).norm());
    assert!(HermitianEigen::new(&[[-1.0]]).unwrap().function(f64::sqrt).is_err());
}

#[test]
fn bad_input_is_an_error() {
    for (bad, at) in [(f64::NAN, (0, 0)), (f64::NAN, (99, 69)), (f64::INFINITY, (66, 3))] {
        let mut a = Rng(11).positive::<f64>(100);
        a[at] = bad;
        assert!(matches!(HermitianEigen::new(&a), Err(Error::NotFinite)));
    }
    let a = [[1.0, 0.0], [0.0, -1.0]];
    for spectrum in
        [Spectrum::Indices(1..3), Spectrum::Between(1.0, 0.0), Spectrum::Between(f64::NAN, 0.0)]
    {
        assert!(matches!(
            HermitianEigen::with(global(), &a, Triangle::Lower, spectrum),
            Err(Error::Invalid(_))
        ));
    }
    assert!(
        HermitianEigen::new(&[[1.0, 2.0]]).is_err() && DefiniteEigen::new(&a, &[[1.0]]).is_err()
    );
    assert!(matches!(DefiniteEigen::new(&a, &a), Err(Error::NotPositiveDefinite { .. })));
}

#[test]
fn eigenvectors_are_found_on_every_instruction_set() {
    on_other_instruction_sets(&["eigen::hard", "svd::hard"]);
}
