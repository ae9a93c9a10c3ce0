//! `--backend mpi`, on real ranks that talk through shared memory.

use crate::{Folder, Outcome, csv, number};
use serde_json::Value;
use std::fs;
use std::process::Command;

/// Runs each rank in a shell, which shows its status and hides it from `mpirun`. `$RANK` in the
/// arguments is the rank.
fn mpirun(folder: &Folder, ranks: usize, arguments: &str) -> Outcome {
    mpirun_after("", folder, ranks, arguments)
}

/// The same after a line of `setup` in each shell.
fn mpirun_after(setup: &str, folder: &Folder, ranks: usize, arguments: &str) -> Outcome {
    let script = format!(
        "RANK=$OMPI_COMM_WORLD_RANK; {setup}\n\"$0\" {arguments} --backend mpi; echo status $? >&2"
    );
    let output = Command::new("mpirun")
        .args("--allow-run-as-root --oversubscribe --bind-to none --timeout 300".split(' '))
        .args("--mca pml ob1 --mca btl self,vader --mca oob_tcp_if_include lo".split(' '))
        .args(["-n", &ranks.to_string(), "sh", "-c", &script, env!("CARGO_BIN_EXE_tilerun")])
        .current_dir(folder.path(""))
        .output()
        .expect("mpirun is installed");
    let [stdout, stderr] = [output.stdout, output.stderr].map(|t| String::from_utf8(t).unwrap());
    let statuses = stderr.lines().filter_map(|line| line.rsplit_once("status ")?.1.parse().ok());
    let statuses: Vec<i32> = statuses.collect();
    assert_eq!(statuses, vec![statuses[0]; ranks], "{stderr}");
    Outcome { status: Some(statuses[0]), stdout, stderr }
}

fn json(folder: &Folder, ranks: usize, arguments: &str) -> Value {
    let outcome = mpirun(folder, ranks, &format!("{arguments} --json")).succeeds();
    serde_json::from_str(&outcome.stdout).unwrap()
}

fn assert_same_as_host(folder: &Folder, solve: &str, jobs: &[(usize, &str)]) {
    let host = folder.json(&format!("{solve} -o host.npy"));
    for (ranks, flags) in jobs {
        let ours = json(folder, *ranks, &format!("{solve} {flags} -o ranks.npy"));
        let [x, want] = ["ranks.npy", "host.npy"].map(|name| fs::read(folder.path(name)).unwrap());
        assert!(x == want, "{solve} differs on {ranks} ranks");
        assert_eq!([&ours["residual"], &ours["rcond"]], [&host["residual"], &host["rcond"]]);
        assert_eq!((&ours["backend"], number(&ours, "ranks")), (&"mpi".into(), *ranks as f64));
        fs::remove_file(folder.path("ranks.npy")).unwrap();
    }
}

#[test]
fn any_number_of_ranks_gives_the_hosts_bits() {
    let (folder, jobs) = (Folder::with(&[]), [1, 2, 3, 4, 6].map(|ranks| (ranks, "")));
    for method in ["cholesky", "lu", "qr"] {
        // The first is one tile, and the second ends in a ragged one.
        for n in [37, 413] {
            assert_same_as_host(&folder, &format!("solve --random {n} --method {method}"), &jobs);
        }
    }
}

#[test]
fn a_tournament_and_domains_give_the_hosts_bits() {
    let (folder, jobs) = (Folder::with(&[]), [(3, "--grid 3x1"), (4, "")]);
    for flags in ["lu --pivoting tournament", "qr --qr-domains 2"] {
        assert_same_as_host(&folder, &format!("solve --random 413 --method {flags}"), &jobs);
    }
    for command in ["eig", "svd"] {
        assert_same_as_host(&folder, &format!("{command} --random 200 --qr-domains 2"), &jobs[1..]);
    }
}

#[test]
fn a_grid_with_several_rows_is_told_its_domains() {
    let folder = Folder::with(&[]);
    let advice =
        |flags| mpirun(&folder, 2, &format!("factor qr --random 70 {flags}")).succeeds().stderr;
    assert_eq!(advice("--grid 2x1").matches("use --qr-domains 2").count(), 1);
    assert!(!(advice("--grid 2x1 --qr-domains 4") + &advice("--grid 1x2")).contains("note"));
}

#[test]
fn files_other_shapes_and_other_precisions_give_the_hosts_bits() {
    let entry = |i: usize, j: usize| ((i * i + 3 * j * j + i * j) as f64).sin();
    let folder = Folder::with(&[("a.csv", &csv(150, 150, entry)), ("b.csv", &csv(150, 70, entry))]);
    for problem in [
        "a.csv b.csv",
        "a.csv --precision mixed",
        "--random 300x70 --precision f32",
        "--random 70x300",
    ] {
        assert_same_as_host(&folder, &format!("solve {problem}"), &[(3, "--grid 3x1")]);
    }
}

#[test]
fn factors_that_ranks_wrote_solve_on_the_host() {
    let folder = Folder::with(&[("b.csv", &csv(130, 1, |i, _| i as f64))]);
    mpirun(&folder, 4, "factor lu --random 130 -o lu").succeeds();
    assert!(number(&folder.json("solve --random 130 --factors lu b.csv"), "residual") < 1e-14);
}

#[test]
fn ranks_write_the_same_factors_as_the_host() {
    let folder = Folder::with(&[]);
    for (problem, format, factor) in
        [("qr --random 150x70", "csv", "QR"), ("cholesky --random 150", "npy", "L")]
    {
        let command = format!("factor {problem} --tile-size 24 --format {format} -o");
        folder.run(&format!("{command} host")).succeeds();
        mpirun(&folder, 4, &format!("{command} ranks")).succeeds();
        for name in factor.chars() {
            let [want, got] = ["host", "ranks"]
                .map(|by| fs::read(folder.path(&format!("{by}/{name}.{format}"))).unwrap());
            assert!(want == got, "{name} of {problem}");
        }
    }
}

#[test]
fn linpack_passes_and_leaves_one_trace_with_a_process_for_each_rank() {
    let folder = Folder::with(&[]);
    let report = json(&folder, 4, "linpack 300 --trace run.json");
    assert_eq!((&report["passed"], &report["grid"]), (&true.into(), &vec![2, 2].into()));
    let trace: Value = serde_json::from_str(&folder.text("run.json")).unwrap();
    let events = || trace["traceEvents"].as_array().unwrap().iter();
    assert_eq!(events().filter(|event| event["name"] == "process_name").count(), 4);
    let arrows = events().filter(|event| event["name"] == "message" && event["ph"] == "s");
    assert_eq!(arrows.count() as f64, number(&report, "messages"));
    folder.run("trace run.json --svg run.svg").succeeds();
}

#[test]
fn a_failure_gives_every_rank_one_status_and_is_told_once() {
    let diagonal = |i, j| if i != j { 0.0 } else { 100.0 - i as f64 };
    let folder = Folder::with(&[
        ("bad.csv", &csv(150, 150, diagonal)),
        ("0.csv", "1,2\n3,4\n"),
        ("2.csv", "1,2\n3,4\n"),
    ]);
    for (arguments, status, message) in [
        ("solve bad.csv --method cholesky", 1, "the pivot of column 101 is not positive"),
        ("solve bad.csv --method lu", 1, "the pivot of column 101 is zero"),
        ("solve -", 2, "standard input reaches one rank only"),
        ("solve missing.csv", 2, "missing.csv"),
        ("solve $RANK.csv", 2, "rank 1: 1.csv"),
        ("solve 0.csv -o missing/x.csv", 2, "cannot write"),
        ("solve 0.csv --grid 2x2", 2, "a 2x2 grid needs 4 ranks, but there are 3"),
        ("solve 0.csv --grid 3", 2, "such as 2x3"),
        ("solve 0.csv --nonsense", 2, "unexpected argument"),
    ] {
        let outcome = mpirun(&folder, 3, arguments);
        assert_eq!(outcome.stderr.matches("error:").count(), 1, "{}", outcome.stderr);
        outcome.fails(status, message);
    }
}

#[test]
fn ranks_with_different_instruction_sets_are_refused() {
    let (folder, widest) = (Folder::with(&[]), tilerun::Isa::available().next().unwrap().name());
    let setup = format!("export TILERUN_ISA={widest}; [ $RANK = 1 ] && TILERUN_ISA=portable");
    let outcome = mpirun_after(&setup, &folder, 3, "solve --random 100");
    if widest == "portable" {
        outcome.succeeds();
    } else {
        assert_eq!(outcome.stderr.matches("error:").count(), 1, "{}", outcome.stderr);
        outcome.fails(2, &format!("{widest}, but rank 1 uses portable"));
    }
}

#[cfg(target_os = "linux")]
#[test]
fn the_ranks_of_a_host_share_its_memory() {
    let folder = Folder::with(&[]);
    let [one, four] = [1, 4].map(|ranks| number(&json(&folder, ranks, "info"), "memory_bytes"));
    assert!(four < one / 2.0, "one rank has {one} bytes, and each of four {four}");
}
