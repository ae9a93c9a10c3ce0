//! Random graphs against a plain loop that knows nothing of the runtime.

use tilerun_runtime::{Fault, Home, Runtime, read_all, write_all};

use crate::each_policy;

struct Step {
    reads: Vec<usize>,
    writes: Vec<usize>,
    after: Option<usize>,
    priority: i32,
    fails: bool,
}

/// The values of the cells, and the first step that failed.
type Outcome = (Vec<u64>, Option<usize>);

const CELLS: usize = 24;

fn mix(a: u64, b: u64) -> u64 {
    let x = (a ^ b.rotate_left(23)).wrapping_add(1).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    x ^ x >> 29
}

fn program(seed: u64, len: usize, failures: bool) -> Vec<Step> {
    let mut state = seed;
    let mut below = |bound: usize| {
        state = mix(state, seed);
        (state >> 11) as usize % bound
    };
    let step = |number| {
        let mut writes: Vec<usize> = (0..below(3)).map(|_| below(CELLS)).collect();
        writes.dedup();
        let reads =
            (0..below(6)).map(|_| below(CELLS)).filter(|cell| !writes.contains(cell)).collect();
        let after = (number > 0 && below(8) == 0).then(|| below(number));
        let fails = failures && number > len * 3 / 4 && below(20) == 0;
        Step { reads, writes, after, priority: below(5) as i32 - 2, fails }
    };
    (0..len).map(step).collect()
}

fn sequential(steps: &[Step]) -> Outcome {
    let (mut cells, mut poisoned) = (vec![0; CELLS], [false; CELLS]);
    let (mut spoiled, mut first_failure) = (Vec::new(), None);
    for (number, step) in steps.iter().enumerate() {
        let cancelled = step.reads.iter().chain(&step.writes).any(|&cell| poisoned[cell])
            || step.after.is_some_and(|earlier| spoiled[earlier]);
        if step.fails && !cancelled {
            first_failure.get_or_insert(number);
        }
        spoiled.push(cancelled || step.fails);
        let input = step.reads.iter().fold(number as u64, |sum, &cell| mix(sum, cells[cell]));
        for &cell in &step.writes {
            if spoiled[number] {
                poisoned[cell] = true;
            } else {
                cells[cell] = mix(cells[cell], input);
            }
        }
    }
    (cells, first_failure)
}

fn with_tasks(runtime: &Runtime, steps: &[Step]) -> Outcome {
    let mut cells = vec![0; CELLS];
    let result = runtime.scope(|s| {
        let cells: Vec<_> =
            cells.chunks_mut(1).map(|cell| s.share_plain(cell, Home::default())).collect();
        let mut ids = Vec::new();
        for (number, step) in steps.iter().enumerate() {
            let mut task = s.task("step").priority(step.priority).place(number / 3);
            if let Some(earlier) = step.after {
                task = task.after(ids[earlier]);
            }
            let reads = read_all(step.reads.iter().map(|&cell| cells[cell]));
            let writes = write_all(step.writes.iter().map(|&cell| cells[cell]));
            let fails = step.fails;
            ids.push(task.try_offload((reads, writes), move |(reads, writes)| {
                if fails {
                    return Err(Fault::new(0, number));
                }
                let input = reads.fold(number as u64, |sum, cell| mix(sum, cell[0]));
                writes.for_each(|cell| cell[0] = mix(cell[0], input));
                Ok(())
            }));
        }
    });
    (cells, result.err().map(|error| error.downcast::<Fault>().unwrap().index))
}

const STEPS: usize = if cfg!(miri) { 40 } else { 400 };

#[test]
fn random_graphs_match_their_sequential_result_under_every_policy_on_1_to_16_workers() {
    for builder in each_policy() {
        for threads in if cfg!(miri) { 3..=3 } else { 1..=16 } {
            let window = [4096, 1, 7, 64][threads % 4];
            let runtime = builder.clone().threads(threads).window(window).build();
            for round in 0..4 {
                let steps = program((threads * 4 + round) as u64, STEPS, round % 2 == 0);
                assert_eq!(
                    with_tasks(&runtime, &steps),
                    sequential(&steps),
                    "{runtime:?}, round {round}"
                );
            }
        }
    }
}

#[test]
fn random_graphs_match_their_sequential_result_inline() {
    for seed in 0..8 {
        let steps = program(seed, STEPS, seed % 2 == 0);
        assert_eq!(with_tasks(&Runtime::inline(), &steps), sequential(&steps));
    }
}
