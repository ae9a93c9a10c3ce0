//! The ways that the reduction of a Hermitian matrix takes.

use crate::tuning::bits;

/// The ways to a tridiagonal matrix.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum EigenRoute {
    /// Each step updates the rest of the matrix, which stays in cache.
    Passes,
    /// The first `count` columns go by panels, until the rest is small enough for that.
    #[allow(missing_docs, reason = "the variant says what it is")]
    Panels { count: usize },
}

impl EigenRoute {
    /// The way for a matrix of order `n`.
    pub fn of<T>(n: usize, tile_size: usize) -> Self {
        let cached = (bits::CACHED_TILES * size_of::<f64>() / size_of::<T>()).isqrt() * tile_size;
        match n.saturating_sub(cached) / bits::REDUCED_PANEL {
            0 => Self::Passes,
            panels => Self::Panels { count: panels * bits::REDUCED_PANEL },
        }
    }
}
