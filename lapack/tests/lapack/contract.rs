//! What the documentation of the BLAS and LAPACK promises.

use tilerun::C64;

use crate::support::{assert_close, blas, definite, lapack, random, times};

/// One size that goes straight to a kernel, and one that is cut into tiles.
const SIZES: [i32; 2] = [7, 150];

#[test]
fn letters_may_be_of_either_case() {
    let (a, n) = (random(9, 1), 3);
    let [upper, lower] = [b"RUTN", b"rutn"].map(|[side, uplo, trans, diag]| {
        let mut b = random(9, 2);
        blas!(dtrsm_(side, uplo, trans, diag, &n, &n, &1.0, &*a, &n, &mut *b, &n));
        b
    });
    assert!(upper == lower && upper != random(9, 2));
}

#[test]
fn an_illegal_argument_is_named_and_nothing_is_written() {
    let (mut a, mut b) = ([4.0, 2.0, 2.0, 5.0], [1.0, 1.0]);
    assert_eq!(lapack!(dposv_(b"X", &2, &1, &mut a, &2, &mut b, &2)), -1);
    assert_eq!(lapack!(dposv_(b"L", &2, &-1, &mut a, &2, &mut b, &2)), -3);
    assert_eq!(lapack!(dposv_(b"L", &2, &1, &mut a, &2, &mut b, &1)), -7);
    assert_eq!(lapack!(dgetrs_(b"N", &2, &1, &a, &2, &[3, 2], &mut b, &2)), -6);
    assert_eq!((a, b), ([4.0, 2.0, 2.0, 5.0], [1.0, 1.0]));
}

#[test]
fn a_workspace_query_gives_enough_even_in_single_precision() {
    let (n, mut size, none) = ((1 << 24) + 1, 0f32, &[0f32; 0]);
    assert_eq!(lapack!(sgeqrf_(&1, &n, none, &1, none, &mut size, &-1)), 0);
    assert!(size as i32 >= n);
}

#[test]
fn a_zero_factor_hides_the_nans_of_its_operand() {
    for n in SIZES {
        let (nans, a) = (vec![f64::NAN; (n * n) as usize], random(n * n, 1));
        let mut c = a.clone();
        blas!(dgemm_(b"N", b"T", &n, &n, &n, &0.0, &*nans, &n, &*nans, &n, &1.0, &mut *c, &n));
        blas!(dsymm_(b"L", b"U", &n, &n, &0.0, &*nans, &n, &*nans, &n, &1.0, &mut *c, &n));
        assert_eq!(c, a);
        c = nans.clone();
        blas!(dgemm_(b"N", b"N", &n, &n, &n, &1.0, &*a, &n, &*a, &n, &0.0, &mut *c, &n));
        assert_close(&c[..n as usize], &times(&a, &a[..n as usize]));
        c = nans.clone();
        blas!(dtrsm_(b"L", b"L", b"N", b"N", &n, &n, &0.0, &*nans, &n, &mut *c, &n));
        assert!(c.iter().all(|&x| x == 0.0));
    }
}

#[test]
fn an_empty_hermitian_update_leaves_even_the_diagonal() {
    let mut c = C64::new(1.0, 2.0);
    blas!(zherk_(b"L", b"N", &1, &0, &1.0, &C64::I, &1, &1.0, &mut c, &1));
    assert_eq!(c, C64::new(1.0, 2.0));
}

#[test]
fn the_other_triangle_and_the_padding_are_neither_read_nor_written() {
    for (n, uplo) in SIZES.into_iter().flat_map(|n| [(n, b"L"), (n, b"U")]) {
        let (whole, lda, rows) = (definite(n), n + 3, n as usize);
        let place = |k: usize| {
            let (i, j) = (k % lda as usize, k / lda as usize);
            (i < rows && if uplo == b"L" { i >= j } else { i <= j }).then_some(i + j * rows)
        };
        let stored = (0..(lda * n) as usize).map(|k| place(k).map_or(f64::NAN, |k| whole[k]));
        let mut a: Vec<_> = stored.collect();
        assert_eq!(lapack!(dpotrf_(uplo, &n, &mut *a, &lda)), 0);
        assert_eq!(lapack!(dpotri_(uplo, &n, &mut *a, &lda)), 0);
        assert_eq!(lapack!(dtrtri_(uplo, b"N", &n, &mut *a, &lda)), 0);
        assert_eq!(lapack!(dlauum_(uplo, &n, &mut *a, &lda)), 0);
        assert!(a.iter().enumerate().all(|(k, x)| x.is_nan() == place(k).is_none()));
    }
}

#[test]
fn a_failed_cholesky_names_its_column_and_keeps_the_factor_before_it() {
    for (n, column) in [(7, 4), (100, 90), (300, 30), (300, 128), (300, 200)] {
        let (mut good, mut bad) = (definite(n), definite(n));
        bad[column * (n as usize + 1)] = -1.0;
        assert_eq!(lapack!(dpotrf_(b"U", &n, &mut *good, &n)), 0);
        assert_eq!(lapack!(dpotrf_(b"U", &n, &mut *bad, &n)), column as i32 + 1);
        for start in (0..=column).map(|j| j * n as usize) {
            assert_close(&bad[start..][..column], &good[start..][..column]);
        }
    }
}

#[test]
fn the_solvers_take_pivots_that_name_earlier_rows() {
    let (identity, ipiv) = ([1.0, 0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 1.0], [3, 1, 1]);
    let (mut b, mut swapped) = ([1.0, 2.0, 3.0], [1.0, 2.0, 3.0]);
    ipiv.iter().enumerate().for_each(|(k, &row)| swapped.swap(k, row as usize - 1));
    assert_eq!(lapack!(dgetrs_(b"N", &3, &1, &identity, &3, &ipiv, &mut b, &3)), 0);
    assert_eq!(b, swapped);
}

#[test]
fn least_squares_leaves_the_residual_below_the_solution_at_any_scale() {
    for scale in [1.0, 1e-300, 1e300] {
        let (mut a, mut b, mut work) = ([scale; 2], [scale, 3.0 * scale], [0.0; 2]);
        assert_eq!(lapack!(dgels_(b"N", &2, &1, &1, &mut a, &2, &mut b, &2, &mut work, &2)), 0);
        assert_close(&[b[0], f64::abs(b[1] / scale)], &[2.0, 2f64.sqrt()]);
    }
}

#[test]
fn mixed_precision_says_whether_it_refined_or_fell_back() {
    let nearly_one = 1.0 + 2f64.powi(-30);
    for (matrix, fallback) in [
        ([4.0, 0.1, 0.1, 3.0], None),
        ([1e100, 0.0, 0.0, 1e100], Some(-2)),
        ([1.0, 1.0, 1.0, nearly_one], Some(-3)),
    ] {
        let (mut a, b, mut x) = (matrix, times(&matrix, &[1.0, 2.0]), [0.0; 2]);
        let (work, swork, mut iter) = (&mut [0.0; 2], &mut [0f32; 6], i32::MIN);
        let info =
            lapack!(dsposv_(b"U", &2, &1, &mut a, &2, &*b, &2, &mut x, &2, work, swork, &mut iter));
        assert_eq!((info, (iter < 0).then_some(iter)), (0, fallback));
        assert_eq!(a == matrix, fallback.is_none());
        assert_close(&x, &[1.0, 2.0]);
    }
}

/// Where element (i, j) of the lower triangle, or its mirror, lies in the RFP array.
fn packed_index(n: usize, transr: &[u8; 1], uplo: &[u8; 1], (i, j): (usize, usize)) -> usize {
    let (half, rest, even) = (n / 2, n - n / 2, 1 - n % 2);
    let (row, col) = match uplo {
        b"L" if j < rest => (i + even, j),
        b"L" => (j - rest, i - half),
        _ if i >= half => (j, i - half),
        _ => (half + 1 + i, j),
    };
    if transr == b"N" { row + col * (n + even) } else { col + row * rest }
}

#[test]
fn every_packed_format_solves_and_inverts() {
    let forms = [(b"N", b"L"), (b"N", b"U"), (b"T", b"L"), (b"T", b"U")];
    for (n, (transr, uplo)) in [1, 6, 7].into_iter().flat_map(|n| forms.map(|form| (n, form))) {
        let (whole, x, order) = (definite(n), random(n, 2), n as usize);
        let index = |k: usize| {
            let (i, j) = (k % order, k / order);
            packed_index(order, transr, uplo, (i.max(j), i.min(j)))
        };
        let mut a = vec![f64::NAN; order * (order + 1) / 2];
        whole.iter().enumerate().for_each(|(k, &element)| a[index(k)] = element);
        let mut b = times(&whole, &x);
        assert_eq!(lapack!(dpftrf_(transr, uplo, &n, &mut *a)), 0);
        assert_eq!(lapack!(dpftrs_(transr, uplo, &n, &1, &*a, &mut *b, &n)), 0);
        assert_close(&b, &x);
        assert_eq!(lapack!(dpftri_(transr, uplo, &n, &mut *a)), 0);
        let inverse: Vec<_> = (0..whole.len()).map(|k| a[index(k)]).collect();
        assert_close(&times(&inverse, &times(&whole, &x)), &x);
    }
}

#[test]
fn gemmt_makes_one_triangle_of_a_product() {
    for (n, k) in [(1, 3), (7, 5), (150, 1), (150, 40), (70, 2100)] {
        let (a, b, before) = (random(k * n, 1), random(k * n, 2), random(n * n, 3));
        for uplo in [b"L", b"U"] {
            let mut c = before.clone();
            blas!(dgemmt_(uplo, b"T", b"N", &n, &k, &2.0, &*a, &k, &*b, &k, &0.5, &mut *c, &n));
            let (n, k) = (n as usize, k as usize);
            let element = |i: usize, j: usize| match if uplo == b"L" { i >= j } else { i <= j } {
                true => {
                    2.0 * times(&a[i * k..][..k], &b[j * k..][..k])[0] + 0.5 * before[i + j * n]
                }
                false => before[i + j * n],
            };
            assert_close(&c, &(0..n * n).map(|at| element(at % n, at / n)).collect::<Vec<_>>());
        }
    }
}

#[test]
fn a_packed_factor_solves_for_few_vectors_and_for_many() {
    for (n, count) in [(7, 2), (7, 30), (150, 30)] {
        let (a, x, order) = (definite(n), random(n * count, 2), n as usize);
        let mut packed: Vec<_> = (0..order).flat_map(|j| &a[j * order..][..=j]).copied().collect();
        let mut b: Vec<_> = x.chunks(order).flat_map(|x| times(&a, x)).collect();
        assert_eq!(lapack!(dpptrf_(b"U", &n, &mut *packed)), 0);
        assert_eq!(lapack!(dpptrs_(b"U", &n, &count, &*packed, &mut *b, &n)), 0);
        assert_close(&b, &x);
    }
}

#[test]
fn a_packed_triangle_times_its_inverse_is_the_identity() {
    let (n, order) = (9, 9);
    for [transr, uplo, diag] in [b"NLN", b"NUU", b"TLU", b"TUN"] {
        let (a, mut inverse, mut packed) = (definite(n), vec![0.0; order * order], [0.0; 45]);
        assert_eq!(lapack!(dtrttf_(transr, uplo, &n, &*a, &n, &mut packed)), 0);
        assert_eq!(lapack!(dtftri_(transr, uplo, diag, &n, &mut packed)), 0);
        assert_eq!(lapack!(dtfttr_(transr, uplo, &n, &packed, &mut *inverse, &n)), 0);
        let mut x = random(n, 1);
        for factor in [&a, &inverse] {
            blas!(dtrmv_(uplo, b"N", diag, &n, &**factor, &n, &mut *x, &1));
        }
        assert_close(&x, &random(n, 1));
    }
}

#[test]
fn vectors_that_overlap_are_taken_in_order() {
    let mut x: Vec<_> = (0..40).map(f64::from).collect();
    let first = x.as_mut_ptr();
    blas!(dcopy_(&39, first.wrapping_add(1), &1, first, &1));
    assert!((0..39).all(|k| x[k] == k as f64 + 1.0));
    // Each element is added to the next, which makes running sums.
    let first = x.as_mut_ptr();
    blas!(daxpy_(&38, &1.0, first, &1, first.wrapping_add(1), &1));
    assert_eq!(x[38], 39.0 * 40.0 / 2.0);
}

#[test]
fn a_modified_rotation_may_rescale_many_times() {
    let weights = [1e-40, 1e-9, 0.7, 3e9, 1e40];
    for (d1, d2) in weights.into_iter().flat_map(|d1| weights.map(|d2| (d1, d2))) {
        let (mut x, mut y) = (1.1f64, -40.0f64);
        let (mut new_d1, mut new_d2, mut new_x, mut param) = (d1, d2, x, [0.0; 5]);
        let length = d1 * x * x + d2 * y * y;
        blas!(drotmg_(&mut new_d1, &mut new_d2, &mut new_x, &y, &mut param));
        blas!(drotm_(&1, &mut x, &1, &mut y, &1, &param));
        assert_close(&[x / new_x, new_d1 * x * x / length, new_d2 * y * y / length], &[1., 1., 0.]);
    }
}
