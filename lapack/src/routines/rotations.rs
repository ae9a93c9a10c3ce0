//! Plane rotations: Givens's, and the modified ones that need no square root.

use tilerun::{Real, Scalar};
use tilerun_tile_kernels::kernels;

use crate::abi::{Array, Count, Int, Result, Vector};

/// A matrix, row after row.
type Square<R> = [[R; 2]; 2];

// The first element of the `param` of a modified rotation says which elements of its matrix follow.
const IDENTITY: f64 = -2.0;
const WHOLE: f64 = -1.0;
/// The diagonal is 1.
const OFF_DIAGONAL: f64 = 0.0;
/// The others are 1 above the diagonal and −1 below.
const DIAGONAL: f64 = 1.0;

/// A modified rotation keeps its weights within the square of this factor from 1.
const RESCALING: f64 = 4096.0;

pub fn rot<T: Scalar>(
    Count(n): Count,
    x: Array<T>,
    incx: Int,
    y: Array<T>,
    incy: Int,
    c: T::Real,
    s: T::Real,
) -> Result {
    apply([[c, s], [-s, c]], x.spaced(n, incx), y.spaced(n, incy));
    Ok(())
}

pub fn rotm<R: Real>(
    Count(n): Count,
    x: Array<R>,
    incx: Int,
    y: Array<R>,
    incy: Int,
    param: Array<R>,
) -> Result {
    let p = param.vector(5);
    let h = match p[0].to_f64() {
        IDENTITY => return Ok(()),
        OFF_DIAGONAL => [[R::ONE, p[3]], [p[2], R::ONE]],
        flag if flag < OFF_DIAGONAL => [[p[1], p[3]], [p[2], p[4]]],
        _ => [[p[1], R::ONE], [-R::ONE, p[4]]],
    };
    apply(h, x.spaced(n, incx), y.spaced(n, incy));
    Ok(())
}

fn apply<T: Scalar>(h: Square<T::Real>, x: Vector<T>, y: Vector<T>) {
    if let Some((x, y)) = x.slice_mut_beside(y) {
        return kernels().rotate(h, x, y);
    }
    for k in 0..x.len() {
        let old = (x.at(k), y.at(k));
        y.put(k, old.0.scaled(h[1][0]) + old.1.scaled(h[1][1]));
        x.put(k, old.0.scaled(h[0][0]) + old.1.scaled(h[0][1]));
    }
}

/// The rotation that takes (a, b) to (r, 0), where r has the sign of the larger. Then a is r, and b is
/// the one number from which c and s can be found again.
pub fn rotg<R: Real>(a: Array<R>, b: Array<R>, c: Array<R>, s: Array<R>) -> Result {
    let (a, b) = (a.spaced(1, 1), b.spaced(1, 1));
    let (f, g) = (a.at(0).to_f64(), b.at(0).to_f64());
    let f_leads = f.abs() > g.abs();
    let r = f.hypot(g).copysign(if f_leads { f } else { g });
    let [r, z, cosine, sine] = match (f, g) {
        (_, 0.0) => [f, 0.0, 1.0, 0.0],
        (0.0, _) => [g, 1.0, 0.0, 1.0],
        _ if f_leads => [r, g / r, f / r, g / r],
        _ => [r, if R::from_f64(f / r) == R::ZERO { 1.0 } else { r / f }, f / r, g / r],
    }
    .map(R::from_f64);
    c.set(cosine);
    s.set(sine);
    a.put(0, r);
    b.put(0, z);
    Ok(())
}

/// The same with a real c, where r has the phase of a, and b stays.
pub fn complex_rotg<T: Scalar>(a: Array<T>, b: Array<T>, c: Array<T::Real>, s: Array<T>) -> Result {
    let (a, g) = (a.spaced(1, 1), b.get());
    let (f, largest_part) = (a.at(0), |z: T| z.re().modulus().max_or_nan(z.im().modulus()));
    let phase = |z: T| {
        let z = z.divided(largest_part(z));
        z.divided(z.modulus())
    };
    let (r, cosine, sine) = if g == T::ZERO {
        (f, T::Real::ONE, T::ZERO)
    } else if f == T::ZERO {
        (T::from_real(g.modulus()), T::Real::ZERO, phase(g).conj())
    } else {
        let (scale, phase) = (largest_part(f).max_or_nan(largest_part(g)), phase(f));
        let (f, g) = (f.divided(scale), g.divided(scale));
        let length = (f.modulus_squared() + g.modulus_squared()).sqrt();
        (phase.scaled(length).scaled(scale), f.modulus() / length, phase * g.conj().divided(length))
    };
    c.set(cosine);
    s.set(sine);
    a.put(0, r);
    Ok(())
}

/// The modified rotation that zeroes the second element of `(√d1·x1, √d2·y1)`.
pub fn rotmg<R: Real>(d1: Array<R>, d2: Array<R>, x1: Array<R>, y1: R, param: Array<R>) -> Result {
    let ([d1, d2, x1], param) = ([d1, d2, x1].map(|x| x.spaced(1, 1)), param.vector_mut(5));
    let mut rotation = Modified::new([d1.at(0), d2.at(0)], x1.at(0), y1);
    if rotation.flag != IDENTITY {
        rotation.rescale();
    }
    let Modified { flag, h, weights, x } = rotation;
    param[0] = R::from_f64(flag);
    if flag == WHOLE || flag == DIAGONAL {
        (param[1], param[4]) = (h[0][0], h[1][1]);
    }
    if flag == WHOLE || flag == OFF_DIAGONAL {
        (param[2], param[3]) = (h[1][0], h[0][1]);
    }
    d1.put(0, weights[0]);
    d2.put(0, weights[1]);
    x1.put(0, x);
    Ok(())
}

/// A modified rotation, with the weights and the first element that it leaves.
struct Modified<R> {
    flag: f64,
    h: Square<R>,
    weights: [R; 2],
    x: R,
}

impl<R: Real> Modified<R> {
    /// Divides by the element of greater weight, so that no factor is large.
    fn new(weights @ [d1, d2]: [R; 2], x: R, y: R) -> Self {
        let (zero, one, dx, dy) = (R::ZERO, R::ONE, d1 * x, d2 * y);
        let impossible = Modified { flag: WHOLE, h: [[zero; 2]; 2], weights: [zero; 2], x: zero };
        if d1 < zero {
            impossible
        } else if dy == zero {
            Modified { flag: IDENTITY, h: [[one, zero], [zero, one]], weights, x }
        } else if (dx * x).modulus() > (dy * y).modulus() {
            let h = [[one, dy / dx], [-y / x, one]];
            let determinant = one - h[0][1] * h[1][0];
            if determinant <= zero {
                return impossible;
            }
            let weights = weights.map(|d| d / determinant);
            Modified { flag: OFF_DIAGONAL, h, weights, x: x * determinant }
        } else if dy * y < zero {
            impossible
        } else {
            let h = [[dx / dy, one], [-one, x / y]];
            let determinant = one + h[0][0] * h[1][1];
            let weights = [d2, d1].map(|d| d / determinant);
            Modified { flag: DIAGONAL, h, weights, x: y * determinant }
        }
    }

    /// Moves powers of two from each weight into its row, so that a chain of rotations cannot underflow.
    fn rescale(&mut self) {
        let limit = RESCALING * RESCALING;
        for row in 0..2 {
            while self.weights[row] != R::ZERO && self.weights[row].is_finite() {
                let factor = R::from_f64(match self.weights[row].to_f64().abs() {
                    size if size <= 1.0 / limit => 1.0 / RESCALING,
                    size if size >= limit => RESCALING,
                    _ => break,
                });
                self.flag = WHOLE;
                self.weights[row] = self.weights[row] / (factor * factor);
                self.h[row] = self.h[row].map(|element| element * factor);
                if row == 0 {
                    self.x *= factor;
                }
            }
        }
    }
}
