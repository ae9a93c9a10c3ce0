//! What recording a schedule adds to a Cholesky factorization.
//!
//! `cargo bench --bench recording`

use std::time::Instant;

use tilerun::runtime::Recorder;
use tilerun::{AsMatrixMut, Matrix, Runtime, Triangle, dense};

const N: usize = 2048;
/// Each pair runs back to back, in alternating order, so that a drifting machine slows both alike.
const PAIRS: usize = 101;

fn main() -> tilerun::Result<()> {
    let a = Matrix::from_fn(N, N, |i, j| 1.0 / (1 + i.abs_diff(j)) as f64)?;
    let time = |runtime: &Runtime| {
        let mut a = a.clone();
        let start = Instant::now();
        dense::cholesky(runtime, a.as_matrix_mut(), Triangle::Lower)
            .map(|()| start.elapsed().as_secs_f64())
    };

    let (mut pairs, mut tasks) = (Vec::new(), 0);
    for pair in 0..PAIRS {
        let recorder = Recorder::new();
        let runtimes = [tilerun::global(), &tilerun::global().recording(&recorder)];
        let mut seconds = [0.0; 2];
        for which in [pair % 2, 1 - pair % 2] {
            seconds[which] = time(runtimes[which])?;
        }
        pairs.push(seconds);
        tasks = recorder.tasks();
    }
    pairs.sort_by(|a, b| (a[1] / a[0]).total_cmp(&(b[1] / b[0])));
    let added = |quartile: usize| {
        let [off, on] = pairs[PAIRS * quartile / 4];
        100.0 * (on / off - 1.0)
    };
    println!("n = {N}, {tasks} tasks, {:.1} ms", pairs[PAIRS / 2][0] * 1e3);
    println!(
        "recording adds {:+.1}% (quartiles {:+.1}% and {:+.1}%)",
        added(2),
        added(1),
        added(3)
    );
    Ok(())
}
