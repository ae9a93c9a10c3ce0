//! How tasks, tracks and quantities are written for people.

use tilerun_runtime::record::{Clock, Record, TaskRecord};

/// `text` with an escape such as `\u001b` for each character that would steer a terminal, reorder
/// the text around it, or make XML invalid. JSON keeps its meaning under it.
#[doc(hidden)]
pub fn printable(text: &str) -> String {
    let mut shown = String::with_capacity(text.len());
    for c in text.chars() {
        let reorders = matches!(c, '\u{2028}'..='\u{202E}' | '\u{2066}'..='\u{2069}');
        if c.is_control() || reorders || matches!(c, '\u{FFFE}' | '\u{FFFF}') {
            shown += &format!("\\u{:04x}", u32::from(c));
        } else {
            shown.push(c);
        }
    }
    shown
}

/// Such as `gemm(2, 1, 0)`.
pub(crate) fn task_name(task: &TaskRecord) -> String {
    let indices: Vec<String> = task.indices.iter().map(u32::to_string).collect();
    let kind = printable(&task.kind);
    if indices.is_empty() { kind } else { format!("{kind}({})", indices.join(", ")) }
}

/// The track's name, with its rank if the record has several.
pub(crate) fn track_name(record: &Record, position: usize) -> String {
    let track = &record.tracks[position];
    if record.tracks.iter().all(|other| other.rank == track.rank) {
        printable(&track.name)
    } else {
        format!("rank {} {}", track.rank, printable(&track.name))
    }
}

/// Such as `host back end, locality policy, measured time`.
pub(crate) fn setting(record: &Record) -> String {
    format!(
        "{} back end, {} policy, {} time",
        printable(&record.backend),
        printable(&record.policy),
        clock_name(record.clock)
    )
}

pub(crate) fn clock_name(clock: Clock) -> &'static str {
    match clock {
        Clock::Wall => "measured",
        _ => "modelled",
    }
}

/// The unit in which `nanoseconds` reads best, and the nanoseconds in one of it.
pub(crate) fn time_unit(nanoseconds: f64) -> (&'static str, f64) {
    let units = [("s", 1e9), ("ms", 1e6), ("µs", 1e3)];
    units.into_iter().find(|&(_, size)| nanoseconds >= size).unwrap_or(("ns", 1.0))
}

/// A time to three digits, such as `31.4 ms`.
pub(crate) fn time(nanoseconds: f64) -> String {
    let (unit, size) = time_unit(nanoseconds);
    let value = nanoseconds / size;
    let decimals = if size == 1.0 || value >= 100.0 { 0 } else { 1 + usize::from(value < 10.0) };
    format!("{value:.decimals$} {unit}")
}

/// `part` as a percentage of `whole`, or a dash if that is nothing.
pub(crate) fn percent(part: f64, whole: f64) -> String {
    if whole > 0.0 { format!("{:.1}%", 100.0 * part / whole) } else { "-".to_owned() }
}
