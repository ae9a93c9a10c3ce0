//! The software pipeliner: a modulo schedule in two stages.
//!
//! An iteration starts every `interval` cycles. The loop holds the last `interval` cycles of one, and
//! among them the *head* of the next: all that comes before those. A head stores nothing, so the one
//! after the last iteration is harmless, and the loop needs no epilogue.
//!
//! Arithmetic and what follows from it go first, in the order in which they were written and as early
//! as they can. Their operands are then fetched as late as they can be, which spares registers.

use super::body::{Body, Value};
use super::dependences::Dependences;
use crate::isa::{Class, Instruction, Op, Pipe};
use crate::pipeline::{Chip, FETCH_WINDOW, HINT_LEAD};

/// A hint reaches 255 instructions ahead, and a cycle has two at most.
const HINT_REACH: i32 = 127;
/// How often the start of an iteration is moved out of the way of the end of the one before.
const PASSES: usize = 6;
/// No chain of latencies in a body is longer.
const LONGEST_CHAIN: i32 = 600;

/// Which pipes are taken in each cycle of the loop.
#[derive(Clone)]
pub(super) struct Slots(Vec<[bool; 2]>);

impl Slots {
    fn new(interval: i32) -> Self {
        Self(vec![[false; 2]; interval as usize])
    }

    /// Takes the slot for `op` at `time`, if it is free. Loads and stores leave regular gaps, in
    /// which instructions are fetched.
    pub fn take(&mut self, time: i32, op: Op) -> bool {
        let cycle = time.rem_euclid(self.0.len() as i32) as usize;
        let is_gap = (cycle + 1).is_multiple_of(FETCH_WINDOW as usize) || cycle + 1 == self.0.len();
        if is_gap && op.class() == Class::Memory {
            return false;
        }
        !std::mem::replace(&mut self.0[cycle][op.pipe() as usize], true)
    }
}

pub(super) struct Schedule {
    pub interval: i32,
    /// The first cycle after the head.
    pub start: i32,
    /// Each instruction of the body with its cycle, and then those that were added.
    pub timed: Vec<(i32, Instruction<Value>)>,
    pub slots: Slots,
}

impl Schedule {
    /// Schedules of ever longer intervals, from the least that the pipes allow. A long body that
    /// leaves them idle is given up soon.
    pub fn attempts(
        body: &Body,
        dependences: &Dependences,
        chip: Chip,
    ) -> impl Iterator<Item = Self> {
        let [even, odd] = [Pipe::Even, Pipe::Odd].map(|pipe| body.count(|op| op.pipe() == pipe));
        // An instruction that blocks gets one cycle here, and nothing gains from sharing it.
        let blocks = body.count(|op| chip.blocks_on(op)) > 0;
        let least = if blocks { even + odd } else { even.max(odd) } as i32;
        let longer = move |&interval: &i32| Some(interval + 1 + (interval - least) / 4);
        std::iter::successors(Some(least.max(2 * HINT_LEAD as i32)), longer)
            .take_while(move |&interval| interval <= LONGEST_CHAIN.max(least + least / 16))
            .filter_map(|interval| Self::new(&body.instructions, dependences, interval))
    }

    fn new(code: &[Instruction<Value>], dependences: &Dependences, interval: i32) -> Option<Self> {
        let (mut times, mut slots) = place_work(code, dependences, interval)?;
        let end = times[code.len() - 1];
        let start = end + 1 - interval;
        let hint_times = start.max(end - HINT_REACH)..end - HINT_LEAD as i32;
        let hint = hint_times.rev().find(|&time| slots.take(time, Op::Hbrr))?;

        let mut deadlines = vec![end; code.len()];
        for k in (0..code.len()).rev() {
            if dependences.feeds[k] {
                let times_left = start - interval..=deadlines[k];
                times[k] = times_left.rev().find(|&time| slots.take(time, code[k].op))?;
            }
            for &(j, cycles) in &dependences.earlier[k] {
                deadlines[j] = deadlines[j].min(times[k] - cycles);
            }
        }

        let mut timed: Vec<_> = times.iter().copied().zip(code.iter().copied()).collect();
        timed.push((hint, Instruction::new(Op::Hbrr, Value::default(), &[])));
        let head_stores = timed.iter().any(|(time, i)| i.op == Op::Stqd && *time < start);
        let overtakes = |&(store, load): &(usize, usize)| times[load] + interval <= times[store];
        let is_valid = !head_stores && !dependences.carried.iter().any(overtakes);
        is_valid.then_some(Self { interval, start, timed, slots })
    }
}

/// The cycles of the instructions that are no feeders, of which the branch is the last.
///
/// Those that fall beyond the interval take slots from the start of the next iteration. That moves
/// them in turn, so they are placed again until they stay.
fn place_work(
    code: &[Instruction<Value>],
    dependences: &Dependences,
    interval: i32,
) -> Option<(Vec<i32>, Slots)> {
    let work = || (0..code.len()).filter(|&k| !dependences.feeds[k]);
    // The even pipe would fill up, and leave the additions for the pointers no slot in good time.
    let mut kept = Slots::new(interval);
    let even_feeders = (0..code.len()).filter(|&k| dependences.feeds[k] && code[k].op == Op::A);
    (0..).zip(even_feeders).for_each(|(count, _)| _ = kept.take(interval / 2 + count, Op::A));

    let mut beyond = kept.clone();
    for _ in 0..PASSES {
        let (mut stages, mut times, mut last) = ([beyond, kept.clone()], vec![0; code.len()], 0);
        for k in work() {
            let placed = dependences.earlier[k].iter().filter(|(j, _)| !dependences.feeds[*j]);
            let ready = placed.map(|&(j, cycles)| times[j] + cycles).max().unwrap_or(0);
            let first = if code[k].op == Op::Brnz { last } else { ready };
            let fits = |&time: &i32| stages[(time / interval) as usize].take(time, code[k].op);
            times[k] = (first..2 * interval).find(fits)?;
            last = last.max(times[k]);
        }
        let mut slots = Slots::new(interval);
        if work().all(|k| slots.take(times[k], code[k].op)) {
            return Some((times, slots));
        }
        [_, beyond] = stages;
    }
    None
}
