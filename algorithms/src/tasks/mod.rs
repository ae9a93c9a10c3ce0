//! The operations on blocks of tiles from which the algorithms are built. Each cuts its block into
//! tasks of the size that the back end wants, in a way that changes no bit of the result.

mod elementwise;
mod lu;
mod panel;
mod products;
mod qr;
mod room;
mod symv;
mod triangular;

pub(crate) use panel::{lu_panel, qr_panel};
pub(crate) use products::{mirror, settle_diagonal};
pub(crate) use room::{staggered, with_room, with_tile};
pub(crate) use triangular::{gram_tile, invert_tile};

use crate::tiles::Task;

/// Submits operations, with what the scheduler should know about them.
#[derive(Clone, Copy)]
pub(crate) struct Tasks {
    priority: i32,
    place: Option<usize>,
}

impl Tasks {
    /// Tasks that may run anywhere, in their turn.
    pub const ANY: Tasks = Tasks { priority: 0, place: None };

    /// Tasks that a static schedule gives to one worker. It deals out lanes 0, 1, 2, … in a cycle.
    pub fn in_lane(lane: usize) -> Tasks {
        Tasks { priority: 0, place: Some(lane) }
    }

    /// Puts the tasks ahead of others if they are on the critical path.
    pub fn critical(self, critical: bool) -> Tasks {
        Tasks { priority: i32::from(critical), ..self }
    }

    fn task(self, kind: &'static str, step: usize, operations: f64) -> Task {
        Task {
            kind,
            step,
            operations,
            priority: self.priority,
            place: self.place,
            overwrites: false,
        }
    }
}

/// The product of some sides of matrices, for a count of operations.
pub(crate) fn volume<const N: usize>(sides: [usize; N]) -> f64 {
    sides.iter().map(|&side| side as f64).product()
}
