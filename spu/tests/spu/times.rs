//! Modelled times against published ones, which are at 3.2 GHz.

use tilerun_spu::{Chip, Kernel};

fn microseconds(name: &str, chip: Chip) -> f64 {
    Kernel::named(name).unwrap().program(chip).profile().cycles as f64 / 3200.0
}

#[test]
fn the_published_blocks_take_the_published_times() {
    for (name, measured) in [("published-ab", 20.56), ("published-abt", 21.80)] {
        let modelled = microseconds(name, Chip::Cell);
        assert!((modelled / measured - 1.0).abs() < 0.01, "{name} takes {modelled} µs");
    }
}

#[test]
fn each_kernel_lies_between_its_arithmetic_and_the_published_time() {
    let cube = 64.0_f64.powi(3);
    for (name, chip, least_cycles, most) in [
        ("sgemm", Chip::Cell, cube / 4.0, 20.9),
        ("sgemm-nn", Chip::Cell, cube / 4.0, 20.9),
        ("dgemm", Chip::Cell, 7.0 * cube / 2.0, 303.0),
        ("dgemm", Chip::PowerXCell8i, cube / 2.0, 42.6),
        ("ssyrk", Chip::Cell, cube / 8.0, 13.0),
        ("strsm", Chip::Cell, cube / 8.0, 16.0),
        ("spotrf", Chip::Cell, cube / 24.0, 14.0),
        ("ssrfb", Chip::Cell, cube / 2.0, 47.0),
    ] {
        let time = microseconds(name, chip);
        assert!((least_cycles / 3200.0..=most).contains(&time), "{name} takes {time} µs");
    }
}

#[test]
fn the_listing_accounts_for_every_cycle() {
    let program = Kernel::Potrf.program(Chip::Cell);
    let (listing, profile) = (program.to_string(), program.profile());
    let column = |range: std::ops::Range<usize>| -> u64 {
        listing.lines().skip(1).map(|line| line[range.clone()].trim().parse::<u64>().unwrap()).sum()
    };
    let (runs, stalls, last_return) = (column(34..40), column(41..48), 18);
    assert_eq!(runs - profile.dual_cycles + stalls + last_return, profile.cycles);
    assert_eq!(stalls + last_return, profile.stall_cycles);
}
