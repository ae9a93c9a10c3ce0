//! The PPE's scheduling thread, which decides what each SPE runs next.
//!
//! It does one step at a time and pays for each: it retires a completion, or else assigns a task,
//! or else lets the program insert one. It knows of a task's end only from the SPE's mailbox.

use std::cmp::Reverse;
use std::collections::VecDeque;

use smallvec::SmallVec;
use tilerun_runtime::Policy;
use tilerun_runtime::backend::{Graph, Queue, Rank, Ready, Reuse, Role, Task};

use crate::Builder;
use crate::clock::Event;
use crate::hardware::mailbox::INBOUND_WORDS;
use crate::job_id::{JobId, id_of};
use crate::jobs::Site;
use crate::ledger::Use;
use crate::spe::Spe;
use crate::time::{Nanos, seconds};
use crate::world::World;

/// An SPE reads its mailbox only between kernels. So that it can prefetch then, it is sent the task
/// that runs, the one that is prefetched meanwhile, and the one to prefetch next.
const PIPELINE: usize = 3;
const _: () = assert!(PIPELINE <= INBOUND_WORDS);

/// What the PPE knows of one SPE.
#[derive(Default)]
struct Desk {
    /// Ready tasks that the policy placed here, which other SPEs may steal.
    placed: Queue,
    /// The jobs sent and not yet retired, in order.
    sent: VecDeque<JobId>,
    /// When the last of them should end.
    free_at: Nanos,
}

/// Where an SPE's next task comes from, the nearest to its data first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Source {
    /// It waits only for tasks that the SPE has been sent, and writes what one of them wrote.
    Continues(JobId),
    /// Likewise, but reads it.
    Follows(JobId),
    Placed,
    Common,
    Stolen(usize),
}

pub(crate) struct Dispatcher<'a> {
    policy: &'a dyn Policy,
    /// Whether a task may leave the SPE where it was placed, as it may unless there is a map.
    steals: bool,
    desks: Vec<Desk>,
    common: Queue,
    /// The SPEs whose outbound mailboxes hold a word, in the order in which they wrote it.
    completions: VecDeque<usize>,
    busy: bool,
    /// Whether a search for a task to assign has failed, and nothing has been learnt since.
    stuck: bool,
}

impl<'a> Dispatcher<'a> {
    pub(crate) fn new(settings: &'a Builder) -> Self {
        let desks = (0..settings.spes).map(|_| Desk::default()).collect();
        Self {
            policy: &*settings.policy,
            steals: settings.map.is_none(),
            desks,
            common: Queue::default(),
            completions: VecDeque::new(),
            busy: false,
            stuck: false,
        }
    }

    pub(crate) fn is_busy(&self) -> bool {
        self.busy
    }

    /// Pays for one step.
    pub(crate) fn charge(&mut self, world: &mut World) {
        let step = world.machine.dispatch_step();
        (self.busy, self.stuck) = (true, false);
        world.report.dispatch_seconds += seconds(step);
        world.clock.after(step, Event::DispatcherFree);
    }

    pub(crate) fn end_step(&mut self) {
        self.busy = false;
    }

    pub(crate) fn notice_completion(&mut self, spe: usize) {
        self.completions.push_back(spe);
    }

    /// Queues a ready task with its `owner`, or else where the policy wants it.
    pub(crate) fn enqueue(&mut self, task: Ready, releaser: Option<usize>, owner: Option<usize>) {
        self.stuck = false;
        let desk = match self.policy.place(&task, releaser) {
            _ if owner.is_some() => owner.map(|spe| &self.desks[spe]),
            Some(worker) if task.worker_hint().is_some() => {
                self.desks.get(worker % self.desks.len())
            }
            // The worker after the last SPE is the PPE, whose outputs are near no SPE.
            worker => worker.and_then(|worker| self.desks.get(worker)),
        };
        desk.map_or(&self.common, |desk| &desk.placed).push(self.policy.rank(&task), task);
    }

    /// Starts the next step, if there is one to do besides insertion.
    pub(crate) fn step(&mut self, spes: &mut [Spe], graph: &Graph, world: &mut World) {
        if self.busy || self.stuck && self.completions.is_empty() {
            return;
        }
        if let Some(spe) = self.completions.pop_front() {
            let id = spes[spe].outbound.read().expect("a completion is a word in the mailbox");
            self.retire(spe, id, world);
        } else if let Some((spe, source)) = self.choose(graph, world) {
            self.send(spe, source, world);
        } else {
            self.stuck = true;
        }
    }

    fn retire(&mut self, spe: usize, id: JobId, world: &mut World) {
        self.charge(world);
        let desk = &mut self.desks[spe];
        desk.sent.retain(|&sent| sent != id);
        let durations = desk.sent.iter().map(|&sent| world.jobs[sent].duration);
        desk.free_at = durations.fold(world.clock.now(), Nanos::saturating_add);
        world.announce(id, Some(spe));
        world.ledger.woken_spes.push(spe);
    }

    /// Of the SPEs with room and something to run, the one that will be free first.
    fn choose(&self, graph: &Graph, world: &World) -> Option<(usize, Source)> {
        let has_ready = |queue: &Queue| queue.peek().is_some();
        let any_ready = has_ready(&self.common)
            || self.steals && self.desks.iter().any(|desk| has_ready(&desk.placed));
        let open = self.desks.iter().enumerate().filter(|(_, desk)| desk.sent.len() < PIPELINE);
        let turn = |&(_, desk): &(usize, &Desk)| {
            (desk.free_at.max(world.clock.now()), desk.sent.len(), !has_ready(&desk.placed))
        };
        // Any SPE can take a ready task, but a follower belongs to one.
        let has_work = |&(spe, desk): &(usize, &Desk)| {
            any_ready || has_ready(&desk.placed) || !self.followers(spe, graph, world).is_empty()
        };
        let (spe, _) = open.filter(has_work).min_by_key(turn)?;
        Some((spe, self.best_source(spe, graph, world)?))
    }

    /// The highest priority goes first; among equals the nearest data, and then the policy's rank.
    fn best_source(&self, spe: usize, graph: &Graph, world: &World) -> Option<Source> {
        let first = |queue: &Queue, source| Some((queue.peek()?, source));
        let desks = self.desks.iter().enumerate().filter(|&(owner, _)| self.steals || owner == spe);
        let placed = desks.filter_map(|(owner, desk)| {
            first(&desk.placed, if owner == spe { Source::Placed } else { Source::Stolen(owner) })
        });
        let candidates = placed
            .chain(first(&self.common, Source::Common))
            .chain(self.followers(spe, graph, world));
        let distance = |source| match source {
            Source::Continues(_) => 0,
            Source::Follows(_) => 1,
            Source::Placed => 2,
            Source::Common | Source::Stolen(_) => 3,
        };
        let best = candidates
            .min_by_key(|&(rank, source)| (Reverse(rank.priority()), distance(source), rank));
        best.map(|(_, source)| source)
    }

    /// The tasks that are not ready, but will be when `spe` has run what it has been sent.
    fn followers(&self, spe: usize, graph: &Graph, world: &World) -> Vec<(Rank, Source)> {
        if self.desks[spe].sent.is_empty() || !self.policy.follows_data() {
            return Vec::new();
        }
        let sent = || self.desks[spe].sent.iter().map(|&id| &world.jobs[id]);
        let lists: SmallVec<[_; PIPELINE]> =
            sent().map(|job| graph.successors(job.ticket)).collect();
        let edges = || lists.iter().flatten();
        let written = sent().flat_map(|job| &job.uses).filter(|used| used.mode.writes());
        let made_here: SmallVec<[_; 8]> =
            written.map(|used| (used.data, used.version + 1)).collect();
        let is_made_here = |used: &Use| made_here.contains(&(used.data, used.version));
        let may_follow = |task: &Task| {
            let job = &world.jobs[id_of(task)];
            job.site == Site::AnySpe
                && job.owner.is_none_or(|owner| owner == spe)
                && task.worker_hint().is_none_or(|worker| worker % self.desks.len() == spe)
                && job.uses.iter().all(|used| world.ledger.has(used) || is_made_here(used))
                && task.pending() == edges().filter(|(other, _)| std::ptr::eq(*other, task)).count()
        };
        edges()
            .filter(|&&(task, reuse)| {
                reuse != Reuse::None && task.role() == Role::Work && may_follow(task)
            })
            .map(|&(task, reuse)| {
                let source =
                    if reuse == Reuse::Writes { Source::Continues } else { Source::Follows };
                (self.policy.rank(task), source(id_of(task)))
            })
            .collect()
    }

    fn send(&mut self, spe: usize, source: Source, world: &mut World) {
        let mut take = |queue: &Queue| {
            let task = queue.pop().expect("the queue was just seen to hold a task");
            let id = id_of(&task);
            world.jobs[id].ready = Some(task);
            id
        };
        let id = match source {
            Source::Continues(id) | Source::Follows(id) => id,
            Source::Placed => take(&self.desks[spe].placed),
            Source::Common => take(&self.common),
            Source::Stolen(owner) => take(&self.desks[owner].placed),
        };
        self.charge(world);
        let (job, desk) = (&mut world.jobs[id], &mut self.desks[spe]);
        job.site = Site::Sent { spe, stolen: matches!(source, Source::Stolen(_)) };
        desk.sent.push_back(id);
        desk.free_at = desk.free_at.max(world.clock.now()).saturating_add(job.duration);
        let delay = world.machine.dispatch_step() + world.machine.mailbox_latency();
        world.clock.after(delay, Event::Command { spe, job: id });
    }
}
