//! One iteration of a loop, on as many values as it likes.
//!
//! Every body begins by loading its row of the table: eight halfwords, of which the first is the
//! offset of the next row, or zero after the last, and the others are those of the pointers.

use std::array::from_fn;
use std::collections::HashMap;

use crate::interpreter::{QUADWORD, Quad, taking_word};
use crate::isa::{Class, Instruction, Op, Pipe};
use crate::pipeline::{CELL_F64_CYCLES, Chip};

/// How far a load or a store reaches to each side of its pointer.
const REACH: usize = 8192;

/// What a register will hold. Only an f64 multiply-add changes one, since it works in place.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Value(pub(super) usize);

/// One of the addresses that an iteration is given.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Pointer(pub(super) usize);

/// A value that no iteration changes.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Invariant {
    Constant(Quad),
    /// The addresses to which four halfwords of a row, from this one on, are added.
    Bases(usize),
}

/// A load or a store.
#[derive(Clone, Copy)]
pub(super) struct Access {
    pub instruction: usize,
    pub pointer: Pointer,
    pub offset: usize,
}

#[derive(Default)]
pub(crate) struct Body {
    /// The first loads the row, through the address that the iteration before left.
    pub(super) instructions: Vec<Instruction<Value>>,
    pub(super) accesses: Vec<Access>,
    pub(super) invariants: Vec<(Value, Invariant)>,
    /// The operand that each pointer runs through.
    pub(super) operands: Vec<u8>,
    pub(super) values: usize,
    pointers: Vec<Value>,
    /// Zero in the last iteration.
    link: Value,
    /// The loads and shuffles so far, which need not be repeated.
    known: HashMap<Instruction<Value>, Value>,
}

impl Body {
    pub(super) fn new(operands: &[u8]) -> Self {
        let mut body = Body { operands: operands.into(), ..Body::default() };
        let row = body.compute(Op::Lqd, &[]);
        for first in (0..=operands.len()).step_by(4) {
            let halfword = |k: usize| 0x8080_0001 + 0x0202 * (first + k) as u32;
            let widening = body.constant(from_fn(halfword));
            let offsets = body.compute(Op::Shufb, &[row, row, widening]);
            let bases = body.invariant(Invariant::Bases(first));
            let addresses = body.compute(Op::A, &[offsets, bases]);
            if first == 0 {
                (body.link, body.instructions[0].sources[0]) = (offsets, addresses);
            }
            for k in first.max(1)..(first + 4).min(operands.len() + 1) {
                let rotation = Instruction::new(Op::Rotqbyi, Value(0), &[addresses]);
                let pointer = body.push(rotation.with(4 * (k - first) as i32));
                body.pointers.push(pointer);
            }
        }
        body
    }

    fn fresh(&mut self) -> Value {
        self.values += 1;
        Value(self.values - 1)
    }

    fn push(&mut self, instruction: Instruction<Value>) -> Value {
        let rt = self.fresh();
        self.instructions.push(Instruction { rt, ..instruction });
        rt
    }

    fn invariant(&mut self, invariant: Invariant) -> Value {
        let found = self.invariants.iter().find(|known| known.1 == invariant).map(|known| known.0);
        found.unwrap_or_else(|| {
            let value = self.fresh();
            self.invariants.push((value, invariant));
            value
        })
    }

    pub fn constant(&mut self, quad: Quad) -> Value {
        self.invariant(Invariant::Constant(quad))
    }

    pub fn compute(&mut self, op: Op, sources: &[Value]) -> Value {
        self.push(Instruction::new(op, Value(0), sources))
    }

    /// An instruction that changes `sum`, which nothing else may have read.
    pub fn accumulate(&mut self, op: Op, sum: Value, factors: [Value; 2]) -> Value {
        self.instructions.push(Instruction::new(op, sum, &factors));
        sum
    }

    fn once(&mut self, instruction: Instruction<Value>) -> Value {
        self.known.get(&instruction).copied().unwrap_or_else(|| {
            let value = self.push(instruction);
            self.known.insert(instruction, value);
            value
        })
    }

    /// The `words` of `a` and `b`, which are numbered from 0 to 7.
    pub fn shuffle(&mut self, a: Value, b: Value, words: Quad) -> Value {
        let control = self.constant(words.map(taking_word));
        self.once(Instruction::new(Op::Shufb, Value(0), &[a, b, control]))
    }

    /// The quadword `offset` bytes after `pointer`.
    pub fn load(&mut self, pointer: Pointer, offset: usize) -> Value {
        let instruction = self.instructions.len();
        let load = Instruction::new(Op::Lqd, Value(0), &[self.pointers[pointer.0]]);
        let value = self.once(load.with(offset as i32));
        if self.instructions.len() > instruction {
            self.accesses.push(Access { instruction, pointer, offset });
        }
        value
    }

    pub fn store(&mut self, value: Value, pointer: Pointer, offset: usize) {
        self.known.clear();
        self.accesses.push(Access { instruction: self.instructions.len(), pointer, offset });
        let store = Instruction::new(Op::Stqd, value, &[self.pointers[pointer.0]]);
        self.instructions.push(store.with(offset as i32));
    }

    /// How far each pointer is moved forward, so that it reaches its farthest quadword.
    pub(super) fn biases(&self) -> Vec<usize> {
        let mut biases = vec![0; self.pointers.len()];
        for &Access { pointer: Pointer(k), offset, .. } in &self.accesses {
            biases[k] = biases[k].max((offset + QUADWORD).saturating_sub(REACH));
        }
        biases
    }

    /// Adds the loop's branch, and biases the displacements. Fails if one is still too far.
    pub(super) fn close(&mut self) -> Option<()> {
        self.instructions.push(Instruction::new(Op::Brnz, self.link, &[]));
        let biases = self.biases();
        for access in &self.accesses {
            self.instructions[access.instruction].immediate -= biases[access.pointer.0] as i32;
        }
        biases.iter().all(|&bias| bias <= REACH).then_some(())
    }

    pub(super) fn count(&self, wanted: impl Fn(Op) -> bool) -> usize {
        self.instructions.iter().filter(|instruction| wanted(instruction.op)).count()
    }

    /// The cycles that an iteration keeps its busier pipe.
    pub(super) fn least_cycles(&self, chip: Chip) -> u64 {
        let blocking = self.count(|op| chip.blocks_on(op)) as u64;
        let [even, odd] = [Pipe::Even, Pipe::Odd]
            .map(|pipe| self.count(|op| op.pipe() == pipe && !chip.blocks_on(op)) as u64);
        CELL_F64_CYCLES * blocking + even.max(odd)
    }
}

/// Whether `op` is the arithmetic that a kernel exists for.
pub(super) fn is_arithmetic(op: Op) -> bool {
    matches!(op.class(), Class::Single | Class::Double | Class::Interpolate)
}
