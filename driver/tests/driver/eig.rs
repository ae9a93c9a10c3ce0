//! `tilerun eig`.

use crate::{Folder, assert_near, csv, number};
use serde_json::Value;
use std::f64::consts::PI;

const ORDER: usize = 70;

/// A chain of equal springs, times `scale`.
fn chain(scale: f64) -> String {
    csv(ORDER, ORDER, |i, j| scale * [2.0, -1.0, 0.0][i.abs_diff(j).min(2)])
}

fn angle(k: usize) -> f64 {
    (k + 1) as f64 * PI / (ORDER + 1) as f64
}

fn chain_values() -> Vec<f64> {
    (0..ORDER).map(|k| 2.0 - 2.0 * angle(k).cos()).collect()
}

fn values(report: &Value) -> Vec<f64> {
    report["values"].as_array().unwrap().iter().map(|value| value.as_f64().unwrap()).collect()
}

#[test]
fn a_chain_has_sines_for_its_vectors() {
    let folder = Folder::with(&[("a.csv", &chain(1.0))]);
    let sine = |at: usize| ((at / ORDER + 1) as f64 * angle(at % ORDER)).sin();
    let sines: Vec<_> = (0..ORDER * ORDER).map(|at| sine(at) / 35.5f64.sqrt()).collect();
    for (precision, tolerance) in [("f64", 1e-12), ("f32", 1e-3)] {
        let report = folder.json(&format!("eig a.csv --vectors v.npy --precision {precision}"));
        assert!(report["method"] == "hermitian" && number(&report, "residual") < tolerance);
        assert_near(&values(&report), &chain_values(), tolerance);
        let v = folder.numbers("v.npy");
        let signed: Vec<_> = (0..v.len()).map(|at| v[at] * v[at % ORDER].signum()).collect();
        assert_near(&signed, &sines, tolerance);
    }
}

#[test]
fn no_scale_spoils_the_values_or_their_check() {
    for scale in [1.0, 1e300, 1e-300] {
        let folder = Folder::with(&[("a.csv", &chain(scale))]);
        for flags in ["", "--vectors v.npy", "a.csv"] {
            folder.json(&format!("eig a.csv {flags} -o w.csv"));
            let (found, unit) =
                (folder.numbers("w.csv"), if flags == "a.csv" { 1.0 } else { scale });
            let want = if flags == "a.csv" { vec![1.0; ORDER] } else { chain_values() };
            assert_near(&found.iter().map(|value| value / unit).collect::<Vec<_>>(), &want, 1e-11);
        }
    }
}

#[test]
fn a_part_of_the_spectrum_goes_by_number_or_by_value() {
    let folder = Folder::with(&[("a.csv", &chain(1.0))]);
    let part = |flags| values(&folder.json(&format!("eig a.csv {flags}")));
    assert_near(&part("--indices 2:4 --vectors v.csv"), &chain_values()[1..4], 1e-13);
    assert_eq!(folder.numbers("v.csv").len(), 3 * ORDER);
    assert_near(&part("--between -inf:2"), &chain_values()[..ORDER / 2], 1e-13);
    assert_near(&part("--between 5:6"), &[], 0.0);
}

#[test]
fn a_complex_a_goes_with_a_real_b() {
    let a =
        "%%MatrixMarket matrix coordinate complex hermitian\n2 2 3\n1 1 2 0\n2 1 0 2\n2 2 8 0\n";
    let report = Folder::with(&[("a.mtx", a), ("b.csv", "1,0\n0,4\n")]).json("eig a.mtx b.csv");
    assert_eq!(report["method"], "definite");
    assert_near(&values(&report), &[1.0, 3.0], 1e-14);
}

#[test]
fn threads_and_back_ends_change_no_bit() {
    let folder = Folder::with(&[]);
    let vectors = |flags| {
        folder.json(&format!("eig --random 200 --vectors v.npy {flags}"));
        std::fs::read(folder.path("v.npy")).unwrap()
    };
    let want = vectors("--threads 1");
    assert!(["--threads 3", "--backend spe"].into_iter().all(|flags| vectors(flags) == want));
}

#[test]
fn a_result_that_misses_the_original_is_not_written() {
    // Single precision keeps hardly a digit of these.
    let folder = Folder::with(&[("a.csv", "3e-45,1e-45\n1e-45,5e-45\n")]);
    for command in ["eig a.csv --vectors v.csv", "svd a.csv --left v.csv"] {
        folder.run(&format!("{command} --precision f32")).fails(1, "the check failed");
        assert!(!folder.path("v.csv").exists());
    }
}

#[test]
fn bad_input_is_refused_with_its_cause() {
    let folder = Folder::with(&[("a", "1,2\n2,1\n"), ("skew", "1,2\n3,4\n"), ("one", "1\n")]);
    folder.run("eig skew").fails(1, "skew: the matrix is not symmetric: entry");
    folder.run("eig a skew").fails(1, "skew: the matrix is not symmetric: entry");
    folder.run("eig a a").fails(1, "B is not positive definite: the pivot of column 2");
    folder.run("eig a one").fails(2, "B is 1×1, but A is 2×2");
    folder.run("eig - -").fails(2, "both come from standard input");
    folder.run("eig --random 3x2").fails(2, "must be square");
    folder.run("eig a --indices 1:3").fails(2, "has 2 eigenvalues");
    folder.run("eig a --indices 0:1").fails(2, "from 1");
    folder.run("eig a --between 1:nan").fails(2, "rising bounds");
    folder.run("eig a --precision mixed").fails(2, "f64 or f32");
    folder.run("eig --random 9000000").fails(2, "of memory");
}
