//! The `tilerun` binary, run as a user runs it.

mod convert;
mod eig;
mod factor;
mod limits;
mod measure;
mod model;
#[cfg(feature = "opencl")]
mod opencl;
mod rank;
#[cfg(feature = "mpi")]
mod ranks;
mod solve;
mod sparse;
mod stable;
mod svd;
mod trust;

use serde_json::Value;
use std::fs;
use std::io::Write;
use std::path::PathBuf;
use std::process::{Command, Output, Stdio};

/// A scratch folder in which commands run.
struct Folder(tempfile::TempDir);

struct Outcome {
    status: Option<i32>,
    stdout: String,
    stderr: String,
}

impl Folder {
    fn with(files: &[(&str, &str)]) -> Self {
        let folder = Self(tempfile::tempdir().unwrap());
        files.iter().for_each(|(name, text)| fs::write(folder.path(name), text).unwrap());
        folder
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn text(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_tilerun"));
        command.args(arguments.split_whitespace()).current_dir(self.0.path());
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        command
    }

    fn run(&self, arguments: &str) -> Outcome {
        self.feed(arguments, "")
    }

    /// The JSON object of a run that succeeds.
    #[track_caller]
    fn json(&self, arguments: &str) -> Value {
        serde_json::from_str(&self.run(&format!("{arguments} --json")).succeeds().stdout).unwrap()
    }

    /// The numbers of a matrix file, row after row.
    fn numbers(&self, name: &str) -> Vec<f64> {
        let text = self.run(&format!("convert {name} - --format txt")).succeeds().stdout;
        text.split_whitespace().map(|word| word.parse().unwrap()).collect()
    }

    fn feed(&self, arguments: &str, input: &str) -> Outcome {
        let mut child = self.command(arguments).spawn().unwrap();
        child.stdin.take().unwrap().write_all(input.as_bytes()).unwrap();
        child.wait_with_output().unwrap().into()
    }
}

impl From<Output> for Outcome {
    fn from(output: Output) -> Self {
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Self {
            status: output.status.code(),
            stdout: text(output.stdout),
            stderr: text(output.stderr),
        }
    }
}

impl Outcome {
    #[track_caller]
    fn succeeds(self) -> Self {
        assert_eq!(self.status, Some(0), "{}", self.stderr);
        self
    }

    #[track_caller]
    fn fails(self, status: i32, message: &str) {
        assert!(self.stderr.contains(message), "'{message}' is not in '{}'", self.stderr);
        assert_eq!(self.status, Some(status), "{}", self.stderr);
    }
}

fn csv(rows: usize, cols: usize, entry: impl Fn(usize, usize) -> f64) -> String {
    let row = |i| (0..cols).map(|j| format!("{:?}", entry(i, j))).collect::<Vec<_>>().join(",");
    (0..rows).map(|i| row(i) + "\n").collect()
}

#[track_caller]
fn assert_near(found: &[f64], expected: &[f64], tolerance: f64) {
    let near = found.iter().zip(expected).all(|(a, b)| (a - b).abs() <= tolerance);
    assert!(near && found.len() == expected.len(), "{found:?} is not {expected:?}");
}

#[track_caller]
fn number(object: &Value, key: &str) -> f64 {
    object[key].as_f64().unwrap_or_else(|| panic!("no number '{key}' in {object}"))
}
