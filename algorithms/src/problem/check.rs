//! The rules that operands must keep, for views and tiles alike.

use tilerun_tile_kernels::{MatRef, Real, Scalar, Side};

use super::error::{Error, Result};

type Shape = (usize, usize);

/// Refuses an operand of another shape than it must have.
#[inline]
pub fn shape(operand: &'static str, found: Shape, expected: Shape) -> Result<()> {
    if found == expected { Ok(()) } else { Err(Error::Shape { operand, found, expected }) }
}

/// Refuses a shape that is not square.
#[inline]
pub fn square((rows, cols): Shape) -> Result<()> {
    if rows == cols { Ok(()) } else { Err(Error::NotSquare { rows, cols }) }
}

#[inline]
pub(crate) fn vector(operand: &'static str, found: Shape) -> Result<()> {
    shape(operand, found, (found.0, 1))
}

/// C = A·B.
#[inline]
pub(crate) fn product(a: Shape, b: Shape, c: Shape) -> Result<()> {
    shape("B", b, (a.1, b.1))?;
    shape("C", c, (a.0, b.1))
}

/// A square A applied to B from `side`.
#[inline]
pub(crate) fn applies(side: Side, a: Shape, b: Shape) -> Result<()> {
    square(a)?;
    shape("the other operand", b, if side == Side::Left { (a.0, b.1) } else { (b.0, a.0) })
}

/// Refuses a tolerance that is not a size.
pub fn tolerance<R: Real>(tolerance: R) -> Result<()> {
    let problem = "the tolerance is negative, or NaN";
    if tolerance >= R::ZERO { Ok(()) } else { Err(Error::Invalid(problem)) }
}

pub(crate) fn pivots(pivots: &[u32], rows: usize) -> Result<()> {
    let mut named = pivots.iter().map(|&row| row as usize).enumerate();
    match named.find(|&(index, row)| !(index..rows).contains(&row)) {
        Some((index, row)) => Err(Error::Pivot { index, row, rows }),
        None => Ok(()),
    }
}

#[inline]
pub(crate) fn pivotable(rows: usize) -> Result<()> {
    u32::try_from(rows).map(drop).map_err(|_| Error::Invalid("LU takes fewer than 2³² rows"))
}

/// The first zero on the diagonal.
#[inline(always)]
pub(crate) fn zero_pivot<T: Scalar>(a: MatRef<T>) -> Option<usize> {
    a.stored_diagonal().position(|x| x == T::ZERO)
}

pub(crate) fn regular<T: Scalar>(a: MatRef<T>) -> Result<()> {
    zero_pivot(a).map_or(Ok(()), |column| Err(Error::Singular { column }))
}
