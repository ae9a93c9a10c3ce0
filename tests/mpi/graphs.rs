//! Any task graph gives the result of running it in order.

use tilerun::mpi::Mpi;
use tilerun::runtime::{Fault, Home, Recorder, policy};
use tilerun::{Runtime, host, read_all};

use crate::launch::{backend, passes, this_test};

const HANDLES: usize = 12;

/// Runs a seeded graph, in which some tasks fail if `faulty`. Returns what each wait saw, the
/// scope's error, and the last values of the handles for which `keep` holds.
fn run(runtime: &Runtime, seed: u64, faulty: bool, keep: impl Fn(Home) -> bool) -> String {
    let mut state = seed;
    let mut below = |bound: usize| {
        state = state.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        (state >> 33) as usize % bound
    };
    let home = |k: usize| Home::new(k % 3, k / 3);
    let mut data: Vec<_> =
        (0..HANDLES).map(|k| vec![k as u64; [0, 1, 2, 9, 2000][k % 5]]).collect();
    let mut seen = Vec::new();
    let outcome = runtime.scope(|s| {
        let mut handles = Vec::new();
        for (k, values) in data.iter_mut().enumerate() {
            let (home, len) = (home(k), values.len());
            let is_here = runtime.rank_of(home) == runtime.rank();
            handles.push(if is_here { s.share_plain(values, home) } else { s.remote(len, home) });
        }
        for number in 0..300 {
            let (x, apart) = (below(HANDLES), 1 + below(HANDLES - 3));
            let [x, y, z] = [x, x + apart, x + apart + 1].map(|k| handles[k % HANDLES]);
            let sum = |values: &[u64]| values.iter().fold(7u64, |sum, &v| sum.rotate_left(3) ^ v);
            let stir = move |to: &mut [u64], by: u64| {
                to.iter_mut().for_each(|v| *v = v.wrapping_mul(31).wrapping_add(by ^ number));
            };
            let task = s.task("stir").indices([number as usize]).priority(below(3) as i32);
            match below(12) {
                0 => s.evict(x),
                1 => seen.push(s.wait(x, sum).ok()),
                2 => _ = task.run((x.write(), y.read()), move |(x, y)| stir(x, sum(y))),
                3 | 4 => _ = task.offload(x.overwrite(), move |x| x.fill(number)),
                5 if faulty && number > 250 => {
                    task.try_offload(x.write(), move |_| Err(Fault::new(1, number as usize)));
                }
                6 | 7 => {
                    task.offload((x.write(), y.write(), z.read()), move |(x, y, z)| {
                        stir(x, sum(y));
                        stir(y, sum(z));
                    });
                }
                _ => {
                    task.offload((x.write(), read_all([y, z, y])), move |(x, inputs)| {
                        inputs.for_each(|input| stir(x, sum(input)));
                    });
                }
            }
        }
    });
    let kept = data.iter().enumerate().filter(|&(k, _)| outcome.is_ok() && keep(home(k)));
    format!("{seen:?} {outcome:?} {:?}", kept.collect::<Vec<_>>())
}

#[test]
fn random_graphs_give_the_sequential_values_and_failures() {
    passes(this_test!(), &["1x2", "3x1", "2x3"], |world, grid| {
        for (seed, name) in policy::NAMES.repeat(2).into_iter().enumerate() {
            let host = host::Builder::new().threads(1 + seed % 2).window([1, 7, 4096][seed % 3]);
            let host = host.shared_policy(policy::by_name(name).unwrap());
            let runtime = Mpi::with(world, Some(grid), host).unwrap().runtime();
            let is_own = |home| runtime.rank_of(home) == runtime.rank();
            for faulty in [false, true] {
                let [got, want] = [&runtime, &Runtime::inline()]
                    .map(|runtime| run(runtime, seed as u64, faulty, is_own));
                assert!(got == want, "seed {seed}, faulty {faulty}");
            }
        }
    });
}

#[test]
fn more_messages_than_there_are_tags_arrive_in_their_places() {
    passes(this_test!(), &["1x2"], |world, grid| {
        let (runtime, count) = (backend(world, grid, 1).runtime(), 40_000);
        let sum = runtime.scope(|s| {
            let sum = s.temporary::<u64>(1, Home::new(0, 1));
            s.task("clear").offload(sum.overwrite(), |sum| sum[0] = 0);
            for k in 0..count {
                let term = s.temporary::<u64>(1, Home::new(0, 0));
                s.task("make").offload(term.overwrite(), move |term| term[0] = k);
                s.task("add").offload((sum.write(), term.read()), move |(sum, term)| {
                    sum[0] += u64::from(term[0] == k);
                });
                s.release(term);
            }
            s.wait(sum, |sum| sum[0])
        });
        assert_eq!(sum.unwrap().unwrap(), count);
    });
}

#[test]
fn rank_0_records_every_ranks_tasks_and_joins_each_receive_to_its_send() {
    passes(this_test!(), &["1x3"], |world, grid| {
        let recorder = Recorder::new();
        let runtime = backend(world, grid, 1).runtime().recording(&recorder);
        let relay = runtime.scope(|s| {
            let batons = [0, 1, 2].map(|col| s.temporary::<u8>(100, Home::new(0, col)));
            s.task("start").offload(batons[0].overwrite(), |baton| baton.fill(1));
            for pair in batons.windows(2) {
                let operands = (pair[1].overwrite(), pair[0].read());
                s.task("pass").offload(operands, |(to, from)| to.copy_from_slice(from));
            }
        });
        relay.unwrap();
        let record = recorder.take();
        if runtime.rank() == 0 {
            let rank = |track: usize| record.tracks[track].rank;
            let ran = record.tasks.iter().map(|task| rank(task.run.unwrap().track));
            assert_eq!(ran.collect::<Vec<_>>(), [0, 1, 2]);
            let arrows = record.transfers.iter().filter_map(|to| {
                Some((rank(record.transfers[to.source?].track), rank(to.track), to.bytes))
            });
            assert_eq!(arrows.collect::<Vec<_>>(), [(0, 1, 100), (1, 2, 100)]);
        }
    });
}

#[test]
fn a_long_message_goes_in_parts() {
    passes(this_test!(), &["1x3"], |world, grid| {
        // Open MPI takes quadratic time over thousands of parts that wait for shared memory.
        for (seed, longest) in [(0, 61), (1, 16), (2, 23)] {
            let mpi = backend(world, grid, 1);
            mpi.split_messages_at(longest.try_into().unwrap()).unwrap();
            let runtime = mpi.runtime();
            let is_own = |home| runtime.rank_of(home) == runtime.rank();
            for faulty in [false, true] {
                let [got, want] = [&runtime, &Runtime::inline()]
                    .map(|runtime| run(runtime, seed, faulty, is_own));
                assert!(got == want, "parts of {longest} bytes, faulty {faulty}");
            }
            let bytes_of = |rank: usize| (0..10 * rank as u8).collect::<Vec<_>>();
            assert_eq!(mpi.exchange(&bytes_of(runtime.rank())).unwrap(), [0, 1, 2].map(bytes_of));
        }
    });
}

#[test]
#[ignore = "needs 5 GB of memory"]
fn a_message_may_be_longer_than_2_gib() {
    passes(this_test!(), &["1x2"], |world, grid| {
        let (len, step) = ((2 << 30) + 5, 4093);
        let arrived = backend(world, grid, 1).runtime().scope(|s| {
            let long = s.temporary::<u8>(len, Home::new(0, 0));
            s.task("set").offload(long.overwrite(), move |long| {
                (0..len).rev().step_by(step).for_each(|k| long[k] = (k % 251) as u8);
            });
            s.wait(long, |long| (0..len).rev().step_by(step).all(|k| long[k] == (k % 251) as u8))
        });
        assert!(arrived.unwrap().unwrap());
    });
}
