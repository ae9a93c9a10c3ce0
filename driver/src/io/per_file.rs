//! A flag with one value for all files, or one for each.

use crate::failure::Failure;

/// `1` for all files, or `1,0` for A and B. A value that is `auto` or empty is told from the content.
#[derive(Clone)]
pub struct PerFile<T>(Vec<Option<T>>);

/// The matrices that a command reads.
#[derive(Clone, Copy, PartialEq)]
pub enum File {
    /// The one file of a command that reads no other.
    Only,
    A,
    B,
}

impl<T: Clone> PerFile<T> {
    /// `expected` describes the words that `parse` takes.
    pub fn parse(text: &str, expected: &str, parse: fn(&str) -> Option<T>) -> Result<Self, String> {
        let one =
            |word| if matches!(word, "" | "auto") { Some(None) } else { parse(word).map(Some) };
        let values: Option<Vec<_>> = text.split(',').map(str::trim).map(one).collect();
        let values = values.filter(|values| values.len() <= 2 && !text.is_empty());
        values
            .map(Self)
            .ok_or_else(|| format!("expected {expected}, or two with a comma for A and B"))
    }

    /// The value of `flag` for a file. Two values for a single file are an error.
    pub fn get(given: &Option<Self>, flag: &str, file: File) -> Result<Option<T>, Failure> {
        match (given.as_ref().map(|given| &given.0[..]), file) {
            (Some([value]), _) | (Some([value, _]), File::A) | (Some([_, value]), File::B) => {
                Ok(value.clone())
            }
            (Some(_), _) => {
                Err(Failure::Input(format!("--{flag} has two values, but there is one file")))
            }
            (None, _) => Ok(None),
        }
    }
}
