//! Any graph gives the result of running it in order, whatever is cached, evicted or cancelled.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use tilerun_runtime::backend::Task;
use tilerun_runtime::operands::{Muts, Refs};
use tilerun_runtime::{Fault, Home, Policy, Recorder, Runtime, policy, read_all, write_all};
use tilerun_spe_backend::{Builder, Machine, Map};

const HANDLES: usize = 10;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Action {
    Offload,
    Overwrite,
    InPlace,
    Convert,
    Fail,
    Wait,
}

#[derive(Clone, Debug)]
struct Step {
    action: Action,
    reads: Vec<usize>,
    writes: Vec<usize>,
    cost: u16,
    priority: i32,
    place: usize,
}

fn step() -> impl Strategy<Value = Step> {
    let action = prop_oneof![
        120 => Just(Action::Offload),
        20 => Just(Action::Overwrite),
        10 => Just(Action::InPlace),
        6 => Just(Action::Convert),
        1 => Just(Action::Fail),
        4 => Just(Action::Wait),
    ];
    let reads = prop::collection::vec(0..HANDLES, 0..4);
    let writes = prop::collection::btree_set(0..HANDLES, 0..3);
    (action, reads, writes, 0..9000_u16, 0..3, 0..5_usize).prop_map(
        |(action, mut reads, writes, cost, priority, place)| {
            reads.retain(|read| !writes.contains(read));
            Step { action, reads, writes: writes.into_iter().collect(), cost, priority, place }
        },
    )
}

fn digest(seed: u8, bytes: &[u8]) -> u8 {
    bytes.iter().fold(seed, |sum, &byte| sum.wrapping_mul(31).wrapping_add(byte))
}

fn mix(salt: u8, inputs: Refs<[u8]>, outputs: Muts<[u8]>) {
    let mut sum = inputs.into_iter().fold(salt, digest);
    for byte in outputs.into_iter().flatten() {
        sum = sum.wrapping_mul(5).wrapping_add(1);
        *byte = byte.rotate_left(1) ^ sum;
    }
}

/// The final memory, what each wait saw, and the scope's error.
fn run(
    runtime: &Runtime,
    sizes: &[usize],
    steps: &[Step],
) -> (Vec<u8>, Vec<Option<u8>>, Option<String>) {
    let mut memory: Vec<u8> = (0..sizes.iter().sum()).map(|i: usize| i as u8).collect();
    let mut seen = Vec::new();
    let outcome = runtime.scope(|s| {
        // Adjacent slices of odd sizes, so that a DMA one byte too long spoils a neighbour.
        let mut rest = &mut memory[..];
        let mut handles: Vec<_> = (sizes.iter())
            .map(|&size| s.share_plain(rest.split_off_mut(..size).unwrap(), Home::new(0, size)))
            .collect();
        handles[0] = s.temporary(sizes[0], Home::default());
        s.task("fill").offload(handles[0].overwrite(), |x| x.fill(7));
        for (number, step) in steps.iter().enumerate() {
            let named = |list: &[usize]| list.iter().map(|&i| handles[i]).collect::<Vec<_>>();
            let operands = (read_all(named(&step.reads)), write_all(named(&step.writes)));
            let (salt, first) = (number as u8, handles[step.place]);
            let kind = if step.action == Action::Convert { "load" } else { "mix" };
            let task = s.task(kind).indices([number]).cost(step.cost.into());
            let task = task.priority(step.priority).place(step.place).scratch(number % 3 * 100);
            match step.action {
                Action::Offload | Action::Convert => {
                    task.offload(operands, move |(x, y)| mix(salt, x, y));
                }
                Action::InPlace => drop(task.run(operands, move |(x, y)| mix(salt, x, y))),
                Action::Overwrite => drop(task.offload(first.overwrite(), move |x| x.fill(salt))),
                Action::Fail => drop(task.try_offload(operands, move |(x, y)| {
                    mix(salt, x, y);
                    Err(Fault::new(1, number))
                })),
                Action::Wait => seen.push(s.wait(first, |x| digest(0, x)).ok()),
            }
        }
        handles.into_iter().for_each(|handle| s.release(handle));
    });
    (memory, seen, outcome.err().map(|error| error.to_string()))
}

/// Binds some tasks, and leaves the rest to the PPE.
struct Mixed;

impl Policy for Mixed {
    fn name(&self) -> &str {
        "mixed"
    }

    fn bind(&self, task: &Task, _: usize) -> Option<usize> {
        task.place().filter(|place| place % 2 == 0)
    }

    fn follows_data(&self) -> bool {
        true
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 150,
        rng_seed: RngSeed::Fixed(64),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn every_policy_gives_the_sequential_result_and_the_same_schedule_twice(
        sizes in prop::collection::vec(prop_oneof![0..40_usize, 0..700_usize], HANDLES),
        steps in prop::collection::vec(step(), 0..80),
        spes in 1..=4_usize,
        [prefetch, cache, anywhere] in [prop::bool::weighted(0.7); 3],
    ) {
        // Stores so small that lines are evicted all the time, and some tasks do not fit.
        let machine: Machine = "chips = 2\nspes_per_chip = 2\nlocal_store_kib = 3\nreserve_kib = 1".parse().unwrap();
        let builder = Builder::new(machine).spes(spes).prefetch(prefetch).cache(cache);
        let builder = if anywhere { builder } else { builder.map(Map::Cyclic) };
        let built_in = policy::NAMES.iter().map(|name| builder.clone().shared_policy(policy::by_name(name).unwrap()));
        let expected = run(&Runtime::inline(), &sizes, &steps);
        for builder in built_in.into_iter().chain([builder.clone().policy(Mixed)]) {
            let model = builder.build().unwrap();
            let [first, second] = [(); 2].map(|()| {
                let recorder = Recorder::new();
                (run(&model.runtime().recording(&recorder), &sizes, &steps), recorder.take(), model.take_report())
            });
            prop_assert!(first == second);
            let (result, record, report) = first;
            prop_assert_eq!(&result, &expected);
            prop_assert!(report.local_store_peak <= 3 * 1024);
            for task in &record.tasks {
                let before = task.predecessors.iter().filter_map(|&earlier| record.tasks[earlier].run);
                prop_assert!(task.run.is_none_or(|run| before.into_iter().all(|earlier| earlier.end <= run.start)));
            }
        }
    }
}
