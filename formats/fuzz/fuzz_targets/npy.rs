//! NumPy's `.npy`, after its signature.
#![no_main]

libfuzzer_sys::fuzz_target!(|rest: &[u8]| {
    let mut options = tilerun_formats::Options::default();
    options.finite = rest.get(1).is_some_and(|minor_version| minor_version & 1 == 1);
    tilerun_formats_fuzz::check(&[b"\x93NUMPY", rest].concat(), options);
});
