//! The f64 kernels of Williams and others, as graphs with their operands and their counts of
//! operations. Modelled time follows from those alone, so the bodies are empty; `examples/` has
//! programs that compute the same on smaller problems.

use tilerun::runtime::Home;
use tilerun::spe::Builder;
use tilerun::{Handle, Scope, read_all};

use crate::routines::modelled;
use crate::work::Result;

type Blocks<'s> = Vec<Handle<'s, [f64]>>;

fn blocks<'s>(s: &Scope<'s>, count: usize, len: usize) -> Blocks<'s> {
    (0..count).map(|_| s.temporary(len, Home::default())).collect()
}

/// The rate of a graph, in Gflop/s.
fn rate(builder: Builder, submit: impl FnOnce(&Scope)) -> Result<f64> {
    let report = modelled(builder, |runtime| Ok(runtime.scope(submit)?))?;
    Ok(report.gflops(report.flops))
}

/// One step on 128³ points. Each SPE takes 16 rows of every plane, and a row of each neighbour's.
pub fn heat(builder: Builder) -> Result<f64> {
    let (n, rows) = (128, 16);
    rate(builder, |s| {
        for slab in 0..n / rows {
            let (old, new) = (blocks(s, n + 2, (rows + 2) * n), blocks(s, n, rows * n));
            for (around, new) in old.windows(3).zip(new) {
                let task = s.task("plane").place(slab).cost((8 * rows * n) as f64);
                task.offload((read_all(around.iter().copied()), new.overwrite()), |_| {});
            }
        }
    })
}

/// A banded matrix in compressed rows, with ten entries of 12 bytes in each.
pub fn spmv(builder: Builder) -> Result<f64> {
    let (pieces, rows, entries) = (1024, 256, 10);
    rate(builder, |s| {
        let a = blocks(s, pieces, rows * (12 * entries + 4) / 8);
        let (x, y) = (blocks(s, pieces, rows), blocks(s, pieces, rows));
        for k in 0..pieces {
            let task = s.task("spmv").cost((2 * rows * entries) as f64);
            task.offload((a[k].read(), x[k].read(), y[k].overwrite()), |_| {});
        }
    })
}

/// Two passes, each of which transforms two rows at a time and puts them elsewhere.
pub fn fft(builder: Builder) -> Result<f64> {
    let (n, rows) = (1024_usize, 2);
    rate(builder, |s| {
        let images = [(); 2].map(|()| blocks(s, n / rows, 2 * rows * n));
        for pass in 0..2 {
            for (from, to) in images[pass].iter().zip(&images[1 - pass]) {
                let task = s.task("rows").cost((5 * rows * n * n.ilog2() as usize) as f64);
                task.offload((from.read(), to.overwrite()), |_| {});
            }
        }
    })
}
