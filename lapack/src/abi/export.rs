//! The macros that give a generic routine its symbols.
//!
//! A symbol only reads its arguments into values of one width. All the symbols of an element type
//! then call one function, which checks those and runs the routine.

use super::Interface;
use super::kind::{Declared, Number};

/// What the header needs to know of a routine.
#[derive(Debug)]
pub struct Declaration {
    /// Its name, without what an interface or a spelling adds.
    pub name: &'static str,
    /// The interfaces that have it.
    pub interfaces: &'static [Interface],
    /// Its parameters, but for the layout of CBLAS.
    pub parameters: &'static [(&'static str, Declared)],
    /// What it returns.
    pub result: Option<Number>,
}

/// Exports a routine in every spelling for each element type, which the entry calls `T`, and gives
/// their [`Declaration`]s.
///
/// `export!([interfaces] routine, (name: kind, ...) -> result => name: type, ...)`. The layout of
/// CBLAS and the `info` of LAPACK are implied. Workspaces that the routine has no use for are set
/// apart by `; unused`, and those that it takes as one parameter by `; together`.
///
/// After `lean`, each symbol has its own copy of the checks, for the calls that nobody watches. With a
/// routine that is always inlined, nothing then stands between the symbol and its kernel.
macro_rules! export {
    (lean [$($interface:ident),+] $($rest:tt)+) => {
        $crate::abi::export!(true [$($interface),+] $($rest)+)
    };
    ([$($interface:ident),+] $($rest:tt)+) => {
        $crate::abi::export!(false [$($interface),+] $($rest)+)
    };
    ($lean:literal $interfaces:tt $routine:path, $parameters:tt => $($names:tt)+) => {
        $crate::abi::export!($lean $interfaces $routine, $parameters -> () => $($names)+)
    };
    ($lean:literal $interfaces:tt $routine:path, $parameters:tt -> $result:ty
        => $($name:ident: $element:ty),+) => {
        &[$({
            type T = $element;
            const LEAN: bool = $lean;
            $crate::abi::routine!($name $interfaces $routine, $parameters -> $result)
        }),+]
    };
}

/// The symbols of one element type.
macro_rules! routine {
    ($name:ident [Lapack] $routine:path,
        ($($used:ident: $kind:ty),+
            $(; unused $($unused:ident: $unused_kind:ty),+)?
            $(; together $($part:ident: $part_kind:ty),+)?) -> $result:ty) => {{
        #[inline(always)]
        fn checked(
            entry: &Entry, spelling: Spelling, layout: c_int, $($used: <$kind as Kind>::Value,)+
            $($(_: <$unused_kind as Kind>::Value,)+)? $($($part: <$part_kind as Kind>::Value,)+)?
            info: Integers,
        ) {
            entry.lapack(spelling, info, #[inline(always)] move || {
                let mut site = Site::first(spelling, layout)?;
                $routine(
                    $(Argument::take($used, site.advance())?,)+
                    $(Argument::take(($($part,)+), site.advance())?)?
                )
            })
        }
        $crate::abi::routine!(@declare $name [Lapack] $result, (
            $($used: $kind,)+ $($($unused: $unused_kind,)+)? $($($part: $part_kind,)+)?
            info: Out<Int>
        ))
    }};
    ($name:ident $interfaces:tt $routine:path, ($($used:ident: $kind:ty),+) -> $result:ty) => {{
        #[inline(always)]
        fn checked(
            entry: &Entry, spelling: Spelling, layout: c_int, $($used: <$kind as Kind>::Value),+
        ) -> $result {
            entry.blas(spelling, #[inline(always)] move || {
                let mut site = Site::first(spelling, layout)?;
                $routine($(Argument::take($used, site.advance())?),+)
            })
        }
        $crate::abi::routine!(@declare $name $interfaces $result, ($($used: $kind),+))
    }};
    (@declare $name:ident [$($interface:ident),+] $result:ty, $parameters:tt) => {{
        $(
            $crate::abi::symbol!($interface $name ["" false, "" i32] $result, $parameters);
            $crate::abi::symbol!($interface $name ["" false, "64_" i64] $result, $parameters);
            $crate::abi::symbol!($interface $name ["scipy_" true, "" i32] $result, $parameters);
            $crate::abi::symbol!($interface $name ["scipy_" true, "64_" i64] $result, $parameters);
        )+
        $crate::abi::routine!(@shared $result, $parameters);
        Declaration {
            name: stringify!($name),
            interfaces: &[$(Interface::$interface),+],
            parameters: $crate::abi::routine!(@parameters $parameters),
            result: <$result as Returned>::NUMBER,
        }
    }};
    (@shared $result:ty, ($($name:ident: $kind:ty),+)) => {
        #[inline(never)]
        fn shared(
            entry: &Entry, spelling: Spelling, layout: c_int, $($name: <$kind as Kind>::Value),+
        ) -> $result {
            entry.run(#[inline(always)] move || checked(entry, spelling, layout, $($name),+))
        }
    };
    (@parameters ($($name:ident: $kind:ty),+)) => {
        &[$((stringify!($name), <$kind as Kind>::DECLARED)),+]
    };
}

/// One exported function.
macro_rules! symbol {
    (Cblas $name:ident $spelling:tt $result:ty, ($($used:ident: $kind:ty),+)) => {
        $crate::abi::symbol!(@ Cblas ["cblas_" $name ""] $spelling $result,
            (layout: c_int, $($used: <$kind as Kind>::C<I>),+) layout, from_c($($used: $kind),+));
    };
    (CblasVector $name:ident $spelling:tt $result:ty, ($($used:ident: $kind:ty),+)) => {
        $crate::abi::symbol!(@ CblasVector ["cblas_" $name ""] $spelling $result,
            ($($used: <$kind as Kind>::C<I>),+) NO_LAYOUT, from_c($($used: $kind),+));
    };
    ($interface:ident $name:ident $spelling:tt $result:ty, ($($used:ident: $kind:ty),+)) => {
        $crate::abi::symbol!(@ $interface ["" $name "_"] $spelling $result,
            ($($used: Pointer),+) NO_LAYOUT, from_fortran($($used: $kind),+));
    };
    (@ $interface:ident [$before:literal $name:ident $after:literal]
        [$prefix:literal $scipy:literal, $suffix:literal $width:ty] $result:ty,
        $raw:tt $layout:ident, $read:ident($($used:ident: $kind:ty),+)) => {
        const _: () = {
            type I = $width;
            static ENTRY: Entry = Entry::new(
                concat!($prefix, $before, stringify!($name), $after, $suffix),
                stringify!($name),
            );

            #[unsafe(export_name = concat!($prefix, $before, stringify!($name), $after, $suffix))]
            unsafe extern "C-unwind" fn symbol $raw -> <$result as Returned>::Raw<I> {
                const SPELLING: Spelling =
                    Spelling { interface: Interface::$interface, scipy: $scipy, wide: I::WIDE };
                // SAFETY: the foreign caller keeps the contract that is documented for the symbol.
                let ($($used,)+) = unsafe { ($(<$kind as Kind>::$read::<I>($used),)+) };
                if LEAN && ENTRY.is_unwatched() {
                    return checked(&ENTRY, SPELLING, $layout, $($used),+).into_raw::<I>();
                }
                shared(&ENTRY, SPELLING, $layout, $($used),+).into_raw::<I>()
            }
        };
    };
}

pub(crate) use {export, routine, symbol};
