//! Tile QR, which works on two tiles at a time, and the problems that it solves.

use tilerun_tile_kernels::{Part, Scalar, Side, Transpose, Triangular, evenly};

use super::factors::SharedQrFactors;
use super::tree::{Node, Tree};
use crate::blas::tiled::solve_from_left;
use crate::problem::{Error, Result, check, from_left};
use crate::submit::{Steps, Tasks, in_order};
use crate::tiles::Tiles;
use crate::tuning::speed;

/// Replaces the upper triangle of A by R, where `A = Q·R`. The rest of A and `q` then hold Q.
///
/// The LQ factorization of A is the transpose of the QR factorization of `a.transposed()`.
///
#[doc = example_on_tiles!()]
/// let mut a = tiles([3.0, 4.0].as_matrix())?;
/// let mut q = graph::QrFactors::new(context, 2, 1)?;
/// context.run([2; 3], |s| graph::qr(a.share(s).tiles(), &q.share(s)))?;
/// assert!(f64::abs(a.into_vec()?[0] + 5.0) < 1e-14);
/// # Ok::<(), tilerun::Error>(())
/// ```
pub fn qr<'s, T: Scalar>(a: Tiles<'_, 's, T>, q: &SharedQrFactors<'_, 's, T>) -> Result<()> {
    a.check_output(Part::Full)?;
    let (tree, steps) = (q.tree(a)?, Steps::new(a));
    for panels in q.evicting(steps.panels()) {
        for j in panels.start..a.cols() {
            let (tasks, a) =
                (steps.next_in(panels, j, j <= panels.end), steps.sized_for(panels, j));
            let a = if steps.is_crowded() {
                a.with_grain(a.grain().min(speed::CROWD_FOLDS))
            } else {
                a
            };
            let c = a.col(.., j);
            c.apart(|| {
                for k in panels.start..panels.end.min(j) {
                    reflect(tasks, (a, q), (tree, k), true, c);
                }
            });
            if j < panels.end {
                factor_panel(tasks, (a, q), (tree, j));
            }
        }
    }
    Ok(())
}

/// Factors panel `k`, and sends each tile row's reflectors to the ranks that have the rest of it.
fn factor_panel<'s, T: Scalar>(
    tasks: Tasks,
    (a, q): (Tiles<'_, 's, T>, &SharedQrFactors<'_, 's, T>),
    (tree, k): (Tree, usize),
) {
    for node in tree.nodes(k) {
        match node {
            Node::Triangle { leaf, i } => {
                let (v, t) = q.triangle(leaf, k);
                tasks.geqrt(a.at(i, k), (v, t));
                v.send(&[t], a.row(i, k + 1..));
            }
            Node::Fold { into, i } => {
                let (v, t) = (tree.rows_of(i, a), q.folds(i, k));
                tasks.tsqrt(a.at(into, k), v.col(.., k), t);
                for i in (0..i.count).filter(|_| a.is_distributed()) {
                    v.at(i, k).send(&t[i..=i], v.row(i, k + 1..));
                }
            }
        }
    }
}

/// Applies panel `k`, or its adjoint, to the tile column `c`.
fn reflect<'s, T: Scalar>(
    tasks: Tasks,
    (a, q): (Tiles<'_, 's, T>, &SharedQrFactors<'_, 's, T>),
    (tree, k): (Tree, usize),
    adjoint: bool,
    c: Tiles<'_, 's, T>,
) {
    for node in in_order(tree.nodes(k), adjoint) {
        match node {
            Node::Triangle { leaf, i } => {
                tasks.larfb(q.triangle(leaf, k), a.at(i, k).shape().1, adjoint, c.at(i, 0))
            }
            Node::Fold { into, i } => {
                let [v, below] = [a.col(.., k), c].map(|tiles| tree.rows_of(i, tiles));
                tasks.ssrfb(v, q.folds(i, k), adjoint, c.at(into, 0), below)
            }
        }
    }
    // The first tile of a leaf is the only one that a fold takes to another rank.
    for node in tree.nodes(k).take_while(|_| c.is_distributed()) {
        if let Node::Triangle { i, .. } = node {
            c.at(i, 0).evict();
        }
    }
}

/// Multiplies C from `side` by the square Q that [`qr`] left, or by its transpose or adjoint.
///
#[doc = example_on_tiles!()]
/// let mut a = tiles([3.0, 4.0].as_matrix())?;
/// let mut q = graph::QrFactors::new(context, 2, 1)?;
/// let mut c = tiles([6.0, 8.0].as_matrix())?;
/// context.run([2; 3], |s| {
///     let (a, q) = (a.share(s), q.share(s));
///     graph::qr(a.tiles(), &q)?;
///     graph::apply_q(Side::Left, Transpose::Adjoint, a.tiles(), &q, c.share(s).tiles())
/// })?;
/// assert!(f64::abs(c.into_vec()?[0] + 10.0) < 1e-14);
/// # Ok::<(), tilerun::Error>(())
/// ```
pub fn apply_q<'s, T: Scalar>(
    side: Side,
    transpose: Transpose,
    a: Tiles<'_, 's, T>,
    q: &SharedQrFactors<'_, 's, T>,
    c: Tiles<'_, 's, T>,
) -> Result<()> {
    check::applies(side, (a.shape().0, a.shape().0), c.shape())?;
    let (c, (adjoint, conjugate)) =
        (if side == Side::Left { c } else { c.transposed() }, from_left(side, transpose));
    a.check_input(Part::Full, c)?;
    a.check_output(Part::Full)?;
    c.check_output(Part::Full)?;
    let (tree, panels) = (q.tree(a)?, a.rows().min(a.cols()));
    // One rank finishes a column while it is in cache. Several send each panel once, for all.
    for cols in evenly(0..c.cols(), if c.is_distributed() { c.cols() } else { 1 }) {
        let (tasks, c) = (Tasks::ANY.at(cols.start), c.block(.., cols));
        // conj(Q)·C = conj(Q·conj(C)).
        tasks.conjugate_if(conjugate, c);
        for k in in_order(0..panels, adjoint) {
            for j in 0..c.cols() {
                reflect(tasks, (a, q), (tree, k), adjoint, c.col(.., j));
                c.col(k.., j).evict();
            }
            a.col(k.., k).evict();
            q.evict(k);
        }
        tasks.conjugate_if(conjugate, c);
    }
    Ok(())
}

/// The X that minimises `‖A·X - B‖`, given the factors that [`qr`] left of an A that is not wide.
/// B is replaced by `Qᴴ·B`.
///
#[doc = example_on_tiles!()]
/// let mut a = tiles([3.0, 4.0].as_matrix())?;
/// let mut q = graph::QrFactors::new(context, 2, 1)?;
/// let mut b = tiles([6.0, 8.0].as_matrix())?;
/// let mut x = tiles([0.0].as_matrix())?;
/// context.run([2; 3], |s| {
///     let (a, q) = (a.share(s), q.share(s));
///     graph::qr(a.tiles(), &q)?;
///     graph::qr_solve(a.tiles(), &q, b.share(s).tiles(), x.share(s).tiles())
/// })?;
/// assert!(f64::abs(x.into_vec()?[0] - 2.0) < 1e-14);
/// # Ok::<(), tilerun::Error>(())
/// ```
pub fn qr_solve<'s, T: Scalar>(
    a: Tiles<'_, 's, T>,
    q: &SharedQrFactors<'_, 's, T>,
    b: Tiles<'_, 's, T>,
    x: Tiles<'_, 's, T>,
) -> Result<()> {
    check_solve(a, b, x, (b, x))?;
    apply_q(Side::Left, Transpose::Adjoint, a, q, b)?;
    Tasks::ANY.copy(b.block(..x.rows(), ..), x, Part::Full);
    solve_with_r(a, Transpose::No, x)
}

/// The smallest X with `Aᵀ·X = B`, given the factors that [`qr`] left of an A that is not wide.
/// B is overwritten.
///
#[doc = example_on_tiles!()]
/// let mut a = tiles([3.0, 4.0].as_matrix())?;
/// let mut q = graph::QrFactors::new(context, 2, 1)?;
/// let mut b = tiles([25.0].as_matrix())?;
/// let mut x = tiles([0.0; 2].as_matrix())?;
/// context.run([2; 3], |s| {
///     let (a, q) = (a.share(s), q.share(s));
///     graph::qr(a.tiles(), &q)?;
///     graph::qr_solve_transposed(a.tiles(), &q, b.share(s).tiles(), x.share(s).tiles())
/// })?;
/// assert!(f64::abs(x.into_vec()?[1] - 4.0) < 1e-14);
/// # Ok::<(), tilerun::Error>(())
/// ```
pub fn qr_solve_transposed<'s, T: Scalar>(
    a: Tiles<'_, 's, T>,
    q: &SharedQrFactors<'_, 's, T>,
    b: Tiles<'_, 's, T>,
    x: Tiles<'_, 's, T>,
) -> Result<()> {
    check_solve(a, b, x, (x, b))?;
    solve_with_r(a, Transpose::Yes, b)?;
    // Aᵀ = Rᵀ·Qᵀ, so X is the conjugate of Q times the conjugate of what has been found.
    Tasks::ANY.scale(T::ZERO, x, Part::Full);
    Tasks::ANY.copy(b.conjugated(), x.block(..b.rows(), ..), Part::Full);
    apply_q(Side::Left, Transpose::No, a, q, x)?;
    Tasks::ANY.conjugate_if(true, x);
    Ok(())
}

fn check_not_wide<T: Scalar>(a: Tiles<T>) -> Result<()> {
    let problem = "QR solves with a matrix that is not wide, and LQ with one that is not tall";
    if a.shape().0 < a.shape().1 { Err(Error::Invalid(problem)) } else { Ok(()) }
}

fn check_solve<'s, T: Scalar>(
    a: Tiles<T>,
    b: Tiles<'_, 's, T>,
    x: Tiles<'_, 's, T>,
    (long, short): (Tiles<T>, Tiles<T>),
) -> Result<()> {
    let ((m, n), count) = (a.shape(), b.shape().1);
    check_not_wide(a)?;
    check::shape("B or X", long.shape(), (m, count))?;
    check::shape("B or X", short.shape(), (n, count))?;
    [b, x]
        .into_iter()
        .try_for_each(|tiles| tiles.check_output(Part::Full).and(a.check_input(Part::Full, tiles)))
}

/// Replaces X by `R⁻¹·X`, `R⁻ᵀ·X` or `R⁻ᴴ·X`, for the square R that [`qr`] left in an A that is not
/// wide.
///
#[doc = example_on_tiles!()]
/// let mut a = tiles([3.0, 4.0].as_matrix())?;
/// let mut q = graph::QrFactors::new(context, 2, 1)?;
/// let mut x = tiles([10.0].as_matrix())?;
/// context.run([2; 3], |s| {
///     let (a, q) = (a.share(s), q.share(s));
///     graph::qr(a.tiles(), &q)?;
///     graph::solve_with_r(a.tiles(), Transpose::No, x.share(s).tiles())
/// })?;
/// assert!(f64::abs(x.into_vec()?[0] + 2.0) < 1e-14);
/// # Ok::<(), tilerun::Error>(())
/// ```
pub fn solve_with_r<'s, T: Scalar>(
    a: Tiles<'_, 's, T>,
    transpose: Transpose,
    x: Tiles<'_, 's, T>,
) -> Result<()> {
    check_not_wide(a)?;
    check::shape("X", x.shape(), (a.shape().1, x.shape().1))?;
    a.check_input(Part::Upper, x)?;
    x.check_output(Part::Full)?;
    let form = if transpose == Transpose::No { Triangular::UPPER } else { Triangular::LOWER };
    solve_from_left(T::ONE, (a.block(..a.cols(), ..).op(transpose), form, x));
    Ok(())
}
