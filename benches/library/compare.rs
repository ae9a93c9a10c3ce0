//! Two ways to the same result, timed in turns.

use serde_json::json;
use tilerun::{
    AsMatrix, Cholesky, Context, Lu, Mixed, Pivoting, Qr, Structure, TileOrder, Triangle,
};

use crate::table::{Table, Target};
use crate::work::{FACTORIZATIONS, Operation, Work, agree, race, seconds};
use crate::{Result, Settings};

pub fn tile_qr(settings: &Settings) -> Result<Table> {
    let mut table = Table::new(
        "Tile QR against QR in LAPACK's form",
        "Gflop/s from a column-major matrix. `dense::qr` is what `dgeqrf_` calls.",
        &["`Qr::with`", "`dense::qr`"],
    );
    let runtime = &settings.runtime;
    let shapes = [(256, 256), (1024, 1024), (4096, 4096), (100_000, 64), (20_000, 256)];
    for (m, n) in settings.shapes(&shapes) {
        let mut work = Work::new(Operation::Qr, (m, n));
        let times = race(settings.rounds, |tiles| {
            if tiles {
                seconds(|| Ok(Qr::with(runtime, &work.matrix()?).map(drop)?))
            } else {
                work.time(runtime)
            }
        })?;
        work.check()?;
        work.check_r(Qr::with(runtime, &work.matrix()?)?.r()?.as_matrix())?;
        let rates = times.map(|time| work.gigaflops() / time);
        table.push(format!("{m}x{n}"), json!(rates), rates[0] / rates[1], Target::AtLeast(1.0));
    }
    Ok(table)
}

pub fn tile_order(settings: &Settings) -> Result<Table> {
    let mut table = Table::new(
        "Tiles in recursive order against tiles by columns",
        "Gflop/s from a column-major matrix.",
        &["recursive", "by columns"],
    );
    for operation in FACTORIZATIONS {
        for shape in settings.shapes(&[1024, 2048, 4096].map(|n| (n, n))) {
            let mut work = Work::new(operation, shape);
            let times = race(settings.rounds, |first| {
                let order = if first { TileOrder::Recursive } else { TileOrder::Columns };
                let time = work.time(Context::from(&settings.runtime).with_tile_order(order))?;
                work.check().map(|()| time)
            })?;
            let (case, rates) =
                (format!("{operation} {}", shape.0), times.map(|time| work.gigaflops() / time));
            table.push(case, json!(rates), rates[0] / rates[1], Target::None);
        }
    }
    Ok(table)
}

pub fn row_major(settings: &Settings) -> Result<Table> {
    let mut table = Table::new(
        "Row-major against column-major views",
        "Gflop/s, in place.",
        &["row-major", "column-major"],
    );
    for operation in FACTORIZATIONS.into_iter().chain([Operation::Product]) {
        for shape in settings.shapes(&[64, 256, 1024, 2048].map(|n| (n, n))) {
            let mut rows = Work::new(operation, shape).row_major();
            let mut cols = Work::new(operation, shape);
            let times = race(settings.rounds, |first| {
                if first { &mut rows } else { &mut cols }.time(&settings.runtime)
            })?;
            rows.check()?;
            cols.check()?;
            let (case, rates) =
                (format!("{operation} {}", shape.0), times.map(|time| rows.gigaflops() / time));
            table.push(case, json!(rates), rates[0] / rates[1], Target::AtLeast(0.9));
        }
    }
    Ok(table)
}

pub fn mixed(settings: &Settings) -> Result<Table> {
    let mut table = Table::new(
        "The mixed solve against the f64 solve",
        "Milliseconds to factor a column-major matrix and solve for one right-hand side.",
        &["mixed", "f64", "corrections"],
    );
    let (n, runtime) = (settings.order(4096), &settings.runtime);
    let methods = [
        (Operation::Cholesky, Structure::Hermitian(Triangle::Lower)),
        (Operation::Lu, Structure::General),
    ];
    for (operation, structure) in methods {
        let work = Work::new(operation, (n, n));
        let (a, b) = (work.matrix()?, work.apply(&work.vector())?);
        let (mut corrections, mut answers) = (String::new(), [Vec::new(), Vec::new()]);
        let mut solve = |mixed| -> tilerun::Result<_> {
            if mixed {
                let (x, refinement) = Mixed::with(runtime, &a, structure)?.solve(&b)?;
                corrections = match refinement.fallback {
                    None => refinement.iterations.to_string(),
                    Some(_) => "fell back".to_owned(),
                };
                Ok(x)
            } else if operation == Operation::Cholesky {
                Cholesky::with(runtime, &a, Triangle::Lower)?.solve(&b)
            } else {
                Lu::with(runtime, &a, Pivoting::Partial)?.solve(&b)
            }
        };
        let [mixed, double] = race(settings.rounds, |mixed| {
            seconds(|| {
                answers[usize::from(mixed)] = solve(mixed)?.into_vec();
                Ok(())
            })
        })?;
        answers.iter().try_for_each(|x| agree(operation, &work.apply(x)?, &b))?;
        let cells = json!([1e3 * mixed, 1e3 * double, corrections]);
        table.push(format!("{operation} {n}"), cells, double / mixed, Target::AtLeast(1.4));
    }
    Ok(table)
}
