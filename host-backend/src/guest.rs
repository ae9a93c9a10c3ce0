//! One more worker, which another back end brings to a scope.

use std::sync::PoisonError;

use tilerun_runtime::backend::{Done, Ready, Role, Worker};

use crate::board::Deliver;
use crate::seat::Seat;
use crate::sleep::Published;

/// Takes the tasks that were [inserted for it](crate::HostSession::insert_for_guest), on a thread of
/// its own; made by [`HostSession::invite`](crate::HostSession::invite).
pub struct Guest<'a> {
    /// That of the scope's thread.
    seat: Seat<'a>,
}

impl<'a> Guest<'a> {
    pub(crate) fn new(seat: Seat<'a>, deliver: Deliver) -> Self {
        let guest = Guest { seat };
        guest.set(Some(deliver));
        guest
    }

    fn set(&self, deliver: Option<Deliver>) {
        *self.seat.board.guest.deliver.lock().unwrap_or_else(PoisonError::into_inner) = deliver;
    }

    /// Turns a ready task into a done one.
    pub fn worker(&self) -> &'a Worker {
        &self.seat.board.guest.worker
    }

    /// Finishes a task, and queues those that waited for it.
    pub fn finish(&self, task: Done) {
        self.worker().finish(task, |next, _| self.seat.dispatch(next, None));
        self.seat.board.submitter.wake(Published::fence(), 0);
    }

    /// Leaves a task to the host's workers after all.
    pub fn hand_back(&self, task: Ready) {
        match task.role() {
            Role::Work => self.seat.place(task, None),
            _ => self.finish(self.worker().run(task)),
        }
    }
}

impl Drop for Guest<'_> {
    fn drop(&mut self) {
        self.set(None);
    }
}
