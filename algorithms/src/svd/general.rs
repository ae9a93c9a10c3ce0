//! A matrix between its reduction and its singular values.

use std::fmt;

use tilerun_tile_kernels::{MatMut, MatRef, Part, Scalar, kernels};

use super::route::SvdRoute;
use super::tiles::{through_band, values_alone};
use crate::bisection::refine_small;
use crate::divide::{Divided, Vectors};
use crate::problem::{Context, Error, Result, Structure, check};
use crate::qr::{reflect_in_place, reflect_square};
use crate::reduction::{Bidiagonal, Work, bidiagonalize, unscale};
use crate::submit::in_order;
use crate::tiles::TileMatrix;
use crate::tuning::bits;
use crate::workspace::{by_columns, filled};

/// `A = Q·B·Pᴴ`, or the same for Aᴴ if A is wide, in memory of its own. So the vectors may go where A was.
pub struct Bidiagonalized<T: Scalar> {
    pub(super) wide: bool,
    /// Those of the tall one of A and Aᴴ.
    sides: (usize, usize),
    /// For a tall matrix, the reflectors of its QR and their scalars. The rest is then about R.
    qr: Option<(Work<T>, Vec<T>)>,
    /// The reflectors of Q.
    a: Work<T>,
    /// B, times `scale`.
    reduced: Bidiagonal<T>,
    pub(super) scale: f64,
}

impl<T: Scalar> Bidiagonalized<T> {
    /// Reduces A. Unless it is `for_vectors`, it can give only its values.
    pub fn new(context: Context, a: MatRef<T>, for_vectors: bool) -> Result<Self> {
        let (wide, context) = (a.rows() < a.cols(), context.in_memory());
        let (a, runtime) = (if wide { a.adjoint() } else { a }, context.runtime());
        let (sides, n, mut qr) = (a.shape(), a.cols(), None);
        let route = SvdRoute::of::<T>(sides, for_vectors, context.tile_size());
        if route == SvdRoute::Band && !is_bidiagonal(a) {
            let (b, scale) =
                through_band(context, TileMatrix::from_view(context, a, Structure::General)?)?;
            let reduced = Bidiagonal { b, taus: Default::default(), right: None, exact: false };
            return Ok(Bidiagonalized { wide, sides, qr, a: Work::new(0, 0)?, reduced, scale });
        }
        let (mut a, mut scale) = Work::copy_of(runtime, a, Part::Full)?;
        if route == SvdRoute::QrFirst {
            let mut tau = filled(n, T::ZERO)?;
            crate::qr::dense::qr(context, a.view_mut(), &mut tau)?;
            let (r, further) = Work::copy_of(runtime, a.view().slice(..n, ..), Part::Upper)?;
            // R is larger than A by at most the root of its rows, so the scales cannot overflow together.
            (qr, scale) = (Some((std::mem::replace(&mut a, r), tau)), scale * further);
        }
        let reduced = bidiagonalize(runtime, &mut a, for_vectors)?;
        Ok(Bidiagonalized { wide, sides, qr, a, reduced, scale })
    }

    /// Fills `values`, largest first, and the U and V of `A = U·diag(values)·Vᴴ`. Each of those has a
    /// column for each value, or is square.
    pub fn solve(
        mut self,
        context: Context,
        values: &mut [T::Real],
        u: Option<MatMut<T>>,
        v: Option<MatMut<T>>,
    ) -> Result<()> {
        let (m, n) = self.sides;
        check::shape("the list of singular values", (values.len(), 1), (n, 1))?;
        let [(long, long_name), (short, short_name)] =
            if self.wide { [(v, "V"), (u, "U")] } else { [(u, "U"), (v, "V")] };
        if long.is_none() && short.is_none() {
            return values_alone(
                context,
                (&self.reduced.b, self.reduced.exact),
                self.scale,
                values,
            );
        }
        self.right()?;
        for (vectors, name, rows) in [(&long, long_name, m), (&short, short_name, n)] {
            vectors.iter().try_for_each(|x| {
                check::shape(name, x.shape(), (rows, if x.cols() == rows { rows } else { n }))
            })?;
        }
        let (divided, found) = self.divide(context)?;
        unscale(found.iter().map(|pair| pair.0), self.scale, values)?;
        let wanted: Vec<_> = found.iter().map(|pair| pair.1).collect();
        if let Some(short) = short {
            by_columns(short, |mut z| {
                divided.write(context, Vectors::Right, &wanted, z.view_mut())?;
                self.apply_p(context, false, z)
            })?;
        }
        self.reduced.right = None;
        long.map_or(Ok(()), |long| {
            by_columns(long, |z| self.write_long(context, &divided, &wanted, z))
        })
    }

    fn write_long(
        &mut self,
        context: Context,
        divided: &Divided,
        wanted: &[usize],
        mut z: MatMut<T>,
    ) -> Result<()> {
        let (m, n) = self.sides;
        divided.write(context, Vectors::Left, wanted, z.view_mut().slice(..n, ..n))?;
        if let Some((v, tau)) = &mut self.qr
            && z.cols() == n
            && m >= bits::ONE_BLOCK_TALL * n
        {
            reflect_in_place(
                context,
                (self.a.view(), &self.reduced.taus[0]),
                false,
                z.view_mut().slice(..n, ..),
            )?;
            return reflect_square(context, (v.view_mut(), tau), z);
        }
        kernels().scale(T::ZERO, z.view_mut().slice(n.., ..n), Part::Full);
        kernels().scale(T::ZERO, z.view_mut().slice(.., n..), Part::Full);
        (n..z.cols()).for_each(|j| z[(j, j)] = T::ONE);
        let reached = if self.qr.is_some() { n } else { z.cols() };
        self.apply_q(context, false, z, reached)
    }

    /// The merges, and the values of B from the largest on, each with its column in their product.
    pub(super) fn divide(&self, context: Context) -> Result<(Divided, Vec<(f64, usize)>)> {
        let divided = Divided::new::<T::Real>(context, &self.reduced.b, true)?;
        let mut values: Vec<_> = divided.values.iter().map(|pair| pair.0).collect();
        refine_small(context, &self.reduced.b, self.reduced.exact, &mut values)?;
        let found =
            values.into_iter().zip(divided.values.iter().map(|pair| pair.1)).rev().collect();
        Ok((divided, found))
    }

    /// Multiplies by Q or Qᴴ. What comes after QR needs to reach only the first `cols` of C.
    pub(super) fn apply_q(
        &self,
        context: Context,
        adjoint: bool,
        mut c: MatMut<T>,
        cols: usize,
    ) -> Result<()> {
        let own = (self.a.view(), &self.reduced.taus[0][..], cols);
        let of_qr = self.qr.as_ref().map(|(v, tau)| (v.view(), &tau[..], c.cols()));
        in_order(of_qr.into_iter().chain([own]), adjoint).try_for_each(|(v, tau, cols)| {
            reflect_in_place(context, (v, tau), adjoint, c.view_mut().slice(..v.rows(), ..cols))
        })
    }

    fn right(&self) -> Result<&Work<T>> {
        self.reduced
            .right
            .as_ref()
            .ok_or(Error::Invalid("the matrix was reduced for its values alone"))
    }

    /// Multiplies by P or Pᴴ.
    pub(super) fn apply_p(&self, context: Context, adjoint: bool, c: MatMut<T>) -> Result<()> {
        let v = self.right()?;
        let (tau, top) = (&self.reduced.taus[1], c.rows().min(1));
        reflect_in_place(
            context,
            (v.view().slice(top.., ..tau.len()), tau),
            adjoint,
            c.slice(top.., ..),
        )
    }
}

/// Whether A has only a diagonal and the one above it. A band would round away its small values.
fn is_bidiagonal<T: Scalar>(a: MatRef<T>) -> bool {
    (0..a.cols()).all(|j| (0..a.rows()).all(|i| i == j || i + 1 == j || a.at(i, j) == T::ZERO))
}

impl<T: Scalar> fmt::Debug for Bidiagonalized<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Bidiagonalized").field("sides", &self.sides).finish_non_exhaustive()
    }
}
