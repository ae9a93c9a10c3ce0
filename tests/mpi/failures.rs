//! A failure is the same error on every rank, or else it ends the job.

use std::process::Output;

use tilerun::mpi::{self, Mpi};
use tilerun::runtime::{self, Fault, Home};
use tilerun::{Cholesky, Error, Runtime, Triangle, host};

use crate::algebra::{positive, tiles_of};
use crate::launch::{backend, jobs, passes, this_test};

#[test]
fn a_failed_cholesky_names_its_column_on_every_rank_and_the_next_one_works() {
    passes(this_test!(), &["2x2"], |world, grid| {
        let runtime = backend(world, grid, 1).runtime();
        let (context, mut a) = (tiles_of(&runtime, 16), positive(100));
        a[(53, 53)] = -1.0;
        let error = Cholesky::with(context, &a, Triangle::Lower).unwrap_err();
        assert!(matches!(error, Error::NotPositiveDefinite { column: 53 }), "{error}");
        Cholesky::with(context, &positive(100), Triangle::Lower).unwrap();
    });
}

#[test]
fn a_programs_own_fault_is_never_taken_for_the_librarys_on_any_rank() {
    passes(this_test!(), &["1x2"], |world, grid| {
        let runtime = backend(world, grid, 1).runtime();
        for fault in [0, 1, u32::MAX - 1, u32::MAX].map(|kind| Fault::new(kind, 7)) {
            let outcome = runtime.scope(|s| {
                let x = s.temporary::<u8>(8, Home::new(0, 1));
                s.task("fail").try_offload(x.overwrite(), move |_| Err(fault));
            });
            let error = Error::from(outcome.unwrap_err());
            assert!(matches!(&error, Error::Runtime(own) if own.downcast_ref() == Some(&fault)));
        }
    });
}

#[test]
fn a_thread_count_that_is_no_number_leaves_the_cpus_shared_out() {
    passes(this_test!(), &["1x2"], |world, _| {
        let count = |omp: &str| {
            for (name, value) in [("TILERUN", ""), ("OPENBLAS", ""), ("MKL", ""), ("OMP", omp)] {
                // SAFETY: no other thread of this rank is reading the environment.
                unsafe { std::env::set_var(format!("{name}_NUM_THREADS"), value) };
            }
            mpi::default_threads(world).unwrap()
        };
        let counts = ["3,1", "", "0", "many"].map(count);
        let share = (host::default_threads() / 2).max(1);
        assert_eq!(counts, [3, share, share, share]);
    });
}

#[test]
fn a_tasks_panic_is_the_scopes_error_on_every_rank() {
    passes(this_test!(), &["1x3"], |world, grid| {
        let outcome = backend(world, grid, 1).runtime().scope(|s| {
            let x = s.temporary::<u8>(8, Home::new(0, 1));
            s.task("boom").indices([4, 2]).offload(x.overwrite(), |_| panic!("two\nlines"));
            assert!(matches!(s.wait(x, |_| ()), Err(runtime::Error::Cancelled)));
        });
        assert_eq!(outcome.unwrap_err().to_string(), "task boom(4, 2) panicked: two\nlines");
    });
}

#[test]
fn a_wrong_grid_or_a_nested_scope_is_an_error() {
    passes(this_test!(), &["1x2"], |world, grid| {
        let on = |text: &str| Mpi::with(world, text.parse().ok(), host::Builder::new()).map(drop);
        assert_eq!(on("2x2").unwrap_err().to_string(), "a 2x2 grid needs 4 ranks, but there are 2");
        let runtime = backend(world, grid, 1).runtime();
        assert_eq!(on(["1x2", "2x1"][runtime.rank()]), Err(mpi::Error::Unalike));
        let inner = runtime.scope(|_| runtime.scope(|_| ())).unwrap().unwrap_err();
        assert_eq!(inner.downcast_ref(), Some(&mpi::Error::Busy));
    });
}

#[test]
fn a_rank_that_leaves_fails_the_scopes_of_the_others() {
    passes(this_test!(), &["1x3"], |world, grid| {
        let runtime = backend(world, grid, 1).runtime();
        if runtime.rank() != 1 {
            let error = runtime.scope(|_| unreachable!("the scope does not open")).unwrap_err();
            assert!(matches!(error.downcast_ref(), Some(mpi::Error::Left { rank: 1, .. })));
        }
    });
}

/// Passes a value among three ranks, and calls `go_on` before each round.
fn relay(runtime: &Runtime, go_on: impl Fn(usize) -> bool) {
    let outcome = runtime.scope(|s| {
        for round in (0..9).take_while(|&round| go_on(round)) {
            let x = s.temporary::<u8>(8, Home::new(0, round));
            s.task("set").offload(x.overwrite(), |x| x.fill(1));
            s.wait(x, |_| ()).unwrap();
        }
    });
    outcome.unwrap();
}

/// Checks that the job fails, and says `why`, when rank 1 does `odd` in the place of a relay.
fn ends(test: &str, why: &str, odd: impl FnOnce(Runtime)) {
    for job in jobs(test, &["1x3"], |world, grid| {
        let runtime = backend(world, grid, 1).runtime();
        if runtime.rank() == 1 { odd(runtime) } else { relay(&runtime, |_| true) }
    }) {
        assert_ended(&job, why);
    }
}

fn assert_ended(job: &Output, why: &str) {
    let said = [&job.stdout[..], &job.stderr].concat();
    let said = String::from_utf8_lossy(&said);
    assert!(!job.status.success() && said.contains(why), "{said}");
    assert!(!said.contains("time limit"), "{said}");
}

#[test]
fn a_panic_on_one_rank_ends_the_job() {
    ends(this_test!(), "rank 1: the program panicked", |runtime| {
        relay(&runtime, |round| round < 4 || panic!("one rank alone"));
    });
}

#[test]
fn a_lost_rank_ends_the_job() {
    ends(this_test!(), "signal 6", |runtime| {
        relay(&runtime, |round| round < 4 || std::process::abort());
    });
}

#[test]
fn a_rank_that_submits_less_ends_the_job() {
    ends(this_test!(), "different tasks", |runtime| relay(&runtime, |round| round < 4));
}

#[test]
fn ranks_that_wait_for_each_other_within_a_scope_end_the_job() {
    for job in jobs(this_test!(), &["1x2", "1x3"], |world, grid| {
        let runtime = backend(world, grid, 1).runtime();
        let outcome = runtime.scope(|s| {
            let x =
                Vec::from_iter((0..grid.ranks()).map(|k| s.temporary::<u8>(8, Home::new(0, k))));
            // They agree for long, and then each waits for data that the next was never asked for.
            (0..40_000).for_each(|_| s.evict(x[0]));
            let next = x[(runtime.rank() + 1) % grid.ranks()];
            s.task("add").offload((x[runtime.rank()].write(), next.read()), |_| ());
            s.wait(x[runtime.rank()], |_| ()).unwrap();
            unreachable!("the data never comes");
        });
        outcome.unwrap();
    }) {
        assert_ended(&job, "different tasks");
    }
}

#[test]
fn a_rank_that_gives_its_data_another_size_ends_the_job() {
    for job in jobs(this_test!(), &["1x2"], |world, grid| {
        let runtime = backend(world, grid, 1).runtime();
        let outcome = runtime.scope(|s| {
            let x = s.temporary::<u8>(8 << runtime.rank(), Home::new(0, 0));
            s.task("set").offload(x.overwrite(), |x| x.fill(1));
        });
        outcome.unwrap();
    }) {
        assert_ended(&job, "different tasks");
    }
}

#[test]
fn a_back_end_dropped_on_another_thread_ends_the_job() {
    ends(this_test!(), "dropped on a thread that may not call MPI", |runtime| {
        std::thread::spawn(move || drop(runtime)).join().unwrap();
    });
}
