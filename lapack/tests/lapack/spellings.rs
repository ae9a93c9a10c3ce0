//! The names with 64-bit integers, and those of PyPI's wheels.

use crate::support::{assert_close, blas, definite, random, times};

/// Calls a routine of LAPACK with 64-bit integers, and gives its `info`.
macro_rules! wide {
    ($symbol:ident($($argument:expr),+)) => {{
        let mut info = i64::MIN;
        blas!($symbol($($argument),+, &mut info));
        info
    }};
}

fn widened(integers: &[i32]) -> Vec<i64> {
    integers.iter().map(|&k| k.into()).collect()
}

#[test]
fn pivots_have_the_width_of_the_name() {
    for n in [1, 7, 150] {
        let (matrix, x, order) = (random(n * n, 3), random(n, 4), i64::from(n));
        let (mut a, mut narrow, mut info) = (matrix.clone(), vec![0; n as usize], -1);
        blas!(scipy_dgetrf_(&n, &n, &mut *a, &n, &mut *narrow, &mut info));
        assert_eq!(info, 0);

        let (mut factors, mut pivots) = (matrix.clone(), vec![-1i64; n as usize + 1]);
        assert_eq!(wide!(scipy_dgetrf_64_(&order, &order, &mut *factors, &order, &mut *pivots)), 0);
        assert_eq!(pivots.pop(), Some(-1));
        assert_eq!((&factors, &pivots), (&a, &widened(&narrow)));

        let mut b = times(&matrix, &x);
        assert_eq!(
            wide!(dgetrs_64_(b"N", &order, &1i64, &*a, &order, &*pivots, &mut *b, &order)),
            0
        );
        assert_close(&b, &x);
    }
}

#[test]
fn the_upper_half_of_an_integer_counts() {
    let (mut a, mut b, two) = ([4.0, 2.0, 2.0, 5.0], [1.0, 1.0], 2i64);
    assert_eq!(wide!(dpotrf_64_(b"L", &(two - (1 << 32)), &mut a, &two)), -2);
    assert_eq!(wide!(dpotrf_64_(b"L", &(two + (1 << 32)), &mut a, &two)), -4);
    let pivots = [1, two + (1 << 32)];
    assert_eq!(wide!(dgetrs_64_(b"N", &two, &1i64, &a, &two, &pivots, &mut b, &two)), -6);
}

#[test]
fn a_query_may_ask_for_more_than_32_bits_hold() {
    let (n, none, mut size, mut integers) = (40_000i64, &[0.0; 0], 0.0, -1i64);
    let query = &-1i64;
    let info =
        wide!(dsyevd_64_(b"V", b"L", &n, none, &n, none, &mut size, query, &mut integers, query));
    assert_eq!((info, size as i64, integers), (0, 2 * n * n + 6 * n + 1, 5 * n + 3));
}

#[test]
fn marked_columns_and_ranks_have_the_width_of_the_name() {
    let (n, mut tau, mut work) = (4i64, [0.0; 4], [0.0; 13]);
    let mut a = [[1.0, 0., 0., 0.], [0., 2.0, 0., 0.], [0., 0., 3.0, 0.], [0., 0., 0., 4.0]];
    let mut order = [0i64, 1 << 32, 0, 0];
    assert_eq!(wide!(dgeqp3_64_(&n, &n, &mut a, &n, &mut order, &mut tau, &mut work, &13i64)), 0);
    assert_eq!(order, [2, 4, 3, 1]);

    let (mut a, mut rank) = (definite(4), -1i64);
    assert_eq!(
        wide!(dpstrf_64_(b"L", &n, &mut *a, &n, &mut order, &mut rank, &-1.0, &mut work)),
        0
    );
    order.sort();
    assert_eq!((rank, order), (4, [1, 2, 3, 4]));
}

#[test]
fn cblas_takes_wide_sizes_beside_narrow_enums() {
    unsafe extern "C" {
        fn scipy_cblas_dsyrk64_(
            layout: i32,
            uplo: i32,
            trans: i32,
            n: i64,
            k: i64,
            alpha: f64,
            a: &[f64; 2],
            lda: i64,
            beta: f64,
            c: &mut [f64; 4],
            ldc: i64,
        );
    }
    let mut c = [0.0; 4];
    // SAFETY: A is 2×1 and C is 2×2, by rows.
    unsafe { scipy_cblas_dsyrk64_(101, 121, 111, 2, 1, 1.0, &[2.0, 3.0], 1, 0.0, &mut c, 2) };
    assert_eq!(c, [4.0, 6.0, 0.0, 9.0]);
}
