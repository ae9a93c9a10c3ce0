//! Delimited text.

use crate::*;
use tilerun_formats::{Decimal, Delimiter};

const CLEAN: [[f64; 2]; 2] = [[1.5, -2.0], [3.0, 4000.25]];

fn notes(text: &str) -> String {
    open(text, &strict()).unwrap().header().notes.join("; ")
}

#[test]
fn every_dialect_gives_the_same_matrix() {
    for text in [
        "1.5,-2\n3,4000.25",
        "1.5, -2,\r\n3, 4000.25,\r\n,,\r\n",
        "1.5\t-2\r3\t4000.25\r",
        "   1.5    -2\n\n \t3 \t 4.00025D+03  \n",
        "1,5;-2\n3;4000,25\n",
        "1,5;-2\n3;4.000,25\n",
        "1,5;\u{2212}2\n3;4\u{A0}000,25\n",
        "1,5\t-2\n3\t4000,25\n",
        "1,5 -2\n3 4000,25\n",
        "1.5;-2\n3;4000.25\n",
        "1.5|-2\n3|4000.25\n",
        "\"1.5\",\"-2\"\n\"3\",\"4,000.25\"\n",
        "\"1,5\",-2\n3,\"4000,25\"\n",
        "sep=;\n1.5;-2\n3;4000.25\n",
        "# made today\n1.5,-2 # first\n% more\n3,4000.25\n",
        "```csv\n1.5,-2\n3,4000.25\n```\n",
        "[[ 1.5 -2. ]\n [ 3.  4000.25]]\n",
        "[[1.5, -2],\n [3, 4000.25]]\n",
    ] {
        assert_reads(text, &CLEAN);
    }
}

#[test]
fn titles_headers_and_labels_are_skipped_with_a_note() {
    for text in [
        "x,y\n1.5,-2\n3,4000.25\n",
        "Run 3 of 2024\n\nx,y\nmm,kg\n1.5,-2\n3,4000.25\n",
        "Stiffness matrix 2\n1.5 -2\n3 4000.25\n",
        "Exported,2024-01-01\nVersion,3\n\nname,x,y\nrow 1,1.5,-2\nrow 2,3,4000.25\n",
        "a\t1.5\t-2\n\"b\tc\"\t3\t4000.25\n",
        "2024-01-01,1.5,-2\n2024-01-02,3,4000.25\n",
        ",0,1\n0,1.5,-2\n1,3,4000.25\n",
        "     0    1\n0  1.5   -2\n1    3  4000.25\n",
        ",x,y\n10,1.5,-2\n20,3,4000.25\n",
        "id;x;y\n7;1,5;-2\n9;3;4000,25\n",
        "\"\",\"V1\",\"V2\"\n\"1\",1.5,-2\n\"2\",3,4000.25\n",
        "\"V1\" \"V2\"\n\"1\" 1.5 -2\n\"2\" 3 4000.25\n",
        "name,2020,2021\n1st,1.5,-2\nlast,3,4000.25\n",
        ",2020,2021\na,1.5,-2\nb,3,4000.25\n",
        ",,\n,1.5,-2\n,3,4000.25\n",
    ] {
        assert_reads(text, &CLEAN);
        assert!(notes(text).contains("skipped"), "{text:?}");
    }
    assert!(notes("1,\n3,\n").contains("the matrix is 2×1"));
    assert_eq!(notes("1.5,-2\n3,4000.25\n"), "");
}

#[test]
fn encodings_do_not_matter() {
    let text = "Größe\ty\n1.5\t-2\n3\t4000.25\n";
    let units = || text.encode_utf16();
    assert_reads(format!("\u{FEFF}{text}"), &CLEAN);
    assert_reads(
        [0xFEFF].into_iter().chain(units()).flat_map(u16::to_le_bytes).collect::<Vec<_>>(),
        &CLEAN,
    );
    assert_reads(
        [0xFEFF].into_iter().chain(units()).flat_map(u16::to_be_bytes).collect::<Vec<_>>(),
        &CLEAN,
    );
    assert_reads(units().flat_map(u16::to_le_bytes).collect::<Vec<_>>(), &CLEAN);
    assert_reads(b"Gr\xF6\xDFe;y\n1,5;-2\n3;4\xA0000,25\n", &CLEAN);
    assert_reads(b"\x83\x7C\x83\x93,y\n1.5,-2\n3,4000.25\n", &CLEAN);
}

#[test]
fn complex_numbers_are_read_as_numpy_and_matlab_print_them() {
    for text in [
        " (1.0e+00+2.0e+00j)  (3.0e+00-4.0e-01j)\n (5+0j) (0+-6j)\n",
        "1+2i,3-0.4i\n5,-6i\n",
        "   1.0000 + 2.0000i   3.0000 - 0.4000i\n   5.0000 + 0.0000i   0.0000 - 6.0000i\n",
        "[[1. +2.j  3.-0.4j]\n [5. +0.j  0. -6.j]]\n",
        "1+2j 3-0.4j\n5 -6j\n",
        "1+2i;3-0,4i\n5;-6i\n",
    ] {
        assert_reads(text, &[[c(1., 2.), c(3., -0.4)], [c(5., 0.), c(0., -6.)]]);
    }
}

#[test]
fn a_mistake_is_never_skipped_as_a_header_or_a_label() {
    assert_refused("n/a,2\n3,4\n5,6\n", 1, "'n/a' is not a number");
    assert_refused("about 1,2\n3,4\n", 1, "'about 1' is not a number");
    assert_refused("1,x\n\n3,4\n", 1, "column 2: 'x'");
    assert_refused("#DIV/0!,2\n3,4\n", 1, "'#DIV/0!'");
    assert_refused("1 kg,2\n3 kg,4\n", 1, "'1 kg'");
    assert_refused(",2\n3,4\n", 1, "empty");
    assert_refused(",0\n3,4\n", 1, "empty");
    assert_refused("1,\n3,4\n", 1, "empty");
    assert_refused("about 1.5\n2\n3\n", 1, "'about'");
    assert_refused("k,x,y\na,about 1,2\nb,3,4\n", 2, "'about 1'");
    assert_refused("1.5x\n2\n3\n", 1, "'1.5x'");
    assert_refused("a,1\nb,2,3\nc,4,5\n", 2, "ragged");
    assert_refused("x,y,z\n1,2,\n3,4,\n", 2, "column 3: the cell is empty");
}

#[test]
fn faults_are_refused_with_their_line() {
    assert_refused("", None, "empty");
    assert_refused("x,y\n", 1, "no row of numbers");
    assert_refused("1,2,3\n4,5\n", 2, "it has 2 values, but the row on line 1 has 3");
    assert_refused("1 2\n3 4 5\n", 2, "ragged");
    assert_refused("1\t2\t3\n4\t\t6\n", 2, "column 2: the cell is empty");
    assert_refused("1,2\n3,(4)\n", 2, "'(4)'");
    assert_refused("1,2\n3,4-\n", 2, "'4-'");
    assert_refused("1,2\n3,nan\n", 2, "NaN");
    assert_refused("1,2\nInf,4\n", 2, "infinite");
    assert_refused("a,1,2\nb,3,4\nTotal,4,6\n", 3, "totals");
    assert_refused("1.5;2\n3;4,5\n", 2, "decimal comma");
    assert_refused("   1.0e+03 *\n\n 1.5 2\n 3 4\n", 1, "scales");
    assert_refused("[[1. 2.\n  3. 4.]]\n", 1, "not a number");
}

#[test]
fn an_ambiguous_file_names_the_flag_that_settles_it() {
    let with = |change: fn(&mut Options)| {
        let mut options = strict();
        change(&mut options);
        options
    };
    assert_refused("1,234\t2\n", 1, "--decimal");
    assert_reads_with("1,234\t2\n", &with(|o| o.decimal = Some(Decimal::Point)), &[[1234., 2.]]);
    assert_reads_with("1,234\t2\n", &with(|o| o.decimal = Some(Decimal::Comma)), &[[1.234, 2.]]);
    assert_refused("1;2\n3;1.234\n", 2, "--decimal");

    assert_refused("1,05\n2,5\n", 1, "--decimal comma");
    assert_refused("1,5\n2\n", 2, "--decimal comma");
    assert_reads_with("1,5\n2\n", &with(|o| o.decimal = Some(Decimal::Comma)), &[[1.5], [2.]]);
    assert_reads_with("1,5\n2\n", &with(|o| o.expect_decimal_commas = true), &[[1.5], [2.]]);
    assert_reads_with("1,05\n", &with(|o| o.delimiter = Some(Delimiter::Comma)), &[[1., 5.]]);

    let pandas = "0,1\n1.5,-2\n3,4000.25\n";
    assert_refused(pandas, 1, "--skip-rows 1");
    assert_reads_with(pandas, &with(|o| o.skip_rows = Some(1)), &CLEAN);

    let counted = "k,a,b,c\n1,5,0,0\n2,0,5,0\n3,0,0,5\n";
    assert_refused(counted, 2, "--row-labels");
    let diagonal = [[5., 0., 0.], [0., 5., 0.], [0., 0., 5.]];
    assert_reads_with(counted, &with(|o| o.row_labels = Some(true)), &diagonal);

    assert_refused("3 3 3\n1 1 1.5\n2 2 1\n3 3 1\n", 1, "banner");
}

#[test]
fn a_late_line_settles_the_decimal_mark_and_the_field() {
    let text = "1,250\t2\n".repeat(50_000) + "0,5\t1i\n";
    let mut options = strict();
    options.threads = 2;
    let rows = rows_of(&open(text, &options).unwrap()).unwrap();
    assert_eq!(rows.len(), 50_001);
    assert_eq!((rows[0][0], rows[50_000][1]), (c(1.25, 0.), c(0., 1.)));
}

#[test]
fn fortran_may_leave_the_letter_out_of_a_long_exponent() {
    assert_reads(" 0.2000000E+01 0.3000000-129\n -.5+200 1.0Q+00\n", &[[2., 3e-130], [-5e199, 1.]]);
    assert_reads("%%MatrixMarket matrix array real general\n1 1\n0.3-129\n", &[[3e-130]]);
    assert_reads("1.5+100i\n", &[[c(1.5, 100.)]]);
    for cell in ["3-129", "0.3-12", "0.3-1290", "0.3-012", "0.3E1-129"] {
        assert_refused(format!("1,2\n3,{cell}\n"), 2, "is not a number");
    }
}

#[test]
fn the_row_names_of_r_may_have_any_value() {
    for [a, b] in [
        ["2", "4"],
        ["3", "3.1"],
        ["-1.5", "1e3"],
        ["7", "x"],
        ["10 kg", "NA"],
        ["a # b", "say \\\"1\\\" 2"],
    ] {
        for (header, delimiter) in [
            ("\"x\" \"y\"\n", " "),
            ("\"1\" \"2\"\n", " "),
            ("", " "),
            ("\"x\"\t\"y\"\n", "\t"),
            ("\"\",\"x\",\"y\"\n", ","),
            ("\"\",\"2020\",\"2021\"\n", ","),
        ] {
            let rows = format!("\"{a}\"|1.5|-2\n\"{b}\"|3|4000.25\n").replace('|', delimiter);
            assert_reads(header.to_owned() + &rows, &CLEAN);
        }
    }
    for [a, b] in [["", "x"], ["name", "x"], ["1,5", "2,5"]] {
        assert_reads(format!("\"x\" \"y\"\n\"{a}\" 1.5 -2\n\"{b}\" 3 4000.25\n"), &CLEAN);
    }
    // Without quotes, only the header tells.
    for header in ["a b", "V1 V2"] {
        assert_reads(format!("{header}\n4 1.5 -2\n2 3 4000.25\n"), &CLEAN);
    }
    assert_reads("height,weight\n4,1.5,-2\nx,3,4000.25\n", &CLEAN);
    assert_refused("height weight\n4 1.5 -2\n2 3 4000.25\n", 2, "--row-labels yes or");
    for title in ["Stiffness matrix", "Matrix A", "A =", "a b\n"] {
        assert_reads(format!("{title}\n4 1 0\n1 3 1\n"), &[[4., 1., 0.], [1., 3., 1.]]);
    }
    assert_reads("\"1,5\",-2\n\"3,0\",4000\n", &[[1.5, -2.], [3., 4000.]]);
}

#[test]
fn skipped_lines_still_show_the_labels() {
    let mut options = strict();
    options.skip_rows = Some(1);
    for text in [
        ",0,1\n0,1.5,-2\n1,3,4000.25\n",
        "id,x,y\n7,1.5,-2\n9,3,4000.25\n",
        "1,2,3,4\n,0,1\n5,1.5,-2\n2,3,4000.25\n",
        "sep=;\n1.5;-2\n3;4000.25\n",
        "0,1\n1.5,-2\n3,4000.25\n",
    ] {
        assert_reads_with(text, &options, &CLEAN);
    }
    let notes = open("6.5\n7\n", &options).unwrap().header().notes.concat();
    assert!(notes.contains("skipped line 1, '6.5', a row of numbers"), "{notes}");
}

#[test]
fn a_text_column_is_named_and_no_advice_drops_a_number() {
    for (text, cause) in [
        ("x,group,y\n1,a,2\n3,b,4\n", "column 2, 'group', holds text"),
        ("1,2,setosa\n3,4,setosa\n", "column 3 holds text"),
        ("1,2,setosa\n", "column 3 holds text"),
        ("\"x\" \"f\"\n\"1\" 5 \"a\"\n\"2\" 6 \"b\"\n", "column 3, 'f', holds text"),
        ("who,town,job,age\nann,Ely,vet,34\nbo,Rye,cook,41\n", "column 2, 'town', holds text"),
        ("x,flag\n1,True\n2,False\n", "column 2, 'flag', holds text"),
        ("n/a,2\n3,4\n5,6\n", "'n/a' is not a number"),
        ("NA,NA\n3,4\n5,6\n", "'NA' is not a number"),
        ("1\t2\t3\n4\t\t6\n", "the cell is empty"),
    ] {
        let error = open(text, &strict()).unwrap_err();
        assert!(error.cause().contains(cause) && !error.cause().contains("--"), "{error}");
    }
    assert_refused("1st,2nd\n1,2\n3,4\n", 1, "if the line is a header, pass --skip-rows 1");
    assert_refused(
        "1st,5\n2nd,6\n",
        1,
        "column 1 holds text: if those are labels, pass --row-labels",
    );
    assert_refused("1\t\t2\n300\t4\n", 1, "--delimiter space");
}
