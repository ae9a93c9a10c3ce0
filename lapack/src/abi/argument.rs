//! From what C and Fortran pass to the types that a routine's signature asks for.

use std::ffi::{c_int, c_void};

use tilerun::{C32, C64, Diagonal, Layout, Norm, Side, Transpose, Triangle};

use super::{Bounds, EigenJob, Op, Result, Stop, SvdJob};

/// Fortran's `INTEGER`, and the sizes and enums of CBLAS.
pub type Int = c_int;

/// An argument passed by address, as all of Fortran's are.
#[derive(Clone, Copy)]
#[repr(transparent)]
pub struct Pointer(pub(super) *mut c_void);

impl Pointer {
    /// # Safety
    /// It must point to a `V`.
    #[inline(always)]
    unsafe fn read<V>(self) -> V {
        // SAFETY: the caller's promise.
        unsafe { self.0.cast::<V>().read_unaligned() }
    }
}

/// Where an argument stands in its call.
#[derive(Clone, Copy)]
pub struct Site {
    /// From 1, as `xerbla` counts.
    pub(super) position: Int,
    /// How the call's matrices are stored.
    pub(super) layout: Layout,
    /// The least leading dimension, even of an empty matrix. LAPACK's testers insist on 1, but
    /// programs pass 0 to the BLAS, and optimised ones take it.
    pub(super) least_leading: usize,
}

impl Site {
    /// Before the first argument of a call of the Fortran BLAS.
    pub const BLAS: Site = Site { position: 0, layout: Layout::Columns, least_leading: 0 };
    /// Before the first argument of a call of LAPACK.
    pub const LAPACK: Site = Site { least_leading: 1, ..Site::BLAS };

    /// At the first argument of a CBLAS call, which is the layout.
    #[inline(always)]
    pub fn cblas(layout: Int) -> Result<Site> {
        let layout = Layout::coded(layout).ok_or(Stop::Illegal(1))?;
        Ok(Site { position: 1, layout, ..Site::BLAS })
    }

    /// Moves on to the next argument.
    #[inline(always)]
    pub fn advance(&mut self) -> Site {
        self.position += 1;
        *self
    }

    /// The value, or else an error that blames this argument.
    #[inline(always)]
    pub(super) fn legal<V>(self, value: Option<V>) -> Result<V> {
        value.ok_or(Stop::Illegal(self.position))
    }
}

/// A type of parameter that can be made from the foreign type `Raw`.
pub trait Argument<Raw>: Sized {
    /// Converts an argument, and checks what can be checked without the others.
    ///
    /// # Safety
    /// A pointer must be valid for all that the BLAS or LAPACK documents for this argument, until
    /// the routine returns.
    unsafe fn take(raw: Raw, site: Site) -> Result<Self>;
}

/// A value that remembers its position, for a check that involves other arguments.
#[derive(Clone, Copy)]
pub struct At<V> {
    pub(super) value: V,
    pub(super) site: Site,
}

impl<V> At<V> {
    /// Another value for the same argument.
    pub fn map<W>(self, f: impl FnOnce(V) -> W) -> At<W> {
        At { value: f(self.value), site: self.site }
    }
}

impl<V: Copy> At<V> {
    /// The value, unchecked.
    pub fn value(self) -> V {
        self.value
    }

    /// The value, if it passes `test`.
    #[inline(always)]
    pub fn such_that(self, test: impl FnOnce(V) -> bool) -> Result<V> {
        self.site.legal(test(self.value).then_some(self.value))
    }
}

impl At<Int> {
    /// The value as a size of at most `most`. Its sign is checked only now, in its turn.
    pub fn up_to(self, most: usize) -> Result<usize> {
        self.site.legal(usize::try_from(self.value).ok().filter(|&size| size <= most))
    }
}

impl<Raw, V: Argument<Raw>> Argument<Raw> for At<V> {
    #[inline(always)]
    unsafe fn take(raw: Raw, site: Site) -> Result<Self> {
        // SAFETY: the caller's promise.
        Ok(At { value: unsafe { V::take(raw, site) }?, site })
    }
}

/// A blanket `impl` over `Scalar` would overlap the others, so each type is named.
macro_rules! scalars {
    ($($number:ty),*) => {$(
        impl Argument<Pointer> for $number {
            #[inline(always)]
            unsafe fn take(raw: Pointer, _: Site) -> Result<Self> {
                // SAFETY: the caller's promise.
                Ok(unsafe { raw.read() })
            }
        }

        impl Argument<$number> for $number {
            #[inline(always)]
            unsafe fn take(raw: Self, _: Site) -> Result<Self> {
                Ok(raw)
            }
        }
    )*};
}

scalars!(f32, f64, C32, C64);

/// An integer, by value or by address.
pub(super) trait Integer {
    /// # Safety
    /// An address must be that of an [`Int`].
    unsafe fn get(self) -> Int;
}

impl Integer for Int {
    #[inline(always)]
    unsafe fn get(self) -> Int {
        self
    }
}

impl Integer for Pointer {
    #[inline(always)]
    unsafe fn get(self) -> Int {
        // SAFETY: the caller's promise.
        unsafe { self.read() }
    }
}

/// An option: a letter in Fortran, and an enum in CBLAS.
trait Choice: Copy + 'static {
    const LETTERS: &[(u8, Self)];
    const CODES: &[(Int, Self)] = &[];

    #[inline(always)]
    fn lettered(letter: u8) -> Option<Self> {
        let letter = letter.to_ascii_uppercase();
        Self::LETTERS.iter().find(|choice| choice.0 == letter).map(|choice| choice.1)
    }

    #[inline(always)]
    fn coded(code: Int) -> Option<Self> {
        Self::CODES.iter().find(|choice| choice.0 == code).map(|choice| choice.1)
    }
}

impl Choice for Layout {
    const LETTERS: &[(u8, Self)] = &[];
    const CODES: &[(Int, Self)] = &[(101, Self::Rows), (102, Self::Columns)];
}

impl Choice for Transpose {
    const LETTERS: &[(u8, Self)] = &[(b'N', Self::No), (b'T', Self::Yes), (b'C', Self::Adjoint)];
}

impl Choice for Op {
    const LETTERS: &[(u8, Self)] =
        &[(b'N', Self::PLAIN), (b'T', Self::TRANSPOSE), (b'C', Self::ADJOINT)];
    const CODES: &[(Int, Self)] =
        &[(111, Self::PLAIN), (112, Self::TRANSPOSE), (113, Self::ADJOINT), (114, Self::CONJUGATE)];
}

impl Choice for Triangle {
    const LETTERS: &[(u8, Self)] = &[(b'U', Self::Upper), (b'L', Self::Lower)];
    const CODES: &[(Int, Self)] = &[(121, Self::Upper), (122, Self::Lower)];
}

impl Choice for Diagonal {
    const LETTERS: &[(u8, Self)] = &[(b'N', Self::Stored), (b'U', Self::Unit)];
    const CODES: &[(Int, Self)] = &[(131, Self::Stored), (132, Self::Unit)];
}

impl Choice for Side {
    const LETTERS: &[(u8, Self)] = &[(b'L', Self::Left), (b'R', Self::Right)];
    const CODES: &[(Int, Self)] = &[(141, Self::Left), (142, Self::Right)];
}

impl Choice for Norm {
    const LETTERS: &[(u8, Self)] = &[(b'1', Self::One), (b'O', Self::One), (b'I', Self::Infinity)];
}

impl Choice for EigenJob {
    const LETTERS: &[(u8, Self)] = &[(b'N', Self::Values), (b'V', Self::Vectors)];
}

impl Choice for Bounds {
    const LETTERS: &[(u8, Self)] =
        &[(b'A', Self::None), (b'V', Self::Values), (b'I', Self::Indices)];
}

impl Choice for SvdJob {
    const LETTERS: &[(u8, Self)] =
        &[(b'N', Self::None), (b'O', Self::Overwrite), (b'S', Self::Thin), (b'A', Self::Full)];
}

/// As for the scalars, each type is named.
macro_rules! choices {
    ($($choice:ty),*) => {$(
        impl Argument<Pointer> for $choice {
            #[inline(always)]
            unsafe fn take(raw: Pointer, site: Site) -> Result<Self> {
                // SAFETY: the caller's promise.
                site.legal(Self::lettered(unsafe { raw.read() }))
            }
        }

        impl Argument<Int> for $choice {
            #[inline(always)]
            unsafe fn take(raw: Int, site: Site) -> Result<Self> {
                site.legal(Self::coded(raw))
            }
        }
    )*};
}

choices!(Transpose, Op, Triangle, Diagonal, Side, Norm, EigenJob, Bounds, SvdJob);

/// A size.
impl<Raw: Integer> Argument<Raw> for usize {
    #[inline(always)]
    unsafe fn take(raw: Raw, site: Site) -> Result<usize> {
        // SAFETY: the caller's promise.
        site.legal(usize::try_from(unsafe { raw.get() }).ok())
    }
}

/// An integer that may be negative.
impl<Raw: Integer> Argument<Raw> for Int {
    #[inline(always)]
    unsafe fn take(raw: Raw, _: Site) -> Result<Int> {
        // SAFETY: the caller's promise.
        Ok(unsafe { raw.get() })
    }
}
