//! The routines that `race.sh` times, under their Fortran names so that it calls every library in
//! one way. They take only what it passes: adjacent elements, and a stored diagonal.

#![allow(clippy::missing_safety_doc, reason = "the contract of each is that of the BLAS")]

use tilerun::{Diagonal, MatMut, MatRef, Symmetric, Triangle, Triangular, dense, global};

/// # Safety
/// `first` must start a column-major matrix of this shape, which outlives the view.
unsafe fn view<'a>(first: In, rows: i32, cols: i32) -> MatRef<'a, f64> {
    // SAFETY: the caller's promise.
    unsafe { MatRef::from_raw_parts(first, rows as usize, cols as usize, (1, rows as isize)) }
}

/// # Safety
/// `first` must start a vector of this length, which nothing else uses meanwhile.
unsafe fn output<'a>(first: Out, len: usize) -> MatMut<'a, f64> {
    // SAFETY: the caller's promise.
    unsafe { MatMut::from_raw_parts(first, len, 1, (1, 0)) }
}

fn triangle(letter: u8) -> Triangle {
    if letter == b'L' { Triangle::Lower } else { Triangle::Upper }
}

macro_rules! export {
    ($($name:ident($($argument:tt: $type:ty),*) $(-> $result:ty)? $body:block)*) => {$(
        #[doc = concat!("`", stringify!($name), "` of the BLAS.")]
        #[unsafe(no_mangle)]
        pub unsafe extern "C" fn $name($($argument: $type),*) $(-> $result)? {
            // SAFETY: the arguments describe the arrays, as the BLAS demands.
            unsafe { $body }.expect("the shapes match")
        }
    )*};
}

type In = *const f64;
type Out = *mut f64;

export! {
    daxpy_(n: &i32, alpha: &f64, x: In, _: &i32, y: Out) {
        dense::axpy(global(), *alpha, view(x, *n, 1), output(y, *n as usize))
    }

    ddot_(n: &i32, x: In, _: &i32, y: In) -> f64 {
        dense::dot(global(), view(x, *n, 1), view(y, *n, 1))
    }

    dnrm2_(n: &i32, x: In) -> f64 {
        dense::nrm2(global(), view(x, *n, 1))
    }

    dgemv_(op: &u8, m: &i32, n: &i32, alpha: &f64, a: In, _: &i32, x: In, _: &i32, beta: &f64, y: Out) {
        let a = if *op == b'N' { view(a, *m, *n) } else { view(a, *m, *n).transposed() };
        dense::gemv(global(), *alpha, a, view(x, a.cols() as i32, 1), *beta, output(y, a.rows()))
    }

    dsymv_(uplo: &u8, n: &i32, alpha: &f64, a: In, _: &i32, x: In, _: &i32, beta: &f64, y: Out) {
        let (a, form) = (view(a, *n, *n), Symmetric::plain(triangle(*uplo)));
        dense::symv(global(), *alpha, a, form, view(x, *n, 1), *beta, output(y, *n as usize))
    }

    dtrsv_(uplo: &u8, op: &u8, _: &u8, n: &i32, a: In, _: &i32, x: Out) {
        let form = Triangular { triangle: triangle(*uplo), diagonal: Diagonal::Stored };
        let a = view(a, *n, *n);
        let (a, form) = if *op == b'N' { (a, form) } else { (a.transposed(), form.transposed()) };
        dense::trsv(global(), a, form, output(x, *n as usize))
    }
}
