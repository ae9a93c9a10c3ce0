//! From a band of width b to two diagonals, by chasing bulges.
//!
//! Sweep s clears row s. That makes a bulge, which it chases down the band b columns at a time.
//! Its step t touches only *window* t: the b columns from `s + 1 + t·b` on, in the square on the
//! diagonal and the square above that. So each window slides down the diagonal by one for each
//! sweep, and takes over one column from the next.
//!
//! A window keeps row i and column j at `i % b` and `j % b`. Sliding then moves one row and one
//! column, and the squares stay whole, aligned tiles. What lies outside the matrix is zero.
//!
//! Step t of a sweep needs step t - 1 of the same sweep, and step t + 1 of the sweep before. So the
//! sweeps follow each other down the band, as a wavefront.

use std::ops::Range;

use smallvec::SmallVec;
use tilerun_runtime::{Buffer, write_all};
use tilerun_tile_kernels::{Layout, MatMut, MatRef, Part, Real, Scalar, TileShape, kernels};

use super::condensed::Condensed;
use crate::problem::{Context, Result};
use crate::submit::{costed, volume};
use crate::tuning::speed;

/// An upper band matrix, as the windows of the first sweep.
pub(crate) struct Band<T: Scalar> {
    sizes: Sizes,
    /// Element (0, 0), which is in no window.
    corner: T,
    windows: Buffer<T>,
}

#[derive(Clone, Copy)]
struct Sizes {
    n: usize,
    b: usize,
}

/// The parts of a window's storage.
struct Window<'w, T> {
    /// The square above the diagonal, on top of the one on the diagonal.
    squares: MatMut<'w, T>,
    /// The last reflector from the left, which the next window has yet to meet.
    left: &'w mut [T],
    right: &'w mut [T],
    spare: &'w mut [T],
}

impl Sizes {
    fn squares(self) -> TileShape {
        TileShape { rows: 2 * self.b, cols: self.b, layout: Layout::Columns }
    }

    /// The elements of a window: its squares, and four columns for its vectors.
    fn storage<T: Scalar>(self) -> usize {
        self.squares().storage::<T>() + 4 * self.b.next_multiple_of(T::STRIP)
    }

    /// The steps of a sweep.
    fn steps(self, sweep: usize) -> usize {
        (self.n - 1 - sweep).div_ceil(self.b)
    }

    fn window<T: Scalar>(self, data: &mut [T]) -> Window<'_, T> {
        let (squares, vectors) = data.split_at_mut(self.squares().storage::<T>());
        let (left, vectors) = vectors.split_at_mut(vectors.len() / 4);
        let (right, spare) = vectors.split_at_mut(left.len());
        let squares = MatMut::from_tile(squares, self.squares());
        Window { squares, left: &mut left[..self.b], right: &mut right[..self.b], spare }
    }

    /// The steps `(sweep, t)` of one task, in order. They lean back by one window for each sweep.
    fn task(self, first: usize, front: usize) -> impl Iterator<Item = (usize, usize)> + Clone {
        (first..(self.n - 1).min(first + speed::CHASE_SWEEPS)).flat_map(move |sweep| {
            let [start, end] =
                [front, front + speed::CHASE_STEPS].map(|t| t.saturating_sub(sweep - first));
            (start..end.min(self.steps(sweep))).map(move |t| (sweep, t))
        })
    }
}

impl<T: Scalar> Band<T> {
    /// A band of order `n`, which is not 0, with `width` diagonals above the main one.
    pub fn zeros(n: usize, width: usize) -> Result<Self> {
        let sizes = Sizes { n, b: width.min(n) };
        let windows = Buffer::zeroed(sizes.steps(0) * sizes.storage::<T>())?;
        Ok(Band { sizes, corner: T::ZERO, windows })
    }

    /// Takes `part` of a tile whose corner is (`top`, `left`).
    pub fn insert(&mut self, (top, left): (usize, usize), tile: MatRef<T>, part: Part) {
        let (b, storage) = (self.sizes.b, self.sizes.storage::<T>());
        for j in 0..tile.cols() {
            let Some(t) = (left + j).checked_sub(1).map(|j| j / b) else {
                self.corner = tile.at(0, 0);
                continue;
            };
            let mut squares =
                self.sizes.window(&mut self.windows[t * storage..][..storage]).squares;
            for i in (0..tile.rows()).filter(|&i| part.contains(i, j)) {
                // Tiles begin at multiples of b.
                squares[(if top + i > t * b { b + i } else { i }, j)] = tile.at(i, j);
            }
        }
    }

    /// A real bidiagonal matrix with the same singular values.
    pub fn into_bidiagonal(mut self, context: Context) -> Result<Condensed> {
        let sizes @ Sizes { n, b } = self.sizes;
        let mut result = Condensed::zeros(n)?;
        result.diagonal[0] = self.corner.modulus().to_f64();
        context.run([n, n, b], |s| {
            let windows = s.share_chunks(&mut self.windows, sizes.storage::<T>());
            let result = s.share(&mut result);
            for first in (0..n - 1).step_by(speed::CHASE_SWEEPS) {
                for front in
                    (0..sizes.steps(first) + speed::CHASE_SWEEPS).step_by(speed::CHASE_STEPS)
                {
                    let steps = sizes.task(first, front);
                    let Some(reach) = reach(steps.clone().map(|(_, t)| t), windows.len()) else {
                        continue;
                    };
                    let cost = volume([16, b, b, steps.clone().count()]);
                    let task = costed::<T>(s, "chase", cost)
                        .indices([first, front])
                        .place(first / speed::CHASE_SWEEPS);
                    let result = (reach.start == 0).then(|| result.write());
                    let operands = (write_all(windows[reach.clone()].iter().copied()), result);
                    task.run(operands, move |(windows, mut result)| {
                        let mut windows: SmallVec<[_; 8]> =
                            windows.map(|w| sizes.window(w)).collect();
                        for (sweep, t) in steps {
                            let found = step(sizes, (sweep, t), &mut windows, t - reach.start);
                            if let (0, Some(result)) = (t, &mut result) {
                                [result.beside[sweep], result.diagonal[sweep + 1]] = found;
                            }
                        }
                    });
                }
            }
            Ok(())
        })?;
        Ok(result)
    }
}

/// The windows of `steps`, and their neighbours among all `count`.
fn reach(steps: impl Iterator<Item = usize> + Clone, count: usize) -> Option<Range<usize>> {
    Some(steps.clone().min()?.saturating_sub(1)..count.min(steps.max()? + 2))
}

/// Step `t` of a sweep, whose window is `windows[at]`. It returns the sizes of what is left of the
/// row and of the column that it has cleared.
fn step<T: Scalar>(
    sizes: Sizes,
    (sweep, t): (usize, usize),
    windows: &mut [Window<T>],
    at: usize,
) -> [f64; 2] {
    let (before, rest) = windows.split_at_mut(at);
    let (Window { squares, left, right, spare }, after) =
        rest.split_first_mut().expect("a task holds the windows of its steps");
    let (b, last, first) = (sizes.b, sweep % sizes.b, (sweep + 1) % sizes.b);
    if sweep > 0 {
        let next = after.first().filter(|_| t + 1 < sizes.steps(sweep - 1));
        slide(squares.view_mut(), next.map(|next| next.squares.view()), last);
    }
    if let Some(before) = before.last() {
        reflect_columns(before.left, squares.view_mut().slice(..b, ..), spare);
    }
    // A sweep begins with the row just above the diagonal square, and goes on with that of a bulge.
    let row = if t == 0 { last } else { first };
    right.iter_mut().enumerate().for_each(|(j, x)| *x = squares[(row, j)]);
    let above = make_reflector(right, first);
    reflect_columns(right, squares.view_mut().transposed(), spare);
    left.iter_mut().enumerate().for_each(|(i, x)| *x = squares[(b + i, first)]);
    let diagonal = make_reflector(left, first);
    reflect_columns(left, squares.view_mut().slice(b.., ..), spare);
    [above, diagonal].map(Real::to_f64)
}

/// Moves a window on by one. The row and the column that come in take the place `k` of those that
/// leave, and the column is the first of the `next` window.
fn slide<T: Scalar>(mut squares: MatMut<T>, next: Option<MatRef<T>>, k: usize) {
    let b = squares.cols();
    let incoming = |i: usize| next.map_or(T::ZERO, |next| next.at(i, k));
    for j in 0..b {
        squares[(k, j)] = std::mem::take(&mut squares[(b + k, j)]);
    }
    for i in 0..b {
        (squares[(i, k)], squares[(b + i, k)]) = (T::ZERO, incoming(i));
    }
    (squares[(k, k)], squares[(b + k, k)]) = (incoming(k), incoming(b + k));
}

/// Replaces x by the v for which `I - v·vᴴ` is unitary and leaves only element `k` of x. It returns
/// the length of x.
fn make_reflector<T: Scalar>(x: &mut [T], k: usize) -> T::Real {
    let (pivot, tiny) = (std::mem::take(&mut x[k]), T::Real::MIN_POSITIVE);
    let (size, rest) =
        (pivot.modulus(), x.iter().fold(T::Real::ZERO, |s, x| s + x.modulus_squared()));
    // Such squares have lost digits, but the matrix is scaled so that they do not matter.
    if rest < tiny / T::Real::EPSILON {
        x.fill(T::ZERO);
        return size;
    }
    let length = (rest + size * size).sqrt();
    let phase = if size > tiny { pivot.divided(size) } else { T::ONE };
    x[k] = phase.scaled(length + size);
    let factor = T::Real::ONE / (length * (length + size)).sqrt();
    x.iter_mut().for_each(|x| *x = x.scaled(factor));
    length
}

/// `C -= v·vᴴ·C`.
fn reflect_columns<T: Scalar>(v: &[T], c: MatMut<T>, spare: &mut [T]) {
    let (v, mut w) =
        (MatRef::from_column(v), MatMut::from_column(&mut spare[..c.cols()]).transposed());
    kernels().gemm(T::ONE, v.adjoint(), c.view(), T::ZERO, w.view_mut(), Part::Full);
    kernels().gemm(-T::ONE, v, w.view(), T::ONE, c, Part::Full);
}
