//! Opening matrix files, and the flags that settle how to read them.

use crate::failure::{Failure, Result};
use crate::io::console;
use crate::process::{memory, place};
use clap::builder::BoolishValueParser;
use clap::{Args, ValueEnum};
use std::path::Path;
use tilerun_formats::{Decimal, Delimiter, Options, Reader, Source};

#[derive(Args)]
#[command(next_help_heading = "Delimited text (told from the content unless given)")]
pub struct TextFlags {
    /// What separates the cells
    #[arg(long)]
    delimiter: Option<DelimiterName>,
    /// The decimal mark; the other one may group thousands
    #[arg(long)]
    decimal: Option<DecimalName>,
    /// How many lines stand above the numbers
    #[arg(long, value_name = "N")]
    skip_rows: Option<u64>,
    /// Whether the first column holds labels
    #[arg(long, value_name = "yes|no", value_parser = BoolishValueParser::new(), hide_possible_values = true)]
    row_labels: Option<bool>,
}

#[derive(Clone, Copy, ValueEnum)]
enum DelimiterName {
    #[value(alias = ",")]
    Comma,
    #[value(alias = ";")]
    Semicolon,
    #[value(aliases = ["\t", "\\t"])]
    Tab,
    #[value(alias = "|")]
    Bar,
    #[value(alias = " ")]
    Space,
}

#[derive(Clone, Copy, ValueEnum)]
enum DecimalName {
    #[value(alias = ".")]
    Point,
    #[value(alias = ",")]
    Comma,
}

impl TextFlags {
    pub fn options(&self, threads: usize) -> Options {
        let mut options = Options::default();
        options.delimiter = self.delimiter.map(|name| match name {
            DelimiterName::Comma => Delimiter::Comma,
            DelimiterName::Semicolon => Delimiter::Semicolon,
            DelimiterName::Tab => Delimiter::Tab,
            DelimiterName::Bar => Delimiter::Bar,
            DelimiterName::Space => Delimiter::Space,
        });
        options.decimal = self.decimal.map(|name| match name {
            DecimalName::Point => Decimal::Point,
            DecimalName::Comma => Decimal::Comma,
        });
        options.skip_rows = self.skip_rows;
        options.row_labels = self.row_labels;
        options.memory = memory::available();
        options.threads = threads;
        options
    }
}

/// Whether the path stands for standard input or output.
pub fn is_dash(path: &Path) -> bool {
    path.as_os_str() == "-"
}

/// Reads the header of a file, or of standard input for `-`, and says what was skipped in it.
pub fn open(path: &Path, options: &Options) -> Result<Reader> {
    let mut source = match is_dash(path) {
        true if !place::is_alone() => {
            return Err(Failure::Input(
                "standard input reaches one rank only; name a file that every rank can read".into(),
            ));
        }
        true => Source::stream("standard input", std::io::stdin())?,
        false => Source::path(path)?,
    };
    if console::shows_progress() {
        let label = format!("reading {}", source.name());
        source = source.with_progress(move |position, length| {
            if let Some(length) = length {
                console::progress(&label, position as f64 / length.max(1) as f64);
            }
        });
    }
    let reader = Reader::open(source, options)?;
    for note in &reader.header().notes {
        console::note(format_args!("{}: {note}", reader.name()));
    }
    Ok(reader)
}
