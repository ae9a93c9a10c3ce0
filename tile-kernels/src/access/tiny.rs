//! Matrices so small that plain arithmetic is done before a vector kernel has found its masks.

/// Calls `$kernel::<T, N>(a, ...)` if the view `$a` is square, and of an order N from 2 to 4. The
/// compiler sees that order in the view, and so keeps the whole matrix in registers.
macro_rules! tiny {
    ($a:ident, $($kernel:ident)::+($($argument:expr),*)) => {
        match $a.shape() {
            (2, 2) => $a.view_mut().block::<2, 2>(0, 0).map(|a| $($kernel)::+::<T, 2>(a, $($argument),*)),
            (3, 3) => $a.view_mut().block::<3, 3>(0, 0).map(|a| $($kernel)::+::<T, 3>(a, $($argument),*)),
            (4, 4) => $a.view_mut().block::<4, 4>(0, 0).map(|a| $($kernel)::+::<T, 4>(a, $($argument),*)),
            _ => None,
        }
    };
}
pub(crate) use tiny;
