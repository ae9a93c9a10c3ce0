//! Operations that treat each element, or each row, on its own.

use tilerun_tile_kernels::{MatMut, MatRef, Measure, Part, Scalar, evenly, kernels};

use super::task::{Tasks, volume};
use crate::tiles::Tiles;

impl Tasks {
    /// `to = from` on `part`. Where two tiles differ in size, what they have in common is copied.
    pub fn copy<'s, T: Scalar>(self, from: Tiles<'_, 's, T>, to: Tiles<'_, 's, T>, part: Part) {
        let covered = from.shape().0 >= to.shape().0 && from.shape().1 >= to.shape().1;
        self.zip("copy", Some(from), to, part, covered, |from, to, part| {
            let (rows, cols) = (from.rows().min(to.rows()), from.cols().min(to.cols()));
            kernels().copy(from.slice(..rows, ..cols), to.slice(..rows, ..cols), part);
        });
    }

    /// `to += alpha·from` on `part`.
    pub fn add<'s, T: Scalar>(
        self,
        alpha: T,
        from: Tiles<'_, 's, T>,
        to: Tiles<'_, 's, T>,
        part: Part,
    ) {
        self.zip("add", Some(from), to, part, false, move |from, to, part| {
            kernels().add(alpha, from, to, part)
        });
    }

    pub fn narrow<'s, T: Scalar>(
        self,
        from: Tiles<'_, 's, T>,
        to: Tiles<'_, 's, T::Single>,
        part: Part,
    ) {
        self.zip("narrow", Some(from), to, part, true, |from, to, part| {
            kernels::<T>().narrow(from, to, part)
        });
    }

    pub fn widen<'s, T: Scalar>(self, from: Tiles<'_, 's, T::Single>, to: Tiles<'_, 's, T>) {
        self.zip("widen", Some(from), to, Part::Full, true, |from, to, _| {
            kernels().widen(from, to)
        });
    }

    /// `a *= alpha` on `part`. If alpha is zero, `a` is not read.
    pub fn scale<T: Scalar>(self, alpha: T, a: Tiles<T>, part: Part) {
        if alpha != T::ONE {
            self.zip::<T, T>("scale", None, a, part, alpha == T::ZERO, move |_, a, part| {
                kernels().scale(alpha, a, part)
            });
        }
    }

    /// Replaces `a` by its conjugate, if that is `wanted` and makes a difference.
    pub fn conjugate_if<T: Scalar>(self, wanted: bool, a: Tiles<T>) {
        if wanted && T::COMPLEX {
            self.zip::<T, T>("conjugate", None, a, Part::Full, false, |_, mut a, _| {
                for j in 0..a.cols() {
                    (0..a.rows()).for_each(|i| a[(i, j)] = a[(i, j)].conj());
                }
            });
        }
    }

    /// Sets the diagonal of `a` to ones, and leaves the rest.
    pub fn set_unit_diagonal<T: Scalar>(self, a: Tiles<T>) {
        for k in 0..a.rows().min(a.cols()) {
            self.zip::<T, T>("identity", None, a.at(k, k), Part::Full, false, |_, mut a, _| {
                (0..a.rows().min(a.cols())).for_each(|k| a[(k, k)] = T::ONE);
            });
        }
    }

    /// Calls `body` on each tile of `part` of `to`, with that of `from` and what `part` has of it.
    fn zip<'s, A: Scalar, T: Scalar>(
        self,
        kind: &'static str,
        from: Option<Tiles<'_, 's, A>>,
        to: Tiles<'_, 's, T>,
        part: Part,
        overwrites: bool,
        body: impl Fn(MatRef<A>, MatMut<T>, Part) + Copy + Send + 'static,
    ) {
        for j in 0..to.cols() {
            let cut = |row: usize| row.min(to.rows());
            let runs = match part {
                Part::Full => [(0..to.rows(), part), (0..0, part)],
                _ if part.contains(1, 0) => {
                    [(cut(j)..cut(j + 1), part), (cut(j + 1)..to.rows(), Part::Full)]
                }
                _ => [(0..cut(j), Part::Full), (cut(j)..cut(j + 1), part)],
            };
            let of_tasks = |(rows, part)| evenly(rows, to.reach()).map(move |rows| (rows, part));
            for (rows, part) in runs.into_iter().flat_map(of_tasks) {
                let to = to.col(rows.clone(), j);
                let task = self.task(kind, 0, volume(to.shape().into()));
                let task = task.overwriting(overwrites && part == Part::Full);
                match from {
                    Some(from) => task.run([from.col(rows, j)], [to], move |[from], [to]| {
                        from.into_iter().zip(to).for_each(|(from, to)| body(from, to, part));
                    }),
                    None => task.run::<A, T, 0, 1>([], [to], move |[], [to]| {
                        to.into_iter().for_each(|to| body(MatRef::from_column(&[]), to, part));
                    }),
                }
            }
        }
    }

    /// Extends the measures in the tile `sizes` by `part` of each tile in the row `a`.
    pub fn measure_rows<'s, T: Scalar>(
        self,
        measure: Measure,
        a: Tiles<'_, 's, T>,
        part: Part,
        sizes: Tiles<'_, 's, T>,
    ) {
        for cols in evenly(0..a.cols(), a.reach()) {
            let a = a.block(.., cols.clone());
            let task = self.task("norm", cols.start, volume(a.shape().into()));
            task.run([a], [sizes], move |[a], [mut sizes]| {
                a.iter()
                    .for_each(|&a| kernels().measure_rows(measure, a, part, sizes[0].view_mut()));
            });
        }
    }

    /// Adds the absolute values in each column of A to the first vector, and those in each row to
    /// the second. Each sum takes its tiles in order, whatever the size of the blocks.
    pub fn sum_lines<'s, T: Scalar>(
        self,
        a: Tiles<'_, 's, T>,
        [of_cols, of_rows]: [Tiles<'_, 's, T>; 2],
    ) {
        let side = a.reach().isqrt();
        for cols in evenly(0..a.cols(), side) {
            for rows in evenly(0..a.rows(), side) {
                let (a, width) = (a.block(rows.clone(), cols.clone()), cols.len());
                let task = self.task("norm", cols.start, 2.0 * volume(a.shape().into()));
                let sums = [of_rows.block(rows, ..), of_cols.block(cols.clone(), ..)];
                task.run([a], sums, move |[a], [mut of_rows, mut of_cols]| {
                    let add = |a, sums: &mut MatMut<T>| {
                        kernels().measure_rows(Measure::Sum, a, Part::Full, sums.view_mut())
                    };
                    for (k, &tile) in a.iter().enumerate() {
                        add(tile, &mut of_rows[k / width]);
                        add(tile.transposed(), &mut of_cols[k % width]);
                    }
                });
            }
        }
    }
}
