//! Factors on disk: ordinary matrix files, beside a manifest that says what they are.

mod checksum;
mod entries;
mod read;
mod write;

pub use read::Stored;
pub use write::Destination;

use crate::number::Precision;
use crate::solver::method::Method;
use serde::{Deserialize, Serialize};
use std::collections::{BTreeMap, BTreeSet};

const MANIFEST: &str = "manifest.json";
const FORMAT: &str = "tilerun-factors";
const VERSION: u32 = 1;

/// Rounding can leave an estimate a little above 1.
const MOST_RCOND: f64 = 1.01;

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
    /// By the name of each file, and of the manifest itself. The first release wrote none.
    checksums: Option<BTreeMap<String, String>>,
}

impl Manifest {
    /// Says what no factorization could have left.
    fn check(&self) -> Result<(), String> {
        let factors = match self.method {
            Method::Cholesky => "L",
            Method::Lu => "L, P, U",
            Method::Qr => "Q, R",
        };
        let method = self.method.name();
        let listed = self.files.keys().cloned().collect::<Vec<_>>().join(", ");
        Err(if self.method != Method::Qr && self.rows != self.cols {
            format!("{method} factors must be square")
        } else if listed != factors {
            format!("{method} has the factors {factors}, but `files` lists {listed:?}")
        } else if self.files.values().collect::<BTreeSet<_>>().len() < self.files.len() {
            "two factors have the same file".into()
        } else if self.precision == Precision::Mixed {
            "factors are in f64 or f32, not in mixed precision".into()
        } else if self.norm.is_some_and(|norm| norm <= 0.0 && self.rows > 0) {
            "the norm must be positive".into()
        } else if self.rcond.is_some_and(|rcond| !(0.0..=MOST_RCOND).contains(&rcond)) {
            "rcond must be between 0 and 1".into()
        } else {
            return Ok(());
        })
    }
}
