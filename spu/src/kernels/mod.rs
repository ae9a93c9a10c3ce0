//! The kernels, on tiles that are cut into strips 64 bytes tall, each stored column after column.

mod block;
mod call;
mod cholesky;
mod gemm;
mod published;
mod ssrfb;
mod view;

use std::collections::HashMap;
use std::fmt;
use std::sync::{LazyLock, Mutex, OnceLock, PoisonError};

pub use call::{Declined, Operand};
pub use gemm::Gemm;
pub use view::Scalar;

use crate::pipeline::Chip;
use crate::program::Program;

const SIDE: usize = Kernel::SIDE;

/// An operation on tiles. All but `Gemm` are in f32, on tiles of [one side](Self::SIDE).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Kernel {
    /// On A, B and C.
    Gemm(Gemm),
    /// The lower triangle of `C -= A·Aᵀ`, on A and C.
    Syrk,
    /// `B = B·L⁻ᵀ`, on L and B.
    Trsm {
        /// Whether the first tile holds the transpose of L.
        transposed: bool,
        /// Whether the diagonal counts as ones.
        unit: bool,
    },
    /// The lower triangle of A becomes its Cholesky factor.
    Potrf,
    /// `[top; C] = Qᵀ·[top; C]`, on V, its T factors in blocks of eight, top, C and scratch. The three
    /// tiles hold transposes.
    Ssrfb,
    /// `C -= A·B` on row-major matrices, with the published block.
    PublishedAb,
    /// `C -= A·Bᵀ` likewise.
    PublishedAbt,
}

impl Kernel {
    /// The side of a tile.
    pub const SIDE: usize = 64;

    /// Every kernel.
    pub fn all() -> impl Iterator<Item = Kernel> {
        let flag = |bits: u32, k: u32| bits >> k & 1 == 1;
        let scalars = [Scalar::F32, Scalar::F64, Scalar::C32, Scalar::C64];
        let products = scalars.into_iter().flat_map(move |scalar| {
            (0..if scalar.is_complex() { 32 } else { 16 }).map(move |bits| Gemm {
                scalar,
                transposed: !flag(bits, 0),
                subtract: !flag(bits, 1),
                overwrite: flag(bits, 2),
                side: Gemm::SIDES[usize::from(flag(bits, 3))],
                conjugated: flag(bits, 4),
            })
        });
        let solves = (0..4).map(move |k| Kernel::Trsm { transposed: flag(k, 0), unit: flag(k, 1) });
        let others =
            [Kernel::Syrk, Kernel::Potrf, Kernel::Ssrfb, Kernel::PublishedAb, Kernel::PublishedAbt];
        products.map(Kernel::Gemm).chain(solves).chain(others)
    }

    /// The kernel that displays as `name`.
    pub fn named(name: &str) -> Option<Kernel> {
        Self::all().find(|kernel| kernel.to_string() == name)
    }

    fn scalar(self) -> Scalar {
        if let Kernel::Gemm(gemm) = self { gemm.scalar } else { Scalar::F32 }
    }

    /// Its program for `chip`, which is generated when it is first asked for.
    ///
    /// # Panics
    /// If a product's side is none of [`Gemm::SIDES`].
    pub fn program(self, chip: Chip) -> &'static Program {
        type Programs = HashMap<(Kernel, Chip), &'static OnceLock<Program>>;
        static PROGRAMS: LazyLock<Mutex<Programs>> = LazyLock::new(Mutex::default);
        // The chips differ only in f64.
        let chip = if self.scalar().real_bytes() == 8 { chip } else { Chip::Cell };
        let mut programs = PROGRAMS.lock().unwrap_or_else(PoisonError::into_inner);
        let program = *programs.entry((self, chip)).or_insert_with(|| Box::leak(Box::default()));
        drop(programs);
        program.get_or_init(|| self.generate(chip))
    }

    fn generate(self, chip: Chip) -> Program {
        let builder = match self {
            Kernel::Gemm(gemm) => gemm.best(chip),
            Kernel::Syrk => cholesky::syrk(),
            Kernel::Trsm { transposed, unit } => cholesky::trsm(transposed, unit),
            Kernel::Potrf => cholesky::potrf(),
            Kernel::Ssrfb => ssrfb::ssrfb(),
            Kernel::PublishedAb => published::ab(),
            Kernel::PublishedAbt => published::abt(),
        };
        builder.build(chip).expect("its blocks fit the registers")
    }
}

/// The name in the BLAS for what Cholesky and QR need, with a suffix for each departure from that.
impl fmt::Display for Kernel {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (name, suffixes) = match *self {
            Kernel::Gemm(gemm) => (
                ["sgemm", "dgemm", "cgemm", "zgemm"][gemm.scalar as usize],
                vec![
                    (!gemm.transposed, "nn"),
                    (gemm.conjugated, "conj"),
                    (!gemm.subtract, "add"),
                    (gemm.overwrite, "new"),
                    (gemm.side != SIDE, "32"),
                ],
            ),
            Kernel::Trsm { transposed, unit } => {
                ("strsm", vec![(transposed, "upper"), (unit, "unit")])
            }
            Kernel::Syrk => ("ssyrk", vec![]),
            Kernel::Potrf => ("spotrf", vec![]),
            Kernel::Ssrfb => ("ssrfb", vec![]),
            Kernel::PublishedAb => ("published-ab", vec![]),
            Kernel::PublishedAbt => ("published-abt", vec![]),
        };
        f.write_str(name)?;
        suffixes.iter().filter(|(has, _)| *has).try_for_each(|(_, suffix)| write!(f, "-{suffix}"))
    }
}
