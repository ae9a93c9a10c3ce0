//! Finding the parameters that suit a device, and keeping them.

pub(crate) mod file;
mod search;
mod trial;

use std::path::PathBuf;
use std::time::{Duration, Instant};

use crate::backend::OpenCl;
use crate::device::Device;
use crate::error::{Error, Result};
use crate::kernels::{Parameters, Real};
use search::{Outcome, Walk};
use trial::{Bench, Timing, Trials};

/// What [`Builder::tune`](crate::Builder::tune) found.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Tuning {
    /// The device.
    pub device: Device,
    /// The file that holds the parameters.
    pub path: PathBuf,
    /// One for each precision that the device has.
    pub searches: Vec<Search>,
}

/// The search in one precision.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Search {
    /// `f64` or `f32`.
    pub precision: &'static str,
    /// The parameters that won, for people.
    pub parameters: String,
    /// The rate of their product kernel, by the device's clock.
    pub gflops: f64,
    /// That of the parameters that the device had before.
    pub gflops_before: f64,
    /// How many sets were tried.
    pub candidates: usize,
    /// How many of them did not build or run, or gave a wrong result.
    pub rejected: usize,
}

/// Tunes `device`, which nothing else may use, since its kernels are replaced as the search goes.
pub(crate) fn tune(
    device: &OpenCl,
    path: Option<PathBuf>,
    budget: Duration,
    progress: &mut dyn FnMut(f64),
) -> Result<Tuning> {
    let homeless = || Error::Store { path: "~".into(), reason: "there is no home folder".into() };
    let (path, shared) = (path.ok_or_else(homeless)?, &device.shared);
    // So that no search is made in vain.
    file::stage(&path)?;
    let start = Instant::now();
    let reals = if shared.device.has_f64() { &[Real::F64, Real::F32][..] } else { &[Real::F32] };
    let (mut searches, mut winners) = (Vec::new(), Vec::new());
    for (k, &real) in reals.iter().enumerate() {
        let mut trials: Box<dyn Trials> = match real {
            Real::F32 => Box::new(Bench::<f32>::new(device, real)?),
            Real::F64 => Box::new(Bench::<f64>::new(device, real)?),
        };
        let spent = &mut || {
            let part = start.elapsed().div_duration_f64(budget.max(Duration::from_nanos(1)));
            progress(part.min(1.0));
            part * reals.len() as f64 - k as f64
        };
        let mut seeds = Parameters::defaults(&shared.device, real);
        seeds.splice(..0, shared.tuned.get(&real).copied());
        let is_allowed = &|next: &Parameters| next.check(&shared.device, real).is_ok();
        let Outcome { best: (best, timing), first, tried, rejected } =
            Walk { trials: &mut *trials, is_allowed, spent }.search(&seeds)?;
        let gflops = |timing: Timing| timing.flops / timing.seconds[0] / 1e9;
        searches.push(Search {
            precision: real.name(),
            parameters: best.to_string(),
            gflops: gflops(timing),
            gflops_before: gflops(first),
            candidates: tried,
            rejected,
        });
        winners.push((real, best));
    }
    file::write(&path, &shared.device, &winners)?;
    Ok(Tuning { device: shared.device.clone(), path, searches })
}
