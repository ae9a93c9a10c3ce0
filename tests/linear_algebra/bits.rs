//! A result depends on the problem, and on nothing about the schedule.

use tilerun::runtime::policy;
use tilerun::*;

use crate::support::Rng;

/// Every kind of result, one after the other.
fn results<T: Scalar<Real = f64>>(runtime: &Runtime) -> Vec<u64> {
    let rng = &mut Rng(9);
    let (positive, a, b) =
        (rng.positive::<T>(333), rng.matrix::<T>(333, 333), rng.matrix::<T>(333, 70));
    let (tall, vector) = (rng.matrix::<T>(4500, 70), rng.matrix::<T>(4500, 1));
    let (mut product, mut householder) = (b.clone(), tall.clone());
    dense::gemm(
        runtime,
        rng.scalar(),
        a.as_matrix().adjoint(),
        b.as_matrix(),
        rng.scalar(),
        product.as_matrix_mut(),
    )
    .unwrap();
    dense::qr(runtime, householder.as_matrix_mut(), &mut [T::ZERO; 70]).unwrap();
    let lu = Lu::with(runtime, &a, Pivoting::Partial).unwrap();
    let mut mixed = Mixed::with(runtime, &positive, Structure::Hermitian(Triangle::Lower)).unwrap();
    let results = [
        Cholesky::with(runtime, &positive, Triangle::Lower).unwrap().solve(&b).unwrap(),
        lu.solve(&b.as_matrix().slice(.., ..1)).unwrap(),
        lu.inverse().unwrap(),
        Qr::with(runtime, &a).unwrap().solve(&b).unwrap(),
        Qr::with(runtime, &tall).unwrap().solve(&vector).unwrap(),
        mixed.solve(&b.as_matrix().slice(.., ..1)).unwrap().0,
        product,
        householder,
    ];
    let parts = results.iter().flat_map(Matrix::as_slice).flat_map(|x| [x.re(), x.im()]);
    parts.chain([lu.rcond().unwrap()]).map(f64::to_bits).collect()
}

#[test]
fn any_number_of_threads_gives_the_same_bits() {
    let on = |threads| host::Builder::new().threads(threads).build();
    let want = (results::<f64>(&on(1)), results::<C64>(&on(1)));
    assert!(
        [2, 7]
            .into_iter()
            .all(|threads| (results::<f64>(&on(threads)), results::<C64>(&on(threads))) == want)
    );
}

#[test]
fn any_policy_and_any_grain_give_the_same_bits() {
    let want = results::<f64>(&Runtime::inline());
    for (name, grain) in policy::NAMES.iter().zip([1, 2, 5, 64]) {
        let runtime = host::Builder::new()
            .threads(3)
            .shared_policy(policy::by_name(name).unwrap())
            .grain(grain)
            .window(50)
            .build();
        assert!(results::<f64>(&runtime) == want, "{name}");
    }
}

#[test]
fn the_modelled_cell_gives_the_same_bits() {
    let on = |machine, name| {
        let builder = spe::Builder::new(spe::Machine::named(machine).unwrap());
        builder.shared_policy(policy::by_name(name).unwrap()).build().unwrap()
    };
    let want = results::<f64>(&Runtime::inline());
    for (machine, name) in spe::Machine::NAMES.iter().zip(policy::NAMES) {
        let model = on(machine, name);
        assert!(results::<f64>(model.runtime()) == want, "{name}");
        let report = model.take_report();
        assert!(report.spe_tasks > 10 * report.ppe_tasks, "{report:?}");
    }
    let model = on("qs20", "locality");
    assert!(results::<C64>(model.runtime()) == results::<C64>(&Runtime::inline()));
}
