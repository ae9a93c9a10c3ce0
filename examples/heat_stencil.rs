//! Heat in a cube with cold walls, by a 7-point stencil whose time steps overlap.
//!
//! A task advances one plane by one step, and waits only for the three planes that it reads. So
//! several steps can pass through the cube together, each a plane behind the last, and a plane
//! comes from memory once for all of them.

mod support;

use std::f64::consts::PI;

use tilerun::Runtime;
use tilerun::runtime::{Error, Home};

/// The share of each difference that flows in one step. Above 1/6 the scheme is unstable.
const RATE: f64 = 0.125;
/// The steps that travel together. About twice as many planes must fit the cache.
const TOGETHER: usize = 8;

/// One step for the inside of an n×n plane.
pub fn advance(n: usize, [below, plane, above]: [&[f64]; 3], next: &mut [f64]) {
    for first in (1..n - 1).map(|y| y * n + 1) {
        let [down, up, here] = [below, above, plane].map(|plane| &plane[first..][..n - 2]);
        let [west, east, south, north] =
            [first - 1, first + 1, first - n, first + n].map(|first| &plane[first..][..n - 2]);
        let next = &mut next[first..][..n - 2];
        for x in 0..n - 2 {
            let around = (west[x] + east[x]) + (south[x] + north[x]) + (down[x] + up[x]);
            next[x] = (1.0 - 6.0 * RATE) * here[x] + RATE * around;
        }
    }
}

/// Takes `steps` from `cubes[0]`, and leaves the result in `cubes[steps % 2]`.
pub fn diffuse(
    runtime: &Runtime,
    n: usize,
    steps: usize,
    cubes: &mut [Vec<f64>; 2],
) -> Result<(), Error> {
    runtime.scope(|s| {
        let planes = cubes.each_mut().map(|cube| {
            let planes = cube.chunks_mut(n * n).enumerate();
            Vec::from_iter(planes.map(|(z, plane)| s.share_plain(plane, Home::new(z, 0))))
        });
        for first in (0..steps).step_by(TOGETHER) {
            for front in 1..n + TOGETHER {
                let wave = (first..steps.min(first + TOGETHER)).zip((1..=front).rev());
                for (step, z) in wave.filter(|&(_, z)| z < n - 1) {
                    let old = [z - 1, z, z + 1].map(|z| planes[step % 2][z].read());
                    let new = planes[(step + 1) % 2][z].write();
                    let task = s.task("plane").indices([step, z]).cost((8 * n * n) as f64);
                    task.worker(z * runtime.workers() / n)
                        .offload((old, new), move |(old, new)| advance(n, old, new));
                }
            }
        }
    })
}

/// A product of sine waves, which keeps its shape, and the factor by which a step shrinks it.
pub fn standing_wave(n: usize) -> (Vec<f64>, f64) {
    let angles = [1.0, 2.0, 3.0].map(|waves| waves * PI / (n - 1) as f64);
    let sine = |axis: usize, at: usize| (angles[axis] * (at % n) as f64).sin();
    let cube = (0..n * n * n).map(|k| sine(0, k) * sine(1, k / n) * sine(2, k / n / n));
    (cube.collect(), 1.0 - angles.iter().map(|angle| 2.0 * RATE * (1.0 - angle.cos())).sum::<f64>())
}

fn main() -> support::Outcome {
    let (n, steps) = (40, 20);
    support::on_host_and_spes("heat_stencil", &["plane"], |runtime| {
        let (start, decay) = standing_wave(n);
        let mut cubes = [start.clone(), start.clone()];
        diffuse(runtime, n, steps, &mut cubes)?;
        let left = decay.powi(steps as i32);
        assert!(cubes[steps % 2].iter().zip(&start).all(|(u, u0)| (u - left * u0).abs() < 1e-13));
        println!("after {steps} steps, {left:.6} of the wave is left, as theory says");
        Ok(())
    })
}
