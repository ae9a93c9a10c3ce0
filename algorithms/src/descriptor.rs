//! What a task computes, as plain data, for a back end that has its own code for it.
//!
//! A back end that [reads descriptors] finds a [`Descriptor`] on a task with
//! [`Task::descriptor`]. It may do the operation itself, on the task's operands or copies of them,
//! and [complete] the task. Otherwise it runs the task as any other.
//!
//! To describe another kind of task, add an [`Operation`], and pass it to `described` where the task
//! is submitted.
//!
//! [reads descriptors]: tilerun_runtime::backend::Backend::reads_descriptors
//! [`Task::descriptor`]: tilerun_runtime::backend::Task::descriptor
//! [complete]: tilerun_runtime::backend::Worker::complete

use smallvec::SmallVec;
use tilerun_runtime::backend::Task;
use tilerun_tile_kernels::{Action, C64, Layout, Real, Scalar, TileShape, Triangular};

use crate::problem::{Failure, Symmetric};

/// An operation on blocks of packed tiles.
///
/// The task's operands are the tiles of `writes`, then those of `reads`, then any that are not tiles.
#[derive(Clone, Debug, PartialEq)]
pub struct Descriptor {
    /// What is computed. Each variant says which blocks it takes.
    pub operation: Operation,
    /// The type of the elements that are written.
    pub element: Element,
    /// The side of a whole tile.
    pub tile_size: usize,
    /// The shorter side of the whole matrix that is written. Unlike the sides of the blocks, it does
    /// not depend on how the work was cut into tasks.
    pub shorter_side: usize,
    /// The blocks that are only read.
    pub reads: SmallVec<[Block; 2]>,
    /// The blocks that are written.
    pub writes: SmallVec<[Block; 2]>,
}

impl Descriptor {
    /// That of `task`, if it has one.
    pub fn of(task: &Task) -> Option<&Descriptor> {
        task.descriptor().filter(|_| task.is_movable())
    }

    /// The position of the first operand that is not a tile.
    pub fn first_extra(&self) -> usize {
        self.writes.iter().chain(&self.reads).map(|block| block.rows() * block.cols()).sum()
    }
}

/// What a task computes. Factors are widened, which loses nothing.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Operation {
    /// `C = alpha·A·Bᵀ + beta·C`. It reads `[A, B]` and writes `[C]`.
    Gemm {
        /// If it is zero, A and B are not looked at.
        alpha: C64,
        /// If it is zero, C is not looked at.
        beta: C64,
    },
    /// The same on one triangle of C, which is one tile. The other triangle stays as it is.
    Herk {
        /// If it is zero, A and B are not looked at.
        alpha: C64,
        /// If it is zero, C is not looked at.
        beta: C64,
        /// The triangle. A Hermitian one gets a real diagonal.
        form: Symmetric,
    },
    /// `B = B·A⁻¹` or `B = B·A`. It reads the tile `[A]` and writes the tile column `[B]`.
    Triangular {
        /// Which of the two.
        action: Action,
        /// How to read the corner of A that has as many rows and columns as B has columns.
        form: Triangular,
    },
    /// Writes out both triangles of the tile `[A]`, which it reads, to the tile `[B]`.
    Mirror {
        /// How to read A.
        form: Symmetric,
    },
    /// Replaces the lower triangle of the tile `[A]`, which it writes, by its Cholesky factor.
    Potrf {
        /// The tile's first column in the whole matrix, for [`not_positive_definite`].
        first_column: usize,
    },
    /// Applies reflectors whose head is the identity to a tile `Top` and a tile column C, which it
    /// writes as `[C, Top]`. It reads the tile column `[V]` of their tails. Each tile of V in turn
    /// acts on `Top` and its tile of C, with the T factors in one further operand.
    Ssrfb {
        /// Whether it applies Qᴴ, and not Q.
        adjoint: bool,
    },
}

/// What a [`Potrf`](Operation::Potrf) task [fails](tilerun_runtime::backend::Worker::fail) with, if
/// the pivot of this column of the whole matrix is not positive.
pub fn not_positive_definite(task: &Task, column: usize) -> tilerun_runtime::Error {
    let source = Failure::not_positive_definite(column).0.into();
    tilerun_runtime::Error::Task { task: task.label(), source }
}

/// One of the four types of [`Scalar`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Element {
    /// `f32`.
    F32,
    /// `f64`.
    F64,
    /// Two `f32`.
    C32,
    /// Two `f64`.
    C64,
}

impl Element {
    /// That of `T`.
    pub const fn of<T: Scalar>() -> Element {
        match (T::COMPLEX, size_of::<T::Real>()) {
            (false, 4) => Element::F32,
            (false, _) => Element::F64,
            (true, 4) => Element::C32,
            (true, _) => Element::C64,
        }
    }
}

pub(crate) fn widened<T: Scalar>(factor: T) -> C64 {
    C64::new(factor.re().to_f64(), factor.im().to_f64())
}

/// A rectangle of tiles among a task's operands, as the operation sees it: a transposed tile is one
/// in the other [`Layout`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Block {
    /// The operand of the first tile. The others follow row after row.
    pub(crate) first: usize,
    /// For the rows and the columns: how many tiles, and the sides of the first, the middle ones,
    /// and the last.
    pub(crate) sides: [[u32; 4]; 2],
    /// That of every tile.
    pub layout: Layout,
    /// Whether the operation takes the conjugates of the stored elements.
    pub conjugated: bool,
}

impl Block {
    /// The tile rows.
    pub fn rows(&self) -> usize {
        self.sides[0][0] as usize
    }

    /// The tile columns.
    pub fn cols(&self) -> usize {
        self.sides[1][0] as usize
    }

    /// The position of tile (i, j) among the task's operands.
    pub fn operand(&self, i: usize, j: usize) -> usize {
        self.first + i * self.cols() + j
    }

    /// The shape of tile (i, j). With it, `MatRef::from_tile` makes the tile of the operand's bytes.
    pub fn shape(&self, i: usize, j: usize) -> TileShape {
        let side = |[count, first, middle, last]: [u32; 4], k: usize| match k {
            0 => first as usize,
            _ if k + 1 == count as usize => last as usize,
            _ => middle as usize,
        };
        TileShape {
            rows: side(self.sides[0], i),
            cols: side(self.sides[1], j),
            layout: self.layout,
        }
    }
}
