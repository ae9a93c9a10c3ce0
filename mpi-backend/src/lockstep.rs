//! Ranks must make the same calls. Those that do not get an error, or end the job with a message,
//! where they would otherwise wait for each other for ever.
//!
//! Between scopes, each rank says what it means to do next, and all hear it. Within a scope, each
//! tells the next rank in a ring what it has submitted, once it has submitted everything. The
//! rank that stops first is then found out by the nearest one that goes on.

use std::ops::Deref;

use mpi::traits::Communicator;

use crate::Error;
use crate::channel::{Channel, Note, check_thread, wait_until};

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
#[derive(Default)]
pub(crate) struct Calls {
    count: u64,
    digest: u64,
    /// The count and digest of the rank before this one, once it has told them.
    told: Option<Note>,
}

impl Calls {
    /// Adds a call that named these `things`.
    #[inline]
    pub(crate) fn note(&mut self, things: impl IntoIterator<Item = usize>) {
        let mix = |digest: u64, thing| digest.rotate_left(5).wrapping_add(thing as u64 + 1);
        self.digest = things.into_iter().fold(self.digest, mix).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        self.count += 1;
    }

    /// Tells the next rank that there are no more.
    pub(crate) fn end(&mut self, channel: &Channel) {
        let next = (channel.rank + 1) % channel.ranks;
        channel.tell(next, [self.count, self.digest], || self.check(channel));
    }

    /// Ends the job if the rank before this one has ended its scope, and not after these calls.
    pub(crate) fn check(&mut self, channel: &Channel) {
        let previous = (channel.rank + channel.ranks - 1) % channel.ranks;
        self.told = self.told.or_else(|| channel.listen(previous));
        if self.told.is_some_and(|told| told[0] <= self.count && told != [self.count, self.digest])
        {
            channel.abort("the ranks submitted different tasks, and all must submit the same");
        }
    }

    /// Waits to hear from the rank before this one, and checks.
    pub(crate) fn confirm(&mut self, channel: &Channel) {
        wait_until(|| {
            self.check(channel);
            self.told.is_some()
        });
    }
}
