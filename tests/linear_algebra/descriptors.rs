//! A back end that knows tasks by their descriptors alone gets the results that their bodies get.

use std::sync::Arc;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

use tilerun::{C64, Cholesky, Context, Error, Lu, Matrix, Pivoting, Qr, Runtime, Triangle};
use tilerun_algorithms::descriptor::{self, Block, Descriptor, Element, Operation};
use tilerun_runtime::backend::{Backend, Done, Draft, Goal, Graph, Ready, Session, Worker};
use tilerun_tile_kernels::{MatMut, MatRef, Part, Reflectors, Side, kernels};

#[derive(Default)]
struct Interpreter {
    /// How many tasks it has done of each operation.
    counts: Arc<[AtomicUsize; 5]>,
}

struct Interpreting<'a> {
    counts: &'a [AtomicUsize; 5],
    worker: Worker,
}

impl Backend for Interpreter {
    fn name(&self) -> &'static str {
        "interpreter"
    }

    fn policy_name(&self) -> &str {
        "in order"
    }

    fn workers(&self) -> usize {
        1
    }

    fn reads_descriptors(&self) -> bool {
        true
    }

    fn open(
        &self,
        scope: &mut dyn FnMut(&mut Graph, &mut dyn Session),
    ) -> Result<(), tilerun_runtime::Error> {
        let mut graph = Graph::new(1);
        let worker = graph.worker(0);
        scope(&mut graph, &mut Interpreting { counts: &self.counts, worker });
        Ok(())
    }
}

// SAFETY: one graph and its one worker; every draft is inserted, and finished, at once.
unsafe impl Session for Interpreting<'_> {
    fn submit(&mut self, graph: &mut Graph, task: Draft) {
        let task = graph.insert(task).expect("all earlier tasks have finished");
        let done = match Descriptor::of(&task).filter(|_| !self.worker.is_cancelled(&task)) {
            Some(descriptor) => self.interpret(&descriptor.clone(), task),
            None => self.worker.run(task),
        };
        self.worker.finish(done, |_, _| unreachable!("no task waits"));
    }

    fn drive(&mut self, _: &mut Graph, _: Goal) {}
}

impl Interpreting<'_> {
    fn interpret(&self, descriptor: &Descriptor, task: Ready) -> Done {
        assert_eq!(descriptor.element, Element::C64);
        let bytes = |at: usize| task.operands()[at].data().bytes().unwrap().as_ptr();
        // SAFETY: a ready task may read its operands.
        let values = |at: usize| bytemuck::cast_slice(unsafe { &*bytes(at) });
        let read = |block: &Block, i, j| {
            let tile = MatRef::<C64>::from_tile(values(block.operand(i, j)), block.shape(i, j));
            if block.conjugated { tile.conjugated() } else { tile }
        };
        let write = |block: &Block, i, j| {
            // SAFETY: it may write these, and one view of each is in use at a time.
            let values = bytemuck::cast_slice_mut(unsafe { &mut *bytes(block.operand(i, j)) });
            MatMut::<C64>::from_tile(values, block.shape(i, j))
        };
        let (reads, c) = (&descriptor.reads, &descriptor.writes[0]);
        let product = |alpha: C64, beta: C64, part: Part| {
            for (i, j) in (0..c.rows()).flat_map(|i| (0..c.cols()).map(move |j| (i, j))) {
                let mut c = write(c, i, j);
                let places = (0..c.rows()).flat_map(|r| (0..c.cols()).map(move |s| (r, s)));
                for (r, s) in places.filter(|&(r, s)| part.contains(r, s)).collect::<Vec<_>>() {
                    let pairs = (0..reads[0].cols())
                        .map(|k| (read(&reads[0], i, k), read(&reads[1], j, k)));
                    let terms = pairs
                        .flat_map(|(a, b)| (0..a.cols()).map(move |k| a.at(r, k) * b.at(s, k)));
                    let old = if beta == C64::ZERO { beta } else { beta * c[(r, s)] };
                    c[(r, s)] = alpha * terms.sum::<C64>() + old;
                }
            }
        };
        let kind = match descriptor.operation {
            Operation::Gemm { alpha, beta } => {
                product(alpha, beta, Part::Full);
                0
            }
            Operation::Herk { alpha, beta, form } => {
                product(alpha, beta, form.triangle.into());
                1
            }
            Operation::Triangular { action, form } => {
                let n = c.shape(0, 0).cols;
                for i in 0..c.rows() {
                    let a = read(&reads[0], 0, 0).slice(..n, ..n);
                    kernels().triangular(action, Side::Right, a, form, write(c, i, 0));
                }
                2
            }
            Operation::Potrf { first_column } => {
                if let Err(column) = kernels().potrf(write(c, 0, 0)) {
                    let error = descriptor::not_positive_definite(&task, first_column + column);
                    return self.worker.fail(task, error);
                }
                3
            }
            Operation::Ssrfb { adjoint } => {
                for i in 0..c.rows() {
                    let t_factors = values(descriptor.first_extra() + i);
                    let q = Reflectors { top: None, below: &[read(&reads[0], i, 0)], t_factors };
                    let c = &mut [write(&descriptor.writes[1], 0, 0), write(c, i, 0)];
                    kernels().reflect(&q, adjoint, c, &[]);
                }
                4
            }
            _ => return self.worker.run(task),
        };
        self.counts[kind].fetch_add(1, Relaxed);
        self.worker.complete(task)
    }
}

const ORDER: usize = 37;

fn definite() -> Matrix<C64> {
    Matrix::from_fn(ORDER, ORDER, |i, j| {
        let (sum, difference) = ((i + j) as f64, i as f64 - j as f64);
        C64::new(sum.cos() + if i == j { 60.0 } else { 0.0 }, (sum * difference).sin())
    })
    .unwrap()
}

#[test]
fn descriptors_are_enough_to_factor_and_solve() {
    let interpreter = Interpreter::default();
    let (counts, runtime) = (Arc::clone(&interpreter.counts), Runtime::new(interpreter));
    let (a, context) = (definite(), Context::new(&runtime, 8.try_into().unwrap()));
    let solutions = [
        Cholesky::with(context, &a, Triangle::Lower).unwrap().solve(&a),
        Cholesky::with(context, &a, Triangle::Upper).unwrap().solve(&a),
        Lu::with(context, &a, Pivoting::Partial).unwrap().solve(&a),
        Qr::with(context, &a).unwrap().solve(&a),
    ];
    for x in solutions.map(Result::unwrap) {
        for (i, j) in (0..ORDER).flat_map(|i| (0..ORDER).map(move |j| (i, j))) {
            assert!((x[(i, j)] - f64::from(i == j)).norm() < 1e-13);
        }
    }
    assert!(counts.iter().all(|count| count.load(Relaxed) > 0), "{counts:?}");
}

#[test]
fn a_back_end_can_report_the_pivot_that_fails() {
    let (runtime, mut a) = (Runtime::new(Interpreter::default()), definite());
    a[(19, 19)] = -C64::ONE;
    let factors =
        Cholesky::with(Context::new(&runtime, 8.try_into().unwrap()), &a, Triangle::Lower);
    assert!(matches!(factors, Err(Error::NotPositiveDefinite { column: 19 })));
}
