//! The one way in which tasks on tiles are submitted.

use std::array::from_fn;

use tilerun_runtime::operands::Args;
use tilerun_runtime::{
    Operands, Precision, Scope, TaskBuilder, overwrite_all, read_all, write_all,
};
use tilerun_tile_kernels::Scalar;

use crate::descriptor::{Descriptor, Element, Operation};
use crate::problem::{Failure, Result};
use crate::stream::{Stream, Sweep};
use crate::tiles::{Muts, Refs, Shapes, Tiles, views};
use crate::workspace::staggered;

/// Submits operations, with what the scheduler should know about them.
#[derive(Clone, Copy)]
pub(crate) struct Tasks {
    priority: i32,
    place: Option<usize>,
    pub(super) from_c: bool,
}

impl Tasks {
    /// Tasks that may run anywhere, in their turn.
    pub const ANY: Tasks = Tasks { priority: 0, place: None, from_c: false };

    /// Tasks that a static schedule gives to one worker. It deals out places 0, 1, 2, … in a cycle.
    pub fn at(self, place: usize) -> Tasks {
        Tasks { place: Some(place), ..self }
    }

    /// Lets the sums of `C -= A·B` start from C, which is faster, and good enough in a factorization.
    pub fn updating(self) -> Tasks {
        Tasks { from_c: true, ..self }
    }

    /// Puts the tasks ahead of others if they are on the critical path.
    pub fn critical(self, critical: bool) -> Tasks {
        Tasks { priority: i32::from(critical), ..self }
    }

    /// Puts the tasks behind those of an earlier `front`, and behind all that have none.
    pub fn in_front(self, front: usize) -> Tasks {
        Tasks { priority: -i32::try_from(front).unwrap_or(i32::MAX), ..self }
    }

    /// One task of this many multiplications and additions, each counted once even if it is complex.
    /// In its label, `step` follows the place of the first written tile.
    pub fn task(self, kind: &'static str, step: usize, operations: f64) -> Task {
        Task {
            tasks: self,
            kind,
            step,
            operations,
            overwrites: false,
            operation: None,
            scratch: 0,
            sweep: None,
        }
    }
}

/// The product of some sides of matrices, for a count of operations.
pub fn volume<const N: usize>(sides: [usize; N]) -> f64 {
    sides.iter().map(|&side| side as f64).product()
}

pub(super) fn precision<T: Scalar>() -> Precision {
    if size_of::<T::Real>() == 4 { Precision::Single } else { Precision::Double }
}

/// A complex operation counts as four real ones.
pub(super) fn flops<T: Scalar>(operations: f64) -> f64 {
    if T::COMPLEX { 4.0 * operations } else { operations }
}

/// A task of this many operations on `T`.
pub fn costed<'a, 's, T: Scalar>(
    s: &'a Scope<'s>,
    kind: &'static str,
    operations: f64,
) -> TaskBuilder<'a, 's> {
    s.task(kind).cost(flops::<T>(operations)).precision(precision::<T>())
}

/// What a task is, apart from its operands and its body.
#[derive(Clone, Copy)]
pub(crate) struct Task {
    tasks: Tasks,
    kind: &'static str,
    step: usize,
    operations: f64,
    overwrites: bool,
    operation: Option<Operation>,
    scratch: usize,
    sweep: Option<Sweep>,
}

impl Task {
    /// Says what the body computes, so that a back end may run its own code instead.
    pub fn described(self, operation: Operation) -> Task {
        Task { operation: Some(operation), ..self }
    }

    /// Says that the body touches no more of its tiles than this, so that they need not move whole.
    pub fn touching(self, sweep: Sweep) -> Task {
        Task { sweep: Some(sweep), ..self }
    }

    /// Says that the body makes a copy of this shape.
    pub fn copying<T: Scalar>(self, (rows, cols): (usize, usize)) -> Task {
        let padded = if rows == 0 { 0 } else { staggered::<T>(rows) };
        Task { scratch: padded * cols * size_of::<T>(), ..self }
    }

    /// Says whether the body writes its last block without reading it.
    pub fn overwriting(self, overwrites: bool) -> Task {
        Task { overwrites, ..self }
    }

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
        let outputs: [_; W] =
            from_fn(|k| writes[k].handles((!fresh(k), true), self.tasks.priority));
        let inputs: [_; R] = from_fn(|k| reads[k].handles((true, false), self.tasks.priority));
        let outputs: [_; W] = from_fn(|k| {
            let (packed, views) = outputs[k].clone();
            (if fresh(k) { overwrite_all(packed) } else { write_all(packed) }, write_all(views))
        });
        let inputs: [_; R] =
            from_fn(|k| (read_all(inputs[k].0.clone()), read_all(inputs[k].1.clone())));
        let shapes = (reads.map(Tiles::shapes), writes.map(Tiles::shapes));
        let task = self.builder(writes[0], &shapes.0, &shapes.1);
        task.try_offload_for_library((outputs, inputs, extra), move |(outputs, inputs, extra)| {
            let (reads, writes) = views(&shapes, inputs, outputs);
            body(reads, writes, extra).map_err(|failure| failure.0)
        });
    }

    /// The same for a body that only changes blocks.
    pub fn update<T: Scalar, E: Operands, const W: usize>(
        self,
        writes: [Tiles<T>; W],
        extra: E,
        body: impl for<'x> FnOnce([Muts<T>; W], Args<'x, E>) -> Result<(), Failure>
        + Copy
        + Send
        + 'static,
    ) {
        self.run_with::<T, T, E, 0, W>([], writes, extra, move |[], a, extra| body(a, extra));
    }

    /// The task itself, labelled with the first of the tiles `output`, for a body that takes no tiles.
    pub fn describe<'a, 's, T: Scalar>(self, output: Tiles<'a, 's, T>) -> TaskBuilder<'a, 's> {
        self.builder(output, &[], &[])
    }

    #[inline(never)]
    fn builder<'a, 's, T: Scalar>(
        self,
        output: Tiles<'a, 's, T>,
        reads: &[Shapes],
        writes: &[Shapes],
    ) -> TaskBuilder<'a, 's> {
        let (i, j) = output.corner();
        let task =
            costed::<T>(output.scope(), self.kind, self.operations).indices([i, j, self.step]);
        let task = task.priority(self.tasks.priority).place(self.tasks.place.unwrap_or(i + j));
        let task = task.scratch(self.scratch);
        if let Some(sweep) = self.sweep {
            return task.descriptor(|| Stream::new::<T>([sweep]));
        }
        let Some(operation) = self.operation else { return task };
        task.descriptor(|| descriptor(operation, output, reads, writes))
    }
}

fn descriptor<T: Scalar>(
    operation: Operation,
    output: Tiles<T>,
    reads: &[Shapes],
    writes: &[Shapes],
) -> Descriptor {
    let mut first = 0;
    let mut next = |shapes: &Shapes| {
        let block = shapes.block(first);
        first += block.rows() * block.cols();
        block
    };
    let writes = writes.iter().map(&mut next).collect();
    let (rows, cols) = output.shared.tiles().shape();
    Descriptor {
        operation,
        element: Element::of::<T>(),
        tile_size: output.tile_size(),
        shorter_side: rows.min(cols),
        reads: reads.iter().map(next).collect(),
        writes,
    }
}
