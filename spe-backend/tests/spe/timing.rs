//! Modelled times, against sums worked out from the machines' constants.

use tilerun_runtime::{Home, Precision, Scope};
use tilerun_spe_backend::{Builder, Machine, Report};

use crate::builder;

const GEMM_FLOPS: f64 = 2.0 * 64.0 * 64.0 * 64.0;
/// The start of a DMA, and its 16 KiB at 25.6 GB/s, in microseconds.
const START: f64 = 0.3125;
const TILE: f64 = 0.64;

/// Runs `count` independent tasks, each on a 16 KiB tile of its own.
fn run(
    builder: Builder,
    kind: &'static str,
    precision: Precision,
    flops: f64,
    count: usize,
) -> Report {
    let model = builder.build().unwrap();
    let scope = model.runtime().scope(|s| {
        for _ in 0..count {
            let tile = s.temporary::<f32>(64 * 64, Home::default());
            s.task(kind).cost(flops).precision(precision).offload(tile.write(), |_| {});
            s.release(tile);
        }
    });
    scope.unwrap();
    model.take_report()
}

#[track_caller]
fn assert_micros(seconds: f64, micros: f64) {
    assert!(
        (seconds * 1e6 - micros).abs() < 0.005 + 1e-3 * micros,
        "{seconds} s is not {micros} µs"
    );
}

#[test]
fn a_kernel_takes_its_published_time() {
    for (machine, kind, precision, flops, micros) in [
        ("qs20", "gemm", Precision::Single, GEMM_FLOPS, 22.0),
        ("ps3", "trsm", Precision::Single, GEMM_FLOPS / 2.0, 16.47),
        ("qs20", "ssrfb", Precision::Single, GEMM_FLOPS * 2.0, 47.0),
        ("cell", "gemm", Precision::Double, GEMM_FLOPS, 303.0),
        ("qs22", "gemm", Precision::Double, GEMM_FLOPS, 42.6),
        ("qs20", "unknown", Precision::Single, GEMM_FLOPS / 2.0, 11.0),
        ("qs20", "unknown", Precision::Single, f64::NAN, 0.32),
    ] {
        assert_micros(
            run(builder(machine, "static"), kind, precision, flops, 1).spe_seconds,
            micros,
        );
    }
}

#[test]
fn one_task_pays_for_dispatch_mailboxes_and_both_transfers() {
    let report = run(builder("cell", "locality"), "gemm", Precision::Single, GEMM_FLOPS, 1);
    assert_micros(report.seconds, 1.0 + 3.4 + 2.0 * (START + TILE) + 22.78);
    assert_micros(report.dispatch_seconds, 1.0);
}

#[test]
fn prefetch_hides_every_transfer_but_the_first_and_the_last() {
    for policy in ["static", "locality"] {
        let report =
            run(builder("qs20", policy).spes(1), "gemm", Precision::Single, GEMM_FLOPS, 100);
        let exposed = (report.seconds - report.spe_seconds) * 1e6;
        assert!((2.0 * (START + TILE)..8.0).contains(&exposed), "{policy}: {exposed} µs");
    }
}

#[test]
fn tasks_without_work_are_bound_by_memory_or_by_the_ppe() {
    let streamed = run(builder("cell", "static"), "copy", Precision::Single, 0.0, 4000);
    assert_micros(streamed.seconds, 4000.0 * 2.0 * TILE);
    let slow = Machine::default().with_setting("dispatch_us", 10).unwrap();
    assert_micros(run(Builder::new(slow), "copy", Precision::Single, 0.0, 4000).seconds, 40_000.0);
}

#[test]
fn each_scope_has_a_report_and_they_add_up() {
    let model = builder("qs20", "static").build().unwrap();
    for flops in [GEMM_FLOPS, 2.0 * GEMM_FLOPS, GEMM_FLOPS, 2.0 * GEMM_FLOPS] {
        let task = |s: &Scope| {
            s.task("gemm").cost(flops).precision(Precision::Single).offload((), |()| {})
        };
        model.runtime().scope(task).unwrap();
    }
    let reports = model.take_reports();
    assert_micros(reports[1].seconds - reports[0].seconds, 22.0);
    let total: Report = reports.into_iter().sum();
    assert_eq!((total.flops, total.spe_tasks), (6.0 * GEMM_FLOPS, 4));
    assert_eq!(model.take_report(), Report::default());
}

#[test]
fn layout_conversion_is_reported_apart() {
    let report = run(builder("cell", "locality"), "load", Precision::Single, 0.0, 10);
    assert_eq!((report.seconds, report.dma_bytes), (0.0, 0));
    assert_micros(report.conversion_seconds, 10.0 * 2.0 * TILE);
}

#[test]
fn the_ppe_runs_one_task_at_a_time_at_its_own_rate() {
    let model = builder("cell", "locality").build().unwrap();
    let scope = model.runtime().scope(|s| {
        for _ in 0..3 {
            s.task("panel").cost(1.7e6).run(s.own(0).write(), |_| {});
        }
    });
    scope.unwrap();
    assert_micros(model.take_report().seconds, 3.0 * 1001.0);
}
