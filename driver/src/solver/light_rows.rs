//! The memory that QR takes for a badly scaled matrix, which only its entries tell.

use crate::engine::Engine;
use crate::failure::{Failure, Result};
use crate::number::Number;
use tilerun::runtime::trim_pool;
use tilerun::{Norm, Part, Real, TileMatrix, graph};

/// The ratio of sizes from which the library takes a row to be light.
const SPREAD: f64 = 4096.0;

/// Refuses the QR of A, or the LQ of a wide one, if the copies that keep its light rows do not fit.
pub fn admit<T: Number>(engine: &Engine, name: &str, a: &TileMatrix<T>) -> Result<()> {
    if !has_light_rows(a)? {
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

/// The rule of [`tilerun::Qr`], for the tall one of A and its transpose.
fn has_light_rows<T: Number>(a: &TileMatrix<T>) -> Result<bool> {
    let (short, wide) = (a.rows().min(a.cols()), a.rows() < a.cols());
    if short < 2 {
        return Ok(false);
    }
    let rows = nonzero_sizes(a, !wide)?;
    let heavy = count_heavy(&rows);
    if heavy == rows.len() {
        return Ok(false);
    }
    let cols = nonzero_sizes(a, wide)?;
    Ok(heavy <= short.max(rows.len() / 2) || count_heavy(&cols) < cols.len())
}

/// The 1-norms of the rows, or else of the columns.
fn nonzero_sizes<T: Number>(a: &TileMatrix<T>, of_rows: bool) -> Result<Vec<T::Real>> {
    let mut sizes = a.context().run([a.rows(), a.cols(), 1], |s| {
        let shared = a.share_ref(s);
        let lines = if of_rows { shared.tiles().transposed() } else { shared.tiles() };
        graph::column_norms(Norm::One, lines, Part::Full)
    })?;
    sizes.retain(|size| size.to_f64() > 0.0);
    Ok(sizes)
}

fn count_heavy<R: Real>(sizes: &[R]) -> usize {
    let sizes = sizes.iter().map(|size| size.to_f64());
    let least = sizes.clone().fold(0.0, f64::max) / SPREAD;
    sizes.filter(|&size| size > least).count()
}
