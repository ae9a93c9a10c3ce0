//! `solve`.

use crate::*;
use std::path::Path;
use tilerun::runtime::policy;

fn project(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("..").join(path)
}

/// Solves, and gives the JSON object and the entries of X.
#[track_caller]
fn solved(a: &str, b: &str, flags: &str) -> (Value, Vec<f64>) {
    let folder = Folder::with(&[("a", a), ("b", b)]);
    (folder.json(&format!("solve a b -o x.npy {flags}")), folder.numbers("x.npy"))
}

fn attempt(a: &str, flags: &str) -> Outcome {
    Folder::with(&[("a", a)]).run(&format!("solve a {flags}"))
}

#[test]
fn the_sample_system_has_the_solution_that_it_states() {
    let sample = |name| fs::read_to_string(project("samples").join(name)).unwrap();
    let (report, x) = solved(&sample("springs.mtx"), &sample("forces.csv"), "");
    assert_eq!(report["method"], "cholesky");
    assert_near(&x, &[1., 2., 3., 3., 2., 1.], 1e-14);
}

#[test]
fn auto_picks_the_method_from_the_matrix() {
    for (a, b, method, expected) in [
        ("4 2\n2 5", "8\n12", "cholesky", &[1., 2.][..]),
        ("1 2\n2 1", "5\n4", "lu", &[1., 2.]),
        ("4 1\n2 5", "6\n12", "lu", &[1., 2.]),
        ("1 0\n1 1\n1 2", "1\n2\n6", "qr", &[0.5, 2.5]),
        ("3 4", "25", "qr", &[3., 4.]),
    ] {
        let (report, x) = solved(a, b, "");
        assert_eq!(report["method"], method);
        assert!(number(&report, "residual") < 1e-15, "{report}");
        assert_near(&x, expected, 1e-14);
    }
}

#[test]
fn least_squares_reports_what_is_left_over() {
    let (report, _) = solved("1 0\n1 1\n1 2", "1\n2\n6", "");
    assert_near(&[number(&report, "residual_norm")], &[1.5f64.sqrt()], 1e-14);
}

#[test]
fn right_hand_sides_come_in_any_form() {
    assert_near(&solved("4 2\n2 5", "8 12", "").1, &[1., 2.], 1e-15);
    assert_near(&solved("4 2\n2 5", "8 4\n12 2", "").1, &[1., 1., 2., 0.], 1e-15);
    assert_near(&solved("0,5;0\n0;2", "1,5\n2,5", "").1, &[3., 1.25], 1e-15);
    let folder = Folder::with(&[("a", "4 0\n0 1"), ("b", "4+8i\n1"), ("long", "1\n2\n3")]);
    assert_eq!(folder.run("solve a b -o - --format csv").succeeds().stdout, "1.0+2.0j\n1.0+0.0j\n");
    assert_eq!(
        folder.feed("solve - -o - --format csv", "4 0\n0 1").succeeds().stdout,
        "1.0\n1.0\n"
    );
    folder.run("solve a long").fails(2, "long: B is 3×1, but must have 2 rows");
}

#[test]
fn single_precision_is_checked_against_the_unrounded_matrix() {
    let (report, x) = solved("0.1", "0.1", "--precision f32 --method lu");
    assert_eq!((number(&report, "residual"), x), (0.0, vec![1.0]));
    // Both round to 1 in f32, where the residual would be zero.
    let (report, _) = solved("1.00000001", "1", "--precision f32");
    assert_near(&[number(&report, "residual")], &[5e-9], 1e-12);
    attempt("1e300", "--precision f32")
        .fails(2, "a:1: column 1: 1e300 is too large for single precision");
}

#[test]
fn cholesky_names_the_pair_or_the_column_that_defeats_it() {
    let lopsided = csv(70, 70, |i, j| {
        if i == j { 1e6f64.powi(i as i32 % 3) } else { f64::from((i, j) == (66, 3)) / 1e3 }
    });
    let outcome = attempt(&lopsided, "--method cholesky");
    assert!(
        outcome.stderr.contains("(67, 4) is 0.001") && outcome.stderr.contains("(4, 67) is 0.0"),
        "{}",
        outcome.stderr
    );
    outcome.fails(1, "not symmetric");
    attempt("2 1+1i\n1+1i 2", "--method cholesky").fails(1, "not Hermitian");
    attempt("1 2\n2 1", "--method cholesky")
        .fails(1, "not positive definite: the pivot of column 2");
    attempt("2 1.00000000000001\n1 2", "--method cholesky").succeeds();
    attempt("2 1+1i\n1-1i 2", "--method cholesky").succeeds();
}

#[test]
fn a_singular_matrix_never_gets_a_silent_answer() {
    let twins = csv(200, 3, |i, j| (((j / 2 + 1) * (i + 1)) as f64).sin());
    for (a, flags) in [
        ("2 3 4\n5 6 7\n8 9 10", ""),
        ("2 3 4\n5 6 7\n8 9 10", "--method qr"),
        ("2 3 4\n5 6 7\n8 9 10", "--precision f32"),
        ("2 3 4\n5 6 7\n8 9 10", "--precision mixed"),
        ("1 1\n2 2\n3 3", ""),
        ("1 2 3\n2 4 6", ""),
        (&twins, ""),
    ] {
        let Outcome { status, stderr, .. } = attempt(a, flags);
        let warned = status == Some(0) && stderr.contains("no correct digit");
        assert!(warned || status == Some(1) && stderr.contains("singular"), "{flags}: {stderr}");
    }
    attempt("1 0\n0 0", "").fails(1, "singular: the pivot of column 2");
    attempt("1 0 0\n0 0 0", "").fails(1, "singular: row 2");
}

#[test]
fn growing_pivots_fail_the_check_of_lu_and_auto_turns_to_qr() {
    let wilkinson = csv(90, 90, |i, j| if i == j || j == 89 { 1.0 } else { -f64::from(i > j) });
    let folder = Folder::with(&[("a", &wilkinson), ("b", &csv(90, 1, |i, _| (i as f64).sin()))]);
    folder.run("solve a b -o x.csv --method lu").fails(1, "the check failed");
    assert!(!folder.path("x.csv").exists());
    let report = folder.json("solve a b");
    assert!(report["method"] == "qr" && number(&report, "residual") < 1e-15, "{report}");
    assert!(number(&folder.json("solve a b --precision mixed"), "residual") < 1e-15);
}

#[test]
fn extreme_scales_change_nothing() {
    for scale in ["e200", "e-200"] {
        let scaled = |text: &str| text.replace('s', scale);
        assert_near(
            &solved(&scaled("1s 0\n1s 1s\n1s 2s"), &scaled("1s\n2s\n6s"), "").1,
            &[0.5, 2.5],
            1e-14,
        );
        assert_near(&solved(&scaled("4s 2s\n2s 5s"), &scaled("8s\n12s"), "").1, &[1., 2.], 1e-14);
    }
    assert_eq!(solved("0 1e-306\n1e-306 0", "2e-306\n1e-306", "").1, [1., 2.]);
    Folder::with(&[("a", "1e-300"), ("b", "1e300")]).run("solve a b").fails(1, "overflows");
}

#[test]
fn mixed_precision_refines_or_says_that_it_fell_back() {
    let hilbert = csv(12, 12, |i, j| 1.0 / (i + j + 1) as f64);
    let folder = Folder::with(&[("hilbert", &hilbert)]);
    for method in ["cholesky", "lu"] {
        let good = folder.json(&format!("solve --random 150 --precision mixed --method {method}"));
        assert!(good["fell_back"] == false && number(&good, "iterations") >= 1.0, "{good}");
        let bad = folder.json(&format!("solve hilbert --precision mixed --method {method}"));
        assert_eq!(bad["fell_back"], true);
        assert!(number(&good, "residual").max(number(&bad, "residual")) < 1e-14);
    }
}

#[test]
fn threads_and_policies_change_no_bit() {
    let folder = Folder::with(&[]);
    for system in ["301 --method cholesky", "301", "301 --precision mixed", "900x130", "130x300"] {
        let x = |flags: &str| {
            folder.run(&format!("solve --random {system} -o - {flags}")).succeeds().stdout
        };
        let first = x("--threads 1");
        let policies = policy::NAMES.iter().map(|name| format!("--threads 3 --policy {name}"));
        for flags in ["--threads 2", "--threads 7"].map(String::from).into_iter().chain(policies) {
            assert!(first == x(&flags), "{system} {flags}");
        }
    }
}

#[test]
fn bad_input_and_bad_usage_have_status_2() {
    attempt("1 2\nnan 4", "").fails(2, "a:2: column 1: the value is NaN");
    attempt("1 2 3\n4 5 6", "--method lu").fails(2, "needs a square matrix");
    attempt("1 2 3\n4 5 6", "--precision mixed").fails(2, "square");
    attempt("1", "-o - --json").fails(2, "standard output");
    attempt("1", "-o x.csv --trace ./x.csv").fails(2, "two outputs");
    attempt("1", "--threads 0").fails(2, "--threads");
    let folder = Folder::with(&[]);
    folder.run("solve").fails(2, "name a matrix");
    folder.run("solve - -").fails(2, "both");
    folder.run("solve --random 100000000").fails(2, "PB of memory");
    folder.run("solve --random 0x18446744073709551615").fails(2, "of memory");
}

#[test]
fn an_empty_system_has_an_empty_solution() {
    let outcome = attempt("%%MatrixMarket matrix array real general\n0 0\n", "-o -").succeeds();
    assert!(outcome.stdout.ends_with("\n0 1\n"));
}

/// The estimate of `rcond`, if one is expected, may be off by a factor of ten.
#[track_caller]
fn assert_solves_by(name: &str, matrix: &str, method: &str, rcond: Option<f64>) {
    let report = Folder::with(&[(name, matrix)]).json(&format!("solve {name}"));
    assert!(report["method"] == method && number(&report, "residual") < 1e-14, "{name}: {report}");
    assert!(
        rcond.is_none_or(|rcond| (number(&report, "rcond") / rcond).log10().abs() < 1.0),
        "{name}: {report}"
    );
}

/// A Matrix Market file of two diagonals. The first starts `shift` rows down, and both wrap around.
fn bidiagonal(kind: &str, (rows, cols): (usize, usize), shift: usize, values: [&str; 2]) -> String {
    let entries: Vec<_> = (0..cols)
        .flat_map(|j| [(j, j, values[0]), (j + 1, j, values[1])])
        .filter(|&(i, ..)| i < rows)
        .map(|(i, j, value)| format!("{} {} {value}\n", (i + shift) % rows + 1, j + 1))
        .collect();
    let (count, body) = (entries.len(), entries.concat());
    format!("%%MatrixMarket matrix coordinate {kind}\n{rows} {cols} {count}\n{body}")
}

#[test]
fn sparse_files_solve_by_their_method_with_their_rcond() {
    let n = 401;
    // Second differences have the 1-norm 4, and at an odd order their inverse has (n + 1)² / 8.
    let springs = bidiagonal("real symmetric", (n, n), 0, ["2", "-1"]);
    assert_solves_by("springs", &springs, "cholesky", Some(2.0 / (n as f64 + 1.0).powi(2)));
    // First differences have the 1-norm 2, and their inverse n. The shift empties the diagonal.
    let rcond = Some(0.5 / n as f64);
    assert_solves_by("real", &bidiagonal("real general", (n, n), 7, ["1", "-1"]), "lu", rcond);
    let complex = bidiagonal("complex general", (n, n), 7, ["0.6 0.8", "0 1"]);
    assert_solves_by("complex", &complex, "lu", rcond);
    assert_solves_by("tall", &bidiagonal("pattern general", (n, 150), 7, ["", ""]), "qr", None);
    assert_solves_by("wide", &bidiagonal("integer general", (150, n), 7, ["3", "1"]), "qr", None);
}

#[test]
fn pivoting_and_domains_are_chosen_by_flags() {
    let folder = Folder::with(&[("swap.csv", "0,1\n1,0\n")]);
    let report = folder.json("solve --random 200 --method lu --pivoting tournament");
    assert!(report["pivoting"] == "tournament" && number(&report, "residual") < 1e-14);
    assert_eq!(folder.json("linpack 10")["pivoting"], "partial");
    assert_eq!(folder.json("factor qr --random 300x200 --qr-domains 3")["qr_domains"], 3);
    folder.run("factor lu swap.csv --pivoting none").fails(1, "column 1 is zero; use --pivoting");
    folder.run("solve swap.csv --pivoting none --precision mixed").fails(2, "--pivoting partial");
    folder.run("solve swap.csv --qr-domains 0").fails(2, "--qr-domains");
}

#[test]
#[ignore = "needs ../shared"]
fn public_matrices_solve_as_well_by_a_tournament() {
    for name in ["olm1000", "west0479", "young1c", "494_bus"] {
        let path = project(&format!("../shared/matrices/{name}.mtx"));
        let [partial, tournament] = ["partial", "tournament"].map(|pivoting| {
            let solve = format!("solve {} --method lu --pivoting {pivoting}", path.display());
            number(&Folder::with(&[]).json(&solve), "residual")
        });
        println!("{name}: backward errors {partial:.1e} and {tournament:.1e}");
        assert!(tournament <= 10.0 * partial.max(f64::EPSILON), "{name}");
    }
}

#[test]
#[ignore = "needs ../shared"]
fn public_matrices_solve_by_their_method_with_their_rcond() {
    for (name, method, rcond) in [
        ("bcsstk13", "cholesky", Some(2.19e-11)),
        ("494_bus", "cholesky", Some(2.57e-7)),
        ("LFAT5", "cholesky", Some(4.84e-9)),
        ("olm1000", "lu", Some(3.27e-7)),
        ("west0479", "lu", Some(7.03e-13)),
        ("young1c", "lu", Some(9.95e-4)),
        ("ash219", "qr", None),
        ("lp_e226_transposed", "qr", None),
        ("lp_afiro", "qr", None),
    ] {
        let path = format!("../shared/matrices/{name}.mtx");
        assert_solves_by(name, &fs::read_to_string(project(&path)).expect(&path), method, rcond);
    }
}
