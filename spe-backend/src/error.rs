//! What can be wrong with a machine, or with a task on it.

use std::fmt;

use tilerun_runtime::Label;

use crate::Machine;

/// Why a machine cannot be modelled.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum MachineError {
    /// No built-in machine has this name.
    Unknown(String),
    /// A setting has an unknown key, or a value that the key cannot take.
    Setting(String),
    /// A line of a description is wrong.
    #[non_exhaustive]
    Line {
        /// The line, counted from 1.
        line: usize,
        /// What is wrong with it.
        cause: Box<MachineError>,
    },
    /// The reserve leaves no room for data.
    #[non_exhaustive]
    NoRoom {
        /// The reserve, in KiB.
        reserve: usize,
        /// The local store, in KiB.
        size: usize,
    },
    /// The machine does not have this many SPEs.
    #[non_exhaustive]
    Spes {
        /// How many were asked for.
        wanted: usize,
        /// How many there are.
        available: usize,
    },
}

impl fmt::Display for MachineError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Unknown(name) => {
                let names = Machine::NAMES.join(", ");
                write!(f, "no machine is called `{name}`; the built-in ones are {names}")
            }
            Self::Setting(problem) => f.write_str(problem),
            Self::Line { line, cause } => write!(f, "line {line}: {cause}"),
            Self::NoRoom { reserve, size } => write!(
                f,
                "`reserve_kib` is {reserve}, which leaves nothing of a local store of {size} KiB"
            ),
            Self::Spes { wanted, available } => {
                write!(f, "cannot use {wanted} SPEs: the machine has from 1 to {available} to give")
            }
        }
    }
}

impl std::error::Error for MachineError {}

/// Why a task that [demands an SPE](crate::Builder::demand_spe) cannot run on one. Its scope
/// returns this inside [`Error::Backend`](tilerun_runtime::Error::Backend).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Misfit {
    /// Its operands and scratch exceed a local store.
    #[non_exhaustive]
    TooLarge {
        /// The task.
        task: Label,
        /// The bytes that they take, with padding.
        needed: usize,
        /// The bytes of a local store, less the reserve.
        available: usize,
    },
    /// It cannot run on copies of its operands.
    #[non_exhaustive]
    Immovable {
        /// The task.
        task: Label,
    },
}

impl fmt::Display for Misfit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::TooLarge { task, needed, available } => write!(
                f,
                "task {task} demands an SPE, but its operands take {needed} bytes and a local \
                 store has {available} for data; cut it into smaller tasks"
            ),
            Self::Immovable { task } => write!(
                f,
                "task {task} demands an SPE, but cannot move: submit it with `offload`, on plain \
                 data that is aligned to 64 bytes at most"
            ),
        }
    }
}

impl std::error::Error for Misfit {}
