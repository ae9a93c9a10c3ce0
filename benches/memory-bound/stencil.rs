//! The heat stencil of the example, beside the same kernel under rayon with a barrier per step.

#[expect(dead_code, reason = "the example's own `main`")]
#[path = "../../examples/heat_stencil.rs"]
mod example;

use std::time::{Duration, Instant};

use rayon::prelude::*;

const STEPS: usize = 32;
const ROUNDS: usize = 5;
/// Long enough for the threads of the other runtime to stop polling.
const PAUSE: Duration = Duration::from_millis(10);

fn with_barriers(n: usize, [old, new]: &mut [Vec<f64>; 2]) {
    for _ in 0..STEPS {
        let plane = |z: usize| &old[z * n * n..][..n * n];
        new.par_chunks_mut(n * n).enumerate().take(n - 1).skip(1).for_each(|(z, next)| {
            example::advance(n, [z - 1, z, z + 1].map(plane), next);
        });
        std::mem::swap(old, new);
    }
}

fn seconds(work: impl FnOnce()) -> f64 {
    std::thread::sleep(PAUSE);
    let start = Instant::now();
    work();
    start.elapsed().as_secs_f64()
}

fn main() {
    let runtime = tilerun::global();
    rayon::ThreadPoolBuilder::new().num_threads(runtime.workers()).build_global().unwrap();
    println!("| cube | tilerun, Gpoint/s | rayon | ratio |\n|---|---|---|---|");
    for n in [64, 128, 256] {
        let start = example::standing_wave(n).0;
        let [mut ours, mut theirs] = [(); 2].map(|()| [start.clone(), start.clone()]);
        let (mut a, mut b) = (f64::INFINITY, f64::INFINITY);
        for _ in 0..ROUNDS {
            a = a.min(seconds(|| example::diffuse(runtime, n, STEPS, &mut ours).unwrap()));
            b = b.min(seconds(|| with_barriers(n, &mut theirs)));
        }
        assert!(ours[STEPS % 2] == theirs[0], "the two runs differ");
        let work = (STEPS * (n - 2).pow(3)) as f64 / 1e9;
        println!("| {n}³ | {:.2} | {:.2} | {:.2} |", work / a, work / b, b / a);
    }
}
