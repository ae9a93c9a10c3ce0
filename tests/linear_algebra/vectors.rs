//! Levels 1 and 2 of the BLAS.

use std::num::NonZeroUsize;

use tilerun::*;

use crate::routes::{GemvRoute, assert_all_taken, took};
use crate::support::{Plain, Rng, plain};

/// Longer than a chunk in every precision, and ragged.
const LONG: usize = 140_003;

fn level_1<T: Scalar>() {
    let (rng, runtime) = (&mut Rng(1), global());
    for n in [0, 1, 7, 16, 33, 100, 1000, LONG] {
        let (x, y, alpha) = (rng.matrix::<T>(n, 1), rng.matrix::<T>(n, 1), rng.scalar::<T>());
        let (px, py) = (plain(&x), plain(&y));
        let (x, mut y) = (rng.strided(&x, Part::Full), rng.strided(&y, Part::Full));
        let near = |found: C64, wanted: C64, scale: f64| {
            let bound = 30.0 * T::Real::EPSILON.to_f64() * scale;
            assert!((found - wanted).norm() <= bound, "{found} is not {wanted}, for {n} elements");
        };
        let same = |found: Plain, wanted: Plain| {
            (0..n).for_each(|i| near(found.at(i, 0), wanted.at(i, 0), 1.0));
        };
        for (x, op) in [(x.view(), Transpose::Yes), (x.view().conjugated(), Transpose::Adjoint)] {
            let found = dense::dot(runtime, x, y.view()).unwrap();
            near(found.cast(), px.op(op).times(&py).at(0, 0), 4.0 * (n as f64).sqrt());
        }
        let length = px.adjoint().times(&px).at(0, 0).sqrt();
        near(dense::nrm2(runtime, x.view()).unwrap().cast(), length, 8.0 * length.re);
        let size = |i: usize| x.view().at(i, 0).re().modulus() + x.view().at(i, 0).im().modulus();
        let largest = (0..n).reduce(|best, i| if size(i) > size(best) { i } else { best });
        assert_eq!(dense::iamax(runtime, x.view()).unwrap(), largest);

        dense::axpy(runtime, alpha, x.view(), y.view_mut()).unwrap();
        same(y.plain(), px.blend(alpha, T::ONE, &py));
        dense::copy(runtime, x.view(), y.view_mut()).unwrap();
        dense::scal(runtime, alpha, y.view_mut()).unwrap();
        same(y.plain(), px.blend(alpha, T::ZERO, &py));
    }
}

#[test]
fn level_1_matches_plain_loops() {
    level_1::<f32>();
    level_1::<f64>();
    level_1::<C32>();
    level_1::<C64>();
}

fn level_2<T: Scalar>() {
    let rng = &mut Rng(2);
    // Orders at which the matrix is cut into strips, and a triangle is halved.
    let large = [1_100_000, 4_500_000].map(|bytes| (bytes / size_of::<T>()).isqrt());
    for round in 0..128 {
        let context = Context::new(global(), NonZeroUsize::new(rng.pick(&[1, 3, 64])).unwrap());
        let sizes: &[usize] = if round < 120 { &[0, 1, 5, 8, 17, 64, 97, 150] } else { &large };
        let [m, n] = [(); 2].map(|()| rng.pick(sizes));
        let (alpha, beta) = (rng.scalar::<T>(), rng.scalar::<T>());
        let [alpha, beta] = [alpha, beta].map(|any| rng.pick(&[any, any, T::ONE, T::ZERO]));
        let op = rng.pick(&[Transpose::No, Transpose::Yes, Transpose::Adjoint]);
        let triangle = rng.pick(&[Triangle::Lower, Triangle::Upper]);
        let vector = |rng: &mut Rng, n| {
            let x = rng.matrix::<T>(n, 1);
            (plain(&x), rng.strided(&x, Part::Full))
        };

        let a = if op == Transpose::No { rng.matrix::<T>(m, n) } else { rng.matrix(n, m) };
        let (a, (px, x), (py, mut y)) =
            (rng.strided(&a, Part::Full), vector(rng, n), vector(rng, m));
        took(GemvRoute::of(a.view().op(op)));
        dense::gemv(context, alpha, a.view().op(op), x.view(), beta, y.view_mut()).unwrap();
        let wanted = a.plain().op(op).times(&px).blend(alpha, beta, &py);
        y.plain().assert_near::<T>(&wanted, 1.0 + n as f64);

        let (a, hermitian) = (rng.matrix::<T>(n, n), rng.pick(&[false, true]));
        let (a, (py, mut y)) = (rng.strided(&a, triangle.into()), vector(rng, n));
        let form = Symmetric { triangle, hermitian };
        dense::symv(context, alpha, a.view(), form, x.view(), beta, y.view_mut()).unwrap();
        let other = a.plain().op(if hermitian { Transpose::Adjoint } else { Transpose::Yes });
        let whole = a.plain().map(|i, j, x| (x + other.at(i, j)) / if i == j { 2.0 } else { 1.0 });
        y.plain().assert_near::<T>(&whole.times(&px).blend(alpha, beta, &py), 1.0 + n as f64);

        let form = Triangular { triangle, diagonal: rng.pick(&[Diagonal::Stored, Diagonal::Unit]) };
        let (a, size) = (rng.matrix::<T>(n, n), Real::from_f64(1.0 / n as f64));
        let a = Matrix::from_fn(n, n, |i, j| {
            if i == j { T::ONE + T::ONE + a[(i, j)] } else { a[(i, j)].scaled(size) }
        })
        .unwrap();
        let a = rng.strided(&a, form.part());
        let unit = form.diagonal == Diagonal::Unit;
        let whole = if unit { a.plain().with_unit_diagonal() } else { a.plain() }.op(op);
        let (a, form) =
            (a.view().op(op), if op == Transpose::No { form } else { form.transposed() });
        let (px, mut x) = vector(rng, n);
        dense::trmv(context, a, form, x.view_mut()).unwrap();
        x.plain().assert_near::<T>(&whole.times(&px), px.norm());
        let b = x.plain();
        dense::trsv(context, a, form, x.view_mut()).unwrap();
        whole.assert_solved::<T>(&x.plain(), &b);
    }
    assert_all_taken();
}

#[test]
fn level_2_matches_plain_loops() {
    level_2::<f32>();
    level_2::<f64>();
    level_2::<C32>();
    level_2::<C64>();
}

#[test]
fn a_large_matrix_of_any_shape_multiplies_a_vector() {
    let rng = &mut Rng(6);
    for (m, n) in
        [(1, LONG), (LONG, 1), (4097, 19), (19, 4097), (16_400, 130), (300, 301), (300, 301)]
    {
        let [a, x, y] = [(m, n), (n, 1), (m, 1)].map(|(m, n)| rng.matrix::<f64>(m, n));
        let wanted = plain(&a).times(&plain(&x)).blend(0.3, 0.7, &plain(&y));
        let [a, x, mut y] = [a, x, y].map(|operand| rng.strided(&operand, Part::Full));
        dense::gemv(global(), 0.3, a.view(), x.view(), 0.7, y.view_mut()).unwrap();
        y.plain().assert_near::<f64>(&wanted, 1.0 + (n as f64).sqrt());
    }
}

#[test]
fn a_length_survives_extreme_elements() {
    let length = |x: &[f64]| dense::nrm2(global(), x.as_matrix()).unwrap();
    for size in [0.0, 1e-305, 1e-160, 1e160, 1e305] {
        assert!((length(&vec![size; 90_000]) - 300.0 * size).abs() <= 1e-11 * size);
    }
    assert_eq!(length(&[1.0, f64::NEG_INFINITY]), f64::INFINITY);
    assert!(length(&[f64::INFINITY, f64::NAN]).is_nan());
}

#[test]
fn the_first_of_equal_elements_is_the_largest() {
    let mut x = vec![0.0; LONG];
    assert_eq!(dense::iamax(global(), x.as_matrix()).unwrap(), Some(0));
    (x[3], x[50_000], x[50_001], x[LONG - 1]) = (f64::NAN, -2.0, 2.0, 2.0);
    assert_eq!(dense::iamax(global(), x.as_matrix()).unwrap(), Some(50_000));
}

#[test]
fn sums_have_the_same_bits_on_any_number_of_threads() {
    let rng = &mut Rng(3);
    let (long, a, x) = (rng.matrix::<f64>(LONG, 1), rng.positive(1100), rng.matrix(1100, 1));
    let results = |runtime: &Runtime| {
        let (long, mut y) = (long.as_matrix(), x.clone());
        let context = Context::new(runtime, NonZeroUsize::new(8).unwrap());
        let form = Symmetric::plain(Triangle::Upper);
        dense::symv(context, 0.3, a.as_matrix(), form, x.as_matrix(), 0.7, y.as_matrix_mut())
            .unwrap();
        for a in [a.as_matrix(), a.as_matrix().transposed()] {
            dense::gemv(context, 0.3, a, x.as_matrix(), 0.7, y.as_matrix_mut()).unwrap();
        }
        for a in [a.as_matrix(), a.as_matrix().transposed()] {
            dense::trsv(context, a, Triangular::LOWER, y.as_matrix_mut()).unwrap();
        }
        (y, dense::dot(runtime, long, long).unwrap(), dense::nrm2(runtime, long).unwrap())
    };
    let wanted = results(&Runtime::inline());
    for threads in [2, 3, 7] {
        assert!(results(&host::Builder::new().threads(threads).build()) == wanted);
    }
}

#[test]
fn the_last_of_some_long_rows_has_the_same_bits_however_they_are_shared_out() {
    let rng = &mut Rng(4);
    let (a, x) = (rng.matrix::<f64>(4200, 113), rng.matrix(4200, 1));
    let [one, eight] = [1, 8].map(|threads| {
        let (runtime, mut y) = (host::Builder::new().threads(threads).build(), [0.0; 113]);
        let a = a.as_matrix().transposed();
        dense::gemv(&runtime, 1.0, a, x.as_matrix(), 0.0, y.as_matrix_mut()).unwrap();
        y
    });
    assert_eq!(one, eight);
}

#[test]
fn a_large_triangle_acts_on_a_few_vectors() {
    let (rng, n) = (&mut Rng(5), 1100);
    let a = rng.matrix::<f64>(n, n);
    let a = Matrix::from_fn(n, n, |i, j| if i == j { 2.0 } else { a[(i, j)] / n as f64 }).unwrap();
    for (count, form) in
        [2, 3, 5, 8].into_iter().zip([Triangular::LOWER, Triangular::UPPER].repeat(2))
    {
        let (a, x) = (rng.strided(&a, form.part()), rng.matrix::<f64>(n, count));
        let (before, mut x) = (plain(&x), rng.strided(&x, Part::Full));
        dense::trmm(global(), Side::Left, 1.0, a.view(), form, x.view_mut()).unwrap();
        x.plain().assert_near::<f64>(&a.plain().times(&before), before.norm());
        dense::trsm(global(), Side::Left, 1.0, a.view(), form, x.view_mut()).unwrap();
        x.plain().assert_near::<f64>(&before, before.norm());
    }
}

#[test]
fn an_operand_of_the_wrong_shape_is_named() {
    let (a, x, mut y) = ([[1.0; 2]; 3], [1.0; 2], [1.0; 4]);
    let (a, x) = (a.as_matrix(), x.as_matrix());
    let errors = [
        dense::nrm2(global(), a).map(drop),
        dense::axpy(global(), 1.0, x, y.as_matrix_mut()),
        dense::gemv(global(), 1.0, a, x, 0.0, y.as_matrix_mut()),
    ];
    assert_eq!(
        errors.map(|error| error.unwrap_err().to_string()),
        ["x is 3×2, but must be 3×1", "y is 4×1, but must be 2×1", "y is 4×1, but must be 3×1"]
    );
    assert_eq!(y, [1.0; 4]);
}
