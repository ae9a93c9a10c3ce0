//! A Hermitian matrix between its reduction and its eigenvalues.

use std::fmt;
use std::ops::Range;

use smallvec::SmallVec;
use tilerun_tile_kernels::{MatMut, MatRef, Part, STACK_TILE, Scalar, Triangle};

use crate::bisection::{count_up_to, eigenvalues};
use crate::divide::{Divided, Vectors};
use crate::problem::{Context, Error, Result, Spectrum, check};
use crate::qr::reflect_in_place;
use crate::reduction::{Condensed, Work, tridiagonalize, unscale};
use crate::workspace::by_columns;

/// `A = Q·T·Qᴴ`, in memory of its own. So the vectors may go where A was.
pub struct Tridiagonalized<T: Scalar> {
    /// The reflectors of Q.
    a: Work<T>,
    tau: Vec<T>,
    /// T, times `scale`.
    t: Condensed,
    scale: f64,
}

impl<T: Scalar> Tridiagonalized<T> {
    /// Reduces the Hermitian matrix that has this `triangle`.
    pub fn new(context: Context, a: MatRef<T>, triangle: Triangle) -> Result<Self> {
        check::square(a.shape())?;
        let (lower, runtime) = (
            if triangle == Triangle::Lower { a } else { a.adjoint() },
            context.in_memory().runtime(),
        );
        let (mut a, scale) = Work::copy_of(runtime, lower, Part::Lower)?;
        let (t, tau) = tridiagonalize(runtime, &mut a)?;
        Ok(Tridiagonalized { a, tau, t, scale })
    }

    /// The order of A.
    pub fn order(&self) -> usize {
        self.t.order()
    }

    /// The numbers of the eigenvalues in `spectrum`, counted from the least.
    pub fn indices(&self, spectrum: &Spectrum) -> Result<Range<usize>> {
        let (n, count) = (self.t.order(), |x: f64| count_up_to(&self.t, x * self.scale));
        match *spectrum {
            Spectrum::All => Ok(0..n),
            Spectrum::Indices(ref range) if range.start <= range.end && range.end <= n => {
                Ok(range.clone())
            }
            Spectrum::Indices(_) => {
                Err(Error::Invalid("the range of eigenvalues is reversed, or goes past the last"))
            }
            Spectrum::Between(low, high) if low <= high => {
                Ok(count(low)..count(high).max(count(low)))
            }
            Spectrum::Between(..) => {
                Err(Error::Invalid("the bounds on the eigenvalues are reversed, or NaN"))
            }
        }
    }

    /// Fills `values` with the eigenvalues from number `first` on, and `vectors` with theirs.
    pub fn solve(
        &self,
        context: Context,
        first: usize,
        values: &mut [T::Real],
        vectors: Option<MatMut<T>>,
    ) -> Result<()> {
        let (n, count) = (self.t.order(), values.len());
        self.indices(&Spectrum::Indices(first..first.saturating_add(count)))?;
        let Some(vectors) = vectors else {
            let mut found = SmallVec::<[f64; STACK_TILE]>::from_elem(0.0, count);
            eigenvalues::<T::Real>(context, &self.t, first, &mut found)?;
            return unscale(found, self.scale, values);
        };
        check::shape("the matrix of eigenvectors", vectors.shape(), (n, count))?;
        let divided = Divided::new::<T::Real>(context, &self.t, false)?;
        let (found, wanted): (Vec<_>, Vec<_>) =
            divided.values[first..][..count].iter().copied().unzip();
        unscale(found, self.scale, values)?;
        by_columns(vectors, |mut z| {
            divided.write(context, Vectors::Right, &wanted, z.view_mut())?;
            let v = self.a.view().slice(n.min(1).., ..self.tau.len());
            reflect_in_place(context, (v, &self.tau), false, z.slice(n.min(1).., ..))
        })
    }
}

impl<T: Scalar> fmt::Debug for Tridiagonalized<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Tridiagonalized").field("order", &self.t.order()).finish_non_exhaustive()
    }
}
