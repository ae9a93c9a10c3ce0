//! Tasks on the caller's own memory, which pass through a local store block by block.
//!
//! Each step gathers its blocks with DMA lists while the step before computes, and scatters its
//! result. The lists are checked and timed as any other command, but move nothing: the body runs
//! in place, where its sums are cut as on the host, and so gives the host's bits.

use smallvec::{SmallVec, smallvec};
use tilerun_algorithms::stream::{Extent, Stream, Sweep};
use tilerun_runtime::backend::Mode;
use tilerun_tile_kernels::chunks;

use crate::hardware::dma::{Command, Direction, LINE, QUADWORD, Tag};
use crate::hardware::mfc::Mfc;
use crate::time::{Nanos, nanos};

/// The sides of a block, of which the first that fits is taken.
const SIDES: [usize; 5] = [64, 32, 16, 8, 4];

/// One block, as runs of adjacent bytes.
#[derive(Clone, Copy)]
struct List {
    runs: usize,
    /// Enough whole quadwords for any of the runs.
    run_bytes: usize,
    /// The bytes of all the lines of memory that it touches.
    memory_bytes: usize,
}

impl List {
    /// The `rows` and `cols` of a matrix that begins a line, and whose elements have `size` bytes.
    fn new(matrix: Extent, size: usize, sides: [std::ops::Range<usize>; 2]) -> Self {
        let [fast, slow] = if matrix.runs_down() { [0, 1] } else { [1, 0] };
        let [step, stride] = [fast, slow].map(|axis| matrix.steps[axis] * size);
        let (mut len, mut count) = (sides[fast].len(), sides[slow].len());
        let first = sides[fast].start * step + sides[slow].start * stride;
        if stride == len * step {
            (len, count) = (len * count, 1);
        }
        let (each, run) = if step == size { (1, len * size) } else { (len, size) };
        let starts = (0..count).flat_map(|j| (0..each).map(move |i| first + j * stride + i * step));
        let (mut list, mut next_line) =
            (Self { runs: each * count, run_bytes: 0, memory_bytes: 0 }, 0);
        for start in starts {
            list.run_bytes =
                list.run_bytes.max((start % QUADWORD + run).next_multiple_of(QUADWORD));
            let end = (start + run).div_ceil(LINE);
            list.memory_bytes += LINE * end.saturating_sub(next_line.max(start / LINE));
            next_line = end;
        }
        list
    }

    fn local_bytes(&self) -> usize {
        self.runs * self.run_bytes
    }
}

struct Step {
    gets: SmallVec<[List; 3]>,
    put: Option<List>,
    /// Its share of the task's time.
    operations: usize,
}

/// The steps of a task.
pub(crate) struct Plan {
    steps: Vec<Step>,
    /// The local store that one step needs. There are two such buffers.
    buffer_bytes: usize,
}

impl Plan {
    /// The plan with the largest blocks that `room` bytes can double-buffer.
    pub(crate) fn new(stream: &Stream, room: usize) -> Option<Self> {
        let size = stream.element_bytes;
        SIDES.into_iter().find_map(|side| {
            let mut plan = Self { steps: Vec::new(), buffer_bytes: 0 };
            for sweep in &stream.sweeps {
                match *sweep {
                    Sweep::Pass(matrix, mode) => plan.add_pass((matrix, mode), size, side),
                    Sweep::Product([a, b, c], mode) => {
                        plan.add_product([a, b, c], mode, size, side)
                    }
                }
            }
            (plan.scratch_bytes() <= room).then_some(plan)
        })
    }

    /// Blocks as large as a tile, in the longest runs that there are.
    fn add_pass(&mut self, (matrix, mode): (Extent, Mode), size: usize, side: usize) {
        let matrix = if matrix.runs_down() { matrix } else { matrix.transposed() };
        let height = matrix.rows.clamp(1, side * side);
        for cols in chunks(0..matrix.cols, side * side / height) {
            for rows in chunks(0..matrix.rows, height) {
                let (operations, list) =
                    (rows.len() * cols.len(), List::new(matrix, size, [rows, cols.clone()]));
                let gets = mode.reads().then_some(list).into_iter().collect();
                self.buffer_bytes = self.buffer_bytes.max(list.local_bytes());
                self.steps.push(Step { gets, put: mode.writes().then_some(list), operations });
            }
        }
    }

    /// Each block of C stays while the blocks of A and B go by.
    fn add_product(&mut self, [a, b, c]: [Extent; 3], mode: Mode, size: usize, side: usize) {
        for cols in chunks(0..c.cols, side) {
            for rows in chunks(0..c.rows, side) {
                let result = List::new(c, size, [rows.clone(), cols.clone()]);
                for terms in chunks(0..a.cols, side) {
                    let left = List::new(a, size, [rows.clone(), terms.clone()]);
                    let right = List::new(b, size, [terms.clone(), cols.clone()]);
                    let all = [left, right, result].iter().map(List::local_bytes).sum();
                    self.buffer_bytes = self.buffer_bytes.max(all);
                    let mut gets: SmallVec<_> = smallvec![left, right];
                    gets.extend((terms.start == 0 && mode.reads()).then_some(result));
                    let operations = 2 * rows.len() * cols.len() * terms.len();
                    self.steps.push(Step {
                        gets,
                        put: (terms.end == a.cols).then_some(result),
                        operations,
                    });
                }
            }
        }
    }

    pub(crate) fn scratch_bytes(&self) -> usize {
        2 * self.buffer_bytes
    }

    /// The bytes that pass through the local store.
    pub(crate) fn bytes(&self) -> usize {
        self.steps
            .iter()
            .flat_map(|step| step.gets.iter().chain(&step.put))
            .map(List::local_bytes)
            .sum()
    }
}

/// How far an SPE has come with a plan.
pub(crate) struct Progress {
    plan: Plan,
    /// The address and the tag of each buffer.
    buffers: [(usize, Tag); 2],
    nanos_per_operation: f64,
    operations_done: usize,
    /// The steps whose gets have been issued, and those that have been computed.
    fetched: usize,
    computed: usize,
    is_computing: bool,
}

/// What a streaming SPE does next.
pub(crate) enum Next {
    Transfer(Vec<Command>),
    Compute(Nanos),
    Wait,
    Finish,
}

impl Progress {
    /// The start of a plan whose steps take `duration` in all, with its buffers at `scratch`.
    pub(crate) fn new(plan: Plan, duration: Nanos, scratch: usize, mfc: &mut Mfc) -> Self {
        let operations: usize = plan.steps.iter().map(|step| step.operations).sum();
        Self {
            buffers: [0, 1].map(|k| (scratch + k * plan.buffer_bytes, mfc.next_tag())),
            nanos_per_operation: duration as f64 / operations.max(1) as f64,
            plan,
            operations_done: 0,
            fetched: 0,
            computed: 0,
            is_computing: false,
        }
    }

    /// `staged` steps may have their gets under way, with the one that is about to compute.
    pub(crate) fn next(&mut self, staged: usize, mfc: &Mfc) -> Next {
        let is_moving = |step: usize| mfc.pending(self.buffers[step % 2].1).is_some();
        if self.is_computing || mfc.is_full() {
            Next::Wait
        } else if self.fetched < self.plan.steps.len().min(self.computed + staged) {
            self.fetched += 1;
            Next::Transfer(self.commands(Direction::Get, self.fetched - 1))
        } else if let Some(step) = self.plan.steps.get(self.computed) {
            if is_moving(self.computed) {
                return Next::Wait;
            }
            let time = |operations: usize| nanos(operations as f64 * self.nanos_per_operation);
            let before = time(self.operations_done);
            (self.is_computing, self.operations_done) =
                (true, self.operations_done + step.operations);
            Next::Compute(time(self.operations_done) - before)
        } else if is_moving(0) || is_moving(1) {
            Next::Wait
        } else {
            Next::Finish
        }
    }

    /// Ends the step that was computing, and gives its puts.
    pub(crate) fn end_step(&mut self) -> Vec<Command> {
        (self.is_computing, self.computed) = (false, self.computed + 1);
        self.commands(Direction::Put, self.computed - 1)
    }

    fn commands(&self, direction: Direction, step: usize) -> Vec<Command> {
        let (Step { gets, put, .. }, (mut local, tag)) =
            (&self.plan.steps[step], self.buffers[step % 2]);
        let mut commands = Vec::new();
        for list in if direction == Direction::Get { gets } else { put.as_slice() } {
            let runs = (list.runs, list.run_bytes);
            commands.extend(Command::gathering(direction, tag, local, runs, list.memory_bytes));
            local += list.local_bytes();
        }
        commands
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_list_has_a_run_for_each_column_and_pays_for_whole_lines() {
        let list = |steps, rows, cols| {
            let list = List::new(Extent { rows: 1000, cols: 1000, steps }, 8, [rows, cols]);
            (list.runs, list.run_bytes, list.memory_bytes)
        };
        assert_eq!(list([1, 1024], 64..128, 3..67), (64, 512, 64 * 512));
        assert_eq!(list([1024, 1], 3..67, 64..128), (64, 512, 64 * 512));
        assert_eq!(list([1, 1001], 0..64, 1..3), (2, 528, 2 * 640));
        assert_eq!(list([1, 1000], 0..1000, 0..2), (1, 16000, 16000));
        assert_eq!(list([2, 2000], 0..64, 0..1), (64, 16, 1024));
        assert_eq!(list([100, 100_000], 0..64, 0..1), (64, 16, 64 * 128));
    }
}
