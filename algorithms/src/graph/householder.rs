//! QR with LAPACK's own reflectors, each of which spans a whole column.

use tilerun_runtime::Home;
use tilerun_tile_kernels::{Part, Scalar, Side, Triangle, Triangular, block_factors_len};

use super::order::{Step, steps};
use crate::tasks::Tasks;
use crate::{Shared, Symmetric, Tiles};

/// Up to this size a panel is applied eight reflectors at a time, which wastes no arithmetic but
/// needs it in the second-level cache. A larger one is applied as products of whole tiles.
const CACHED_PANEL_BYTES: usize = 512 << 10;

/// The reflectors of one panel, as `I - V·T·Vᴴ`.
struct Panel<'a, 's, T: Scalar> {
    /// The first tile of V, with its ones and zeros written out.
    top: Shared<'a, 's, T>,
    below: Tiles<'a, 's, T>,
    t: Shared<'a, 's, T>,
}

impl<'a, 's, T: Scalar> Panel<'a, 's, T> {
    fn new(tasks: Tasks, v: Tiles<'a, 's, T>, tau: Tiles<'_, 's, T>) -> Self {
        let (first, width) = (v.at(0, 0), tau.shape().0);
        let (top, below) = (first.temporary((first.shape().0, width)), v.block(1.., ..));
        tasks.scale(T::ZERO, top.tiles(), Part::Full);
        tasks.copy(first, top.tiles(), Part::StrictlyLower);
        tasks.set_unit_diagonal(top.tiles());

        let (t, upper) = (first.temporary((width, width)), Symmetric::plain(Triangle::Upper));
        tasks.herk(T::ONE, top.tiles().adjoint(), top.tiles(), T::ZERO, t.tiles(), upper);
        tasks.herk(T::ONE, below.adjoint(), below, T::ONE, t.tiles(), upper);
        tasks.larft(tau, t.tiles());
        Panel { top, below, t }
    }

    /// Multiplies the tile column `c` by the panel's reflectors, or by their adjoint.
    fn apply(&self, tasks: Tasks, adjoint: bool, c: Tiles<'_, 's, T>) {
        let (top, t) = (self.top.tiles(), self.t.tiles());
        let w = c.temporary((t.shape().0, c.shape().1));
        let (t, form) =
            if adjoint { (t.adjoint(), Triangular::LOWER) } else { (t, Triangular::UPPER) };
        tasks.gemm(T::ONE, top.adjoint(), c.at(0, 0), T::ZERO, w.tiles());
        tasks.gemm(T::ONE, self.below.adjoint(), c.block(1.., ..), T::ONE, w.tiles());
        tasks.trmm(Side::Left, t, form, w.tiles());
        tasks.subtract(top, w.tiles(), c.at(0, 0));
        tasks.subtract(self.below, w.tiles(), c.block(1.., ..));
    }
}

/// Replaces A by R and the reflectors, and puts their scalars in the column `tau`.
pub(crate) fn factor<'s, T: Scalar>(a: Tiles<'_, 's, T>, tau: Tiles<'_, 's, T>) {
    let mut panels = Vec::<(_, Option<Panel<T>>)>::new();
    for (tasks, step) in steps(a) {
        let (Step::Panel(k) | Step::Update { k, .. }) = step;
        let v = a.col(k.., k);
        if let Step::Update { j, .. } = step {
            match &panels[k] {
                (_, Some(panel)) => panel.apply(tasks, true, a.col(k.., j)),
                (factors, None) => tasks.unmqr(v, *factors, a.col(k.., j)),
            }
            a.at(k, j).finish();
            if j + 1 == a.cols() {
                panels[k].1 = None;
            }
        } else {
            let (rows, cols) = v.shape();
            let factors = a.scope().temporary(block_factors_len(cols), Home::new(k, k));
            tasks.geqrf(v, tau.at(k, 0), factors);
            let large = rows * cols * size_of::<T>() > CACHED_PANEL_BYTES && k + 1 < a.cols();
            panels.push((factors, large.then(|| Panel::new(tasks, v, tau.at(k, 0)))));
            v.finish();
        }
    }
}

/// Replaces C by `Q·C` or `Qᴴ·C`. V has one column for each element of `tau`.
pub(crate) fn apply<'s, T: Scalar>(
    v: Tiles<'_, 's, T>,
    tau: Tiles<'_, 's, T>,
    adjoint: bool,
    c: Tiles<'_, 's, T>,
) {
    for step in 0..tau.rows() {
        let k = if adjoint { step } else { tau.rows() - 1 - step };
        let panel = Panel::new(Tasks::ANY.critical(true), v.col(k.., k), tau.at(k, 0));
        (0..c.cols()).for_each(|j| panel.apply(Tasks::ANY, adjoint, c.col(k.., j)));
    }
}

/// Replaces A, whose first columns hold the reflectors, by that many columns of Q as it has.
pub(crate) fn form<'s, T: Scalar>(a: Tiles<'_, 's, T>, tau: Tiles<'_, 's, T>) {
    let tasks = Tasks::ANY;
    for k in (0..a.cols()).rev() {
        // The reflectors move aside, and the identity takes their place.
        let v = (k < tau.rows())
            .then(|| a.col(k.., k).temporary((a.col(k.., k).shape().0, tau.at(k, 0).shape().0)));
        v.iter().for_each(|v| tasks.copy(a.col(k.., k), v.tiles(), Part::StrictlyLower));
        tasks.scale(T::ZERO, a.col(.., k), Part::Full);
        tasks.set_unit_diagonal(a.at(k, k));
        if let Some(v) = &v {
            let panel = Panel::new(tasks, v.tiles(), tau.at(k, 0));
            (k..a.cols()).for_each(|j| panel.apply(tasks, false, a.col(k.., j)));
        }
    }
}
