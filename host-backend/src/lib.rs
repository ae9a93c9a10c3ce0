//! Runs task graphs on the cores of this machine.
//!
//! ```
//! let mut squares = [0; 100];
//! tilerun_host_backend::global().scope(|s| {
//!     for (i, square) in squares.iter_mut().enumerate() {
//!         s.task("square").run(s.share(square).write(), move |square| *square = i * i);
//!     }
//! })?;
//! assert_eq!(squares[9], 81);
//! # Ok::<(), tilerun_runtime::Error>(())
//! ```
//!
//! The thread that opens a scope is its worker 0. The other workers are threads that start with
//! the first scope, serve every open scope, and sleep when none has a task for them.

mod board;
mod builder;
mod crew;
mod guest;
mod host;
#[cfg(feature = "hwloc")]
mod hwloc;
mod mailbox;
mod os;
mod seat;
mod session;
mod sleep;
mod team;
mod threads;
mod topology;

use std::sync::Arc;

pub use builder::{Builder, DEFAULT_WINDOW, MAX_THREADS, default_threads, threads_from_env};
pub use guest::Guest;
pub use host::Host;
use once_cell::race::OnceBox;
pub use session::HostSession;
use tilerun_runtime::Runtime;
pub use topology::{Place, Topology};

/// The process's shared runtime, with the defaults of [`Builder`].
///
/// It starts no thread before its first scope. It may be used from many threads at once, and in
/// the child of a `fork`.
pub fn global() -> &'static Runtime {
    &shared().1
}

/// Gives the [`global`] runtime this many workers, the calling thread included, up to
/// [`MAX_THREADS`]. 0 is the [default](default_threads). [`Runtime::workers`] reads the number.
///
/// It holds for the whole process, from the next scope on. An open scope keeps its workers.
///
/// ```
/// # mod tilerun { pub use tilerun_host_backend::{self as host, global}; }
/// tilerun::host::set_threads(3);
/// assert_eq!(tilerun::global().workers(), 3);
/// ```
pub fn set_threads(threads: usize) {
    shared().0.set_workers(builder::workers_for(threads));
}

fn shared() -> &'static (Arc<Host>, Runtime) {
    // Not a `OnceLock`: a fork in the middle of its initialisation would hang the child.
    static SHARED: OnceBox<(Arc<Host>, Runtime)> = OnceBox::new();
    SHARED.get_or_init(|| {
        let host = Arc::new(Builder::new().build_backend());
        Box::new((Arc::clone(&host), Runtime::from_shared(host)))
    })
}
