//! Where an operation runs, and on tiles of which size.

use std::num::NonZeroUsize;

use tilerun_runtime::{Runtime, Scope};

use super::error::Result;
use crate::tuning::speed;

/// The side of a tile, unless a [`Context`] says otherwise.
pub const DEFAULT_TILE_SIZE: usize = 64;

/// The largest side of a tile. A larger request would put any matrix in one task all the same.
const MAX_TILE_SIZE: usize = 1 << 30;

pub(crate) static INLINE: Runtime = Runtime::inline();

/// The order in which the tiles of a matrix lie in memory. It changes no result.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum TileOrder {
    /// Tile column after tile column.
    #[default]
    Columns,
    /// One half of the longer side and then the other, and so on within each: the recursive block row
    /// order of Gustavson and others. Tiles that are near in the matrix are then near in memory.
    Recursive,
}

/// What a context says besides its runtime. It is one word, since the smallest calls pass it on.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Tiling {
    size: u32,
    qr_domains: u16,
    order: TileOrder,
}

impl Tiling {
    pub fn on(self, runtime: &Runtime) -> Context<'_> {
        Context { runtime, tiling: self }
    }
}

/// A runtime, a tile size and a few choices about tiles. Wherever one is asked for, a `&Runtime` will do.
///
/// ```
/// use tilerun::{Context, Qr, global};
///
/// let context = Context::new(global(), 32.try_into().unwrap());
/// let qr = Qr::with(context, &[3.0, 4.0])?;
/// assert_eq!(qr.tiles().context().tile_size(), 32);
/// # Ok::<(), tilerun::Error>(())
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Context<'r> {
    runtime: &'r Runtime,
    pub(crate) tiling: Tiling,
}

impl<'r> From<&'r Runtime> for Context<'r> {
    #[inline]
    fn from(runtime: &'r Runtime) -> Self {
        Tiling { size: DEFAULT_TILE_SIZE as u32, qr_domains: 1, order: TileOrder::default() }
            .on(runtime)
    }
}

impl<'r> Context<'r> {
    /// `runtime`, with square tiles of side `tile_size`. Multiples of 16 are the fastest.
    pub fn new(runtime: &'r Runtime, tile_size: NonZeroUsize) -> Self {
        Context::from(runtime).with_tile_size(tile_size.get())
    }

    /// The runtime.
    pub fn runtime(self) -> &'r Runtime {
        self.runtime
    }

    /// The side of a tile.
    pub fn tile_size(self) -> usize {
        self.tiling.size as usize
    }

    /// The same, where tile QR deals the tile rows to `domains` sets in turn, factors those apart, and
    /// joins them by a tree. On a grid of P process rows, a multiple of P keeps each set on one rank.
    ///
    /// The default is 1, and the most 65,535. Like the tile size it changes the last bits of a result, in the
    /// same way on every back end.
    ///
    /// ```
    /// let context = tilerun::Context::from(tilerun::global()).with_qr_domains(2.try_into().unwrap());
    /// let qr = tilerun::Qr::with(context, &[3.0, 4.0])?;
    /// assert_eq!(qr.tiles().context().qr_domains(), 2);
    /// # Ok::<(), tilerun::Error>(())
    /// ```
    #[must_use]
    pub fn with_qr_domains(self, domains: NonZeroUsize) -> Self {
        let qr_domains = domains.get().try_into().unwrap_or(u16::MAX);
        Tiling { qr_domains, ..self.tiling }.on(self.runtime)
    }

    /// The [domains](Self::with_qr_domains) of tile QR.
    pub fn qr_domains(self) -> usize {
        self.tiling.qr_domains.into()
    }

    /// The same, where new tile matrices lie in memory in this `order`.
    #[must_use]
    pub fn with_tile_order(self, order: TileOrder) -> Self {
        Tiling { order, ..self.tiling }.on(self.runtime)
    }

    /// The order of the tiles in memory.
    pub fn tile_order(self) -> TileOrder {
        self.tiling.order
    }

    /// The same settings on another runtime.
    #[doc(hidden)]
    pub fn on(self, runtime: &Runtime) -> Context<'_> {
        self.tiling.on(runtime)
    }

    pub(crate) fn with_tile_size(self, tile_size: usize) -> Self {
        Tiling { size: tile_size.min(MAX_TILE_SIZE) as u32, ..self.tiling }.on(self.runtime)
    }

    /// The context for views. A view belongs to one process, so ranks cannot share its work.
    #[inline]
    pub(crate) fn local(self) -> Self {
        if self.runtime.ranks() > 1 { self.on(&INLINE) } else { self }
    }

    /// The context for tasks that borrow this process's memory, which no other back end can take.
    #[inline]
    pub(crate) fn in_memory(self) -> Self {
        if self.runtime.shares_memory() { self } else { self.on(&INLINE) }
    }

    /// The same for tasks that have a [`Stream`](crate::stream::Stream).
    #[inline]
    pub(crate) fn streamed(self) -> Self {
        if self.runtime.shares_memory() || self.runtime.streams() { self } else { self.on(&INLINE) }
    }

    /// Opens a scope for the operations of [`graph`](crate::graph), and waits for them.
    ///
    /// Their multiply-adds should be about the product of `sides`. That changes no result: work too
    /// small to share stays on this thread. Unlike [`Runtime::scope`], it gives the error of
    /// `submit` and that of a task as one type.
    pub fn run<'s, R>(
        self,
        sides: [usize; 3],
        submit: impl FnOnce(&Scope<'s>) -> Result<R>,
    ) -> Result<R> {
        let work = sides
            .iter()
            .fold(1usize, |work, &side| work.saturating_mul(side.max(speed::PASS_WORK)));
        let alone = work < speed::SHARED_WORK
            && self.tile_size() >= DEFAULT_TILE_SIZE
            && self.runtime.shares_memory();
        let inline = alone.then(|| self.runtime.to_inline());
        inline.as_ref().unwrap_or(self.runtime).scope(submit)?
    }
}
