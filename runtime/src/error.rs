//! Why a scope failed, and which task is to blame.

use std::fmt;

/// Any error that a task or a back end may return.
pub type BoxError = Box<dyn std::error::Error + Send + Sync>;

/// The first failure of a scope, in submission order.
#[derive(Debug)]
#[non_exhaustive]
pub enum Error {
    /// A task's body returned an error.
    Task {
        /// The task.
        task: Label,
        /// What it returned; see [`Error::downcast`].
        source: BoxError,
    },
    /// A task's body panicked.
    Panicked {
        /// The task.
        task: Label,
        /// The panic's message.
        message: String,
    },
    /// A task named operands that it may not have, and did not run.
    #[non_exhaustive]
    Refused {
        /// The task.
        task: Label,
        /// The rule that it broke.
        reason: Refusal,
    },
    /// There was no memory for a temporary.
    OutOfMemory(OutOfMemory),
    /// The back end could not do its work.
    Backend(BoxError),
    /// From [`Scope::wait`](crate::Scope::wait) alone: the value depends on a task that failed.
    /// The scope returns that failure.
    Cancelled,
}

impl Error {
    /// The task's or back end's own error, if it is an `E`.
    pub fn downcast_ref<E: std::error::Error + 'static>(&self) -> Option<&E> {
        match self {
            Self::Task { source, .. } | Self::Backend(source) => source.downcast_ref(),
            _ => None,
        }
    }

    /// Takes out the task's or back end's own error if it is an `E`, or gives `self` back.
    pub fn downcast<E: std::error::Error + 'static>(self) -> Result<E, Self> {
        match self {
            Self::Task { task, source } => {
                source.downcast().map(|own| *own).map_err(|source| Self::Task { task, source })
            }
            Self::Backend(source) => source.downcast().map(|own| *own).map_err(Self::Backend),
            other => Err(other),
        }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Task { task, source } => write!(f, "task {task} failed: {source}"),
            Self::Panicked { task, message } => write!(f, "task {task} panicked: {message}"),
            Self::Refused { task, reason } => write!(f, "task {task} was refused: {reason}"),
            Self::OutOfMemory(error) => error.fmt(f),
            Self::Backend(error) => error.fmt(f),
            Self::Cancelled => f.write_str("the value depends on a task that failed"),
        }
    }
}

impl std::error::Error for Error {}

impl From<OutOfMemory> for Error {
    fn from(error: OutOfMemory) -> Self {
        Self::OutOfMemory(error)
    }
}

/// The rule that a refused task broke.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Refusal {
    /// It writes a handle and names it a second time.
    Aliased,
    /// It names a handle or a task of another scope.
    Foreign,
    /// It writes a handle that was shared by `&` reference.
    ReadOnly,
    /// It names a handle after [`Scope::release`](crate::Scope::release).
    Released,
    /// It names a remote handle, and there is no other rank.
    Remote,
}

impl fmt::Display for Refusal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Aliased => "it writes a handle that it also names a second time",
            Self::Foreign => "it names a handle or task of another scope",
            Self::ReadOnly => "it writes a handle that was shared for reading only",
            Self::Released => "it names a handle that has been released",
            Self::Remote => "it names a remote handle, and this back end has one rank",
        })
    }
}

/// The error of a task that may run on another rank: two numbers, whose meaning is the caller's.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Fault {
    /// What went wrong.
    pub kind: u32,
    /// Where, such as a column.
    pub index: usize,
}

impl Fault {
    /// A fault of this `kind` at `index`.
    pub const fn new(kind: u32, index: usize) -> Self {
        Self { kind, index }
    }
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "fault {} at index {}", self.kind, self.index)
    }
}

impl std::error::Error for Fault {}

/// The [`Fault`] of one of the library's own tasks. It is a type apart, so that every kind is free
/// for the program's.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct LibraryFault(pub Fault);

impl fmt::Display for LibraryFault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

impl std::error::Error for LibraryFault {}

/// The system would not give this much memory.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct OutOfMemory {
    /// The size asked for; `usize::MAX` if it overflows.
    pub bytes: usize,
}

impl fmt::Display for OutOfMemory {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "out of memory: could not allocate {} bytes", self.bytes)
    }
}

impl std::error::Error for OutOfMemory {}

/// A task's kind and indices, shown as `gemm(2, 1, 0)`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Label {
    kind: &'static str,
    indices: [u32; Self::MAX_INDICES],
    count: u8,
}

impl Label {
    /// The most indices that a label holds.
    pub const MAX_INDICES: usize = 4;

    /// A label with the first [`Self::MAX_INDICES`] of `indices`, each capped at `u32::MAX`.
    #[inline]
    #[doc(hidden)]
    pub fn new(kind: &'static str, indices: &[usize]) -> Self {
        let mut label = Self { kind, indices: [0; Self::MAX_INDICES], count: 0 };
        for (kept, &index) in label.indices.iter_mut().zip(indices) {
            *kept = u32::try_from(index).unwrap_or(u32::MAX);
            label.count += 1;
        }
        label
    }

    /// The name given to [`Scope::task`](crate::Scope::task).
    pub fn kind(&self) -> &'static str {
        self.kind
    }

    /// The indices given to [`TaskBuilder::indices`](crate::TaskBuilder::indices).
    pub fn indices(&self) -> &[u32] {
        &self.indices[..usize::from(self.count)]
    }
}

impl fmt::Display for Label {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.kind)?;
        let Some((first, rest)) = self.indices().split_first() else { return Ok(()) };
        write!(f, "({first}")?;
        rest.iter().try_for_each(|index| write!(f, ", {index}"))?;
        f.write_str(")")
    }
}
