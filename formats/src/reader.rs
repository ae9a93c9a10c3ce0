//! The reader: one front for all formats.

use std::fmt;

use crate::decode::{self, Content};
use crate::error::{Error, Result};
use crate::phrases::Size;
use crate::run::Sink;
use crate::text::Text;
use crate::{Element, Header, Options, Run, Source, Symmetry, market, npy, octave, table};

/// A matrix file whose header has been read. Its entries can be read any number of times.
pub struct Reader {
    source: Source,
    options: Options,
    header: Header,
    body: Body,
}

/// What each format needs to know, beyond the header, to read the entries.
enum Body {
    Market(market::Body),
    Npy(npy::Body),
    Octave(octave::Body),
    Table(table::Layout),
}

impl Reader {
    /// Tells the format from the content and reads the header. Delimited text has none, so it is
    /// read through once to learn its shape.
    pub fn open(source: Source, options: &Options) -> Result<Self> {
        let (header, body) =
            Self::inspect(&source, options).map_err(|e| e.in_file(source.name()))?;
        Ok(Self { source, options: options.clone(), header, body })
    }

    fn inspect(source: &Source, options: &Options) -> Result<(Header, Body)> {
        let text = match decode::open(source)? {
            Content::Npy(mut input) => {
                return npy::open(&mut input).map(|(header, body)| (header, Body::Npy(body)));
            }
            Content::Text(input) => Text::new(input),
        };
        if let Some((header, body)) = market::open(text)? {
            Ok((header, Body::Market(body)))
        } else if let Some((header, body)) = octave::open(source, options)? {
            Ok((header, Body::Octave(body)))
        } else {
            table::open(source, options).map(|(header, layout)| (header, Body::Table(layout)))
        }
    }

    /// The name of the source.
    pub fn name(&self) -> &str {
        self.source.name()
    }

    /// The shape and kind of the matrix.
    pub fn header(&self) -> &Header {
        &self.header
    }

    /// Gives `sink` the whole matrix in file order, with both triangles of a symmetric one.
    /// Positions that never come are zero. After an error, `sink` has seen a part.
    pub fn read<T: Element>(&self, mut sink: impl FnMut(Run<'_, T>)) -> Result<()> {
        let symmetry = self.header.symmetry;
        let mut mirrored = Vec::new();
        self.read_stored(|run: Run<'_, T>| {
            sink(run);
            if symmetry != Symmetry::General {
                let diagonal = usize::from(run.row == run.col);
                mirrored.clear();
                mirrored.extend(run.values[diagonal..].iter().map(|&value| symmetry.mirror(value)));
                if !mirrored.is_empty() {
                    sink(Run { row: run.row + diagonal, values: &mirrored, ..run }.transposed());
                }
            }
        })
    }

    /// Like [`read`](Self::read), but gives only the lower triangle of a matrix that declares a
    /// symmetry.
    pub fn read_stored<T: Element>(&self, mut sink: impl FnMut(Run<'_, T>)) -> Result<()> {
        self.stream(&mut sink).map_err(|error| error.in_file(self.name()))
    }

    fn stream<T: Element>(&self, sink: Sink<'_, T>) -> Result<()> {
        let Self { source, options, header, body } = self;
        if header.complex && !T::IMAGINARY {
            return Err(Error::new("the matrix is complex, and cannot be read as real"));
        }
        match body {
            Body::Market(body) => market::read(source, header, body, options, sink),
            Body::Npy(body) => npy::read(source, header, body, options, sink),
            Body::Octave(body) => octave::read(source, header, body, options, sink),
            Body::Table(layout) => table::read(source, header, layout, options, sink),
        }
    }

    /// The whole matrix, column after column.
    pub fn read_dense<T: Element>(&self) -> Result<Vec<T>> {
        let Header { rows, cols, sparse, .. } = self.header;
        let mut dense = self.reserve(rows as f64 * cols as f64)?;
        dense.resize(rows * cols, T::default());
        self.read(|run: Run<'_, T>| {
            for (i, j, value) in run.entries() {
                let entry = &mut dense[i + j * rows];
                *entry = if sparse { add(*entry, value) } else { value };
            }
        })?;
        Ok(dense)
    }

    /// The entries of [`read_stored`](Self::read_stored) as (row, column, value), sorted by column
    /// and then by row, with repeats summed.
    pub fn read_triplets<T: Element>(&self) -> Result<Vec<(usize, usize, T)>> {
        // Sorting takes half as much again, and cannot report a lack of it.
        let mut triplets = self.reserve(1.5 * self.header.stored as f64)?;
        self.read_stored(|run: Run<'_, T>| triplets.extend(run.entries()))?;
        triplets.shrink_to_fit();
        // Stable, so that repeats are summed in file order, as in a dense read.
        triplets.sort_by_key(|&(i, j, _)| (j, i));
        triplets.dedup_by(|next, kept| {
            let repeat = (next.0, next.1) == (kept.0, kept.1);
            if repeat {
                kept.2 = add(kept.2, next.2);
            }
            repeat
        });
        Ok(triplets)
    }

    /// An empty vector with room for `count` items, if they fit in the memory that may be used.
    fn reserve<I>(&self, count: f64) -> Result<Vec<I>> {
        let needed = Size(count * size_of::<I>() as f64);
        let mut items = Vec::new();
        let obstacle = match self.options.memory.map(|bytes| Size(bytes as f64)) {
            Some(available) if needed > available => format!("but {available} is available"),
            _ if items.try_reserve_exact(count as usize).is_ok() => return Ok(items),
            _ => "which cannot be allocated".into(),
        };
        let Header { rows, cols, .. } = self.header;
        let cause = format!("the {rows}×{cols} matrix needs {needed} of memory, {obstacle}");
        Err(Error::new(cause).in_file(self.name()))
    }
}

fn add<T: Element>(a: T, b: T) -> T {
    T::narrow(a.widen() + b.widen())
}

impl fmt::Debug for Reader {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Reader")
            .field("name", &self.name())
            .field("header", &self.header())
            .finish_non_exhaustive()
    }
}
