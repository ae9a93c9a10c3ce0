//! Traces, charts and reports, against schedules worked out by hand.

mod replay;

use serde_json::Value;
use tilerun_host_backend::Builder;
use tilerun_runtime::record::{Clock, Run, TaskRecord, Track, Transfer};
use tilerun_runtime::{Fault, Recorder};
use tilerun_traces::{ReadError, Record, Report, read_chrome, write_chrome, write_dot, write_svg};

/// A diamond on two workers, in microseconds, with two transfers that overlap and one message.
///
/// ```text
/// worker 0   source 0-10   left 10-30        sink 50-60
/// worker 1                   right 15-45
/// ```
fn diamond() -> Record {
    let task = |kind: &str, track, (start, end): (u64, u64), predecessors: &[usize]| {
        let (mut task, mut run) = (TaskRecord::default(), Run::default());
        (run.track, run.start, run.end, run.stolen) = (track, start * 1000, end * 1000, track == 1);
        (task.kind, task.indices, task.cost) = (kind.to_owned(), vec![track as u32], 60_000.0);
        (task.predecessors, task.previous_writer) =
            (predecessors.to_vec(), predecessors.first().copied());
        task.run = Some(run);
        task
    };
    let mut record = Record::default();
    (record.backend, record.policy, record.clock) =
        ("spe".into(), "static".into(), Clock::Modelled);
    record.tracks = vec![Track::worker(0, "A"), Track::worker(1, "B"), Track::channel(1, "DMA")];
    record.tasks = vec![
        task("source", 0, (0, 10), &[]),
        task("side", 0, (10, 30), &[0]),
        task("side", 1, (15, 45), &[0]),
        task("<\"sink\">&", 0, (50, 60), &[1, 2]),
    ];
    record.transfers = vec![
        Transfer::new("get", 2, 10_000, 14_000, 64),
        Transfer::new("put", 2, 12_001, 15_000, 32),
    ];
    record.transfers[1].source = Some(0);
    record
}

fn written(write: impl FnOnce(&mut Vec<u8>) -> std::io::Result<()>) -> String {
    let mut bytes = Vec::new();
    write(&mut bytes).unwrap();
    String::from_utf8(bytes).unwrap()
}

fn trace(record: &Record) -> String {
    written(|out| write_chrome(out, record))
}

fn events(record: &Record, category: &str) -> Vec<Value> {
    let trace: Value = serde_json::from_str(&trace(record)).unwrap();
    trace["traceEvents"]
        .as_array()
        .unwrap()
        .iter()
        .filter(|event| event["cat"] == category)
        .cloned()
        .collect()
}

#[test]
fn the_report_of_a_diamond_has_the_figures_worked_out_by_hand() {
    let expected = "\
4 tasks on 2 workers: spe back end, static policy, modelled time

kernel     tasks     time  share     mean  Gflop/s  of critical path
side           2  50.0 µs  71.4%  25.0 µs      2.4             60.0%
source         1  10.0 µs  14.3%  10.0 µs      6.0             20.0%
<\"sink\">&      1  10.0 µs  14.3%  10.0 µs      6.0             20.0%

worker    tasks     busy   idle  steals
rank 0 A      3  40.0 µs  33.3%       0
rank 1 B      1  30.0 µs  50.0%       1

channel     transfers  bytes
rank 1 DMA          2     96

locality       2 of 3 (66.7%) ran where their output was last written
critical path  50.0 µs in 3 tasks
               source(0) → side(1) → <\"sink\">&(0)
lower bound    50.0 µs, set by the critical path
makespan       60.0 µs, 1.20 times the bound
";
    assert_eq!(Report::new(&diamond()).to_string(), expected);
}

#[test]
fn the_critical_path_runs_through_scopes_that_follow_one_another_but_not_concurrent_ones() {
    let mut record = diamond();
    let sink = &mut record.tasks[3];
    (sink.scope, sink.submitted, sink.predecessors) = (1, 45_000, Vec::new());
    assert_eq!(Report::new(&record).critical_path, [0, 2, 3]);
    record.tasks[3].submitted = 44_000;
    assert_eq!(Report::new(&record).critical_path, [0, 2]);
}

#[test]
fn a_trace_shows_tasks_arrows_steals_and_ready_counts() {
    let record = diamond();
    let column = |category, field: &str| -> Vec<Value> {
        events(&record, category)
            .iter()
            .map(|event| event.pointer(field).unwrap().clone())
            .collect()
    };
    assert_eq!(column("task", "/name")[..3], ["source(0)", "side(0)", "side(1)"]);
    assert_eq!(column("task", "/tid"), [1, 1, 2, 1]);
    assert_eq!(column("task", "/pid"), [1, 1, 2, 1]);
    assert_eq!(column("dependency", "/ts"), [5.0, 20.0, 5.0, 30.0, 30.0, 55.0, 20.0, 55.0]);
    assert_eq!(column("steal", "/ts"), [15.0]);
    assert_eq!(column("ready", "/ts"), [10.0, 15.0, 45.0, 50.0]);
    assert_eq!(column("ready", "/args/tasks"), [1, 0, 1, 0]);
    assert_eq!(column("transfer", "/tid"), [3, 6], "overlapping transfers take two lanes");
    assert_eq!(column("message", "/ph"), ["s", "f"]);
}

#[test]
fn a_recorded_run_has_every_dependency_and_reads_back_as_it_was_written() {
    let recorder = Recorder::new();
    let result = Builder::new().threads(3).build().recording(&recorder).scope(|s| {
        let (x, y) = (s.own(0), s.own(0));
        let first = s.task("write").indices([7, 8]).cost(0.1).run(x.write(), |x| *x = 1);
        s.wait(x, |_| ()).unwrap();
        s.task("read").run(x.read(), |_| ());
        s.task("read").run((x.read(), y.write()), |_| ());
        s.task("fail").try_run(x.write(), |_| Err(Fault::new(0, 0)));
        s.task("never").after(first).run(x.read(), |_| ());
    });
    let record = recorder.take();
    assert_eq!((result.is_err(), recorder.tasks(), record.tracks.len()), (true, 5, 3));
    let predecessors: Vec<_> = record.tasks.iter().map(|task| &task.predecessors[..]).collect();
    assert_eq!(predecessors, [&[][..], &[0], &[0], &[0, 1, 2], &[0, 3]]);
    for task in &record.tasks[..4] {
        let start = task.run.unwrap().start;
        assert!(task.predecessors.iter().all(|&at| record.tasks[at].run.unwrap().end <= start));
    }
    assert_eq!((events(&record, "task").len(), Report::new(&record).cancelled), (4, 1));
    for record in [record, diamond(), Record::default()] {
        assert_eq!(read_chrome(trace(&record).as_bytes()).unwrap(), record);
    }
}

#[test]
fn a_bad_trace_gives_an_error_that_names_the_cause() {
    let good = trace(&diamond());
    let damaged = |from, to| {
        assert!(good.contains(from), "{from}");
        good.replacen(from, to, 1)
    };
    let cases = [
        (String::new(), "not a Chrome trace: EOF"),
        (good[..good.len() / 2].to_owned(), "not a Chrome trace: EOF"),
        ("[{}]".to_owned(), "not a trace that tilerun wrote"),
        (r#"{"traceEvents":[]}"#.to_owned(), "not a trace that tilerun wrote"),
        (damaged(r#""version":1"#, r#""version":2"#), "format version 2"),
        (
            damaged(r#""predecessors":[1,2]"#, r#""predecessors":[3]"#),
            "predecessor 3 is not below 3",
        ),
        (damaged(r#""track":1"#, r#""track":9"#), "track 9 is not below 3"),
        (damaged(r#""source":0"#, r#""source":2"#), "source 2 is not below 2"),
        (damaged(r#""dur":10.0"#, r#""dur":-1"#), "`dur` is missing, negative or too large"),
        (damaged(r#""cat":"task""#, r#""cat":"other""#), "task 0 is missing"),
        (damaged(r#""id":2,"kind""#, r#""id":1,"kind""#), "task 1 appears twice"),
        (damaged(r#""tasks":4"#, r#""tasks":5"#), "it has 4 of 5 tasks"),
        (damaged(r#""scope":0"#, r#""scope":1"#), "not in the order of their scopes"),
    ];
    for (text, cause) in cases {
        let error: ReadError = read_chrome(text.as_bytes()).unwrap_err();
        assert!(error.to_string().contains(cause), "{error} lacks {cause}");
    }
}

#[test]
fn the_chart_is_xml_with_bars_in_proportion_to_time() {
    let svg = written(|out| write_svg(out, &diamond()));
    let document = roxmltree::Document::parse(&svg).unwrap();
    let bar = |tip: &str, attribute| -> f64 {
        let title = document
            .descendants()
            .find(|node| node.has_tag_name("title") && node.text() == Some(tip));
        title.unwrap().parent().unwrap().attribute(attribute).unwrap().parse().unwrap()
    };
    let x = ["source(0), 10.0 µs", "side(0), 20.0 µs", "<\"sink\">&(0), 10.0 µs"]
        .map(|tip| bar(tip, "x"));
    assert!(((x[2] - x[0]) / (x[1] - x[0]) - 5.0).abs() < 1e-3);
    assert!(bar("side(1), 30.0 µs", "y") > bar("side(0), 20.0 µs", "y"));
}

#[test]
fn the_chart_of_many_tasks_stays_small_and_that_of_none_is_valid() {
    let mut record = diamond();
    let template = record.tasks[0].clone();
    record.tasks = (0..50_000_u64)
        .map(|at| {
            let (mut task, mut run) = (template.clone(), Run::default());
            (run.start, run.end) = (at * 10, at * 10 + 9);
            (task.kind, task.run) = (format!("kind {}", at % 3), Some(run));
            task
        })
        .collect();
    assert!(written(|out| write_svg(out, &record)).len() < 200_000);
    roxmltree::Document::parse(&written(|out| write_svg(out, &Record::default()))).unwrap();
    assert_eq!(Report::new(&Record::default()).to_string(), "No task ran; 0 cancelled.\n");
}

#[test]
fn the_dot_graph_has_every_edge_with_the_critical_ones_in_bold() {
    let dot = written(|out| write_dot(out, &diamond()));
    let edges: Vec<_> = dot
        .lines()
        .filter(|line| line.contains(" -> "))
        .map(|line| (&line.trim()[..6], line.contains("penwidth")))
        .collect();
    assert_eq!(edges, [("0 -> 1", false), ("0 -> 2", true), ("1 -> 3", false), ("2 -> 3", true)]);
    assert!(dot.contains(r#"label = "<\"sink\">&(0)""#), "{dot}");
}

#[test]
fn a_trace_of_version_1_still_opens() {
    assert_eq!(read_chrome(&include_bytes!("version-1.json")[..]).unwrap(), diamond());
}

#[test]
fn control_characters_in_names_are_shown_as_escapes() {
    let (mut record, odd) = (diamond(), "a\x1B[2J\0\r\u{9B}\u{202E}\u{FFFF}\\\"");
    record.tasks.iter_mut().for_each(|task| task.kind = odd.into());
    record.tracks.iter_mut().for_each(|track| track.name = odd.into());
    record.transfers.iter_mut().for_each(|transfer| transfer.name = odd.into());
    (record.backend, record.policy) = (odd.into(), odd.into());
    let (svg, two) = (written(|out| write_svg(out, &record)), 2.try_into().unwrap());
    roxmltree::Document::parse(&svg).unwrap();
    for text in [
        svg,
        written(|out| write_dot(out, &record)),
        Report::new(&record).to_string(),
        tilerun_traces::Replay::new(&record, two, two).to_string(),
    ] {
        let raw = ['\x1B', '\0', '\r', '\u{9B}', '\u{202E}', '\u{FFFF}'];
        assert!(text.contains("u001b[2J") && !text.contains(raw), "{text:?}");
    }
    assert_eq!(read_chrome(trace(&record).as_bytes()).unwrap().tasks[0].kind, odd);
}

#[test]
fn an_auxiliary_track_is_no_worker_but_bounds_the_schedule_by_its_own_work() {
    let mut record = diamond();
    record.tasks.iter_mut().for_each(|task| task.predecessors.clear());
    record.tracks.push(Track::auxiliary(0, "PPE"));
    let report = Report::new(&record);
    assert_eq!((report.workers, report.lower_bound()), (2, 35_000.0));

    record.tracks[0] = Track::auxiliary(0, "A");
    let report = Report::new(&read_chrome(trace(&record).as_bytes()).unwrap());
    assert_eq!((report.workers, report.lower_bound()), (1, 40_000.0));
    assert!(report.to_string().contains("set by the rank 0 A"), "{report}");
}
