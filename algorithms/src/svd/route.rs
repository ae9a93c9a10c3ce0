//! The ways that the SVD takes.

use crate::tuning::bits;

/// The ways to a bidiagonal matrix.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum SvdRoute {
    /// The matrix itself is reduced.
    Direct,
    /// It is factored, and R is reduced.
    QrFirst,
}

impl SvdRoute {
    /// The way for a matrix that is not wide.
    pub fn of((m, n): (usize, usize)) -> Self {
        if n > 0 && m as f64 >= bits::SVD_TALL * n as f64 { Self::QrFirst } else { Self::Direct }
    }
}
