//! The bandwidth that SPEs share: each chip's memory, and its link to the other chips.

use std::ops::Range;

use crate::Machine;
use crate::time::{Nanos, nanos};

/// Serves transfers one at a time, in the order of their arrival.
#[derive(Clone)]
struct Channel {
    bytes_per_nano: f64,
    free_at: Nanos,
}

impl Channel {
    fn serve(&mut self, arrival: Nanos, bytes: usize) -> Range<Nanos> {
        let start = arrival.max(self.free_at);
        self.free_at = start.saturating_add(nanos(bytes as f64 / self.bytes_per_nano));
        start..self.free_at
    }
}

pub(crate) struct Bus {
    start_latency: Nanos,
    memories: Vec<Channel>,
    links: Vec<Channel>,
}

impl Bus {
    /// The bus of the first `chips` chips of `machine`.
    pub(crate) fn new(machine: &Machine, chips: usize) -> Self {
        let channels = |bytes_per_nano| vec![Channel { bytes_per_nano, free_at: 0 }; chips];
        Self {
            start_latency: machine.dma_start(),
            memories: channels(machine.memory_gb_per_s),
            links: channels(machine.link_gb_per_s),
        }
    }

    pub(crate) fn chips(&self) -> usize {
        self.memories.len()
    }

    /// When `bytes` move between an SPE of `chip` and the memory of chip `memory`, if asked `now`.
    pub(crate) fn book(
        &mut self,
        now: Nanos,
        chip: usize,
        memory: usize,
        bytes: usize,
    ) -> Range<Nanos> {
        let arrival = now.saturating_add(self.start_latency);
        let served = self.memories[memory].serve(arrival, bytes);
        if chip == memory {
            return served;
        }
        let carried = self.links[chip].serve(arrival, bytes);
        served.start.max(carried.start)..served.end.max(carried.end)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_chip_shares_its_memory_and_reaches_the_other_at_half_the_speed() {
        let bus = || Bus::new(&Machine::named("qs20").unwrap(), 2);
        let mut shared = bus();
        assert_eq!(shared.book(0, 0, 0, 16384), 313..953);
        assert_eq!(shared.book(0, 0, 0, 16384), 953..1593);
        assert_eq!(shared.book(0, 1, 1, 16384), 313..953);
        assert_eq!(bus().book(0, 0, 1, 16384), 313..1593);
    }
}
