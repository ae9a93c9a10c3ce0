//! One scope on one rank: which tasks it keeps, what it sends and receives, and when it waits.
//!
//! A rank stops submitting only to wait for what it has already submitted. So the earliest
//! unfinished task or message of the whole job has been submitted wherever it belongs, and can
//! proceed: bounding tasks and memory cannot deadlock.

use std::collections::VecDeque;
use std::time::{Duration, Instant};

use tilerun_host_backend::HostSession;
use tilerun_runtime::Home;
use tilerun_runtime::backend::{
    DataId, Draft, Failure, Goal, Graph, Operand, Role, Session, Storage, Ticket, drained,
};

use crate::channel::{Channel, Idle, TAGS};
use crate::directory::Directory;
use crate::lockstep::Calls;
use crate::post::Post;
use crate::{Grid, Traffic, failure, trace};

/// A rank runs ahead until its copies take one part in this many of what its own data takes.
const COPY_PART: usize = 8;
/// Copies may always take this much, which lets small problems overlap their transfers.
const LEAST_COPY_BYTES: usize = 8 << 20;
/// Short tasks run this long between two looks at the network, each of which visits every request.
const STINT: Duration = Duration::from_micros(40);
/// The fewest submissions between two looks at the network: some tens of microseconds.
const POLL_EVERY: usize = 64;

pub(crate) struct RankSession<'a, 'h> {
    host: &'a mut HostSession<'h>,
    channel: &'a Channel,
    grid: Grid,
    directory: Directory,
    post: Post,
    calls: Calls,
    /// Whether other ranks may be making other calls.
    apart: bool,
    since_poll: usize,
    /// Room for the outputs of one task.
    written: Vec<DataId>,
    /// The memory of copies whose eviction is not known to have run.
    copy_bytes: usize,
    /// The evictions among them that have been submitted, with what each frees.
    evictions: VecDeque<(Ticket, usize)>,
}

impl<'a, 'h> RankSession<'a, 'h> {
    pub(crate) fn new(host: &'a mut HostSession<'h>, channel: &'a Channel, grid: Grid) -> Self {
        Self {
            directory: Directory::new(grid, channel.rank),
            post: Post::new(channel.ranks),
            host,
            channel,
            grid,
            calls: Calls::new(channel),
            apart: false,
            since_poll: 0,
            written: Vec::new(),
            copy_bytes: 0,
            evictions: VecDeque::new(),
        }
    }

    pub(crate) fn sent(&self) -> Traffic {
        self.post.sent
    }

    fn catch_up(&mut self, graph: &mut Graph) {
        self.directory.catch_up(graph).unwrap_or_else(|reason| self.channel.abort(reason));
        if self.post.log.is_none() && graph.log().is_some() {
            self.post.log = Some(Vec::new());
        }
    }

    /// Makes `rank` a holder of `data`. Without `contents`, it only learns whether they are spoiled.
    fn fetch(&mut self, graph: &mut Graph, data: DataId, rank: usize, contents: bool) {
        let (entry, me) = (self.directory.entry(data), self.channel.rank);
        if !entry.is_lacking_on(rank) {
            return;
        }
        let (sender, bytes, home) = (entry.add(rank), entry.bytes, entry.home);
        if me == rank && me != home {
            self.make_room(graph, bytes);
        }
        if me == rank || me == sender {
            let peer = if me == sender { rank } else { sender };
            let letter = self.post.letter(peer, me == sender, if contents { bytes } else { 0 });
            // No two messages that are under way may share a tag.
            while letter.number.is_multiple_of(TAGS)
                && let Some(earlier) = self.post.unfinished(graph, letter)
            {
                self.run_until(graph, Goal::Finished(earlier));
            }
            self.post.submit((graph, self.host), data, letter);
        }
    }

    /// Waits for copies to be freed, if one more would be too much and any is about to be.
    fn make_room(&mut self, graph: &mut Graph, bytes: usize) {
        self.copy_bytes += bytes;
        let budget = LEAST_COPY_BYTES.max(self.directory.own_bytes / COPY_PART);
        while self.copy_bytes > budget
            && let Some((eviction, freed)) = self.evictions.pop_front()
        {
            self.run_until(graph, Goal::Finished(eviction));
            self.copy_bytes -= freed;
        }
    }

    /// Leaves `rank` as the one holder of `data`, and frees a copy here unless that is this rank.
    fn keep_only(&mut self, graph: &mut Graph, data: DataId, rank: usize) {
        let (entry, me) = (self.directory.entry(data), self.channel.rank);
        let (is_stale, bytes) =
            (me != rank && me != entry.home && entry.is_held_by(me), entry.bytes);
        entry.keep_only(rank);
        if is_stale && matches!(graph.data(data).storage(), Storage::Remote | Storage::Temporary) {
            let eviction = graph.draft_eviction(data);
            self.evictions.push_back((eviction.ticket(), bytes));
            self.host.insert(graph, eviction);
        }
    }

    /// Brings `data` back to its home, if it is `wanted` there, and frees the copies.
    fn recall(&mut self, graph: &mut Graph, data: DataId, wanted: bool) {
        let home = self.directory.entry(data).home;
        if wanted {
            self.fetch(graph, data, home, true);
        }
        self.keep_only(graph, data, home);
    }

    /// The last [`recall`](Self::recall) of a handle.
    fn retire(&mut self, graph: &mut Graph, data: DataId) {
        self.recall(graph, data, graph.data(data).storage() != Storage::Temporary);
        self.directory.entry(data).forget();
    }

    /// Submits a task that runs on `rank` alone, or else on every rank.
    fn distribute(&mut self, graph: &mut Graph, task: Draft, rank: Option<usize>) {
        let mut written = std::mem::take(&mut self.written);
        for operand in task.operands() {
            for rank in rank.map_or(0..self.channel.ranks, |rank| rank..rank + 1) {
                self.fetch(graph, operand.id(), rank, operand.mode().reads());
            }
            written.extend(operand.mode().writes().then_some(operand.id()));
        }
        if rank.is_none_or(|rank| rank == self.channel.rank) {
            self.host.insert(graph, task);
        } else {
            graph.discard(task);
        }
        for data in written.drain(..) {
            // Where every rank has written its own version, that of the home counts.
            let writer = rank.unwrap_or(self.directory.entry(data).home);
            self.keep_only(graph, data, writer);
        }
        self.written = written;
    }

    /// After a submission: waits if the window is full, and otherwise looks at the network now and then.
    fn keep_pace(&mut self, graph: &mut Graph) {
        let window = self.host.window();
        self.since_poll += 1;
        if graph.in_flight() >= window {
            self.run_until(graph, Goal::InFlight(drained(window)));
        } else if self.since_poll >= POLL_EVERY.max(self.post.underway()) {
            self.since_poll = 0;
            self.post.advance(self.channel, self.host);
        }
    }

    /// Runs tasks and moves messages until the graph has reached `goal`.
    fn run_until(&mut self, graph: &mut Graph, goal: Goal) {
        let mut idle = Idle::default();
        while !graph.has_reached(goal) {
            let (mut busy, start) = (self.post.advance(self.channel, self.host), Instant::now());
            while start.elapsed() < STINT && self.host.work(1) > 0 {
                busy = true;
            }
            if busy {
                idle = Idle::default();
            } else if idle.pause() {
                self.calls.compare(self.channel);
            }
        }
        // Others may be waiting for what the last task wrote.
        self.post.advance(self.channel, self.host);
    }
}

// SAFETY: every draft is inserted or discarded by the call that gets or makes it. All tokens come
// from the host's session of the same graph, and `close` adds no task. A wait cannot move, so its
// data is fetched to every rank, where only a later call can evict it.
unsafe impl Session for RankSession<'_, '_> {
    fn submit(&mut self, graph: &mut Graph, task: Draft) {
        if task.is_refused() {
            // Only the rank that shared a handle can tell that it is read-only.
            self.channel.abort(format_args!("task {} names data that it may not", task.label()));
        }
        self.catch_up(graph);
        // All that decides where the task runs, and which messages it needs.
        let describe = |operand: &Operand| {
            let entry = self.directory.entry(operand.id());
            [3 * operand.id().index() + operand.mode() as usize, entry.home, entry.bytes]
        };
        let operands = task.operands().iter().flat_map(describe);
        if !self.apart {
            self.calls.note(self.channel, operands.chain([task.is_movable().into()]));
        }
        if task.role() == Role::Release {
            self.retire(graph, task.operands()[0].id());
            self.host.insert(graph, task);
        } else {
            let rank = self.directory.place(&task, !self.apart);
            self.distribute(graph, task, rank);
        }
        self.keep_pace(graph);
    }

    fn send(&mut self, graph: &mut Graph, data: DataId, to: Home) {
        self.catch_up(graph);
        let rank = self.grid.rank_of(to);
        self.calls.note(self.channel, [data.index(), rank]);
        self.fetch(graph, data, rank, true);
    }

    fn set_apart(&mut self, apart: bool) {
        self.apart = apart;
    }

    fn evict(&mut self, graph: &mut Graph, data: DataId) {
        self.catch_up(graph);
        if !self.apart {
            self.calls.note(self.channel, [data.index()]);
        }
        self.recall(graph, data, true);
    }

    fn drive(&mut self, graph: &mut Graph, goal: Goal) {
        if goal == Goal::End {
            self.catch_up(graph);
            self.calls.end(self.channel);
            graph.data_ids().for_each(|data| self.retire(graph, data));
        }
        self.run_until(graph, goal);
    }

    fn abandon(&mut self) {
        self.channel.abort("the program panicked while it was submitting tasks");
    }

    fn close(&mut self, graph: &mut Graph, failure: Option<Failure>) -> Option<Failure> {
        self.calls.confirm(self.channel);
        trace::merge(self.channel, graph.log(), self.post.log.take().unwrap_or_default());
        failure::first(self.channel, failure)
    }
}
