//! An SPE's memory flow controller: the queue of its DMA commands, and their tag groups.

use std::collections::VecDeque;

use super::bus::Bus;
use super::dma::{Command, TAGS, Tag};
use crate::clock::{Clock, Event};
use crate::time::Nanos;

const QUEUE_DEPTH: usize = 16;

/// A command with the chip whose memory it addresses.
pub(crate) struct Request {
    pub(crate) command: Command,
    pub(crate) memory: usize,
    /// When its first byte moves, once it is in flight.
    pub(crate) start: Nanos,
}

pub(crate) struct Mfc {
    spe: usize,
    chip: usize,
    store_bytes: usize,
    in_flight: [Option<Request>; QUEUE_DEPTH],
    /// Commands that wait for a slot.
    stalled: VecDeque<Request>,
    /// How many commands of each tag have yet to end.
    unfinished: [usize; TAGS as usize],
    last_tag: Tag,
}

impl Mfc {
    pub(crate) fn new(spe: usize, chip: usize, store_bytes: usize) -> Self {
        Self {
            spe,
            chip,
            store_bytes,
            in_flight: Default::default(),
            stalled: VecDeque::new(),
            unfinished: [0; TAGS as usize],
            last_tag: 0,
        }
    }

    pub(crate) fn chip(&self) -> usize {
        self.chip
    }

    /// Tags are taken in turn. One that is still in use only makes both its users wait longer.
    pub(crate) fn next_tag(&mut self) -> Tag {
        self.last_tag = (self.last_tag + 1) % TAGS;
        self.last_tag
    }

    /// `tag`, if its group has a command that has not ended.
    pub(crate) fn pending(&self, tag: Tag) -> Option<Tag> {
        (self.unfinished[usize::from(tag)] > 0).then_some(tag)
    }

    /// Whether a command waits for a slot. The SPU that wrote it then waits too.
    pub(crate) fn is_full(&self) -> bool {
        !self.stalled.is_empty()
    }

    /// # Panics
    /// If the command breaks a rule of the hardware.
    pub(crate) fn enqueue(
        &mut self,
        command: Command,
        memory: usize,
        bus: &mut Bus,
        clock: &mut Clock,
    ) {
        if let Err(violation) = command.check(self.store_bytes) {
            panic!("SPE {}: illegal DMA ({violation:?}): {command:?}", self.spe);
        }
        self.unfinished[usize::from(command.tag)] += 1;
        self.stalled.push_back(Request { command, memory, start: 0 });
        self.issue(bus, clock);
    }

    /// Takes the request that has ended out of `slot`.
    pub(crate) fn complete(&mut self, slot: usize, bus: &mut Bus, clock: &mut Clock) -> Request {
        let request = self.in_flight[slot].take().expect("only a command in flight ends");
        self.unfinished[usize::from(request.command.tag)] -= 1;
        self.issue(bus, clock);
        request
    }

    fn issue(&mut self, bus: &mut Bus, clock: &mut Clock) {
        if let Some(slot) = self.in_flight.iter().position(Option::is_none)
            && let Some(request) = self.stalled.pop_front()
        {
            let moving =
                bus.book(clock.now(), self.chip, request.memory, request.command.memory_bytes());
            clock.after(moving.end - clock.now(), Event::DmaEnd { spe: self.spe, slot });
            self.in_flight[slot] = Some(Request { start: moving.start, ..request });
        }
    }
}

#[cfg(test)]
mod tests {
    use super::super::dma::tests::get;
    use super::*;
    use crate::Machine;

    #[test]
    fn the_seventeenth_command_waits_for_a_slot_and_a_tag_for_its_whole_group() {
        let (mut bus, mut clock) = (Bus::new(&Machine::default(), 1), Clock::default());
        let mut mfc = Mfc::new(0, 0, 1024);
        (0..17).for_each(|_| mfc.enqueue(get(5, 0, 0, &[1]), 0, &mut bus, &mut clock));
        let mut ends = Vec::new();
        while let Some(Event::DmaEnd { slot, .. }) = clock.tick() {
            assert_eq!(mfc.pending(5), Some(5));
            mfc.complete(slot, &mut bus, &mut clock);
            ends.push(clock.now());
        }
        assert_eq!(ends, [&[313; 16][..], &[626]].concat());
        assert_eq!(mfc.pending(5), None);
    }
}
