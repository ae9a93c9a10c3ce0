//! Matrices as a body sees them, and arithmetic on their elements in four precisions.

use std::array::from_fn;

use crate::generator::{Body, Pointer, Value};
use crate::interpreter::QUADWORD;
use crate::isa::Op;

/// The bytes of one column of a strip.
const STRIP_BYTES: usize = 64;

/// The type of a matrix's elements.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Scalar {
    /// `f32`.
    F32,
    /// `f64`.
    F64,
    /// Two `f32`, the real part first.
    C32,
    /// Two `f64`.
    C64,
}

impl Scalar {
    pub(super) fn is_complex(self) -> bool {
        matches!(self, Scalar::C32 | Scalar::C64)
    }

    /// The bytes of a real part.
    pub(super) fn real_bytes(self) -> usize {
        if matches!(self, Scalar::F32 | Scalar::C32) { 4 } else { 8 }
    }

    pub(super) fn bytes(self) -> usize {
        self.real_bytes() << usize::from(self.is_complex())
    }

    /// The elements of a [`Vector`].
    pub(super) fn lanes(self) -> usize {
        QUADWORD / self.real_bytes()
    }

    /// The real numbers that `lane` names for each lane, of those in `a` and then `b`.
    pub(super) fn pick(
        self,
        body: &mut Body,
        [a, b]: [Value; 2],
        lane: impl Fn(usize) -> usize,
    ) -> Value {
        let words = self.real_bytes() / 4;
        body.shuffle(a, b, from_fn(|k| (lane(k / words) * words + k % words) as u32))
    }

    /// `sum + x·y`, or `sum - x·y`.
    pub(super) fn multiply_add(
        self,
        body: &mut Body,
        sum: Vector,
        [x, y]: [Vector; 2],
        subtract: bool,
    ) -> Vector {
        let mut term = |sum, [x, y]: [Value; 2], negative: bool| match (
            self.real_bytes(),
            subtract ^ negative,
        ) {
            (4, false) => body.compute(Op::Fma, &[x, y, sum]),
            (4, true) => body.compute(Op::Fnms, &[x, y, sum]),
            (_, false) => body.accumulate(Op::Dfma, sum, [x, y]),
            (_, true) => body.accumulate(Op::Dfnms, sum, [x, y]),
        };
        let re = term(sum.re, [x.re, y.re], false);
        let (Some(im), Some(x_im), Some(y_im)) = (sum.im, x.im, y.im) else { return re.into() };
        let im = term(im, [x_im, y.re], false);
        let re = term(re, [x_im, y_im], !y.conjugated);
        Vector { im: Some(term(im, [x.re, y_im], y.conjugated)), ..re.into() }
    }
}

/// Some elements of a column. Complex ones have their parts in two registers, so that a product takes
/// no shuffle and no change of sign.
#[derive(Clone, Copy)]
pub(super) struct Vector {
    pub re: Value,
    im: Option<Value>,
    /// Only the second factor of a product may be.
    conjugated: bool,
}

impl From<Value> for Vector {
    fn from(re: Value) -> Self {
        Vector { re, im: None, conjugated: false }
    }
}

/// How a matrix lies in the local store: in strips of rows, each column after column.
#[derive(Clone, Copy)]
pub(super) struct Storage {
    pub scalar: Scalar,
    strip: usize,
    cols: usize,
    /// Whether it is the transpose that lies so. Then only single elements can be read.
    transposed: bool,
    conjugated: bool,
}

impl Storage {
    /// A tile with this many columns.
    pub const fn tile(scalar: Scalar, cols: usize) -> Self {
        let strip = match scalar {
            Scalar::F32 => STRIP_BYTES / 4,
            Scalar::F64 | Scalar::C32 => STRIP_BYTES / 8,
            Scalar::C64 => STRIP_BYTES / 16,
        };
        Self { scalar, strip, cols, transposed: false, conjugated: false }
    }

    /// A column-major matrix of `f32` with this many rows.
    pub const fn plain(rows: usize) -> Self {
        Self { strip: rows, ..Self::tile(Scalar::F32, 0) }
    }

    pub fn transposed_if(self, transpose: bool) -> Self {
        Self { transposed: self.transposed ^ transpose, ..self }
    }

    pub fn transposed(self) -> Self {
        self.transposed_if(true)
    }

    pub fn conjugated_if(self, conjugated: bool) -> Self {
        Self { conjugated, ..self }
    }

    /// The bytes before element (i, j). Offsets add up within blocks whose sides are powers of two.
    pub fn at(self, i: usize, j: usize) -> usize {
        let (i, j) = if self.transposed { (j, i) } else { (i, j) };
        ((i / self.strip * self.cols + j) * self.strip + i % self.strip) * self.scalar.bytes()
    }

    pub fn from(self, pointer: Pointer) -> View {
        View { storage: self, pointer }
    }
}

/// The block that begins where a pointer points.
#[derive(Clone, Copy)]
pub(super) struct View {
    pub storage: Storage,
    pointer: Pointer,
}

impl View {
    pub fn transposed(self) -> Self {
        Self { storage: self.storage.transposed(), ..self }
    }

    /// The quadword that holds element (i, j).
    pub fn quadword(self, body: &mut Body, i: usize, j: usize) -> Value {
        body.load(self.pointer, self.storage.at(i, j) / QUADWORD * QUADWORD)
    }

    /// The elements of column `j` from row `i` on.
    pub fn load(self, body: &mut Body, i: usize, j: usize) -> Vector {
        let (scalar, first) = (self.storage.scalar, self.quadword(body, i, j));
        if !scalar.is_complex() {
            return first.into();
        }
        let both = [first, self.quadword(body, i + scalar.lanes() / 2, j)];
        let [re, im] = [0, 1].map(|part| scalar.pick(body, both, |lane| 2 * lane + part));
        Vector { im: Some(im), ..re.into() }
    }

    pub fn store(self, body: &mut Body, i: usize, j: usize, x: Vector) {
        let Storage { scalar, .. } = self.storage;
        let Some(im) = x.im else { return body.store(x.re, self.pointer, self.storage.at(i, j)) };
        for first in [0, scalar.lanes() / 2] {
            let mixed = scalar.pick(body, [x.re, im], |k| first + k / 2 + k % 2 * scalar.lanes());
            body.store(mixed, self.pointer, self.storage.at(i + first, j));
        }
    }

    /// Stores those `f32` of `x` that are not above the diagonal, and `old` in the other lanes.
    pub fn store_lower(self, body: &mut Body, (i, j): (usize, usize), old: Vector, x: Vector) {
        if j <= i {
            return self.store(body, i, j, x);
        }
        let lower = body.constant(from_fn(|lane| if i + lane >= j { u32::MAX } else { 0 }));
        let mixed = body.compute(Op::Selb, &[old.re, x.re, lower]);
        self.store(body, i, j, mixed.into());
    }

    /// Element (i, j) in every lane.
    pub fn splat(self, body: &mut Body, i: usize, j: usize) -> Vector {
        let (Storage { scalar, conjugated, .. }, quadword) =
            (self.storage, self.quadword(body, i, j));
        let lane = self.storage.at(i, j) % QUADWORD / scalar.real_bytes();
        let mut part = |part: usize| scalar.pick(body, [quadword; 2], |_| lane + part);
        Vector { re: part(0), im: scalar.is_complex().then(|| part(1)), conjugated }
    }
}
