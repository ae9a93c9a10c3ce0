//! The library as its users see it, against plain loops and known answers.

mod bits;
mod faults;
mod interop;
mod mixed;
mod properties;
mod support;
mod tiles;
