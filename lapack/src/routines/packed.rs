//! Triangles that are packed column after column, or in rectangular full packed (RFP) format.

use tilerun::dense::Packed;
use tilerun::{Diagonal, MatMut, Scalar, Transpose, Triangle, dense};
use tilerun_algorithms::{packed_place, packed_triangular_inverse, with_workspace};
use tilerun_tile_kernels::Action;

use super::by_columns::act;
use super::{conjugated_if, runtime};
use crate::abi::{Array, At, Columns, Leading, Op, PlainOrAdjoint, Result};

/// From this many right-hand sides on, a packed factor pays for its copy in RFP format.
const MANY_VECTORS: usize = 24;

/// The format, and the number of elements.
fn packed<T>(transr: PlainOrAdjoint<T>, triangle: Triangle, order: usize) -> (Packed, usize) {
    (Packed { order, triangle, adjoint: transr.0 != Transpose::No }, order * (order + 1) / 2)
}

pub fn pftrf<T: Scalar>(
    transr: PlainOrAdjoint<T>,
    uplo: Triangle,
    n: usize,
    a: Array<T>,
) -> Result {
    let (form, len) = packed(transr, uplo, n);
    Ok(dense::packed_cholesky(runtime(&[n]), a.vector_mut(len), form)?)
}

pub fn pftrs<T: Scalar>(
    transr: PlainOrAdjoint<T>,
    uplo: Triangle,
    n: usize,
    nrhs: usize,
    a: Array<T>,
    b: Array<T>,
    ldb: Leading,
) -> Result {
    let ((form, len), b) = (packed(transr, uplo, n), b.matrix_mut(n, nrhs, ldb)?);
    Ok(dense::packed_cholesky_solve(runtime(&[n, nrhs]), a.vector(len), form, b)?)
}

pub fn pftri<T: Scalar>(
    transr: PlainOrAdjoint<T>,
    uplo: Triangle,
    n: usize,
    a: Array<T>,
) -> Result {
    let (form, len) = packed(transr, uplo, n);
    Ok(dense::packed_cholesky_inverse(runtime(&[n]), a.vector_mut(len), form)?)
}

pub fn tftri<T: Scalar>(
    transr: PlainOrAdjoint<T>,
    uplo: Triangle,
    diag: Diagonal,
    n: usize,
    a: Array<T>,
) -> Result {
    let (form, len) = packed(transr, uplo, n);
    Ok(packed_triangular_inverse(runtime(&[n]).into(), a.vector_mut(len), form, diag)?)
}

pub fn trttf<T: Scalar>(
    transr: PlainOrAdjoint<T>,
    uplo: Triangle,
    n: usize,
    a: Array<T>,
    lda: Leading,
    arf: Array<T>,
) -> Result {
    let (form, len) = packed(transr, uplo, n);
    to_rectangle(&a.full_triangle(uplo, n, lda)?, arf.vector_mut(len), form);
    Ok(())
}

pub fn tfttr<T: Scalar>(
    transr: PlainOrAdjoint<T>,
    uplo: Triangle,
    n: usize,
    arf: Array<T>,
    a: Array<T>,
    lda: Leading,
) -> Result {
    let (form, len) = packed(transr, uplo, n);
    from_rectangle(arf.vector(len), form, &mut a.full_triangle(uplo, n, lda)?);
    Ok(())
}

pub fn tpttf<T: Scalar>(
    transr: PlainOrAdjoint<T>,
    uplo: Triangle,
    n: usize,
    ap: At<Array<T>>,
    arf: Array<T>,
) -> Result {
    let (form, len) = packed(transr, uplo, n);
    to_rectangle(&ap.packed_triangle(uplo, n), arf.vector_mut(len), form);
    Ok(())
}

pub fn tfttp<T: Scalar>(
    transr: PlainOrAdjoint<T>,
    uplo: Triangle,
    n: usize,
    arf: Array<T>,
    ap: At<Array<T>>,
) -> Result {
    let (form, len) = packed(transr, uplo, n);
    from_rectangle(arf.vector(len), form, &mut ap.packed_triangle(uplo, n));
    Ok(())
}

/// Factors a copy in RFP format, where the work is products.
pub fn pptrf<T: Scalar>(uplo: Triangle, n: usize, ap: At<Array<T>>) -> Result {
    let (mut a, form) =
        (ap.packed_triangle(uplo, n), Packed { order: n, triangle: uplo, adjoint: false });
    let factor = |copy: &mut [T]| {
        to_rectangle(&a, copy, form);
        let outcome = dense::packed_cholesky(runtime(&[n]), copy, form);
        from_rectangle(copy, form, &mut a);
        outcome
    };
    Ok(with_workspace(n * (n + 1) / 2, factor).map_err(tilerun::Error::from)??)
}

pub fn pptrs<T: Scalar>(
    uplo: Triangle,
    n: usize,
    nrhs: usize,
    ap: At<Array<T>>,
    b: Array<T>,
    ldb: Leading,
) -> Result {
    let (a, mut b) = (ap.packed_triangle(uplo, n), b.matrix_mut(n, nrhs, ldb)?);
    let form = Packed { order: n, triangle: uplo, adjoint: false };
    let in_copy = |copy: &mut [T]| {
        to_rectangle(&a, copy, form);
        dense::packed_cholesky_solve(runtime(&[n, nrhs]), copy, form, b.view_mut())
    };
    if nrhs >= MANY_VECTORS
        && let Ok(outcome) = with_workspace(n * (n + 1) / 2, in_copy)
    {
        return Ok(outcome?);
    }
    solve_each(&a, uplo, b);
    Ok(())
}

fn solve_each<T: Scalar>(factor: &Columns<T>, uplo: Triangle, mut b: MatMut<T>) {
    let ops =
        if uplo == Triangle::Lower { [Op::PLAIN, Op::ADJOINT] } else { [Op::ADJOINT, Op::PLAIN] };
    for j in 0..if b.is_empty() { 0 } else { b.cols() } {
        for op in ops {
            act(Action::Solve, factor, op, Diagonal::Stored, b.run_mut(0, j));
        }
    }
}

fn to_rectangle<T: Scalar>(a: &Columns<T>, rectangle: &mut [T], form: Packed) {
    for j in 0..form.order {
        for (i, &element) in a.rows_of(j).zip(a.column(j)) {
            let (place, conj) = packed_place(form, i, j);
            rectangle[place] = conjugated_if(element, conj);
        }
    }
}

fn from_rectangle<T: Scalar>(rectangle: &[T], form: Packed, a: &mut Columns<T>) {
    for j in 0..form.order {
        for (i, element) in a.rows_of(j).zip(a.column_mut(j)) {
            let (place, conj) = packed_place(form, i, j);
            *element = conjugated_if(rectangle[place], conj);
        }
    }
}
