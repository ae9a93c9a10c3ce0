//! `tilerun eig`.

use super::common::CommonFlags;
use super::spectral::{Check, Outputs, ValueFlags};
use crate::engine::{Engine, Timing};
use crate::failure::{Failure, Result};
use crate::io::input::{self, is_dash};
use crate::io::per_file::File;
use crate::io::report::{Report, Reporter};
use crate::matrix::original::Original;
use crate::matrix::symmetry::{self, ROUNDING_ASYMMETRY};
use crate::matrix::whole::{merge_bytes, reduction_bytes, untiled, whole_bytes};
use crate::number::{Number, with_number};
use clap::Args;
use std::ops::Range;
use std::path::PathBuf;
use tilerun::{
    DefiniteEigen, Error, HermitianEigen, Matrix, Norm, Pencil, Spectrum, Structure, TileMatrix,
    Triangle,
};
use tilerun_formats::{Decimal, Element};

const EXAMPLES: &str = "\
Examples:
  tilerun eig a.mtx -o w.csv --vectors v.npy
  tilerun eig stiffness.mtx mass.mtx --indices 1:10
  tilerun eig --random 2000 --json";

/// Find the eigenvalues of a symmetric or Hermitian A, least first, and its eigenvectors
///
/// With B, they are those of A·x = λ·B·x. The answer is checked against the original matrices.
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Eig {
    /// The matrix, or - for standard input
    #[arg(conflicts_with = "random")]
    a: Option<PathBuf>,
    /// A positive definite matrix [default: the identity]
    b: Option<PathBuf>,
    #[command(flatten)]
    values: ValueFlags,
    /// Write the eigenvectors, a column for each value, to this file
    #[arg(long, value_name = "V", group = "files")]
    vectors: Option<PathBuf>,
    /// Only the values with these numbers, from 1 for the least
    #[arg(long, value_name = "FIRST:LAST", value_parser = parse_indices)]
    indices: Option<Range<usize>>,
    /// Only the values above LOW, up to and including HIGH; either may be -inf or inf
    #[arg(long, value_name = "LOW:HIGH", value_parser = parse_bounds)]
    #[arg(allow_hyphen_values = true, conflicts_with = "indices")]
    between: Option<(f64, f64)>,
    #[command(flatten)]
    common: CommonFlags,
}

fn parse_pair<V: std::str::FromStr>(text: &str) -> Option<(V, V)> {
    let (first, second) = text.split_once(':')?;
    first.parse().ok().zip(second.parse().ok())
}

fn parse_indices(text: &str) -> std::result::Result<Range<usize>, &'static str> {
    let pair = parse_pair(text).filter(|(first, last)| (1..=*last).contains(first));
    pair.map(|(first, last)| first - 1..last).ok_or("expected rising numbers from 1, such as 1:10")
}

fn parse_bounds(text: &str) -> std::result::Result<(f64, f64), &'static str> {
    let pair = parse_pair(text).filter(|(low, high)| low < high);
    pair.ok_or("expected rising bounds, such as -1:2.5 or 0:inf")
}

/// A, and B if there is one.
type Problem<'a> = (&'a Original, Option<&'a Original>);

struct Found<T: Number> {
    values: Vec<T::Real>,
    vectors: Option<Matrix<T>>,
    check: Check,
    timing: Timing,
}

impl Eig {
    pub fn run(self) -> Result<()> {
        let outputs = self.values.prepare(&[self.vectors.as_deref()])?;
        let (engine, reporter) = self.common.start(outputs.all())?;
        let (a, b) = self.open(&engine)?;
        let (problem, complex) =
            ((&a, b.as_ref()), a.is_complex() || b.as_ref().is_some_and(Original::is_complex));
        self.check_shapes(problem)?;
        with_number!(self.values.precision, complex, T => self.find::<T>(&engine, problem, &reporter, &outputs))
    }

    fn open(&self, engine: &Engine) -> Result<(Original, Option<Original>)> {
        if [&self.a, &self.b].iter().all(|path| path.as_deref().is_some_and(is_dash)) {
            return Err(Failure::Input("A and B cannot both come from standard input".into()));
        }
        let file = if self.b.is_some() { File::A } else { File::Only };
        let a =
            self.common.random.open(self.a.as_deref(), true, &self.common.options(file, engine)?);
        let a = a.map_err(|failure| input::advise_for(file, failure))?;
        let Some(path) = &self.b else { return Ok((a, None)) };
        let mut options = self.common.options(File::B, engine)?;
        options.expect_decimal_commas =
            matches!(&a, Original::File(a) if a.header().decimal == Decimal::Comma);
        let b =
            input::open(path, &options).map_err(|failure| input::advise_for(File::B, failure))?;
        Ok((a, Some(Original::File(Box::new(b)))))
    }

    fn check_shapes(&self, (a, b): Problem) -> Result<()> {
        let (name, (m, n)) = (a.name(), a.shape());
        Err(Failure::Input(match (b.map(|b| (b.name(), b.shape())), &self.indices) {
            _ if m != n => {
                format!("{name}: the matrix must be square, but is {m}×{n}; `svd` takes any shape")
            }
            (Some((name, (rows, cols))), _) if (rows, cols) != (n, n) => {
                format!("{name}: B is {rows}×{cols}, but A is {n}×{n}")
            }
            (_, Some(indices)) if indices.end > n => {
                format!("--indices goes up to {}, but {name} has {n} eigenvalues", indices.end)
            }
            _ => return Ok(()),
        }))
    }

    fn spectrum(&self) -> Spectrum {
        let between = self.between.map(|(low, high)| Spectrum::Between(low, high));
        self.indices.clone().map(Spectrum::Indices).or(between).unwrap_or_default()
    }

    /// Only all the values of one matrix can be checked without their vectors.
    fn needs_vectors(&self) -> bool {
        self.vectors.is_some() || self.b.is_some() || self.spectrum() != Spectrum::All
    }

    /// Whether A is reduced as a tile matrix, which ranks share. The flags alone decide, since it
    /// changes the last bits.
    fn is_in_tiles(&self, engine: &Engine) -> bool {
        !self.needs_vectors() && engine.context().qr_domains() > 1
    }

    /// The columns of V, at most.
    fn columns(&self, n: usize) -> usize {
        if self.needs_vectors() { self.indices.as_ref().map_or(n, Range::len) } else { 0 }
    }

    /// The most that loading, solving or checking takes.
    fn bytes<T: Number>(&self, engine: &Engine, n: usize) -> f64 {
        if self.is_in_tiles(engine) {
            // A, a copy with both triangles, and a band and a panel's factors.
            let thin = engine.context().tile_size().min(n).saturating_mul(4);
            return 2.0 * engine.bytes::<T>((n, n))
                + whole_bytes::<T>(n, thin)
                + engine.sides_bytes::<T>((n, n), 1);
        }
        let (square, v) = (whole_bytes::<T>(n, n), whole_bytes::<T>(n, self.columns(n)));
        // B comes with its factor, and with the ordinary problem that is made from that.
        let inputs = if self.b.is_some() { 4.0 * square } else { square };
        let (merges, checking) = match self.needs_vectors() {
            true => (
                merge_bytes::<T>(n, self.spectrum() == Spectrum::All),
                v + Check::bytes::<T>(engine, (n, n)),
            ),
            false => (0.0, 0.0),
        };
        let loading = inputs + engine.bytes::<T>((n, n)) + engine.sides_bytes::<T>((n, n), 1);
        (inputs + reduction_bytes::<T>(n, n) + merges + v).max(loading).max(checking)
    }

    fn find<T: Number<Real: Element>>(
        &self,
        engine: &Engine,
        problem @ (a, b): Problem,
        reporter: &Reporter,
        outputs: &Outputs,
    ) -> Result<()> {
        let (shape, precision) = (a.shape(), self.values.precision);
        engine.require(a.name(), shape, self.bytes::<T>(engine, shape.0))?;
        let Found { values, vectors, check, timing } = self.solve::<T>(engine, problem)?;

        let (method, title, advice) = match b {
            Some(_) => ("definite", "eigenvalues of A and B", "; B may be too near to singular"),
            None => ("hermitian", "eigenvalues", ""),
        };
        let mut report = Report::of_problem::<T>(shape, precision, method, title, "");
        if !self.needs_vectors() {
            engine.describe_domains(&mut report);
        }
        engine.describe(&mut report);
        timing.describe(&mut report);
        check.conclude(shape, precision, advice, &mut report)?;
        report.line("found", format!("{} of {}", values.len(), shape.0)).key("count", values.len());
        let files = outputs.stage(&values, vectors.as_ref().as_slice(), &mut report)?;
        reporter.finish(report, &timing.schedule, files)
    }

    fn solve<T: Number>(&self, engine: &Engine, problem @ (a, b): Problem) -> Result<Found<T>> {
        let (context, spectrum, n) = (engine.context(), self.spectrum(), a.shape().0);
        // The textbook's count: the reduction and its undoing, and then the same for B.
        let share = self.columns(n) as f64 / n.max(1) as f64;
        let with_b = if b.is_some() { 4.0 / 3.0 + share } else { 0.0 };
        let flops = T::FLOPS * (n as f64).powi(3) * (4.0 / 3.0 + 2.0 * share + with_b);
        let tiles = load_hermitian::<T>(engine, a)?;
        if !self.needs_vectors() {
            let (norm, diagonal) = (tiles.norm(Norm::Frobenius)?, tiles.diagonal()?);
            engine.advise_domains([true; 2]);
            let (values, timing) = if self.is_in_tiles(engine) {
                engine
                    .measure("eigenvalues", flops, || HermitianEigen::values_from_tiles(&tiles))?
            } else {
                let a = untiled(tiles)?;
                engine.measure("eigenvalues", flops, || {
                    HermitianEigen::values_with(context, &a, Triangle::Lower, spectrum)
                })?
            };
            let check = Check::of_values(&values, norm, Some(&diagonal));
            return Ok(Found { values, vectors: None, check, timing });
        }
        let a = untiled(tiles)?;
        let b = b.map(|b| untiled(load_hermitian::<T>(engine, b)?)).transpose()?;
        let found = engine.measure("eigenvectors", flops, || match &b {
            None => HermitianEigen::with(context, &a, Triangle::Lower, spectrum)
                .map(HermitianEigen::into_parts),
            Some(b) => {
                DefiniteEigen::with(context, Pencil::Quotient, &a, b, Triangle::Lower, spectrum)
                    .map(DefiniteEigen::into_parts)
            }
        });
        drop((a, b));
        let ((values, vectors), timing) = found.map_err(|error| match (error, problem.1) {
            (Error::NotPositiveDefinite { column }, Some(b)) => Failure::Numerical(format!(
                "{}: B is not positive definite: the pivot of column {} is not positive",
                b.name(),
                column + 1
            )),
            (error, _) => error.into(),
        })?;
        let check = Check::of_eigenvectors(engine, problem, &values, &vectors)?;
        Ok(Found { values, vectors: Some(vectors), check, timing })
    }
}

/// Loads a matrix that has to be Hermitian, by its making or up to rounding.
fn load_hermitian<T: Number>(engine: &Engine, original: &Original) -> Result<TileMatrix<T>> {
    let a = original.load::<T>(engine, original.structure())?;
    if a.structure() == Structure::General
        && let Some(pair) = symmetry::find(&a, symmetry::harmless::<T>().max(ROUNDING_ASYMMETRY))?
    {
        let name = original.name();
        return Err(Failure::Numerical(format!("{name}: {pair}; `eig` takes no other kind")));
    }
    Ok(a)
}
