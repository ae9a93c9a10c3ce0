//! Moving a matrix between tiles and columns.

mod copy;
mod in_place;
mod shuffle;
mod source;
mod transpose;

pub use source::Source;
pub use transpose::transpose;
