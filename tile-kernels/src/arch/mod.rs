//! All that depends on the processor. An instruction set is one file, which implements [`Simd`] and
//! [`Profile`](profile::Profile), and is named in `isa`.

#[cfg(target_arch = "x86_64")]
pub(crate) mod avx2;
#[cfg(target_arch = "x86_64")]
pub(crate) mod avx512;
#[cfg_attr(target_arch = "x86_64", path = "x86.rs")]
mod generic;
mod isa;
pub(crate) mod portable;
mod profile;
mod simd;

pub(crate) use generic::{afresh, opaque, prefetch};
pub use isa::{Isa, IsaError};
pub(crate) use isa::{PerIsa, per_isa};
pub(crate) use profile::{MAX_CHAIN, MAX_COLS, MAX_LANES};
pub(crate) use simd::{
    ALL, Mask, Simd, enter, from_bits, inlined, is_rounding_directed, to_bits, unrolled,
};
