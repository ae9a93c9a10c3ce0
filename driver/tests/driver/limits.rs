//! Work that needs more memory than there is ends with status 2.

use crate::*;
use flate2::{Compression, write::GzEncoder};

/// Runs on one thread, with `ulimit -v` at this many megabytes.
#[cfg(target_os = "linux")]
fn within(megabytes: f64, arguments: &str) -> Outcome {
    let script =
        format!("ulimit -v {:.0}; exec \"$0\" {arguments} --threads 1", megabytes * 1e6 / 1024.0);
    Command::new("sh").args(["-c", &script, env!("CARGO_BIN_EXE_tilerun")]).output().unwrap().into()
}

/// The megabytes that the program maps before it has a matrix.
#[cfg(target_os = "linux")]
fn idle() -> f64 {
    let info: Value =
        serde_json::from_str(&within(1000.0, "info --json").succeeds().stdout).unwrap();
    1000.0 - number(&info, "memory_bytes") / 1e6
}

/// The megabytes that a refusal asks for.
#[cfg(target_os = "linux")]
fn stated(refusal: Outcome) -> f64 {
    let need = refusal.stderr.split_once("needs ").and_then(|(_, it)| it.split_once(" MB"));
    let need = need.expect(&refusal.stderr).0.parse().unwrap();
    refusal.fails(2, "is available");
    need
}

#[cfg(target_os = "linux")]
#[test]
fn the_memory_that_a_refusal_states_is_enough() {
    let idle = idle();
    for command in [
        "svd --random 400000x2",
        "svd --random 2x400000",
        "svd --random 200000x2 --left /dev/null --format npy",
        "svd --random 2x200000 --left /dev/null --format npy",
        "svd --random 700 --left /dev/null --format npy",
        "eig --random 1000",
        "eig --random 800 --vectors /dev/null --format npy",
        "solve --random 300000x1",
        "solve --random 1x300000",
        "solve --random 4000x3 --tile-size 1",
        "factor qr --random 100000x17",
        "solve --random 700 --method svd",
        "solve --random 200000x2 --method svd --tolerance 1e-3",
        "solve --random 2x200000 --method svd",
        "solve --random 700x800 --method pivoted-qr",
        "solve --random 200000x2 --method pivoted-qr",
        "solve --random 2x200000 --method pivoted-qr --tolerance 1e-3",
    ] {
        within(idle + stated(within(idle + 8.0, command)) + 1.0, command).succeeds();
    }
}

#[cfg(target_os = "linux")]
#[test]
fn the_copies_that_qr_makes_for_light_rows_are_counted() {
    let entry = |i: usize| format!("{i} {i} {}\n", if i == 1 { 1e20 } else { 1.0 });
    let entries: String = (1..=1000).map(entry).collect();
    let header = "%%MatrixMarket matrix coordinate real general\n1000 1000 1000\n";
    let (folder, idle) = (Folder::with(&[("a.mtx", &format!("{header}{entries}"))]), idle());
    let command = &format!("solve {} --method qr", folder.path("a.mtx").display());
    let plain = idle + stated(within(idle + 8.0, command)) + 1.0;
    let refusal = within(plain, command);
    assert!(refusal.stderr.contains("badly scaled"), "{}", refusal.stderr);
    within(plain + stated(refusal), command).succeeds();
}

#[test]
fn a_gzipped_trace_opens_but_a_bomb_is_refused() {
    let gzip = |bytes: &[u8]| {
        let mut encoder = GzEncoder::new(Vec::new(), Compression::default());
        encoder.write_all(bytes).unwrap();
        encoder.finish().unwrap()
    };
    let folder = Folder::with(&[]);
    let tasks = folder.json("factor lu --random 200 --trace run.json")["tasks"].clone();
    let trace = gzip(folder.text("run.json").as_bytes());
    fs::write(folder.path("padded.gz"), [&trace[..], &[0; 512]].concat()).unwrap();
    assert_eq!(folder.json("trace padded.gz")["tasks"], tasks);
    fs::write(folder.path("bomb.gz"), gzip(&[b' '; 1 << 20]).repeat(1000)).unwrap();
    folder.run("trace bomb.gz").fails(2, "the limit of 100 times its size");
}
