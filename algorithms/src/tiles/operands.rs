//! Blocks as the operands of a task: handles go in, and the body gets views.

use std::array::from_fn;

use smallvec::SmallVec;
use tilerun_runtime::Handle;
use tilerun_runtime::operands;
use tilerun_tile_kernels::{Layout, MatMut, MatRef, Scalar, TileShape};

use super::block::Tiles;
use super::numbers::Entries;
use super::shared::View;
use crate::descriptor::Block;

/// The tiles of a block that a body reads, row after row.
pub(crate) type Refs<'t, T> = SmallVec<[MatRef<'t, T>; 2]>;
/// The tiles of a block that a body writes, row after row.
pub(crate) type Muts<'t, T> = SmallVec<[MatMut<'t, T>; 2]>;

/// A block has handles of two kinds, but never of both.
type Handles<'a, 's, D> = Entries<'a, Handle<'s, D>>;
type Inputs<'t, 's, T> = (operands::Refs<'t, [T]>, operands::Refs<'t, View<'s, T>>);
type Outputs<'t, 's, T> = (operands::Muts<'t, [T]>, operands::Muts<'t, View<'s, T>>);

/// What a body needs to make views of the tiles of one block. It travels with the task.
#[derive(Clone, Copy)]
pub(crate) struct Shapes {
    /// For the rows and the columns of the block: how many tiles, and the sides of the first, the
    /// middle ones, and the last.
    sides: [[u32; 4]; 2],
    /// That of the tiles as the block sees them.
    layout: Layout,
    transposed: bool,
    conjugated: bool,
}

impl Shapes {
    /// The block in a descriptor, if its tiles are the operands from `first` on.
    pub fn block(self, first: usize) -> Block {
        Block { first, sides: self.sides, layout: self.layout, conjugated: self.conjugated }
    }

    fn each(self) -> impl Iterator<Item = TileShape> {
        let sides = |[count, first, middle, last]: [u32; 4]| {
            (0..count).map(move |k| if k == 0 { first } else if k + 1 == count { last } else { middle } as usize)
        };
        sides(self.sides[0]).flat_map(move |rows| {
            sides(self.sides[1]).map(move |cols| TileShape { rows, cols, layout: self.layout })
        })
    }

    /// A tile of the stored matrix, as the block sees it.
    fn orient<T: Scalar>(self, tile: MatRef<T>) -> MatRef<T> {
        let tile = if self.transposed { tile.transposed() } else { tile };
        if self.conjugated { tile.conjugated() } else { tile }
    }

    #[inline(never)]
    fn refs<'t, T: Scalar>(self, (packed, views): Inputs<'t, '_, T>, tiles: &mut Refs<'t, T>) {
        tiles.reserve(packed.len() + views.len());
        let turned = Shapes { transposed: false, ..self };
        let packed = packed.zip(self.each()).map(|(data, shape)| MatRef::from_tile(data, shape));
        tiles.extend(packed.map(|tile| turned.orient(tile)));
        tiles.extend(views.map(|view| self.orient(view.origin.view())));
    }

    #[inline(never)]
    fn muts<'t, T: Scalar>(self, (packed, views): Outputs<'t, '_, T>, tiles: &mut Muts<'t, T>) {
        tiles.reserve(packed.len() + views.len());
        tiles.extend(packed.zip(self.each()).map(|(data, shape)| MatMut::from_tile(data, shape)));
        let views = views.map(|view| view.origin.view_mut());
        tiles.extend(views.map(|tile| if self.transposed { tile.transposed() } else { tile }));
    }
}

impl<'a, 's, T: Scalar> Tiles<'a, 's, T> {
    #[inline(never)]
    pub(crate) fn shapes(self) -> Shapes {
        let grid = &self.shared.grid;
        let sides = |axis: usize, len: usize| {
            let run = self.runs[axis];
            let side = |k: usize| {
                if run.len == 0 { 0 } else { grid.tile.min(len - run.at(k) * grid.tile) }
            };
            [run.len, side(0), grid.tile, side(run.len.saturating_sub(1))]
                .map(|number| number as u32)
        };
        let sides = self.turned((sides(0, grid.rows), sides(1, grid.cols))).into();
        let Tiles { transposed, conjugated, .. } = self;
        Shapes { sides, layout: self.layout(), transposed, conjugated }
    }

    /// Loads the tiles if a task `reads` them, and lists their handles.
    #[inline(never)] // Here and below: every kind of task would get a copy, and builds would be slow.
    pub(crate) fn handles(
        self,
        (reads, writes): (bool, bool),
        priority: i32,
    ) -> (Handles<'a, 's, [T]>, Handles<'a, 's, View<'s, T>>) {
        let (shared, numbers) = (self.shared, self.numbers());
        if reads {
            shared.load(numbers.clone(), priority);
        }
        if writes {
            shared.change(numbers.clone());
        }
        let views = if shared.packed.is_empty() { &shared.views[..] } else { &[] };
        (Entries(&shared.packed, numbers.clone()), Entries(views, numbers))
    }
}

#[inline(never)]
pub fn views<'t, A: Scalar, T: Scalar, const R: usize, const W: usize>(
    shapes: &([Shapes; R], [Shapes; W]),
    inputs: [Inputs<'t, '_, A>; R],
    outputs: [Outputs<'t, '_, T>; W],
) -> ([Refs<'t, A>; R], [Muts<'t, T>; W]) {
    let (mut reads, mut writes) = (from_fn(|_| Refs::new()), from_fn(|_| Muts::new()));
    inputs.into_iter().enumerate().for_each(|(k, lists)| shapes.0[k].refs(lists, &mut reads[k]));
    outputs.into_iter().enumerate().for_each(|(k, lists)| shapes.1[k].muts(lists, &mut writes[k]));
    (reads, writes)
}
