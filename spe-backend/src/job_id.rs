//! How the PPE and the SPEs name a task to each other.

use tilerun_runtime::backend::Task;

/// The low bits of a task's number: the word that stands for it in a mailbox.
pub(crate) type JobId = u32;

pub(crate) fn id_of(task: &Task) -> JobId {
    task.number() as JobId
}
