//! What the runtime itself costs, through the public API.
//!
//! `cargo bench -p tilerun-host-backend [-- tasks|operands|scopes|small|waking|memory]`

// The graph is that of `tilerun bench tasks`, without the driver's long build.
#[path = "../../driver/src/commands/bench/cholesky.rs"]
mod cholesky;

use std::hint::black_box;
use std::time::{Duration, Instant};

use tilerun_host_backend::Builder;
use tilerun_runtime::{Error, Handle, Runtime, Scope, policy, read_all};

type Outcome<T = ()> = Result<T, Error>;

/// The median time of `runs` calls, in nanoseconds.
fn median(runs: usize, mut call: impl FnMut() -> Outcome) -> Outcome<f64> {
    let mut time = || {
        let start = Instant::now();
        call().map(|()| start.elapsed())
    };
    let mut times = (0..runs).map(|_| time()).collect::<Outcome<Vec<_>>>()?;
    times.sort();
    Ok(times[runs / 2].as_nanos() as f64)
}

fn runtimes() -> [(&'static str, Runtime); 3] {
    let host = |threads| Builder::new().threads(threads).build();
    [("inline", Runtime::inline()), ("1 thread", host(1)), ("2 threads", host(2))]
}

fn cholesky_graph(runtime: &Runtime, side: usize, work: impl Fn() + Copy + Send) -> Outcome {
    runtime.scope(|s| cholesky::submit(s, side, work))
}

fn tasks_in_cholesky(side: usize) -> usize {
    side * (side + 1) * (side + 2) / 6
}

/// The graph and the statistic are those of `benches/tasks/omp_tasks.c`.
fn tasks() -> Outcome {
    const SIDE: usize = 64;
    let report = |name: &str, runtime: &Runtime| {
        let time = median(15, || cholesky_graph(runtime, SIDE, || black_box(())))?;
        println!("{:.0} ns per task, {name}", time / tasks_in_cholesky(SIDE) as f64);
        Ok(())
    };
    runtimes().iter().try_for_each(|(name, runtime)| report(name, runtime))?;
    policy::NAMES[1..].iter().filter_map(|name| policy::by_name(name)).try_for_each(|policy| {
        let runtime = Builder::new().threads(2).shared_policy(policy).build();
        report(&format!("2 threads, {}", runtime.policy_name()), &runtime)
    })
}

/// A left-looking Cholesky, whose updates each read two lists of finished tiles.
fn operands() -> Outcome {
    const SIDE: usize = 128;
    let submit = |s: &Scope| {
        let tiles: Vec<Handle<u8>> = (0..SIDE * SIDE).map(|_| s.own(0)).collect();
        let row = |i: usize, len: usize| read_all(tiles[i * SIDE..][..len].iter().copied());
        for k in 0..SIDE {
            for i in k..SIDE {
                let operands = (row(i, k), row(k, k), tiles[i * SIDE + k].write());
                s.task("update")
                    .run(operands, |(a, b, c)| *c = a.zip(b).fold(0, |c, (a, b)| c ^ a & b));
            }
        }
    };
    let count: usize = (0..SIDE).map(|k| (SIDE - k) * (2 * k + 1)).sum();
    for (name, runtime) in runtimes() {
        println!(
            "{:.1} ns per operand, {name}",
            median(9, || runtime.scope(submit))? / count as f64
        );
    }
    Ok(())
}

fn scopes() -> Outcome {
    const SCOPES: usize = 1000;
    for (name, runtime) in runtimes() {
        let time =
            |submit: fn(&Scope)| median(15, || (0..SCOPES).try_for_each(|_| runtime.scope(submit)));
        let empty = time(|_| ())? / SCOPES as f64;
        let one = time(|s| _ = s.task("one").run(s.own(0).write(), |x| *x += 1))? / SCOPES as f64;
        println!("{empty:.0} ns per empty scope, {one:.0} with one task, {name}");
    }
    Ok(())
}

fn spin(microseconds: u64) {
    let start = Instant::now();
    while start.elapsed() < Duration::from_micros(microseconds) {}
}

/// Graphs so short that waking a thread would undo the gain, one after another.
fn small() -> Outcome {
    for (side, microseconds) in [(5, 2), (7, 1), (6, 4)] {
        let work = move || spin(microseconds);
        print!("{} tasks of {microseconds} µs:", tasks_in_cholesky(side));
        for (name, runtime) in runtimes() {
            print!(
                "  {:.0} µs {name}",
                median(301, || cholesky_graph(&runtime, side, work))? / 1e3
            );
        }
        println!();
    }
    Ok(())
}

/// A short graph after a pause in which the other worker has gone to sleep.
fn waking() -> Outcome {
    const RUNS: usize = 1000;
    let runtime = Builder::new().threads(2).build();
    let time = |_| {
        spin(1000);
        median(1, || cholesky_graph(&runtime, 7, || spin(5)))
    };
    let mut times = (0..RUNS).map(time).collect::<Outcome<Vec<_>>>()?;
    times.sort_by(f64::total_cmp);
    let [median, slow] = [RUNS / 2, RUNS * 9 / 10].map(|at| times[at] / 1e3);
    println!(
        "84 tasks of 5 µs after a pause: {median:.0} µs, one run in ten over {slow:.0} µs, 2 threads"
    );
    Ok(())
}

/// Ten million tasks in one scope.
fn memory() -> Outcome {
    const SIDE: usize = 391;
    let runtime = Builder::new().threads(2).build();
    cholesky_graph(&runtime, SIDE, || black_box(()))?;
    report_peak(&format!("{} tasks on {SIDE}×{SIDE} handles", tasks_in_cholesky(SIDE)));

    const ITEMS: u64 = 5_000_000;
    runtime.scope(|s| {
        let sum = s.own(0);
        for i in 0..ITEMS {
            let item = s.own(0);
            s.task("make").run(item.write(), move |item| *item = i);
            s.task("add").run((item.read(), sum.write()), |(item, sum)| *sum += item);
            s.release(item);
        }
    })?;
    report_peak(&format!("{} more on {ITEMS} handles that are released", 2 * ITEMS));
    Ok(())
}

/// The peak is the process's so far, and is read on Linux alone.
fn report_peak(after: &str) {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let peak = status.lines().find_map(|line| line.strip_prefix("VmHWM:")).unwrap_or("unknown");
    println!("{} peak after {after}", peak.trim());
}

fn main() -> Outcome {
    let chosen: Vec<String> =
        std::env::args().skip(1).filter(|arg| !arg.starts_with('-')).collect();
    let all = [
        ("memory", memory as fn() -> Outcome),
        ("tasks", tasks),
        ("operands", operands),
        ("scopes", scopes),
        ("small", small),
        ("waking", waking),
    ];
    all.iter()
        .filter(|(name, _)| chosen.is_empty() || chosen.iter().any(|arg| arg == name))
        .try_for_each(|(_, run)| run())
}
