//! Prints the best of some times for the singular values of a file, and then the values.

use std::error::Error;
use std::time::Instant;

use tilerun::{C64, MatRef, Scalar, SingularValues};
use tilerun_formats::{Element, Options, Reader, Source};

type Outcome = Result<(), Box<dyn Error>>;

fn time<T: Scalar<Real = f64> + Element>(reader: &Reader, rounds: usize) -> Outcome {
    let data = reader.read_dense::<T>()?;
    let a = MatRef::from_column_major(&data, reader.header().rows, reader.header().cols)?;
    let (mut best, mut values) = (f64::INFINITY, Vec::new());
    for _ in 0..rounds {
        let start = Instant::now();
        values = SingularValues::new(&a)?.into_vec();
        best = best.min(start.elapsed().as_secs_f64());
    }
    [best].iter().chain(&values).for_each(|number| println!("{number:e}"));
    Ok(())
}

fn main() -> Outcome {
    let [_, path, rounds] = &std::env::args().collect::<Vec<_>>()[..] else {
        return Err("usage: bench-svd FILE ROUNDS".into());
    };
    let reader = Reader::open(Source::path(path)?, &Options::default())?;
    let time = if reader.header().complex { time::<C64> } else { time::<f64> };
    time(&reader, rounds.parse()?)
}
