//! Pieces of plain data in one allocation, each of which becomes a handle.

use std::ops::{Deref, DerefMut};

use tilerun_runtime::{Buffer, Handle, Home, OutOfMemory, Pod, Runtime, Scope};

pub(crate) struct Store<E: Pod> {
    data: Memory<E>,
    pieces: Vec<Piece>,
}

pub(super) enum Memory<E: Pod> {
    Allocated(Buffer<E>),
    /// The caller's vector, from `start` on.
    Adopted {
        data: Vec<E>,
        start: usize,
    },
}

impl<E: Pod> Deref for Memory<E> {
    type Target = [E];

    #[inline]
    fn deref(&self) -> &[E] {
        match self {
            Memory::Allocated(data) => data,
            Memory::Adopted { data, start } => &data[*start..],
        }
    }
}

impl<E: Pod> DerefMut for Memory<E> {
    #[inline]
    fn deref_mut(&mut self) -> &mut [E] {
        match self {
            Memory::Allocated(data) => data,
            Memory::Adopted { data, start } => &mut data[*start..],
        }
    }
}

pub(super) struct Piece {
    /// Where it lies in `data`, if this rank is its home.
    start: Option<usize>,
    len: usize,
    home: Home,
}

impl<E: Pod + Send + Sync> Store<E> {
    /// Pieces of these lengths and homes. `allocate` is `Buffer::zeroed` or `Buffer::recycled`.
    pub fn new(
        runtime: &Runtime,
        wanted: impl ExactSizeIterator<Item = (usize, Home)>,
        allocate: fn(usize) -> Result<Buffer<E>, OutOfMemory>,
    ) -> Result<Self, OutOfMemory> {
        let (pieces, total) = Self::lay_out(runtime, wanted)?;
        Ok(Self::over(Memory::Allocated(allocate(total)?), pieces))
    }

    /// Places this rank's pieces one after another, and counts their elements.
    pub(super) fn lay_out(
        runtime: &Runtime,
        wanted: impl ExactSizeIterator<Item = (usize, Home)>,
    ) -> Result<(Vec<Piece>, usize), OutOfMemory> {
        let (mut pieces, mut total, rank) = (Vec::new(), 0usize, runtime.rank());
        let bytes = wanted.len().saturating_mul(size_of::<Piece>());
        pieces.try_reserve_exact(wanted.len()).map_err(|_| OutOfMemory { bytes })?;
        for (len, home) in wanted {
            let local = runtime.rank_of(home) == rank;
            pieces.push(Piece { start: local.then_some(total), len, home });
            total = total.saturating_add(if local { len } else { 0 });
        }
        Ok((pieces, total))
    }

    pub(super) fn over(data: Memory<E>, pieces: Vec<Piece>) -> Self {
        Store { data, pieces }
    }

    /// Gives up the caller's vector, if that is the memory, and says where the pieces start in it.
    pub(super) fn take_adopted(&mut self) -> Option<(Vec<E>, usize)> {
        let Memory::Adopted { data, start } = &mut self.data else { return None };
        Some((std::mem::take(data), *start))
    }

    /// Piece `index`, if this rank has it.
    #[inline]
    pub fn get(&self, index: usize) -> Option<&[E]> {
        let piece = &self.pieces[index];
        Some(&self.data[piece.start?..][..piece.len])
    }

    #[inline]
    pub fn get_mut(&mut self, index: usize) -> Option<&mut [E]> {
        let piece = &self.pieces[index];
        Some(&mut self.data[piece.start?..][..piece.len])
    }

    /// Every piece, or `None` for one that another rank has.
    pub fn iter_mut(&mut self) -> impl Iterator<Item = Option<&mut [E]>> {
        cut(&mut self.data, &self.pieces)
    }

    pub fn share<'s, C: FromIterator<Handle<'s, [E]>>>(&'s mut self, s: &Scope<'s>) -> C {
        let handle = |(data, piece): (Option<_>, &Piece)| match data {
            Some(data) => s.share_plain(data, piece.home),
            None => s.remote(piece.len, piece.home),
        };
        cut(&mut self.data, &self.pieces).zip(&self.pieces).map(handle).collect()
    }

    pub fn share_ref<'s, C: FromIterator<Handle<'s, [E]>>>(&'s self, s: &Scope<'s>) -> C {
        let handle = |(index, piece): (usize, &Piece)| match self.get(index) {
            Some(data) => s.share_plain_ref(data, piece.home),
            None => s.remote(piece.len, piece.home),
        };
        self.pieces.iter().enumerate().map(handle).collect()
    }
}

fn cut<'a, E>(
    mut data: &'a mut [E],
    pieces: &[Piece],
) -> impl Iterator<Item = Option<&'a mut [E]>> {
    pieces.iter().map(move |piece| piece.start.and_then(|_| data.split_off_mut(..piece.len)))
}
