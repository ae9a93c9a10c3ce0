//! Records a Cholesky factorization, explains its schedule, and draws it.
//!
//! `cargo run --release --example schedule -- DIRECTORY` leaves a Chrome trace, a Gantt chart and
//! a task graph there.

use std::fs::File;
use std::path::PathBuf;

use tilerun::runtime::Recorder;
use tilerun::{AsMatrixMut, Matrix, Triangle, dense};
use tilerun_traces::{Report, write_chrome, write_dot, write_svg};

const N: usize = 512;
/// Runs before the recorded one, which start the threads and warm the caches.
const WARM_UPS: usize = 20;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let a = Matrix::from_fn(N, N, |i, j| 1.0 / (1 + i.abs_diff(j)) as f64)?;
    let recorder = Recorder::new();
    let recording = tilerun::global().recording(&recorder);
    for runtime in std::iter::repeat_n(tilerun::global(), WARM_UPS).chain([&recording]) {
        dense::cholesky(runtime, a.clone().as_matrix_mut(), Triangle::Lower)?;
    }

    let record = recorder.take();
    print!("{}", Report::new(&record));
    if let Some(directory) = std::env::args_os().nth(1).map(PathBuf::from) {
        write_chrome(File::create(directory.join("schedule.json"))?, &record)?;
        write_svg(File::create(directory.join("schedule.svg"))?, &record)?;
        write_dot(File::create(directory.join("schedule.dot"))?, &record)?;
    }
    Ok(())
}
