//! Work on each element, or each row, on its own.

mod convert;
mod copy;
mod dot;
mod largest;
mod norms;
mod slices;
mod staging;

pub(crate) use convert::{convert, narrow};
pub(crate) use copy::{combine, copy, scale};
pub(crate) use dot::{Dots, PerStream, dot};
pub(crate) use largest::{Search, largest};
pub use norms::{Measure, measure_rows};
pub(crate) use slices::{
    add_multiple, axpy, combination, conjugated_if, inner_product, largest_part, pairwise_product,
    rotate,
};
pub(crate) use staging::{fits_stack, staged, with_copy};
