//! What a task on the caller's own memory reads and writes, for a back end that [streams] it through
//! a small store of its own.
//!
//! [streams]: tilerun_runtime::backend::Backend::streams

use tilerun_runtime::backend::{Mode, Task};
use tilerun_tile_kernels::{Layout, MatRef, Scalar};

/// The traffic of one task, in order.
#[derive(Clone, Debug, PartialEq)]
pub struct Stream {
    /// The size of an element.
    pub element_bytes: usize,
    /// Its parts.
    pub sweeps: Vec<Sweep>,
}

impl Stream {
    /// That of `task`, if it has one.
    pub fn of(task: &Task) -> Option<&Stream> {
        task.descriptor()
    }

    pub(crate) fn new<T>(sweeps: impl IntoIterator<Item = Sweep>) -> Self {
        Stream { element_bytes: size_of::<T>(), sweeps: sweeps.into_iter().collect() }
    }
}

/// One way of going through matrices.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Sweep {
    /// Each element once.
    Pass(Extent, Mode),
    /// As `C += A·B` does, on `[A, B, C]`. The mode is that of C.
    Product([Extent; 3], Mode),
}

impl Sweep {
    pub(crate) fn read(a: impl Into<Extent>) -> Self {
        Sweep::Pass(a.into(), Mode::Read)
    }

    /// Reads and writes some rows, of `len` elements, that lie anywhere in tiles.
    pub(crate) fn rows_of_tiles<T: Scalar>(count: usize, len: usize, layout: Layout) -> Self {
        // The part of a row that is in one strip shares a line of memory with no other that moves.
        let run = if layout == Layout::Rows { T::STRIP } else { 1 };
        let runs = Extent { rows: run, cols: count * len.div_ceil(run), steps: [1, 2 * T::STRIP] };
        Sweep::Pass(runs, Mode::Write)
    }

    /// The result of an operation that scales it by `beta`.
    pub(crate) fn update<T: Scalar>(beta: T, c: MatRef<T>) -> Self {
        Sweep::Pass(c.into(), scaled_by(beta))
    }

    pub(crate) fn product<T: Scalar>(a: MatRef<T>, b: MatRef<T>, beta: T, c: MatRef<T>) -> Self {
        Sweep::Product([a, b, c].map(Extent::from), scaled_by(beta))
    }
}

fn scaled_by<T: Scalar>(beta: T) -> Mode {
    if beta == T::ZERO { Mode::Overwrite } else { Mode::Write }
}

/// The shape of a matrix in memory.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Extent {
    /// Its rows.
    pub rows: usize,
    /// Its columns.
    pub cols: usize,
    /// The elements from one row to the next, and from one column to the next.
    pub steps: [usize; 2],
}

impl Extent {
    /// Its transpose.
    #[must_use]
    pub fn transposed(self) -> Self {
        Extent { rows: self.cols, cols: self.rows, steps: [self.steps[1], self.steps[0]] }
    }

    /// Whether the elements of a column lie closer together than those of a row.
    pub fn runs_down(self) -> bool {
        self.cols == 1 || self.rows > 1 && self.steps[0] <= self.steps[1]
    }
}

impl<T: Scalar> From<MatRef<'_, T>> for Extent {
    fn from(a: MatRef<T>) -> Self {
        let steps = [a.transposed().column_stride(), a.column_stride()];
        Extent { rows: a.rows(), cols: a.cols(), steps }
    }
}
