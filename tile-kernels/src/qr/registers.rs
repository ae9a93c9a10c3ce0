//! Applies one block of reflectors to a matrix whose rows are vectors. `W = T·Vᴴ·C` then stays in
//! registers while C passes by twice.

use std::ops::Range;

use super::reflectors::{BlockReflector, Square, T_FACTOR, Top, WIDTH, packed};
use crate::access::{Ahead, Cursor};
use crate::arch::{ALL, Mask, Simd, enter, inlined, opaque, unrolled};
use crate::matrix::{MatMut, Raw, Scalar};

/// The elements of a row of V that are adjacent in any tile.
const HALF: usize = WIDTH / 2;

/// The most registers of a row of C that are worked on together.
const MAX_REGISTERS: usize = 3;

/// The rows of C that are updated side by side, to hide the latency of their chains of sums.
const ROWS_AT_ONCE: usize = 4;

/// Multiplies columns `cols` of the panel `c` by `block`, while `ahead` is fetched. It does nothing
/// and says so, unless the block has the full width, and the rows of V and C are vectors.
pub fn apply_to_rows<T: Scalar, S: Simd<T>>(
    s: S,
    block: &BlockReflector<T>,
    c: &mut [MatMut<T>],
    cols: Range<usize>,
    ahead: &mut Ahead,
) -> bool {
    assert!(block.source.is_none_or(|q| c.len() == 1 + q.below.len()), "the panels do not match");
    assert!(block.cols.start.is_multiple_of(WIDTH) && block.cols.end <= c[0].rows());
    let mut suits = block.cols.len() == WIDTH && c[0].cols() > 1;
    for (k, c) in c.iter().enumerate() {
        let v = block.given(k).unwrap_or(c.view());
        let holds_v = v.rows() == c.rows() && block.cols.end <= v.cols();
        assert!(cols.end <= c.cols() && (holds_v || k < block.top.first_tail()));
        suits &= c.raw.transposed().has_vectors(S::LANES)
            && v.raw.transposed().has_vectors(HALF)
            && !v.conj;
    }
    if !suits {
        return false;
    }
    let head = (block.top == Top::Full).then(|| block.head(c));
    let mut j = cols.start / S::LANES * S::LANES;
    while j < cols.end {
        let whole = j >= cols.start && j + S::ROWS_BOTH_WAYS * S::LANES <= cols.end;
        let mask = s.mask(&cols, j);
        // SAFETY: the checks above are those that it asks for, and `c` is borrowed exclusively.
        j += unsafe {
            if whole {
                apply_to_registers::<T, S, false>(s, (block, &head), c, (j, ALL), ahead)
            } else {
                apply_to_registers::<T, S, true>(s, (block, &head), c, (j, mask), ahead)
            }
        };
    }
    true
}

/// Some rows of V, by halves, and some registers of the rows of C beside them.
#[derive(Clone, Copy)]
struct Segment<T> {
    v: [*const T; 2],
    c: [*mut T; MAX_REGISTERS],
    /// From one row to the next, in V and in C.
    steps: (isize, isize),
    rows: usize,
}

impl<T: Scalar> Segment<T> {
    #[inline(always)]
    fn v(&self, i: usize, k: usize) -> *const T {
        self.v[k / HALF].wrapping_offset(i as isize * self.steps.0).wrapping_add(k % HALF)
    }

    #[inline(always)]
    fn c(&self, i: usize, r: usize) -> *mut T {
        self.c[r].wrapping_offset(i as isize * self.steps.1)
    }

    /// Whether V and C are tiles, and blocks are so small that counting their rows takes time. Where
    /// the compiler sees that it holds, the steps are constants.
    #[inline(always)]
    fn has_known_steps<S: Simd<T>>(&mut self) -> bool {
        let of_tiles = (T::STRIP as isize, T::STRIP as isize);
        let known = S::UNROLLS && self.steps == of_tiles;
        if known {
            self.steps = of_tiles;
        }
        known
    }

    #[inline(always)]
    fn skip(&mut self, rows: usize) {
        self.v = [self.v(rows, 0), self.v(rows, HALF)];
        self.c = [self.c(rows, 0), self.c(rows, 1), self.c(rows, 2)];
        self.rows -= rows;
    }
}

/// The rows of W.
type Products<T, S> = [[<S as Simd<T>>::V; MAX_REGISTERS]; WIDTH];

/// Works on the registers of each row from column `j` on, of which an edge has one, and returns
/// how many columns that was.
///
/// # Safety
/// The shapes of the panels must match, with a head of the full width. The rows of C must consist of
/// vectors, of which `j` starts one and `mask` has only lanes that exist, and those of V of halves.
/// C must be held exclusively, though its views are passed by shared reference.
#[inline(always)]
unsafe fn apply_to_registers<T: Scalar, S: Simd<T>, const EDGE: bool>(
    s: S,
    (block, head): (&BlockReflector<T>, &Option<Square<T>>),
    c: &[MatMut<T>],
    (j, mask): (usize, Mask),
    ahead: &mut Ahead,
) -> usize {
    // SAFETY: each segment consists of rows that the caller vouches for.
    enter!(s, unsafe {
        let (count, mask) = if EDGE { (1, mask) } else { (S::ROWS_BOTH_WAYS, ALL) };
        let beside = |v: [*const T; 2], step: isize, c: &Raw<T>, rows: Range<usize>| {
            let register = |r: usize| c.at(rows.start, j + r * S::LANES);
            let (steps, rows) = ((step, c.rows.step), rows.len());
            Segment { v, c: [register(0), register(1), register(2)], steps, rows }
        };
        let in_head = {
            let v = head.as_ref().map_or(std::ptr::null(), |head| head.as_ptr().cast::<T>());
            beside([v, v.wrapping_add(HALF)], WIDTH as isize, &c[0].raw, block.cols.clone())
        };
        // The head is segment 0, and the tail in block k is segment k + 1.
        let segments = 2 * block.top.first_tail()..c.len() + 1;
        let segment = inlined(
            #[inline(always)]
            |index: usize| {
                let Some(k) = index.checked_sub(1) else { return in_head };
                let (v, first) = (block.given(k).map_or(c[k].raw, |v| v.raw), block.tail_start(k));
                let halves = [v.at(first, block.cols.start), v.at(first, block.cols.start + HALF)];
                beside(halves.map(<*mut T>::cast_const), v.rows.step, &c[k].raw, first..c[k].rows())
            },
        );

        let mut w = [[s.zero(); MAX_REGISTERS]; WIDTH];
        if head.is_none() {
            for k in 0..WIDTH {
                for r in 0..count {
                    w[k][r] = s.flip(s.load(in_head.c(k, r), mask), s.signs(true, true));
                }
            }
        }
        for index in segments.clone() {
            let segment = segment(index);
            // As many rows of W at a time as the registers hold.
            let height = if EDGE { WIDTH } else { S::COLS };
            unrolled!(part in 0..WIDTH / height, {
                let ahead = ahead.take(segment.rows, Cursor::new(segment.v[0], 0));
                subtract_products(s, (segment, count, mask), &mut w, (part * height, height), ahead);
            });
        }
        let w = times_factor(s, block, &w, count);
        if head.is_none() {
            for k in 0..WIDTH {
                for r in 0..count {
                    let negated = s.flip(w[k][r], s.signs(true, true));
                    s.store(in_head.c(k, r), mask, s.add(s.load(in_head.c(k, r), mask), negated));
                }
            }
        }
        for index in segments {
            let mut segment = segment(index);
            if !EDGE && segment.has_known_steps::<S>() {
                while segment.rows >= ROWS_AT_ONCE {
                    subtract_rows::<T, S, ROWS_AT_ONCE>(s, (&mut segment, count, mask), &w);
                }
            }
            while segment.rows >= ROWS_AT_ONCE {
                subtract_rows::<T, S, ROWS_AT_ONCE>(s, (&mut segment, count, mask), &w);
            }
            while segment.rows > 0 {
                subtract_rows::<T, S, 1>(s, (&mut segment, count, mask), &w);
            }
        }
        count * S::LANES
    })
}

/// `W -= Vᴴ·C`, on `height` rows of W from `first` on.
///
/// # Safety
/// The segment must be valid to read, in the lanes of `mask` of `count` registers.
#[inline(always)]
unsafe fn subtract_products<T: Scalar, S: Simd<T>>(
    s: S,
    (mut segment, count, mask): (Segment<T>, usize, Mask),
    w: &mut Products<T, S>,
    (first, height): (usize, usize),
    mut ahead: Cursor,
) {
    let mut round = inlined(
        #[inline(always)]
        |segment: &mut Segment<T>| {
            let mut row = [s.zero(); MAX_REGISTERS];
            for r in 0..count {
                // SAFETY: passed on to the caller.
                row[r] = unsafe { s.load(segment.c(0, r), mask) };
            }
            for k in first..first + height {
                // SAFETY: passed on to the caller.
                let v = unsafe { *segment.v(0, k) };
                for r in 0..count {
                    w[k][r] = s.pin(s.sub_turned(w[k][r], row[r], v, s.turning(true)));
                }
            }
            segment.skip(1);
        },
    );
    if count > 1 && ahead.is_slow(ROWS_AT_ONCE) && segment.has_known_steps::<S>() {
        while segment.rows >= ROWS_AT_ONCE {
            unrolled!(_round in 0..ROWS_AT_ONCE, { round(&mut segment) });
            ahead.advance(ROWS_AT_ONCE);
        }
    }
    while segment.rows > 0 {
        round(&mut segment);
        ahead.advance(1);
    }
}

/// `-T·W`, or `-Tᴴ·W`.
#[inline(always)]
fn times_factor<T: Scalar, S: Simd<T>>(
    s: S,
    block: &BlockReflector<T>,
    w: &Products<T, S>,
    count: usize,
) -> Products<T, S> {
    let (t, mut product) = (&block.t[..T_FACTOR], [[s.zero(); MAX_REGISTERS]; WIDTH]);
    // In these orders, each row of the product can take the registers of its row of W.
    if block.adjoint {
        unrolled!(step in 0..WIDTH, {
            let j = WIDTH - 1 - step;
            for i in 0..j + 1 {
                for r in 0..count {
                    product[j][r] = s.sub_product(product[j][r], w[i][r], t[packed(i, j)].conj());
                }
            }
        });
    } else {
        unrolled!(i in 0..WIDTH, {
            for j in i..WIDTH {
                for r in 0..count {
                    product[i][r] = s.sub_product(product[i][r], w[j][r], t[packed(i, j)]);
                }
            }
        });
    }
    product
}

/// `C -= V·W` on the first `ROWS` rows of a segment, which it then skips.
///
/// # Safety
/// As for [`subtract_products`], and C must be valid to write. The segment must have that many rows.
#[inline(always)]
unsafe fn subtract_rows<T: Scalar, S: Simd<T>, const ROWS: usize>(
    s: S,
    (segment, count, mask): (&mut Segment<T>, usize, Mask),
    w: &Products<T, S>,
) {
    let mut sums = [[s.zero(); MAX_REGISTERS]; ROWS];
    // SAFETY: passed on to the caller.
    unsafe {
        for i in 0..ROWS {
            for r in 0..count {
                sums[i][r] = s.load(segment.c(i, r), mask);
            }
        }
        unrolled!(k in 0..WIDTH, {
            for i in 0..ROWS {
                for r in 0..count {
                    sums[i][r] = s.pin(s.sub_product(sums[i][r], w[k][r], *segment.v(i, k)));
                }
            }
        });
        for i in 0..ROWS {
            for r in 0..count {
                s.store(segment.c(i, r), mask, sums[i][r]);
            }
        }
    }
    segment.skip(ROWS);
    // The compiler would else keep an address for each register of each row, and spill them.
    let hidden = |address: usize| opaque(address as isize) as usize;
    segment.c = segment.c.map(|c| c.map_addr(hidden));
    segment.v = segment.v.map(|v| v.map_addr(hidden));
}
