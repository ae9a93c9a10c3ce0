//! The last arguments of the routines that have more workspaces for complex numbers than for real
//! ones. Each list is taken as one argument, so that one body serves both.

use tilerun::Scalar;

use super::{Argument, Array, At, Int, Pointer, Result, Site};

/// `work`, `rwork` and `iwork`, each with its length.
pub struct Workspaces<T: Scalar> {
    pub work: (Array<T>, At<Int>),
    pub rwork: Option<(Array<T::Real>, At<Int>)>,
    pub iwork: (Array<Int>, At<Int>),
}

impl<T: Scalar, const N: usize> Argument<[Pointer; N]> for Workspaces<T> {
    #[inline(always)]
    unsafe fn take(raw: [Pointer; N], mut site: Site) -> Result<Self> {
        const { assert!(N == if T::COMPLEX { 6 } else { 4 }) };
        // SAFETY: the caller's promise.
        unsafe {
            let work = (Array::take(raw[0], site)?, At::take(raw[1], site.advance())?);
            let rwork = T::COMPLEX.then(|| with_length(&raw[2..], &mut site)).transpose()?;
            Ok(Workspaces { work, rwork, iwork: with_length(&raw[N - 2..], &mut site)? })
        }
    }
}

/// The next two arguments.
///
/// # Safety
/// As for [`Argument::take`].
#[inline(always)]
unsafe fn with_length<E>(raw: &[Pointer], site: &mut Site) -> Result<(Array<E>, At<Int>)> {
    // SAFETY: the caller's promise.
    unsafe { Ok((Array::take(raw[0], site.advance())?, At::take(raw[1], site.advance())?)) }
}

/// `rwork` and `iwork`, which come with no lengths.
pub struct BareWorkspaces<T: Scalar> {
    pub rwork: Option<Array<T::Real>>,
    pub iwork: Array<Int>,
}

impl<T: Scalar, const N: usize> Argument<[Pointer; N]> for BareWorkspaces<T> {
    #[inline(always)]
    unsafe fn take(raw: [Pointer; N], site: Site) -> Result<Self> {
        const { assert!(N == if T::COMPLEX { 2 } else { 1 }) };
        // SAFETY: the caller's promise.
        unsafe {
            let rwork = T::COMPLEX.then(|| Array::take(raw[0], site)).transpose()?;
            Ok(BareWorkspaces { rwork, iwork: Array::take(raw[N - 1], site)? })
        }
    }
}
