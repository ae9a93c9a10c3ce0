//! Counting what the device does.

use std::ops::AddAssign;

/// What a device has done; taken from [`OpenCl::take_usage`](crate::OpenCl::take_usage).
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Usage {
    /// The tasks that it ran.
    pub tasks: u64,
    /// Their floating-point operations.
    pub flops: f64,
    /// Those of the tasks that were given to the host's workers beside it.
    pub host_flops: f64,
    /// The batches in which it ran them.
    pub batches: u64,
    /// The bytes of tiles that went to the device.
    pub bytes_in: u64,
    /// The bytes that came back.
    pub bytes_out: u64,
    /// The time in the product kernel, by the device's clock.
    pub product_seconds: f64,
    /// The time in the copy kernels.
    pub copy_seconds: f64,
}

impl AddAssign for Usage {
    fn add_assign(&mut self, other: Usage) {
        self.tasks += other.tasks;
        self.flops += other.flops;
        self.host_flops += other.host_flops;
        self.batches += other.batches;
        self.bytes_in += other.bytes_in;
        self.bytes_out += other.bytes_out;
        self.product_seconds += other.product_seconds;
        self.copy_seconds += other.copy_seconds;
    }
}
