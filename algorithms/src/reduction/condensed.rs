//! What a reduction leaves.

use crate::problem::Result;
use crate::workspace::filled;

/// A real symmetric tridiagonal matrix, or an upper bidiagonal one.
#[derive(Debug)]
pub(crate) struct Condensed {
    pub diagonal: Vec<f64>,
    /// What lies right of each of those. The last is 0.
    pub beside: Vec<f64>,
}

impl Condensed {
    pub fn zeros(n: usize) -> Result<Self> {
        Ok(Condensed { diagonal: filled(n, 0.0)?, beside: filled(n, 0.0)? })
    }

    pub fn order(&self) -> usize {
        self.diagonal.len()
    }
}
