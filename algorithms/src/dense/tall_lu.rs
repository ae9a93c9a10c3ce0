//! LU of a matrix so tall that its panel is all the work.
//!
//! The rows are cut into slabs, where they lie. The recursion is that of the panel kernel, but each
//! pass over the rows is a task for each slab, and a small task between passes picks the pivot.

use std::ops::Range;

use tilerun_runtime::{Handle, Scope, TaskBuilder, write_all};
use tilerun_tile_kernels::{
    Action, MatMut, MatRef, Part, Scalar, Side, Triangular, safe_reciprocal,
};

use crate::tiles::evenly;
use crate::{Context, Result};

/// The columns at which the recursion ends.
const BASE: usize = 8;
/// A slab has at least this many rows, so that a pass takes longer than handing it out.
const SLAB_ROWS: usize = 4096;
/// The rows that go through all the steps of a pass together, in the first-level cache.
const CACHED_ROWS: usize = 1024;
/// From this ratio of rows to columns on, tiles would wait for their panels.
const TALL: usize = 32;

pub(super) fn suits(m: usize, n: usize) -> bool {
    m >= 2 * SLAB_ROWS && m / TALL >= n && n > 0
}

/// Some whole rows below the top square.
struct Slab<'m, T: Scalar> {
    a: MatMut<'m, T>,
    first_row: usize,
    /// The best pivot that it offers for the present column.
    offer: Offer<T>,
}

/// A row and its size.
type Offer<T> = Option<(usize, <T as tilerun_tile_kernels::HasReal>::Real)>;

/// The square that ends up holding U.
struct Top<'m, T> {
    a: MatMut<'m, T>,
    pivots: &'m mut [u32],
}

struct Graph<'a, 's, T: Scalar> {
    s: &'a Scope<'s>,
    top: Handle<'s, Top<'s, T>>,
    slabs: Vec<Handle<'s, Slab<'s, T>>>,
}

pub(super) fn lu<T: Scalar>(context: Context, mut a: MatMut<T>, pivots: &mut [u32]) -> Result<()> {
    let (m, n) = a.shape();
    context.run([m, n, n], |s| {
        let (top, mut rest) = a.view_mut().split_at_row(n);
        let mut slabs = Vec::new();
        for rows in evenly(n..m, m.div_ceil(s.runtime().workers()).max(SLAB_ROWS)) {
            let a;
            (a, rest) = rest.split_at_row(rows.len());
            slabs.push(s.own(Slab { a, first_row: rows.start, offer: None }));
        }
        Graph { s, top: s.own(Top { a: top, pivots }), slabs }.factor(0..n);
        Ok(())
    })
}

impl<'a, 's, T: Scalar> Graph<'a, 's, T> {
    fn factor(&self, cols: Range<usize>) {
        let (start, end) = (cols.start, cols.end);
        if cols.len() <= BASE {
            for j in cols {
                self.pass("eliminate", j, move |top, slab| eliminate(top, slab, start..j));
                let operands = (self.top.write(), write_all(self.slabs.iter().copied()));
                self.task("pivot", j).run(operands, move |(top, slabs)| pivot(top, slabs, j, end));
            }
            return self
                .pass("scale", end, move |top, slab| divide(slab.a.view_mut(), top, end - 1));
        }
        let middle = start + (cols.len() / 2).next_multiple_of(BASE);
        self.factor(start..middle);
        self.task("trsm", middle).run(self.top.write(), move |top| {
            let [l, mut u, below, rest] = top
                .a
                .view_mut()
                .slice(start.., start..end)
                .split_at(middle - start, middle - start);
            T::kernels().triangular(
                Action::Solve,
                Side::Left,
                l.view(),
                Triangular::UNIT_LOWER,
                u.view_mut(),
            );
            subtract(below.view(), u.view(), rest);
        });
        self.pass("gemm", middle, move |top, slab| {
            let (l, rest) = slab.a.view_mut().slice(.., start..end).split_at_col(middle - start);
            subtract(l.view(), top.slice(start..middle, middle..end), rest);
        });
        self.factor(middle..end);
    }

    /// A task for each slab, on the worker whose cache has it.
    fn pass(
        &self,
        kind: &'static str,
        j: usize,
        body: impl Fn(MatRef<T>, &mut Slab<T>) + Copy + Send + 's,
    ) {
        for (k, slab) in self.slabs.iter().enumerate() {
            let task = self.task(kind, j).indices([k, j]).worker(k);
            task.run((slab.write(), self.top.read()), move |(slab, top)| body(top.a.view(), slab));
        }
    }

    fn task(&self, kind: &'static str, j: usize) -> TaskBuilder<'a, 's> {
        self.s.task(kind).indices([j])
    }
}

fn subtract<T: Scalar>(a: MatRef<T>, b: MatRef<T>, c: MatMut<T>) {
    T::kernels().gemm(-T::ONE, a, b, T::ONE, c, Part::Full);
}

/// Divides column `j` of `a` by its pivot, unless that is zero.
fn divide<T: Scalar>(a: MatMut<T>, top: MatRef<T>, j: usize) {
    let (pivot, mut column) = (top.at(j, j), a.slice(.., j..=j));
    match safe_reciprocal(pivot) {
        Some(reciprocal) => T::kernels().scale(reciprocal, column, Part::Full),
        None if pivot == T::ZERO => {}
        None => (0..column.rows()).for_each(|i| column[(i, 0)] = column[(i, 0)].quotient(pivot)),
    }
}

/// The better of two offers, or the first of equals.
fn better<T: Scalar>(first: Offer<T>, second: Offer<T>) -> Offer<T> {
    match (first, second) {
        (Some((_, a)), Some((_, b))) if b > a => second,
        _ => first.or(second),
    }
}

/// Scales the last of the columns `done`, subtracts them all from the next, and searches that.
fn eliminate<T: Scalar>(top: MatRef<T>, slab: &mut Slab<T>, done: Range<usize>) {
    let j = done.end;
    slab.offer = None;
    for rows in evenly(0..slab.a.rows(), CACHED_ROWS) {
        let (mut l, mut column) = slab.a.view_mut().slice(rows.clone(), ..=j).split_at_col(j);
        if !done.is_empty() {
            divide(l.view_mut(), top, j - 1);
            subtract(
                l.view().slice(.., done.clone()),
                top.slice(done.clone(), j..=j),
                column.view_mut(),
            );
        }
        let offer = T::kernels().largest(column.view());
        slab.offer =
            better::<T>(slab.offer, offer.map(|(i, size)| (slab.first_row + rows.start + i, size)));
    }
}

/// Picks the pivot of column `j`, exchanges its whole row, and does in the top square what the next
/// pass does in the slabs. The block of columns stops at `end`.
fn pivot<'t, 's: 't, T: Scalar>(
    top: &mut Top<T>,
    slabs: impl Iterator<Item = &'t mut Slab<'s, T>>,
    j: usize,
    end: usize,
) {
    let (a, mut owner) = (&mut top.a, None);
    let mut best = T::kernels().largest(a.view().slice(j.., j..=j)).map(|(i, size)| (j + i, size));
    for slab in slabs {
        if better::<T>(best, slab.offer) != best {
            (best, owner) = (slab.offer, Some(slab));
        }
    }
    let (row, n) = (best.map_or(j, |(row, _)| row), a.cols());
    top.pivots[j] = row as u32;
    match owner {
        Some(slab) => {
            (0..n).for_each(|k| {
                std::mem::swap(&mut a[(j, k)], &mut slab.a[(row - slab.first_row, k)])
            });
        }
        None => (0..n).for_each(|k| (a[(j, k)], a[(row, k)]) = (a[(row, k)], a[(j, k)])),
    }
    // The rest of the block is still as it was, so row j of U comes first, as in Crout's method.
    let start = j / BASE * BASE;
    let [_, above, left, row] =
        a.view_mut().slice(start..=j, start..end).split_at(j - start, j + 1 - start);
    subtract(left.view().slice(.., ..j - start), above.view(), row);
    let (done, below) = a.view_mut().split_at_row(j + 1);
    let (mut l, next) = below.slice(.., ..end.min(j + 2)).split_at_col(j + 1);
    divide(l.view_mut(), done.view(), j);
    subtract(l.view().slice(.., start..), done.view().slice(start.., j + 1..end.min(j + 2)), next);
}
