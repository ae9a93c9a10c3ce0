//! `tilerun solve --method svd|pivoted-qr`, and the advice that leads to them.

use crate::*;

const METHODS: [&str; 2] = ["svd", "pivoted-qr"];

#[test]
fn any_shape_and_rank_gets_the_smallest_of_the_best_fits() {
    for (a, b, rank, deficient, expected) in [
        ("2 1\n1 3", "4\n7", 2, false, &[1., 2.][..]),
        ("1 0\n1 1\n1 2", "1\n2\n6", 2, false, &[0.5, 2.5]),
        ("3 4", "25", 1, false, &[3., 4.]),
        ("1 1\n1 1", "2 4\n6 8", 1, true, &[2., 3., 2., 3.]),
        ("1 2\n2 4\n2 4", "5\n11\n9", 1, true, &[1., 2.]),
        ("1 2 2\n1 2 2", "8\n10", 1, true, &[1., 2., 2.]),
        ("1i 1i\n1 1", "4i\n0", 1, true, &[]),
        ("0 0\n0 0", "1\n2", 0, true, &[0., 0.]),
    ] {
        let folder = Folder::with(&[("a", a), ("b", b)]);
        for method in METHODS {
            for (precision, error) in [("f64", 1e-14), ("f32", 1e-5)] {
                let flags = format!("--method {method} --precision {precision} --json");
                let outcome = folder.run(&format!("solve a b -o x.csv {flags}")).succeeds();
                let report: Value = serde_json::from_str(&outcome.stdout).unwrap();
                assert!(report["method"] == method && report["rank"] == rank, "{a}: {report}");
                assert!(number(&report, "residual") < error, "{a}: {report}");
                assert_eq!(outcome.stderr.contains("rank-deficient"), deficient, "{a}");
                assert!(!outcome.stderr.contains("warning"), "{}", outcome.stderr);
                if report["complex"] == true {
                    assert_near(&[number(&report, "residual_norm")], &[8f64.sqrt()], error);
                } else {
                    assert_near(&folder.numbers("x.csv"), expected, error);
                }
            }
        }
    }
}

#[test]
fn the_tolerance_is_a_size_as_in_the_svd_command() {
    let folder = Folder::with(&[("a", "100 0 0\n0 2 0\n0 0 0.01"), ("b", "100\n4\n3")]);
    for (tolerance, expected) in
        [(0., [1., 2., 300.]), (0.1, [1., 2., 0.]), (5., [1., 0., 0.]), (100., [0.; 3])]
    {
        let rank = &folder.json(&format!("svd a --tolerance {tolerance}"))["rank"];
        for method in METHODS {
            let flags = format!("--method {method} --tolerance {tolerance}");
            let report = folder.json(&format!("solve a b -o x.csv {flags}"));
            assert!(report["rank"] == *rank && report["tolerance"] == tolerance, "{report}");
            assert_near(&folder.numbers("x.csv"), &expected, 1e-12);
        }
    }
}

#[test]
fn a_truncated_solution_passes_its_check_at_any_scale() {
    for (m, n, scale) in [(90, 70, 1.0), (70, 90, 1e290), (200, 20, 1e-290)] {
        let hilbert = csv(m, n, |i, j| scale / (i + j + 1) as f64);
        let b = csv(m, 1, |i, _| scale * (i * 31 % 17) as f64);
        let folder = Folder::with(&[("a", &hilbert), ("b", &b)]);
        for method in METHODS {
            folder.run(&format!("solve a b --method {method}")).succeeds();
            for share in [1e-1, 1e-4, 1e-9] {
                let flags = format!("--method {method} --tolerance {:e}", share * scale);
                let report = folder.json(&format!("solve a b {flags}"));
                assert!(number(&report, "rank") < 16.0, "{report}");
            }
        }
    }
}

#[test]
fn refusals_and_warnings_give_the_rank_and_the_flag() {
    for (a, flags, rank) in [
        ("1 0\n0 0", "", "1 of 2"),
        ("1 1\n1 1", "--method cholesky", "1 of 2"),
        ("1 1\n1 1", "--precision mixed", "1 of 2"),
        ("2 3 4\n5 6 7\n8 9 10", "", "2 of 3"),
        ("0.1 0.2 0.3\n0.4 0.5 0.6\n0.7 0.8 0.9", "--method lu", "2 of 3"),
        ("1 1\n2 2\n3 3", "", "1 of 2"),
        ("1 2 3\n2 4 6", "", "1 of 2"),
    ] {
        let stderr = Folder::with(&[("a", a)]).run(&format!("solve a {flags}")).stderr;
        assert!(stderr.contains(&format!("rank {rank}, and --method svd")), "{a}: {stderr}");
    }
    let indefinite = Folder::with(&[("a", "1 2\n2 1")]).run("solve a --method cholesky");
    assert!(!indefinite.stderr.contains("svd"), "{}", indefinite.stderr);

    let sparse = "%%MatrixMarket matrix coordinate real symmetric\n90000 90000 1\n1 1 1\n";
    Folder::with(&[("a.mtx", sparse)]).run("solve a.mtx").fails(1, "--method svd");
}

#[test]
fn flags_that_do_not_suit_are_refused() {
    let folder = Folder::with(&[]);
    for method in METHODS {
        let solve = format!("solve --random 4 --method {method}");
        folder.run(&format!("{solve} --precision mixed")).fails(2, "works in f64 or f32");
        folder.run(&format!("{solve} --backend spe")).fails(2, "does not run on --backend spe");
        folder.run(&format!("{solve} --tolerance=-1")).fails(2, "not negative");
        folder.run(&format!("factor {method} --random 4")).fails(2, "tilerun solve --method");
    }
    folder.run("solve --random 4 --tolerance 1").fails(2, "needs --method svd or pivoted-qr");
}
