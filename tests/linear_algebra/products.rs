//! Products that are large enough to be cut into pieces, in every shape that is cut in its own way.

use tilerun::*;

use crate::support::Rng;

const SHAPES: [[usize; 3]; 12] = [
    [300, 21, 530],
    [333, 230, 600],
    [70, 300, 90],
    [2, 700, 301],
    [7, 150, 1100],
    [20, 4200, 40],
    [4200, 3, 210],
    [700, 9, 1200],
    [260, 270, 3],
    [301, 400, 1],
    [3000, 40, 9],
    [5, 6, 9000],
];

/// A matrix of this shape, stored by rows or by columns.
fn stored<T: Scalar>(rng: &mut Rng, (m, n): (usize, usize), by_rows: bool) -> Matrix<T> {
    if by_rows { rng.matrix(n, m) } else { rng.matrix(m, n) }
}

fn seen<T: Scalar>(a: &Matrix<T>, by_rows: bool) -> MatRef<'_, T> {
    if by_rows { a.as_matrix().adjoint() } else { a.as_matrix() }
}

fn times<T: Scalar>(a: MatRef<T>, x: &[C64]) -> Vec<C64> {
    let row = |i| x.iter().enumerate().map(|(j, &x)| a.at(i, j).cast::<C64>() * x).sum();
    (0..a.rows()).map(row).collect()
}

fn check<T: Scalar>() {
    let (rng, runtimes) = (&mut Rng(3), [1, 2, 7].map(|n| host::Builder::new().threads(n).build()));
    for ([m, n, k], layouts) in SHAPES.into_iter().flat_map(|s| (0..8).map(move |bits| (s, bits))) {
        let [a_turned, b_turned, c_turned] = [1, 2, 4].map(|bit| layouts & bit != 0);
        let (a, b) = (stored::<T>(rng, (m, k), a_turned), stored::<T>(rng, (k, n), b_turned));
        let (a, b, start) = (seen(&a, a_turned), seen(&b, b_turned), stored(rng, (m, n), c_turned));
        let (alpha, beta) = (rng.scalar(), if layouts % 3 == 0 { T::ZERO } else { rng.scalar() });
        let results = runtimes.each_ref().map(|runtime| {
            let mut c = start.clone();
            let view = if c_turned { c.as_matrix_mut().transposed() } else { c.as_matrix_mut() };
            dense::gemm(runtime, alpha, a, b, beta, view).unwrap();
            c
        });
        let case = format!("{m}×{n}×{k}, layouts {layouts}");
        assert!(results.iter().all(|c| c.as_slice() == results[0].as_slice()), "{case}");

        let x: Vec<C64> = (0..n).map(|_| rng.scalar()).collect();
        let [got, old] = [&results[0], &start]
            .map(|c| times(if c_turned { c.as_matrix().transposed() } else { c.as_matrix() }, &x));
        let tolerance = 200.0 * ((k * n) as f64).sqrt() * T::Real::EPSILON.to_f64();
        for (i, product) in times(a, &times(b, &x)).into_iter().enumerate() {
            let want = alpha.cast::<C64>() * product + beta.cast::<C64>() * old[i];
            assert!((got[i] - want).norm() < tolerance, "{case}: row {i}");
        }
    }
}

/// A rank update and a triangular solve on each of `runtimes`, which must agree to the bit.
fn check_triangles<T: Scalar>() {
    let (rng, runtimes) = (&mut Rng(4), [1, 2, 7].map(|n| host::Builder::new().threads(n).build()));
    let shapes = [(333, 70), (150, 600), (200, 3), (300, 1), (530, 40), (470, 19)];
    let cases = shapes.into_iter().flat_map(|s| (0..4).map(move |k| (s, k)));
    for ((n, k), variant) in cases {
        let (turned, lower) = (variant & 1 != 0, variant & 2 != 0);
        let triangle = if lower { Triangle::Lower } else { Triangle::Upper };
        let (a, form) =
            (stored::<T>(rng, (n, k), turned), Triangular { triangle, ..Triangular::LOWER });
        let (a, b, alpha) =
            (seen(&a, turned), rng.matrix::<T>(n, k), T::from_real(Real::from_f64(0.3)));
        let results = runtimes.each_ref().map(|runtime| {
            let identity =
                |i, j| if i == j { T::from_real(Real::from_f64(n as f64)) } else { T::ZERO };
            let (mut c, mut x) = (Matrix::from_fn(n, n, identity).unwrap(), b.clone());
            let symmetric = Symmetric::hermitian(triangle);
            dense::syrk(runtime, alpha, a, T::ONE, c.as_matrix_mut(), symmetric).unwrap();
            dense::trsm(runtime, Side::Left, alpha, c.as_matrix(), form, x.as_matrix_mut())
                .unwrap();
            [c, x]
        });
        let ([c, x], case) = (&results[0], format!("{n}×{k}, variant {variant}"));
        let same =
            |[d, y]: &[Matrix<T>; 2]| d.as_slice() == c.as_slice() && y.as_slice() == x.as_slice();
        assert!(results.iter().all(same), "{case}");

        let (c, alpha) = (c.as_matrix(), alpha.cast::<C64>());
        let near = |got: C64, want: C64| (got - want).norm() < 2e3 * T::Real::EPSILON.to_f64();
        for (i, j) in (0..n).flat_map(|i| [(i, (7 * i + 1) % n), (i, i.saturating_sub(1))]) {
            let sum: C64 = (0..k).map(|l| (a.at(i, l) * a.at(j, l).conj()).cast::<C64>()).sum();
            let want = if (i > j) == lower { alpha * sum } else { C64::ZERO };
            assert!(i == j || near(c.at(i, j).cast(), want), "{case}: ({i}, {j})");
        }
        let mix: Vec<C64> = (0..k).map(|_| rng.scalar()).collect();
        let (got, want) = (times(c, &times(x.as_matrix(), &mix)), times(b.as_matrix(), &mix));
        assert!(got.iter().zip(want).all(|(&got, want)| near(got, alpha * want)), "{case}");
    }
}

#[test]
fn rank_updates_and_solves_are_right_and_have_the_same_bits_however_they_are_cut() {
    check_triangles::<f32>();
    check_triangles::<C64>();
}

#[test]
fn columns_that_are_finished_in_pairs_change_no_bit_of_cholesky() {
    let a = Rng(5).positive::<f64>(283);
    let factor = |grain| {
        let runtime = host::Builder::new().threads(2).grain(grain).build();
        let (context, mut l) = (Context::new(&runtime, 4.try_into().unwrap()), a.clone());
        dense::cholesky(context, l.as_matrix_mut(), Triangle::Lower).unwrap();
        l
    };
    assert!(factor(1).as_slice() == factor(256).as_slice());
}

#[test]
fn a_product_is_right_and_has_the_same_bits_however_it_is_cut() {
    check::<f32>();
    check::<f64>();
    check::<C64>();
}
