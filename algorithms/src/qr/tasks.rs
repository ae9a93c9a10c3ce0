//! Making Householder reflectors, and applying them.

use tilerun_runtime::{Handle, overwrite_all, read_all};
use tilerun_tile_kernels::{
    Layout, MatMut, MatRef, Part, Reflectors, Scalar, evenly, kernels, scalar_factor,
};

use super::panel::{by_rows, fold, multiply_by_t, qr_panel};
use crate::descriptor::Operation;
use crate::submit::{Tasks, volume};
use crate::tiles::Tiles;
use crate::workspace::with_tile;

/// The T factors of the reflectors that one kernel call made.
type TFactors<'s, T> = Handle<'s, [T]>;

/// Tiles that hold reflectors, and their T factors.
pub(super) type Factored<'a, 's, T> = (Tiles<'a, 's, T>, TFactors<'s, T>);

fn qr_operations((m, n): (usize, usize)) -> f64 {
    2.0 * volume([m.max(n), m.min(n), m.min(n)]) - 2.0 / 3.0 * volume([m.min(n); 3])
}

/// The shape of the copy that [`by_rows`] makes of these tiles.
fn turned<T: Scalar>(a: Tiles<T>) -> (usize, usize) {
    if a.layout() == Layout::Rows { (0, 0) } else { a.shape() }
}

impl Tasks {
    /// Factors a column of tiles. Then `pass_on` overwrites `other`, given the first and the T factors.
    fn factor<'s, T: Scalar>(
        self,
        kind: &'static str,
        [panel, other]: [Tiles<'_, 's, T>; 2],
        t: TFactors<'s, T>,
        pass_on: fn(MatMut<T>, &[T], MatMut<T>),
    ) {
        let task = self
            .task(kind, panel.corner().1, qr_operations(panel.shape()))
            .overwriting(true)
            .copying::<T>(turned(panel));
        task.update([panel, other], t.overwrite(), move |[mut panel, mut other], t| {
            qr_panel(&mut panel, t)?;
            pass_on(panel[0].view_mut(), t, other[0].view_mut());
            Ok(())
        });
    }

    /// Factors one tile. The reflectors move to `v`, so that their readers do not hold up R.
    pub fn geqrt<'s, T: Scalar>(self, a: Tiles<'_, 's, T>, (v, t): Factored<'_, 's, T>) {
        self.factor("geqrt", [a, v], t, |a, _, v| {
            kernels().copy(a.view(), v.slice(..a.rows(), ..a.cols()), Part::Full);
            kernels().scale(T::ZERO, a, Part::StrictlyLower);
        });
    }

    /// Factors a whole tile column with LAPACK's reflectors, and puts their scalars in `tau`.
    pub fn geqrf<'s, T: Scalar>(self, (panel, t): Factored<'_, 's, T>, tau: Tiles<'_, 's, T>) {
        self.factor("geqrf", [panel, tau], t, |_, t, mut tau| {
            (0..tau.rows()).for_each(|k| tau[(k, 0)] = scalar_factor(t, k));
        });
    }

    /// Factors some tiles of a column, and writes their triangle, and zeros, to the tile `r`.
    pub fn reduce_leaf<'s, T: Scalar>(self, (leaf, t): Factored<'_, 's, T>, r: Tiles<'_, 's, T>) {
        self.factor("geqrf", [leaf, r], t, |leaf, _, mut r| {
            kernels().scale(T::ZERO, r.view_mut(), Part::StrictlyLower);
            kernels().copy(leaf.view(), r, Part::Upper);
        });
    }

    /// Applies the first `n` reflectors in `v`, or their adjoint, to the tile column `c`.
    pub fn larfb<'s, T: Scalar>(
        self,
        (v, t): Factored<'_, 's, T>,
        n: usize,
        adjoint: bool,
        c: Tiles<'_, 's, T>,
    ) {
        let (m, count) = c.shape();
        let operations = 2.0 * volume([2 * m - m.min(n), m.min(n), count]);
        let task =
            self.task(if c.rows() > 1 { "unmqr" } else { "larfb" }, v.corner().1, operations);
        task.run_with([v], [c], t.read(), move |[v], [mut c], t_factors| {
            let top = Some(v[0].slice(..c[0].rows(), ..n));
            kernels().reflect(&Reflectors { top, below: &v[1..], t_factors }, adjoint, &mut c, &[]);
            Ok(())
        });
    }

    /// Folds each tile of the column `a` in turn into the triangle `r`, and leaves its reflectors.
    pub fn tsqrt<'s, T: Scalar>(
        self,
        r: Tiles<'_, 's, T>,
        a: Tiles<'_, 's, T>,
        t: &[TFactors<'s, T>],
    ) {
        for rows in evenly(0..a.rows(), a.reach()) {
            let (a, t) = (a.block(rows.clone(), ..), overwrite_all(t[rows].iter().copied()));
            let (m, n) = a.shape();
            let task = self
                .task("tsqrt", r.corner().1, 2.0 * volume([m, n, n]))
                .copying::<T>((turned(a.at(0, 0)).0, 2 * n));
            task.update([a, r], t, |[mut a, mut r], t| {
                for (k, t) in t.enumerate() {
                    let (done, later) = a.split_at_mut(k + 1);
                    let next = later.first().map(MatMut::view);
                    fold(r[0].view_mut(), done[k].view_mut(), t, next.as_slice())?;
                }
                Ok(())
            });
        }
    }

    /// Applies what [`tsqrt`](Self::tsqrt) left in `v` to the tile `top` and the column `c`.
    pub fn ssrfb<'s, T: Scalar>(
        self,
        v: Tiles<'_, 's, T>,
        t: &[TFactors<'s, T>],
        adjoint: bool,
        top: Tiles<'_, 's, T>,
        c: Tiles<'_, 's, T>,
    ) {
        // Q itself takes the folds from the last to the first.
        let (v, c) = if adjoint { (v, c) } else { (v.reversed_rows(), c.reversed_rows()) };
        for rows in evenly(0..c.known_rows(), c.reach()) {
            let (v, c) = (v.block(rows.clone(), ..), c.block(rows.clone(), ..));
            let t = read_all(rows.map(|k| t[if adjoint { k } else { t.len() - 1 - k }]));
            let operations = 4.0 * volume([v.shape().0, v.shape().1, c.shape().1]);
            let task = self.task("ssrfb", v.corner().1, operations);
            let task = task.described(Operation::Ssrfb { adjoint });
            task.run_with([v], [c, top], t, move |[v], [mut c, mut top], t| {
                for (k, t) in t.enumerate() {
                    let (done, later) = c.split_at_mut(k + 1);
                    let next = later.first().map(|c| [v[k + 1], c.view()]);
                    let q = Reflectors { top: None, below: &v[k..=k], t_factors: t };
                    let next: &[MatRef<T>] = next.as_ref().map_or(&[], |next| next);
                    let c = &mut [top[0].view_mut(), done[k].view_mut()];
                    kernels().reflect(&q, adjoint, c, next);
                }
                Ok(())
            });
        }
    }

    /// Replaces what [`reduce_leaf`](Self::reduce_leaf) left by its Q times the triangle in `x`.
    pub fn expand_leaf<'s, T: Scalar>(self, (leaf, t): Factored<'_, 's, T>, x: Tiles<'_, 's, T>) {
        let task = self
            .task("orgqr", leaf.corner().1, qr_operations(leaf.shape()))
            .copying::<T>(turned(leaf));
        task.run_with([x], [leaf], t.read(), move |[x], [mut leaf], t| {
            Ok(by_rows(&mut leaf, &mut |leaf| {
                kernels().copy(x[0], leaf[0].view_mut().slice(..x[0].rows(), ..), Part::Upper);
                kernels().expand(leaf, t);
            })?)
        });
    }

    /// Turns the upper triangle of `Vᴴ·V` in the tile `t` into the T of `I - V·T·Vᴴ`.
    pub fn larft<'s, T: Scalar>(self, tau: Tiles<'_, 's, T>, t: Tiles<'_, 's, T>) {
        let n = t.shape().0;
        let task = self.task("larft", 0, volume([n; 3])).copying::<T>((2 * n, n));
        task.run_with([tau], [t], (), move |[tau], [mut t], ()| {
            Ok(with_tile((n, 2 * n), Layout::Rows, |mut both| {
                kernels().scale(T::ZERO, both.view_mut(), Part::Full);
                kernels().copy(t[0].view(), both.view_mut().slice(.., ..n), Part::StrictlyUpper);
                (0..n).for_each(|k| both[(k, n + k)] = T::ONE);
                multiply_by_t(tau[0], false, both.view_mut());
                kernels().copy(both.view().slice(.., n..), t[0].view_mut(), Part::Full);
            })?)
        });
    }
}
