//! The graph on which tasks are timed, here and in the host back end's own benchmark.

use super::{Handle, Scope};

/// Submits a right-looking Cholesky factorization of `side` × `side` tiles, with a task for each
/// tile operation and `work` as every body.
pub fn submit<'s>(s: &Scope<'s>, side: usize, work: impl Fn() + Copy + Send + 's) {
    let tiles: Vec<Handle<u8>> = (0..side * side).map(|_| s.own(0)).collect();
    let a = |i: usize, j: usize| tiles[i * side + j];
    for k in 0..side {
        s.task("potrf").indices([k]).place(k).run(a(k, k).write(), move |_| work());
        for i in k + 1..side {
            let operands = (a(k, k).read(), a(i, k).write());
            s.task("trsm").indices([i, k]).place(i).run(operands, move |_| work());
        }
        for i in k + 1..side {
            for j in k + 1..=i {
                let operands = (a(i, k).read(), a(j, k).read(), a(i, j).write());
                s.task("gemm").indices([i, j, k]).place(i).run(operands, move |_| work());
            }
        }
    }
}
