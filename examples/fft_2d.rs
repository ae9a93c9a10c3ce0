//! A two-dimensional FFT: transform the rows, transpose the tiles, and do both again.
//!
//! A pair of tiles changes places as soon as its two rows of tiles are done, and a row starts its
//! second transform as soon as its own tiles have arrived.

mod support;

use std::f64::consts::TAU;
use std::sync::{Arc, LazyLock};

use rustfft::{Fft, FftPlanner};
use tilerun::runtime::{Error, Home};
use tilerun::{C64, Runtime, write_all};

const N: usize = 128;
/// A row of tiles takes 32 KiB, so an SPE can fetch one while it transforms another.
const TILE: usize = 16;
const TILES: usize = N / TILE;

/// An offloaded task borrows nothing, so the plan belongs to the program, as its code does.
static PLAN: LazyLock<Arc<dyn Fft<f64>>> = LazyLock::new(|| FftPlanner::new().plan_fft_forward(N));

/// A tile is a list of these.
type Line = [C64; TILE];

fn transform_rows(mut tiles: Vec<&mut [Line]>) {
    let mut scratch = vec![C64::ZERO; PLAN.get_inplace_scratch_len()];
    for i in 0..TILE {
        let mut row: [Line; TILES] = std::array::from_fn(|k| tiles[k][i]);
        PLAN.process_with_scratch(row.as_flattened_mut(), &mut scratch);
        tiles.iter_mut().zip(row).for_each(|(tile, line)| tile[i] = line);
    }
}

fn transpose(tile: &mut [Line]) {
    for (i, j) in (0..TILE).flat_map(|i| (0..i).map(move |j| (i, j))) {
        (tile[i][j], tile[j][i]) = (tile[j][i], tile[i][j]);
    }
}

/// Transforms an image whose tiles lie row after row.
fn fft(runtime: &Runtime, image: &mut [Line]) -> Result<(), Error> {
    runtime.scope(|s| {
        let share = |(k, tile)| s.share_plain(tile, Home::new(k / TILES, k % TILES));
        let tiles = Vec::from_iter(image.chunks_mut(TILE).enumerate().map(share));
        for pass in 0..2 {
            for (i, row) in tiles.chunks(TILES).enumerate() {
                let flops = (5 * TILE * N * N.ilog2() as usize) as f64;
                let task = s.task("rows").indices([pass, i]).cost(flops);
                let task = task.scratch((N + PLAN.get_inplace_scratch_len()) * size_of::<C64>());
                task.offload(write_all(row.iter().copied()), |row| transform_rows(row.collect()));
            }
            for (i, j) in (0..TILES).flat_map(|i| (0..=i).map(move |j| (i, j))) {
                let mirror = (i != j).then(|| tiles[j * TILES + i].write());
                let task = s.task("transpose").indices([pass, i, j]);
                task.offload((tiles[i * TILES + j].write(), mirror), |(tile, mirror)| {
                    transpose(tile);
                    if let Some(mirror) = mirror {
                        transpose(mirror);
                        tile.swap_with_slice(mirror);
                    }
                });
            }
        }
    })
}

/// The row and column of the element that is stored at `k`.
fn place(k: usize) -> (usize, usize) {
    let tile = k / (TILE * TILE);
    (tile / TILES * TILE + k / TILE % TILE, tile % TILES * TILE + k % TILE)
}

fn main() -> support::Outcome {
    let pixel = |(i, j): (usize, usize)| C64::new((i * j % 13) as f64, ((i + 3 * j) % 5) as f64);
    // The transform by its definition, one direction after the other.
    let roots = Vec::from_iter((0..N).map(|k| C64::cis(-TAU * k as f64 / N as f64)));
    let sum = |k: usize, f: &dyn Fn(usize) -> C64| (0..N).map(|l| f(l) * roots[k * l % N]).sum();
    let rows: Vec<C64> = (0..N * N).map(|k| sum(k % N, &|j| pixel((k / N, j)))).collect();
    let wanted: Vec<C64> =
        (0..N * N).map(place).map(|(i, j)| sum(i, &|l| rows[l * N + j])).collect();

    support::on_host_and_spes("fft_2d", &["rows", "transpose"], |runtime| {
        let line = |line| std::array::from_fn(|k| pixel(place(line * TILE + k)));
        let mut image: Vec<Line> = (0..N * TILES).map(line).collect();
        fft(runtime, &mut image)?;
        assert!(image.as_flattened().iter().zip(&wanted).all(|(x, y)| (x - y).norm() < 1e-8));
        println!("the transform of {N}×{N} points matches the sums that define it");
        Ok(())
    })
}
