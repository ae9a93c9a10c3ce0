//! The computations that the tables time, each on matrices that are already in tiles.

use std::error::Error;
use std::time::Instant;

use tilerun::graph::{self, Pivots, QrFactors};
use tilerun::runtime::policy::Static;
use tilerun::spe::{Builder, Machine, Report};
use tilerun::{
    Context, Mixed, Pivoting, Real, Runtime, Scalar, SingularValues, Structure, TileMatrix,
    Triangle,
};

pub type Result<T> = std::result::Result<T, Box<dyn Error>>;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Work {
    Cholesky,
    Lu,
    Qr,
    /// Cholesky and the two triangular solves, for one right-hand side.
    Solve,
    /// Cholesky in f32, refined to f64 for one right-hand side.
    MixedSolve,
    SingularValues,
}

impl Work {
    pub fn name(self) -> &'static str {
        match self {
            Work::Cholesky => "Cholesky",
            Work::Lu => "LU",
            Work::Qr => "QR",
            Work::Solve => "Solve",
            Work::MixedSolve => "Mixed solve",
            Work::SingularValues => "Singular values",
        }
    }

    /// The count that the papers divide by the time.
    pub fn flops(self, n: usize) -> f64 {
        let thirds = match self {
            Work::Cholesky | Work::Solve | Work::MixedSolve => 1.0,
            Work::Lu => 2.0,
            Work::Qr => 4.0,
            Work::SingularValues => 8.0,
        };
        thirds / 3.0 * (n as f64).powi(3)
    }

    /// The model's report of this work in f32.
    pub fn modelled(self, builder: Builder, n: usize) -> Result<Report> {
        let model = builder.build()?;
        self.wall_seconds(model.runtime(), n)?;
        Ok(model.take_report())
    }

    /// Its modelled Gflop/s.
    pub fn rate(self, builder: Builder, n: usize) -> Result<f64> {
        Ok(self.modelled(builder, n)?.gflops(self.flops(n)))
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
            Work::Solve => {
                let mut a = matrix::<f32>(runtime, (n, n), lower)?;
                let mut b = matrix::<f32>(runtime, (n, 1), Structure::General)?;
                timed(|| {
                    runtime.scope(|s| {
                        let (a, b) = (a.share(s), b.share(s));
                        graph::cholesky(a.tiles(), Triangle::Lower)?;
                        graph::cholesky_solve(a.tiles(), Triangle::Lower, b.tiles())
                    })?
                })
            }
            Work::SingularValues => {
                let a = matrix::<f32>(runtime, (n, n), Structure::General)?;
                timed(|| SingularValues::from_tiles(a).map(drop))
            }
            Work::MixedSolve => {
                let a = matrix::<f64>(runtime, (n, n), lower)?;
                let b = matrix::<f64>(runtime, (n, 1), Structure::General)?;
                timed(|| Mixed::from_tiles(&a)?.solve_tiles(&b).map(drop))
            }
        }
    }
}

/// A machine under the papers' static pipeline.
pub fn pipeline(machine: &str) -> Result<Builder> {
    Ok(Builder::new(Machine::named(machine)?).policy(Static))
}

fn timed(work: impl FnOnce() -> tilerun::Result<()>) -> Result<f64> {
    let start = Instant::now();
    work()?;
    Ok(start.elapsed().as_secs_f64())
}

/// Scattered values below 1, with a dominant diagonal if the matrix is Hermitian.
pub fn matrix<'r, T: Scalar>(
    context: impl Into<Context<'r>>,
    (rows, cols): (usize, usize),
    structure: Structure,
) -> Result<TileMatrix<T>> {
    let shift = if structure == Structure::General { 0.0 } else { rows as f64 };
    let mut a = TileMatrix::zeros(context, rows, cols, structure)?;
    a.fill_with(|i, j| {
        let key = ((i * cols + j + 1) as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        let bits = (key ^ key >> 29).wrapping_mul(0xbf58_476d_1ce4_e5b9) >> 32;
        let value = bits as f64 / f64::from(u32::MAX) - 0.5;
        T::from_real(Real::from_f64(if i == j { value + shift } else { value }))
    })?;
    Ok(a)
}
