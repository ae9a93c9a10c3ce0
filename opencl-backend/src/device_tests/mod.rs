//! Tests on the machine's own device. They are inside the crate, to give it other limits and faults.

mod failures;
mod graphs;
mod level3;

use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};
use std::num::NonZeroUsize;

use tilerun_algorithms::{Context, Structure, TileMatrix};
use tilerun_host_backend as host;
use tilerun_tile_kernels::{Layout, Real as Number};

use crate::shared::Shared;
use crate::{Device, OpenCl};

/// The bytes of the least memory that takes 64×64 tiles of `f64`.
const LEAST_MEMORY: usize = 16 * 64 * 64 * 8;

fn device() -> Device {
    Device::preferred().expect("the tests need an OpenCL device")
}

/// An untuned back end, after `adjust` has had its way.
fn open_with(host: host::Builder, memory: usize, adjust: impl FnOnce(&mut Shared)) -> OpenCl {
    let mut shared = Shared::open(device(), Some(memory)).unwrap();
    adjust(&mut shared);
    OpenCl::new(shared, host)
}

fn open(adjust: impl FnOnce(&mut Shared)) -> OpenCl {
    open_with(host::Builder::new().threads(2), 64 << 20, adjust)
}

fn context(device: &OpenCl, tile_size: usize) -> Context<'_> {
    Context::new(device.runtime(), NonZeroUsize::new(tile_size).unwrap())
}

/// Spread over [-0.5, 0.5), with all the digits of an `f64`.
fn random(seed: usize) -> impl Fn(usize, usize) -> f64 + Copy + Sync {
    move |i, j| {
        let hash = BuildHasherDefault::<DefaultHasher>::new().hash_one([seed, i, j]);
        hash as f64 / u64::MAX as f64 - 0.5
    }
}

fn tiles<T: Number>(
    context: Context,
    (rows, cols): (usize, usize),
    layout: Layout,
    element: impl Fn(usize, usize) -> f64 + Sync,
) -> TileMatrix<T> {
    let mut a = TileMatrix::zeros_in(context, rows, cols, Structure::General, layout).unwrap();
    a.fill_with(|i, j| T::from_f64(element(i, j))).unwrap();
    a
}

/// Column after column.
fn elements<T: Number>(a: TileMatrix<T>) -> Vec<f64> {
    a.into_vec().unwrap().into_iter().map(T::to_f64).collect()
}

fn table((rows, cols): (usize, usize), element: impl Fn(usize, usize) -> f64) -> Vec<f64> {
    (0..rows * cols).map(|k| element(k % rows, k / rows)).collect()
}
