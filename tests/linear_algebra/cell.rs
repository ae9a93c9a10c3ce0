//! The library on the model of the Cell: SPU programs, and tasks that are streamed.

use tilerun::runtime::policy;
use tilerun::spe::{Builder, Kernels, Machine, Model};
use tilerun::*;

use crate::support::Rng;

fn qs22() -> Builder {
    Builder::new(Machine::named("qs22").unwrap())
}

fn with_programs() -> Model {
    qs22().kernels(Kernels::Spu).build().unwrap()
}

/// The largest difference, over the largest element of `want`.
fn distance<T: Scalar>(got: &Matrix<T>, want: &Matrix<T>) -> f64 {
    let size = |x: T| x.re().to_f64().hypot(x.im().to_f64());
    let pairs = got.as_slice().iter().zip(want.as_slice());
    let largest = want.as_slice().iter().map(|&x| size(x)).fold(0.0, f64::max);
    pairs.map(|(&x, &y)| size(x - y)).max_by(f64::total_cmp).unwrap() / largest
}

#[test]
fn programs_solve_systems_and_leave_the_edges_to_the_host() {
    let (rng, n, model) = (&mut Rng(1), 3 * 64 + 5, with_programs());
    let (a, b) = (rng.positive::<f32>(n), rng.matrix::<f32>(n, 1));
    type Solver<'a> = &'a dyn Fn(&Runtime) -> Result<Matrix<f32>>;
    // Three whole tile columns have 3 POTRF, 3 TRSM, 3 SYRK and a GEMM; 3 TRSM and 5 GEMM; or 5 SSRFB.
    let cases: [(Solver, u64); 4] = [
        (&|runtime| Cholesky::with(runtime, &a, Triangle::Lower)?.solve(&b), 10),
        (&|runtime| Cholesky::with(runtime, &a, Triangle::Upper)?.solve(&b), 10),
        (&|runtime| Lu::with(runtime, &a, Pivoting::Partial)?.solve(&b), 8),
        (&|runtime| Qr::with(runtime, &a)?.solve(&b), 5),
    ];
    for (solve, programs) in cases {
        let (got, want) = (solve(model.runtime()).unwrap(), solve(global()).unwrap());
        let (off, report) = (distance(&got, &want), model.take_report());
        assert!(0.0 < off && off < 1e-4, "{off}");
        assert_eq!(report.spu_tasks, programs);
        assert!(report.spe_tasks > programs);
    }
}

#[test]
fn programs_multiply_in_every_precision() {
    fn check<T: Scalar>(tolerance: f64) {
        let (rng, model) = (&mut Rng(2), with_programs());
        let (a, b) = (rng.matrix::<T>(64, 64), rng.matrix::<T>(64, 64));
        let product = |runtime: &Runtime| -> Result<_> {
            let context = Context::new(runtime, 32.try_into().unwrap());
            let tiles =
                |a: &Matrix<T>| TileMatrix::from_view(context, a.as_matrix(), Structure::General);
            let (a, b, mut c) = (tiles(&a)?, tiles(&b)?, tiles(&a)?);
            runtime.scope(|s| {
                let (a, b, c) = (a.share_ref(s), b.share_ref(s), c.share(s));
                graph::gemm(T::ONE, a.tiles(), b.tiles(), T::ZERO, c.tiles())?;
                graph::gemm(T::ONE + T::ONE, a.tiles(), b.tiles(), T::ONE, c.tiles())
            })??;
            Matrix::from_tiles(&c)
        };
        let off = distance(&product(model.runtime()).unwrap(), &product(global()).unwrap());
        let report = model.take_report();
        assert!(off < tolerance, "{off}");
        assert_eq!((report.spu_tasks, report.spe_tasks), (8, 16));
    }
    check::<f32>(1e-5);
    check::<f64>(1e-14);
    check::<C32>(1e-5);
    check::<C64>(1e-14);
}

#[test]
fn programs_take_a_conjugate_for_complex_cholesky() {
    let (a, model) = (Rng(3).positive::<C64>(96), with_programs());
    let solve = |runtime: &Runtime| {
        let context = Context::new(runtime, 32.try_into().unwrap());
        Cholesky::with(context, &a, Triangle::Lower)
            .unwrap()
            .solve(&a.as_matrix().slice(.., ..1))
            .unwrap()
    };
    assert!(distance(&solve(model.runtime()), &solve(global())) < 1e-13);
    assert_eq!(model.take_report().spu_tasks, 1);
}

#[test]
fn programs_give_the_same_bits_on_any_schedule() {
    let a = Rng(4).positive::<f32>(256);
    let solve = |builder: Builder| {
        let model = builder.kernels(Kernels::Spu).build().unwrap();
        let cholesky = Cholesky::with(model.runtime(), &a, Triangle::Lower).unwrap();
        cholesky.solve(&[1.0_f32; 256]).unwrap()
    };
    let want = solve(qs22());
    for builder in [qs22().spes(1).cache(false), qs22().policy(policy::Static).prefetch(false)] {
        assert_eq!(solve(builder).as_slice(), want.as_slice());
    }
}

#[test]
fn a_program_is_fetched_once_and_takes_room_and_its_own_time() {
    let a = Rng(5).positive::<f32>(64);
    let report = |kernels| {
        let model = qs22().spes(1).kernels(kernels).build().unwrap();
        let lower = Structure::Hermitian(Triangle::Lower);
        let tiles = || TileMatrix::from_view(global(), a.as_matrix(), lower).unwrap();
        let mut both = [tiles(), tiles()];
        let factored = model.runtime().scope(|s| {
            both.iter_mut().try_for_each(|a| graph::cholesky(a.share(s).tiles(), Triangle::Lower))
        });
        factored.unwrap().unwrap();
        model.take_report()
    };
    let (host, spu) = (report(Kernels::Host), report(Kernels::Spu));
    let code = spu.dma_bytes - host.dma_bytes;
    assert!((4096..8192).contains(&code) && spu.dma_commands == host.dma_commands + 1);
    assert_eq!(spu.local_store_peak - host.local_store_peak, code.next_multiple_of(128) as usize);
    assert!((0.3..0.6).contains(&(spu.spe_seconds / host.spe_seconds)));
}

#[test]
fn a_bad_pivot_and_a_nan_fail_as_on_the_host() {
    for value in [-1.0, f32::NAN] {
        let mut a = Rng(6).positive::<f32>(192);
        a.as_matrix_mut()[(100, 100)] = value;
        let error = |runtime: &Runtime| {
            Cholesky::with(runtime, &a, Triangle::Lower).unwrap_err().to_string()
        };
        assert_eq!(error(with_programs().runtime()), error(global()));
    }
}

#[test]
fn the_blas_on_views_are_streamed_and_give_the_bits_of_the_host() {
    const N: usize = 401;
    let (a, b) = (Rng(7).positive::<f64>(N), Rng(8).matrix::<f64>(N, N));
    let (a, long) = (a.as_matrix(), MatRef::from_column(a.as_slice()));
    let (x, form) = (a.slice(.., ..1), Symmetric::plain(Triangle::Lower));
    type Call<'a> = &'a dyn Fn(&Runtime, &mut [f64]) -> Result<()>;
    fn square(c: &mut [f64]) -> MatMut<'_, f64> {
        MatMut::from_column_major(c, N, N).unwrap()
    }
    // Each with the least number of matrices that it must move.
    let calls: [(Call, f64); 11] = [
        (&|on, c| dense::axpy(on, 2.0, long, MatMut::from_column(c)), 3.0),
        (&|on, c| dense::copy(on, long, MatMut::from_column(c)), 2.0),
        (&|on, c| dense::dot(on, long, long).map(|dot| c[0] = dot), 2.0),
        (&|on, c| dense::gemv(on, 1.0, a, x, 1.0, square(c).slice(.., ..1)), 1.0),
        (&|on, c| dense::gemv(on, 1.0, a.transposed(), x, 0.0, square(c).slice(.., ..1)), 1.0),
        (&|on, c| dense::symv(on, 1.0, a, form, x, 1.0, square(c).slice(.., ..1)), 0.5),
        (&|on, c| dense::gemm(on, 1.0, a, a, 0.5, square(c)), 14.0),
        (&|on, c| dense::gemm(on, 1.0, a.transposed(), a.transposed(), 0.0, square(c)), 13.0),
        (&|on, c| dense::syrk(on, 1.0, a, 1.0, square(c), form), 7.0),
        (&|on, c| dense::symm(on, Side::Left, 1.0, a, form, a, 1.0, square(c)), 14.0),
        (&|on, c| dense::trsm(on, Side::Left, 1.0, a, Triangular::UPPER, square(c)), 7.0),
    ];
    for (k, (call, matrices)) in calls.into_iter().enumerate() {
        let result = |runtime: &Runtime| {
            let mut c = b.as_slice().to_vec();
            call(runtime, &mut c).map(|()| c).unwrap()
        };
        let builder = qs22().spes(8).prefetch(k % 3 > 0);
        let model =
            builder.shared_policy(policy::by_name(policy::NAMES[k % 4]).unwrap()).build().unwrap();
        assert!(result(model.runtime()) == result(global()), "call {k}");
        let (report, bytes) = (model.take_report(), matrices * (8 * N * N) as f64);
        assert!(report.spe_tasks > 1 && report.ppe_tasks == 0, "call {k}: {report:?}");
        assert!((bytes..2.5 * bytes).contains(&(report.dma_bytes as f64)), "call {k}: {report:?}");
        assert!(report.seconds > bytes / 25.6e9 && report.local_store_peak <= 256 * 1024);
    }
}

#[test]
fn sparse_cholesky_is_streamed_and_gives_the_bits_of_the_host() {
    // A dense block of several tiles, under a path.
    let (n, dense) = (900, 600);
    let below =
        |j: usize| (j + 1..if j < n - dense { j + 2 } else { n }).map(move |i| (i, j, -1.0));
    let entries: Vec<_> = (0..n).flat_map(|j| below(j).chain([(j, j, 1000.0)])).collect();
    let a = SparseMatrix::from_triplets(n, &entries, Part::Lower).unwrap();
    let analysis = SparseAnalysis::new(&a).unwrap();
    let solve = |runtime: &Runtime| {
        SparseCholesky::with(runtime, &a, &analysis).unwrap().solve(&vec![1.0; n]).unwrap()
    };
    let model = qs22().build().unwrap();
    assert_eq!(solve(model.runtime()).as_slice(), solve(global()).as_slice());
    let report = model.take_report();
    assert!(report.spe_tasks > 10 && report.ppe_tasks == 0, "{report:?}");
}
