//! The one way in which tasks on tiles are submitted: blocks go in, and the body gets views.

use std::array::from_fn;

use smallvec::SmallVec;
use tilerun_runtime::operands::{self, Args};
use tilerun_runtime::{
    Handle, Operands, Precision, TaskBuilder, overwrite_all, read_all, write_all,
};
use tilerun_tile_kernels::{Layout, MatMut, MatRef, Scalar, TileShape};

use super::Tiles;
use super::shared::View;
use crate::error::Failure;

/// The tiles of a block that a body reads, row after row.
pub(crate) type Refs<'t, T> = SmallVec<[MatRef<'t, T>; 2]>;
/// The tiles of a block that a body writes, row after row.
pub(crate) type Muts<'t, T> = SmallVec<[MatMut<'t, T>; 2]>;

/// A block has handles of two kinds, but never of both.
type Handles<'s, D> = SmallVec<[Handle<'s, D>; 16]>;
type Inputs<'t, 's, T> = (operands::Refs<'t, [T]>, operands::Refs<'t, View<'s, T>>);
type Outputs<'t, 's, T> = (operands::Muts<'t, [T]>, operands::Muts<'t, View<'s, T>>);

/// What a task is, apart from its operands and its body.
#[derive(Clone, Copy)]
pub(crate) struct Task {
    pub kind: &'static str,
    /// Follows the place of the first written tile in the task's label.
    pub step: usize,
    /// Multiplications and additions, each counted once even if it is complex.
    pub operations: f64,
    pub priority: i32,
    pub place: Option<usize>,
    /// Whether the body writes its last block without reading it.
    pub overwrites: bool,
}

/// What a body needs to make views of the tiles of one block. It travels with the task.
#[derive(Clone, Copy)]
pub(super) struct Shapes {
    /// For the rows and the columns of the block: how many tiles, and the sides of the first, the
    /// middle ones, and the last.
    sides: [[u32; 4]; 2],
    /// That of the tiles as the block sees them.
    layout: Layout,
    transposed: bool,
    conjugated: bool,
}

impl Shapes {
    fn each(self) -> impl Iterator<Item = TileShape> {
        let sides = |[count, first, middle, last]: [u32; 4]| {
            (0..count).map(move |k| if k == 0 { first } else if k + 1 == count { last } else { middle } as usize)
        };
        sides(self.sides[0]).flat_map(move |rows| {
            sides(self.sides[1]).map(move |cols| TileShape { rows, cols, layout: self.layout })
        })
    }

    /// A tile of the stored matrix, as the block sees it.
    pub(super) fn orient<T: Scalar>(self, tile: MatRef<T>) -> MatRef<T> {
        let tile = if self.transposed { tile.transposed() } else { tile };
        if self.conjugated { tile.conjugated() } else { tile }
    }

    #[inline(never)]
    fn refs<'t, T: Scalar>(self, (packed, views): Inputs<'t, '_, T>, tiles: &mut Refs<'t, T>) {
        tiles.reserve(packed.len() + views.len());
        let turned = Shapes { transposed: false, ..self };
        tiles.extend(
            packed
                .zip(self.each())
                .map(|(data, shape)| turned.orient(MatRef::from_tile(data, shape))),
        );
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
    pub(super) fn shapes(self) -> Shapes {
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
        Shapes {
            sides,
            layout: self.layout(),
            transposed: self.transposed,
            conjugated: self.conjugated,
        }
    }

    /// Loads the tiles if a task with this `access` needs that, and lists their handles.
    #[inline(never)] // Here and below: every kind of task would get a copy, and builds would be slow.
    fn handles(
        self,
        access: (bool, bool),
        priority: i32,
    ) -> (Handles<'s, [T]>, Handles<'s, View<'s, T>>) {
        let (shared, mut packed, mut views) = (self.shared, Handles::new(), Handles::new());
        shared.prepare(self, access, priority);
        match shared.packed.is_empty() {
            true => self.for_each_number(|k| views.push(shared.views[k])),
            false => self.for_each_number(|k| packed.push(shared.packed[k])),
        }
        (packed, views)
    }
}

impl Task {
    /// Submits `body`, which reads some blocks and writes others.
    pub fn run<'s, A: Scalar, T: Scalar, const R: usize, const W: usize>(
        self,
        reads: [Tiles<'_, 's, A>; R],
        writes: [Tiles<'_, 's, T>; W],
        body: impl FnOnce([Refs<A>; R], [Muts<T>; W]) + Copy + Send + 'static,
    ) {
        self.run_with(reads, writes, (), move |reads, writes, ()| {
            body(reads, writes);
            Ok(())
        });
    }

    /// The same for a body that can fail, or has `extra` operands that are not tiles.
    pub fn run_with<'s, A: Scalar, T: Scalar, E: Operands, const R: usize, const W: usize>(
        self,
        reads: [Tiles<'_, 's, A>; R],
        writes: [Tiles<'_, 's, T>; W],
        extra: E,
        body: impl for<'x> FnOnce([Refs<A>; R], [Muts<T>; W], Args<'x, E>) -> Result<(), Failure>
        + Copy
        + Send
        + 'static,
    ) {
        let fresh = |k: usize| self.overwrites && k + 1 == W;
        let outputs: [_; W] = from_fn(|k| writes[k].handles((!fresh(k), true), self.priority));
        let inputs: [_; R] = from_fn(|k| reads[k].handles((true, false), self.priority));
        let outputs: [_; W] = from_fn(|k| {
            let (packed, views) = (outputs[k].0.iter().copied(), outputs[k].1.iter().copied());
            (if fresh(k) { overwrite_all(packed) } else { write_all(packed) }, write_all(views))
        });
        let inputs: [_; R] = from_fn(|k| {
            (read_all(inputs[k].0.iter().copied()), read_all(inputs[k].1.iter().copied()))
        });
        let shapes = (reads.map(Tiles::shapes), writes.map(Tiles::shapes));
        self.describe(writes[0]).try_offload(
            (outputs, inputs, extra),
            move |(outputs, inputs, extra)| {
                let (reads, writes) = views(&shapes, inputs, outputs);
                body(reads, writes, extra).map_err(|failure| failure.0)
            },
        );
    }

    #[inline(never)]
    fn describe<'a, 's, T: Scalar>(self, output: Tiles<'a, 's, T>) -> TaskBuilder<'a, 's> {
        let (i, j) = output.corner();
        let flops = self.operations * if T::COMPLEX { 4.0 } else { 1.0 };
        let precision =
            if size_of::<T::Real>() == 4 { Precision::Single } else { Precision::Double };
        let task =
            output.scope().task(self.kind).indices([i, j, self.step]).priority(self.priority);
        task.cost(flops).precision(precision).place(self.place.unwrap_or(i + j))
    }
}

#[inline(never)]
fn views<'t, A: Scalar, T: Scalar, const R: usize, const W: usize>(
    shapes: &([Shapes; R], [Shapes; W]),
    inputs: [Inputs<'t, '_, A>; R],
    outputs: [Outputs<'t, '_, T>; W],
) -> ([Refs<'t, A>; R], [Muts<'t, T>; W]) {
    let (mut reads, mut writes) = (from_fn(|_| Refs::new()), from_fn(|_| Muts::new()));
    inputs.into_iter().enumerate().for_each(|(k, lists)| shapes.0[k].refs(lists, &mut reads[k]));
    outputs.into_iter().enumerate().for_each(|(k, lists)| shapes.1[k].muts(lists, &mut writes[k]));
    (reads, writes)
}
