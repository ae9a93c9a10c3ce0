//! Everything that goes to the terminal: results, messages and the progress bar.

use crate::failure::{Failure, Result};
use crate::process::place;
use anstyle::{AnsiColor, Style};
use indicatif::{HumanDuration, ProgressBar, ProgressStyle};
use std::fmt::Display;
use std::io::{self, IsTerminal, Write};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};
use tilerun_traces::printable;

/// Work that ends sooner than this shows no bar.
const PATIENCE: Duration = Duration::from_millis(500);

/// The positions of a bar.
const STEPS: u64 = 10_000;

/// The one piece of work whose progress is shown.
struct Work {
    label: String,
    done: f64,
    started: Instant,
    bar: Option<ProgressBar>,
}

static WORK: Mutex<Option<Work>> = Mutex::new(None);

fn work() -> MutexGuard<'static, Option<Work>> {
    WORK.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Prints a line to standard output.
pub fn print(text: impl Display) -> Result<()> {
    if !place::leads() {
        return Ok(());
    }
    end_progress();
    writeln!(io::stdout(), "{text}").map_err(|error| Failure::writing("standard output", error))
}

pub fn note(message: impl Display) {
    say("note", AnsiColor::Cyan, message);
}

pub fn warning(message: impl Display) {
    say("warning", AnsiColor::Yellow, message);
}

pub fn error(message: impl Display) {
    say("error", AnsiColor::Red, message);
}

fn say(kind: &str, colour: AnsiColor, message: impl Display) {
    if !place::leads() {
        return;
    }
    end_progress();
    // Messages quote files and their names, which may hold anything.
    let message = printable(&message.to_string());
    let style = Style::new().bold().fg_color(Some(colour.into()));
    // `anstream` drops the colour off a terminal and under NO_COLOR. If standard error is closed,
    // there is nowhere left to say so.
    let _ = writeln!(anstream::stderr(), "{style}{kind}:{style:#} {message}");
}

/// Whether there is a terminal to show progress on.
pub fn shows_progress() -> bool {
    place::leads() && io::stderr().is_terminal()
}

/// Shows that the work called `label` has come to `done`, between 0 and 1. Another label, or a
/// step back, starts a new bar.
pub fn progress(label: &str, done: f64) {
    let mut current = work();
    current.take_if(|work| work.label != label || done < work.done || done >= 1.0);
    let fresh = || Work { label: label.into(), done, started: Instant::now(), bar: None };
    let work = current.get_or_insert_with(fresh);
    work.done = done;
    if work.started.elapsed() >= PATIENCE {
        let left = work.started.elapsed().mul_f64((1.0 - done) / done.max(1.0 / STEPS as f64));
        let (left, position) = (format!("{:#}", HumanDuration(left)), (done * STEPS as f64) as u64);
        if let Some(bar) = &work.bar {
            bar.set_position(position);
            bar.set_prefix(left);
        } else {
            let style =
                ProgressStyle::with_template("{msg} [{wide_bar}] {percent:>3}%, {prefix:>4} left");
            let style = style.expect("the template is valid").progress_chars("=> ");
            let bar = ProgressBar::new(STEPS).with_style(style).with_message(printable(label));
            work.bar = Some(bar.with_prefix(left).with_position(position));
        }
    }
}

/// Takes the bar off the screen.
pub fn end_progress() {
    work().take();
}

impl Drop for Work {
    fn drop(&mut self) {
        if let Some(bar) = &self.bar {
            bar.finish_and_clear();
        }
    }
}
