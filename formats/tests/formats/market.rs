//! Matrix Market.

use crate::*;
use std::cmp::Ordering;
use std::path::Path;

fn file(kind: &str, body: &str) -> String {
    format!("%%MatrixMarket matrix {kind}\n{body}")
}

#[test]
fn arrays_are_stored_by_columns() {
    assert_reads(
        file("array integer general", "2 3\n1\n2\n3\n4\n5\n6\n"),
        &[[1., 3., 5.], [2., 4., 6.]],
    );
}

#[test]
fn a_stored_triangle_is_mirrored_by_its_symmetry() {
    assert_reads(file("array real symmetric", "2 2\n1\n2\n3"), &[[1., 2.], [2., 3.]]);
    let skew = [[0., -1., -2.], [1., 0., -3.], [2., 3., 0.]];
    assert_reads(file("array real skew-symmetric", "3 3\n1\n2\n3"), &skew);
    assert_reads(file("coordinate real skew-symmetric", "3 3 3\n2 1 1\n1 3 -2\n3 2 3"), &skew);
    let hermitian = [[c(1., 0.), c(2., -3.)], [c(2., 3.), c(4., 0.)]];
    assert_reads(file("array complex hermitian", "2 2\n1 0\n2 3\n4 0"), &hermitian);
    assert_reads(
        file("coordinate complex hermitian", "2 2 3\n1 1 1 0\n1 2 2 -3\n2 2 4 0"),
        &hermitian,
    );
    let symmetric = [[c(0., 1.), c(2., 3.)], [c(2., 3.), c(0., 0.)]];
    assert_reads(file("coordinate complex symmetric", "2 2 2\n1 1 0 1\n2 1 2 3"), &symmetric);
    assert_reads(file("coordinate pattern symmetric", "2 2 1\n2 1"), &[[0., 1.], [1., 0.]]);
}

#[test]
fn repeated_entries_add_up() {
    let text = "%%MatrixMarket vector coordinate real general\n3 3\n3 1\n1 5\n3 2\n";
    assert_reads(text, &[[5.], [0.], [3.]]);
    let triplets = open(text, &strict()).unwrap().read_triplets();
    assert_eq!(triplets, Ok(vec![(0, 0, 5.0), (2, 0, 3.0)]));
}

#[test]
fn loose_spelling_is_accepted() {
    let text = "\u{FEFF}\r\n  %matrixmarket MATRIX\tCoordinate Real General\r\n%\r\n\r\n 2 2 3 \r\n\
                1\t1\t+1.5\r\n% note\r\n\r\n2 2 1.0D+03 % note\r\n2.0e0 1 \u{2212}.5";
    assert_reads(text, &[[1.5, 0.], [-0.5, 1000.]]);
    assert_reads(text.replace("\r\n", "\r"), &[[1.5, 0.], [-0.5, 1000.]]);
}

#[test]
fn faults_are_refused_with_their_line() {
    let general = |body| file("coordinate real general", body);
    assert_refused(general("% only\n"), 2, "no size line");
    assert_refused(general("2 2\n"), 2, "'rows columns entries'");
    assert_refused(general("2 2 2\n1 1 1\n"), 3, "ends after 1 of 2 entries");
    assert_refused(general("2 2 2\n1 1 1\n2 2"), 4, "seems truncated");
    assert_refused(general("2 2 1\n1 1 1\n\n%\n2 2 1\n"), 6, "an extra entry");
    assert_refused(general("2 2 1\n3 1 1\n"), 3, "row 3 is outside the 2×2 matrix");
    assert_refused(general("2 2 1\n1 0 1\n"), 3, "counts from 1");
    assert_refused(general("2 2 1\n1 -1 1\n"), 3, "not a column index");
    assert_refused(general("2 2 1\n1 1 1 0\n"), 3, "too many");
    assert_refused(general("2 2 1\n1 1 1,500\n"), 3, "'1,500' is not a number");
    assert_refused(general("2 2 1\n1 1 NaN\n"), 3, "NaN");
    assert_refused(general("2 2 1\n1 1 -inf\n"), 3, "infinite");
    assert_refused(general("2 2 1\n1 1 1e999\n"), 3, "too large");
    assert_refused(file("array real general", "2 2\n1 2\n3 4\n"), 3, "too many");
    assert_refused(file("array quaternion general", ""), 1, "'quaternion'");
    assert_refused(file("array real", ""), 1, "symmetry");
}

#[test]
fn entries_that_contradict_the_symmetry_are_refused() {
    assert_refused(
        file("coordinate real skew-symmetric", "2 2 1\n2 2 1\n"),
        3,
        "(2, 2) must be zero",
    );
    assert_refused(
        file("array complex hermitian", "2 2\n1 0\n2 3\n4 1\n"),
        5,
        "(2, 2) must be real",
    );
    assert_refused(
        file("coordinate real symmetric", "2 2 2\n2 1 5\n1 2 5\n"),
        4,
        "both (1, 2) and (2, 1)",
    );
    assert_refused(file("array real symmetric", "2 3\n"), 2, "square");
}

#[test]
fn a_value_that_overflows_the_type_is_refused() {
    let reader = open(file("array real general", "1 1\n1e300\n"), &strict()).unwrap();
    assert_eq!(
        reader.read_dense::<f32>().unwrap_err().to_string(),
        "a:3: 1e300 is too large for single precision"
    );
}

#[test]
fn threads_keep_the_order_and_the_line_numbers() {
    let count = 300_000;
    let body: String = (0..count).map(|k| format!("{k}\r\n")).collect();
    let text = file("array real general", &format!("500 600\n{body}"));
    for threads in [1, 3] {
        let mut options = strict();
        options.threads = threads;
        let read = |text: &str| open(text, &options).unwrap().read_dense::<f64>();
        assert!(read(&text).unwrap().into_iter().eq((0..count).map(f64::from)));
        assert_eq!(read(&text.replace("\n250000\r", "\nx\r")).unwrap_err().line(), Some(250_003));
    }
}

/// The entry of a matrix with this field and symmetry. Its general form is not symmetric.
fn entry(field: &str, symmetry: &str, i: usize, j: usize) -> Complex64 {
    let (row, col) = if symmetry == "general" { (i, j) } else { (i.max(j), i.min(j)) };
    let k = (10 * row + col + 1) as f64;
    let stored = match field {
        _ if (row + 2 * col) % 4 == 3 => c(0., 0.),
        "pattern" => c(1., 0.),
        "integer" => c(-k, 0.),
        "real" => c(k / 8., 0.),
        _ => c(k / 8., -k),
    };
    match (symmetry, i.cmp(&j)) {
        ("skew-symmetric", Ordering::Equal) => c(0., 0.),
        ("skew-symmetric", Ordering::Less) => -stored,
        ("hermitian", Ordering::Equal) => c(stored.re, 0.),
        ("hermitian", Ordering::Less) => stored.conj(),
        _ => stored,
    }
}

/// A file that holds the part of `matrix` which its symmetry stores.
fn file_of(matrix: &[Vec<Complex64>], [format, field, symmetry]: [&str; 3]) -> String {
    let (n, sparse) = (matrix.len(), format == "coordinate");
    let first_row = |j| match symmetry {
        "general" => 0,
        "skew-symmetric" => j + 1,
        _ => j,
    };
    let line = |(i, j): (usize, usize)| {
        let Complex64 { re, im } = matrix[i][j];
        let place = if sparse { format!("{} {} ", i + 1, j + 1) } else { String::new() };
        match field {
            "pattern" => format!("{place}\n"),
            "complex" => format!("{place}{re} {im}\n"),
            _ => format!("{place}{re}\n"),
        }
    };
    let stored = (0..n).flat_map(|j| (first_row(j)..n).map(move |i| (i, j)));
    let lines: Vec<_> =
        stored.filter(|&(i, j)| !sparse || matrix[i][j] != c(0., 0.)).map(line).collect();
    let count = if sparse { lines.len().to_string() } else { String::new() };
    file(&format!("{format} {field} {symmetry}"), &format!("{n} {n} {count}\n{}", lines.concat()))
}

#[test]
fn every_kind_of_file_holds_its_matrix_as_its_general_twin_does() {
    let all = ["general", "symmetric", "skew-symmetric", "hermitian"];
    let both = ["coordinate", "array"];
    for (field, symmetries, formats) in [
        ("pattern", &all[..2], &both[..1]),
        ("integer", &all[..3], &both[..]),
        ("real", &all[..3], &both[..]),
        ("complex", &all[..], &both[..]),
    ] {
        for symmetry in symmetries {
            let row = |i| (0..5).map(|j| entry(field, symmetry, i, j)).collect();
            let matrix: Vec<Vec<_>> = (0..5).map(row).collect();
            for format in formats {
                for declared in [symmetry, "general"] {
                    let text = file_of(&matrix, [format, field, declared]);
                    let found = open(&text, &strict()).and_then(|reader| rows_of(&reader));
                    assert_eq!(found.as_ref(), Ok(&matrix), "{text}");
                }
            }
        }
    }
}

#[test]
#[ignore = "needs ../shared"]
fn public_test_files_agree_with_their_twins() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../shared/matrix-market");
    let files = folder.read_dir().expect("../shared/matrix-market");
    let mut compared = 0;
    let read = |name: &str| {
        rows_of(&open(std::fs::read(folder.join(name)).unwrap(), &strict()).unwrap()).unwrap()
    };
    for name in files.map(|file| file.unwrap().file_name().into_string().unwrap()) {
        let Some(stem) = name.strip_suffix(".mtx") else { continue };
        let matrix = read(&name);
        let twin = match stem.strip_suffix("_general") {
            Some(stem) => stem,
            None if stem.contains("nist_ex1") => "nist_ex1",
            None if stem.contains("eye3") => "eye3",
            None if stem.starts_with("vector") => "vector_array",
            None => continue,
        };
        assert_eq!(matrix, read(&format!("{twin}.mtx")), "{name}");
        compared += usize::from(stem != twin);
    }
    assert!(compared > 0, "no file has a twin");
}

#[test]
fn a_skew_symmetric_file_is_written_without_a_diagonal() {
    let written = |diagonal: f64| {
        let (mut text, skew) = (Vec::new(), tilerun_formats::Symmetry::SkewSymmetric);
        tilerun_formats::write_sparse(&mut text, (2, 2), skew, &[(0, 0, diagonal), (1, 0, 3.0)])
            .map(|()| text)
    };
    assert!(written(0.0).unwrap().ends_with(b"skew-symmetric\n2 2 1\n2 1 3.0\n"));
    assert!(written(1.0).unwrap_err().to_string().contains("stores no entry (0, 0)"));
}
