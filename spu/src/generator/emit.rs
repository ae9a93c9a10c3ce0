//! Lays out a routine: its set-up, the head of its first iteration, the loop, and the return.

use std::array::from_fn;

use super::Row;
use super::body::{Body, Invariant};
use super::schedule::Schedule;
use crate::interpreter::{QUADWORD, Quad, taking_word};
use crate::isa::{Instruction, Op, Pipe};
use crate::pipeline::Chip;
use crate::program::{DATA, FIRST_OPERAND, MAX_OPERANDS};

/// A routine takes its return address, and the offset of its table in the data.
pub(super) const RETURN: u8 = FIRST_OPERAND + MAX_OPERANDS;
pub(super) const FIRST_ROW: u8 = RETURN + 1;
pub(super) const FIRST_FREE: u8 = FIRST_ROW + 1;

/// A program's constants, and then its tables.
pub(super) struct Data {
    pub quads: Vec<Quad>,
}

impl Default for Data {
    /// The last row of a table links to offset zero, where the head that follows finds a row of zeros.
    fn default() -> Self {
        Self { quads: vec![[0; 4]] }
    }
}

impl Data {
    /// The instruction that loads `quad`.
    fn load(&mut self, register: u8, quad: Quad) -> Instruction {
        let place = self.quads.iter().position(|&known| known == quad).unwrap_or_else(|| {
            self.quads.push(quad);
            self.quads.len() - 1
        });
        Instruction::new(Op::Lqd, register, &[DATA]).with((place * QUADWORD) as i32)
    }

    /// Adds a table, and returns its offset.
    pub fn table(&mut self, rows: &[Row], biases: &[usize]) -> i32 {
        let start = self.quads.len();
        for (k, row) in rows.iter().enumerate() {
            let link = if k + 1 == rows.len() { 0 } else { (start + k + 1) * QUADWORD };
            let offsets = row.iter().zip(biases).map(|(offset, bias)| offset + bias);
            let mut halfwords = [link].into_iter().chain(offsets).map(u16::try_from);
            let mut next =
                || halfwords.next().map_or(0, |k| k.expect("an operand has 64 KiB at most"));
            self.quads.push(from_fn(|_| u32::from(next()) << 16 | u32::from(next())));
        }
        (start * QUADWORD) as i32
    }
}

pub(super) fn routine(
    body: &Body,
    (schedule, registers): (&Schedule, &[u8]),
    chip: Chip,
    code: &mut Vec<Instruction>,
    data: &mut Data,
) {
    let Schedule { interval, start, .. } = *schedule;
    let timed =
        schedule.timed.iter().map(|(time, i)| (*time, i.renamed(|value| registers[value.0])));
    set_up(body, registers, code, data);
    let cursor = registers[schedule.timed[0].1.sources[0].0];
    code.push(Instruction::new(Op::A, cursor, &[FIRST_ROW, DATA]));

    pack(timed.clone().filter(|(time, _)| *time < start).collect(), chip, code);
    let top =
        pack(timed.map(|(time, i)| ((time - start).rem_euclid(interval), i)).collect(), chip, code);
    let hint = code.iter().rposition(|i| i.op == Op::Hbrr).expect("every loop has a hint");
    let (branch, bytes) = (code.len() - 1, |from: usize, to: usize| 4 * (to as i32 - from as i32));
    code[branch].immediate = bytes(branch, top);
    (code[hint].immediate, code[hint].branch) = (bytes(hint, top), bytes(hint, branch));
    code.push(Instruction::new(Op::Bi, 0, &[RETURN]));
}

/// Makes the invariants, with the help of the three registers after theirs.
fn set_up(body: &Body, registers: &[u8], code: &mut Vec<Instruction>, data: &mut Data) {
    let [words, pairs, second] = from_fn(|k| FIRST_FREE + (body.invariants.len() + k) as u8);
    code.push(data.load(words, [0, 4, 0, 4].map(taking_word)));
    code.push(data.load(pairs, [0, 1, 4, 5].map(taking_word)));
    let base = |halfword: usize| {
        let operand = halfword.checked_sub(1).and_then(|pointer| body.operands.get(pointer));
        operand.map_or(DATA, |operand| FIRST_OPERAND + operand)
    };
    let mut shuffles = Vec::new();
    for &(value, invariant) in &body.invariants {
        let register = registers[value.0];
        match invariant {
            Invariant::Constant(quad) => code.push(data.load(register, quad)),
            Invariant::Bases(k) => shuffles.extend([
                Instruction::new(Op::Shufb, register, &[base(k), base(k + 1), words]),
                Instruction::new(Op::Shufb, second, &[base(k + 2), base(k + 3), words]),
                Instruction::new(Op::Shufb, register, &[register, second, pairs]),
            ]),
        }
    }
    code.append(&mut shuffles);
}

/// Appends instructions in the order of their cycles, from an aligned address, which it returns.
///
/// Two that share a cycle must fill a doubleword. So a single one before them gets a partner that does
/// nothing, which costs no cycle. Empty cycles are left to the pipeline's interlocks.
fn pack(mut timed: Vec<(i32, Instruction)>, chip: Chip, code: &mut Vec<Instruction>) -> usize {
    let align = |code: &mut Vec<Instruction>| match code.last().map(|last| last.op.pipe()) {
        _ if code.len().is_multiple_of(2) => {}
        Some(Pipe::Odd) => code.insert(code.len() - 1, Instruction::new(Op::Nop, 0, &[])),
        _ => code.push(Instruction::new(Op::Lnop, 0, &[])),
    };
    align(code);
    let first = code.len();
    timed.sort_by_key(|(time, instruction)| (*time, instruction.op.pipe()));
    for cycle in timed.chunk_by(|a, b| a.0 == b.0) {
        if cycle.len() == 2 && !chip.blocks_on(cycle[0].1.op) {
            align(code);
        }
        code.extend(cycle.iter().map(|(_, instruction)| instruction));
    }
    first
}
