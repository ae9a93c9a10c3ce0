//! Octave's text files, in the forms that Octave 7's `save` writes.

use crate::*;

/// One variable. `body` has `|` for each line end.
fn saved(name: &str, kind: &str, body: &str) -> String {
    format!("# name: {name}\n# type: {kind}\n{}\n\n\n", body.replace('|', "\n"))
}

fn variable(name: &str) -> Options {
    let mut options = strict();
    options.variable = Some(name.into());
    options
}

#[test]
fn every_form_of_a_real_matrix_is_read_by_its_header() {
    let cycle = [[0., 0., 1.], [1., 0., 0.], [0., 1., 0.]];
    let shape = "# rows: 3|# columns: 3";
    for (kind, body) in [
        ("matrix", format!("{shape}| 0 0 1| 1 0 0| 0 1 0")),
        ("global bool matrix", format!("{shape}| 0 0 1| 1 0 0| 0 1 0")),
        ("int32 matrix", "# ndims: 2| 3 3| 0| 1| 0| 0| 0| 1| 1| 0| 0".into()),
        ("sparse matrix", format!("# nnz: 3|{shape}|2 1 1|3 2 1|1 3 1")),
        ("sparse bool matrix", format!("# nnz: 3|{shape}|2 1 1|3 2 1|1 3 1")),
        ("permutation matrix", "# size: 3|# orient: c|2|3|1".into()),
        ("permutation matrix", "# size: 3|# orient: r|3|1|2".into()),
    ] {
        let text = "# Created by Octave 7.3.0\n".to_owned() + &saved("A", kind, &body);
        assert_reads(&text, &cycle);
        assert_reads(text.replace('\n', "\r\n").replace('#', "%"), &cycle);
    }
    let diagonal = saved("D", "diagonal matrix", "# rows: 2|# columns: 3|4|5");
    assert_reads(diagonal, &[[4., 0., 0.], [0., 5., 0.]]);
    assert_reads(saved("x", "scalar", "3.5"), &[[3.5]]);
    assert_reads(saved("x", "bool", "1"), &[[1.]]);
    assert_reads(saved("x", "float scalar", "0.100000001"), &[[f64::from(0.1f32)]]);
    let found = "# name: index_value|# type: matrix|# rows: 1|# columns: 2| 2 3";
    assert_reads_with(saved("k", "lazy_index", found), &variable("k"), &[[2., 3.]]);
}

#[test]
fn a_range_is_a_row_that_ends_at_its_limit() {
    let range =
        |numbers| saved("r", "double_range", &format!("# base, limit, increment|{numbers}"));
    assert_reads(range("0 0.29999999999999999 0.10000000000000001"), &[[0., 0.1, 0.2, 0.3]]);
    assert_reads(range("5 0 -2"), &[[5., 3., 1.]]);
    assert_reads(range("7 2 0"), &[[7., 7.]]);
    assert_reads::<f64, 0>(range("1 0 1"), &[[]]);
    assert_refused(range("1 Inf 1"), 2, "no finite base");
}

#[test]
fn complex_variables_are_read() {
    let expected = [[c(1., 2.), c(0., 0.)], [c(0., 0.), c(3., -0.5)]];
    for (kind, body) in [
        ("complex matrix", "# rows: 2|# columns: 2| (1,2) (0,0)| (0,0) (3,-0.5)"),
        ("float complex diagonal matrix", "# rows: 2|# columns: 2|(1,2)|(3,-0.5)"),
        ("sparse complex matrix", "# nnz: 2|# rows: 2|# columns: 2|1 1 (1,2)|2 2 (3,-0.5)"),
    ] {
        assert_reads(saved("A", kind, body), &expected);
    }
}

#[test]
fn one_of_several_variables_must_be_named() {
    let [a, b] = [("A", " 1 2"), ("B", " 3 4")]
        .map(|(name, row)| saved(name, "matrix", &format!("# rows: 1|# columns: 2|{row}")));
    let both = format!("{a}{b}");
    assert_refused(&both, None, "holds 'A' and 'B'; name one with --variable");
    assert_reads_with(&both, &variable("A"), &[[1., 2.]]);
    assert_reads_with(&both, &variable("B"), &[[3., 4.]]);
    assert!(open(&both, &variable("C")).unwrap_err().cause().contains("only 'A' and 'B'"));
    assert!(open(a.repeat(2), &variable("A")).unwrap_err().cause().contains("more than once"));
}

#[test]
fn what_is_inside_a_cell_a_struct_or_a_string_is_no_variable() {
    let inner = saved("A", "scalar", "9");
    let cell = saved("c", "cell", &format!("# rows: 1|# columns: 2|{inner}{inner}"));
    let text = [
        saved("s", "scalar struct", &format!("# ndims: 2| 1 1|# length: 2|{cell}{inner}")),
        saved("t", "string", &format!("# elements: 1|# length: {}|{inner}", inner.len())),
        saved("A", "scalar", "2"),
        saved("f", "function handle", &format!("@<anonymous>|@() A|# length: 1|{inner}")),
    ]
    .concat();
    assert_reads(&text, &[[2.]]);
    assert!(open(&text, &variable("s")).unwrap_err().cause().contains("type 'scalar struct'"));
}

#[test]
fn a_long_variable_ends_where_the_next_begins() {
    let rows: String = (0..100_000).map(|i| format!("| {i} 0.5")).collect();
    let long = |name| saved(name, "matrix", &format!("# rows: 100000|# columns: 2{rows}"));
    let mut options = variable("B");
    options.threads = 2;
    let found = rows_of(&open(["A", "B", "C"].map(long).concat(), &options).unwrap()).unwrap();
    assert!(found.into_iter().eq((0..100_000).map(|i| vec![c(i.into(), 0.), c(0.5, 0.)])));
}

#[test]
fn a_variable_that_contradicts_its_header_is_refused() {
    let square = |kind, body| saved("A", kind, &format!("# rows: 2|# columns: 2|{body}"));
    assert_refused(square("matrix", " 1 2"), 7, "ends after 2 of 4");
    assert_refused(square("matrix", " 1 2 3| 4"), 5, "has 3 numbers");
    assert_refused(square("matrix", " 1 2| NA 4"), 6, "NaN");
    assert_refused(square("diagonal matrix", "1|2|3"), 4, "more follow");
    assert_refused(square("sparse matrix", "# nnz: 1|3 1 5"), 6, "'3' is no index of the 2×2");
    assert_refused(square("sparse matrix", "1 1 5"), 2, "'# nnz:'");
    assert_refused(saved("P", "permutation matrix", "# size: 2|# orient: c|1|1"), None, "1 twice");
    assert_refused(saved("N", "matrix", "# ndims: 3| 1 1 2| 1| 2"), 2, "'N' has 3 dimensions");
}

#[test]
fn comments_that_only_resemble_a_header_stay_comments() {
    assert_reads("# name: run 4\n# type: loads\n1 2\n", &[[1., 2.]]);
    assert_reads("# Created by Octave\n1 2\n", &[[1., 2.]]);
}
