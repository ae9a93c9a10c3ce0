//! Copies and sums of whole matrices.

use tilerun_tile_kernels::{Part, Scalar};

use crate::problem::{Result, check};
use crate::submit::Tasks;
use crate::tiles::Tiles;

/// `to = from` on `part`. If `to` is the smaller, it takes the first rows and columns. The rest of
/// `to` is left as it is.
///
#[doc = example_on_tiles!()]
/// let a = tiles([[4.0, 2.0], [2.0, 5.0]].as_matrix())?;
/// let mut c = tiles([[0.0; 2]; 2].as_matrix())?;
/// context.run([2; 3], |s| {
///     let (a, c) = (a.share_ref(s), c.share(s));
///     graph::copy(a.tiles(), c.tiles(), Part::Upper)
/// })?;
/// assert_eq!(c.into_vec()?, [4.0, 0.0, 2.0, 5.0]);
/// # Ok::<(), tilerun::Error>(())
/// ```
pub fn copy<'s, T: Scalar>(from: Tiles<'_, 's, T>, to: Tiles<'_, 's, T>, part: Part) -> Result<()> {
    let ((m, n), (rows, cols)) = (from.shape(), to.shape());
    check::shape("the destination", (rows, cols), (rows.min(m), cols.min(n)))?;
    from.check_input(part, to)?;
    to.check_output(part)?;
    Tasks::ANY.copy(from, to, part);
    Ok(())
}

/// `to += alpha·from`.
///
#[doc = example_on_tiles!()]
/// let a = tiles([1.0, 2.0].as_matrix())?;
/// let mut c = tiles([10.0, 20.0].as_matrix())?;
/// context.run([2; 3], |s| graph::axpy(2.0, a.share_ref(s).tiles(), c.share(s).tiles()))?;
/// assert_eq!(c.into_vec()?, [12.0, 24.0]);
/// # Ok::<(), tilerun::Error>(())
/// ```
pub fn axpy<'s, T: Scalar>(alpha: T, from: Tiles<'_, 's, T>, to: Tiles<'_, 's, T>) -> Result<()> {
    check::shape("the destination", to.shape(), from.shape())?;
    from.check_input(Part::Full, to)?;
    to.check_output(Part::Full)?;
    Tasks::ANY.add(alpha, from, to, Part::Full);
    Ok(())
}

/// Sets the diagonal of A to ones, and the rest to zeros.
///
#[doc = example_on_tiles!()]
/// let mut a = tiles([[4.0, 2.0], [2.0, 5.0]].as_matrix())?;
/// context.run([2; 3], |s| graph::set_identity(a.share(s).tiles()))?;
/// assert_eq!(a.into_vec()?, [1.0, 0.0, 0.0, 1.0]);
/// # Ok::<(), tilerun::Error>(())
/// ```
pub fn set_identity<T: Scalar>(a: Tiles<T>) -> Result<()> {
    a.check_output(Part::Full)?;
    Tasks::ANY.scale(T::ZERO, a, Part::Full);
    Tasks::ANY.set_unit_diagonal(a);
    Ok(())
}
