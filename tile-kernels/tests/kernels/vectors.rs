//! A matrix and one vector, or a few.

use tilerun_tile_kernels::{Action, Diagonal, MatRef, Part, Real, Side, Triangular};

use crate::support::{Plain, Storage, everywhere, maybe_conjugated};

const FORMS: [Triangular; 4] =
    [Triangular::LOWER, Triangular::UPPER, Triangular::UNIT_LOWER, Triangular::UNIT_UPPER];

/// Sizes on both sides of a corner, a register and the stack's tile.
const ORDERS: [usize; 12] = [1, 2, 7, 8, 9, 16, 17, 25, 64, 65, 72, 139];

everywhere! {
    fn a_triangle_acts_on_a_few_vectors_as_plain_loops_do<T>(kernels, rng) {
        for _ in 0..400 {
            let (n, count, form) = (rng.pick(&ORDERS), rng.pick(&[1, 1, 1, 2, 3, 4, 5]), rng.pick(&FORMS));
            let (mut a, mut x) = (rng.matrix::<T>(n, n), rng.matrix::<T>(n, count));
            a.update(|i, j, a| if i == j { a + T::ONE + T::ONE } else { a.scaled(Real::from_f64(0.1)) });
            a.keep(form.part());
            let a = maybe_conjugated(rng, a.view());
            let plain = Plain::of(a).only(form.part());
            let plain = if form.diagonal == Diagonal::Unit { plain.with_unit_diagonal() } else { plain };
            let before = x.plain(Part::Full);
            kernels.triangular(Action::Multiply, Side::Left, a, form, x.view_mut());
            x.plain(Part::Full).assert_near::<T>(&plain.times(&before));
            kernels.triangular(Action::Solve, Side::Left, a, form, x.view_mut());
            x.plain(Part::Full).assert_near::<T>(&before);
        }
    }

    fn one_vector_is_divided_by_a_subnormal_diagonal<T>(kernels, rng) {
        let tiny = T::from_real(T::Real::MIN_POSITIVE * Real::from_f64(1.0 / 64.0));
        for form in [Triangular::LOWER, Triangular::UPPER] {
            let (mut a, mut x) = (rng.matrix::<T>(19, 19), rng.matrix::<T>(19, 1));
            a.update(|i, j, _| if i == j { tiny } else { T::ZERO });
            x.update(|_, _, _| tiny + tiny);
            kernels.triangular(Action::Solve, Side::Left, a.view(), form, x.view_mut());
            assert!((0..19).all(|i| x.view().at(i, 0) == T::ONE + T::ONE));
        }
    }

    fn an_infinity_spares_the_rows_that_are_solved_before_it<T>(kernels, rng) {
        for _ in 0..100 {
            let (n, form) = (rng.pick(&ORDERS), rng.pick(&FORMS));
            let (mut a, mut x, bad) = (rng.matrix::<T>(n, n), rng.matrix::<T>(n, 1), rng.below(n));
            a.update(|i, j, a| if i == j { T::ONE } else { a.scaled(Real::from_f64(0.1)) });
            x.update(|i, _, x| if i == bad { f64::INFINITY.cast() } else { x });
            kernels.triangular(Action::Solve, Side::Left, a.view(), form, x.view_mut());
            let spared = |i| i != bad && !form.part().contains(i, bad);
            assert!((0..n).all(|i| x.view().at(i, 0).is_finite() == spared(i)), "{form:?} of order {n}");
        }
    }

    fn a_product_with_a_vector_matches_plain_loops<T>(kernels, rng) {
        for _ in 0..300 {
            let (mut m, mut n, alpha) = (rng.pick(&ORDERS), rng.pick(&ORDERS), rng.scalar::<T>());
            match rng.below(20) {
                0 | 1 => m = 523,
                2 | 3 => n = 523,
                4 => (m, n) = (rng.pick(&[1, 5]), 4133),
                5 => (m, n) = (4133, 5),
                _ => {}
            }
            let (a, x, mut y) = (rng.matrix::<T>(m, n), rng.matrix::<T>(n, 1), rng.matrix::<T>(m, 1));
            let (a, x) = (maybe_conjugated(rng, a.view()), maybe_conjugated(rng, x.view()));
            let product = Plain::of(a).times(&Plain::of(x));
            let want = y.plain(Part::Full).map(|i, j, y| y + alpha.cast::<C64>() * product.at(i, j));
            kernels.gemm(alpha, a, x, T::ONE, y.view_mut(), Part::Full);
            y.plain(Part::Full).assert_near::<T>(&want);
        }
    }

    fn kernels_on_slices_match_plain_loops<T>(kernels, rng) {
        let column = |x: &[T]| Plain::of(MatRef::from_column(x));
        for _ in 0..300 {
            let (m, n, conj) = (rng.pick(&ORDERS), rng.pick(&ORDERS), rng.pick(&[false, true]));
            let [alpha, beta] = [rng.scalar::<T>(), rng.scalar()];
            let [x, mut y, mut z] = [n, m, m].map(|len| (0..len).map(|_| rng.scalar()).collect::<Vec<T>>());
            let (c_alpha, storage) = (alpha.cast::<C64>(), rng.pick(&[Storage::ColumnMajor, Storage::RowMajor]));

            let (a, beta) = (rng.matrix_in::<T>(storage, m, n), rng.pick(&[T::ZERO, T::ONE, beta]));
            let a = maybe_conjugated(rng, a.view());
            let product = Plain::of(a).times(&column(&x));
            let want = column(&y).map(|i, _, y| beta.cast::<C64>() * y + c_alpha * product.at(i, 0));
            y.iter_mut().filter(|_| beta == T::ZERO).for_each(|y| *y = f64::NAN.cast());
            kernels.short_gemv(alpha, &a, &x, beta, &mut y);
            column(&y).assert_near::<T>(&want);

            let read = column(&y).map(|_, _, y| if conj { y.conj() } else { y });
            let mut a = rng.matrix_in::<T>(Storage::ColumnMajor, m, n);
            let want = a.plain(Part::Full).map(|i, j, a| a + c_alpha * read.at(i, 0) * x[j].cast::<C64>());
            kernels.rank_one(alpha, &y, &MatRef::from_column(&x), &mut a.view_mut(), conj);
            a.plain(Part::Full).assert_near::<T>(&want);

            let want = (0..m).map(|i| read.at(i, 0) * z[i].cast::<C64>()).sum::<C64>().cast();
            column(&[kernels.dot(&y, &z, conj)]).assert_near::<T>(&column(&[want]));

            let want = column(&z).map(|i, _, z| z + c_alpha * read.at(i, 0));
            kernels.axpy(alpha, &y, &mut z, conj);
            column(&z).assert_near::<T>(&want);

            let (old_y, old_z) = (column(&y), column(&z));
            kernels.rotate([[0.5, 2.0], [-1.0, 0.25]].map(|row| row.map(Real::from_f64)), &mut y, &mut z);
            column(&y).assert_near::<T>(&old_y.map(|i, _, y| 0.5 * y + 2.0 * old_z.at(i, 0)));
            column(&z).assert_near::<T>(&old_z.map(|i, _, z| 0.25 * z - old_y.at(i, 0)));
        }
    }

    fn a_lower_triangle_stands_for_both_in_a_product_with_a_vector<T>(kernels, rng) {
        for _ in 0..200 {
            let (n, alpha, hermitian) = (rng.pick(&ORDERS), rng.scalar::<T>(), rng.pick(&[false, true]));
            let (mut a, x, mut y) = (rng.matrix::<T>(n, n), rng.matrix::<T>(n, 1), rng.matrix::<T>(n, 1));
            a.keep(Part::Lower);
            let (a, x) = (maybe_conjugated(rng, a.view()), maybe_conjugated(rng, x.view()));
            let lower = Plain::of(a);
            let whole = lower.map(|i, j, stored| match hermitian {
                true if i == j => stored.re.into(),
                true if i < j => lower.at(j, i).conj(),
                _ => lower.at(i.max(j), i.min(j)),
            });
            let product = whole.times(&Plain::of(x));
            let want = y.plain(Part::Full).map(|i, j, y| y + alpha.cast::<C64>() * product.at(i, j));
            kernels.symv(alpha, (a, hermitian), x, y.view_mut());
            y.plain(Part::Full).assert_near::<T>(&want);
        }
    }
}
