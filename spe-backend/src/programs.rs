//! Which SPU program does what a task's descriptor says.

use std::ptr::NonNull;

use smallvec::SmallVec;
use tilerun_algorithms::descriptor::{Block, Descriptor, Element, Operation};
use tilerun_runtime::Buffer;
use tilerun_runtime::backend::Task;
use tilerun_spu::{Chip, Gemm, Kernel, Scalar};
use tilerun_tile_kernels::{Action, C64, Diagonal, Layout, Triangle};

/// A kernel, with the task's operands that it takes.
pub(crate) struct Call {
    pub(crate) kernel: Kernel,
    /// Positions among the task's operands. Any further operand of the kernel is scratch.
    pub(crate) operands: SmallVec<[usize; 4]>,
}

impl Call {
    /// The call that does all of `task`, if there is a kernel for its operation, shapes and layouts.
    pub(crate) fn of(task: &Task) -> Option<Self> {
        let descriptor = Descriptor::of(task)?;
        let Descriptor { operation, element, tile_size: side, reads, writes, .. } = descriptor;
        let is_whole_tile = |block: &Block| {
            let shape = block.shape(0, 0);
            (block.rows(), block.cols(), shape.rows, shape.cols) == (1, 1, *side, *side)
        };
        let is_known_side = match operation {
            Operation::Gemm { .. } => Gemm::SIDES.contains(side),
            _ => (*element, *side) == (Element::F32, Kernel::SIDE),
        };
        if !is_known_side || !reads.iter().chain(writes).all(is_whole_tile) {
            return None;
        }
        let down = |block: &Block| block.layout == Layout::Columns;
        let call = |kernel, blocks: &[&Block]| Self {
            kernel,
            operands: blocks.iter().map(|block| block.operand(0, 0)).collect(),
        };
        match (*operation, &reads[..], &writes[..]) {
            (Operation::Gemm { alpha, beta }, [a, b], [c]) => {
                // If C's strips run along its rows, it is the transpose that is computed.
                let (a, b) = if down(c) { (a, b) } else { (b, a) };
                let gemm = product((*element, *side), [alpha, beta], [a, b])?;
                Some(call(Kernel::Gemm(gemm), &[a, b, c]))
            }
            (Operation::Herk { alpha, beta, form }, [a, b], [c]) => {
                let [x, y] = [a, b].map(|block| task.operands()[block.operand(0, 0)].id());
                let is_gram = x == y && down(a) && down(b);
                let is_lower = down(c) == (form.triangle == Triangle::Lower);
                let subtracts = (alpha, beta) == (-C64::ONE, C64::ONE);
                (is_gram && is_lower && subtracts).then(|| call(Kernel::Syrk, &[a, c]))
            }
            (Operation::Triangular { action: Action::Solve, form }, [u], [b]) => {
                let unit = form.diagonal != Diagonal::Stored;
                let kernel = Kernel::Trsm { transposed: down(u), unit };
                (down(b) && form.triangle == Triangle::Upper).then(|| call(kernel, &[u, b]))
            }
            (Operation::Potrf { .. }, [], [a]) => down(a).then(|| call(Kernel::Potrf, &[a])),
            (Operation::Ssrfb { adjoint: true }, [v], [c, top]) => {
                let mut call = call(Kernel::Ssrfb, &[v, top, c]);
                call.operands.insert(1, descriptor.first_extra());
                (![v, top, c].into_iter().any(down)).then_some(call)
            }
            _ => None,
        }
    }

    pub(crate) fn scratch_bytes(&self) -> usize {
        self.kernel.operands()[self.operands.len()..].iter().map(|scratch| scratch.bytes).sum()
    }
}

/// The kernel for `C = alpha·A·Bᵀ + beta·C`, where the strips run down C.
fn product(
    (element, side): (Element, usize),
    [alpha, beta]: [C64; 2],
    [a, b]: [&Block; 2],
) -> Option<Gemm> {
    let (scalar, is_complex) = match element {
        Element::F32 => (Scalar::F32, false),
        Element::F64 => (Scalar::F64, false),
        Element::C32 => (Scalar::C32, true),
        Element::C64 => (Scalar::C64, true),
    };
    let (subtract, overwrite) = (alpha == -C64::ONE, beta == C64::ZERO);
    let is_plain = (subtract || alpha == C64::ONE) && (overwrite || beta == C64::ONE);
    let (transposed, conjugated) = (b.layout == Layout::Columns, is_complex && b.conjugated);
    let has_vectors = a.layout == Layout::Columns && !(is_complex && a.conjugated);
    (is_plain && has_vectors).then_some(Gemm {
        scalar,
        side,
        transposed,
        conjugated,
        subtract,
        overwrite,
    })
}

/// The programs in main memory, from where SPEs fetch them as they do operands.
#[derive(Default)]
pub(crate) struct Library(Vec<(Kernel, Buffer<u8>)>);

/// A place in the [`Library`].
pub(crate) type ProgramId = usize;

impl Library {
    /// Finds or adds the program of `kernel`, unless there is no memory for it.
    pub(crate) fn load(&mut self, kernel: Kernel, chip: Chip) -> Option<ProgramId> {
        self.0.iter().position(|(known, _)| *known == kernel).or_else(|| {
            let image = kernel.program(chip).image();
            let mut copy = Buffer::recycled(image.len()).ok()?;
            copy.copy_from_slice(image);
            self.0.push((kernel, copy));
            Some(self.0.len() - 1)
        })
    }

    /// Its bytes, which stay in place and unwritten for as long as the library lives.
    pub(crate) fn image(&self, program: ProgramId) -> NonNull<[u8]> {
        NonNull::from(&self.0[program].1[..])
    }
}
