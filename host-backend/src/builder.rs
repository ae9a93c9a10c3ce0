//! The settings of a host runtime.

use std::fmt;
use std::sync::Arc;

use tilerun_runtime::backend::DEFAULT_GRAIN;
use tilerun_runtime::policy::Locality;
use tilerun_runtime::{Policy, Runtime};

use crate::{Host, Topology, os};

/// Enough tasks in flight to look a few steps ahead in a large factorization, and few enough that
/// their memory stays in the second-level cache.
pub const DEFAULT_WINDOW: usize = 4096;
/// More workers than this are never started.
pub const MAX_THREADS: usize = 1024;

/// The variables that set the number of threads, the most specific first.
const THREAD_VARIABLES: [&str; 4] =
    ["TILERUN_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "OMP_NUM_THREADS"];

/// The first positive number among `TILERUN_NUM_THREADS`, `OPENBLAS_NUM_THREADS`, `MKL_NUM_THREADS`
/// and `OMP_NUM_THREADS`, or else the CPUs that the affinity mask and the cgroup quota allow.
///
/// On a thread that OpenMP has bound to a place, the CPUs of all its places count.
pub fn default_threads() -> usize {
    let allowed = || os::unbound(std::thread::available_parallelism).map_or(1, usize::from);
    threads_from_env().unwrap_or_else(|| allowed().min(MAX_THREADS))
}

/// The [`default_threads`], if the environment sets them.
pub fn threads_from_env() -> Option<usize> {
    let asked = |name| parse_threads(&std::env::var(name).ok()?);
    THREAD_VARIABLES.into_iter().find_map(asked).map(|threads| threads.min(MAX_THREADS))
}

/// The workers for a program that asks for `threads`, where 0 is the default.
pub(crate) fn workers_for(threads: usize) -> usize {
    if threads == 0 { default_threads() } else { threads.min(MAX_THREADS) }
}

/// OpenMP allows a list, with a number for each level of nesting.
fn parse_threads(value: &str) -> Option<usize> {
    value.split(',').next()?.trim().parse().ok().filter(|&threads| threads > 0)
}

/// Configures a host runtime.
///
/// ```
/// # mod tilerun { pub use {tilerun_host_backend as host, tilerun_runtime as runtime}; }
/// use tilerun::host::Builder;
/// use tilerun::runtime::policy::Fifo;
///
/// let runtime = Builder::new().threads(3).policy(Fifo).build();
/// assert_eq!((runtime.workers(), runtime.policy_name()), (3, "fifo"));
/// ```
#[derive(Clone)]
#[must_use]
pub struct Builder {
    pub(crate) threads: usize,
    pub(crate) policy: Arc<dyn Policy>,
    pub(crate) window: Option<usize>,
    pub(crate) grain: usize,
    pub(crate) pin: bool,
    pub(crate) topology: Option<Topology>,
}

impl Builder {
    /// [`default_threads`] workers, not pinned, under the [`Locality`] policy.
    pub fn new() -> Self {
        Self {
            threads: default_threads(),
            policy: Arc::new(Locality),
            window: None,
            grain: DEFAULT_GRAIN,
            pin: false,
            topology: None,
        }
    }

    /// The number of workers, the calling thread included, up to [`MAX_THREADS`]. 0 is the default.
    pub fn threads(self, threads: usize) -> Self {
        Self { threads: workers_for(threads), ..self }
    }

    /// The scheduling policy.
    pub fn policy(self, policy: impl Policy) -> Self {
        self.shared_policy(Arc::new(policy))
    }

    /// A policy chosen at run time, as by [`policy::by_name`](tilerun_runtime::policy::by_name).
    pub fn shared_policy(self, policy: Arc<dyn Policy>) -> Self {
        Self { policy, ..self }
    }

    /// The most tasks of one scope that are submitted and unfinished; at least 1. The default is
    /// [`DEFAULT_WINDOW`], or fewer if they have many operands.
    pub fn window(self, tasks: usize) -> Self {
        Self { window: Some(tasks.max(1)), ..self }
    }

    /// What [`Scope::grain`](tilerun_runtime::Scope::grain) returns; at least 1.
    pub fn grain(self, operations: usize) -> Self {
        Self { grain: operations.max(1), ..self }
    }

    /// Whether to bind each started thread to one CPU, where the system allows it. The thread
    /// that opens a scope is the caller's, and is left as it is.
    pub fn pin(self, pin: bool) -> Self {
        Self { pin, ..self }
    }

    /// Lays the workers out on `topology` in place of the one [detected](Topology::detect).
    pub fn topology(self, topology: Topology) -> Self {
        Self { topology: Some(topology), ..self }
    }

    /// The runtime. Its threads start with its first scope, and end when its last clone is dropped.
    pub fn build(self) -> Runtime {
        Runtime::new(self.build_backend())
    }

    /// The back end alone, for another one to build on.
    #[doc(hidden)]
    pub fn build_backend(self) -> Host {
        Host::new(self)
    }
}

impl Default for Builder {
    fn default() -> Self {
        Self::new()
    }
}

impl fmt::Debug for Builder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Builder")
            .field("threads", &self.threads)
            .field("policy", &self.policy.name())
            .finish_non_exhaustive()
    }
}

#[cfg(test)]
mod tests {
    use super::parse_threads;

    #[test]
    fn a_thread_count_is_the_first_number_of_a_list_if_positive() {
        let parsed = ["3", " 4,2", "0", "", "-1", "many"].map(parse_threads);
        assert_eq!(parsed, [Some(3), Some(4), None, None, None, None]);
    }
}
