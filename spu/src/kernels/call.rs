//! Running a kernel on tiles as the host stores them.

use std::fmt;
use std::ops::Range;

use super::view::{Scalar, Storage};
use super::{Kernel, SIDE, ssrfb};
use crate::interpreter::Illegal;
use crate::pipeline::Chip;

/// What a kernel expects at one of its addresses.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Operand {
    /// Its size.
    pub bytes: usize,
    /// Whether the kernel needs what it holds.
    pub read: bool,
    /// Whether the kernel leaves a result in it.
    pub written: bool,
    part: Part,
}

/// The elements of a stored tile that mean something.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Part {
    Full,
    Lower,
    Upper,
}

/// Why a kernel has left its operands as they were.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Declined {
    /// An f32 operand or result is an infinity or a NaN to the host, and a mere number to an SPU.
    NotFinite,
    /// Cholesky met a pivot that is not positive.
    NotPositive,
    /// What lies at the program's address is not the program.
    Illegal(Illegal),
}

impl fmt::Display for Declined {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::NotFinite => f.write_str("an SPU has no infinity and no NaN in f32"),
            Self::NotPositive => f.write_str("a pivot is not positive"),
            Self::Illegal(illegal) => illegal.fmt(f),
        }
    }
}

impl std::error::Error for Declined {}

impl Kernel {
    /// What it takes, in order. If the last is neither read nor written, it is scratch.
    pub fn operands(self) -> Vec<Operand> {
        let side = if let Kernel::Gemm(gemm) = self { gemm.side } else { SIDE };
        let bytes = side * side * self.scalar().bytes();
        let input = Operand { bytes, read: true, written: false, part: Part::Full };
        let output = Operand { written: true, ..input };
        match self {
            Kernel::Gemm(gemm) => vec![input, input, Operand { read: !gemm.overwrite, ..output }],
            Kernel::PublishedAb | Kernel::PublishedAbt => vec![input, input, output],
            Kernel::Syrk => vec![input, Operand { part: Part::Lower, ..output }],
            Kernel::Trsm { transposed: false, .. } => {
                vec![Operand { part: Part::Lower, ..input }, output]
            }
            Kernel::Trsm { .. } => vec![Operand { part: Part::Upper, ..input }, output],
            Kernel::Potrf => vec![Operand { part: Part::Lower, ..output }],
            Kernel::Ssrfb => {
                let scratch = Operand { bytes: ssrfb::SCRATCH_BYTES, read: false, ..input };
                vec![input, Operand { bytes: ssrfb::T_BYTES, ..input }, output, output, scratch]
            }
        }
    }

    /// Runs the image of its program, which lies `at` a quadword of `store`, on the operands at
    /// `addresses`. They are in the host's byte order before and after. Only inputs may coincide.
    ///
    /// # Panics
    /// If an address is missing, or an operand lies outside the store.
    pub fn run(
        self,
        chip: Chip,
        (store, at): (&mut [u8], usize),
        addresses: &[usize],
    ) -> Result<(), Declined> {
        let operands = self.operands();
        assert_eq!(addresses.len(), operands.len(), "{self} takes another number of operands");
        let mut placed: Vec<(Range<usize>, Operand)> =
            addresses.iter().zip(operands).map(|(&at, it)| (at..at + it.bytes, it)).collect();
        placed.dedup();
        let is_finite = |store: &[u8], wanted: fn(&Operand) -> bool| {
            let mut checked = placed.iter().filter(|(_, operand)| wanted(operand));
            self.scalar().real_bytes() == 8
                || checked.all(|(range, operand)| is_finite(&store[range.clone()], operand.part))
        };
        if !is_finite(store, |operand| operand.read) {
            return Err(Declined::NotFinite);
        }
        let outputs = placed.iter().filter(|(_, operand)| operand.written);
        let saved: Vec<_> =
            outputs.map(|(range, _)| (range, store[range.clone()].to_vec())).collect();

        let swap = |store: &mut [u8]| {
            placed
                .iter()
                .for_each(|(range, _)| swap_bytes(&mut store[range.clone()], self.scalar()));
        };
        swap(store);
        let called = self.program(chip).call((store, at), addresses, |_, _| ());
        swap(store);

        let is_positive = |k| element(&store[addresses[0]..], k, k) > 0.0;
        let verdict = match called {
            Err(illegal) => Err(Declined::Illegal(illegal)),
            _ if self == Kernel::Potrf && !(0..SIDE).all(is_positive) => Err(Declined::NotPositive),
            _ if !is_finite(store, |operand| operand.written) => Err(Declined::NotFinite),
            _ => Ok(()),
        };
        verdict.inspect_err(|_| {
            saved.into_iter().for_each(|(range, old)| store[range.clone()].copy_from_slice(&old));
        })
    }
}

/// From the host's byte order to the SPU's, or back.
fn swap_bytes(numbers: &mut [u8], scalar: Scalar) {
    if scalar.real_bytes() == 4 {
        numbers
            .as_chunks_mut()
            .0
            .iter_mut()
            .for_each(|x| *x = u32::from_ne_bytes(*x).to_be_bytes());
    } else {
        numbers
            .as_chunks_mut()
            .0
            .iter_mut()
            .for_each(|x| *x = u64::from_ne_bytes(*x).to_be_bytes());
    }
}

fn element(tile: &[u8], i: usize, j: usize) -> f32 {
    f32::from_ne_bytes(tile.as_chunks().0[Storage::tile(Scalar::F32, SIDE).at(i, j) / 4])
}

fn is_finite(singles: &[u8], part: Part) -> bool {
    let mut lower = (0..SIDE).flat_map(|j| (j..SIDE).map(move |i| (i, j)));
    match part {
        Part::Full => singles.as_chunks().0.iter().all(|&x| f32::from_ne_bytes(x).is_finite()),
        Part::Lower => lower.all(|(i, j)| element(singles, i, j).is_finite()),
        Part::Upper => lower.all(|(i, j)| element(singles, j, i).is_finite()),
    }
}
