//! The Gantt chart.

use std::io::{self, BufWriter, Write};
use std::ops::Range;

use tilerun_runtime::record::Record;

use crate::graph::critical_path;
use crate::schedule::{Kinds, duration, extent, runs};
use crate::text::{printable, setting, task_name, time, time_unit, track_name};

// All in pixels.
const WIDTH: f64 = 1000.0;
const MARGIN: f64 = 16.0;
const TITLE: f64 = 40.0;
const WORKER_ROW: f64 = 30.0;
const CHANNEL_ROW: f64 = 12.0;
/// Between rows; it holds the mark under the tasks of the critical path.
const GAP: f64 = 8.0;
const LINE: f64 = 20.0;
/// A generous width for a character of the 12-pixel font.
const CHARACTER: f64 = 7.0;
/// Neighbouring bars of one colour that are narrower than this are drawn as one, which bounds the
/// file's size by the picture's and not by the number of tasks.
const FINEST: f64 = 0.5;
/// Bars at least this wide are set off from their neighbours by a white edge.
const EDGED: f64 = 3.0;

const INK: &str = "#222";
const TRANSFER: &str = "#6b7785";

struct Bar {
    time: Range<u64>,
    colour: &'static str,
    tip: String,
}

struct Chart<W: Write> {
    out: BufWriter<W>,
    time: Range<u64>,
    left: f64,
}

/// Draws the schedule: a row for each track, a colour for each kind of task, and the critical path
/// underlined. A browser shows a task's name and time when the pointer rests on it.
///
/// ```
/// # let recorder = tilerun_runtime::Recorder::new();
/// # let runtime = tilerun_runtime::Runtime::inline().recording(&recorder);
/// runtime.scope(|s| s.task("greet").run((), |()| println!("hello")))?;
/// let mut text = Vec::new();
/// tilerun_traces::write_svg(&mut text, &recorder.take())?;
/// assert!(String::from_utf8(text)?.contains("greet"));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn write_svg(out: impl Write, record: &Record) -> io::Result<()> {
    let kinds = Kinds::of(record);
    let names: Vec<String> = (0..record.tracks.len()).map(|at| track_name(record, at)).collect();
    let left = MARGIN
        + names.iter().map(|name| text_width(name)).fold(0.0, f64::max).min(WIDTH / 4.0)
        + GAP;
    let heights =
        record.tracks.iter().map(|track| if track.computes { WORKER_ROW } else { CHANNEL_ROW });
    let bottom = TITLE + heights.clone().map(|height| height + GAP).sum::<f64>();
    let legend = legend(record, &kinds, left, bottom + 2.0 * LINE);
    let height = legend.last().map_or(bottom, |key| key.y) + MARGIN;

    let mut chart = Chart { out: BufWriter::new(out), time: extent(record), left };
    writeln!(
        chart.out,
        r#"<svg xmlns="http://www.w3.org/2000/svg" width="{WIDTH}" height="{height}" viewBox="0 0 {WIDTH} {height}" font-family="sans-serif" font-size="12" fill="{INK}">"#
    )?;
    writeln!(chart.out, r#"<rect width="{WIDTH}" height="{height}" fill="white"/>"#)?;
    let makespan = time((chart.time.end - chart.time.start) as f64);
    let title = format!("{} tasks in {makespan}: {}", runs(record).count(), setting(record));
    chart.text(left, TITLE - MARGIN, "start", &title)?;
    chart.axis(bottom)?;

    let mut top = TITLE;
    for ((name, height), [bars, critical]) in names.iter().zip(heights).zip(rows(record, &kinds)) {
        chart.text(left - GAP, top + height / 2.0 + 4.0, "end", name)?;
        chart.bars(bars, top, height)?;
        chart.bars(critical, top + height + 1.0, GAP / 3.0)?;
        top += height + GAP;
    }
    for Key { x, y, name, colour } in legend {
        let height = if colour == INK { GAP / 3.0 } else { 12.0 };
        writeln!(
            chart.out,
            r#"<rect x="{x}" y="{:.1}" width="12" height="{height:.1}" fill="{colour}"/>"#,
            y - 4.0 - height / 2.0
        )?;
        chart.text(x + 16.0, y, "start", name)?;
    }
    writeln!(chart.out, "</svg>")?;
    chart.out.flush()
}

/// For each track, its bars and its marks of the critical path.
fn rows(record: &Record, kinds: &Kinds<'_>) -> Vec<[Vec<Bar>; 2]> {
    let path = critical_path(record);
    let mut rows: Vec<[Vec<Bar>; 2]> = record.tracks.iter().map(|_| Default::default()).collect();
    for (at, task, run) in runs(record) {
        let tip = format!("{}, {}", task_name(task), time(duration(task) as f64));
        if path.binary_search(&at).is_ok() {
            rows[run.track][1].push(Bar {
                time: run.start..run.end,
                colour: INK,
                tip: String::new(),
            });
        }
        rows[run.track][0].push(Bar {
            time: run.start..run.end,
            colour: kinds.colour(&task.kind),
            tip,
        });
    }
    for transfer in &record.transfers {
        let tip = format!("{}, {} bytes", transfer.name, transfer.bytes);
        rows[transfer.track][0].push(Bar {
            time: transfer.start..transfer.end,
            colour: TRANSFER,
            tip,
        });
    }
    rows
}

struct Key<'a> {
    x: f64,
    y: f64,
    name: &'a str,
    colour: &'static str,
}

fn legend<'a>(record: &Record, kinds: &Kinds<'a>, left: f64, mut y: f64) -> Vec<Key<'a>> {
    let transfer = (!record.transfers.is_empty()).then_some(("transfer", TRANSFER));
    let entries = kinds.names.iter().map(|&kind| (kind, kinds.colour(kind)));
    let mut x = left;
    let place = |(name, colour)| {
        let width = text_width(name) + 2.0 * MARGIN;
        if x > left && x + width > WIDTH {
            (x, y) = (left, y + LINE);
        }
        x += width;
        Key { x: x - width, y, name, colour }
    };
    entries.chain(transfer).chain([("critical path", INK)]).map(place).collect()
}

impl<W: Write> Chart<W> {
    fn x(&self, time: u64) -> f64 {
        let share =
            (time - self.time.start) as f64 / (self.time.end - self.time.start).max(1) as f64;
        self.left + share * (WIDTH - 2.0 * MARGIN - self.left)
    }

    fn text(&mut self, x: f64, y: f64, anchor: &str, text: &str) -> io::Result<()> {
        writeln!(
            self.out,
            r#"<text x="{x:.1}" y="{y:.1}" text-anchor="{anchor}">{}</text>"#,
            escape(text)
        )
    }

    /// Four to ten lines, at round times.
    fn axis(&mut self, bottom: f64) -> io::Result<()> {
        let length = (self.time.end - self.time.start).max(1);
        let decade = 10_u64.pow(length.ilog10().saturating_sub(1));
        let step =
            [1, 2, 5].map(|digit| digit * decade).into_iter().find(|step| length / step < 10);
        let step = step.unwrap_or(10 * decade);
        let (unit, size) = time_unit(length as f64);
        for tick in (0..=length / step).map(|tick| tick * step) {
            let x = self.x(self.time.start.saturating_add(tick));
            writeln!(self.out, r##"<path d="M{x:.1} {}V{bottom}" stroke="#ddd"/>"##, TITLE - 4.0)?;
            self.text(x, bottom + 14.0, "middle", &format!("{} {unit}", tick as f64 / size))?;
        }
        Ok(())
    }

    fn bars(&mut self, mut bars: Vec<Bar>, y: f64, height: f64) -> io::Result<()> {
        bars.sort_by_key(|bar| bar.time.start);
        bars.dedup_by(|next, bar| {
            let end = bar.time.end.max(next.time.end);
            let unseen = self.x(end) - self.x(bar.time.start) < FINEST;
            let joined = next.colour == bar.colour && self.x(end) - self.x(bar.time.end) < FINEST;
            if unseen || joined {
                if next.time.end - next.time.start > bar.time.end - bar.time.start {
                    bar.colour = next.colour;
                }
                bar.time.end = end;
                bar.tip.clear();
            }
            unseen || joined
        });
        for Bar { time, colour, tip } in bars {
            let (x, full) = (self.x(time.start), self.x(time.end) - self.x(time.start));
            let width =
                if full < EDGED || tip.is_empty() { full.max(FINEST / 2.0) } else { full - FINEST };
            write!(
                self.out,
                r#"<rect x="{x:.2}" y="{y:.1}" width="{width:.2}" height="{height:.1}" fill="{colour}""#
            )?;
            if tip.is_empty() {
                writeln!(self.out, "/>")?;
            } else {
                writeln!(self.out, "><title>{}</title></rect>", escape(&tip))?;
            }
        }
        Ok(())
    }
}

fn text_width(text: &str) -> f64 {
    text.chars().count() as f64 * CHARACTER
}

fn escape(text: &str) -> String {
    printable(text).replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;")
}
