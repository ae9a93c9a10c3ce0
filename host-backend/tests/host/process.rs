//! Threads as the system sees them. Each test has a process to itself.

use std::time::Duration;

use tilerun_host_backend::{Builder, Topology, default_threads, global, set_threads};
use tilerun_runtime::policy::Static;
use tilerun_runtime::{Buffer, Runtime};

use crate::{alone, eventually, host};

fn status(file: &str, field: &str) -> String {
    let status = std::fs::read_to_string(format!("/proc/{file}/status")).unwrap();
    status.lines().find_map(|line| line.strip_prefix(field)).unwrap().trim().to_owned()
}

fn threads() -> usize {
    status("self", "Threads:").parse().unwrap()
}

/// Runs `look` as four tasks, which under the static policy are on workers 0 to 3.
fn on_each_worker<R: Default + Send>(runtime: &Runtime, look: fn() -> R) -> [R; 4] {
    let mut seen: [R; 4] = Default::default();
    let result = runtime.scope(|s| {
        for (key, seen) in seen.iter_mut().enumerate() {
            s.task("look").place(key).run((), move |()| *seen = look());
        }
    });
    result.map(|()| seen).unwrap()
}

fn name() -> String {
    std::thread::current().name().unwrap().to_owned()
}

#[test]
fn threads_start_with_the_first_scope_and_end_with_the_runtime() {
    alone(|| {
        let (before, runtime) = (threads(), host(4));
        assert_eq!((runtime.workers(), global().backend_name(), threads()), (4, "host", before));
        runtime.scope(|_| ()).unwrap();
        assert_eq!(threads(), before + 3);
        drop(runtime);
        eventually(|| threads() == before);
    });
}

#[test]
fn idle_workers_and_a_waiting_scope_use_no_cpu() {
    fn cpu_time() -> Duration {
        let mut time = libc::timespec { tv_sec: 0, tv_nsec: 0 };
        // SAFETY: `time` is valid for writing.
        assert_eq!(unsafe { libc::clock_gettime(libc::CLOCK_PROCESS_CPUTIME_ID, &mut time) }, 0);
        Duration::new(time.tv_sec as u64, time.tv_nsec as u32)
    }
    alone(|| {
        let (runtime, nap) =
            (Builder::new().threads(4).policy(Static).build(), Duration::from_millis(300));
        on_each_worker(&runtime, || ());
        let before = cpu_time();
        runtime
            .scope(|s| s.task("nap").place(1).run((), move |()| std::thread::sleep(nap)))
            .unwrap();
        let used = cpu_time() - before;
        assert!(used < nap / 10, "{used:?}");
    });
}

#[test]
fn the_child_of_a_fork_starts_threads_of_its_own() {
    alone(|| {
        let runtime = Builder::new().threads(4).policy(Static).build();
        let names = on_each_worker(&runtime, name);
        assert_eq!(names[1..], ["tilerun-1", "tilerun-2", "tilerun-3"]);
        // SAFETY: the other threads of this process are idle, and the child leaves by `_exit`.
        unsafe {
            let child = libc::fork();
            if child == 0 {
                libc::alarm(60);
                let works = on_each_worker(&runtime, name) == names
                    && Buffer::<u8>::recycled(1 << 21).is_ok();
                drop(runtime);
                libc::_exit(if works { 42 } else { 1 });
            }
            let mut status = 0;
            assert_eq!(libc::waitpid(child, &mut status, 0), child);
            assert!(libc::WIFEXITED(status) && libc::WEXITSTATUS(status) == 42, "status {status}");
        }
        assert_eq!(on_each_worker(&runtime, name), names);
    });
}

#[test]
fn a_runtime_that_cannot_start_threads_runs_on_the_callers() {
    alone(|| {
        // Room for the heap to grow, but not for a thread's stack.
        let kibibytes: u64 = status("self", "VmSize:").trim_end_matches(" kB").parse().unwrap();
        let bytes = ((kibibytes + 4096) * 1024) as libc::rlim_t;
        let limit = libc::rlimit { rlim_cur: bytes, rlim_max: bytes };
        // SAFETY: the limit is valid for reading.
        assert_eq!(unsafe { libc::setrlimit(libc::RLIMIT_AS, &limit) }, 0);
        let runtime = Builder::new().threads(4).policy(Static).build();
        assert_eq!(on_each_worker(&runtime, name), [(); 4].map(|()| name()));
        assert_eq!(runtime.workers(), 1);
    });
}

#[test]
fn pinned_workers_each_keep_to_one_cpu_and_the_caller_is_left_alone() {
    let allowed = || status("thread-self", "Cpus_allowed_list:");
    let (topology, before) = (Topology::detect(), allowed());
    let seen = on_each_worker(&Builder::new().threads(4).policy(Static).pin(true).build(), allowed);
    let cpus = topology.places().iter().cycle().map(|place| place.cpu.to_string());
    assert_eq!(seen.to_vec(), [before].into_iter().chain(cpus.skip(1).take(3)).collect::<Vec<_>>());
}

#[test]
fn the_default_count_follows_the_environment_and_then_the_affinity_mask() {
    alone(|| {
        let cpu = Topology::detect().places()[0].cpu;
        // SAFETY: all zeros is the empty set, and no other thread here reads the environment.
        unsafe {
            let mut set = std::mem::zeroed();
            libc::CPU_SET(cpu, &mut set);
            assert_eq!(libc::sched_setaffinity(0, size_of_val(&set), &set), 0);
            for (values, expected) in [
                (["5", "6", "7", "3"], 5),
                (["", "6", "7", "3"], 6),
                (["", "-1", "7", "3"], 7),
                (["", "", "", "3,1"], 3),
                (["none", "0", "", "0"], 1),
            ] {
                for (name, value) in ["TILERUN", "OPENBLAS", "MKL", "OMP"].iter().zip(values) {
                    std::env::set_var(format!("{name}_NUM_THREADS"), value);
                }
                assert_eq!(default_threads(), expected);
            }
        }
        assert_eq!(Topology::detect().places().len(), 1);
    });
}

#[test]
fn a_worker_that_has_slept_runs_with_the_whole_affinity_mask() {
    let allowed = || status("thread-self", "Cpus_allowed_list:");
    let runtime = Builder::new().threads(4).policy(Static).build();
    for _ in 0..3 {
        assert_eq!(on_each_worker(&runtime, allowed), [(); 4].map(|()| allowed()));
        std::thread::sleep(Duration::from_millis(10));
    }
}

#[test]
fn workers_block_the_signals_that_come_from_outside() {
    let blocked = || u64::from_str_radix(&status("thread-self", "SigBlk:"), 16).unwrap();
    let bits = |signals: &[i32]| signals.iter().map(|signal| 1 << (signal - 1)).sum::<u64>();
    let outside = bits(&[libc::SIGINT, libc::SIGTERM, libc::SIGALRM, libc::SIGRTMIN()]);
    let faults = bits(&[libc::SIGSEGV, libc::SIGBUS, libc::SIGFPE]);
    let before = blocked();
    let seen = on_each_worker(&Builder::new().threads(4).policy(Static).build(), blocked);
    assert_eq!(seen[0], before);
    assert!(seen[1..].iter().all(|mask| mask & (outside | faults) == outside), "{seen:x?}");
}

#[test]
fn workers_end_with_their_last_caller_and_start_again_for_the_next() {
    alone(|| {
        let (before, runtime) = (threads(), host(4));
        let call = || runtime.scope(|_| assert!(threads() >= before + 3)).unwrap();
        let call_elsewhere = || std::thread::scope(|s| s.spawn(call).join().unwrap());
        call_elsewhere();
        eventually(|| threads() == before);
        call();
        call_elsewhere();
        eventually(|| threads() == before + 3);
    });
}

#[test]
fn a_new_thread_count_holds_from_the_next_scope() {
    alone(|| {
        let before = threads();
        set_threads(4);
        let inner = global().scope(|s| {
            set_threads(2);
            assert_eq!((s.runtime().workers(), threads()), (4, before + 3));
            global().scope(|s| s.runtime().workers())
        });
        assert_eq!((inner.unwrap().unwrap(), global().workers()), (2, 2));
        eventually(|| threads() == before + 1);
        set_threads(0);
        assert_eq!(global().workers(), default_threads());
    });
}

#[test]
fn the_thread_count_may_change_while_tasks_run() {
    fn count(round: usize) {
        let mut counts = [0; 8];
        let result = global().scope(|s| {
            for count in s.share_chunks(&mut counts, 1).into_iter().cycle().take(80) {
                s.task("count").run(count.write(), |count| count[0] += 1);
            }
            s.task("resize").run((), move |()| set_threads(1 + round % 4));
        });
        assert_eq!(result.map(|()| counts).unwrap(), [10; 8]);
    }
    alone(|| std::thread::scope(|s| (0..3).for_each(|_| _ = s.spawn(|| (0..50).for_each(count)))));
}
