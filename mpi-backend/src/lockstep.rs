//! Ranks must make the same calls. Those that do not get an error, or end the job with a message,
//! where they would otherwise wait for each other for ever.
//!
//! Between scopes, each rank says what it means to do next, and all hear it. Within a scope, each
//! tells its two neighbours in a ring how many calls it has made, with their digest: now and then,
//! whenever it has waited long, and at the end. Of two neighbours, the one that is ahead can compare
//! the calls that both have made. If all agree on those, the rank that is furthest behind waits for
//! nothing that the others have not submitted. So ranks that would wait for ever are found out.

use std::collections::VecDeque;
use std::ops::Deref;

use mpi::traits::Communicator;

use crate::Error;
use crate::channel::{Channel, Note, check_thread, wait_until};

/// The most calls between two notes, which bounds the digests that a rank keeps.
const COMPARE_EVERY: u64 = 1 << 14;

/// What a rank means to do next. A greater one is waited for, and makes the lesser ones fail.
#[derive(Clone, Copy)]
pub(crate) enum Intent {
    Scope,
    Exchange,
    Close,
}

/// A channel on which the ranks meet before each step, and once more before it is freed.
pub(crate) struct Lockstep(Channel);

impl Lockstep {
    pub(crate) fn new(communicator: &impl Communicator) -> Result<Self, Error> {
        Channel::new(communicator).map(Self)
    }

    /// Returns once all ranks have the same intent, or one has a greater.
    pub(crate) fn meet(&self, intent: Intent) -> Result<(), Error> {
        let own = [intent as u8];
        loop {
            let all = self.gather(&own, true);
            if let Some(rank) = all.iter().position(|theirs| theirs[0] > own[0]) {
                return Err(Error::Left { rank });
            }
            if all.iter().all(|theirs| *theirs == own) {
                return Ok(());
            }
        }
    }
}

impl Deref for Lockstep {
    type Target = Channel;

    fn deref(&self) -> &Channel {
        &self.0
    }
}

impl Drop for Lockstep {
    /// Fails the scopes and exchanges of other ranks until they close too.
    fn drop(&mut self) {
        if check_thread().is_err() {
            // The channel's own `drop` ends the job, if other ranks would wait.
            return;
        }
        if std::thread::panicking() && self.ranks > 1 {
            self.abort("the program panicked");
        }
        self.meet(Intent::Close).expect("no intent is greater");
    }
}

/// The calls of one scope.
pub(crate) struct Calls {
    count: u64,
    /// The digest after each of the latest calls, as far back as a neighbour has yet to be compared.
    digests: VecDeque<u64>,
    /// The count that the neighbours were last told.
    told: u64,
    has_ended: bool,
    neighbours: Vec<Neighbour>,
}

struct Neighbour {
    rank: usize,
    /// What it has told, as counts and digests, of calls that this rank has not made yet.
    notes: VecDeque<[u64; 2]>,
    /// The count up to which it is known to agree.
    agreed: u64,
    has_ended: bool,
}

impl Calls {
    pub(crate) fn new(channel: &Channel) -> Self {
        let mut ranks =
            [1, channel.ranks - 1].map(|on| (channel.rank + on) % channel.ranks).to_vec();
        ranks.dedup();
        let neighbour =
            |rank| Neighbour { rank, notes: VecDeque::new(), agreed: 0, has_ended: false };
        let neighbours = ranks.into_iter().map(neighbour).collect();
        Calls { count: 0, digests: [0].into(), told: 0, has_ended: false, neighbours }
    }

    fn digest(&self, count: u64) -> u64 {
        self.digests[self.digests.len() - 1 - (self.count - count) as usize]
    }

    /// Adds a call that named these `things`.
    #[inline]
    pub(crate) fn note(&mut self, channel: &Channel, things: impl IntoIterator<Item = usize>) {
        let mix = |digest: u64, thing| digest.rotate_left(5).wrapping_add(thing as u64 + 1);
        let digest = things.into_iter().fold(self.digest(self.count), mix);
        self.digests.push_back(digest.wrapping_mul(0x9e37_79b9_7f4a_7c15));
        self.count += 1;
        if self.count >= self.told + COMPARE_EVERY {
            self.compare(channel);
        }
    }

    /// Tells the neighbours how far this rank has come, and checks what they have told.
    pub(crate) fn compare(&mut self, channel: &Channel) {
        if self.count > self.told {
            self.tell(channel);
        }
        self.check(channel);
    }

    /// Tells them that there are no more calls.
    pub(crate) fn end(&mut self, channel: &Channel) {
        self.has_ended = true;
        self.tell(channel);
    }

    /// Waits to hear the same from them, and checks.
    pub(crate) fn confirm(&mut self, channel: &Channel) {
        wait_until(|| {
            self.check(channel);
            self.neighbours.iter().all(|neighbour| neighbour.has_ended)
        });
    }

    fn tell(&mut self, channel: &Channel) {
        let note: Note = [self.count, self.digest(self.count), self.has_ended.into()];
        self.told = self.count;
        for k in 0..self.neighbours.len() {
            channel.tell(self.neighbours[k].rank, note, || self.check(channel));
        }
    }

    /// Ends the job if a neighbour has made other calls, or more or fewer in all.
    fn check(&mut self, channel: &Channel) {
        let oldest = self.count + 1 - self.digests.len() as u64;
        for other in &mut self.neighbours {
            while !other.has_ended
                && let Some([count, digest, is_last]) = channel.listen(other.rank)
            {
                other.notes.push_back([count, digest]);
                other.has_ended = is_last != 0;
            }
            let mut differs = false;
            while let Some(&[count, digest]) =
                other.notes.front().filter(|note| note[0] <= self.count)
            {
                differs |= self.digests[(count - oldest) as usize] != digest;
                other.agreed = count;
                other.notes.pop_front();
            }
            let is_ahead = !other.notes.is_empty();
            let stopped_short = other.has_ended && !is_ahead && other.agreed < self.count;
            if differs || stopped_short || (is_ahead && self.has_ended) {
                channel.abort(format_args!(
                    "this rank and rank {} submitted different tasks, and all must submit the same",
                    other.rank
                ));
            }
        }
        let agreed = self.neighbours.iter().map(|other| other.agreed).min().unwrap_or(oldest);
        self.digests.drain(..(agreed - oldest) as usize);
    }
}
