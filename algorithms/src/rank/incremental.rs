//! Incremental condition estimation, after Bischof: the extreme singular values of each leading
//! triangle of R follow from those of the one before.

use tilerun_tile_kernels::{MatRef, Real, Scalar, kernels};

use crate::problem::Result;
use crate::workspace::reserved;

/// The order of the largest leading triangle of a column-major R that is regular, and whose reciprocal
/// condition number is estimated to be at least `tolerance`. A first element that is not zero counts.
pub fn rank<T: Scalar>(r: MatRef<T>, tolerance: f64) -> Result<usize> {
    let order = r.rows().min(r.cols());
    if order == 0 || r.at(0, 0) == T::ZERO {
        return Ok(0);
    }
    let start = || -> Result<_> {
        let mut x = reserved(order)?;
        x.push(T::ONE);
        Ok(Estimate { x, value: r.at(0, 0).modulus().to_f64() })
    };
    let (mut smallest, mut largest) = (start()?, start()?);
    let is_lost = |&k: &usize| {
        smallest.extend(&r.run(0, k)[..=k], Extreme::Smallest);
        largest.extend(&r.run(0, k)[..=k], Extreme::Largest);
        !(smallest.value > 0.0 && smallest.value >= tolerance * largest.value)
    };
    Ok((1..order).find(is_lost).unwrap_or(order))
}

enum Extreme {
    Smallest,
    Largest,
}

/// A unit vector x, and the `value` of `‖xᴴ·R‖`.
struct Estimate<T> {
    x: Vec<T>,
    value: f64,
}

impl<T: Scalar> Estimate<T> {
    /// Takes in one more column. The best vector `(s·x, c)` is a singular vector of a 2×2 triangle.
    fn extend(&mut self, column: &[T], extreme: Extreme) {
        let k = self.x.len();
        let (above, corner) = (kernels().inner_product(&self.x, &column[..k]), column[k]);
        let sizes = [self.value, above.modulus().to_f64(), corner.modulus().to_f64()];
        let scale = sizes.into_iter().fold(0.0, f64::max);
        // The triangle is [[f, g], [0, h]].
        let [f, g, h] = sizes.map(|size| size / scale);
        let largest = ((f + h).hypot(g) + (f - h).hypot(g)) / 2.0;
        let (gap, coupling) = ((f * f + g * g - h * h) / 2.0, g * h);
        let long = (gap.abs() + gap.hypot(coupling)).max(f64::MIN_POSITIVE);
        let (s, c) = if gap >= 0.0 { (long, coupling) } else { (coupling, long) };
        let (value, s, c) = match extreme {
            Extreme::Largest => (largest, s, c),
            Extreme::Smallest => (f / largest * h, -c, s),
        };
        let weight = |of: T, size: f64| phase(of).scaled(Real::from_f64(size / s.hypot(c)));
        kernels().combination(weight(above, s), &mut self.x, &[]);
        self.x.push(weight(corner, c));
        self.value = value * scale;
    }
}

fn phase<T: Scalar>(x: T) -> T {
    let size = x.modulus();
    if x == T::ZERO { T::ONE } else { T::from_parts(x.re() / size, x.im() / size) }
}
