//! The scope: where data is shared and tasks are submitted.

use std::cell::{RefCell, RefMut};
use std::fmt;
use std::marker::PhantomData;
use std::panic::{self, AssertUnwindSafe};
use std::ptr::NonNull;
use std::thread;

use bytemuck::Pod;

use crate::backend::{
    Data, Description, Draft, Goal, Graph, Mode, Role, Session, Storage, abort_on_panic,
    drop_quietly, first_panic,
};
use crate::operands::Request;
use crate::{Error, Handle, Home, Runtime, TaskBuilder, TaskId};

/// Submits tasks that may borrow anything that outlives `'s`; made by [`Runtime::scope`].
///
/// A scope stays on the thread that opened it, so its tasks have one order.
pub struct Scope<'s> {
    runtime: NonNull<Runtime>,
    parts: RefCell<Parts>,
    /// Invariant, or a borrow could be shortened to less than the scope.
    marker: PhantomData<fn(&'s ()) -> &'s ()>,
}

/// Exclusive borrows that last for [`Scope::run`], with their lifetime erased.
struct Parts {
    graph: NonNull<Graph>,
    session: NonNull<dyn Session>,
}

impl Parts {
    #[inline]
    fn get(&mut self) -> (&mut Graph, &mut dyn Session) {
        // SAFETY: a scope exists only within `Scope::run`, which holds both borrows for it.
        unsafe { (self.graph.as_mut(), self.session.as_mut()) }
    }

    fn submit(&mut self, draft: Draft) {
        let (graph, session) = self.get();
        abort_on_panic(|| session.submit(graph, draft));
    }

    fn drive(&mut self, goal: Goal) {
        let (graph, session) = self.get();
        abort_on_panic(|| {
            session.drive(graph, goal);
            assert!(graph.has_reached(goal), "the back end stopped short of {goal:?}");
        });
    }
}

impl<'s> Scope<'s> {
    /// Calls `body` with a scope over `graph`, and returns when all its tasks have ended.
    pub(crate) fn run(
        runtime: &Runtime,
        graph: &mut Graph,
        session: &mut dyn Session,
        body: &mut dyn FnMut(&Scope<'s>),
    ) -> thread::Result<Result<(), Error>> {
        graph.begin(runtime);
        // SAFETY: only the lifetime changes, and the pointer does not outlive this call.
        let erased = unsafe {
            std::mem::transmute::<NonNull<dyn Session + '_>, NonNull<dyn Session>>(session.into())
        };
        let parts = RefCell::new(Parts { graph: graph.into(), session: erased });
        let scope = Scope { runtime: runtime.into(), parts, marker: PhantomData };
        let submitted = panic::catch_unwind(AssertUnwindSafe(|| body(&scope)));

        let mut parts = scope.parts.into_inner();
        if submitted.is_err() {
            abort_on_panic(|| parts.get().1.abandon());
        }
        parts.drive(Goal::End);
        let (graph, session) = parts.get();
        let failure = graph.collect();
        let failure = abort_on_panic(|| session.close(graph, failure));
        if let Err(panic) = first_panic(submitted, graph.end(runtime)) {
            drop_quietly(failure);
            return Err(panic);
        }
        Ok(failure.map_or(Ok(()), |failure| Err(failure.error)))
    }

    #[inline]
    fn parts(&self) -> RefMut<'_, Parts> {
        self.parts.try_borrow_mut().expect("a scope cannot be used inside its own `wait` or task")
    }

    /// The runtime that runs this scope: the inline one if the scope was opened inside a task.
    pub fn runtime(&self) -> &Runtime {
        // SAFETY: a scope exists only within `Scope::run`, which borrows the runtime.
        unsafe { self.runtime.as_ref() }
    }

    /// The most tile operations that the back end wants in one task.
    pub fn grain(&self) -> usize {
        self.runtime().backend().grain()
    }

    /// Starts to describe a task. `kind` names it in traces and errors.
    #[inline]
    pub fn task(&self, kind: &'static str) -> TaskBuilder<'_, 's> {
        TaskBuilder::new(self, kind)
    }

    fn declare<T: ?Sized>(&self, data: Data) -> Handle<'s, T> {
        Handle::new(self.parts().get().0.declare(data))
    }

    /// Lends `value` to the scope's tasks.
    pub fn share<T: ?Sized + Send>(&self, value: &'s mut T) -> Handle<'s, T> {
        self.declare(Data::opaque(value, Storage::Borrowed))
    }

    /// Lends `value` for reading only. A task that writes the handle is refused.
    pub fn share_ref<T: ?Sized + Sync>(&self, value: &'s T) -> Handle<'s, T> {
        self.declare(Data::opaque(std::ptr::from_ref(value).cast_mut(), Storage::ReadOnly))
    }

    /// Lends each run of `chunk_len` elements, and the shorter rest, under a handle of its own.
    ///
    /// # Panics
    /// If `chunk_len` is 0.
    pub fn share_chunks<T: Send>(
        &self,
        values: &'s mut [T],
        chunk_len: usize,
    ) -> Vec<Handle<'s, [T]>> {
        values.chunks_mut(chunk_len).map(|chunk| self.share(chunk)).collect()
    }

    /// Gives `value` to the scope, which drops it on [`release`](Self::release) or at its end.
    pub fn own<T: Send + 's>(&self, value: T) -> Handle<'s, T> {
        Handle::new(self.parts().get().0.own(value))
    }

    /// Lends plain data, which a back end may copy to where a task runs.
    pub fn share_plain<T: Pod>(&self, values: &'s mut [T], home: Home) -> Handle<'s, [T]> {
        self.declare(Data::plain(values.as_mut_ptr(), values.len(), Storage::Borrowed, home))
    }

    /// Lends plain data for reading only. A task that writes the handle is refused.
    pub fn share_plain_ref<T: Pod + Sync>(&self, values: &'s [T], home: Home) -> Handle<'s, [T]> {
        self.declare(Data::plain(values.as_ptr().cast_mut(), values.len(), Storage::ReadOnly, home))
    }

    /// Stands for `len` elements of plain data that the rank of `home` shares, and this one lacks.
    pub fn remote<T: Pod>(&self, len: usize, home: Home) -> Handle<'s, [T]> {
        self.declare(Data::lazy::<T>(len, Storage::Remote, home))
    }

    /// `len` elements of plain data with unspecified values, 64-byte aligned. They take memory
    /// from when their first task runs until [`release`](Self::release) or the end of the scope.
    ///
    /// ```
    /// # mod tilerun { pub use tilerun_runtime as runtime; }
    /// use tilerun::runtime::{Home, Runtime};
    ///
    /// let sum = Runtime::inline().scope(|s| {
    ///     let ones = s.temporary::<u32>(3, Home::new(0, 0));
    ///     s.task("fill").run(ones.overwrite(), |ones| ones.fill(1));
    ///     s.wait(ones, |ones| ones.iter().sum::<u32>())
    /// })??;
    /// assert_eq!(sum, 3);
    /// # Ok::<(), tilerun::runtime::Error>(())
    /// ```
    pub fn temporary<T: Pod>(&self, len: usize, home: Home) -> Handle<'s, [T]> {
        self.declare(Data::lazy::<T>(len, Storage::Temporary, home))
    }

    /// Says that no later task names `handle`; one that does is refused. What the scope owns
    /// under it is freed as soon as the tasks submitted so far are done with it.
    pub fn release<T: ?Sized>(&self, handle: Handle<'s, T>) {
        let mut parts = self.parts();
        if let Some(draft) = parts.get().0.draft_release(handle.key) {
            parts.submit(draft);
        }
    }

    /// Says that the copies of `handle` on other ranks than its home can be freed once the tasks
    /// submitted so far are done with them. It is a hint: a later task gets a new copy.
    pub fn evict<T: ?Sized>(&self, handle: Handle<'s, T>) {
        let mut parts = self.parts();
        let (graph, session) = parts.get();
        if let Some(data) = graph.data_id(handle.key) {
            abort_on_panic(|| session.evict(graph, data));
        }
    }

    /// Gives the rank of `to` a copy of `handle`, as a task there that read it would.
    #[doc(hidden)]
    pub fn send<T: ?Sized>(&self, handle: Handle<'s, T>, to: Home) {
        let mut parts = self.parts();
        let (graph, session) = parts.get();
        if let Some(data) = graph.data_id(handle.key) {
            abort_on_panic(|| session.send(graph, data, to));
        }
    }

    /// Lets `submit` make calls that [not all ranks make](Session::set_apart). It declares no handle.
    #[doc(hidden)]
    pub fn apart(&self, submit: impl FnOnce()) {
        self.parts().get().1.set_apart(true);
        submit();
        self.parts().get().1.set_apart(false);
    }

    /// Whether a recorder keeps every task.
    #[doc(hidden)]
    pub fn is_recorded(&self) -> bool {
        self.parts().get().0.log().is_some()
    }

    /// Runs tasks until those submitted so far have written `handle`, then calls `look` on its
    /// value. Other tasks go on meanwhile.
    ///
    /// # Errors
    /// [`Error::Cancelled`] if the value depends on a task that failed, and [`Error::Refused`] if
    /// a task could not read the handle either.
    ///
    /// # Panics
    /// If `look` uses this scope, which could change the value under it.
    ///
    /// ```
    /// # mod tilerun { pub use tilerun_runtime::*; }
    /// let mut x = 100.0;
    /// tilerun::Runtime::inline().scope(|s| {
    ///     let x = s.share(&mut x);
    ///     while s.wait(x, |x| *x > 1.0).unwrap_or(false) {
    ///         s.task("halve").run(x.write(), |x| *x /= 2.0);
    ///     }
    /// })?;
    /// assert_eq!(x, 0.78125);
    /// # Ok::<(), tilerun_runtime::Error>(())
    /// ```
    pub fn wait<T: ?Sized + Sync, R>(
        &self,
        handle: Handle<'s, T>,
        look: impl FnOnce(&T) -> R,
    ) -> Result<R, Error> {
        let mut parts = self.parts();
        let request = Request { key: handle.key, mode: Mode::Read };
        let draft = parts.get().0.draft_checked("wait", Role::Wait, request)?;
        let (ticket, data) = (draft.ticket(), draft.operands()[0].id());
        parts.submit(draft);
        parts.drive(Goal::Finished(ticket));
        let data = parts.get().0.data(data);
        if data.is_poisoned() {
            return Err(Error::Cancelled);
        }
        data.materialize()?;
        // SAFETY: the handle is this scope's, so its data is a `T`. Its writers have finished,
        // no other can be submitted while `parts` is borrowed, and the session leaves it in place.
        Ok(look(unsafe { &*data.pointer::<T>() }))
    }

    #[inline]
    pub(crate) fn spare_requests(&self) -> Vec<Request> {
        self.parts().get().0.spare_requests.pop().unwrap_or_default()
    }

    pub(crate) fn draft(
        &self,
        task: &Description,
        mut requests: Vec<Request>,
        after: &[TaskId],
    ) -> Draft {
        let mut parts = self.parts();
        let graph = parts.get().0;
        let draft = graph.draft_task(task, &requests, after);
        requests.clear();
        graph.spare_requests.push(requests);
        draft
    }

    pub(crate) fn submit(&self, draft: Draft) -> TaskId {
        let mut parts = self.parts();
        let scope = parts.get().0.scope_key();
        let id = TaskId { scope, number: draft.number(), ticket: draft.ticket() };
        parts.submit(draft);
        id
    }
}

impl fmt::Debug for Scope<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Scope").field("runtime", &self.runtime()).finish_non_exhaustive()
    }
}
