//! The last arguments of the routines that have more workspaces for complex numbers than for real
//! ones. Each list is taken as one argument, so that one body serves both.

use tilerun::{HasReal, Scalar};

use super::{Argument, Array, At, Int, Integers, Result, Site};

/// `work`, `rwork` and `iwork`, each with its length.
pub struct Workspaces<T: Scalar> {
    pub work: (Array<T>, At<Int>),
    pub rwork: Option<(Array<T::Real>, At<Int>)>,
    pub iwork: (Integers, At<Int>),
}

/// The length of the workspace at `site`, which moves on to the next.
fn length(value: Int, site: &mut Site) -> At<Int> {
    let length = At { value, site: site.advance() };
    site.advance();
    length
}

impl<T: Scalar> Argument<(Array<T>, Int, Integers, Int)> for Workspaces<T> {
    fn take(parts: (Array<T>, Int, Integers, Int), mut site: Site) -> Result<Self> {
        let work = (parts.0, length(parts.1, &mut site));
        Ok(Workspaces { work, rwork: None, iwork: (parts.2, length(parts.3, &mut site)) })
    }
}

type WithReals<T> = (Array<T>, Int, Array<<T as HasReal>::Real>, Int, Integers, Int);

impl<T: Scalar> Argument<WithReals<T>> for Workspaces<T> {
    fn take(parts: WithReals<T>, mut site: Site) -> Result<Self> {
        let work = (parts.0, length(parts.1, &mut site));
        let rwork = Some((parts.2, length(parts.3, &mut site)));
        Ok(Workspaces { work, rwork, iwork: (parts.4, length(parts.5, &mut site)) })
    }
}

/// `rwork` and `iwork`, which come with no lengths.
pub struct BareWorkspaces<T: Scalar> {
    pub rwork: Option<Array<T::Real>>,
    pub iwork: Integers,
}

impl<T: Scalar> Argument<(Integers,)> for BareWorkspaces<T> {
    fn take((iwork,): (Integers,), _: Site) -> Result<Self> {
        Ok(BareWorkspaces { rwork: None, iwork })
    }
}

impl<T: Scalar> Argument<(Array<T::Real>, Integers)> for BareWorkspaces<T> {
    fn take((rwork, iwork): (Array<T::Real>, Integers), _: Site) -> Result<Self> {
        Ok(BareWorkspaces { rwork: Some(rwork), iwork })
    }
}

/// The `iter` that follows the unused workspaces of a solver in mixed precision.
impl Argument<(Integers,)> for Integers {
    fn take((iter,): (Integers,), _: Site) -> Result<Self> {
        Ok(iter)
    }
}
