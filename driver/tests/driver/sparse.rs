//! `tilerun solve --method sparse`, and when `auto` picks it.

use crate::{Folder, assert_near, number};

/// A tridiagonal matrix with 4 on its diagonal and -1 beside it, and then the entries of `more`.
fn chain(n: usize, symmetry: &str, more: &[&str]) -> String {
    let mut lines: Vec<_> = (1..=n).map(|k| format!("{k} {k} 4")).collect();
    lines.extend((1..n).map(|k| format!("{} {k} -1", k + 1)));
    lines.extend((1..n).filter(|_| symmetry == "general").map(|k| format!("{k} {} -1", k + 1)));
    lines.extend(more.iter().map(ToString::to_string));
    let banner = format!("%%MatrixMarket matrix coordinate real {symmetry}");
    format!("{banner}\n{n} {n} {}\n{}\n", lines.len(), lines.join("\n"))
}

#[test]
fn auto_keeps_a_large_sparse_file_sparse() {
    let rounded = chain(5001, "general", &["2 1 1e-15"]);
    let folder = Folder::with(&[("a.mtx", &chain(100_000, "symmetric", &[])), ("b.mtx", &rounded)]);
    for (file, n) in [("a.mtx", 100_000), ("b.mtx", 5001)] {
        let report = folder.json(&format!("solve {file} -o x.csv"));
        assert_eq!(report["method"], "sparse");
        assert_eq!(report["factor_nonzeros"], 2 * n - 1);
        assert!(number(&report, "residual") < 1e-15);
        assert_near(&[number(&report, "rcond")], &[1.0 / 3.0], 1e-3);
        assert_near(&folder.numbers("x.csv"), &vec![1.0; n], 1e-14);
    }
}

#[test]
fn the_sparse_method_takes_any_file_in_any_precision() {
    let complex =
        "%%MatrixMarket matrix coordinate complex hermitian\n2 2 3\n1 1 2 0\n2 1 0 1\n2 2 3 0\n";
    let folder =
        Folder::with(&[("a.csv", "4,2\n2,5\n"), ("b.csv", "8,4\n12,2\n"), ("c.mtx", complex)]);
    for precision in ["f64", "f32", "mixed"] {
        let flags = format!("--method sparse --precision {precision}");
        assert_eq!(folder.json(&format!("solve a.csv b.csv -o x.csv {flags}"))["method"], "sparse");
        assert_near(&folder.numbers("x.csv"), &[1.0, 1.0, 2.0, 0.0], 1e-6);
        for matrix in ["c.mtx", "--random 30"] {
            assert!(number(&folder.json(&format!("solve {matrix} {flags}")), "residual") < 1e-6);
        }
    }
}

#[test]
fn a_large_matrix_of_another_kind_is_told_what_is_supported() {
    let folder = Folder::with(&[
        ("negative.mtx", &chain(30_000, "symmetric", &["777 777 -5"])),
        ("lopsided.mtx", &chain(30_000, "general", &["9 3 0.5"])),
        ("small.mtx", &chain(9, "symmetric", &["7 7 -5"])),
    ]);
    let supported = "the sparse solver takes only symmetric or Hermitian positive definite";
    folder.run("solve negative.mtx").fails(1, &format!("column 777 is not positive; {supported}"));
    folder.run("solve lopsided.mtx").fails(1, "entry (9, 3) is 0.5, but entry (3, 9) is 0.0");
    folder.run("solve small.mtx --method sparse").fails(1, "--method lu takes this one dense");
    folder.run("solve --random 5x3 --method sparse").fails(2, "needs a square matrix");
    assert_eq!(folder.json("solve small.mtx")["method"], "lu");
}

#[test]
fn auto_makes_a_matrix_dense_that_is_small_enough_and_says_so() {
    let lines: String = (1..=5001).map(|i| format!("{i} {} 1\n", 1 + i % 2)).collect();
    let tall = format!("%%MatrixMarket matrix coordinate real general\n5001 2 5001\n{lines}");
    let outcome = Folder::with(&[("a.mtx", &tall)]).run("solve a.mtx").succeeds();
    assert!(outcome.stdout.contains("QR") && outcome.stderr.contains("is made dense"));
}
