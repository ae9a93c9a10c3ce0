//! The device as a worker: a thread that takes ready tasks, and keeps the device supplied.
//!
//! Its own tasks go into batches. The device runs those in order, so a task finishes as soon as it is
//! queued, and its successors can be queued behind it. A task of the host's comes here if the device
//! may hold its operands, and goes back once the host's bytes are right. A second thread does all the
//! waiting, so this one is always free to answer.

mod job;
mod ledger;
mod memory;
mod state;

use std::io;
use std::sync::mpsc::{self, Sender};
use std::thread::{self, Scope, ScopedJoinHandle};

use tilerun_host_backend::HostSession;
use tilerun_runtime::backend::{Ready, abort_on_panic};

use crate::error::Result;
use crate::shared::Shared;
use crate::stream::{Interval, Pending, Stream};
pub(crate) use ledger::Ledger;
use state::State;

enum Message {
    Ready(Ready),
    /// The oldest batch has ended.
    Ended(Result<Vec<Interval>>),
    /// Every task has finished.
    Close,
}

/// The worker of one scope, seen from the thread that opened that.
pub(crate) struct Worker<'scope> {
    messages: Sender<Message>,
    thread: ScopedJoinHandle<'scope, (Ledger, Result<Stream>)>,
}

impl<'scope> Worker<'scope> {
    pub fn start<'host: 'scope>(
        threads: &'scope Scope<'scope, '_>,
        (shared, stream): (&'scope Shared, Stream),
        host: &HostSession<'host>,
        is_recording: bool,
    ) -> io::Result<Self> {
        let ((messages, inbox), (batches, pending)) = (mpsc::channel(), mpsc::channel::<Pending>());
        let (ends, tasks) = (messages.clone(), messages.clone());
        // Nothing is sent after the worker has ended, which it does only when all is done.
        let watch =
            move || pending.iter().for_each(|batch| _ = ends.send(Message::Ended(batch.wait())));
        let guest = host.invite(move |task| _ = tasks.send(Message::Ready(task)));
        let work = move || {
            let mut state = State::new(shared, stream, guest, batches, is_recording);
            while !state.is_over() {
                state.receive(inbox.recv().expect("the watcher has a sender"));
                loop {
                    inbox.try_iter().for_each(|message| state.receive(message));
                    if !state.advance() {
                        break;
                    }
                }
            }
            state.end()
        };
        let named = |name: &str| thread::Builder::new().name(format!("tilerun-{name}"));
        named("watcher").spawn_scoped(threads, || abort_on_panic(watch))?;
        let thread = named("device").spawn_scoped(threads, || abort_on_panic(work))?;
        Ok(Worker { messages, thread })
    }

    /// Brings every tile back. Returns the stream, unless the device has failed.
    pub fn close(self) -> (Ledger, Result<Stream>) {
        self.messages.send(Message::Close).expect("the worker waits for this");
        self.thread.join().expect("a panic aborts the process")
    }
}
