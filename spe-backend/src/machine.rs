//! A machine is data: a list of settings, read from text.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;
use std::str::FromStr;

use tilerun_spu::Chip;

use crate::MachineError;

/// The version of the format of descriptions. One that names none has version 1.
const VERSION: &str = "1";

const BUILT_IN: [&str; 4] = [
    include_str!("../machines/ps3.machine"),
    include_str!("../machines/cell.machine"),
    include_str!("../machines/qs20.machine"),
    include_str!("../machines/qs22.machine"),
];

/// Kernel times are given for tiles of 64×64, and their flops as multiples of this.
pub(crate) const TILE_CUBED: f64 = 64.0 * 64.0 * 64.0;
/// The clock at which they are given.
pub(crate) const KERNEL_GHZ: f64 = 3.2;
/// Wide enough for any design study, and narrow enough that no quotient of settings overflows.
const POSITIVE: RangeInclusive<f64> = 0.001..=1e6;
const NOT_NEGATIVE: RangeInclusive<f64> = 0.0..=1e6;

/// The constants of a modelled machine.
///
/// A description has one `key = value` on each line, and `#` starts a comment. It changes the
/// machine that its first setting names as `base`, or else `cell`.
///
/// ```
/// use tilerun_spe_backend::Machine;
///
/// let machine: Machine = "base = qs22 \n chips = 4 \n local_store_kib = 512".parse()?;
/// assert_eq!(machine.spes(), 32);
/// # Ok::<(), tilerun_spe_backend::MachineError>(())
/// ```
///
/// | key | meaning |
/// |---|---|
/// | `chips`, `spes_per_chip`, `clock_ghz` | The processors |
/// | `processor` | `cell` or `powerxcell8i`: the pipeline that times [SPU programs](crate::Kernels::Spu) |
/// | `local_store_kib`, `reserve_kib` | One local store, and its part for code and stack |
/// | `dma_start_cycles` | From a DMA command to its first byte |
/// | `memory_gb_per_s`, `link_gb_per_s` | A chip's path to its own memory, and to the others' |
/// | `offload_us` | The latency of a command to an SPE plus that of its completion |
/// | `dispatch_us` | The PPE's time to insert, assign and retire one task |
/// | `ppe_f32_gflops`, `ppe_f64_gflops` | The rate of a task that runs on the PPE |
/// | `kernel.KIND` | Two numbers: the microseconds of an f32 task at 3.2 GHz, and its flops over 64³ |
/// | `f64_gemm_us` | One f64 `gemm` on 64×64 tiles at 3.2 GHz; other kinds slow down in proportion |
#[derive(Clone, Debug, PartialEq)]
pub struct Machine {
    pub(crate) chip: Chip,
    pub(crate) chips: usize,
    pub(crate) spes_per_chip: usize,
    pub(crate) clock_ghz: f64,
    pub(crate) local_store_kib: usize,
    pub(crate) reserve_kib: usize,
    pub(crate) dma_start_cycles: f64,
    pub(crate) memory_gb_per_s: f64,
    pub(crate) link_gb_per_s: f64,
    pub(crate) offload_us: f64,
    pub(crate) dispatch_us: f64,
    pub(crate) ppe_f32_gflops: f64,
    pub(crate) ppe_f64_gflops: f64,
    pub(crate) f64_gemm_us: f64,
    /// The f32 rate of each kind of task, in Gflop/s. It always has `gemm`.
    pub(crate) kernel_gflops: BTreeMap<String, f64>,
}

impl Machine {
    /// The names of the built-in machines.
    pub const NAMES: &[&str] = &["ps3", "cell", "qs20", "qs22"];

    /// What the description of `cell` starts from. It gives every setting.
    const BLANK: Self = Self {
        chip: Chip::Cell,
        chips: 0,
        spes_per_chip: 0,
        clock_ghz: 0.0,
        local_store_kib: 0,
        reserve_kib: 0,
        dma_start_cycles: 0.0,
        memory_gb_per_s: 0.0,
        link_gb_per_s: 0.0,
        offload_us: 0.0,
        dispatch_us: 0.0,
        ppe_f32_gflops: 0.0,
        ppe_f64_gflops: 0.0,
        f64_gemm_us: 0.0,
        kernel_gflops: BTreeMap::new(),
    };

    /// The built-in machine with one of the [`NAMES`](Self::NAMES).
    pub fn named(name: &str) -> Result<Self, MachineError> {
        let position = Self::NAMES.iter().position(|&known| known == name);
        let position = position.ok_or_else(|| MachineError::Unknown(name.to_owned()))?;
        Self::BLANK.described(BUILT_IN[position])
    }

    /// This machine with one setting changed, as by a line of a description.
    pub fn with_setting(mut self, key: &str, value: impl ToString) -> Result<Self, MachineError> {
        let value = &value.to_string();
        match key {
            "processor" => self.chip = processor(value)?,
            "chips" => self.chips = number(key, value, 1..=16)?,
            "spes_per_chip" => self.spes_per_chip = number(key, value, 1..=64)?,
            "clock_ghz" => self.clock_ghz = number(key, value, POSITIVE)?,
            "local_store_kib" => self.local_store_kib = number(key, value, 1..=16384)?,
            "reserve_kib" => self.reserve_kib = number(key, value, 0..=16384)?,
            "dma_start_cycles" => self.dma_start_cycles = number(key, value, NOT_NEGATIVE)?,
            "memory_gb_per_s" => self.memory_gb_per_s = number(key, value, POSITIVE)?,
            "link_gb_per_s" => self.link_gb_per_s = number(key, value, POSITIVE)?,
            "offload_us" => self.offload_us = number(key, value, NOT_NEGATIVE)?,
            "dispatch_us" => self.dispatch_us = number(key, value, NOT_NEGATIVE)?,
            "ppe_f32_gflops" => self.ppe_f32_gflops = number(key, value, POSITIVE)?,
            "ppe_f64_gflops" => self.ppe_f64_gflops = number(key, value, POSITIVE)?,
            "f64_gemm_us" => self.f64_gemm_us = number(key, value, POSITIVE)?,
            "base" => return Err(wrong("`base` must be the first setting".into())),
            _ => self.set_kernel(key, value)?,
        }
        Ok(self)
    }

    /// How many SPEs it has.
    pub fn spes(&self) -> usize {
        self.chips * self.spes_per_chip
    }

    /// The bytes of a local store that can hold operands.
    pub fn data_bytes(&self) -> usize {
        self.local_store_kib.saturating_sub(self.reserve_kib) * 1024
    }

    /// The seconds that the PPE is charged for each task that it schedules.
    #[doc(hidden)]
    pub fn dispatch_seconds(&self) -> f64 {
        self.dispatch_us * 1e-6
    }

    /// The pipeline and the clock, in GHz, that time an SPU program.
    #[doc(hidden)]
    pub fn spu(&self) -> (Chip, f64) {
        (self.chip, self.clock_ghz)
    }

    fn set_kernel(&mut self, key: &str, value: &str) -> Result<(), MachineError> {
        let kind = key.strip_prefix("kernel.").filter(|kind| !kind.is_empty());
        let kind = kind.ok_or_else(|| wrong(format!("a machine has no setting `{key}`")))?;
        let (micros, flops) = value.split_once(char::is_whitespace).ok_or_else(|| {
            wrong(format!("`{key}` takes two numbers: microseconds, and flops over 64³"))
        })?;
        let flops = number(key, flops.trim(), POSITIVE)? * TILE_CUBED;
        self.kernel_gflops.insert(kind.to_owned(), flops / (number(key, micros, POSITIVE)? * 1e3));
        Ok(())
    }

    fn described(self, text: &str) -> Result<Self, MachineError> {
        let lines = text.trim_start_matches('\u{feff}').lines();
        let mut settings = (lines.map(|line| line.split('#').next().unwrap_or("").trim()).zip(1..))
            .filter(|(setting, _)| !setting.is_empty());
        let mut first = true;
        settings.try_fold(self, |machine, (setting, line)| {
            match setting.split_once('=').map(|(key, value)| (key.trim(), value.trim())) {
                Some(("version", VERSION)) => Ok(machine),
                Some(("version", other)) => Err(wrong(format!(
                    "the description has version {other}, and this tilerun reads version {VERSION}"
                ))),
                Some((key, value)) => match std::mem::take(&mut first) {
                    true if key == "base" => Self::named(value),
                    _ => machine.with_setting(key, value),
                },
                None => Err(wrong(format!("expected `key = value`, found `{setting}`"))),
            }
            .map_err(|cause| MachineError::Line { line, cause: Box::new(cause) })
        })
    }
}

impl Default for Machine {
    /// The machine `cell`.
    fn default() -> Self {
        Self::named("cell").expect("the built-in descriptions are valid")
    }
}

impl FromStr for Machine {
    type Err = MachineError;

    fn from_str(description: &str) -> Result<Self, MachineError> {
        Self::default().described(description)
    }
}

fn wrong(cause: String) -> MachineError {
    MachineError::Setting(cause)
}

fn processor(name: &str) -> Result<Chip, MachineError> {
    match name {
        "cell" => Ok(Chip::Cell),
        "powerxcell8i" => Ok(Chip::PowerXCell8i),
        _ => Err(wrong(format!("`processor` takes cell or powerxcell8i, not `{name}`"))),
    }
}

fn number<T>(key: &str, value: &str, range: RangeInclusive<T>) -> Result<T, MachineError>
where
    T: FromStr + PartialOrd + std::fmt::Display,
{
    value.parse().ok().filter(|number| range.contains(number)).ok_or_else(|| {
        let kind = if "0.5".parse::<T>().is_ok() { "number" } else { "whole number" };
        let (least, most) = (range.start(), range.end());
        wrong(format!("`{key}` takes a {kind} from {least} to {most}, not `{value}`"))
    })
}
