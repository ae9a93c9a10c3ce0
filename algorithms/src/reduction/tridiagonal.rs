//! `A = Q·T·Qᴴ` in one stage. Each step passes once over the rest of A: it subtracts the update that
//! the step before has left, and multiplies by the new reflector.

use std::mem::swap;

use tilerun_runtime::{Runtime, with_scratch};
use tilerun_tile_kernels::{Part, Real, Scalar, kernels};

use super::condensed::Condensed;
use super::reflector::Reflector;
use super::work::Work;
use crate::problem::Result;
use crate::tuning::bits;
use crate::workspace::{cut_into, filled};

/// Reduces the lower triangle of A, and leaves the reflectors below its diagonal, as a QR of all but
/// its first row would. Returns T and their scalars.
pub fn tridiagonalize<T: Scalar>(
    runtime: &Runtime,
    a: &mut Work<T>,
) -> Result<(Condensed, Vec<T>)> {
    let (n, len, kernels) = (a.view().rows(), a.stride, kernels::<T>());
    let (mut t, mut taus) = (Condensed::zeros(n)?, filled(n.saturating_sub(1), T::ZERO)?);
    with_scratch((5 + bits::PASS_TASKS) * len, |all: &mut [T]| {
        let (vectors, products) = all.split_at_mut(5 * len);
        vectors.fill(T::ZERO);
        // The update that is due is `A -= v·wᴴ + w·vᴴ`.
        let [mut v, w, mut next, unused, spare] = cut_into(vectors);
        for k in 0..n {
            let column = &mut a.column(k)[k..n];
            kernels.combination(
                T::ONE,
                column,
                &[(-w[k].conj(), &v[k..n]), (-v[k].conj(), &w[k..n])],
            );
            t.diagonal[k] = column[0].re().to_f64();
            if k + 1 == n {
                break;
            }
            let Reflector { beta, tau, .. } = Reflector::new(&mut column[1..]);
            (t.beside[k], taus[k]) = (beta, tau);
            next[k + 1..n].copy_from_slice(&column[1..]);
            (v[k], w[k], next[k]) = (T::ZERO, T::ZERO, T::ZERO);

            let update = [[&*v, &*w], [&*w, &*v]];
            a.pass((runtime, Part::Lower), k + 1, (next, products), [unused, spare], |pass, _| {
                kernels.hermitian_pass(pass, update);
            })?;
            swap(&mut v, &mut next);
            let (v, product) = (&v[k + 1..n], &products[k + 1..n]);
            let half = kernels.inner_product(v, product).re() * tau.modulus_squared()
                / (T::Real::ONE + T::Real::ONE);
            kernels.combination(
                T::ZERO,
                &mut w[k + 1..n],
                &[(tau, product), (T::from_real(-half), v)],
            );
        }
        Ok((t, taus))
    })?
}
