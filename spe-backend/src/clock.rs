//! The modelled clock: a queue of events, of which simultaneous ones keep their order.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::job_id::JobId;
use crate::time::Nanos;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Event {
    /// A sleeping SPE learns that tasks are bound to it.
    Launch {
        spe: usize,
    },
    /// A word reaches an SPE's inbound mailbox.
    Command {
        spe: usize,
        job: JobId,
    },
    /// The command in one slot of an SPE's DMA queue has moved its last byte.
    DmaEnd {
        spe: usize,
        slot: usize,
    },
    /// One step of a streamed task has been computed.
    StepEnd {
        spe: usize,
    },
    KernelEnd {
        spe: usize,
    },
    /// The PPE can see the word in an SPE's outbound mailbox.
    Completion {
        spe: usize,
    },
    /// Every SPE's progress table shows that a bound task is complete.
    Progress {
        spe: usize,
        job: JobId,
    },
    DispatcherFree,
    PpeTaskEnd,
}

impl Event {
    /// The SPE that may be able to go on after this event.
    pub(crate) fn spe(self) -> Option<usize> {
        match self {
            Self::Launch { spe }
            | Self::Command { spe, .. }
            | Self::DmaEnd { spe, .. }
            | Self::StepEnd { spe }
            | Self::KernelEnd { spe } => Some(spe),
            _ => None,
        }
    }
}

#[derive(Default)]
pub(crate) struct Clock {
    now: Nanos,
    scheduled: u64,
    events: BinaryHeap<Reverse<(Nanos, u64, Event)>>,
}

impl Clock {
    pub(crate) fn now(&self) -> Nanos {
        self.now
    }

    pub(crate) fn after(&mut self, delay: Nanos, event: Event) {
        self.scheduled += 1;
        self.events.push(Reverse((self.now.saturating_add(delay), self.scheduled, event)));
    }

    /// Moves on to the next event.
    pub(crate) fn tick(&mut self) -> Option<Event> {
        let Reverse((time, _, event)) = self.events.pop()?;
        self.now = time;
        Some(event)
    }
}
