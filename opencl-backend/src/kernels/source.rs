//! The generator: it specialises the kernels' text to a type, a tile and a set of parameters.

use std::fmt::Write;

use tilerun_tile_kernels::Part;

use super::entries::{UNIT_BYTES, code};
use super::parameters::{Parameters, Real, STRIP_BYTES};

/// The source of a program, and how to launch its kernels.
pub(super) struct Source {
    pub text: String,
    /// The work-items in a work-group.
    pub items: usize,
    /// The work-groups for each tile.
    pub groups: usize,
}

/// The product kernel for operands of `side` × `side` elements.
pub(super) fn product(real: Real, side: usize, parameters: Parameters) -> Source {
    let Parameters { group, items, block, width, unroll, local, prefetch, .. } =
        parameters.fitted(side);
    let mut text = preamble(real, side, items, block);
    let (a, b) = (local[0].into(), local[1].into());
    define(
        &mut text,
        [("GROUP_ROWS", group[0]), ("GROUP_COLS", group[1]), ("PREFETCH", prefetch.into())],
    );
    define(&mut text, [("WIDTH", width), ("UNROLL", unroll), ("LOCAL_A", a), ("LOCAL_B", b)]);
    let length = if width == 1 { String::new() } else { width.to_string() };
    let lanes: Vec<String> = (0..width).map(|lane| lane.to_string()).collect();
    text += &format!("typedef {}{length} vec;\n", scalar(real));
    text += &format!("#define LANES ((vec)({}))\n", lanes.join(", "));
    text += match real {
        Real::F32 => "#define AS_REAL(words) as_float((words)[0])\n",
        Real::F64 => "#define AS_REAL(words) as_double((ulong)(words)[1] << 32 | (words)[0])\n",
    };
    text += include_str!("product.cl");
    Source { text, items: items[0] * items[1], groups: (side / group[0]) * (side / group[1]) }
}

/// The copy kernels for tiles of up to `side` × `side` elements.
pub(super) fn copies(real: Real, side: usize, parameters: Parameters) -> Source {
    let Parameters { copy_items: items, copy_block: block, .. } = parameters;
    let text = preamble(real, side, items, block) + include_str!("copy.cl");
    let groups = [0, 1].map(|axis| side.div_ceil(items[axis] * block[axis]));
    Source { text, items: items[0] * items[1], groups: groups[0] * groups[1] }
}

fn preamble(real: Real, side: usize, items: [usize; 2], block: [usize; 2]) -> String {
    let mut text = String::new();
    if real == Real::F64 {
        text += "#pragma OPENCL EXTENSION cl_khr_fp64 : enable\n";
    }
    text += &format!("typedef {} real;\n", scalar(real));
    let [strip, unit] = [STRIP_BYTES, UNIT_BYTES].map(|bytes| bytes / real.bytes());
    let parts = [("FULL", Part::Full), ("LOWER", Part::Lower), ("UPPER", Part::Upper)];
    define(&mut text, parts.map(|(name, part)| (name, code(part) as usize)));
    define(&mut text, [("SIDE", side), ("STRIP", strip), ("UNIT", unit)]);
    define(&mut text, [("ITEM_ROWS", items[0]), ("ITEM_COLS", items[1])]);
    define(&mut text, [("BLOCK_ROWS", block[0]), ("BLOCK_COLS", block[1])]);
    text + include_str!("tiles.cl")
}

fn scalar(real: Real) -> &'static str {
    match real {
        Real::F32 => "float",
        Real::F64 => "double",
    }
}

fn define<const N: usize>(text: &mut String, constants: [(&str, usize); N]) {
    for (name, value) in constants {
        writeln!(text, "#define {name} {value}").expect("a string takes any text");
    }
}
