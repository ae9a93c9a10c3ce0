//! `--backend opencl`, on the machine's own device.

use crate::{Folder, Outcome, number};
use serde_json::Value;
use std::fs;
use std::path::Path;

/// Runs with the folder as the user's cache, and with some more `variables`.
fn run(folder: &Folder, variables: &[(&str, &str)], arguments: &str) -> Outcome {
    let mut command = folder.command(&format!("{arguments} --backend opencl"));
    // PoCL's own cache would move with the user's, and every run would compile again.
    command.env("POCL_CACHE_DIR", Path::new(env!("CARGO_TARGET_TMPDIR")).join("pocl"));
    command.env("XDG_CACHE_HOME", folder.path("cache")).envs(variables.iter().copied());
    command.output().unwrap().into()
}

#[track_caller]
fn json(folder: &Folder, arguments: &str) -> Value {
    let outcome = run(folder, &[], &format!("{arguments} --json")).succeeds();
    assert_eq!(outcome.stderr, "");
    serde_json::from_str(&outcome.stdout).unwrap()
}

/// Solves with all the memory and with a quarter of the matrix, and gets the same bits.
#[track_caller]
fn assert_solves(folder: &Folder, system: &str) {
    let roomy = json(folder, &format!("solve {system} -o roomy.csv"));
    let quarter = number(&roomy, "rows").powi(2) * 8.0 / 4.0;
    let tight = json(folder, &format!("solve {system} -o tight.csv --device-memory {quarter}"));
    for report in [&roomy, &tight] {
        assert!(number(report, "residual") < 1e-14, "{report}");
        assert!(number(report, "device_share") > 0.5, "{report}");
        assert!(number(report, "device_tasks") > 0.0 && report["device"].is_string());
    }
    assert_eq!(folder.text("tight.csv"), folder.text("roomy.csv"));
}

#[test]
fn the_device_does_most_of_a_solve_however_little_memory_it_has() {
    let folder = Folder::with(&[]);
    for method in ["cholesky", "lu", "cholesky --precision mixed", "lu --precision mixed"] {
        assert_solves(&folder, &format!("--random 900 --method {method}"));
    }
}

#[test]
#[ignore = "needs ../shared"]
fn public_matrices_solve_on_the_device() {
    let folder = Folder::with(&[]);
    for name in ["bcsstk13", "olm1000"] {
        let path = format!("{}/../../shared/matrices/{name}.mtx", env!("CARGO_MANIFEST_DIR"));
        fs::copy(&path, folder.path("a.mtx")).expect(&path);
        assert_solves(&folder, "a.mtx");
    }
}

#[test]
fn info_lists_the_device_and_a_trace_has_its_rows() {
    let folder = Folder::with(&[]);
    let name = folder.json("info")["devices"][0]["name"].clone();
    let report = json(&folder, "bench symm --sizes 200 --repeat 1 --device 0 --trace t.json");
    assert_eq!(report["device"], name);
    assert!(["device transfers", "upload"].iter().all(|word| folder.text("t.json").contains(word)));
    assert!(folder.run("trace t.json").succeeds().stdout.contains("device"));
}

#[test]
fn tuning_is_stored_and_used_and_a_damaged_file_is_passed_over() {
    let (folder, solve) = (Folder::with(&[]), "solve --random 200 -o -");
    let untuned = run(&folder, &[], solve).succeeds().stdout;
    let report = json(&folder, "tune --seconds 0");
    assert!(number(&report["results"][0], "gflops") > 0.0, "{report}");
    let path = Path::new(report["file"].as_str().unwrap());
    assert!(path.starts_with(folder.path("cache/tilerun")));

    let stored = fs::read_to_string(path).unwrap();
    let mut edited: Value = serde_json::from_str(&stored).unwrap();
    edited["parameters"]["f64"]["unroll"] = 1.into();
    fs::write(path, edited.to_string()).unwrap();
    let report = json(&folder, "tune --seconds 0");
    assert!(report["results"][0]["parameters"].as_str().unwrap().contains("unroll 1,"));

    edited["parameters"]["f64"]["unroll"] = 3.into();
    for (text, warning) in [
        (&stored[..stored.len() / 2], "EOF while parsing"),
        (&stored.replace("\"version\":1", "\"version\":2"), "version 2, and this tilerun reads 1"),
        (&edited.to_string(), "not a power of two"),
    ] {
        fs::write(path, text).unwrap();
        let outcome = run(&folder, &[], solve).succeeds();
        assert!(outcome.stderr.contains(warning), "{}", outcome.stderr);
        assert_eq!(outcome.stdout, untuned);
    }
}

#[test]
fn what_the_device_cannot_do_is_an_error_or_a_warning() {
    let folder = Folder::with(&[("cache", "a file")]);
    fs::create_dir(folder.path("drivers")).unwrap();
    run(&folder, &[("OCL_ICD_VENDORS", "drivers")], "solve --random 9")
        .fails(2, "no OpenCL device");
    run(&folder, &[], "solve --random 9 --device 99").fails(2, "no such device, only 0, ");
    run(&folder, &[], "solve --random 9 --device-memory much").fails(2, "it is no size");
    run(&folder, &[], "tune").fails(2, "cannot write");
    for (arguments, warning) in [
        ("bench gemm --sizes 128 --repeat 1 --complex", "no kernels for complex numbers"),
        ("solve --random 128 --tile-size 8", "takes tile sizes from 16 to 1024"),
        ("solve --random 128 --device-memory 0", "needs 524288 bytes"),
    ] {
        let stderr = run(&folder, &[], arguments).succeeds().stderr;
        assert!(stderr.contains(warning), "{stderr}");
    }
}
