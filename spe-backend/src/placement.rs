//! Where a task will run, which code it will run there, and for how long.

use smallvec::SmallVec;
use tilerun_algorithms::stream::Stream;
use tilerun_runtime::backend::{Graph, Task};

use crate::hardware::dma::LINE;
use crate::job_id::id_of;
use crate::jobs::{Code, Job, Site};
use crate::ledger::Use;
use crate::programs::Call;
use crate::store::{Key, MAX_ALIGNMENT, Room};
use crate::stream::Plan;
use crate::time::nanos;
use crate::world::World;
use crate::{Builder, Kernels, Misfit};

/// The kinds of task that convert between a caller's layout and tiles.
const CONVERSIONS: [&str; 2] = ["load", "store"];

pub(crate) struct Placement<'a> {
    settings: &'a Builder,
    /// The tile columns of the widest matrix that was shared before the first task.
    columns: Option<usize>,
}

impl<'a> Placement<'a> {
    pub(crate) fn new(settings: &'a Builder) -> Self {
        Self { settings, columns: None }
    }

    /// The job of the next task.
    pub(crate) fn job(&mut self, task: &Task, graph: &Graph, world: &mut World) -> Job {
        let (machine, id) = (&self.settings.machine, id_of(task));
        let plan = Stream::of(task).and_then(|stream| Plan::new(stream, machine.data_bytes()));
        let mut uses = SmallVec::<[Use; 4]>::new();
        for operand in task.operands() {
            if uses.iter().all(|used| used.data != operand.id()) {
                let key = match self.settings.cache {
                    true => Key::Operand(operand.id()),
                    false => Key::Uncached(operand.id(), id),
                };
                uses.push(world.ledger.submit(operand, plan.is_none().then_some(key)));
            }
        }
        let bytes = uses.iter().map(|used| used.bytes).fold(0, usize::saturating_add);
        let mut job = Job::new(task, uses, self.owner(task, graph));
        if let Some(plan) = plan {
            (job.duration, job.scratch) =
                (machine.spe_time(task, plan.bytes()), plan.scratch_bytes());
            job.code = Code::Stream(plan);
        } else if let Some((call, room)) = self.program(task, &job, world) {
            (job.duration, job.scratch) = (machine.program_time(call.kernel), call.scratch_bytes());
            job.code = Code::Program(call, room);
        } else {
            job.duration = machine.spe_time(task, bytes);
        }
        job.site = self.site(task, &job);
        match job.site {
            Site::Ppe => job.duration = machine.ppe_time(task, bytes),
            Site::Apart => job.duration = nanos(machine.conversion_seconds(bytes) * 1e9),
            _ => {}
        }
        job
    }

    /// An SPU program for `job` with its room, if those are wanted and one fits beside the operands.
    fn program(&self, task: &Task, job: &Job, world: &mut World) -> Option<(Call, Room)> {
        let (machine, is_aligned) =
            (&self.settings.machine, job.uses.iter().all(|used| used.skew == 0));
        let call =
            (self.settings.kernels == Kernels::Spu && is_aligned).then(|| Call::of(task))??;
        let id = world.library.load(call.kernel, machine.chip)?;
        let room = Room::new(Key::Program(id), world.library.image(id).len());
        let needed = job.footprint() + room.bytes + call.scratch_bytes().next_multiple_of(LINE);
        (needed <= machine.data_bytes()).then_some((call, room))
    }

    /// The SPE that the map gives the task to.
    fn owner(&mut self, task: &Task, graph: &Graph) -> Option<usize> {
        let map = self.settings.map?;
        let last = || graph.data_ids().map(|data| graph.data(data).home().col).max();
        let columns = *self.columns.get_or_insert_with(|| last().unwrap_or(0).saturating_add(1));
        let tile = task.output().filter(|data| data.plain_bytes().is_some())?;
        Some(map.owner(tile.home(), columns, self.settings.spes))
    }

    fn site(&self, task: &Task, job: &Job) -> Site {
        let (settings, label) = (self.settings, task.label());
        let is_demanding = settings.demanding.contains(&label.kind());
        let is_streamed = matches!(job.code, Code::Stream(_));
        if task.is_refused() || CONVERSIONS.contains(&label.kind()) && !is_demanding && !is_streamed
        {
            return Site::Apart;
        }
        let mut alignments = task.operands().iter().map(|operand| operand.data().plain_alignment());
        let can_move = task.is_movable() && alignments.all(|bytes| bytes <= Some(MAX_ALIGNMENT));
        let (needed, available) = (job.footprint(), settings.machine.data_bytes());
        let misfit = if !can_move && !is_streamed {
            Misfit::Immovable { task: label }
        } else if needed > available {
            Misfit::TooLarge { task: label, needed, available }
        } else {
            let bound = settings.policy.bind(task, settings.spes);
            let spe = bound.map(|worker| job.owner.unwrap_or(worker % settings.spes));
            return spe.map_or(Site::AnySpe, |spe| Site::Bound { spe });
        };
        if is_demanding { Site::Refused(misfit) } else { Site::Ppe }
    }
}
