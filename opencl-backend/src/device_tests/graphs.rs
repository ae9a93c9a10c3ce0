//! Whole graphs, with the host's tasks between those of the device.

use tilerun_algorithms::{Context, Error, Pivoting, TileMatrix, graph};
use tilerun_host_backend as host;
use tilerun_runtime::{Recorder, Runtime, policy};
use tilerun_tile_kernels::{Layout, Transpose, Triangle};

use super::level3::gpu_parameters;
use super::{LEAST_MEMORY, context, elements, open, open_with, random, table, tiles};
use crate::kernels::Real;

const ORDER: usize = 6 * 64 + 9;
const SIDES: usize = 20;
const TILE_BYTES: u64 = 64 * 64 * 8;

fn definite(i: usize, j: usize) -> f64 {
    random(0)(i.min(j), i.max(j)) + if i == j { 40.0 } else { 0.0 }
}

/// The solutions of two systems, by Cholesky and by LU, in one scope.
fn solve(context: Context) -> [Vec<f64>; 2] {
    let mut a = tiles::<f64>(context, (ORDER, ORDER), Layout::Columns, definite);
    let mut b = tiles::<f64>(context, (ORDER, ORDER), Layout::Rows, random(1));
    let [mut x, mut y] = [(); 2].map(|()| tiles(context, (ORDER, SIDES), Layout::Rows, random(2)));
    let mut pivots = graph::Pivots::new(context, ORDER, ORDER).unwrap();
    let outcome = context.run([ORDER; 3], |s| {
        let (a, b, pivots) = (a.share(s), b.share(s), pivots.share(s));
        graph::cholesky(a.tiles(), Triangle::Lower)?;
        graph::cholesky_solve(a.tiles(), Triangle::Lower, x.share(s).tiles())?;
        graph::lu(b.tiles(), &pivots, Pivoting::Partial)?;
        graph::lu_solve(b.tiles(), &pivots, Transpose::No, y.share(s).tiles())
    });
    outcome.unwrap();
    [x, y].map(elements)
}

#[test]
fn solutions_are_right_and_no_schedule_changes_their_bits() {
    let device = open(|_| ());
    let solutions = solve(context(&device, 64));
    for (x, a) in solutions.iter().zip([&definite as &dyn Fn(_, _) -> _, &random(1)]) {
        let (a, size) = (table((ORDER, ORDER), a), x.iter().fold(0.0, |max, x| x.abs().max(max)));
        for (i, j) in (0..ORDER).map(|i| (i, i % SIDES)) {
            let product: f64 = (0..ORDER).map(|k| a[k * ORDER + i] * x[j * ORDER + k]).sum();
            assert!((product - random(2)(i, j)).abs() < 1e-14 * size * ORDER as f64 / 4.0);
        }
    }
    let roomy = device.take_usage();
    assert!(roomy.flops > roomy.host_flops, "{roomy:?}");

    for (k, name) in policy::NAMES.iter().enumerate() {
        let host =
            host::Builder::new().threads(k + 1).shared_policy(policy::by_name(name).unwrap());
        let host = host.grain([256, 1, 7, 256][k]).window([4096, 4096, 5, 1][k]);
        let other = open_with(host, [LEAST_MEMORY, 64 << 20][k % 2], |shared| {
            shared.batch = ([1e12, 1.0][k / 2], 1);
            shared.tuned.extend((k == 1).then_some((Real::F64, gpu_parameters()[0])));
        });
        assert!(solve(context(&other, 64)) == solutions, "{name}");
        let usage = other.take_usage();
        assert_eq!(usage.flops, roomy.flops);
        assert!(k % 2 == 1 || usage.bytes_in > roomy.bytes_in, "nothing was evicted");
    }
}

#[test]
fn each_pair_of_tiles_is_summed_from_zero_and_added_with_one_rounding() {
    let (device, [a, b, c]) = (open(|_| ()), [0, 1, 2].map(random));
    let (context, (m, n, depth)) = (context(&device, 64), (20, 17, 150));
    let tiles = |shape, element| tiles::<f64>(context, shape, Layout::Columns, element);
    let (left, right, mut sum) = (tiles((m, depth), a), tiles((depth, n), b), tiles((m, n), c));
    let outcome = context.runtime().scope(|s| {
        let (a, b) = (left.share_ref(s), right.share_ref(s));
        graph::gemm(0.3, a.tiles(), b.tiles(), 0.7, sum.share(s).tiles())
    });
    outcome.unwrap().unwrap();
    let expected = table((m, n), |i, j| {
        (0..depth).step_by(64).fold(0.7 * c(i, j), |total, first| {
            let terms = first..depth.min(first + 64);
            0.3f64.mul_add(terms.fold(0.0, |sum, k| a(i, k).mul_add(b(k, j), sum)), total)
        })
    });
    assert!(elements(sum) == expected);
}

/// `C = A·A` and then `A = C·C`, on 4×4 tiles.
pub(super) fn squared_twice(runtime: &Runtime) -> Result<Vec<f64>, Error> {
    let integers = |i, j| (4.0 * random(0)(i, j)).round();
    let [mut a, mut c]: [TileMatrix<f64>; 2] =
        [(); 2].map(|()| tiles(runtime.into(), (256, 256), Layout::Columns, integers));
    runtime.scope(|s| {
        let (a, c) = (a.share(s), c.share(s));
        graph::gemm(1.0, a.tiles(), a.tiles(), 0.0, c.tiles())?;
        graph::gemm(1.0, c.tiles(), c.tiles(), 0.0, a.tiles())
    })??;
    Ok(elements(a))
}

#[test]
fn tiles_stay_on_the_device_and_a_trace_shows_their_moves() {
    let (device, recorder) = (open(|_| ()), Recorder::new());
    let result = squared_twice(&device.runtime().recording(&recorder)).unwrap();
    assert!(result == squared_twice(&Runtime::inline()).unwrap());
    // A goes there once, and C never. Both come back once.
    let usage = device.take_usage();
    assert_eq!((usage.bytes_in, usage.bytes_out), (16 * TILE_BYTES, 32 * TILE_BYTES));
    assert!(usage.batches < usage.tasks, "{usage:?}");

    let record = recorder.take();
    let moved = record.transfers.iter().inspect(|transfer| {
        assert_eq!(record.tracks[transfer.track].name, "device transfers");
    });
    assert_eq!(moved.map(|transfer| transfer.bytes).sum::<u64>(), 48 * TILE_BYTES);
    let products: Vec<_> = record.tasks.iter().filter(|task| task.kind == "gemm").collect();
    assert_eq!(products.len() as u64, usage.tasks);
    for task in products {
        let (run, end_of) = (task.run.unwrap(), |&k: &usize| record.tasks[k].run.unwrap().end);
        assert_eq!(record.tracks[run.track].name, "device");
        assert!(task.predecessors.iter().map(end_of).all(|end| end <= run.start));
    }
}

#[test]
fn scopes_may_be_nested_or_side_by_side() {
    let (device, expected) = (open(|_| ()), squared_twice(&Runtime::inline()).unwrap());
    let check = || assert!(squared_twice(device.runtime()).unwrap() == expected);
    let mut a = tiles::<f64>(context(&device, 64), (ORDER, ORDER), Layout::Columns, definite);
    let outcome = std::thread::scope(|threads| {
        threads.spawn(check);
        device
            .runtime()
            .scope(|s| graph::cholesky(a.share(s).tiles(), Triangle::Lower).map(|()| check()))
    });
    outcome.unwrap().unwrap();
}

#[test]
fn a_failed_pivot_is_reported_and_leaves_the_device_usable() {
    let device = open_with(host::Builder::new().threads(2), LEAST_MEMORY, |_| ());
    let (context, spoiled) =
        (context(&device, 64), |i, j| if (i, j) == (200, 200) { -1.0 } else { definite(i, j) });
    let mut a = tiles::<f64>(context, (ORDER, ORDER), Layout::Columns, spoiled);
    let outcome = context.run([ORDER; 3], |s| graph::cholesky(a.share(s).tiles(), Triangle::Lower));
    assert!(matches!(outcome, Err(Error::NotPositiveDefinite { column: 200 })), "{outcome:?}");
    assert!(squared_twice(device.runtime()).unwrap() == squared_twice(&Runtime::inline()).unwrap());
}
