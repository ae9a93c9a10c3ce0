//! faer's eigenvalues, singular values and pivoted QR, behind the Fortran names.

use std::slice;

use faer::diag::Diag;
use faer::linalg::evd::{self, ComputeEigenvectors};
use faer::linalg::qr::col_pivoting::factor as pivoted;
use faer::linalg::qr::no_pivoting::factor::recommended_block_size;
use faer::linalg::svd::{self, ComputeSvdVectors};
use faer::traits::{ComplexField, math_utils};
use faer::{Mat, MatMut, MatRef, c32, c64};

use crate::output;
use crate::routines::{scalars, threads, with_workspace};

fn real_parts<T: ComplexField>(found: &Diag<T>, values: &mut [T::Real]) {
    values.iter_mut().zip(found.column_vector().iter()).for_each(|(x, y)| *x = math_utils::real(y));
}

fn syevd<T: ComplexField>(a: MatMut<T>, values: &mut [T::Real], vectors: bool) {
    let (n, mut found) = (a.nrows(), Diag::zeros(a.nrows()));
    let wanted = if vectors { ComputeEigenvectors::Yes } else { ComputeEigenvectors::No };
    let need = evd::self_adjoint_evd_scratch::<T>(n, wanted, threads(), Default::default());
    // faer does not work in place.
    let copy = vectors.then(|| a.to_owned());
    let (a, v) = match &copy {
        Some(copy) => (copy.as_ref(), Some(a)),
        None => (faer::reborrow::IntoConst::into_const(a), None),
    };
    let solved = with_workspace(need, |stack| {
        evd::self_adjoint_evd(a, found.as_mut(), v, threads(), stack, Default::default())
    });
    solved.expect("it converges");
    real_parts(&found, values);
}

/// The vectors are U and Vᴴ.
fn gesdd<T: ComplexField>(a: MatRef<T>, values: &mut [T::Real], vectors: Option<[MatMut<T>; 2]>) {
    let ((m, n), mut found) = (a.shape(), Diag::zeros(values.len()));
    let wanted = if vectors.is_some() { ComputeSvdVectors::Thin } else { ComputeSvdVectors::No };
    let need = svd::svd_scratch::<T>(m, n, wanted, wanted, threads(), Default::default());
    let mut v = Mat::zeros(n, if vectors.is_some() { values.len() } else { 0 });
    let (u, adjoint) = vectors.map(<(_, _)>::from).unzip();
    let solved = with_workspace(need, |stack| {
        let v = u.is_some().then_some(v.as_mut());
        svd::svd(a, found.as_mut(), u, v, threads(), stack, Default::default())
    });
    solved.expect("it converges");
    adjoint.into_iter().for_each(|mut adjoint| adjoint.copy_from(v.adjoint()));
    real_parts(&found, values);
}

/// For a matrix of full rank.
fn gelsd<T: ComplexField>(a: MatRef<T>, b: MatMut<T>, values: &mut [T::Real]) {
    let ((m, n), k) = (a.shape(), values.len());
    let (mut u, mut adjoint) = (Mat::zeros(m, k), Mat::zeros(k, n));
    gesdd(a, values, Some([u.as_mut(), adjoint.as_mut()]));
    let y = u.adjoint() * b.as_ref().subrows(0, m);
    let divided = |i: usize, j| math_utils::mul_real(&y[(i, j)], &math_utils::recip(&values[i]));
    let x = adjoint.adjoint() * Mat::<T>::from_fn(k, y.ncols(), divided);
    b.subrows_mut(0, n).copy_from(x);
}

fn geqp3<T: ComplexField>(a: MatMut<T>, order: &mut [i32], tau: &mut [T]) {
    let (m, n) = a.shape();
    let mut factors = Mat::zeros(recommended_block_size::<T>(m, n), tau.len());
    let (block, mut sources, mut inverse) = (factors.nrows(), vec![0; n], vec![0; n]);
    let need = pivoted::qr_in_place_scratch::<usize, T>(m, n, block, threads(), Default::default());
    with_workspace(need, |stack| {
        let (factors, params) = (factors.as_mut(), Default::default());
        pivoted::qr_in_place(a, factors, &mut sources, &mut inverse, threads(), stack, params);
    });
    order.iter_mut().zip(sources).for_each(|(to, from): (_, usize)| *to = from as i32 + 1);
    scalars(factors.as_ref(), tau);
}

macro_rules! precision {
    ($T:ty, $R:ty: $syevd:ident, $gesdd:ident, $gelsd:ident, $geqp3:ident) => {
        #[unsafe(no_mangle)]
        unsafe extern "C" fn $syevd(
            job: &u8,
            uplo: &u8,
            n: &i32,
            a: *mut $T,
            lda: &i32,
            w: *mut $R,
        ) {
            assert!(*uplo == b'L');
            // SAFETY: the contract of `syevd`.
            let (a, w) =
                unsafe { (output(a, n, n, lda), slice::from_raw_parts_mut(w, *n as usize)) };
            syevd(a, w, *job == b'V');
        }

        #[unsafe(no_mangle)]
        unsafe extern "C" fn $gesdd(
            job: &u8,
            m: &i32,
            n: &i32,
            a: *mut $T,
            lda: &i32,
            s: *mut $R,
            u: *mut $T,
            ldu: &i32,
            vt: *mut $T,
            ldvt: &i32,
        ) {
            assert!(b"NS".contains(job));
            let k = m.min(n);
            // SAFETY: the contract of `gesdd`.
            let (a, s, vectors) = unsafe {
                let vectors =
                    (*job == b'S').then(|| [output(u, m, k, ldu), output(vt, k, n, ldvt)]);
                (output(a, m, n, lda), slice::from_raw_parts_mut(s, *k as usize), vectors)
            };
            gesdd(a.as_ref(), s, vectors);
        }

        #[unsafe(no_mangle)]
        unsafe extern "C" fn $gelsd(
            m: &i32,
            n: &i32,
            nrhs: &i32,
            a: *mut $T,
            lda: &i32,
            b: *mut $T,
            ldb: &i32,
            s: *mut $R,
        ) {
            // SAFETY: the contract of `gelsd`.
            let (a, b, s) = unsafe {
                let s = slice::from_raw_parts_mut(s, *m.min(n) as usize);
                (output(a, m, n, lda), output(b, m.max(n), nrhs, ldb), s)
            };
            gelsd(a.as_ref(), b, s);
        }

        #[unsafe(no_mangle)]
        unsafe extern "C" fn $geqp3(
            m: &i32,
            n: &i32,
            a: *mut $T,
            lda: &i32,
            jpvt: *mut i32,
            tau: *mut $T,
        ) {
            // SAFETY: the contract of `geqp3`.
            let (a, order, tau) = unsafe {
                let tau = slice::from_raw_parts_mut(tau, *m.min(n) as usize);
                (output(a, m, n, lda), slice::from_raw_parts_mut(jpvt, *n as usize), tau)
            };
            geqp3(a, order, tau);
        }
    };
}

precision!(f32, f32: ssyevd_, sgesdd_, sgelsd_, sgeqp3_);
precision!(f64, f64: dsyevd_, dgesdd_, dgelsd_, dgeqp3_);
precision!(c32, f32: cheevd_, cgesdd_, cgelsd_, cgeqp3_);
precision!(c64, f64: zheevd_, zgesdd_, zgelsd_, zgeqp3_);
