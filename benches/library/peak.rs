//! The micro-kernel and the large factorizations, against the peak measured beside them.

use std::time::Instant;

use serde_json::json;
use tilerun::runtime::{Buffer, Recorder};
use tilerun::{Isa, Layout, MatMut, MatRef, Part};
use tilerun_tile_kernels::{Product, TileShape, kernels_for};

use crate::table::{Table, Target};
use crate::work::{FACTORIZATIONS, Operation, Work, agree, median, noise};
use crate::{Result, Settings, fma};

const SIDE: usize = 64;
const TILE: TileShape = TileShape { rows: SIDE, cols: SIDE, layout: Layout::Columns };
const CHAIN: usize = 4;
/// The kernel and the peak take turns of about a millisecond, so that both meet the same clock.
const CALLS: usize = 50;
const STEPS: usize = 500_000;
const TURNS_PER_ROUND: usize = 40;

pub fn kernel(settings: &Settings) -> Result<Table> {
    let mut table = Table::new(
        "The micro-kernel against the peak of one core",
        "Gflop/s of C -= A·Bᵀ on a chain of four pairs of 64×64 tiles in cache, and of fused \
         multiply-adds on registers. They take turns; each figure is the median of the turns.",
        &["kernel", "peak"],
    );
    let mut memory = Buffer::<f64>::zeroed((2 * CHAIN + 1) * SIDE * SIDE)?;
    memory.iter_mut().zip(noise()).for_each(|(x, value)| *x = value);
    let (c, inputs) = memory.split_at_mut(SIDE * SIDE);
    let tiles: Vec<_> = inputs.chunks(SIDE * SIDE).map(|x| MatRef::from_tile(x, TILE)).collect();
    let (a, b) = tiles.split_at(CHAIN);
    let b: Vec<_> = b.iter().map(|tile| tile.transposed()).collect();
    let product =
        Product { alpha: -1.0, a, b: &b, chain: CHAIN, beta: 1.0, from_c: true, part: Part::Full };
    let mut c = [MatMut::from_tile(c, TILE)];
    let corner = |(a, b): (&MatRef<f64>, &MatRef<f64>)| -> f64 {
        (0..SIDE).map(|k| a.at(SIDE - 1, k) * b.at(k, SIDE - 1)).sum()
    };
    let change: f64 = a.iter().zip(&b).map(corner).sum();

    for isa in Isa::available().filter(|&isa| fma::rate(isa, 1).is_some()) {
        let kernels =
            kernels_for::<f64>(isa).ok_or("an available instruction set has no kernels")?;
        let (mut rates, mut peaks) = (Vec::new(), Vec::new());
        for _ in 0..settings.rounds * TURNS_PER_ROUND {
            let (before, start) = (c[0].view().at(SIDE - 1, SIDE - 1), Instant::now());
            (0..CALLS).for_each(|_| kernels.gemm_grid(&product, &mut c));
            let flops = (2 * SIDE.pow(3) * CHAIN * CALLS) as f64;
            rates.push(flops / start.elapsed().as_secs_f64() / 1e9);
            peaks.extend(fma::rate(isa, STEPS));
            agree(isa, &[before - c[0].view().at(SIDE - 1, SIDE - 1)], &[CALLS as f64 * change])?;
        }
        let ratio = median(rates.iter().zip(&peaks).map(|(rate, peak)| rate / peak).collect());
        table.push(isa, json!([median(rates), median(peaks)]), ratio, Target::AtLeast(0.95));
    }
    Ok(table)
}

/// The sum of the median rates of `threads` threads that compute at once.
fn peak_of_all(threads: usize) -> Result<f64> {
    let one = || (0..TURNS_PER_ROUND).map(|_| fma::rate(Isa::current(), STEPS)).collect();
    let total: Option<f64> = std::thread::scope(|s| {
        let running: Vec<_> = (0..threads).map(|_| s.spawn(one)).collect();
        running.into_iter().map(|thread| thread.join().ok().flatten().map(median)).sum()
    });
    Ok(total.ok_or("the peak can be measured only on AVX-512 and AVX2")?)
}

/// The target for the instruction set in use.
fn target(avx512: f64, avx2: f64) -> Target {
    Target::AtLeast(if Isa::current() == Isa::Avx512 { avx512 } else { avx2 })
}

/// The median round of `rate`, which gives Gflop/s of all cores, with the peaks before and after it.
fn against_peak(
    settings: &Settings,
    mut rate: impl FnMut() -> Result<f64>,
) -> Result<([f64; 3], f64)> {
    let (workers, mut rounds) = (settings.runtime.workers(), Vec::new());
    for _ in 0..settings.rounds {
        let [before, rate, after] = [peak_of_all(workers)?, rate()?, peak_of_all(workers)?];
        rounds.push(([rate, before, after], 2.0 * rate / (before + after)));
    }
    rounds.sort_by(|x, y| x.1.total_cmp(&y.1));
    Ok(rounds[rounds.len() / 2])
}

pub fn updates(settings: &Settings) -> Result<Table> {
    let mut table = Table::new(
        "Update tasks against the peak of all cores",
        "Gflop/s of all workers while they are in the `gemm` tasks of a factorization. The ratio is \
         to the mean of the peaks measured just before and just after, in the median round.",
        &["tilerun", "peak before", "peak after"],
    );
    let (n, recorder) = (settings.order(4096), Recorder::new());
    let runtime = settings.runtime.recording(&recorder);
    for operation in FACTORIZATIONS {
        let mut work = Work::new(operation, (n, n));
        let (rates, ratio) = against_peak(settings, || {
            work.time(&runtime)?;
            let (mut flops, mut nanoseconds) = (0.0, 0);
            for task in recorder.take().tasks.iter().filter(|task| task.kind == "gemm") {
                flops += task.cost;
                nanoseconds += task.run.as_ref().map_or(0, |run| run.end - run.start);
            }
            Ok(flops / nanoseconds.max(1) as f64 * runtime.workers() as f64)
        })?;
        work.check()?;
        table.push(format!("{operation} {n}"), json!(rates), ratio, target(0.9, 0.87));
    }
    Ok(table)
}

pub fn factorizations(settings: &Settings) -> Result<Table> {
    let mut table = Table::new(
        "Large factorizations against the peak of all cores",
        "Gflop/s in place on a column-major matrix. The ratio is to the mean of the peaks measured \
         just before and just after, in the median round.",
        &["tilerun", "peak before", "peak after"],
    );
    let (n, runtime) = (settings.order(8192), &settings.runtime);
    for operation in FACTORIZATIONS {
        let mut work = Work::new(operation, (n, n));
        let (rates, ratio) = against_peak(settings, || Ok(work.gigaflops() / work.time(runtime)?))?;
        work.check()?;
        let target =
            if operation == Operation::Cholesky { target(0.86, 0.84) } else { target(0.83, 0.78) };
        table.push(format!("{operation} {n}"), json!(rates), ratio, target);
    }
    Ok(table)
}
