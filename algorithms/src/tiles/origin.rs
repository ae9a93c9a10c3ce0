//! The caller's matrix behind a set of tiles.

use tilerun_tile_kernels::{MatMut, MatRef, Scalar};

/// A view that may or may not be written.
pub(crate) enum Origin<'m, T> {
    Constant(MatRef<'m, T>),
    Mutable(MatMut<'m, T>),
}

impl<'m, T: Scalar> From<MatRef<'m, T>> for Origin<'m, T> {
    fn from(a: MatRef<'m, T>) -> Self {
        Origin::Constant(a)
    }
}

impl<'m, T: Scalar> From<MatMut<'m, T>> for Origin<'m, T> {
    fn from(a: MatMut<'m, T>) -> Self {
        Origin::Mutable(a)
    }
}

impl<T: Scalar> Origin<'_, T> {
    #[inline]
    pub fn view(&self) -> MatRef<'_, T> {
        match self {
            Origin::Constant(a) => *a,
            Origin::Mutable(a) => a.view(),
        }
    }

    #[inline]
    pub fn view_mut(&mut self) -> MatMut<'_, T> {
        match self {
            Origin::Constant(_) => unreachable!("no algorithm writes to its input"),
            Origin::Mutable(a) => a.view_mut(),
        }
    }

    pub fn reborrow(&mut self) -> Origin<'_, T> {
        match self {
            Origin::Constant(a) => Origin::Constant(*a),
            Origin::Mutable(a) => Origin::Mutable(a.view_mut()),
        }
    }

    pub fn transposed(self) -> Self {
        match self {
            Origin::Constant(a) => a.transposed().into(),
            Origin::Mutable(a) => a.transposed().into(),
        }
    }

    /// Takes off the first `count` rows, or all that are left.
    pub fn take_rows(&mut self, count: usize) -> Self {
        match self {
            Origin::Constant(a) => {
                let (front, rest) = a.split_at_row(count.min(a.rows()));
                *a = rest;
                front.into()
            }
            Origin::Mutable(a) => take_rows(a, count).into(),
        }
    }
}

/// Takes off the first `count` rows, or all that are left.
pub fn take_rows<'a, T: Scalar>(a: &mut MatMut<'a, T>, count: usize) -> MatMut<'a, T> {
    let (count, all) = (count.min(a.rows()), std::mem::replace(a, MatMut::from_column(&mut [])));
    let (front, rest) = all.split_at_row(count);
    *a = rest;
    front
}
