//! The product of tiles, and the search for its block of registers.

use super::block::{Block, Update, offsets};
use super::view::{Scalar, Storage};
use crate::generator::Builder;
use crate::interpreter::QUADWORD;
use crate::pipeline::Chip;

/// What six tiles of f64 leave of a local store, besides the reserve.
const MAX_BYTES: usize = 16 * 1024;
/// The sums may take this many registers, which leaves the rest for factors and overlap.
const MAX_SUMS: usize = 64;
/// Memory delivers a program at this rate, so a block is judged by one load and one call.
const LOADED_BYTES_PER_CYCLE: usize = 8;
/// The cycles that a bound leaves out, and that no block avoids: the call, the set-up and the first head.
const CLOSE_ENOUGH: u64 = 400;

/// `C ± A·B` on square tiles, whose strips run down A and C.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Gemm {
    /// The elements.
    pub scalar: Scalar,
    /// One of the [`SIDES`](Self::SIDES).
    pub side: usize,
    /// Whether the second tile holds the transpose of B.
    pub transposed: bool,
    /// Whether it holds the conjugate.
    pub conjugated: bool,
    /// Whether the product is subtracted.
    pub subtract: bool,
    /// Whether C counts as zero, and is not read.
    pub overwrite: bool,
}

impl Gemm {
    /// The sides that a tile may have. With the smaller, complex f64 can be double-buffered.
    pub const SIDES: [usize; 2] = [64, 32];

    fn write(self, block: Block) -> Builder {
        let (mut builder, tile) = (Builder::default(), Storage::tile(self.scalar, self.side));
        if self.overwrite {
            clear(&mut builder, 2, self.side * self.side * self.scalar.bytes());
        }
        let abc = [tile, tile.transposed_if(self.transposed).conjugated_if(self.conjugated), tile];
        let update = if self.subtract { Update::Subtract } else { Update::Add };
        let product = block.routine(&mut builder, [0, 1, 2], abc, update);
        let whole = Block::new(self.side, self.side, self.side);
        builder.call(product, block.within(whole).map(offsets(abc)));
        builder
    }

    /// The blocks whose sums fit the registers, and whose body is neither tiny nor too long to store.
    fn blocks(self) -> impl Iterator<Item = Block> {
        let (lanes, parts) = (self.scalar.lanes(), 1 + usize::from(self.scalar.is_complex()));
        let sides =
            move || (1..=self.side.ilog2()).map(|power| 1 << power).filter(move |&n| n >= lanes);
        let all = sides().flat_map(move |rows| {
            sides().flat_map(move |cols| sides().map(move |depth| Block::new(rows, cols, depth)))
        });
        all.filter(move |block| {
            let sums = block.rows / lanes * block.cols * parts;
            (MAX_SUMS / 4..=MAX_SUMS).contains(&sums)
                && (128..MAX_BYTES / 4).contains(&(sums * parts * block.depth))
        })
    }

    /// Ranks the blocks by their counts of instructions, which bound their cost from below. Then
    /// schedules and times them in turn, until no other could win by much.
    fn search(self, chip: Chip) -> Block {
        let cost = |cycles: u64, bytes: usize| cycles + (bytes / LOADED_BYTES_PER_CYCLE) as u64;
        let mut ranked = Vec::new();
        for block in self.blocks() {
            let (cycles, bytes) = self.write(block).bounds(chip);
            ranked.extend((bytes <= MAX_BYTES).then(|| (cost(cycles, bytes), block)));
        }
        ranked.sort_by_key(|(bound, _)| *bound);
        let (mut least, mut best) = (u64::MAX, None);
        for (bound, block) in ranked {
            if bound + CLOSE_ENOUGH >= least {
                break;
            }
            let Some(program) = self.write(block).build(chip) else { continue };
            let cost = cost(program.profile().cycles, program.image().len());
            if program.image().len() <= MAX_BYTES && cost < least {
                (least, best) = (cost, Some(block));
            }
        }
        best.expect("a small block always fits")
    }

    pub(super) fn best(self, chip: Chip) -> Builder {
        assert!(Self::SIDES.contains(&self.side), "no kernel has tiles of side {}", self.side);
        self.write(Self { overwrite: false, ..self }.search(chip))
    }
}

/// Fills `bytes` of an operand with zeros.
fn clear(builder: &mut Builder, operand: u8, bytes: usize) {
    const STRETCH: usize = 128 * QUADWORD;
    let routine = builder.routine([operand], |body, [c]| {
        let zero = body.constant([0; 4]);
        (0..STRETCH).step_by(QUADWORD).for_each(|offset| body.store(zero, c, offset));
    });
    builder.call(routine, (0..bytes).step_by(STRETCH).map(|offset| [offset]));
}
