//! Tournament pivoting beside partial pivoting, on matrices that are hard for either.

use std::num::NonZeroUsize;

use tilerun::*;

use crate::support::{Rng, indices, plain};

const ORDER: usize = 200;

/// Small tiles make a deep tournament.
fn context() -> Context<'static> {
    Context::new(global(), NonZeroUsize::new(8).unwrap())
}

/// The largest element of U over that of A, and `‖P·A - L·U‖ / ‖A‖` in epsilons.
fn growth_and_error(a: &Matrix<f64>, pivoting: Pivoting) -> [f64; 2] {
    let (mut both, mut pivots) = (a.clone(), vec![0; ORDER]);
    dense::lu(context(), both.as_matrix_mut(), &mut pivots, pivoting).unwrap();
    let (mut rows, both) = (Vec::from_iter(0..ORDER), plain(&both));
    pivots.iter().enumerate().for_each(|(k, &row)| rows.swap(k, row as usize));
    let (l, u, a) = (both.only(Part::Lower).with_unit_diagonal(), both.only(Part::Upper), plain(a));
    let [of_u, of_a] =
        [&u, &a].map(|x| indices(ORDER, ORDER).map(|(i, j)| x.at(i, j).norm()).fold(0.0, f64::max));
    let error = l.times(&u).map(|i, j, x| x - a.at(rows[i], j)).norm();
    [of_u / of_a, error / a.norm() / f64::EPSILON]
}

#[test]
fn its_growth_and_backward_error_are_near_those_of_partial_pivoting() {
    let (random, n) = (Rng(11).matrix::<f64>(ORDER, ORDER), ORDER as f64);
    let at = |i: usize| i as f64 + 1.0;
    type Entry<'e> = &'e dyn Fn(usize, usize) -> f64;
    let cases: [(&str, Entry); _] = [
        ("random", &|i, j| random[(i, j)]),
        ("signs", &|i, j| random[(i, j)].signum()),
        ("graded", &|i, j| random[(i, j)] * 0.8f64.powi((i * 37 % ORDER + j) as i32)),
        ("Hilbert", &|i, j| 1.0 / (at(i) + at(j) - 1.0)),
        ("Fiedler", &|i, j| (at(i) - at(j)).abs()),
        ("sines", &|i, j| (at(i) * at(j) * std::f64::consts::PI / (n + 1.0)).sin()),
        ("Chebyshev", &|i, j| (j as f64 * (at(i) / n).acos()).cos()),
        ("Parter", &|i, j| 1.0 / (at(i) - at(j) + 0.5)),
        ("nearly of rank 5", &|i, j| random[(i, j % 5)] + 1e-13 * random[(j, i)]),
        // Partial pivoting doubles its last column at every step.
        ("Wilkinson", &|i, j| if i == j || j + 1 == ORDER { 1.0 } else { -f64::from(i > j) }),
    ];
    for (name, entry) in cases {
        let a = Matrix::from_fn(ORDER, ORDER, entry).unwrap();
        let [partial, ours] =
            [Pivoting::Partial, Pivoting::Tournament].map(|p| growth_and_error(&a, p));
        println!("{name}: growth and error {partial:.1?}, and {ours:.1?} by a tournament");
        assert!(ours[0] <= 4.0 * partial[0] && ours[1] <= 4.0 * partial[1].max(1.0), "{name}");
    }
}

#[test]
fn its_pivots_may_differ_but_the_first_is_the_largest() {
    let a = Rng(12).matrix::<f64>(ORDER, ORDER);
    let [partial, ours] = [Pivoting::Partial, Pivoting::Tournament]
        .map(|pivoting| Lu::with(context(), &a, pivoting).unwrap().pivots().unwrap());
    assert!(partial != ours && partial[0] == ours[0]);
}

#[test]
fn a_zero_pivot_is_an_error_that_names_its_column() {
    let mut a = Rng(13).matrix::<f64>(ORDER, ORDER);
    (0..ORDER).for_each(|i| a[(i, 43)] = 0.0);
    let error = Lu::with(context(), &a, Pivoting::Tournament).unwrap_err();
    assert!(matches!(error, Error::Singular { column: 43 }), "{error}");
    let error =
        Lu::with(context(), &Matrix::<f64>::zeros(30, 30).unwrap(), Pivoting::None).unwrap_err();
    assert!(matches!(error, Error::NeedsPivoting { column: 0 }), "{error}");
}
