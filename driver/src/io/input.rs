//! Opening matrix files, and the flags that settle how to read them.

use crate::failure::{Failure, Result};
use crate::io::console;
use crate::io::per_file::{File, PerFile};
use crate::process::{memory, place};
use clap::builder::{BoolishValueParser, TypedValueParser};
use clap::{Args, ValueEnum};
use std::path::Path;
use tilerun_formats::{Decimal, Delimiter, Options, Reader, Source};

#[derive(Args)]
#[command(next_help_heading = "Reading files (told from the content unless given)")]
pub struct TextFlags {
    /// What separates the cells
    #[arg(long)]
    delimiter: Option<DelimiterName>,
    /// The decimal mark; the other one may group thousands
    #[arg(long)]
    decimal: Option<DecimalName>,
    /// How many lines stand above the numbers; 1,0 or 1,auto gives A and B each their own
    #[arg(long, value_name = "N", value_parser = parse_counts)]
    skip_rows: Option<PerFile<u64>>,
    /// Whether the first column holds labels; no,yes gives A and B each their own
    #[arg(long, value_name = "yes|no", value_parser = parse_answers)]
    row_labels: Option<PerFile<bool>>,
    /// Which variable of an Octave file; K,f gives A and B each their own
    #[arg(long, value_name = "NAME", value_parser = parse_names)]
    variable: Option<PerFile<String>>,
}

fn parse_counts(text: &str) -> std::result::Result<PerFile<u64>, String> {
    PerFile::parse(text, "a number of lines", |word| word.parse().ok())
}

fn parse_answers(text: &str) -> std::result::Result<PerFile<bool>, String> {
    PerFile::parse(text, "yes or no", |word| {
        BoolishValueParser::new().parse_ref(&clap::Command::default(), None, word.as_ref()).ok()
    })
}

fn parse_names(text: &str) -> std::result::Result<PerFile<String>, String> {
    PerFile::parse(text, "a name", |word| Some(word.into()))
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
    pub fn options(&self, file: File, threads: usize) -> Result<Options> {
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
        options.skip_rows = PerFile::get(&self.skip_rows, "skip-rows", file)?;
        options.row_labels = PerFile::get(&self.row_labels, "row-labels", file)?;
        options.variable = PerFile::get(&self.variable, "variable", file)?;
        // Each rank keeps only its part of a matrix.
        options.memory = memory::available().map(|own| own.saturating_mul(place::ranks() as u64));
        options.threads = threads;
        Ok(options)
    }
}

/// Adds to advice about one of two files how to keep the flag from the other, where it could drop data.
pub fn advise_for(file: File, failure: Failure) -> Failure {
    let Failure::Input(message) = &failure else { return failure };
    let mut words = message.split([' ', ',', ';']);
    let Some(flag) =
        words.find(|word| ["--skip-rows", "--row-labels", "--variable"].contains(word))
    else {
        return failure;
    };
    let value = words.next().filter(|_| flag != "--variable").unwrap_or("NAME");
    let values = match file {
        File::Only => return failure,
        File::A => format!("{value},auto"),
        File::B => format!("auto,{value}"),
    };
    Failure::Input(format!("{message} (for this file alone: {flag} {values})"))
}

/// Whether the path stands for standard input or output.
pub fn is_dash(path: &Path) -> bool {
    path.as_os_str() == "-"
}

/// Reads the header of a file, or of standard input for `-`, and says what was skipped in it.
pub fn open(path: &Path, options: &Options) -> Result<Reader> {
    let mut source = match is_dash(path) {
        true if place::ranks() > 1 => {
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
