//! What scripts and stored files rely on. Add to these lists and samples, but change none of them.

use crate::*;

const ENGINE_FLAGS: &str =
    "backend threads policy tile-size machine spes grid json kernels map no-prefetch no-cache";
const TEXT_FLAGS: &str = "delimiter decimal skip-rows row-labels";
const ENGINE_KEYS: &str = "backend isa threads policy tile_size";
const RUN_KEYS: &str = "rows cols complex precision seconds gflops tasks";

#[test]
fn factors_of_version_1_still_solve() {
    let solved = |sample: &str, b: &str| {
        let folder = Folder::with(&[("b", b)]);
        let samples = PathBuf::from(env!("CARGO_MANIFEST_DIR")).join("tests/driver/version-1");
        let mut command = folder.command("solve b -o x.csv --factors");
        let output = command.arg(samples.join(sample)).output().unwrap();
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
        folder
    };
    // Of [4 2; 2 5], [0 0 3; 4 1 0; 2 2.5 1], [1 0; 1 1; 1 2] and [0 2i; 4 0].
    assert_near(&solved("cholesky", "8\n12").numbers("x.csv"), &[1., 2.], 1e-14);
    assert_near(&solved("lu", "9\n6\n10").numbers("x.csv"), &[1., 2., 3.], 1e-14);
    assert_near(&solved("qr", "1\n2\n6").numbers("x.csv"), &[0.5, 2.5], 1e-14);
    assert_eq!(solved("complex", "2\n4").text("x.csv"), "1.0+0.0j\n0.0-1.0j\n");
}

#[test]
fn every_command_keeps_its_flags() {
    let matrix = format!("output format precision random seed trace graph {TEXT_FLAGS}");
    for (command, flags) in [
        ("solve", format!("method factors tolerance {matrix} {ENGINE_FLAGS}")),
        ("factor", format!("{matrix} {ENGINE_FLAGS}")),
        ("svd", format!("tolerance left right {matrix} {ENGINE_FLAGS}")),
        ("eig", format!("vectors indices between {matrix} {ENGINE_FLAGS}")),
        ("linpack", format!("precision seed trace graph {ENGINE_FLAGS}")),
        ("bench", format!("sizes precision complex repeat trace graph {ENGINE_FLAGS}")),
        ("trace", "svg graph replay json".into()),
        ("spu", "machine output list json".into()),
        ("convert", format!("format {TEXT_FLAGS}")),
        ("info", ENGINE_FLAGS.into()),
    ] {
        let help = Folder::with(&[]).run(&format!("{command} --help")).succeeds().stdout;
        // A flag is defined at the start of a line, perhaps behind its letter.
        let defined: Vec<_> =
            help.lines().flat_map(|line| line.split_whitespace().take(2)).collect();
        for flag in flags.split(' ') {
            assert!(defined.contains(&&*format!("--{flag}")), "{command} has lost --{flag}");
        }
    }
}

#[test]
fn every_command_keeps_its_json_keys() {
    let folder = Folder::with(&[]);
    let has = |object: &Value, keys: &[&str]| {
        for key in keys.iter().flat_map(|list| list.split(' ')) {
            assert!(object.get(key).is_some(), "no '{key}' in {object}");
        }
    };
    for (command, keys) in [
        ("solve --random 8 --precision mixed", "residual residual_norm iterations fell_back"),
        ("solve --random 8 --method sparse", "residual residual_norm factor_nonzeros"),
        ("solve --random 8 --method svd", "residual residual_norm rank tolerance"),
        ("solve --random 8 --method pivoted-qr", "residual residual_norm rank tolerance"),
        ("factor lu --random 8 --trace run.json", "residual"),
        ("svd --random 8", "values norm condition rank tolerance residual"),
        ("linpack 8", "residual residual_norm scaled_residual passed"),
    ] {
        has(&folder.json(command), &[ENGINE_KEYS, RUN_KEYS, "method rcond", keys]);
    }
    has(
        &folder.json("factor lu --random 8 --backend spe")["model"],
        &[
            "machine spes seconds gflops conversion_seconds norm_seconds dispatch_seconds",
            "dma_bytes local_store_peak spe_tasks ppe_tasks spe_busy kernels spu_tasks",
        ],
    );
    has(&folder.json("eig --random 8"), &[ENGINE_KEYS, RUN_KEYS, "method values count residual"]);
    let bench = folder.json("bench gemm --sizes 8 --repeat 1");
    has(&bench, &[ENGINE_KEYS, RUN_KEYS, "routine"]);
    has(&bench["results"][0], &["rows cols seconds gflops tasks"]);
    has(&folder.json("bench tasks --repeat 1"), &[ENGINE_KEYS, "seconds tasks ns_per_task"]);

    let trace = folder.json("trace run.json --replay 2");
    has(&trace, &["backend policy threads modelled tasks seconds locality"]);
    has(&trace, &["work_seconds critical_path_seconds lower_bound_seconds"]);
    has(&trace["kinds"][0], &["kind tasks seconds"]);
    has(&folder.json("spu spotrf"), &["cycles microseconds registers code_bytes data_bytes"]);
    has(&trace["replay"][0], &["modelled threads seconds speedup limit submission_seconds"]);
    has(&trace["replay"][0]["critical_path"][0], &["kind seconds"]);

    let info = folder.json("info");
    has(&info, &[ENGINE_KEYS, "version backends isas"]);
    has(&info["topology"], &["cpus cores l2 l3 nodes"]);
}
