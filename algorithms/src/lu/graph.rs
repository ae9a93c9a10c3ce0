//! LU's factorization, solve and inverse, on tiles.

use tilerun_runtime::Handle;
use tilerun_tile_kernels::{Part, Scalar, Side, Transpose, Triangular};

use super::exchanges::Exchanges;
use super::order::Order;
use super::pivots::SharedPivots;
use crate::blas::tiled;
use crate::problem::{Pivoting, Result, check};
use crate::submit::Tasks;
use crate::tiles::Tiles;

/// Replaces A by L, without its unit diagonal, and U, where `P·A = L·U`.
///
/// A zero pivot does not stop it, and shows on the diagonal of U. Unless the pivoting is partial,
/// what lies below such a pivot is not eliminated, so the factors are then wrong:
/// [`dense::lu`](crate::dense::lu()) checks for that, and a caller of this must.
///
#[doc = example_on_tiles!()]
/// let mut a = tiles([[0.0, 2.0], [1.0, 1.0]].as_matrix())?;
/// let mut pivots = graph::Pivots::new(context, 2, 2)?;
/// context.run([2; 3], |s| graph::lu(a.share(s).tiles(), &pivots.share(s), Pivoting::Partial))?;
/// assert_eq!(pivots.to_vec()?, [1, 1]);
/// # Ok::<(), tilerun::Error>(())
/// ```
pub fn lu<'s, T: Scalar>(
    a: Tiles<'_, 's, T>,
    pivots: &SharedPivots<'s>,
    pivoting: Pivoting,
) -> Result<()> {
    a.check_output(Part::Full)?;
    let (pivots, order) = (pivots.checked(a)?, Order::new(a));
    let exchanges = Exchanges::new(if pivoting == Pivoting::None { &[] } else { pivots }, a);
    for panels in order.steps.panels() {
        for (j, tasks) in order.columns(panels) {
            a.block(.., j).apart(|| {
                for k in order.bundles(panels.start..panels.end.min(j.start)) {
                    let a = order.steps.sized_for(k, j.start);
                    (j.start..j.end).for_each(|j| exchanges.swap(tasks, k, false, j));
                    tasks.substitute((a.block(k, k), Triangular::UNIT_LOWER), a.block(k, j));
                    for i in order.rows_below(k, j) {
                        tasks.subtract(a.block(i, k), a.block(k, j), a.block(i, j));
                    }
                }
            });
            if j.start < panels.end {
                factor_panel(
                    tasks,
                    (order.steps.sized_for(j, j.start), j.start),
                    (pivots[j.start], pivoting),
                    &exchanges,
                );
                let earlier = order.bundle(j.start).start..j.start;
                earlier.for_each(|k| exchanges.swap(tasks, j, false, k));
            }
        }
    }
    // L is used in the row order of its own bundle, and gets the later exchanges last.
    for (j, later) in order.columns_of_l() {
        a.col(.., j).apart(|| exchanges.swap(Tasks::ANY, later, false, j));
    }
    Ok(())
}

/// Factors tile column `k` from the diagonal down, and sends it to the ranks that it will update.
fn factor_panel<'s, T: Scalar>(
    tasks: Tasks,
    (a, k): (Tiles<'_, 's, T>, usize),
    (pivots, pivoting): (Handle<'s, [u32]>, Pivoting),
    exchanges: &Exchanges<'_, 's, T>,
) {
    let panel = (a.col(k.., k), k);
    match pivoting {
        Pivoting::None => tasks.getrf_unpivoted(panel, Some(pivots)),
        Pivoting::Tournament if k + 1 < a.rows() => {
            tasks.tournament(panel, pivots);
            exchanges.swap(tasks, (k..k + 1).into(), false, k);
            tasks.getrf_unpivoted(panel, None);
        }
        _ => tasks.getrf(a, k, pivots),
    }
    if a.is_distributed() {
        a.block(..0, ..0).send(&[pivots], a);
        (k..a.rows()).for_each(|i| a.at(i, k).send::<T>(&[], a.row(i, k + 1..)));
    }
}

/// Replaces B by `A⁻¹·B`, `A⁻ᵀ·B` or `A⁻ᴴ·B`, given the factors that [`lu`] left.
///
#[doc = example_on_tiles!()]
/// let mut a = tiles([[0.0, 2.0], [1.0, 1.0]].as_matrix())?;
/// let mut b = tiles([4.0, 3.0].as_matrix())?;
/// let mut pivots = graph::Pivots::new(context, 2, 2)?;
/// context.run([2; 3], |s| {
///     let (a, pivots) = (a.share(s), pivots.share(s));
///     graph::lu(a.tiles(), &pivots, Pivoting::Partial)?;
///     graph::lu_solve(a.tiles(), &pivots, Transpose::No, b.share(s).tiles())
/// })?;
/// assert_eq!(b.into_vec()?, [1.0, 2.0]);
/// # Ok::<(), tilerun::Error>(())
/// ```
pub fn lu_solve<'s, T: Scalar>(
    factors: Tiles<'_, 's, T>,
    pivots: &SharedPivots<'s>,
    transpose: Transpose,
    b: Tiles<'_, 's, T>,
) -> Result<()> {
    check::applies(Side::Left, factors.shape(), b.shape())?;
    factors.check_input(Part::Full, b)?;
    b.check_output(Part::Full)?;
    let (pivots, factors) = (pivots.checked(factors)?, factors.op(transpose));
    if transpose == Transpose::No {
        Exchanges::new(pivots, b).all(false);
        tiled::trsm(Side::Left, T::ONE, factors, Triangular::UNIT_LOWER, b)?;
        tiled::trsm(Side::Left, T::ONE, factors, Triangular::UPPER, b)
    } else {
        tiled::trsm(Side::Left, T::ONE, factors, Triangular::LOWER, b)?;
        tiled::trsm(Side::Left, T::ONE, factors, Triangular::UNIT_UPPER, b)?;
        Exchanges::new(pivots, b).all(true);
        Ok(())
    }
}

/// Replaces the factors that [`lu`] left by A⁻¹. A zero pivot gives infinities.
///
#[doc = example_on_tiles!()]
/// let mut a = tiles([[0.0, 2.0], [1.0, 1.0]].as_matrix())?;
/// let mut pivots = graph::Pivots::new(context, 2, 2)?;
/// context.run([2; 3], |s| {
///     let (a, pivots) = (a.share(s), pivots.share(s));
///     graph::lu(a.tiles(), &pivots, Pivoting::Partial)?;
///     graph::lu_inverse(a.tiles(), &pivots)
/// })?;
/// assert_eq!(a.into_vec()?, [-0.5, 0.5, 1.0, 0.0]);
/// # Ok::<(), tilerun::Error>(())
/// ```
pub fn lu_inverse<'s, T: Scalar>(a: Tiles<'_, 's, T>, pivots: &SharedPivots<'s>) -> Result<()> {
    a.check_output(Part::Full)?;
    let (pivots, tasks) = (pivots.checked(a)?, Tasks::ANY);
    tiled::triangular_inverse(a, Triangular::UPPER)?;
    // Solves X·L = U⁻¹. Each column of L moves aside to make room for that of X.
    for j in (0..a.cols()).rev() {
        let l = a.col(j.., j).temporary(a.col(j.., j).shape());
        tasks.copy(a.col(j.., j), l.tiles(), Part::StrictlyLower);
        tasks.scale(T::ZERO, a.col(j.., j), Part::StrictlyLower);
        tasks.subtract(a.block(.., j + 1..), l.tiles().block(1.., ..), a.col(.., j));
        tasks.trsm(Side::Right, (l.tiles().at(0, 0), Triangular::UNIT_LOWER), a.col(.., j));
    }
    Exchanges::new(pivots, a.transposed()).all(true);
    Ok(())
}

impl<'s> SharedPivots<'s> {
    /// Exchanges the rows of B as these pivots say, or undoes that.
    #[doc(hidden)]
    pub fn exchange<T: Scalar>(&self, undo: bool, b: Tiles<'_, 's, T>) -> Result<()> {
        b.check_output(Part::Full)?;
        self.for_rows_of(b).map(|pivots| Exchanges::new(pivots, b).all(undo))
    }
}
