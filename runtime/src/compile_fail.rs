//! Misuse that must not compile. The first example does, and each of the others differs from a
//! line of it only by its fault.
//!
//! ```
//! # use tilerun_runtime::*;
//! let (mut x, mut copy, mut cell) = (0, 0, std::cell::Cell::new(0));
//! let (step, counted) = (1, std::sync::Arc::new(1));
//! Runtime::inline().scope(|s| {
//!     let (x, cell) = (s.share(&mut x), s.share(&mut cell));
//!     s.task("keep").run(x.read(), |x| copy = *x);
//!     s.task("borrow").run(x.write(), |x| *x += step);
//!     s.task("send").run(x.write(), move |x| *x += *counted);
//!     s.task("move").offload(x.write(), move |x| *x += step);
//!     s.task("cell").run(cell.write(), |cell| cell.set(1));
//!     s.wait(x, |x| *x)
//! });
//! ```
//!
//! An argument cannot outlive its task:
//!
//! ```compile_fail,E0521
//! # use tilerun_runtime::*;
//! let (mut x, mut kept) = (0, &0);
//! Runtime::inline().scope(|s| {
//!     s.task("keep").run(s.share(&mut x).read(), |x| kept = x);
//! });
//! ```
//!
//! Nor can an item of a list:
//!
//! ```compile_fail,E0521
//! # use tilerun_runtime::*;
//! let (mut x, mut kept) = (0, None);
//! Runtime::inline().scope(|s| {
//!     s.task("keep").run(write_all([s.share(&mut x)]), |mut all| kept = all.next());
//! });
//! ```
//!
//! Nor can it be left in another operand:
//!
//! ```compile_fail,E0521
//! # use tilerun_runtime::*;
//! Runtime::inline().scope(|s| {
//!     let (x, kept) = (s.own(0), s.own(&0));
//!     s.task("keep").run((x.read(), kept.write()), |(x, kept)| *kept = x);
//! });
//! ```
//!
//! A value that was waited for cannot be borrowed beyond the look:
//!
//! ```compile_fail
//! # use tilerun_runtime::*;
//! Runtime::inline().scope(|s| {
//!     let _ = s.wait(s.own(0), |x| x);
//! });
//! ```
//!
//! Shared data, and whatever a body borrows, must outlive the scope:
//!
//! ```compile_fail,E0597
//! # use tilerun_runtime::*;
//! Runtime::inline().scope(|s| {
//!     let mut x = 0;
//!     s.share(&mut x);
//! });
//! ```
//!
//! ```compile_fail,E0373
//! # use tilerun_runtime::*;
//! Runtime::inline().scope(|s| {
//!     let step = 1;
//!     s.task("borrow").run(s.own(0).write(), |x| *x += step);
//! });
//! ```
//!
//! Shared data is out of the program's reach until the scope ends:
//!
//! ```compile_fail,E0506
//! # use tilerun_runtime::*;
//! let mut x = 0;
//! Runtime::inline().scope(|s| {
//!     s.share(&mut x);
//!     x = 1;
//! });
//! ```
//!
//! A `Cell` cannot be shared between readers, one by one or in a list:
//!
//! ```compile_fail,E0277
//! # use tilerun_runtime::*;
//! let mut cell = std::cell::Cell::new(0);
//! Runtime::inline().scope(|s| {
//!     s.task("cell").run(s.share(&mut cell).read(), |cell| cell.set(1));
//! });
//! ```
//!
//! ```compile_fail,E0277
//! # use tilerun_runtime::*;
//! let mut cell = std::cell::Cell::new(0);
//! Runtime::inline().scope(|s| {
//!     s.task("cell").run(read_all([s.share(&mut cell)]), |_| ());
//! });
//! ```
//!
//! What is not `Send` stays on its thread:
//!
//! ```compile_fail,E0277
//! # use tilerun_runtime::*;
//! let counted = std::rc::Rc::new(1);
//! Runtime::inline().scope(|s| {
//!     s.task("send").run(s.own(0).write(), move |x| *x += *counted);
//! });
//! ```
//!
//! A task that may move borrows nothing:
//!
//! ```compile_fail,E0597
//! # use tilerun_runtime::*;
//! let step = 1;
//! Runtime::inline().scope(|s| {
//!     s.task("move").offload(s.own(0).write(), |x| *x += step);
//! });
//! ```
//!
//! A handle's type cannot be weakened, which would let a task store a short borrow in a long one:
//!
//! ```compile_fail
//! # use tilerun_runtime::*;
//! fn weaken<'s, 'a>(handle: Handle<'s, &'static str>) -> Handle<'s, &'a str> {
//!     handle
//! }
//! ```
//!
//! A task cannot submit to its own scope:
//!
//! ```compile_fail,E0277
//! # use tilerun_runtime::*;
//! Runtime::inline().scope(|s| {
//!     s.task("outer").run((), |()| _ = s.task("inner").run((), |()| ()));
//! });
//! ```
