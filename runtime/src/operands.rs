//! What a task may name as its operands, and the arguments that its body gets for them.
//!
//! | operand | argument |
//! |---|---|
//! | `handle.read()` | `&T` |
//! | `handle.write()`, `handle.overwrite()` | `&mut T` |
//! | [`read_all`] | [`Refs`], an iterator of `&T` |
//! | [`write_all`], [`overwrite_all`] | [`Muts`], an iterator of `&mut T` |
//! | a tuple, array or `Option` of operands | a tuple, array or `Option` of their arguments |

use std::marker::PhantomData;
use std::slice;

use crate::Handle;
use crate::backend::{Mode, Operand};
pub(crate) use sealed::{Gather, Request};

/// The operands of one task; see the [module](self). Implemented here alone.
pub trait Operands: for<'a> Lend<'a> {}

impl<O: for<'a> Lend<'a>> Operands for O {}

/// The argument that a body gets for the operands `O`, borrowed for `'a`.
pub type Args<'a, O> = <O as Lend<'a>>::Args;

/// Gives operands their argument type. `Outlives` limits `'a` to where `Self` is valid, which a
/// generic associated type could not do without forcing the data to be `'static`.
pub trait Lend<'a, Outlives = &'a Self>: Gather {
    /// What the body gets.
    type Args;

    /// Turns the next of `operands` into references.
    ///
    /// # Safety
    /// `operands` must continue with the handles that `gather` requested when it returned
    /// `shape`, each with storage, and the caller must hold the access to them for `'a`.
    #[doc(hidden)]
    unsafe fn lend(shape: Self::Shape, operands: &mut &'a [Operand]) -> Self::Args;
}

mod sealed {
    pub struct Request {
        pub(crate) key: u64,
        pub(crate) mode: super::Mode,
    }

    pub trait Gather {
        /// What is known only at run time: the lengths of lists and the presence of options.
        type Shape: Copy + Send + 'static;

        fn gather(self, requests: &mut Vec<Request>) -> Self::Shape;
    }
}

#[inline]
fn split<'a>(operands: &mut &'a [Operand], count: usize) -> &'a [Operand] {
    let (front, rest) = operands.split_at(count);
    *operands = rest;
    front
}

/// A handle to be read.
#[derive(Debug)]
pub struct Read<'s, T: ?Sized>(pub(crate) Handle<'s, T>);

/// A handle to be written.
#[derive(Debug)]
pub struct Write<'s, T: ?Sized>(pub(crate) Handle<'s, T>, pub(crate) Mode);

impl<T: ?Sized> Clone for Read<'_, T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T: ?Sized> Copy for Read<'_, T> {}

impl<T: ?Sized> Clone for Write<'_, T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T: ?Sized> Copy for Write<'_, T> {}

impl<T: ?Sized + Sync> Gather for Read<'_, T> {
    type Shape = ();

    fn gather(self, requests: &mut Vec<Request>) {
        requests.push(Request { key: self.0.key, mode: Mode::Read });
    }
}

impl<'a, T: ?Sized + Sync> Lend<'a> for Read<'_, T> {
    type Args = &'a T;

    unsafe fn lend((): (), operands: &mut &'a [Operand]) -> &'a T {
        // SAFETY: by the contract, the operand is a `T` that we may read.
        unsafe { &*split(operands, 1)[0].pointer() }
    }
}

impl<T: ?Sized + Send> Gather for Write<'_, T> {
    type Shape = ();

    fn gather(self, requests: &mut Vec<Request>) {
        requests.push(Request { key: self.0.key, mode: self.1 });
    }
}

impl<'a, T: ?Sized + Send> Lend<'a> for Write<'_, T> {
    type Args = &'a mut T;

    unsafe fn lend((): (), operands: &mut &'a [Operand]) -> &'a mut T {
        // SAFETY: by the contract, the operand is a `T` that we alone may use.
        unsafe { &mut *split(operands, 1)[0].pointer() }
    }
}

macro_rules! list {
    ($(#[$doc:meta])* $List:ident, $(#[$iter_doc:meta])* $Iter:ident, $Bound:ident $(, $mut:tt)?) => {
        $(#[$doc])*
        #[derive(Debug)]
        pub struct $List<I, T: ?Sized>(I, Mode, PhantomData<fn(*mut T) -> *mut T>);

        impl<'s, T: ?Sized + $Bound, I: Iterator<Item = Handle<'s, T>>> Gather for $List<I, T> {
            type Shape = usize;

            fn gather(self, requests: &mut Vec<Request>) -> usize {
                let before = requests.len();
                requests.extend(self.0.map(|handle| Request { key: handle.key, mode: self.1 }));
                requests.len() - before
            }
        }

        impl<'a, 's, T: ?Sized + $Bound, I: Iterator<Item = Handle<'s, T>>> Lend<'a> for $List<I, T> {
            type Args = $Iter<'a, T>;

            unsafe fn lend(len: usize, operands: &mut &'a [Operand]) -> $Iter<'a, T> {
                $Iter(split(operands, len).iter(), PhantomData)
            }
        }

        $(#[$iter_doc])*
        #[derive(Debug)]
        pub struct $Iter<'a, T: ?Sized>(slice::Iter<'a, Operand>, PhantomData<&'a $($mut)? T>);

        impl<'a, T: ?Sized> $Iter<'a, T> {
            #[allow(clippy::mut_from_ref)]
            fn reference(operand: &'a Operand) -> &'a $($mut)? T {
                // SAFETY: `lend` was promised this access for `'a`. Each operand is yielded once,
                // and a written handle appears once in a task.
                unsafe { &$($mut)? *operand.pointer() }
            }
        }

        impl<'a, T: ?Sized> Iterator for $Iter<'a, T> {
            type Item = &'a $($mut)? T;

            fn next(&mut self) -> Option<Self::Item> {
                self.0.next().map(Self::reference)
            }

            fn nth(&mut self, n: usize) -> Option<Self::Item> {
                self.0.nth(n).map(Self::reference)
            }

            fn size_hint(&self) -> (usize, Option<usize>) {
                self.0.size_hint()
            }
        }

        impl<T: ?Sized> DoubleEndedIterator for $Iter<'_, T> {
            fn next_back(&mut self) -> Option<Self::Item> {
                self.0.next_back().map(Self::reference)
            }
        }

        impl<T: ?Sized> ExactSizeIterator for $Iter<'_, T> {}
    };
}

list!(
    /// A list of handles to be read.
    ReadAll,
    /// The values of a [`read_all`] list, in its order.
    Refs,
    Sync
);
list!(
    /// A list of handles to be written.
    WriteAll,
    /// The values of a [`write_all`] or [`overwrite_all`] list, in its order.
    Muts,
    Send,
    mut
);

impl<T: ?Sized> Clone for Refs<'_, T> {
    fn clone(&self) -> Self {
        Self(self.0.clone(), PhantomData)
    }
}

/// Reads every one of `handles`. The iterator may itself submit tasks, which then come first.
///
/// ```
/// # mod tilerun { pub use tilerun_runtime::*; }
/// let (parts, mut total) = ([1, 2, 3], 0);
/// tilerun::Runtime::inline().scope(|s| {
///     let (parts, total) = (parts.iter().map(|part| s.share_ref(part)), s.share(&mut total));
///     let operands = (tilerun::read_all(parts), total.write());
///     s.task("sum").run(operands, |(parts, total)| parts.for_each(|part| *total += part));
/// })?;
/// assert_eq!(total, 6);
/// # Ok::<(), tilerun_runtime::Error>(())
/// ```
pub fn read_all<'s, T: ?Sized, I>(handles: I) -> ReadAll<I::IntoIter, T>
where
    I: IntoIterator<Item = Handle<'s, T>>,
{
    ReadAll(handles.into_iter(), Mode::Read, PhantomData)
}

/// Writes every one of `handles`.
pub fn write_all<'s, T: ?Sized, I>(handles: I) -> WriteAll<I::IntoIter, T>
where
    I: IntoIterator<Item = Handle<'s, T>>,
{
    WriteAll(handles.into_iter(), Mode::Write, PhantomData)
}

/// [Overwrites](Handle::overwrite) every one of `handles`.
pub fn overwrite_all<'s, T: ?Sized, I>(handles: I) -> WriteAll<I::IntoIter, T>
where
    I: IntoIterator<Item = Handle<'s, T>>,
{
    WriteAll(handles.into_iter(), Mode::Overwrite, PhantomData)
}

impl<O: Gather> Gather for Option<O> {
    type Shape = Option<O::Shape>;

    fn gather(self, requests: &mut Vec<Request>) -> Self::Shape {
        self.map(|operand| operand.gather(requests))
    }
}

impl<'a, O: Lend<'a>> Lend<'a> for Option<O> {
    type Args = Option<O::Args>;

    unsafe fn lend(shape: Self::Shape, operands: &mut &'a [Operand]) -> Self::Args {
        // SAFETY: lent exactly when it was gathered.
        shape.map(|shape| unsafe { O::lend(shape, operands) })
    }
}

impl<O: Gather, const N: usize> Gather for [O; N] {
    type Shape = [O::Shape; N];

    fn gather(self, requests: &mut Vec<Request>) -> Self::Shape {
        self.map(|operand| operand.gather(requests))
    }
}

impl<'a, O: Lend<'a>, const N: usize> Lend<'a> for [O; N] {
    type Args = [O::Args; N];

    unsafe fn lend(shape: Self::Shape, operands: &mut &'a [Operand]) -> Self::Args {
        // SAFETY: lent in the order in which they were gathered.
        shape.map(|shape| unsafe { O::lend(shape, operands) })
    }
}

impl Gather for () {
    type Shape = ();

    fn gather(self, _: &mut Vec<Request>) {}
}

impl<'a> Lend<'a> for () {
    type Args = ();

    unsafe fn lend((): (), _: &mut &'a [Operand]) {}
}

macro_rules! tuple {
    ($($O:ident $at:tt)+) => {
        impl<$($O: Gather),+> Gather for ($($O,)+) {
            type Shape = ($($O::Shape,)+);

            fn gather(self, requests: &mut Vec<Request>) -> Self::Shape {
                ($(self.$at.gather(requests),)+)
            }
        }

        impl<'a, $($O: Lend<'a>),+> Lend<'a> for ($($O,)+) {
            type Args = ($($O::Args,)+);

            unsafe fn lend(shape: Self::Shape, operands: &mut &'a [Operand]) -> Self::Args {
                // SAFETY: lent in the order in which they were gathered.
                unsafe { ($($O::lend(shape.$at, operands),)+) }
            }
        }
    };
}

tuple!(A 0);
tuple!(A 0 B 1);
tuple!(A 0 B 1 C 2);
tuple!(A 0 B 1 C 2 D 3);
tuple!(A 0 B 1 C 2 D 3 E 4);
tuple!(A 0 B 1 C 2 D 3 E 4 F 5);
tuple!(A 0 B 1 C 2 D 3 E 4 F 5 G 6);
tuple!(A 0 B 1 C 2 D 3 E 4 F 5 G 6 H 7);
