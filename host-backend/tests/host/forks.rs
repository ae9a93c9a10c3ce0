//! Short work that is dealt out to the workers with no graph.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;
use std::thread;

use tilerun_runtime::Recorder;

use crate::{each_runtime, eventually, host};

fn counts<const N: usize>() -> [AtomicUsize; N] {
    std::array::from_fn(|_| AtomicUsize::new(0))
}

#[test]
fn each_share_runs_once_however_many_shares_and_callers_there_are() {
    for runtime in each_runtime() {
        let call = || {
            for len in (0..=5).cycle().take(3000) {
                let runs = counts::<5>();
                assert!(runtime.fork(&runs[..len], &|k| _ = runs[k].fetch_add(1, Relaxed)));
                assert_eq!(
                    runs.map(AtomicUsize::into_inner),
                    [0, 1, 2, 3, 4].map(|k| usize::from(k < len))
                );
            }
        };
        thread::scope(|s| (0..3).for_each(|_| _ = s.spawn(call)));
    }
}

#[test]
fn sleeping_workers_are_woken_for_their_shares() {
    let runtime = host(3);
    for _ in 0..3 {
        let begun = AtomicUsize::new(0);
        assert!(runtime.fork(&[(); 3], &|_| {
            begun.fetch_add(1, Relaxed);
            eventually(|| begun.load(Relaxed) == 3);
        }));
        thread::sleep(std::time::Duration::from_millis(5));
    }
}

#[test]
fn the_caller_runs_the_share_of_a_worker_that_is_busy() {
    let (runtime, [begun, ended]) = (host(2), counts());
    let outcome = runtime.scope(|s| {
        s.task("wait").worker(1).run((), |()| {
            begun.store(1, Relaxed);
            eventually(|| ended.load(Relaxed) == 2);
        });
        eventually(|| begun.load(Relaxed) == 1);
        runtime.fork(&[(); 2], &|_| _ = ended.fetch_add(1, Relaxed))
    });
    assert!(outcome.unwrap());
}

#[test]
fn a_panic_in_a_share_reaches_the_caller_once_all_have_ended() {
    for (runtime, failing) in each_runtime().into_iter().flat_map(|r| [(r.clone(), 0), (r, 2)]) {
        let ended = AtomicUsize::new(0);
        let share = |k: usize| {
            assert!(k != failing, "share {k}");
            ended.fetch_add(1, Relaxed);
        };
        let panic = catch_unwind(AssertUnwindSafe(|| runtime.fork(&[(); 3], &share))).unwrap_err();
        assert_eq!(panic.downcast_ref(), Some(&format!("share {failing}")));
        assert_eq!(ended.into_inner(), 2);
    }
}

#[test]
fn a_scope_or_a_fork_inside_a_share_stays_on_its_thread() {
    let runtime = host(2);
    assert!(runtime.fork(&[(); 2], &|_| {
        let own = thread::current().id();
        assert_eq!(runtime.scope(|s| s.runtime().backend_name()).unwrap(), "inline");
        assert!(runtime.fork(&[(); 2], &|_| assert_eq!(thread::current().id(), own)));
    }));
}

#[test]
fn recorded_work_is_left_to_tasks() {
    let runtime = host(2).recording(&Recorder::new());
    assert!(!runtime.fork(&[(); 2], &|_| panic!("it was called")));
}
