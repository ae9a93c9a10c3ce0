//! Threads as the system sees them. Each test has a process to itself.

use std::time::Duration;

use tilerun_host_backend::{Builder, Topology, default_threads, global};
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
            for (ours, omp, expected) in [("5", "3", 5), ("", "3,1", 3), ("none", "0", 1)] {
                std::env::set_var("TILERUN_NUM_THREADS", ours);
                std::env::set_var("OMP_NUM_THREADS", omp);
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
