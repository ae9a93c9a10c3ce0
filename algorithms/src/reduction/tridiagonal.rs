//! `A = Q·T·Qᴴ` in one stage. Each step passes once over the rest of A: it subtracts the update that
//! the step before has left, and multiplies by the new reflector.

use std::mem::swap;

use tilerun_runtime::with_scratch;
use tilerun_tile_kernels::{Part, Real, Scalar, kernels};

use super::condensed::Condensed;
use super::panels::reduce_panels;
use super::reflector::Reflector;
use super::route::EigenRoute;
use super::work::Work;
use crate::problem::{Context, Result};
use crate::tuning::bits;
use crate::workspace::{cut_into, filled};

/// Reduces the lower triangle of A, and leaves the reflectors below its diagonal, as a QR of all but
/// its first row would. Returns T and their scalars.
pub fn tridiagonalize<T: Scalar>(context: Context, a: &mut Work<T>) -> Result<(Condensed, Vec<T>)> {
    let (n, len, kernels) = (a.view().rows(), a.stride, kernels::<T>());
    let (mut t, mut taus) = (Condensed::zeros(n)?, filled(n.saturating_sub(1), T::ZERO)?);
    let route = EigenRoute::of::<T>(n, context.tile_size());
    let first = if let EigenRoute::Panels { count } = route { count } else { 0 };
    if first > 0 {
        reduce_panels(context, a, first, (&mut t, &mut taus))?;
    }
    with_scratch((5 + bits::PASS_TASKS) * len, |all: &mut [T]| {
        let (vectors, products) = all.split_at_mut(5 * len);
        vectors.fill(T::ZERO);
        // The update that is due is `A -= v·wᴴ + w·vᴴ`.
        let [mut v, w, mut next, unused, spare] = cut_into(vectors);
        for k in first..n {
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
            let reflector = Reflector::new(&mut column[1..]);
            (t.beside[k], taus[k]) = (reflector.beta, reflector.tau);
            next[k + 1..n].copy_from_slice(&column[1..]);
            (v[k], w[k], next[k]) = (T::ZERO, T::ZERO, T::ZERO);

            let update = [[&*v, &*w], [&*w, &*v]];
            a.pass(
                (context.runtime(), Part::Lower),
                k + 1,
                (next, products),
                [unused, spare],
                |pass, _| {
                    kernels.hermitian_pass(pass, update);
                },
            )?;
            swap(&mut v, &mut next);
            reflector.partner(&v[k + 1..n], &products[k + 1..n], &mut w[k + 1..n]);
        }
        Ok((t, taus))
    })?
}
