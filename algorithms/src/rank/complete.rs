//! The complete orthogonal decomposition `A·P = Q·[T 0; 0 0]·Zᴴ`, with a regular upper triangle T.
//!
//! Pivoted QR gives the rows `[R₁ R₂]` that count. The rest is a QR of their adjoint, with the rows and
//! columns of R₁ in the opposite order, so that it stays a triangle. Those are LAPACK's reflectors.

use std::fmt;

use tilerun_tile_kernels::{MatMut, MatRef, Part, Real, Scalar, Side, Triangular, chunks, kernels};

use super::incremental;
use super::qr::factor;
use crate::blas::host;
use crate::problem::{Context, Result, check};
use crate::qr::dense::qr;
use crate::qr::reflect_in_place;
use crate::reduction::{Work, solve_scaled};
use crate::tuning::bits;
use crate::workspace::filled;

/// A factored matrix of any shape and rank, in memory of its own.
pub struct CompleteOrthogonal<T: Scalar> {
    /// R times `scale`, and the reflectors of Q.
    factors: Work<T>,
    scale: f64,
    tau: Vec<T>,
    order: Vec<usize>,
    rank: usize,
    /// The second QR and its scalars, unless every column counts.
    second: Option<(Work<T>, Vec<T>)>,
}

impl<T: Scalar> CompleteOrthogonal<T> {
    /// Factors A, whose first `fixed` columns stay in front, and decides its rank.
    pub fn new(context: Context, a: MatRef<T>, fixed: usize, tolerance: T::Real) -> Result<Self> {
        let (mut factors, scale) = Work::copy_of(context.in_memory().runtime(), a, Part::Full)?;
        let (mut order, mut tau) = (filled(a.cols(), 0)?, filled(a.rows().min(a.cols()), T::ZERO)?);
        factor(context.in_memory().runtime(), factors.view_mut(), fixed, &mut order, &mut tau)?;
        CompleteOrthogonal { factors, scale, tau, order, rank: 0, second: None }
            .with_tolerance(context, tolerance)
    }

    /// Lets the rank be the order of the largest leading triangle of R whose reciprocal condition
    /// number is estimated to be at least `tolerance`.
    pub fn with_tolerance(mut self, context: Context, tolerance: T::Real) -> Result<Self> {
        let (r, n) = (self.factors.view(), self.order.len());
        (self.rank, self.second) = (incremental::rank(r, tolerance.to_f64())?, None);
        if self.rank < n {
            let (mut z, mut tau) = (Work::new(n, self.rank)?, filled(self.rank, T::ZERO)?);
            let (r1, r2) =
                r.slice(..self.rank, ..).adjoint().reversed_cols().split_at_row(self.rank);
            let (mut top, bottom) = z.view_mut().split_at_row(self.rank);
            kernels().scale(T::ZERO, top.view_mut(), Part::Lower);
            kernels().copy(r1.reversed_rows(), top, Part::Upper);
            kernels().copy(r2, bottom, Part::Full);
            triangle_on_top_qr(context.in_memory(), z.view_mut(), &mut tau)?;
            self.second = Some((z, tau));
        }
        Ok(self)
    }

    /// How many columns count.
    pub fn rank(&self) -> usize {
        self.rank
    }

    /// Column k of `A·P` is column `permutation()[k]` of A.
    pub fn permutation(&self) -> &[usize] {
        &self.order
    }

    /// The reflectors of Q, in the columns of a matrix as high as A, and their scalars.
    pub fn reflectors(&self) -> (MatRef<'_, T>, &[T]) {
        (self.factors.view().slice(.., ..self.tau.len()), &self.tau)
    }

    /// Writes R to the upper triangle of a matrix as wide as A.
    pub fn copy_r(&self, mut r: MatMut<T>) {
        kernels().copy(self.factors.view().slice(..r.rows(), ..), r.view_mut(), Part::Upper);
        kernels().scale(T::from_real(Real::from_f64(1.0 / self.scale)), r, Part::Upper);
    }

    /// Writes what `gelsy` leaves in A: T, with the reflectors of Q below it and those of Z beside it.
    pub fn copy_factors(&self, mut a: MatMut<T>) {
        kernels().copy(self.factors.view(), a.view_mut(), Part::StrictlyLower);
        self.copy_r(a.view_mut());
        if let Some((z, _)) = &self.second {
            let (top, bottom) = z.view().reversed_cols().split_at_row(self.rank);
            let (mut t, beside) = a.slice(..self.rank, ..).split_at_col(self.rank);
            kernels().copy(top.reversed_rows().adjoint(), t.view_mut(), Part::Upper);
            kernels().scale(T::from_real(Real::from_f64(1.0 / self.scale)), t, Part::Upper);
            kernels().copy(bottom.transposed(), beside, Part::Full);
        }
    }

    /// Replaces B by X, as [`pivoted_minimum_norm`](crate::dense::pivoted_minimum_norm) does.
    pub fn solve(&self, context: Context, b: MatMut<T>) -> Result<()> {
        let (m, n) = self.factors.view().shape();
        check::shape("B", b.shape(), (m.max(n), b.cols()))?;
        if b.is_empty() {
            return Ok(());
        }
        solve_scaled(
            ((m, n), self.scale),
            b,
            |i| self.order[i],
            |mut x| {
                reflect_in_place(context, self.reflectors(), true, x.view_mut().slice(..m, ..))?;
                self.invert(context.in_memory(), x.slice(..n, ..))
            },
        )
    }

    /// Multiplies X by the pseudo-inverse of the rows of R that count.
    fn invert(&self, context: Context, mut x: MatMut<T>) -> Result<()> {
        let rank = self.rank;
        let Some((z, tau)) = &self.second else {
            let r = self.factors.view().slice(..rank, ..);
            return host::trsm(context, Side::Left, T::ONE, r, Triangular::UPPER, x);
        };
        let reverse =
            |x: &mut MatMut<T>| (0..x.cols()).for_each(|j| x.run_mut(0, j)[..rank].reverse());
        reverse(&mut x);
        let (t, (top, rest)) =
            (z.view().slice(..rank, ..).adjoint(), x.view_mut().split_at_row(rank));
        host::trsm(context, Side::Left, T::ONE, t, Triangular::LOWER, top)?;
        kernels().scale(T::ZERO, rest, Part::Full);
        reflect_in_place(context, (z.view(), tau), false, x.view_mut())?;
        reverse(&mut x);
        Ok(())
    }
}

/// QR of an upper triangle with full rows below it. A panel meets only its own rows and those.
fn triangle_on_top_qr<T: Scalar>(context: Context, a: MatMut<T>, tau: &mut [T]) -> Result<()> {
    let (mut top, mut bottom) = a.split_at_row(tau.len());
    let (n, extra) = (tau.len(), bottom.rows());
    for cols in chunks(0..n, extra.max(bits::TRIANGLE_PANEL)) {
        let mut both = Work::new(cols.len() + extra, n - cols.start)?;
        let own = top.view_mut().slice(cols.clone(), cols.start..);
        let full = bottom.view_mut().slice(.., cols.start..);
        let (upper, lower) = both.view_mut().split_at_row(cols.len());
        kernels().copy(own.view(), upper, Part::Full);
        kernels().copy(full.view(), lower, Part::Full);
        let ((mut panel, rest), tau) = (both.view_mut().split_at_col(cols.len()), &mut tau[cols]);
        qr(context, panel.view_mut(), tau)?;
        reflect_in_place(context, (panel.view(), tau), true, rest)?;
        let (upper, lower) = both.view().split_at_row(tau.len());
        kernels().copy(upper, own, Part::Full);
        kernels().copy(lower, full, Part::Full);
    }
    Ok(())
}

impl<T: Scalar> fmt::Debug for CompleteOrthogonal<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = f.debug_struct("CompleteOrthogonal");
        fields.field("shape", &self.factors.view().shape()).field("rank", &self.rank).finish()
    }
}
