//! Measures the Rust API in f64 against the machine's peak and against itself.
//!
//! `cargo bench --bench library -- [PART]... [--threads N] [--rounds N] [--largest N]`
//!
//! Each part prints one line of JSON, which `benches/peers` turns into a table. `--largest` shrinks
//! every matrix to at most the size of a square one of that order.

mod compare;
mod fma;
mod memory;
mod peak;
mod replay;
mod table;
mod work;

use std::num::NonZeroUsize;
use std::process::ExitCode;

use table::Table;
use tilerun::{Runtime, host};

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;
type Part = fn(&Settings) -> Result<Table>;

const PARTS: [(&str, Part); 9] = [
    ("kernel", peak::kernel),
    ("updates", peak::updates),
    ("peak", peak::factorizations),
    ("tile-qr", compare::tile_qr),
    ("row-major", compare::row_major),
    ("tile-order", compare::tile_order),
    ("mixed", compare::mixed),
    ("memory", memory::extra),
    ("replay", replay::many_workers),
];

struct Settings {
    runtime: Runtime,
    rounds: usize,
    largest: usize,
}

impl Settings {
    /// The shapes, cut down to `largest`, without the repeats that this makes.
    fn shapes(&self, wanted: &[(usize, usize)]) -> Vec<(usize, usize)> {
        let cut = |&(rows, cols): &(usize, usize)| {
            let cols = cols.min(self.largest);
            (rows.min(self.largest.saturating_mul(self.largest) / cols), cols)
        };
        let mut shapes: Vec<_> = wanted.iter().map(cut).collect();
        shapes.dedup();
        shapes
    }

    fn order(&self, wanted: usize) -> usize {
        wanted.min(self.largest)
    }
}

fn run() -> Result<()> {
    let mut settings = Settings { runtime: tilerun::global().clone(), rounds: 5, largest: 8192 };
    let (mut parts, mut words) = (Vec::new(), std::env::args().skip(1));
    while let Some(word) = words.next() {
        let mut number = || {
            let number = words.next().and_then(|text| text.parse().ok()).map(NonZeroUsize::get);
            number.ok_or(format!("{word} takes a positive number"))
        };
        match word.as_str() {
            "--threads" => settings.runtime = host::Builder::new().threads(number()?).build(),
            "--rounds" => settings.rounds = number()?,
            "--largest" => settings.largest = number()?,
            memory::CHILD => return memory::child(&settings, number()?),
            // `cargo bench` passes this and `cargo test` does not, so that a test measures nothing.
            "--bench" if parts.is_empty() => parts.extend(PARTS),
            "--bench" => {}
            _ => {
                parts.push(PARTS.into_iter().find(|(name, _)| *name == word).ok_or_else(|| {
                    format!("no part is named {word}: use {}", PARTS.map(|part| part.0).join(", "))
                })?)
            }
        }
    }
    for (_, part) in parts {
        println!("{}", part(&settings)?.into_json());
    }
    Ok(())
}

fn main() -> ExitCode {
    match run() {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("library: {error}");
            ExitCode::FAILURE
        }
    }
}
