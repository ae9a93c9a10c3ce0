//! The macros that give a generic routine its symbols.

/// Exports `routine::<T>` under one symbol for each element type `T`.
///
/// `export!(interface routine(parameters) => symbol: T, ...)`, where the interface is `blas`,
/// `cblas` or `lapack`. The layout of CBLAS and the `info` of LAPACK are implied. Only CBLAS
/// parameters have types, since all of Fortran's are addresses.
macro_rules! export {
    ($interface:ident $routine:ident $parameters:tt => $($symbol:ident: $element:ty),+) => {$(
        const _: () = {
            type T = $element;
            $crate::abi::symbol!($interface $symbol $routine::<T>, $parameters);
        };
    )+};
}

/// One exported function. It converts each argument to the type that the routine asks for.
macro_rules! symbol {
    (blas $symbol:ident $routine:expr, ($($name:ident),+)) => {
        #[unsafe(no_mangle)]
        unsafe extern "C" fn $symbol($($name: Pointer),+) {
            $crate::abi::blas(stringify!($symbol), || {
                $crate::abi::symbol!(call $routine, $crate::abi::Site::FORTRAN, $($name),+)
            })
        }
    };
    (cblas $symbol:ident $routine:expr, ($($name:ident: $raw:ty),+)) => {
        #[unsafe(no_mangle)]
        unsafe extern "C" fn $symbol(layout: Int, $($name: $raw),+) {
            $crate::abi::cblas(stringify!($symbol), || {
                $crate::abi::symbol!(call $routine, $crate::abi::Site::cblas(layout)?, $($name),+)
            })
        }
    };
    (lapack $symbol:ident $routine:expr, ($($name:ident),+)) => {
        #[unsafe(no_mangle)]
        unsafe extern "C" fn $symbol($($name: Pointer,)+ info: Pointer) {
            let routine =
                || $crate::abi::symbol!(call $routine, $crate::abi::Site::FORTRAN, $($name),+);
            // SAFETY: LAPACK's callers pass an integer for `info`.
            unsafe { $crate::abi::lapack(stringify!($symbol), info, routine) }
        }
    };
    (call $routine:expr, $site:expr, $($name:ident),+) => {{
        let mut site = $site;
        // SAFETY: the foreign caller keeps the contract that is documented for the symbol.
        $(let $name = unsafe { $crate::abi::Argument::take($name, site.advance()) }?;)+
        $routine($($name),+)
    }};
}

pub(crate) use {export, symbol};
