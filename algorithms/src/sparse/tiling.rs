//! How supernodes are cut into tiles, and where each tile lies in the factor's one buffer.

use std::ops::Range;

use tilerun_tile_kernels::{Layout, MatRef, Scalar, TileShape};

use super::analysis::SparseAnalysis;
use super::supernodes::{Supernodes, Update};
use crate::tuning::bits;

/// The most rows in a strip of a tile, for any element type.
pub(super) const TALLEST_STRIP: usize = 16;

/// Tile (i, j) of a supernode, with i ≥ j. On the diagonal it may be taller than wide, and what
/// lies above the diagonal means nothing.
#[derive(Clone, Copy)]
pub(super) struct Tile {
    pub node: usize,
    pub i: usize,
    pub j: usize,
}

/// What one tile receives from an earlier supernode: `rows` of that times the adjoint of `cols`.
pub(super) struct Contribution {
    pub source: usize,
    pub rows: Range<usize>,
    pub cols: Range<usize>,
}

pub(super) struct Tiling {
    pub analysis: SparseAnalysis,
    pub side: usize,
    /// Where each supernode begins in the buffer, and where the last ends.
    pub starts: Vec<usize>,
    /// The rows to a multiple of which a tile is padded.
    strip: usize,
}

impl Tiling {
    pub fn new(analysis: SparseAnalysis, tile_size: usize, strip: usize) -> Tiling {
        let side =
            tile_size.saturating_mul(bits::SPARSE_TILES).min(analysis.permutation().len().max(1));
        let mut tiling = Tiling { analysis, side, starts: vec![0], strip };
        for node in 0..tiling.nodes().len() {
            let sizes = tiling.tiles(node).map(|tile| tiling.storage(tile));
            tiling.starts.push(sizes.fold(tiling.starts[node], usize::saturating_add));
        }
        tiling
    }

    #[inline]
    pub fn nodes(&self) -> &Supernodes {
        &self.analysis.0.nodes
    }

    /// The tile columns of a supernode.
    #[inline]
    pub fn across(&self, node: usize) -> usize {
        self.nodes().width(node).div_ceil(self.side)
    }

    /// The tiles of a supernode, column after column, as they are stored.
    #[inline]
    pub fn tiles(&self, node: usize) -> impl DoubleEndedIterator<Item = Tile> + use<> {
        let down = self.nodes().rows[node].len().div_ceil(self.side);
        (0..self.across(node)).flat_map(move |j| (j..down).map(move |i| Tile { node, i, j }))
    }

    /// The tiles of some supernodes, as they are stored.
    #[inline]
    pub fn tiles_of(&self, nodes: Range<usize>) -> impl DoubleEndedIterator<Item = Tile> {
        nodes.flat_map(|node| self.tiles(node))
    }

    /// Every tile, as they are stored.
    #[inline]
    pub fn all_tiles(&self) -> impl DoubleEndedIterator<Item = Tile> {
        self.tiles_of(0..self.nodes().len())
    }

    /// The rows of L that a tile holds.
    #[inline]
    pub fn rows(&self, tile: Tile) -> &[u32] {
        let rest = &self.nodes().rows[tile.node][tile.i * self.side..];
        &rest[..rest.len().min(self.side)]
    }

    /// The columns of L that a tile holds.
    #[inline]
    pub fn cols(&self, Tile { node, j, .. }: Tile) -> Range<usize> {
        let (first, width) = (self.nodes().rows[node][0] as usize, self.nodes().width(node));
        first + j * self.side..first + width.min((j + 1) * self.side)
    }

    #[inline]
    pub fn shape(&self, tile: Tile) -> TileShape {
        TileShape {
            rows: self.rows(tile).len(),
            cols: self.cols(tile).len(),
            layout: Layout::Columns,
        }
    }

    #[inline]
    pub fn storage(&self, tile: Tile) -> usize {
        self.rows(tile).len().next_multiple_of(self.strip) * self.cols(tile).len()
    }

    /// Where a tile begins in the buffer.
    #[inline]
    pub fn offset(&self, tile @ Tile { node, i, j }: Tile) -> usize {
        if i == 0 {
            return self.starts[node];
        }
        let (height, padded) =
            (self.nodes().rows[node].len(), self.side.next_multiple_of(self.strip));
        let tallest =
            height / self.side * padded + (height % self.side).next_multiple_of(self.strip);
        // Each tile column is one tile shorter than the one before.
        let left = (j * tallest - j * j.saturating_sub(1) / 2 * padded) * self.side;
        self.starts[node] + left + (i - j) * padded * self.cols(tile).len()
    }

    /// A tile, in the whole buffer.
    #[inline]
    pub fn view<'t, T: Scalar>(&self, buffer: &'t [T], tile: Tile) -> MatRef<'t, T> {
        MatRef::from_tile(&buffer[self.offset(tile)..], self.shape(tile))
    }

    /// What a tile receives from other supernodes, in the order in which it is subtracted.
    #[inline]
    pub fn contributions(&self, tile: Tile) -> impl Iterator<Item = Contribution> {
        let (rows, cols) = (self.rows(tile), self.cols(tile));
        let rows = rows[0] as usize..rows[rows.len() - 1] as usize + 1;
        self.nodes().updates[tile.node].iter().filter_map(move |&Update { source, start, end }| {
            let (source, all) = (source as usize, &self.nodes().rows[source as usize]);
            let cols = narrow(all, start as usize..end as usize, &cols)?;
            Some(Contribution { source, rows: narrow(all, cols.start..all.len(), &rows)?, cols })
        })
    }
}

/// The part of `range` in which the ascending `rows` lie within `bounds`, if there is one.
#[inline]
fn narrow(rows: &[u32], range: Range<usize>, bounds: &Range<usize>) -> Option<Range<usize>> {
    let rows = &rows[range.clone()];
    let before = |bound: usize| match rows {
        [first, ..] if *first as usize >= bound => 0,
        [.., last] if (*last as usize) < bound => rows.len(),
        _ => rows.partition_point(|&row| (row as usize) < bound),
    };
    let found = range.start + before(bounds.start)..range.start + before(bounds.end);
    (!found.is_empty()).then_some(found)
}

/// `range` cut at the multiples of `side`: the tile of each part, and its range within that.
#[inline]
pub(super) fn cut(range: Range<usize>, side: usize) -> impl Iterator<Item = (usize, Range<usize>)> {
    (range.start / side..range.end.div_ceil(side))
        .map(move |k| (k, range.start.saturating_sub(k * side)..side.min(range.end - k * side)))
}
