//! The computations that the tables time, each on matrices that are already in tiles.

use std::error::Error;
use std::sync::Arc;
use std::time::Instant;

use tilerun::graph::{self, Pivots, QrFactors};
use tilerun::runtime::policy;
use tilerun::spe::{Builder, Machine, Report};
use tilerun::{Mixed, Pivoting, Real, Runtime, Scalar, Structure, TileMatrix, Triangle};

use crate::wavefront::Wavefront;

pub type Result<T> = std::result::Result<T, Box<dyn Error>>;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Work {
    Cholesky,
    Lu,
    Qr,
    /// Cholesky in f32, refined to f64 for one right-hand side.
    MixedSolve,
}

impl Work {
    pub fn name(self) -> &'static str {
        match self {
            Work::Cholesky => "Cholesky",
            Work::Lu => "LU",
            Work::Qr => "QR",
            Work::MixedSolve => "Mixed solve",
        }
    }

    /// The count that the papers divide by the time.
    pub fn flops(self, n: usize) -> f64 {
        let thirds = match self {
            Work::Cholesky | Work::MixedSolve => 1.0,
            Work::Lu => 2.0,
            Work::Qr => 4.0,
        };
        thirds / 3.0 * (n as f64).powi(3)
    }

    /// The model's report of this work in f32, with `machine` under a built-in policy or `wavefront`.
    pub fn modelled(self, machine: &Machine, policy: &str, n: usize) -> Result<Report> {
        let policy = policy::by_name(policy).unwrap_or_else(|| Arc::new(Wavefront));
        let model = Builder::new(machine.clone()).shared_policy(policy).build()?;
        self.wall_seconds(model.runtime(), n)?;
        Ok(model.take_report())
    }

    /// Does the work, and returns how long this computer took over it.
    pub fn wall_seconds(self, runtime: &Runtime, n: usize) -> Result<f64> {
        let lower = Structure::Hermitian(Triangle::Lower);
        match self {
            Work::Cholesky => {
                let mut a = matrix::<f32>(runtime, (n, n), lower)?;
                timed(|| runtime.scope(|s| graph::cholesky(a.share(s).tiles(), Triangle::Lower))?)
            }
            Work::Lu => {
                let mut a = matrix::<f32>(runtime, (n, n), Structure::General)?;
                let mut pivots = Pivots::new(runtime, n, n)?;
                timed(|| {
                    runtime.scope(|s| {
                        graph::lu(a.share(s).tiles(), &pivots.share(s), Pivoting::Partial)
                    })?
                })
            }
            Work::Qr => {
                let mut a = matrix::<f32>(runtime, (n, n), Structure::General)?;
                let mut q = QrFactors::new(runtime, n, n)?;
                timed(|| runtime.scope(|s| graph::qr(a.share(s).tiles(), &q.share(s)))?)
            }
            Work::MixedSolve => {
                let a = matrix::<f64>(runtime, (n, n), lower)?;
                let b = matrix::<f64>(runtime, (n, 1), Structure::General)?;
                timed(|| Mixed::from_tiles(&a)?.solve_tiles(&b).map(drop))
            }
        }
    }
}

fn timed(work: impl FnOnce() -> tilerun::Result<()>) -> Result<f64> {
    let start = Instant::now();
    work()?;
    Ok(start.elapsed().as_secs_f64())
}

/// Scattered values below 1, with a dominant diagonal if the matrix is Hermitian.
fn matrix<T: Scalar>(
    runtime: &Runtime,
    (rows, cols): (usize, usize),
    structure: Structure,
) -> Result<TileMatrix<T>> {
    let shift = if structure == Structure::General { 0.0 } else { rows as f64 };
    let mut a = TileMatrix::zeros(runtime, rows, cols, structure)?;
    a.fill_with(|i, j| {
        let key = ((i * cols + j + 1) as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        let bits = (key ^ key >> 29).wrapping_mul(0xbf58_476d_1ce4_e5b9) >> 32;
        let value = bits as f64 / f64::from(u32::MAX) - 0.5;
        T::from_real(Real::from_f64(if i == j { value + shift } else { value }))
    })?;
    Ok(a)
}
