//! Setting up a modelled machine, and reading what it has done.

use std::fmt;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use tilerun_runtime::backend::{Backend, Graph, Session};
use tilerun_runtime::policy::Locality;
use tilerun_runtime::{Error, Policy, Runtime};

use crate::session::Simulation;
use crate::{Machine, MachineError, Map, Report};

/// The code that SPEs run for the library's tile operations.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Kernels {
    /// The host's kernels, which give the host's bits, at the published times.
    #[default]
    Host,
    /// Generated SPU programs, where there is one for a task. They are interpreted, in the SPU's
    /// arithmetic, and take the time that its pipeline gives them.
    Spu,
}

/// The settings of a [`Model`].
#[derive(Clone)]
#[must_use]
pub struct Builder {
    pub(crate) machine: Machine,
    pub(crate) spes: usize,
    pub(crate) policy: Arc<dyn Policy>,
    pub(crate) demanding: Vec<&'static str>,
    pub(crate) kernels: Kernels,
    pub(crate) prefetch: bool,
    pub(crate) cache: bool,
    pub(crate) map: Option<Map>,
}

impl Builder {
    /// All the SPEs of `machine`, under the [`Locality`] policy.
    pub fn new(machine: Machine) -> Self {
        Self {
            spes: machine.spes(),
            machine,
            policy: Arc::new(Locality),
            demanding: Vec::new(),
            kernels: Kernels::Host,
            prefetch: true,
            cache: true,
            map: None,
        }
    }

    /// Uses only the first `spes` SPEs, filling one chip before the next.
    pub fn spes(mut self, spes: usize) -> Self {
        self.spes = spes;
        self
    }

    /// Schedules by `policy`. The tasks that it [binds](Policy::bind) cost the PPE nothing.
    pub fn policy(self, policy: impl Policy) -> Self {
        self.shared_policy(Arc::new(policy))
    }

    /// Like [`policy`](Self::policy), for one that is chosen at run time.
    pub fn shared_policy(mut self, policy: Arc<dyn Policy>) -> Self {
        self.policy = policy;
        self
    }

    /// Tasks of this `kind` must run on an SPE. One that cannot fails with a
    /// [`Misfit`](crate::Misfit), where it would otherwise run on the PPE.
    pub fn demand_spe(mut self, kind: &'static str) -> Self {
        self.demanding.push(kind);
        self
    }

    /// Chooses the code for tile operations.
    pub fn kernels(mut self, kernels: Kernels) -> Self {
        self.kernels = kernels;
        self
    }

    /// Whether an SPE fetches the operands of its next task while it computes, as it does by default.
    pub fn prefetch(mut self, prefetch: bool) -> Self {
        self.prefetch = prefetch;
        self
    }

    /// Whether operands stay in a local store for later tasks, as they do by default.
    pub fn cache(mut self, cache: bool) -> Self {
        self.cache = cache;
        self
    }

    /// Runs each task on the SPE that `map` gives its first output to. The policy still sets their order.
    pub fn map(mut self, map: Map) -> Self {
        self.map = Some(map);
        self
    }

    /// The model, unless the machine lacks the SPEs or has no room for data.
    pub fn build(self) -> Result<Model, MachineError> {
        let machine = &self.machine;
        if !(1..=machine.spes()).contains(&self.spes) {
            return Err(MachineError::Spes { wanted: self.spes, available: machine.spes() });
        }
        if machine.data_bytes() == 0 {
            let (reserve, size) = (machine.reserve_kib, machine.local_store_kib);
            return Err(MachineError::NoRoom { reserve, size });
        }
        let backend = Arc::new(Cell { settings: self, reports: Mutex::default() });
        Ok(Model { runtime: Runtime::from_shared(backend.clone()), backend })
    }
}

impl fmt::Debug for Builder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Builder")
            .field("machine", &self.machine)
            .field("spes", &self.spes)
            .field("policy", &self.policy.name())
            .field("demanding", &self.demanding)
            .field("kernels", &self.kernels)
            .field("prefetch", &self.prefetch)
            .field("cache", &self.cache)
            .field("map", &self.map)
            .finish()
    }
}

/// A modelled machine. Each scope starts on it idle, with empty local stores. Clones share the
/// reports.
#[derive(Clone, Debug)]
pub struct Model {
    runtime: Runtime,
    backend: Arc<Cell>,
}

impl Model {
    /// The runtime whose scopes run on this machine.
    pub fn runtime(&self) -> &Runtime {
        &self.runtime
    }

    /// The machine's constants.
    pub fn machine(&self) -> &Machine {
        &self.backend.settings.machine
    }

    /// Takes the totals of the scopes that have ended since the last call.
    pub fn take_report(&self) -> Report {
        self.take_reports().into_iter().sum()
    }

    /// Like [`take_report`](Self::take_report), with a report for each scope. They are kept until
    /// they are taken.
    pub fn take_reports(&self) -> Vec<Report> {
        std::mem::take(&mut self.backend.reports())
    }
}

#[derive(Debug)]
struct Cell {
    settings: Builder,
    reports: Mutex<Vec<Report>>,
}

impl Cell {
    fn reports(&self) -> MutexGuard<'_, Vec<Report>> {
        self.reports.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Backend for Cell {
    fn name(&self) -> &'static str {
        "spe"
    }

    fn policy_name(&self) -> &str {
        self.settings.policy.name()
    }

    fn workers(&self) -> usize {
        self.settings.spes
    }

    /// A chain of tiles would not fit a local store.
    fn grain(&self) -> usize {
        1
    }

    fn shares_memory(&self) -> bool {
        false
    }

    fn reads_descriptors(&self) -> bool {
        true
    }

    fn streams(&self) -> bool {
        true
    }

    fn open(&self, scope: &mut dyn FnMut(&mut Graph, &mut dyn Session)) -> Result<(), Error> {
        let mut graph = Graph::new(self.settings.spes + 1);
        let mut simulation = Simulation::new(&self.settings, &graph)?;
        scope(&mut graph, &mut simulation);
        self.reports().push(simulation.report());
        Ok(())
    }
}
