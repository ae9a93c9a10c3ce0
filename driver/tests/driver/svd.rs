//! `tilerun svd`.

use crate::{Folder, assert_near, csv, number};

#[test]
fn the_values_come_largest_first_with_the_rank() {
    let folder = Folder::with(&[("a.csv", "0,3,0,4\n1,0,0,0\n0,0,0,0\n")]);
    for (precision, tolerance) in [("f64", 1e-14), ("f32", 1e-5)] {
        let report = folder.json(&format!("svd a.csv -o s.csv --precision {precision}"));
        assert_near(&folder.numbers("s.csv"), &[5.0, 1.0, 0.0], tolerance);
        assert_eq!(folder.text("s.csv").lines().count(), 3);
        assert_near(&[number(&report, "norm"), number(&report, "rank")], &[5.0, 2.0], tolerance);
    }
    let report = folder.json("svd a.csv --tolerance 2");
    assert_eq!((number(&report, "rank"), report["values"].as_array().unwrap().len()), (1.0, 3));
    assert!(folder.run("svd a.csv").succeeds().stdout.contains("2 of 3"));
}

#[test]
fn a_hermitian_file_stands_for_both_triangles() {
    let a =
        "%%MatrixMarket matrix coordinate complex hermitian\n2 2 3\n1 1 2 0\n2 1 0 1\n2 2 2 0\n";
    let report = Folder::with(&[("a.mtx", a)]).json("svd a.mtx");
    assert_near(&[number(&report, "norm"), number(&report, "condition")], &[3.0, 3.0], 1e-14);
}

#[test]
fn the_vectors_multiply_back_to_the_matrix() {
    let entry = |i: usize, j: usize| ((i * i + 3 * j * j + i * j) % 11) as f64 - 5.0;
    for (m, n, precision, tolerance) in
        [(5, 5, "f64", 1e-13), (70, 9, "f64", 1e-12), (4, 7, "f64", 1e-13), (3, 20, "f32", 1e-4)]
    {
        let folder = Folder::with(&[("a.csv", &csv(m, n, entry))]);
        let flags = format!("-o s.csv --left u.npy --right v.mtx --precision {precision}");
        assert!(number(&folder.json(&format!("svd a.csv {flags}")), "residual") < tolerance);
        let ([u, s, v], k) = (["u.npy", "s.csv", "v.mtx"].map(|it| folder.numbers(it)), m.min(n));
        assert_eq!((u.len(), s.len(), v.len()), (m * k, k, n * k));
        let product = |at| (0..k).map(|l| u[at / n * k + l] * s[l] * v[at % n * k + l]).sum();
        let product: Vec<f64> = (0..m * n).map(product).collect();
        assert_near(&product, &folder.numbers("a.csv"), tolerance);
    }
}

#[test]
fn one_side_may_go_alone_to_standard_output() {
    let folder = Folder::with(&[("a.csv", "3,4\n")]);
    let v = folder.run("svd a.csv --right - --format txt").succeeds().stdout;
    let sizes: Vec<_> = v.lines().map(|line| line.parse::<f64>().unwrap().abs()).collect();
    assert_near(&sizes, &[0.6, 0.8], 1e-15);
    folder.run("svd a.csv --left x.csv --right x.csv").fails(2, "two outputs");
}

#[test]
fn threads_and_back_ends_change_no_bit() {
    let folder = Folder::with(&[]);
    let values = |flags| folder.json(&format!("svd --random 300x200 {flags}"))["values"].clone();
    let want = values("--threads 1");
    assert_eq!(want.as_array().unwrap().len(), 200);
    assert!(["--threads 3", "--backend spe"].into_iter().all(|flags| values(flags) == want));
}

#[test]
fn bad_input_is_refused_with_its_cause() {
    let folder = Folder::with(&[("a.csv", "1,2\n3,nan\n")]);
    folder.run("svd a.csv").fails(2, "a.csv:2");
    folder.run("svd --random 3 --precision mixed").fails(2, "f64 or f32");
    folder.run("svd --random 3 --tolerance nan").fails(2, "not negative");
    folder.run("svd --random 9000000").fails(2, "of memory");
}
