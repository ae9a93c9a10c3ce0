//! `tilerun solve`.

use super::common::CommonFlags;
use crate::engine::Engine;
use crate::failure::{Failure, Result};
use crate::io::console;
use crate::io::input::{self, is_dash};
use crate::io::output::{FormatName, Output};
use crate::io::per_file::File;
use crate::io::report::{Report, Reporter};
use crate::matrix::algebra::cast;
use crate::matrix::original::Original;
use crate::number::{Number, Precision, with_number};
use crate::solver::any_rank::AnyRank;
use crate::solver::check::{Fit, Residual};
use crate::solver::dense::System;
use crate::solver::method::Method;
use crate::solver::rank::{Adviser, Revealing, parse_tolerance};
use crate::solver::solution::{Solution, Solver};
use crate::solver::sparse;
use crate::solver::store::Stored;
use clap::{Args, ValueEnum};
use std::path::{Path, PathBuf};
use tilerun::{Matrix, Real, Scalar};
use tilerun_formats::{Decimal, Format, Reader, Run, Shape, write_dense};

const EXAMPLES: &str = "\
Examples:
  tilerun solve a.mtx b.csv -o x.csv
  tilerun solve a.npy --precision mixed --json
  tilerun solve a.csv b.csv --method svd --tolerance 1e-8
  tilerun solve --random 4000 --method cholesky --trace run.json
  tilerun solve --factors factors/ b.csv -o x.csv";

/// The rows and columns of a solution that are shown when it goes to no file.
const SHOWN: (usize, usize) = (12, 4);

#[derive(Clone, Copy, Default, PartialEq, ValueEnum)]
enum Choice {
    /// Cholesky if A is Hermitian and that works, LU if A is square, and otherwise QR; sparse
    /// Cholesky first for a sparse file of more than 5000 rows
    #[default]
    Auto,
    Cholesky,
    Lu,
    Qr,
    /// Sparse Cholesky, which never makes A dense
    Sparse,
    /// The minimum-norm least-squares solution, for any shape and rank
    Svd,
    /// The same by QR with column pivoting, which costs less and estimates the rank
    PivotedQr,
}

/// Solve A·X = B
///
/// A tall A gets the least-squares solution, and a wide one that of minimum norm. If the rank of A
/// may be deficient, use --method svd or pivoted-qr. The answer is checked against the original A.
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Solve {
    /// The matrix, or - for standard input; left out with --random, and optional with --factors
    a: Option<PathBuf>,
    /// The right-hand sides [default: A·ones]
    b: Option<PathBuf>,
    /// Write X to this file, or to - for standard output; the extension picks the format
    #[arg(short, long, value_name = "X")]
    output: Option<PathBuf>,
    /// The format of X, whatever the extension
    #[arg(long, requires = "output")]
    format: Option<FormatName>,
    /// The factorization
    #[arg(long, value_enum, default_value_t)]
    method: Choice,
    /// For svd and pivoted-qr: singular values up to this count as zero [default: max(rows,
    /// cols)·epsilon·largest]
    #[arg(long, value_name = "SIZE", value_parser = parse_tolerance)]
    tolerance: Option<f64>,
    /// The arithmetic; complex input stays complex
    #[arg(long, value_enum, default_value_t)]
    precision: Precision,
    /// Use the factors that `tilerun factor -o DIR` wrote
    #[arg(long, value_name = "DIR", conflicts_with_all = ["method", "tolerance", "precision"])]
    factors: Option<PathBuf>,
    #[command(flatten)]
    common: CommonFlags,
}

/// What is the same whether the factors are computed or read.
struct Job {
    engine: Engine,
    reporter: Reporter,
    output: Option<(Output, Format)>,
    precision: Precision,
    tolerance: Option<f64>,
    b: Option<Reader>,
}

impl Solve {
    pub fn run(self) -> Result<()> {
        let (a_path, b_path) = self.paths()?;
        if self.tolerance.is_some() && self.method.revealing().is_none() {
            return Err(Failure::Input(
                "--tolerance decides the rank, so it needs --method svd or pivoted-qr".into(),
            ));
        }
        let output =
            self.output.as_deref().map(|path| Output::for_matrix(path, self.format)).transpose()?;
        let (engine, reporter) = self.common.start(output.as_ref().map(|(output, _)| output))?;
        let stored =
            self.factors.as_deref().map(|folder| Stored::open(folder, &engine)).transpose()?;
        let (method, precision) = match &stored {
            Some(Stored { manifest, .. }) => (Some(manifest.method), manifest.precision),
            None => (self.method.method(), self.precision),
        };

        let has_a = stored.is_none() || a_path.is_some() || self.common.random.random.is_some();
        let two = a_path.is_some() && b_path.is_some();
        let (a_file, b_file) = if two { (File::A, File::B) } else { (File::Only, File::Only) };
        let options = self.common.options(a_file, &engine)?;
        let a = has_a
            .then(|| self.common.random.open(a_path, method == Some(Method::Cholesky), &options))
            .transpose()
            .map_err(|failure| input::advise_for(a_file, failure))?;
        let mut options = self.common.options(b_file, &engine)?;
        options.expect_decimal_commas =
            matches!(&a, Some(Original::File(a)) if a.header().decimal == Decimal::Comma);
        let b = b_path.map(|path| input::open(path, &options)).transpose();
        let b = b.map_err(|failure| input::advise_for(b_file, failure))?;

        let complex = a.as_ref().is_some_and(Original::is_complex)
            || b.as_ref().is_some_and(|b| b.header().complex)
            || stored.as_ref().is_some_and(|stored| stored.manifest.complex);
        let mut job = Job { engine, reporter, output, precision, tolerance: self.tolerance, b };
        with_number!(precision, complex, T => match (&stored, &a) {
            (Some(stored), a) => job.with_factors::<T>(stored, a.as_ref()),
            (None, a) => job.with_matrix::<T>(a.as_ref().expect("without factors, A is opened"), self.method),
        }.map_err(|failure| job.adviser(a.as_ref()).explain::<T>(failure)))
    }

    /// The files of A and B. A lone file is B if A comes from elsewhere.
    fn paths(&self) -> Result<(Option<&Path>, Option<&Path>)> {
        let usage = |message: &str| Err(Failure::Input(message.into()));
        let (random, factors) = (self.common.random.random.is_some(), self.factors.is_some());
        match (self.a.as_deref(), self.b.as_deref()) {
            (Some(_), Some(_)) if random => usage("--random takes the place of A, so name B alone"),
            (Some(a), Some(b)) if is_dash(a) && is_dash(b) => {
                usage("A and B cannot both be standard input")
            }
            (None, _) if factors => {
                usage("--factors needs the right-hand sides: tilerun solve --factors DIR B")
            }
            (b, None) if random || factors => Ok((None, b)),
            both => Ok(both),
        }
    }
}

impl Choice {
    fn method(self) -> Option<Method> {
        match self {
            Self::Auto | Self::Svd | Self::PivotedQr => None,
            Self::Cholesky | Self::Sparse => Some(Method::Cholesky),
            Self::Lu => Some(Method::Lu),
            Self::Qr => Some(Method::Qr),
        }
    }

    fn revealing(self) -> Option<Revealing> {
        match self {
            Self::Svd => Some(Revealing::Svd),
            Self::PivotedQr => Some(Revealing::PivotedQr),
            _ => None,
        }
    }
}

impl Job {
    fn adviser<'a>(&'a self, original: Option<&'a Original>) -> Adviser<'a> {
        Adviser { engine: &self.engine, original }
    }

    fn with_matrix<T: Number>(&mut self, original: &Original, choice: Choice) -> Result<()> {
        if let Some(method) = choice.revealing() {
            return self.solve_any_rank::<T>(original, method);
        }
        let (auto, method) = (choice == Choice::Auto, choice.method());
        method.map_or(Ok(()), |method| method.check_shape(original))?;
        if choice == Choice::Sparse || (auto && sparse::is_preferred(&self.engine, original)) {
            match self.solve_sparse::<T>(original) {
                Err(Failure::Numerical(cause)) => {
                    sparse::give_up::<T>(&self.engine, original, &cause, auto)?
                }
                outcome => {
                    let (solution, residual) = outcome?;
                    return self.finish::<T>(
                        solution,
                        original.shape(),
                        Some((original, residual)),
                    );
                }
            }
        }
        let (system, shape) = (
            System { engine: &self.engine, original, method, precision: self.precision },
            original.shape(),
        );
        system.admit::<T>(self.count(shape.0)?)?;
        let (solution, residual) = system.solve_checked::<T>(self.read_b::<T>(shape.0)?)?;
        self.finish::<T>(solution, shape, Some((original, residual)))
    }

    fn solve_any_rank<T: Number>(&self, original: &Original, method: Revealing) -> Result<()> {
        let Self { ref engine, precision, tolerance, .. } = *self;
        let shape = original.shape();
        let system = AnyRank { engine, original, method, tolerance, precision };
        system.admit::<T>(self.count(shape.0)?)?;
        let (solution, residual) = system.solve_checked::<T>(self.read_b::<T>(shape.0)?)?;
        self.finish::<T>(solution, shape, Some((original, residual)))
    }

    fn solve_sparse<T: Number>(&mut self, a: &Original) -> Result<(Solution<T::Wide>, Residual)> {
        let rows = a.shape().0;
        sparse::admit::<T>(&self.engine, a, self.count(rows)?)?;
        let solved = sparse::solve::<T>(&self.engine, a, self.read_b::<T>(rows)?)?;
        if self.precision == Precision::Mixed {
            console::note("sparse Cholesky has no mixed precision, and works in f64");
            self.precision = Precision::F64;
        }
        Ok(solved)
    }

    fn with_factors<T: Number>(&self, stored: &Stored, original: Option<&Original>) -> Result<()> {
        let (engine, shape @ (rows, cols)) = (&self.engine, stored.shape());
        let count = self.count(rows)?;
        if let Some(original) = original {
            let (m, n) = original.shape();
            if (m, n) != shape {
                return Err(Failure::Input(format!(
                    "{}: it is {m}×{n}, but the factors are of a {rows}×{cols} matrix",
                    original.name()
                )));
            }
            System { engine, original, method: None, precision: self.precision }
                .admit::<T>(count)?;
        }
        engine.require(
            &stored.name(),
            shape,
            stored.bytes::<T>(engine) + engine.sides_bytes::<T>(shape, count),
        )?;
        let b = self.read_b::<T>(rows)?.expect("--factors needs B");
        let solution = stored.solve::<T>(engine, &cast(&b)?)?;
        let check = |a| {
            Residual::of(engine, a, &solution.x, &b, Fit::at_full_rank(shape))
                .map(|residual| (a, residual))
        };
        let checked = original.map(check).transpose()?;
        self.finish::<T>(solution, shape, checked)
    }

    /// The number of right-hand sides, if they suit a matrix of `rows` rows. One row is a vector.
    fn count(&self, rows: usize) -> Result<usize> {
        let Some(b) = &self.b else { return Ok(1) };
        match (b.header().rows, b.header().cols) {
            (found, count) if found == rows => Ok(count),
            (1, length) if length == rows => Ok(1),
            (m, n) => Err(Failure::Input(format!(
                "{}: B is {m}×{n}, but must have {rows} rows, as A has",
                b.name()
            ))),
        }
    }

    fn read_b<T: Number>(&self, rows: usize) -> Result<Option<Matrix<T::Wide>>> {
        let Some(reader) = &self.b else { return Ok(None) };
        if self.precision == Precision::F32 {
            // B is kept in double for the check, so only this finds a value that overflows.
            reader.read(|_: Run<'_, T>| ())?;
        }
        let values = reader.read_dense::<T::Wide>()?;
        Ok(Some(Matrix::from_vec(values, rows, self.count(rows)?)?))
    }

    fn finish<T: Number>(
        &self,
        solution: Solution<T::Wide>,
        shape: (usize, usize),
        checked: Option<(&Original, Residual)>,
    ) -> Result<()> {
        let Solution { x, solver, condition, timing, .. } = &solution;
        let mut report = solution.report(&self.engine, shape, self.precision);
        let (original, residual) = checked.unzip();
        condition.describe(&mut report, || match solver {
            Solver::FullRank(_) => self.adviser(original).advice::<T>(),
            Solver::AnyRank(..) => "; a larger --tolerance leaves out what is only rounding".into(),
        });
        if let Some(at) = x.as_slice().iter().position(|value| !value.is_finite()) {
            return Err(Failure::Numerical(format!(
                "the solution overflows, in row {}",
                at % x.rows() + 1
            )));
        }
        if let Some(residual) = residual {
            residual.judge(shape, self.precision, solver.advice())?;
            residual.describe(&mut report);
        }
        if let Solver::AnyRank(_, rank) = solver {
            rank.note_deficiency();
        }

        let mut files = Vec::new();
        if let Some((output, format)) = &self.output {
            let vector = self.b.as_ref().is_some_and(|b| b.header().vector);
            let shape = if vector && x.cols() == 1 {
                Shape::Vector(x.rows())
            } else {
                Shape::Matrix(x.rows(), x.cols())
            };
            let fetch = |top, j, piece: &mut [T]| {
                piece.iter_mut().zip(top..).for_each(|(slot, i)| *slot = x[(i, j)].cast())
            };
            files.push(output.stage(|out| write_dense(out, *format, shape, fetch))?);
        } else {
            show(x, &mut report);
        }
        self.reporter.finish(report, &timing.schedule, files)
    }
}

fn show<W: Number>(x: &Matrix<W>, report: &mut Report) {
    let part = |value: f64| match value.abs() {
        0.0 | 1e-3..1e6 => format!("{value:.6}"),
        _ => format!("{value:.6e}"),
    };
    let cell = |value: W| match (part(value.re().to_f64()), value.im().to_f64()) {
        (re, _) if !W::COMPLEX => format!("{re:>13}"),
        (re, im) => {
            format!("{re:>13} {} {:>12}i", if im < 0.0 { '-' } else { '+' }, part(im.abs()))
        }
    };
    for i in 0..x.rows().min(SHOWN.0) {
        let cells: Vec<_> = (0..x.cols().min(SHOWN.1)).map(|j| cell(x[(i, j)])).collect();
        report.line(if i == 0 { "X" } else { "" }, cells.join(" "));
    }
    if x.rows() > SHOWN.0 || x.cols() > SHOWN.1 {
        report.line("", format!("… of {}×{}; -o FILE writes it all", x.rows(), x.cols()));
    }
}
