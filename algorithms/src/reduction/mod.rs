//! Unitary reductions: from tiles to a band, which is nearly all the arithmetic, and from the band
//! to two diagonals.

mod band;
mod chase;

pub(crate) use band::to_band;
pub(crate) use chase::{Band, Bidiagonal};
