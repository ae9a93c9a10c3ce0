//! Tasks as `tracing` spans among an application's own, written by `tracing-chrome`.
//!
//! `cargo run --example tracing_chrome -- spans.json`, then open the file in Perfetto.

use tracing::info_span;
use tracing_subscriber::prelude::*;

const CHUNK: usize = 20_000;

fn is_prime(n: u32) -> bool {
    n > 1 && (2..=n.isqrt()).all(|divisor| !n.is_multiple_of(divisor))
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let path = std::env::args().nth(1).unwrap_or_else(|| "spans.json".to_owned());
    let file = std::fs::File::create(&path)?;
    // Every task is a span called `task`; its kind and indices are arguments.
    let (layer, _flush_on_drop) =
        tracing_chrome::ChromeLayerBuilder::new().writer(file).include_args(true).build();
    tracing_subscriber::registry().with(layer).init();

    let numbers: Vec<u32> = info_span!("prepare").in_scope(|| (0..1_000_000).collect());
    let mut total = 0;
    let _counting = info_span!("count primes").entered();
    tilerun::global().scope(|s| {
        let total = s.share(&mut total);
        for (i, chunk) in numbers.chunks(CHUNK).enumerate() {
            let count = s.own(0);
            s.task("count").indices([i]).run(count.write(), move |count| {
                let _inside = info_span!("trial division", from = chunk[0]).entered();
                *count = chunk.iter().filter(|&&n| is_prime(n)).count();
            });
            s.task("add")
                .indices([i])
                .run((count.read(), total.write()), |(count, total)| *total += count);
        }
    })?;
    println!("{total} primes below a million; the spans are in {path}");
    assert_eq!(total, 78_498);
    Ok(())
}
