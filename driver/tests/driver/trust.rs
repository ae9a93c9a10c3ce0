//! When `solve` warns or refuses, and when it does not.

use crate::*;

const PENALTY: &str = "1e30,-1,0,0\n-1,2,-1,0\n0,-1,2,-1\n0,0,-1,1e30";

#[track_caller]
fn assert_quiet(folder: &Folder, arguments: &str, expected: &[f64]) {
    assert_eq!(folder.run(&format!("{arguments} -o x.csv")).succeeds().stderr, "", "{arguments}");
    assert_near(&folder.numbers("x.csv"), expected, 1e-13);
}

#[track_caller]
fn assert_doubted(Outcome { status, stderr, .. }: Outcome) {
    let warned = status == Some(0) && stderr.contains("no correct digit");
    assert!(warned || status == Some(1) && stderr.contains("singular"), "{stderr}");
    assert!(!stderr.contains("is zero"), "{stderr}");
}

#[test]
fn badly_scaled_systems_are_solved_without_complaint() {
    for (a, b, expected, methods, stored) in [
        ("1e8,0\n0,1e-8", "1e8\n2e-8", &[1., 2.][..], "cholesky sparse lu qr", "cholesky lu qr"),
        (PENALTY, "1e30\n0\n0\n4e30", &[1., 2., 3., 4.], "cholesky sparse lu qr", "cholesky lu"),
        ("4e17,2e17,0\n0,3,1\n0,0,2", "8e17\n9\n6", &[1., 2., 3.], "lu qr", "lu qr"),
        ("1,3,1\n4e17,2e17,0\n1,0,2", "10\n8e17\n7", &[1., 2., 3.], "lu qr", "lu qr"),
        ("2,1e20\n1,1", "2e20\n3", &[1., 2.], "lu qr", "lu"),
    ] {
        let folder = Folder::with(&[("a", a), ("b", b)]);
        assert_quiet(&folder, "solve a b --precision mixed", expected);
        assert!(number(&folder.json("solve a b"), "rcond") < 2e-16);
        for method in methods.split(' ') {
            assert_quiet(&folder, &format!("solve a b --method {method}"), expected);
        }
        for method in stored.split(' ') {
            assert_eq!(folder.run(&format!("factor {method} a -o f")).succeeds().stderr, "");
            assert_quiet(&folder, "solve --factors f b", expected);
        }
    }
}

#[test]
fn stored_factors_that_lose_light_rows_say_so() {
    let folder = Folder::with(&[("a", PENALTY), ("b", "1e30\n0\n0\n4e30")]);
    assert!(folder.run("factor qr a -o f").succeeds().stderr.contains("lose the light rows"));
    assert_doubted(folder.run("solve --factors f b"));
}

#[test]
fn dependent_lines_are_doubted_at_any_height() {
    let interval = |i: usize, j: usize| {
        let (start, length) = (100 + i * 7919 % 887, 1 + i * i % 7);
        [start, start + length, length][j] as f64
    };
    for m in [20, 20_000] {
        let (tall, wide) = (csv(m, 3, interval), csv(3, m, |i, j| interval(j, i)));
        let long = csv(m, 1, |i, _| (i * 31 % 17) as f64);
        for (a, b) in [(&tall, &long[..]), (&wide, "1\n2\n3")] {
            let folder = Folder::with(&[("a", a), ("b", b)]);
            assert_doubted(folder.run("solve a b"));
            folder.run("factor qr a -o f").succeeds();
            assert_doubted(folder.run("solve --factors f b"));
        }
    }
}
