//! LU with partial pivoting, and what follows from its factors.

use tilerun_runtime::Handle;
use tilerun_tile_kernels::{Part, Scalar, Side, Transpose, Triangular};

use super::order::{Step, URGENT_TILES, bundles, steps};
use super::{SharedPivots, triangular_inverse, trsm};
use crate::tasks::Tasks;
use crate::tiles::evenly;
use crate::{Pivoting, Result, Tiles, check};

/// Replaces A by L, without its unit diagonal, and U, where `P·A = L·U`.
///
/// A zero pivot does not stop it, and shows on the diagonal of U. Without pivoting, what lies below
/// such a pivot is not eliminated, so the factors are then wrong: [`dense::lu`](crate::dense::lu())
/// checks for that, and a caller of this must.
///
/// ```
/// # use tilerun::*;
/// # let context = Context::from(global());
/// # let tiles = |a: MatRef<f64>| TileMatrix::from_view(context, a, Structure::General);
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
    let pivots = pivots.checked(a)?;
    let swap = |tasks: Tasks, panels, j| {
        if pivoting == Pivoting::Partial {
            tasks.swap(pivots, panels, false, a.col(.., j));
        }
    };
    // The panels of a bundle share one row order, and reach a later column as one product.
    let bundle = bundles(a);
    for (tasks, step) in steps(a) {
        match step {
            Step::Panel(k) => {
                tasks.getrf(a.col(k.., k), k, pivots[k], pivoting);
                (bundle(k).start..k).for_each(|j| swap(tasks, k..k + 1, j));
            }
            Step::Update { k, j } if k + 1 == bundle(k).end.min(j) => {
                let panels = bundle(k).start..k + 1;
                swap(tasks, panels.clone(), j);
                for i in panels.clone() {
                    tasks.subtract(
                        a.row(i, panels.start..i),
                        a.col(panels.start..i, j),
                        a.at(i, j),
                    );
                    tasks.trsm(Side::Left, a.at(i, i), Triangular::UNIT_LOWER, a.at(i, j));
                }
                let u = a.col(panels.clone(), j);
                for rows in
                    evenly(k + 1..a.rows(), if j == k + 1 { URGENT_TILES } else { a.rows() })
                {
                    tasks.subtract(a.block(rows.clone(), panels.clone()), u, a.col(rows, j));
                }
                u.finish();
                u.evict();
                if j + 1 == a.cols() {
                    a.col(k.., k).evict();
                }
            }
            Step::Update { .. } => {}
        }
    }
    // L is used in the row order of its own bundle, and gets the later exchanges last.
    for j in 0..pivots.len() {
        swap(Tasks::ANY, bundle(j).end..pivots.len(), j);
        a.col(j.., j).finish();
    }
    Ok(())
}

/// Replaces B by `A⁻¹·B`, `A⁻ᵀ·B` or `A⁻ᴴ·B`, given the factors that [`lu`] left.
///
/// ```
/// # use tilerun::*;
/// # let context = Context::from(global());
/// # let tiles = |a: MatRef<f64>| TileMatrix::from_view(context, a, Structure::General);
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
        swap_all(pivots, false, b);
        trsm(Side::Left, T::ONE, factors, Triangular::UNIT_LOWER, b)?;
        trsm(Side::Left, T::ONE, factors, Triangular::UPPER, b)
    } else {
        trsm(Side::Left, T::ONE, factors, Triangular::LOWER, b)?;
        trsm(Side::Left, T::ONE, factors, Triangular::UNIT_UPPER, b)?;
        swap_all(pivots, true, b);
        Ok(())
    }
}

/// Replaces the factors that [`lu`] left by A⁻¹. A zero pivot gives infinities.
///
/// ```
/// # use tilerun::*;
/// # let context = Context::from(global());
/// # let tiles = |a: MatRef<f64>| TileMatrix::from_view(context, a, Structure::General);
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
    triangular_inverse(a, Triangular::UPPER)?;
    // Solves X·L = U⁻¹. Each column of L moves aside to make room for that of X.
    for j in (0..a.cols()).rev() {
        let l = a.col(j.., j).temporary(a.col(j.., j).shape());
        tasks.copy(a.col(j.., j), l.tiles(), Part::StrictlyLower);
        tasks.scale(T::ZERO, a.col(j.., j), Part::StrictlyLower);
        tasks.subtract(a.block(.., j + 1..), l.tiles().block(1.., ..), a.col(.., j));
        tasks.trsm(Side::Right, l.tiles().at(0, 0), Triangular::UNIT_LOWER, a.col(.., j));
    }
    swap_all(pivots, true, a.transposed());
    Ok(())
}

fn swap_all<'s, T: Scalar>(pivots: &[Handle<'s, [u32]>], undo: bool, b: Tiles<'_, 's, T>) {
    (0..b.cols()).for_each(|j| Tasks::ANY.swap(pivots, 0..pivots.len(), undo, b.col(.., j)));
}
