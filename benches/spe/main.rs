//! Prints the tables of `docs/spe-model.md`, and fails if the model misses one of its targets.
//!
//! `bench-spe [TABLE]...` prints the named tables, or all. Only `wall` depends on this computer.

mod published;
mod routines;
mod scientific;
mod wavefront;
mod work;

use std::process::ExitCode;

use tilerun::Pivoting;
use tilerun::runtime::policy;
use tilerun::spe::{Builder, Kernels, Machine, Map};
use wavefront::Wavefront;
use work::{Result, Work};

/// Prints a table, and says whether its targets are met.
type Table = fn() -> Result<bool>;

const TABLES: [(&str, Table); 8] = [
    ("published", published::all),
    ("programs", programs),
    ("lu", lu),
    ("maps", maps),
    ("policies", policies),
    ("dispatch", dispatch),
    ("wall", wall),
    (PART_OF_ANOTHER, published::agreeing),
];
/// Printed only when it is named.
const PART_OF_ANOTHER: &str = "agreeing";

/// The least Gflop/s of Cholesky of order 2048 with SPU programs.
const PROGRAMS_TARGET: f64 = 360.0;
/// The least rate of `locality` as a share of that of `static`.
const DYNAMIC_TARGET: f64 = 0.97;
/// The most DMA bytes of `locality` as a share of those of `fifo`.
const TRAFFIC_TARGET: f64 = 0.7;
/// The most wall time of a modelled run as a multiple of that on one host thread.
const WALL_TARGET: f64 = 5.0;

fn header(columns: &[&str]) {
    println!("| {} |\n|{}", columns.join(" | "), "---|".repeat(columns.len()));
}

fn programs() -> Result<bool> {
    let (n, blade) = (2048, Builder::new(Machine::named("qs20")?));
    header(&["Cholesky, `qs20`, f32, n = 2048", "Gflop/s", "tasks", "as SPU programs"]);
    let mut rate = 0.0;
    for (name, kernels) in [("host", Kernels::Host), ("spu", Kernels::Spu)] {
        let report = Work::Cholesky.modelled(blade.clone().kernels(kernels), n)?;
        rate = report.gflops(Work::Cholesky.flops(n));
        println!(
            "| `--kernels {name}` | {rate:.0} | {} | {} |",
            report.spe_tasks, report.spu_tasks
        );
    }
    Ok(rate > PROGRAMS_TARGET)
}

/// No task may run on the PPE.
fn lu() -> Result<bool> {
    let (machine, n, mut met) = (Machine::named("qs20")?, 4096, true);
    header(&["LU, `qs20`, f32, n = 4096", "`static`", "`locality`", "tasks", "on the PPE"]);
    let ways = [
        ("partial", Pivoting::Partial),
        ("tournament", Pivoting::Tournament),
        ("none", Pivoting::None),
    ];
    for (name, pivoting) in ways {
        let run = |policy| routines::lu::<f32>(under(&machine, policy), [n, n, 64], pivoting);
        let reports = [run("static")?, run("locality")?];
        let [fixed, dynamic] = reports.map(|report| report.gflops(Work::Lu.flops(n)));
        let (tasks, on_ppe) = (reports[0].spe_tasks, reports[0].ppe_tasks + reports[1].ppe_tasks);
        println!("| `--pivoting {name}` | {fixed:.0} | {dynamic:.0} | {tasks} | {on_ppe} |");
        met &= on_ppe == 0;
    }
    Ok(met)
}

/// The comparisons of Mao and Shen. Each switch must help, and the block map must lose.
fn maps() -> Result<bool> {
    let (mut met, mut times) = (true, Vec::new());
    header(&["map", "µs", "no cache", "no prefetch", "neither", "DMAs that the cache saves"]);
    let maps = [("block", Map::Block), ("cyclic", Map::Cyclic), ("cyclic-2d", Map::Cyclic2d)];
    let dynamic = Builder::new(Machine::named("cell")?).policy(policy::Priority);
    let mapped = maps.map(|(name, map)| (format!("`{name}`"), dynamic.clone().map(map)));
    for (name, builder) in mapped.into_iter().chain([("None".into(), dynamic)]) {
        let run = |prefetch, cache| {
            let builder = builder.clone().prefetch(prefetch).cache(cache);
            routines::lu::<f64>(builder, [512, 512, 32], Pivoting::None)
        };
        let reports = [run(true, true)?, run(true, false)?, run(false, true)?, run(false, false)?];
        let [both, uncached, unfetched, neither] = reports.map(|report| report.seconds * 1e6);
        let saved = 100.0 * (1.0 - reports[0].dma_commands as f64 / reports[1].dma_commands as f64);
        println!(
            "| {name} | {both:.0} | {uncached:.0} | {unfetched:.0} | {neither:.0} | {saved:.0}% |"
        );
        met &= saved > 0.0 && both < unfetched && unfetched < neither;
        times.push(both);
    }
    Ok(met && times[1..].iter().all(|&time| time < times[0]))
}

fn under(machine: &Machine, policy: &str) -> Builder {
    Builder::new(machine.clone()).shared_policy(policy::by_name(policy).expect("it is built in"))
}

fn policies() -> Result<bool> {
    let (machine, n, mut met) = (Machine::named("qs20")?, 2048, true);
    header(&["`qs20`, f32, n = 2048", "policy", "Gflop/s", "DMA, MB", "against `fifo`"]);
    for work in [Work::Cholesky, Work::Qr, Work::Lu] {
        let fifo = work.modelled(under(&machine, "fifo"), n)?;
        for &policy in policy::NAMES {
            let report = work.modelled(under(&machine, policy), n)?;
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
            let fixed = work.modelled(under(&machine, "static"), n)?.seconds;
            let ratio = |micros| -> Result<f64> {
                let machine = machine.clone().with_setting("dispatch_us", micros)?;
                Ok(fixed / work.modelled(Builder::new(machine), n)?.seconds)
            };
            let (half, full, twice) = (ratio(micros[0])?, ratio(micros[1])?, ratio(micros[2])?);
            let own =
                fixed / work.modelled(Builder::new(machine.clone()).policy(Wavefront), n)?.seconds;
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
            let builder = Builder::new(Machine::named("qs20")?);
            let fixed = builder.clone().policy(policy::Static).build()?;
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
        if wanted.is_empty() && name != PART_OF_ANOTHER
            || wanted.iter().any(|wanted| wanted == name)
        {
            if !table()? {
                eprintln!("the table `{name}` misses a target");
                status = ExitCode::FAILURE;
            }
            println!();
        }
    }
    Ok(status)
}
