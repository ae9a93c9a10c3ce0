//! Matrix Market. The first byte picks a banner, or leaves its words to the fuzzer.
#![no_main]

use tilerun_formats::{Options, Reader, Source};

libfuzzer_sys::fuzz_target!(|input: (u8, &[u8])| {
    let (choice, rest) = (usize::from(input.0), input.1);
    if let Ok(Ok(expected)) = str::from_utf8(rest).map(str::parse::<f64>) {
        check_rounding(rest, expected);
    }
    let mut banner = String::from("%%MatrixMarket ");
    if choice < 128 {
        let object = ["matrix", "vector"][choice & 1];
        let format = ["coordinate", "array"][choice >> 1 & 1];
        let field = ["real", "integer", "complex", "pattern"][choice >> 2 & 3];
        let symmetry = ["general", "symmetric", "skew-symmetric", "hermitian"][choice >> 4 & 3];
        banner += &format!("{object} {format} {field} {symmetry}\n");
    }
    let mut options = Options::default();
    options.finite = choice & 64 != 0;
    tilerun_formats_fuzz::check(&[banner.as_bytes(), rest].concat(), options);
});

/// A lone number must come out as the standard library reads it.
fn check_rounding(number: &[u8], expected: f64) {
    let file = [b"%%MatrixMarket vector array real general\n1\n", number].concat();
    let reader = Reader::open(Source::bytes("number", file), &Options::default()).unwrap();
    if expected.is_finite() {
        assert_eq!(reader.read_dense::<f64>().unwrap()[0].to_bits(), expected.to_bits());
    }
}
