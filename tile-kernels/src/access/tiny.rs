//! Matrices so small that plain arithmetic is done before a vector kernel has found its masks.

use crate::matrix::{Axis, MatMut, Raw, Scalar};

/// The largest order that [`tiny!`] takes.
pub(crate) const TINY: usize = 4;

/// Calls `$kernel::<T, N>(a, ...)` if the view `$a` is square, and of an order N from 2 to 4. The
/// compiler sees that order in the view, and so keeps the whole matrix in registers.
macro_rules! tiny {
    ($a:ident, $module:ident::$kernel:ident $arguments:tt) => {
        match $a.rows() {
            2 => tiny!(@ 2, $a, $module::$kernel $arguments),
            3 => tiny!(@ 3, $a, $module::$kernel $arguments),
            4 => tiny!(@ 4, $a, $module::$kernel $arguments),
            _ => None,
        }
    };
    (@ $order:literal, $a:ident, $module:ident::$kernel:ident($($argument:expr),*)) => {
        $a.of_order($order).map(|a| $module::$kernel::<T, $order>(a, $($argument),*))
    };
}
pub(crate) use tiny;

impl<T: Scalar> MatMut<'_, T> {
    /// The same view, if it is square of order `n`, and lies within one strip.
    #[inline(always)]
    pub(crate) fn of_order(&mut self, n: usize) -> Option<MatMut<'_, T>> {
        let Raw { ptr, rows, cols } = self.raw;
        let is_even = |axis: Axis| axis.len == n && (axis.jump == 0 || axis.phase + n <= T::STRIP);
        let raw = Raw { ptr, rows: Axis::plain(n, rows.step), cols: Axis::plain(n, cols.step) };
        // SAFETY: these are the addresses of the view, which is borrowed exclusively.
        (is_even(rows) && is_even(cols)).then(|| unsafe { MatMut::from_raw(raw) })
    }
}
