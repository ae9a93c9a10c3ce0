//! The memory that QR takes for a badly scaled matrix, which only its entries tell.

use crate::engine::Engine;
use crate::failure::{Failure, Result};
use crate::number::Number;
use tilerun::runtime::trim_pool;
use tilerun::{Qr, TileMatrix};

/// Refuses the QR of A, or the LQ of a wide one, if the copies that keep its light rows do not fit.
pub fn admit<T: Number>(engine: &Engine, name: &str, a: &TileMatrix<T>) -> Result<()> {
    if !Qr::needs_copies(a)? {
        return Ok(());
    }
    trim_pool();
    let shape = a.shape();
    let copies = 2.0 * (engine.bytes::<T>(shape) + engine.q_bytes::<T>(shape));
    let bytes = copies + engine.sides_bytes::<T>(shape, 1);
    engine.require(name, shape, bytes).map_err(|failure| match failure {
        Failure::Input(refusal) => Failure::Input(format!(
            "{refusal}; that is for two more copies, which QR needs as it is badly scaled"
        )),
        other => other,
    })
}
