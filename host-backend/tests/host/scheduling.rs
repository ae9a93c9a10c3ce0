//! Which task runs when and where. On one worker nothing runs before the scope waits, so the order
//! is the policy's alone.

use std::sync::Mutex;
use std::sync::atomic::Ordering::SeqCst;
use std::sync::atomic::{AtomicBool, AtomicUsize};
use std::time::Duration;

use tilerun_host_backend::Builder;
use tilerun_runtime::backend::{Rank, Task};
use tilerun_runtime::policy::{Fifo, Locality, Priority, Static};
use tilerun_runtime::record::Record;
use tilerun_runtime::{Policy, Recorder, Runtime, Scope};

use crate::{each_policy, eventually, host};

fn record<'s>(runtime: &Runtime, submit: impl FnOnce(&Scope<'s>)) -> Record {
    let recorder = Recorder::new();
    runtime.recording(&recorder).scope(submit).unwrap();
    recorder.take()
}

/// The order in which one worker runs tasks, each given as its name, its priority, the cell that it
/// reads and the cell that it writes.
fn order(policy: impl Policy, tasks: &[(char, i32, Option<usize>, usize)]) -> String {
    let ran = Mutex::new(String::new());
    let result = Builder::new().threads(1).policy(policy).build().scope(|s| {
        let (cells, ran) = ([(); 8].map(|()| s.own(())), &ran);
        for &(name, priority, read, written) in tasks {
            let operands = (read.map(|cell| cells[cell].read()), cells[written].write());
            s.task("named")
                .priority(priority)
                .run(operands, move |_| ran.lock().unwrap().push(name));
        }
    });
    result.map(|()| ran.into_inner().unwrap()).unwrap()
}

#[test]
fn each_policy_runs_tasks_in_its_own_order() {
    let tasks = [
        ('a', 0, None, 0),
        ('b', 0, None, 1),
        ('c', 0, Some(0), 2),
        ('d', 0, None, 3),
        ('e', 1, None, 4),
    ];
    assert_eq!(order(Locality, &tasks), "eacbd");
    assert_eq!(order(Priority, &tasks), "eabcd");
    assert_eq!(order(Fifo, &tasks), "abdec");
    assert_eq!(order(Static, &tasks), "abcde");
}

#[test]
fn a_follower_gives_way_to_a_higher_priority() {
    assert_eq!(order(Locality, &[('a', 2, None, 0), ('b', 0, None, 0), ('c', 1, None, 1)]), "acb");
}

#[test]
fn the_successor_that_writes_an_output_goes_before_one_that_reads() {
    let ran = Mutex::new(String::new());
    let result = host(1).scope(|s| {
        let (x, y, note) = (s.own(()), s.own(()), |name| ran.lock().unwrap().push(name));
        s.task("both").run((x.write(), y.write()), move |_| note('a'));
        s.task("read").run(x.read(), move |_| note('r'));
        s.task("write").run(y.write(), move |_| note('w'));
    });
    assert_eq!(result.map(|()| ran.into_inner().unwrap()).unwrap(), "awr");
}

#[test]
fn loads_that_are_ready_at_once_run_just_before_their_consumers() {
    let tasks = [
        ('A', 0, None, 1),
        ('a', 0, Some(1), 0),
        ('B', 0, None, 2),
        ('b', 0, Some(2), 0),
        ('C', 0, None, 3),
    ];
    assert_eq!(order(Locality, &tasks), "AaBbC");
}

#[test]
fn a_users_policy_sets_the_order() {
    struct LatestFirst;
    impl Policy for LatestFirst {
        fn name(&self) -> &str {
            "latest first"
        }
        fn place(&self, _: &Task, _: Option<usize>) -> Option<usize> {
            Some(usize::MAX)
        }
        fn rank(&self, task: &Task) -> Rank {
            Rank::new(task.number() as i32, 0)
        }
    }
    assert_eq!(
        order(LatestFirst, &[('a', 0, None, 0), ('b', 9, None, 1), ('c', 0, None, 2)]),
        "cba"
    );
}

#[test]
fn the_static_policy_runs_each_key_on_its_worker_in_submission_order() {
    let record = record(&Builder::new().threads(3).policy(Static).build(), |s| {
        for key in 0..60 {
            s.task("step").place(key / 2).priority(key as i32).run((), |()| ());
        }
    });
    let mut free_from = [0; 3];
    for (key, run) in record.tasks.iter().map(|task| task.run.unwrap()).enumerate() {
        assert!(
            run.track == key / 2 % 3 && !run.stolen && run.start >= free_from[run.track],
            "{key}: {run:?}"
        );
        free_from[run.track] = run.end;
    }
}

#[test]
fn a_worker_starts_during_submission_and_steals_only_what_is_hinted_elsewhere() {
    let ran = AtomicUsize::new(0);
    let record = record(&host(2), |s| {
        for worker in [0, 1] {
            s.task("hinted").worker(worker).run((), |()| _ = ran.fetch_add(1, SeqCst));
        }
        eventually(|| ran.load(SeqCst) == 2);
    });
    let runs: Vec<_> =
        record.tasks.iter().map(|task| task.run.map(|run| (run.track, run.stolen))).collect();
    assert_eq!(runs, [Some((1, true)), Some((1, false))]);
}

#[test]
fn readers_of_one_handle_run_on_all_workers_at_once_even_after_these_have_slept() {
    for builder in each_policy() {
        let arrived = AtomicUsize::new(0);
        let result = builder.threads(4).build().scope(|s| {
            let x = s.own(0);
            s.task("slow")
                .run(x.write(), |_| std::thread::sleep(std::time::Duration::from_millis(20)));
            for _ in 0..4 {
                s.task("meet").run(x.read(), |_| {
                    arrived.fetch_add(1, SeqCst);
                    eventually(|| arrived.load(SeqCst) == 4);
                });
            }
        });
        result.unwrap();
    }
}

#[test]
fn waiting_for_one_handle_does_not_wait_for_other_tasks() {
    let (started, waited) = (AtomicBool::new(false), AtomicBool::new(false));
    let result = host(2).scope(|s| {
        s.task("long").run((), |()| {
            started.store(true, SeqCst);
            eventually(|| waited.load(SeqCst));
        });
        eventually(|| started.load(SeqCst));
        let x = s.own(0);
        // More than a window, which the one unfinished task must not hold up.
        for _ in 0..10_000 {
            s.task("count").run(x.write(), |x| *x += 1);
        }
        waited.store(s.wait(x, |x| *x == 10_000).unwrap(), SeqCst);
    });
    result.unwrap();
}

#[test]
fn no_more_than_a_window_of_tasks_is_ever_unfinished() {
    for threads in [1, 3] {
        let ran = AtomicUsize::new(0);
        let result = Builder::new().threads(threads).window(16).build().scope(|s| {
            for submitted in 1..=1000 {
                s.task("count").run((), |()| _ = ran.fetch_add(1, SeqCst));
                assert!(submitted - ran.load(SeqCst) <= 16);
            }
        });
        assert_eq!((result.is_ok(), ran.into_inner()), (true, 1000));
    }
}

#[test]
fn tasks_with_many_operands_fill_the_window_sooner() {
    let (ran, mut most) = (AtomicUsize::new(0), 0);
    let result = Builder::new().threads(1).build().scope(|s| {
        let handles: Vec<_> = (0..64).map(|k| s.own(k)).collect();
        for submitted in 1..=1000 {
            let operands = tilerun_runtime::read_all(handles.iter().copied());
            s.task("count").run(operands, |_| _ = ran.fetch_add(1, SeqCst));
            most = most.max(submitted - ran.load(SeqCst));
        }
    });
    assert!(result.is_ok() && (64..=256).contains(&most), "{most}");
}

#[test]
fn a_task_released_as_a_wait_ends_wakes_a_worker() {
    let runtime = host(3);
    for _ in 0..5 {
        let [started, ran] = &[false; 2].map(AtomicBool::new);
        let result = runtime.scope(|s| {
            let x = s.own(0);
            s.task("write").run(x.write(), |_| {
                started.store(true, SeqCst);
                // Long enough for the other two workers to fall asleep.
                std::thread::sleep(Duration::from_millis(20));
            });
            s.task("follow").run(x.read(), |_| eventually(|| ran.load(SeqCst)));
            s.task("hinted").worker(0).run(x.read(), |_| ran.store(true, SeqCst));
            eventually(|| started.load(SeqCst));
            s.wait(x, |_| eventually(|| ran.load(SeqCst)))
        });
        result.unwrap().unwrap();
    }
}

#[test]
fn a_large_worker_hint_wraps_around_the_workers() {
    let mut name = None;
    let result = Builder::new().threads(3).policy(Static).build().scope(|s| {
        let note = |()| name = std::thread::current().name().map(str::to_owned);
        s.task("name").worker(1 << 16).run((), note);
    });
    assert_eq!((result.is_ok(), name.as_deref()), (true, Some("tilerun-1")));
}
