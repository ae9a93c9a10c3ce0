//! The ways of LU and QR that only tall or large matrices take.

use std::num::NonZeroUsize;

use tilerun::*;

use crate::support::{Rng, plain};

#[test]
fn a_tall_lu_in_pieces_finds_the_pivots_of_the_tiles() {
    let mut a = Rng(6).matrix::<C64>(9000, 70);
    (0..9000).for_each(|i| a[(i, 31)] = C64::ZERO);
    a[(5, 3)] = C64::new(0.0, 9.0);
    let tiled = Lu::new(&a).unwrap();
    let factors = [1, 2, 7].map(|threads| {
        let (runtime, mut both, mut pivots) =
            (host::Builder::new().threads(threads).build(), a.clone(), [0; 70]);
        assert_eq!(
            dense::lu(&runtime, both.as_matrix_mut(), &mut pivots, Pivoting::Partial).unwrap(),
            Some(31)
        );
        assert_eq!(pivots[..], tiled.pivots().unwrap());
        both
    });
    assert!(factors[0] == factors[1] && factors[0] == factors[2]);
    plain(&factors[0]).assert_near::<C64>(&plain(&Matrix::from_tiles(tiled.tiles()).unwrap()), 1.0);
}

#[test]
fn a_tall_lu_multiplies_back_in_every_type() {
    fn check<T: Scalar>(m: usize, n: usize) {
        let a = Rng(3).matrix::<T>(m, n);
        let (mut both, mut pivots, mut rows) = (a.clone(), vec![0; n], Vec::from_iter(0..m));
        dense::lu(global(), both.as_matrix_mut(), &mut pivots, Pivoting::Partial).unwrap();
        pivots.iter().enumerate().for_each(|(k, &row)| rows.swap(k, row as usize));
        let (both, a) = (plain(&both), plain(&a));
        let l = both.only(Part::Lower).with_unit_diagonal();
        l.times(&both.corner(n, n).only(Part::Upper))
            .assert_near::<T>(&a.map(|i, j, _| a.at(rows[i], j)), n as f64);
    }
    check::<f32>(8201, 19);
    check::<f64>(8300, 67);
    check::<C32>(8193, 1);
    check::<C64>(8999, 10);
}

#[test]
fn a_tall_lu_takes_the_first_of_equal_pivots_and_no_nan() {
    let mut a = Matrix::from_fn(9000, 2, |i, _| f64::from([3000, 8000].contains(&i))).unwrap();
    a[(7, 0)] = f64::NAN;
    a[(8000, 1)] = 5.0;
    let (runtime, mut pivots) = (host::Builder::new().threads(2).build(), [0; 2]);
    dense::lu(&runtime, a.as_matrix_mut(), &mut pivots, Pivoting::Partial).unwrap();
    assert_eq!((pivots, a[(1, 1)]), ([3000, 8000], 4.0));
    assert!(a[(7, 1)].is_nan());
}

#[test]
fn a_panel_in_pieces_has_the_bits_of_the_whole() {
    fn check<T: Scalar>(m: usize, n: usize, tile: usize) {
        // Equal pivots in different pieces, a column of zeros, and no end of pivots on the diagonal.
        let mut a = Rng(4).matrix::<T>(m, n);
        (0..m).for_each(|i| (a[(i, 0)], a[(i, 2)]) = (a[(i % 7 + 1, 1)], T::ZERO));
        a[(5, 5)] = T::from_real(Real::from_f64(50.0));
        let [whole, pieces, tiles] = [(1, 64), (6, 64), (2, 1)].map(|(threads, grain)| {
            let runtime = host::Builder::new().threads(threads).grain(grain).build();
            let recorder = runtime::Recorder::new();
            let runtime = runtime.recording(&recorder);
            let context = Context::new(&runtime, NonZeroUsize::new(tile).unwrap());
            let lu = Lu::with(context, &a, Pivoting::Partial).unwrap();
            let is_cut = recorder.take().tasks.iter().any(|task| task.kind == "eliminate");
            assert_eq!(is_cut, threads > 1);
            (Matrix::from_tiles(lu.tiles()).unwrap(), lu.pivots().unwrap())
        });
        assert!(whole == pieces && whole == tiles);
    }
    check::<f32>(9001, 70, 64);
    check::<f64>(4289, 100, 64);
    check::<C32>(9000, 23, 32);
    // So many pieces that their offers are compared in a tree.
    check::<C64>(8500, 11, 8);
}

#[test]
fn the_modelled_cell_factors_lu_on_its_spes_alone() {
    fn check<T: Scalar>(pivoting: Pivoting) {
        let model = spe::Builder::new(spe::Machine::named("qs20").unwrap()).build().unwrap();
        let (context, a) = (Context::from(model.runtime()), Rng(1).matrix::<T>(1024, 192));
        let mut a = TileMatrix::from_view(context, a.as_matrix(), Structure::General).unwrap();
        let mut pivots = graph::Pivots::new(context, 1024, 192).unwrap();
        context
            .run([1024; 3], |s| graph::lu(a.share(s).tiles(), &pivots.share(s), pivoting))
            .unwrap();
        assert_eq!(model.take_report().ppe_tasks, 0, "{pivoting:?}");
    }
    for pivoting in [Pivoting::Partial, Pivoting::Tournament, Pivoting::None] {
        check::<f32>(pivoting);
        check::<f64>(pivoting);
    }
}

/// Householder's QR by plain loops: R and the reflectors, and their scalars.
fn textbook_qr<T: Scalar>(a: &Matrix<T>) -> (Matrix<C64>, Vec<C64>) {
    let (m, n) = a.shape();
    let mut a: Vec<C64> = a.as_slice().iter().map(|x| x.cast()).collect();
    let reflect = |j: usize| {
        let (done, later) = a.split_at_mut((j + 1) * m);
        let v = &mut done[j * m + j..];
        let length = v.iter().map(C64::norm_sqr).sum::<f64>().sqrt();
        if length == 0.0 {
            return C64::ZERO;
        }
        let (first, beta) = (v[0], -length.copysign(v[0].re));
        let tau = (beta - first) / beta;
        v.iter_mut().for_each(|x| *x /= first - beta);
        v[0] = C64::ONE;
        for column in later.chunks_mut(m) {
            let w = tau.conj() * v.iter().zip(&column[j..]).map(|(v, x)| v.conj() * x).sum::<C64>();
            v.iter().zip(&mut column[j..]).for_each(|(v, x)| *x -= w * v);
        }
        v[0] = beta.into();
        tau
    };
    let tau = (0..n).map(reflect).collect();
    (Matrix::from_fn(m, n, |i, j| a[j * m + i]).unwrap(), tau)
}

#[test]
fn reflectors_made_by_leaves_are_those_of_whole_columns() {
    fn check<T: Scalar>(m: usize, n: usize, tile: usize) {
        let mut a = Rng(7).matrix::<T>(m, n);
        // A column of zeros, and one that is zero in some whole leaves.
        (0..m).for_each(|i| a[(i, 2)] = T::ZERO);
        (m / 2..m).for_each(|i| a[(i, 0)] = T::ZERO);
        let (want, scalars) = textbook_qr(&a);
        let factors = [(1, 64), (3, 2)].map(|(threads, grain)| {
            let runtime = host::Builder::new().threads(threads).grain(grain).build();
            let (mut both, mut tau) = (a.clone(), vec![T::ZERO; n]);
            let context = Context::new(&runtime, NonZeroUsize::new(tile).unwrap());
            dense::qr(context, both.as_matrix_mut(), &mut tau).unwrap();
            (both, tau)
        });
        assert!(factors[0] == factors[1]);
        plain(&factors[0].0).assert_near::<T>(&plain(&want), 0.1);
        plain(&factors[0].1).assert_near::<T>(&plain(&scalars), 1.0);
    }
    check::<f32>(21_001, 13, 64);
    check::<f64>(4500, 70, 64);
    check::<C32>(9001, 35, 16);
    // The model is itself so tall that it has leaves.
    check::<C64>(4700, 61, 64);
}

#[test]
fn a_nan_in_any_leaf_reaches_r() {
    for row in [0, 64, 2000, 4499] {
        let (mut a, mut tau) = (Rng(2).matrix::<f64>(4500, 40), [0.0; 40]);
        a[(row, 30)] = f64::NAN;
        dense::qr(global(), a.as_matrix_mut(), &mut tau).unwrap();
        assert!(a[(29, 29)].is_finite() && a[(30, 30)].is_nan());
    }
}

#[test]
fn bundles_of_panels_change_no_bit_of_lu() {
    for (m, n) in [(281, 281), (150, 141), (270, 300)] {
        let a = Rng(8).matrix::<C64>(m, n);
        let [single, bundled] = [1, 64].map(|grain| {
            let runtime = host::Builder::new().threads(2).grain(grain).build();
            let context = Context::new(&runtime, NonZeroUsize::new(8).unwrap());
            Matrix::from_tiles(Lu::with(context, &a, Pivoting::Partial).unwrap().tiles()).unwrap()
        });
        assert!(single == bundled);
    }
}

#[test]
fn the_blocks_of_many_workers_change_no_bit() {
    for (m, n) in [(281, 281), (300, 141), (150, 270)] {
        let (a, positive) = (Rng(8).matrix::<C64>(m, n), Rng(8).positive::<C64>(n));
        let [few, many] = [2, 12].map(|threads| {
            let runtime = host::Builder::new().threads(threads).build();
            let context = Context::new(&runtime, NonZeroUsize::new(8).unwrap());
            let cholesky = Cholesky::with(context, &positive, Triangle::Lower).unwrap();
            let lu = Lu::with(context, &a, Pivoting::Partial).unwrap();
            [lu.tiles(), cholesky.tiles()].map(|factors| Matrix::from_tiles(factors).unwrap())
        });
        assert!(few == many);
    }
}

#[test]
fn a_tall_panel_is_applied_as_whole_tiles() {
    let a = Rng(5).matrix::<C64>(700, 100);
    let (mut both, mut tau) = (a.clone(), vec![C64::ZERO; 100]);
    dense::qr(global(), both.as_matrix_mut(), &mut tau).unwrap();
    let r = plain(&both).corner(100, 100).only(Part::Upper);
    dense::form_q(global(), both.as_matrix_mut(), &tau).unwrap();
    plain(&both).times(&r).assert_near::<C64>(&plain(&a), plain(&a).norm() / 10.0);
}
