//! Delimited and Octave's text, and the detection of formats. The first byte picks the options.
#![no_main]

use tilerun_formats::{Decimal, Delimiter, Options};

libfuzzer_sys::fuzz_target!(|input: (u8, &[u8])| {
    let (choice, text) = (usize::from(input.0), input.1);
    let mut options = Options::default();
    let delimiters = [Delimiter::Comma, Delimiter::Tab, Delimiter::Space];
    options.delimiter = delimiters.get(choice & 3).copied();
    options.decimal = [Decimal::Point, Decimal::Comma].get(choice >> 2 & 3).copied();
    options.row_labels = [true, false].get(choice >> 4 & 3).copied();
    options.skip_rows = (choice & 64 == 0).then_some(1);
    options.expect_decimal_commas = choice & 128 == 0;
    tilerun_formats_fuzz::check(text, options);
});
