//! A policy of one's own, which beats the static pipeline by knowing the shape of the graph.

use tilerun::runtime::Policy;
use tilerun::runtime::policy::Locality;
use tilerun::runtime::policy::{Rank, Task};

/// Tasks whose indices add up to within this many share a priority, so that chains stay together.
/// Of 2, 3, 4 and 8, this did best on Cholesky.
const BAND: u32 = 4;

/// [`Locality`], with tasks ordered by tile row + tile column + step. In Cholesky and QR the path
/// from a task to the end is the longer the smaller that sum is.
pub struct Wavefront;

impl Policy for Wavefront {
    fn name(&self) -> &str {
        "wavefront"
    }

    fn place(&self, task: &Task, releaser: Option<usize>) -> Option<usize> {
        Locality.place(task, releaser)
    }

    fn rank(&self, task: &Task) -> Rank {
        let band = task.label().indices().iter().sum::<u32>() / BAND;
        Rank::new(0_i32.saturating_sub_unsigned(band), task.number())
    }

    fn follows_data(&self) -> bool {
        true
    }
}
