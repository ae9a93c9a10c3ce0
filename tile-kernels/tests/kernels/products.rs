use tilerun_tile_kernels::{
    Action, Diagonal, Layout, MatMut, Part, Product, Real, Side, Triangular,
};

use crate::support::{PARTS, Plain, Storage, Stored, everywhere, maybe_conjugated};

everywhere! {
    fn a_product_matches_plain_loops_in_every_layout<T>(kernels, rng) {
        for round in 0..400 {
            let (mut m, n, mut k, part) = (rng.size(), rng.size(), rng.size(), rng.pick(&PARTS));
            match round % 50 {
                0 => (m, k) = (131, 530),
                1 => (m, k) = (300, 37),
                6 => (m, k) = (77, 1),
                2..=5 => (m, k) = (2 + round / 50, [128, 259, 1030][round % 3]),
                _ => {}
            }
            let factors = [T::ONE, -T::ONE, T::ZERO, rng.scalar()];
            let (alpha, beta) = (rng.pick(&factors), rng.pick(&factors));
            let (a, b, mut c) = (rng.matrix::<T>(m, k), rng.matrix::<T>(k, n), rng.matrix::<T>(m, n));
            let (a, b) = (maybe_conjugated(rng, a.view()), maybe_conjugated(rng, b.view()));
            let product = Plain::of(a).times(&Plain::of(b));
            let want = Plain::of(c.view()).map(|i, j, c| alpha.cast::<C64>() * product.at(i, j) + beta.cast::<C64>() * c);
            c.keep(part);
            if beta == T::ZERO {
                c.update(|_, _, x| x.scaled(Real::from_f64(f64::NAN)));
            }
            kernels.gemm(alpha, a, b, beta, c.view_mut(), part);
            c.plain(part).assert_near::<T>(&want.only(part));
        }
    }

    fn every_block_on_the_callers_memory_gives_the_bits_of_the_general_kernel<T>(kernels, rng) {
        // Each count of registers meets each remainder of the columns, and some sums are cut.
        for (round, m) in (9..170).step_by(3).enumerate() {
            let (n, k) = (2 + round % 19, [2, 7, 23, 70, 300][round % 5]);
            let (alpha, beta, of_a) = (rng.scalar(), rng.pick(&[T::ZERO, T::ONE]), rng.pick(&[Storage::ColumnMajor, Storage::Tile(Layout::Columns)]));
            let (a, b) = (rng.matrix_in::<T>(of_a, m, k), rng.matrix_in::<T>(Storage::ColumnMajor, k, n));
            let (a, b) = (maybe_conjugated(rng, a.view()), maybe_conjugated(rng, b.view()));
            let mut got = rng.matrix_in::<T>(Storage::ColumnMajor, m, n);
            let mut want = rng.matrix_in::<T>(Storage::Tile(Layout::Columns), m, n);
            want.update(|i, j, _| got.view().at(i, j));
            [&mut got, &mut want].into_iter().for_each(|c| kernels.gemm(alpha, a, b, beta, c.view_mut(), Part::Full));
            let (got, want) = (got.plain(Part::Full), want.plain(Part::Full));
            assert!((0..m * n).all(|at| got.at(at % m, at / m) == want.at(at % m, at / m)), "{m}×{n}×{k}");
        }
    }

    fn every_chain_length_gives_the_same_bits<T>(kernels, rng) {
        const LINKS: usize = 9;
        for _ in 0..40 {
            let (m, n, part) = (rng.size(), rng.size(), rng.pick(&[Part::Full, Part::Lower]));
            let (mut a, mut b) = (vec![rng.matrix::<T>(m, 64); LINKS], vec![rng.matrix::<T>(64, n); LINKS]);
            a.iter_mut().chain(&mut b).for_each(|tile| tile.update(|_, _, _| rng.scalar()));
            (a[6], b[6]) = (rng.matrix(m, 13), rng.matrix(13, n));
            let a: Vec<_> = a.iter().map(|a| a.view().conjugated()).collect();
            let b: Vec<_> = b.iter().map(Stored::view).collect();
            let factors = [T::ONE, -T::ONE, rng.scalar()];
            let (alpha, beta, start) = (rng.pick(&factors), rng.pick(&factors), rng.matrix::<T>(m, n));
            let from_c = (alpha, beta) == (-T::ONE, T::ONE);
            let run = |length: usize| {
                let mut c = start.clone();
                for (k, (a, b)) in a.chunks(length).zip(b.chunks(length)).enumerate() {
                    let beta = if k == 0 { beta } else { T::ONE };
                    kernels.gemm_grid(&Product { alpha, a, b, chain: a.len(), beta, from_c, part }, &mut [c.view_mut()]);
                }
                c
            };
            let one_by_one = run(1);
            assert!((2..=LINKS).all(|length| run(length).bits() == one_by_one.bits()), "{m}×{n}, alpha {alpha}");
        }
    }

    fn whole_tiles_give_the_bits_of_column_major_matrices<T>(kernels, rng) {
        for _ in 0..30 {
            let (tile, part, from_c) = (Storage::Tile(Layout::Columns), rng.pick(&PARTS), rng.pick(&[false, true]));
            let of_b = Storage::Tile(rng.pick(&[Layout::Columns, Layout::Rows]));
            let (alpha, beta) = if from_c { (-T::ONE, T::ONE) } else { (rng.scalar(), rng.pick(&[T::ZERO, T::ONE])) };
            let (conj_a, conj_b, seed) = (rng.pick(&[false, true]), rng.pick(&[false, true]), rng.0);
            let mut run = |storages: [Storage; 7]| {
                let mut all = storages.map(|storage| rng.matrix_in::<T>(storage, 64, 64));
                rng.0 = seed;
                all.iter_mut().for_each(|a| a.update(|_, _, _| rng.scalar()));
                let [factors @ .., c] = &mut all;
                let view = |k: usize, conj| if conj { factors[k].view().conjugated() } else { factors[k].view() };
                let (a, b) = (&[0, 1, 2].map(|k| view(k, conj_a)), &[3, 4, 5].map(|k| view(k, conj_b)));
                c.keep(part);
                kernels.gemm_grid(&Product { alpha, a, b, chain: 3, beta, from_c, part }, &mut [c.view_mut()]);
                c.plain(part)
            };
            let (got, want) = (run([tile, tile, tile, of_b, of_b, of_b, tile]), run([Storage::ColumnMajor; 7]));
            assert!((0..64 * 64).all(|k| got.at(k / 64, k % 64) == want.at(k / 64, k % 64)), "{part:?}");
        }
    }

    fn a_grid_of_blocks_is_one_product<T>(kernels, rng) {
        let (a, b, mut c) = (rng.matrix::<T>(20, 30), rng.matrix::<T>(30, 20), rng.matrix::<T>(20, 20));
        let cuts = |i: usize| (0..6).map(move |k| (10 * i..10 * i + 10, 5 * k..5 * k + 5));
        let a_blocks: Vec<_> = (0..2).flat_map(cuts).map(|(i, k)| a.view().slice(i, k)).collect();
        let b_blocks: Vec<_> = (0..2).flat_map(cuts).map(|(j, k)| b.view().slice(k, j)).collect();
        c.keep(Part::Lower);
        let mut blocks: [MatMut<T>; 4] = c.view_mut().split_at(10, 10);
        let product = Product { alpha: T::ONE, a: &a_blocks, b: &b_blocks, chain: 6, beta: T::ZERO, from_c: false, part: Part::Lower };
        kernels.gemm_grid(&product, &mut blocks);
        c.plain(Part::Lower).assert_near::<T>(&Plain::of(a.view()).times(&Plain::of(b.view())).only(Part::Lower));
    }

    fn triangular_solves_and_products_match_plain_loops<T>(kernels, rng) {
        for _ in 0..300 {
            let (m, n, side) = (rng.size(), rng.size(), rng.pick(&[Side::Left, Side::Right]));
            let form = rng.pick(&[Triangular::LOWER, Triangular::UPPER, Triangular::UNIT_LOWER, Triangular::UNIT_UPPER]);
            let order = if side == Side::Left { m } else { n };
            let (mut a, mut x) = (rng.matrix::<T>(order, order), rng.matrix::<T>(m, n));
            a.update(|i, j, a| if i == j { a + T::ONE + T::ONE } else { a.scaled(Real::from_f64(0.2)) });
            a.keep(form.part());
            let a = maybe_conjugated(rng, a.view());
            let plain = Plain::of(a).only(form.part());
            let plain = if form.diagonal == Diagonal::Unit { plain.with_unit_diagonal() } else { plain };
            let times = |x: &Plain| if side == Side::Left { plain.times(x) } else { x.times(&plain) };
            let (before, action) = (x.plain(Part::Full), rng.pick(&[Action::Solve, Action::Multiply]));
            kernels.triangular(action, side, a, form, x.view_mut());
            match action {
                Action::Solve => times(&x.plain(Part::Full)).assert_near::<T>(&before),
                Action::Multiply => x.plain(Part::Full).assert_near::<T>(&times(&before)),
            }
        }
    }

    fn a_subnormal_diagonal_is_divided_by<T>(kernels, rng) {
        let tiny = T::from_real(T::Real::MIN_POSITIVE * Real::from_f64(1.0 / 64.0));
        let (mut a, mut x) = (rng.matrix::<T>(9, 9), rng.matrix::<T>(9, 3));
        a.update(|i, j, _| if i == j { tiny } else { T::ZERO });
        x.update(|_, _, _| tiny + tiny);
        kernels.triangular(Action::Solve, Side::Left, a.view(), Triangular::LOWER, x.view_mut());
        assert!((0..9).all(|i| x.view().at(i, 2) == T::ONE + T::ONE));
    }
}
