//! The algorithms give the host's bits, and send and store no more than they must.

use std::num::NonZeroUsize;

use tilerun::mpi::bindings::topology::Color;
use tilerun::mpi::bindings::traits::Communicator;
use tilerun::mpi::{Grid, Mpi};
use tilerun::runtime::{Home, Recorder};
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

fn in_domains(context: Context, domains: usize) -> Context {
    context.with_qr_domains(NonZeroUsize::new(domains).unwrap())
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
    let by_tournament = |a| Lu::with(context, a, Pivoting::Tournament);
    let [two, three] = [2, 3].map(|domains| in_domains(context, domains));
    let column = |values: Vec<f64>| Matrix::from_view(values.as_matrix());
    let hermitian =
        TileMatrix::from_view(two, a.as_matrix(), Structure::Hermitian(Triangle::Lower))?;
    let general = TileMatrix::from_view(two, wide.as_matrix(), Structure::General)?;
    let results = [
        ("Cholesky", lower.solve(&vector)?),
        ("Cholesky's inverse", lower.inverse()?),
        ("upper Cholesky", Cholesky::with(context, &positive, Triangle::Upper)?.solve(&wide)?),
        ("LU", lu.solve(&vector)?),
        ("transposed LU", transposed),
        ("LU's inverse", lu.inverse()?),
        ("LU's condition", Matrix::from_fn(1, 1, |_, _| lu.rcond().unwrap())?),
        ("tall LU", Lu::with(context, &tall, Pivoting::Partial)?.l()?),
        ("wide LU", Lu::with(context, &wide.as_matrix().transposed(), Pivoting::Partial)?.u()?),
        ("tournament", by_tournament(&a)?.solve(&vector)?),
        ("tall tournament", by_tournament(&tall)?.l()?),
        ("no pivoting", Lu::with(context, &positive, Pivoting::None)?.solve(&vector)?),
        ("two domains", Qr::with(two, &a)?.solve(&wide)?),
        ("three domains", Qr::with(three, &tall)?.solve(&random(tall.rows(), 1))?),
        ("LQ by domains", Lq::with(two, &a)?.solve(&vector)?),
        ("eigenvalues", column(HermitianEigen::values_from_tiles(&hermitian)?)?),
        ("singular values", column(SingularValues::from_tiles(general)?.into_vec())?),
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
    passes(
        this_test!(),
        &["1x1", "1x2", "2x1", "1x3", "2x2", "1x5", "2x3", "3x2"],
        |world, grid| {
            let runtime = backend(world, grid, if grid.ranks() == 2 { 2 } else { 1 }).runtime();
            for (n, tile) in [(1, 64), (70, 64), (150, 16)] {
                assert_same_as_host(&runtime, n, tile);
            }
        },
    );
}

#[test]
fn a_panel_in_pieces_on_several_ranks_gives_the_hosts_bits() {
    passes(this_test!(), &["3x1", "2x2"], |world, grid| {
        let mpi = Mpi::with(world, Some(grid), host::Builder::new().threads(1).grain(1)).unwrap();
        let factors = |runtime: &Runtime| {
            let lu = Lu::with(tiles_of(runtime, 8), &random(101, 29), Pivoting::Partial).unwrap();
            (Matrix::from_tiles(lu.tiles()).unwrap(), lu.pivots().unwrap())
        };
        assert!(factors(&mpi.runtime()) == factors(&Runtime::inline()));
    });
}

/// Factors a matrix of 48 by 48 tiles in one of three ways. The result is how many tasks this rank
/// submitted, and how many times n² words all sent.
fn costs(mpi: &Mpi, way: usize) -> (u64, f64) {
    let (recorder, n) = (Recorder::counting(), 48 * 16);
    let runtime = mpi.runtime().recording(&recorder);
    let context = in_domains(tiles_of(&runtime, 16), mpi.grid().rows());
    let a = if way == 0 { positive(n) } else { random(n, n) };
    let mut a = TileMatrix::from_view(context, a.as_matrix(), Structure::General).unwrap();
    let mut pivots = graph::Pivots::new(context, n, n).unwrap();
    let mut q = graph::QrFactors::new(context, n, n).unwrap();
    let (tasks, bytes) = (recorder.tasks(), mpi.traffic().bytes);
    let factored = context.run([n; 3], |s| match way {
        0 => graph::cholesky(a.share(s).tiles(), Triangle::Lower),
        1 => graph::lu(a.share(s).tiles(), &pivots.share(s), Pivoting::Tournament),
        _ => graph::qr(a.share(s).tiles(), &q.share(s)),
    });
    factored.unwrap();
    (recorder.tasks() - tasks, (mpi.traffic().bytes - bytes) as f64 / (8 * n * n) as f64)
}

#[test]
fn a_tournament_and_two_domains_send_a_few_times_the_matrix() {
    passes(this_test!(), &["2x2"], |world, grid| {
        let [lu, qr] = [1, 2].map(|way| costs(&backend(world, grid, 1), way).1);
        assert!(lu <= 2.5 && qr <= 3.0, "LU sends {lu} n² words, and QR {qr}");
    });
}

#[test]
fn a_rank_skips_the_updates_of_the_others() {
    passes(this_test!(), &["2x3"], |world, grid| {
        let mpi = Mpi::with(world, Some(grid), host::Builder::new().threads(1).grain(1)).unwrap();
        // A task is one tile operation, and these are all the updates.
        for (way, all) in [(0, 48 * 48 * 48 / 6), (2, 48 * 48 * 48 / 3)] {
            let own = costs(&mpi, way).0;
            assert!(own < all / 2, "a rank submits {own} tasks of {all}");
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
