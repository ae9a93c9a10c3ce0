//! Matrix Market. The first byte picks a banner, or leaves its words to the fuzzer.
#![no_main]

libfuzzer_sys::fuzz_target!(|input: (u8, &[u8])| {
    let (choice, rest) = (usize::from(input.0), input.1);
    let mut banner = String::from("%%MatrixMarket ");
    if choice < 128 {
        let object = ["matrix", "vector"][choice & 1];
        let format = ["coordinate", "array"][choice >> 1 & 1];
        let field = ["real", "integer", "complex", "pattern"][choice >> 2 & 3];
        let symmetry = ["general", "symmetric", "skew-symmetric", "hermitian"][choice >> 4 & 3];
        banner += &format!("{object} {format} {field} {symmetry}\n");
    }
    let mut options = tilerun_formats::Options::default();
    options.finite = choice & 64 != 0;
    tilerun_formats_fuzz::check(&[banner.as_bytes(), rest].concat(), options);
});
