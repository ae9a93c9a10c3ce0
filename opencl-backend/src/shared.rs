//! What the scopes of one back end share: kernels, idle streams, and their account.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use opencl3::context::Context;
use tilerun_algorithms::descriptor::Descriptor;

use crate::device::Device;
use crate::error::{Attempt, Result};
use crate::kernels::{Address, Compiler, Kernels, Parameters, Real, UNIT_BYTES};
use crate::placement::{Format, Pass, TILE_SIZES, format_of};
use crate::stream::Stream;
use crate::usage::Usage;

/// A full batch has, for each compute unit, the work of 256 products of 64×64 tiles, which is some
/// milliseconds, and so many tiles of C that the units end at nearly the same time.
const BATCH: (f64, usize) = (256.0 * 2.0 * 64.0 * 64.0 * 64.0, 32);
/// A step holds at most four tiles while it looks for room for another. However they split a memory
/// of this many, one of the gaps is large enough.
const LEAST_TILES: usize = 16;
/// A device that refuses this much is not asked for less.
const LEAST_BYTES: usize = 1 << 20;

pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

pub(crate) struct Shared {
    pub device: Device,
    pub context: Context,
    /// For the device's compiler. None of them loosens the arithmetic.
    pub options: &'static str,
    /// The flops and the written tiles at which a batch takes no further task.
    pub batch: (f64, usize),
    /// The memory that a stream asks for.
    bytes: usize,
    pub tuned: HashMap<Real, Parameters>,
    /// `None` where the host stands in.
    pub kernels: Mutex<HashMap<Format, Option<Arc<Kernels>>>>,
    pub idle: Mutex<Vec<Stream>>,
    usage: Mutex<Usage>,
    /// Every warning so far, and how many of them have been taken.
    warnings: Mutex<(Vec<String>, usize)>,
}

impl Shared {
    pub fn open(device: Device, memory: Option<usize>) -> Result<Shared> {
        device.check()?;
        let wanted = memory.map_or(device.memory() / 2, |bytes| bytes as u64);
        let addressed = u64::from(Address::MAX) * UNIT_BYTES as u64;
        let bytes = wanted.min(device.limits.buffer_bytes).min(addressed);
        let units = device.compute_units();
        Ok(Shared {
            context: Context::from_device(&device.raw).to("make a context")?,
            options: "-w",
            batch: (BATCH.0 * units as f64, BATCH.1 * units),
            bytes: bytes.min(isize::MAX as u64) as usize,
            device,
            tuned: HashMap::new(),
            kernels: Mutex::default(),
            idle: Mutex::default(),
            usage: Mutex::default(),
            warnings: Mutex::default(),
        })
    }

    /// A stream for one scope, with as much of the memory as the device will give.
    pub fn take_stream(&self) -> Result<Stream> {
        if let Some(stream) = lock(&self.idle).pop() {
            return Ok(stream);
        }
        let open =
            |bytes: usize| Stream::open(&self.context, (bytes / UNIT_BYTES).max(1) as Address);
        let (mut bytes, mut opened) = (self.bytes, open(self.bytes));
        while opened.is_err() && bytes / 2 >= LEAST_BYTES {
            bytes /= 2;
            opened = open(bytes);
        }
        if opened.is_ok() && bytes < self.bytes {
            self.warn(format!("the device refused {} bytes, so tiles get {bytes}", self.bytes));
        }
        opened
    }

    /// What kernels a task needs, if it is of a kind that the device takes.
    pub fn format_for(&self, descriptor: &Descriptor) -> Option<Format> {
        let (least, most) = TILE_SIZES.into_inner();
        match format_of(descriptor) {
            Ok(format) => return Some(format),
            Err(Pass::Unsuitable) => {}
            Err(Pass::Complex) => self.fall_back("the device has no kernels for complex numbers"),
            Err(Pass::TileSize) => {
                self.fall_back(format!("the device takes tile sizes from {least} to {most}"));
            }
        }
        None
    }

    /// The kernels of a task, if it runs on a stream with this much memory. The answer never changes.
    pub fn kernels_for(&self, descriptor: &Descriptor, units: Address) -> Option<Arc<Kernels>> {
        let format @ (real, side) = self.format_for(descriptor)?;
        let least = LEAST_TILES * side * side * real.bytes();
        if (units as usize) < least / UNIT_BYTES {
            self.fall_back(format!("the device needs {least} bytes for {LEAST_TILES} tiles"));
            return None;
        }
        lock(&self.kernels).entry(format).or_insert_with(|| self.build(format)).clone()
    }

    /// Tries the tuned parameters, and then the defaults.
    fn build(&self, (real, side): Format) -> Option<Arc<Kernels>> {
        if real == Real::F64 && !self.device.has_f64() {
            self.fall_back("the device has no f64");
            return None;
        }
        let (build, name) = (|parameters| self.kernels((real, side), parameters), real.name());
        match self.tuned.get(&real).copied().map(build) {
            Some(Ok(kernels)) => return Some(kernels),
            Some(Err(error)) => {
                self.warn(format!("defaults replace the tuning in {name}: {error}"))
            }
            None => {}
        }
        let mut failure = None;
        let mut attempts = Parameters::defaults(&self.device, real).into_iter().map(build);
        let kernels = attempts.find_map(|built| built.map_err(|error| failure = Some(error)).ok());
        if kernels.is_none() {
            let reason = failure.map_or("none fits".into(), |error| error.to_string());
            self.fall_back(format!("the device has no kernels in {name} ({reason})"));
        }
        kernels
    }

    pub fn kernels(&self, (real, side): Format, parameters: Parameters) -> Result<Arc<Kernels>> {
        let compiler =
            Compiler { context: &self.context, device: &self.device, options: self.options };
        compiler.build(real, side, parameters).map(Arc::new)
    }

    pub fn fall_back(&self, reason: impl std::fmt::Display) {
        self.warn(format!("products run on the host: {reason}"));
    }

    pub fn warn(&self, warning: String) {
        let (given, _) = &mut *lock(&self.warnings);
        if !given.contains(&warning) {
            given.push(warning);
        }
    }

    pub fn take_warnings(&self) -> Vec<String> {
        let (given, taken) = &mut *lock(&self.warnings);
        given[std::mem::replace(taken, given.len())..].to_vec()
    }

    pub fn add_usage(&self, usage: Usage) {
        *lock(&self.usage) += usage;
    }

    pub fn take_usage(&self) -> Usage {
        std::mem::take(&mut lock(&self.usage))
    }
}
