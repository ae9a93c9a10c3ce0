//! Devices that lack something, refuse something, or fail.

use tilerun_algorithms::{Norm, graph};
use tilerun_host_backend as host;
use tilerun_runtime::Runtime;
use tilerun_tile_kernels::Layout;

use super::graphs::squared_twice;
use super::{LEAST_MEMORY, context, device, open, open_with, random, tiles};
use crate::kernels::{Parameters, Real};
use crate::shared::{Shared, lock};
use crate::stream::Stream;
use crate::{Error, OpenCl};

/// The result is right all the same, and there is one warning, once.
#[track_caller]
fn assert_warns(device: &OpenCl, warning: &str, is_used: bool) {
    let expected = squared_twice(&Runtime::inline()).unwrap();
    assert!(squared_twice(device.runtime()).unwrap() == expected);
    let warnings = device.take_warnings();
    assert!(warnings.len() == 1 && warnings[0].contains(warning), "{warnings:?}");
    assert_eq!(device.take_usage().tasks > 0, is_used);
    squared_twice(device.runtime()).unwrap();
    assert_eq!(device.take_warnings(), [""; 0]);
}

#[test]
fn the_host_stands_in_for_a_device_without_f64_or_without_room() {
    let single = open(|shared| shared.device.limits.has_f64 = false);
    assert_warns(&single, "products run on the host: the device has no f64", false);
    let cramped = open_with(host::Builder::new(), LEAST_MEMORY - 1, |_| ());
    assert_warns(&cramped, "the device needs 524288 bytes for 16 tiles", false);
}

#[test]
fn a_failed_build_falls_back_to_the_defaults_and_then_to_the_host() {
    let tuned = open(|shared| {
        shared.tuned.insert(Real::F64, Parameters::GPU);
        shared.device.limits.group_items = 128;
    });
    assert_warns(&tuned, "defaults replace the tuning in f64", true);
    let unbuildable = open(|shared| shared.options = "-Dmemory=+");
    assert_warns(&unbuildable, "no kernels in f64 (the compiler failed", false);
}

#[test]
fn a_refused_allocation_is_halved() {
    let mut boastful = device();
    let most = boastful.limits.buffer_bytes;
    boastful.limits.buffer_bytes = u64::MAX;
    let shared = Shared::open(boastful, Some(2 * most as usize)).unwrap();
    assert_warns(&OpenCl::new(shared, host::Builder::new()), "the device refused", true);
}

#[test]
fn a_command_that_fails_is_the_error_of_its_scope_alone() {
    // The driver refuses any transfer past the end of the buffer, before a kernel gets there.
    let lose = |device: &OpenCl| {
        let mut stream = Stream::open(&device.shared.context, 1).unwrap();
        stream.units = 1 << 20;
        *lock(&device.shared.idle) = vec![stream];
    };
    let device = open(|_| ());
    lose(&device);
    let Err(tilerun_algorithms::Error::Runtime(error)) = squared_twice(device.runtime()) else {
        panic!("the failure was lost");
    };
    assert!(matches!(error.downcast_ref(), Some(Error::Driver { .. })), "{error}");
    assert!(error.to_string().contains("could not receive a tile: CL_INVALID_VALUE"), "{error}");

    // A wait within the scope does not show the stale value.
    lose(&device);
    let [a, mut c] =
        [0, 1].map(|k| tiles::<f64>(context(&device, 64), (99, 99), Layout::Rows, random(k)));
    let outcome = device.runtime().scope(|s| {
        let (a, c) = (a.share_ref(s), c.share(s));
        graph::gemm(1.0, a.tiles(), a.tiles(), 1.0, c.tiles()).unwrap();
        assert!(graph::norm(Norm::Max, c.tiles(), tilerun_algorithms::Structure::General).is_err());
    });
    assert!(outcome.is_err());
    assert!(squared_twice(device.runtime()).unwrap() == squared_twice(&Runtime::inline()).unwrap());
}
