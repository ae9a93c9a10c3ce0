//! `tilerun convert`: any reader joined to any writer.

use crate::failure::Result;
use crate::io::input::{self, TextFlags};
use crate::io::output::{FormatName, Output};
use crate::io::per_file::File;
use clap::Args;
use std::path::PathBuf;
use tilerun::C64;
use tilerun_formats::{Element, Format, Header, Reader, Shape, write_dense, write_sparse};

const EXAMPLES: &str = "\
Examples:
  tilerun convert a.mtx.gz a.npy
  tilerun convert export.csv a.mtx --decimal comma
  tilerun convert a.npy - --format csv | head";

/// Rewrite a matrix in another format
///
/// In Matrix Market, a sparse matrix stays sparse.
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Convert {
    /// The file to read, or - for standard input
    #[arg(value_name = "IN")]
    input: PathBuf,
    /// The file to write, or - for standard output; its extension picks the format
    #[arg(value_name = "OUT")]
    output: PathBuf,
    /// The format to write, whatever the extension
    #[arg(long)]
    format: Option<FormatName>,
    #[command(flatten)]
    text: TextFlags,
}

impl Convert {
    pub fn run(self) -> Result<()> {
        let (output, format) = Output::for_matrix(&self.output, self.format)?;
        let threads = tilerun::host::default_threads();
        let reader = input::open(&self.input, &self.text.options(File::Only, threads)?)?;
        let convert = if reader.header().complex { convert::<C64> } else { convert::<f64> };
        convert(&reader, &output, format)
    }
}

fn convert<T: Element>(reader: &Reader, output: &Output, format: Format) -> Result<()> {
    let Header { rows, cols, vector, sparse, symmetry, .. } = *reader.header();
    if sparse && format == Format::MatrixMarket {
        let entries = reader.read_triplets::<T>()?;
        return output.write(|out| write_sparse(out, (rows, cols), symmetry, &entries));
    }
    let dense = reader.read_dense::<T>()?;
    let shape = if vector { Shape::Vector(rows) } else { Shape::Matrix(rows, cols) };
    output.write(|out| {
        write_dense(out, format, shape, |i, j, piece: &mut [T]| {
            piece.copy_from_slice(&dense[i + j * rows..][..piece.len()]);
        })
    })
}
