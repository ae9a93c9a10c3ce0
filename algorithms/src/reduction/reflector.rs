//! One Householder reflector, in a matrix that has been scaled to a norm near 1.

use tilerun_tile_kernels::{Real, Scalar, kernels};

/// The `I - tau·v·vᴴ` whose adjoint takes x to `beta` times the first unit vector.
pub(crate) struct Reflector<T> {
    pub beta: f64,
    pub tau: T,
    /// What turned the rest of x into the rest of v. It is 0 if that was negligible.
    pub factor: T,
}

impl<T: Scalar> Reflector<T> {
    /// Replaces x by v, whose first element is 1.
    #[inline]
    pub fn new(x: &mut [T]) -> Self {
        let (first, kernels) = (std::mem::replace(&mut x[0], T::ONE), kernels::<T>());
        let (rest, tiny) = (&mut x[1..], T::Real::MIN_POSITIVE / T::Real::EPSILON);
        let squares = kernels.inner_product(rest, rest).re();
        let length = match squares < tiny {
            true => first.modulus(),
            false => (squares + first.modulus_squared()).sqrt(),
        };
        let beta = if first.re() < T::Real::ZERO { length } else { -length };
        let difference = first - T::from_real(beta);
        let factor = if squares < tiny { T::ZERO } else { T::ONE.quotient(difference) };
        kernels.combination(factor, rest, &[]);
        if squares < tiny && (first.im() == T::Real::ZERO || length < tiny) {
            return Reflector { beta: first.re().to_f64(), tau: T::ZERO, factor };
        }
        let tau = -difference.divided(beta);
        Reflector { beta: beta.to_f64(), tau, factor }
    }
}
