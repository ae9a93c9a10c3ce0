//! The singular values of a bidiagonal matrix, by implicit QR with Wilkinson's shift.
//!
//! The stages before leave errors of ε times the largest value, so that is the accuracy sought here.

use crate::{Error, Result};

/// The bound on the sweeps, for each value. About two are the rule.
const SWEEPS_PER_VALUE: usize = 30;

/// An upper bidiagonal matrix whose squares do not overflow.
pub(super) struct Bidiagonal {
    pub diagonal: Vec<f64>,
    pub above: Vec<f64>,
}

impl Bidiagonal {
    /// The singular values, largest first.
    pub fn singular_values(self) -> Result<Vec<f64>> {
        let Bidiagonal { diagonal: mut d, above: mut e } = self;
        let largest = d.iter().chain(&e).fold(0.0, |largest, x| x.abs().max(largest));
        let negligible = |x: &f64| x.abs() <= 0.5 * f64::EPSILON * largest;
        let steps = SWEEPS_PER_VALUE * d.len();
        let (mut sweeps, mut end, mut fresh_below) = (0..steps, d.len(), d.len());
        while end > 1 {
            // The last block that does not fall apart.
            let start = e[..end - 1].iter().rposition(negligible).map_or(0, |k| k + 1);
            if start > 0 {
                e[start - 1] = 0.0;
            }
            if start + 1 == end {
                end -= 1;
                continue;
            }
            sweeps.next().ok_or(Error::NoConvergence { steps })?;
            let (d, e) = (&mut d[start..end], &mut e[start..end - 1]);
            // Small values gather at the bottom, so a new block starts with its small end there.
            if end <= fresh_below && d[0].abs() < d[d.len() - 1].abs() {
                d.reverse();
                e.reverse();
            }
            fresh_below = start;
            match d.iter().position(negligible) {
                Some(k) => split_at_zero(d, e, k),
                None => sweep(d, e),
            }
        }
        d.iter_mut().for_each(|x| *x = x.abs());
        d.sort_unstable_by(|a, b| b.total_cmp(a));
        Ok(d)
    }
}

/// The cosine and sine that turn (f, g) into (r, 0), and r.
#[inline]
fn rotation(f: f64, g: f64) -> (f64, f64, f64) {
    let square = f * f + g * g;
    if square < f64::MIN_POSITIVE / f64::EPSILON {
        return (1.0, 0.0, f);
    }
    let r = square.sqrt();
    (f / r, g / r, r)
}

/// Takes `d[k]` as zero, and rotates away the element beside it, or for the last, above it.
fn split_at_zero(d: &mut [f64], e: &mut [f64], mut k: usize) {
    d[k] = 0.0;
    if k == e.len() {
        d.reverse();
        e.reverse();
        k = 0;
    }
    let mut bulge = std::mem::take(&mut e[k]);
    for (j, d) in d.iter_mut().enumerate().skip(k + 1) {
        let (cos, sin, r) = rotation(*d, bulge);
        *d = r;
        if let Some(e) = e.get_mut(j) {
            (bulge, *e) = (-sin * *e, cos * *e);
        }
    }
}

/// The eigenvalue of the last 2×2 block of `Bᵀ·B` that is nearer to its last element.
fn shift(d: &[f64], e: &[f64]) -> f64 {
    let k = e.len() - 1;
    let before = if k > 0 { e[k - 1] } else { 0.0 };
    let (top, bottom) = (d[k] * d[k] + before * before, d[k + 1] * d[k + 1] + e[k] * e[k]);
    let (half, off) = (0.5 * (top - bottom), d[k] * e[k]);
    bottom - off * off / (half + (half * half + off * off).sqrt().copysign(half))
}

/// One step of QR on `Bᵀ·B`, as rotations of B from the right and the left in turn.
fn sweep(d: &mut [f64], e: &mut [f64]) {
    let (mut f, mut bulge) = (d[0] * d[0] - shift(d, e), d[0] * e[0]);
    let (mut diagonal, mut above) = (d[0], e[0]);
    for k in 0..e.len() {
        let (cos, sin, r) = rotation(f, bulge);
        if k > 0 {
            e[k - 1] = r;
        }
        let (upper, lower) = (cos * above - sin * diagonal, cos * d[k + 1]);
        let (cos, sin, r) = rotation(cos * diagonal + sin * above, sin * d[k + 1]);
        let next = e.get(k + 1).copied().unwrap_or(0.0);
        d[k] = r;
        (f, diagonal) = (cos * upper + sin * lower, cos * lower - sin * upper);
        (bulge, above) = (sin * next, cos * next);
    }
    (e[e.len() - 1], d[e.len()]) = (f, diagonal);
}
