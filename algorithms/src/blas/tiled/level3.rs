//! General and symmetric products.

use std::ops::Range;

use smallvec::SmallVec;
use tilerun_tile_kernels::{Part, Scalar, Side, Triangle, evenly};

use crate::problem::{Result, Symmetric, check};
use crate::submit::{Tasks, stages};
use crate::tiles::Tiles;
use crate::tuning::{bits, speed};

fn side<T: Scalar>(c: Tiles<T>) -> usize {
    speed::GEMM_TILES.min(c.grain().isqrt())
}

/// With alpha = 0 the factors are not read: it is as if they had no columns.
fn unless_zero<'a, 's, T: Scalar>(alpha: T, a: Tiles<'a, 's, T>) -> Tiles<'a, 's, T> {
    if alpha == T::ZERO { a.block(.., ..0) } else { a }
}

fn mirrored<'a, 's, T: Scalar>(a: Tiles<'a, 's, T>, form: Symmetric) -> Tiles<'a, 's, T> {
    if form.hermitian { a.adjoint() } else { a.transposed() }
}

/// `C = alpha·A·B + beta·C`. If beta is zero, C is not read.
///
#[doc = example_on_tiles!()]
/// let a = tiles([1.0, 2.0].as_matrix())?;
/// let mut c = tiles([[0.0; 2]; 2].as_matrix())?;
/// context.run([2; 3], |s| {
///     let (a, c) = (a.share_ref(s), c.share(s));
///     graph::gemm(1.0, a.tiles(), a.tiles().transposed(), 0.0, c.tiles())
/// })?;
/// assert_eq!(c.into_vec()?, [1.0, 2.0, 2.0, 4.0]);
/// # Ok::<(), tilerun::Error>(())
/// ```
pub fn gemm<'s, T: Scalar>(
    alpha: T,
    a: Tiles<'_, 's, T>,
    b: Tiles<'_, 's, T>,
    beta: T,
    c: Tiles<'_, 's, T>,
) -> Result<()> {
    check::product(a.shape(), b.shape(), c.shape())?;
    a.check_input(Part::Full, c)?;
    b.check_input(Part::Full, c)?;
    c.check_output(Part::Full)?;
    let a = unless_zero(alpha, a);
    Tasks::ANY.pairwise((0..a.cols(), longest_sum(c)), beta, (c, Part::Full), &|k, beta, c| {
        product(alpha, [a.block(.., k.clone()), b.block(k, ..)], beta, c);
    });
    Ok(())
}

/// Partial sums take at most a fraction of the memory of the factors.
fn longest_sum<T: Scalar>(c: Tiles<T>) -> usize {
    let (m, n) = c.shape();
    let (of_matrix, of_vector) = bits::SUM_TILES;
    if m.min(n) == 1 { of_vector } else { of_matrix.max(4 * c.rows().min(c.cols())) }
}

fn product<'s, T: Scalar>(alpha: T, [a, b]: [Tiles<'_, 's, T>; 2], beta: T, c: Tiles<'_, 's, T>) {
    for stage in stages(a.cols(), c) {
        let beta = if stage.start == 0 { beta } else { T::ONE };
        let (a, b) = (a.block(.., stage), b.block(stage, ..));
        for cols in evenly(0..c.cols(), side(c) * c.transposed().owners()) {
            let b = b.block(.., cols.clone());
            for rows in evenly(0..c.rows(), side(c) * c.owners()) {
                let (a, c) = (a.block(rows.clone(), ..), c.block(rows, cols.clone()));
                Tasks::ANY.gemm(alpha, a, b, beta, c);
                c.finish();
            }
            b.evict();
        }
        a.evict();
    }
}

/// `C = alpha·A·B + beta·C` or `C = alpha·B·A + beta·C`, where one triangle of A stands for both.
///
#[doc = example_on_tiles!()]
/// let a = tiles([[1.0, f64::NAN], [3.0, 4.0]].as_matrix())?;
/// let b = tiles([1.0, 1.0].as_matrix())?;
/// let mut c = tiles([0.0; 2].as_matrix())?;
/// context.run([2; 3], |s| {
///     let (a, b, c) = (a.share_ref(s), b.share_ref(s), c.share(s));
///     let form = Symmetric::plain(Triangle::Lower);
///     graph::symm(Side::Left, 1.0, a.tiles(), form, b.tiles(), 0.0, c.tiles())
/// })?;
/// assert_eq!(c.into_vec()?, [4.0, 7.0]);
/// # Ok::<(), tilerun::Error>(())
/// ```
#[doc(alias = "hemm")]
pub fn symm<'s, T: Scalar>(
    side: Side,
    alpha: T,
    a: Tiles<'_, 's, T>,
    form: Symmetric,
    b: Tiles<'_, 's, T>,
    beta: T,
    c: Tiles<'_, 's, T>,
) -> Result<()> {
    check::applies(side, a.shape(), b.shape())?;
    check::shape("C", c.shape(), b.shape())?;
    a.check_input(form.triangle.into(), c)?;
    b.check_input(Part::Full, c)?;
    c.check_output(Part::Full)?;
    let tasks = Tasks::ANY;
    if alpha == T::ZERO {
        tasks.scale(beta, c, Part::Full);
        return Ok(());
    }
    let turned = (a.transposed(), form.transposed(), b.transposed(), c.transposed());
    let (a, form, b, c) = if side == Side::Left { (a, form, b, c) } else { turned };
    let lower = if form.triangle == Triangle::Lower { a } else { mirrored(a, form) };
    if c.shape().1 == 1 {
        tasks.scale(beta, c, Part::Full);
        tasks.symv(alpha, (lower, form.hermitian), b, c);
        return Ok(());
    }
    for i in 0..a.rows() {
        let diagonal = c.row(i, ..).temporary(a.at(i, i).shape());
        tasks.mirror(a.at(i, i), form, diagonal.tiles());
        for cols in evenly(0..c.cols(), c.reach().min(speed::GEMM_TILES * speed::GEMM_TILES)) {
            let (b, c) = (b.block(.., cols.clone()), c.row(i, cols));
            tasks.gemm(alpha, diagonal.tiles(), b.row(i, ..), beta, c);
            tasks.gemm(alpha, lower.row(i, ..i), b.block(..i, ..), T::ONE, c);
            let right = mirrored(lower.col(i + 1.., i), form);
            tasks.gemm(alpha, right, b.block(i + 1.., ..), T::ONE, c);
            c.finish();
        }
        lower.row(i, ..=i).evict();
        lower.col(i.., i).evict();
    }
    Ok(())
}

/// One triangle of `C = alpha·A·Aᵀ + beta·C`, or with Aᴴ, and a real alpha and beta, if `form` is
/// Hermitian.
///
#[doc = example_on_tiles!()]
/// let a = tiles([2.0, 3.0].as_matrix())?;
/// let mut c = tiles([[0.0; 2]; 2].as_matrix())?;
/// context.run([2; 3], |s| {
///     let (a, c) = (a.share_ref(s), c.share(s));
///     graph::syrk(1.0, a.tiles(), 0.0, c.tiles(), Symmetric::plain(Triangle::Lower))
/// })?;
/// assert_eq!(c.into_vec()?, [4.0, 6.0, 0.0, 9.0]);
/// # Ok::<(), tilerun::Error>(())
/// ```
#[doc(alias = "herk")]
pub fn syrk<'s, T: Scalar>(
    alpha: T,
    a: Tiles<'_, 's, T>,
    beta: T,
    c: Tiles<'_, 's, T>,
    form: Symmetric,
) -> Result<()> {
    form.check_factors(&[alpha, beta])?;
    rank_update(&[(alpha, a, a)], beta, c, form)
}

/// One triangle of `C = alpha·A·Bᵀ + alpha·B·Aᵀ + beta·C`, or, if `form` is Hermitian, of
/// `C = alpha·A·Bᴴ + conj(alpha)·B·Aᴴ + beta·C` with a real beta.
///
#[doc = example_on_tiles!()]
/// let a = tiles([2.0, 3.0].as_matrix())?;
/// let b = tiles([1.0, 1.0].as_matrix())?;
/// let mut c = tiles([[0.0; 2]; 2].as_matrix())?;
/// context.run([2; 3], |s| {
///     let (a, b, c) = (a.share_ref(s), b.share_ref(s), c.share(s));
///     let form = Symmetric::plain(Triangle::Lower);
///     graph::syr2k(1.0, a.tiles(), b.tiles(), 0.0, c.tiles(), form)
/// })?;
/// assert_eq!(c.into_vec()?, [4.0, 5.0, 0.0, 6.0]);
/// # Ok::<(), tilerun::Error>(())
/// ```
#[doc(alias = "her2k")]
pub fn syr2k<'s, T: Scalar>(
    alpha: T,
    a: Tiles<'_, 's, T>,
    b: Tiles<'_, 's, T>,
    beta: T,
    c: Tiles<'_, 's, T>,
    form: Symmetric,
) -> Result<()> {
    form.check_factors(&[beta])?;
    rank_update(&[(alpha, a, b), (form.mirror_factor(alpha), b, a)], beta, c, form)
}

/// Alpha, A and B.
type Term<'a, 's, T> = (T, Tiles<'a, 's, T>, Tiles<'a, 's, T>);

/// One triangle of `C = Σ alpha·A·mirrored(B) + beta·C`.
fn rank_update<'s, T: Scalar>(
    terms: &[Term<'_, 's, T>],
    beta: T,
    c: Tiles<'_, 's, T>,
    form: Symmetric,
) -> Result<()> {
    for &(_, a, b) in terms {
        check::shape("B", b.shape(), a.shape())?;
        check::shape("C", c.shape(), (a.shape().0, a.shape().0))?;
        a.check_input(Part::Full, c)?;
    }
    c.check_output(form.triangle.into())?;
    let (depth, part) = (terms[0].1.cols(), form.triangle.into());
    Tasks::ANY.pairwise((0..depth, longest_sum(c)), beta, (c, part), &|k, beta, c| {
        let some = |&(alpha, a, b)| {
            (alpha, Tiles::block(a, .., k.clone()), Tiles::block(b, .., k.clone()))
        };
        triangle_of(&terms.iter().map(some).collect::<SmallVec<[_; 2]>>(), beta, c, form);
    });
    Ok(())
}

fn triangle_of<'s, T: Scalar>(
    terms: &[Term<'_, 's, T>],
    beta: T,
    c: Tiles<'_, 's, T>,
    form: Symmetric,
) {
    let (n, tasks) = (c.rows(), Tasks::ANY);
    let terms = || {
        let terms = terms.iter().zip([beta, T::ONE]);
        terms.map(|(&(alpha, a, b), beta)| (alpha, unless_zero(alpha, a), mirrored(b, form), beta))
    };
    let update = |rows: Range<usize>, cols: Range<usize>| {
        let c = c.block(rows.clone(), cols.clone());
        for (alpha, a, b, beta) in terms() {
            tasks.gemm(alpha, a.block(rows.clone(), ..), b.block(.., cols.clone()), beta, c);
        }
        c.finish();
    };
    let beside = |cols: Range<usize>, within: Range<usize>| match form.triangle {
        Triangle::Lower => cols.end..within.end,
        Triangle::Upper => within.start..cols.start,
    };
    for cols in evenly(0..n, if c.is_distributed() { 1 } else { side(c) }) {
        for j in cols.clone() {
            for (alpha, a, b, beta) in terms() {
                tasks.herk(alpha, a.row(j, ..), b.col(.., j), beta, c.at(j, j), form);
            }
            update(beside(j..j + 1, cols.clone()), j..j + 1);
        }
        evenly(beside(cols.clone(), 0..n), side(c) * side(c))
            .for_each(|rows| update(rows, cols.clone()));
    }
}
