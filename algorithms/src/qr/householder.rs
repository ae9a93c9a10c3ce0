//! QR with LAPACK's own reflectors, each of which spans a whole column.

use tilerun_runtime::{Handle, Home};
use tilerun_tile_kernels::{Part, Scalar, evenly, t_factors_len};

use super::block_reflector::BlockReflector;
use super::route::PanelRoute;
use crate::submit::{Steps, Tasks, in_order};
use crate::tiles::{Shared, Tiles};
use crate::tuning::bits;

/// Replaces A by R and the reflectors, and puts their scalars in the column `tau`.
pub fn factor<'s, T: Scalar>(a: Tiles<'_, 's, T>, tau: Tiles<'_, 's, T>) {
    let steps = Steps::new(a);
    for panels in steps.panels() {
        let mut factored = Vec::<Panel<T>>::new();
        for (j, tasks) in steps.columns(panels) {
            for (k, panel) in (panels.start..).zip(&factored) {
                panel.apply(tasks, a.col(k.., j), j == k + 1);
            }
            if j < panels.end {
                factored.push(Panel::factor(tasks, a.col(j.., j), tau.at(j, 0), j + 1 < a.cols()));
            }
        }
    }
}

/// A factored tile column, in the form in which it is applied.
enum Panel<'a, 's, T: Scalar> {
    Reflectors(Tiles<'a, 's, T>, Handle<'s, [T]>),
    Products(Box<BlockReflector<'a, 's, T>>),
}

impl<'a, 's, T: Scalar> Panel<'a, 's, T> {
    fn factor(tasks: Tasks, v: Tiles<'a, 's, T>, tau: Tiles<'_, 's, T>, is_applied: bool) -> Self {
        let (i, j) = v.corner();
        let t = v.scope().temporary(t_factors_len(v.shape().1), Home::new(i, j));
        let model = factor_panel(tasks, v, tau, t);
        let model = model.as_ref().map_or(v, Shared::tiles);
        let panel = match PanelRoute::of::<T>(v.shape(), v.tile_size()) {
            route if route == PanelRoute::Cached || !is_applied => Panel::Reflectors(v, t),
            _ => Panel::Products(Box::new(BlockReflector::new(tasks, v, model, tau))),
        };
        v.finish();
        panel
    }

    /// Applies the adjoint to a tile column, whose first tile is then final. The next panel waits
    /// for an `urgent` one.
    fn apply(&self, tasks: Tasks, c: Tiles<'_, 's, T>, urgent: bool) {
        let part = if urgent { bits::URGENT_TILES } else { c.rows() };
        match self {
            Panel::Reflectors(v, t) => tasks.larfb((*v, *t), v.shape().1, true, c),
            Panel::Products(block) => block.apply(tasks, true, c, part),
        }
        c.at(0, 0).finish();
    }
}

/// Factors one tile column. If that is done by leaves, it returns a shorter model of the reflectors.
fn factor_panel<'a, 's, T: Scalar>(
    tasks: Tasks,
    a: Tiles<'a, 's, T>,
    tau: Tiles<'_, 's, T>,
    t: Handle<'s, [T]>,
) -> Option<Shared<'a, 's, T>> {
    let PanelRoute::Leaves(leaf) = PanelRoute::of::<T>(a.shape(), a.tile_size()) else {
        tasks.geqrf((a, t), tau);
        return None;
    };
    Some(factor_by_leaves(tasks, a, leaf, &|model| drop(factor_panel(tasks, model, tau, t))))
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
            (a.col(rows, 0), s.temporary(t_factors_len(n), home))
        })
        .collect();
    let shared = a.temporary(((1 + leaves.len()) * a.tile_size(), n));
    let model = shared.tiles();
    tasks.copy(a.at(0, 0), model.at(0, 0), Part::Full);
    for (k, &(leaf, t)) in leaves.iter().enumerate() {
        tasks.reduce_leaf((leaf, t), model.at(1 + k, 0));
    }
    factor(model);
    tasks.copy(model.at(0, 0), a.at(0, 0), Part::Full);
    for (k, &(leaf, t)) in leaves.iter().enumerate() {
        tasks.expand_leaf((leaf, t), model.at(1 + k, 0));
        s.release(t);
        leaf.finish();
    }
    shared
}

/// Replaces C by `Q·C` or `Qᴴ·C`. V has one column for each element of `tau`.
pub fn apply<'s, T: Scalar>(
    v: Tiles<'_, 's, T>,
    tau: Tiles<'_, 's, T>,
    adjoint: bool,
    c: Tiles<'_, 's, T>,
) {
    for k in in_order(0..tau.rows(), adjoint) {
        let v = v.col(k.., k);
        let panel = BlockReflector::new(Tasks::ANY.critical(true), v, v, tau.at(k, 0));
        (0..c.cols()).for_each(|j| panel.apply(Tasks::ANY, adjoint, c.col(k.., j), c.rows()));
    }
}

/// Replaces A, whose first columns hold the reflectors, by that many columns of Q as it has.
pub fn form<'s, T: Scalar>(a: Tiles<'_, 's, T>, tau: Tiles<'_, 's, T>) {
    let tasks = Tasks::ANY;
    for k in (0..a.cols()).rev() {
        // The reflectors move aside, and the identity takes their place.
        let v = (k < tau.rows())
            .then(|| a.col(k.., k).temporary((a.col(k.., k).shape().0, tau.at(k, 0).shape().0)));
        v.iter().for_each(|v| tasks.copy(a.col(k.., k), v.tiles(), Part::StrictlyLower));
        tasks.scale(T::ZERO, a.col(.., k), Part::Full);
        tasks.set_unit_diagonal(a.at(k, k));
        if let Some(v) = &v {
            let panel = BlockReflector::new(tasks, v.tiles(), v.tiles(), tau.at(k, 0));
            (k..a.cols()).for_each(|j| panel.apply(tasks, false, a.col(k.., j), a.rows()));
        }
    }
}
