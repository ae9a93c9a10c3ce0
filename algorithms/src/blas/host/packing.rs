//! Copies of the factors of a product, laid out as the micro-kernel reads them. Where there is no
//! memory for one, the factor is read where it lies.

use std::ops::Range;

use tilerun_runtime::{Buffer, Runtime};
use tilerun_tile_kernels::{Layout, MatMut, MatRef, Part, Scalar, evenly, kernels, split};

use crate::problem::Result;
use crate::stream::{Stream, Sweep};
use crate::submit::{Pieces, volume};
use crate::tuning::speed;
use crate::workspace::{staggered, with_tile};

/// `0..len` in `count` parts, or in one, each of whole blocks of the micro-kernel.
pub fn in_blocks<T: Scalar>(len: usize, count: usize) -> impl Iterator<Item = Range<usize>> {
    split(0..len, count.max(1), 2 * T::STRIP)
}

/// Lends `multiply` a copy of `part` of A, in strips.
pub fn with_packed<T: Scalar>(a: MatRef<T>, part: Part, mut multiply: impl FnMut(MatRef<T>)) {
    let packed = with_tile(a.shape(), Layout::Columns, |mut packed| {
        kernels().copy(a, packed.view_mut(), part);
        multiply(packed.view());
    });
    packed.unwrap_or_else(|_| multiply(a));
}

/// Lends `multiply` the rows of B for one macro-kernel at a time, column-major. A block of the
/// micro-kernel then uses all of each cache line that it reads.
pub fn with_rows_packed<T: Scalar>(
    runtime: &Runtime,
    b: MatRef<T>,
    mut multiply: impl FnMut(Range<usize>, MatRef<T>) -> Result<()>,
) -> Result<()> {
    let stride = staggered::<T>(b.rows().min(kernels::<T>().depth()));
    let len = stride.checked_mul(b.cols());
    let mut workspace = len.and_then(|len| Buffer::recycled(len).ok());
    for inner in evenly(0..b.rows(), kernels::<T>().depth()) {
        let mut b = b.slice(inner.clone(), ..);
        if let Some(workspace) = &mut workspace {
            let mut packed = MatMut::from_strides(workspace, b.rows(), b.cols(), (1, stride))?;
            pack(runtime, b, packed.view_mut())?;
            b = packed.into_view();
        }
        multiply(inner, b)?;
    }
    Ok(())
}

fn pack<T: Scalar>(runtime: &Runtime, b: MatRef<T>, mut rest: MatMut<T>) -> Result<()> {
    if b.cols() < 2 * speed::PACKED_COLS.0 {
        kernels().copy(b, rest, Part::Full);
        return Ok(());
    }
    let count = b.cols().div_ceil(speed::PACKED_COLS.1).next_multiple_of(runtime.workers());
    let mut pieces = Pieces::of::<T>("load");
    for (j, cols) in
        in_blocks::<T>(b.cols(), count.min(b.cols() / speed::PACKED_COLS.0)).enumerate()
    {
        let (from, to);
        (from, (to, rest)) = (b.slice(.., cols.clone()), rest.split_at_col(cols.len()));
        pieces.describe(runtime, || {
            Stream::new::<T>([Sweep::read(from), Sweep::update(T::ZERO, to.view())])
        });
        pieces.push([j, 0], volume(from.shape().into()), move || {
            kernels().copy(from, to, Part::Full)
        });
    }
    pieces.run(runtime)
}
