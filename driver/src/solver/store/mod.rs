//! Factors on disk: ordinary matrix files, beside a manifest that says what they are.

mod read;
mod write;

pub use read::Stored;
pub use write::Destination;

use crate::number::Precision;
use crate::solver::method::Method;
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;

const MANIFEST: &str = "manifest.json";
const FORMAT: &str = "tilerun-factors";
const VERSION: u32 = 1;

/// The part of the manifest that no version may change.
#[derive(Serialize, Deserialize)]
struct Signature {
    format: String,
    version: u32,
}

#[derive(Serialize, Deserialize)]
pub struct Manifest {
    #[serde(flatten)]
    signature: Signature,
    pub method: Method,
    pub rows: usize,
    pub cols: usize,
    pub precision: Precision,
    pub complex: bool,
    /// The 1-norm of the matrix, for Cholesky and LU.
    norm: Option<f64>,
    /// Estimated once, for all solves. The QR of a wide matrix has none.
    rcond: Option<f64>,
    /// Whether solutions from these factors have correct digits. Early manifests do not say.
    trusted: Option<bool>,
    /// The file of each factor.
    files: BTreeMap<String, String>,
}
