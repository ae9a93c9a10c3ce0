//! Pivoted QR of a matrix that stays in the nearest caches. Each step passes once over a padded copy,
//! where a column meets the reflector of the step before, and is multiplied by the new one.

use std::mem::swap;

use tilerun_runtime::with_scratch;
use tilerun_tile_kernels::{MatMut, PASS_COLS, Part, Pass, Reflection, Scalar, kernels};

use super::columns::{reflect, swap_columns};
use super::norms::Remainder;
use crate::problem::Result;
use crate::workspace::cut_into;

/// Factors A one column at a time, given the `norms` of its columns.
pub fn factor<T: Scalar>(
    a: MatMut<T>,
    fixed: usize,
    norms: &mut [Remainder<T::Real>],
    order: &mut [usize],
    tau: &mut [T],
) -> Result<()> {
    let ((m, n), kernels) = (a.shape(), kernels::<T>());
    let (len, cols) = (m.next_multiple_of(T::STRIP), n.next_multiple_of(PASS_COLS));
    let longest = len.max(cols).next_multiple_of(T::STRIP);
    with_scratch(len * cols + 7 * longest, |all: &mut [T]| {
        all.fill(T::ZERO);
        let (data, vectors) = all.split_at_mut(len * cols);
        // The update that is due is `A -= u·gᴴ`.
        let [mut u, mut g, mut next_u, mut next_g, row, zeros, product] = cut_into(vectors);
        kernels.copy(a.view(), MatMut::from_strides(data, m, n, (1, len))?, Part::Full);
        for (k, tau) in tau.iter_mut().enumerate() {
            let pivot = if k < fixed { k } else { k + Remainder::largest(&norms[k..]) };
            swap_columns(MatMut::from_column_major(data, len, cols)?, k, pivot);
            order.swap(k, pivot);
            norms.swap(k, pivot);
            g.swap(k, pivot);

            let column = &mut data[k * len..][..len];
            catch_up(column, u, &mut g[k]);
            *tau = reflect(&mut column[k..m]);
            next_u[k] = T::ONE;
            next_u[k + 1..m].copy_from_slice(&column[k + 1..m]);

            let first = (k + 1) / PASS_COLS * PASS_COLS;
            let pass = Pass { a: &mut data[first * len..], first, v: &next_u[..len], product };
            let outputs = (&mut next_g[first..cols], &mut row[first..cols]);
            let reflection = Reflection { row: k, tau: *tau, g: outputs.0, x: outputs.1 };
            kernels.general_pass(pass, [[u, g], [zeros, zeros]], reflection);
            swap(&mut u, &mut next_u);
            swap(&mut g, &mut next_g);
            (u[k], next_u[k]) = (T::ZERO, T::ZERO);

            for (j, column) in (k + 1..n).zip(data[(k + 1) * len..].chunks_exact_mut(len)) {
                column[k] = row[j].conj();
                norms[j] = norms[j].without([row[j]].into_iter()).unwrap_or_else(|| {
                    catch_up(column, u, &mut g[j]);
                    Remainder::of(&column[k + 1..m])
                });
            }
        }
        kernels.copy(MatMut::from_strides(data, m, n, (1, len))?.view(), a, Part::Full);
        Ok(())
    })?
}

/// Gives one column its update ahead of the others.
fn catch_up<T: Scalar>(column: &mut [T], u: &[T], g: &mut T) {
    let term = (-std::mem::take(g).conj(), &u[..column.len()]);
    kernels().combination(T::ONE, column, &[term]);
}
