//! From the values that a caller passes to the types that a routine's signature asks for.

use std::ffi::c_int;

use tilerun::{Diagonal, Layout, Norm, Scalar, Side, Transpose, Triangle};

use super::{
    Array, Bounds, Code, EigenJob, Int, Integers, Interface, Op, Result, Spelling, Stop, SvdJob,
};

/// Stands for the layout in an interface that has none.
pub const NO_LAYOUT: c_int = 0;

/// Where an argument stands in its call.
#[derive(Clone, Copy)]
pub struct Site {
    /// From 1, as `xerbla` counts.
    position: u8,
    /// How the call's matrices are stored.
    pub(super) layout: Layout,
    pub(super) spelling: Spelling,
}

impl Site {
    /// Before the first argument, or at the layout if the interface has one.
    #[inline(always)]
    pub fn first(spelling: Spelling, layout: c_int) -> Result<Site> {
        let site = Site { position: 0, layout: Layout::Columns, spelling };
        if spelling.interface != Interface::Cblas {
            return Ok(site);
        }
        let site = Site { position: 1, ..site };
        Ok(Site { layout: Layout::take(Code(layout), site)?, ..site })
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
        match value {
            Some(value) => Ok(value),
            None => Err(self.blame()),
        }
    }

    /// Being cold, it keeps the code of every failed check out of the way of a legal call.
    #[cold]
    #[inline(always)]
    fn blame(self) -> Stop {
        Stop::Illegal(self.position.into())
    }
}

/// A type of parameter that can be made from the `Value` of a [`Kind`](super::kind::Kind).
pub trait Argument<Value>: Sized {
    /// Converts an argument, and checks what can be checked without the others.
    fn take(value: Value, site: Site) -> Result<Self>;
}

/// A value that remembers its position, for a check that involves other arguments.
#[derive(Clone, Copy)]
pub struct At<V> {
    pub(super) value: V,
    pub(super) site: Site,
}

impl<V> At<V> {
    /// How the routine was called.
    pub fn spelling(&self) -> Spelling {
        self.site.spelling
    }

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

impl<Value, V: Argument<Value>> Argument<Value> for At<V> {
    #[inline]
    fn take(value: Value, site: Site) -> Result<Self> {
        Ok(At { value: V::take(value, site)?, site })
    }
}

/// Those that need no check.
macro_rules! unchecked {
    ($($type:ty $(where $generic:ident)?),*) => {$(
        impl$(<$generic: Scalar>)? Argument<$type> for $type {
            #[inline]
            fn take(value: Self, _: Site) -> Result<Self> {
                Ok(value)
            }
        }
    )*};
}

unchecked!(f32, f64, tilerun::C32, tilerun::C64, Int, Integers, Array<T> where T);

/// A size.
impl Argument<Int> for usize {
    #[inline]
    fn take(value: Int, site: Site) -> Result<usize> {
        site.legal(usize::try_from(value).ok())
    }
}

/// An option: a letter in Fortran, and an enum in CBLAS.
trait Choice: Copy + 'static {
    const LETTERS: &[(u8, Self)];
    const CODES: &[(c_int, Self)] = &[];

    #[inline(always)]
    fn named(Code(code): Code, interface: Interface) -> Option<Self> {
        if interface.is_c() {
            return Self::CODES.iter().find(|choice| choice.0 == code).map(|choice| choice.1);
        }
        let is_it = |letter: u8| code as u8 == letter || code as u8 == letter.to_ascii_lowercase();
        Self::LETTERS.iter().find(|choice| is_it(choice.0)).map(|choice| choice.1)
    }
}

impl Choice for Layout {
    const LETTERS: &[(u8, Self)] = &[];
    const CODES: &[(c_int, Self)] = &[(101, Self::Rows), (102, Self::Columns)];
}

impl Choice for Transpose {
    const LETTERS: &[(u8, Self)] = &[(b'N', Self::No), (b'T', Self::Yes), (b'C', Self::Adjoint)];
}

impl Choice for Op {
    const LETTERS: &[(u8, Self)] =
        &[(b'N', Self::PLAIN), (b'T', Self::TRANSPOSE), (b'C', Self::ADJOINT)];
    const CODES: &[(c_int, Self)] =
        &[(111, Self::PLAIN), (112, Self::TRANSPOSE), (113, Self::ADJOINT), (114, Self::CONJUGATE)];
}

impl Choice for Triangle {
    const LETTERS: &[(u8, Self)] = &[(b'U', Self::Upper), (b'L', Self::Lower)];
    const CODES: &[(c_int, Self)] = &[(121, Self::Upper), (122, Self::Lower)];
}

impl Choice for Diagonal {
    const LETTERS: &[(u8, Self)] = &[(b'N', Self::Stored), (b'U', Self::Unit)];
    const CODES: &[(c_int, Self)] = &[(131, Self::Stored), (132, Self::Unit)];
}

impl Choice for Side {
    const LETTERS: &[(u8, Self)] = &[(b'L', Self::Left), (b'R', Self::Right)];
    const CODES: &[(c_int, Self)] = &[(141, Self::Left), (142, Self::Right)];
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

/// A blanket `impl` would overlap the others, so each type is named.
macro_rules! choices {
    ($($choice:ty),*) => {$(
        impl Argument<Code> for $choice {
            #[inline]
            fn take(code: Code, site: Site) -> Result<Self> {
                site.legal(Self::named(code, site.spelling.interface))
            }
        }
    )*};
}

choices!(Layout, Transpose, Op, Triangle, Diagonal, Side, Norm, EigenJob, Bounds, SvdJob);
