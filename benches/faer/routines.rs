//! faer's in-place routines, with their results in LAPACK's form.

use std::cell::RefCell;
use std::sync::LazyLock;

use faer::dyn_stack::{MemBuffer, MemStack, StackReq};
use faer::linalg::cholesky::llt::factor as llt;
use faer::linalg::lu::partial_pivoting::factor as lu;
use faer::linalg::qr::no_pivoting::factor as qr;
use faer::linalg::{temp_mat_scratch, temp_mat_uninit, triangular_solve};
use faer::mat::AsMatMut;
use faer::reborrow::ReborrowMut;
use faer::traits::{ComplexField, math_utils};
use faer::{MatMut, MatRef, Par};

/// rayon's threads, or none if `RAYON_NUM_THREADS` allows only one.
pub fn threads() -> Par {
    static THREADS: LazyLock<Par> =
        LazyLock::new(|| Some(Par::rayon(0)).filter(|par| par.degree() > 1).unwrap_or(Par::Seq));
    *THREADS
}

/// Lends memory that is kept between calls, so that no timed call meets fresh pages.
pub fn with_workspace<R>(need: StackReq, work: impl FnOnce(&mut MemStack) -> R) -> R {
    thread_local! {
        static KEPT: RefCell<MemBuffer> = RefCell::new(MemBuffer::new(StackReq::EMPTY));
    }
    KEPT.with_borrow_mut(|kept| {
        if !MemStack::new(kept).can_hold(need) {
            *kept = MemBuffer::new(need);
        }
        work(MemStack::new(kept))
    })
}

/// Factors the lower triangle, and returns LAPACK's `info`.
pub fn potrf<T: ComplexField>(a: MatMut<T>) -> i32 {
    let need = llt::cholesky_in_place_scratch::<T>(a.nrows(), threads(), Default::default());
    let outcome = with_workspace(need, |stack| {
        llt::cholesky_in_place(a, Default::default(), threads(), stack, Default::default())
    });
    match outcome {
        Ok(_) => 0,
        Err(llt::LltError::NonPositivePivot { index }) => index as i32 + 1,
    }
}

pub fn getrf<T: ComplexField>(a: MatMut<T>, pivots: &mut [i32]) {
    let (m, n) = a.shape();
    let need = lu::lu_in_place_scratch::<usize, T>(m, n, threads(), Default::default());
    with_workspace(StackReq::new::<usize>(2 * m).and(need), |stack| {
        let (mut both, stack) = stack.make_with(2 * m, |_| 0_usize);
        let (order, inverse) = both.split_at_mut(m);
        lu::lu_in_place(a, order, inverse, threads(), stack, Default::default());
        // Before step k, the row that ends at k is where the earlier exchanges have sent it.
        for k in 0..pivots.len() {
            let mut row = order[k];
            while row < k {
                row = pivots[row] as usize - 1;
            }
            pivots[k] = row as i32 + 1;
        }
    });
}

pub fn geqrf<T: ComplexField>(a: MatMut<T>, tau: &mut [T]) {
    let (m, n) = a.shape();
    let block = qr::recommended_block_size::<T>(m, n);
    let need = qr::qr_in_place_scratch::<T>(m, n, block, threads(), Default::default());
    with_workspace(temp_mat_scratch::<T>(block, tau.len()).and(need), |stack| {
        // SAFETY: `qr_in_place` writes each factor before anything reads it.
        let (mut factors, stack) = unsafe { temp_mat_uninit::<T, _, _>(block, tau.len(), stack) };
        let mut factors = factors.as_mat_mut();
        qr::qr_in_place(a, factors.rb_mut(), threads(), stack, Default::default());
        scalars(factors.as_ref(), tau);
    });
}

/// Takes LAPACK's scalars from the diagonals of the blocks. faer divides where LAPACK multiplies.
pub fn scalars<T: ComplexField>(factors: MatRef<T>, tau: &mut [T]) {
    for (k, tau) in tau.iter_mut().enumerate() {
        let divisor = math_utils::real(&factors[(k % factors.nrows(), k)]);
        *tau = math_utils::from_real(&math_utils::recip(&divisor));
    }
}

pub fn potrs(l: MatRef<f64>, mut b: MatMut<f64>) {
    triangular_solve::solve_lower_triangular_in_place(l, b.rb_mut(), threads());
    triangular_solve::solve_upper_triangular_in_place(l.transpose(), b, threads());
}

pub fn getrs(factors: MatRef<f64>, pivots: &[i32], mut b: MatMut<f64>) {
    for (k, &pivot) in pivots.iter().enumerate() {
        faer::perm::swap_rows_idx(b.rb_mut(), k, pivot as usize - 1);
    }
    triangular_solve::solve_unit_lower_triangular_in_place(factors, b.rb_mut(), threads());
    triangular_solve::solve_upper_triangular_in_place(factors, b, threads());
}
