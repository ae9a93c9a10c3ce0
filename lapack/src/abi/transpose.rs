//! The kinds of `trans` argument. Each refuses its illegal values as it is converted, so before any
//! later argument can be blamed.

use std::marker::PhantomData;

use tilerun::{Scalar, Transpose};

use super::{Argument, Code, Result, Site};

/// What a routine does to a matrix before it uses it.
#[derive(Clone, Copy, PartialEq)]
pub struct Op {
    pub transposes: bool,
    pub conjugates: bool,
}

impl Op {
    pub const PLAIN: Op = Op { transposes: false, conjugates: false };
    pub(super) const TRANSPOSE: Op = Op { transposes: true, conjugates: false };
    pub const ADJOINT: Op = Op { transposes: true, conjugates: true };
    /// `CblasConjNoTrans`, which OpenBLAS adds to Netlib's three.
    pub(super) const CONJUGATE: Op = Op { transposes: false, conjugates: true };
}

/// The `trans` of a rank update. A complex one takes only the transpose that keeps its symmetry.
pub struct UpdateOp<T, const HERMITIAN: bool>(pub Op, PhantomData<T>);

impl<T: Scalar, const HERMITIAN: bool> Argument<Code> for UpdateOp<T, HERMITIAN> {
    #[inline]
    fn take(code: Code, site: Site) -> Result<Self> {
        let op = Op::take(code, site)?;
        let legal = !T::COMPLEX || op.conjugates == (HERMITIAN && op.transposes);
        site.legal(legal.then_some(Self(op, PhantomData)))
    }
}

/// LAPACK spells the adjoint `T` for real numbers and `C` for complex ones, and refuses the other.
pub struct PlainOrAdjoint<T>(pub Transpose, PhantomData<T>);

impl<T: Scalar> Argument<Code> for PlainOrAdjoint<T> {
    #[inline]
    fn take(code: Code, site: Site) -> Result<Self> {
        let trans = Transpose::take(code, site)?;
        let other = if T::COMPLEX { Transpose::Yes } else { Transpose::Adjoint };
        site.legal((trans != other).then_some(Self(trans, PhantomData)))
    }
}
