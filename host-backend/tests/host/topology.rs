//! Workers on hwloc's synthetic machines.

use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::SeqCst;

use tilerun_host_backend::{Builder, Topology};
use tilerun_runtime::backend::Task;
use tilerun_runtime::{Policy, Recorder};

use crate::eventually;

#[test]
fn workers_fill_one_cache_after_another_and_take_second_threads_last() {
    let topology = Topology::synthetic("numa:2 l3:2 core:2 pu:2").unwrap();
    let layout: Vec<_> =
        topology.places().iter().map(|place| (place.cpu, place.l3, place.node)).collect();
    let cores =
        [(0, 0, 0), (2, 0, 0), (4, 1, 0), (6, 1, 0), (8, 2, 1), (10, 2, 1), (12, 3, 1), (14, 3, 1)];
    assert_eq!(layout, [cores, cores.map(|(cpu, l3, node)| (cpu + 1, l3, node))].concat());
}

#[test]
fn victims_are_ordered_by_core_then_cache_then_node() {
    let topology = Topology::synthetic("numa:2 l3:2 core:2 pu:2").unwrap();
    assert_eq!(topology.victims(3, 8), [2, 0, 1, 4, 5, 6, 7]);
    assert_eq!(topology.victims(3, 16)[..7], [11, 10, 2, 8, 9, 0, 1]);
    assert_eq!(Topology::synthetic("l2:2 core:2 pu:1").unwrap().victims(1, 4), [0, 2, 3]);
}

#[test]
fn a_bad_description_is_an_error_that_quotes_it() {
    assert!(Topology::synthetic("cores:many").unwrap_err().to_string().contains("\"cores:many\""));
}

#[test]
fn a_thief_takes_from_its_own_cache_first() {
    /// Binds the tasks that have a key, so that they can occupy a chosen worker.
    struct Keyed;
    impl Policy for Keyed {
        fn name(&self) -> &str {
            "keyed"
        }
        fn bind(&self, task: &Task, _: usize) -> Option<usize> {
            task.place()
        }
    }

    let builder = Builder::new()
        .threads(4)
        .policy(Keyed)
        .topology(Topology::synthetic("l3:2 core:2 pu:1").unwrap());
    let (recorder, step) = (Recorder::new(), &AtomicUsize::new(0));
    let advance = move || _ = step.fetch_add(1, SeqCst);
    let reach = move |goal| eventually(|| step.load(SeqCst) >= goal);
    let result = builder.build().recording(&recorder).scope(|s| {
        // Worker 3 is let go once the three tasks below are queued, and the others once they ran.
        for (worker, until) in [(1, 7), (2, 7), (3, 4)] {
            s.task("occupy").place(worker).run((), move |()| {
                advance();
                reach(until);
            });
        }
        reach(3);
        (0..3).for_each(|worker| _ = s.task("loot").worker(worker).run((), move |()| advance()));
        advance();
        reach(7);
    });
    let (record, mut victims) = (result.map(|()| recorder.take()).unwrap(), [0, 1, 2]);
    victims.sort_by_key(|victim| record.tasks[3 + victim].run.unwrap().start);
    assert_eq!(victims, [2, 0, 1]);
}
