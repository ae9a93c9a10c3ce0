//! The memory of a scope's handles, in pages that are reused once all their handles are released.

use std::panic::{self, AssertUnwindSafe};
use std::ptr::NonNull;
use std::thread;

use bumpalo::Bump;

use super::users::Users;
use super::{Data, DataId, Storage, first_panic};

/// Handles per page. One that is never released keeps its whole page, of about 40 KiB.
const PAGE: usize = 256;
/// Pages kept between scopes: the tiles of a matrix of order 16,384.
const KEPT_PAGES: usize = 256;

/// What the submitter knows about a handle. It never needs to read the workers' [`Data`].
pub(super) struct Entry {
    pub(super) data: NonNull<Data>,
    pub(super) users: Users,
    /// Twice the stamp of the last task to name the handle, plus one if that task writes it.
    pub(super) named: u64,
    pub(super) storage: Storage,
    pub(super) plain: bool,
    pub(super) released: bool,
    needs_freeing: bool,
}

impl Entry {
    pub(super) fn data(&self) -> &Data {
        // SAFETY: the data is in the arena of the page that holds this entry.
        unsafe { self.data.as_ref() }
    }
}

#[derive(Default)]
struct Page {
    entries: Vec<Entry>,
    /// Holds each entry's `Data`, and the values that the scope owns.
    arena: Bump,
    released: usize,
}

impl Page {
    fn emptied(mut self) -> Self {
        self.entries.clear();
        self.arena.reset();
        Self { released: 0, ..self }
    }
}

#[derive(Default)]
pub(super) struct Pages {
    /// By `DataId / PAGE`. A page whose memory has been reused has no entries.
    pages: Vec<Page>,
    len: usize,
    /// Pages whose handles are all released, though tasks in flight may still use them.
    draining: Vec<usize>,
    spare: Vec<Page>,
}

impl Pages {
    #[inline]
    pub(super) fn len(&self) -> usize {
        self.len
    }

    /// `None` if the handle's page has been reused.
    pub(super) fn get(&self, id: DataId) -> Option<&Entry> {
        self.pages.get(id.index() / PAGE)?.entries.get(id.index() % PAGE)
    }

    #[inline]
    pub(super) fn get_mut(&mut self, id: DataId) -> Option<&mut Entry> {
        self.pages.get_mut(id.index() / PAGE)?.entries.get_mut(id.index() % PAGE)
    }

    /// Adds the data that `make` makes, for which it may use the page's arena.
    #[inline]
    pub(super) fn push(&mut self, make: impl FnOnce(&Bump) -> Data) {
        if self.len.is_multiple_of(PAGE) {
            self.pages.push(self.spare.pop().unwrap_or_default());
        }
        let Page { entries, arena, .. } = &mut self.pages[self.len / PAGE];
        let data = arena.alloc(make(arena));
        entries.push(Entry {
            users: Users::NONE,
            named: 0,
            storage: data.storage(),
            plain: data.plain_bytes().is_some(),
            released: false,
            needs_freeing: data.needs_freeing(),
            data: data.into(),
        });
        self.len += 1;
    }

    /// Marks the handle released. False if it already was.
    pub(super) fn release(&mut self, id: DataId) -> bool {
        let Some(entry) = self.get_mut(id).filter(|entry| !entry.released) else { return false };
        entry.released = true;
        let page = &mut self.pages[id.index() / PAGE];
        page.released += 1;
        if page.released == PAGE {
            self.draining.push(id.index() / PAGE);
        }
        true
    }

    /// When a page is about to be added, takes back those whose handles are all `unused`.
    #[inline]
    pub(super) fn reuse(&mut self, unused: impl Fn(Users) -> bool) {
        if !self.len.is_multiple_of(PAGE) {
            return;
        }
        let is_gone = |entry: &Entry| unused(entry.users) && !entry.data().holds_memory();
        self.draining.retain(|&index| {
            let drained = self.pages[index].entries.iter().rev().all(is_gone);
            if drained {
                self.spare.push(std::mem::take(&mut self.pages[index]).emptied());
            }
            !drained
        });
    }

    /// Drops what the scope still owns, and returns the first panic of a destructor.
    ///
    /// # Safety
    /// No task may be in flight.
    pub(super) unsafe fn clear(&mut self) -> thread::Result<()> {
        let mut dropped = Ok(());
        for entry in
            self.pages.iter().flat_map(|page| &page.entries).filter(|entry| entry.needs_freeing)
        {
            // SAFETY: by the contract nobody is using the data, and its entry goes next.
            let free = || unsafe { entry.data().free() };
            dropped = first_panic(dropped, panic::catch_unwind(AssertUnwindSafe(free)));
        }
        let used = self.pages.drain(..).rev().filter(|page| !page.entries.is_empty());
        self.spare.extend(used.map(Page::emptied));
        self.spare.truncate(KEPT_PAGES);
        self.draining.clear();
        self.len = 0;
        dropped
    }
}
