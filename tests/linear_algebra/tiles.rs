//! Matrices that stay in tiles, with several operations in one scope.

use std::num::NonZeroUsize;

use tilerun::*;

use crate::support::{Rng, plain};

const LOWER: Structure = Structure::Hermitian(Triangle::Lower);

#[test]
fn the_normal_equations_are_formed_and_solved_in_one_scope() {
    let (a, b) = (Rng(1).matrix::<C64>(300, 130), Rng(2).matrix::<C64>(300, 3));
    let [a_tiles, b_tiles] = [&a, &b]
        .map(|a| TileMatrix::from_view(global(), a.as_matrix(), Structure::General).unwrap());
    let mut gram = TileMatrix::zeros(global(), 130, 130, LOWER).unwrap();
    let mut x = TileMatrix::zeros(global(), 130, 3, Structure::General).unwrap();
    let outcome = global().scope(|s| {
        let (a, b, gram, x) =
            (a_tiles.share_ref(s), b_tiles.share_ref(s), gram.share(s), x.share(s));
        graph::syrk(
            C64::ONE,
            a.tiles().adjoint(),
            C64::ZERO,
            gram.tiles(),
            Symmetric::hermitian(Triangle::Lower),
        )?;
        graph::gemm(C64::ONE, a.tiles().adjoint(), b.tiles(), C64::ZERO, x.tiles())?;
        graph::cholesky(gram.tiles(), Triangle::Lower)?;
        graph::cholesky_solve(gram.tiles(), Triangle::Lower, x.tiles())
    });
    outcome.unwrap().unwrap();
    plain(&Matrix::from_tiles(&x).unwrap())
        .assert_near::<C64>(&plain(&Qr::new(&a).unwrap().solve(&b).unwrap()), 1.0);
}

#[test]
fn only_the_stored_triangle_has_elements() {
    let mut a = TileMatrix::<f32>::zeros(global(), 100, 100, LOWER).unwrap();
    a.fill_with(|i, j| (100 * i + j) as f32).unwrap();
    *a.get_mut(99, 70).unwrap() += 0.5;
    assert_eq!(
        [a.get(99, 70), a.get(3, 3), a.get(3, 4), a.get(0, 99), a.get(100, 0)],
        [Some(9970.5), Some(303.0), None, None, None]
    );
    assert_eq!(Matrix::from_tiles(&a).unwrap().as_slice()[99..102], [9900.0, 0.0, 101.0]);
}

#[test]
fn operands_that_do_not_go_together_are_refused() {
    let zeros =
        |context: Context, structure| TileMatrix::<C32>::zeros(context, 70, 70, structure).unwrap();
    let small = Context::new(global(), NonZeroUsize::new(32).unwrap());
    let (half, other, mut c) = (
        zeros(global().into(), LOWER),
        zeros(small, Structure::General),
        zeros(global().into(), Structure::General),
    );
    let outcome = global().scope(|s| {
        let (half, other, c) = (half.share_ref(s), other.share_ref(s), c.share(s));
        let product = |a, c| graph::gemm(C32::ONE, a, a, C32::ZERO, c);
        for outcome in [
            product(half.tiles(), c.tiles()),
            product(other.tiles(), c.tiles()),
            product(c.tiles(), c.tiles().adjoint()),
        ] {
            assert!(matches!(outcome, Err(Error::Invalid(_))));
        }
        product(c.tiles(), c.tiles())
    });
    assert!(matches!(outcome, Err(runtime::Error::Refused { .. })));
}

#[test]
fn a_block_is_copied_to_its_place_and_nowhere_else() {
    let block = Matrix::from_fn(70, 90, |i, j| (1 + i + 100 * j) as f64).unwrap();
    for structure in [Structure::General, LOWER] {
        let mut tiles = TileMatrix::zeros(global(), 150, 150, structure).unwrap();
        tiles.copy_at((61, 5), block.as_matrix()).unwrap();
        for (i, j) in (0..150).flat_map(|i| (0..150).map(move |j| (i, j))) {
            let inside = (61..131).contains(&i) && (5..95).contains(&j);
            let expected = if inside { block[(i - 61, j - 5)] } else { 0.0 };
            assert_eq!(tiles.get(i, j), structure.part().contains(i, j).then_some(expected));
        }
        assert!(tiles.copy_at((81, 0), block.as_matrix()).is_err());
    }
}
