//! Tile QR by domains, the reductions that are built on it, and the order of tiles in memory.

use std::num::NonZeroUsize;

use tilerun::*;

use crate::support::{Plain, Rng, plain};

fn context(tile: usize, domains: usize) -> Context<'static> {
    let [tile, domains] = [tile, domains].map(|n| NonZeroUsize::new(n).unwrap());
    Context::new(global(), tile).with_qr_domains(domains)
}

#[test]
fn qr_multiplies_back_in_any_number_of_domains() {
    // Ragged, wide, with more domains than tile rows, and so tall that a domain has several leaves.
    for (m, n, domains) in
        [(50, 50, 2), (43, 43, 3), (21, 45, 4), (9, 7, 9), (537, 10, 2), (420, 9, 3)]
    {
        let a = Rng(14).matrix::<C64>(m, n);
        let qr = Qr::with(context(4, domains), &a).unwrap();
        let (q, r) = (plain(&qr.q().unwrap()), plain(&qr.r().unwrap()));
        q.assert_orthonormal::<C64>();
        q.times(&r).assert_near::<C64>(&plain(&a), plain(&a).norm());
        assert!(qr.r().unwrap() != Qr::with(context(4, 1), &a).unwrap().r().unwrap());
    }
}

#[test]
fn the_reductions_of_tiles_find_the_values_that_were_put_in() {
    for (n, tile, domains) in [(1, 8, 2), (7, 8, 1), (9, 8, 2), (10, 1, 2), (53, 8, 3), (64, 16, 2)]
    {
        let want = Vec::from_iter((0..n).map(|k| 2.0 * k as f64 - 7.5));
        let u = plain(&Qr::new(&Rng(15).matrix::<C64>(n, n)).unwrap().q().unwrap());
        let diagonal = Plain::new(n, n, |i, j| if i == j { want[i].into() } else { C64::ZERO });
        let a = u.times(&diagonal).times(&u.adjoint()).cast::<C64>();
        let tiles = |structure| {
            TileMatrix::from_view(context(tile, domains), a.as_matrix(), structure).unwrap()
        };
        let assert_found = |got: &[f64], want: &[f64]| {
            let is_near = got.iter().zip(want).all(|(x, y)| (x - y).abs() < 1e-11);
            assert!(is_near && got.len() == n, "order {n}: {got:?}");
        };
        let [lower, upper] = [Triangle::Lower, Triangle::Upper].map(Structure::Hermitian);
        for structure in [lower, upper, Structure::General] {
            assert_found(&HermitianEigen::values_from_tiles(&tiles(structure)).unwrap(), &want);
        }
        let mut sizes = Vec::from_iter(want.iter().map(|x| x.abs()));
        sizes.sort_by(|x, y| y.total_cmp(x));
        assert_found(
            SingularValues::from_tiles(tiles(Structure::General)).unwrap().values(),
            &sizes,
        );
    }
}

#[test]
fn the_order_of_the_tiles_changes_where_they_lie_and_no_result() {
    let (a, b) = (Rng(16).positive::<f64>(45), Rng(17).matrix::<f64>(45, 20));
    let [columns, recursive] = [TileOrder::Columns, TileOrder::Recursive].map(|order| {
        let context = context(8, 1).with_tile_order(order);
        let mut tiles = TileMatrix::from_view(context, a.as_matrix(), Structure::General).unwrap();
        let [beside, far_below] =
            [(0, 8), (40, 0)].map(|(i, j)| std::ptr::from_mut(tiles.get_mut(i, j).unwrap()));
        assert_eq!(beside < far_below, order == TileOrder::Recursive);
        let lu = Lu::from_tiles(tiles.try_clone().unwrap(), Pivoting::Partial).unwrap();
        let cholesky = Cholesky::with(context, &a, Triangle::Lower).unwrap();
        (tiles.into_vec().unwrap(), lu.solve(&b).unwrap(), cholesky.solve(&b).unwrap())
    });
    assert!(columns == recursive && columns.0 == a.as_slice());
}
