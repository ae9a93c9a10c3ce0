//! DMA commands: which ones the Cell accepts, how any range is cut into them, and the copy itself.

use std::ptr::NonNull;

use smallvec::{SmallVec, smallvec};

pub(crate) const QUADWORD: usize = 16;
/// Memory is read and written in aligned lines of this many bytes.
pub(crate) const LINE: usize = 128;
const MAX_TRANSFER: usize = 16 * 1024;
const MAX_LIST: usize = 2048;
pub(crate) const TAGS: u8 = 32;

/// Names a group of commands whose end can be awaited.
pub(crate) type Tag = u8;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Direction {
    /// Into the local store.
    Get,
    /// Out of it.
    Put,
}

/// The end of a command that is in main memory.
#[derive(Clone, Copy, Debug)]
enum Main {
    /// The transfers are adjacent from here on.
    At(NonNull<u8>),
    /// They are whole quadwords in lines of this many bytes together, and are only timed.
    Scattered(usize),
}

/// One transfer, or a list of them, which are adjacent in the local store.
#[derive(Clone, Debug)]
pub(crate) struct Command {
    pub(crate) direction: Direction,
    pub(crate) tag: Tag,
    local: usize,
    main: Main,
    sizes: SmallVec<[usize; 4]>,
}

/// The rule that a command breaks. A real SPE would stop with a bus error.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Violation {
    Size,
    Alignment,
    Tag,
    ListLength,
    OutsideStore,
}

impl Command {
    /// The legal commands that move `main` to or from the local address `local`, which must lie
    /// at the same place in its quadword: scalars up to a boundary, one list, and scalars again.
    pub(crate) fn covering(
        direction: Direction,
        tag: Tag,
        local: usize,
        main: NonNull<[u8]>,
    ) -> impl Iterator<Item = Self> {
        let mut done = 0;
        std::iter::from_fn(move || {
            let (local, left) = (local + done, main.len() - done);
            let sizes = if local.is_multiple_of(QUADWORD) && left >= QUADWORD {
                let body = (left - left % QUADWORD).min(MAX_LIST * MAX_TRANSFER);
                (0..body).step_by(MAX_TRANSFER).map(|at| MAX_TRANSFER.min(body - at)).collect()
            } else {
                let fits = |&size: &usize| size <= left && local.is_multiple_of(size);
                smallvec![[8, 4, 2, 1].into_iter().find(fits)?]
            };
            let main = main.cast::<u8>().map_addr(|address| address.saturating_add(done));
            let command = Self { direction, tag, local, main: Main::At(main), sizes };
            done += command.bytes();
            Some(command)
        })
    }

    /// The lists for some runs of whole quadwords, which lie in `memory_bytes` of lines.
    pub(crate) fn gathering(
        direction: Direction,
        tag: Tag,
        mut local: usize,
        (runs, run_bytes): (usize, usize),
        memory_bytes: usize,
    ) -> impl Iterator<Item = Self> {
        let run =
            (0..run_bytes).step_by(MAX_TRANSFER).map(move |at| MAX_TRANSFER.min(run_bytes - at));
        let mut elements = std::iter::repeat_n(run, runs).flatten();
        std::iter::from_fn(move || {
            let sizes: SmallVec<_> = elements.by_ref().take(MAX_LIST).collect();
            let bytes = Some(sizes.iter().sum::<usize>()).filter(|&bytes| bytes > 0)?;
            let main = Main::Scattered(memory_bytes * bytes / (runs * run_bytes));
            local += bytes;
            Some(Self { direction, tag, local: local - bytes, main, sizes })
        })
    }

    /// The bytes for which it holds main memory.
    pub(crate) fn memory_bytes(&self) -> usize {
        if let Main::Scattered(bytes) = self.main { bytes } else { self.bytes() }
    }

    pub(crate) fn bytes(&self) -> usize {
        self.sizes.iter().sum()
    }

    /// Whether the Cell would accept the command, with `store_bytes` of local store.
    pub(crate) fn check(&self, store_bytes: usize) -> Result<(), Violation> {
        let require = |holds: bool, violation| if holds { Ok(()) } else { Err(violation) };
        require(self.tag < TAGS, Violation::Tag)?;
        require(self.sizes.len() <= MAX_LIST, Violation::ListLength)?;
        let skew = if let Main::At(main) = self.main { main.addr().get() % QUADWORD } else { 0 };
        require(skew == self.local % QUADWORD, Violation::Alignment)?;
        let mut local = self.local;
        for &size in &self.sizes {
            let whole = size.is_multiple_of(QUADWORD) && (QUADWORD..=MAX_TRANSFER).contains(&size);
            require(whole || matches!(size, 1 | 2 | 4 | 8), Violation::Size)?;
            require(local.is_multiple_of(size.min(QUADWORD)), Violation::Alignment)?;
            local += size;
        }
        require(local <= store_bytes, Violation::OutsideStore)
    }

    /// Moves the bytes.
    ///
    /// # Safety
    /// The range of main memory must still be allocated, and nobody may be writing it. For a put it
    /// must be writable, with no reference to it in use.
    pub(crate) unsafe fn perform(&self, store: &mut [u8]) {
        let Main::At(main) = self.main else { return };
        let (local, main) = (&mut store[self.local..][..self.bytes()], main.as_ptr());
        // SAFETY: by the contract; and a local store is no part of main memory.
        unsafe {
            match self.direction {
                Direction::Get => main.copy_to_nonoverlapping(local.as_mut_ptr(), local.len()),
                Direction::Put => main.copy_from_nonoverlapping(local.as_ptr(), local.len()),
            }
        }
    }
}

#[cfg(test)]
pub(super) mod tests {
    use super::*;

    const STORE: usize = 256 * 1024;

    /// An address that is never followed.
    fn address(offset: usize) -> NonNull<u8> {
        NonNull::new(std::ptr::without_provenance_mut(4096 + offset)).unwrap()
    }

    pub(crate) fn get(tag: Tag, local: usize, main: usize, sizes: &[usize]) -> Command {
        let main = Main::At(address(main));
        Command { direction: Direction::Get, tag, local, main, sizes: sizes.into() }
    }

    #[test]
    fn each_rule_of_the_hardware_is_enforced() {
        for (command, verdict) in [
            (get(31, 0, 32, &[16384, 16]), Ok(())),
            (get(0, 12, 28, &[4]), Ok(())),
            (get(0, 0, 0, &[16; 2048]), Ok(())),
            (get(0, 0, 0, &[16; 2049]), Err(Violation::ListLength)),
            (get(0, 0, 0, &[16400]), Err(Violation::Size)),
            (get(0, 0, 0, &[24]), Err(Violation::Size)),
            (get(0, 0, 0, &[3]), Err(Violation::Size)),
            (get(0, 8, 8, &[16]), Err(Violation::Alignment)),
            (get(0, 2, 2, &[4]), Err(Violation::Alignment)),
            (get(0, 4, 8, &[4]), Err(Violation::Alignment)),
            (get(32, 0, 0, &[16]), Err(Violation::Tag)),
            (get(0, STORE - 16, 0, &[32]), Err(Violation::OutsideStore)),
        ] {
            assert_eq!(command.check(STORE), verdict, "{command:?}");
        }
    }

    #[test]
    fn many_or_long_runs_are_gathered_by_legal_lists() {
        for (runs, lists) in [((5000, 16), 3), ((3, 40_000), 1)] {
            let commands = Vec::from_iter(Command::gathering(Direction::Get, 0, 128, runs, 0));
            assert!(commands.iter().all(|command| command.check(STORE).is_ok()));
            let last = &commands[commands.len() - 1];
            assert_eq!((commands.len(), last.local + last.bytes()), (lists, 128 + runs.0 * runs.1));
        }
    }

    #[test]
    fn any_range_is_covered_exactly_by_legal_commands() {
        for skew in 0..QUADWORD {
            for len in (0..70).chain([16384, 16385, 70_001]) {
                let main = NonNull::slice_from_raw_parts(address(skew), len);
                let mut end = skew;
                for command in Command::covering(Direction::Get, 0, skew, main) {
                    assert_eq!(command.check(STORE), Ok(()));
                    assert!(matches!(command.main, Main::At(main) if main == address(end)));
                    assert_eq!(command.local, end);
                    end += command.bytes();
                }
                assert_eq!(end, skew + len);
            }
        }
    }
}
