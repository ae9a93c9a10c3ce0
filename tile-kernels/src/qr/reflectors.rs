//! How reflectors are stored. [`WIDTH`] of them multiply to `I - V·T·Vᴴ`, whose T factor is upper
//! triangular.

use std::ops::Range;

use crate::matrix::{MatMut, MatRef, Scalar, chunks};

/// The reflectors in a block. A narrower one would not fill the registers.
pub(crate) const WIDTH: usize = 8;

/// What the first block of a panel holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Top {
    /// A general matrix, as for LAPACK's GEQRT.
    Full,
    /// An upper triangle, as for TSQRT. What lies below it is not touched.
    Triangle,
}

impl Top {
    /// The first block of the panel in which reflectors have more than their head.
    #[inline(always)]
    pub(crate) fn first_tail(self) -> usize {
        usize::from(self == Top::Triangle)
    }
}

/// The elements of one T factor, which is packed column after column.
pub(crate) const T_FACTOR: usize = packed(0, WIDTH);

/// Where element (i, j) of a T factor lies.
#[inline(always)]
pub const fn packed(i: usize, j: usize) -> usize {
    j * (j + 1) / 2 + i
}

/// The elements that the T factors of `reflectors` reflectors occupy.
pub fn t_factors_len(reflectors: usize) -> usize {
    reflectors.div_ceil(WIDTH) * T_FACTOR
}

/// LAPACK's `tau` of reflector `k`.
pub fn scalar_factor<T: Scalar>(t_factors: &[T], k: usize) -> T {
    t_factors[k / WIDTH * T_FACTOR + packed(k % WIDTH, k % WIDTH)]
}

/// The matrix Q, as [`Kernels::qr`](crate::Kernels::qr) leaves it.
#[derive(Clone, Copy)]
pub struct Reflectors<'a, T> {
    /// The first block of the panel, of which only the part below the diagonal is read; or `None`
    /// if it was a [`Top::Triangle`].
    pub top: Option<MatRef<'a, T>>,
    /// The other blocks.
    pub below: &'a [MatRef<'a, T>],
    /// The T factors.
    pub t_factors: &'a [T],
}

impl<T: Scalar> Reflectors<'_, T> {
    /// The blocks of reflectors, or their adjoints, from the first to the last.
    pub(super) fn blocks(
        &self,
        adjoint: bool,
    ) -> impl DoubleEndedIterator<Item = BlockReflector<'_, T>> {
        let count = self.top.map_or_else(|| self.below[0].cols(), |top| top.rows().min(top.cols()));
        let top = if self.top.is_some() { Top::Full } else { Top::Triangle };
        chunks(0..count, WIDTH).map(move |cols| {
            let t = &self.t_factors[t_factors_len(cols.start)..];
            BlockReflector { cols, top, source: Some(self), t, adjoint }
        })
    }
}

/// Row after row.
pub(crate) type Square<T> = [[T; WIDTH]; WIDTH];

/// The first `side` rows and columns.
pub fn view<T: Scalar>(square: &Square<T>, side: usize) -> MatRef<'_, T> {
    MatRef::from_strides(square.as_flattened(), side, side, (WIDTH, 1))
        .expect("a square holds itself")
}

/// V is a square head in the rows `cols` of a panel, and tails in the blocks below it.
pub(crate) struct BlockReflector<'a, T> {
    /// The columns of the factored panel that hold V.
    pub cols: Range<usize>,
    /// Under a triangle the head is the identity, and V has zeros in the rest of the first block.
    pub top: Top,
    /// The factored panel, unless it is the one that the block is applied to.
    pub source: Option<&'a Reflectors<'a, T>>,
    /// T, packed.
    pub t: &'a [T],
    pub adjoint: bool,
}

impl<T: Scalar> BlockReflector<'_, T> {
    /// Block `k` of the source.
    #[inline(always)]
    pub fn given(&self, k: usize) -> Option<MatRef<'_, T>> {
        self.source.and_then(|q| if k == 0 { q.top } else { Some(q.below[k - 1]) })
    }

    /// The first row of the tail in block `k`.
    #[inline(always)]
    pub fn tail_start(&self, k: usize) -> usize {
        if k == 0 { self.cols.end } else { 0 }
    }

    /// The head, with its ones and zeros.
    #[inline(never)]
    pub fn head(&self, c: &[MatMut<T>]) -> Square<T> {
        let (v, mut head) = (self.given(0).unwrap_or(c[0].view()), [[T::ZERO; WIDTH]; WIDTH]);
        for i in 0..self.cols.len().min(WIDTH) {
            for j in 0..if self.top == Top::Full { i } else { 0 } {
                head[i][j] = v.at(self.cols.start + i, self.cols.start + j);
            }
            head[i][i] = T::ONE;
        }
        head
    }

    /// T, or Tᴴ.
    #[inline(never)]
    pub fn factor(&self) -> Square<T> {
        let mut factor = [[T::ZERO; WIDTH]; WIDTH];
        for j in 0..self.cols.len() {
            for (i, &t) in self.t[packed(0, j)..=packed(j, j)].iter().enumerate() {
                if self.adjoint { factor[j][i] = t.conj() } else { factor[i][j] = t }
            }
        }
        factor
    }
}
