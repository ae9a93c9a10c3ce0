//! The algorithms give the host's bits, and send and store no more than they must.

use std::num::NonZeroUsize;

use tilerun::mpi::bindings::topology::Color;
use tilerun::mpi::bindings::traits::Communicator;
use tilerun::mpi::{Grid, Mpi};
use tilerun::runtime::Home;
use tilerun::*;

use crate::launch::{backend, passes, this_test};

pub fn random(rows: usize, cols: usize) -> Matrix<f64> {
    let entry = |i: usize, j: usize| ((i * 7919 + j * j * 31 + i * j + cols) as f64).sin();
    Matrix::from_fn(rows, cols, entry).unwrap()
}

/// Positive definite, whichever triangle is read.
pub fn positive(n: usize) -> Matrix<f64> {
    let mut a = random(n, n);
    (0..n).for_each(|k| a[(k, k)] += n as f64);
    a
}

pub fn tiles_of(runtime: &Runtime, side: usize) -> Context<'_> {
    Context::new(runtime, NonZeroUsize::new(side).unwrap())
}

fn product(context: Context, a: &Matrix<f64>, b: &Matrix<f64>) -> Result<Matrix<f64>> {
    let tiles = |a: &Matrix<f64>| TileMatrix::from_view(context, a.as_matrix(), Structure::General);
    let (a, b, mut c) = (tiles(a)?, tiles(b)?, tiles(b)?);
    context.runtime().scope(|s| {
        let (a, b) = (a.share_ref(s), b.share_ref(s));
        graph::gemm(0.3, a.tiles().transposed(), b.tiles(), -1.7, c.share(s).tiles())
    })??;
    Matrix::from_tiles(&c)
}

fn symmetric_product(context: Context, a: &Matrix<f64>, x: &Matrix<f64>) -> Result<Matrix<f64>> {
    let a = TileMatrix::from_view(context, a.as_matrix(), Structure::Hermitian(Triangle::Lower))?;
    let x = TileMatrix::from_view(context, x.as_matrix(), Structure::General)?;
    let (form, mut y) = (Symmetric::plain(Triangle::Lower), x.try_clone()?);
    context.runtime().scope(|s| {
        let (a, x) = (a.share_ref(s), x.share_ref(s));
        graph::symm(Side::Left, 0.3, a.tiles(), form, x.tiles(), -1.7, y.share(s).tiles())
    })??;
    Matrix::from_tiles(&y)
}

/// Every kind of result at order `n`, each with its name.
fn results(context: Context, n: usize) -> Result<Vec<(&'static str, Vec<u64>)>> {
    let (a, positive, tall) = (random(n, n), positive(n), random(5 * n + 3, n / 2 + 1));
    let (vector, wide) = (random(n, 1), random(n, n / 2 + 2));
    let lower = Cholesky::with(context, &positive, Triangle::Lower)?;
    let (lu, qr) = (Lu::with(context, &a, Pivoting::Partial)?, Qr::with(context, &a)?);
    let mut transposed = wide.clone();
    lu.solve_in_place(Transpose::Yes, &mut transposed)?;
    let lq = Lq::with(context, &tall.as_matrix().transposed())?;
    let results = [
        ("Cholesky", lower.solve(&vector)?),
        ("Cholesky's inverse", lower.inverse()?),
        ("upper Cholesky", Cholesky::with(context, &positive, Triangle::Upper)?.solve(&wide)?),
        ("LU", lu.solve(&vector)?),
        ("transposed LU", transposed),
        ("LU's inverse", lu.inverse()?),
        ("LU's condition", Matrix::from_fn(1, 1, |_, _| lu.rcond().unwrap())?),
        ("tall LU", Lu::with(context, &tall, Pivoting::Partial)?.l()?),
        ("QR", qr.solve(&wide)?),
        ("Q", qr.q()?),
        ("least squares", Qr::with(context, &tall)?.solve(&random(tall.rows(), 1))?),
        ("minimum norm", lq.solve(&random(tall.cols(), 2))?),
        ("product", product(context, &a, &wide)?),
        ("symmetric product", symmetric_product(context, &a, &vector)?),
    ];
    let bits = |x: Matrix<f64>| x.as_slice().iter().map(|x| x.to_bits()).collect();
    Ok(results.into_iter().map(|(name, x)| (name, bits(x))).collect())
}

fn assert_same_as_host(runtime: &Runtime, n: usize, tile: usize) {
    let ours = results(tiles_of(runtime, tile), n).unwrap();
    let hosts = results(tiles_of(&Runtime::inline(), tile), n).unwrap();
    for (ours, hosts) in ours.iter().zip(&hosts) {
        assert!(ours == hosts, "{} differs at n = {n}, in tiles of {tile}", ours.0);
    }
}

#[test]
fn every_grid_gives_the_hosts_bits() {
    passes(this_test!(), &["1x1", "1x2", "2x1", "1x3", "2x2", "2x3", "3x2"], |world, grid| {
        let runtime = backend(world, grid, if grid.ranks() == 2 { 2 } else { 1 }).runtime();
        for (n, tile) in [(1, 64), (70, 64), (150, 16)] {
            assert_same_as_host(&runtime, n, tile);
        }
    });
}

#[test]
fn the_applications_own_communicators_solve_side_by_side() {
    passes(this_test!(), &["2x2"], |world, _| {
        let half = world.split_by_color(Color::with_value(world.rank() % 2)).unwrap();
        let runtime = Mpi::new(&half).unwrap().runtime();
        assert_eq!((runtime.ranks(), runtime.rank()), (2, world.rank() as usize / 2));
        assert_same_as_host(&runtime, 40 + 9 * (world.rank() as usize % 2), 16);
    });
}

/// Each tile of L goes to the ranks that have a tile that it updates, once.
fn cholesky_messages(grid: Grid, tiles: usize) -> usize {
    let rank = |i, j| grid.rank_of(Home::new(i, j));
    let destinations = |i: usize, k: usize| {
        let (in_row, in_col) = ((k + 1..=i).map(|j| rank(i, j)), (i..tiles).map(|r| rank(r, i)));
        let users: Vec<_> = in_row.chain(in_col).collect();
        (0..grid.ranks()).filter(|other| *other != rank(i, k) && users.contains(other)).count()
    };
    (0..tiles).flat_map(|i| (0..=i).map(move |k| destinations(i, k))).sum()
}

#[test]
fn cholesky_stores_one_triangle_once_and_sends_each_tile_once_per_destination() {
    passes(this_test!(), &["1x2", "2x3"], |world, grid| {
        let (mpi, n, tile) = (backend(world, grid, 1), 11 * 16, 16);
        let total = |own: usize| -> usize {
            let all = mpi.exchange(&own.to_ne_bytes()).unwrap();
            all.into_iter().map(|bytes| usize::from_ne_bytes(bytes.try_into().unwrap())).sum()
        };
        let (runtime, lower) = (mpi.runtime(), Structure::Hermitian(Triangle::Lower));
        let mut a = TileMatrix::from_view(tiles_of(&runtime, tile), positive(n).as_matrix(), lower)
            .unwrap();
        let stored = (0..n * n).filter_map(|k| a.get(k / n, k % n)).count();
        assert_eq!(total(stored), n * (n + 1) / 2);

        runtime.scope(|s| graph::cholesky(a.share(s).tiles(), Triangle::Lower)).unwrap().unwrap();
        let (sent, messages) = (mpi.traffic(), cholesky_messages(grid, n / tile));
        assert_eq!(sent.messages as usize, messages);
        assert_eq!(sent.bytes as usize, messages * tile * tile * 8);
    });
}
