//! One scope: each task goes to the device, to the host by way of the device, or straight to the host.

use std::thread::Scope;

use tilerun_algorithms::descriptor::Descriptor;
use tilerun_host_backend::HostSession;
use tilerun_runtime::backend::{Draft, Failure, Goal, Graph, Session, drained};

use crate::kernels::Address;
use crate::placement::Directory;
use crate::shared::{Shared, lock};
use crate::worker::{Ledger, Worker};

pub(crate) struct DeviceSession<'scope, 'env, 'host> {
    shared: &'scope Shared,
    host: &'scope mut HostSession<'host>,
    threads: &'scope Scope<'scope, 'env>,
    /// The worker and the size of its memory, or `None` if it could not start. It is not started
    /// before a task needs it.
    worker: Option<Option<(Worker<'scope>, Address)>>,
    directory: Directory,
    host_flops: f64,
}

impl<'scope, 'env, 'host> DeviceSession<'scope, 'env, 'host> {
    pub fn new(
        shared: &'scope Shared,
        host: &'scope mut HostSession<'host>,
        threads: &'scope Scope<'scope, 'env>,
    ) -> Self {
        Self {
            shared,
            host,
            threads,
            worker: None,
            directory: Directory::default(),
            host_flops: 0.0,
        }
    }

    fn start(&self, is_recording: bool) -> Option<(Worker<'scope>, Address)> {
        let shared = self.shared;
        let stream = shared.take_stream().map_err(|error| shared.fall_back(error)).ok()?;
        let units = stream.units;
        let worker = Worker::start(self.threads, (shared, stream), self.host, is_recording);
        let refused = |error| shared.fall_back(format!("the device gets no thread ({error})"));
        Some((worker.map_err(refused).ok()?, units))
    }

    fn is_for_device(&mut self, graph: &mut Graph, task: &Draft) -> bool {
        let Some(descriptor) = Descriptor::of(task) else { return false };
        if self.worker.is_none() && self.shared.format_for(descriptor).is_some() {
            self.worker = Some(self.start(graph.log().is_some()));
        }
        let Some(Some((_, units))) = self.worker else { return false };
        self.shared.kernels_for(descriptor, units).is_some()
    }
}

// SAFETY: the host's session inserts every draft at once. The worker has tokens of that graph alone,
// and ends in `close`. A wait passes by the worker if the device has written its data, which is then
// unchanged there, and so is never downloaded again.
unsafe impl Session for DeviceSession<'_, '_, '_> {
    fn submit(&mut self, graph: &mut Graph, task: Draft) {
        let visits_device = if self.is_for_device(graph, &task) {
            self.directory.lend(&task);
            true
        } else {
            self.host_flops += task.cost();
            self.directory.recall(&task)
        };
        match visits_device {
            true => self.host.insert_for_guest(graph, task),
            false => self.host.insert(graph, task),
        }
        // Batches need the whole window, however many operands their tasks have.
        if graph.in_flight() >= self.host.window() {
            self.drive(graph, Goal::InFlight(drained(self.host.window())));
        }
    }

    fn drive(&mut self, graph: &mut Graph, goal: Goal) {
        self.host.drive(graph, goal);
    }

    fn close(&mut self, graph: &mut Graph, mut failure: Option<Failure>) -> Option<Failure> {
        let mut ledger = Ledger::default();
        if let Some(Some((worker, _))) = self.worker.take() {
            let stream;
            (ledger, stream) = worker.close();
            match stream {
                Ok(stream) => lock(&self.shared.idle).push(stream),
                // What is lost may belong to any task, so this comes before their failures.
                Err(error) => {
                    let error = tilerun_runtime::Error::Backend(error.into());
                    failure = Some(Failure { number: 0, error });
                }
            }
        }
        ledger.usage.host_flops = self.host_flops;
        self.shared.add_usage(ledger.usage);
        if let Some(log) = graph.log() {
            ledger.write_to(log);
        }
        failure
    }
}
