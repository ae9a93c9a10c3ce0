//! The task API as a user sees it, on the host's workers and inline.

mod data;
mod failures;
#[cfg(all(target_os = "linux", any(target_arch = "x86_64", target_arch = "aarch64")))]
mod float;
mod forks;
#[cfg(target_os = "linux")]
mod process;
mod random_graphs;
mod scheduling;
mod scopes;
#[cfg(feature = "hwloc")]
mod topology;

use std::time::{Duration, Instant};

use tilerun_host_backend::Builder;
use tilerun_runtime::{Runtime, policy};

/// A builder for each built-in policy.
fn each_policy() -> impl Iterator<Item = Builder> {
    policy::NAMES.iter().map(|name| Builder::new().shared_policy(policy::by_name(name).unwrap()))
}

fn host(threads: usize) -> Runtime {
    Builder::new().threads(threads).build()
}

/// Runtimes that must all behave alike.
fn each_runtime() -> [Runtime; 3] {
    [Runtime::inline(), host(1), host(3)]
}

/// Waits for another thread to bring `condition` about, and fails rather than hang.
#[track_caller]
fn eventually(condition: impl Fn() -> bool) {
    let start = Instant::now();
    while !condition() {
        assert!(start.elapsed() < Duration::from_secs(60), "it never happened");
        std::thread::sleep(Duration::from_micros(100));
    }
}

/// Runs the calling test again in a process of its own, where it calls `test`.
fn alone(test: impl FnOnce()) {
    const ALONE: &str = "TILERUN_TEST_ALONE";
    if std::env::var_os(ALONE).is_some() {
        return test();
    }
    let mut again = std::process::Command::new(std::env::current_exe().unwrap());
    again.args(["--exact", std::thread::current().name().unwrap()]).env(ALONE, "1");
    let output = String::from_utf8(again.output().unwrap().stdout).unwrap();
    assert!(output.contains("ok. 1 passed"), "{output}");
}
