//! The reduction of a tile matrix to an upper band, one tile wide, by reflectors from both sides.

use tilerun_tile_kernels::{Part, Scalar};

use super::chase::Band;
use super::domains::clear_by_domains;
use crate::problem::Result;
use crate::qr::householder;
use crate::tiles::Tiles;

/// Reduces an A that is not wide, and copies the result to `band`.
pub fn to_band<T: Scalar>(a: Tiles<T>, domains: usize, band: &mut Band<T>) -> Result<()> {
    let (n, side) = (a.cols(), a.tile_size());
    for k in 0..n {
        clear_first_column(a.block(k.., k..), domains)?;
        if k + 1 < n {
            clear_first_column(a.block(k.., k + 1..).transposed(), domains)?;
        }
    }
    for k in 0..n {
        for (j, part) in (k..n).zip([Part::Upper, Part::Lower]) {
            a.at(k, j).wait(|tile| band.insert((k * side, j * side), tile, part))?;
        }
    }
    Ok(())
}

/// Reflects A from the left, so that only an upper triangle remains of its first tile column.
fn clear_first_column<T: Scalar>(a: Tiles<T>, domains: usize) -> Result<()> {
    if domains > 1 {
        return clear_by_domains(a, domains, false);
    }
    let panel = a.col(.., 0);
    let tau = panel.temporary((panel.shape().0.min(panel.shape().1), 1));
    householder::factor(panel, tau.tiles());
    if a.cols() > 1 {
        householder::apply(panel, tau.tiles(), true, a.block(.., 1..));
    }
    Ok(())
}
