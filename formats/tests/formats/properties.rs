//! Seeded properties: what is written is read back, and no damage makes a parser panic.

use crate::*;
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::{Config, RngSeed};
use tilerun_formats::{Delimiter, Element, Format, Shape, Symmetry, write_dense, write_sparse};

const FORMATS: [Format; 5] = [
    Format::MatrixMarket,
    Format::Npy,
    Format::Delimited(Delimiter::Comma),
    Format::Delimited(Delimiter::Tab),
    Format::Delimited(Delimiter::Space),
];

const OCTAVE: [&str; 4] = [
    "sparse complex matrix\n# nnz: 2\n# rows: 2\n# columns: 3\n1 1 (1,2)\n2 3 (3,4)",
    "diagonal matrix\n# rows: 3\n# columns: 2\n1\n2",
    "permutation matrix\n# size: 3\n# orient: c\n2\n3\n1",
    "int8 matrix\n# ndims: 2\n 1 2\n 5\n 6",
];

/// The number of rows, and the entries by columns.
fn matrix() -> impl Strategy<Value = (usize, Vec<Complex64>)> {
    use proptest::num::f64::{INFINITE, NEGATIVE, NORMAL, POSITIVE, SUBNORMAL, ZERO};
    let part = || {
        let any = POSITIVE | NEGATIVE | NORMAL | SUBNORMAL | ZERO | INFINITE;
        prop_oneof![
            any,
            (-9999..9999).prop_map(|n| f64::from(n) / 1000.0),
            (0..4).prop_map(f64::from)
        ]
    };
    let entry = move || (part(), part()).prop_map(|(re, im)| c(re, im));
    (1..6usize, 1..6usize)
        .prop_flat_map(move |(rows, cols)| (Just(rows), vec(entry(), rows * cols)))
}

fn written<T: Element>(format: Format, rows: usize, entries: &[T]) -> Vec<u8> {
    let mut bytes = Vec::new();
    let fetch = |i: usize, j: usize, piece: &mut [T]| {
        piece.copy_from_slice(&entries[i + j * rows..][..piece.len()])
    };
    write_dense(&mut bytes, format, Shape::Matrix(rows, entries.len() / rows), fetch).unwrap();
    bytes
}

fn assert_round_trip<T: Element>(format: Format, rows: usize, entries: &[Complex64]) {
    let entries: Vec<T> = entries.iter().map(|&value| T::narrow(value)).collect();
    let reader = open(written(format, rows, &entries), &Options::default()).unwrap();
    assert_eq!((reader.header().rows, reader.header().complex), (rows, T::IMAGINARY));
    let bits = |value: Complex64| (value.re.to_bits(), value.im.to_bits());
    let read: Vec<_> = reader.read_dense().unwrap().into_iter().map(bits).collect();
    assert_eq!(read, entries.iter().map(|value| bits(value.widen())).collect::<Vec<_>>());
}

proptest! {
    #![proptest_config(Config { rng_seed: RngSeed::Fixed(8), failure_persistence: None, ..Config::default() })]

    #[test]
    fn what_is_written_reads_back_to_the_same_bits((rows, entries) in matrix(), format in select(&FORMATS[..])) {
        assert_round_trip::<f32>(format, rows, &entries);
        assert_round_trip::<f64>(format, rows, &entries);
        assert_round_trip::<num_complex::Complex32>(format, rows, &entries);
        assert_round_trip::<Complex64>(format, rows, &entries);
    }

    #[test]
    fn decimals_round_as_in_the_standard_library(
        numbers in vec((any::<u64>(), 0..64u32, 0..24usize, prop_oneof![-5..5, -345..285]), 200),
    ) {
        let spell = |&(bits, shift, point, power): &(u64, u32, usize, i32)| {
            let digits = format!("{:01$}", bits >> shift, point + 1);
            let (whole, fraction) = digits.split_at(digits.len() - point);
            // Odd integers above 2^53 lie exactly between two doubles.
            let tie = ((1 << 53 | bits >> 11 | 1) << (shift % 8)).to_string();
            [format!("-{whole}.{fraction}e{power}"), format!("{}.{}E+{}", &tie[..1], &tie[1..], tie.len() - 1)]
        };
        let words: Vec<String> = numbers.iter().flat_map(spell).collect();
        let text = format!("%%MatrixMarket vector array real general\n400\n{}", words.join("\n"));
        for (word, value) in words.iter().zip(open(text, &strict()).unwrap().read_dense::<f64>().unwrap()) {
            prop_assert_eq!(value.to_bits(), word.parse::<f64>().unwrap().to_bits(), "{}", word);
        }
    }

    #[test]
    fn coordinate_files_sum_and_mirror(entries in vec((0..4usize, 0..4usize, -9..9), 0..20), skew: bool) {
        let below = entries.iter().filter(|(i, j, _)| i > j);
        let entries: Vec<_> = below.map(|&(i, j, value)| (i, j, f64::from(value))).collect();
        let mut expected = [[0.0; 4]; 4];
        for &(i, j, value) in &entries {
            expected[i][j] += value;
            expected[j][i] += if skew { -value } else { value };
        }
        let mut bytes = Vec::new();
        let symmetry = if skew { Symmetry::SkewSymmetric } else { Symmetry::Symmetric };
        write_sparse(&mut bytes, (4, 4), symmetry, &entries).unwrap();
        assert_reads(bytes, &expected);
    }

    #[test]
    fn any_dialect_is_read_rightly(
        hundredths in vec(prop::array::uniform3(-999_999..999_999), 2..6),
        (delimiter, mark) in select(&[(",", "."), (";", ","), (";", "."), ("\t", "."), ("\t", ","), ("  ", "."), (" ", ",")][..]),
        newline in select(&["\n", "\r\n", "\r", "\n\n"][..]),
        (quoted, title, header, labels) in any::<(bool, bool, bool, bool)>(),
    ) {
        let expected: Vec<_> = hundredths.iter().map(|row| row.map(|n| f64::from(n) / 100.0)).collect();
        let line = |label: &str, cells: [String; 3]| {
            let cells = labels.then(|| label.to_owned()).into_iter().chain(cells);
            let cells = cells.map(|cell| if quoted { format!("\"{cell}\"") } else { cell });
            cells.collect::<Vec<_>>().join(delimiter) + newline
        };
        let mut text = if title { format!("Loads, second try{newline}") } else { String::new() };
        if header {
            text += &line("name", ["x", "y", "z"].map(String::from));
        }
        for (i, row) in expected.iter().enumerate() {
            text += &line(&format!("r{i}"), row.map(|value| value.to_string().replace('.', mark)));
        }
        assert_reads(text, &expected);
    }

    #[test]
    fn damage_gives_an_error_or_entries_in_range(
        (rows, entries) in matrix(),
        edits in vec((any::<Index>(), select(&b"019 ,;.\n\r\t\"#%()+-ej[]\0\xFF"[..])), 1..4),
        cut: Option<Index>,
    ) {
        let octave = OCTAVE.map(|text| format!("# name: A\n# type: {text}\n").into_bytes());
        for mut bytes in FORMATS.map(|format| written(format, rows, &entries)).into_iter().chain(octave) {
            edits.iter().for_each(|(at, byte)| *at.get_mut(&mut bytes) = *byte);
            bytes.truncate(cut.map_or(usize::MAX, |cut| cut.index(bytes.len())));
            let outcome = open(&bytes, &Options::default()).and_then(|reader| {
                let (rows, cols) = (reader.header().rows, reader.header().cols);
                reader.read::<Complex64>(|run| assert!(run.entries().all(|(i, j, _)| i < rows && j < cols)))
            });
            prop_assert!(outcome.err().is_none_or(|error| error.file() == "a" && !error.cause().is_empty()));
        }
    }
}
