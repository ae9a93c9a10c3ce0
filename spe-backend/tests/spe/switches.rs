//! Prefetch, the cache, maps, scratch and the DMA queue.

use tilerun_runtime::{Home, Precision, Recorder, Scope, read_all};
use tilerun_spe_backend::{Builder, Machine, Map, Misfit, Report};

use crate::builder;

const TILE: usize = 64 * 64;
const GEMM_FLOPS: f64 = 2.0 * 64.0 * 64.0 * 64.0;

fn report(builder: Builder, submit: impl FnOnce(&Scope)) -> Report {
    let model = builder.build().unwrap();
    model.runtime().scope(submit).unwrap();
    model.take_report()
}

/// Ten products on one SPE, which all add the same tile to the same tile.
fn chain(prefetch: bool, cache: bool) -> Report {
    let model = builder("qs20", "static").spes(1).prefetch(prefetch).cache(cache).build().unwrap();
    let (mut a, mut c) = (vec![1.0_f32; TILE], vec![0.0_f32; TILE]);
    let scope = model.runtime().scope(|s| {
        let [a, c] = [&mut a, &mut c].map(|tile| s.share_plain(&mut tile[..], Home::default()));
        for _ in 0..10 {
            let task = s.task("gemm").cost(GEMM_FLOPS).precision(Precision::Single);
            task.offload((a.read(), c.write()), |(a, c)| c[TILE - 1] += a[TILE - 1]);
        }
    });
    scope.unwrap();
    assert_eq!(c[TILE - 1], 10.0);
    model.take_report()
}

#[test]
fn without_the_cache_every_task_moves_all_its_operands() {
    for prefetch in [true, false] {
        assert_eq!(chain(prefetch, true).dma_bytes, 3 * 16384);
        assert_eq!(chain(prefetch, false).dma_bytes, 30 * 16384);
    }
}

#[test]
fn without_prefetch_every_get_is_waited_for() {
    let seconds = |prefetch| {
        let independent = |s: &Scope| {
            for _ in 0..100 {
                let task = s.task("gemm").cost(GEMM_FLOPS).precision(Precision::Single);
                task.offload(s.temporary::<f32>(TILE, Home::default()).read(), |_| {});
            }
        };
        report(builder("qs20", "static").spes(1).prefetch(prefetch), independent).seconds
    };
    let each = (seconds(false) - seconds(true)) / 99.0 * 1e6;
    assert!((each - (0.313 + 0.64)).abs() < 0.002, "{each} µs");
}

#[test]
fn a_map_gives_each_tile_its_spe_under_any_policy() {
    type Owner = fn(usize, usize) -> usize;
    let maps: [(Map, Owner); 3] = [
        (Map::Block, |_, j| j / 2),
        (Map::Cyclic, |_, j| j % 6),
        (Map::Cyclic2d, |i, j| i % 2 + 2 * (j % 3)),
    ];
    for (map, owner) in maps {
        for policy in tilerun_runtime::policy::NAMES {
            let (model, recorder) =
                (builder("ps3", policy).map(map).build().unwrap(), Recorder::new());
            let scope = model.runtime().recording(&recorder).scope(|s| {
                let tile = |k: usize| s.temporary::<f32>(16, Home::new(k % 3, k / 3));
                let tiles: Vec<_> = (0..36).map(tile).collect();
                for k in 1..36 {
                    let task = s.task("step").indices([k % 3, k / 3]).cost(1e6);
                    task.offload((tiles[k].write(), tiles[k / 2].read()), |_| {});
                }
            });
            scope.unwrap();
            let record = recorder.take();
            for task in &record.tasks {
                let spe = owner(task.indices[0] as usize, task.indices[1] as usize);
                assert_eq!(record.tracks[task.run.unwrap().track].name, format!("SPE {spe}"));
            }
        }
    }
}

#[test]
fn scratch_counts_against_the_local_store() {
    let with_scratch = |kib: usize| {
        move |s: &Scope| {
            let tile = s.temporary::<f32>(TILE, Home::default());
            s.task("work").scratch(kib * 1024).offload(tile.write(), |_| {});
        }
    };
    let fitting = report(builder("cell", "locality"), with_scratch(192));
    assert_eq!((fitting.spe_tasks, fitting.local_store_peak), (1, 256 * 1024));
    assert_eq!(report(builder("cell", "locality"), with_scratch(193)).ppe_tasks, 1);

    let demanding = builder("cell", "locality").demand_spe("work").build().unwrap();
    let error = demanding.runtime().scope(with_scratch(193)).unwrap_err();
    assert!(
        matches!(error.downcast_ref(), Some(Misfit::TooLarge { needed: 214_016, .. })),
        "{error}"
    );
}

#[test]
fn a_full_dma_queue_holds_up_the_kernel_before_it() {
    // The third task's gets are issued just before the second starts, whose operands are there.
    let start_of_second = |gets: usize| {
        let (model, recorder) =
            (builder("cell", "static").spes(1).build().unwrap(), Recorder::new());
        let scope = model.runtime().recording(&recorder).scope(|s| {
            for count in [0, 0, gets] {
                let words: Vec<_> =
                    (0..count).map(|_| s.temporary::<f32>(4, Home::default())).collect();
                s.task("work").cost(1e4).offload(read_all(words), |_| {});
            }
        });
        scope.unwrap();
        recorder.take().tasks[1].run.unwrap().start
    };
    assert_eq!(start_of_second(16), start_of_second(0));
    assert_eq!(start_of_second(17), start_of_second(0) + 314);
}

#[test]
fn the_clock_scales_kernel_times() {
    let slow = Machine::named("qs20").unwrap().with_setting("clock_ghz", 1.6).unwrap();
    let product = |s: &Scope| {
        s.task("gemm").cost(GEMM_FLOPS).precision(Precision::Single).offload((), |()| {});
    };
    assert!((report(Builder::new(slow), product).spe_seconds - 44e-6).abs() < 1e-9);
}
