//! Singular values, against matrices that are built from theirs.

use std::num::NonZeroUsize;

use tilerun::runtime::policy;
use tilerun::*;

use crate::support::{Rng, THRESHOLD};

#[track_caller]
fn assert_values<R: Real>(found: &SingularValues<R>, want: &[f64]) {
    assert_eq!(found.values().len(), want.len());
    for (k, (found, value)) in found.values().iter().zip(want).enumerate() {
        let bound = THRESHOLD * R::EPSILON.to_f64() * want[0];
        assert!((found.to_f64() - value).abs() <= bound, "value {k} is {found}, not {value}");
    }
}

fn finds_the_values<T: Scalar>(seed: u64) {
    let rng = &mut Rng(seed);
    for _ in 0..40 {
        let [m, n] = [(); 2].map(|()| rng.pick(&[0, 1, 2, 5, 16, 17, 33, 40, 70]));
        let (count, kind) = (m.min(n), rng.below(5));
        let value = |k: usize| match kind {
            0 => (count - k) as f64,
            1 => 0.3f64.powi(k as i32),
            2 => 1.0,
            3 => f64::from(k < count / 2),
            _ => 1.0 - 1e-9 * k as f64,
        };
        let values: Vec<_> = (0..count).map(value).collect();
        let a = rng.with_singular_values::<T>((m, n), &values);
        let context = Context::new(global(), NonZeroUsize::new(rng.pick(&[3, 8, 16, 64])).unwrap());
        assert_values(&SingularValues::with(context, &a).unwrap(), &values);
        let tiles = TileMatrix::from_view(context, a.as_matrix(), Structure::General).unwrap();
        assert_values(&SingularValues::from_tiles(tiles).unwrap(), &values);
    }
}

#[test]
fn any_shape_and_any_spectrum_is_recovered() {
    finds_the_values::<f32>(1);
    finds_the_values::<f64>(2);
    finds_the_values::<C64>(3);
}

#[test]
fn a_triangle_of_ones_has_its_known_values() {
    let n = 150;
    let a = Matrix::from_fn(n, n, |i, j| f64::from(i >= j)).unwrap();
    let angle = |k: usize| std::f64::consts::PI * (2 * k + 1) as f64 / (4 * n + 2) as f64;
    let want: Vec<_> = (0..n).map(|k| 0.5 / angle(k).sin()).collect();
    let singular = SingularValues::new(&a).unwrap();
    assert_values(&singular, &want);
    assert!((singular.condition() * want[n - 1] / want[0] - 1.0).abs() < 1e-12);
    assert_eq!((singular.rank(), singular.rank_above(want[9] * 0.999)), (n, 10));
}

#[test]
fn a_tight_cluster_does_not_spread() {
    let values: Vec<_> = (0..300).map(|k| 1.0 - 1e-15 * f64::from(k)).collect();
    let a = Rng(4).with_singular_values::<f64>((300, 300), &values);
    assert_values(&SingularValues::new(&a).unwrap(), &values);
}

#[test]
fn zeros_and_grading_on_two_diagonals_keep_the_sum_of_squares() {
    let rng = &mut Rng(5);
    for _ in 0..300 {
        let n = 2 + rng.below(12);
        let mut entry = || rng.pick(&[0.0, 1.0, 1.0, -0.5, 1e-8, 1e-15, 1e-17, 1e-160]);
        let a = Matrix::from_fn(n, n, |i, j| if j == i || j == i + 1 { entry() } else { 0.0 });
        let a = a.unwrap();
        let squares = |all: &[f64]| all.iter().map(|x| (x * 1e100).powi(2)).sum::<f64>();
        let found = squares(SingularValues::new(&a).unwrap().values());
        assert!((found - squares(a.as_slice())).abs() <= 1e-14 * found, "{a:?}");
    }
}

#[test]
fn the_rank_and_the_condition_show_a_deficient_matrix() {
    let values: Vec<_> = (0..80).map(|k| if k < 23 { 2.0 } else { 0.0 }).collect();
    let singular = SingularValues::new(&Rng(6).with_singular_values::<f64>((80, 130), &values));
    assert_eq!(singular.unwrap().rank(), 23);
    let zero = SingularValues::new(&[[0.0; 3]; 2]).unwrap();
    assert_eq!((zero.rank(), zero.norm(), zero.condition()), (0, 0.0, f64::INFINITY));
}

#[test]
fn the_ends_of_the_range_lose_nothing() {
    for scale in [1e-310f64, 1e-200, 1e200, 3e307] {
        let singular = SingularValues::new(&[[3.0 * scale, 0.0], [4.0 * scale, 0.0]]).unwrap();
        assert!((singular.norm() / scale - 5.0).abs() < 1e-12, "{scale}");
    }
    assert!(matches!(SingularValues::new(&[[f64::MAX; 2]; 2]), Err(Error::NotFinite)));
}

#[test]
fn a_nan_or_an_infinity_is_an_error() {
    for (bad, at) in [(f64::NAN, (0, 0)), (f64::NAN, (99, 69)), (f64::INFINITY, (3, 66))] {
        let mut a = Rng(7).matrix::<f64>(100, 70);
        a[at] = bad;
        assert!(matches!(SingularValues::new(&a), Err(Error::NotFinite)));
    }
}

#[test]
fn any_schedule_gives_the_same_bits() {
    for (m, n) in [(230, 200), (700, 90)] {
        let a = Rng(8).matrix::<f64>(m, n);
        let values = |runtime: &Runtime| {
            let context = Context::new(runtime, NonZeroUsize::new(16).unwrap());
            let tiles = TileMatrix::from_view(context, a.as_matrix(), Structure::General);
            SingularValues::from_tiles(tiles.unwrap()).unwrap()
        };
        let want = values(&Runtime::inline());
        for (name, threads) in policy::NAMES.iter().zip([2, 7, 1, 3]) {
            let builder = host::Builder::new().threads(threads).grain(threads).window(50);
            let runtime = builder.shared_policy(policy::by_name(name).unwrap()).build();
            assert!(values(&runtime) == want, "{name}");
        }
    }
}
