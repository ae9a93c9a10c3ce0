//! When instructions issue: in order, two at a time at most, and once their operands are ready.

use crate::isa::{Class, Instruction, Op, Pipe};

/// What a branch costs that goes another way than was hinted or, with no hint, that is taken.
const MISPREDICTION: u64 = 18;
/// From a hint until its target can issue.
pub(crate) const HINT_LEAD: u64 = 15;
/// On the Cell, an f64 instruction holds both pipes for this long.
pub(crate) const CELL_F64_CYCLES: u64 = 7;

/// Instructions are fetched in lines of this many bytes, in cycles that no load or store takes.
const LINE: u32 = 128;
/// A fetch needs one of this many cycles, which end with the third cycle of a line.
pub(crate) const FETCH_WINDOW: u64 = 8;
const RUNOUT: u64 = 18;

/// The two generations of the processor, which differ in f64.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Chip {
    /// The Cell Broadband Engine.
    Cell,
    /// The PowerXCell 8i.
    PowerXCell8i,
}

impl Chip {
    /// The cycles until the result of `op` can be used.
    pub(crate) fn latency(self, op: Op) -> u64 {
        match (op.class(), self) {
            (Class::Simple, _) => 2,
            (Class::Shift | Class::Permute | Class::Branch, _) => 4,
            (Class::Single | Class::Memory, _) => 6,
            (Class::Interpolate, _) => 7,
            (Class::Double, Chip::PowerXCell8i) => 9,
            (Class::Double, Chip::Cell) => 13,
        }
    }

    /// Whether `op` issues alone, and holds up all that follows.
    pub(crate) fn blocks_on(self, op: Op) -> bool {
        self == Chip::Cell && op.class() == Class::Double
    }
}

/// When one instruction issued.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Issue {
    /// Counted from 0.
    pub cycle: u64,
    /// The cycles before this one in which nothing issued.
    pub stall: u64,
    /// Whether it shares its cycle with the instruction before.
    pub paired: bool,
}

#[derive(Clone, Copy)]
struct Hint {
    branch: u32,
    target: u32,
    ready: u64,
}

/// Times the instructions that it is shown, in the order in which they run.
pub struct Pipeline {
    chip: Chip,
    /// When each register's value is ready.
    ready: [u64; 128],
    /// The address and operation of the last instruction.
    last: Option<(u32, Op)>,
    /// The cycle after that of the last instruction, and the first that the next can have to itself.
    elapsed: u64,
    free: u64,
    hint: Option<Hint>,
    /// `None` if instructions never run out.
    fetch: Option<Fetch>,
}

impl Pipeline {
    /// An empty pipeline.
    pub fn new(chip: Chip) -> Self {
        Self { fetch: Some(Fetch::default()), ..Self::without_fetch(chip) }
    }

    /// One that never runs out of instructions, as IBM's static timing tools assume.
    pub fn without_fetch(chip: Chip) -> Self {
        Self { chip, ready: [0; 128], last: None, elapsed: 0, free: 0, hint: None, fetch: None }
    }

    /// Issues the instruction at `address`, which also says where the last branch went.
    pub fn issue(&mut self, address: u32, instruction: &Instruction) -> Issue {
        let op = instruction.op;
        let operands = instruction.reads().map(|r| self.ready[usize::from(r)]).max().unwrap_or(0);
        let paired = self.may_pair(address, op) && operands < self.elapsed;
        let cycle = if paired { self.elapsed - 1 } else { operands.max(self.arrival(address)) };
        let stall = cycle.saturating_sub(self.elapsed);

        if let Some(result) = instruction.writes() {
            self.ready[usize::from(result)] = cycle + self.chip.latency(op);
        }
        if op == Op::Hbrr {
            let [branch, target] = [instruction.branch, instruction.immediate]
                .map(|by| address.wrapping_add_signed(by));
            self.hint = Some(Hint { branch, target, ready: cycle + HINT_LEAD });
        }
        let starves = self.fetch.as_mut().is_some_and(|fetch| fetch.starves(address, op, cycle));
        let held = if self.chip.blocks_on(op) { CELL_F64_CYCLES } else { 1 };
        self.free = cycle + held + if starves { RUNOUT } else { 0 };
        (self.last, self.elapsed) = (Some((address, op)), cycle + 1);
        Issue { cycle, stall, paired }
    }

    /// A pair fills an aligned doubleword, with the even instruction first.
    fn may_pair(&self, address: u32, op: Op) -> bool {
        self.last.is_some_and(|(before, first)| {
            (before % 8, address) == (0, before.wrapping_add(4))
                && (first.pipe(), op.pipe()) == (Pipe::Even, Pipe::Odd)
                && !self.chip.blocks_on(first)
        })
    }

    /// The first cycle in which the instruction at `address` can issue next, operands aside.
    pub(crate) fn arrival(&self, address: u32) -> u64 {
        let Some((before, _)) = self.last else { return 0 };
        match self.hint.filter(|hint| hint.branch == before) {
            Some(hint) if hint.target == address => self.free.max(hint.ready),
            None if address == before.wrapping_add(4) => self.free,
            _ => self.free + MISPREDICTION,
        }
    }
}

/// The local store's one port, which fetches instructions when nothing else wants it.
#[derive(Default)]
struct Fetch {
    /// The cycle in which the present line was entered.
    entered: u64,
    /// The latest run of cycles that loads and stores have taken.
    busy: std::ops::Range<u64>,
}

impl Fetch {
    /// Whether this instruction takes the last cycle in which the next line could be fetched.
    fn starves(&mut self, address: u32, op: Op, cycle: u64) -> bool {
        if address.is_multiple_of(LINE) {
            self.entered = cycle;
        }
        if op.class() != Class::Memory {
            return false;
        }
        self.busy = if self.busy.end == cycle { self.busy.start } else { cycle }..cycle + 1;
        cycle == self.entered + 2 && self.busy.end - self.busy.start >= FETCH_WINDOW
    }
}
