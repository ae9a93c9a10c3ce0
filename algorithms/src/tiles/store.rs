//! Segments of plain data in one allocation, each of which becomes a handle.

use std::ops::{Deref, DerefMut};

use tilerun_runtime::{Buffer, Handle, Home, OutOfMemory, Pod, Runtime, Scope};

use crate::problem::Result;
use crate::workspace::reserved;

/// `Buffer::zeroed` or `Buffer::recycled`.
pub(super) type Allocate<E> = fn(usize) -> Result<Buffer<E>, OutOfMemory>;

pub(crate) struct Store<E: Pod> {
    data: Memory<E>,
    segments: Vec<Segment>,
    /// The indices of the segments from the first in memory to the last, unless they ascend.
    order: Option<Box<[usize]>>,
}

pub(crate) enum Memory<E: Pod> {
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

pub(crate) struct Segment {
    /// Where it lies in `data`, if this rank is its home.
    start: Option<usize>,
    len: usize,
    home: Home,
}

impl<E: Pod + Send + Sync> Store<E> {
    /// Segments of these lengths and homes.
    pub fn new(
        runtime: &Runtime,
        wanted: impl ExactSizeIterator<Item = (usize, Home)>,
        allocate: Allocate<E>,
    ) -> Result<Self, OutOfMemory> {
        Self::in_order(runtime, wanted, None, allocate)
    }

    /// The same, with their indices from the first in memory to the last.
    pub fn in_order(
        runtime: &Runtime,
        wanted: impl ExactSizeIterator<Item = (usize, Home)>,
        order: Option<Box<[usize]>>,
        allocate: Allocate<E>,
    ) -> Result<Self, OutOfMemory> {
        let (mut segments, total) = Self::lay_out(runtime, wanted)?;
        let (data, mut next) = (Memory::Allocated(allocate(total)?), 0);
        for &index in order.iter().flatten() {
            if let Segment { start: Some(start), len, .. } = &mut segments[index] {
                (*start, next) = (next, next + *len);
            }
        }
        Ok(Store { data, segments, order })
    }

    /// Places this rank's segments one after another, and counts their elements.
    pub fn lay_out(
        runtime: &Runtime,
        wanted: impl ExactSizeIterator<Item = (usize, Home)>,
    ) -> Result<(Vec<Segment>, usize), OutOfMemory> {
        let (mut segments, mut total, rank) = (reserved(wanted.len())?, 0usize, runtime.rank());
        for (len, home) in wanted {
            let local = runtime.rank_of(home) == rank;
            segments.push(Segment { start: local.then_some(total), len, home });
            total = total.saturating_add(if local { len } else { 0 });
        }
        Ok((segments, total))
    }

    pub fn over(data: Memory<E>, segments: Vec<Segment>) -> Self {
        Store { data, segments, order: None }
    }

    /// Gives up the caller's vector, if that is the memory, and says where the segments start in it.
    pub fn take_adopted(&mut self) -> Option<(Vec<E>, usize)> {
        let Memory::Adopted { data, start } = &mut self.data else { return None };
        Some((std::mem::take(data), *start))
    }

    /// Segment `index`, if this rank has it.
    #[inline]
    pub fn get(&self, index: usize) -> Option<&[E]> {
        let segment = &self.segments[index];
        Some(&self.data[segment.start?..][..segment.len])
    }

    #[inline]
    pub fn get_mut(&mut self, index: usize) -> Option<&mut [E]> {
        let segment = &self.segments[index];
        Some(&mut self.data[segment.start?..][..segment.len])
    }

    /// Every segment, or `None` for one that another rank has.
    pub fn iter_mut(&mut self) -> impl Iterator<Item = Option<&mut [E]>> {
        cut(&mut self.data, &self.segments, self.order.as_deref())
    }

    pub fn share<'s, C: FromIterator<Handle<'s, [E]>>>(&'s mut self, s: &Scope<'s>) -> C {
        let handle = |(data, segment): (Option<_>, &Segment)| match data {
            Some(data) => s.share_plain(data, segment.home),
            None => s.remote(segment.len, segment.home),
        };
        cut(&mut self.data, &self.segments, self.order.as_deref())
            .zip(&self.segments)
            .map(handle)
            .collect()
    }

    pub fn share_ref<'s, C: FromIterator<Handle<'s, [E]>>>(&'s self, s: &Scope<'s>) -> C {
        let handle = |(index, segment): (usize, &Segment)| match self.get(index) {
            Some(data) => s.share_plain_ref(data, segment.home),
            None => s.remote(segment.len, segment.home),
        };
        self.segments.iter().enumerate().map(handle).collect()
    }
}

fn cut<'a, E>(
    mut data: &'a mut [E],
    segments: &[Segment],
    order: Option<&[usize]>,
) -> impl Iterator<Item = Option<&'a mut [E]>> {
    let mut next =
        move |segment: &Segment| segment.start.and_then(|_| data.split_off_mut(..segment.len));
    let mut sorted = Vec::new();
    if let Some(order) = order {
        sorted.resize_with(order.len(), || None);
        order.iter().for_each(|&index| sorted[index] = next(&segments[index]));
    }
    let all = segments.iter().enumerate();
    all.map(move |(index, segment)| {
        sorted.get_mut(index).map_or_else(|| next(segment), Option::take)
    })
}
