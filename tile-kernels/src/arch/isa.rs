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

/// Each instruction set as a `K`, such as a table of kernels. Only those that the processor has can
/// be reached.
pub(crate) struct PerIsa<K: ?Sized + 'static>([&'static K; WIDEST_FIRST.len()]);

impl<K: ?Sized> PerIsa<K> {
    pub const fn new(widest_first: [&'static K; WIDEST_FIRST.len()]) -> Self {
        PerIsa(widest_first)
    }

    #[inline(always)]
    pub fn current(&self) -> &'static K {
        self.0.get(CHOSEN.load(Ordering::Relaxed)).copied().unwrap_or_else(|| self.chosen())
    }

    #[cold]
    fn chosen(&self) -> &'static K {
        self.0[Isa::current() as usize]
    }

    pub fn get(&self, isa: Isa) -> Option<&'static K> {
        isa.is_available().then(|| self.0[isa as usize])
    }
}

/// The [`PerIsa`] of the [`Simd`](super::Simd) tokens.
macro_rules! per_isa {
    () => {{
        use $crate::arch::{PerIsa, portable::Portable};
        #[cfg(target_arch = "x86_64")]
        // SAFETY: a token gets out only once its instruction set has been detected.
        let all = unsafe {
            use $crate::arch::{avx2::Avx2, avx512::Avx512};
            [Avx512::assumed() as _, Avx2::assumed() as _, &Portable as _]
        };
        #[cfg(not(target_arch = "x86_64"))]
        let all = [&Portable as _; 3];
        PerIsa::new(all)
    }};
}
pub(crate) use per_isa;

/// In the order of their declaration.
const WIDEST_FIRST: [Isa; 3] = [Isa::Avx512, Isa::Avx2, Isa::Portable];

/// Which is in use. It has no lock, so that a fork at any moment leaves the child able to go on.
static CHOSEN: AtomicUsize = AtomicUsize::new(usize::MAX);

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
    #[inline]
    pub fn current() -> Isa {
        WIDEST_FIRST.get(CHOSEN.load(Ordering::Relaxed)).copied().unwrap_or_else(Isa::choose)
    }

    #[cold]
    fn choose() -> Isa {
        let isa = Isa::from_env().unwrap_or_else(|error| {
            let _ = writeln!(std::io::stderr(), "tilerun: {error}; using {}", Isa::widest());
            Isa::widest()
        });
        CHOSEN.store(isa as usize, Ordering::Relaxed);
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
        match self {
            #[cfg(target_arch = "x86_64")]
            Isa::Avx512 => super::avx512::Avx512::is_present(),
            #[cfg(target_arch = "x86_64")]
            Isa::Avx2 => super::avx2::Avx2::is_present(),
            isa => isa == Isa::Portable,
        }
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
