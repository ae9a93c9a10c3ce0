//! Where values and vectors go.

use crate::failure::{Failure, Result};
use crate::io::output::{FormatName, Output, Staged};
use crate::io::report::Report;
use crate::number::{Number, Precision};
use clap::Args;
use std::path::{Path, PathBuf};
use tilerun::{Matrix, Real};
use tilerun_formats::{Element, Format, Shape, write_dense};

/// The values that are shown from each end when they go to no file.
const SHOWN: usize = 6;

/// A command puts its flags for vectors in the group `files` too.
#[derive(Args)]
#[command(group = clap::ArgGroup::new("files").multiple(true))]
pub struct ValueFlags {
    /// Write the values as one column to this file, or to - for standard output
    #[arg(short, long, value_name = "FILE", group = "files")]
    output: Option<PathBuf>,
    /// The format of the files, whatever their extensions
    #[arg(long, requires = "files")]
    format: Option<FormatName>,
    /// The arithmetic, f64 or f32; complex input stays complex
    #[arg(long, value_enum, default_value_t, hide_possible_values = true)]
    pub precision: Precision,
}

/// The files that were asked for.
pub struct Outputs {
    values: Option<(Output, Format)>,
    vectors: Vec<Option<(Output, Format)>>,
}

impl ValueFlags {
    /// Checks the flags, and the paths of the values and of each kind of `vectors`.
    pub fn prepare(&self, vectors: &[Option<&Path>]) -> Result<Outputs> {
        if self.precision == Precision::Mixed {
            return Err(Failure::Input(
                "--precision mixed refines a solution; this command computes in f64 or f32".into(),
            ));
        }
        let open = |path: &Option<&Path>| {
            path.map(|path| Output::for_matrix(path, self.format)).transpose()
        };
        let values = open(&self.output.as_deref())?;
        Ok(Outputs { values, vectors: vectors.iter().map(open).collect::<Result<_>>()? })
    }
}

impl Outputs {
    pub fn all(&self) -> impl Iterator<Item = &Output> {
        self.vectors.iter().chain([&self.values]).flatten().map(|(output, _)| output)
    }

    /// Stages each file. Values that have none go in the report.
    pub fn stage<T: Number<Real: Element>>(
        &self,
        values: &[T::Real],
        vectors: &[&Matrix<T>],
        report: &mut Report,
    ) -> Result<Vec<Staged>> {
        let mut files = Vec::new();
        match &self.values {
            Some(file) => files.push(stage(file, values, (values.len(), 1))?),
            None => show(&values.iter().map(|value| value.to_f64()).collect::<Vec<_>>(), report),
        }
        for (file, x) in self.vectors.iter().zip(vectors) {
            files.extend(
                file.as_ref().map(|file| stage(file, x.as_slice(), x.shape())).transpose()?,
            );
        }
        Ok(files)
    }
}

fn stage<E: Element>(
    (output, format): &(Output, Format),
    columns: &[E],
    (rows, cols): (usize, usize),
) -> Result<Staged> {
    let fetch = |top: usize, j: usize, piece: &mut [E]| {
        piece.copy_from_slice(&columns[j * rows + top..][..piece.len()])
    };
    output.stage(|out| write_dense(out, *format, Shape::Matrix(rows, cols), fetch))
}

/// Both ends for people, and everything for scripts.
fn show(values: &[f64], report: &mut Report) {
    let hidden = SHOWN..values.len().saturating_sub(SHOWN);
    for (k, value) in values.iter().enumerate() {
        if !hidden.contains(&k) {
            report.line(if k == 0 { "values" } else { "" }, format!("{value:.6e}"));
        } else if k == hidden.start {
            report.line("", format!("… {} more; -o FILE writes them all", hidden.len()));
        }
    }
    report.key("values", values);
}
