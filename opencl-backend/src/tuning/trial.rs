//! Checking and timing one set of parameters, on the graphs that users run.

use tilerun_algorithms::{Structure, Symmetric, TileMatrix, Tiles, graph};
use tilerun_runtime::Runtime;
use tilerun_tile_kernels::{Layout, Real as Number, Side, Triangle, Triangular};

use crate::backend::OpenCl;
use crate::error::{Error, Result};
use crate::kernels::{Parameters, Real};
use crate::shared::lock;
use crate::usage::Usage;

/// The default size of a tile, for which the kernels are tuned.
const SIDE: usize = tilerun_algorithms::DEFAULT_TILE_SIZE;
/// The order of the check: a whole tile, and one that ends within a vector.
const CHECKED_ORDER: usize = SIDE + 19;
/// The timed product has about this many tiles of C for each compute unit,
const TILES_PER_UNIT: usize = 72;
/// and from this many on a side, which no second-level cache holds, to this many.
const TIMED_TILES: (usize, usize) = (12, 40);

/// The measure of one candidate.
#[derive(Clone, Copy)]
pub(super) struct Timing {
    pub flops: f64,
    /// In the product kernel, and in the copies.
    pub seconds: [f64; 2],
}

/// What the search needs of a device.
pub(super) trait Trials {
    /// Makes `parameters` those that are timed, if they build and give right results.
    fn admit(&mut self, parameters: Parameters) -> Result<()>;
    fn time(&mut self) -> Result<Timing>;
}

pub(super) struct Bench<'a, T: Number> {
    device: &'a OpenCl,
    real: Real,
    /// What the host gets in the check.
    expected: Vec<T>,
    timed: [TileMatrix<T>; 2],
}

fn failed(error: tilerun_algorithms::Error) -> Error {
    Error::Kernel(error.to_string())
}

/// Small integers, so that every sum is exact.
fn integers<T: Number>(
    runtime: &Runtime,
    order: usize,
    layout: Layout,
) -> tilerun_algorithms::Result<TileMatrix<T>> {
    let mut a = TileMatrix::zeros_in(runtime, order, order, Structure::General, layout)?;
    a.fill_with(|i, j| T::from_f64(((i * i + 3 * j + i * j / 7) % 5) as f64 - 2.0))?;
    Ok(a)
}

type Operations<T> = for<'s> fn([Tiles<'_, 's, T>; 2]) -> tilerun_algorithms::Result<()>;

fn run<T: Number>(
    runtime: &Runtime,
    [a, c]: &mut [TileMatrix<T>; 2],
    operations: Operations<T>,
) -> tilerun_algorithms::Result<()> {
    runtime.scope(|s| operations([a.share_ref(s).tiles(), c.share(s).tiles()]))?
}

/// Takes a matrix through every kernel.
fn exercise<T: Number>(runtime: &Runtime) -> tilerun_algorithms::Result<Vec<T>> {
    let matrix = |layout| integers::<T>(runtime, CHECKED_ORDER, layout);
    let mut matrices = [matrix(Layout::Columns)?, matrix(Layout::Rows)?];
    run(runtime, &mut matrices, |[a, c]| {
        let (one, two) = (T::ONE, T::from_f64(2.0));
        graph::trmm(Side::Left, one, a, Triangular::UNIT_LOWER, c)?;
        graph::symm(Side::Right, two, a, Symmetric::plain(Triangle::Upper), a, -one, c)?;
        graph::syrk(one, a, two, c, Symmetric::plain(Triangle::Lower))?;
        graph::syrk(-one, a.transposed(), one, c, Symmetric::plain(Triangle::Upper))
    })?;
    let [_, c] = matrices;
    c.into_vec()
}

impl<'a, T: Number> Bench<'a, T> {
    pub fn new(device: &'a OpenCl, real: Real) -> Result<Self> {
        let tiles = (TILES_PER_UNIT * device.device().compute_units()).isqrt();
        let order = SIDE * tiles.clamp(TIMED_TILES.0, TIMED_TILES.1);
        let matrix = || integers(device.runtime(), order, Layout::Columns).map_err(failed);
        let expected = exercise(&Runtime::inline()).map_err(failed)?;
        Ok(Bench { device, real, expected, timed: [matrix()?, matrix()?] })
    }

    /// What the device did, if it did the work and the host did not stand in.
    fn usage(&self) -> Result<Usage> {
        let usage = self.device.take_usage();
        let absent = || Error::Kernel(self.device.take_warnings().join("; "));
        (usage.tasks > 0).then_some(usage).ok_or_else(absent)
    }
}

impl<T: Number> Trials for Bench<'_, T> {
    fn admit(&mut self, parameters: Parameters) -> Result<()> {
        let (shared, format) = (&self.device.shared, (self.real, SIDE));
        let kernels = shared.kernels(format, parameters)?;
        lock(&shared.kernels).insert(format, Some(kernels));
        let result = exercise::<T>(self.device.runtime());
        let (usage, result) = (self.usage(), result.map_err(failed)?);
        let wrong = || Error::Kernel("the kernels gave a wrong result".into());
        usage.and((result == self.expected).then_some(()).ok_or_else(wrong))
    }

    fn time(&mut self) -> Result<Timing> {
        let product: Operations<T> = |[a, c]| graph::gemm(T::ONE, a, a, T::ZERO, c);
        let outcome = run(self.device.runtime(), &mut self.timed, product).map_err(failed);
        let usage = outcome.and(self.usage())?;
        Ok(Timing { flops: usage.flops, seconds: [usage.product_seconds, usage.copy_seconds] })
    }
}
