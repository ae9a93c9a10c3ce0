//! How a worker takes, runs and passes on the ready tasks of one scope.

use tilerun_runtime::backend::{Done, Queue, Rank, Ready, Reuse, Role, Worker};

use crate::board::{Board, Desk};
use crate::sleep::Published;
use crate::team::Team;

/// One worker at one board.
#[derive(Clone, Copy)]
pub(crate) struct Seat<'a> {
    pub(crate) team: &'a Team,
    pub(crate) board: &'a Board,
    index: usize,
}

/// A released task that its releaser means to run next.
struct Follower {
    task: Ready,
    reuse: Reuse,
    rank: Rank,
}

impl<'a> Seat<'a> {
    pub(crate) fn new(team: &'a Team, board: &'a Board, index: usize) -> Self {
        Self { team, board, index }
    }

    fn desk(&self) -> &'a Desk {
        &self.board.desks[self.index]
    }

    pub(crate) fn worker(&self) -> &'a Worker {
        &self.desk().worker
    }

    /// The other workers' desks, the nearest first.
    fn neighbours(&self) -> impl Iterator<Item = &'a Desk> {
        self.team.victims[self.index].iter().map(|&victim| &self.board.desks[victim])
    }

    fn victims(&self) -> impl Iterator<Item = &'a Queue> {
        self.neighbours().map(|desk| &desk.placed)
    }

    /// Whether the scope's own thread may take the tasks that are bound to others. It may while
    /// another scope is open, since a worker may be inside a task of that one which waits for this.
    fn is_crowded(&self) -> bool {
        !self.team.is_alone(self.board)
    }

    /// The queues of bound tasks for which this worker stands in.
    fn covered(&self) -> impl Iterator<Item = &'a Queue> {
        let count = if self.index == 0 && self.is_crowded() { usize::MAX } else { 0 };
        self.neighbours().take(count).map(|desk| &desk.bound)
    }

    pub(crate) fn has_work(&self) -> bool {
        let own = [&self.board.common, &self.desk().placed, &self.desk().bound];
        own.into_iter()
            .chain(self.victims())
            .chain(self.covered())
            .any(|queue| queue.peek().is_some())
    }

    /// Wakes another worker if there is work, for which this one may have been woken in vain.
    pub(crate) fn hand_over(&self) {
        if self.has_work() {
            self.team.beds.wake_any(Published::fence());
        }
    }

    /// Of this worker's queue and the common one, that whose first task goes first.
    fn best_queue(&self) -> Option<(Rank, &'a Queue)> {
        let queues = [&self.desk().placed, &self.board.common];
        queues
            .into_iter()
            .filter_map(|queue| Some((queue.peek()?, queue)))
            .min_by_key(|&(rank, _)| rank)
    }

    /// The next task for this worker, and whether it is stolen.
    fn take(&self) -> Option<(Ready, bool)> {
        let own = self.desk().bound.pop().or_else(|| self.best_queue()?.1.pop());
        let stolen = || self.victims().chain(self.covered()).find_map(Queue::pop);
        own.map(|task| (task, false)).or_else(|| Some((stolen()?, true)))
    }

    /// Runs tasks until there is none or `limit` have run, and returns how many did.
    pub(crate) fn work(&self, limit: usize) -> usize {
        let mut next = None;
        for ran in 0..limit {
            let Some((task, stolen)) = next.take().or_else(|| self.take()) else { return ran };
            let done = self.worker().run_timed(task, stolen);
            if ran + 1 < limit {
                next = self.finish_and_follow(done).map(|task| (task, false));
            } else {
                self.finish(done);
            }
        }
        limit
    }

    fn release(&self, done: Done, released: impl FnMut(Ready, Reuse)) {
        self.worker().finish(done, released);
        if self.index != 0 {
            // The scope's thread may be waiting for this very task, or for room in the window.
            self.board.submitter.wake(Published::fence(), 0);
        }
    }

    /// Finishes `done`, and queues the tasks that this releases.
    pub(crate) fn finish(&self, done: Done) {
        self.release(done, |task, _| self.dispatch(task, Some(self.index)));
    }

    /// Like `finish`, but returns the released task that this worker should run next, if any.
    fn finish_and_follow(&self, done: Done) -> Option<Ready> {
        let policy = &*self.team.policy;
        let mut follower: Option<Follower> = None;
        self.release(done, |task, reuse| {
            if !self.may_follow(&task, reuse) {
                return self.dispatch(task, Some(self.index));
            }
            let mut other = Follower { rank: policy.rank(&task), task, reuse };
            match &mut follower {
                None => follower = Some(other),
                Some(best) => {
                    if (other.reuse, best.rank) > (best.reuse, other.rank) {
                        std::mem::swap(best, &mut other);
                    }
                    self.dispatch(other.task, Some(self.index));
                }
            }
        });
        let Follower { task, rank, .. } = follower?;
        if self.best_queue().is_some_and(|(first, _)| first.priority() > rank.priority()) {
            self.dispatch(task, Some(self.index));
            return None;
        }
        Some(task)
    }

    fn may_follow(&self, task: &Ready, reuse: Reuse) -> bool {
        let is_here = |worker| worker % self.team.workers() == self.index;
        reuse != Reuse::None
            && task.role() == Role::Work
            && task.bound_to().is_none()
            && self.team.policy.follows_data()
            && task.worker_hint().is_none_or(is_here)
    }

    /// Sends a ready task where it belongs, and wakes a worker for it.
    pub(crate) fn dispatch(&self, task: Ready, releaser: Option<usize>) {
        match task.role() {
            _ if task.bound_to() == Some(self.board.desks.len()) => self.board.guest.deliver(task),
            Role::Work => self.enqueue(task, releaser),
            Role::Transfer => self.board.transfers.push(Rank::ARRIVAL, task),
            // At once, so that freed memory is reused while this core still caches it.
            Role::Release | Role::Wait => self.finish(self.worker().run(task)),
        }
    }

    fn enqueue(&self, task: Ready, releaser: Option<usize>) {
        let Some(worker) = task.bound_to() else { return self.place(task, releaser) };
        self.board.desks[worker].bound.push(self.team.policy.rank(&task), task);
        let published = Published::fence();
        self.wake(published, worker);
        if self.is_crowded() {
            self.wake(published, 0);
        }
    }

    /// Queues a task that any worker may take.
    #[inline]
    pub(crate) fn place(&self, task: Ready, releaser: Option<usize>) {
        let (policy, desks) = (&*self.team.policy, &self.board.desks);
        let rank = policy.rank(&task);
        let wrap = |worker| if worker < desks.len() { worker } else { worker % desks.len() };
        let worker = policy.place(&task, releaser).map(wrap);
        worker.map_or(&self.board.common, |worker| &desks[worker].placed).push(rank, task);
        let published = Published::fence();
        if !worker.is_some_and(|worker| self.wake(published, worker))
            && !self.team.beds.wake_any(published)
        {
            self.wake(published, 0);
        }
    }

    fn wake(&self, published: Published, worker: usize) -> bool {
        let beds = if worker == 0 { &self.board.submitter } else { &self.team.beds };
        beds.wake(published, worker)
    }
}
