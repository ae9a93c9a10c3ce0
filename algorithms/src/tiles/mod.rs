//! Matrices cut into tiles: owned ([`TileMatrix`]), lent to a scope ([`Shared`]), and as the
//! algorithms see them ([`Tiles`]).

mod block;
mod grid;
mod matrix;
mod numbers;
mod operands;
mod order;
mod origin;
mod owners;
mod shared;
mod staged;
mod store;

pub use block::Tiles;
pub(crate) use grid::{Grid, RECORD_BYTES};
pub use matrix::TileMatrix;
pub(crate) use operands::{Muts, Refs, Shapes, views};
pub(crate) use origin::{Origin, take_rows};
pub use shared::Shared;
pub(crate) use staged::Staged;
pub(crate) use store::{Memory, Store};
