//! Calls by the Fortran convention, and plain matrices to check them with.

use std::ffi::c_void;

/// An argument of a Fortran routine.
pub trait ByAddress {
    fn address(self) -> *mut c_void;
}

impl<T: ?Sized> ByAddress for &T {
    fn address(self) -> *mut c_void {
        std::ptr::from_ref(self).cast_mut().cast()
    }
}

impl<T: ?Sized> ByAddress for &mut T {
    fn address(self) -> *mut c_void {
        std::ptr::from_mut(self).cast()
    }
}

impl<T> ByAddress for *mut T {
    fn address(self) -> *mut c_void {
        self.cast()
    }
}

/// Calls a routine of the BLAS.
macro_rules! blas {
    (@type $argument:expr) => { *mut std::ffi::c_void };
    ($symbol:ident($($argument:expr),+)) => {{
        unsafe extern "C" {
            fn $symbol($(_: $crate::support::blas!(@type $argument)),+);
        }
        // SAFETY: each test passes arrays of the sizes that it states.
        unsafe { $symbol($($crate::support::ByAddress::address($argument)),+) }
    }};
}

/// Calls a routine of LAPACK, and gives its `info`.
macro_rules! lapack {
    ($symbol:ident($($argument:expr),+)) => {{
        let mut info = i32::MIN;
        $crate::support::blas!($symbol($($argument),+, &mut info));
        info
    }};
}

pub(crate) use {blas, lapack};

/// Seeded numbers between −1 and 1.
pub fn random(len: i32, seed: u64) -> Vec<f64> {
    let next = |x: &u64| Some(x.wrapping_mul(6364136223846793005).wrapping_add(1));
    let states = std::iter::successors(Some(seed), next).skip(2).take(len as usize);
    states.map(|x| (x >> 11) as f64 / (1u64 << 52) as f64 - 1.0).collect()
}

/// A symmetric matrix with a dominant diagonal, which every method can solve.
pub fn definite(n: i32) -> Vec<f64> {
    let (r, n) = (random(n * n, 1), n as usize);
    let element = |i, j| if i == j { n as f64 } else { r[usize::min(i, j) * n + i.max(j)] };
    (0..n * n).map(|k| element(k % n, k / n)).collect()
}

/// A·x.
pub fn times(a: &[f64], x: &[f64]) -> Vec<f64> {
    let rows = a.len() / x.len();
    (0..rows).map(|i| x.iter().enumerate().map(|(j, x)| a[i + j * rows] * x).sum()).collect()
}

#[track_caller]
pub fn assert_close(found: &[f64], expected: &[f64]) {
    assert_eq!(found.len(), expected.len());
    for (found, expected) in found.iter().zip(expected) {
        assert!((found - expected).abs() < 1e-10, "{found} is not {expected}");
    }
}

/// Solves `A·x = b` in the place of both, for a matrix with the leading dimension given.
pub type Solver = fn(i32, &mut [f64], i32, &mut [f64]) -> i32;

/// Cholesky, LU and QR.
pub const SOLVERS: [Solver; 3] = [
    |n, a, lda, b| lapack!(dposv_(b"L", &n, &1, a, &lda, b, &n)),
    |n, a, lda, b| lapack!(dgesv_(&n, &1, a, &lda, &mut *vec![0; n as usize], b, &n)),
    |n, a, lda, b| {
        lapack!(dgels_(b"N", &n, &n, &1, a, &lda, b, &n, &mut *random(2 * n, 0), &(2 * n)))
    },
];
