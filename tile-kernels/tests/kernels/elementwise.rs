use tilerun_tile_kernels::{Measure, Part, Real};

use crate::support::{PARTS, Plain, everywhere, maybe_conjugated};

everywhere! {
    fn copies_sums_and_multiples_touch_their_part_alone<T>(kernels, rng) {
        for _ in 0..200 {
            let (m, n, part, alpha) = (rng.size(), rng.size(), rng.pick(&PARTS), rng.scalar::<T>());
            let (a, mut b) = (rng.matrix::<T>(m, n), rng.matrix::<T>(m, n));
            let a = maybe_conjugated(rng, a.view());
            let times = |factor: T| Plain::of(a).only(part).map(|_, _, x| x * factor.cast::<C64>());
            b.keep(part);
            kernels.copy(a, b.view_mut(), part);
            b.plain(part).assert_near::<T>(&times(T::ONE));
            kernels.add(alpha, a, b.view_mut(), part);
            kernels.scale(alpha, b.view_mut(), part);
            b.plain(part).assert_near::<T>(&times(alpha * (T::ONE + alpha)));
        }
    }

    fn precision_changes_round_each_element<T>(kernels, rng) {
        for _ in 0..60 {
            let (m, n, part) = (rng.size(), rng.size(), rng.pick(&PARTS));
            let (a, mut single, mut back) = (rng.matrix::<T>(m, n), rng.matrix::<T::Single>(m, n), rng.matrix::<T>(m, n));
            single.keep(part);
            kernels.narrow(a.view().conjugated(), single.view_mut(), part);
            single.plain(part).assert_near::<f32>(&Plain::of(a.view().conjugated()).only(part));
            kernels.widen(single.view(), back.view_mut());
            back.plain(part).assert_near::<f64>(&single.plain(part));
        }
    }

    fn rows_are_measured_without_overflow<T>(kernels, rng) {
        for _ in 0..150 {
            let (m, n, part) = (rng.size(), rng.size(), rng.pick(&PARTS));
            let (mut a, mut sizes) = (rng.matrix::<T>(m, n), rng.matrix::<T>(m, 1));
            let (plain, scale) = (Plain::of(a.view()).only(part), T::Real::MAX.to_f64().powf(rng.pick(&[-0.7, 0.0, 0.7])));
            a.update(|_, _, x| x.scaled(Real::from_f64(scale)));
            a.keep(part);
            sizes.update(|_, _, _| T::from_real(Real::from_f64(0.5 * scale)));
            let measure = rng.pick(&[Measure::Sum, Measure::Largest, Measure::Length]);
            kernels.measure_rows(measure, a.view(), part, sizes.view_mut());
            let want = Plain::new(m, 1, |i, _| {
                let row = (0..n).map(|j| plain.at(i, j).norm());
                C64::from(row.fold(0.5, match measure {
                    Measure::Sum => |a, b| a + b,
                    Measure::Largest => f64::max,
                    Measure::Length => f64::hypot,
                }))
            });
            sizes.plain(Part::Full).map(|_, _, x| x / scale).assert_near::<T>(&want);
        }
    }

    fn a_nan_reaches_every_measure<T>(kernels, rng) {
        for measure in [Measure::Sum, Measure::Largest, Measure::Length] {
            let (mut a, mut sizes) = (rng.matrix::<T>(3, 20), rng.matrix::<T>(3, 1));
            a.view_mut()[(1, 4)] = T::from_real(Real::from_f64(f64::NAN));
            kernels.measure_rows(measure, a.view(), Part::Full, sizes.view_mut());
            assert!(sizes.view().at(1, 0).re().to_f64().is_nan() && sizes.view().at(0, 0).is_finite());
        }
    }

    fn rows_are_exchanged_in_order<T>(kernels, rng) {
        for _ in 0..30 {
            let n = rng.size();
            let mut a = rng.matrix::<T>(20, n);
            let (before, mut rows) = (a.plain(Part::Full), Vec::from_iter(0..20));
            let pairs: Vec<_> = (0..12).map(|_| (rng.below(20), rng.below(20))).collect();
            pairs.iter().for_each(|&(p, q)| rows.swap(p, q));
            let swaps: Vec<_> = pairs.iter().map(|&(p, q)| [(p / 10, p % 10), (q / 10, q % 10)]).collect();
            kernels.swap_rows(&mut <[_; 2]>::from(a.view_mut().split_at_row(10)), &swaps);
            a.plain(Part::Full).assert_near::<T>(&before.map(|i, j, _| before.at(rows[i], j)));
        }
    }
}
