//! Changes of layout within a matrix's own memory.

use std::num::NonZeroUsize;

use tilerun::*;

use crate::support::{Rng, indices, plain};

/// Shapes with whole tiles, ragged ones, one tile, and leftovers too large for the spare tile.
fn cases() -> impl Iterator<Item = (Context<'static>, usize, usize)> {
    let sides = [0, 1, 2, 5, 16, 23, 64, 101];
    let small = [1, 4, 7, 16].into_iter().flat_map(move |tile| {
        sides.into_iter().flat_map(move |m| sides.map(|n| (tile, m, n))).filter(|c| c.0 * 30 > c.1)
    });
    let all = small.chain([(64, 700, 333), (64, 3, 5000), (64, 5000, 70), (1 << 40, 9, 20)]);
    all.map(|(tile, m, n)| (Context::new(global(), NonZeroUsize::new(tile).unwrap()), m, n))
}

#[test]
fn a_transpose_moves_every_element_and_nothing_beyond() {
    for (context, m, n) in cases() {
        let mut data = Vec::from_iter((0..m * n + 3).map(|k| k as f64));
        dense::transpose(context, &mut data, m, n).unwrap();
        let wanted = indices(n, m).map(|(j, i)| j * m + i).chain(m * n..m * n + 3);
        assert!(data.into_iter().eq(wanted.map(|k| k as f64)), "{m}×{n} in {context:?}");
    }
    let mut a = Matrix::from_vec(vec![1.0, 2.0, 3.0, 4.0, 5.0, 6.0], 2, 3).unwrap();
    a.transpose_in_place().unwrap();
    assert_eq!((a.shape(), a.as_slice()), ((3, 2), &[1.0, 3.0, 5.0, 2.0, 4.0, 6.0][..]));
}

fn round_trip<T: Scalar>() {
    let rng = &mut Rng(4);
    for (context, m, n) in cases() {
        let (lower, upper) = (Triangle::Lower, Triangle::Upper);
        for structure in [Structure::General, Structure::Triangular(rng.pick(&[lower, upper]))] {
            let (a, part) = (rng.matrix::<T>(m, n), structure.part());
            let mut data = Vec::with_capacity(20 * (m + 1) * (n + 1));
            data.extend(a.as_slice());
            let address = data.as_ptr();
            let tiles = TileMatrix::from_vec(context, &mut data, m, n, structure).unwrap();
            let stored = |(i, j)| part.contains(i, j).then(|| a[(i, j)]);
            assert!(data.is_empty());
            assert!(indices(m, n).all(|(i, j)| tiles.get(i, j) == stored((i, j))), "{tiles:?}");
            let (copied, back) = (tiles.try_clone().unwrap().into_vec(), tiles.into_vec().unwrap());
            let wanted = Vec::from_iter(indices(m, n).map(|at| stored(at).unwrap_or(T::ZERO)));
            assert!(back == wanted && copied.unwrap() == wanted, "{m}×{n}, {structure:?}");
            assert!(back.is_empty() || back.as_ptr() == address, "the matrix was copied");
        }
    }
}

#[test]
fn a_vector_becomes_tiles_and_comes_back_in_the_same_memory() {
    round_trip::<f64>();
    round_trip::<C64>();
}

#[test]
fn tiles_made_in_place_are_factored() {
    let rng = &mut Rng(5);
    let (a, b) = (rng.positive::<f64>(203), rng.matrix::<f64>(203, 2));
    let tiles = |structure| {
        TileMatrix::from_vec(global(), &mut a.clone().into_vec(), 203, 203, structure).unwrap()
    };
    let lu = Lu::from_tiles(tiles(Structure::General), Pivoting::Partial).unwrap();
    let cholesky = Cholesky::from_tiles(tiles(Structure::Hermitian(Triangle::Lower))).unwrap();
    for x in [lu.solve(&b), cholesky.solve(&b)] {
        plain(&a).assert_solved::<f64>(&plain(&x.unwrap()), &plain(&b));
    }
}

#[test]
fn a_wrong_shape_leaves_the_vector_as_it_was() {
    let mut data = vec![1.0, 2.0, 3.0, 4.0, 5.0, 6.0];
    assert!(matches!(dense::transpose(global(), &mut data, usize::MAX, 2), Err(Error::View(_))));
    let long = TileMatrix::from_vec(global(), &mut data, 3, 3, Structure::General);
    assert!(matches!(long, Err(Error::View(_))));
    let wide =
        TileMatrix::from_vec(global(), &mut data, 2, 3, Structure::Hermitian(Triangle::Lower));
    assert!(matches!(wide, Err(Error::NotSquare { rows: 2, cols: 3 })));
    assert_eq!(data, [1.0, 2.0, 3.0, 4.0, 5.0, 6.0]);
}
