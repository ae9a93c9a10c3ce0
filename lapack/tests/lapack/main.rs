//! The library through its symbols, where Netlib's testers (`tests/netlib`) do not look.

mod contract;
#[cfg(target_os = "linux")]
mod guest;
mod header;
mod spellings;
mod support;
