//! A task as steps of the kernels. Each step needs few tiles, so a task can span several batches.

use std::sync::Arc;

use tilerun_algorithms::descriptor::{Block, Descriptor, Operation};
use tilerun_runtime::backend::{Operand, Ready};
use tilerun_tile_kernels::{Layout, Part, Triangular};

use super::memory::{Memory, Stop};
use crate::kernels::{
    Address, Built, Copying, Kernels, Launch, Link, Product, SIDE_STEP, TileCopy,
};

/// A tile as an operation sees it.
#[derive(Clone, Copy)]
struct Tile<'a> {
    operand: &'a Operand,
    shape: (usize, usize),
    /// Whether the kernels, which know one layout, find its transpose.
    transposed: bool,
}

impl Tile<'_> {
    fn transposed(self) -> Self {
        Tile { shape: (self.shape.1, self.shape.0), transposed: !self.transposed, ..self }
    }

    /// The tile as it is stored, and where `part` lies in that.
    fn stored(self, part: Part) -> (Self, Part) {
        if self.transposed { (self.transposed(), part.transposed()) } else { (self, part) }
    }

    /// The copy that pads it to `side`.
    fn padded(self, side: usize) -> TileCopy {
        let (Tile { shape, transposed, .. }, part) = (self, Part::Full);
        let from_cols = self.stored(part).0.shape.1;
        TileCopy { kernel: Copying::General, from_cols, transposed, shape, part, side }
    }
}

/// A task that the device is taking up.
pub(super) struct Job {
    pub task: Ready,
    pub kernels: Arc<Kernels>,
    /// The steps that are already in a batch.
    pub taken: usize,
}

impl Job {
    fn descriptor(&self) -> &Descriptor {
        Descriptor::of(&self.task).expect("the device takes only described tasks")
    }

    /// The links in the chain of each written tile.
    fn chain(&self) -> usize {
        self.descriptor().reads[0].cols()
    }

    /// The tiles that it writes.
    pub fn written(&self) -> usize {
        let c = self.descriptor().writes[0];
        c.rows() * c.cols()
    }

    /// Adds the remaining steps to the batch, or as many as it takes.
    pub fn plan(&mut self, memory: &mut Memory, launch: &mut Launch) -> Result<(), Stop> {
        let (steps, mut taken) = (self.written() * self.chain(), self.taken);
        let outcome = (taken..steps).try_for_each(|step| {
            self.step(step, Planner { memory, launch }).map(|()| taken = step + 1)
        });
        self.taken = taken;
        outcome
    }

    fn step(&self, step: usize, mut planner: Planner) -> Result<(), Stop> {
        let Descriptor { operation, reads, writes, .. } = self.descriptor();
        let (written, k) = (step / self.chain(), step % self.chain());
        let (i, j) = (written / writes[0].cols(), written % writes[0].cols());
        let c = self.tile(&writes[0], i, j);
        let (alpha, beta, part) = match *operation {
            Operation::Gemm { alpha, beta } => (alpha, beta, Part::Full),
            Operation::Herk { alpha, beta, form } => (alpha, beta, form.triangle.into()),
            Operation::Triangular { form, .. } => {
                return planner.trmm(self.tile(&reads[0], 0, 0), form, c);
            }
            Operation::Mirror { form } => {
                return planner.mirror(self.tile(&reads[0], 0, 0), form.triangle.into(), c);
            }
            _ => unreachable!("the device takes only tasks that it knows"),
        };
        let (a, b) = (self.tile(&reads[0], i, k), self.tile(&reads[1], j, k));
        let pair = [planner.operand(a)?, planner.operand(b)?];
        planner.product([alpha.re, if k == 0 { beta.re } else { 1.0 }], pair, a.shape.1, c, part)
    }

    fn tile(&self, block: &Block, i: usize, j: usize) -> Tile<'_> {
        let (operand, shape) = (&self.task.operands()[block.operand(i, j)], block.shape(i, j));
        Tile { operand, shape: (shape.rows, shape.cols), transposed: shape.layout == Layout::Rows }
    }
}

/// Adds one step to a batch. It gets all its tiles before it changes any, so a step that stops can
/// be taken again.
struct Planner<'a> {
    memory: &'a mut Memory,
    launch: &'a mut Launch,
}

impl Planner<'_> {
    /// A tile as the product kernel reads it. A whole one in the right layout needs no copy.
    fn operand(&mut self, tile: Tile) -> Result<Address, Stop> {
        let side = self.launch.kernels.side;
        if tile.shape == (side, side) && !tile.transposed {
            return self.memory.image(tile.operand, true);
        }
        self.memory.form(tile.operand, tile.padded(side), self.launch)
    }

    /// `C = alpha·A·Bᵀ + beta·C` on `part`.
    fn product(
        &mut self,
        [alpha, beta]: [f64; 2],
        [a, b]: [Address; 2],
        depth: usize,
        c: Tile,
        part: Part,
    ) -> Result<(), Stop> {
        // The transpose of C is B·Aᵀ.
        let (a, b) = if c.transposed { (b, a) } else { (a, b) };
        let (Tile { operand, shape, .. }, part) = c.stored(part);
        let c = self.memory.image(operand, beta != 0.0 || part != Part::Full)?;
        let link = Link { a, b, depth: depth.next_multiple_of(SIDE_STEP) as u32 };
        self.launch.multiply(Product { c, shape, part, alpha, beta }, link);
        self.memory.change(operand.id());
        Ok(())
    }

    /// `B = B·A`, from a copy of A that has its zeros.
    fn trmm(&mut self, a: Tile, form: Triangular, b: Tile) -> Result<(), Stop> {
        let (side, n) = (self.launch.kernels.side, b.shape.1);
        let (kernel, part) = (Copying::Triangular, form.part().transposed());
        let triangle = TileCopy { kernel, part, shape: (n, n), ..a.transposed().padded(side) };
        // A work-item reads all its operands before it writes, so one that has a whole tile needs no copy.
        let Built { items, groups, .. } = self.launch.kernels.product;
        let old = match items * groups {
            1 => self.operand(b)?,
            _ => self.memory.form(b.operand, b.padded(side), self.launch)?,
        };
        let pair = [old, self.memory.form(a.operand, triangle, self.launch)?];
        self.product([1.0, 0.0], pair, n, b, Part::Full)
    }

    /// Writes out both triangles of A. The result is its own transpose, so any layout will do.
    fn mirror(&mut self, a: Tile, part: Part, whole: Tile) -> Result<(), Stop> {
        let (a, part) = a.stored(part);
        let from = self.memory.image(a.operand, true)?;
        let to = self.memory.image(whole.operand, false)?;
        let copy = TileCopy { kernel: Copying::Symmetric, part, ..a.padded(a.shape.0) };
        self.launch.copy(copy, from, to);
        self.memory.change(whole.operand.id());
        Ok(())
    }
}
