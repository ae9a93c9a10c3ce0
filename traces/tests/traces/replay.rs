//! Replays of graphs whose best schedules are known.

use std::num::NonZeroUsize;

use tilerun_runtime::record::{Run, TaskRecord, Track};
use tilerun_traces::{Limit, Record, Replay};

/// A record of tasks, each a kind, a duration and its predecessors, that were submitted `gap` apart
/// and ran on another thread than the submitter's.
fn record(gap: u64, tasks: &[(&str, u64, &[usize])]) -> Record {
    let mut record = Record::default();
    record.tracks = vec![Track::worker(0, "submitter"), Track::worker(0, "other")];
    for (&(kind, duration, predecessors), at) in tasks.iter().zip(0..) {
        let (mut task, mut run) = (TaskRecord::default(), Run::default());
        (run.track, run.start, run.end) = (1, at * gap, at * gap + duration);
        (task.kind, task.submitted, task.run) = (kind.to_owned(), at * gap, Some(run));
        task.predecessors = predecessors.to_vec();
        record.tasks.push(task);
    }
    record
}

fn independent(count: usize, gap: u64, duration: u64) -> Record {
    record(gap, &vec![("work", duration, &[][..]); count])
}

fn replay(record: &Record, workers: usize, window: usize) -> Replay {
    Replay::new(record, NonZeroUsize::new(workers).unwrap(), NonZeroUsize::new(window).unwrap())
}

#[test]
fn independent_tasks_keep_every_worker_busy() {
    let found = replay(&independent(64, 0, 100), 16, 1000);
    assert_eq!((found.makespan, found.speedup(), found.limit()), (400.0, 16.0, Limit::Workers));
}

#[test]
fn one_worker_takes_the_work_and_the_submission_whatever_the_window() {
    for window in [1, 3, 1000] {
        assert_eq!(replay(&independent(11, 7, 100), 1, window).makespan, 1170.0);
    }
}

#[test]
fn a_fork_and_join_is_limited_by_its_critical_path() {
    let tasks: [(_, _, &[usize]); 4] =
        [("panel", 60, &[]), ("update", 10, &[0]), ("update", 20, &[0]), ("panel", 20, &[1, 2])];
    let expected = "\
replay on 8 (modelled): speed-up 1.1, limited by the critical path
  makespan             100 ns, speed-up 1.1
  with no window       100 ns, speed-up 1.1
  and free submission  100 ns, speed-up 1.1
  submission alone     0 ns
  critical path        100 ns: panel 80.0%, update 20.0%
";
    assert_eq!(replay(&record(0, &tasks), 8, 1000).to_string(), expected);
}

#[test]
fn short_tasks_are_limited_by_the_submitting_thread() {
    let found = replay(&independent(101, 10, 30), 64, 1000);
    assert_eq!((found.makespan, found.without_submission), (1030.0, 60.0));
    assert_eq!(found.limit(), Limit::Submission);
}

#[test]
fn no_more_tasks_run_at_once_than_the_window_holds() {
    let found = replay(&independent(64, 0, 100), 16, 4);
    assert_eq!((found.makespan, found.without_window), (1600.0, 400.0));
    assert_eq!(found.limit(), Limit::Window);
}

#[test]
fn a_priority_starts_the_long_task_first() {
    let mut record = record(0, &[("short", 10, &[]), ("short", 10, &[]), ("long", 20, &[])]);
    assert_eq!(replay(&record, 2, 1000).makespan, 30.0);
    record.tasks[2].priority = 1;
    assert_eq!(replay(&record, 2, 1000).makespan, 20.0);
}

#[test]
fn scopes_do_not_overlap() {
    let mut record = independent(4, 0, 100);
    record.tasks[3].scope = 1;
    assert_eq!(replay(&record, usize::MAX, 1000).makespan, 200.0);
}

#[test]
fn time_that_the_submitter_spent_running_and_waiting_is_not_submission() {
    let mut record = independent(6, 10, 500);
    let run = record.tasks[2].run.as_mut().unwrap();
    run.track = 0;
    record.tasks[3..].iter_mut().for_each(|task| task.submitted += 500 + 9000);
    assert_eq!(replay(&record, 4, 1000).submission, 50.0);
}

#[test]
fn an_empty_record_takes_no_time() {
    let found = replay(&Record::default(), 4, 1);
    assert_eq!((found.makespan, found.speedup()), (0.0, 1.0));
}
