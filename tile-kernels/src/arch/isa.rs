//! Which instruction set the kernels use.

use std::fmt;
use std::io::Write;
use std::str::FromStr;
use std::sync::atomic::{AtomicUsize, Ordering};

/// An instruction set for which there are kernels.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Isa {
    /// x86-64 with AVX-512 F, DQ and VL.
    Avx512,
    /// x86-64 with AVX2 and FMA.
    Avx2,
    /// Plain Rust on small arrays, which the compiler vectorises for any target.
    Portable,
}

/// Why a request for an instruction set cannot be met.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum IsaError {
    /// The name is not that of an instruction set.
    Unknown(String),
    /// The processor lacks the instruction set.
    Unavailable(Isa),
}

impl fmt::Display for IsaError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Unknown(name) => {
                write!(f, "TILERUN_ISA is `{name}`; use avx512, avx2 or portable")
            }
            Self::Unavailable(isa) => {
                write!(f, "TILERUN_ISA asks for {isa}, which this processor lacks")
            }
        }
    }
}

impl std::error::Error for IsaError {}

/// What `$f` makes of the [`Simd`](super::Simd) token of an instruction set, if the processor has it.
macro_rules! with_simd {
    ($isa:expr, $f:expr) => {
        match $isa {
            #[cfg(target_arch = "x86_64")]
            Isa::Avx512 => $crate::arch::avx512::Avx512::detect().map($f),
            #[cfg(target_arch = "x86_64")]
            Isa::Avx2 => $crate::arch::avx2::Avx2::detect().map($f),
            isa => (isa == Isa::Portable).then_some(&$crate::arch::portable::Portable).map($f),
        }
    };
}
pub(crate) use with_simd;

const WIDEST_FIRST: [Isa; 3] = [Isa::Avx512, Isa::Avx2, Isa::Portable];

impl Isa {
    /// The instruction sets that this processor has, widest first.
    pub fn available() -> impl Iterator<Item = Isa> {
        WIDEST_FIRST.into_iter().filter(|isa| isa.is_available())
    }

    /// The set that `TILERUN_ISA` names, or else the widest.
    pub fn from_env() -> Result<Isa, IsaError> {
        let Some(name) = std::env::var_os("TILERUN_ISA").filter(|name| !name.is_empty()) else {
            return Ok(Isa::widest());
        };
        let isa: Isa = name.to_string_lossy().parse()?;
        if isa.is_available() { Ok(isa) } else { Err(IsaError::Unavailable(isa)) }
    }

    /// The set in use: [`Isa::from_env`] at the first call. If that fails, it is the widest, and a
    /// warning goes to standard error.
    pub fn current() -> Isa {
        // No lock, so that a fork at any moment leaves the child able to go on.
        static CHOSEN: AtomicUsize = AtomicUsize::new(usize::MAX);
        if let Some(&isa) = WIDEST_FIRST.get(CHOSEN.load(Ordering::Relaxed)) {
            return isa;
        }
        let isa = Isa::from_env().unwrap_or_else(|error| {
            let _ = writeln!(std::io::stderr(), "tilerun: {error}; using {}", Isa::widest());
            Isa::widest()
        });
        let position = WIDEST_FIRST.iter().position(|&listed| listed == isa);
        CHOSEN.store(position.unwrap_or(usize::MAX), Ordering::Relaxed);
        isa
    }

    /// The name that `TILERUN_ISA` takes.
    pub fn name(self) -> &'static str {
        match self {
            Isa::Avx512 => "avx512",
            Isa::Avx2 => "avx2",
            Isa::Portable => "portable",
        }
    }

    fn widest() -> Isa {
        Isa::available().next().unwrap_or(Isa::Portable)
    }

    fn is_available(self) -> bool {
        with_simd!(self, |_| ()).is_some()
    }
}

impl FromStr for Isa {
    type Err = IsaError;

    fn from_str(name: &str) -> Result<Isa, IsaError> {
        let named = WIDEST_FIRST.into_iter().find(|isa| isa.name().eq_ignore_ascii_case(name));
        named.ok_or_else(|| IsaError::Unknown(name.to_owned()))
    }
}

impl fmt::Display for Isa {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}
