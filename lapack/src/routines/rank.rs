//! The factorizations that reveal the rank, and least squares by one of them.

use tilerun::{Error, MatMut, Real, Scalar, Triangle, dense};
use tilerun_algorithms::{CompleteOrthogonal, cholesky_above};

use super::{QUERY, runtime, with_work};
use crate::abi::{Array, At, Int, Integers, Leading, Result, Stop, must_finish};

pub fn geqp3<T: Scalar>(
    m: usize,
    n: usize,
    a: Array<T>,
    lda: Leading,
    jpvt: Integers,
    tau: Array<T>,
    work: Array<T>,
    lwork: At<Int>,
) -> Result {
    let (mut a, least) = (a.matrix_mut(m, n, lda)?, if T::COMPLEX { n + 1 } else { 3 * n + 1 });
    with_work(work, lwork, if a.is_empty() { 1 } else { least }, |_| {
        let (tau, mut order) = (tau.vector_mut(m.min(n)), vec![0; n]);
        let fixed = bring_forward(a.view_mut(), jpvt);
        must_finish(|| match dense::pivoted_qr(runtime(&[m, n]), a, fixed, &mut order, tau) {
            Err(Error::NotFinite) => Ok(()),
            outcome => outcome,
        })?;
        reorder(jpvt, &order);
        Ok(())
    })
}

pub fn gelsy<T: Scalar>(
    m: usize,
    n: usize,
    nrhs: usize,
    a: Array<T>,
    lda: Leading,
    b: Array<T>,
    ldb: Leading,
    jpvt: Integers,
    rcond: T::Real,
    rank: Integers,
    work: Array<T>,
    lwork: At<Int>,
) -> Result {
    let (mut a, mut b) = (a.matrix_mut(m, n, lda)?, b.matrix_mut(m.max(n), nrhs, ldb)?);
    let (side, is_empty) = (m.min(n), m.min(n).min(nrhs) == 0);
    let least = side + (n + 1).max(side + side.max(nrhs));
    let least = match lwork.value() {
        // The manual asks for more than the routine does, and SciPy holds the answer to that.
        QUERY => least.max(side + 3 * n + 1).max(2 * side + nrhs),
        _ if is_empty && !T::COMPLEX => 1,
        _ => least,
    };
    with_work(work, lwork, least, |_| {
        rank.set(0);
        if is_empty {
            return Ok(());
        }
        let context = runtime(&[m, n, nrhs]).into();
        let fixed = bring_forward(a.view_mut(), jpvt);
        let factors = match CompleteOrthogonal::new(context, a.view(), fixed, rcond) {
            Err(Error::NotFinite) => {
                let nan = T::from_real(Real::from_f64(f64::NAN));
                (0..nrhs).for_each(|j| b.run_mut(0, j)[..n].fill(nan));
                rank.set(1);
                return Ok(());
            }
            factors => factors?,
        };
        factors.solve(context, b.view_mut())?;
        // X has the order that the columns had once the fixed ones were in front.
        let mut x = vec![T::ZERO; n];
        for j in 0..if fixed > 0 { nrhs } else { 0 } {
            let column = b.run_mut(0, j);
            x.copy_from_slice(&column[..n]);
            (0..n).for_each(|k| column[jpvt.at(k) as usize - 1] = x[k]);
        }
        factors.copy_factors(a);
        reorder(jpvt, factors.permutation());
        rank.set(factors.rank() as Int);
        Ok(())
    })
}

pub fn pstrf<T: Scalar>(
    uplo: Triangle,
    n: usize,
    a: Array<T>,
    lda: Leading,
    piv: Integers,
    rank: Integers,
    tol: T::Real,
) -> Result {
    let (a, mut order) = (a.matrix_mut(n, n, lda)?, vec![0; n]);
    let largest = (0..n).map(|k| a[(k, k)].re().to_f64()).fold(0.0, f64::max);
    let default = n as f64 * T::Real::EPSILON.to_f64() / 2.0 * largest;
    let floor = if tol < T::Real::ZERO { Real::from_f64(default) } else { tol };
    let found = cholesky_above(runtime(&[n]).into(), a, uplo, floor, &mut order)?;
    piv.fill(order.into_iter().map(|k| k as Int + 1));
    rank.set(found as Int);
    if found < n { Err(Stop::Info(1)) } else { Ok(()) }
}

/// Moves the columns that `jpvt` marks to the front, and counts them. It then numbers all from 1.
fn bring_forward<T: Scalar>(mut a: MatMut<T>, jpvt: Integers) -> usize {
    let mut fixed = 0;
    for j in 0..a.cols() {
        let is_fixed = jpvt.at(j) != 0;
        jpvt.put(j, j as Int + 1);
        if is_fixed {
            (0..a.rows()).for_each(|i| (a[(i, fixed)], a[(i, j)]) = (a[(i, j)], a[(i, fixed)]));
            jpvt.put(j, jpvt.at(fixed));
            jpvt.put(fixed, j as Int + 1);
            fixed += 1;
        }
    }
    fixed
}

/// Puts the numbers of the columns in the `order` that a factorization has given them.
fn reorder(jpvt: Integers, order: &[usize]) {
    let numbers: Vec<_> = order.iter().map(|&k| jpvt.at(k)).collect();
    jpvt.fill(numbers);
}
