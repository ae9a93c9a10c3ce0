//! The small types that select a case of an algorithm.

use std::ops::Range;

use tilerun_tile_kernels::{MatRef, Part, Scalar, Side, Transpose, Triangle};

use super::error::{Error, Result};

/// How to read a whole matrix from one of its triangles.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Symmetric {
    /// The triangle that is read or written.
    pub triangle: Triangle,
    /// Whether the other triangle is the conjugate, and the diagonal real.
    pub hermitian: bool,
}

impl Symmetric {
    /// A = Aᵀ.
    pub const fn plain(triangle: Triangle) -> Self {
        Self { triangle, hermitian: false }
    }

    /// A = Aᴴ. For real numbers this is the same as [`plain`](Self::plain).
    pub const fn hermitian(triangle: Triangle) -> Self {
        Self { triangle, hermitian: true }
    }

    pub(crate) fn transposed(self) -> Self {
        Self { triangle: self.triangle.transposed(), ..self }
    }

    /// The transpose or the adjoint.
    pub(crate) fn mirror<T: Scalar>(self, a: MatRef<T>) -> MatRef<T> {
        if self.hermitian { a.adjoint() } else { a.transposed() }
    }

    /// Refuses factors that would make a Hermitian result something else.
    #[inline]
    pub(crate) fn check_factors<T: Scalar>(self, factors: &[T]) -> Result<()> {
        if self.hermitian && factors.iter().any(|factor| factor.im() != T::Real::ZERO) {
            return Err(Error::Invalid("a Hermitian update needs real factors"));
        }
        Ok(())
    }

    /// The factor of the mirrored term of a rank-2k update.
    pub(crate) fn mirror_factor<T: Scalar>(self, alpha: T) -> T {
        if self.hermitian { alpha.conj() } else { alpha }
    }
}

/// What a product with Q comes to when it is made from the left, on Cᵀ if `side` is right: whether
/// it takes the adjoint of Q, and whether it takes the conjugate of that.
pub(crate) fn from_left(side: Side, transpose: Transpose) -> (bool, bool) {
    let right = side == Side::Right;
    ((transpose != Transpose::No) != right, (transpose == Transpose::Yes) != right)
}

/// Which elements a stored matrix stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Structure {
    /// Every element is stored.
    General,
    /// One triangle is stored, and the other is its conjugate transpose.
    Hermitian(Triangle),
    /// One triangle is stored, and the other is zero. The matrix need not be square.
    Triangular(Triangle),
}

impl Structure {
    /// The elements that are stored.
    pub fn part(self) -> Part {
        match self {
            Structure::General => Part::Full,
            Structure::Hermitian(triangle) | Structure::Triangular(triangle) => triangle.into(),
        }
    }
}

/// A norm of a matrix.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Norm {
    /// The largest sum of absolute values in a column.
    One,
    /// The largest sum of absolute values in a row.
    Infinity,
    /// The square root of the sum of the squares of the absolute values.
    Frobenius,
    /// The largest absolute value.
    Max,
}

/// How LU picks its pivots.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Pivoting {
    /// The largest element of the whole column, as LAPACK does.
    #[default]
    Partial,
    /// The diagonal. This is stable only for special matrices, such as diagonally dominant ones.
    None,
    /// The winners of a tournament among the tiles of a panel (CALU). It takes one reduction for each
    /// panel, where partial pivoting takes one for each column, and is about as stable in practice.
    /// An element of L may be larger than 1. A zero pivot is [`Error::Singular`], and leaves no factors.
    Tournament,
}

impl Pivoting {
    /// Whether the factors of a matrix of `rows` rows are valid, given their first `zero_pivot`.
    /// Without a search of its column, what lies below a zero pivot may not be zero, and was not
    /// eliminated.
    #[inline]
    #[doc(hidden)]
    pub fn check(self, zero_pivot: Option<usize>, rows: usize) -> Result<()> {
        match (self, zero_pivot.filter(|column| column + 1 < rows)) {
            (Pivoting::None, Some(column)) => Err(Error::NeedsPivoting { column }),
            (Pivoting::Tournament, Some(column)) => Err(Error::Singular { column }),
            _ => Ok(()),
        }
    }
}

/// Which eigenvalues of a Hermitian matrix are wanted.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum Spectrum {
    /// Every one.
    #[default]
    All,
    /// Those with these numbers, counted from 0 for the least.
    Indices(Range<usize>),
    /// Those above the first bound, up to and including the second. Either may be infinite.
    Between(f64, f64),
}

/// A generalized eigenproblem with a Hermitian A and a positive definite B.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Pencil {
    /// `A·x = λ·B·x`, with `xᴴ·B·x = 1`.
    #[default]
    Quotient,
    /// `A·B·x = λ·x`, with `xᴴ·B·x = 1`.
    Product,
    /// `B·A·x = λ·x`, with `xᴴ·B⁻¹·x = 1`.
    ReversedProduct,
}
