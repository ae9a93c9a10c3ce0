//! Checked vector loads and stores on views, for the kernels that are written in safe code.
//!
//! The checks depend on little that changes within a loop, so the compiler lifts them out of it.

use std::marker::PhantomData;
use std::ops::Range;

use crate::arch::{ALL, Mask, Simd, opaque};
use crate::matrix::{Axis, MatMut, MatRef, Raw, Scalar};

/// Some of the rows of one register. Registers are counted from the top of a view.
#[derive(Clone, Copy)]
pub(crate) struct Span<T, S> {
    index: usize,
    /// No row of the mask is at or after this one.
    end: usize,
    mask: Mask,
    /// It is only for views with no strips, whose addresses take less arithmetic.
    plain: bool,
    lanes: PhantomData<(T, S)>,
}

impl<T: Scalar, S: Simd<T>> Span<T, S> {
    /// All of register `index`.
    #[inline(always)]
    pub fn whole(index: usize) -> Self {
        Span { index, end: (index + 1) * S::LANES, mask: ALL, plain: false, lanes: PhantomData }
    }

    /// Those of `rows` that lie in register `index`.
    #[inline(always)]
    pub fn clipped(s: S, index: usize, rows: &Range<usize>) -> Self {
        Span { end: rows.end, mask: s.mask(rows, index * S::LANES), ..Span::whole(index) }
    }

    #[inline(always)]
    pub fn mask(self) -> Mask {
        self.mask
    }

    #[inline(always)]
    pub fn index(self) -> usize {
        self.index
    }
}

/// Calls `f` on the spans that cover `rows`, in order. Only the first and the last have a mask.
#[inline(always)]
pub fn for_spans<T: Scalar, S: Simd<T>>(s: S, rows: Range<usize>, mut f: impl FnMut(Span<T, S>)) {
    let whole = rows.start.div_ceil(S::LANES)..rows.end / S::LANES;
    if rows.is_empty() {
        return;
    }
    if !rows.start.is_multiple_of(S::LANES) {
        f(Span::clipped(s, whole.start - 1, &rows));
    }
    for index in whole.clone() {
        f(Span { end: rows.end, ..Span::whole(index) });
    }
    if !rows.end.is_multiple_of(S::LANES) && whole.end >= whole.start {
        f(Span::clipped(s, whole.end, &rows));
    }
}

/// The same for a long `f`, of which this makes few copies. It is told `true` for the whole registers,
/// if they are `wanted` apart. `plain` says that no view which it touches has strips.
#[inline(always)]
pub fn for_spans_by_kind<T: Scalar, S: Simd<T>>(
    s: S,
    rows: Range<usize>,
    (wanted, plain): (bool, bool),
    mut f: impl FnMut(Span<T, S>, bool),
) {
    let mut index = rows.start / S::LANES;
    loop {
        if wanted && index * S::LANES >= rows.start {
            let whole = index..rows.end / S::LANES;
            if S::UNROLLS && plain {
                for index in whole {
                    f(Span { end: rows.end, plain: true, ..Span::whole(index) }, true);
                }
            } else {
                for index in whole {
                    f(Span { end: rows.end, ..Span::whole(index) }, true);
                }
            }
            index = index.max(rows.end / S::LANES);
        }
        if index * S::LANES >= rows.end {
            return;
        }
        f(Span::clipped(s, index, &rows), false);
        index += 1;
    }
}

/// `for span in rows { body }`, over [`for_spans`].
macro_rules! sweep {
    ($s:expr, $span:ident in $rows:expr, $body:block) => {
        $crate::access::for_spans(
            $s,
            $rows,
            #[inline(always)]
            |$span| $body,
        )
    };
}
pub(crate) use sweep;

/// A view `M` whose columns consist of vectors. A conjugated view is read as it is stored.
pub(crate) struct Vectors<T, S, M> {
    s: S,
    raw: Raw<T>,
    view: PhantomData<M>,
}

impl<'a, T: Scalar> MatRef<'a, T> {
    #[inline(always)]
    pub(crate) fn has_vectors<S: Simd<T>>(&self) -> bool {
        self.raw.has_vectors(S::LANES)
    }

    #[inline(always)]
    pub(crate) fn vectors<S: Simd<T>>(&self, s: S) -> Vectors<T, S, MatRef<'a, T>> {
        assert!(self.has_vectors::<S>());
        Vectors { s, raw: self.raw, view: PhantomData }
    }
}

impl<T: Scalar> MatMut<'_, T> {
    #[inline(always)]
    pub(crate) fn has_vectors<S: Simd<T>>(&self) -> bool {
        self.raw.has_vectors(S::LANES)
    }

    #[inline(always)]
    pub(crate) fn vectors<S: Simd<T>>(&mut self, s: S) -> Vectors<T, S, MatMut<'_, T>> {
        assert!(self.has_vectors::<S>());
        Vectors { s, raw: self.raw, view: PhantomData }
    }
}

impl<T: Scalar, S: Simd<T>, M> Vectors<T, S, M> {
    #[inline(always)]
    fn address(&self, span: Span<T, S>, j: usize) -> *mut T {
        assert!(span.end <= self.raw.rows.len && j < self.raw.cols.len);
        assert!(!span.plain || self.is_plain());
        // The two facts that `has_vectors` gives save some arithmetic.
        let (top, Axis { phase, jump, .. }) = (span.index * S::LANES, self.raw.rows);
        let strips = if S::LANES == T::STRIP { span.index } else { (top + phase) / T::STRIP };
        let down = top as isize + if span.plain { 0 } else { strips as isize * jump };
        // Unless this is hidden, the compiler adds its two terms to the top of each column in turn.
        let down = if S::LANES == T::STRIP { down } else { opaque(down) };
        self.raw
            .ptr
            .wrapping_offset(down)
            .wrapping_offset((j as isize).wrapping_mul(self.raw.cols.step))
    }

    /// Whether the elements of a column are adjacent.
    #[inline(always)]
    pub fn is_plain(&self) -> bool {
        self.raw.rows.jump == 0
    }

    /// Makes ahead of a loop the check that each span of `rows`, in the first `cols`, would make in it.
    #[inline(always)]
    pub fn check(&self, rows: &Range<usize>, cols: usize) {
        assert!(rows.end <= self.raw.rows.len && cols <= self.raw.cols.len);
    }

    /// The span of column `j`, with zeros in the other lanes.
    #[inline(always)]
    pub fn load(&self, span: Span<T, S>, j: usize) -> S::V {
        // SAFETY: `address` checks that the span lies in the view, whose columns are vectors.
        unsafe { self.s.load(self.address(span, j), span.mask) }
    }
}

impl<T: Scalar, S: Simd<T>> Vectors<T, S, MatMut<'_, T>> {
    #[inline(always)]
    pub fn store(&mut self, span: Span<T, S>, j: usize, v: S::V) {
        // SAFETY: as for `load`, and the view is borrowed exclusively.
        unsafe { self.s.store(self.address(span, j), span.mask, v) }
    }
}

/// Exchanges two rows, each given as a tile and a row of it. They must consist of vectors.
#[inline(always)]
pub fn exchange_rows<T: Scalar, S: Simd<T>>(
    s: S,
    tiles: &mut [MatMut<T>],
    rows: [(usize, usize); 2],
) {
    let row = |(tile, i): (usize, usize)| {
        tiles[tile].raw.transposed().slice(0..tiles[tile].cols(), i..i + 1)
    };
    let (x, y) = (row(rows[0]), row(rows[1]));
    assert!(x.has_vectors(S::LANES) && y.has_vectors(S::LANES) && x.rows.len == y.rows.len);
    let view = PhantomData::<MatMut<T>>;
    // The rows may be one and the same, which is harmless: no reference to either is made.
    let (mut x, mut y) = (Vectors { s, raw: x, view }, Vectors { s, raw: y, view });
    sweep!(s, span in 0..x.raw.rows.len, {
        let (from_x, from_y) = (x.load(span, 0), y.load(span, 0));
        x.store(span, 0, from_y);
        y.store(span, 0, from_x);
    });
}
