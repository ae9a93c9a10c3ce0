//! DMA commands: which ones the Cell accepts, how any range is cut into them, and the copy itself.

use std::ptr::NonNull;

use smallvec::{SmallVec, smallvec};

pub(crate) const QUADWORD: usize = 16;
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

/// One transfer, or a list of them, which are adjacent at both ends.
#[derive(Clone, Debug)]
pub(crate) struct Command {
    pub(crate) direction: Direction,
    pub(crate) tag: Tag,
    local: usize,
    main: NonNull<u8>,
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
            let command = Self { direction, tag, local, main, sizes };
            done += command.bytes();
            Some(command)
        })
    }

    pub(crate) fn bytes(&self) -> usize {
        self.sizes.iter().sum()
    }

    /// Whether the Cell would accept the command, with `store_bytes` of local store.
    pub(crate) fn check(&self, store_bytes: usize) -> Result<(), Violation> {
        let require = |holds: bool, violation| if holds { Ok(()) } else { Err(violation) };
        require(self.tag < TAGS, Violation::Tag)?;
        require(self.sizes.len() <= MAX_LIST, Violation::ListLength)?;
        require(self.main.addr().get() % QUADWORD == self.local % QUADWORD, Violation::Alignment)?;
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
        let (local, main) = (&mut store[self.local..][..self.bytes()], self.main.as_ptr());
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

    /// A get from an address that is never followed.
    pub(crate) fn get(tag: Tag, local: usize, main: usize, sizes: &[usize]) -> Command {
        let main = NonNull::new(std::ptr::without_provenance_mut(4096 + main)).unwrap();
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
    fn any_range_is_covered_exactly_by_legal_commands() {
        for skew in 0..QUADWORD {
            for len in (0..70).chain([16384, 16385, 70_001]) {
                let main = NonNull::slice_from_raw_parts(get(0, 0, skew, &[]).main, len);
                let mut end = skew;
                for command in Command::covering(Direction::Get, 0, skew, main) {
                    assert_eq!(command.check(STORE), Ok(()));
                    assert_eq!((command.local, command.main.addr().get()), (end, 4096 + end));
                    end += command.bytes();
                }
                assert_eq!(end, skew + len);
            }
        }
    }
}
