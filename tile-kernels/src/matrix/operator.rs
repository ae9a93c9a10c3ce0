//! A triangular matrix as something that acts on another.

use super::options::{Side, Triangular};
use super::scalar::Scalar;
use super::view::{MatMut, MatRef};

/// What a triangular matrix does to another.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Action {
    /// Multiplies by its inverse.
    Solve,
    /// Multiplies by it.
    Multiply,
}

/// What takes X to `A⁻¹·X` or `A·X`, for a triangular A.
#[derive(Clone, Copy)]
pub struct Operator<'a, T> {
    /// Which of the two.
    pub action: Action,
    /// A.
    pub a: MatRef<'a, T>,
    /// How to read A.
    pub form: Triangular,
}

impl<T: Scalar> Operator<'_, T> {
    /// The same as it acts from `side`: itself and X, or the transposes of both.
    #[inline(always)]
    pub fn as_left(self, side: Side, x: MatMut<T>) -> (Self, MatMut<T>) {
        let turned = Operator { a: self.a.transposed(), form: self.form.transposed(), ..self };
        if side == Side::Left { (self, x) } else { (turned, x.transposed()) }
    }
}
