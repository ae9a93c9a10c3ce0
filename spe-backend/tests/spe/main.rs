//! The SPE model, driven by task graphs on plain data.

mod machines;
mod random_graphs;
mod rules;
mod switches;
mod timing;

use tilerun_runtime::policy;
use tilerun_spe_backend::{Builder, Machine};

fn builder(machine: &str, policy: &str) -> Builder {
    Builder::new(Machine::named(machine).unwrap()).shared_policy(policy::by_name(policy).unwrap())
}
