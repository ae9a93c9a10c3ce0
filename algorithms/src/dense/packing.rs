//! Copies of the factors of a product, laid out as the micro-kernel reads them. Where there is no
//! memory for one, the factor is read where it lies.

use std::ops::Range;

use tilerun_runtime::{Buffer, Runtime};
use tilerun_tile_kernels::{Layout, MatMut, MatRef, Part, Scalar, pass_depth};

use super::cuts::cuts;
use crate::Result;
use crate::tasks::{staggered, with_tile};
use crate::tiles::evenly;

/// The fewest and the most columns of B that one task copies.
const AT_ONCE: (usize, usize) = (32, 128);

/// Lends `multiply` a copy of some rows of A, in strips.
pub(super) fn with_strips<T: Scalar>(a: MatRef<T>, mut multiply: impl FnMut(MatRef<T>)) {
    let packed = with_tile(a.shape(), Layout::Columns, |mut packed| {
        T::kernels().copy(a, packed.view_mut(), Part::Full);
        multiply(packed.view());
    });
    packed.unwrap_or_else(|_| multiply(a));
}

/// Cuts a sum into passes, and lends `multiply` the rows of B for each, column-major. A block of the
/// micro-kernel then uses all of each cache line that it reads.
pub(super) fn by_passes<T: Scalar>(
    runtime: &Runtime,
    b: MatRef<T>,
    mut multiply: impl FnMut(Range<usize>, MatRef<T>) -> Result<()>,
) -> Result<()> {
    let stride = staggered::<T>(b.rows().min(pass_depth::<T>()));
    let len = stride.checked_mul(b.cols()).filter(|_| !b.is_column_major());
    let mut room = len.and_then(|len| Buffer::recycled(len).ok());
    for inner in evenly(0..b.rows(), pass_depth::<T>()) {
        let mut b = b.slice(inner.clone(), ..);
        if let Some(room) = &mut room {
            let mut packed = MatMut::from_strides(room, b.rows(), b.cols(), (1, stride))?;
            copy(runtime, b, packed.view_mut())?;
            b = packed.into_view();
        }
        multiply(inner, b)?;
    }
    Ok(())
}

fn copy<T: Scalar>(runtime: &Runtime, b: MatRef<T>, mut rest: MatMut<T>) -> Result<()> {
    if b.cols() < 2 * AT_ONCE.0 {
        T::kernels().copy(b, rest, Part::Full);
        return Ok(());
    }
    let count = b.cols().div_ceil(AT_ONCE.1).next_multiple_of(runtime.workers());
    Ok(runtime.scope(|s| {
        for (j, cols) in cuts::<T>(b.cols(), AT_ONCE.0, count).enumerate() {
            let to;
            (to, rest) = rest.split_at_col(cols.len());
            let copy = move |()| T::kernels().copy(b.slice(.., cols), to, Part::Full);
            s.task("load").indices([j]).run((), copy);
        }
    })?)
}
