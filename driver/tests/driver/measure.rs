//! `linpack`, `bench`, `trace` and `info`.

use crate::*;

#[test]
fn a_trace_has_an_event_for_each_task_and_can_be_explained() {
    let folder = Folder::with(&[("other.json", "{\"traceEvents\": []}")]);
    let report = folder
        .json("solve --random 400 --method cholesky --threads 2 --trace t.json --graph g.dot");
    let trace: Value = serde_json::from_str(&folder.text("t.json")).unwrap();
    let tasks: Vec<_> = trace["traceEvents"]
        .as_array()
        .unwrap()
        .iter()
        .filter(|event| event["ph"] == "X")
        .collect();
    assert_eq!(report["tasks"], tasks.len());
    let rows: std::collections::HashSet<_> = tasks.iter().map(|task| &task["tid"]).collect();
    assert!(tasks.len() > 20 && rows.len() <= 2);
    assert!(folder.text("g.dot").starts_with("digraph"));

    assert!(folder.run("trace t.json --svg t.svg").succeeds().stdout.contains("potrf"));
    assert!(folder.text("t.svg").contains("<svg"));
    assert_eq!(folder.json("trace t.json")["tasks"], report["tasks"]);
    let replays = &folder.json("trace t.json --replay 1,16")["replay"];
    assert!(number(&replays[0], "speedup") == 1.0 && number(&replays[1], "speedup") > 1.0);
    assert!(folder.run("trace t.json --replay 4").succeeds().stdout.contains("4 (modelled)"));
    folder.run("trace t.json --replay 0").fails(2, "--replay");
    folder.run("trace other.json").fails(2, "other.json: not a trace that tilerun wrote");
}

#[test]
fn linpack_passes_in_every_precision() {
    for precision in ["f64", "f32", "mixed"] {
        let report = Folder::with(&[]).json(&format!("linpack 200 --precision {precision}"));
        assert!(report["passed"] == true && number(&report, "scaled_residual") > 0.0, "{report}");
    }
}

#[test]
fn bench_gives_a_rate_for_each_size() {
    let folder = Folder::with(&[]);
    for (routine, flops) in [
        ("cholesky", 1. / 3.),
        ("lu", 2. / 3.),
        ("qr", 4. / 3.),
        ("gemm", 2.),
        ("symm", 2.),
        ("syrk", 1.),
        ("syr2k", 2.),
        ("trmm", 1.),
        ("trsm", 1.),
    ] {
        let report = folder.json(&format!("bench {routine} --sizes 30,100 --repeat 1"));
        let last = &report["results"][1];
        assert_near(&[number(last, "gflops") * number(last, "seconds") * 1e3], &[flops], 1e-9);
    }
    assert_eq!(folder.json("bench tasks --repeat 1")["tasks"], 45_760);
}

#[test]
fn info_follows_the_environment_and_the_flags() {
    let folder = Folder::with(&[]);
    let info = |flags: &str, isa| {
        let mut command = folder.command(&format!("info --json {flags}"));
        let output =
            command.env("TILERUN_ISA", isa).env("TILERUN_NUM_THREADS", "3").output().unwrap();
        serde_json::from_slice::<Value>(&output.stdout).map_err(|_| output.status.code())
    };
    assert_eq!(info("", "portable").unwrap()["isa"], "portable");
    assert_eq!(info("", "").unwrap()["threads"], 3);
    assert_eq!(info("--threads 5", "").unwrap()["threads"], 5);
    assert_eq!(info("", "mmx"), Err(Some(2)));
}

#[test]
fn the_flags_of_a_device_need_its_back_end() {
    let folder = Folder::with(&[]);
    folder.run("bench gemm --device 0").fails(2, "need --backend opencl");
    if !cfg!(feature = "opencl") {
        folder.run("bench gemm --backend opencl").fails(2, "--features opencl");
        folder.run("tune --backend opencl").fails(2, "--features opencl");
    }
}
