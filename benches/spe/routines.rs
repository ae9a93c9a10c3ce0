//! Single routines that the papers time. Each gives the model's figure in the unit of its paper.

use std::num::NonZeroUsize;

use tilerun::graph::{self, Pivots};
use tilerun::runtime::policy::Static;
use tilerun::spe::{Builder, Machine, Report};
use tilerun::{
    Context, MatMut, MatRef, Mixed, Part, Pivoting, Runtime, Scalar, Side, SparseAnalysis,
    SparseCholesky, SparseMatrix, Structure, Symmetric, Triangle, Triangular, dense,
};

use crate::work::{Result, matrix};

/// The order of a matrix in level 2, and the length of a vector in level 1.
const ORDER: usize = 4096;
const LENGTH: usize = 1 << 22;

pub fn modelled(builder: Builder, work: impl FnOnce(&Runtime) -> Result<()>) -> Result<Report> {
    let model = builder.build()?;
    work(model.runtime())?;
    Ok(model.take_report())
}

fn gigabytes_per_second(bytes: usize, report: Report) -> f64 {
    bytes as f64 / report.seconds * 1e-9
}

fn side(tile: usize) -> NonZeroUsize {
    NonZeroUsize::new(tile).expect("a tile has elements")
}

pub fn strsv(builder: Builder) -> Result<f64> {
    let report = modelled(builder, |runtime| {
        let l = matrix::<f32>(runtime, (ORDER, ORDER), Structure::Hermitian(Triangle::Lower))?;
        let mut x = matrix::<f32>(runtime, (ORDER, 1), Structure::General)?;
        Ok(runtime.scope(|s| {
            graph::trsm(
                Side::Left,
                1.0,
                l.share_ref(s).tiles(),
                Triangular::LOWER,
                x.share(s).tiles(),
            )
        })??)
    });
    Ok(gigabytes_per_second(4 * ORDER * ORDER / 2, report?))
}

/// On tiles of 32×32, as in the paper.
pub fn dsymv(builder: Builder) -> Result<f64> {
    let report = modelled(builder, |runtime| {
        let (context, form) = (Context::new(runtime, side(32)), Symmetric::plain(Triangle::Lower));
        let a = matrix::<f64>(context, (ORDER, ORDER), Structure::Hermitian(Triangle::Lower))?;
        let vector = || matrix::<f64>(context, (ORDER, 1), Structure::General);
        let (x, mut y) = (vector()?, vector()?);
        Ok(runtime.scope(|s| {
            let (a, x, y) = (a.share_ref(s), x.share_ref(s), y.share(s));
            graph::symm(Side::Left, 1.0, a.tiles(), form, x.tiles(), 1.0, y.tiles())
        })??)
    });
    Ok(gigabytes_per_second(8 * ORDER * ORDER / 2, report?))
}

/// LU of an m×n matrix in tiles of this side.
pub fn lu<T: Scalar>(
    builder: Builder,
    [m, n, tile]: [usize; 3],
    pivoting: Pivoting,
) -> Result<Report> {
    modelled(builder, |runtime| {
        let context = Context::new(runtime, side(tile));
        let (mut a, mut pivots) =
            (matrix::<T>(context, (m, n), Structure::General)?, Pivots::new(context, m, n)?);
        Ok(runtime.scope(|s| graph::lu(a.share(s).tiles(), &pivots.share(s), pivoting))??)
    })
}

pub fn panel(builder: Builder) -> Result<f64> {
    Ok(lu::<f32>(builder, [ORDER, 64, 64], Pivoting::Partial)?.gflops((ORDER * 64 * 64) as f64))
}

/// With the conversion of the matrix to tiles.
pub fn linpack() -> Result<f64> {
    let (machine, n) = (Machine::default().with_setting("clock_ghz", 2.4)?, 3712);
    let report = modelled(Builder::new(machine.clone()).policy(Static), |runtime| {
        let a = matrix::<f64>(runtime, (n, n), Structure::General)?;
        Mixed::from_tiles(&a)?.solve_tiles(&matrix(runtime, (n, 1), Structure::General)?)?;
        Ok(())
    })?;
    Ok(1e3 * (report.seconds + machine.conversion_seconds(8 * n * n)))
}

/// The Laplacian on a cube of 24³ points, in f32. The paper's matrix is not part of this project.
pub fn sparse(builder: Builder) -> Result<f64> {
    const SIDE: usize = 24;
    let points = 0..SIDE.pow(3);
    let links = points.clone().flat_map(|k| {
        let steps = [1, SIDE, SIDE * SIDE].into_iter().filter(move |step| k / step % SIDE > 0);
        steps.map(move |step| (k, k - step, -1.0_f32))
    });
    let entries: Vec<_> = links.chain(points.map(|k| (k, k, 6.0))).collect();
    let a = SparseMatrix::from_triplets(SIDE.pow(3), &entries, Part::Lower)?;
    let analysis = SparseAnalysis::new(&a)?;
    let report =
        modelled(builder, |runtime| Ok(SparseCholesky::with(runtime, &a, &analysis).map(drop)?))?;
    Ok(report.gflops(analysis.flops()))
}

/// `C -= A·B` on column-major matrices, for a C of order `n` and sums of `k` terms.
pub fn gemm<T: Scalar>(builder: Builder, n: usize, k: usize) -> Result<f64> {
    let (factor, mut c) = (vec![T::ONE; n * k], vec![T::ONE; n * n]);
    let (a, b) =
        (MatRef::from_column_major(&factor, n, k)?, MatRef::from_column_major(&factor, k, n)?);
    let c = MatMut::from_column_major(&mut c, n, n)?;
    let report = modelled(builder, |runtime| Ok(dense::gemm(runtime, -T::ONE, a, b, T::ONE, c)?))?;
    Ok(report.gflops((n * n * k * if T::COMPLEX { 8 } else { 2 }) as f64))
}

pub fn daxpy(builder: Builder) -> Result<f64> {
    let (x, mut y) = (vec![1.0; LENGTH], vec![1.0; LENGTH]);
    let (x, y) = (MatRef::from_column(&x), MatMut::from_column(&mut y));
    let report = modelled(builder, |runtime| Ok(dense::axpy(runtime, 2.0_f64, x, y)?))?;
    Ok(gigabytes_per_second(3 * 8 * LENGTH, report))
}

pub fn ddot(builder: Builder) -> Result<f64> {
    let ones = vec![1.0_f64; LENGTH];
    let x = MatRef::from_column(&ones);
    let report = modelled(builder, |runtime| Ok(dense::dot(runtime, x, x).map(drop)?))?;
    Ok(gigabytes_per_second(2 * 8 * LENGTH, report))
}

pub fn dgemv(builder: Builder) -> Result<f64> {
    let (ones, mut y) = (vec![1.0_f64; ORDER * ORDER], vec![0.0; ORDER]);
    let (a, y) = (MatRef::from_column_major(&ones, ORDER, ORDER)?, MatMut::from_column(&mut y));
    let report =
        modelled(builder, |runtime| Ok(dense::gemv(runtime, 1.0, a, a.slice(.., ..1), 1.0, y)?))?;
    Ok(gigabytes_per_second(8 * ORDER * ORDER, report))
}
