//! The matrix as the user gave it. It is loaded again for each use, so no copy has to be kept.

use crate::engine::Engine;
use crate::failure::{Failure, Result};
use crate::io::input;
use crate::matrix::random::Random;
use crate::number::Number;
use clap::Args;
use std::path::Path;
use tilerun::{Layout, MatRef, Structure, TileMatrix, Triangle};
use tilerun_formats::{Direction, Options, Reader, Run, Symmetry};

pub const HERMITIAN: Structure = Structure::Hermitian(Triangle::Lower);

/// Above this many rows, a sparse file is made dense only where nothing else will do.
const LARGE_ROWS: usize = 5000;

#[derive(Args)]
pub struct RandomFlags {
    /// Use a random matrix in place of A; it is positive definite where the method needs that
    #[arg(long, value_name = "N|MxN", value_parser = parse_shape)]
    pub random: Option<(usize, usize)>,
    /// Which random matrix
    #[arg(long, default_value_t = 0, requires = "random")]
    seed: u64,
}

pub fn parse_shape(text: &str) -> std::result::Result<(usize, usize), &'static str> {
    let (rows, cols) = text.split_once(['x', 'X', '×']).unwrap_or((text, text));
    rows.parse().ok().zip(cols.parse().ok()).ok_or("expected a size such as 1000 or 2000x500")
}

impl RandomFlags {
    /// The random matrix if one was asked for, or else the file.
    pub fn open(&self, file: Option<&Path>, definite: bool, options: &Options) -> Result<Original> {
        match (self.random, file) {
            (Some(shape), _) => Ok(Original::Random(Random { shape, seed: self.seed, definite })),
            (None, Some(path)) => Ok(Original::File(Box::new(input::open(path, options)?))),
            (None, None) => Err(Failure::Input(
                "name a matrix: a file, - for standard input, or --random N".into(),
            )),
        }
    }
}

pub enum Original {
    File(Box<Reader>),
    Random(Random),
}

impl Original {
    pub fn name(&self) -> &str {
        match self {
            Self::File(reader) => reader.name(),
            Self::Random(_) => "--random",
        }
    }

    pub fn shape(&self) -> (usize, usize) {
        match self {
            Self::File(reader) => (reader.header().rows, reader.header().cols),
            Self::Random(random) => random.shape,
        }
    }

    pub fn is_complex(&self) -> bool {
        matches!(self, Self::File(reader) if reader.header().complex)
    }

    pub fn is_large_and_sparse(&self) -> bool {
        matches!(self, Self::File(reader) if reader.header().sparse) && self.shape().0 > LARGE_ROWS
    }

    /// One triangle if the matrix is Hermitian by its making, and otherwise everything.
    pub fn structure(&self) -> Structure {
        let hermitian = match self {
            Self::File(reader) => match reader.header().symmetry {
                Symmetry::Hermitian => true,
                Symmetry::Symmetric => !reader.header().complex,
                Symmetry::General | Symmetry::SkewSymmetric => false,
            },
            Self::Random(random) => random.definite,
        };
        if hermitian { HERMITIAN } else { Structure::General }
    }

    /// The entries that `structure` stores, in tiles. Each rank keeps its own.
    pub fn load<T: Number>(&self, engine: &Engine, structure: Structure) -> Result<TileMatrix<T>> {
        let (context, (rows, cols)) = (engine.context(), self.shape());
        let mut tiles = match rows < cols {
            true => TileMatrix::zeros_in(context, rows, cols, structure, Layout::Columns)?,
            false => TileMatrix::zeros(context, rows, cols, structure)?,
        };
        match self {
            Self::Random(random) => tiles.fill_with(|i, j| random.at(i, j))?,
            Self::File(reader) if reader.header().sparse => reader.read(|run: Run<'_, T>| {
                for (i, j, value) in run.entries() {
                    tiles.get_mut(i, j).into_iter().for_each(|entry| *entry += value);
                }
            })?,
            Self::File(reader) => reader.read(|run: Run<'_, T>| {
                let column = MatRef::from_column(run.values);
                let block =
                    if run.direction == Direction::Down { column } else { column.transposed() };
                tiles.copy_at((run.row, run.col), block).expect("a reader keeps to its header");
            })?,
        }
        if let Some(model) = &engine.model {
            let share = if structure == Structure::General { 1 } else { 2 };
            model.note_load(rows * cols * size_of::<T>() / share);
        }
        Ok(tiles)
    }
}
