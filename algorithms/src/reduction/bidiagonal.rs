//! `A = Q·B·Pᴴ` in one stage. Each step passes once over the rest of A. A column there gets the
//! update that the step before has left, and its product with the new reflector from the left. That
//! gives its element of the row to be cleared, and so its share in the product from the right.

use std::mem::swap;

use tilerun_runtime::{Runtime, with_scratch};
use tilerun_tile_kernels::{Part, Reflection, Scalar, kernels};

use super::condensed::Condensed;
use super::reflector::Reflector;
use super::work::Work;
use crate::problem::Result;
use crate::tuning::bits;
use crate::workspace::{cut_into, filled};

/// The result of the reduction, apart from the reflectors of Q.
pub(crate) struct Bidiagonal<T: Scalar> {
    pub b: Condensed,
    /// The scalars of Q's reflectors, and of P's.
    pub taus: [Vec<T>; 2],
    /// P's reflectors, as a QR of all but its first row would leave them.
    pub right: Option<Work<T>>,
    /// Whether A was bidiagonal already, so that no rounding has mixed its elements.
    pub exact: bool,
}

/// Reduces an A that is not wide, and leaves the reflectors of Q in it, as QR would.
pub fn bidiagonalize<T: Scalar>(
    runtime: &Runtime,
    a: &mut Work<T>,
    keeps_p: bool,
) -> Result<Bidiagonal<T>> {
    let ((m, n), len, kernels) = (a.view().shape(), a.stride, kernels::<T>());
    let taus = [filled(n, T::ZERO)?, filled(n.saturating_sub(1), T::ZERO)?];
    let right = keeps_p.then(|| Work::new(n, n)).transpose()?;
    let mut result = Bidiagonal { b: Condensed::zeros(n)?, taus, right, exact: true };
    with_scratch((7 + bits::PASS_TASKS) * len, |all: &mut [T]| {
        let (vectors, products) = all.split_at_mut(7 * len);
        vectors.fill(T::ZERO);
        // The update that is due is `A -= u·gᴴ + p·vᴴ`.
        let [mut u, mut g, p, mut v, mut next_u, mut next_g, mut next_v] = cut_into(vectors);
        for k in 0..n {
            let column = &mut a.column(k)[k..m];
            kernels.combination(
                T::ONE,
                column,
                &[(-g[k].conj(), &u[k..m]), (-v[k].conj(), &p[k..m])],
            );
            let left = Reflector::new(column);
            (result.b.diagonal[k], result.taus[0][k]) = (left.beta, left.tau);
            result.exact &= left.factor == T::ZERO;
            if k + 1 == n {
                break;
            }
            next_u[k.saturating_sub(2)..k].fill(T::ZERO);
            next_u[k..m].copy_from_slice(column);
            (g[k], v[k]) = (T::ZERO, T::ZERO);

            let update = [[&*u, &*g], [&*p, &*v]];
            a.pass(
                (runtime, Part::Full),
                k + 1,
                (next_u, products),
                [next_g, next_v],
                |pass, [g, x]| {
                    kernels.general_pass(pass, update, Reflection { row: k, tau: left.tau, g, x });
                },
            )?;
            [(&mut u, &mut next_u), (&mut g, &mut next_g), (&mut v, &mut next_v)]
                .into_iter()
                .for_each(|(x, y)| swap(x, y));

            // The product is with the row x itself, of which v is a multiple but for its first element.
            let (first, v) = (v[k + 1], &mut v[k + 1..n]);
            let Reflector { beta, tau, factor } = Reflector::new(v);
            (result.b.beside[k], result.taus[1][k]) = (beta, tau);
            result.exact &= factor == T::ZERO;
            let terms = [
                (tau * factor, &products[k + 1..m]),
                (tau * (T::ONE - factor * first), &a.column(k + 1)[k + 1..m]),
                (-tau * kernels.inner_product(&g[k + 1..n], v), &u[k + 1..m]),
            ];
            kernels.combination(T::ZERO, &mut p[k + 1..m], &terms);
            p[k] = T::ZERO;
            result.right.iter_mut().for_each(|right| right.column(k)[k + 1..n].copy_from_slice(v));
        }
        Ok(result)
    })?
}
