//! The passes of the reductions to tridiagonal and bidiagonal form.

mod passes;

pub use passes::{PASS_COLS, Pass, RankTwo, Reflection, general_pass, hermitian_pass};
