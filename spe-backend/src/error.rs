//! What can be wrong with a machine, or with a task on it.

use tilerun_runtime::Label;

use crate::Machine;

/// Why a machine cannot be modelled.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum MachineError {
    /// No built-in machine has this name.
    #[error("no machine is called `{0}`; the built-in ones are {names}", names = Machine::NAMES.join(", "))]
    Unknown(String),
    /// A setting has an unknown key, or a value that the key cannot take.
    #[error("{0}")]
    Setting(String),
    /// A line of a description is wrong.
    #[error("line {line}: {cause}")]
    Line {
        /// The line, counted from 1.
        line: usize,
        /// What is wrong with it.
        cause: Box<MachineError>,
    },
    /// The reserve leaves no room for data.
    #[error("`reserve_kib` is {reserve}, which leaves nothing of a local store of {size} KiB")]
    NoRoom {
        /// The reserve, in KiB.
        reserve: usize,
        /// The local store, in KiB.
        size: usize,
    },
    /// The machine does not have this many SPEs.
    #[error("cannot use {wanted} SPEs: the machine has from 1 to {available} to give")]
    Spes {
        /// How many were asked for.
        wanted: usize,
        /// How many there are.
        available: usize,
    },
}

/// Why a task that [demands an SPE](crate::Builder::demand_spe) cannot run on one. Its scope
/// returns this inside [`Error::Backend`](tilerun_runtime::Error::Backend).
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Misfit {
    /// Its operands exceed a local store.
    #[error(
        "task {task} demands an SPE, but its operands take {needed} bytes and a local store has \
         {available} for data; cut it into smaller tasks"
    )]
    TooLarge {
        /// The task.
        task: Label,
        /// The bytes that its operands take, with padding.
        needed: usize,
        /// The bytes of a local store, less the reserve.
        available: usize,
    },
    /// It cannot run on copies of its operands.
    #[error(
        "task {task} demands an SPE, but cannot move: submit it with `offload`, on plain data \
         that is aligned to 64 bytes at most"
    )]
    Immovable {
        /// The task.
        task: Label,
    },
}
