//! What takes the place of the job in a build without MPI: one process, and no ranks to be had.

use super::Sent;
use crate::failure::{Failure, Result};
use crate::io::report::Report;
use tilerun::{Runtime, host};

pub struct Job;

impl Job {
    pub fn join() -> Self {
        Self
    }

    pub fn conclude(&self, outcome: Result<()>) -> Result<()> {
        outcome
    }
}

pub enum Ranks {}

impl Ranks {
    pub fn start(_: Option<&str>, _: host::Builder, _: Option<usize>) -> Result<Self> {
        Err(Failure::Input(
            "this tilerun was built without MPI; build it with --features mpi".into(),
        ))
    }

    pub fn runtime(&self) -> Runtime {
        match *self {}
    }

    pub fn grid(&self) -> [usize; 2] {
        match *self {}
    }

    pub fn sent(&self) -> Sent {
        match *self {}
    }

    pub fn describe(&self, _: &mut Report) {
        match *self {}
    }
}
