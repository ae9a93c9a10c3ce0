//! Matrices cut into tiles: owned ([`TileMatrix`]), lent to a scope ([`Shared`]), and as the
//! algorithms see them ([`Tiles`]).

mod block;
mod grid;
mod in_place;
mod matrix;
mod operands;
mod owners;
mod shared;
mod shuffle;
mod source;
mod staged;
mod store;

pub use block::Tiles;
pub(crate) use block::evenly;
pub(crate) use grid::Grid;
pub use matrix::TileMatrix;
pub(crate) use operands::{Muts, Task};
pub use shared::Shared;
pub(crate) use shuffle::{Order, Shuffler};
pub use source::Source;
pub(crate) use staged::{Origin, Staged, take_rows};
pub(crate) use store::Store;
