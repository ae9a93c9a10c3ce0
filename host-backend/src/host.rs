//! The host back end, and its survival of `fork`.

use std::cell::Cell;
use std::sync::Arc;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

use once_cell::race::OnceBox;
use tilerun_runtime::Error;
use tilerun_runtime::backend::{Backend, Fork, Graph, Session};

use crate::crew::Crew;
use crate::{Builder, HostSession};

thread_local! {
    /// The host of this thread's innermost scope and the workers of that scope, which keeps them.
    static OPEN: Cell<(*const Host, usize)> = const { Cell::new((std::ptr::null(), 0)) };
}

/// The back end that runs tasks on this machine's cores; made by [`Builder::build_backend`].
pub struct Host {
    settings: Builder,
    /// The workers that the next scope asks for.
    wanted: AtomicUsize,
    first: OnceBox<Generation>,
}

/// The crew of one process. The child of a fork leaves it alone, and appends its own.
struct Generation {
    crew: Arc<Crew>,
    next: OnceBox<Generation>,
}

impl Host {
    pub(crate) fn new(settings: Builder) -> Self {
        Self { wanted: AtomicUsize::new(settings.threads), settings, first: OnceBox::new() }
    }

    pub(crate) fn set_workers(&self, workers: usize) {
        self.wanted.store(workers, Relaxed);
    }

    fn crew(&self) -> &Arc<Crew> {
        let new = || Box::new(Generation { crew: Arc::new(Crew::new()), next: OnceBox::new() });
        let mut generation = self.first.get_or_init(new);
        while !generation.crew.is_of_this_process() {
            generation = generation.next.get_or_init(new);
        }
        &generation.crew
    }

    /// Calls `scope` with an idle graph and the session that runs it on this host's workers. It
    /// is [`Backend::open`] for a back end that wraps the session in its own.
    pub fn with_session<R>(&self, scope: impl FnOnce(&mut Graph, &mut HostSession<'_>) -> R) -> R {
        let threads = self.crew().hire(&self.settings, self.wanted.load(Relaxed));
        let team = threads.team();
        let (board, mut graph) = team.claim_board();
        let outer = OPEN.replace((self, team.workers()));
        let result = scope(&mut graph, &mut HostSession::new(team, board, self.settings.window));
        OPEN.set(outer);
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
        match OPEN.get() {
            (host, workers) if std::ptr::eq(host, self) => workers,
            _ => self.crew().granted(self.wanted.load(Relaxed)),
        }
    }

    fn grain(&self) -> usize {
        self.settings.grain
    }

    fn fork(&self, fork: &Fork) -> bool {
        self.crew().hire(&self.settings, self.wanted.load(Relaxed)).team().fork(fork);
        true
    }

    fn open(&self, scope: &mut dyn FnMut(&mut Graph, &mut dyn Session)) -> Result<(), Error> {
        self.with_session(|graph, session| scope(graph, session));
        Ok(())
    }
}
