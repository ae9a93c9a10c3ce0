use tilerun_tile_kernels::{Layout, Part, Real, Reflectors, Top, scalar_factor, t_factors_len};

use crate::support::{Plain, Storage, Stored, everywhere};

const BY_ROWS: [Storage; 2] = [Storage::Tile(Layout::Rows), Storage::RowMajor];

fn stacked<T: tilerun_tile_kernels::Scalar>(blocks: &[Stored<T>]) -> Plain {
    let blocks: Vec<_> = blocks.iter().map(|block| block.plain(Part::Full)).collect();
    let rows: Vec<_> =
        blocks.iter().flat_map(|block| (0..block.rows).map(move |i| (block, i))).collect();
    Plain::new(rows.len(), blocks[0].cols, |i, j| rows[i].0.at(rows[i].1, j))
}

everywhere! {
    fn cholesky_factors_multiply_back<T>(kernels, rng) {
        for n in (0..=70).chain([129]) {
            let mut a = rng.matrix::<T>(n, n);
            a.update(|i, j, x| if i == j { T::from_real(Real::from_f64(2.0 * n as f64)) } else { x });
            a.keep(Part::Lower);
            let before = a.plain(Part::Lower);
            assert_eq!(kernels.potrf(a.view_mut()), Ok(()));
            let l = a.plain(Part::Lower);
            l.times(&l.adjoint()).only(Part::Lower).assert_near::<T>(&before);
        }
    }

    fn cholesky_names_the_first_bad_pivot<T>(kernels, rng) {
        for (n, column) in [2, 3, 4, 64].into_iter().flat_map(|n| (0..n).map(move |column| (n, column))) {
            let (mut a, bad) = (rng.matrix::<T>(n, n), rng.pick(&[-1.0, 0.0, f64::NAN]));
            let diagonal = |j| T::from_real(Real::from_f64(if j >= column { bad } else { 200.0 }));
            a.update(|i, j, x| if i == j { diagonal(j) } else { x });
            assert_eq!(kernels.potrf(a.view_mut()), Err(column));
        }
    }

    fn cholesky_divides_by_a_subnormal_pivot_beside_a_huge_one<T>(kernels, rng) {
        let (small, large) = ((T::Real::MIN_POSITIVE.to_f64() / 4096.0).sqrt(), T::Real::MAX.to_f64().sqrt() / 4.0);
        for n in [2, 4, 7, 20] {
            // With these sizes taken out, L is a triangle of ones.
            let (mut a, size) = (rng.matrix::<T>(n, n), |i: usize| if i == 0 { small } else { large / n as f64 });
            a.update(|i, j, _| C64::from((1 + i.min(j)) as f64 * size(i) * size(j)).cast());
            assert_eq!(kernels.potrf(a.view_mut()), Ok(()));
            let l = Plain::of(a.view()).map(|i, _, x| x.unscale(size(i)));
            l.only(Part::Lower).assert_near::<T>(&Plain::new(n, n, |_, _| C64::ONE).only(Part::Lower));
        }
    }

    fn a_tiny_lu_has_the_bits_that_it_has_within_a_wider_one<T>(kernels, rng) {
        for round in 0..300 {
            let n = 2 + round % 3;
            let (mut wide, mut a) = (rng.matrix_in::<T>(Storage::ColumnMajor, n, n + 1), rng.matrix::<T>(n, n));
            wide.update(|_, _, x| rng.pick(&[x, x, T::ONE, -T::ONE, T::ZERO]));
            a.update(|i, j, _| wide.view().at(i, j));
            let (mut pivots, search) = ([vec![9; n], vec![9; n]], round % 5 > 0);
            kernels.getrf(wide.view_mut(), &mut pivots[0], search);
            kernels.getrf(a.view_mut(), &mut pivots[1], search);
            assert_eq!(pivots[0], pivots[1]);
            assert!((0..n * n).all(|k| a.view().at(k / n, k % n) == wide.view().at(k / n, k % n)));
        }
    }

    fn a_small_qr_agrees_with_the_blocked_one_or_leaves_a_as_it_is<T>(kernels, rng) {
        for (m, n) in (1..=32).flat_map(|m| [(m, 1), (m, m / 2 + 1), (m, m)]) {
            let (mut a, mut rows) = (rng.matrix_in::<T>(Storage::ColumnMajor, m, n), rng.matrix_in::<T>(Storage::RowMajor, m, n));
            a.update(|i, j, x| if i == j { x + T::from_real(Real::from_f64(8.0)) } else { x });
            rows.update(|i, j, _| a.view().at(i, j));
            let (mut tau, mut factors) = (vec![T::ZERO; n], vec![T::ZERO; t_factors_len(n)]);
            for size in [T::Real::ZERO, T::Real::MIN_POSITIVE, T::Real::MAX * Real::from_f64(0.01)] {
                let mut extreme = a.clone();
                extreme.update(|_, j, x| if j + 1 == n { x.scaled(size) } else { x });
                let before = extreme.clone();
                assert!(!kernels.small_qr(extreme.view_mut(), &mut tau) && extreme.bits() == before.bits());
            }
            assert!(kernels.small_qr(a.view_mut(), &mut tau));
            kernels.qr(Top::Full, &mut [rows.view_mut()], &mut factors, &[]);
            a.plain(Part::Full).assert_near::<T>(&rows.plain(Part::Full));
            Plain::new(n, 1, |k, _| tau[k].cast()).assert_near::<T>(&Plain::new(n, 1, |k, _| scalar_factor(&factors, k).cast()));
        }
    }

    fn lu_leaves_a_matrix_of_zeros_as_it_is<T>(kernels, rng) {
        for n in 1..=16 {
            let (mut a, mut pivots) = (rng.matrix_in::<T>(Storage::ColumnMajor, n, n), vec![u32::MAX; n]);
            a.update(|_, _, _| T::ZERO);
            kernels.getrf(a.view_mut(), &mut pivots, true);
            assert!(pivots.into_iter().eq(0..n as u32));
            assert!((0..n * n).all(|at| a.view().at(at % n, at / n) == T::ZERO));
        }
    }

    fn lu_factors_multiply_back_with_small_multipliers<T>(kernels, rng) {
        for _ in 0..100 {
            let (m, n) = (rng.size() * rng.pick(&[1, 1, 3, 9]), rng.size());
            let (mut a, k) = (rng.matrix_in::<T>(Storage::ColumnMajor, m, n), m.min(n));
            let (before, mut pivots) = (a.plain(Part::Full), vec![0; k]);
            kernels.getrf(a.view_mut(), &mut pivots, true);
            let mut rows: Vec<_> = (0..m).collect();
            pivots.iter().enumerate().for_each(|(k, &pivot)| rows.swap(k, pivot as usize));
            let a = a.plain(Part::Full);
            let l = Plain::new(m, k, |i, j| a.at(i, j)).only(Part::Lower).with_unit_diagonal();
            let u = Plain::new(k, n, |i, j| a.at(i, j)).only(Part::Upper);
            l.times(&u).assert_near::<T>(&Plain::new(m, n, |i, j| before.at(rows[i], j)));
            let bound = if T::COMPLEX { 1.4143 } else { 1.0001 };
            assert!((0..m * k).all(|at| l.at(at / k, at % k).norm() <= bound));
        }
    }

    fn lu_takes_the_first_of_equal_pivots_and_passes_a_zero_column<T>(kernels, rng) {
        let (mut a, mut pivots) = (rng.matrix_in::<T>(Storage::ColumnMajor, 50, 2), [9; 2]);
        a.update(|i, j, _| if j == 1 && [21, 34, 37].contains(&i) { -T::ONE } else { T::ZERO });
        kernels.getrf(a.view_mut(), &mut pivots, true);
        assert_eq!((pivots, a.view().at(34, 1), a.view().at(5, 0)), ([0, 21], T::ONE, T::ZERO));
    }

    fn a_pass_of_lu_scales_subtracts_and_searches<T>(kernels, rng) {
        // No reciprocal of the last pivot is safe.
        let tiny = T::from_real(T::Real::MIN_POSITIVE).scaled(Real::from_f64(0.125));
        for _ in 0..60 {
            let (m, depth, n) = (rng.size() * rng.pick(&[1, 13]), rng.size().max(1), rng.size());
            let pivot = rng.pick(&[T::ONE + T::ONE, T::ZERO, tiny]);
            let (mut a, u) = (rng.matrix_in::<T>(Storage::ColumnMajor, m, depth + n), rng.matrix_in::<T>(Storage::ColumnMajor, depth, n));
            let before = a.plain(Part::Full);
            a.update(|_, j, x| if j + 1 == depth && pivot != T::ZERO { x * pivot } else { x });
            let found = kernels.eliminate(a.view_mut(), pivot, u.view());
            let product = Plain::new(m, depth, |i, j| before.at(i, j)).times(&u.plain(Part::Full));
            a.plain(Part::Full).assert_near::<T>(&before.map(|i, j, x| if j < depth { x } else { x - product.at(i, j - depth) }));
            assert_eq!(found, if n == 0 { None } else { kernels.largest(a.view().slice(.., depth..=depth)) });
        }
    }

    fn qr_gives_reflectors_that_take_r_back_to_a<T>(kernels, rng) {
        for _ in 0..80 {
            let (n, top, below) = (rng.size().max(1), rng.pick(&[Top::Full, Top::Triangle]), rng.below(3));
            let below = below.max(usize::from(top == Top::Triangle));
            let top_rows = if below == 0 { rng.size().max(1) } else { n + rng.below(3) };
            let heights: Vec<_> = std::iter::once(top_rows).chain((0..below).map(|_| rng.size().max(1))).collect();
            let storage = rng.pick(&BY_ROWS);
            let mut a: Vec<_> = heights.iter().map(|&rows| rng.matrix_in::<T>(storage, rows, n)).collect();
            if top == Top::Triangle {
                a[0].update(|i, j, x| if i <= j { x } else { T::ZERO });
            }
            let (original, count) = (a.clone(), n.min(top_rows));
            let mut factors = vec![T::ZERO; t_factors_len(count)];
            kernels.qr(top, &mut a.iter_mut().map(Stored::view_mut).collect::<Vec<_>>(), &mut factors, &[]);

            let (factored, r) = (stacked(&a), stacked(&a).only(Part::Upper));
            let product = (0..count).rev().fold(r.clone(), |c, k| {
                let v = Plain::new(c.rows, 1, |i, _| if i > k { factored.at(i, k) } else { C64::from(f64::from(i == k)) });
                let (w, tau) = (v.adjoint().times(&c), scalar_factor(&factors, k).cast::<C64>());
                c.map(|i, j, x| x - tau * v.at(i, 0) * w.at(0, j))
            });
            product.assert_near::<T>(&stacked(&original));

            let below: Vec<_> = a[1..].iter().map(Stored::view).collect();
            let q = Reflectors { top: (top == Top::Full).then(|| a[0].view()), below: &below, t_factors: &factors };
            let mut c: Vec<_> = heights.iter().map(|&rows| rng.matrix::<T>(rows, n)).collect();
            if rng.pick(&[true, false]) {
                c.clone_from(&original);
            }
            c.iter_mut().zip(&original).for_each(|(c, a)| c.update(|i, j, _| a.view().at(i, j)));
            for (adjoint, want) in [(true, r), (false, stacked(&original))] {
                kernels.reflect(&q, adjoint, &mut c.iter_mut().map(Stored::view_mut).collect::<Vec<_>>(), &[]);
                stacked(&c).assert_near::<T>(&want);
            }
        }
    }

    fn expanding_r_gives_back_a<T>(kernels, rng) {
        for _ in 0..40 {
            let (n, storage) = (rng.size().max(1), rng.pick(&BY_ROWS));
            let heights = [n + rng.below(3), rng.size(), rng.size()];
            let mut a = heights.map(|rows| rng.matrix_in::<T>(storage, rows, n));
            let (original, mut factors) = (stacked(&a), vec![T::ZERO; t_factors_len(n)]);
            kernels.qr(Top::Full, &mut a.each_mut().map(Stored::view_mut), &mut factors, &[]);
            kernels.expand(&mut a.each_mut().map(Stored::view_mut), &factors);
            stacked(&a).assert_near::<T>(&original);
        }
    }

    fn scaling_the_columns_scales_those_of_r_and_leaves_q<T>(kernels, rng) {
        let original = rng.matrix_in::<T>(Storage::RowMajor, 30, 11);
        let factor = |powers: [f64; 2]| {
            let scale = |j: usize| T::Real::MAX.to_f64().powf(powers[j % 2]);
            let (mut a, mut factors) = (original.clone(), vec![T::ZERO; t_factors_len(11)]);
            a.update(|_, j, x| x.scaled(Real::from_f64(scale(j))));
            kernels.qr(Top::Full, &mut [a.view_mut()], &mut factors, &[]);
            a.plain(Part::Full).map(|i, j, x| if i <= j { x.unscale(scale(j)) } else { x })
        };
        // In the last two, the first column can be squared, but not multiplied by the second.
        for powers in [[0.7; 2], [-0.7; 2], [0.7, -0.7], [0.3, 0.75], [-0.3, -0.75]] {
            factor(powers).assert_near::<T>(&factor([0.0; 2]));
        }
    }

    fn qr_passes_a_column_that_is_done_and_spreads_a_nan<T>(kernels, rng) {
        let (mut a, mut factors) = (rng.matrix_in::<T>(Storage::RowMajor, 21, 10), vec![T::ONE; t_factors_len(10)]);
        a.update(|i, j, x| if j == 4 || (j == 0 && i > 0) { T::ZERO } else if j == 0 { T::ONE } else { x });
        a.view_mut()[(20, 9)] = T::from_real(Real::from_f64(f64::NAN));
        kernels.qr(Top::Full, &mut [a.view_mut()], &mut factors, &[]);
        assert_eq!([0, 4].map(|k| (scalar_factor(&factors, k), a.view().at(k, k))), [(T::ZERO, T::ONE), (T::ZERO, T::ZERO)]);
        assert!(a.view().at(8, 8).is_finite() && !a.view().at(9, 9).is_finite());
    }
}
