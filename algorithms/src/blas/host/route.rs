//! The ways that the BLAS take. Each follows from the shapes and strides of the operands alone.

use tilerun_tile_kernels::{Layout, MatRef, Part, Scalar};

use crate::tuning::bits;

/// Whether a problem with these sides goes straight to a kernel, with no tiles and no tasks.
#[inline]
pub fn is_small(sides: &[usize], tile: usize) -> bool {
    sides.iter().all(|&side| side <= bits::SMALL_TILES * tile)
}

/// Whether a B of this shape pays for a copy, of it or of the triangle that acts on it.
#[inline]
pub fn is_worth_packing((rows, cols): (usize, usize), tile: usize) -> bool {
    cols >= bits::THIN && !is_small(&[rows, cols], tile)
}

/// How many pieces of a product with these sides are each worth a task.
#[inline]
pub(super) fn worthwhile<T: Scalar>(sides: [usize; 3]) -> usize {
    let weight = size_of::<T>() / 4 * if T::COMPLEX { 2 } else { 1 };
    let times = |work: usize, side: usize| work.saturating_mul(side.max(bits::PIECE_REUSE));
    sides.into_iter().fold(weight, times) / bits::PIECE_WORK
}

pub(super) fn bytes<T: Scalar>(a: MatRef<T>) -> usize {
    a.rows().saturating_mul(a.cols()).saturating_mul(size_of::<T>())
}

/// The ways of `gemv`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum GemvRoute {
    /// One call of the kernel.
    Kernel,
    /// Pieces of whole columns, each with a y of its own.
    ByColumns,
    /// Pieces of whole rows.
    ByRows,
}

impl GemvRoute {
    /// The way that leaves the longest runs of A in memory.
    #[inline]
    pub fn of<T: Scalar>(a: MatRef<T>) -> Self {
        let by_rows = a.layout() == Some(Layout::Rows);
        let tallest = if by_rows { bits::GEMV_COLS } else { bits::GEMV_ROWS };
        match a.shape() {
            // One column is a multiple of a vector, which takes the same bits only if it is not cut.
            (_, n) if n <= 1 || bytes(a) <= bits::SHARED_BYTES => Self::Kernel,
            (m, n) if m <= tallest && n >= 2 * bits::GEMV_COLS => Self::ByColumns,
            _ => Self::ByRows,
        }
    }
}

/// The ways of `gemm`, `syrk` and `syr2k`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum ProductRoute {
    /// One call of the kernel.
    Kernel,
    /// C is one column, for `gemv`.
    Vector,
    /// C is small, and each task takes some terms of all its sums.
    Sums,
    /// Pieces of C, which read B where it lies.
    Pieces,
    /// Pieces of C, which share a column-major copy of some rows of B at a time.
    PackedB,
}

impl ProductRoute {
    /// The way to `part` of `C = A·B`, and whether it is taken on the transposes.
    #[inline(always)]
    pub fn of<T: Scalar>([a, b, c]: [&MatRef<T>; 3], part: Part, tile: usize) -> (Self, bool) {
        let sides @ [m, n, k] = [c.rows(), c.cols(), a.cols()];
        let small = is_small(&sides, tile)
            && worthwhile::<T>(sides) < if part == Part::Full { 2 } else { bits::TRIANGLE_PIECES };
        if (small && k <= bits::SUM_TERMS) || sides.contains(&0) {
            return (Self::Kernel, false);
        } else if m.min(n) == 1 {
            return (Self::Vector, n > 1);
        }
        // Vectors run down C, unless it is thin. Then they run as they do in the large factor.
        let thin = m.min(n).min(k) < bits::THIN;
        let leader = if !thin || k < bits::THIN {
            c
        } else if m < n {
            b
        } else {
            a
        };
        let turned = leader.layout() == Some(Layout::Rows);
        if m.max(n) <= bits::SMALL_RESULT && k >= 2 * bits::SHARED_TERMS {
            return (Self::Sums, turned);
        }
        // Rows of B that lie far apart would be read a cache line at a time, by every piece.
        let b = if turned { a.transposed() } else { *b };
        let far = !b.is_column_major() && b.rows().max(b.cols()) > bits::PACKED_FROM;
        (if far && !thin { Self::PackedB } else { Self::Pieces }, turned)
    }
}

/// The ways of `symm`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum SymmRoute {
    /// B is one vector, for `symv`.
    Vector,
    /// Pieces of C, each of which writes out its rows of A.
    Pieces,
}

impl SymmRoute {
    /// The way for `count` vectors.
    #[inline]
    pub fn of(count: usize) -> Self {
        if count == 1 { Self::Vector } else { Self::Pieces }
    }
}

/// The ways of `trsm` and `trmm`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum TriangularRoute {
    /// One call of the kernel.
    Kernel,
    /// Pieces of whole columns of B.
    Pieces,
    /// Each half of the triangle in its own way, and a product between them.
    Halves,
}

impl TriangularRoute {
    /// The way for a B of this shape, with A on its left. The triangle is halved until it stays in
    /// cache, or, for a few vectors, for as long as the square between its halves is worth sharing.
    #[inline]
    pub fn of<T: Scalar>((n, count): (usize, usize), tile: usize) -> Self {
        let cached = n <= bits::TRSV_LIMITS.0 && (2..=bits::TRSV_LIMITS.1).contains(&count);
        let square = n.saturating_mul(n).saturating_mul(size_of::<T>()) / 4;
        let is_shared =
            count >= 2 * bits::THIN && worthwhile::<T>([n, n, count]) >= bits::TRIANGLE_PIECES;
        match is_shared || is_worth_packing((n, count), tile) {
            true if n <= bits::TRSM_ORDER => Self::Pieces,
            false if cached || square <= bits::SHARED_BYTES => Self::Kernel,
            _ => Self::Halves,
        }
    }
}
