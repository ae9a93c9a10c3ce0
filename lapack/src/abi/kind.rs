//! The kinds of parameter in the table of routines. A kind says how C declares the parameter, and
//! reads it into a value that is the same for every interface and width of integer.

use std::ffi::{c_int, c_void};
use std::marker::PhantomData;

use tilerun::{C32, C64};

use super::{Array, Integers};

/// An integer argument of either width.
pub type Int = i64;

/// The integer of a caller: `i32` or `i64`.
pub trait Width: Copy + Into<Int> {
    const WIDE: bool = size_of::<Self>() == size_of::<Int>();

    /// A number that is known to fit.
    fn narrowed(value: Int) -> Self;
}

impl Width for i32 {
    #[inline(always)]
    fn narrowed(value: Int) -> i32 {
        value as i32
    }
}

impl Width for i64 {
    #[inline(always)]
    fn narrowed(value: Int) -> i64 {
        value
    }
}

/// An argument passed by address, as all of Fortran's are.
pub type Pointer = *mut c_void;

/// An option: a letter of Fortran, or the value of an enum of CBLAS.
#[derive(Clone, Copy)]
pub struct Code(pub(super) c_int);

/// A number, as the header names it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Number {
    /// The caller's integer.
    Integer,
    /// A real type, or `size_t`.
    Real(&'static str),
    /// A complex type, which CBLAS passes as `void *`.
    Complex(&'static str),
}

/// A parameter, as the header declares it.
#[derive(Clone, Copy, Debug)]
pub enum Declared {
    /// A letter in Fortran, and this enum in CBLAS.
    Choice(&'static str),
    /// One number to read.
    Value(Number),
    /// An array to read.
    In(Number),
    /// An array to write.
    Out(Number),
}

/// A kind of parameter.
pub trait Kind {
    const DECLARED: Declared;
    /// What CBLAS passes.
    type C<I: Width>;
    /// What the routine gets.
    type Value;

    /// # Safety
    /// `raw` must be valid for all that the BLAS or LAPACK documents for this argument, until the
    /// routine returns.
    unsafe fn from_fortran<I: Width>(raw: Pointer) -> Self::Value;

    /// # Safety
    /// The same, where `raw` is an address.
    unsafe fn from_c<I: Width>(raw: Self::C<I>) -> Self::Value;
}

/// A type that an array holds, or that a function returns.
pub trait Element: Sized {
    const NUMBER: Number;
    /// The address of some.
    type Array;

    /// # Safety
    /// As for [`Kind::from_fortran`].
    unsafe fn array<I: Width>(raw: Pointer) -> Self::Array;
}

/// What a routine returns.
pub trait Returned: Default {
    const NUMBER: Option<Number>;
    /// What its caller gets.
    type Raw<I: Width>;

    fn into_raw<I: Width>(self) -> Self::Raw<I>;
}

impl Kind for Int {
    const DECLARED: Declared = Declared::Value(Number::Integer);
    type C<I: Width> = I;
    type Value = Int;

    #[inline]
    unsafe fn from_fortran<I: Width>(raw: Pointer) -> Int {
        // SAFETY: the caller's promise.
        unsafe { raw.cast::<I>().read_unaligned() }.into()
    }

    #[inline]
    unsafe fn from_c<I: Width>(raw: I) -> Int {
        raw.into()
    }
}

impl Element for Int {
    const NUMBER: Number = Number::Integer;
    type Array = Integers;

    #[inline]
    unsafe fn array<I: Width>(raw: Pointer) -> Integers {
        // SAFETY: the caller's promise.
        unsafe { Integers::new(raw, I::WIDE) }
    }
}

impl Returned for Int {
    const NUMBER: Option<Number> = Some(Number::Integer);
    type Raw<I: Width> = I;

    #[inline]
    fn into_raw<I: Width>(self) -> I {
        I::narrowed(self)
    }
}

macro_rules! returned_as_they_are {
    ($($type:ty: $number:expr),*) => {$(
        impl Returned for $type {
            const NUMBER: Option<Number> = $number;
            type Raw<I: Width> = Self;

            #[inline]
            fn into_raw<I: Width>(self) -> Self {
                self
            }
        }
    )*};
}

returned_as_they_are!((): None, usize: Some(Number::Real("size_t")));

/// CBLAS passes a real factor by value, and a complex one by address.
macro_rules! scalars {
    ($($scalar:ty: $number:expr, $c:ty, $from_c:expr;)*) => {$(
        impl Kind for $scalar {
            const DECLARED: Declared = Declared::Value($number);
            type C<I: Width> = $c;
            type Value = Self;

            #[inline]
            unsafe fn from_fortran<I: Width>(raw: Pointer) -> Self {
                // SAFETY: the caller's promise.
                unsafe { raw.cast::<Self>().read_unaligned() }
            }

            #[inline]
            unsafe fn from_c<I: Width>(raw: $c) -> Self {
                let from_c: unsafe fn($c) -> Self = $from_c;
                // SAFETY: the caller's promise.
                unsafe { from_c(raw) }
            }
        }

        impl Element for $scalar {
            const NUMBER: Number = $number;
            type Array = Array<Self>;

            #[inline]
            unsafe fn array<I: Width>(raw: Pointer) -> Array<Self> {
                // SAFETY: the caller's promise.
                unsafe { Array::new(raw.cast()) }
            }
        }

        returned_as_they_are!($scalar: Some($number));
    )*};
}

scalars! {
    f32: Number::Real("float"), f32, std::convert::identity;
    f64: Number::Real("double"), f64, std::convert::identity;
    C32: Number::Complex("tilerun_c32"), Pointer, Self::from_fortran::<I>;
    C64: Number::Complex("tilerun_c64"), Pointer, Self::from_fortran::<I>;
}

macro_rules! arrays {
    ($($(#[$doc:meta])* $kind:ident),*) => {$(
        $(#[$doc])*
        pub struct $kind<E>(PhantomData<E>);

        impl<E: Element> Kind for $kind<E> {
            const DECLARED: Declared = Declared::$kind(E::NUMBER);
            type C<I: Width> = Pointer;
            type Value = E::Array;

            #[inline]
            unsafe fn from_fortran<I: Width>(raw: Pointer) -> E::Array {
                // SAFETY: the caller's promise.
                unsafe { E::array::<I>(raw) }
            }

            #[inline]
            unsafe fn from_c<I: Width>(raw: Pointer) -> E::Array {
                // SAFETY: the caller's promise.
                unsafe { E::array::<I>(raw) }
            }
        }
    )*};
}

arrays! {
    /// An array to read, or a number that not every call has to pass.
    In,
    /// An array or a number to write, and perhaps to read first.
    Out
}

macro_rules! choices {
    ($($kind:ident: $enum:literal),*) => {$(
        #[doc = concat!("An option that CBLAS would declare as `", $enum, "`.")]
        pub enum $kind {}

        impl Kind for $kind {
            const DECLARED: Declared = Declared::Choice($enum);
            type C<I: Width> = c_int;
            type Value = Code;

            #[inline]
            unsafe fn from_fortran<I: Width>(raw: Pointer) -> Code {
                // SAFETY: the caller's promise.
                Code(unsafe { raw.cast::<u8>().read() }.into())
            }

            #[inline]
            unsafe fn from_c<I: Width>(raw: c_int) -> Code {
                Code(raw)
            }
        }
    )*};
}

choices!(Trans: "CBLAS_TRANSPOSE", Uplo: "CBLAS_UPLO", Diag: "CBLAS_DIAG", Side: "CBLAS_SIDE");
choices!(Letter: "char");
