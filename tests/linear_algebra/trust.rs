//! Easy systems are solved in any scaling, singular ones are refused in any, and growth is noticed.

use tilerun::*;

use crate::support::{Plain, Rng, indices, plain};

fn matrix<T: Scalar>(a: &Plain) -> Matrix<T> {
    Matrix::from_fn(a.rows, a.cols, |i, j| a.at(i, j).cast()).unwrap()
}

fn real(rows: usize, cols: usize, entry: impl Fn(usize, usize) -> f64) -> Plain {
    Plain::new(rows, cols, |i, j| entry(i, j).into())
}

/// Powers of ten from `-range` to `range`.
fn scales(rng: &mut Rng, count: usize, range: usize) -> Vec<f64> {
    (0..count).map(|_| 10f64.powi(rng.below(2 * range + 1) as i32 - range as i32)).collect()
}

type Answers<T> = Vec<(&'static str, Result<Matrix<T>>)>;

/// The answer of every method that takes a matrix of this shape.
fn answers<T: Scalar>(a: &Matrix<T>, b: &Matrix<T>) -> Answers<T> {
    let mut all = vec![("solve", solve(a, b).map(|solution| solution.x))];
    if a.rows() >= a.cols() {
        all.push(("Qr", Qr::new(a).unwrap().solve(b)));
    }
    if a.rows() <= a.cols() {
        all.push(("Lq", Lq::new(a).unwrap().solve(b)));
    }
    if a.rows() == a.cols() {
        let lu = Lu::new(a).unwrap();
        let tiles = lu.tiles().try_clone().unwrap();
        let stored = Lu::from_factors(tiles, &lu.pivots().unwrap(), lu.norm()).unwrap();
        all.extend([("Lu", lu.solve(b)), ("stored Lu", stored.solve(b))]);
    }
    all
}

/// The same for a Hermitian matrix.
fn definite_answers<T: Scalar>(a: &Matrix<T>, b: &Matrix<T>) -> Answers<T> {
    let (n, upper) = (a.rows(), Cholesky::with(global(), a, Triangle::Upper));
    let stored = Cholesky::new(a)
        .and_then(|fresh| Cholesky::from_factor(fresh.tiles().try_clone()?, fresh.norm()));
    let entries = indices(n, n).filter(|&(i, j)| i >= j && a[(i, j)] != T::ZERO);
    let entries: Vec<_> = entries.map(|(i, j)| (i, j, a[(i, j)])).collect();
    let sparse =
        SparseCholesky::new(&SparseMatrix::from_triplets(n, &entries, Part::Lower).unwrap());
    vec![
        ("Cholesky", upper.and_then(|cholesky| cholesky.solve(b))),
        ("stored Cholesky", stored.and_then(|cholesky| cholesky.solve(b))),
        ("SparseCholesky", sparse.and_then(|cholesky| cholesky.solve(b))),
    ]
}

fn mixed_answer<T: Scalar<Real = f64>>(a: &Matrix<T>, b: &Matrix<T>, how: Structure) -> Answers<T> {
    vec![("Mixed", Mixed::with(global(), a, how).unwrap().solve(b).map(|(x, _)| x))]
}

/// Holds each element of each answer to this many epsilons of its own size.
#[track_caller]
fn assert_accurate<T: Scalar>(answers: Answers<T>, want: &Plain, epsilons: f64) {
    for (method, x) in answers {
        let x = plain(&x.unwrap_or_else(|error| panic!("{method}: {error}")));
        let errors = indices(x.rows, x.cols)
            .map(|(i, j)| (x.at(i, j) - want.at(i, j)).norm() / want.at(i, j).norm());
        let error = errors.fold(0.0, Real::max_or_nan) / T::Real::EPSILON.to_f64();
        assert!(error <= epsilons, "{method} is {error:e} epsilons off at order {}", x.rows);
    }
}

#[track_caller]
fn assert_refused<T: Scalar>(answers: Answers<T>) {
    for (method, x) in answers {
        let error = x.err().unwrap_or_else(|| panic!("{method} gave an answer"));
        let singular = matches!(
            error,
            Error::Singular { .. }
                | Error::IllConditioned { .. }
                | Error::NotPositiveDefinite { .. }
        );
        assert!(singular && !error.to_string().contains("zero"), "{method}: {error}");
    }
}

/// Solves for `x` by every method, in double and mixed precision.
#[track_caller]
fn assert_easy<T: Scalar<Real = f64>>(a: &Plain, x: &Plain, epsilons: f64) {
    let (a, b) = (matrix::<T>(a), matrix::<T>(&a.times(x)));
    assert_accurate(answers(&a, &b), x, epsilons);
    if a.rows() == a.cols() {
        assert_accurate(mixed_answer(&a, &b, Structure::General), x, epsilons);
        if indices(a.rows(), a.rows()).all(|(i, j)| a[(i, j)] == a[(j, i)].conj()) {
            assert_accurate(definite_answers(&a, &b), x, epsilons);
            assert_accurate(
                mixed_answer(&a, &b, Structure::Hermitian(Triangle::Lower)),
                x,
                epsilons,
            );
        }
    }
}

fn counting(n: usize) -> Plain {
    real(n, 1, |i, _| 1.0 + i as f64 / 3.0)
}

#[test]
fn a_diagonal_matrix_is_easy_and_keeps_its_rcond() {
    for size in [1e8, 1e30, 1e150, 1e200] {
        let a = [[size, 0.0], [0.0, 1.0 / size]];
        assert_easy::<f64>(&plain(&a), &counting(2), 4.0);
        let rcond = solve(&a, &[1.0, 1.0]).unwrap().rcond;
        assert!(f64::abs(rcond - 1.0 / size / size) <= 1e-14 * rcond);
    }
}

#[test]
fn a_penalty_fixes_its_unknown_and_spoils_no_other() {
    for (n, penalty) in [(4, 1e30), (4, 1e12), (9, 1e100), (100, 1e30)] {
        let springs = |i: usize, j: usize| match i.abs_diff(j) {
            0 if i.is_multiple_of(3) => penalty,
            0 => 2.0,
            1 => -1.0,
            _ => 0.0,
        };
        assert_easy::<f64>(&real(n, n, springs), &counting(n), 1e3);
        // Unscaled, these rows would win the pivots of their neighbours.
        let lopsided =
            real(n, n, |i, j| springs(i, j) * if i % 3 == 0 && i != j { 5.0 } else { 1.0 });
        assert_easy::<C64>(&lopsided.map(|_, _, x| x * C64::new(0.6, 0.8)), &counting(n), 1e3);
    }
}

#[test]
fn heavy_rows_may_lie_anywhere() {
    let upper = [[4e17, 2e17, 0.0], [0.0, 3.0, 1.0], [0.0, 0.0, 2.0]];
    assert_easy::<f64>(&plain(&upper), &counting(3), 16.0);
    let rng = &mut Rng(1);
    for (m, n) in [(3, 3), (70, 70), (8, 3), (300, 70), (3000, 4)] {
        for (heavy, start) in [(1, 0.0), (1, 1e-17), (2, 1.0)] {
            let rows: Vec<_> = (0..heavy).map(|_| rng.below(m)).collect();
            let a = plain(&rng.matrix::<C64>(m, n)).map(|i, j, x| match rows.contains(&i) {
                true => x * 1e17 * if j == 0 { start } else { 1.0 },
                false => x,
            });
            assert_easy::<C64>(&a, &counting(n), 1e5);
        }
    }
}

#[test]
fn a_heavy_row_is_a_constraint_on_least_squares() {
    // The point of the line x + y = 1 that is nearest to (2, 3), and a mean.
    let a = [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 1e20, 1e20], [0.0, 0.0, 1.0], [1.0, 0.0, 0.0]];
    let (a, b) = (matrix::<f64>(&plain(&a)), matrix(&plain(&[4.0, 2.0, 1e20, 5.0, 6.0])));
    assert_accurate(answers(&a, &b), &plain(&[5.0, -1.0, 2.0]), 16.0);
}

#[test]
fn timestamps_are_a_regressor_in_any_unit() {
    for (m, unit) in [(50, 1.0), (5000, 1e3), (5000, 1e9)] {
        let time = |i: usize| (1.7e9 + 3600.0 * i as f64) * unit;
        let a = real(m, 3, |i, j| [1.0, time(i), (i % 7) as f64][j]);
        assert_easy::<f64>(&a, &plain(&[3.0, 2e-9 / unit, 5.0]), 1e6);
    }
}

#[test]
fn scaling_rows_and_columns_changes_no_digit() {
    fn check<T: Scalar>(rng: &mut Rng, n: usize, ranges: [usize; 2]) -> [Plain; 4] {
        let (core, x) = (plain(&rng.positive::<T>(n)), counting(n));
        let [rows, cols] = ranges.map(|range| scales(rng, n, range));
        let general = core.map(|i, j, _| core.at((i + 1) % n, j) * rows[i] * cols[j]);
        let definite = core.map(|i, j, a| a * (cols[i] * cols[j]));
        let x = x.map(|i, _, x| x / cols[i]);
        let (a, b) = (matrix::<T>(&general), matrix::<T>(&general.times(&x)));
        assert_accurate(answers(&a, &b), &x, 1e4);
        let (a, b) = (matrix::<T>(&definite), matrix::<T>(&definite.times(&x)));
        assert_accurate(definite_answers(&a, &b), &x, 1e4);
        [general, x.clone(), definite, x]
    }
    let rng = &mut Rng(2);
    for n in [2, 5, 20, 70] {
        for [rows, cols] in [[1, 0], [0, 1], [1, 1]] {
            check::<f32>(rng, n, [6 * rows, 6 * cols]);
            check::<C64>(rng, n, [60 * rows, 60 * cols]);
            let [general, x, definite, y] = check::<f64>(rng, n, [6 * rows, 6 * cols]);
            assert_easy::<f64>(&general, &x, 1e4);
            assert_easy::<f64>(&definite, &y, 1e4);
        }
    }
}

#[test]
fn heavy_columns_do_not_hide_the_rest_of_their_rows() {
    let sizes = [1e30, 1.0, 1e-30];
    let a = real(3, 3, |i, j| f64::from(j == i || j == (i + 1) % 3) * sizes[j]);
    assert_easy::<f64>(&a, &counting(3).map(|i, _, x| x / sizes[i]), 16.0);

    let rng = &mut Rng(7);
    for n in [5, 12, 40].repeat(3) {
        let (sizes, others) = (scales(rng, n, 25), plain(&rng.matrix::<f64>(n, n)));
        let sparse = |i, j, x: C64| if x.norm() < 2.0 / n as f64 { x } else { C64::ZERO } + f64::from(i == j);
        let a = others.map(|i, j, x| sparse(i, j, x) * sizes[j]);
        assert_easy::<f64>(&a, &counting(n).map(|i, _, x| x / sizes[i]), 1e3);
    }
}

#[test]
fn rows_too_far_apart_for_l_are_never_silently_lost() {
    let (a, b) = ([[1e200, 1e200], [1e-200, 2e-200]], [3e200, 5e-200]);
    let lu = Lu::new(&a).unwrap();
    assert!(matches!(lu.solve(&b), Err(Error::IllConditioned { .. })));
    assert_accurate(vec![("solve", solve(&a, &b).map(|found| found.x))], &plain(&[1.0, 2.0]), 16.0);
}

#[test]
fn the_factors_of_a_badly_scaled_matrix_are_its_own() {
    let (rng, n) = (&mut Rng(3), 70);
    let rows = scales(rng, n, 20);
    let a = plain(&rng.matrix::<C64>(n, n)).map(|i, _, x| x * rows[i]);
    let (given, unscaled) = (matrix::<C64>(&a), |a: &Plain| a.map(|i, _, x| x / rows[i]));

    let lu = Lu::new(&given).unwrap();
    let (product, mut order) =
        (plain(&lu.l().unwrap()).times(&plain(&lu.u().unwrap())), (0..n).collect::<Vec<_>>());
    lu.pivots()
        .unwrap()
        .into_iter()
        .enumerate()
        .rev()
        .for_each(|(k, row)| order.swap(k, row as usize));
    let product = product.map(|i, j, _| product.at(order[i], j));
    unscaled(&product).assert_near::<C64>(&unscaled(&a), n as f64);

    let (qr, lq) = (Qr::new(&given).unwrap(), Lq::new(&given.as_matrix().adjoint()).unwrap());
    let (q, other) = (plain(&qr.q().unwrap()), plain(&lq.q().unwrap()));
    unscaled(&q.times(&plain(&qr.r().unwrap()))).assert_near::<C64>(&unscaled(&a), n as f64);
    let product = plain(&lq.l().unwrap()).times(&other).adjoint();
    unscaled(&product).assert_near::<C64>(&unscaled(&a), n as f64);
    for side in [Side::Left, Side::Right] {
        for transpose in [Transpose::No, Transpose::Yes, Transpose::Adjoint] {
            let mut found = [(); 2].map(|()| matrix::<C64>(&Plain::identity(n)));
            qr.apply_q(side, transpose, &mut found[0]).unwrap();
            lq.apply_q(side, transpose, &mut found[1]).unwrap();
            plain(&found[0]).assert_near::<C64>(&q.op(transpose), 1.0);
            plain(&found[1]).assert_near::<C64>(&other.op(transpose), 1.0);
        }
    }
}

#[test]
fn no_scaling_hides_a_singular_matrix() {
    fn check<T: Scalar>(
        rng: &mut Rng,
        (m, n): (usize, usize),
        ranges: [usize; 2],
    ) -> [Matrix<T>; 2] {
        let (left, right) = (rng.matrix::<T>(m, n - 1), rng.matrix::<T>(n - 1, n));
        let (rows, cols) = (scales(rng, m, ranges[0]), scales(rng, n, ranges[1]));
        let a =
            matrix::<T>(&plain(&left).times(&plain(&right)).map(|i, j, x| x * rows[i] * cols[j]));
        assert_refused(answers(&a, &rng.matrix(m, 1)));
        assert_refused(answers(&matrix::<T>(&plain(&a).adjoint()), &rng.matrix(n, 1)));
        let gram = plain(&right).adjoint().times(&plain(&right));
        let gram = matrix::<T>(&gram.map(|i, j, x| x * (cols[i] * cols[j])));
        assert_refused(definite_answers(&gram, &rng.matrix(n, 1)));
        [a, gram]
    }
    let rng = &mut Rng(4);
    for shape in [(2, 2), (3, 3), (6, 6), (30, 30), (9, 3), (200, 6)].repeat(4) {
        for [rows, cols] in [[0, 0], [1, 0], [0, 1], [1, 1]] {
            check::<C64>(rng, shape, [40 * rows, 40 * cols]);
            let [a, gram] = check::<f64>(rng, shape, [6 * rows, 6 * cols]);
            let b = rng.matrix(shape.1, 1);
            assert_refused(mixed_answer(&gram, &b, Structure::Hermitian(Triangle::Lower)));
            if shape.0 == shape.1 {
                assert_refused(mixed_answer(&a, &b, Structure::General));
            }
        }
    }
}

#[test]
fn dependent_lines_are_found_at_any_height() {
    fn check<T: Scalar>(m: usize) {
        let interval = |i: usize, j: usize| {
            let (start, length) = (100 + i * 7919 % 887, 1 + i * i % 7);
            [start, start + length, length][j] as f64
        };
        let dummies = |i: usize, j: usize| f64::from(j == 0 || j == 1 + i % 2);
        for a in [real(m, 3, interval), real(m, 3, dummies), real(m, 2, |_, j| [0.1, 0.7][j])] {
            assert_refused(answers(&matrix::<T>(&a), &Rng(5).matrix(m, 1)));
            assert_refused(answers(&matrix::<T>(&a.adjoint()), &Rng(5).matrix(a.cols, 1)));
        }
    }
    [10, 1000, 20_000, 100_000].into_iter().for_each(check::<f64>);
    check::<f32>(20_000);
    check::<C64>(20_000);
}

#[test]
fn a_refused_matrix_is_solved_regardless() {
    let (a, b) = ([[1.0, 1.0], [1.0, 1.0 + f64::EPSILON]], [1.0, 1.0 + 2.0 * f64::EPSILON]);
    let (cholesky, lu) = (Cholesky::new(&a).unwrap(), Lu::new(&a).unwrap());
    assert!(cholesky.solve(&b).is_err() && lu.solve(&b).is_err());
    let mut found = [b; 2];
    cholesky.solve_regardless(&mut found[0]).unwrap();
    lu.solve_regardless(Transpose::No, &mut found[1]).unwrap();
    assert_eq!(found, [[-1.0, 2.0]; 2]);
    assert_eq!(Mixed::lu(&a).unwrap().solve_regardless(&b).unwrap().0.as_slice(), [-1.0, 2.0]);

    let (a, b) = ([[1.0, 1.0], [0.0, 1e-15], [0.0, 0.0]], [1.0, 2e-15, 0.0]);
    let (qr, lq) = (Qr::new(&a).unwrap(), Lq::new(&a.as_matrix().transposed()).unwrap());
    plain(&qr.solve_regardless(&b).unwrap()).assert_near::<f64>(&plain(&[-1.0, 2.0]), 1.0);
    plain(&lq.solve_regardless(&[1.0, 1.0]).unwrap())
        .assert_near::<f64>(&plain(&[1.0, 0.0, 0.0]), 1.0);
}

#[test]
fn growing_pivots_do_not_reach_the_answer() {
    /// The last pivot doubles with each row. If it is `hidden`, the elements above it grow alone.
    fn wilkinson(n: usize, hidden: bool) -> Plain {
        real(n, n, |i, j| match i + 1 == n && hidden {
            true => f64::from(i == j),
            false if i == j || j + 1 == n => 1.0,
            false => -f64::from(j < i),
        })
    }
    for (n, hidden) in [(15, false), (40, true), (64, false), (64, true), (200, false), (200, true)]
    {
        let (a, x) = (wilkinson(n, hidden), real(n, 3, |_, j| [0.1, 1e-40, -7e20][j]));
        let (given, b) = (matrix::<C64>(&a), matrix::<C64>(&a.times(&x)));
        let mut found = mixed_answer(&given, &b, Structure::General);
        found.push(("solve", solve(&given, &b).map(|solution| solution.x)));
        for (method, x) in found {
            // Hidden growth makes the matrix itself ill-conditioned.
            match x {
                Ok(x) => (0..3).for_each(|j| {
                    let column = |a: &Matrix<C64>| plain(&a.as_matrix().slice(.., j..j + 1));
                    a.assert_solved::<C64>(&column(&x), &column(&b));
                }),
                Err(error) => assert!(hidden && n > 50, "{method} at order {n}: {error}"),
            }
        }
    }
    // In single precision the growth overflows.
    let (a, x) = (wilkinson(140, false), real(140, 1, |_, _| 0.1));
    let solution = solve(&matrix::<f32>(&a), &matrix::<f32>(&a.times(&x))).unwrap();
    assert_eq!(solution.method, Method::Qr);
    assert_accurate(vec![("solve", Ok(solution.x))], &x, 1e4);
}

#[test]
fn a_solution_that_overflows_is_an_error() {
    assert!(matches!(solve(&[1e-300], &[1e300]), Err(Error::NotFinite)));
}

#[test]
fn badly_scaled_systems_have_the_same_bits_on_any_back_end() {
    let (rng, n) = (&mut Rng(6), 150);
    let (rows, b) = (scales(rng, n, 9), rng.matrix::<f64>(n, 2));
    let a = matrix::<f64>(&plain(&rng.matrix::<f64>(n, n)).map(|i, _, x| x * rows[i]));
    let results = |runtime: &Runtime| {
        let context = Context::new(runtime, 32.try_into().unwrap());
        let (mixed, _) = Mixed::with(context, &a, Structure::General).unwrap().solve(&b).unwrap();
        let lu = Lu::with(context, &a, Pivoting::Partial).unwrap();
        [mixed, lu.solve(&b).unwrap(), Qr::with(context, &a).unwrap().solve(&b).unwrap()]
    };
    let (want, machine) = (results(&Runtime::inline()), spe::Machine::named("cell").unwrap());
    assert!(results(&host::Builder::new().threads(3).build()) == want);
    assert!(results(spe::Builder::new(machine).build().unwrap().runtime()) == want);
}
