//! The back end `spe`.

use crate::{Folder, number};

#[test]
fn the_model_gives_the_bits_of_the_host() {
    let folder = Folder::with(&[]);
    for method in ["cholesky", "lu", "qr", "lu --precision mixed"] {
        let solve = format!("solve --random 300 --method {method}");
        folder.run(&format!("{solve} -o host.csv")).succeeds();
        let report = folder.json(&format!("{solve} -o spe.csv --backend spe --machine qs22"));
        assert_eq!(folder.text("spe.csv"), folder.text("host.csv"), "{method}");
        assert_eq!(report["backend"], "spe");
        assert!(number(&report["model"], "dma_bytes") > 300.0 * 300.0 * 4.0);
    }
}

#[test]
fn the_modelled_rate_is_near_the_published_one_and_labelled() {
    let folder = Folder::with(&[]);
    let factor = "factor cholesky --random 1024 --precision f32 --backend spe --policy static";
    let model = &folder.json(factor)["model"];
    assert!((number(model, "gflops") / 151.0 - 1.0).abs() < 0.2, "{model}");
    assert_eq!(model["spe_tasks"], 16 * 17 * 18 / 6);
    assert!(number(model, "local_store_peak") <= 256.0 * 1024.0);
    assert!(number(model, "conversion_seconds") > 0.0 && number(model, "norm_seconds") > 0.0);
    assert!(folder.run(factor).succeeds().stdout.contains("modelled time"));
}

#[test]
fn a_file_describes_a_machine_and_a_trace_shows_its_spes() {
    let folder = Folder::with(&[("slow", "base = qs20\nf64_gemm_us = 606\n")]);
    let factor = "factor cholesky --random 256 --backend spe --spes 3 --trace t.json --machine";
    let seconds =
        |machine| number(&folder.json(&format!("{factor} {machine}"))["model"], "seconds");
    assert!((1.9..2.0).contains(&(seconds("slow") / seconds("qs20"))));
    assert!(
        folder.text("t.json").contains("SPE 2 DMA") && !folder.text("t.json").contains("SPE 3")
    );
    folder.run("trace t.json").succeeds();
}

#[test]
fn bad_machines_are_refused_with_the_cause() {
    let folder = Folder::with(&[("m.txt", "chips = 2\nspes = 3\n")]);
    for (flags, message) in [
        ("--spes 2", "--machine and --spes need --backend spe"),
        ("--backend spe --machine ps4", "machine ps4: it is none of ps3, cell, qs20, qs22"),
        ("--backend spe --machine m.txt", "m.txt: line 2: a machine has no setting `spes`"),
        ("--backend spe --machine ps3 --spes 7", "cannot use 7 SPEs"),
    ] {
        folder.run(&format!("solve --random 9 {flags}")).fails(2, message);
    }
}

#[test]
fn spu_programs_pass_the_check_and_are_counted() {
    let folder = Folder::with(&[]);
    let factor = "factor cholesky --random 200 --precision f32 --backend spe";
    let (host, spu) = (folder.json(factor), folder.json(&format!("{factor} --kernels spu")));
    assert_eq!([&host["model"]["kernels"], &spu["model"]["kernels"]], ["host", "spu"]);
    assert_eq!([&host["model"]["spu_tasks"], &spu["model"]["spu_tasks"]], [0, 10]);
    assert!(number(&spu["model"], "seconds") < number(&host["model"], "seconds"));
    let text = folder.run(&format!("{factor} --kernels spu")).succeeds().stdout;
    assert!(
        text.contains("20 tasks on SPEs (10 as SPU programs, 10 as the host's code)"),
        "{text}"
    );
}

#[test]
fn each_switch_costs_time_and_needs_the_model() {
    let folder = Folder::with(&[]);
    let factor = "factor cholesky --random 512 --precision f32";
    let seconds = |flag| {
        number(&folder.json(&format!("{factor} --backend spe --spes 4 {flag}"))["model"], "seconds")
    };
    let plain = seconds("");
    for flag in ["--no-prefetch", "--no-cache", "--map block"] {
        assert!(seconds(flag) > plain, "{flag}");
        folder.run(&format!("{factor} {flag}")).fails(2, "needs --backend spe");
    }
    folder.run(&format!("{factor} --kernels spu")).fails(2, "--kernels needs --backend spe");
}

#[test]
fn a_kernel_is_listed_and_its_code_written() {
    let folder = Folder::with(&[("slow", "clock_ghz = 1.6")]);
    let kernel = folder.json("spu spotrf --machine slow -o code");
    let code = std::fs::read(folder.path("code")).unwrap();
    assert_eq!(kernel["code_bytes"], code.len());
    assert!((number(&kernel, "microseconds") * 1600.0 - number(&kernel, "cycles")).abs() < 1e-6);
    assert!(number(&kernel, "registers") <= 128.0 && number(&kernel, "data_bytes") > 0.0);

    let listing = folder.run("spu spotrf").succeeds().stdout;
    let words = code.as_chunks().0.iter().map(|&word| format!("{:08x}", u32::from_be_bytes(word)));
    assert!(words.zip(listing.lines().skip(1)).all(|(word, line)| line.contains(&word)));
    assert!(listing.contains("frsqest") && listing.contains("dual issue"));
    assert!(folder.run("spu --list").succeeds().stdout.lines().any(|name| name == "zgemm-32"));
    folder.run("spu qgemm").fails(2, "no kernel is called 'qgemm'");
    folder.run("spu sgemm -o - --json").fails(2, "standard output");
}

#[test]
fn sparse_cholesky_runs_on_the_spes() {
    let folder = Folder::with(&[]);
    let solve = "solve --random 400 --method sparse";
    folder.run(&format!("{solve} -o host.csv")).succeeds();
    let model = &folder.json(&format!("{solve} -o spe.csv --backend spe"))["model"];
    assert_eq!(folder.text("spe.csv"), folder.text("host.csv"));
    assert!(number(model, "spe_tasks") > 1.0 && model["ppe_tasks"] == 0, "{model}");
}
