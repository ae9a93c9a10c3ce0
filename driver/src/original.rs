//! The matrix as the user gave it. It is loaded again for each use, so no copy has to be kept.

use crate::engine::Engine;
use crate::failure::{Failure, Result};
use crate::input;
use crate::number::Number;
use clap::Args;
use std::path::Path;
use tilerun::{Layout, MatRef, Real, Structure, TileMatrix, Triangle};
use tilerun_formats::{Direction, Options, Reader, Run, Symmetry};

pub const HERMITIAN: Structure = Structure::Hermitian(Triangle::Lower);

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

/// A matrix whose entries are a pure function of the seed and their position.
#[derive(Clone, Copy)]
pub struct Random {
    pub shape: (usize, usize),
    pub seed: u64,
    /// Hermitian, with a diagonal that dominates.
    pub definite: bool,
}

impl Random {
    pub fn general(shape: (usize, usize), seed: u64) -> Self {
        Self { shape, seed, definite: false }
    }

    /// Each part is uniform in [-0.5, 0.5).
    pub fn at<T: Number>(self, i: usize, j: usize) -> T {
        let (row, col) = if self.definite { (i.max(j), i.min(j)) } else { (i, j) };
        let bits = mix(mix(mix(self.seed) ^ col as u64) ^ row as u64);
        let uniform = |bits: u64| (bits >> 11) as f64 / (1u64 << 53) as f64 - 0.5;
        let value =
            T::from_parts(Real::from_f64(uniform(bits)), Real::from_f64(uniform(mix(bits))));
        match (self.definite, i.cmp(&j)) {
            (true, std::cmp::Ordering::Equal) => T::of(uniform(bits) + self.shape.0 as f64),
            (true, std::cmp::Ordering::Less) => value.conj(),
            _ => value,
        }
    }
}

/// One step of SplitMix64, after which each bit depends on all that went in.
fn mix(bits: u64) -> u64 {
    let bits = bits.wrapping_add(0x9E37_79B9_7F4A_7C15);
    let bits = (bits ^ bits >> 30).wrapping_mul(0xBF58_476D_1CE4_E5B9);
    let bits = (bits ^ bits >> 27).wrapping_mul(0x94D0_49BB_1331_11EB);
    bits ^ bits >> 31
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
