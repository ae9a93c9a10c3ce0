//! Householder QR of a small matrix, one reflector at a time, with vectors down the columns.
//!
//! One pass multiplies a column into itself and the later ones, and a second updates them. The work is
//! done on a copy, so that a matrix which needs scaling can still be left to [`qr`](super::qr).

use super::householder::Reflector;
use crate::access::{sweep, with_stack};
use crate::arch::{Simd, enter, inlined};
use crate::matrix::{MatMut, Real, Scalar, squares_are_safe};

/// The columns that are taken together: as many as [`Simd::sums`] adds up at once.
const GROUP: usize = 8;

pub fn small_qr<T: Scalar, S: Simd<T>>(s: S, mut a: MatMut<T>, tau: &mut [T]) -> bool {
    let (m, n) = a.shape();
    if !(1..=m).contains(&n) || m > S::SMALL_QR_ROWS || !a.is_column_major() {
        return false;
    }
    // A strip has one register of each column, and then zeros up to the end of a group.
    let strip = n.next_multiple_of(GROUP) * S::LANES;
    with_stack(m.div_ceil(S::LANES) * strip, |copy: &mut [T]| {
        enter!(s, {
            let mut a = a.vectors(s);
            sweep!(s, span in 0..m, {
                for (j, to) in copy[span.index() * strip..].chunks_exact_mut(S::LANES).take(n).enumerate() {
                    s.write(to, a.load(span, j));
                }
            });
            for (j, tau) in tau[..n].iter_mut().enumerate() {
                let (top, below) = copy[j / S::LANES * strip..].split_at_mut(strip);
                let Some(scalar) = reflect(s, (top, below), j, j + 1 == m) else { return false };
                *tau = scalar;
            }
            sweep!(s, span in 0..m, {
                for (j, from) in copy[span.index() * strip..].chunks_exact(S::LANES).take(n).enumerate() {
                    a.store(span, j, s.read(from));
                }
            });
            true
        })
    })
}

/// Makes the reflector of column `j`, applies it to the later ones, and returns its tau. Its diagonal
/// is in the strip `top`.
#[inline(always)]
fn reflect<T: Scalar, S: Simd<T>>(
    s: S,
    (top, below): (&mut [T], &mut [T]),
    j: usize,
    is_last_row: bool,
) -> Option<T> {
    let (strip, own, lane) = (top.len(), j * S::LANES, j % S::LANES);
    let (first, x) = (top[own + lane], s.read(&top[own..]));
    if is_last_row && first.im() == T::Real::ZERO {
        return squares_are_safe(first.modulus_squared()).then_some(T::ZERO);
    }
    let (diagonal, lower) = (s.mask(&(lane..lane + 1), 0), s.mask(&(lane + 1..S::LANES), 0));
    let (mut group, tail) = (j / GROUP * GROUP, s.select(lower, x, s.zero()));
    let mut products = multiply(s, (top, below), (tail, own), group);
    let rest = products[j % GROUP].re();
    let total = rest + first.modulus_squared();
    // The sign of a zero picks the reflector, and the updates here do not keep it.
    if !((is_last_row || squares_are_safe(rest)) && squares_are_safe(total)) || first == T::ZERO {
        return None;
    }
    let Reflector { beta, tau, factor } = Reflector::new(first, total.sqrt(), None);
    let tail = s.product(tail, factor);
    s.write(
        &mut top[own..],
        s.select(diagonal, s.splat(T::from_real(beta)), s.select(lower, tail, x)),
    );
    for_strips(
        below,
        strip,
        #[inline(always)]
        |strip| {
            let v = s.product(s.read(&strip[own..]), factor);
            s.write(&mut strip[own..], v);
        },
    );

    let (v, mut gain) = (s.select(diagonal, s.splat(T::ONE), tail), (tau * factor).conj());
    loop {
        let (mut weights, heads) = ([T::ZERO; GROUP], &top[group * S::LANES..][..GROUP * S::LANES]);
        for k in 0..GROUP {
            if group + k > j {
                weights[k] = tau.conj() * heads[k * S::LANES + lane] + gain * products[k];
            }
        }
        subtract(s, top, v, (group, &weights));
        for_strips(
            below,
            strip,
            #[inline(always)]
            |strip| subtract(s, strip, s.read(&strip[own..]), (group, &weights)),
        );
        group += GROUP;
        if group * S::LANES >= strip {
            return Some(tau);
        }
        (products, gain) = (multiply(s, (top, below), (tail, own), group), tau.conj());
    }
}

/// Like `chunks_exact_mut`, which would divide by the length.
#[inline(always)]
fn for_strips<T>(mut strips: &mut [T], len: usize, mut f: impl FnMut(&mut [T])) {
    while let Some(strip) = strips.split_off_mut(..len) {
        f(strip);
    }
}

/// The products of one column with those of a group. In `top` that column is `tail`, and below it
/// lies at `own`.
#[inline(always)]
fn multiply<T: Scalar, S: Simd<T>>(
    s: S,
    (top, below): (&[T], &mut [T]),
    (tail, own): (S::V, usize),
    group: usize,
) -> [T; GROUP] {
    let mut sums = [s.zero(); GROUP];
    let mut add = inlined(
        #[inline(always)]
        |strip: &[T], x: S::V| {
            let columns = &strip[group * S::LANES..][..GROUP * S::LANES];
            for k in 0..GROUP {
                sums[k] = s.add_conj_product(sums[k], x, s.read(&columns[k * S::LANES..]));
            }
        },
    );
    add(top, tail);
    for_strips(
        below,
        top.len(),
        #[inline(always)]
        |strip| add(strip, s.read(&strip[own..])),
    );
    s.sums(sums)
}

#[inline(always)]
fn subtract<T: Scalar, S: Simd<T>>(
    s: S,
    strip: &mut [T],
    v: S::V,
    (group, weights): (usize, &[T; GROUP]),
) {
    let columns = &mut strip[group * S::LANES..][..GROUP * S::LANES];
    for k in 0..GROUP {
        let column = &mut columns[k * S::LANES..];
        s.write(column, s.sub_product(s.read(column), v, weights[k]));
    }
}
