//! QR with LAPACK's own reflectors, each of which spans a whole column.

use tilerun_runtime::{Handle, Home};
use tilerun_tile_kernels::{Part, Scalar, Side, Triangle, Triangular, block_factors_len};

use super::order::{Step, URGENT_TILES, steps};
use crate::tasks::Tasks;
use crate::tiles::evenly;
use crate::{Shared, Symmetric, Tiles};

/// Up to this size a panel is applied eight reflectors at a time, which wastes no arithmetic but
/// needs it in the second-level cache. A larger one is applied as products of whole tiles.
const CACHED_PANEL_BYTES: usize = 256 << 10;

/// A larger panel than this is factored by [`factor_by_leaves`]. Up to here it is near enough for the
/// kernel to be done before the leaves are, with their greater arithmetic.
const WHOLE_PANEL_BYTES: usize = 1 << 20;

/// A leaf about fits the second-level cache. Smaller ones would leave more to the next level.
const LEAF_BYTES: usize = 512 << 10;

/// The fewest and the most tiles in a leaf, which leaves one tile to the next level.
const LEAF_TILES: (usize, usize) = (4, 32);

/// The reflectors of one panel, as `I - V·T·Vᴴ`.
struct Panel<'a, 's, T: Scalar> {
    /// The first tile of V, with its ones and zeros written out.
    top: Shared<'a, 's, T>,
    below: Tiles<'a, 's, T>,
    t: Shared<'a, 's, T>,
}

impl<'a, 's, T: Scalar> Panel<'a, 's, T> {
    fn new(tasks: Tasks, v: Tiles<'a, 's, T>, tau: Tiles<'_, 's, T>) -> Self {
        Self::like(tasks, v, v, tau)
    }

    /// The same, given a `model` whose columns have the same products with each other as those of V.
    fn like(
        tasks: Tasks,
        v: Tiles<'a, 's, T>,
        model: Tiles<'_, 's, T>,
        tau: Tiles<'_, 's, T>,
    ) -> Self {
        let (first, width, tail) = (v.at(0, 0), tau.shape().0, model.block(1.., ..));
        let (top, below) = (first.temporary((first.shape().0, width)), v.block(1.., ..));
        tasks.scale(T::ZERO, top.tiles(), Part::Full);
        tasks.copy(model.at(0, 0), top.tiles(), Part::StrictlyLower);
        tasks.set_unit_diagonal(top.tiles());

        let (t, upper) = (first.temporary((width, width)), Symmetric::plain(Triangle::Upper));
        tasks.herk(T::ONE, top.tiles().adjoint(), top.tiles(), T::ZERO, t.tiles(), upper);
        tasks.herk(T::ONE, tail.adjoint(), tail, T::ONE, t.tiles(), upper);
        tasks.larft(tau, t.tiles());
        Panel { top, below, t }
    }

    /// Multiplies the tile column `c` by the panel's reflectors, or by their adjoint.
    fn apply(&self, tasks: Tasks, adjoint: bool, c: Tiles<'_, 's, T>) {
        self.apply_in_parts(tasks, adjoint, c, c.rows());
    }

    /// The same, with sums and tasks that each take at most `part` tile rows.
    fn apply_in_parts(&self, tasks: Tasks, adjoint: bool, c: Tiles<'_, 's, T>, part: usize) {
        let (top, t, below) = (self.top.tiles(), self.t.tiles(), c.block(1.., ..));
        let sum = || c.temporary((t.shape().0, c.shape().1));
        let (w, parts) = (sum(), evenly(0..below.rows(), part));
        tasks.gemm(T::ONE, top.adjoint(), c.at(0, 0), T::ZERO, w.tiles());
        for rows in parts.clone() {
            let (v, c) =
                (self.below.block(rows.clone(), ..).adjoint(), below.block(rows.clone(), ..));
            if rows.start == 0 {
                tasks.gemm(T::ONE, v, c, T::ONE, w.tiles());
            } else {
                let term = sum();
                tasks.gemm(T::ONE, v, c, T::ZERO, term.tiles());
                tasks.add(T::ONE, term.tiles(), w.tiles());
            }
        }
        let (t, form) =
            if adjoint { (t.adjoint(), Triangular::LOWER) } else { (t, Triangular::UPPER) };
        tasks.trmm(Side::Left, t, form, w.tiles());
        tasks.subtract(top, w.tiles(), c.at(0, 0));
        for rows in parts {
            tasks.subtract(self.below.block(rows.clone(), ..), w.tiles(), below.block(rows, ..));
        }
    }
}

/// Replaces A by R and the reflectors, and puts their scalars in the column `tau`.
pub(crate) fn factor<'s, T: Scalar>(a: Tiles<'_, 's, T>, tau: Tiles<'_, 's, T>) {
    let mut panels = Vec::<(_, Option<Panel<T>>)>::new();
    for (tasks, step) in steps(a) {
        let (Step::Panel(k) | Step::Update { k, .. }) = step;
        let (v, tau) = (a.col(k.., k), tau.at(k, 0));
        if let Step::Update { j, .. } = step {
            let c = a.col(k.., j);
            match &panels[k] {
                (_, Some(panel)) if j == k + 1 => {
                    panel.apply_in_parts(tasks, true, c, URGENT_TILES)
                }
                (_, Some(panel)) => panel.apply(tasks, true, c),
                (factors, None) => tasks.unmqr(v, *factors, c),
            }
            a.at(k, j).finish();
            if j + 1 == a.cols() {
                panels[k].1 = None;
            }
        } else {
            let factors = a.scope().temporary(block_factors_len(v.shape().1), Home::new(k, k));
            let model = factor_panel(tasks, v, tau, factors);
            let model = model.as_ref().map_or(v, Shared::tiles);
            let large = bytes(v) > CACHED_PANEL_BYTES && k + 1 < a.cols();
            panels.push((factors, large.then(|| Panel::like(tasks, v, model, tau))));
            v.finish();
        }
    }
}

fn bytes<T: Scalar>(a: Tiles<T>) -> usize {
    a.shape().0 * a.shape().1 * size_of::<T>()
}

/// Factors one tile column. If that is done by leaves, it returns a shorter model of the reflectors.
fn factor_panel<'a, 's, T: Scalar>(
    tasks: Tasks,
    a: Tiles<'a, 's, T>,
    tau: Tiles<'_, 's, T>,
    factors: Handle<'s, [T]>,
) -> Option<Shared<'a, 's, T>> {
    let leaf = (LEAF_BYTES / bytes(a.at(0, 0))).clamp(LEAF_TILES.0, LEAF_TILES.1);
    if bytes(a) <= WHOLE_PANEL_BYTES || a.rows() <= 2 * leaf {
        tasks.geqrf(a, tau, factors);
        return None;
    }
    Some(factor_by_leaves(tasks, a, leaf, &|model| drop(factor_panel(tasks, model, tau, factors))))
}

/// Below the first tile, each leaf of at most `leaf` tiles is factored on its own, as `Q·R`. The first
/// tile and the triangles R make a model of A, for `factor`.
///
/// A unitary change of the lower rows of a matrix changes its reflectors in just the same way. So
/// those of A are those of the model, times each Q. It is twice the arithmetic, but in cache and side
/// by side.
fn factor_by_leaves<'a, 's, T: Scalar>(
    tasks: Tasks,
    a: Tiles<'a, 's, T>,
    leaf: usize,
    factor: &dyn Fn(Tiles<'_, 's, T>),
) -> Shared<'a, 's, T> {
    let (s, n, (top, left)) = (a.scope(), a.shape().1, a.corner());
    let leaves: Vec<_> = evenly(1..a.rows(), leaf)
        .map(|rows| {
            let home = Home::new(top + rows.start, left);
            (a.col(rows, 0), s.temporary(block_factors_len(n), home))
        })
        .collect();
    let shared = a.temporary(((1 + leaves.len()) * a.tile_size(), n));
    let model = shared.tiles();
    tasks.copy(a.at(0, 0), model.at(0, 0), Part::Full);
    for (k, &(leaf, factors)) in leaves.iter().enumerate() {
        tasks.reduce_leaf(leaf, model.at(1 + k, 0), factors);
    }
    factor(model);
    tasks.copy(model.at(0, 0), a.at(0, 0), Part::Full);
    for (k, &(leaf, factors)) in leaves.iter().enumerate() {
        tasks.expand_leaf(leaf, model.at(1 + k, 0), factors);
        s.release(factors);
        leaf.finish();
    }
    shared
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
