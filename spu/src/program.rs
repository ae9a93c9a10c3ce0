//! Machine code with its tables, and how it is called.
//!
//! A program can lie at any address. It takes the address of its data in `$2` and those of its
//! operands from `$3` on, returns to `$0`, and may change every register but `$0` and `$1`.

use std::collections::BTreeSet;

use crate::interpreter::{Core, Illegal, QUADWORD, Quad, bytes};
use crate::isa::Instruction;
use crate::pipeline::{Chip, Pipeline};

pub(crate) const LINK: u8 = 0;
pub(crate) const DATA: u8 = 2;
pub(crate) const FIRST_OPERAND: u8 = 3;
pub(crate) const MAX_OPERANDS: u8 = 5;

const LOCAL_STORE: usize = 256 * 1024;

/// A kernel, ready to be copied into a local store.
#[derive(Clone, Debug)]
pub struct Program {
    /// The code, and from the next quadword the data.
    image: Vec<u8>,
    code_bytes: usize,
    profile: Profile,
}

/// What one call costs. No branch depends on the operands, so every call costs the same.
#[derive(Clone, Debug, Default)]
pub struct Profile {
    /// From the first instruction until the caller's next.
    pub cycles: u64,
    /// The cycles in which two instructions issue.
    pub dual_cycles: u64,
    /// The cycles in which none does.
    pub stall_cycles: u64,
    /// One for each instruction of the code.
    pub(crate) lines: Vec<Line>,
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Line {
    pub first_cycle: u64,
    pub runs: u64,
    pub paired_runs: u64,
    pub stall_cycles: u64,
}

impl Profile {
    /// The share of the cycles in which two instructions issue.
    pub fn dual_issue_rate(&self) -> f64 {
        self.dual_cycles as f64 / self.cycles as f64
    }
}

impl Program {
    /// Encodes `code`, and times it on `chip`.
    pub(crate) fn assemble(code: &[Instruction], data: &[Quad], chip: Chip) -> Self {
        let mut image: Vec<u8> = code.iter().flat_map(|i| i.encode().to_be_bytes()).collect();
        let code_bytes = image.len();
        image.resize(code_bytes.next_multiple_of(QUADWORD), 0);
        image.extend(data.iter().copied().flat_map(bytes));
        let untimed = Self { image, code_bytes, profile: Profile::default() };
        Self { profile: untimed.time(chip), ..untimed }
    }

    /// What a local store must hold: the code, then the data.
    pub fn image(&self) -> &[u8] {
        &self.image
    }

    /// The machine code, which is big-endian.
    pub fn code(&self) -> &[u8] {
        &self.image[..self.code_bytes]
    }

    /// The bytes of its constants and tables.
    pub fn data_bytes(&self) -> usize {
        self.image.len() - self.code_bytes.next_multiple_of(QUADWORD)
    }

    /// The code, decoded.
    pub fn instructions(&self) -> impl Iterator<Item = Instruction> {
        let words = self.code().as_chunks().0.iter().map(|&word| u32::from_be_bytes(word));
        words.map(|word| Instruction::decode(word).expect("the generator encoded it"))
    }

    /// How many registers it uses.
    pub fn registers(&self) -> usize {
        let used = self.instructions().flat_map(|i| i.reads().chain(i.writes()));
        used.collect::<BTreeSet<_>>().len()
    }

    /// What a call costs on the chip that it was made for.
    pub fn profile(&self) -> &Profile {
        &self.profile
    }

    /// Calls the image that lies `at` a quadword of `store`, and shows `each` instruction that ran.
    /// Returns the address that it returned to.
    #[inline(always)]
    pub(crate) fn call(
        &self,
        (store, at): (&mut [u8], usize),
        operands: &[usize],
        mut each: impl FnMut(u32, &Instruction),
    ) -> Result<u32, Illegal> {
        let mut core = Core::new(store, at as u32);
        let (end, data) = (at + self.image.len(), at + self.image.len() - self.data_bytes());
        let addresses = (FIRST_OPERAND..).zip(operands.iter().copied());
        for (register, address) in [(LINK, end), (DATA, data)].into_iter().chain(addresses) {
            core.registers[usize::from(register)][0] = address as u32;
        }
        while core.pc != end as u32 {
            each(core.pc, &core.step()?);
        }
        Ok(core.pc)
    }

    /// Calls it on zeros. Operands may overlap there, since their values do not matter.
    fn time(&self, chip: Chip) -> Profile {
        let mut store = vec![0; LOCAL_STORE];
        store[..self.image.len()].copy_from_slice(&self.image);
        let (mut pipeline, mut lines) =
            (Pipeline::new(chip), vec![Line::default(); self.code_bytes / 4]);
        let operands = [LOCAL_STORE / 2; MAX_OPERANDS as usize];
        let mut issuing_cycles = 0;
        let returned = self.call((&mut store, 0), &operands, |address, instruction| {
            let (issue, line) =
                (pipeline.issue(address, instruction), &mut lines[address as usize / 4]);
            if line.runs == 0 {
                line.first_cycle = issue.cycle;
            }
            line.runs += 1;
            line.paired_runs += u64::from(issue.paired);
            line.stall_cycles += issue.stall;
            issuing_cycles += u64::from(!issue.paired);
        });
        let cycles = pipeline.arrival(returned.expect("the generator's code is legal"));
        let dual_cycles = lines.iter().map(|line| line.paired_runs).sum();
        Profile { cycles, dual_cycles, stall_cycles: cycles - issuing_cycles, lines }
    }
}
