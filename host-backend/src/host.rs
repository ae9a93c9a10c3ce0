//! The host back end, and its survival of `fork`.

use once_cell::race::OnceBox;
use tilerun_runtime::Error;
use tilerun_runtime::backend::{Backend, Graph, Session};

use crate::threads::Threads;
use crate::{Builder, HostSession, os};

/// The back end that runs tasks on this machine's cores; made by [`Builder::build_backend`].
pub struct Host {
    settings: Builder,
    first: OnceBox<Generation>,
}

/// The threads of one process. A fork copies this without the threads, and with their locks in
/// any state, so the child leaves it alone and appends its own.
struct Generation {
    forks: usize,
    threads: Option<Threads>,
    next: OnceBox<Generation>,
}

impl Drop for Generation {
    fn drop(&mut self) {
        if self.forks != os::fork_generation() {
            std::mem::forget(self.threads.take());
        }
    }
}

impl Host {
    pub(crate) fn new(settings: Builder) -> Self {
        Self { settings, first: OnceBox::new() }
    }

    fn threads(&self) -> &Threads {
        let forks = os::fork_generation();
        let mut link = &self.first;
        loop {
            let generation = link.get_or_init(|| {
                Box::new(Generation {
                    forks,
                    threads: Some(Threads::start(&self.settings)),
                    next: OnceBox::new(),
                })
            });
            match &generation.threads {
                Some(threads) if generation.forks == forks => return threads,
                _ => link = &generation.next,
            }
        }
    }

    /// Calls `scope` with an idle graph and the session that runs it on this host's workers. It
    /// is [`Backend::open`] for a back end that wraps the session in its own.
    pub fn with_session<R>(&self, scope: impl FnOnce(&mut Graph, &mut HostSession<'_>) -> R) -> R {
        let team = self.threads().team();
        let (board, mut graph) = team.claim_board();
        let result = scope(&mut graph, &mut HostSession::new(team, board, self.settings.window));
        team.close_board(board);
        result
    }
}

impl Backend for Host {
    fn name(&self) -> &'static str {
        "host"
    }

    fn policy_name(&self) -> &str {
        self.settings.policy.name()
    }

    /// Fewer than were asked for, once the system has refused to start some.
    fn workers(&self) -> usize {
        let generations =
            std::iter::successors(self.first.get(), |generation| generation.next.get());
        let started = generations.last().and_then(|generation| generation.threads.as_ref());
        started.map_or(self.settings.threads, |threads| threads.team().workers())
    }

    fn grain(&self) -> usize {
        self.settings.grain
    }

    fn open(&self, scope: &mut dyn FnMut(&mut Graph, &mut dyn Session)) -> Result<(), Error> {
        self.with_session(|graph, session| scope(graph, session));
        Ok(())
    }
}
