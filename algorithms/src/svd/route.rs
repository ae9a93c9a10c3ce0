//! The ways that the SVD takes.

use crate::tuning::bits;

/// The ways to a bidiagonal matrix.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum SvdRoute {
    /// The matrix itself is reduced.
    Direct,
    /// It is factored, and R is reduced.
    QrFirst,
    /// It goes to tiles and then to a band, from which no vectors can be had.
    Band,
}

impl SvdRoute {
    /// The way for a matrix that is not wide.
    pub fn of<T>((m, n): (usize, usize), for_vectors: bool, tile_size: usize) -> Self {
        let tiles = (n / tile_size).saturating_pow(2);
        if !for_vectors && tiles >= bits::BAND_TILES * size_of::<f64>() / size_of::<T>() {
            Self::Band
        } else if is_tall((m, n)) {
            Self::QrFirst
        } else {
            Self::Direct
        }
    }
}

/// Whether a QR pays, before the reduction.
pub(super) fn is_tall((m, n): (usize, usize)) -> bool {
    n > 0 && m as f64 >= bits::SVD_TALL * n as f64
}
