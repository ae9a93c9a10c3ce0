//! Products that are large enough to be cut into pieces, in every shape that is cut in its own way.

use tilerun::*;

use crate::support::Rng;

const SHAPES: [[usize; 3]; 10] = [
    [333, 230, 600],
    [70, 300, 90],
    [2, 700, 301],
    [7, 150, 1100],
    [20, 4200, 40],
    [4200, 3, 210],
    [300, 20, 230],
    [260, 270, 3],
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

#[test]
fn a_product_is_right_and_has_the_same_bits_however_it_is_cut() {
    check::<f32>();
    check::<f64>();
    check::<C64>();
}
