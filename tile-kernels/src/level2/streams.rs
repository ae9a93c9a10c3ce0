//! The inner loops of level 2: a few columns of a matrix, read side by side in one pass.

use std::ops::Range;

use crate::access::{Cursor, STREAMS, Span, Vectors, for_spans_by_kind};
use crate::arch::Simd;
use crate::level1::{Dots, PerStream};
use crate::matrix::{MatMut, MatRef, Scalar};

/// Long columns come from the outer caches fastest when only this many are read at once.
pub(super) const FEW_STREAMS: usize = STREAMS / 2;

/// Some rows of up to [`STREAMS`] columns.
pub(crate) struct Streams<'a, T, S> {
    s: S,
    a: Vectors<T, S, MatRef<'a, T>>,
    rows: Range<usize>,
    width: usize,
    conj: bool,
    /// What is fetched meanwhile, a line for each line that is read.
    next: Option<Cursor>,
}

impl<'a, T: Scalar, S: Simd<T>> Streams<'a, T, S> {
    /// A block of `a`, which must have vectors. The vectors that it meets are as long as a column
    /// of `a`.
    #[inline(always)]
    pub fn new(s: S, a: &MatRef<'a, T>, rows: Range<usize>, cols: Range<usize>) -> Self {
        let (width, conj) = (cols.len(), a.conj);
        Streams { s, a: a.slice(.., cols).vectors(s), rows, width, conj, next: None }
    }

    #[inline(always)]
    pub fn fetching(self, next: Option<Cursor>) -> Self {
        Streams { next, ..self }
    }

    /// `Y -= A·factors` for `N` vectors, column after column.
    #[inline(always)]
    pub fn subtract<const N: usize>(&self, factors: &[PerStream<T>; N], y: &mut MatMut<T>) {
        let mut y = y.vectors(self.s);
        y.check(&self.rows, N);
        self.pass(
            y.is_plain(),
            #[inline(always)]
            |span, columns| {
                for j in 0..N {
                    y.store(span, j, self.subtracted(y.load(span, j), columns, &factors[j]));
                }
            },
        );
    }

    /// The same for one vector, with each [`FEW_STREAMS`] columns summed from zero.
    #[inline(always)]
    pub fn subtract_in_groups(&self, factors: &PerStream<T>, y: &mut MatMut<T>) {
        let (s, mut y) = (self.s, y.vectors(self.s));
        y.check(&self.rows, 1);
        self.pass(
            y.is_plain(),
            #[inline(always)]
            |span, columns| {
                let mut sum = y.load(span, 0);
                for first in (0..STREAMS / FEW_STREAMS).map(|group| group * FEW_STREAMS) {
                    sum = s.add(
                        sum,
                        self.subtracted(
                            s.zero(),
                            &columns[first..][..FEW_STREAMS],
                            &factors[first..],
                        ),
                    );
                }
                y.store(span, 0, sum);
            },
        );
    }

    /// `Aᵀ·X` for `N` vectors.
    #[inline(always)]
    pub fn dots<const N: usize>(&self, x: &MatRef<T>) -> [PerStream<T>; N] {
        let (mut dots, x) = ([Dots::new(self.s, self.conj, x.conj); N], x.vectors(self.s));
        x.check(&self.rows, N);
        self.pass(
            x.is_plain(),
            #[inline(always)]
            |span, columns| {
                for j in 0..N {
                    dots[j].add(x.load(span, j), columns);
                }
            },
        );
        let mut sums = [[T::ZERO; STREAMS]; N];
        for j in 0..N {
            sums[j] = dots[j].sums();
        }
        sums
    }

    /// Both of the above for one vector, with `Aᴴ·x` if `adjoint`.
    #[inline(always)]
    pub fn subtract_and_dots(
        &self,
        (factors, y): (&PerStream<T>, &mut MatMut<T>),
        (x, adjoint): (&MatRef<T>, bool),
    ) -> PerStream<T> {
        let mut dots = Dots::new(self.s, self.conj != adjoint, x.conj);
        let (x, mut y) = (x.vectors(self.s), y.vectors(self.s));
        x.check(&self.rows, 1);
        y.check(&self.rows, 1);
        self.pass(
            x.is_plain() && y.is_plain(),
            #[inline(always)]
            |span, columns| {
                dots.add(x.load(span, 0), columns);
                y.store(span, 0, self.subtracted(y.load(span, 0), columns, factors));
            },
        );
        dots.sums()
    }

    #[inline(always)]
    fn subtracted(&self, mut y: S::V, columns: &[S::V], factors: &[T]) -> S::V {
        let s = self.s;
        for k in 0..columns.len() {
            let column =
                if T::COMPLEX { s.flip(columns[k], s.signs(false, self.conj)) } else { columns[k] };
            y = s.sub_product(y, column, factors[k]);
        }
        y
    }

    /// Calls `f` on each span, with what the columns store there. A missing column is zeros.
    /// `plain` says that the vectors which it touches have no strips.
    #[inline(always)]
    fn pass(&self, plain: bool, mut f: impl FnMut(Span<T, S>, &[S::V; STREAMS])) {
        let mut next = self.next;
        self.a.check(&self.rows, 1);
        for_spans_by_kind(
            self.s,
            self.rows.clone(),
            (self.width == STREAMS, plain && self.a.is_plain()),
            #[inline(always)]
            |span, whole| {
                let mut columns = [self.s.zero(); STREAMS];
                for k in 0..STREAMS {
                    if whole || k < self.width {
                        columns[k] = self.a.load(span, k);
                    }
                }
                if whole && let Some(next) = &mut next {
                    (0..STREAMS * S::LANES / T::STRIP).for_each(|_| next.advance(1));
                }
                f(span, &columns);
            },
        );
    }
}
