//! Gives each value of a scheduled loop a register.
//!
//! A value lives on an arc of the loop's cycles. One that would still be live when the next iteration
//! makes it again is first cut in two by a copy.

use super::body::{Body, Value};
use super::emit::FIRST_FREE;
use super::schedule::Schedule;
use crate::isa::{Instruction, Op};
use crate::pipeline::Chip;

const REGISTERS: usize = 128;

/// An instruction's use of a value.
#[derive(Clone, Copy)]
struct Mention {
    time: i32,
    instruction: usize,
    writes: bool,
}

/// The schedule with its copies and the register of each value, unless there are too few.
pub(super) fn registers(
    body: &Body,
    mut schedule: Schedule,
    chip: Chip,
) -> Option<(Schedule, Vec<u8>)> {
    let mut values = body.values;
    for (value, life) in lives(&schedule, values).iter().enumerate() {
        if life.last().is_some_and(|last| last.time - life[0].time >= schedule.interval) {
            cut(&mut schedule, life, [Value(value), Value(values)], chip)?;
            values += 1;
        }
    }
    let mut registers = vec![0; values];
    let mut free = usize::from(FIRST_FREE)..REGISTERS;
    for (value, _) in &body.invariants {
        registers[value.0] = free.next()? as u8;
    }

    // Positions count half cycles from the loop's start. A register is free again where it is last read.
    let around = 2 * schedule.interval;
    let position = |mention: &Mention| {
        2 * (mention.time - schedule.start) + schedule.timed[mention.instruction].1.op.pipe() as i32
    };
    let mut arcs = Vec::new();
    for (value, life) in lives(&schedule, values).iter().enumerate() {
        if let Some(first) = life.first().map(position) {
            let len = life.iter().map(position).max()? - first;
            arcs.push((first.rem_euclid(around), len.max(1), value));
        }
    }
    // Arcs that pass the loop's end go first. Each other takes the gap that it fills best.
    arcs.sort_by_key(|&(first, len, _)| (first + len <= around, first));
    let mut gaps = vec![0..around; free.len()];
    for (first, len, value) in arcs {
        let (end, wraps) = (first + len, first + len > around);
        let fitting = gaps.iter().enumerate().filter(|(_, gap)| match wraps {
            true => **gap == (0..around),
            false => gap.start <= first && end <= gap.end,
        });
        let (k, _) = fitting.min_by_key(|(k, gap)| (gap.end, gap.start == 0, *k))?;
        gaps[k] = if wraps { end - around..first } else { end..gaps[k].end };
        registers[value] = (free.start + k) as u8;
    }
    Some((schedule, registers))
}

/// The mentions of each value in the order of time, or none if the loop does not write it.
fn lives(schedule: &Schedule, values: usize) -> Vec<Vec<Mention>> {
    let mut lives = vec![Vec::new(); values];
    for (k, &(time, instruction)) in schedule.timed.iter().enumerate() {
        // The row is loaded through a value of the iteration before.
        let read = if k == 0 { time + schedule.interval } else { time };
        let reads = instruction.reads().map(|value| (value, read, false));
        for (value, time, writes) in reads.chain(instruction.writes().map(|rt| (rt, time, true))) {
            lives[value.0].push(Mention { time, instruction: k, writes });
        }
    }
    for life in &mut lives {
        life.sort_by_key(|mention| mention.time);
        if !life.iter().any(|mention| mention.writes) {
            life.clear();
        }
    }
    lives
}

/// Copies `old` to `new` near the middle of its `life`, and moves the later mentions over.
fn cut(
    schedule: &mut Schedule,
    life: &[Mention],
    [old, new]: [Value; 2],
    chip: Chip,
) -> Option<()> {
    let (first, last) = (life[0].time, life[life.len() - 1].time);
    let latency = |op| chip.latency(op) as i32;
    let mut times: Vec<i32> = (first.max(last - schedule.interval) + 1..last).collect();
    times.sort_by_key(|time| (2 * time - first - last).abs());
    let mut copies = times.into_iter().flat_map(|time| [(time, Op::Rotqbyi), (time, Op::Ori)]);
    let (time, op) = copies.find(|&(time, op)| {
        let done = time + latency(op);
        let is_clear = |write: &Mention| {
            write.time >= done
                || write.time + latency(schedule.timed[write.instruction].1.op) <= time
        };
        done <= last.min(first + schedule.interval)
            && life.iter().filter(|mention| mention.writes).all(is_clear)
            && schedule.slots.take(time, op)
    })?;
    for mention in life.iter().filter(|mention| mention.time >= time + latency(op)) {
        let (_, instruction) = &mut schedule.timed[mention.instruction];
        *instruction = instruction.renamed(|value| if value == old { new } else { value });
    }
    schedule.timed.push((time, Instruction::new(op, new, &[old])));
    Some(())
}
