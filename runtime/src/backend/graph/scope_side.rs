//! What a scope asks of its graph: handles, drafts of its tasks, and its beginning and end.

use super::Graph;
use crate::backend::{Data, DataId, Description, Draft, Failure, Goal, Mode, Role, abort_on_panic};
use crate::operands::Request;
use crate::{Error, Recorder, Refusal, Runtime, TaskId};

impl Graph {
    #[inline]
    pub(crate) fn draft_task(
        &mut self,
        description: &Description,
        requests: &[Request],
        after: &[TaskId],
    ) -> Draft {
        let mut draft = self.draft(description, Role::Work);
        self.submitted += 1;
        let task = draft.task_mut();
        let mut verdict = self.handles.resolve(requests, task);
        self.explicit.clear();
        for earlier in after {
            if earlier.scope == self.handles.scope_key() {
                self.explicit.push(earlier.ticket);
                task.after.push(earlier.number);
            } else {
                verdict = verdict.and(Err(Refusal::Foreign));
            }
        }
        if let Err(reason) = verdict {
            task.refused = true;
            self.report(task.number, Error::Refused { task: description.label, reason });
        }
        if let Some(log) = &mut self.log {
            log.submit(task);
        }
        draft
    }

    /// A task of the scope's own, if the program's tasks could make the same request.
    pub(crate) fn draft_checked(
        &mut self,
        kind: &'static str,
        role: Role,
        request: Request,
    ) -> Result<Draft, Error> {
        let mut draft = self.draft(&Description::new(kind), role);
        match self.handles.resolve(&[request], draft.task_mut()) {
            Ok(()) => Ok(draft),
            Err(reason) => {
                let task = draft.label();
                self.discard(draft);
                Err(Error::Refused { task, reason })
            }
        }
    }

    /// The release of a handle, unless it has been released before or is another scope's.
    pub(crate) fn draft_release(&mut self, key: u64) -> Option<Draft> {
        let Some(id) = self.handles.id(key) else {
            let task = Description::new("release").label;
            self.report(self.submitted, Error::Refused { task, reason: Refusal::Foreign });
            return None;
        };
        let first = self.handles.release(id);
        first.then(|| self.draft_internal("release", Role::Release, id, Mode::Overwrite))
    }

    /// The handle with this key, unless it is another scope's.
    pub(crate) fn data_id(&self, key: u64) -> Option<DataId> {
        self.handles.id(key)
    }

    /// A number that no other scope has.
    #[inline]
    pub(crate) fn scope_key(&self) -> u64 {
        self.handles.scope_key()
    }

    /// Adds a handle, and returns its key.
    pub(crate) fn declare(&mut self, data: Data) -> u64 {
        self.handles.declare(&self.slots, |_| data)
    }

    pub(crate) fn own<T>(&mut self, value: T) -> u64 {
        self.handles.declare(&self.slots, |arena| Data::owned(arena.alloc(value)))
    }

    pub(crate) fn begin(&mut self, runtime: &Runtime) {
        self.handles.begin(runtime);
        self.log = runtime.recorder.as_ref().and_then(|recorder| recorder.start_log(runtime));
        self.shared.set_recording(self.log.is_some());
        if runtime.recorder.is_some() {
            self.shared.report_to(runtime.recorder.as_ref());
        }
    }

    /// Gathers what the workers left once every task has finished: spans, floating-point flags,
    /// and the first failure.
    pub(crate) fn collect(&mut self) -> Option<Failure> {
        if let Some(log) = &mut self.log {
            self.shared.drain_spans(&mut log.spans);
        }
        self.shared.raise_flags();
        self.shared.failures.take()
    }

    /// Leaves the graph idle. Returns the panic of a destructor, if there was one.
    pub(crate) fn end(&mut self, runtime: &Runtime) -> std::thread::Result<()> {
        abort_on_panic(|| assert!(self.has_reached(Goal::End), "a task outlived its scope"));
        drop(self.shared.failures.take());
        self.successors.take();
        let submitted = std::mem::take(&mut self.submitted);
        if let Some(recorder) = &runtime.recorder {
            Recorder::add(recorder, submitted, self.log.take());
            self.shared.report_to(None);
        }
        // SAFETY: no task is in flight.
        unsafe { self.handles.clear() }
    }
}
