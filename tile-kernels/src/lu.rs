//! The LU factorization of one block or panel, by recursion down to a few columns.

use crate::gemm::gemm;
use crate::geometry::{Band, midpoint};
use crate::largest::Search;
use crate::scalar::safe_reciprocal;
use crate::simd::{Simd, enter};
use crate::triangular::triangular;
use crate::vectors::sweep;
use crate::{Action, MatMut, Scalar, Side, Triangular, lu_small};

/// The columns at which the recursion ends: the width of the widest micro-kernel.
const BASE: usize = 8;

pub(crate) fn getrf<T: Scalar, S: Simd<T>>(s: S, a: MatMut<T>, pivots: &mut [u32], search: bool) {
    let (m, n) = a.shape();
    assert!(a.is_column_major(), "an LU panel must be column-major");
    assert!(pivots.len() == m.min(n) && u32::try_from(m).is_ok());
    if pivots.is_empty() {
        return;
    }
    if lu_small::fits::<T, S>(m, n) {
        return lu_small::getrf(s, a, pivots, search);
    }
    if n <= BASE {
        return unblocked(s, a, pivots, search);
    }
    let half = midpoint(n, BASE).min(m);
    let ((mut left, mut right), (first, second)) =
        (a.split_at_col(half), pivots.split_at_mut(half));
    getrf(s, left.view_mut(), first, search);
    permute(right.view_mut(), first);
    let ((l11, l21), (mut a12, mut a22)) = (left.split_at_row(half), right.split_at_row(half));
    triangular(s, Action::Solve, Side::Left, (l11.view(), Triangular::UNIT_LOWER), a12.view_mut());
    gemm(s, -T::ONE, (l21.view(), a12.view()), T::ONE, a22.view_mut(), Band::FULL);
    getrf(s, a22, second, search);
    permute(l21, second);
    second.iter_mut().for_each(|pivot| *pivot += half as u32);
}

fn permute<T: Scalar>(mut a: MatMut<T>, pivots: &[u32]) {
    for j in 0..if pivots.is_empty() { 0 } else { a.cols() } {
        let column = a.run_mut(0, j);
        for (k, &pivot) in pivots.iter().enumerate() {
            column.swap(k, pivot as usize);
        }
    }
}

/// Crout's order, which passes over the rows once for each column. That pass scales the column
/// before, brings this one up to date, and looks for its pivot.
fn unblocked<T: Scalar, S: Simd<T>>(s: S, mut a: MatMut<T>, pivots: &mut [u32], search: bool) {
    enter!(s, {
        let (m, n) = a.shape();
        let mut reciprocal = T::ONE;
        for j in 0..pivots.len().min(BASE) {
            let mut above = [T::ZERO; BASE];
            above[..j].copy_from_slice(&a.run_mut(0, j)[..j]);
            let mut largest = Search::new(s);
            let mut columns = a.vectors(s);
            sweep!(s, span in j..m, {
                let mut x = columns.load(span, j);
                for k in 0..BASE - 2 {
                    if k + 1 < j {
                        x = s.sub_product(x, columns.load(span, k), above[k]);
                    }
                }
                if j > 0 {
                    let multipliers = s.product(columns.load(span, j - 1), reciprocal);
                    columns.store(span, j - 1, multipliers);
                    x = s.sub_product(x, multipliers, above[j - 1]);
                    columns.store(span, j, x);
                }
                largest.meet(span, x);
            });

            let row = largest.result().filter(|_| search).map_or(j, |(row, _)| row);
            pivots[j] = row as u32;
            for k in 0..n {
                a.run_mut(0, k).swap(j, row);
            }
            let pivot = a[(j, j)];
            reciprocal = safe_reciprocal(pivot).unwrap_or_else(|| {
                divide(&mut a.run_mut(0, j)[j + 1..], pivot);
                T::ONE
            });

            let mut multipliers = [T::ZERO; BASE];
            for k in 0..j {
                multipliers[k] = a[(j, k)];
            }
            for k in j + 1..n {
                let column = a.run_mut(0, k);
                column[j] = column[..j]
                    .iter()
                    .zip(&multipliers)
                    .fold(column[j], |sum, (&u, &l)| sum - l * u);
            }
        }
        let (done, mut columns) = (pivots.len(), a.vectors(s));
        sweep!(s, span in done..m, {
            columns.store(span, done - 1, s.product(columns.load(span, done - 1), reciprocal));
        });
    });
}

/// Scales by a pivot that has no safe reciprocal. A zero pivot leaves its column as it is.
#[cold]
pub(crate) fn divide<T: Scalar>(column: &mut [T], pivot: T) {
    if pivot != T::ZERO {
        column.iter_mut().for_each(|x| *x = x.quotient(pivot));
    }
}
