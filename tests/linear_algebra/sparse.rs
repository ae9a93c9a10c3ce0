//! Sparse Cholesky, against plain dense loops and the known spectrum of a grid.

use std::num::NonZeroUsize;

use tilerun::runtime::policy;
use tilerun::*;

use crate::support::{Plain, Rng, plain};

type Triplets<T> = Vec<(usize, usize, T)>;

/// The lower triangle of the Laplacian on a grid with these sides.
fn laplacian(sides: &[usize]) -> (usize, Triplets<f64>) {
    let n = sides.iter().product();
    let mut entries: Vec<_> = (0..n).map(|k| (k, k, 2.0 * sides.len() as f64)).collect();
    let mut stride = 1;
    for side in sides {
        entries.extend((0..n).filter(|k| k / stride % side > 0).map(|k| (k, k - stride, -1.0)));
        stride *= side;
    }
    (n, entries)
}

/// The lower triangle of a diagonally dominant matrix, with repeated entries.
fn random<T: Scalar>(rng: &mut Rng, n: usize, edges: usize) -> Triplets<T> {
    let mut entries: Vec<_> = (0..n).map(|k| (k, k, T::ONE)).collect();
    for _ in 0..edges {
        let (i, j, x) = (rng.below(n), rng.below(n), rng.scalar::<T>());
        let size = T::from_real(x.modulus());
        entries.extend([(i, i, size), (j, j, size)]);
        entries.extend((i != j).then_some((i.max(j), i.min(j), x)));
    }
    entries
}

fn dense<T: Scalar>(n: usize, entries: impl IntoIterator<Item = (usize, usize, T)>) -> Matrix<T> {
    let mut a = Matrix::zeros(n, n).unwrap();
    entries.into_iter().for_each(|(i, j, x)| a[(i, j)] += x);
    a
}

fn lower<T: Scalar>(n: usize, entries: &[(usize, usize, T)]) -> SparseMatrix<T> {
    SparseMatrix::from_triplets(n, entries, Part::Lower).unwrap()
}

fn factors_and_solves<T: Scalar>(seed: u64) {
    let rng = &mut Rng(seed);
    for _ in 0..25 {
        let n = rng.pick(&[0, 1, 2, 7, 30, 61, 110]);
        let edges = n * rng.pick(&[0, 1, 2, 5, 20]);
        let entries = random::<T>(rng, n, edges);
        let (a, half) = (lower(n, &entries), plain(&dense(n, entries.iter().copied())));
        let whole = half.map(|i, j, x| if i < j { half.at(j, i).conj() } else { x });

        let mut shuffled: Vec<_> = (0..n).collect();
        (1..n).for_each(|k| shuffled.swap(k, rng.below(k + 1)));
        let analysis = match rng.below(2) {
            0 => SparseAnalysis::new(&a).unwrap(),
            _ => SparseAnalysis::with_permutation(&a, &shuffled).unwrap(),
        };
        let context = Context::new(global(), NonZeroUsize::new(rng.pick(&[1, 3, 8, 64])).unwrap());
        let cholesky = SparseCholesky::with(context, &a, &analysis).unwrap();

        let (l, p) = (plain(&dense(n, cholesky.l())), analysis.permutation());
        let permuted = Plain::new(n, n, |i, j| whole.at(p[i], p[j]));
        l.times(&l.adjoint()).assert_near::<T>(&permuted, whole.norm());
        assert_eq!(cholesky.l().count(), analysis.factor_nonzeros());
        let count = rng.pick(&[0, 1, 3, 40]);
        let b = rng.matrix::<T>(n, count);
        let x = cholesky.solve(&b).unwrap();
        whole.assert_solved::<T>(&plain(&x), &plain(&b));

        let mut product = Matrix::zeros(n, count).unwrap();
        a.multiply_add(T::ONE, b.as_matrix(), product.as_matrix_mut()).unwrap();
        plain(&product).assert_near::<T>(&whole.times(&plain(&b)), whole.norm() * plain(&b).norm());
        assert!((a.norm().to_f64() - whole.norm()).abs() <= 1e-5 * whole.norm());
    }
}

#[test]
fn any_pattern_in_any_order_is_factored_and_solved() {
    factors_and_solves::<f32>(1);
    factors_and_solves::<f64>(2);
    factors_and_solves::<C64>(3);
}

#[test]
fn a_grid_has_its_known_determinant_and_condition() {
    let (side, (n, entries)) = (20, laplacian(&[20, 20]));
    let cholesky = SparseCholesky::new(&lower(n, &entries)).unwrap();
    let mode = |k: usize| 2.0 - 2.0 * (std::f64::consts::PI * (k + 1) as f64 / 21.0).cos();
    let want: f64 = (0..n).map(|k| (mode(k / side) + mode(k % side)).ln()).sum();
    assert!((cholesky.log_determinant() - want).abs() < 1e-12 * want);

    // The inverse is positive, so its norm is the largest element of its product with ones.
    let sums = cholesky.solve(&vec![1.0; n]).unwrap().into_vec();
    let rcond = 1.0 / (8.0 * sums.into_iter().fold(0.0, f64::max));
    assert!((cholesky.rcond().unwrap() / rcond - 1.0).abs() < 1e-10);
}

#[test]
fn the_ordering_keeps_an_arrow_from_filling() {
    let n = 200;
    let spokes = (1..n).flat_map(|k| [(k, 0, 1.0), (k, k, 2.0)]);
    let a = lower(n, &spokes.chain([(0, 0, n as f64)]).collect::<Vec<_>>());
    assert_eq!(SparseAnalysis::new(&a).unwrap().factor_nonzeros(), 2 * n - 1);
    let natural = SparseAnalysis::with_permutation(&a, &(0..n).collect::<Vec<_>>()).unwrap();
    assert_eq!(natural.factor_nonzeros(), n * (n + 1) / 2);
}

#[test]
fn hubs_are_ordered_among_themselves() {
    // A binary tree of hubs, root first, with leaves on each. In that order they would fill.
    let (hubs, n) = (63, 63 * 400);
    let edges = (1..n).map(|k| (k, if k < hubs { (k - 1) / 2 } else { k % hubs }, -1.0));
    let a = lower(n, &edges.chain((0..n).map(|k| (k, k, 500.0))).collect::<Vec<_>>());
    assert!(SparseAnalysis::new(&a).unwrap().factor_nonzeros() < 2 * n + hubs);
}

#[test]
fn a_narrow_band_stores_few_zeros() {
    for sides in [&[20_000][..], &[2, 10_000], &[4, 5000]] {
        let (n, entries) = laplacian(sides);
        let analysis = SparseAnalysis::new(&lower(n, &entries)).unwrap();
        let bytes = analysis.factor_bytes::<f64>(global().into()) / analysis.factor_nonzeros();
        assert!(bytes <= 48, "{sides:?}: {bytes} bytes for each nonzero");
    }
}

#[test]
fn an_analysis_serves_new_values_and_refuses_another_pattern() {
    let (n, mut entries) = laplacian(&[9, 7]);
    let first = SparseCholesky::new(&lower(n, &entries)).unwrap();
    entries.iter_mut().for_each(|entry| entry.2 *= 4.0);
    let second = SparseCholesky::with(global(), &lower(n, &entries), first.analysis()).unwrap();
    assert!(first.l().map(|(i, j, x)| (i, j, 2.0 * x)).eq(second.l()));

    *entries.last_mut().unwrap() = (n - 1, 0, -1.0);
    let error = SparseCholesky::with(global(), &lower(n, &entries), first.analysis()).unwrap_err();
    assert!(error.to_string().contains("pattern"), "{error}");
}

#[test]
fn every_form_of_input_gives_the_same_matrix() {
    let (x, four) = (C64::new(1.0, 2.0), C64::from(4.0));
    let want = [(0, 0, four), (1, 0, x), (1, 1, four)];
    let upper = [(1, 1, four), (0, 1, x.conj()), (0, 0, four / 2.0), (0, 0, four / 2.0)];
    let both = [x, four, x.conj(), four];
    for a in [
        SparseMatrix::from_triplets(2, &upper, Part::Upper),
        SparseMatrix::from_columns(&[0, 2, 4], &[1, 0, 0, 1], &both, Part::Full),
    ] {
        assert!(a.unwrap().entries().eq(want));
    }
}

#[test]
fn bad_input_is_named() {
    let refused = |entries: &[(usize, usize, f64)], part| {
        SparseMatrix::from_triplets(3, entries, part).unwrap_err()
    };
    assert!(matches!(refused(&[(3, 0, 1.0)], Part::Lower), Error::Entry { row: 3, .. }));
    assert!(refused(&[(0, 2, 1.0)], Part::Lower).to_string().contains("lower triangle"));
    let lopsided = refused(&[(1, 2, 1.0)], Part::Full);
    assert!(matches!(lopsided, Error::NotHermitian { row: 2, column: 1 }));
    assert!(matches!(refused(&[(1, 1, f64::NAN)], Part::Lower), Error::NotFinite));
    assert!(matches!(refused(&[(1, 1, f64::MAX); 2], Part::Lower), Error::NotFinite));
    assert!(SparseMatrix::<f64>::from_triplets(usize::MAX, &[], Part::Lower).is_err());
    assert!(SparseMatrix::from_triplets(1, &[(0, 0, C64::I)], Part::Lower).is_err());
    for starts in [&[][..], &[1, 1], &[0, 2], &[0, 2, 1]] {
        assert!(SparseMatrix::from_columns(starts, &[0], &[1.0], Part::Lower).is_err());
    }

    let (n, entries) = laplacian(&[3]);
    let a = lower(n, &entries);
    for permutation in [&[0, 1][..], &[0, 1, 1], &[0, 1, 3]] {
        assert!(SparseAnalysis::with_permutation(&a, permutation).is_err());
    }
    let error = SparseCholesky::new(&a).unwrap().solve(&[1.0; 4]).unwrap_err();
    assert!(matches!(error, Error::Shape { .. }));
}

#[test]
fn a_failing_column_is_reported_in_the_callers_numbering() {
    let (n, entries) = laplacian(&[14, 14, 14]);
    for bad in [0, 777, 1500, n - 1] {
        // A missing diagonal entry is a zero.
        let entries: Vec<_> =
            entries.iter().copied().filter(|e| (e.0, e.1) != (bad, bad)).collect();
        let error = SparseCholesky::new(&lower(n, &entries)).unwrap_err();
        assert!(matches!(error, Error::NotPositiveDefinite { column } if column == bad), "{error}");
    }
}

#[test]
fn a_matrix_that_is_singular_to_working_precision_is_refused() {
    let entries = [(0, 0, 1.0), (1, 0, 1.0), (1, 1, 1.0 + f64::EPSILON)];
    let cholesky = SparseCholesky::new(&lower(2, &entries)).unwrap();
    assert!(matches!(cholesky.solve(&[1.0, 1.0]), Err(Error::IllConditioned { .. })));
}

#[test]
fn any_schedule_gives_the_same_bits_and_a_small_backward_error() {
    let (n, entries) = laplacian(&[17, 16, 15]);
    let (a, b) = (lower(n, &entries), Rng(4).matrix::<f64>(n, 20));
    let analysis = SparseAnalysis::new(&a).unwrap();
    let solve = |runtime: &Runtime| {
        let context = Context::new(runtime, NonZeroUsize::new(32).unwrap());
        SparseCholesky::with(context, &a, &analysis).unwrap().solve(&b).unwrap()
    };
    let (x, mut residual) = (solve(&Runtime::inline()), b.clone());
    a.multiply_add(-1.0, x.as_matrix(), residual.as_matrix_mut()).unwrap();
    assert!(plain(&residual).norm() < 1e-15 * a.norm() * plain(&x).norm());
    for (name, threads) in policy::NAMES.iter().zip([2, 7, 1, 3]) {
        let builder = host::Builder::new().threads(threads).window(50);
        assert!(
            solve(&builder.shared_policy(policy::by_name(name).unwrap()).build()) == x,
            "{name}"
        );
    }
}
