//! Turns loop bodies into machine code.
//!
//! A kernel is a sequence of calls of *routines*. A routine is one loop, whose body is straight-line
//! code on a few pointers. A call gives it a table with a row of offsets for each iteration, so a nest
//! of any shape is one loop with one branch, and its pointers cost one addition.
//!
//! | step | file |
//! |---|---|
//! | The kernel writes a body, on values | `body.rs` |
//! | The tables say exactly which loads and stores meet | `dependences.rs` |
//! | Iterations are overlapped | `schedule.rs` |
//! | Values get registers | `allocate.rs` |
//! | Pairs are aligned, and the loop gets its set-up, hint and branch | `emit.rs` |

mod allocate;
mod body;
mod dependences;
mod emit;
mod schedule;

use std::array::from_fn;

pub(crate) use body::{Body, Pointer, Value};
use dependences::Dependences;
use emit::{Data, FIRST_ROW, RETURN};
use schedule::Schedule;

use crate::isa::{Instruction, Op};
use crate::pipeline::Chip;
use crate::program::{LINK, Program};

/// The bytes from each pointer's operand to where it points, in one iteration.
type Row = Vec<usize>;

/// Names a loop on `N` pointers.
#[derive(Clone, Copy)]
pub(crate) struct Routine<const N: usize>(usize);

/// A kernel that is being written.
#[derive(Default)]
pub(crate) struct Builder {
    bodies: Vec<Body>,
    calls: Vec<(usize, Vec<Row>)>,
}

impl Builder {
    /// A loop whose pointers run through these `operands` of the kernel. An operand that is written
    /// overlaps no other.
    pub fn routine<const N: usize>(
        &mut self,
        operands: [u8; N],
        write: impl FnOnce(&mut Body, [Pointer; N]),
    ) -> Routine<N> {
        let mut body = Body::new(&operands);
        write(&mut body, from_fn(Pointer));
        self.bodies.push(body);
        Routine(self.bodies.len() - 1)
    }

    /// Runs the body of `routine` once for each row of offsets.
    pub fn call<const N: usize>(
        &mut self,
        routine: Routine<N>,
        rows: impl IntoIterator<Item = [usize; N]>,
    ) {
        let rows: Vec<Row> = rows.into_iter().map(Vec::from).collect();
        if !rows.is_empty() {
            self.calls.push((routine.0, rows));
        }
    }

    /// The cycles and the bytes that it takes at least, from counts of instructions alone.
    pub fn bounds(&self, chip: Chip) -> (u64, usize) {
        let each: Vec<u64> = self.bodies.iter().map(|body| body.least_cycles(chip)).collect();
        let cycles = self.calls.iter().map(|(k, rows)| each[*k] * rows.len() as u64).sum();
        let code = self.bodies.iter().map(|body| 4 * body.instructions.len());
        (cycles, code.chain(self.calls.iter().map(|(_, rows)| 16 * rows.len())).sum())
    }

    /// The program, unless a body needs too many registers or reaches too far from a pointer.
    pub fn build(mut self, chip: Chip) -> Option<Program> {
        let (mut data, main_len) = (Data::default(), 2 * self.calls.len() + 1);
        let (mut code, mut entries) =
            (vec![Instruction::new(Op::Bi, 0, &[LINK]); main_len], vec![]);
        for (k, body) in self.bodies.iter_mut().enumerate() {
            let tables = self.calls.iter().filter(|call| call.0 == k).map(|call| &call.1[..]);
            body.close()?;
            let dependences = Dependences::new(body, &tables.collect::<Vec<_>>(), chip);
            let (schedule, registers) = Schedule::attempts(body, &dependences, chip)
                .find_map(|schedule| allocate::registers(body, schedule, chip))?;
            entries.push(code.len());
            emit::routine(body, (&schedule, &registers), chip, &mut code, &mut data);
        }
        for (at, (k, rows)) in (0..).step_by(2).zip(&self.calls) {
            let table = data.table(rows, &self.bodies[*k].biases());
            let distance = 4 * (entries[*k] - (at + 1)) as i32;
            code[at] = Instruction::new(Op::Ila, FIRST_ROW, &[]).with(table);
            code[at + 1] = Instruction::new(Op::Brsl, RETURN, &[]).with(distance);
        }
        Some(Program::assemble(&code, &data.quads, chip))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::interpreter::{QUADWORD, bytes};

    /// Each iteration adds one quadword to another, by way of a chain long enough to be overlapped.
    fn sums(rows: impl Iterator<Item = [usize; 2]>) -> (Vec<f32>, u64) {
        let mut builder = Builder::default();
        let routine = builder.routine([0, 0], |body, [from, to]| {
            let (x, y, zero) = (body.load(from, 0), body.load(to, 0), body.constant([0; 4]));
            let late = (0..8).fold(x, |x, _| body.compute(Op::Fa, &[x, zero]));
            let sum = body.compute(Op::Fa, &[late, y]);
            body.store(sum, to, 0);
        });
        builder.call(routine, rows.map(|row| row.map(|k| k * QUADWORD)));
        let program = builder.build(Chip::Cell).unwrap();
        let mut store = bytes([1.0_f32.to_bits(); 4]).repeat(1024);
        store[8192..][..program.image().len()].copy_from_slice(program.image());
        program.call((&mut store, 8192), &[0], |_, _| ()).unwrap();
        let firsts = store.as_chunks().0.iter().step_by(4).take(101);
        (firsts.map(|&word| f32::from_be_bytes(word)).collect(), program.profile().cycles)
    }

    #[test]
    fn iterations_overlap_unless_one_reads_what_the_last_wrote() {
        let (independent, overlapped) = sums((0..100).map(|k| [k + 1, k]));
        assert_eq!(independent, [&[2.0; 100][..], &[1.0]].concat());
        let (prefixes, chained) = sums((0..100).map(|k| [k, k + 1]));
        assert_eq!(prefixes, Vec::from_iter((1..=101).map(|k| k as f32)));
        assert!(overlapped < 100 * 9 * 6 && chained > 100 * 10 * 6, "{overlapped} and {chained}");
    }
}
