//! A task in the graph, and the tokens that stand for it at each stage of its life.

use std::any::Any;
use std::cell::UnsafeCell;
use std::fmt;
use std::ops::Deref;
use std::ptr::NonNull;

use smallvec::SmallVec;

use super::body::Body;
use super::link::{Edge, Links};
use super::table::Table;
use super::{Data, Operand, Ticket};
use crate::float::Environment;
use crate::{BoxError, Label, Precision};

/// Why a task is in the graph. Only work is numbered, counted and recorded.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// The program submitted it.
    Work,
    /// It follows the last use of its one operand, and running it frees what the scope holds for
    /// that. A back end drops its own copies too.
    Release,
    /// [`Scope::wait`](crate::Scope::wait) reads its one operand once it finishes, so by then the
    /// value must be in this process's memory. It has no body.
    Wait,
    /// The back end [added](super::Graph::draft_transfer) it. It has no body.
    Transfer,
}

/// What a successor does with the output of its predecessor. The greater, the more it gains from
/// running on the same worker.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Reuse {
    /// Nothing: it only has to come later.
    None,
    /// It reads it.
    Reads,
    /// It writes it.
    Writes,
}

/// What a program says about a task, besides its operands and body.
#[derive(Clone, Copy)]
pub(crate) struct Description {
    pub(crate) label: Label,
    pub(crate) cost: f64,
    pub(crate) place: Option<usize>,
    pub(crate) scratch: usize,
    pub(crate) priority: i32,
    pub(crate) worker: Option<u16>,
    pub(crate) precision: Precision,
    pub(crate) offloaded: bool,
}

impl Description {
    #[inline]
    pub(crate) fn new(kind: &'static str) -> Self {
        Self {
            label: Label::new(kind, &[]),
            cost: 0.0,
            place: None,
            scratch: 0,
            priority: 0,
            worker: None,
            precision: Precision::Double,
            offloaded: false,
        }
    }
}

/// Says what a body computes, in terms that only its submitter and some back ends know.
pub(crate) type AnyDescriptor = Box<dyn Any + Send + Sync>;

/// A task, as policies and back ends see it.
///
/// The fields are ordered by who needs them, so that few cache lines cross between cores: first
/// what releases and queues the task, then what runs it, and last what is seldom read.
#[repr(C)]
pub struct Task {
    /// Its predecessors that were in flight when it was inserted, the latest of them last.
    pub(super) edges: SmallVec<[Edge; 3]>,
    pub(super) number: u64,
    pub(super) ticket: Ticket,
    priority: i32,
    worker: Option<u16>,
    /// The worker to which the back end bound the task.
    bound: Option<u16>,
    pub(super) role: Role,
    pub(super) movable: bool,
    /// Whether an operand may lack memory until the task runs.
    pub(super) lazy: bool,
    pub(super) refused: bool,
    pub(super) operands: SmallVec<[Operand; 3]>,
    pub(super) body: UnsafeCell<Body>,
    /// That of its submitter, unless it runs there and then.
    pub(super) environment: Option<Environment>,

    description: Description,
    /// The numbers of the tasks named by `after`.
    pub(super) after: Vec<u64>,
    table: NonNull<Table>,
    descriptor: Option<AnyDescriptor>,
}

// SAFETY: the body is `Send`, only the holder of the task's one token touches it, and the table is
// `Sync`.
unsafe impl Send for Task {}
// SAFETY: as above.
unsafe impl Sync for Task {}

impl Task {
    pub(super) fn vacant(table: NonNull<Table>, slot: u32) -> Self {
        Self {
            edges: SmallVec::new(),
            number: 0,
            ticket: Ticket { slot, generation: 0 },
            priority: 0,
            worker: None,
            bound: None,
            operands: SmallVec::new(),
            role: Role::Work,
            movable: false,
            lazy: false,
            refused: false,
            body: UnsafeCell::new(Body::EMPTY),
            environment: None,
            description: Description::new(""),
            after: Vec::new(),
            table,
            descriptor: None,
        }
    }

    /// Makes this a new task without operands or body, keeping the memory of its lists.
    #[inline]
    pub(super) fn reset(
        &mut self,
        ticket: Ticket,
        description: &Description,
        role: Role,
        number: u64,
    ) {
        self.edges.clear();
        (self.ticket, self.number, self.role) = (ticket, number, role);
        (self.priority, self.worker, self.bound) = (description.priority, description.worker, None);
        (self.movable, self.lazy, self.refused) = (description.offloaded, false, false);
        self.operands.clear();
        self.body.get_mut().clear();
        self.environment = None;
        self.description = *description;
        self.after.clear();
        self.descriptor = None;
    }

    /// How many tasks the program had submitted to the scope before this one.
    #[inline]
    pub fn number(&self) -> u64 {
        self.number
    }

    /// Names the task to its graph.
    #[inline]
    #[doc(hidden)]
    pub fn ticket(&self) -> Ticket {
        self.ticket
    }

    /// Why it is in the graph.
    #[inline]
    #[doc(hidden)]
    pub fn role(&self) -> Role {
        self.role
    }

    /// Its kind and indices.
    pub fn label(&self) -> Label {
        self.description.label
    }

    /// Its [priority](crate::TaskBuilder::priority).
    #[inline]
    pub fn priority(&self) -> i32 {
        self.priority
    }

    /// Its [cost](crate::TaskBuilder::cost) in floating-point operations; 0 if none was given.
    pub fn cost(&self) -> f64 {
        self.description.cost
    }

    /// The precision of its cost.
    pub fn precision(&self) -> Precision {
        self.description.precision
    }

    /// Its [scratch](crate::TaskBuilder::scratch), in bytes.
    pub fn scratch(&self) -> usize {
        self.description.scratch
    }

    /// Its [key](crate::TaskBuilder::place) for the static policy.
    pub fn place(&self) -> Option<usize> {
        self.description.place
    }

    /// The [worker](crate::TaskBuilder::worker) that the program suggested.
    #[inline]
    pub fn worker_hint(&self) -> Option<usize> {
        self.worker.map(usize::from)
    }

    /// The worker to which it was [bound](Draft::bind).
    #[inline]
    #[doc(hidden)]
    pub fn bound_to(&self) -> Option<usize> {
        self.bound.map(usize::from)
    }

    /// Whether it was offloaded and all its operands are plain, so that it may run on copies.
    pub fn is_movable(&self) -> bool {
        self.movable
    }

    /// What its body computes, if it was described by a `D`.
    #[doc(hidden)]
    pub fn descriptor<D: Any>(&self) -> Option<&D> {
        self.descriptor.as_ref().filter(|_| !self.refused)?.downcast_ref()
    }

    /// Whether it broke a rule, and is in the graph only to cancel what depends on it.
    #[doc(hidden)]
    pub fn is_refused(&self) -> bool {
        self.refused
    }

    /// Its operands, in the order in which it named them. A handle that is read may repeat.
    #[inline]
    pub fn operands(&self) -> &[Operand] {
        &self.operands
    }

    /// Its first written operand.
    #[inline]
    pub fn output(&self) -> Option<&Data> {
        self.written().next()
    }

    #[inline]
    pub(super) fn written(&self) -> impl Iterator<Item = &Data> {
        self.operands.iter().filter(|operand| operand.mode.writes()).map(Operand::data)
    }

    /// The numbers of the tasks that it was submitted [`after`](crate::TaskBuilder::after).
    pub fn after(&self) -> &[u64] {
        &self.after
    }

    /// How many of its edges start at a task that has yet to finish.
    #[doc(hidden)]
    pub fn pending(&self) -> usize {
        self.unfinished_edges().count()
    }

    pub(super) fn unfinished_edges(&self) -> impl Iterator<Item = &Edge> {
        // SAFETY: the table holds this very task.
        let table = unsafe { self.table.as_ref() };
        self.edges.iter().filter(|edge| !table.is_finished(edge.from()))
    }
}

impl fmt::Debug for Task {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Task")
            .field("number", &self.number)
            .field("label", &self.label())
            .finish_non_exhaustive()
    }
}

macro_rules! token {
    ($(#[$doc:meta])* $Token:ident) => {
        $(#[$doc])*
        #[must_use = "the scope cannot end until this task has finished"]
        pub struct $Token(pub(super) NonNull<Task>);

        // SAFETY: a token is a reference to a `Task`, which is `Send` and `Sync`.
        unsafe impl Send for $Token {}

        impl Deref for $Token {
            type Target = Task;

            #[inline]
            fn deref(&self) -> &Task {
                // SAFETY: a slot is neither reused nor freed until its task's token is given up.
                unsafe { self.0.as_ref() }
            }
        }
    };
}

token!(
    /// A task that is not yet in the graph.
    Draft
);
token!(
    /// A task whose predecessors have finished. It holds the access that it declared.
    Ready
);
token!(
    /// A task whose body has run or been dropped, and whose successors still wait.
    Done
);

impl Draft {
    #[inline]
    pub(super) fn task_mut(&mut self) -> &mut Task {
        // SAFETY: until it is inserted, the task is reachable through this token alone.
        unsafe { self.0.as_mut() }
    }

    /// Notes the worker that must run the task; see [`Task::bound_to`].
    pub fn bind(&mut self, worker: usize) {
        self.task_mut().bound = u16::try_from(worker).ok();
    }

    pub(crate) fn set_descriptor(&mut self, descriptor: AnyDescriptor) {
        self.task_mut().descriptor = Some(descriptor);
    }

    /// # Safety
    /// `body` must be safe to send to another thread, to keep until the scope ends, and to call
    /// with the task's operands while the task holds them.
    #[inline]
    pub(crate) unsafe fn set_body(
        &mut self,
        body: impl FnOnce(&[Operand]) -> Result<(), BoxError>,
    ) {
        self.task_mut().body.get_mut().set(body);
    }
}
