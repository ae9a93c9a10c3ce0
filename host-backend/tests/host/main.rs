//! The task API as a user sees it, on the host's workers and inline.

mod data;
mod failures;
mod random_graphs;

use tilerun_host_backend::Builder;
use tilerun_runtime::{Runtime, policy};

/// A builder for each built-in policy.
fn each_policy() -> impl Iterator<Item = Builder> {
    policy::NAMES
        .into_iter()
        .map(|name| Builder::new().shared_policy(policy::by_name(name).unwrap()))
}

fn host(threads: usize) -> Runtime {
    Builder::new().threads(threads).build()
}

/// Runtimes that must all behave alike.
fn each_runtime() -> [Runtime; 3] {
    [Runtime::inline(), host(1), host(3)]
}
