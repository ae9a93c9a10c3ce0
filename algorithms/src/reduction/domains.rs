//! The reductions to a band by tile QR, whose tasks run where the tiles are. Only the top of each
//! domain travels between ranks, where LAPACK's reflectors would gather every column on one.

use tilerun_tile_kernels::{Scalar, Side, Transpose};

use crate::problem::Result;
use crate::qr::SharedQrFactors;
use crate::qr::graph::{apply_q, qr};
use crate::tiles::Tiles;

/// Reflects A from the left, so that only an upper triangle remains of its first tile column. For a
/// `similarity`, the rest of A is square, and is reflected from the right as well.
pub(super) fn clear_by_domains<T: Scalar>(
    a: Tiles<T>,
    domains: usize,
    similarity: bool,
) -> Result<()> {
    let (panel, rest) = (a.col(.., 0), a.block(.., 1..));
    let q = SharedQrFactors::temporary(panel, domains);
    qr(panel, &q)?;
    apply_q(Side::Left, Transpose::Adjoint, panel, &q, rest)?;
    if similarity {
        apply_q(Side::Right, Transpose::No, panel, &q, rest)?;
    }
    q.release();
    Ok(())
}
