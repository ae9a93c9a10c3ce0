//! The kinds of `trans` argument. Each refuses its illegal values as it is converted, so before any
//! later argument can be blamed.

use std::marker::PhantomData;

use tilerun::{Scalar, Transpose};

use super::{Argument, Pointer, Result, Site};

/// What a routine does to a matrix before it uses it.
#[derive(Clone, Copy, PartialEq)]
pub struct Op {
    pub transposes: bool,
    pub conjugates: bool,
}

impl Op {
    pub(super) const PLAIN: Op = Op { transposes: false, conjugates: false };
    pub(super) const TRANSPOSE: Op = Op { transposes: true, conjugates: false };
    pub(super) const ADJOINT: Op = Op { transposes: true, conjugates: true };
    /// `CblasConjNoTrans`, which OpenBLAS adds to Netlib's three.
    pub(super) const CONJUGATE: Op = Op { transposes: false, conjugates: true };
}

/// The `trans` of a rank update. A complex one takes only the transpose that keeps its symmetry.
pub struct UpdateOp<T, const HERMITIAN: bool>(pub Op, PhantomData<T>);

impl<Raw, T: Scalar, const HERMITIAN: bool> Argument<Raw> for UpdateOp<T, HERMITIAN>
where
    Op: Argument<Raw>,
{
    #[inline(always)]
    unsafe fn take(raw: Raw, site: Site) -> Result<Self> {
        // SAFETY: the caller's promise.
        let op = unsafe { Op::take(raw, site) }?;
        let legal = !T::COMPLEX || op.conjugates == (HERMITIAN && op.transposes);
        site.legal(legal.then_some(Self(op, PhantomData)))
    }
}

/// LAPACK spells the adjoint `T` for real numbers and `C` for complex ones, and refuses the other.
pub struct PlainOrAdjoint<T>(pub Transpose, PhantomData<T>);

impl<T: Scalar> Argument<Pointer> for PlainOrAdjoint<T> {
    #[inline(always)]
    unsafe fn take(raw: Pointer, site: Site) -> Result<Self> {
        // SAFETY: the caller's promise.
        let trans = unsafe { Transpose::take(raw, site) }?;
        let other = if T::COMPLEX { Transpose::Yes } else { Transpose::Adjoint };
        site.legal((trans != other).then_some(Self(trans, PhantomData)))
    }
}
