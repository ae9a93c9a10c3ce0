//! The macros that give a generic routine its symbols.

/// Exports a routine under one symbol for each element type, which the routine's path calls `T`.
///
/// `export!(interface routine, (parameters) => symbol: type, ...)`, where the interface is `blas`,
/// `cblas` or `lapack`. The layout of CBLAS and the `info` of LAPACK are implied. Only the
/// parameters of CBLAS have types, since all of Fortran's are addresses. Workspaces that the routine
/// has no use for are set apart by `; unused`, and those that it takes as one parameter by
/// `; together`.
macro_rules! export {
    ($interface:ident $routine:path, $parameters:tt => $($symbol:ident: $element:ty),+) => {$(
        const _: () = {
            type T = $element;
            $crate::abi::symbol!($interface $symbol $routine, $parameters);
        };
    )+};
}

/// One exported function. It converts each argument to the type that the routine asks for.
macro_rules! symbol {
    (blas $symbol:ident $routine:path, ($($name:ident),+)) => {
        #[unsafe(no_mangle)]
        unsafe extern "C-unwind" fn $symbol($($name: Pointer),+) {
            static ENTRY: Entry = Entry::new(stringify!($symbol));
            ENTRY.blas(|| $crate::abi::symbol!(call $routine, Site::BLAS, $($name),+))
        }
    };
    (cblas $symbol:ident $routine:path, ($($name:ident: $raw:ty),+)) => {
        #[unsafe(no_mangle)]
        unsafe extern "C-unwind" fn $symbol(layout: Int, $($name: $raw),+) {
            static ENTRY: Entry = Entry::new(stringify!($symbol));
            ENTRY.cblas(|| $crate::abi::symbol!(call $routine, Site::cblas(layout)?, $($name),+))
        }
    };
    (lapack $symbol:ident $routine:path,
        ($($name:ident),+ $(; unused $($unused:ident),+ $(; $last:ident)?)?)) => {
        #[unsafe(no_mangle)]
        unsafe extern "C-unwind" fn $symbol(
            $($name: Pointer,)+ $($($unused: Pointer,)+ $($last: Pointer,)?)? info: Pointer
        ) {
            static ENTRY: Entry = Entry::new(stringify!($symbol));
            let routine =
                || $crate::abi::symbol!(call $routine, Site::LAPACK, $($name),+ $($(, $last)?)?);
            // SAFETY: LAPACK's callers pass an integer for `info`.
            unsafe { ENTRY.lapack(info, routine) }
        }
    };
    (lapack $symbol:ident $routine:path, ($($name:ident),+; together $($part:ident),+)) => {
        #[unsafe(no_mangle)]
        unsafe extern "C-unwind" fn $symbol($($name: Pointer,)+ $($part: Pointer,)+ info: Pointer) {
            static ENTRY: Entry = Entry::new(stringify!($symbol));
            let parts = [$($part),+];
            let routine = || $crate::abi::symbol!(call $routine, Site::LAPACK, $($name,)+ parts);
            // SAFETY: LAPACK's callers pass an integer for `info`.
            unsafe { ENTRY.lapack(info, routine) }
        }
    };
    (call $routine:path, $site:expr, $($name:ident),+) => {{
        let mut site = $site;
        // SAFETY: the foreign caller keeps the contract that is documented for the symbol.
        $(let $name = unsafe { $crate::abi::Argument::take($name, site.advance()) }?;)+
        $routine($($name),+)
    }};
}

pub(crate) use {export, symbol};
