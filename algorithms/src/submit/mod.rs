//! Turns operations on blocks of tiles into tasks of the size that the back end wants, in a way
//! that changes no bit of the result.

mod elementwise;
mod order;
mod pieces;
mod products;
mod symv;
mod task;
mod triangular;

pub(crate) use order::{Group, Steps, groups, in_order, in_stages, stages, then};
pub(crate) use pieces::{Pieces, for_chunks};
pub(crate) use products::{mirror, settle_diagonal};
pub(crate) use task::{Tasks, costed, volume};
pub(crate) use triangular::{gram_tile, invert_tile};
