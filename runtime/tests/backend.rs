//! The back-end interface, through a small back end that runs tasks on copies of their operands.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex};

use tilerun_runtime::backend::{
    Backend, Draft, Goal, Graph, Mode, Ready, Role, Session, Storage, Worker,
};
use tilerun_runtime::{Buffer, Error, Home, Runtime, read_all};

/// Runs nothing until it is driven. It plays rank 0 of two: remote data arrives as bytes of 7, and
/// a task that writes it is the other rank's.
#[derive(Default)]
struct Copying {
    notes: Mutex<Vec<String>>,
}

struct CopyingSession<'a> {
    notes: &'a mut Vec<String>,
    ready: VecDeque<Ready>,
    worker: Worker,
}

impl Backend for Copying {
    fn name(&self) -> &'static str {
        "copying"
    }

    fn policy_name(&self) -> &str {
        "fifo"
    }

    fn workers(&self) -> usize {
        1
    }

    fn shares_memory(&self) -> bool {
        false
    }

    fn ranks(&self) -> usize {
        2
    }

    fn open(&self, scope: &mut dyn FnMut(&mut Graph, &mut dyn Session)) -> Result<(), Error> {
        let (mut graph, mut notes) = (Graph::new(1), self.notes.lock().unwrap());
        let worker = graph.worker(0);
        scope(
            &mut graph,
            &mut CopyingSession { notes: &mut notes, ready: VecDeque::new(), worker },
        );
        Ok(())
    }
}

/// The bytes of operand `at`, to which a ready task has the access that it declared.
fn bytes(task: &Ready, at: usize) -> *mut [u8] {
    task.operands()[at].data().bytes().unwrap().as_ptr()
}

impl CopyingSession<'_> {
    fn run_on_copies(&mut self, task: Ready) -> tilerun_runtime::backend::Done {
        const STRIDE: usize = 64;
        let mut memory = Buffer::<u8>::zeroed(1024).unwrap();
        let places: Vec<_> = (task.operands().iter().enumerate())
            .map(|(at, operand)| (bytes(&task, at), at * STRIDE, operand.mode()))
            .collect();
        for &(original, offset, _) in places.iter().filter(|place| place.2.reads()) {
            // SAFETY: the task is ready, so it may read its operands.
            memory[offset..][..original.len()].copy_from_slice(unsafe { &*original });
        }
        let offsets: Vec<usize> = places.iter().map(|place| place.1).collect();
        let done = self.worker.run_in(task, &mut memory, &offsets);
        for &(original, offset, _) in places.iter().filter(|place| place.2.writes()) {
            // SAFETY: until it finishes, the task alone may use the operands that it writes.
            unsafe { &mut *original }.copy_from_slice(&memory[offset..][..original.len()]);
        }
        done
    }
}

// SAFETY: one graph and its one worker; every draft is inserted or discarded at once.
unsafe impl Session for CopyingSession<'_> {
    fn submit(&mut self, graph: &mut Graph, task: Draft) {
        let remote =
            task.operands().iter().find(|operand| operand.data().storage() == Storage::Remote);
        match remote.map(|operand| (operand.id(), operand.mode())) {
            None => self.ready.extend(graph.insert(task)),
            Some((data, Mode::Read)) => {
                let receive = graph.draft_transfer("receive", data, Mode::Overwrite);
                self.ready
                    .extend([receive, task].into_iter().filter_map(|task| graph.insert(task)));
                let eviction = graph.draft_eviction(data);
                self.ready.extend(graph.insert(eviction));
            }
            Some(_) => graph.discard(task),
        }
    }

    fn drive(&mut self, graph: &mut Graph, goal: Goal) {
        while !graph.has_reached(goal) {
            let task = self.ready.pop_front().unwrap();
            let successors = graph.successors(task.ticket()).into_iter();
            let next: String = successors
                .map(|(next, reuse)| format!(", {} {reuse:?} {}", next.label(), next.pending()))
                .collect();
            self.notes.push(format!(
                "{}{}{next}",
                task.label(),
                if task.is_movable() { " moved" } else { "" }
            ));
            if task.role() == Role::Transfer {
                // SAFETY: a ready transfer may write its operand.
                unsafe { &mut *bytes(&task, 0) }.fill(7);
            }
            let done =
                if task.is_movable() { self.run_on_copies(task) } else { self.worker.run(task) };
            self.worker.finish(done, |task, _| self.ready.push_back(task));
        }
    }
}

fn copying() -> (Runtime, Arc<Copying>) {
    let backend = Arc::new(Copying::default());
    (Runtime::from_shared(backend.clone()), backend)
}

#[test]
fn an_offloaded_task_on_plain_data_sees_only_copies() {
    let ((runtime, backend), mut y) = (copying(), [9_u32, 9]);
    let original = y.as_ptr().addr();
    let result = runtime.scope(|s| {
        let (x, y) = (
            s.share_plain_ref(&[1_u32, 2], Home::default()),
            s.share_plain(&mut y, Home::default()),
        );
        let opaque = [s.own(100_u32)];
        s.task("plain").offload(
            (x.read(), y.overwrite(), read_all(opaque[..0].to_vec())),
            move |(x, y, _)| {
                assert!(y.as_ptr().addr() != original && y == [0, 0]);
                y.copy_from_slice(x);
            },
        );
        s.task("opaque")
            .offload((y.write(), read_all(opaque)), |(y, opaque)| y[1] += opaque.sum::<u32>());
        s.task("local").run(y.write(), move |y| assert_eq!(y.as_ptr().addr(), original));
    });
    assert_eq!((result.map_err(|error| error.to_string()), y), (Ok(()), [1, 102]));
    assert_eq!(
        *backend.notes.lock().unwrap(),
        ["plain moved, opaque Writes 1", "opaque, local Writes 1", "local"]
    );
}

#[test]
fn transfers_order_with_tasks_and_another_ranks_task_is_dropped_unrun() {
    let ((runtime, backend), token, mut sum) = (copying(), Arc::new(()), 0);
    let result = runtime.scope(|s| {
        let (far, sum, held) =
            (s.remote::<u8>(3, Home::new(1, 0)), s.share(&mut sum), Arc::clone(&token));
        let theirs = s.task("theirs").run(far.write(), move |_| unreachable!("{held:?}"));
        assert_eq!(Arc::strong_count(&token), 1);
        for _ in 0..2 {
            s.task("add")
                .after(theirs)
                .run((far.read(), sum.write()), |(far, sum)| *sum += far.iter().sum::<u8>());
        }
    });
    assert_eq!((result.is_ok(), sum), (true, 42));
    let notes = backend.notes.lock().unwrap();
    let expected = [
        "receive, add Reads 1, evict Writes 2",
        "add, evict None 1, add Writes 2",
        "evict, receive Writes 1",
        "receive, add Reads 1, evict Writes 2",
        "add, evict None 1",
        "evict",
    ];
    assert_eq!(*notes, expected);
}
