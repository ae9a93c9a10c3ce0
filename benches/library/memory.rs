//! The memory that a factorization takes besides the caller's matrix, as Linux counts it.
//!
//! Each case has a process of its own, so that none finds memory that an earlier one left.

use std::process::{Command, Stdio};

use serde_json::json;
use tilerun::{Cholesky, Lu, Pivoting, Qr, Triangle};

use crate::table::{Table, Target};
use crate::work::{FACTORIZATIONS, Operation, Work};
use crate::{Result, Settings};

/// The option that makes this program measure one case, counted from 1, and print its bytes.
pub const CHILD: &str = "--memory-case";
const ORDER: usize = 4096;
const MEBIBYTE: f64 = (1 << 20) as f64;

/// Each factorization, in place and then as a factor object.
fn cases() -> impl Iterator<Item = (Operation, bool)> {
    FACTORIZATIONS.into_iter().flat_map(|operation| [(operation, true), (operation, false)])
}

pub fn extra(settings: &Settings) -> Result<Table> {
    let mut table = Table::new(
        "Extra memory",
        "MiB by which the first call raises a new process's peak resident memory. The target is \
         one copy of the matrix, or half of one for Cholesky, and a tenth of that more.",
        &["extra", "matrix"],
    );
    let n = settings.order(ORDER);
    let matrix = (n * n * size_of::<f64>()) as f64 / MEBIBYTE;
    for ((operation, in_place), number) in cases().zip(1..) {
        let mut command = Command::new(std::env::current_exe()?);
        let threads = settings.runtime.workers();
        for (option, value) in [("--threads", threads), ("--largest", n), (CHILD, number)] {
            command.arg(option).arg(value.to_string());
        }
        let output = String::from_utf8(command.stderr(Stdio::inherit()).output()?.stdout)?;
        let case =
            format!("{operation} {n}, {}", if in_place { "in place" } else { "as an object" });
        let bytes: f64 = output.trim().parse().map_err(|_| format!("{case} was not measured"))?;
        let most = if operation == Operation::Cholesky { 0.55 } else { 1.1 };
        let extra = bytes / MEBIBYTE;
        table.push(case, json!([extra, matrix]), extra / matrix, Target::AtMost(most));
    }
    Ok(table)
}

pub fn child(settings: &Settings, number: usize) -> Result<()> {
    let (operation, in_place) = cases().nth(number - 1).ok_or("there is no such case")?;
    let (n, runtime) = (settings.order(ORDER), &settings.runtime);
    let mut work = Work::new(operation, (n, n));
    let before = status("VmRSS:")?;
    match operation {
        _ if in_place => drop(work.time(runtime)?),
        Operation::Cholesky => drop(Cholesky::with(runtime, &work.matrix()?, Triangle::Lower)?),
        Operation::Lu => drop(Lu::with(runtime, &work.matrix()?, Pivoting::Partial)?),
        _ => drop(Qr::with(runtime, &work.matrix()?)?),
    }
    println!("{}", status("VmHWM:")?.saturating_sub(before));
    Ok(())
}

/// A size from this process's status, in bytes.
fn status(key: &str) -> Result<usize> {
    let status = std::fs::read_to_string("/proc/self/status")
        .map_err(|error| format!("memory is read from Linux's /proc/self/status: {error}"))?;
    let field = status.lines().find_map(|line| line.strip_prefix(key)?.split_whitespace().next());
    Ok(field.ok_or(format!("the status has no {key}"))?.parse::<usize>()? << 10)
}
