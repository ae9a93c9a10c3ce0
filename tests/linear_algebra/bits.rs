//! A result depends on the problem, and on nothing about the schedule.

use tilerun::runtime::policy;
use tilerun::*;

use crate::routes::{self, TABLE};
use crate::support::{Rng, on_other_instruction_sets};

/// The bits of some results, each with its name.
type Results = Vec<(String, Vec<u64>)>;

fn bits<T: Scalar>(a: &Matrix<T>) -> Vec<u64> {
    a.as_slice().iter().flat_map(|x| [x.re(), x.im()]).map(|x| x.to_f64().to_bits()).collect()
}

#[track_caller]
fn assert_same(got: &Results, want: &Results, how: &str) {
    assert_eq!(got.len(), want.len());
    got.iter().zip(want).for_each(|(got, want)| assert!(got == want, "{}: {how}", want.0));
}

/// The results of the graphs, which any back end can run. `each` is told when one is done.
fn of_graphs<T: Scalar<Real = f64>>(runtime: &Runtime, each: &dyn Fn(&str)) -> Results {
    let (rng, form) = (&mut Rng(9), Symmetric::hermitian(Triangle::Upper));
    let (positive, a, b) =
        (rng.positive::<T>(333), rng.matrix::<T>(333, 333), rng.matrix::<T>(333, 70));
    let (tall, long, alpha) = (rng.matrix::<T>(4500, 70), rng.matrix(4500, 1), rng.scalar::<T>());
    let (b, vector) = (b.as_matrix(), b.as_matrix().slice(.., ..1));
    // Submits an operation on the positive matrix, B, and a copy of B that is the result.
    type Operation<'o, T> = &'o dyn for<'s> Fn([Tiles<'_, 's, T>; 3]) -> Result<()>;
    let in_scope = |b: MatRef<T>, operation: Operation<T>| {
        let tiles = |a| TileMatrix::from_view(runtime, a, Structure::General);
        let (a, b, mut c) = (tiles(positive.as_matrix())?, tiles(b)?, tiles(b)?);
        runtime.scope(|s| {
            let (a, b, c) = (a.share_ref(s), b.share_ref(s), c.share(s));
            operation([a.tiles(), b.tiles(), c.tiles()])
        })??;
        Matrix::from_tiles(&c)
    };
    let lu = || Lu::with(runtime, &a, Pivoting::Partial);
    let lower = Structure::Hermitian(Triangle::Lower);
    type Case<'c, T> = (&'c str, &'c dyn Fn() -> Result<Matrix<T>>);
    let cases: [Case<T>; _] = [
        ("gemm", &|| in_scope(b, &|[a, b, c]| graph::gemm(alpha, a.adjoint(), b, alpha, c))),
        ("gemv", &|| in_scope(vector, &|[a, x, y]| graph::gemm(alpha, a, x, alpha, y))),
        ("symm", &|| {
            in_scope(b, &|[a, b, c]| graph::symm(Side::Left, alpha, a, form, b, alpha, c))
        }),
        ("symv", &|| {
            in_scope(vector, &|[a, x, y]| graph::symm(Side::Left, alpha, a, form, x, alpha, y))
        }),
        ("trmm", &|| {
            in_scope(b, &|[a, _, c]| graph::trmm(Side::Left, alpha, a, Triangular::UPPER, c))
        }),
        ("trsv", &|| {
            in_scope(vector, &|[a, _, x]| graph::trsm(Side::Left, alpha, a, Triangular::LOWER, x))
        }),
        ("Cholesky", &|| Cholesky::with(runtime, &positive, Triangle::Lower)?.solve(&b)),
        ("Lu", &|| lu()?.solve(&vector)),
        ("tournament", &|| Lu::with(runtime, &a, Pivoting::Tournament)?.solve(&vector)),
        ("tall Lu", &|| Lu::with(runtime, &tall, Pivoting::Partial)?.l()),
        ("inverse", &|| lu()?.inverse()),
        ("rcond", &|| Matrix::from_view([T::from_real(lu()?.rcond()?)].as_matrix())),
        ("Qr", &|| Qr::with(runtime, &a)?.solve(&b)),
        ("tall Qr", &|| Qr::with(runtime, &tall)?.solve(&long)),
        ("Mixed", &|| Ok(Mixed::with(runtime, &positive, lower)?.solve(&vector)?.0)),
        ("geqrf", &|| {
            let mut both = tall.clone();
            dense::qr(runtime, both.as_matrix_mut(), &mut [T::ZERO; 70]).map(|()| both)
        }),
    ];
    let result = |(name, case): Case<T>| {
        let result = bits(&case().unwrap());
        each(name);
        (name.to_owned(), result)
    };
    cases.map(result).into()
}

/// Eigenvectors and singular vectors, whose last bits depend on every step before them.
fn of_spectra<T: Scalar<Real = f64>>(runtime: &Runtime) -> Result<Results> {
    let (a, lower) = (Rng(10).matrix::<T>(340, 340), Triangle::Lower);
    let eigen =
        |spectrum| HermitianEigen::with(runtime, &a, lower, spectrum).map(|x| bits(x.vectors()));
    let svd = |rows, cols| {
        let svd = Svd::with(runtime, &a.as_matrix().slice(..rows, ..cols), Extent::Thin);
        svd.map(|svd| [bits(svd.u()), bits(svd.v())].concat())
    };
    let values = HermitianEigen::values_with(runtime, &a, lower, Spectrum::All)?;
    let results = [
        ("eigenvalues", values.into_iter().map(f64::to_bits).collect()),
        ("eigenvectors", eigen(Spectrum::All)?),
        ("few eigenvectors", eigen(Spectrum::Indices(5..45))?),
        ("Svd", svd(250, 240)?),
        ("tall Svd", svd(340, 80)?),
    ];
    Ok(results.map(|(name, bits)| (name.to_owned(), bits)).into())
}

/// Those, and the results of every route on views.
fn of_all<T: Scalar<Real = f64>>(runtime: &Runtime) -> Results {
    let result = |case| (format!("{case:?}"), bits(&routes::run::<T>(runtime, case).unwrap().1));
    let others = [of_graphs::<T>(runtime, &|_| ()), of_spectra::<T>(runtime).unwrap()].concat();
    let results = TABLE.iter().map(result).chain(others).collect();
    routes::assert_all_taken();
    results
}

#[test]
fn any_number_of_threads_gives_the_same_bits() {
    let on = |threads| host::Builder::new().threads(threads).build();
    let (real, complex) = (of_all::<f64>(&on(1)), of_all::<C64>(&on(1)));
    for threads in [2, 13] {
        assert_same(&of_all::<f64>(&on(threads)), &real, &format!("{threads} threads"));
        assert_same(&of_all::<C64>(&on(threads)), &complex, &format!("{threads} threads"));
    }
}

#[test]
fn no_cut_of_the_columns_makes_a_piece_so_thin_that_it_takes_another_kernel() {
    // The columns of A lie so far apart that a thin product would take a few at a time.
    let (far, b) = (Rng(11).matrix::<f64>(13_000, 64), Rng(12).matrix::<f64>(64, 110));
    let runtimes = [1, 2, 3].map(|threads| host::Builder::new().threads(threads).build());
    for n in (60..76).chain(92..110) {
        let [one, two, three] = runtimes.each_ref().map(|runtime| {
            let (a, b) = (far.as_matrix().slice(..256, ..), b.as_matrix().slice(.., ..n));
            let mut c = Matrix::zeros(256, n).unwrap();
            dense::gemm(runtime, 1.0, a, b, 0.0, c.as_matrix_mut()).unwrap();
            bits(&c)
        });
        assert!(one == two && one == three, "{n} columns");
    }
}

#[test]
fn any_policy_and_any_grain_give_the_same_bits() {
    let want = of_all::<f64>(&Runtime::inline());
    for (name, grain) in policy::NAMES.iter().zip([1, 2, 5, 64].into_iter().cycle()) {
        let builder = host::Builder::new().threads(3).grain(grain).window(50);
        let runtime = builder.shared_policy(policy::by_name(name).unwrap()).build();
        assert_same(&of_all::<f64>(&runtime), &want, name);
    }
}

#[test]
fn the_modelled_cell_gives_the_same_bits() {
    fn on<T: Scalar<Real = f64>>(machine: &str, name: &str) -> Results {
        let builder = spe::Builder::new(spe::Machine::named(machine).unwrap());
        let model = builder.shared_policy(policy::by_name(name).unwrap()).build().unwrap();
        of_graphs::<T>(model.runtime(), &|case| {
            let report = model.take_report();
            assert!(report.spe_tasks > report.ppe_tasks, "{case} is not on the SPEs: {report:?}");
        })
    }
    let want = of_graphs::<f64>(&Runtime::inline(), &|_| ());
    let (machines, names) = (spe::Machine::NAMES, policy::NAMES);
    for k in 0..machines.len().max(names.len()) {
        let name = names[k % names.len()];
        assert_same(&on::<f64>(machines[k % machines.len()], name), &want, name);
    }
    assert_same(
        &on::<C64>("qs20", "locality"),
        &of_graphs::<C64>(&Runtime::inline(), &|_| ()),
        "C64",
    );
}

#[test]
fn the_bits_are_the_same_within_every_instruction_set() {
    on_other_instruction_sets(&["bits::any_"]);
}
