//! `convert`, and the manners that all commands share.

use crate::*;

const CSV: &str = "0.1,-2.0\n1e-300,4.0\n";

#[test]
fn a_matrix_survives_every_format() {
    let folder = Folder::with(&[("a.csv", CSV)]);
    for pair in ["a.csv", "b.npy", "c.MTX", "d.tsv.gz", "e.txt", "f.npy.gz", "g.csv"].windows(2) {
        folder.run(&format!("convert {} {}", pair[0], pair[1])).succeeds();
    }
    assert_eq!(folder.text("g.csv"), CSV);
}

#[test]
fn standard_streams_work_and_notes_go_to_standard_error() {
    let outcome = Folder::with(&[]).feed("convert - - --format csv", "x;y\n1,5;2\n").succeeds();
    assert_eq!(outcome.stdout, "1.5,2.0\n");
    assert_eq!(outcome.stderr, "note: standard input: skipped line 1, 'x;y'\n");
}

#[test]
fn a_sparse_matrix_stays_sparse_and_is_refused_as_dense() {
    let head = "%%MatrixMarket matrix coordinate real symmetric\n100000000 100000000";
    let folder = Folder::with(&[("a.mtx", &format!("{head} 2\n1 7 1\n1 7 2\n"))]);
    assert_eq!(folder.run("convert a.mtx -").succeeds().stdout, format!("{head} 1\n7 1 3.0\n"));
    folder.run("convert a.mtx a.npy").fails(2, "needs 80.0 PB of memory");
}

#[test]
fn a_failed_run_leaves_the_output_as_it_was() {
    let empty = "%%MatrixMarket matrix array real general\n0 0\n";
    let folder =
        Folder::with(&[("bad.csv", "1,2\n3,x\n"), ("empty.mtx", empty), ("out.csv", "old")]);
    folder.run("convert bad.csv out.csv").fails(2, "bad.csv:2: column 2: 'x' is not a number");
    folder.run("convert empty.mtx out.csv").fails(2, "cannot hold a 0×0 matrix");
    assert_eq!(folder.text("out.csv"), "old");
    assert_eq!(fs::read_dir(folder.path("")).unwrap().count(), 3);
}

#[test]
fn bad_paths_are_named() {
    let folder = Folder::with(&[("a.csv", CSV)]);
    folder.run("convert missing.csv b.csv").fails(2, "missing.csv: ");
    folder.run("convert . b.csv").fails(2, "directory");
    folder.run("convert a.csv nowhere/b.csv").fails(2, "nowhere/b.csv: cannot write");
    folder.run("convert a.csv b.xlsx").fails(2, "names no format");
}

#[cfg(unix)]
#[test]
fn an_output_keeps_its_link_and_its_permissions() {
    use std::os::unix::fs::{PermissionsExt, symlink};
    let folder = Folder::with(&[("a.csv", CSV), ("real.csv", "old")]);
    fs::set_permissions(folder.path("real.csv"), fs::Permissions::from_mode(0o640)).unwrap();
    symlink("real.csv", folder.path("link.csv")).unwrap();
    folder.run("convert a.csv link.csv").succeeds();
    assert_eq!(folder.text("real.csv"), CSV);
    assert_eq!(fs::metadata(folder.path("real.csv")).unwrap().permissions().mode() & 0o777, 0o640);
}

#[test]
fn a_closed_pipe_ends_the_run_quietly() {
    let folder = Folder::with(&[("a.csv", CSV)]);
    for arguments in ["convert a.csv -", "completions bash", "--help"] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let output = folder.command(arguments).stdout(writer).output().unwrap();
        assert_eq!((output.status.code(), output.stderr), (Some(0), vec![]), "{arguments}");
    }
}

#[test]
fn no_color_overrides_a_request_for_colour() {
    let folder = Folder::with(&[]);
    let coloured = |no_color| {
        let mut command = folder.command("convert missing.csv -");
        command.env("CLICOLOR_FORCE", "1").env("NO_COLOR", no_color);
        command.output().unwrap().stderr.contains(&0x1B)
    };
    assert!(coloured("") && !coloured("1"));
}

#[test]
fn completions_know_the_flags() {
    assert!(Folder::with(&[]).run("completions fish").succeeds().stdout.contains("skip-rows"));
}

#[test]
fn a_flag_may_have_a_value_for_each_file() {
    let saved = "# name: K\n# type: diagonal matrix\n# rows: 2\n# columns: 2\n6\n3.5\n\
                 # name: f\n# type: matrix\n# rows: 2\n# columns: 1\n 6\n 7\n";
    let folder = Folder::with(&[
        ("a", "0,1\n4.0,1.0\n1.0,3.0\n"),
        ("indexed", ",0\n0,6.0\n1,7.0\n"),
        ("bare", "6\n7\n"),
        ("counted", "1,6\n2,7\n"),
        ("saved", saved),
    ]);
    folder.run("solve a bare").fails(2, "for this file alone: --skip-rows 1,auto");
    folder.run("solve saved saved").fails(2, "holds 'K' and 'f'");
    for arguments in [
        "a indexed --skip-rows 1",
        "a bare --skip-rows 1,auto",
        "a counted --skip-rows 1,0 --row-labels no,yes",
        "saved saved --variable K,f",
        "saved bare --variable K",
    ] {
        folder.run(&format!("solve {arguments} -o x.csv")).succeeds();
        assert_near(&folder.numbers("x.csv"), &[1., 2.], 1e-15);
    }
    folder.run("convert a - --skip-rows 1,0").fails(2, "there is one file");
    folder.run("solve a bare --skip-rows 1,0,0").fails(2, "two with a comma");
}

#[test]
fn no_control_character_of_a_file_reaches_the_terminal() {
    let is_plain =
        |text: &str| text.chars().all(|c| c == '\n' || !c.is_control() && c != '\u{202E}');
    let folder = Folder::with(&[("a.csv", "1,2\n3,\x1B[2J\u{202E}\n")]);
    folder.run("factor cholesky --random 8 --trace run.json").succeeds();
    let odd = folder.text("run.json").replace("potrf", "\\u001b]0;x\\u0007\u{9B}");
    fs::write(folder.path("run.json"), odd).unwrap();
    for arguments in
        ["convert a.csv -", "convert \u{9B}2J -", "trace run.json", "trace run.json --json"]
    {
        let Outcome { stdout, stderr, .. } = folder.run(arguments);
        let said = stdout + &stderr;
        assert!(is_plain(&said) && said.contains("\\u"), "{said:?}");
    }
    assert!(folder.json("trace run.json")["kinds"].to_string().contains('\u{9B}'));
}
