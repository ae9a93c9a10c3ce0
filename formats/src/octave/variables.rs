//! Octave's text: a pass that finds each variable, and reads its header but not its entries.

use crate::error::{Error, Result};
use crate::legacy::to_text;
use crate::text::Text;

/// The words of which the names of numeric types consist, as in `float complex diagonal matrix`.
const NUMERIC: &str = "matrix scalar bool range complex float double sparse diagonal permutation \
                       null int8 int16 int32 int64 uint8 uint16 uint32 uint64";
/// A word from the name of each other type.
const OTHER: &str = "string cell struct class object function lazy";
/// The keys of the lines `# key: value` that follow the type.
const KEYS: &str = "rows columns ndims nnz size orient length";

/// Far more than any workspace has. It bounds the memory of the list.
const MOST_VARIABLES: usize = 100_000;
/// No line of a header is longer.
const LONGEST_LINE: usize = 1024;

#[derive(Default)]
pub(super) struct Variable {
    pub name: String,
    pub kind: String,
    /// The number of the line that gives the type.
    pub line: u64,
    fields: Vec<(&'static str, String)>,
    /// The line of numbers that belongs to the header: the dimensions, or all of a range.
    pub numbers: String,
    /// The number of the header's last line.
    pub skip: u64,
    /// The offset of the first byte after the variable.
    pub end: u64,
}

impl Variable {
    fn words(&self) -> impl Iterator<Item = &str> {
        self.kind.split([' ', '_']).filter(|&word| word != "global")
    }

    /// Whether the name of the type has this word.
    pub fn is(&self, word: &str) -> bool {
        self.words().any(|own| own == word)
    }

    pub fn is_numeric(&self) -> bool {
        self.words().all(|word| NUMERIC.split(' ').any(|known| known == word))
    }

    pub fn field(&self, key: &str) -> Option<&str> {
        self.fields.iter().find(|field| field.0 == key).map(|field| &*field.1)
    }

    pub fn count(&self, key: &str) -> Option<usize> {
        self.field(key)?.parse().ok()
    }

    pub fn dimensions(&self) -> Option<Vec<usize>> {
        if self.field("ndims").is_none() {
            return Some(vec![self.count("rows")?, self.count("columns")?]);
        }
        self.numbers.split_whitespace().map(|word| word.parse().ok()).collect()
    }

    /// How many of the variables that follow are its elements or fields.
    fn parts(&self) -> usize {
        if self.is("cell") {
            self.dimensions().map_or(0, |all| all.into_iter().fold(1, usize::saturating_mul))
        } else if self.is("string") {
            0
        } else {
            self.count("length").unwrap_or(0)
        }
    }

    /// Takes a line below the type, if it belongs to the header.
    fn take(&mut self, number: u64, line: &[u8]) {
        let awaits_numbers = self.is("range") || self.field("ndims").is_some();
        if let Some((key, value)) = field(line) {
            let Some(key) = KEYS.split(' ').find(|&known| known == key) else { return };
            if self.field(key).is_none() {
                self.fields.push((key, value));
                self.skip = number;
            }
        } else if awaits_numbers && self.numbers.is_empty() && !is_blank_or_comment(line) {
            self.numbers = to_text(&line[..line.len().min(LONGEST_LINE)]).into();
            self.skip = number;
        }
    }
}

pub(super) fn is_blank_or_comment(line: &[u8]) -> bool {
    matches!(line.trim_ascii_start(), [] | [b'#' | b'%', ..])
}

/// The key and the value of a line `# key: value`.
fn field(line: &[u8]) -> Option<(String, String)> {
    let [b'#' | b'%', rest @ ..] = line.trim_ascii() else { return None };
    let text = to_text(&rest[..rest.len().min(LONGEST_LINE)]);
    text.split_once(':').map(|(key, value)| (key.trim().into(), value.trim().into()))
}

/// The variables that are no part of another. There are none if the text is not Octave's.
pub(super) fn list(mut text: Text<'_>) -> Result<Vec<Variable>> {
    let (mut all, mut current) = (Vec::<Variable>::new(), None::<Variable>);
    // The name on the line before, with the offset of that line.
    let mut named = None;
    // The parts of the last variable, and the characters of a string, that are still to come.
    let (mut parts, mut characters) = (0usize, 0usize);
    let mut close = |variable: Variable, end| {
        let own = variable.parts();
        if parts == 0 {
            all.push(Variable { end, ..variable });
        }
        parts = parts.saturating_sub(1).saturating_add(own);
        match all.len() > MOST_VARIABLES {
            true => Err(Error::new(format!("the file holds over {MOST_VARIABLES} variables"))),
            false => Ok(()),
        }
    };
    loop {
        let offset = text.offset();
        let Some((number, line)) = text.next_line()? else { break };
        if characters > 0 {
            characters = characters.saturating_sub(line.len() + 1);
            continue;
        }
        match (field(line), named.take(), &mut current) {
            (Some((key, name)), ..) if key == "name" => named = Some((name, offset)),
            (Some((key, kind)), Some((name, start)), _) if key == "type" => {
                let mut next =
                    Variable { name, kind, line: number, skip: number, ..Variable::default() };
                match current.take() {
                    // What `find` returns is a name alone, around a matrix.
                    Some(outer) if outer.is("lazy") => next.name = outer.name,
                    Some(before) => close(before, start)?,
                    None if next.is_numeric() || OTHER.split(' ').any(|word| next.is(word)) => {}
                    None => return Ok(Vec::new()),
                }
                current = Some(next);
            }
            (Some((key, length)), _, Some(string)) if key == "length" && string.is("string") => {
                characters = length.parse().unwrap_or(0);
            }
            (.., Some(variable)) => variable.take(number, line),
            (.., None) if is_blank_or_comment(line) => {}
            (.., None) => return Ok(Vec::new()),
        }
    }
    current.map_or(Ok(()), |last| close(last, text.offset()))?;
    Ok(all)
}
