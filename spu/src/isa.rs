//! The instructions that the kernels need: their encodings, their text, and what they read and write.

/// One of the two pipes, each of which takes one instruction a cycle.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Pipe {
    /// Arithmetic and logic.
    Even,
    /// Loads, stores, shuffles and branches.
    Odd,
}

/// Instructions that share a pipe and a latency.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Class {
    Simple,
    Shift,
    Single,
    Interpolate,
    Double,
    Permute,
    Memory,
    Branch,
}

/// The fields of an instruction.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Form {
    Bare,
    /// `rt, ra`
    Unary,
    /// `rt, ra, rb`
    Binary,
    /// The same, where `rt` is read too.
    InPlace,
    /// `rt, ra, rb, rc`
    Ternary,
    /// `rt, ra`, and an immediate of 7 bits.
    Short,
    /// `rt, ra`, and an immediate of 10 bits.
    Long,
    /// `rt`, and an immediate of 18 bits.
    Address,
    Load,
    Store,
    BranchIf,
    Call,
    Return,
    Hint,
}

impl Form {
    /// The leading bits of a word that hold the opcode.
    const fn opcode_bits(self) -> u32 {
        match self {
            Form::Ternary => 4,
            Form::Address | Form::Hint => 7,
            Form::Long | Form::Load | Form::Store => 8,
            Form::BranchIf | Form::Call => 9,
            _ => LONGEST_OPCODE,
        }
    }
}

const LONGEST_OPCODE: u32 = 11;

struct Row {
    op: Op,
    mnemonic: &'static str,
    opcode: u32,
    form: Form,
    class: Class,
}

macro_rules! instructions {
    ($($Op:ident $mnemonic:literal $opcode:literal $form:ident $class:ident $doc:literal;)*) => {
        /// What an instruction does.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum Op {
            $(#[doc = $doc] $Op,)*
        }

        const ROWS: &[Row] = &[$(
            Row { op: Op::$Op, mnemonic: $mnemonic, opcode: $opcode, form: Form::$form, class: Class::$class },
        )*];
    };
}

instructions! {
    Nop     "nop"     0x201 Bare     Simple      "Nothing, in the even pipe.";
    Ila     "ila"     0x21  Address  Simple      "The immediate, in each word.";
    A       "a"       0x0c0 Binary   Simple      "The sums of words.";
    Ai      "ai"      0x1c  Long     Simple      "Each word plus the immediate.";
    Ori     "ori"     0x04  Long     Simple      "Each word or the immediate.";
    Selb    "selb"    0x8   Ternary  Simple      "The bits of `rb` where `rc` has ones, else of `ra`.";
    Shli    "shli"    0x07b Short    Shift       "Each word shifted left.";
    Fa      "fa"      0x2c4 Binary   Single      "`ra + rb` in f32.";
    Fs      "fs"      0x2c5 Binary   Single      "`ra - rb` in f32.";
    Fm      "fm"      0x2c6 Binary   Single      "`ra·rb` in f32.";
    Fma     "fma"     0xe   Ternary  Single      "`rc + ra·rb` in f32.";
    Fnms    "fnms"    0xd   Ternary  Single      "`rc - ra·rb` in f32.";
    Fi      "fi"      0x3d4 Binary   Interpolate "The estimate in `rb`, evaluated at `ra`.";
    Dfm     "dfm"     0x2ce Binary   Double      "`ra·rb` in f64.";
    Dfma    "dfma"    0x35c InPlace  Double      "`rt + ra·rb` in f64.";
    Dfnms   "dfnms"   0x35e InPlace  Double      "`rt - ra·rb` in f64.";
    Lnop    "lnop"    0x001 Bare     Permute     "Nothing, in the odd pipe.";
    Shufb   "shufb"   0xb   Ternary  Permute     "The bytes of `ra` and `rb` that `rc` names.";
    Rotqbyi "rotqbyi" 0x1fc Short    Permute     "The quadword rotated left by bytes.";
    Shlqbyi "shlqbyi" 0x1ff Short    Permute     "The quadword shifted left by bytes.";
    Frest   "frest"   0x1b8 Unary    Permute     "An estimate of `1/ra`, for `fi`.";
    Frsqest "frsqest" 0x1b9 Unary    Permute     "An estimate of `1/√|ra|`, for `fi`.";
    Lqd     "lqd"     0x34  Load     Memory      "Loads a quadword.";
    Stqd    "stqd"    0x24  Store    Memory      "Stores a quadword.";
    Hbrr    "hbrr"    0x09  Hint     Branch      "Says where a branch will go.";
    Brnz    "brnz"    0x042 BranchIf Branch      "Branches unless the first word of `rt` is zero.";
    Brsl    "brsl"    0x066 Call     Branch      "Branches, and leaves the return address in `rt`.";
    Bi      "bi"      0x1a8 Return   Branch      "Branches to the address in `ra`.";
}

/// The operation for each value of a word's leading bits.
static DECODER: [Option<Op>; 1 << LONGEST_OPCODE] = {
    let (mut decoder, mut k) = ([None; 1 << LONGEST_OPCODE], 0);
    while k < ROWS.len() {
        let (spare, mut low) = (LONGEST_OPCODE - ROWS[k].form.opcode_bits(), 0);
        while low < 1 << spare {
            let entry = &mut decoder[(ROWS[k].opcode << spare | low) as usize];
            assert!(entry.replace(ROWS[k].op).is_none(), "no opcode begins another");
            low += 1;
        }
        k += 1;
    }
    decoder
};

impl Op {
    #[inline]
    fn row(self) -> &'static Row {
        &ROWS[self as usize]
    }

    pub(crate) fn class(self) -> Class {
        self.row().class
    }

    /// The pipe that runs it.
    pub fn pipe(self) -> Pipe {
        match self.class() {
            Class::Permute | Class::Memory | Class::Branch => Pipe::Odd,
            _ => Pipe::Even,
        }
    }
}

/// An instruction on registers named by `R`. Fields that its operation lacks mean nothing.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Instruction<R = u8> {
    /// The operation.
    pub op: Op,
    /// The result, or what a store or a conditional branch reads.
    pub rt: R,
    /// `ra`, `rb` and `rc`.
    pub sources: [R; 3],
    /// A number, a displacement in bytes, or the bytes from here to a branch's target.
    pub immediate: i32,
    /// For a hint, the bytes from here to its branch.
    pub branch: i32,
}

impl<R: Copy + Default> Instruction<R> {
    /// `op rt, sources…`.
    pub fn new(op: Op, rt: R, sources: &[R]) -> Self {
        let sources = std::array::from_fn(|k| sources.get(k).copied().unwrap_or_default());
        Self { op, rt, sources, immediate: 0, branch: 0 }
    }

    /// The same with an immediate.
    #[must_use]
    pub fn with(self, immediate: i32) -> Self {
        Self { immediate, ..self }
    }

    /// How many of `sources` it has.
    fn arity(&self) -> usize {
        match self.op.row().form {
            Form::Ternary => 3,
            Form::Binary | Form::InPlace => 2,
            Form::Unary | Form::Short | Form::Long | Form::Load | Form::Store | Form::Return => 1,
            Form::Bare | Form::Address | Form::BranchIf | Form::Call | Form::Hint => 0,
        }
    }

    /// The registers that it waits for.
    pub(crate) fn reads(&self) -> impl Iterator<Item = R> + use<R> {
        let reads_rt = matches!(self.op.row().form, Form::InPlace | Form::Store | Form::BranchIf);
        self.sources.into_iter().take(self.arity()).chain(reads_rt.then_some(self.rt))
    }

    pub(crate) fn writes(&self) -> Option<R> {
        use Form::{Bare, BranchIf, Hint, Return, Store};
        (!matches!(self.op.row().form, Bare | Store | BranchIf | Return | Hint)).then_some(self.rt)
    }

    /// The same instruction on other registers.
    pub(crate) fn renamed<S>(self, name: impl Fn(R) -> S) -> Instruction<S> {
        let Self { op, rt, sources, immediate, branch } = self;
        Instruction { op, rt: name(rt), sources: sources.map(name), immediate, branch }
    }
}

/// `value` in a field of `bits` bits, counted in `unit`s.
fn signed_field(value: i32, unit: i32, bits: u32) -> u32 {
    let limit = unit << (bits - 1);
    assert!(value % unit == 0 && (-limit..limit).contains(&value), "{value} exceeds its field");
    (value / unit) as u32 & ((1 << bits) - 1)
}

#[inline]
fn sign_extended(field: u32, bits: u32) -> i32 {
    (field << (32 - bits)) as i32 >> (32 - bits)
}

impl Instruction {
    /// Its 32 bits.
    ///
    /// # Panics
    /// If a register or an immediate exceeds its field.
    pub fn encode(&self) -> u32 {
        assert!(self.reads().chain(self.writes()).all(|r| r < 128), "there are 128 registers");
        let (row, rt, [ra, rb, rc]) =
            (self.op.row(), u32::from(self.rt), self.sources.map(u32::from));
        let immediate = |unit, bits| signed_field(self.immediate, unit, bits);
        let fields = match row.form {
            Form::Bare => 0,
            Form::Unary => ra << 7 | rt,
            Form::Binary | Form::InPlace => rb << 14 | ra << 7 | rt,
            Form::Ternary => rt << 21 | rb << 14 | ra << 7 | rc,
            Form::Short => immediate(1, 7) << 14 | ra << 7 | rt,
            Form::Long => immediate(1, 10) << 14 | ra << 7 | rt,
            Form::Load | Form::Store => immediate(16, 10) << 14 | ra << 7 | rt,
            Form::Address => {
                assert!((0..1 << 18).contains(&self.immediate), "an address has 18 bits");
                (self.immediate as u32) << 7 | rt
            }
            Form::BranchIf | Form::Call => immediate(4, 16) << 7 | rt,
            Form::Return => ra << 7,
            Form::Hint => {
                let branch = signed_field(self.branch, 4, 9);
                (branch >> 7) << 23 | immediate(4, 16) << 7 | branch & 127
            }
        };
        row.opcode << (32 - row.form.opcode_bits()) | fields
    }

    /// The instruction in `word`, if it is one of the subset.
    #[inline(always)]
    pub fn decode(word: u32) -> Option<Self> {
        let op = DECODER[(word >> (32 - LONGEST_OPCODE)) as usize]?;
        let register = |shift: u32| (word >> shift & 127) as u8;
        let sources = [register(7), register(14), register(0)];
        let plain = Self { op, rt: register(0), sources, immediate: 0, branch: 0 };
        let target = || 4 * sign_extended(word >> 7, 16);
        Some(match op.row().form {
            Form::Ternary => Self { rt: register(21), ..plain },
            Form::Short => plain.with(sign_extended(word >> 14, 7)),
            Form::Long => plain.with(sign_extended(word >> 14, 10)),
            Form::Load | Form::Store => plain.with(16 * sign_extended(word >> 14, 10)),
            Form::Address => plain.with((word >> 7 & 0x3ffff) as i32),
            Form::BranchIf | Form::Call => plain.with(target()),
            Form::Hint => {
                let branch = 4 * sign_extended((word >> 23) << 7 | word & 127, 9);
                Self { branch, ..plain.with(target()) }
            }
            _ => plain,
        })
    }

    /// Its text in assembly language, if it lies at `address`.
    pub fn disassemble(&self, address: u32) -> String {
        let (Self { rt, sources: [ra, rb, rc], immediate, .. }, row) = (*self, self.op.row());
        let [target, branch] = [immediate, self.branch].map(|by| address.wrapping_add_signed(by));
        let operands = match row.form {
            Form::Bare => return row.mnemonic.into(),
            Form::Unary => format!("${rt},${ra}"),
            Form::Binary | Form::InPlace => format!("${rt},${ra},${rb}"),
            Form::Ternary => format!("${rt},${ra},${rb},${rc}"),
            Form::Short | Form::Long => format!("${rt},${ra},{immediate}"),
            Form::Address => format!("${rt},{immediate:#x}"),
            Form::Load | Form::Store => format!("${rt},{immediate}(${ra})"),
            Form::BranchIf | Form::Call => format!("${rt},{target:#x}"),
            Form::Return => format!("${ra}"),
            Form::Hint => format!("{branch:#x},{target:#x}"),
        };
        format!("{:<7} {operands}", row.mnemonic)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_instruction_decodes_to_what_was_encoded() {
        for row in ROWS {
            let immediate = if row.form == Form::Address { 0x3fff0 } else { -48 };
            let plain = Instruction::new(row.op, 127, &[1, 64, 99]).with(immediate);
            let given = Instruction { branch: -1020, ..plain };
            let found = Instruction::decode(given.encode()).unwrap();
            assert_eq!(found.disassemble(4096), given.disassemble(4096));
        }
        assert_eq!(Instruction::decode(0), None);
    }

    #[test]
    #[should_panic = "8192 exceeds its field"]
    fn a_load_reaches_less_than_eight_kibibytes() {
        Instruction::new(Op::Lqd, 3, &[4]).with(8192).encode();
    }
}
