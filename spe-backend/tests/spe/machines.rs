//! Machines as data.

use tilerun_spe_backend::{Builder, Machine};

#[test]
fn the_built_in_machines_have_their_spes() {
    let spes = Machine::NAMES.iter().map(|name| Machine::named(name).unwrap().spes());
    assert_eq!(spes.collect::<Vec<_>>(), [6, 8, 16, 16]);
}

#[test]
fn a_description_changes_its_base() {
    let described: Machine =
        "# Faster in f64.\r\nbase = qs20\r\n\r\nprocessor = powerxcell8i\r\nf64_gemm_us=42.6 # µs"
            .parse()
            .unwrap();
    assert_eq!(described, Machine::named("qs22").unwrap());
    assert_eq!("".parse::<Machine>(), Machine::named("cell"));
}

#[test]
fn a_bad_description_names_the_line_and_the_cause() {
    for (text, message) in [
        ("\nchip = 2", "line 2: a machine has no setting `chip`"),
        ("version = 2", "line 1: the description has version 2, and this tilerun reads version 1"),
        ("processor = ps3", "line 1: `processor` takes cell or powerxcell8i, not `ps3`"),
        ("chips 2", "line 1: expected `key = value`, found `chips 2`"),
        ("chips = 1.5", "line 1: `chips` takes a whole number from 1 to 16, not `1.5`"),
        ("clock_ghz = nan", "line 1: `clock_ghz` takes a number from 0.001 to 1000000, not `nan`"),
        ("chips = 2\nbase = ps3", "line 2: `base` must be the first setting"),
        (
            "kernel.fft = 9",
            "line 1: `kernel.fft` takes two numbers: microseconds, and flops over 64³",
        ),
        (
            "base = ps2",
            "line 1: no machine is called `ps2`; the built-in ones are ps3, cell, qs20, qs22",
        ),
    ] {
        assert_eq!(text.parse::<Machine>().unwrap_err().to_string(), message);
    }
}

#[test]
fn a_machine_without_spes_or_room_is_refused() {
    let error = |builder: Builder| builder.build().unwrap_err().to_string();
    for spes in [0, 9] {
        let message = format!("cannot use {spes} SPEs: the machine has from 1 to 8 to give");
        assert_eq!(error(Builder::new(Machine::default()).spes(spes)), message);
    }
    assert_eq!(
        error(Builder::new(Machine::default().with_setting("reserve_kib", 256).unwrap())),
        "`reserve_kib` is 256, which leaves nothing of a local store of 256 KiB"
    );
}

#[test]
fn a_description_of_version_1_still_opens() {
    let machine: Machine = include_str!("version-1.machine").parse().unwrap();
    assert_eq!((machine.spes(), machine.data_bytes()), (12, (512 - 64) * 1024));
}
