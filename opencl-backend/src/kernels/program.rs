//! Building kernels for a device.

use std::sync::Mutex;

use opencl3::context::Context;
use opencl3::kernel::Kernel;
use opencl3::program::Program;

use super::entries::Copying;
use super::parameters::{Parameters, Real};
use super::source::{self, Source};
use crate::device::Device;
use crate::error::{Attempt, Error, Result};

/// The most of a compiler's log that goes into a message.
const LOG_CHARS: usize = 400;

/// The kernels for one type and one size of tile.
pub(crate) struct Kernels {
    pub real: Real,
    /// The rows, and the columns, of a padded operand.
    pub side: usize,
    pub compute_units: usize,
    pub product: Built,
    /// In the order of [`Copying`].
    pub copies: Vec<Built>,
}

/// A kernel that takes the device's memory, a table, and where its entries start in that.
pub(crate) struct Built {
    /// Its arguments are state that threads may not share.
    pub kernel: Mutex<Kernel>,
    /// The work-items in a work-group.
    pub items: usize,
    /// The work-groups for each entry.
    pub groups: usize,
}

impl Kernels {
    /// The bytes of a padded operand, which no tile exceeds.
    pub fn tile_bytes(&self) -> usize {
        self.side * self.side * self.real.bytes()
    }
}

pub(crate) struct Compiler<'a> {
    pub context: &'a Context,
    pub device: &'a Device,
    pub options: &'a str,
}

impl Compiler<'_> {
    pub fn build(&self, real: Real, side: usize, parameters: Parameters) -> Result<Kernels> {
        parameters.check(self.device, real).map_err(|problem| Error::Kernel(problem.into()))?;
        let product =
            self.compile(source::product(real, side, parameters), &["product"])?.remove(0);
        let copies = self.compile(source::copies(real, side, parameters), &Copying::KERNELS)?;
        Ok(Kernels { real, side, compute_units: self.device.compute_units(), product, copies })
    }

    fn compile(&self, source: Source, names: &[&str]) -> Result<Vec<Built>> {
        let Self { context, device, options } = *self;
        let program = Program::create_and_build_from_source(context, &source.text, options)
            .map_err(|log| {
                let log: String = log.replace('\n', " ").chars().take(LOG_CHARS).collect();
                Error::Kernel(format!("the compiler failed: {}", log.trim()))
            })?;
        let built = |name: &&str| {
            let (kernel, id) =
                (Kernel::create(&program, name).to("make a kernel")?, device.raw.id());
            // A kernel that takes many registers gets smaller work-groups than the device promises.
            if kernel.get_work_group_size(id).to("describe a kernel")? < source.items
                || kernel.get_local_mem_size(id).to("describe a kernel")?
                    > device.limits.local_bytes
            {
                return Err(Error::Kernel(format!(
                    "the {name} kernel does not fit a compute unit"
                )));
            }
            Ok(Built { kernel: Mutex::new(kernel), items: source.items, groups: source.groups })
        };
        names.iter().map(built).collect()
    }
}
