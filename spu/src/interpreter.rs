//! Runs machine code out of a local store, which is big-endian as on the Cell.

use std::array::from_fn;
use std::fmt;

use crate::float::{self, ONE, multiply_add, negated};
use crate::isa::{Instruction, Op};

/// A register: four words, of which the first holds a scalar.
pub type Quad = [u32; 4];

pub(crate) const QUADWORD: usize = 16;

/// A word that is no instruction of the subset.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Illegal {
    /// Where it lies.
    pub address: u32,
    /// Its bits.
    pub word: u32,
}

impl fmt::Display for Illegal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:#010x} at {:#x} is no instruction that is modelled", self.word, self.address)
    }
}

impl std::error::Error for Illegal {}

/// The registers of an SPU, on a local store.
pub struct Core<'a> {
    /// All 128.
    pub registers: [Quad; 128],
    /// The address of the next instruction.
    pub pc: u32,
    store: &'a mut [[u8; QUADWORD]],
}

impl<'a> Core<'a> {
    /// A core that will start at `pc`. Addresses wrap around the end of `store`.
    ///
    /// # Panics
    /// Unless the store is a power of two of quadwords.
    pub fn new(store: &'a mut [u8], pc: u32) -> Self {
        assert!(store.len().is_power_of_two() && store.len() >= QUADWORD, "no local store's size");
        Self { registers: [[0; 4]; 128], pc, store: store.as_chunks_mut().0 }
    }

    #[inline(always)]
    fn quadword(&mut self, address: u32) -> &mut [u8; QUADWORD] {
        &mut self.store[(address as usize / QUADWORD) & (self.store.len() - 1)]
    }

    /// Runs one instruction, and returns it.
    #[inline(always)]
    pub fn step(&mut self) -> Result<Instruction, Illegal> {
        let address = self.pc;
        let word =
            u32::from_be_bytes(self.quadword(address).as_chunks().0[address as usize / 4 % 4]);
        let instruction = Instruction::decode(word).ok_or(Illegal { address, word })?;
        self.pc = address.wrapping_add(4);
        if let Some(result) = self.execute(instruction, address) {
            self.registers[usize::from(instruction.rt)] = result;
        }
        Ok(instruction)
    }

    /// What goes into `rt`, if anything does.
    #[inline(always)]
    fn execute(&mut self, instruction: Instruction, address: u32) -> Option<Quad> {
        let Instruction { op, rt, sources: [ra, rb, rc], immediate, .. } = instruction;
        let read = |register: u8| self.registers[usize::from(register)];
        let (t, a, b, c) = (read(rt), read(ra), read(rb), read(rc));
        let (number, target) = (immediate as u32, address.wrapping_add_signed(immediate));
        Some(match op {
            Op::Ila => [number; 4],
            Op::A => from_fn(|k| a[k].wrapping_add(b[k])),
            Op::Ai => a.map(|a| a.wrapping_add(number)),
            Op::Ori => a.map(|a| a | number),
            Op::Selb => from_fn(|k| a[k] & !c[k] | b[k] & c[k]),
            Op::Shli => a.map(|a| a.unbounded_shl(number % 64)),
            Op::Fa => multiply_adds(a, [ONE; 4], b),
            Op::Fs => multiply_adds(a, [ONE; 4], b.map(negated)),
            Op::Fm => multiply_adds(a, b, [0; 4]),
            Op::Fma => multiply_adds(a, b, c),
            Op::Fnms => multiply_adds(a.map(negated), b, c),
            Op::Fi => from_fn(|k| float::interpolate(a[k], b[k])),
            Op::Frest => a.map(float::reciprocal_estimate),
            Op::Frsqest => a.map(float::reciprocal_root_estimate),
            Op::Dfm => in_f64([a, b, t], |a, b, _| a * b),
            Op::Dfma => in_f64([a, b, t], f64::mul_add),
            Op::Dfnms => in_f64([a, b, t], |a, b, t| -a.mul_add(b, -t)),
            Op::Shufb => shuffle(a, b, c),
            Op::Rotqbyi => words(whole(a).rotate_left(8 * (number % 16)).to_be_bytes()),
            Op::Shlqbyi => words(whole(a).unbounded_shl(8 * (number % 32)).to_be_bytes()),
            Op::Lqd => words(*self.quadword(a[0].wrapping_add(number))),
            Op::Brsl => [std::mem::replace(&mut self.pc, target), 0, 0, 0],
            Op::Nop | Op::Lnop | Op::Hbrr | Op::Stqd | Op::Brnz | Op::Bi => {
                match op {
                    Op::Stqd => *self.quadword(a[0].wrapping_add(number)) = bytes(t),
                    Op::Brnz if t[0] != 0 => self.pc = target,
                    Op::Bi => self.pc = a[0] & !3,
                    _ => {}
                }
                return None;
            }
        })
    }
}

#[inline(always)]
fn multiply_adds(a: Quad, b: Quad, c: Quad) -> Quad {
    from_fn(|k| multiply_add(a[k], b[k], c[k]))
}

#[inline(always)]
fn in_f64(operands: [Quad; 3], f: impl Fn(f64, f64, f64) -> f64) -> Quad {
    let [first, second] = [0, 2].map(|k| {
        let [a, b, c] =
            operands.map(|x| f64::from_bits(u64::from(x[k]) << 32 | u64::from(x[k + 1])));
        f(a, b, c).to_bits()
    });
    [first >> 32, first, second >> 32, second].map(|word| word as u32)
}

#[inline(always)]
pub(crate) fn words(bytes: [u8; QUADWORD]) -> Quad {
    from_fn(|k| u32::from_be_bytes(bytes.as_chunks().0[k]))
}

#[inline(always)]
pub(crate) fn bytes(quad: Quad) -> [u8; QUADWORD] {
    whole(quad).to_be_bytes()
}

#[inline(always)]
fn whole(quad: Quad) -> u128 {
    quad.into_iter().fold(0, |all, word| all << 32 | u128::from(word))
}

/// The control word of `shufb` that takes word `k` of its two sources.
#[inline(always)]
pub(crate) const fn taking_word(k: u32) -> u32 {
    0x0001_0203 + 0x0404_0404 * k
}

#[inline(always)]
fn shuffle(a: Quad, b: Quad, control: Quad) -> Quad {
    // Nearly all shuffles move whole words.
    let named = control.map(|word| word >> 2 & 7);
    if named.map(taking_word) == control {
        return named.map(|k| [a, b].as_flattened()[k as usize]);
    }
    let both = [bytes(a), bytes(b)];
    words(bytes(control).map(|k| match k {
        0x80..0xc0 => 0,
        0xc0..0xe0 => 0xff,
        0xe0.. => 0x80,
        _ => both.as_flattened()[usize::from(k % 32)],
    }))
}
