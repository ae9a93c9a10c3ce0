//! The SPU's f32, as bits. It rounds toward zero and reads a subnormal as zero. It has no infinity
//! and no NaN: the largest exponent is an ordinary one, and a result beyond it saturates.

const SIGN: u32 = 1 << 31;
const FRACTION_BITS: u32 = 23;
const FRACTION: u32 = (1 << FRACTION_BITS) - 1;
/// How many more bits of fraction an f64 has.
const EXTRA_BITS: u32 = 29;
/// The difference between the biases of f64 and f32, in the place of an f32's exponent.
const REBIAS: u64 = (1023 - 127) << FRACTION_BITS;
const LEAST: u32 = 1 << FRACTION_BITS;

pub(crate) const ONE: u32 = 1.0_f32.to_bits();

#[inline(always)]
pub(crate) fn negated(x: u32) -> u32 {
    x ^ SIGN
}

#[inline(always)]
fn widen(x: u32) -> f64 {
    let size = if x & !SIGN < LEAST { 0 } else { (u64::from(x & !SIGN) + REBIAS) << EXTRA_BITS };
    f64::from_bits(u64::from(x & SIGN) << 32 | size)
}

/// Truncates the f64 with these bits. Every zero is positive.
#[inline(always)]
fn narrow(bits: u64) -> u32 {
    let size = (bits << 1 >> (EXTRA_BITS + 1)).saturating_sub(REBIAS).min(u64::from(!SIGN)) as u32;
    if size < LEAST { 0 } else { (bits >> 32) as u32 & SIGN | size }
}

/// `a·b + c`, truncated once.
#[inline(always)]
pub(crate) fn multiply_add(a: u32, b: u32, c: u32) -> u32 {
    // The product is exact in f64, and Knuth's two-sum gives the error of the sum.
    let (product, c) = (widen(a) * widen(b), widen(c));
    let sum = product + c;
    let share = sum - product;
    let error = (product - (sum - share)) + (c - share);
    narrow(sum.to_bits() - u64::from(error * sum < 0.0))
}

/// An estimate is a line: a number whose last 10 bits hold its slope, in units of 2⁻¹³.
const SLOPE_BITS: u32 = 10;
const UNIT: f64 = 1.0 / 8192.0;
/// The last bits of the argument, which `fi` takes as the place on the line.
const PLACE_BITS: u32 = 19;

/// The chord of `f`, from [1, 2] into [1, 2], over the thirty-second of that range which holds the
/// significand of `x`. The format is the hardware's, but its table may differ in the last bit.
fn chord(x: u32, exponent: i32, f: impl Fn(f64) -> f64) -> u32 {
    if x & !SIGN < LEAST {
        return !SIGN << SLOPE_BITS & !SIGN;
    }
    let part = (x & FRACTION) >> (PLACE_BITS - 1);
    let [left, right] = [part, part + 1].map(|end| f(1.0 + f64::from(end) / 32.0));
    let slope = 2.0 * (left - right);
    let start = left + f64::from(part % 2) * slope / 2.0;
    let start = (((start - 1.0) / UNIT) as u32).min(FRACTION >> SLOPE_BITS);
    (exponent.max(0) as u32) << FRACTION_BITS | start << SLOPE_BITS | (slope / UNIT).round() as u32
}

fn exponent(x: u32) -> i32 {
    (x << 1 >> (FRACTION_BITS + 1)) as i32 - 127
}

pub(crate) fn reciprocal_estimate(x: u32) -> u32 {
    x & SIGN | chord(x, 126 - exponent(x), |m| 2.0 / m)
}

pub(crate) fn reciprocal_root_estimate(x: u32) -> u32 {
    let scale = f64::from(1 + exponent(x).rem_euclid(2));
    chord(x, 126 - exponent(x).div_euclid(2), |m| 2.0 / (scale * m).sqrt())
}

/// The value at `x` of the line that an estimate gave for it.
pub(crate) fn interpolate(x: u32, line: u32) -> u32 {
    let slope = line % (1 << SLOPE_BITS);
    let place = f64::from(x % (1 << PLACE_BITS)) / f64::from(1 << PLACE_BITS);
    let fall = widen(line & !FRACTION) * f64::from(slope) * UNIT * place;
    narrow((widen(line - slope) - fall).to_bits())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn fma(a: f32, b: f32, c: f32) -> u32 {
        multiply_add(a.to_bits(), b.to_bits(), c.to_bits())
    }

    #[test]
    fn results_are_truncated_once() {
        assert_eq!(fma(1e-30, -1.0, 1.0), ONE - 1);
        assert_eq!(fma(1e-30, 1.0, -1.0), negated(ONE - 1));
        assert_eq!(fma(0.99, f32::EPSILON, 1.0), ONE);
        let above = 1.0 + f32::EPSILON;
        assert_eq!(fma(above, above, -1.0 - 2.0 * f32::EPSILON), f32::EPSILON.powi(2).to_bits());
    }

    #[test]
    fn subnormals_are_zero_and_the_last_exponent_is_ordinary() {
        assert_eq!(fma(1e-40, 1e30, 0.0), 0);
        assert_eq!(fma(-1e-20, 1e-20, 0.0), 0);
        assert_eq!(fma(f32::INFINITY, 0.25, 0.0), 2.0_f32.powi(126).to_bits());
        assert_eq!(fma(f32::NAN, 0.0, 1.0), ONE);
        assert_eq!(fma(-1e30, 1e30, 0.0), u32::MAX);
    }

    #[test]
    fn estimates_have_about_twelve_bits() {
        for bits in (1e-30_f32.to_bits()..1e30_f32.to_bits()).step_by(40_009) {
            let x = f64::from(f32::from_bits(bits));
            let value = |x, line| f64::from(f32::from_bits(interpolate(x, line)));
            let inverse = value(negated(bits), reciprocal_estimate(negated(bits)));
            assert!((inverse * x + 1.0).abs() < 3e-4, "1/{x}");
            let root = value(bits, reciprocal_root_estimate(bits));
            assert!((root * x.sqrt() - 1.0).abs() < 3e-4, "1/√{x}");
        }
    }
}
