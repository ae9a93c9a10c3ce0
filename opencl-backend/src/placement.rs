//! Which tasks the device takes, and which of the host's must first pass by it.
//!
//! Both are decided at submission, from the problem alone. So neither timing nor the way that work
//! is cut into tasks changes which arithmetic an element gets.

use std::collections::HashMap;
use std::ops::RangeInclusive;

use tilerun_algorithms::descriptor::{Descriptor, Element, Operation};
use tilerun_runtime::backend::{DataId, Task};
use tilerun_tile_kernels::{Action, C64};

use crate::kernels::{Real, SIDE_STEP};

/// A smaller tile would be mostly padding. A larger one would be a batch in itself.
pub(crate) const TILE_SIZES: RangeInclusive<usize> = SIDE_STEP..=1024;
/// A thinner result is computed sooner than its operands could be sent.
const LEAST_SIDE: usize = 16;

/// A set of kernels: their type, and the side to which they pad a tile.
pub(crate) type Format = (Real, usize);

/// Why the device does not take a task.
pub(crate) enum Pass {
    /// It has no code for it, or it would not pay.
    Unsuitable,
    Complex,
    TileSize,
}

/// The kernels that a task would need.
pub(crate) fn format_of(descriptor: &Descriptor) -> Result<Format, Pass> {
    let is_known = match descriptor.operation {
        Operation::Gemm { alpha, .. } | Operation::Herk { alpha, .. } => alpha != C64::ZERO,
        Operation::Triangular { action, .. } => action == Action::Multiply,
        Operation::Mirror { .. } => true,
        _ => false,
    };
    let is_empty = descriptor.writes[0].rows() * descriptor.writes[0].cols() == 0;
    let real = match descriptor.element {
        _ if !is_known || is_empty || descriptor.shorter_side < LEAST_SIDE => Err(Pass::Unsuitable),
        Element::C32 | Element::C64 => Err(Pass::Complex),
        _ if !TILE_SIZES.contains(&descriptor.tile_size) => Err(Pass::TileSize),
        Element::F32 => Ok(Real::F32),
        Element::F64 => Ok(Real::F64),
    };
    Ok((real?, descriptor.tile_size.next_multiple_of(SIDE_STEP)))
}

/// The handles that the device may hold, each with whether it may have changed them.
#[derive(Default)]
pub(crate) struct Directory(HashMap<DataId, bool>);

impl Directory {
    /// Notes a task of the device's.
    pub fn lend(&mut self, task: &Task) {
        for operand in task.operands() {
            *self.0.entry(operand.id()).or_default() |= operand.mode().writes();
        }
    }

    /// Notes a task of the host's. Says whether the device must first return an operand, or drop it.
    pub fn recall(&mut self, task: &Task) -> bool {
        let mut involved = false;
        for operand in task.operands() {
            involved |= match operand.mode().writes() {
                true => self.0.remove(&operand.id()).is_some(),
                false => self.0.get(&operand.id()) == Some(&true),
            };
        }
        involved
    }
}
