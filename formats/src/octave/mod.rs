//! What Octave's `save` writes by default: variables, each under lines such as `# type: matrix`.
//!
//! Those lines look like the comments of delimited text, but the numbers mean nothing without them.

mod entries;
mod variables;

pub(crate) use entries::read;

use crate::error::{Error, Result};
use crate::phrases::{list, quote};
use crate::text::Text;
use crate::{Direction, Format, Header, Options, Source, number};
use variables::Variable;

/// Where a variable's numbers are, and what they stand for.
pub(crate) struct Body {
    form: Form,
    /// The lines above the numbers.
    skip: u64,
    /// The offset in the text at which the variable ends.
    end: u64,
}

#[derive(Clone, Copy)]
enum Form {
    /// Every entry, in rows or in columns.
    Full(Direction),
    /// A row, a column and a value on each line.
    Sparse,
    Diagonal,
    /// For each column the row of its 1, or for each row the column.
    Permutation(Direction),
    Range {
        base: f64,
        limit: f64,
        step: f64,
    },
}

/// Lists the variables and picks one, or gives `None` if the text is not Octave's.
pub(crate) fn open(source: &Source, options: &Options) -> Result<Option<(Header, Body)>> {
    let all = variables::list(Text::reopen(source, 0)?)?;
    if all.is_empty() {
        return Ok(None);
    }
    let variable = choose(&all, options.variable.as_deref())?;
    let name = quote(variable.name.as_bytes());
    let (mut header, form) =
        describe(variable).map_err(|cause| Error::at(variable.line, format!("{name} {cause}")))?;
    if all.len() > 1 && options.variable.is_none() {
        header.notes.push(format!("read {name}, the only variable that is a matrix"));
    }
    Ok(Some((header, Body { form, skip: variable.skip, end: variable.end })))
}

fn choose<'a>(all: &'a [Variable], wanted: Option<&str>) -> Result<&'a Variable> {
    let names = |some: &[&Variable]| list(some.iter().map(|it| quote(it.name.as_bytes())));
    let all: Vec<_> = all.iter().collect();
    let suits = |it: &&Variable| wanted.map_or(it.is_numeric(), |name| it.name == name);
    let suitable: Vec<_> = all.iter().copied().filter(suits).collect();
    Err(Error::new(match (&suitable[..], wanted.map(|name| quote(name.as_bytes()))) {
        ([only], _) => return Ok(only),
        ([], None) if all.len() == 1 => return Ok(all[0]),
        ([], None) => format!("none of the variables {} is a matrix", names(&all)),
        ([], Some(name)) => format!("there is no --variable {name}, only {}", names(&all)),
        (_, None) => format!("the file holds {}; name one with --variable", names(&suitable)),
        (_, Some(name)) => format!("the file holds {name} more than once; save it anew"),
    }))
}

/// An error continues a sentence that starts with the variable's name.
fn describe(variable: &Variable) -> std::result::Result<(Header, Form), String> {
    let has = |word| variable.is(word);
    let count = |key| variable.count(key).ok_or_else(|| format!("has no valid line '# {key}:'"));
    let shape = || Ok::<_, String>((count("rows")?, count("columns")?));
    let (form, (rows, cols)) = if !variable.is_numeric() {
        let kind = quote(variable.kind.as_bytes());
        return Err(format!("has the type {kind}; save a matrix as a variable of its own"));
    } else if has("sparse") {
        (Form::Sparse, shape()?)
    } else if has("diagonal") {
        (Form::Diagonal, shape()?)
    } else if has("permutation") {
        let direction = match variable.field("orient") {
            Some("c") => Direction::Down,
            Some("r") => Direction::Across,
            _ => return Err("has no valid line '# orient:'".into()),
        };
        (Form::Permutation(direction), (count("size")?, count("size")?))
    } else if has("range") {
        let (form, length) =
            range(&variable.numbers).ok_or("has no finite base, limit and step")?;
        (form, (1, length))
    } else if !has("matrix") {
        (Form::Full(Direction::Down), (1, 1))
    } else if variable.field("ndims").is_none() {
        (Form::Full(Direction::Across), shape()?)
    } else {
        match variable.dimensions().ok_or("has no valid dimensions")?[..] {
            [rows, cols] => (Form::Full(Direction::Down), (rows, cols)),
            ref more => return Err(format!("has {} dimensions, not two", more.len())),
        }
    };
    let dense = Header::new(Format::Octave, rows, cols);
    let (sparse, stored) = match form {
        Form::Sparse => (true, count("nnz")? as u64),
        Form::Diagonal | Form::Permutation(_) => (true, rows.min(cols) as u64),
        Form::Full(_) | Form::Range { .. } => (false, dense.stored),
    };
    Ok((Header { sparse, stored, complex: has("complex"), single: has("float"), ..dense }, form))
}

/// The range that a line `base limit step` stands for, and its length.
fn range(line: &str) -> Option<(Form, usize)> {
    let finite = |word: &str| number::parse_real(word.as_bytes()).filter(|x| x.is_finite());
    let numbers: Vec<f64> = line.split_whitespace().map(finite).collect::<Option<_>>()?;
    let [base, limit, step] = numbers[..] else { return None };
    if step == 0.0 {
        // A constant row, whose length stands in the place of the limit.
        return Some((Form::Range { base, limit: base, step }, limit as usize));
    }
    // The limit is included if only rounding keeps the last step from it.
    let steps = (limit - base) / step;
    let miss = (base + steps.round() * step - limit).abs();
    let reaches = steps > 0.0 && miss <= 3.0 * f64::EPSILON * base.abs().max(limit.abs());
    let length = if reaches { steps.round() } else { steps.floor() } + 1.0;
    Some((Form::Range { base, limit, step }, length as usize))
}
