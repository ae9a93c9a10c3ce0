//! The devices of this machine, and their limits.

use std::fmt;
use std::sync::Mutex;

use opencl3::device::{CL_DEVICE_TYPE_ALL, CL_DEVICE_TYPE_CPU, CL_DEVICE_TYPE_GPU};
use opencl3::error_codes::{ClError, DLOPEN_RUNTIME_LOAD_FAILED};
use opencl3::platform::{Platform, get_platforms};

use crate::error::{Attempt, Error, Result};

/// What the library says if no driver is installed.
const CL_PLATFORM_NOT_FOUND_KHR: i32 = -1001;

/// An OpenCL device; found by [`devices`].
#[derive(Clone)]
pub struct Device {
    pub(crate) raw: opencl3::device::Device,
    name: String,
    platform: String,
    kind: u64,
    compute_units: usize,
    memory: u64,
    /// Why nothing can run on it, if that is so.
    defect: Option<&'static str>,
    pub(crate) limits: Limits,
}

/// What kernels and buffers must keep to.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Limits {
    pub has_f64: bool,
    /// The work-items in a work-group of one dimension.
    pub group_items: usize,
    pub local_bytes: u64,
    pub buffer_bytes: u64,
    /// The bytes in a SIMD register.
    pub register_bytes: usize,
}

/// Every device of every platform, in the order of the drivers. A driver that does not answer is
/// left out.
///
/// # Errors
/// [`Error::NoLibrary`] or [`Error::NoDevice`], in place of an empty list.
pub fn devices() -> Result<Vec<Device>> {
    // A driver starts when it is first asked, and PoCL crashes if another thread asks meanwhile.
    static ASKING: Mutex<()> = Mutex::new(());
    let _alone = ASKING.lock();
    let platforms = match get_platforms() {
        Err(ClError(DLOPEN_RUNTIME_LOAD_FAILED)) => return Err(Error::NoLibrary),
        Err(ClError(CL_PLATFORM_NOT_FOUND_KHR)) => return Err(Error::NoDevice),
        platforms => platforms.to("list its platforms")?,
    };
    let mut devices = Vec::new();
    for platform in &platforms {
        let ids = platform.get_devices(CL_DEVICE_TYPE_ALL).unwrap_or_default();
        devices.extend(ids.into_iter().flat_map(|id| Device::query(platform, id.into())));
    }
    if devices.is_empty() { Err(Error::NoDevice) } else { Ok(devices) }
}

impl Device {
    fn query(platform: &Platform, raw: opencl3::device::Device) -> opencl3::Result<Device> {
        let needs = [
            (raw.available()?, "is not available"),
            (raw.compiler_available()?, "has no compiler"),
            (raw.endian_little()? == cfg!(target_endian = "little"), "has another byte order"),
        ];
        let along_first = raw.max_work_item_sizes()?.first().copied().unwrap_or(1);
        let limits = Limits {
            has_f64: raw.double_fp_config().is_ok_and(|abilities| abilities != 0),
            group_items: raw.max_work_group_size()?.min(along_first),
            local_bytes: raw.local_mem_size()?,
            buffer_bytes: raw.max_mem_alloc_size()?,
            register_bytes: raw.native_vector_width_float()? as usize * size_of::<f32>(),
        };
        Ok(Device {
            name: raw.name()?.trim().into(),
            platform: platform.name()?.trim().into(),
            kind: raw.dev_type()?,
            compute_units: (raw.max_compute_units()? as usize).max(1),
            memory: raw.global_mem_size()?,
            defect: needs.into_iter().find_map(|(met, defect)| (!met).then_some(defect)),
            limits,
            raw,
        })
    }

    /// The first GPU, or else the first device, of those that can be used.
    pub(crate) fn preferred() -> Result<Device> {
        let rank = |device: &Device| (device.defect.is_some(), !device.is_gpu());
        devices()?.into_iter().min_by_key(rank).ok_or(Error::NoDevice)
    }

    pub(crate) fn check(&self) -> Result<()> {
        let unusable = |problem| Err(Error::Unusable { device: self.name.clone(), problem });
        self.defect.map_or(Ok(()), unusable)
    }

    /// The name that its driver gives it.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The name of its platform.
    pub fn platform(&self) -> &str {
        &self.platform
    }

    /// Whether it is a GPU.
    pub fn is_gpu(&self) -> bool {
        self.kind & CL_DEVICE_TYPE_GPU != 0
    }

    /// Whether it is the host's own processor.
    pub fn is_cpu(&self) -> bool {
        self.kind & CL_DEVICE_TYPE_CPU != 0
    }

    /// Whether it computes in `f64`. If not, such products run on the host.
    pub fn has_f64(&self) -> bool {
        self.limits.has_f64
    }

    /// How many work-groups it runs side by side, at the least.
    pub fn compute_units(&self) -> usize {
        self.compute_units
    }

    /// The bytes of its memory.
    pub fn memory(&self) -> u64 {
        self.memory
    }
}

impl fmt::Debug for Device {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Device")
            .field("name", &self.name)
            .field("platform", &self.platform)
            .finish_non_exhaustive()
    }
}
