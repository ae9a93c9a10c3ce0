//! LAPACK's test ratios, over random shapes, strides, tile sizes, precisions and instruction sets.

use std::num::NonZeroUsize;

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed, TestRunner};
use tilerun::*;

use crate::routes::*;
use crate::support::{Plain, Rng, on_other_instruction_sets, plain};

const SIDES: [Side; 2] = [Side::Left, Side::Right];
const TRIANGLES: [Triangle; 2] = [Triangle::Lower, Triangle::Upper];
const TRANSPOSES: [Transpose; 3] = [Transpose::No, Transpose::Yes, Transpose::Adjoint];

type Property = fn(Context, &mut Rng, [usize; 3]);

/// Tries `cases` random problems, and the `large` ones. Together they must take every route.
fn check(cases: u32, large: &[[usize; 3]], properties: [Property; 4]) {
    let runtimes = [1, 3, 64].map(|grain| host::Builder::new().threads(3).grain(grain).build());
    let side = || prop_oneof![0..4usize, 0..40usize, 30..70usize, 62..67usize, 127..150usize];
    let inputs = (
        0..4usize,
        0..3usize,
        prop::sample::select(&[5, 16, 16, 24, 64, 64]),
        [side(), side(), side()],
        any::<u64>(),
    );
    let config = Config {
        cases,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        max_shrink_iters: 50,
        ..Config::default()
    };
    let outcome =
        TestRunner::new(config).run(&inputs, |(precision, runtime, tile, sides, seed)| {
            let context = Context::new(&runtimes[runtime], NonZeroUsize::new(tile).unwrap());
            properties[precision](context, &mut Rng(seed), sides.map(|side| side.min(9 * tile)));
            Ok(())
        });
    outcome.unwrap();
    for (&sides, seed) in large.iter().flat_map(|sides| (0..4).map(move |seed| (sides, seed))) {
        properties[seed](Context::from(&runtimes[2]), &mut Rng(seed as u64), sides);
    }
    assert_all_taken();
}

macro_rules! properties {
    ($(fn $name:ident<T>($context:ident, $rng:ident, $sides:pat) in $cases:literal $(and $large:tt)* $body:block)*) => {$(
        #[test]
        fn $name() {
            fn property<T: Scalar>($context: Context, $rng: &mut Rng, $sides: [usize; 3]) $body
            check($cases, &[$($large),*], [property::<f32>, property::<f64>, property::<C32>, property::<C64>]);
        }
    )*};
}

#[test]
fn the_ratios_hold_on_every_instruction_set() {
    on_other_instruction_sets(&["properties::", "vectors::level_"]);
}

fn factors<T: Scalar>(rng: &mut Rng) -> (T, T) {
    let choices = [T::ONE, -T::ONE, T::ZERO, rng.scalar(), rng.scalar()];
    (rng.pick(&choices), rng.pick(&choices))
}

fn mirrored(a: &Plain, form: Symmetric) -> Plain {
    a.op(if form.hermitian { Transpose::Adjoint } else { Transpose::Yes })
}

fn from_side(side: Side, a: &Plain, b: &Plain) -> Plain {
    if side == Side::Left { a.times(b) } else { b.times(a) }
}

/// The first contents of C, which are NaN if beta says that they are not read.
fn output<T: Scalar>(c: &Matrix<T>, beta: T) -> Matrix<T> {
    let nan = T::from_real(Real::from_f64(f64::NAN));
    Matrix::from_fn(c.rows(), c.cols(), |i, j| if beta == T::ZERO { nan } else { c[(i, j)] })
        .unwrap()
}

properties! {
    fn gemm_matches_plain_loops<T>(context, rng, [m, n, k]) in 80 and [40, 200, 40] and [200, 40, 200] and [9, 5, 4100] {
        let ((alpha, beta), a, b, c) = (factors::<T>(rng), rng.matrix(m, k), rng.matrix(n, k), rng.matrix(m, n));
        let (a, b, mut got) = (rng.strided(&a, Part::Full), rng.strided(&b, Part::Full), rng.strided(&output(&c, beta), Part::Full));
        let (a, b) = (rng.pick(&[a.view(), a.view().conjugated()]), b.view().op(rng.pick(&TRANSPOSES[1..])));
        took(ProductRoute::of([&a, &b, &got.view()], Part::Full, context.tile_size()).0);
        dense::gemm(context, alpha, a, b, beta, got.view_mut()).unwrap();
        got.plain().assert_near::<T>(&plain(&a).times(&plain(&b)).blend(alpha, beta, &plain(&c)), 1.0 + k as f64);
    }

    fn symm_and_hemm_read_one_triangle<T>(context, rng, [m, n, _]) in 60 {
        let (side, form) = (rng.pick(&SIDES), Symmetric { triangle: rng.pick(&TRIANGLES), hermitian: rng.pick(&[true, false]) });
        let ((alpha, beta), order) = (factors::<T>(rng), if side == Side::Left { m } else { n });
        let (a, b, c) = (rng.matrix(order, order), rng.matrix(m, n), rng.matrix(m, n));
        let (a, b, mut got) = (rng.strided(&a, form.triangle.into()), rng.strided(&b, Part::Full), rng.strided(&output(&c, beta), Part::Full));
        took(SymmRoute::of(m + n - order));
        dense::symm(context, side, alpha, a.view(), form, b.view(), beta, got.view_mut()).unwrap();
        let whole = a.plain().blend(1.0, 1.0, &mirrored(&a.plain(), form)).map(|i, j, x| if i == j { x / 2.0 } else { x });
        got.plain().assert_near::<T>(&from_side(side, &whole, &b.plain()).blend(alpha, beta, &plain(&c)), 1.0 + order as f64);
    }

    fn rank_updates_write_one_triangle<T>(context, rng, [n, k, _]) in 60 and [200, 40, 0] and [1, 200, 0] and [7, 4100, 0] {
        let form = Symmetric { triangle: rng.pick(&TRIANGLES), hermitian: rng.pick(&[true, false]) };
        let ((alpha, beta), twice) = (factors::<T>(rng), rng.pick(&[true, false]));
        let real_if = |x: T, real: bool| if real { T::from_real(x.re()) } else { x };
        let (alpha, beta) = (real_if(alpha, form.hermitian && !twice), real_if(beta, form.hermitian));
        let (a, b, c) = (rng.matrix(n, k), rng.matrix(n, k), rng.positive(n));
        let (a, b, mut got) = (rng.strided(&a, Part::Full), rng.strided(&b, Part::Full), rng.strided(&output(&c, beta), form.triangle.into()));
        took(ProductRoute::of([&a.view(), &a.view().transposed(), &got.view()], form.triangle.into(), context.tile_size()).0);
        let want = if twice {
            dense::syr2k(context, alpha, a.view(), b.view(), beta, got.view_mut(), form).unwrap();
            let half = a.plain().times(&mirrored(&b.plain(), form)).map(|_, _, x| x * alpha.cast::<C64>());
            half.blend(1.0, 1.0, &mirrored(&half, form)).blend(T::ONE, beta, &plain(&c))
        } else {
            dense::syrk(context, alpha, a.view(), beta, got.view_mut(), form).unwrap();
            a.plain().times(&mirrored(&a.plain(), form)).blend(alpha, beta, &plain(&c))
        };
        got.plain().assert_near::<T>(&want.only(form.triangle.into()), 1.0 + k as f64);
        assert!(!form.hermitian || (0..n).all(|k| got.view().at(k, k).im() == T::Real::ZERO));
    }

    fn triangular_matrices_multiply_solve_and_invert<T>(context, rng, [m, n, _]) in 80 and [450, 33, 0] {
        let (side, (alpha, _)) = (rng.pick(&SIDES), factors::<T>(rng));
        let form = Triangular { triangle: rng.pick(&TRIANGLES), diagonal: rng.pick(&[Diagonal::Stored, Diagonal::Unit]) };
        let order = if side == Side::Left { m } else { n };
        let (a, b) = (rng.positive::<T>(order), rng.matrix::<T>(m, n));
        let a = Matrix::from_fn(order, order, |i, j| a[(i, j)].scaled(Real::from_f64(1.0 / order as f64))).unwrap();
        let (mut a, mut product, mut x) = (rng.strided(&a, form.part()), rng.strided(&b, Part::Full), rng.strided(&b, Part::Full));
        let whole = |a: Plain| if form.diagonal == Diagonal::Unit { a.with_unit_diagonal() } else { a };
        let (t, b) = (whole(a.plain()), plain(&b).map(|_, _, x| x * alpha.cast::<C64>()));
        took(TriangularRoute::of::<T>((order, m + n - order), context.tile_size()));
        dense::trmm(context, side, alpha, a.view(), form, product.view_mut()).unwrap();
        product.plain().assert_near::<T>(&from_side(side, &t, &b), t.norm());
        dense::trsm(context, side, alpha, a.view(), form, x.view_mut()).unwrap();
        from_side(side, &t, &x.plain()).assert_near::<T>(&b, t.norm());
        if order < 200 {
            dense::triangular_inverse(context, a.view_mut(), form).unwrap();
            t.assert_solved::<T>(&whole(a.plain()), &Plain::identity(order));
        }
    }

    fn triangles_in_tiles_multiply_and_solve<T>(context, rng, [m, n, _]) in 60 {
        let (side, (alpha, _), op) = (rng.pick(&SIDES), factors::<T>(rng), rng.pick(&TRANSPOSES));
        let form = Triangular { triangle: rng.pick(&TRIANGLES), diagonal: rng.pick(&[Diagonal::Stored, Diagonal::Unit]) };
        let order = if side == Side::Left { m } else { n };
        let (a, b) = (rng.positive::<T>(order), rng.matrix::<T>(m, n));
        let a = Matrix::from_fn(order, order, |i, j| a[(i, j)].scaled(Real::from_f64(1.0 / order as f64))).unwrap();
        let [tiles, mut product, mut x] = [&a, &b, &b].map(|a| TileMatrix::from_view(context, a.as_matrix(), Structure::General).unwrap());
        context.run([m, n, order], |s| {
            let a = tiles.share_ref(s);
            graph::trmm(side, alpha, a.tiles().op(op), form, product.share(s).tiles())?;
            graph::trsm(side, alpha, a.tiles().op(op), form, x.share(s).tiles())
        }).unwrap();
        let (t, b) = (plain(&a).op(op).only(form.part()), plain(&b).map(|_, _, x| x * alpha.cast::<C64>()));
        let t = if form.diagonal == Diagonal::Unit { t.with_unit_diagonal() } else { t };
        let [product, x] = [product, x].map(|tiles| plain(&Matrix::from_tiles(&tiles).unwrap()));
        product.assert_near::<T>(&from_side(side, &t, &b), t.norm());
        from_side(side, &t, &x).assert_near::<T>(&b, t.norm());
    }

    fn cholesky_factors_solves_and_inverts<T>(context, rng, [n, count, _]) in 50 {
        let (a, b, triangle) = (rng.positive::<T>(n), rng.matrix::<T>(n, count), rng.pick(&TRIANGLES));
        let (mut factor, mut x, whole) = (rng.strided(&a, triangle.into()), rng.strided(&b, Part::Full), plain(&a));
        let object = Cholesky::with(context, &factor.view(), triangle).unwrap();
        took(CholeskyRoute::of(if triangle == Triangle::Lower { factor.view() } else { factor.view().transposed() }, context.tile_size()));
        dense::cholesky(context, factor.view_mut(), triangle).unwrap();
        for l in [plain(&object.l().unwrap()), if triangle == Triangle::Lower { factor.plain() } else { factor.plain().adjoint() }] {
            l.times(&l.adjoint()).assert_near::<T>(&whole, whole.norm());
        }
        dense::cholesky_solve(context, factor.view(), triangle, x.view_mut()).unwrap();
        whole.assert_solved::<T>(&x.plain(), &plain(&b));
        whole.assert_solved::<T>(&plain(&object.solve(&b).unwrap()), &plain(&b));

        let inverse = plain(&object.inverse().unwrap());
        whole.assert_solved::<T>(&inverse, &Plain::identity(n));
        assert_estimates(object.rcond().unwrap(), &whole, &inverse);
        assert_estimates(dense::cholesky_rcond(context, factor.view(), triangle, object.norm()).unwrap(), &whole, &inverse);
        dense::cholesky_inverse(context, factor.view_mut(), triangle).unwrap();
        factor.plain().assert_near::<T>(&inverse.only(triangle.into()), inverse.norm());
    }

    fn lu_factors_multiply_back<T>(context, rng, [m, n, _]) in 60 and [8200, 9, 0] and [8193, 3, 0] {
        let (mut a, k, pivoting) = (rng.matrix::<T>(m, n), m.min(n), rng.pick(&[Pivoting::Partial, Pivoting::Partial, Pivoting::None, Pivoting::Tournament]));
        if pivoting == Pivoting::None {
            (0..k).for_each(|j| a[(j, j)] += T::from_real(Real::from_f64(2.0 * m as f64)));
        }
        let (mut both, mut pivots, object) = (rng.strided(&a, Part::Full), vec![0; k], Lu::with(context, &a, pivoting).unwrap());
        took(LuRoute::of(both.view(), pivoting, context.tile_size()));
        assert_eq!(dense::lu(context, both.view_mut(), &mut pivots, pivoting).unwrap(), None);
        let in_place = (both.plain().corner(m, k).only(Part::Lower).with_unit_diagonal(), both.plain().corner(k, n).only(Part::Upper), pivots);
        for (l, u, pivots) in [in_place, (plain(&object.l().unwrap()), plain(&object.u().unwrap()), object.pivots().unwrap())] {
            let (mut rows, a) = (Vec::from_iter(0..m), plain(&a));
            pivots.iter().enumerate().for_each(|(k, &row)| rows.swap(k, row as usize));
            l.times(&u).assert_near::<T>(&a.map(|i, j, _| a.at(rows[i], j)), a.norm());
            assert!(pivoting == Pivoting::Tournament || crate::support::indices(m, k).all(|(i, j)| l.at(i, j).norm() <= if T::COMPLEX { 1.4143 } else { 1.0001 }));
        }
    }

    fn lu_solves_at_the_least_orders<T>(context, rng, [_, count, _]) in 10 {
        for n in 1..=9 {
            let (a, b) = (rng.matrix::<T>(n, n), rng.matrix::<T>(n, count));
            let (mut both, mut pivots, mut x) = (rng.strided(&a, Part::Full), vec![0; n], b.clone());
            dense::lu(context, both.view_mut(), &mut pivots, Pivoting::Partial).unwrap();
            dense::lu_solve(context, both.view().conjugated(), &pivots, Transpose::No, x.as_matrix_mut()).unwrap();
            plain(&a).map(|_, _, x| x.conj()).assert_solved::<T>(&plain(&x), &plain(&b));
        }
    }

    fn lu_solves_and_inverts<T>(context, rng, [n, count, _]) in 50 {
        let (a, b, transpose) = (rng.matrix::<T>(n, n), rng.matrix::<T>(n, count), rng.pick(&TRANSPOSES));
        let (mut both, mut pivots, whole) = (rng.strided(&a, Part::Full), vec![0; n], plain(&a));
        let (object, mut x, mut y) = (Lu::with(context, &a, Pivoting::Partial).unwrap(), rng.strided(&b, Part::Full), b.clone());
        dense::lu(context, both.view_mut(), &mut pivots, Pivoting::Partial).unwrap();
        dense::lu_solve(context, both.view(), &pivots, transpose, x.view_mut()).unwrap();
        object.solve_in_place(transpose, &mut y).unwrap();
        [x.plain(), plain(&y)].iter().for_each(|x| whole.op(transpose).assert_solved::<T>(x, &plain(&b)));

        let rcond = dense::lu_rcond(context, both.view(), Norm::Infinity, Real::from_f64(whole.adjoint().norm())).unwrap();
        dense::lu_inverse(context, both.view_mut(), &pivots).unwrap();
        [both.plain(), plain(&object.inverse().unwrap())].iter().for_each(|x| x.assert_solved::<T>(&whole, &Plain::identity(n)));
        assert_estimates(object.rcond().unwrap(), &whole, &both.plain());
        assert_estimates(rcond, &whole.adjoint(), &both.plain().adjoint());
    }

    fn tile_qr_and_lq_are_unitary_and_solve<T>(context, rng, [m, n, count]) in 60 {
        // Now and then so tall that the tree has several leaves.
        let (m, n) = if context.tile_size() == 5 && m % 2 == 0 { (170 + 9 * m, n.min(12)) } else { (m, n) };
        let (a, k, (side, transpose)) = (rng.matrix::<T>(m, n), m.min(n), (rng.pick(&SIDES), rng.pick(&TRANSPOSES)));
        let (qr, lq, whole) = (Qr::with(context, &a).unwrap(), Lq::with(context, &a.as_matrix().adjoint()).unwrap(), plain(&a));
        let (q, r) = (plain(&qr.q().unwrap()), plain(&qr.r().unwrap()));
        q.times(&r.only(Part::Upper)).assert_near::<T>(&whole, whole.norm());
        q.adjoint().times(&q).assert_near::<T>(&Plain::identity(k), 1.0 + m as f64 / (1 + k) as f64);
        plain(&lq.l().unwrap()).times(&plain(&lq.q().unwrap())).assert_near::<T>(&whole.adjoint(), whole.adjoint().norm());

        if m < 150 {
            let c = if side == Side::Left { rng.matrix::<T>(m, count) } else { rng.matrix(count, m) };
            let (mut square, mut product) = (Matrix::from_fn(m, m, |i, j| if i == j { T::ONE } else { T::ZERO }).unwrap(), c.clone());
            qr.apply_q(Side::Left, Transpose::No, &mut square).unwrap();
            qr.apply_q(side, transpose, &mut product).unwrap();
            plain(&product).assert_near::<T>(&from_side(side, &plain(&square).op(transpose), &plain(&c)), plain(&c).norm());
        }
        if m >= n {
            // A least-squares residual is orthogonal to the columns; a smallest solution lies in them.
            let (b, short) = (rng.matrix::<T>(m, count), rng.matrix::<T>(n, count));
            let x = plain(&qr.solve(&b).unwrap());
            let scale = whole.norm() * (whole.norm() * x.norm() + plain(&b).norm());
            whole.adjoint().times(&whole.times(&x)).assert_near::<T>(&whole.adjoint().times(&plain(&b)), scale);
            let x = plain(&lq.solve(&short).unwrap());
            whole.adjoint().assert_solved::<T>(&x, &plain(&short));
            q.times(&q.adjoint().times(&x)).assert_near::<T>(&x, x.norm());
        }
    }

    fn householder_qr_and_lq_keep_lapacks_format<T>(context, rng, [m, n, count]) in 60 {
        let (a, k, (side, transpose)) = (rng.matrix::<T>(m, n), m.min(n), (rng.pick(&SIDES), rng.pick(&TRANSPOSES)));
        let (mut both, mut tau, whole) = (rng.strided(&a, Part::Full), vec![T::ZERO; k], plain(&a));
        took(QrRoute::of((m, n), context.tile_size()));
        dense::qr(context, both.view_mut(), &mut tau).unwrap();
        let (used, v) = (rng.pick(&[k, k, k / 2]), both.plain().only(Part::Lower).with_unit_diagonal());
        let product = |count: usize| (0..count).rev().fold(Plain::identity(m), |q, j| {
            let v = Plain::new(m, 1, |i, _| v.at(i, j));
            q.blend(T::ONE, -tau[j], &v.times(&v.adjoint().times(&q)))
        });
        product(k).times(&both.plain().only(Part::Upper)).assert_near::<T>(&whole, whole.norm());

        let (q, c) = (product(used), if side == Side::Left { rng.matrix::<T>(m, count) } else { rng.matrix(count, m) });
        let mut got = rng.strided(&c, Part::Full);
        dense::apply_q(context, side, transpose, both.view().slice(.., ..used), &tau[..used], got.view_mut()).unwrap();
        got.plain().assert_near::<T>(&from_side(side, &q.op(transpose), &plain(&c)), plain(&c).norm());
        dense::form_q(context, both.view_mut().slice(.., ..k), &tau[..used]).unwrap();
        both.plain().corner(m, k).assert_near::<T>(&q.corner(m, k), 1.0);

        let mut wide = rng.strided(&a, Part::Full);
        dense::lq(context, wide.view_mut(), &mut tau).unwrap();
        let l = wide.plain().only(Part::Lower);
        let mut back = Matrix::from_fn(m, n, |i, j| l.at(i, j).cast::<T>()).unwrap();
        dense::apply_lq(context, Side::Right, Transpose::No, wide.view().slice(..k, ..), &tau, back.as_matrix_mut()).unwrap();
        plain(&back).assert_near::<T>(&whole, whole.norm());
        dense::form_lq(context, wide.view_mut().slice(..k, ..), &tau).unwrap();
        l.corner(m, k).times(&wide.plain().corner(k, n)).assert_near::<T>(&whole, whole.norm());
    }

    fn tall_panels_are_undone_by_their_reflectors<T>(context, rng, [m, n, _]) in 10 and [700, 66, 0] and [4200, 66, 0] {
        let (a, k) = (rng.matrix::<T>(m, n), m.min(n));
        let (mut both, mut tau, mut r) = (rng.strided(&a, Part::Full), vec![T::ZERO; k], a.clone());
        took(PanelRoute::of::<T>((m, n.min(context.tile_size())), context.tile_size()));
        dense::qr(context, both.view_mut(), &mut tau).unwrap();
        dense::apply_q(context, Side::Left, Transpose::Adjoint, both.view().slice(.., ..k), &tau, r.as_matrix_mut()).unwrap();
        plain(&r).assert_near::<T>(&both.plain().only(Part::Upper), plain(&a).norm());
    }

    fn norms_match_plain_loops<T>(context, rng, [m, n, _]) in 60 {
        let triangle = rng.pick(&TRIANGLES);
        let structure = rng.pick(&[Structure::General, Structure::Hermitian(triangle), Structure::Triangular(triangle)]);
        let hermitian = structure == Structure::Hermitian(triangle);
        let a = if hermitian { rng.positive::<T>(m) } else { rng.matrix(m, n) };
        let (stored, whole) = (rng.strided(&a, structure.part()), if hermitian { plain(&a) } else { plain(&a).only(structure.part()) });
        let sizes = || crate::support::indices(whole.rows, whole.cols).map(|(i, j)| whole.at(i, j).norm());
        let norms = [
            (Norm::One, whole.norm()),
            (Norm::Infinity, whole.adjoint().norm()),
            (Norm::Frobenius, sizes().fold(0.0, f64::hypot)),
            (Norm::Max, sizes().fold(0.0, f64::max)),
        ];
        for (norm, want) in norms {
            let got = dense::norm(context, norm, stored.view(), structure).unwrap().to_f64();
            assert!((got - want).abs() <= 300.0 * T::Real::EPSILON.to_f64() * want, "{norm:?} is {got}, not {want}");
        }
    }
}

#[track_caller]
fn assert_estimates<R: Real>(rcond: R, a: &Plain, inverse: &Plain) {
    let ratio =
        if a.rows == 0 { rcond.to_f64() } else { rcond.to_f64() * a.norm() * inverse.norm() };
    assert!((0.9..10.0).contains(&ratio), "the estimate is {ratio} times the truth");
}
