//! Reads and writes matrices as Matrix Market, NumPy `.npy` and delimited text, and reads
//! Octave's text files.
//!
//! A [`Reader`] tells the format from the content, gives a [`Header`] first, and then streams the
//! entries to the caller as often as it is asked. So a matrix can go straight into its final
//! layout, and be checked later against its file instead of a second copy.
//!
//! ```
//! use tilerun_formats::{Options, Reader, Source};
//!
//! let source = Source::bytes("a.csv", "x;y\n1,5;2\n3;4\n");
//! let reader = Reader::open(source, &Options::default())?;
//! assert_eq!((reader.header().rows, reader.header().cols), (2, 2));
//!
//! let mut a = [[0.0; 2]; 2];
//! reader.read::<f64>(|run| run.entries().for_each(|(i, j, value)| a[i][j] += value))?;
//! assert_eq!(a, [[1.5, 2.0], [3.0, 4.0]]);
//! # Ok::<(), tilerun_formats::Error>(())
//! ```

#![forbid(unsafe_code)]

mod decode;
mod element;
mod error;
mod gunzip;
mod header;
mod legacy;
mod market;
mod npy;
mod number;
mod octave;
mod options;
mod phrases;
mod reader;
mod run;
mod scan;
mod source;
mod table;
mod text;
mod write;

pub use element::Element;
pub use error::Error;
#[doc(hidden)]
pub use gunzip::Gunzip;
pub use header::{Format, Header, Symmetry};
pub use options::{Decimal, Delimiter, Options};
#[doc(hidden)]
pub use phrases::Size;
pub use reader::Reader;
pub use run::{Direction, Run};
pub use source::Source;
pub use write::{Shape, write_dense, write_sparse};
