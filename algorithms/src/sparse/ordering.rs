//! Orders of elimination. Element k of an order is the column that is eliminated in step k.

use feral_amd::{CscPattern, amd_order};

use super::hubs::{self, Graph};
use super::lists::Lists;
use super::matrix::Pattern;
use crate::problem::{Error, Result};

/// The approximate minimum degree ordering, with the hubs last.
pub(super) fn minimum_degree(pattern: &Pattern) -> Result<Vec<usize>> {
    // A column gets its rows above the diagonal before those below, so all come sorted.
    let edges = pattern.pairs().map(|(j, i)| (i as usize, j)).filter(|(i, j)| i != j);
    let both = edges.flat_map(|(i, j)| [(j, i as i32), (i, j as i32)]);
    hubs::order_around(Lists::deal(pattern.len(), both)?, &mut amd)
}

fn amd(graph: &Graph) -> Result<Vec<usize>> {
    let too_large = || {
        Error::Invalid(
            "the matrix has too many entries for the built-in ordering; give a permutation",
        )
    };
    if graph.items.is_empty() {
        return Ok((0..graph.len()).collect());
    }
    let starts = graph.starts.iter().map(|&start| i32::try_from(start).ok());
    let starts: Vec<_> = starts.collect::<Option<_>>().ok_or_else(too_large)?;
    let order = CscPattern::new(graph.len(), &starts, &graph.items)
        .and_then(|graph| amd_order(&graph).ok())
        .ok_or_else(too_large)?;
    Ok(order.into_iter().map(|column| column as usize).collect())
}

/// The step in which each column is eliminated.
pub(super) fn inverse(order: &[usize]) -> Result<Vec<usize>> {
    let mut steps = vec![usize::MAX; order.len()];
    for (step, &column) in order.iter().enumerate() {
        match steps.get_mut(column) {
            Some(slot) if *slot == usize::MAX => *slot = step,
            _ => return Err(Error::Invalid("the permutation must name each column exactly once")),
        }
    }
    Ok(steps)
}
