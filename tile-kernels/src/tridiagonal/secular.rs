//! The secular equation `1 + Σ z² / (D - λ) = 0` of divide and conquer, and its eigenvectors.
//!
//! A pole D is `d`, or for singular values `d²`. Each λ is kept as an offset from the nearest pole,
//! so that every `D - λ` is right to a few roundings, however small it is.

use crate::access::{Whole, registers_of};
use crate::arch::{Simd, enter};

/// The points at which sums are taken side by side.
pub const POINTS: usize = 8;

/// One number for each point.
pub type PerPoint = [f64; POINTS];

/// The numbers d, and whether the poles are their squares.
#[derive(Clone, Copy)]
pub struct Poles<'a> {
    /// The numbers.
    pub d: &'a [f64],
    /// Whether they are squared.
    pub squared: bool,
}

/// Values of λ.
#[derive(Clone, Copy, Default)]
pub struct Points {
    /// The d of the pole that each is measured from.
    pub origins: PerPoint,
    /// How far above that pole it is.
    pub offsets: PerPoint,
}

impl Points {
    /// Lets the first point stand in for those from `count` on, which would else divide by zero.
    #[inline]
    pub fn pad(&mut self, count: usize) {
        for k in count..POINTS {
            (self.origins[k], self.offsets[k]) = (self.origins[0], self.offsets[0]);
        }
    }
}

impl Poles<'_> {
    /// How far the pole of `d` is above that of `origin`.
    #[inline(always)]
    pub fn apart(self, d: f64, origin: f64) -> f64 {
        if self.squared { (d - origin) * (d + origin) } else { d - origin }
    }

    #[inline(always)]
    fn all_apart<S: Simd<f64>>(self, s: S, d: S::V, origin: S::V) -> S::V {
        if self.squared { s.mul(s.sub(d, origin), s.add(d, origin)) } else { s.sub(d, origin) }
    }
}

/// For each point, with `t = z² / (D - λ)`: `Σ t`, `Σ |t|`, and `Σ t·(D - E) / (D - λ)²` for each of
/// two `ends` E, which are given as offsets too.
pub fn secular_sums<S: Simd<f64>>(
    s: S,
    poles: Poles,
    z: &[f64],
    points: &Points,
    ends: &[PerPoint; 2],
) -> [PerPoint; 4] {
    enter!(s, {
        let mut all = [[0.0; POINTS]; 4];
        for i in (0..POINTS).step_by(S::LANES) {
            let (origin, offset) = (s.read(&points.origins[i..]), s.read(&points.offsets[i..]));
            let (ends, mut sums) = ([s.read(&ends[0][i..]), s.read(&ends[1][i..])], [s.zero(); 4]);
            for (&d, &z) in poles.d.iter().zip(z) {
                let pole = poles.all_apart(s, s.splat(d), origin);
                let reciprocal = s.div(s.splat(1.0), s.sub(pole, offset));
                let term = s.mul(s.splat(z * z), reciprocal);
                let cubed = s.mul(term, s.mul(reciprocal, reciprocal));
                (sums[0], sums[1]) = (s.add(sums[0], term), s.add(sums[1], s.abs(term)));
                for k in 0..2 {
                    sums[2 + k] = s.mul_add(cubed, s.sub(pole, ends[k]), sums[2 + k]);
                }
            }
            for k in 0..4 {
                s.write(&mut all[k][i..], sums[k]);
            }
        }
        all
    })
}

/// For each of `own`, which are some of the d, the z² with which `roots` solve the equation exactly.
/// That is Löwner's formula, and what keeps the eigenvectors orthogonal. Root i is just above pole i.
pub fn exact_weights<S: Simd<f64>>(
    s: S,
    poles: Poles,
    roots: &[Points],
    own: &PerPoint,
) -> PerPoint {
    enter!(s, {
        let (mut all, one) = ([0.0; POINTS], s.splat(1.0));
        for i in (0..POINTS).step_by(S::LANES) {
            let (own, mut weights) = (s.read(&own[i..]), one);
            for (d, roots) in poles.d.chunks(POINTS).zip(roots) {
                // Two factors at a time share a division, and cannot underflow.
                let (mut above, mut below) = (one, one);
                for (k, &d) in d.iter().enumerate() {
                    let origin = poles.all_apart(s, s.splat(roots.origins[k]), own);
                    let pole = poles.all_apart(s, s.splat(d), own);
                    above = s.mul(above, s.add(origin, s.splat(roots.offsets[k])));
                    below = s.mul(below, s.if_greater(s.abs(pole), s.zero(), pole, one));
                    if k % 2 == 1 {
                        (weights, above, below) = (s.mul(weights, s.div(above, below)), one, one);
                    }
                }
                if d.len() % 2 == 1 {
                    weights = s.mul(weights, s.div(above, below));
                }
            }
            s.write(&mut all[i..], weights);
        }
        all
    })
}

/// For the vector `v = z / (D - λ)` of each point: `Σ v²`, `Σ (d·v)²`, and its products with `rows`.
pub fn vector_sums<S: Simd<f64>>(
    s: S,
    poles: Poles,
    z: &[f64],
    points: &Points,
    rows: [&[f64]; 2],
) -> [PerPoint; 4] {
    enter!(s, {
        let mut all = [[0.0; POINTS]; 4];
        for i in (0..POINTS).step_by(S::LANES) {
            let (origin, offset) = (s.read(&points.origins[i..]), s.read(&points.offsets[i..]));
            let mut sums = [s.zero(); 4];
            for ((&d, &z), (&first, &last)) in
                poles.d.iter().zip(z).zip(rows[0].iter().zip(rows[1]))
            {
                let v = s.div(s.splat(z), s.sub(poles.all_apart(s, s.splat(d), origin), offset));
                let u = s.mul(v, s.splat(d));
                (sums[0], sums[1]) = (s.mul_add(v, v, sums[0]), s.mul_add(u, u, sums[1]));
                sums[2] = s.mul_add(v, s.splat(first), sums[2]);
                sums[3] = s.mul_add(v, s.splat(last), sums[3]);
            }
            for k in 0..4 {
                s.write(&mut all[k][i..], sums[k]);
            }
        }
        all
    })
}

/// Sets `v` to `scale·z / (D - λ)`, for the λ with this origin and offset.
pub fn secular_vector<S: Simd<f64>>(
    s: S,
    poles: Poles,
    z: &[f64],
    [origin, offset, scale]: [f64; 3],
    v: &mut [f64],
) {
    enter!(s, {
        let (whole, len) = (v.len() / S::LANES * S::LANES, v.len());
        let (d, z) = (&poles.d[..len], &z[..len]);
        for at in registers_of::<f64, S>(whole) {
            let pole = poles.all_apart(s, s.get(&d[..whole], at), s.splat(origin));
            let quotient = s.div(s.get(&z[..whole], at), s.sub(pole, s.splat(offset)));
            s.set(&mut v[..whole], at, s.mul(quotient, s.splat(scale)));
        }
        (whole..len).for_each(|j| v[j] = z[j] / (poles.apart(d[j], origin) - offset) * scale);
    });
}
