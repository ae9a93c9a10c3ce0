//! `factor`, and `solve --factors`.

use crate::*;

#[test]
fn the_factors_are_ordinary_matrices() {
    let folder =
        Folder::with(&[("spd", "4 2\n2 5"), ("cycle", "0 0 3\n4 1 0\n2 2.5 1"), ("tall", "3\n4")]);
    folder.run("factor cholesky spd -o c --format csv").succeeds();
    assert_eq!(folder.text("c/L.csv"), "2.0,0.0\n1.0,2.0\n");
    folder.run("factor lu cycle -o lu").succeeds();
    assert_eq!(folder.numbers("lu/P.mtx"), [0., 1., 0., 0., 0., 1., 1., 0., 0.]);
    assert_eq!(folder.numbers("lu/L.npy"), [1., 0., 0., 0.5, 1., 0., 0., 0., 1.]);
    assert_eq!(folder.numbers("lu/U.npy"), [4., 1., 0., 0., 2., 1., 0., 0., 3.]);
    folder.run("factor qr tall -o qr").succeeds();
    let r = folder.numbers("qr/R.npy")[0];
    assert_near(&folder.numbers("qr/Q.npy"), &[3. / r, 4. / r], 1e-15);
    assert_near(&[r.abs()], &[5.], 1e-15);
}

#[test]
fn stored_factors_give_the_solution_of_a_fresh_solve() {
    let folder = Folder::with(&[("b", &csv(70, 2, |i, j| ((i + 9 * j) as f64).cos()))]);
    for (method, shape) in
        [("cholesky", "70"), ("lu", "70"), ("qr", "70"), ("qr", "70x20"), ("qr", "70x90")]
    {
        let report = folder.json(&format!("factor {method} --random {shape} --tile-size 16 -o f"));
        assert!(number(&report, "residual") < 1e-15, "{report}");
        folder.run(&format!("solve --random {shape} --method {method} b -o fresh.npy")).succeeds();
        assert_eq!(folder.json("solve --factors f b -o x.npy")["method"], method);
        assert_near(&folder.numbers("x.npy"), &folder.numbers("fresh.npy"), 1e-10);
    }
}

#[test]
fn stored_factors_keep_their_precision_and_field() {
    let folder = Folder::with(&[("a", "0 2i\n4 0"), ("b", "2\n4"), ("other", "1 0\n0 1")]);
    folder.run("factor lu a --precision f32 -o f").succeeds();
    let report = folder.json("solve --factors f a b -o x.csv");
    assert_eq!((&report["precision"], number(&report, "residual")), (&"f32".into(), 0.0));
    assert_eq!(folder.text("x.csv"), "1.0+0.0j\n0.0-1.0j\n");
    folder.run("solve --factors f other b").fails(1, "the check failed");
}

/// Sets a key of the manifest in the folder `f`, and lays it out anew.
fn edit_manifest(folder: &Folder, key: &str, value: Value) {
    let mut manifest: Value = serde_json::from_str(&folder.text("f/manifest.json")).unwrap();
    manifest[key] = value;
    fs::write(folder.path("f/manifest.json"), manifest.to_string()).unwrap();
}

#[test]
fn checksums_show_any_change_to_stored_factors() {
    let folder = Folder::with(&[("a", "4 2\n2 5"), ("b", "1\n1")]);
    folder.run("factor cholesky a -o f --format csv").succeeds();
    // From zlib's `crc32`.
    assert!(folder.text("f/manifest.json").contains(r#""L.csv": "crc32:c1757150""#));
    edit_manifest(&folder, "norm", 7.into());
    folder.run("solve --factors f b").succeeds();
    edit_manifest(&folder, "rcond", 1.into());
    folder.run("solve --factors f b").fails(2, "manifest.json: it has changed");

    for (method, file) in [("cholesky", "L.npy"), ("lu", "U.npy"), ("qr", "Q.npy")] {
        folder.run(&format!("factor {method} a -o f")).succeeds();
        let mut bytes = fs::read(folder.path("f").join(file)).unwrap();
        *bytes.iter_mut().nth_back(2).unwrap() ^= 1;
        fs::write(folder.path("f").join(file), bytes).unwrap();
        folder.run("solve --factors f b").fails(2, &format!("{file}: it has changed"));
    }
}

#[test]
fn a_manifest_without_checksums_must_agree_with_its_files() {
    let folder = Folder::with(&[("a", "1 2\n3 4"), ("b", "1\n1")]);
    let twice = serde_json::json!({"L": "L.npy", "U": "L.npy", "P": "P.mtx"});
    for (flags, key, value, cause) in [
        ("", "method", "cholesky".into(), "Cholesky has the factors L, but"),
        ("", "files", twice, "the same file"),
        ("", "complex", true.into(), "it is real"),
        ("", "precision", "mixed".into(), "not in mixed"),
        ("--format csv", "precision", "f32".into(), "it is in f32"),
        ("--precision f32", "precision", "f64".into(), "it is in f64"),
        ("", "norm", (-1).into(), "norm must be positive"),
        ("", "rcond", 7.into(), "between 0 and 1"),
    ] {
        folder.run(&format!("factor lu a -o f {flags}")).succeeds();
        edit_manifest(&folder, "checksums", Value::Null);
        folder.run("solve --factors f b").succeeds();
        edit_manifest(&folder, key, value);
        folder.run("solve --factors f b").fails(2, cause);
    }
}

#[test]
fn damaged_factors_are_refused() {
    let folder = Folder::with(&[("a", "1 2\n3 4"), ("b", "1\n1")]);
    let after = |file: &str, change: &dyn Fn(String) -> String| {
        folder.run("factor lu a -o f --format csv").succeeds();
        edit_manifest(&folder, "checksums", Value::Null);
        fs::write(folder.path(file), change(folder.text(file))).unwrap();
        folder.run("solve --factors f b")
    };
    after("f/manifest.json", &|text| text.replace("\"version\":1", "\"version\":2"))
        .fails(2, "format version 2");
    after("f/manifest.json", &|_| "{".into()).fails(2, "not a manifest");
    after("f/U.csv", &|_| "1".into()).fails(2, "by the manifest U is 2×2");
    after("f/U.csv", &|_| "1 2\n3 4".into()).fails(2, "entry (2, 1) should be 0");
    after("f/P.mtx", &|_| "1 1\n0 0".into()).fails(2, "not a permutation");
    folder.run("solve --factors nowhere b").fails(2, "manifest.json");
}

#[test]
fn a_failed_factorization_leaves_the_folder_as_it_was() {
    let folder = Folder::with(&[("good", "4"), ("bad", "-4"), ("zero", "0")]);
    folder.run("factor cholesky good -o f --format csv").succeeds();
    folder.run("factor cholesky bad -o f --format csv").fails(1, "column 1");
    assert_eq!(folder.text("f/L.csv"), "2.0\n");
    folder.run("factor lu zero -o new").fails(1, "singular");
    assert!(!folder.path("new").exists());
}
