//! What the model keeps about a task, from its submission until its end is announced.

use std::collections::VecDeque;
use std::ops::{Index, IndexMut};

use smallvec::SmallVec;
use tilerun_runtime::backend::{Ready, Task, Ticket};

use crate::Misfit;
use crate::job_id::{JobId, id_of};
use crate::ledger::Use;
use crate::programs::Call;
use crate::store::{Key, Room};
use crate::stream::Plan;
use crate::time::Nanos;

/// Where a task runs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Site {
    /// On an SPE that the PPE has yet to choose.
    AnySpe,
    /// On the SPE to which the PPE sent it.
    Sent { spe: usize, stolen: bool },
    /// On the SPE to which the policy bound it, without the PPE.
    Bound { spe: usize },
    /// On the PPE, in main memory.
    Ppe,
    /// In main memory and off the clock, because it converts a layout.
    Apart,
    /// Nowhere: it fails.
    Refused(Misfit),
}

impl Site {
    pub(crate) fn spe(self) -> Option<usize> {
        match self {
            Self::Sent { spe, .. } | Self::Bound { spe } => Some(spe),
            _ => None,
        }
    }
}

/// What an SPE runs for a task.
#[derive(Default)]
pub(crate) enum Code {
    /// Its body, on copies of its operands.
    #[default]
    Body,
    /// An SPU program on those, which has its own room.
    Program(Call, Room),
    /// Its body in place, for as long as its operands would take to pass through.
    Stream(Plan),
}

pub(crate) struct Job {
    id: JobId,
    pub(crate) ticket: Ticket,
    pub(crate) site: Site,
    /// The SPE that a map has given it to.
    pub(crate) owner: Option<usize>,
    pub(crate) code: Code,
    /// The bytes that the code needs besides its operands.
    pub(crate) scratch: usize,
    pub(crate) duration: Nanos,
    /// One for each distinct handle.
    pub(crate) uses: SmallVec<[Use; 4]>,
    /// The task, if it is ready while it waits at an SPE.
    pub(crate) ready: Option<Ready>,
    /// The writes that will be in main memory when the task's end is announced.
    pub(crate) outputs: SmallVec<[Use; 2]>,
    /// The successors that its end released, of which the PPE has yet to learn.
    pub(crate) released: Vec<Ready>,
}

impl Job {
    /// A task's own body, which has yet to be given a site and a duration.
    pub(crate) fn new(task: &Task, uses: SmallVec<[Use; 4]>, owner: Option<usize>) -> Self {
        Self {
            id: id_of(task),
            ticket: task.ticket(),
            site: Site::AnySpe,
            owner,
            code: Code::Body,
            scratch: task.scratch(),
            duration: 0,
            uses,
            ready: None,
            outputs: SmallVec::new(),
            released: Vec::new(),
        }
    }

    /// Takes the steps of a streamed task.
    pub(crate) fn take_plan(&mut self) -> Option<Plan> {
        match std::mem::take(&mut self.code) {
            Code::Stream(plan) => return Some(plan),
            other => self.code = other,
        }
        None
    }

    pub(crate) fn program_room(&self) -> Option<Room> {
        if let Code::Program(_, room) = self.code { Some(room) } else { None }
    }

    pub(crate) fn scratch_room(&self) -> Option<Room> {
        (self.scratch > 0).then(|| Room::new(Key::Scratch(self.id), self.scratch))
    }

    /// All that it needs of a local store.
    pub(crate) fn rooms(&self) -> impl Iterator<Item = Room> + Clone {
        self.uses.iter().filter_map(Use::room).chain(self.program_room()).chain(self.scratch_room())
    }

    pub(crate) fn footprint(&self) -> usize {
        self.rooms().map(|room| room.bytes).fold(0, usize::saturating_add)
    }
}

/// The jobs in flight, in submission order.
#[derive(Default)]
pub(crate) struct Jobs {
    first: JobId,
    slots: VecDeque<Option<Job>>,
    len: usize,
}

impl Jobs {
    pub(crate) fn len(&self) -> usize {
        self.len
    }

    /// Adds the job of the next task.
    pub(crate) fn push(&mut self, job: Job) {
        self.slots.push_back(Some(job));
        self.len += 1;
    }

    pub(crate) fn remove(&mut self, id: JobId) -> Job {
        let job = self.slots[id.wrapping_sub(self.first) as usize].take().expect(IN_FLIGHT);
        self.len -= 1;
        while let Some(None) = self.slots.front() {
            self.slots.pop_front();
            self.first = self.first.wrapping_add(1);
        }
        job
    }
}

const IN_FLIGHT: &str = "only a job in flight is named";

impl Index<JobId> for Jobs {
    type Output = Job;

    fn index(&self, id: JobId) -> &Job {
        self.slots[id.wrapping_sub(self.first) as usize].as_ref().expect(IN_FLIGHT)
    }
}

impl IndexMut<JobId> for Jobs {
    fn index_mut(&mut self, id: JobId) -> &mut Job {
        self.slots[id.wrapping_sub(self.first) as usize].as_mut().expect(IN_FLIGHT)
    }
}
