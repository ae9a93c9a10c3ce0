//! Every published result, beside the model's. `docs/spe-model.md` gives the causes by their letters.

use tilerun::spe::{Builder, Machine};

use crate::work::{Result, Work, pipeline};
use crate::{header, routines, scientific};

/// A row without a cause is this near the paper, and one with a cause is not.
const AGREEMENT: f64 = 0.1;
/// From this order on, the factorizations of the static pipeline are nearer still.
const LARGE: (usize, f64) = (1536, 0.08);

struct Row {
    case: String,
    /// The least and the greatest that were published.
    paper: (f64, f64),
    model: Box<dyn Fn() -> Result<f64>>,
    tolerance: f64,
    cause: &'static str,
}

fn row(
    case: &str,
    paper: (f64, f64),
    cause: &'static str,
    model: impl Fn() -> Result<f64> + 'static,
) -> Row {
    Row { case: case.into(), paper, model: Box::new(model), tolerance: AGREEMENT, cause }
}

fn at(value: f64) -> (f64, f64) {
    (value, value)
}

/// Rates by order under the static pipeline. Those below `agrees_from` miss for the same `cause`.
fn series(
    work: Work,
    machine: &'static str,
    (agrees_from, cause): (usize, &'static str),
    rates: &[(usize, u32)],
) -> Vec<Row> {
    let one = |&(n, paper): &(usize, u32)| {
        let case = format!("{}, `{machine}`, n = {n}", work.name());
        let cause = if n < agrees_from { cause } else { "" };
        let row = row(&case, at(paper.into()), cause, move || work.rate(pipeline(machine)?, n));
        if n >= LARGE.0 && cause.is_empty() { Row { tolerance: LARGE.1, ..row } } else { row }
    };
    rates.iter().map(one).collect()
}

#[rustfmt::skip]
fn factorizations() -> Vec<Row> {
    [
        series(Work::Cholesky, "qs20", (1280, "A"), &[
            (256, 24), (512, 91), (768, 186), (1024, 251), (1280, 290),
            (1536, 316), (1792, 330), (2048, 340), (3072, 357), (4096, 365),
        ]),
        series(Work::Qr, "qs20", (0, ""), &[
            (256, 38), (512, 137), (768, 212), (1024, 266), (1280, 293),
            (1536, 307), (1792, 317), (2048, 322), (3072, 335), (4096, 340),
        ]),
        series(Work::Cholesky, "cell", (1024, "A"), &[
            (512, 92), (640, 113), (1024, 151), (1280, 160),
            (1536, 165), (1664, 166), (2176, 170), (4096, 175),
        ]),
        series(Work::Cholesky, "ps3", (0, ""), &[(2048, 127)]),
        series(Work::Solve, "cell", (0, ""), &[(4096, 171)]),
        series(Work::Solve, "ps3", (0, ""), &[(2048, 122)]),
        series(Work::MixedSolve, "cell", (0, ""), &[(4096, 156)]),
        series(Work::MixedSolve, "ps3", (usize::MAX, "B"), &[(2048, 104)]),
    ].into_iter().flatten().collect()
}

fn others() -> Vec<Row> {
    let dynamic = |machine| -> Result<_> { Ok(Builder::new(Machine::named(machine)?)) };
    let (blade, chip) = (move || dynamic("qs20"), move || dynamic("cell"));
    let qs22 = move |spes| -> Result<_> { Ok(dynamic("qs22")?.spes(spes)) };
    vec![
        row("QR, `qs20`, 8 SPEs, n = 512, µs", at(1645.0), "", || {
            Ok(1e6 * Work::Qr.modelled(pipeline("qs20")?.spes(8), 512)?.seconds)
        }),
        row("STRSV, `cell`, 4 SPEs, GB/s", at(23.77), "", || {
            routines::strsv(pipeline("cell")?.spes(4))
        }),
        row("DSYMV, `cell`, GB/s", at(20.93), "", || routines::dsymv(pipeline("cell")?)),
        row("LU, `qs20`, n = 4096", at(215.7), "C", move || Work::Lu.rate(pipeline("qs20")?, 4096)),
        row("LU, `qs20`, 8 SPEs, n = 4096", at(134.7), "C", move || {
            Work::Lu.rate(pipeline("qs20")?.spes(8), 4096)
        }),
        row("LU's panel of 4096×64, one SPE", at(2.1), "C", move || {
            routines::panel(pipeline("qs20")?.spes(1))
        }),
        row("Mixed LU solve, 2.4 GHz, n = 3712, ms", at(370.0), "", routines::linpack),
        row("Sparse Cholesky, `qs20`", at(81.5), "D", move || routines::sparse(blade()?)),
        row("Singular values, `qs20`, n = 4096", at(54.0), "E", move || {
            Work::SingularValues.rate(blade()?, 4096)
        }),
        row("DGEMM 512×512×128, `qs22`, 8 SPEs", at(87.0), "", move || {
            routines::gemm::<f64>(qs22(8)?, 512, 128)
        }),
        row("DGEMM 896×896×128, likewise", at(98.0), "", move || {
            routines::gemm::<f64>(qs22(8)?, 896, 128)
        }),
        row("DGEMM, likewise, n = 2048", (82.0, 92.0), "", move || {
            routines::gemm::<f64>(qs22(8)?, 2048, 2048)
        }),
        row("DAXPY, `qs22`, 4 SPEs, GB/s", (17.9, 21.8), "F", move || routines::daxpy(qs22(4)?)),
        row("DDOT, likewise", (17.9, 21.8), "F", move || routines::ddot(qs22(4)?)),
        row("DGEMV, likewise", (19.2, 20.5), "F", move || routines::dgemv(qs22(4)?)),
        row("ZGEMM, `cell`, n = 1024", (10.2, 11.9), "G", move || {
            routines::gemm::<tilerun::C64>(chip()?, 1024, 1024)
        }),
        row("Heat stencil, f64, `cell`", at(7.16), "G", || scientific::heat(pipeline("cell")?)),
        row("Sparse matrix times vector, likewise", (1.6, 3.9), "", || {
            scientific::spmv(pipeline("cell")?)
        }),
        row("FFT of 1024², likewise", at(6.67), "G", || scientific::fft(pipeline("cell")?)),
    ]
}

pub fn all() -> Result<bool> {
    print(|_| true)
}

/// The rows that have no cause to miss.
pub fn agreeing() -> Result<bool> {
    print(|row| row.cause.is_empty())
}

fn print(wanted: fn(&Row) -> bool) -> Result<bool> {
    let mut met = true;
    header(&["case", "paper", "model", "difference", "cause"]);
    for row in factorizations().into_iter().chain(others()).filter(wanted) {
        let (Row { case, paper: (least, most), cause, .. }, model) = (&row, (row.model)()?);
        let off = model / model.clamp(*least, *most) - 1.0;
        let paper = if least == most { least.to_string() } else { format!("{least}–{most}") };
        let decimals = usize::from(model < 100.0);
        println!("| {case} | {paper} | {model:.decimals$} | {:+.1}% | {cause} |", 100.0 * off);
        if (off.abs() <= row.tolerance) != cause.is_empty() {
            eprintln!("{case}: a row has a cause if it misses, and only then");
            met = false;
        }
    }
    Ok(met)
}
