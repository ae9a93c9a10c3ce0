//! Making Householder reflectors, and applying them.

use tilerun_runtime::{Handle, overwrite_all, read_all};
use tilerun_tile_kernels::{
    Action, Layout, MatMut, MatRef, Part, Reflectors, Scalar, Side, Triangular, scalar_factor,
};

use super::panel::{by_rows, fold, qr_panel};
use super::{Tasks, volume, with_tile};
use crate::Tiles;
use crate::tiles::{Task, evenly};

/// The block factors of the reflectors that one kernel call made.
type Factors<'s, T> = Handle<'s, [T]>;

fn qr_operations((m, n): (usize, usize)) -> f64 {
    2.0 * volume([m.max(n), m.min(n), m.min(n)]) - 2.0 / 3.0 * volume([m.min(n); 3])
}

impl Tasks {
    /// Factors one tile. The reflectors move to `v`, so that their readers do not hold up R.
    pub fn geqrt<'s, T: Scalar>(
        self,
        a: Tiles<'_, 's, T>,
        v: Tiles<'_, 's, T>,
        factors: Factors<'s, T>,
    ) {
        let task =
            Task { overwrites: true, ..self.task("geqrt", a.corner().1, qr_operations(a.shape())) };
        task.run_with::<T, T, _, 0, 2>(
            [],
            [a, v],
            factors.overwrite(),
            |[], [mut a, mut v], factors| {
                qr_panel(&mut a, factors)?;
                let (rows, cols) = a[0].shape();
                T::kernels().copy(a[0].view(), v[0].view_mut().slice(..rows, ..cols), Part::Full);
                T::kernels().scale(T::ZERO, a[0].view_mut(), Part::StrictlyLower);
                Ok(())
            },
        );
    }

    /// Applies what [`geqrt`](Self::geqrt) made of a tile of `shape` to the tile `c`.
    pub fn larfb<'s, T: Scalar>(
        self,
        v: Tiles<'_, 's, T>,
        (m, n): (usize, usize),
        factors: Factors<'s, T>,
        adjoint: bool,
        c: Tiles<'_, 's, T>,
    ) {
        let task = self.task(
            "larfb",
            v.corner().1,
            2.0 * volume([2 * m - m.min(n), m.min(n), c.shape().1]),
        );
        task.run_with([v], [c], factors.read(), move |[v], [mut c], factors| {
            T::kernels().reflect(
                &Reflectors { top: Some(v[0].slice(..m, ..n)), below: &[], factors },
                adjoint,
                &mut c,
                &[],
            );
            Ok(())
        });
    }

    /// Folds each tile of the column `a` in turn into the triangle `r`, and leaves its reflectors.
    pub fn tsqrt<'s, T: Scalar>(
        self,
        r: Tiles<'_, 's, T>,
        a: Tiles<'_, 's, T>,
        factors: &[Factors<'s, T>],
    ) {
        for rows in evenly(0..a.rows(), a.reach()) {
            let (a, factors) =
                (a.block(rows.clone(), ..), overwrite_all(factors[rows].iter().copied()));
            let (m, n) = a.shape();
            let task = self.task("tsqrt", r.corner().1, 2.0 * volume([m, n, n]));
            task.run_with::<T, T, _, 0, 2>([], [a, r], factors, |[], [mut a, mut r], factors| {
                for (k, factors) in factors.enumerate() {
                    let (done, later) = a.split_at_mut(k + 1);
                    let next = later.first().map(MatMut::view);
                    fold(r[0].view_mut(), done[k].view_mut(), factors, next.as_slice())?;
                }
                Ok(())
            });
        }
    }

    /// Applies what [`tsqrt`](Self::tsqrt) left in `v` to the tile `top` and the column `c`.
    pub fn ssrfb<'s, T: Scalar>(
        self,
        v: Tiles<'_, 's, T>,
        factors: &[Factors<'s, T>],
        adjoint: bool,
        top: Tiles<'_, 's, T>,
        c: Tiles<'_, 's, T>,
    ) {
        // Q itself takes the folds from the last to the first.
        let (v, c) = if adjoint { (v, c) } else { (v.reversed_rows(), c.reversed_rows()) };
        for rows in evenly(0..c.rows(), c.reach()) {
            let (v, c) = (v.block(rows.clone(), ..), c.block(rows.clone(), ..));
            let factors =
                read_all(rows.map(|k| factors[if adjoint { k } else { factors.len() - 1 - k }]));
            let task = self.task(
                "ssrfb",
                v.corner().1,
                4.0 * volume([v.shape().0, v.shape().1, c.shape().1]),
            );
            task.run_with([v], [c, top], factors, move |[v], [mut c, mut top], factors| {
                for (k, factors) in factors.enumerate() {
                    let (done, later) = c.split_at_mut(k + 1);
                    let next = later.first().map(|c| [v[k + 1], c.view()]);
                    let q = Reflectors { top: None, below: &v[k..=k], factors };
                    let next: &[MatRef<T>] = next.as_ref().map_or(&[], |next| next);
                    T::kernels().reflect(
                        &q,
                        adjoint,
                        &mut [top[0].view_mut(), done[k].view_mut()],
                        next,
                    );
                }
                Ok(())
            });
        }
    }

    /// Factors a whole tile column with LAPACK's reflectors, and puts their scalars in `tau`.
    pub fn geqrf<'s, T: Scalar>(
        self,
        panel: Tiles<'_, 's, T>,
        tau: Tiles<'_, 's, T>,
        factors: Factors<'s, T>,
    ) {
        let task = Task {
            overwrites: true,
            ..self.task("geqrf", panel.corner().1, qr_operations(panel.shape()))
        };
        task.run_with::<T, T, _, 0, 2>(
            [],
            [panel, tau],
            factors.overwrite(),
            |[], [mut panel, mut tau], factors| {
                qr_panel(&mut panel, factors)?;
                (0..tau[0].rows()).for_each(|k| tau[0][(k, 0)] = scalar_factor(factors, k));
                Ok(())
            },
        );
    }

    /// Factors some tiles of a column, and writes their triangle, and zeros, to the tile `r`.
    pub fn reduce_leaf<'s, T: Scalar>(
        self,
        leaf: Tiles<'_, 's, T>,
        r: Tiles<'_, 's, T>,
        factors: Factors<'s, T>,
    ) {
        let task = self.task("geqrf", leaf.corner().1, qr_operations(leaf.shape()));
        Task { overwrites: true, ..task }.run_with::<T, T, _, 0, 2>(
            [],
            [leaf, r],
            factors.overwrite(),
            |[], [mut leaf, mut r], factors| {
                qr_panel(&mut leaf, factors)?;
                T::kernels().scale(T::ZERO, r[0].view_mut(), Part::StrictlyLower);
                T::kernels().copy(leaf[0].view(), r[0].view_mut(), Part::Upper);
                Ok(())
            },
        );
    }

    /// Replaces what [`reduce_leaf`](Self::reduce_leaf) left by its Q times the triangle in `x`.
    pub fn expand_leaf<'s, T: Scalar>(
        self,
        leaf: Tiles<'_, 's, T>,
        x: Tiles<'_, 's, T>,
        factors: Factors<'s, T>,
    ) {
        let task = self.task("orgqr", leaf.corner().1, qr_operations(leaf.shape()));
        task.run_with([x], [leaf], factors.read(), move |[x], [mut leaf], factors| {
            Ok(by_rows(&mut leaf, &mut |leaf| {
                T::kernels().copy(x[0], leaf[0].view_mut().slice(..x[0].rows(), ..), Part::Upper);
                T::kernels().expand(leaf, factors);
            })?)
        });
    }

    /// Applies the adjoint of what [`geqrf`](Self::geqrf) left in `v` to the tile column `c`.
    pub fn unmqr<'s, T: Scalar>(
        self,
        v: Tiles<'_, 's, T>,
        factors: Factors<'s, T>,
        c: Tiles<'_, 's, T>,
    ) {
        let (m, n) = v.shape();
        let task = self.task(
            "unmqr",
            v.corner().1,
            2.0 * volume([2 * m - m.min(n), m.min(n), c.shape().1]),
        );
        task.run_with([v], [c], factors.read(), |[v], [mut c], factors| {
            T::kernels().reflect(
                &Reflectors { top: Some(v[0]), below: &v[1..], factors },
                true,
                &mut c,
                &[],
            );
            Ok(())
        });
    }

    /// Turns the upper triangle of `Vᴴ·V` in the tile `t` into the T of `I - V·T·Vᴴ`.
    pub fn larft<'s, T: Scalar>(self, tau: Tiles<'_, 's, T>, t: Tiles<'_, 's, T>) {
        self.task("larft", 0, volume([t.shape().0; 3])).run_with(
            [tau],
            [t],
            (),
            |[tau], [mut t], ()| {
                // With D = diag(tau) and S the part above the diagonal, (I + D·S)·T = D.
                let (kernels, tau, t) = (T::kernels(), tau[0], &mut t[0]);
                Ok(with_tile(t.shape(), Layout::Rows, |mut system| {
                    kernels.copy(t.view(), system.view_mut(), Part::StrictlyUpper);
                    kernels.scale(T::ZERO, t.view_mut(), Part::Full);
                    for k in 0..t.rows() {
                        kernels.scale(tau.at(k, 0), system.view_mut().slice(k..=k, ..), Part::Full);
                        t[(k, k)] = tau.at(k, 0);
                    }
                    kernels.triangular(
                        Action::Solve,
                        Side::Left,
                        system.view(),
                        Triangular::UNIT_UPPER,
                        t.view_mut(),
                    );
                })?)
            },
        );
    }
}
