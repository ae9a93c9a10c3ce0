//! The value through which a program reaches a back end.

use std::fmt;
use std::sync::Arc;

use crate::backend::{Backend, in_task};
use crate::inline::Inline;
use crate::{Error, Home, Recorder, Scope};

/// Runs scopes of tasks on a back end. Clones share the back end.
#[derive(Clone)]
pub struct Runtime {
    /// `None` is the inline back end, which so costs no allocation.
    backend: Option<Arc<dyn Backend>>,
    pub(crate) recorder: Option<Recorder>,
}

impl Runtime {
    /// A runtime over `backend`.
    pub fn new(backend: impl Backend) -> Self {
        Self::from_shared(Arc::new(backend))
    }

    /// A runtime over a back end to which the caller keeps a reference.
    #[doc(hidden)]
    pub fn from_shared(backend: Arc<dyn Backend>) -> Self {
        Self { backend: Some(backend), recorder: None }
    }

    /// A runtime that runs each task as it is submitted, on the calling thread.
    pub const fn inline() -> Self {
        Self { backend: None, recorder: None }
    }

    /// The [inline](Self::inline) runtime, with this one's recorder if it has one.
    #[doc(hidden)]
    pub fn to_inline(&self) -> Self {
        Self { backend: None, recorder: self.recorder.clone() }
    }

    /// The same back end, with every scope recorded in `recorder`.
    pub fn recording(&self, recorder: &Recorder) -> Self {
        Self { backend: self.backend.clone(), recorder: Some(recorder.clone()) }
    }

    /// Calls `body` with a scope, and returns its result when every task it submitted has ended.
    ///
    /// The calling thread runs tasks too. A scope opened inside a task runs inline.
    ///
    /// # Errors
    /// The first failure in submission order. Tasks that do not depend on a failure still run.
    ///
    /// # Panics
    /// If `body` itself panics, after the tasks that it submitted have ended. Across MPI ranks that
    /// ends the job. A panic in a policy aborts the process.
    pub fn scope<'s, R>(&self, body: impl FnOnce(&Scope<'s>) -> R) -> Result<R, Error> {
        let (mut body, mut result) = (Some(body), None);
        self.open(&mut |scope| result = body.take().map(|body| body(scope)))?;
        result.ok_or_else(|| Error::Backend("the back end opened no session".into()))
    }

    fn open<'s>(&self, body: &mut dyn FnMut(&Scope<'s>)) -> Result<(), Error> {
        static NESTED: Runtime = Runtime::inline();
        let runtime = if in_task() { &NESTED } else { self };
        let mut outcome = Ok(Ok(()));
        let opened = runtime.backend().open(&mut |graph, session| {
            outcome = Scope::run(runtime, graph, session, body);
        });
        // A panic is carried around the back end, whose state so stays whole.
        outcome.unwrap_or_else(|panic| std::panic::resume_unwind(panic)).and(opened)
    }

    pub(crate) fn backend(&self) -> &dyn Backend {
        self.backend.as_deref().unwrap_or(&Inline)
    }

    /// The back end's name, such as `host` or `inline`.
    pub fn backend_name(&self) -> &'static str {
        self.backend().name()
    }

    /// The name of the scheduling policy.
    pub fn policy_name(&self) -> &str {
        self.backend().policy_name()
    }

    /// How many tasks can run at once on this rank.
    pub fn workers(&self) -> usize {
        self.backend().workers()
    }

    /// Whether every task's closure runs on its operands where they lie.
    pub fn shares_memory(&self) -> bool {
        self.backend().shares_memory()
    }

    /// See [`Backend::streams`].
    #[doc(hidden)]
    pub fn streams(&self) -> bool {
        self.backend().streams()
    }

    /// How many processes submit the same tasks together.
    pub fn ranks(&self) -> usize {
        self.backend().ranks()
    }

    /// This process's rank.
    pub fn rank(&self) -> usize {
        self.backend().rank()
    }

    /// The rank that stores the data of `home`.
    pub fn rank_of(&self, home: Home) -> usize {
        self.backend().rank_of(home)
    }
}

impl fmt::Debug for Runtime {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Runtime")
            .field("backend", &self.backend_name())
            .field("policy", &self.policy_name())
            .field("workers", &self.workers())
            .finish_non_exhaustive()
    }
}
