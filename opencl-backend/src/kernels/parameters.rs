//! What the generator is told, and which of its choices a device allows.

use std::fmt;

use serde::{Deserialize, Serialize};

use crate::device::Device;

/// Operands are padded to a multiple of this many rows and columns.
pub(crate) const SIDE_STEP: usize = 16;
/// The height of a tile's strips, and so the widest vector.
pub(super) const STRIP_BYTES: usize = 64;
/// The longest side of a work-group's block. Its totals must fit in private memory.
const GROUP_SIDE: usize = 64;
/// The most that one work-item sums at once: all the registers of AVX-512.
const BLOCK_BYTES: usize = 2048;
/// The most multiply-adds in the unrolled loop, beyond which compilers take too long.
const UNROLLED: usize = 1024;

/// The arithmetic of a kernel.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Real {
    F32,
    F64,
}

impl Real {
    pub fn bytes(self) -> usize {
        match self {
            Real::F32 => 4,
            Real::F64 => 8,
        }
    }

    pub fn name(self) -> &'static str {
        match self {
            Real::F32 => "f32",
            Real::F64 => "f64",
        }
    }
}

/// How the kernels share out a tile. Every number is a power of two, and a pair is rows and columns.
/// None of it changes a result.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(crate) struct Parameters {
    /// The block of C that a work-group owns.
    pub group: [usize; 2],
    /// The work-items in a work-group.
    pub items: [usize; 2],
    /// The block that a work-item sums in registers.
    pub block: [usize; 2],
    /// The elements in a vector, which runs down a column.
    pub width: usize,
    /// The terms in one round of the inner loop, and so the depth of local memory.
    pub unroll: usize,
    /// Whether A, and whether B, pass through local memory.
    pub local: [bool; 2],
    /// Whether the next pair of tiles is fetched into the cache during a product.
    pub prefetch: bool,
    /// The work-items in a work-group of a copy.
    pub copy_items: [usize; 2],
    /// The elements that each of them copies.
    pub copy_block: [usize; 2],
}

impl Parameters {
    /// Many work-items with few registers each, which share their operands.
    pub const GPU: Self = Self {
        group: [64, 64],
        items: [16, 16],
        block: [4, 4],
        width: 2,
        unroll: 8,
        local: [true, true],
        prefetch: false,
        copy_items: [16, 4],
        copy_block: [1, 4],
    };

    /// For a GPU with small work-groups.
    pub const SMALL_GPU: Self = Self { group: [32, 32], items: [8, 8], unroll: 4, ..Self::GPU };

    /// What the specification promises of any device: one work-item, and no local memory.
    pub const LEAST: Self = Self {
        group: [4, 4],
        items: [1, 1],
        block: [4, 4],
        width: 1,
        unroll: 1,
        local: [false, false],
        prefetch: false,
        copy_items: [1, 1],
        copy_block: [4, 4],
    };

    /// One work-item for a tile, with sums in half the registers of AVX2 or AVX-512.
    pub fn cpu(real: Real, register_bytes: usize) -> Self {
        let bytes = 1 << register_bytes.clamp(16, STRIP_BYTES).ilog2();
        let width = bytes / real.bytes();
        let block = [2 * width, if bytes == STRIP_BYTES { 8 } else { 4 }];
        Self {
            group: [64, 64],
            block,
            width,
            unroll: 4,
            prefetch: true,
            copy_block: [16, 16],
            ..Self::LEAST
        }
    }

    /// What to try on a device that has not been tuned, in order.
    pub fn defaults(device: &Device, real: Real) -> Vec<Self> {
        let all = match device.is_cpu() {
            true => vec![Self::cpu(real, device.limits.register_bytes), Self::LEAST],
            false => vec![Self::GPU, Self::SMALL_GPU, Self::LEAST],
        };
        all.into_iter().filter(|parameters| parameters.check(device, real).is_ok()).collect()
    }

    /// Says what is wrong, if the generator cannot honour these or the device cannot run them.
    pub fn check(&self, device: &Device, real: Real) -> Result<(), &'static str> {
        let Self { group, items, block, width, unroll, local, copy_items, copy_block, .. } = *self;
        let numbers = [group, items, block, [width, unroll], copy_items, copy_block];
        if !numbers.as_flattened().iter().all(|&n| n.is_power_of_two() && n <= GROUP_SIDE) {
            return Err("a size is not a power of two up to 64");
        }
        let area = |[rows, cols]: [usize; 2]| rows * cols;
        let pass = [0, 1].map(|axis| items[axis] * block[axis]);
        let staged: usize = [0, 1].map(|axis| usize::from(local[axis]) * pass[axis]).iter().sum();
        let copied = [0, 1].map(|axis| copy_items[axis] * copy_block[axis]);
        let rules = [
            (pass[0] <= group[0] && pass[1] <= group[1], "the work-items overlap the next group"),
            (copied[0].max(copied[1]) <= GROUP_SIDE, "a copy's work-group is larger than a tile"),
            (width <= block[0], "a vector is longer than the block"),
            (width * real.bytes() <= STRIP_BYTES, "a vector is longer than a strip"),
            (!self.prefetch || area(items) == 1, "each work-item would prefetch the same"),
            (unroll <= SIDE_STEP, "the unrolled loop would run past the padding"),
            (area(block) * real.bytes() <= BLOCK_BYTES, "the block is too large for registers"),
            (unroll * area(block) / width <= UNROLLED, "the unrolled loop is too long"),
            (
                area(items).max(area(copy_items)) <= device.limits.group_items,
                "the device has no work-groups of that size",
            ),
            (
                (staged * unroll * real.bytes()) as u64 <= device.limits.local_bytes,
                "the device has too little local memory",
            ),
        ];
        rules.into_iter().try_for_each(|(holds, problem)| if holds { Ok(()) } else { Err(problem) })
    }

    /// The nearest whose blocks divide operands of this side.
    pub(super) fn fitted(mut self, side: usize) -> Self {
        for axis in 0..2 {
            self.group[axis] = self.group[axis].min(1 << side.trailing_zeros());
            self.block[axis] = self.block[axis].min(self.group[axis]);
            self.items[axis] = self.items[axis].min(self.group[axis] / self.block[axis]);
        }
        Self { width: self.width.min(self.block[0]), ..self }
    }
}

impl fmt::Display for Parameters {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [group, items, block, copy_items, copy_block] =
            [self.group, self.items, self.block, self.copy_items, self.copy_block]
                .map(|[rows, cols]| format!("{rows}×{cols}"));
        let local = match self.local {
            [false, false] => "none",
            [true, false] => "A",
            [false, true] => "B",
            [true, true] => "A and B",
        };
        let Self { width, unroll, .. } = self;
        let prefetch = if self.prefetch { ", prefetch" } else { "" };
        write!(f, "group {group}, {items} items of {block}, width {width}, unroll {unroll}, ")?;
        write!(f, "local {local}{prefetch}; copies by {copy_items} items of {copy_block}")
    }
}
