//! ScaLAPACK's side.

use std::ffi::{CStr, c_char, c_int};
use std::iter::zip;

use tilerun::mpi::Grid;

use crate::{Problem, Routine, check, time};

type Descriptor = [c_int; 9];
/// Fortran takes every argument by reference, and the lengths of strings after the others.
type Int<'a> = &'a c_int;
type Out<'a> = &'a mut c_int;
type Flag<'a> = &'a u8;
type Desc<'a> = &'a Descriptor;
type Data = *mut f64;

#[rustfmt::skip]
#[link(name = "scalapack-openmpi")]
unsafe extern "C" {
    safe fn Cblacs_get(context: c_int, what: c_int, value: Out);
    safe fn Cblacs_gridinit(context: Out, order: Flag, rows: c_int, cols: c_int);
    safe fn Cblacs_gridinfo(context: c_int, rows: Out, cols: Out, row: Out, col: Out);
    safe fn Cblacs_gridexit(context: c_int);
    fn pdpotrf_(uplo: Flag, n: Int, a: Data, i: Int, j: Int, d: Desc, info: Out, _: usize);
    fn pdgetrf_(m: Int, n: Int, a: Data, i: Int, j: Int, d: Desc, pivots: *mut c_int, info: Out);
    fn pdgeqrf_(m: Int, n: Int, a: Data, i: Int, j: Int, d: Desc, tau: Data, work: Data, len: Int,
        info: Out);
    fn pdpotrs_(uplo: Flag, n: Int, count: Int, a: Data, i: Int, j: Int, d: Desc, b: Data, ib: Int,
        jb: Int, db: Desc, info: Out, _: usize);
    fn pdgetrs_(trans: Flag, n: Int, count: Int, a: Data, i: Int, j: Int, d: Desc,
        pivots: *mut c_int, b: Data, ib: Int, jb: Int, db: Desc, info: Out, _: usize);
    fn pdormqr_(side: Flag, trans: Flag, m: Int, n: Int, k: Int, a: Data, i: Int, j: Int, d: Desc,
        tau: Data, b: Data, ib: Int, jb: Int, db: Desc, work: Data, len: Int, info: Out, _: usize,
        _: usize);
    fn pdtrsv_(uplo: Flag, trans: Flag, diag: Flag, n: Int, a: Data, i: Int, j: Int, d: Desc,
        b: Data, ib: Int, jb: Int, db: Desc, step: Int);
}

#[link(name = "openblas")]
unsafe extern "C" {
    safe fn openblas_set_num_threads(threads: c_int);
    safe fn openblas_get_corename() -> *const c_char;
}

/// Holds OpenBLAS to one thread, and names the kernels that it has picked.
pub fn start() -> String {
    openblas_set_num_threads(1);
    // SAFETY: the name is a static C string.
    unsafe { CStr::from_ptr(openblas_get_corename()) }.to_string_lossy().into_owned()
}

/// The seconds that the factorization takes on this grid, with blocks of this side.
pub fn run(problem: Problem, (grid, block): (Grid, usize)) -> f64 {
    let (mut context, mut row, mut col) = (0, 0, 0);
    Cblacs_get(-1, 0, &mut context);
    Cblacs_gridinit(&mut context, &b'R', grid.rows() as c_int, grid.cols() as c_int);
    Cblacs_gridinfo(context, &mut 0, &mut 0, &mut row, &mut col);
    let own = |place: c_int, cycle: usize| -> Vec<usize> {
        (0..problem.n).filter(|k| k / block % cycle == place as usize).collect()
    };
    let (rows, cols) = (own(row, grid.rows()), own(col, grid.cols()));
    // A stride that is a power of two would put a row's elements in few sets of the cache.
    let stride = (rows.len().div_ceil(8) | 1) * 8;
    let mut a = vec![0.0; stride * cols.len()];
    for (column, &j) in zip(a.chunks_mut(stride), &cols) {
        zip(column, &rows).for_each(|(entry, &i)| *entry = problem.entry(i, j));
    }
    let mut x: Vec<f64> = rows.iter().map(|&i| problem.row_sum(i)).collect();
    x.resize(stride, 0.0);
    let (mut pivots, mut tau) = (vec![0; problem.n + block], vec![0.0; problem.n]);
    let mut work = vec![1.0; 2 * block * (problem.n + block)];

    let [n, block, stride, len] = &[problem.n, block, stride, work.len()].map(|k| k as c_int);
    let [d, db] = &[*n, 1].map(|cols| [1, context, *n, cols, *block, *block, 0, 0, *stride]);
    let [a, b, tau, work] = [&mut a, &mut x, &mut tau, &mut work].map(|data| data.as_mut_ptr());
    let (pivots, info) = (pivots.as_mut_ptr(), &mut 0);
    // SAFETY: the descriptors match the arrays, and the others are as long as the routines ask.
    let seconds = time(|| unsafe {
        match problem.routine {
            Routine::Cholesky => pdpotrf_(&b'L', n, a, &1, &1, d, info, 1),
            Routine::Lu => pdgetrf_(n, n, a, &1, &1, d, pivots, info),
            Routine::Qr => pdgeqrf_(n, n, a, &1, &1, d, tau, work, len, info),
        }
    });
    assert_eq!(*info, 0, "ScaLAPACK's factorization failed");
    // SAFETY: as above.
    unsafe {
        match problem.routine {
            Routine::Cholesky => pdpotrs_(&b'L', n, &1, a, &1, &1, d, b, &1, &1, db, info, 1),
            Routine::Lu => pdgetrs_(&b'N', n, &1, a, &1, &1, d, pivots, b, &1, &1, db, info, 1),
            Routine::Qr => {
                let (left, turned) = (&b'L', &b'T');
                pdormqr_(
                    left, turned, n, &1, n, a, &1, &1, d, tau, b, &1, &1, db, work, len, info, 1, 1,
                );
                pdtrsv_(&b'U', &b'N', &b'N', n, a, &1, &1, d, b, &1, &1, db, &1);
            }
        }
    }
    check("ScaLAPACK", x.into_iter().take(if col == 0 { rows.len() } else { 0 }));
    Cblacs_gridexit(context);
    seconds
}
