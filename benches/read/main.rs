//! Reads a file into a dense matrix, and prints the seconds that took, a checksum of the values'
//! bits, and the peak memory in kilobytes (on Linux).

use std::error::Error;
use std::time::Instant;
use tilerun_formats::{Options, Reader, Source};

fn main() -> Result<(), Box<dyn Error>> {
    let path = std::env::args_os().nth(1).ok_or("usage: bench-read FILE")?;
    let mut options = Options::default();
    options.finite = true;
    options.threads = std::thread::available_parallelism()?.get();

    let start = Instant::now();
    let matrix = Reader::open(Source::path(path)?, &options)?.read_dense::<f64>()?;
    let seconds = start.elapsed().as_secs_f64();

    let weighted = matrix.iter().zip(1..).map(|(value, place)| value.to_bits().wrapping_mul(place));
    let checksum = weighted.fold(0, u64::wrapping_add);
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let peak =
        status.lines().find_map(|line| line.strip_prefix("VmHWM:")?.split_whitespace().next());
    println!("{seconds} {checksum} {}", peak.unwrap_or("nan"));
    Ok(())
}
