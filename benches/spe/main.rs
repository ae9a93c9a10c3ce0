//! Prints the tables of `docs/spe-model.md`, and fails if the model misses one of its targets.
//!
//! `bench-spe [TABLE]...` prints the named tables, or all. Only `wall` depends on this computer.

mod wavefront;
mod work;

use std::process::ExitCode;

use tilerun::runtime::policy;
use tilerun::spe::Machine;
use work::{Result, Work};

/// Prints a table, and says whether its targets are met.
type Table = fn() -> Result<bool>;

const TABLES: [(&str, Table); 4] =
    [("published", published), ("policies", policies), ("dispatch", dispatch), ("wall", wall)];

/// Published rates in Gflop/s by order, all under the static pipeline.
struct Series {
    work: Work,
    machine: &'static str,
    rates: &'static [(usize, u32)],
    /// Whether the model is held to it, or only compared.
    binding: bool,
}

#[rustfmt::skip]
const PUBLISHED: [Series; 6] = [
    Series { work: Work::Cholesky, machine: "qs20", binding: true, rates: &[
        (256, 24), (512, 91), (768, 186), (1024, 251), (1280, 290),
        (1536, 316), (1792, 330), (2048, 340), (3072, 357), (4096, 365),
    ] },
    Series { work: Work::Qr, machine: "qs20", binding: true, rates: &[
        (256, 38), (512, 137), (768, 212), (1024, 266), (1280, 293),
        (1536, 307), (1792, 317), (2048, 322), (3072, 335), (4096, 340),
    ] },
    Series { work: Work::Cholesky, machine: "cell", binding: true, rates: &[
        (512, 92), (640, 113), (1024, 151), (1280, 160),
        (1536, 165), (1664, 166), (2176, 170), (4096, 175),
    ] },
    Series { work: Work::Cholesky, machine: "ps3", binding: false, rates: &[(2048, 127)] },
    Series { work: Work::MixedSolve, machine: "cell", binding: false, rates: &[(4096, 156)] },
    Series { work: Work::MixedSolve, machine: "ps3", binding: false, rates: &[(2048, 104)] },
];

/// The least rate of `locality` as a share of that of `static`.
const DYNAMIC_TARGET: f64 = 0.97;
/// The most DMA bytes of `locality` as a share of those of `fifo`.
const TRAFFIC_TARGET: f64 = 0.7;
/// The most wall time of a modelled run as a multiple of that on one host thread.
const WALL_TARGET: f64 = 5.0;

/// How far the model may be from a published rate.
fn tolerance(n: usize) -> f64 {
    match n {
        1536.. => 0.08,
        1024.. => 0.2,
        _ => f64::INFINITY,
    }
}

fn header(columns: &[&str]) {
    println!("| {} |\n|{}", columns.join(" | "), "---|".repeat(columns.len()));
}

fn published() -> Result<bool> {
    let mut met = true;
    header(&["f32, `static`", "machine", "n", "paper", "model", "difference"]);
    for Series { work, machine, rates, binding } in PUBLISHED {
        for &(n, paper) in rates {
            let model =
                work.modelled(&Machine::named(machine)?, "static", n)?.gflops(work.flops(n));
            let (name, off) = (work.name(), model / f64::from(paper) - 1.0);
            println!(
                "| {name} | `{machine}` | {n} | {paper} | {model:.0} | {:+.1}% |",
                100.0 * off
            );
            met &= !binding || off.abs() <= tolerance(n);
        }
    }
    Ok(met)
}

fn policies() -> Result<bool> {
    let (machine, n, mut met) = (Machine::named("qs20")?, 2048, true);
    header(&["`qs20`, f32, n = 2048", "policy", "Gflop/s", "DMA, MB", "against `fifo`"]);
    for work in [Work::Cholesky, Work::Qr, Work::Lu] {
        let fifo = work.modelled(&machine, "fifo", n)?;
        for &policy in policy::NAMES {
            let report = work.modelled(&machine, policy, n)?;
            let (name, rate, bytes) =
                (work.name(), report.gflops(work.flops(n)), report.dma_bytes as f64);
            let share = bytes / fifo.dma_bytes as f64;
            println!("| {name} | `{policy}` | {rate:.0} | {:.0} | {share:.2} |", bytes / 1e6);
            met &= (work, policy) != (Work::Cholesky, "locality") || share <= TRAFFIC_TARGET;
        }
    }
    Ok(met)
}

fn dispatch() -> Result<bool> {
    let (machine, mut met) = (Machine::named("qs20")?, true);
    let micros = [0.5, 1.0, 2.0].map(|factor| factor * machine.dispatch_seconds() * 1e6);
    let [half, full, twice] = micros.map(|micros| format!("`locality` at {micros} µs"));
    let own = format!("`wavefront` at {} µs", micros[1]);
    header(&["rate over `static`, `qs20`, f32", "n", &half, &full, &twice, &own]);
    for work in [Work::Cholesky, Work::Qr] {
        for n in [1024, 2048, 4096] {
            let fixed = work.modelled(&machine, "static", n)?.seconds;
            let ratio = |micros| -> Result<f64> {
                let machine = machine.clone().with_setting("dispatch_us", micros)?;
                Ok(fixed / work.modelled(&machine, "locality", n)?.seconds)
            };
            let (half, full, twice) = (ratio(micros[0])?, ratio(micros[1])?, ratio(micros[2])?);
            let own = fixed / work.modelled(&machine, "wavefront", n)?.seconds;
            println!("| {} | {n} | {half:.3} | {full:.3} | {twice:.3} | {own:.3} |", work.name());
            met &= full >= DYNAMIC_TARGET;
        }
    }
    Ok(met)
}

fn wall() -> Result<bool> {
    const REPEATS: usize = 3;
    let (host, mut met) = (tilerun::host::Builder::new().threads(1).build(), true);
    header(&["wall time, `qs20`, f32", "n", "one host thread, ms", "`static`", "`locality`"]);
    for work in [Work::Cholesky, Work::Qr, Work::Lu] {
        for n in [1024, 2048, 4096] {
            let best = |runtime| {
                (0..REPEATS).try_fold(f64::INFINITY, |best, _| {
                    work.wall_seconds(runtime, n).map(|time| best.min(time))
                })
            };
            let builder = tilerun::spe::Builder::new(Machine::named("qs20")?);
            let fixed = builder.clone().policy(tilerun::runtime::policy::Static).build()?;
            let (dynamic, alone) = (builder.build()?, best(&host)?);
            let (fixed, dynamic) =
                (best(fixed.runtime())? / alone, best(dynamic.runtime())? / alone);
            println!(
                "| {} | {n} | {:.1} | {fixed:.1}× | {dynamic:.1}× |",
                work.name(),
                alone * 1e3
            );
            met &= fixed.max(dynamic) <= WALL_TARGET;
        }
    }
    Ok(met)
}

fn main() -> Result<ExitCode> {
    let (wanted, names): (Vec<String>, _) =
        (std::env::args().skip(1).collect(), TABLES.map(|(name, _)| name));
    if let Some(unknown) = wanted.iter().find(|name| !names.contains(&name.as_str())) {
        eprintln!("no table is called `{unknown}`; there are {}", names.join(", "));
        return Ok(ExitCode::from(2));
    }
    let mut status = ExitCode::SUCCESS;
    for (name, table) in TABLES {
        if wanted.is_empty() || wanted.iter().any(|wanted| wanted == name) {
            if !table()? {
                eprintln!("the table `{name}` misses a target");
                status = ExitCode::FAILURE;
            }
            println!();
        }
    }
    Ok(status)
}
