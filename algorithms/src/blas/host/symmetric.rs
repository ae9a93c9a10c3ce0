//! A product with a matrix of which one triangle is stored. The copy that any large product makes of
//! its factor is here the place where the other triangle is written out.

use std::ops::Range;

use tilerun_runtime::Runtime;
use tilerun_tile_kernels::{Layout, MatMut, MatRef, Part, Scalar, Triangle, kernels, split};

use super::packing::in_blocks;
use super::pieces::Gemm;
use super::route::worthwhile;
use crate::problem::{Result, Symmetric};
use crate::stream::{Stream, Sweep};
use crate::submit::{Pieces, mirror, volume};
use crate::tiles::take_rows;
use crate::tuning::{bits, speed};
use crate::workspace::with_tile;

/// `C = alpha·A·B + beta·C`, but for C.
#[derive(Clone, Copy)]
pub(super) struct Symm<'a, T> {
    pub alpha: T,
    pub a: MatRef<'a, T>,
    pub form: Symmetric,
    pub b: MatRef<'a, T>,
    pub beta: T,
}

impl<T: Scalar> Symm<'_, T> {
    /// Each task takes some rows of C.
    pub fn multiply(self, runtime: &Runtime, mut rest: MatMut<T>) -> Result<()> {
        let ((m, n), kernels) = (rest.shape(), kernels::<T>());
        if self.alpha == T::ZERO || rest.is_empty() {
            kernels.scale(self.beta, rest, Part::Full);
            return Ok(());
        }
        let terms = m.div_ceil(kernels.depth());
        // If vectors run along C, the copy is the kernel's B, which need not stay in cache.
        let turned = rest.layout() == Some(Layout::Rows);
        let height = if turned { speed::LONGEST_PIECE } else { kernels.height(m / terms) };
        let workers = runtime.workers().min(worthwhile::<T>([m, m, n])).max(1);
        let count = m.div_ceil(height).next_multiple_of(workers).min(m / bits::THIN);
        let piece = move |rows: Range<usize>, mut c: MatMut<T>| {
            for inner in split(0..m, terms, bits::ALIGN) {
                let beta = if inner.start == 0 { self.beta } else { T::ONE };
                Symm { beta, ..self }.add((rows.clone(), inner), turned, c.view_mut());
            }
        };
        if count <= 1 {
            piece(0..m, rest);
            return Ok(());
        }
        let mut pieces = Pieces::of::<T>("gemm");
        for (i, rows) in in_blocks::<T>(m, count).enumerate() {
            let (c, operations) = (take_rows(&mut rest, rows.len()), volume([2, rows.len(), m, n]));
            let a = self.a.slice(rows.clone(), ..);
            pieces.describe(runtime, || {
                Stream::new::<T>([Sweep::product(a, self.b, self.beta, c.view())])
            });
            pieces.push([i, 0], operations, move || piece(rows, c));
        }
        pieces.run(runtime)
    }

    /// Multiplies by one block of A. With no memory for its copy, the halves go in turn.
    fn add(self, (rows, inner): (Range<usize>, Range<usize>), turned: bool, mut c: MatMut<T>) {
        let (Symm { alpha, beta, .. }, b) = (self, self.b.slice(inner.clone(), ..));
        let copied = with_tile((rows.len(), inner.len()), Layout::Columns, |mut block| {
            self.write_out((rows.clone(), inner.clone()), block.view_mut());
            let (a, c) = (block.view(), c.view_mut());
            if turned {
                Gemm::new(alpha, b.transposed(), a.transposed(), beta, Part::Full)
                    .with_a_packed(c.transposed());
            } else {
                kernels().gemm(alpha, a, b, beta, c, Part::Full);
            }
        });
        if copied.is_err() && rows.len() > inner.len() {
            let (middle, (top, bottom)) =
                (rows.start + rows.len() / 2, c.split_at_row(rows.len() / 2));
            self.add((rows.start..middle, inner.clone()), turned, top);
            self.add((middle..rows.end, inner), turned, bottom);
        } else if copied.is_err() {
            let middle = inner.start + inner.len() / 2;
            self.add((rows.clone(), inner.start..middle), turned, c.view_mut());
            Symm { beta: T::ONE, ..self }.add((rows, middle..inner.end), turned, c);
        }
    }

    /// Copies a block of the whole A: the square that it has on the diagonal, and what lies around that.
    fn write_out(self, (rows, cols): (Range<usize>, Range<usize>), mut to: MatMut<T>) {
        let cut = |own: &Range<usize>, other: &Range<usize>| {
            let [start, end] = [other.start, other.end].map(|at| at.clamp(own.start, own.end));
            [own.start..start, start..end, end..own.end].into_iter().filter(|part| !part.is_empty())
        };
        for i in cut(&rows, &cols) {
            for j in cut(&cols, &rows) {
                let to = to.view_mut().slice(
                    i.start - rows.start..i.end - rows.start,
                    j.start - cols.start..j.end - cols.start,
                );
                if i == j {
                    mirror(self.a.slice(i.clone(), j), self.form, to);
                } else {
                    let is_stored = (i.start > j.start) == (self.form.triangle == Triangle::Lower);
                    let a = if is_stored { self.a } else { self.form.mirror(self.a) };
                    kernels().copy(a.slice(i.clone(), j), to, Part::Full);
                }
            }
        }
    }
}
